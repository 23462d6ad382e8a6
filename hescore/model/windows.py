"""Cutting a signal into scored windows, and the paper's statistics of them."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hescore.model.typical_days import balanced_days
from hescore.support.arrays import Bools, Floats, Ints, read_only
from hescore.support.displayed import Displayed

MARKET_TIMEZONE = "America/New_York"
HOUR_S = 3600
LONGEST_HELD_GAP_S = 10.0
SHORTEST_BREAK_DAYS = 7
_NO_DATA, _PARTIAL = "no data", "partial window"
_BLOCK = 256  # windows at a time, so that no temporary is the size of the signal


@dataclass(frozen=True, eq=False)
class Windows:
    """The usable windows of a signal, and the dropped ones with their reasons.

    ``slots`` numbers each usable window among all of them, dropped ones included. ``origin`` is
    the start of slot 0, or None for a signal without dates. A window of several hours follows the
    local clock, and so is shorter or longer when that changes: ``values`` is as wide as the
    longest, and filled up with zeros after each one's ``steps``. A week or more without any data
    is a break between recordings: its windows count as ``unrecorded``, and not as dropped.
    """

    values: Floats
    step_s: float
    window_s: int
    slots: Ints
    origin: pd.Timestamp | None
    dropped_slots: Ints
    dropped_reasons: tuple[str, ...]
    steps: Ints
    unrecorded: int = 0

    def __len__(self) -> int:
        return len(self.values)

    @property
    def hours(self) -> float:
        """The length of all usable windows together."""
        return float(self.hours_each.sum())

    @cached_property
    def hours_each(self) -> Floats:
        """The length of each window."""
        if self.window_s <= HOUR_S:
            return read_only(np.full(len(self), self.window_s / HOUR_S))
        lengths = self._times(self.slots + 1) - self.starts
        return read_only(np.asarray(lengths.total_seconds() / HOUR_S))

    @property
    def break_days(self) -> float:
        """The length of all breaks together."""
        return self.unrecorded * self.window_s / (24 * HOUR_S)

    @property
    def noun(self) -> str:
        """What to call one."""
        return window_noun(self.window_s)

    def with_past(self, rows: slice, steps: int) -> Floats:
        """Some windows, each after the samples before it; zeros where no window adjoins."""
        chosen = np.arange(len(self))[rows]
        adjoins = (chosen > 0) & (self.slots[chosen] - self.slots[chosen - 1] == 1)
        before = chosen[:, None] - 1
        columns = self.steps[before] - steps + np.arange(steps)
        past = np.where(adjoins[:, None] & (columns >= 0), self.values[before, columns.clip(0)], 0)
        return np.hstack([past, self.values[rows]])

    @cached_property
    def starts(self) -> pd.DatetimeIndex:
        """When each window starts. Without dates, the signal starts on 1 January 1970."""
        return self._times(self.slots)

    @cached_property
    def utc_starts(self) -> pd.DatetimeIndex:
        """The starts in UTC. A wall-clock hour that a clock change skips or repeats has no single
        match, and takes that of the hour before."""
        starts = self.starts
        if starts.tz is None:
            matched = starts.tz_localize(MARKET_TIMEZONE, ambiguous="NaT", nonexistent="NaT")
            back = pd.to_timedelta(np.asarray(matched.isna(), dtype=np.int64), unit="h")
            starts = (starts - back).tz_localize(MARKET_TIMEZONE)
        return starts.tz_convert("UTC")

    def every_nth_day(self, n: int, *, balanced: bool = False) -> "Windows":
        """A sample of whole days, for a quick approximation.

        A ``balanced`` one takes any one day of each n, so as to ask as much of a plant as all do.
        """
        samples: dict[tuple[int, bool], Windows] = self.__dict__.setdefault("_samples", {})
        if n > 1 and (n, balanced) not in samples:
            kept = self.days % n == 0
            if balanced:
                of = self.statistics
                sizes = of.mean_abs, of.drift, np.abs(of.energy)
                traits = np.array([of.energy, of.mileage, *sizes, *np.square(sizes)])
                kept = np.isin(self.days, balanced_days(self.days, traits, n))
            values, steps = read_only(self.values[kept]), read_only(self.steps[kept])
            samples[n, balanced] = replace(self, values=values, slots=self.slots[kept], steps=steps)
        return samples.get((n, balanced), self)

    @cached_property
    def days(self) -> Ints:
        """Each window's local day, counted from the first window's."""
        dates = self.starts.tz_localize(None).normalize()
        return np.asarray((dates - dates[0]).days, dtype=np.int64)

    @cached_property
    def hours_of_day(self) -> Ints:
        """Each window's local hour, from 0 to 23."""
        return np.asarray(self.starts.hour, dtype=np.int64)

    def label(self, window: int) -> str:
        """A window's start, in words."""
        return self.labels(np.array([window]))[0]

    def labels(self, windows: Ints) -> list[str]:
        """Several windows' starts, in words. Each ends in the time of day, as HH:MM."""
        return self._labels(self.slots[windows])

    def dropped_frame(self) -> pd.DataFrame:
        """The start and reason of each dropped window."""
        return pd.DataFrame(
            {"start": self._labels(self.dropped_slots), "reason": list(self.dropped_reasons)}
        )

    def _times(self, slots: Ints) -> pd.DatetimeIndex:
        origin = pd.Timestamp(0, unit="s") if self.origin is None else self.origin
        return _slot_times(origin, slots, self.window_s)

    def _labels(self, slots: Ints) -> list[str]:
        times = self._times(slots)
        if self.origin is not None:
            return list(times.strftime("%Y-%m-%d %H:%M"))
        days = slots * self.window_s // (24 * HOUR_S) + 1
        return [f"day {d}, {t}" for d, t in zip(days, times.strftime("%H:%M"), strict=True)]

    @cached_property
    def total_request(self) -> Floats:
        """Σ|r| of each window."""
        return np.asarray(self.statistics.mean_abs * self.steps)

    @cached_property
    def requests(self) -> Floats:
        """The same over the samples that ask for export, and for import, as two rows."""
        blocks = (self.values[first : first + _BLOCK] for first in range(0, len(self), _BLOCK))
        return np.hstack([[b.clip(0).sum(axis=1), -b.clip(None, 0).sum(axis=1)] for b in blocks])

    @cached_property
    def statistics(self) -> "SignalStatistics":
        """W, W∞, mileage and mean |r| of each window."""
        columns = np.empty((4, len(self)))
        for first in range(0, len(self), _BLOCK):
            block = self.values[first : first + _BLOCK]
            steps = self.steps[first : first + _BLOCK]
            into_filling = np.abs(block[np.arange(len(block)), steps - 1]) * (
                steps < block.shape[1]
            )
            energy = np.cumsum(block, axis=1) * (self.step_s / HOUR_S)
            columns[:, first : first + _BLOCK] = (
                energy[:, -1],
                np.abs(energy).max(axis=1),
                np.abs(np.diff(block, axis=1)).sum(axis=1) - into_filling,
                np.abs(block).sum(axis=1) / steps,
            )
        return SignalStatistics(*read_only(columns))


