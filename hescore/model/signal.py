"""The regulation signal: evenly spaced samples between −1 (import) and 1 (export)."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from datetime import date, datetime, timezone
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd
import xxhash
from numpy.typing import ArrayLike

from hescore.errors import InputError
from hescore.model.windows import HOUR_S, MARKET_TIMEZONE, SignalStatistics, Windows, cut_windows
from hescore.support.arrays import Bools, Floats, read_only

SHORTEST_WINDOW_S = 1800

_LARGEST_OVERSHOOT = 1.5
_UNSCALED_BEYOND, _UNSCALED_SHARE = 1.05, 0.05
_SHORTEST_STEP_S = 0.1
_FAINTEST_PEAK, _LONGEST_ONE_SIDED_S = 0.05, 2 * HOUR_S
_USUAL_MARKERS = (999, 999.9, 9999, 9999.9, 99_999, 999_999, 32_767, 32_768, 65_535)
_cutting = threading.Lock()


@dataclass(frozen=True, eq=False)
class Signal:
    """A normalised regulation signal. Make one with `read_signal` or a ``from_`` method.

    ``values`` keeps every sample, with NaN for a missing one. A ``start`` without a time zone is
    PJM's wall clock, on which every day has 24 hours; with one, samples are in elapsed time.
    ``clipped`` counts overshoots cut to ±1, and ``notes`` tells the user what was assumed.
    """

    values: Floats = field(repr=False)
    step_s: float
    start: pd.Timestamp | None = None
    name: str = "signal"
    synthetic: bool = False
    clipped: int = 0
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not _SHORTEST_STEP_S <= self.step_s <= HOUR_S:
            raise InputError(
                f"The step must be from {_SHORTEST_STEP_S} to {HOUR_S} s, not {self.step_s}."
            )
        values = np.ascontiguousarray(self.values, dtype=np.float64)
        if values.ndim != 1 or values.size == 0:
            raise InputError(f"A signal is one column of samples; this has shape {values.shape}.")
        if np.fmax.reduce(values) > 1 or np.fmin.reduce(values) < -1:
            raise InputError("Samples lie beyond ±1. Signal.from_array clips or scales them.")
        object.__setattr__(self, "values", read_only(values))
        object.__setattr__(self, "step_s", float(self.step_s))

    @classmethod
    def from_array(
        cls,
        values: ArrayLike,
        step_s: float = 2.0,
        *,
        start: str | datetime | None = None,
        scale: float = 1.0,
        name: str = "signal",
    ) -> Self:
        """Make a signal from samples ``step_s`` seconds apart, each divided by ``scale``.

        Overshoots up to ±1.5 are clipped and counted. A rare value beyond that, or a marker such
        as −9999, is a missing sample, like NaN. A Series with times belongs in `from_series`.

        >>> signal = Signal.from_array([0.5, -1.02] * 1800, step_s=2)
        >>> len(signal.windows()), signal.clipped
        (2, 1800)
        """
        if not math.isfinite(scale) or scale == 0:
            raise InputError(f"The scale must be a number other than 0, not {scale}.")
        try:
            samples = np.ma.filled(np.ma.array(values, dtype=np.float64, copy=True), np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(f"A signal needs numbers: {error}.") from None
        if not isinstance(step_s, Real):
            raise InputError(f"step_s is a number of seconds, such as 2, not {step_s!r}.")
        first = None if start is None else checked_start(start)
        if isinstance(values, pd.Series):
            indexed = _start_of(values.index, step_s)
            first = indexed if first is None else first
        if scale != 1:
            samples /= scale
        try:
            clipped, notes = clean_samples(samples, step_s, scale)
        except InputError as error:
            raise InputError(str(error).replace("--scale ", "scale=")) from None
        return cls(samples, step_s, first, name, clipped=clipped, notes=notes)

    @classmethod
    def from_series(
        cls,
        series: "pd.Series[Any]",
        step_s: float | None = None,
        *,
        scale: float = 1.0,
        timezone: str = MARKET_TIMEZONE,
    ) -> "Signal":
        """Make a signal from a pandas Series, by the same rules as a file.

        An index of timestamps, time spans, or Unix or elapsed seconds gives the step and the gaps.
        With one that counts rows, the samples are ``step_s`` seconds apart, 2 by default.
        ``timezone`` is that of timestamps without one, and of the hours of the day in results.

        >>> times = pd.date_range("2020-07-16 08:30", periods=2700, freq="4s")
        >>> Signal.from_series(pd.Series(0.5, times)).windows().label(0)
        '2020-07-16 09:00'
        """
        from hescore.io.series import series_signal  # the readers build on this module

        return series_signal(series, step_s, scale, timezone)

    def windows(self, window_s: int = HOUR_S) -> Windows:
        """The signal cut into clock windows. Raises `InputError` if none is usable."""
        if not isinstance(window_s, Real) or not 1 <= window_s < math.inf:
            raise InputError(f"window_s must be 1 second or more, such as 3600, not {window_s!r}.")
        with _cutting:
            cuts: dict[int, Windows] = self.__dict__.setdefault("_cuts", {})
            if window_s not in cuts:
                cuts[window_s] = cut_windows(self.values, self.step_s, self.start, window_s)
        if len(cuts[window_s]) == 0:
            raise InputError(self._why_unusable(cuts[window_s]))
        return cuts[window_s]

    def statistics(self) -> SignalStatistics:
        """W, W∞ and mileage of each usable hour."""
        return self.windows().statistics

    @property
    def label(self) -> str:
        """The name to show, which says so if the signal is synthetic."""
        return labelled(self.name, self.synthetic)

    @property
    def summary(self) -> str:
        """The usable hours and their dates, in words."""
        windows = self.windows()
        dates = (
            "" if self.start is None else f", {windows.label(0)[:10]} to {windows.label(-1)[:10]}"
        )
        return f"{len(windows):,} hours at {self.step_s:g} s{dates}"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the samples and their times, whatever the signal is called."""
        digest = xxhash.xxh3_128(self.values.data)
        zone = None if self.start is None else self.start.tz
        digest.update(f"{self.step_s!r} {self.start} {zone}".encode())
        return digest.hexdigest()

    def __getstate__(self) -> dict[str, Any]:
        # Workers get the samples alone, and cut their own windows.
        return {f.name: getattr(self, f.name) for f in fields(self)}

    def _why_unusable(self, windows: Windows) -> str:
        minutes, needed = len(self.values) * self.step_s / 60, windows.window_s // 60
        if minutes < needed:
            return (
                f"“{self.name}” lasts {minutes:.3g} minutes at a step of {self.step_s:g} s, which "
                f"is shorter than one {needed}-minute window. Give a longer signal, or check "
                "the step."
            )
        reasons = pd.Series(windows.dropped_reasons).value_counts()
        counted = ", ".join(f"{count} × {reason}" for reason, count in reasons.items())
        causes = "".join(f" {note}" for note in self.notes if "as missing" in note)
        return (
            f"“{self.name}” has no usable {needed}-minute window ({counted}). Give a signal that "
            f"covers at least one whole clock window without a gap.{causes}"
        )


