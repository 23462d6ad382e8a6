"""Compiled kernels for the score that PJM's workbook gave until October 2025.

The samples are 10 s apart. A stretch is the five minutes from a sample on, and a shift is the
number of samples by which the response is taken to lag the signal. Each window's scored samples are
followed by an overhang, in which samples may be missing. A stretch that lacks none is whole.
"""

from typing import NamedTuple

import numpy as np

from hescore.support.arrays import Bools, Floats
from hescore.support.compiled import borrowing, inlined, kernel, prefer_widest_vectors
from hescore.support.lanes import LANES, any_above, many, one, padded, put, root, take, where_above

_STRETCH = 31  # samples in five minutes, counting both ends
_LONGEST_SHIFT = 30
_OVERHANG = _STRETCH - 1 + _LONGEST_SHIFT
_FEWEST = 10  # samples that a correlation needs
_FLAT_SIGNAL = 0.05  # a signal is flat under this sample standard deviation
_CONSTANT = 1e-12 * (_STRETCH - 1)  # a smaller Σ(x − mean)² is rounding, and has no correlation
_NO_ACCURACY = 1e-6  # a smaller accuracy is rounding, and earns no delay score
_NO_CHANGE = 1e-9  # a smaller step of the response is rounding
_DELAYS = np.minimum(1, 1 - (np.arange(_LONGEST_SHIFT + 1) - 1) / _LONGEST_SHIFT)  # by shift
_MIDDLE = (_STRETCH - 1) / 2
_PER_MOMENT = 12 / (_STRETCH * (_STRETCH**2 - 1))  # turns a moment into a slope


class _Signal(NamedTuple):
    """One window's signal, and its stretches."""

    values: Floats  # 0 where a sample is missing
    known: Floats  # 1 where a sample is there, and else 0
    counts: Floats  # the known samples of each stretch, shifted ones included
    totals: Floats  # each scored stretch's sum
    norms: Floats  # its 1 / √Σ(x − mean)², or 0 if it is flat
    moments: Floats  # its Σ x·(offset − middle)


class _Response(NamedTuple):
    """One window's response as a share of the bid. The last axis of each array is the lanes."""

    values: Floats  # 0 where a sample is missing
    means: Floats  # of each stretch
    norms: Floats  # each stretch's 1 / √Σ(x − mean)², or 0 if it is constant
    moments: Floats
    moves: Floats  # 0 at a sample that scores nothing because the response stands still, and else 1
    products: Floats  # for each shift, the sliding sum Σ signal·response


def score_parts(signals: Floats, outputs_mw: Floats, bids_mw: Floats, *, metered: bool) -> Floats:
    """Return (accuracy, delay, precision) × windows × bids.

    ``signals`` is windows × samples, ``outputs_mw`` is windows × samples × bids, and ``bids_mw`` is
    windows × bids. A sample of the overhang is missing if the signal or the output is NaN. Unless
    the plant is ``metered``, it may answer at once, and may stand still.
    """
    count = bids_mw.shape[1]
    lacking = np.isnan(outputs_mw[:, -_OVERHANG:])
    known = np.ones(signals.shape, dtype=bool)
    known[:, -_OVERHANG:] = ~(lacking[..., 0] | np.isnan(signals[:, -_OVERHANG:]))
    values, dense = np.ascontiguousarray(np.where(known, signals, 0.0)), np.ascontiguousarray
    if count == 1:
        return _score_one(values, known, dense(outputs_mw), dense(bids_mw), metered)
    in_lanes = dense(padded(outputs_mw)), dense(padded(bids_mw))
    parts = _score_many(values, known, *in_lanes, metered)[..., :count]
    # Lanes must lack the same samples, so a bid that differs from the first is scored again.
    if lacking.any() and (differs := lacking != lacking[..., :1]).any():
        rows, bids = np.nonzero(differs.any(axis=1))
        alone = signals[rows], outputs_mw[rows, :, bids, None], bids_mw[rows, bids, None]
        parts[:, rows, bids] = score_parts(*alone, metered=metered)[..., 0]
    return parts


@kernel
def _score_one(
    signals: Floats, known: Bools, outputs_mw: Floats, bids_mw: Floats, metered: bool
) -> Floats:
    return _score(signals, known, outputs_mw, bids_mw, metered, one(), 1)


