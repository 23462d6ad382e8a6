"""Laying the days of a signal, a price file or a profile over the 365 days of a year."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from hescore.model.periods import Periods
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Ints

DAYS_A_YEAR = 365
HOURS_A_YEAR = 24 * DAYS_A_YEAR
DAY_S = 24 * HOUR_S

_FEWEST_DAYS = 350  # twelve months with this many days count as a whole year
_TWELVE_MONTHS = pd.DateOffset(years=1)


class Laid(NamedTuple):
    """Which of a source's days stands for each day of the year.

    ``repeats`` is the number of days after which they repeat, or 0 if the source has a whole year.
    """

    days: Ints
    repeats: int


def day_of_year(dates: pd.DatetimeIndex) -> Ints:
    """Number the days from 0 to 364. 29 February takes the number of the 28th."""
    return np.asarray(dates.day_of_year - 1 - (dates.is_leap_year & (dates.day_of_year > 59)))


def twelve_months(dates: pd.DatetimeIndex, last: pd.Timestamp) -> Ints | None:
    """Return the positions of the dates in the year up to ``last``, unless too many are missing."""
    inside = np.flatnonzero((dates > last - _TWELVE_MONTHS) & (dates <= last))
    return inside if len(inside) >= _FEWEST_DAYS else None


def laid_over_year(dates: pd.DatetimeIndex, first: int, lasts: Sequence[pd.Timestamp]) -> Laid:
    """Lay ascending dates over a year that starts on the day of the year numbered ``first``.

    A source with a whole year gives each day its own date, or else the next date that it has. That
    year ends on the first of ``lasts`` that the source covers, or else on its own last date. A
    shorter source is repeated, in step with its own dates.

    >>> laid_over_year(pd.date_range("2016-01-03", periods=3), 2, []).days[:5].tolist()
    [0, 1, 2, 0, 1]
    """
    wanted, own = (first + np.arange(DAYS_A_YEAR)) % DAYS_A_YEAR, day_of_year(dates)
    for last in (*lasts, dates[-1]):
        if (inside := twelve_months(dates, last)) is not None:
            in_order = inside[np.argsort(own[inside], kind="stable")]
            return Laid(in_order[np.searchsorted(own[in_order], wanted) % len(inside)], 0)
    # Count from the nearer of the source's starts, so that days which the sources share still meet.
    lead = (first - own[0]) % DAYS_A_YEAR
    lead -= DAYS_A_YEAR if lead >= len(dates) else 0
    return Laid((lead + np.arange(DAYS_A_YEAR)) % len(dates), len(dates))


def by_day_and_time(days: Ints, times: Ints, per_day: int) -> tuple[Ints, bool]:
    """Arrange records in a table of days × times of day, which holds the number of each record.

    A missing record is replaced by one of the same time on another day. A time that no day has is
    filled by repeating the day's other records, and the second result says if there was one.

    >>> by_day_and_time(np.array([0, 0, 1]), np.array([1, 2, 1]), 4)[0].tolist()
    [[1, 0, 1, 0], [1, 2, 1, 2]]
    """
    table = np.full((days.max() + 1, per_day), -1)
    table[days, times] = np.arange(len(days))
    met = np.flatnonzero((table >= 0).any(axis=0))
    for time in np.flatnonzero((table < 0).any(axis=0) & (table >= 0).any(axis=0)):
        column = table[:, time]
        column[column < 0] = np.resize(column[column >= 0], np.count_nonzero(column < 0))
    unmet = np.setdiff1d(np.arange(per_day), met)
    table[:, unmet] = table[:, met[(unmet - met[0]) % len(met)]]
    return table, bool(len(unmet))


def periods_on(dates: pd.DatetimeIndex, zone: str | tzinfo, period_s: int) -> Periods:
    """Return the periods of these dates by the wall clock, on which every day has 24 hours."""
    midnights_s = dates.as_unit("s").to_numpy().astype(np.int64)
    wall_s = (midnights_s[:, None] + np.arange(0, DAY_S, period_s)).ravel()
    wall = pd.DatetimeIndex(wall_s.astype("datetime64[s]"))
    starts = wall.tz_localize(zone, np.ones(len(wall), dtype=bool), "shift_forward")
    start_s = starts.tz_convert(None).as_unit("s").to_numpy().astype(np.int64)
    return Periods(start_s, np.full(len(start_s), period_s), zone)