def labelled(name: str, synthetic: bool) -> str:
    """A dataset's name, with the word synthetic if it needs it."""
    return f"{name} (synthetic)" if synthetic and "synthetic" not in name.lower() else name


def checked_start(start: object) -> pd.Timestamp:
    """A user's time. One in UTC, or with a bare offset, is put in the market's zone."""
    try:
        time = pd.Timestamp(start) if isinstance(start, str | date | np.datetime64) else pd.NaT
    except ValueError:
        time = pd.NaT
    if not isinstance(time, pd.Timestamp):
        raise InputError(f"start must be a time such as '2020-07-16 13:00', not {start!r}.")
    bare = isinstance(time.tz, timezone) or str(time.tz) == "UTC"
    return time.tz_convert(MARKET_TIMEZONE) if bare else time


def _start_of(index: "pd.Index[Any]", step_s: float) -> pd.Timestamp | None:
    """Where an index of times starts. One that says more than a start and this step is refused."""
    if not isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex) or len(index) == 0:
        return None
    if not np.allclose(pd.TimedeltaIndex(index.diff()[1:]).total_seconds(), step_s):
        raise InputError(
            f"The Series has times that are not {step_s:g} s apart throughout. Use "
            "Signal.from_series, which takes the step and the gaps from them."
        )
    if isinstance(index, pd.TimedeltaIndex):
        return None
    return index[0].tz_convert(MARKET_TIMEZONE) if index.tz else index[0]