@kernel
def _score_many(
    signals: Floats, known: Bools, outputs_mw: Floats, bids_mw: Floats, metered: bool
) -> Floats:
    return _score(signals, known, outputs_mw, bids_mw, metered, many(), LANES)


@kernel
def _score(
    signals: Floats,
    known: Bools,
    outputs_mw: Floats,
    bids_mw: Floats,
    metered: bool,
    zero: float,
    width: int,
) -> Floats:
    """Compute `score_parts` for ``width`` bids at a time, which is how many lanes ``zero`` has."""
    prefer_widest_vectors()
    windows, samples, count = outputs_mw.shape
    scored, stretches = samples - _OVERHANG, samples - _STRETCH + 1
    parts = np.empty((3, windows, count))
    signal = _Signal(
        np.empty(samples),
        np.empty(samples),
        np.empty(stretches),
        np.empty(scored),
        np.empty(scored),
        np.empty(scored),
    )
    response = _Response(
        _aligned(samples, width),
        _aligned(stretches, width),
        _aligned(stretches, width),
        _aligned(stretches, width),
        _aligned(scored, width),
        _aligned(_LONGEST_SHIFT + 1, width),
    )
    for window in range(windows):
        request = 0.0
        for sample in range(samples):
            signal.values[sample] = signals[window, sample]
            signal.known[sample] = known[window, sample]
            request += abs(signals[window, sample]) if sample < scored else 0.0
        _describe_signal(signal)
        for lane in range(0, count, width):
            bid_mw = take(bids_mw, (window, lane), zero)
            per_mw = 1 / bid_mw
            for sample in range(samples):
                share = zero
                if known[window, sample]:
                    share = take(outputs_mw, (window, sample, lane), zero) * per_mw
                put(response.values, (sample, 0), share)
            _describe_response(response, zero)
            if metered:
                _find_moves(signal, response, zero)
            accuracy, delay = _accuracy_and_delay(signal, response, bid_mw, metered, zero)
            put(parts, (0, window, lane), accuracy)
            put(parts, (1, window, lane), delay)
            precision = _precision(signal, response, request / scored, metered, zero)
            put(parts, (2, window, lane), precision)
    return parts


