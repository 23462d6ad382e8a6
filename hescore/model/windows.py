"""Cutting a signal into scored windows, and the paper's statistics of them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hescore.support.arrays import Floats, Ints, read_only

MARKET_TIMEZONE = "America/New_York"
HOUR_S = 3600
LONGEST_HELD_GAP_S = 10.0
_BLOCK = 256  # windows at a time, so that no temporary is the size of the signal


@dataclass(frozen=True, eq=False)
class Windows:
    """The usable windows of a signal, and the dropped ones with their reasons.

    ``slots`` numbers each usable window among all of them, dropped ones included. ``origin`` is
    the start of slot 0, or None for a signal without dates.
    """

    values: Floats
    step_s: float
    window_s: int
    slots: Ints
    origin: pd.Timestamp | None
    dropped_slots: Ints
    dropped_reasons: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.values)

    @property
    def hours(self) -> float:
        """The length of all usable windows together."""
        return len(self) * self.window_s / HOUR_S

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

    def every_nth_day(self, n: int) -> "Windows":
        """A sample of whole days, for a quick approximation."""
        samples: dict[int, Windows] = self.__dict__.setdefault("_samples", {})
        if n > 1 and n not in samples:
            kept = self.days % n == 0
            samples[n] = replace(self, values=read_only(self.values[kept]), slots=self.slots[kept])
        return samples.get(n, self)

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
        return pd.DatetimeIndex(origin + pd.to_timedelta(slots * self.window_s, unit="s"))

    def _labels(self, slots: Ints) -> list[str]:
        times = self._times(slots)
        if self.origin is not None:
            return list(times.strftime("%Y-%m-%d %H:%M"))
        days = slots * self.window_s // (24 * HOUR_S) + 1
        return [f"day {d}, {t}" for d, t in zip(days, times.strftime("%H:%M"), strict=True)]

    @cached_property
    def total_request(self) -> Floats:
        """Σ|r| of each window."""
        return np.asarray(self.statistics.mean_abs * self.values.shape[1])

    @cached_property
    def statistics(self) -> "SignalStatistics":
        """W, W∞, mileage and mean |r| of each window."""
        columns = np.empty((4, len(self)))
        for first in range(0, len(self), _BLOCK):
            block = self.values[first : first + _BLOCK]
            energy = np.cumsum(block, axis=1) * (self.step_s / HOUR_S)
            columns[:, first : first + _BLOCK] = (
                energy[:, -1],
                np.abs(energy).max(axis=1),
                np.abs(np.diff(block, axis=1)).sum(axis=1),
                np.abs(block).mean(axis=1),
            )
        return SignalStatistics(*read_only(columns))


@dataclass(frozen=True, eq=False)
class SignalStatistics:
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
        return pd.DataFrame(vars(self)).rename_axis("window")


def cut_windows(
    samples: Floats, step_s: float, start: pd.Timestamp | None, window_s: int
) -> Windows:
    """Cut samples (NaN where missing) at clock times that are multiples of ``window_s``.

    With a step that does not divide the window, each window takes the whole steps that fit.
    """
    lead_s = 0.0 if start is None else _seconds_into_window(start, window_s)
    origin = None if start is None else start - pd.Timedelta(seconds=lead_s)
    length = max(1, math.floor(window_s / step_s + 1e-9))
    count = math.floor((lead_s + (len(samples) - 1) * step_s) / window_s + 1e-9) + 1
    firsts = np.ceil((np.arange(count) * window_s - lead_s) / step_s - 1e-6).astype(np.int64)
    samples = _hold_short_gaps(samples, step_s)

    # One pass clears most windows: those that are whole, have no gap and do not start at 0.
    starts = firsts.clip(0, len(samples) - 1)
    sound = (firsts >= 0) & (firsts + length <= len(samples)) & (samples[starts] != 0)
    sound &= ~np.isnan(np.add.reduceat(samples, starts))
    checked = zip(sound.tolist(), firsts.tolist(), strict=True)
    faults = ["" if cleared else _fault(samples, first, length) for cleared, first in checked]
    usable = np.array([not fault for fault in faults])
    kept = firsts[usable]
    if len(kept) == 0:
        values = np.empty((0, length))
    elif (np.diff(kept) == length).all():
        values = samples[kept[0] : kept[-1] + length].reshape(-1, length)
    else:
        values = np.lib.stride_tricks.sliding_window_view(samples, length)[kept]
    return Windows(
        values=read_only(values),
        step_s=step_s,
        window_s=window_s,
        slots=read_only(np.flatnonzero(usable)),
        origin=origin,
        dropped_slots=read_only(np.flatnonzero(~usable)),
        dropped_reasons=tuple(fault for fault in faults if fault),
    )


def _seconds_into_window(time: pd.Timestamp, window_s: int) -> float:
    return (time.hour * HOUR_S + time.minute * 60 + time.second + time.microsecond / 1e6) % window_s


def _fault(samples: Floats, first: int, length: int) -> str:
    """Why a window cannot be scored, or nothing."""
    if first < 0 or first + length > len(samples):
        return "partial window"
    window = samples[first : first + length]
    peak = np.abs(window).max()
    if np.isnan(peak):
        if np.isnan(window).all():
            return "no data"
        if first == 0 and np.isnan(window[0]):
            return "partial window"
        return f"gap longer than {LONGEST_HELD_GAP_S:g} s"
    return "" if peak > 0 else "all zero"


def _hold_short_gaps(samples: Floats, step_s: float) -> Floats:
    missing = np.isnan(samples)
    if not missing.any():
        return samples
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    firsts, lengths = edges[::2], edges[1::2] - edges[::2]
    short = (lengths * step_s <= LONGEST_HELD_GAP_S + 1e-9) & (firsts > 0)
    if not short.any():
        return samples
    firsts, lengths = firsts[short], lengths[short]
    held = samples.copy()
    for offset in range(lengths.max()):
        open_gaps = firsts[lengths > offset]
        held[open_gaps + offset] = samples[open_gaps - 1]
    return held
