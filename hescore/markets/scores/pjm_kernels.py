"""Compiled kernels for PJM's two performance scores.

``signals`` is windows × samples, ``responses_mw`` is windows × samples × bids, and ``bids_mw`` is
windows × bids. The samples are 10 s apart. A stretch is five minutes of consecutive samples.
"""

import numpy as np

from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import borrowing, kernel, prefer_widest_vectors
from hescore.support.lanes import LANES, any_above, many, padded, put, root, take, where_above

_STRETCH = 30  # samples in five minutes
_LONGEST_SHIFT = 30  # samples by which the response may lag the signal
_FLAT_SIGNAL, _FLAT_RESPONSE = 0.01, 1e-6  # a stretch is flat under this standard deviation


@kernel
def score_2025(signals: Floats, responses_mw: Floats, bids_mw: Floats, samples: int) -> Floats:
    """Return the score used since October 2025, as parts × windows × bids.

    Each part of a window is ``samples`` long. Its score is 1 − mean error / (mean|signal|/2 + 1/2),
    and may be negative. A sample's error is a share of the bid, and is taken from the response at
    that time or 10 s later, whichever is closer to the request.
    """
    prefer_widest_vectors()
    windows, length, count = responses_mw.shape
    scores, errors = np.empty((length // samples, windows, count)), np.empty(count)
    for window in range(windows):
        bids = bids_mw[window].copy()
        for part in range(length // samples):
            total_signal = 0.0
            errors[:] = 0.0
            for sample in range(part * samples, (part + 1) * samples):
                signal = signals[window, sample]
                now, later = np.uint64(sample), np.uint64(min(sample + 1, length - 1))
                total_signal += abs(signal)
                for bid in range(count):
                    asked = signal * bids[bid]
                    errors[bid] += min(
                        abs(responses_mw[window, now, bid] - asked),
                        abs(responses_mw[window, later, bid] - asked),
                    )
            for bid in range(count):
                scores[part, window, bid] = 1 - errors[bid] / (
                    bids[bid] * (total_signal + samples) / 2
                )
    return scores


def score_legacy(signals: Floats, responses_mw: Floats, bids_mw: Floats) -> Floats:
    """Return the hourly score used until October 2025, as windows × bids.

    The score is the mean of three components: correlation, delay and precision.
    """
    arrays = signals, padded(responses_mw), padded(bids_mw)
    return _legacy(*map(np.ascontiguousarray, arrays))[:, : bids_mw.shape[1]]


@kernel
def _legacy(signals: Floats, responses_mw: Floats, bids_mw: Floats) -> Floats:
    """Compute `score_legacy` for bids that are padded to a whole number of vector lanes."""
    prefer_widest_vectors()
    windows, samples, count = responses_mw.shape
    stretches, zero = samples - _STRETCH + 1, many()
    scores, response = np.empty((windows, count)), np.empty((samples, LANES))
    signal_stats = np.empty((2, stretches))  # each stretch's sum, and its √Σ(x − mean)²
    response_stats = np.empty((2, stretches, LANES))  # see `_describe_stretches`
    products = np.empty((_LONGEST_SHIFT + 1, LANES))
    slid_to = np.empty(_LONGEST_SHIFT + 1, dtype=np.int64)
    for window in range(windows):
        signal = signals[window]
        total_signal = 1e-300
        for value in signal:
            total_signal += abs(value)
        for first in range(stretches):
            total, squares = _stretch_sums(signal, first, signal[first])
            signal_stats[0, first] = total + _STRETCH * signal[first]
            signal_stats[1, first] = np.sqrt(max(squares - total * total / _STRETCH, 0.0))
        for lane in range(0, count, LANES):
            per_mw, error = 1 / take(bids_mw, (window, lane), zero), zero
            for sample in range(samples):
                output = take(responses_mw, (window, sample, lane), zero) * per_mw
                put(response, (sample, 0), output)
                error += abs(output - signal[sample])
            _describe_stretches(response, response_stats)
            summed = _correlation_plus_delay(
                signal, response, signal_stats, response_stats, products, slid_to
            )
            precision = 1 - min(error / total_signal, 1.0)
            put(scores, (window, lane), (summed / stretches + precision) / 3)
    return scores


@borrowing
def _stretch_sums(signal: Floats, first: int, origin: float) -> tuple[float, float]:
    """Return the sum and the sum of squares of one stretch, measured from ``origin``."""
    total = squares = 0.0
    for value in signal[first : first + _STRETCH]:
        total, squares = total + (value - origin), squares + (value - origin) ** 2
    return total, squares


@borrowing
def _describe_stretches(response: Floats, stats: Floats) -> None:
    """Fill ``stats`` with each stretch's mean and 1 / √Σ(x − mean)², which is 0 if it is flat."""
    prefer_widest_vectors()
    zero, stretches, flat = many(), stats.shape[1], _FLAT_RESPONSE**2 * _STRETCH
    # The sums start at a sample that the stretches share, so a flat stretch gives exactly 0.
    for shared in range(_STRETCH - 1, len(response), _STRETCH):
        origin, total, squares = take(response, (shared, 0), zero), zero, zero
        for first in range(shared, shared - _STRETCH, -1):
            rise = take(response, (first, 0), zero) - origin
            total, squares = total + rise, squares + rise * rise
            if first < stretches:
                put(stats, (0, first, 0), total)
                put(stats, (1, first, 0), squares)
        total = squares = zero
        for first in range(shared - _STRETCH + 1, min(shared + 1, stretches)):
            rise = take(response, (first + _STRETCH - 1, 0), zero) - origin
            total, squares = total + rise, squares + rise * rise
            whole = total + take(stats, (0, first, 0), zero)
            spread = squares + take(stats, (1, first, 0), zero) - whole * whole * (1 / _STRETCH)
            put(stats, (0, first, 0), origin + whole * (1 / _STRETCH))
            put(stats, (1, first, 0), where_above(spread, flat, 1 / root(max(spread, flat)), 0.0))


@borrowing
def _difference_in_change(signal: Floats, response: Floats, first: int) -> float:
    """Fit lines to a stretch of the response and the signal, and subtract their total changes."""
    prefer_widest_vectors()
    slope = many()
    for offset in range(_STRETCH):
        difference = take(response, (first + offset, 0), slope) - signal[first + offset]
        slope += difference * (offset - (_STRETCH - 1) / 2)
    return slope * (12 / (_STRETCH * (_STRETCH + 1)))


@borrowing
def _correlation_plus_delay(
    signal: Floats,
    response: Floats,
    signal_stats: Floats,
    response_stats: Floats,
    products: Floats,
    slid_to: Ints,
) -> float:
    """Sum the correlation and delay scores over the stretches, each at its best time shift.

    A shift is tried only if its delay score plus a perfect correlation could beat the best shift so
    far. ``products`` holds the sliding sum Σ signal·response for each shift, and ``slid_to`` says
    which stretch that sum belongs to.
    """
    prefer_widest_vectors()
    summed = zero = many()
    stretches = response_stats.shape[1]
    slid_to[:] = -_STRETCH
    for first in range(stretches):
        if signal_stats[1, first] < _FLAT_SIGNAL * _STRETCH**0.5:
            summed += 1 + max(1 - abs(_difference_in_change(signal, response, first)), 0.0)
            continue
        best, scale, total = zero, 1 / signal_stats[1, first], signal_stats[0, first]
        for shift in range(min(_LONGEST_SHIFT + 1, stretches - first)):
            delay = min(1.0, 1 - (shift - 1) * (1 / _LONGEST_SHIFT))
            if shift > 1 and not any_above(delay + 1, best):
                break
            product, last = zero, first + _STRETCH - 1
            if slid_to[shift] == first - 1:
                product = take(products, (shift, 0), zero)
                product += take(response, (last + shift, 0), zero) * signal[last]
                product -= take(response, (first - 1 + shift, 0), zero) * signal[first - 1]
            else:
                for sample in range(first, last + 1):
                    product += take(response, (sample + shift, 0), zero) * signal[sample]
            put(products, (shift, 0), product)
            slid_to[shift] = first
            mean = take(response_stats, (0, first + shift, 0), zero)
            norm = take(response_stats, (1, first + shift, 0), zero)
            correlation = (product - total * mean) * scale * norm
            best = max(best, where_above(norm, 0.0, min(max(correlation, 0.0), 1.0) + delay, 0.0))
        summed += best
    return summed
