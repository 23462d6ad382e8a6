"""Fitting a delay, a ramp, two power limits, a gain and an offset to what a plant delivered.

The fitted plant acts on the request after its delay, moves towards it no faster than its ramp, and
stays within its largest import and export. It never runs out of energy.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hescore.metering.likeness import LONGEST_LAG_S, stretch_starts
from hescore.metering.record import LogRecord
from hescore.support.arrays import Bools, Floats, Ints
from hescore.support.compiled import exact, kernel, prefer_widest_vectors

_ENDLESS = 1e12  # stands for no limit, because the compiled search takes only finite numbers
_PASSES = 4
_STRETCH_S, _MOST_SAMPLES = 600, 40_000  # the delay and the ramp are fitted to a sample
_RAMPS, _DELAYS = 16, 24  # how many of each one round of the search tries
_SLOWEST_RAMP, _FASTEST_RAMP = 0.01, 30.0  # in bids a minute
_WORTH_IT = 0.98  # a ramp limit or an offset must cut the error to this share
_WORTH_A_GAIN = 0.7  # and a gain to this one, since a sluggish plant seems to have one too
_LEAST_RAMP_ERROR = 0.0005  # of the bid; a ramp that explains a smaller mean error is left out
_MEAN_S = 10  # limits are found in means over this time, which have less noise
_SHORTEST_PLATEAU = 3  # how many of those means must lie at a limit
_NEGLIGIBLE = 0.005  # as a share of the bid
_SMALLEST_OFFSET = 0.01  # as a share of the bid; also the least by which a gain differs from 1
_MEDIAN_SIGMAS = 0.6745  # half of a normal distribution lies this close to its mean


@dataclass(frozen=True)
class Fit:
    """A plant's fitted values. A limit that the plant never reached is None.

    ``gain`` is the share of the requested regulation that the plant delivered within its limits,
    and ``offset_mw`` is how far its output lay above that. The largest import is negative for a
    plant that always exports, and the largest export for one that always imports.
    """

    delay_s: float = 0.0
    ramp_mw_per_min: float | None = None
    export_limit_mw: float | None = None
    import_limit_mw: float | None = None
    offset_mw: float = 0.0
    gain: float = 1.0

    @property
    def range_mw(self) -> tuple[float, float]:
        """The lowest and the highest output."""
        low, high = self.import_limit_mw, self.export_limit_mw
        return -float(_ENDLESS if low is None else low), float(_ENDLESS if high is None else high)

    def followed(self, record: LogRecord) -> Floats:
        """Return what the fitted plant delivers throughout a log."""
        request_mw = record.request_mw
        if self.gain != 1:
            request_mw = record.basepoint_mw + self.gain * (request_mw - record.basepoint_mw)
        return self.output_mw(request_mw, record.windows.step_s)

    def output_mw(self, request_mw: Floats, step_s: float) -> Floats:
        """Return what the fitted plant delivers for a request that has had the gain applied.

        >>> Fit(2, 30, 2.5).output_mw(np.array([0.0, 3, 3, 3, 3]), step_s=2).tolist()
        [0.0, 0.0, 1.0, 2.0, 2.5]
        """
        move_mw = _ENDLESS if self.ramp_mw_per_min is None else self.ramp_mw_per_min * step_s / 60
        output_mw, delay = np.empty(len(request_mw)), round(self.delay_s / step_s)
        _follow(request_mw, delay, float(self.offset_mw), move_mw, self.range_mw, output_mw)
        return output_mw


@exact
def _follow(
    request_mw: Floats,
    delay: int,
    offset_mw: float,
    move_mw: float,
    range_mw: tuple[float, float],
    output_mw: Floats,
) -> None:
    """Follow the request. After a gap, the plant starts at the first request that is known."""
    (low_mw, high_mw), last_mw, known_since = range_mw, 0.0, 0
    for step in range(len(request_mw)):
        if np.isnan(request_mw[step]):
            output_mw[step] = np.nan
            known_since = step + 1
            continue
        target_mw = request_mw[max(step - delay, known_since)] + offset_mw
        if step > known_since and move_mw < _ENDLESS:
            target_mw = min(max(target_mw, last_mw - move_mw), last_mw + move_mw)
        output_mw[step] = last_mw = min(max(target_mw, low_mw), high_mw)


@kernel
def _errors(
    asked_mw: Floats, given_mw: Floats, delays: Ints, moves_mw: Floats, low: float, high: float
) -> Floats:
    """Return delays × moves: the summed absolute error of `_follow` over some stretches (rows).

    Each row of ``asked_mw`` starts earlier than its row of ``given_mw``, by the longest delay.
    """
    prefer_widest_vectors()
    errors, last_mw = np.zeros((len(delays), len(moves_mw))), np.empty(len(moves_mw))
    lead = asked_mw.shape[1] - given_mw.shape[1]
    for row, delay in enumerate(delays):
        summed = errors[row]
        for stretch in range(len(given_mw)):
            last_mw[:] = given_mw[stretch, 0]
            for step in range(1, given_mw.shape[1]):
                asked, given = asked_mw[stretch, lead + step - delay], given_mw[stretch, step]
                for at in range(len(moves_mw)):
                    moved = min(max(asked, last_mw[at] - moves_mw[at]), last_mw[at] + moves_mw[at])
                    last_mw[at] = min(max(moved, low), high)
                    summed[at] += abs(last_mw[at] - given)
    return errors


def fit(record: LogRecord, chosen: Bools, lag_s: float) -> Fit:
    """Fit the plant to the ``chosen`` windows, in which its output lags by about ``lag_s``.

    The limits are read off the output's plateaus, and the delay and the ramp minimise the absolute
    error. Each depends a little on the other, so they are found in turn until they settle.
    """
    if not chosen.any():
        return Fit()
    step_s, size_mw, windows = record.windows.step_s, record.size_mw, np.flatnonzero(chosen)
    spans = record.firsts[windows, None] + np.outer(record.windows.steps[windows], [0, 1])
    sample = _Sample.of(record, spans, min(max(lag_s, 0) + 20, LONGEST_LAG_S))
    per_mean = max(round(_MEAN_S / step_s), 1)
    counted = np.zeros(len(record.output_mw) // per_mean, dtype=bool)
    for first, stop in (spans // per_mean).tolist():
        counted[first + 1 : stop] = True

    def means(samples: Floats) -> Floats:
        whole = samples[: len(counted) * per_mean].reshape(-1, per_mean)
        return np.asarray(np.einsum("ms->m", whole)[counted] / per_mean)

    outputs_mw, basepoints_mw = means(record.output_mw), means(record.basepoint_mw)
    given_mw, sizes = outputs_mw - basepoints_mw, np.abs(means(record.r))
    band_mw = 4 * sample.noise_mw / math.sqrt(per_mean) + _NEGLIGIBLE * size_mw
    is_calm = sizes < 0.1
    # Modest requests are taken for the gain, since an empty battery seldom cuts those short.
    is_modest = ~is_calm & (sizes < 0.5)

    def trial(asked_mw: Floats, gain: float, offset_mw: float) -> tuple[float, Fit]:
        free_mw = basepoints_mw + gain * asked_mw + offset_mw
        found = (_limit_mw(way * free_mw, way * outputs_mw, band_mw) for way in (1, -1))
        export_mw, import_mw = (mw and _rounded(mw, size_mw) for mw in found)
        return sample.timed(Fit(0.0, None, export_mw, import_mw, offset_mw, gain))

    best = Fit(max(lag_s, 0.0))
    for _ in range(_PASSES):
        timed = Fit(best.delay_s, best.ramp_mw_per_min)
        asked_mw = means(timed.followed(record)) - basepoints_mw
        low_mw, high_mw = best.range_mw
        free_mw = basepoints_mw + best.gain * asked_mw + best.offset_mw
        inside = (low_mw < free_mw) & (free_mw < high_mw)
        error, better = trial(asked_mw, 1.0, 0.0)
        offset_mw = _median((given_mw - asked_mw)[inside & is_calm], 0.0)
        if abs(offset_mw) > _SMALLEST_OFFSET * size_mw:
            other = trial(asked_mw, 1.0, _rounded(offset_mw, size_mw))
            error, better = other if other[0] < _WORTH_IT * error else (error, better)
        moves = inside & is_modest & (np.abs(asked_mw) > _NEGLIGIBLE * size_mw)
        gain = round(_median((given_mw[moves] - better.offset_mw) / asked_mw[moves], 1.0), 3)
        if gain > 0 and abs(gain - 1) > _SMALLEST_OFFSET:
            other = trial(asked_mw, gain, better.offset_mw)
            better = other[1] if other[0] < _WORTH_A_GAIN * error else better
        if better == best or replace(better, export_limit_mw=None, import_limit_mw=None) == timed:
            return better
        best = better
    return best


def strayed_shares(record: LogRecord, plant: Fit) -> Floats:
    """Return each offered window's mean error against a fitted plant, while the signal is calm.

    The errors are shares of the bid. Large ones suggest a basepoint that moved.
    """
    offered = record.offered
    columns = plant.followed(record), record.output_mw, record.basepoint_mw, record.r
    fitted, given, basepoints, r = (record.sampled(x, _MEAN_S)[offered] for x in columns)
    rests = np.abs(fitted - basepoints - plant.offset_mw) < 0.1 * record.size_mw
    is_calm = rests & (np.abs(r) < 0.1)
    errors_mw = np.where(is_calm, given - fitted, 0).sum(axis=1) / is_calm.sum(axis=1).clip(1)
    return np.asarray(errors_mw / record.offer.bid_mw[offered])


def _median(values: Floats, otherwise: float) -> float:
    return float(np.median(values)) if len(values) else otherwise


def _limit_mw(asked_mw: Floats, given_mw: Floats, band_mw: float) -> float | None:
    """Return the output's upper limit. Wider bands are tried too, for noise that wanders slowly."""
    found = (_plateau_mw(asked_mw, given_mw, band_mw * times) for times in (1, 2, 4))
    return next((mw for mw in found if mw is not None), None)


