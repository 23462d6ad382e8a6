"""Hourly availability of the generator or the load, such as PV, wind or a process schedule."""

from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property

import numpy as np
import pandas as pd
import xxhash

from hescore.clocks.zones import clock_readings, instants_of, is_fixed, zone_of
from hescore.errors import InputError
from hescore.model.periods import Periods, cut_at_hours, local_times, local_zone
from hescore.model.signal import checked_start, labelled
from hescore.model.windows import HOUR_S, MARKET_TIMEZONE, Windows
from hescore.support.arrays import Bools, Floats, Ints, read_only
from hescore.support.displayed import Displayed

FAINTEST_PEAK = 0.05  # a profile that never reaches this share probably has the wrong scale

_DAY, _YEAR = 24, 8760
_HOUR = pd.Timedelta(hours=1)
_REPEAT = "or give 24 or 8,760 values without times, which repeat."


@dataclass(frozen=True, eq=False)
class Profile(Displayed):
    """The share of an asset's rating that is available in each hour, such as a solar profile.

    Pass it as ``gen_profile`` or ``load_profile``. `read_profile` makes one from a file.

    Parameters
    ----------
    values : array_like or pandas.Series
        The availability in each hour, from 0 to 1. Without a ``start``, give 24 values that repeat
        every day or 8,760 that repeat every year. With a ``start``, NaN marks a missing hour. A
        Series with an hourly index in a time zone supplies its own ``start``.
    start : pandas.Timestamp or str, optional
        The start of the first hour, with a time zone. The hours are then matched to the signal by
        time. If the signal is from another year, they are matched by calendar day.
    name : str, default "profile"
        The name shown in results and figures.
    synthetic : bool, default False
        Whether the profile is synthetic. Results then say so.
    notes : tuple of str, default ()
        What had to be assumed or repaired when the profile was read.
    timezone : str, default ""
        The time zone whose clock the hours follow, such as "Europe/Berlin". Values that repeat
        follow the signal's clock by default.
    standard_time : bool or None, default False
        If True, that clock has no daylight saving time, as in a typical meteorological year. If
        None, standard time is assumed when dated hours run evenly through a clock change.
    follows_signal : bool, default False
        If True, the time zone of dated hours is only a guess, and the signal's is used instead.

    Examples
    --------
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
            raise InputError("An availability profile must be a list of numbers.") from None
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
        hourly = len(index) and (index.diff()[1:] == _HOUR).all()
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
        """The period that the profile covers and its mean availability, as text."""
        span = f"a repeating {'day' if len(self.values) == _DAY else 'year'}"
        if self.timezone:
            span += f" in {self.timezone}"
            if self.standard_time and not is_fixed(zone_of(self.timezone)):
                span += " standard time"
        elif self.standard_time:
            span += " in standard time"
        if self.start is not None:
            span = f"{len(self.values):,} hours from {self.start:%Y-%m-%d}"
        return f"{span}, {np.nanmean(self.values):.0%} available on average"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the values and their times."""
        start = None if self.start is None else self.start.timestamp()
        times = f"profile {start}"
        # Links name a profile by this hash. The default clock is left out, so that they still open.
        if self.standard_time or (self.timezone and not self._guesses_the_market):
            times += f" {(self.timezone, self.standard_time, self.follows_signal)}"
        return xxhash.xxh3_128_hexdigest(times.encode() + self.values.tobytes())

    @property
    def _guesses_the_market(self) -> bool:
        """Whether the clock is the default one, guessed from nothing but the hours themselves."""
        guessed = self.follows_signal and self.timezone == MARKET_TIMEZONE
        return guessed and (
            self.standard_time is None or self._spans_change(zone_of(self.timezone))
        )

    def _spans_change(self, zone: tzinfo) -> bool:
        """Return whether the dated hours run through a clock change of this zone."""
        if self.start is None:
            return False
        readings = pd.date_range(self.start, periods=len(self.values), freq="h").tz_localize(None)
        offsets = instants_of(readings, zone).tz_convert(None) - readings
        return bool(offsets.min() != offsets.max())

    def shares(self, windows: Windows | Periods) -> Floats:
        """Return the available share of the rating in each window, from 0 to 1.

        An offer must hold throughout a window, so a window of several hours takes its lowest hour.
        An `InputError` is raised if the profile has no value for some window.
        """
        periods = Periods.of(windows)
        hours, firsts = hours_of(periods)
        hourly, _ = self._hourly(hours)
        shares = np.minimum.reduceat(hourly, firsts)
        if (missing := np.flatnonzero(np.isnan(shares))).size:
            first = pd.Timestamp(periods.start_s[missing[0]], unit="s", tz=periods.zone)
            raise InputError(
                f"“{self.name}” ({self.summary}) lacks {len(missing):,} of the signal's windows, "
                f"the first at {first:%Y-%m-%d %H:%M}. Extend it, shorten the signal, {_REPEAT}"
            )
        return np.asarray(shares)

    def caveats(self, windows: Windows | Periods) -> tuple[str, ...]:
        """Return a sentence for each assumption needed to match the profile to these windows."""
        periods = Periods.of(windows)
        hours, firsts = hours_of(periods)
        shares, from_other_years = self._hourly(hours)
        name, caveats = f"“{self.name}”", []
        if from_other_years:
            caveats.append(f"{name} is from another year, so it is matched by calendar day.")
        if self.start is not None and hours.zone is None:
            caveats.append(f"The signal has no dates, so it is matched to {name} from 1 January.")
        if (np.minimum.reduceat(shares, firsts) < np.maximum.reduceat(shares, firsts)).any():
            caveats.append(
                f"Each {periods.noun} has the availability of its lowest hour in {name}."
            )
        if (peak := np.nanmax(self.values)) < FAINTEST_PEAK:
            caveats.append(f"{name} never exceeds {peak:.2g} of the rating. Check its scale.")
        return tuple(caveats)

    def on_clock(self, zone: str | tzinfo, year: int) -> "pd.Series[float]":
        """Return the hourly availability as a signal in ``zone`` would see it, indexed by time.

        A day or a year that repeats is laid over the given ``year``.
        """
        hours = self.own_hours(zone, year)
        return pd.Series(self._hourly(hours)[0], local_times(hours.start_s, zone)).dropna()

    def own_hours(self, zone: str | tzinfo, year: int) -> Periods:
        """Return the hours that the profile spans in ``zone``, or the ``year``'s if it repeats."""
        first, count = pd.Timestamp(year, 1, 1, tz=zone), _YEAR
        if self.start is not None:  # add a day at each end, in case the signal's zone moves it
            first, count = self.start - _DAY * _HOUR, len(self.values) + 2 * _DAY
        start_s = int(first.timestamp()) + HOUR_S * np.arange(count)
        return Periods(start_s, np.full(count, HOUR_S), zone)

    def _hourly(self, hours: Periods) -> tuple[Floats, int]:
        """Return each hour's availability or NaN, and how many were taken from another year."""
        places, borrowed = self.locate(hours)
        return np.where(places < 0, np.nan, self.values[places]), int(borrowed.sum())

    def locate(self, hours: Periods) -> tuple[Ints, Bools]:
        """Return each hour's position in ``values`` or −1, and which come from another year."""
        instants = local_times(hours.start_s, "UTC")
        if self.start is None:
            return self._repeated(hours, instants), np.zeros(len(hours), dtype=bool)
        if hours.zone is None:
            return self._from_new_year(hours), np.zeros(len(hours), dtype=bool)
        own, standard = zone_of(self.timezone or "UTC"), bool(self.standard_time)
        if self.follows_signal and str(hours.zone) != self.timezone:
            instants = self._moved_to_own_zone(instants, local_zone(hours))
        places, outside = self._dated(instants)
        last = self.start + pd.Timedelta(hours=len(self.values))
        years = np.arange(self.start.year - 1, last.year + 2)
        apart = np.unique(np.subtract.outer(years, np.unique(instants.year))).tolist()
        for shift in sorted(apart, key=abs):
            if (wanted := outside & (places < 0)).any():
                then = clock_readings(instants[wanted], own, standard) + pd.DateOffset(years=shift)
                places[wanted] = self._dated(instants_of(then, own, standard))[0]
        return places, outside & (places >= 0)

    def _from_new_year(self, hours: Periods) -> Ints:
        """Return the positions of hours without dates in the first calendar year, repeated."""
        assert self.start is not None
        leap_h = _DAY * self.start.is_leap_year
        if (self.start.day_of_year, self.start.hour) != (1, 0) or len(self.values) < _YEAR + leap_h:
            raise InputError(
                f"“{self.name}” has times, but the signal has none. Date the signal, give a "
                f"whole year from 1 January, {_REPEAT}"
            )
        places = hours.start_s // HOUR_S % _YEAR
        places += leap_h * (places >= 59 * _DAY)  # 29 February is left out
        return np.where(np.isnan(self.values[places]), -1, places)

    def _moved_to_own_zone(self, instants: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
        """Return the instants at which the profile's clock reads what ``zone``'s reads at these."""
        standard = self._spans_change(zone) if self.standard_time is None else self.standard_time
        readings = clock_readings(instants, zone, standard)
        again = np.asarray(readings == clock_readings(instants - _HOUR, zone, standard))
        assert self.start is not None
        assert self.start.tz is not None
        own = zone_of(self.timezone) if self.timezone else self.start.tz
        return instants_of(readings, own, bool(self.standard_time), again)

    def _dated(self, instants: pd.DatetimeIndex) -> tuple[Ints, Bools]:
        """Return the positions of some instants or −1, and a mask of those outside the profile."""
        assert self.start is not None
        places = np.asarray((instants - self.start) // _HOUR)
        outside = (places < 0) | (places >= len(self.values))
        is_missing = outside | np.isnan(self.values[np.where(outside, 0, places)])
        return np.where(is_missing, -1, places), outside

    def _repeated(self, hours: Periods, instants: pd.DatetimeIndex) -> Ints:
        """Return the positions of some hours in a repeating day or year."""
        if hours.zone is None:  # a signal without dates starts at midnight, in standard time
            instants = instants_of(instants.tz_localize(None), local_zone(hours), True)
        zone = zone_of(self.timezone) if self.timezone else local_zone(hours)
        times = clock_readings(instants, zone, bool(self.standard_time) or hours.zone is None)
        # 29 February repeats the 28th.
        day = np.asarray(times.day_of_year - 1 - (times.is_leap_year & (times.day_of_year > 59)))
        hour = times.hour if self.timezone or self.standard_time else hours.hours_of_day
        return np.asarray((day * _DAY + np.asarray(hour)) % len(self.values), dtype=np.int64)


def hours_of(periods: Periods) -> tuple[Periods, Ints]:
    """Split periods into hours. Return the hours, and the position of each period's first hour."""
    if (periods.length_s <= HOUR_S).all():
        return periods, np.arange(len(periods))
    rows, start_s, _ = cut_at_hours(periods.start_s, periods.length_s)
    firsts = np.searchsorted(rows, np.arange(len(periods)))
    return Periods(start_s, np.full(len(start_s), HOUR_S), periods.zone), firsts
