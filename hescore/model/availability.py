"""Hourly availability of the generator or the load, such as PV, wind or a process schedule."""

from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property

import numpy as np
import pandas as pd
import xxhash

from hescore.clocks.zones import clock_readings, instants_of, is_fixed, zone_of
from hescore.errors import InputError
from hescore.model.periods import Periods
from hescore.model.signal import checked_start, labelled
from hescore.model.windows import HOUR_S, MARKET_TIMEZONE, Windows
from hescore.support.arrays import Bools, Floats, Ints, read_only
from hescore.support.displayed import Displayed

FAINTEST_PEAK = 0.05  # below this, the scale is likely to be wrong

_DAY, _YEAR = 24, 8760
_HOUR = pd.Timedelta(hours=1)
_REPEAT = "or give 24 or 8,760 values without times, which repeat."


@dataclass(frozen=True, eq=False)
class Profile(Displayed):
    """The share of an asset's rating that is available in each hour, from 0 to 1.

    With a ``start``, which needs a time zone, the hours are matched to the signal by time, and
    NaN marks one that is missing. A Series brings its own. Days of another year repeat by their
    date. Without a start, 24 or 8,760 values repeat every day or year.

    ``timezone`` names the clock that the hours keep: for values that repeat, the signal's by
    default. With ``standard_time`` that clock has no daylight saving, as in a typical year; None
    leaves that open, so that it has none if dated hours run evenly through a change of the clock.
    ``follows_signal`` says that the zone of dated hours is a guess, and gives way to the signal's.

    >>> Profile([0] * 6 + [1] * 12 + [0] * 6, name="daylight").summary
    'a repeating day, 50% available on average'
    """

    values: Floats = field(repr=False)
    start: pd.Timestamp | None = None
    name: str = "profile"
    synthetic: bool = False
    notes: tuple[str, ...] = ()
    timezone: str = ""
    standard_time: bool | None = False
    follows_signal: bool = False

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
        try:
            zone_of(self.timezone or "UTC")
        except (KeyError, ValueError, OSError, TypeError):
            raise InputError(
                f"timezone must be a name such as Europe/Berlin or UTC-5, not {self.timezone!r}."
            ) from None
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
        if self.timezone:
            span += f" in {self.timezone}" + " standard time" * self._stays_behind
        elif self.standard_time:
            span += " in standard time"
        if self.start is not None:
            span = f"{len(self.values):,} hours from {self.start:%Y-%m-%d}"
        return f"{span}, {np.nanmean(self.values):.0%} available on average"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the values and their times."""
        start = None if self.start is None else self.start.timestamp()
        clock = self.timezone, self.standard_time, self.follows_signal
        # Links name a profile by this hash, so the reading that needs no word keeps it plain.
        plain = not self.standard_time and (not self.timezone or self._guesses_the_market)
        times = f"profile {start}" + f" {clock}" * (not plain)
        return xxhash.xxh3_128_hexdigest(times.encode() + self.values.tobytes())

    @property
    def _guesses_the_market(self) -> bool:
        """Whether nothing but the hours themselves spoke for the clock, which is the usual one."""
        guessed = self.follows_signal and self.timezone == MARKET_TIMEZONE
        return guessed and (
            self.standard_time is None or self._spans_change(zone_of(self.timezone))
        )

    def _spans_change(self, zone: tzinfo) -> bool:
        if self.start is None:
            return False
        readings = pd.date_range(self.start, periods=len(self.values), freq="h").tz_localize(None)
        offsets = instants_of(readings, zone).tz_convert(None) - readings
        return bool(offsets.min() != offsets.max())

    @property
    def _stays_behind(self) -> bool:
        return bool(self.standard_time) and not is_fixed(zone_of(self.timezone))

    def shares(self, windows: Windows | Periods) -> Floats:
        """The availability in each window: its lowest hour's, as an offer holds throughout."""
        periods = windows if isinstance(windows, Periods) else Periods.of(windows)
        hours, firsts = _hours_of(periods)
        shares = np.minimum.reduceat(self._hourly(hours)[0], firsts)
        if (missing := np.flatnonzero(np.isnan(shares))).size:
            first = pd.Timestamp(periods.start_s[missing[0]], unit="s", tz=periods.zone)
            raise InputError(
                f"“{self.name}” ({self.summary}) lacks {len(missing):,} of the signal's windows, "
                f"the first at {first:%Y-%m-%d %H:%M}. Extend it, shorten the signal, {_REPEAT}"
            )
        return np.asarray(shares)

    def caveats(self, windows: Windows | Periods) -> tuple[str, ...]:
        """What had to be assumed to lay the profile on these windows."""
        periods = windows if isinstance(windows, Periods) else Periods.of(windows)
        hours, firsts = _hours_of(periods)
        shares, moved = self._hourly(hours)
        said = {
            f"“{self.name}” is of another year, and repeats by calendar day.": moved,
            f"Each {periods.noun} has the availability of its lowest hour in “{self.name}”.": (
                np.minimum.reduceat(shares, firsts) < np.maximum.reduceat(shares, firsts)
            ).any(),
            f"“{self.name}” never exceeds {np.nanmax(self.values):.2g} of the rating. Check its "
            "scale.": np.nanmax(self.values) < FAINTEST_PEAK,
        }
        return tuple(words for words, holds in said.items() if holds)

    def on_clock(self, zone: str | tzinfo, year: int) -> "pd.Series[float]":
        """Each hour's share by its start on the clock of a signal in a zone.

        A day or a year that repeats is laid on ``year``.
        """
        first, count = pd.Timestamp(year, 1, 1, tz=zone), _YEAR
        if self.start is not None:  # with a day to spare, should the zone give way to the signal's
            first, count = self.start.tz_convert(zone) - _DAY * _HOUR, len(self.values) + 2 * _DAY
        times = pd.date_range(first, periods=count, freq="h", unit="s")
        start_s = times.tz_convert(None).to_numpy().astype(np.int64)
        shares = self._hourly(Periods(start_s, np.full(count, HOUR_S), zone))[0]
        return pd.Series(shares, times).dropna()

    def _hourly(self, hours: Periods) -> tuple[Floats, int]:
        """The availability at each start, or NaN, and how many are of another year."""
        instants = pd.DatetimeIndex(hours.start_s.astype("datetime64[s]"), tz="UTC")
        if self.start is None:
            return self._repeated(hours, instants), 0
        if hours.zone is None:
            raise InputError(
                f"“{self.name}” has times, but the signal has none. Date the signal, {_REPEAT}"
            )
        own, standard = zone_of(self.timezone or "UTC"), bool(self.standard_time)
        if self.follows_signal and str(hours.zone) != self.timezone:
            instants = self._moved_to_own_zone(instants, _zone(hours))
        shares, outside = self._dated(instants)
        last = self.start + pd.Timedelta(hours=len(self.values))
        years = np.arange(self.start.year - 1, last.year + 2)
        apart = np.unique(np.subtract.outer(years, np.unique(instants.year))).tolist()
        for shift in sorted(apart, key=abs):
            if (wanted := outside & np.isnan(shares)).any():
                then = clock_readings(instants[wanted], own, standard) + pd.DateOffset(years=shift)
                shares[wanted] = self._dated(instants_of(then, own, standard))[0]
        return shares, int(np.count_nonzero(outside & ~np.isnan(shares)))

    def _moved_to_own_zone(self, instants: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
        """When the profile's clock shows what another zone's shows at some instants."""
        standard = self._spans_change(zone) if self.standard_time is None else self.standard_time
        readings = clock_readings(instants, zone, standard)
        again = np.asarray(readings == clock_readings(instants - _HOUR, zone, standard))
        return instants_of(readings, zone_of(self.timezone), bool(self.standard_time), again)

    def _dated(self, instants: pd.DatetimeIndex) -> tuple[Floats, Bools]:
        """The values at some instants, and which of those lie outside the profile."""
        assert self.start is not None
        places = np.asarray((instants - self.start) // pd.Timedelta(hours=1))
        outside = (places < 0) | (places >= len(self.values))
        return np.where(outside, np.nan, self.values[np.where(outside, 0, places)]), outside

    def _repeated(self, hours: Periods, instants: pd.DatetimeIndex) -> Floats:
        if hours.zone is None:  # the signal starts at a midnight in the market's winter
            instants = instants_of(instants.tz_localize(None), _zone(hours), True)
        zone = zone_of(self.timezone) if self.timezone else _zone(hours)
        times = clock_readings(instants, zone, bool(self.standard_time) or hours.zone is None)
        # 29 February repeats the 28th.
        day = np.asarray(times.day_of_year - 1 - (times.is_leap_year & (times.day_of_year > 59)))
        hour = times.hour if self.timezone or self.standard_time else hours.hours_of_day
        return np.asarray(self.values[(day * _DAY + np.asarray(hour)) % len(self.values)])


def _zone(periods: Periods) -> tzinfo:
    zone = periods.zone or MARKET_TIMEZONE
    return zone_of(zone) if isinstance(zone, str) else zone


def _hours_of(periods: Periods) -> tuple[Periods, Ints]:
    """Each hour of each period, and the place of each period's first."""
    counts = -(-periods.length_s // HOUR_S)
    if (counts == 1).all():
        return periods, np.arange(len(periods))
    firsts = np.cumsum(counts) - counts
    later = np.arange(counts.sum()) - np.repeat(firsts, counts)
    start_s = np.repeat(periods.start_s, counts) + later * HOUR_S
    return Periods(start_s, np.full(len(start_s), HOUR_S), periods.zone), firsts
