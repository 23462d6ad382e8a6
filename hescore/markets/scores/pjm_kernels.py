"""PJM's two scores, compiled.

``signals`` is windows × samples, and ``responses`` is windows × samples × bids, every 10 s.
"""

import numpy as np

from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import borrowing, kernel, prefer_widest_vectors
from hescore.support.lanes import LANES, any_above, many, padded, put, root, take, where_above

_STRETCH = 30  # samples in five minutes
_LONGEST_SHIFT = 30
_FLAT_SIGNAL, _FLAT_RESPONSE = 0.01, 1e-6  # standard deviations


@kernel
def score_2025(signals: Floats, responses_mw: Floats, bids_mw: Floats, samples: int) -> Floats:
    """The score since October 2025 of each part of so many ``samples``: parts × windows × bids.

    It is 1 − mean error / (mean|signal|/2 + 1/2), and has no floor. A sample's error is the
    smaller of that now and that of the response 10 s later, as a share of the bid.
    """
    prefer_widest_vectors()
    windows, length, count = responses_mw.shape
    scores, errors = np.empty((length // samples, windows, count)), np.empty(count)
    for window in range(windows):
        bids = bids_mw[window].copy()
        for part in range(length // samples):
            size = 0.0
            errors[:] = 0.0
            for sample in range(part * samples, (part + 1) * samples):
                signal = signals[window, sample]
                now, later = np.uint64(sample), np.uint64(min(sample + 1, length - 1))
                size += abs(signal)
                for bid in range(count):
                    asked = signal * bids[bid]
                    errors[bid] += min(
                        abs(responses_mw[window, now, bid] - asked),
                        abs(responses_mw[window, later, bid] - asked),
                    )
            for bid in range(count):
                scores[part, window, bid] = 1 - errors[bid] / (bids[bid] * (size + samples) / 2)
    return scores


def score_legacy(signals: Floats, responses_mw: Floats, bids_mw: Floats) -> Floats:
    """The hourly score until October 2025: the mean of correlation, delay and precision.

    The scores are windows × bids.
    """
    arrays = signals, padded(responses_mw, alone=False), padded(bids_mw, alone=False)
    return _legacy(*map(np.ascontiguousarray, arrays))[:, : bids_mw.shape[1]]


@kernel
def _legacy(signals: Floats, responses_mw: Floats, bids_mw: Floats) -> Floats:
    prefer_widest_vectors()
    windows, samples, count = responses_mw.shape
    stretches, zero = samples - _STRETCH + 1, many()
    scores, response = np.empty((windows, count)), np.empty((samples, LANES))
    asked, given = np.empty((2, stretches)), np.empty((2, stretches, LANES))
    products = np.empty((_LONGEST_SHIFT + 1, LANES))
    slid_to = np.empty(_LONGEST_SHIFT + 1, dtype=np.int64)
    for window in range(windows):
        signal = signals[window]
        size = 1e-300
        for value in signal:
            size += abs(value)
        for first in range(stretches):
            total, squares = _sums(signal, first, signal[first])
            asked[0, first] = total + _STRETCH * signal[first]
            asked[1, first] = np.sqrt(max(squares - total * total / _STRETCH, 0.0))
        for lane in range(0, count, LANES):
            share, error = 1 / take(bids_mw, (window, lane), zero), zero
            for sample in range(samples):
                output = take(responses_mw, (window, sample, lane), zero) * share
                put(response, (sample, 0), output)
                error += abs(output - signal[sample])
            _describe_stretches(response, given)
            both = _correlation_plus_delay(signal, response, asked, given, products, slid_to)
            precision = 1 - min(error / size, 1.0)
            put(scores, (window, lane), (both / stretches + precision) / 3)
    return scores


@borrowing
def _sums(signal: Floats, first: int, origin: float) -> tuple[float, float]:
    total = squares = 0.0
    for value in signal[first : first + _STRETCH]:
        total, squares = total + (value - origin), squares + (value - origin) ** 2
    return total, squares


@borrowing
def _describe_stretches(response: Floats, given: Floats) -> None:
    """Each stretch's mean, and 1 / √Σ(x − mean)², or 0 if it is flat."""
    prefer_widest_vectors()
    zero, stretches, flat = many(), given.shape[1], _FLAT_RESPONSE**2 * _STRETCH
    # Sums run both ways from a sample that these stretches share, so a flat one gives exactly 0.
    for shared in range(_STRETCH - 1, len(response), _STRETCH):
        origin, total, squares = take(response, (shared, 0), zero), zero, zero
        for first in range(shared, shared - _STRETCH, -1):
            rise = take(response, (first, 0), zero) - origin
            total, squares = total + rise, squares + rise * rise
            if first < stretches:
                put(given, (0, first, 0), total)
                put(given, (1, first, 0), squares)
        total = squares = zero
        for first in range(shared - _STRETCH + 1, min(shared + 1, stretches)):
            rise = take(response, (first + _STRETCH - 1, 0), zero) - origin
            total, squares = total + rise, squares + rise * rise
            whole = total + take(given, (0, first, 0), zero)
            spread = squares + take(given, (1, first, 0), zero) - whole * whole * (1 / _STRETCH)
            put(given, (0, first, 0), origin + whole * (1 / _STRETCH))
            put(given, (1, first, 0), where_above(spread, flat, 1 / root(max(spread, flat)), 0.0))


@borrowing
def _change_apart(signal: Floats, response: Floats, first: int) -> float:
    """How far apart the fitted changes of the two are, over a stretch."""
    prefer_widest_vectors()
    slope = many()
    for offset in range(_STRETCH):
        apart = take(response, (first + offset, 0), slope) - signal[first + offset]
        slope += apart * (offset - (_STRETCH - 1) / 2)
    return slope * (12 / (_STRETCH * (_STRETCH + 1)))


@borrowing
def _correlation_plus_delay(
    signal: Floats, response: Floats, asked: Floats, given: Floats, products: Floats, slid_to: Ints
) -> float:
    """The best sum of the two over the shifts, summed over the stretches.

    A shift is tried only while its delay and a perfect correlation could beat the best so far.
    ``products`` holds Σ signal·response at each shift, for the stretch that it has ``slid_to``.
    """
    prefer_widest_vectors()
    both = zero = many()
    stretches = given.shape[1]
    slid_to[:] = -_STRETCH
    for first in range(stretches):
        if asked[1, first] < _FLAT_SIGNAL * _STRETCH**0.5:
            both += 1 + max(1 - abs(_change_apart(signal, response, first)), 0.0)
            continue
        best, scale, total = zero, 1 / asked[1, first], asked[0, first]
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
            mean = take(given, (0, first + shift, 0), zero)
            norm = take(given, (1, first + shift, 0), zero)
            correlation = (product - total * mean) * scale * norm
            best = max(best, where_above(norm, 0.0, min(max(correlation, 0.0), 1.0) + delay, 0.0))
        both += best
    return both
