"""The signal that a plant follows: regulation from −1 (import) to 1 (export), or grid frequency."""

import math
import re
import threading
from contextlib import suppress
from copy import copy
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
from hescore.support.displayed import Displayed, with_origin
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
    """A regulation signal, or a recording of grid frequency, sampled at a fixed step.

    Make one with `read_signal`, `Signal.from_array` or `Signal.from_series`, which scale and clean
    the samples. The constructor itself only checks them.

    Parameters
    ----------
    values : ndarray
        Every sample, with NaN for a missing one. A regulation signal runs from −1 (import the whole
        bid) to 1 (export the whole bid). Grid frequency is held as f − 50 Hz, in Hz.
    step_s : float
        The time between samples, from 0.1 to 3600 seconds.
    start : pandas.Timestamp, optional
        The time of the first sample. With a time zone, the samples are evenly spaced in elapsed
        time. Without one, they follow PJM's wall clock, on which every day has 24 hours.
    name : str, default "signal"
        The name shown in results and figures.
    synthetic : bool, default False
        Whether the signal is synthetic. Results then say so.
    clipped : int, default 0
        The number of samples that overshot and were clipped to ±1.
    notes : tuple of str, default ()
        What had to be assumed or repaired when the signal was read.
    quantity : {"regulation", "frequency"}, default "regulation"
        What the samples measure. A market turns frequency into a regulation signal by its own rule.

    Examples
    --------
    >>> Signal.from_array([0.5, -0.5] * 1800, step_s=2, start="2020-07-16").summary
    '2 hours at 2 s, 2020-07-16 to 2020-07-16'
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
        """Make a signal from evenly spaced samples.

        Samples that overshoot up to ±1.5 are clipped to ±1 and counted. A rare sample beyond that,
        or a marker for no data such as −9999, is treated as missing, like NaN.

        Parameters
        ----------
        values : array_like
            The samples. For a Series with uneven times or gaps, use `from_series`.
        step_s : float, default 2.0
            The time between samples, in seconds.
        start : str or datetime, optional
            The time of the first sample, such as "2020-07-16 13:00". By default the signal has no
            dates, unless ``values`` is a Series with timestamps.
        scale : float, default 1.0
            The value that stands for a full signal, such as 100 for percent. Every sample is
            divided by it.
        name : str, default "signal"
            The name shown in results and figures.
        unit : {"auto", "regulation", "hz", "mhz"}, default "auto"
            What the samples are. "auto" recognises grid frequency by its values near 50 Hz. For a
            deviation from 50 Hz, give "hz" or "mhz".

        Returns
        -------
        Signal
            The cleaned signal. Its ``notes`` say what was assumed.

        Raises
        ------
        InputError
            If the samples are not numbers, or so many lie beyond ±1 that the scale must be wrong.

        Examples
        --------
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
        unit_notes: list[str] = []
        column = str(values.name or name) if isinstance(values, pd.Series) else name
        try:
            quantity = _quantity_of(samples, column, unit, scale, unit_notes)
            clipped, notes = _tidy(samples, quantity, step_s, scale, unit_notes)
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
        """Make a signal from a pandas Series, by the same rules as `read_signal` uses for a file.

        Parameters
        ----------
        series : pandas.Series
            The samples. An index of timestamps, time spans, Unix seconds or elapsed seconds gives
            the step and the gaps.
        step_s : float, optional
            The time between samples, in seconds. By default it comes from the index, or is 2 s if
            the index only counts rows.
        scale : float, default 1.0
            The value that stands for a full signal. Every sample is divided by it.
        timezone : str, optional
            The time zone of timestamps that have none, and of the hours of the day in results. The
            default is America/New_York, or Europe/Berlin for grid frequency.
        unit : {"auto", "regulation", "hz", "mhz"}, default "auto"
            What the samples are, as in `from_array`.

        Returns
        -------
        Signal
            The cleaned signal, named after the Series. Its ``notes`` say what was assumed.

        Examples
        --------
        >>> times = pd.date_range("2020-07-16 08:30", periods=2700, freq="4s")
        >>> Signal.from_series(pd.Series(0.5, times)).windows().label(0)
        '2020-07-16 09:00'
        """
        from hescore.clocks.series import series_recording  # Arrow is slow to import

        zone = str(timezone) if isinstance(timezone, tzinfo) else timezone
        options = Sampling(step_s=step_s, scale=scale, timezone=zone or "")
        samples, notes = np.empty(0), list[str]()
        with suppress(AttributeError, TypeError, ValueError):  # series_recording reports these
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
        """Cut the signal into windows that start at round clock times.

        Parameters
        ----------
        window_s : int, default 3600
            The length of a window, in seconds.

        Returns
        -------
        Windows
            The usable windows, and the dropped ones with the reason for each.

        Raises
        ------
        InputError
            If no window is usable.
        """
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
        """Return the paper's `SignalStatistics` of each usable hour, such as W and W∞."""
        # A copy, so that the signal's own cached statistics do not refer back to the signal.
        return with_origin(copy(self.windows().statistics), self)

    @property
    def label(self) -> str:
        """The name to show, which says so if the signal is synthetic."""
        return labelled(self.name, self.synthetic)

    @property
    def summary(self) -> str:
        """The number of usable hours, the step and the dates, as text."""
        windows = self.windows()
        dates = (
            "" if self.start is None else f", {windows.label(0)[:10]} to {windows.label(-1)[:10]}"
        )
        return f"{len(windows):,} hours at {self.step_s:g} s{dates}"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the samples and their times. It does not depend on the signal's name."""
        digest = xxhash.xxh3_128(self.values.data)
        zone = None if self.start is None else self.start.tz
        digest.update(f"{self.step_s!r} {self.start} {zone}".encode())
        # "regulation" is left out of the hash, so that stored signals keep their ids.
        if self.quantity != "regulation":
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
    """Make a signal from a recording, whose samples are scaled and cleaned in place.

    A recording of frequency must already hold f − 50 Hz. With ``imports``, the positive samples of
    a regulation signal ask for import, so their sign is reversed.
    """
    values, step_s, name = recording.values, recording.step_s, recording.name
    if imports and quantity == "regulation":
        np.subtract(0.0, values, out=values)
    clipped, notes = _tidy(values, quantity, step_s, scale, list(recording.notes))
    synthetic = says_synthetic(name)
    return Signal(values, step_s, recording.start, name, synthetic, clipped, notes, quantity)


