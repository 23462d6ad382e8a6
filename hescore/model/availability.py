"""Hourly availability of the generator or the load, such as PV, wind or a process schedule."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import xxhash

from hescore.errors import InputError
from hescore.model.signal import checked_start, labelled
from hescore.model.windows import Windows
from hescore.support.arrays import Floats, read_only

_DAY, _YEAR = 24, 8760


@dataclass(frozen=True, eq=False)
class Profile:
    """The share of an asset's rating that is available in each hour, from 0 to 1.

    With a ``start``, which needs a time zone, the hours are matched to the signal by time, and
    NaN marks one that is missing. A Series brings its own. Without, 24 or 8,760 values repeat by
    local day or year.

    >>> Profile([0] * 6 + [1] * 12 + [0] * 6, name="daylight").summary
    'a repeating day, 50% available on average'
    """

    values: Floats = field(repr=False)
    start: pd.Timestamp | None = None
    name: str = "profile"
    synthetic: bool = False
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.start, pd.Timestamp | None):
            object.__setattr__(self, "start", checked_start(self.start))
        if isinstance(index := getattr(self.values, "index", None), pd.DatetimeIndex):
            object.__setattr__(self, "start", self._start_of(index))
        try:
            values = np.array(self.values, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError("An availability profile is a list of numbers.") from None
        if values.ndim != 1 or np.isnan(values).all():
            raise InputError(f"“{self.name}” must be one column of hourly availability.")
        if np.nanmin(values) < 0 or np.nanmax(values) > 1:
            raise InputError(
                f"“{self.name}” runs from {np.nanmin(values):g} to {np.nanmax(values):g}, but "
                "availability is a share of the rating, from 0 to 1. If it is in MW or percent, "
                "divide it by the rating, or by 100."
            )
        if self.start is None and (len(values) not in (_DAY, _YEAR) or np.isnan(values).any()):
            raise InputError(
                f"“{self.name}” has {np.count_nonzero(~np.isnan(values)):,} values and no times. "
                "Give 24 values for a repeating day, 8,760 for a year, or a column of times."
            )
        if self.start is not None and (
            self.start.tz is None or self.start.minute or self.start.second
        ):
            raise InputError(f"“{self.name}” must start on the hour, at a time with a time zone.")
        object.__setattr__(self, "values", read_only(values))

    def _start_of(self, index: pd.DatetimeIndex) -> pd.Timestamp:
        hourly = len(index) and (index.diff()[1:] == pd.Timedelta(hours=1)).all()
        if not hourly or index.tz is None or self.start not in (None, index[0]):
            raise InputError(
                "A Series must have every hour, a time zone and no other start. Use tz_localize "
                "and resample('h').mean(), or to_numpy() for a day or a year that repeats."
            )
        return index[0]

    @property
    def label(self) -> str:
        """The name to show, which says so if the profile is synthetic."""
        return labelled(self.name, self.synthetic)

    @property
    def summary(self) -> str:
        """What it covers, in words."""
        span = f"a repeating {'day' if len(self.values) == _DAY else 'year'}"
        if self.start is not None:
            span = f"{len(self.values):,} hours from {self.start:%Y-%m-%d}"
        return f"{span}, {np.nanmean(self.values):.0%} available on average"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the values and their times."""
        start = None if self.start is None else self.start.timestamp()
        return xxhash.xxh3_128_hexdigest(f"profile {start}".encode() + self.values.tobytes())

    def shares(self, windows: Windows) -> Floats:
        """The availability in each window."""
        if self.start is None:
            starts = windows.starts
            # 29 February repeats the 28th.
            day = np.asarray(
                starts.day_of_year - 1 - (starts.is_leap_year & (starts.day_of_year > 59))
            )
            return np.asarray(self.values[(day * _DAY + windows.hours_of_day) % len(self.values)])
        cure = "or give 24 or 8,760 values without times, which repeat."
        if windows.origin is None:
            raise InputError(
                f"“{self.name}” has times, but the signal has none. Date the signal, {cure}"
            )
        hours = np.asarray((windows.utc_starts - self.start) // pd.Timedelta(hours=1))
        inside = (hours >= 0) & (hours < len(self.values))
        shares = np.where(inside, self.values[np.where(inside, hours, 0)], np.nan)
        if (missing := np.flatnonzero(np.isnan(shares))).size:
            raise InputError(
                f"“{self.name}” ({self.summary}) lacks {len(missing):,} of the signal's windows, "
                f"the first at {windows.label(missing[0])}. Extend it, shorten the signal, {cure}"
            )
        return shares
