"""Cutting a signal into the windows that are scored, and the paper's statistics of each window."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hescore.model.typical_days import balanced_days
from hescore.support.arrays import Bools, Floats, Ints, joined_ranges, read_only, true_stretches
from hescore.support.displayed import Displayed

MARKET_TIMEZONE = "America/New_York"
HOUR_S = 3600
LONGEST_HELD_GAP_S = 10.0
SHORTEST_BREAK_DAYS = 7
_NO_DATA, _PARTIAL = "no data", "partial window"
_BLOCK = 256  # windows handled at a time, so that no temporary array is as large as the signal


@dataclass(frozen=True, eq=False)
class Windows:
    """A signal cut into the clock windows that are scored, as `Signal.windows` returns it.

    A gap of up to 10 s is filled with the sample before it. A window is dropped if it has a longer
    gap, is all zero, or is only partly covered by the signal. ``len(windows)`` counts the usable
    windows.

    Attributes
    ----------
    values : ndarray of shape (windows, steps)
        The samples of each usable window. A window of several hours follows the local clock, so it
        is shorter or longer when the clock changes. Shorter windows are padded with zeros.
    step_s : float
        The time between samples, in seconds.
    window_s : int
        The usual length of a window, in seconds.
    slots : ndarray of int
        The number of each usable window among all windows, including the dropped ones.
    origin : pandas.Timestamp or None
        The start of slot 0, or None for a signal without dates.
    dropped_slots : ndarray of int
        The numbers of the dropped windows.
    dropped_reasons : tuple of str
        Why each of the dropped windows was dropped.
    steps : ndarray of int
        The number of samples in each usable window, without the padding.
    unrecorded : int
        The number of windows in breaks between recordings. A break is a week or more with no data
        at all, and its windows do not count as dropped.

    Examples
    --------
    >>> from hescore import Signal
    >>> windows = Signal.from_array([0.5] * 10, step_s=900, start="2020-07-16 08:00").windows()
    >>> len(windows), windows.label(1), windows.dropped_reasons
    (2, '2020-07-16 09:00', ('partial window',))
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

    def __getstate__(self) -> dict[str, object]:
        # Samples and repetitions that are kept for speed can be made again.
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @property
    def hours(self) -> float:
        """The total length of the usable windows, in hours."""
        return float(self.hours_each.sum())

    @cached_property
    def hours_each(self) -> Floats:
        """The length of each window, in hours."""
        if self.window_s <= HOUR_S:
            return read_only(np.full(len(self), self.window_s / HOUR_S))
        lengths = self._times(self.slots + 1) - self.starts
        return read_only(np.asarray(lengths.total_seconds() / HOUR_S))

    @property
    def break_days(self) -> float:
        """The total length of the breaks between recordings, in days."""
        return self.unrecorded * self.window_s / (24 * HOUR_S)

    @property
    def noun(self) -> str:
        """The word for one window in messages, such as "hour" or "block"."""
        return window_noun(self.window_s)

    def with_past(self, rows: slice, steps: int) -> Floats:
        """Return some windows, each preceded by the last ``steps`` samples of the window before.

        Where the window before was dropped or does not exist, those samples are zeros.
        """
        chosen = np.arange(len(self))[rows]
        adjoins = (chosen > 0) & (self.slots[chosen] - self.slots[chosen - 1] == 1)
        before = chosen[:, None] - 1
        columns = self.steps[before] - steps + np.arange(steps)
        past = np.where(adjoins[:, None] & (columns >= 0), self.values[before, columns.clip(0)], 0)
        return np.hstack([past, self.values[rows]])

    @cached_property
    def starts(self) -> pd.DatetimeIndex:
        """The start of each window. A signal without dates starts on 1 January 1970."""
        return self._times(self.slots)

    @cached_property
    def utc_starts(self) -> pd.DatetimeIndex:
        """The start of each window in UTC.

        A wall-clock hour that a clock change repeats is taken as the first of the two. One that it
        skips has no time in UTC, so it takes the time of the hour before.
        """
        starts = self.starts
        if starts.tz is None:
            first = np.ones(len(starts), dtype=bool)
            starts = starts.tz_localize(MARKET_TIMEZONE, first, pd.Timedelta(hours=-1))
        return starts.tz_convert("UTC")

    def every_nth_day(self, n: int, *, balanced: bool = False) -> "Windows":
        """Return the windows of one day out of every ``n``, for a quick approximation.

        The first day of each ``n`` is kept. With ``balanced``, the days are instead chosen so that
        they are as demanding for a plant as the whole signal.
        """
        samples: dict[tuple[int, bool], Windows] = self.__dict__.setdefault("_samples", {})
        if n > 1 and (n, balanced) not in samples:
            kept = self.days % n == 0
            if balanced:
                stats = self.statistics
                sizes = stats.mean_abs, stats.drift, np.abs(stats.energy)
                traits = np.array([stats.energy, stats.mileage, *sizes, *np.square(sizes)])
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
        """Return the start of a window as text, such as "2020-07-16 09:00" or "day 1, 09:00"."""
        return self.labels(np.array([window]))[0]

    def labels(self, windows: Ints) -> list[str]:
        """Return the starts of several windows as text. Each ends in the time of day, as HH:MM."""
        return self._labels(self.slots[windows])

    def dropped_frame(self) -> pd.DataFrame:
        """Return a DataFrame with the ``start`` and the ``reason`` of each dropped window."""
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
        """The sum of |r| over each window."""
        return np.asarray(self.statistics.mean_abs * self.steps)

    @cached_property
    def requests(self) -> Floats:
        """The sums of |r| over each window's export samples (row 0) and import samples (row 1)."""
        blocks = (self.values[first : first + _BLOCK] for first in range(0, len(self), _BLOCK))
        return np.hstack([[b.clip(0).sum(axis=1), -b.clip(None, 0).sum(axis=1)] for b in blocks])

    @cached_property
    def statistics(self) -> "SignalStatistics":
        """The net energy, drift, mileage and mean |r| of each window."""
        columns = np.empty((4, len(self)))
        for first in range(0, len(self), _BLOCK):
            block = self.values[first : first + _BLOCK]
            steps = self.steps[first : first + _BLOCK]
            # The jump from a short window's last sample to its padding is not mileage.
            last_samples = block[np.arange(len(block)), steps - 1]
            into_padding = np.where(steps < block.shape[1], np.abs(last_samples), 0.0)
            energy = np.cumsum(block, axis=1) * (self.step_s / HOUR_S)
            columns[:, first : first + _BLOCK] = (
                energy[:, -1],
                np.abs(energy).max(axis=1),
                np.abs(np.diff(block, axis=1)).sum(axis=1) - into_padding,
                np.abs(block).sum(axis=1) / steps,
            )
        return SignalStatistics(*read_only(columns))


