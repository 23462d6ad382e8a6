"""The regulation signal: evenly spaced samples between −1 (import) and 1 (export)."""

import math
import threading
from dataclasses import dataclass, field, fields
from datetime import datetime
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import xxhash
from numpy.typing import ArrayLike

from hescore.errors import InputError
from hescore.support.arrays import Floats, read_only
from hescore.windows import HOUR_S, MARKET_TIMEZONE, SignalStatistics, Windows, cut_windows

SHORTEST_WINDOW_S = 1800

_LARGEST_OVERSHOOT = 1.5
_UNSCALED_BEYOND, _UNSCALED_SHARE = 1.05, 0.05
_SHORTEST_STEP_S = 0.1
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

        Overshoots up to ±1.5 are clipped and counted. A rare value beyond that, such as −9999,
        is a missing sample, like NaN.

        >>> signal = Signal.from_array([0.5, -1.02] * 1800, step_s=2)
        >>> len(signal.windows()), signal.clipped
        (2, 1800)
        """
        if not math.isfinite(scale) or scale == 0:
            raise InputError(f"The scale must be a number other than 0, not {scale}.")
        try:
            samples = np.ma.filled(np.ma.array(values, dtype=np.float64, copy=True), np.nan)
            first = None if start is None else pd.Timestamp(start)
        except (TypeError, ValueError) as error:
            raise InputError(f"A signal needs numbers and a readable start: {error}.") from None
        if scale != 1:
            samples /= scale
        clipped, notes = clean_samples(samples, scale)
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

        An index of timestamps or time spans gives the step and the gaps. With any other index
        the samples are ``step_s`` seconds apart, 2 by default. ``timezone`` is that of
        timestamps without one, and of the hours of the day in results.

        >>> times = pd.date_range("2020-07-16 08:30", periods=2700, freq="4s")
        >>> Signal.from_series(pd.Series(0.5, times)).windows().label(0)
        '2020-07-16 09:00'
        """
        from hescore.io.series import series_signal  # the readers build on this module

        return series_signal(series, step_s, scale, timezone)

    def windows(self, window_s: int = HOUR_S) -> Windows:
        """The signal cut into clock windows. Raises `InputError` if none is usable."""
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
        return (
            f"“{self.name}” has no usable {needed}-minute window ({counted}). Give a signal that "
            "covers at least one whole clock window without a gap."
        )


def labelled(name: str, synthetic: bool) -> str:
    """A dataset's name, with the word synthetic if it needs it."""
    return f"{name} (synthetic)" if synthetic and "synthetic" not in name.lower() else name


def clean_samples(samples: Floats, scale: float = 1.0) -> tuple[int, tuple[str, ...]]:
    """Apply the rules for dirty signals in place. Returns the count clipped, and notes.

    ``samples`` have been divided by ``scale`` already; it only goes into the advice.
    """
    beyond = (samples > 1) | (samples < -1)
    sizes = np.abs(samples[beyond])
    present = samples.size - np.count_nonzero(np.isnan(samples))
    suspect = np.count_nonzero(sizes > _UNSCALED_BEYOND)
    if suspect > _UNSCALED_SHARE * present:
        peak = float(np.quantile(sizes, 0.99, method="lower")) * abs(scale)
        raise InputError(
            f"{suspect / present:.0%} of the samples lie beyond ±{_UNSCALED_BEYOND}, so the signal "
            f"is probably in MW or percent. Give the value that stands for a full signal as the "
            f"scale; its peaks suggest --scale {peak:.4g}."
        )
    wild = sizes > _LARGEST_OVERSHOOT
    samples[beyond] = np.where(wild, np.nan, np.sign(samples[beyond]))
    lost = int(np.count_nonzero(wild))
    note = f"Samples beyond ±{_LARGEST_OVERSHOOT}, taken as missing: {lost:,}."
    return len(sizes) - lost, (note,) if lost else ()
