"""Periods of time, and averaging a series of intervals, such as prices, over each period."""

from dataclasses import dataclass, field, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from hescore.clocks.zones import zone_of
from hescore.errors import InputError
from hescore.model.windows import HOUR_S, MARKET_TIMEZONE, Windows
from hescore.support.arrays import Floats, Ints, joined_ranges, read_only


@dataclass(frozen=True, eq=False)
class Periods:
    """Periods of time, in any order, to which prices or availability are matched.

    ``start_s`` counts seconds from 1970 in UTC, and ``zone`` is the time zone that gives the hours
    of the day. For a signal without dates, ``zone`` is None and ``start_s`` counts from the
    signal's first midnight. ``noun`` is the word for a period in messages. ``hours_of_day`` is the
    local hour at which each period starts, and is worked out from the zone unless it is given.

    >>> Periods([0, 900], 900, "Europe/Berlin").hours_of_day.tolist()
    [1, 1]
    """

    start_s: Ints = field(repr=False)
    length_s: Ints = field(repr=False)
    zone: str | tzinfo | None = MARKET_TIMEZONE
    noun: str = "period"
    hours_of_day: Ints = field(default_factory=lambda: np.empty(0, np.int64), repr=False)

    def __post_init__(self) -> None:
        start_s = read_only(np.array(self.start_s, np.int64))
        length_s = np.broadcast_to(np.rint(self.length_s).astype(np.int64), start_s.shape)
        if start_s.ndim != 1 or (length_s <= 0).any():
            raise InputError("Periods need a list of starts, and a positive length for each.")
        object.__setattr__(self, "start_s", start_s)
        object.__setattr__(self, "length_s", length_s)
        if not len(self.hours_of_day):
            object.__setattr__(self, "hours_of_day", local_hours(start_s, self.zone or "UTC"))

    def __len__(self) -> int:
        return len(self.start_s)

    @classmethod
    def of(cls, windows: "Windows | Periods") -> "Periods":
        """Return a signal's usable windows as periods. Periods are returned as they are."""
        if isinstance(windows, Periods):
            return windows
        dated = windows.origin is not None
        starts = windows.utc_starts.tz_convert(None) if dated else windows.starts
        return cls(
            starts.as_unit("s").to_numpy().astype(np.int64),
            np.rint(windows.hours_each * HOUR_S).astype(np.int64),
            (windows.starts.tz or MARKET_TIMEZONE) if dated else None,
            windows.noun,
            windows.hours_of_day,
        )

    def means_of_day(self, by_hour: Floats) -> Floats:
        """Average a daily pattern of 24 hourly values over each period."""
        rows, start_s, length_s = cut_at_hours(self.start_s, self.length_s)
        zone = self.zone or "UTC"
        later = local_hours(start_s, zone) - local_hours(self.start_s, zone)[rows]
        values = by_hour[(self.hours_of_day[rows] + later) % 24]
        return group_means(rows, len(self), values, length_s)


def midnights_s(periods: Periods) -> Ints:
    """Return the start of each period's local day, in seconds from 1970 in UTC."""
    zone = periods.zone or "UTC"
    days = local_times(periods.start_s, zone).tz_localize(None).normalize()
    starts = days.tz_localize(zone, np.ones(len(days), dtype=bool), "shift_forward")
    return np.asarray(starts.tz_convert(None).as_unit("s").to_numpy().astype(np.int64))


def within_24_hours(hours: Periods) -> Periods:
    """Move the 25th hour of a long day back by one, so that 24 hours earlier is the day before."""
    is_25th = hours.start_s - midnights_s(hours) >= 24 * HOUR_S
    return replace(hours, start_s=hours.start_s - HOUR_S * is_25th)


def means_within(
    period_start_s: Ints, period_length_s: Ints, start_s: Ints, length_s: Ints, values: Floats
) -> Floats:
    """Average the values of ascending intervals over each period, weighted by time.

    A period that no interval covers gets NaN.
    """
    end_s, period_end_s = start_s + length_s, period_start_s + period_length_s
    firsts = np.searchsorted(end_s, period_start_s, "right")
    # One entry for each pair of a period and an interval that overlap.
    periods, rows = joined_ranges(firsts, np.searchsorted(start_s, period_end_s, "left") - firsts)
    shared_s = np.minimum(end_s[rows], period_end_s[periods])
    shared_s -= np.maximum(start_s[rows], period_start_s[periods])
    return group_means(periods, len(firsts), values[rows], shared_s)


def means_by_hour(start_s: Ints, length_s: Ints, values: Floats, zone: str | tzinfo) -> Floats:
    """Average the intervals' values by hour of the day. An hour with no value gets NaN."""
    rows, start_s, length_s = cut_at_hours(start_s, length_s)
    return group_means(local_hours(start_s, zone), 24, values[rows], length_s)


def cut_at_hours(start_s: Ints, length_s: Ints) -> tuple[Ints, Ints, Ints]:
    """Cut intervals into pieces of up to an hour. Return each piece's row, start and length."""
    rows, hours = joined_ranges(np.zeros_like(start_s), -(-length_s // HOUR_S))
    into_s = hours * HOUR_S
    return rows, start_s[rows] + into_s, np.minimum(length_s[rows] - into_s, HOUR_S)


def group_means(groups: Ints, count: int, values: Floats, weights: Ints) -> Floats:
    """Return the weighted mean of each group, ignoring NaN. A group with no value gets NaN."""
    known = ~np.isnan(values)
    sums = np.bincount(groups[known], values[known] * weights[known], count)
    totals = np.bincount(groups[known], weights[known], count)
    means = np.full(count, np.nan)
    np.divide(sums, totals, out=means, where=totals > 0)
    return means


def local_zone(periods: Periods) -> tzinfo:
    """Return the time zone of some periods, or PJM's if they have no dates."""
    zone = periods.zone or MARKET_TIMEZONE
    return zone_of(zone) if isinstance(zone, str) else zone


def local_times(start_s: Ints, zone: str | tzinfo) -> pd.DatetimeIndex:
    """Convert seconds from 1970 in UTC to times in a time zone."""
    return pd.DatetimeIndex(start_s.astype("datetime64[s]"), tz="UTC").tz_convert(zone)


def local_hours(start_s: Ints, zone: str | tzinfo) -> Ints:
    """Convert seconds from 1970 in UTC to the local hour of the day, from 0 to 23."""
    return np.asarray(local_times(start_s, zone).hour, dtype=np.int64)