def clean_samples(
    samples: Floats, step_s: float, scale: float = 1.0
) -> tuple[int, tuple[str, ...]]:
    """Apply the rules for dirty signals in place. Returns the count clipped, and notes.

    ``samples`` have been divided by ``scale`` already; it only goes into the advice.
    """
    beyond = (samples > 1) | (samples < -1)
    sizes = np.abs(samples[beyond])
    present = samples.size - int(np.count_nonzero(np.isnan(samples)))
    notes = []
    if np.count_nonzero(sizes > _UNSCALED_BEYOND) > _UNSCALED_SHARE * present:
        # With nothing but zeros beside them, the large values are the signal itself.
        unmarked = sizes[~_are_markers(sizes, abs(scale))]
        if len(unmarked) == 0 and not np.any(np.abs(samples[~beyond]) > 0):
            unmarked = sizes
        marked = len(sizes) - len(unmarked)
        _refuse_unscaled(unmarked, present - marked, abs(scale))
        notes.append(
            f"{marked / present:.0%} of the samples are a marker for no data, such as "
            f"±{sizes.max() * abs(scale):g}, and are taken as missing."
        )
    wild = sizes > _LARGEST_OVERSHOOT
    samples[beyond] = np.where(wild, np.nan, np.sign(samples[beyond]))
    if lost := int(np.count_nonzero(wild)):
        notes.append(f"Samples beyond ±{_LARGEST_OVERSHOOT}, taken as missing: {lost:,}.")
    return len(sizes) - lost, (*notes, *_doubts(samples, (present - lost) * step_s))


def _are_markers(sizes: Floats, scale: float) -> Bools:
    """Which sizes stand for no data: the usual codes, and up to three far above all others."""
    distinct = np.unique(sizes)
    usual = np.isclose(distinct[:, None] * scale, _USUAL_MARKERS, rtol=1e-7).any(axis=1)
    largest = np.r_[1.0, distinct][-4:]
    apart = largest[1:][(largest[1:] > 10 * largest[:-1]) & (largest[1:] * scale >= 99)]
    markers = distinct[usual & (distinct > _LARGEST_OVERSHOOT)]
    return np.asarray(np.isin(sizes, markers) | (sizes >= apart.min(initial=np.inf)))


def _refuse_unscaled(sizes: Floats, present: int, scale: float) -> None:
    suspect = np.count_nonzero(sizes > _UNSCALED_BEYOND)
    if suspect > _UNSCALED_SHARE * present:
        peak = float(np.quantile(sizes, 0.99, method="lower")) * scale
        if math.isclose(rounded := float(f"{peak:.2g}"), peak, rel_tol=1e-3):
            peak = rounded  # 100, rather than 99.99
        raise InputError(
            f"{suspect / present:.0%} of the samples lie beyond ±{_UNSCALED_BEYOND}, so the signal "
            f"is probably in MW or percent. Give the value that stands for a full signal as the "
            f"scale; its peaks suggest --scale {peak:.4g}."
        )


def _doubts(samples: Floats, duration_s: float) -> Iterator[str]:
    """What makes samples unlike a regulation signal. A constant is taken to be meant."""
    low, high = (f.reduce(samples, axis=None, initial=np.nan) for f in (np.fmin, np.fmax))
    if not low < high:
        return
    if (peak := max(-low, high)) < _FAINTEST_PEAK:
        yield (
            f"The signal never goes beyond ±{peak:.2g}, where a full signal is ±1. Check the "
            "scale and the column."
        )
    if (low >= 0 or high <= 0) and duration_s >= _LONGEST_ONE_SIDED_S:
        yield (
            f"The signal is never {'negative' if low >= 0 else 'positive'} in "
            f"{duration_s / HOUR_S:,.0f} hours, though regulation swings both ways. If its "
            "neutral point is not 0, shift it to run from −1 to 1."
        )