@dataclass(frozen=True, eq=False)
class SignalStatistics(Displayed):
    """The paper's statistics (Section V-A), one value a window.

    ``energy`` is W, the net energy, and ``drift`` is W∞, the largest running total on the way;
    both are in MWh per MW of bid. ``mileage`` is M, the sum of the signal's absolute moves.
    """

    energy: Floats
    drift: Floats
    mileage: Floats
    mean_abs: Floats

    def to_frame(self) -> pd.DataFrame:
        """One row a window."""
        return pd.DataFrame(asdict(self)).rename_axis("window")


def cut_windows(
    samples: Floats, step_s: float, start: pd.Timestamp | None, window_s: int
) -> Windows:
    """Cut samples (NaN where missing) at clock times that are multiples of ``window_s``.

    With a step that does not divide the window, each window takes the whole steps that fit.
    """
    origin, edges_s = _edges(start, (len(samples) - 1) * step_s, window_s)
    lengths = np.floor(np.diff(edges_s).round() / step_s + 1e-9).astype(np.int64).clip(1)
    firsts = np.ceil(edges_s[:-1] / step_s - 1e-6).astype(np.int64)
    places, fills = _holds(samples, step_s)

    def held(first: int, length: int) -> Floats:
        """A window with its short gaps filled. Filling the whole signal would take a copy of it."""
        window, inside = (
            samples[first : first + length],
            places.searchsorted([first, first + length]),
        )
        if inside[0] < inside[1]:
            window = window.copy()
            window[places[slice(*inside)] - first] = fills[slice(*inside)]
        return window

    def fault_of(first: int, length: int) -> str:
        whole = first >= 0 and first + length <= len(samples)
        return _fault(held(first, length), first == 0) if whole else _PARTIAL

    # One pass clears most windows: those that are whole, have no gap and do not start at 0.
    starts = firsts.clip(0, len(samples) - 1)
    sound = (firsts >= 0) & (firsts + lengths <= len(samples)) & (samples[starts] != 0)
    sound &= ~np.isnan(np.add.reduceat(samples, starts))
    checked = zip(sound.tolist(), firsts.tolist(), lengths.tolist(), strict=True)
    faults = ["" if cleared else fault_of(*span) for cleared, *span in checked]
    usable = np.array([not fault for fault in faults])
    kept, steps = firsts[usable], lengths[usable]
    length = int(steps.max() if len(kept) else lengths[0])
    adjoining = len(kept) and (np.diff(kept) == length).all() and (steps == length).all()
    if adjoining and not len(places):
        values = samples[kept[0] : kept[-1] + length].reshape(-1, length)
    else:
        values = np.zeros((len(kept), length))
        for row, first, count in zip(values, kept.tolist(), steps.tolist(), strict=True):
            row[:count] = held(first, count)
    unrecorded = _in_breaks(faults, window_s)
    dropped = np.flatnonzero(~usable & ~unrecorded)
    return Windows(
        values=read_only(values),
        step_s=step_s,
        window_s=window_s,
        slots=read_only(np.flatnonzero(usable)),
        origin=origin,
        dropped_slots=read_only(dropped),
        dropped_reasons=tuple(faults[slot] for slot in dropped.tolist()),
        steps=read_only(steps),
        unrecorded=int(unrecorded.sum()),
    )