@dataclass(frozen=True, eq=False)
class SignalStatistics(Displayed):
    """The paper's statistics of a signal r (Section V-A), with one value for each usable window.

    Attributes
    ----------
    energy : ndarray
        W = Σ r·Δt, the net energy that the window asks for, in MWh per MW of bid.
    drift : ndarray
        W∞, the largest absolute running total of r·Δt in the window, in MWh per MW of bid.
    mileage : ndarray
        M, the sum of the absolute changes of r from one sample to the next.
    mean_abs : ndarray
        The mean of |r|, from 0 to 1.

    Examples
    --------
    >>> from hescore import Signal
    >>> Signal.from_array([1, 1, -0.5, -1], step_s=900).statistics().to_frame().iloc[0].to_dict()
    {'energy': 0.125, 'drift': 0.5, 'mileage': 2.0, 'mean_abs': 0.875}
    """

    energy: Floats
    drift: Floats
    mileage: Floats
    mean_abs: Floats

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each window and a column for each statistic."""
        return pd.DataFrame(asdict(self)).rename_axis("window")


def cut_windows(
    samples: Floats, step_s: float, start: pd.Timestamp | None, window_s: int
) -> Windows:
    """Cut samples (NaN where missing) at the clock times that are multiples of ``window_s``.

    If the step does not divide the window, each window takes the whole steps that fit.
    """
    origin, edges_s = _edges(start, (len(samples) - 1) * step_s, window_s)
    lengths = np.floor(np.diff(edges_s).round() / step_s + 1e-9).astype(np.int64).clip(1)
    firsts = np.ceil(edges_s[:-1] / step_s - 1e-6).astype(np.int64)
    places, fills = short_gaps(samples, step_s)

    def filled(first: int, length: int) -> Floats:
        """Return a window with its short gaps filled. Filling the whole signal would copy it."""
        window = samples[first : first + length]
        low, high = places.searchsorted([first, first + length])
        if low < high:
            window = window.copy()
            window[places[low:high] - first] = fills[low:high]
        return window

    def fault_of(first: int, length: int) -> str:
        whole = first >= 0 and first + length <= len(samples)
        return _fault(filled(first, length), first == 0) if whole else _PARTIAL

    # Most windows are whole, have no gap and start with a sample other than 0. One vectorised pass
    # finds them, and only the other windows are checked one by one.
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
            row[:count] = filled(first, count)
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


def first_samples(windows: Windows, start: pd.Timestamp | None) -> Ints:
    """Return the index of each window's first sample, in the signal that begins at ``start``."""
    elapsed_s = (windows.starts - (start or pd.Timestamp(0))).total_seconds().to_numpy()
    return np.asarray(np.ceil(elapsed_s / windows.step_s - 1e-6), dtype=np.int64)