def _plateau_mw(asked_mw: Floats, given_mw: Floats, band_mw: float) -> float | None:
    """Return the level at which the output stays while more is asked, if it hardly ever exceeds it.

    A lower plateau, such as a generator's while the battery is empty, is no limit of the plant.
    """
    short_mw = given_mw[asked_mw - given_mw > band_mw]
    if len(short_mw) < _SHORTEST_PLATEAU:
        return None
    rank = len(short_mw) - _SHORTEST_PLATEAU - len(short_mw) // 1000
    level_mw = float(np.partition(short_mw, rank)[rank])
    near = given_mw > level_mw - 3 * band_mw
    asked_mw, given_mw = asked_mw[near], given_mw[near]
    for _ in range(4):
        held_mw = given_mw[(asked_mw > level_mw + band_mw) & (abs(given_mw - level_mw) < band_mw)]
        if len(held_mw) < _SHORTEST_PLATEAU:
            return None
        level_mw = float(np.median(held_mw))
    return (
        level_mw if np.count_nonzero(given_mw > level_mw + band_mw) <= len(held_mw) / 10 else None
    )


@dataclass(frozen=True)
class _Sample:
    """Stretches (rows) of the request and the output. The request starts earlier, by a delay."""

    asked_mw: Floats  # without the basepoint
    basepoint_mw: Floats
    given_mw: Floats
    step_s: float
    size_mw: float

    @classmethod
    def of(cls, record: LogRecord, spans: Ints, longest_delay_s: float) -> "_Sample":
        step_s = record.windows.step_s
        length, lead = round(_STRETCH_S / step_s), math.ceil(longest_delay_s / step_s)
        starts = stretch_starts(spans, length, _MOST_SAMPLES // length)
        rows = starts[:, None] + np.arange(-lead, length)
        known = np.where(np.isnan(record.request_mw[rows.clip(0)]), starts[:, None], rows.clip(0))
        basepoint_mw, given_mw = record.basepoint_mw[known], record.output_mw[rows[:, lead:]]
        asked_mw = record.request_mw[known] - basepoint_mw
        return cls(asked_mw, basepoint_mw, given_mw, step_s, record.size_mw)

    @cached_property
    def noise_mw(self) -> float:
        """The standard deviation of the meter's noise, from the output's second differences."""
        return float(np.median(np.abs(np.diff(self.given_mw, 2)))) / _MEDIAN_SIGMAS / math.sqrt(6)

    def timed(self, plant: Fit) -> tuple[float, Fit]:
        """Give a plant the delay and the ramp with the least error. Return that error too."""
        per_step = self.size_mw * self.step_s / 60
        error, delay, _ = self._search(plant, np.array([_ENDLESS]))
        moves_mw = np.geomspace(_SLOWEST_RAMP, _FASTEST_RAMP, _RAMPS) * per_step
        ramped_error, ramped_delay, move_mw = self._search(plant, moves_mw)
        least_cut = _LEAST_RAMP_ERROR * self.size_mw * self.given_mw.size
        if ramped_error < min(_WORTH_IT * error, error - least_cut) and self._keeps(move_mw):
            error, delay = ramped_error, ramped_delay
            plant = replace(plant, ramp_mw_per_min=float(f"{move_mw * 60 / self.step_s:.3g}"))
        return error, replace(plant, delay_s=round(delay * self.step_s, 3))

    def _search(self, plant: Fit, moves_mw: Floats) -> tuple[float, int, float]:
        """Return the least error, its delay and its move a step, from a grid that narrows."""
        asked_mw = self.basepoint_mw + plant.gain * self.asked_mw + plant.offset_mw
        given_mw = self.given_mw
        earliest, latest = 0, asked_mw.shape[1] - given_mw.shape[1]
        for _ in range(3):
            delays = np.unique(np.linspace(earliest, latest, _DELAYS).round().astype(np.int64))
            errors = _errors(asked_mw, given_mw, delays, moves_mw, *plant.range_mw)
            row, column = map(int, np.unravel_index(errors.argmin(), errors.shape))
            best = float(errors[row, column]), int(delays[row]), float(moves_mw[column])
            earliest, latest = delays[[max(row - 3, 0), min(row + 3, len(delays) - 1)]]
            slowest, fastest = moves_mw[[max(column - 1, 0), min(column + 1, len(moves_mw) - 1)]]
            moves_mw = np.geomspace(slowest, fastest, len(moves_mw))
        return best

    def _keeps(self, move_mw: float) -> bool:
        """Say whether the output seldom moves faster than a ramp, for how often it moves as fast.

        A plant that is only sluggish or weak is also fitted better with a ramp, but exceeds it.
        """
        apart = math.ceil(max(_MEAN_S / self.step_s, 8 * self.noise_mw / move_mw))
        apart = min(apart, self.given_mw.shape[1] // 2)
        moves_mw = np.abs(self.given_mw[:, apart:] - self.given_mw[:, :-apart])
        faster = np.count_nonzero(moves_mw > 1.15 * apart * move_mw + 4 * self.noise_mw)
        return bool(faster <= np.count_nonzero(moves_mw > 0.85 * apart * move_mw) / 10)


def _rounded(mw: float, size_mw: float) -> float:
    """Round a power to about a thousandth of the bid, and to 0 if it is negligible."""
    digits = 2 - math.floor(math.log10(size_mw) - 0.5)
    return round(mw, digits) if abs(mw) > _NEGLIGIBLE * size_mw else 0.0
