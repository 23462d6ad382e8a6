"""Read the columns that hold a part of a row's time, such as its hour or its quarter-hour."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from hescore.clocks.intervals import DAY_S, HOUR_S, RowTimes
from hescore.io.hourly.publishers import ERCOT
from hescore.io.hourly.sheet import Sheet
from hescore.support.arrays import Floats
from hescore.support.name_matching import says

ENDING = r"\b(end|ending|ende|bis|he)\b|(hour|interval|period)end"
NUMBERED = "as the intervals are numbered"

_OF_DELIVERY = r"^((delivery|opr|operating|trading|trade|settlement|market|local) ?)?"
_PARTS = {
    "year": r"^(year|yr|jahr)$",
    "month": r"^(month|mo|monat)$",
    "day": r"^(day|dy|tag|day of (the )?month)$",
    "day of year": r"^(doy|day of (the )?year)$",
    "hour": r"^(hour|hours|hr|he|hb|stunde)\b(?!.*\b[km]?wh?\b)|^hour(ending|beginning)"
    rf"|{_OF_DELIVERY}(h|hr|hour( ?(ending|beginning))?|h?[oó]ra|heure|uur|hodina|godzina)$",
    "interval": rf"{_OF_DELIVERY}(interval|p[eé]riod[aeo]?|quarter( ?hour)?|qh?|viertelstunde)$",
    "minute": r"^min(ute)?s?$",
    "fraction": r"^time( of day)?$",
}
_LABEL = re.compile(
    r"(?i)(?:(?P<ending>he|hour ?_?ending)|hb|h|hr|hour|stunde|q)?[ _]?(?P<hour>\d{1,3})(?:\.0)?"
    r" ?(?P<again>[bx*]?)a?(?:[ _-]*q(?P<quarter>[1-4])| ?[-–] ?(?P<until>\d\d?)(?: ?uhr)?)?"
)
_STEPS_S = np.array([HOUR_S, 1800, 900, 300])


class HourLabel(NamedTuple):
    """What a label such as “Hour 3B Q2” or “00 - 01” says. ``quarter`` is 0 if it has none."""

    hour: int
    quarter: int
    is_range: bool
    is_ending: bool
    is_repeat: bool


def hour_label(text: str) -> HourLabel | None:
    """Read a cell or a column's name as an hour of the day, or return None if it is not one.

    >>> hour_label("Hour 3B Q2")
    HourLabel(hour=3, quarter=2, is_range=False, is_ending=False, is_repeat=True)
    """
    if not (found := _LABEL.fullmatch(" ".join(text.split()))):
        return None
    hour, until = int(found["hour"]), found["until"]
    if until and (int(until) - hour) % 24 != 1:
        return None  # a block of hours, such as the peak
    quarter = int(found["quarter"] or 0)
    return HourLabel(hour, quarter, bool(until), bool(found["ending"]), bool(found["again"]))


def part_columns(sheet: Sheet) -> dict[str, int]:
    """Return the columns that are named as a part of the date or the time, keyed by part."""
    parts = {}
    for part, pattern in _PARTS.items():
        found = [
            n
            for n in sheet.find(pattern)
            if sheet.kinds[n] == "number"
            or (part in ("hour", "interval") and hour_label(sheet.first_cell(n)))
        ]
        if found:
            parts[part] = min(found, key=lambda n: says(ENDING, sheet.names[n]))
    return parts


def hours_and_quarters(sheet: Sheet, number: int) -> tuple[Floats, Floats]:
    """Return the hour in each cell of a column, and its quarter or 0."""
    is_numeric = sheet.kinds[number] == "number"
    if is_numeric and pa.types.is_floating(sheet.columns([number])[0].type):
        return _plain_hours(sheet, number)  # no cell can be a label such as “3B”
    cells = sheet.labels(number)
    labels = [hour_label(text) for text in cells.categories]
    if is_numeric and not any(label and label.is_repeat for label in labels):
        return _plain_hours(sheet, number)
    read = np.array([label[:2] if label else (np.nan, 0) for label in labels], np.float64)
    return read[cells.codes, 0], read[cells.codes, 1]


def _plain_hours(sheet: Sheet, number: int) -> tuple[Floats, Floats]:
    hours = sheet.numbers(number)
    if np.nanmax(hours, initial=0) <= 1 and np.nansum(hours % 1):  # fractions of a day
        hours = hours * 24
    return hours, np.zeros(len(hours))


def numbered_through_day(sheet: Sheet, days_s: Floats, number: int) -> tuple[Floats, Floats] | None:
    """Return each row's time into its day and its length, if a column counts each day's intervals.

    A day's last number shows the length of its intervals. A day that is incomplete has the length
    of the days before it.
    """
    hours, quarters = hours_and_quarters(sheet, number)
    hours = np.where(np.isnan(days_s), np.nan, hours)  # a row of totals has no date
    if quarters.any():
        return None
    first = int(np.nanmin(hours, initial=1) != 0)
    counts = pd.Series(hours - first + 1).groupby(days_s)
    most, distinct = counts.max(), counts.nunique().to_numpy()
    fits = np.abs(np.outer(most, _STEPS_S) - DAY_S) <= HOUR_S
    whole = fits.any(axis=1) & (distinct > 0.9 * most.to_numpy())
    steps_s = pd.Series(np.where(whole, _STEPS_S[fits.argmax(axis=1)], np.nan), most.index)
    steps_s = steps_s.cummin().ffill().bfill()  # markets' intervals have only ever got shorter
    if says(r"^(settlement|trading) ?period$", sheet.names[number]) and most.max() <= 50:
        steps_s[:] = 1800
    step_s = np.asarray(steps_s.reindex(days_s), np.float64)
    into_s = (hours - first) * step_s
    return (into_s, step_s) if 0 <= np.nanmax(into_s, initial=-1) < DAY_S + HOUR_S else None


def with_intervals_of_hour(sheet: Sheet, stamps: RowTimes, hours: int | None) -> RowTimes:
    """Split times that are whole hours, if a column or the hour's label numbers their intervals."""
    number = part_columns(sheet).get("interval")
    label = None if hours is None else hour_label(sheet.first_cell(hours))
    if hours is not None and label and label.quarter:
        counts, per_hour = hours_and_quarters(sheet, hours)[1], 4
    elif number is not None and not np.nansum(stamps.seconds % HOUR_S):
        is_total = np.isnan(stamps.seconds)
        counts = np.where(is_total, np.nan, hours_and_quarters(sheet, number)[0])
        counts = counts + (np.nanmin(counts, initial=1) == 0)
        per_hour = int(np.nanmax(counts, initial=0))
        pairs = pd.DataFrame({"time": stamps.seconds, "count": counts}).drop_duplicates()
        if sheet.publisher is ERCOT and per_hour <= 4:  # it also has a file for each interval
            per_hour = 4
        elif per_hour not in (2, 4, 6, 12) or len(pairs) < 1.5 * pairs["time"].nunique():
            return stamps
    else:
        return stamps
    step_s = HOUR_S // per_hour
    starts_s = stamps.seconds - stamps.lead_s(sheet.notes) + (counts - 1) * step_s
    return replace(stamps, seconds=starts_s, ending="", starting=NUMBERED, lone_step_s=step_s)