def window_noun(window_s: int) -> str:
    """Return the word for a window of this length."""
    return {HOUR_S: "hour", HOUR_S // 2: "half-hour", HOUR_S // 4: "quarter-hour"}.get(
        window_s, "block"
    )


def window_around(time: pd.Timestamp, window_s: int) -> tuple[pd.Timestamp, float]:
    """Return the start of the clock window that holds a time, and its length in seconds."""
    *_, start_s, end_s = _edges(time, 0.0, window_s)[1].tolist()
    return time + pd.Timedelta(seconds=start_s), end_s - start_s


def _edges(
    start: pd.Timestamp | None, last_s: float, window_s: int
) -> tuple[pd.Timestamp | None, Floats]:
    """Return the first window's start, and all windows' edges in seconds from the first sample."""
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
    """Return why a window cannot be scored, or "" if it can."""
    peak = np.abs(window).max()
    if np.isnan(peak):
        if np.isnan(window).all():
            return _NO_DATA
        if is_first and np.isnan(window[0]):
            return _PARTIAL
        return f"gap longer than {LONGEST_HELD_GAP_S:g} s"
    return "" if peak > 0 else "all zero"


def _in_breaks(faults: list[str], window_s: int) -> Bools:
    """Mark the windows that lie in a long stretch with no data, between stretches with data."""
    empty = np.array([fault == _NO_DATA for fault in faults])
    in_breaks = np.zeros(len(faults), dtype=bool)
    for first, end in true_stretches(empty):
        long = (end - first) * window_s >= SHORTEST_BREAK_DAYS * 24 * HOUR_S
        in_breaks[first:end] = long and first > 0 and end < len(faults)
    return in_breaks


def short_gaps(samples: Floats, step_s: float) -> tuple[Ints, Floats]:
    """Return the ascending positions of samples in short gaps, and the value that fills each."""
    if not np.isnan(samples.sum()):  # a quick test that needs no mask as long as the signal
        return np.empty(0, dtype=np.int64), np.empty(0)
    firsts, ends = true_stretches(np.isnan(samples)).T
    lengths = ends - firsts
    short = (lengths * step_s <= LONGEST_HELD_GAP_S + 1e-9) & (firsts > 0)
    firsts, lengths = firsts[short], lengths[short]
    gaps, places = joined_ranges(firsts, lengths)
    return places, samples[firsts - 1][gaps]