def window_noun(window_s: int) -> str:
    """What to call a window of this length."""
    return {HOUR_S: "hour", HOUR_S // 2: "half-hour", HOUR_S // 4: "quarter-hour"}.get(
        window_s, "block"
    )


def _edges(
    start: pd.Timestamp | None, last_s: float, window_s: int
) -> tuple[pd.Timestamp | None, Floats]:
    """When the first window starts, and the edges of all in seconds from the first sample."""
    slots = np.arange(math.floor(last_s / window_s) + 4)
    origin, edges_s = None, np.asarray(slots * float(window_s))
    if start is not None:
        clock_s = start.hour * HOUR_S + start.minute * 60 + start.second + start.microsecond / 1e6
        lead = pd.Timedelta(seconds=clock_s % window_s)
        origin = start - lead
        if window_s > HOUR_S and start.tz is not None:
            origin = (start.tz_localize(None) - lead).tz_localize(start.tz, True, "shift_forward")
        edges_s = np.asarray((_slot_times(origin, slots, window_s) - start).total_seconds())
    return origin, edges_s[: np.searchsorted(edges_s, last_s + 1e-9 * window_s, "right") + 1]


def _slot_times(origin: pd.Timestamp, slots: Ints, window_s: int) -> pd.DatetimeIndex:
    after = pd.to_timedelta(slots * window_s, unit="s")
    if window_s <= HOUR_S or origin.tz is None:
        return pd.DatetimeIndex(origin + after)
    clock = pd.DatetimeIndex(origin.tz_localize(None) + after)
    return clock.tz_localize(origin.tz, np.ones(len(clock), dtype=bool), "shift_forward")


def _fault(window: Floats, is_first: bool) -> str:
    """Why a window cannot be scored, or nothing."""
    peak = np.abs(window).max()
    if np.isnan(peak):
        if np.isnan(window).all():
            return _NO_DATA
        if is_first and np.isnan(window[0]):
            return _PARTIAL
        return f"gap longer than {LONGEST_HELD_GAP_S:g} s"
    return "" if peak > 0 else "all zero"


def _in_breaks(faults: list[str], window_s: int) -> Bools:
    """Which windows lie in a long stretch without data, with data before and after it."""
    empty = np.array([fault == _NO_DATA for fault in faults])
    in_breaks = np.zeros(len(faults), dtype=bool)
    for first, end in np.flatnonzero(np.diff(empty, prepend=False, append=False)).reshape(-1, 2):
        long = (end - first) * window_s >= SHORTEST_BREAK_DAYS * 24 * HOUR_S
        in_breaks[first:end] = long and first > 0 and end < len(faults)
    return in_breaks


def _holds(samples: Floats, step_s: float) -> tuple[Ints, Floats]:
    """The places in short gaps, ascending, and the value that each holds."""
    if not np.isnan(samples.sum()):  # which spares three masks as long as the signal
        return np.empty(0, dtype=np.int64), np.empty(0)
    edges = np.flatnonzero(np.diff(np.isnan(samples), prepend=False, append=False))
    firsts, lengths = edges[::2], edges[1::2] - edges[::2]
    short = (lengths * step_s <= LONGEST_HELD_GAP_S + 1e-9) & (firsts > 0)
    firsts, lengths = firsts[short], lengths[short]
    places = np.arange(lengths.sum()) + np.repeat(firsts - (lengths.cumsum() - lengths), lengths)
    return places, np.repeat(samples[firsts - 1], lengths)
