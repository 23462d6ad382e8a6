"""PJM's performance scores and the limits that go with them.

These follow public descriptions of PJM's manuals, and are not PJM's official scores; see
docs/market.md for what is unconfirmed. Both scores sample the signal and the response every 10 s,
as fractions of the bid. ``signals`` is windows × samples, ``responses`` is windows × samples ×
bids, and the scores are windows × bids.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hescore.model.windows import HOUR_S
from hescore.settings import DISQUALIFIED_BELOW, FORFEIT_BELOW, ROLLING_HOURS
from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import kernel, prefer_widest_vectors

SAMPLE_S = 10

_STRETCH = 30  # samples in five minutes
_LONGEST_SHIFT = 30
_FLAT_SIGNAL, _FLAT_RESPONSE = 0.01, 1e-6  # standard deviations


def sampled_steps(step_s: float, window_s: int, steps: int) -> Ints:
    """The latest step at every 10 s of a window."""
    latest = np.floor(np.arange(0, window_s, SAMPLE_S) / step_s + 1e-9).astype(np.int64)
    return np.minimum(latest, steps - 1)


def score_2025(signals: Floats, responses: Floats, basis_minutes: int = 30) -> Floats:
    """The score since October 2025, for 30-minute windows. It has no floor.

    It is 1 − mean error / (mean|signal|/2 + 1/2), where a sample's error is the smaller of that
    now and that of the response 10 s later. mean|signal| is taken over ``basis_minutes``.

    >>> score_2025(np.ones((1, 180)), np.full((1, 180, 1), 0.5))
    array([[0.5]])
    """
    asked = signals[..., None]
    errors = np.abs(responses - asked)
    np.minimum(errors[:, :-1], np.abs(responses[:, 1:] - asked[:, :-1]), out=errors[:, :-1])
    parts = len(signals), -1, basis_minutes * 60 // SAMPLE_S
    sizes = np.abs(signals).reshape(parts).mean(axis=2)[..., None]
    shortfalls = errors.reshape(*parts, errors.shape[2]).mean(axis=2) / (sizes / 2 + 0.5)
    return np.asarray(1 - shortfalls.mean(axis=1))


def score_legacy(signals: Floats, responses: Floats) -> Floats:
    """The hourly score until October 2025: the mean of correlation, delay and precision."""
    signals, responses = np.ascontiguousarray(signals), np.ascontiguousarray(responses)
    sizes = np.maximum(np.abs(signals).mean(axis=1, keepdims=True), 1e-300)
    errors = np.abs(responses - signals[..., None]).mean(axis=1)
    precision = 1 - np.minimum(errors, sizes) / sizes
    return np.asarray((_correlation_plus_delay(signals, responses) + precision) / 3)


@kernel
def _describe_stretches(series: Floats, means: Floats, norms: Floats, changes: Floats) -> None:
    """Each stretch's mean, √Σ(x − mean)² and fitted change, for each column of ``series``."""
    prefer_widest_vectors()
    columns = series.shape[1]
    squares, slopes, sums = np.empty(columns), np.empty(columns), np.empty(columns)
    for first in range(len(means)):
        squares[:], slopes[:], sums[:] = 0.0, 0.0, 0.0
        origin = series[first]  # sums are taken from here, so that a flat stretch gives exactly 0
        for offset in range(_STRETCH):
            row, lever = series[first + offset], offset - (_STRETCH - 1) / 2
            for column in range(columns):
                rise = row[column] - origin[column]
                sums[column] += rise
                squares[column] += rise * rise
                slopes[column] += rise * lever
        for column in range(columns):
            means[first, column] = origin[column] + sums[column] / _STRETCH
            norms[first, column] = np.sqrt(max(squares[column] - sums[column] ** 2 / _STRETCH, 0.0))
            changes[first, column] = slopes[column] * (12 / (_STRETCH * (_STRETCH + 1)))


@kernel
def _correlation_plus_delay(signals: Floats, responses: Floats) -> Floats:
    """The best sum of the two over the shifts, averaged over the sliding stretches."""
    prefer_widest_vectors()
    count, samples, bids = responses.shape
    stretches = samples - _STRETCH + 1
    totals = np.zeros((count, bids))
    asked, given = np.empty((3, stretches, 1)), np.empty((3, stretches, bids))
    means, scales, changes = given[0], given[1], given[2]
    products, best = np.empty((_LONGEST_SHIFT + 1, bids)), np.empty(bids)
    for window in range(count):
        signal, response = signals[window], responses[window]
        _describe_stretches(signal.reshape(-1, 1), asked[0], asked[1], asked[2])
        _describe_stretches(response, means, scales, changes)
        for first in range(stretches):
            for bid in range(bids):
                norm = scales[first, bid]
                scales[first, bid] = 1 / norm if norm >= _FLAT_RESPONSE * _STRETCH**0.5 else 0.0
        # Σ signal·response at each shift, which slides along with the stretch.
        products[:] = 0.0
        for shift in range(_LONGEST_SHIFT + 1):
            for sample in range(_STRETCH - 1):
                for bid in range(bids):
                    products[shift, bid] += signal[sample] * response[sample + shift, bid]
        for first in range(stretches):
            moves = asked[1, first, 0] >= _FLAT_SIGNAL * _STRETCH**0.5
            total, scale = asked[0, first, 0] * _STRETCH, 1 / asked[1, first, 0] if moves else 0.0
            oldest, newest = signal[first], signal[first + _STRETCH - 1]
            best[:] = 0.0
            for shift in range(min(_LONGEST_SHIFT + 1, stretches - first)):
                delay = min(1.0, 1 - (shift - 1) / _LONGEST_SHIFT)
                at, to = np.uint64(first + shift), np.uint64(first + shift + _STRETCH - 1)
                for bid in range(bids):
                    product = products[shift, bid] + newest * response[to, bid]
                    products[shift, bid] = product - oldest * response[at, bid]
                    correlation = (product - total * means[at, bid]) * scale * scales[at, bid]
                    both = min(max(correlation, 0.0), 1.0) + delay
                    best[bid] = max(best[bid], both if scales[at, bid] > 0 else 0.0)
            for bid in range(bids):
                flat = 1 + max(1 - abs(asked[2, first, 0] - changes[first, bid]), 0.0)
                totals[window, bid] += best[bid] if moves else flat
    totals /= stretches
    return totals


@dataclass(frozen=True)
class Standing:
    """How scores stand against PJM's limits. A signal under 100 hours is averaged whole."""

    forfeit_below: float
    forfeited_windows: int
    lowest_rolling_score: float

    @property
    def disqualified(self) -> bool:
        """Whether the mean over 100 hours ever falls below 0.40."""
        return self.lowest_rolling_score < DISQUALIFIED_BELOW


def standing(scores: Floats, window_s: int, forfeit_below: float = FORFEIT_BELOW) -> Standing:
    """Count the forfeited windows, and find the lowest mean over 100 scored hours.

    >>> standing(np.array([1.0] * 100 + [0.2] * 80), 3600).disqualified
    True
    """
    span = min(len(scores), ROLLING_HOURS * HOUR_S // window_s)
    lowest = float(pd.Series(scores).rolling(span).mean().min())
    return Standing(forfeit_below, int(np.count_nonzero(scores < forfeit_below)), lowest)