def _quantity_of(samples: Floats, name: str, unit: str, scale: float, notes: list[str]) -> Quantity:
    """Return what the samples measure. Frequency is converted to f − 50 Hz in place."""
    found = samples.ndim == 1 and frequency.as_deviation(
        samples, f"“{name}”", notes, name=name, unit=unit, scale=scale
    )
    return "frequency" if found else "regulation"


def _tidy(
    samples: Floats, quantity: Quantity, step_s: float, scale: float, notes: list[str]
) -> tuple[int, tuple[str, ...]]:
    """Bring samples within ±1 in place. Return the number clipped, and all the notes."""
    if quantity == "frequency":
        clipped = int(np.count_nonzero(samples > 1) + np.count_nonzero(samples < -1))
        np.clip(samples, -1, 1, out=samples)
        return clipped, (*notes, *frequency.doubts(samples, step_s, tuple(notes)))
    if scale != 1:
        with np.errstate(over="ignore"):
            samples /= scale
    clipped, cleaning_notes = clean_samples(samples, step_s, scale)
    return clipped, (*notes, *cleaning_notes)


def _in_python(message: str) -> str:
    """Reword a message to name Python arguments instead of command-line options.

    There is no ``sign`` argument for samples in memory, so the advice is to negate them.
    """
    message = message.replace("set --sign to import", "negate them")
    message = message.replace("--column and ", "").replace("--market fcr", 'market="fcr"')
    message = re.sub(r"--scale (?=\d)", "scale=", message)
    return re.sub(r"--(scale|unit)\b", r"`\1`", message)


def labelled(name: str, synthetic: bool) -> str:
    """Return a dataset's name, with "(synthetic)" added if it is synthetic and does not say so."""
    return f"{name} (synthetic)" if synthetic and "synthetic" not in name.lower() else name


def checked_start(start: object) -> pd.Timestamp:
    """Parse a user's start time. A time in UTC or with a bare offset moves to the market's zone."""
    try:
        time = pd.Timestamp(start) if isinstance(start, str | date | np.datetime64) else pd.NaT
    except ValueError:
        time = pd.NaT
    if not isinstance(time, pd.Timestamp):
        raise InputError(f"start must be a time such as '2020-07-16 13:00', not {start!r}.")
    bare = isinstance(time.tz, timezone) or str(time.tz) == "UTC"
    return time.tz_convert(MARKET_TIMEZONE) if bare else time


def _start_of(index: "pd.Index[Any]", step_s: float) -> pd.Timestamp | None:
    """Return the first timestamp of an index, if any. Refuse times that are not one step apart."""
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
