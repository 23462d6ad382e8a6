"""What a plant follows: a regulation signal from −1 (import) to 1 (export), or grid frequency."""

import math
import re
import threading
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime, timezone, tzinfo
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd
import xxhash
from numpy.typing import ArrayLike

from hescore.clocks.sampling_options import Sampling
from hescore.errors import InputError
from hescore.model import frequency
from hescore.model.cleaning import clean_samples
from hescore.model.windows import HOUR_S, MARKET_TIMEZONE, SignalStatistics, Windows, cut_windows
from hescore.support.arrays import Floats, read_only
from hescore.support.displayed import Displayed, names_its_signal
from hescore.support.flags import naming_keywords_of
from hescore.support.name_matching import says_synthetic

if TYPE_CHECKING:
    from hescore.clocks.joining import Recording

Quantity = Literal["regulation", "frequency"]

SHORTEST_WINDOW_S = 1800

_SHORTEST_STEP_S = 0.1
_cutting = threading.Lock()


@dataclass(frozen=True, eq=False)
class Signal(Displayed):
    """A normalised regulation signal. Make one with `read_signal` or a ``from_`` method.

    ``values`` keeps every sample, with NaN for a missing one. A ``start`` without a time zone is
    PJM's wall clock, on which every day has 24 hours; with one, samples are in elapsed time.
    ``clipped`` counts overshoots cut to ±1, and ``notes`` tells the user what was assumed.

    Where the ``quantity`` is "frequency", ``values`` are f − 50 Hz, and a market turns them into r.
    """

    values: Floats = field(repr=False)
    step_s: float
    start: pd.Timestamp | None = None
    name: str = "signal"
    synthetic: bool = False
    clipped: int = 0
    notes: tuple[str, ...] = ()
    quantity: Quantity = "regulation"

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
        unit: str = "auto",
    ) -> Self:
        """Make a signal from samples ``step_s`` seconds apart, each divided by ``scale``.

        Overshoots up to ±1.5 are clipped and counted. A rare value beyond that, or a marker such
        as −9999, is a missing sample, like NaN. A Series with times belongs in `from_series`.
        Grid frequency is known by its values. For its deviation, ``unit`` is "hz" or "mhz".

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
        told: list[str] = []
        called = str(values.name or name) if isinstance(values, pd.Series) else name
        try:
            quantity = _quantity_of(samples, called, unit, scale, told)
            clipped, notes = _tidy(samples, quantity, step_s, scale, told)
        except InputError as error:
            raise InputError(_in_python(str(error))) from None
        notes = tuple(map(_in_python, notes))
        return cls(samples, step_s, first, name, clipped=clipped, notes=notes, quantity=quantity)

    @classmethod
    @naming_keywords_of(Sampling)
    def from_series(
        cls,
        series: "pd.Series[Any]",
        step_s: float | None = None,
        *,
        scale: float = 1.0,
        timezone: str | None = None,
        unit: str = "auto",
    ) -> "Signal":
        """Make a signal from a pandas Series, by the same rules as a file.

        An index of timestamps, time spans, or Unix or elapsed seconds gives the step and the gaps.
        With one that counts rows, the samples are ``step_s`` seconds apart, 2 by default.
        ``timezone`` is that of timestamps without one, and of the hours of the day in results:
        by default New York's, and Berlin's for grid frequency. ``unit`` is as in `from_array`.

        >>> times = pd.date_range("2020-07-16 08:30", periods=2700, freq="4s")
        >>> Signal.from_series(pd.Series(0.5, times)).windows().label(0)
        '2020-07-16 09:00'
        """
        from hescore.clocks.series import series_recording  # Arrow is slow to import

        zone = str(timezone) if isinstance(timezone, tzinfo) else timezone
        options = Sampling(step_s=step_s, scale=scale, timezone=zone or "")
        samples, notes = np.empty(0), list[str]()
        with suppress(AttributeError, TypeError, ValueError):  # the recording says what is wrong
            samples = series.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
        quantity: Quantity = "regulation"
        if samples.ndim == 1 and samples.size:
            quantity = _quantity_of(samples, str(series.name or "signal"), unit, scale, notes)
        if quantity == "frequency":
            series = pd.Series(samples, series.index, name=series.name, copy=False)
            options = replace(options, usual_zone=frequency.CONTINENTAL_ZONE)
        recording = series_recording(series, options)
        notes = [*map(_in_python, notes), *recording.notes]
        return recorded_signal(replace(recording, notes=tuple(notes)), quantity, options.scale)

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

    @names_its_signal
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
        if self.quantity != "regulation":  # which has none, so that stored signals keep their ids
            digest.update(self.quantity.encode())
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


def recorded_signal(
    recording: "Recording", quantity: Quantity, scale: float = 1.0, imports: bool = False
) -> Signal:
    """Scale and clean a recording in place. One of frequency holds f − 50 Hz already.

    With ``imports``, positive samples of a regulation signal ask for import.
    """
    values, step_s, name = recording.values, recording.step_s, recording.name
    if imports and quantity == "regulation":
        np.subtract(0.0, values, out=values)
    clipped, notes = _tidy(values, quantity, step_s, scale, list(recording.notes))
    synthetic = says_synthetic(name)
    return Signal(values, step_s, recording.start, name, synthetic, clipped, notes, quantity)


def _quantity_of(samples: Floats, name: str, unit: str, scale: float, notes: list[str]) -> Quantity:
    """What samples in memory are. Frequency is turned into f − 50 Hz on the way."""
    found = samples.ndim == 1 and frequency.as_deviation(
        samples, f"“{name}”", notes, name=name, unit=unit, scale=scale
    )
    return "frequency" if found else "regulation"


def _tidy(
    samples: Floats, quantity: Quantity, step_s: float, scale: float, notes: list[str]
) -> tuple[int, tuple[str, ...]]:
    """Bring samples within ±1 in place. Returns the count clipped, and all notes."""
    if quantity == "frequency":
        clipped = int(np.count_nonzero(samples > 1) + np.count_nonzero(samples < -1))
        np.clip(samples, -1, 1, out=samples)
        return clipped, (*notes, *frequency.doubts(samples, step_s, tuple(notes)))
    if scale != 1:
        with np.errstate(over="ignore"):
            samples /= scale
    clipped, told = clean_samples(samples, step_s, scale)
    return clipped, (*notes, *told)


def _in_python(message: str) -> str:
    """A message that names arguments rather than options. Samples in memory have no ``sign``."""
    message = message.replace("set --sign to import", "negate them")
    message = message.replace("--column and ", "").replace("--market fcr", 'market="fcr"')
    message = re.sub(r"--scale (?=\d)", "scale=", message)
    return re.sub(r"--(scale|unit)\b", r"`\1`", message)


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