@kernel
def _aligned(rows: int, width: int) -> Floats:
    """Allocate rows of lanes that start on a line of the CPU's cache, where they load fastest."""
    spare = np.empty(rows * width + 8)
    first = -(np.int64(spare.ctypes.data) // 8) % 8
    return spare[first : first + rows * width].reshape((rows, width))


@borrowing
def _describe_signal(signal: _Signal) -> None:
    """Fill in the counts, totals, norms and moments, by sliding a stretch in from the left."""
    values, known = signal.values, signal.known
    count = total = squares = moment = 0.0
    for last in range(len(values)):
        first = last - _STRETCH + 1
        come, gone = values[last], values[first - 1] if first > 0 else 0.0
        count += known[last] - (known[first - 1] if first > 0 else 0.0)
        total, squares = total + (come - gone), squares + (come * come - gone * gone)
        moment += gone * _MIDDLE + come * (_MIDDLE + 1) - total
        if first >= 0:
            signal.counts[first] = count
        if 0 <= first < len(signal.totals):
            spread = squares - total * total / count
            is_flat = spread < _FLAT_SIGNAL**2 * max(count - 1, 1.0)
            signal.totals[first], signal.moments[first] = total, moment
            signal.norms[first] = 0.0 if is_flat else 1 / np.sqrt(spread)


@borrowing
def _describe_response(response: _Response, zero: float) -> None:
    """Fill in the means, norms and moments. They hold only for whole stretches."""
    prefer_widest_vectors()
    values, means, norms = response.values, response.means, response.norms
    moment = zero
    for offset in range(_STRETCH):
        moment += take(values, (offset, 0), zero) * (offset - _MIDDLE)
    # The sums start at a sample that the stretches share, so a constant stretch gives exactly 0.
    for shared in range(_STRETCH - 1, len(values), _STRETCH):
        origin, total, squares = take(values, (shared, 0), zero), zero, zero
        for first in range(shared, shared - _STRETCH, -1):
            rise = take(values, (first, 0), zero) - origin
            total, squares = total + rise, squares + rise * rise
            if first < len(means):
                put(means, (first, 0), total)
                put(norms, (first, 0), squares)
        total = squares = zero
        for first in range(shared - _STRETCH + 1, min(shared + 1, len(means))):
            rise = take(values, (first + _STRETCH - 1, 0), zero) - origin
            total, squares = total + rise, squares + rise * rise
            whole = total + take(means, (first, 0), zero)
            spread = squares + take(norms, (first, 0), zero) - whole * whole * (1 / _STRETCH)
            mean = origin + whole * (1 / _STRETCH)
            if first:
                gone = take(values, (first - 1, 0), zero)
                moment += gone * _MIDDLE + (origin + rise) * (_MIDDLE + 1) - mean * _STRETCH
            put(response.moments, (first, 0), moment)
            put(means, (first, 0), mean)
            put(norms, (first, 0), _norm(spread))


@inlined
def _norm(spread: float) -> float:
    return where_above(spread, _CONSTANT, 1 / root(max(spread, _CONSTANT)), 0.0)


@borrowing
def _find_moves(signal: _Signal, response: _Response, zero: float) -> None:
    """Mark the samples from which the response is known not to change for ten minutes."""
    prefer_widest_vectors()
    values, still = response.values, zero  # the steps ahead that bring no change
    for sample in range(len(values) - 2, -1, -1):
        step = take(values, (sample + 1, 0), zero) - take(values, (sample, 0), zero)
        still = where_above(abs(step), _NO_CHANGE, 0.0, still + 1) * signal.known[sample + 1]
        if sample < len(response.moves):
            put(response.moves, (sample, 0), where_above(still, _OVERHANG - 1, 0.0, 1.0))


@borrowing
def _precision(
    signal: _Signal, response: _Response, mean_request: float, metered: bool, zero: float
) -> float:
    """Return the mean precision. A metered sample has none if the next sample is missing."""
    prefer_widest_vectors()
    scale, summed, counted = 1 / max(mean_request, 1e-12), zero, 0
    for sample in range(len(signal.totals)):
        asked, has_later = signal.values[sample], signal.known[sample + 1] > 0
        now = abs(take(response.values, (sample, 0), zero) - asked)
        later = abs(take(response.values, (sample + 1, 0), zero) - asked)
        if not metered:
            summed += max(1 - (min(now, later) if has_later else now) * scale, 0.0)
            counted += 1
        elif has_later:
            summed += max(1 - later * scale, 0.0) * take(response.moves, (sample, 0), zero)
            counted += 1
    return summed / max(counted, 1)


@borrowing
def _accuracy_and_delay(
    signal: _Signal, response: _Response, bid_mw: float, metered: bool, zero: float
) -> tuple[float, float]:
    """Return the mean accuracy and delay of the stretches, each at its best shift.

    That shift has the largest sum of the two. A sum starts at 1, which is no shift and no accuracy.
    A shift is tried only if its delay plus a perfect accuracy could beat the best sum so far.
    """
    prefer_widest_vectors()
    sums, delays, counted, tried = zero, zero, 0, 0
    for first in range(len(signal.totals)):
        slid, tried = tried, 0
        is_flat = signal.norms[first] == 0
        if signal.counts[first] < (_STRETCH if is_flat else _FEWEST):
            continue
        if is_flat:
            best, best_delay = _best_by_slope(signal, response, first, bid_mw, zero)
        else:
            best, best_delay, tried = _best_by_correlation(signal, response, first, slid, zero)
        counts_as = where_above(best, 1 + _NO_ACCURACY, 1.0, 0.0)
        if metered:
            counts_as *= take(response.moves, (first, 0), zero)
        sums += min(best, 1 + best_delay) * counts_as
        delays += best_delay * counts_as
        counted += 1
    return (sums - delays) / max(counted, 1), delays / max(counted, 1)


@inlined
def _best_by_slope(
    signal: _Signal, response: _Response, first: int, bid_mw: float, zero: float
) -> tuple[float, float]:
    """Return the largest sum of accuracy and delay for a flat signal, and that sum's delay.

    The response's slope is in MW and the signal's is a share, as the workbook has them.
    """
    best = best_delay = zero + 1
    for shift in range(_LONGEST_SHIFT + 1):
        delay = _DELAYS[shift]
        if not any_above(delay + 1, best):
            break
        if signal.counts[first + shift] == _STRETCH:
            given = take(response.moments, (first + shift, 0), zero) * bid_mw
            both = delay + 1 - abs(given - signal.moments[first]) * _PER_MOMENT
            best, best_delay = max(best, both), where_above(both, best, delay, best_delay)
    return best, best_delay


@inlined
def _best_by_correlation(
    signal: _Signal, response: _Response, first: int, slid: int, zero: float
) -> tuple[float, float, int]:
    """Return the largest sum of correlation and delay, its delay, and how many products it left.

    The stretch before left the products of its first ``slid`` shifts, which slide on by one sample.
    """
    asked, values, last = signal.values, response.values, first + _STRETCH - 1
    scale, total = signal.norms[first], signal.totals[first]
    gone, come = asked[first - 1], asked[last]
    best = best_delay = zero + 1
    shift, whole_shifts = 0, _LONGEST_SHIFT + 1
    if signal.counts[first] + signal.counts[first + _LONGEST_SHIFT] < 2 * _STRETCH:
        whole_shifts = 0
        while signal.counts[first + whole_shifts] == _STRETCH:
            whole_shifts += 1
    while shift < whole_shifts:
        delay = _DELAYS[np.uint64(shift)]
        if shift < slid:
            product = take(response.products, (shift, 0), zero)
            product += take(values, (last + shift, 0), zero) * come
            product -= take(values, (first - 1 + shift, 0), zero) * gone
        else:
            product = _product(asked, values, first, shift, zero)
        put(response.products, (shift, 0), product)
        mean = take(response.means, (first + shift, 0), zero)
        norm = take(response.norms, (first + shift, 0), zero)
        both = (product - total * mean) * (scale * norm) + delay
        best, best_delay = max(best, both), where_above(both, best, delay, best_delay)
        shift += 1
        if not any_above(delay + (1 - 1 / _LONGEST_SHIFT), best) and shift > 1:
            return best, best_delay, shift
    for shift in range(whole_shifts, _LONGEST_SHIFT + 1):
        delay = _DELAYS[shift]
        if not any_above(delay + 1, best):
            break
        if signal.counts[first + shift] >= _FEWEST:
            both = _correlation_of_known(signal, response, first, shift, zero) + delay
            best, best_delay = max(best, both), where_above(both, best, delay, best_delay)
    return best, best_delay, whole_shifts


@inlined
def _product(asked: Floats, values: Floats, first: int, shift: int, zero: float) -> float:
    """Return Σ signal·response over a stretch, in two sums that the CPU works on together."""
    even: float = take(values, (first + shift, 0), zero) * asked[np.uint64(first)]
    odd = zero
    for pair in range(_STRETCH // 2):
        sample = first + 2 * pair + 1
        odd += take(values, (sample + shift, 0), zero) * asked[np.uint64(sample)]
        even += take(values, (sample + 1 + shift, 0), zero) * asked[np.uint64(sample + 1)]
    return even + odd


@borrowing
def _correlation_of_known(
    signal: _Signal, response: _Response, first: int, shift: int, zero: float
) -> float:
    """Correlate the pairs of samples that are there. Too few of them give 0."""
    prefer_widest_vectors()
    asked_origin, origin = signal.values[first], take(response.values, (first + shift, 0), zero)
    pairs = asked_total = asked_squares = 0.0
    total = squares = product = zero
    for sample in range(first, first + _STRETCH):
        if signal.known[np.uint64(sample)] and signal.known[np.uint64(sample + shift)]:
            asked = signal.values[np.uint64(sample)] - asked_origin
            given = take(response.values, (sample + shift, 0), zero) - origin
            pairs += 1
            asked_total, asked_squares = asked_total + asked, asked_squares + asked * asked
            total, squares = total + given, squares + given * given
            product += given * asked
    share = 1 / max(pairs, 1.0)
    asked_spread = asked_squares - asked_total**2 * share
    scale = 1 / np.sqrt(asked_spread) if pairs >= _FEWEST and asked_spread > _CONSTANT else 0.0
    return (
        (product - total * (asked_total * share)) * scale * _norm(squares - total * total * share)
    )
