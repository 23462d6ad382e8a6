"""Find each row's time in a sheet: in one column, in a date and an hour, or split into parts."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from hescore.clocks.intervals import (
    DAY_S,
    HOUR_S,
    RowStarts,
    RowTimes,
    TimeOrigin,
    to_row_starts,
    to_times_of_day,
)
from hescore.clocks.spellings import LEAP_YEAR
from hescore.clocks.timestamps import NO_TIME, SECOND_US, Times, midnights_s
from hescore.clocks.zones import Clock
from hescore.errors import InputError, UnrelatedFileError
from hescore.io.hourly.clashes import refuse_clashes
from hescore.io.hourly.clock_hints import stated_clock
from hescore.io.hourly.interval_ends import UNSAID, with_start_or_end, written_offset_s
from hescore.io.hourly.sheet import Sheet
from hescore.io.hourly.time_parts import (
    ENDING,
    NUMBERED,
    hour_label,
    hours_and_quarters,
    numbered_through_day,
    part_columns,
    with_intervals_of_hour,
)
from hescore.support.arrays import Bools, Floats
from hescore.support.name_matching import says
from hescore.support.notes import Routine

_LONGEST_SIGNAL_STEP_S = 10
_BOOKKEEPING = r"modified|update|creat|publi|retriev|download"
_TIME_OF_DAY = r"\d\d?:|1899|190[04]|0 days"
_NO_SERIES = r"^(?!.*(id|node|price|wh?)\b)"


def find_row_times(sheet: Sheet, wanted: str, *, dated: bool = False) -> RowTimes | None:
    """Return each row's time, or None if there are no times. Refuse rows only seconds apart.

    If the rows must be ``dated``, and have only times of day, a title may give their date.
    """
    stamps = _from_date_column(sheet) or _from_parts(sheet)
    if dated and stamps and stamps.frame == "day" and (day_s := sheet.day_in_title()):
        stamps = _through_days(sheet, np.full(len(stamps.seconds), day_s), "local", Clock())
    if stamps and stamps.step_s <= _LONGEST_SIGNAL_STEP_S:
        raise UnrelatedFileError(
            f"{sheet.where} has a row every {stamps.step_s:g} s, so it looks like a regulation "
            f"signal, not {wanted}. Give it as the signal, or average it to hours."
        )
    return stamps and with_intervals_of_hour(sheet, stamps, _hour_column(sheet))


def on_publishers_clock(sheet: Sheet, stamps: RowTimes) -> RowTimes:
    """Assume the time zone in which the table's publisher usually writes, such as ERCOT's Chicago.

    A zone that the file states, or that the user gives, is kept.
    """
    if not sheet.publisher or stamps.clock.zone or sheet.options.timezone.strip():
        return stamps
    clock = sheet.publisher.clock
    return replace(stamps, clock=replace(clock, daylight=False) if stamps.clock.reason else clock)


def row_starts(
    sheet: Sheet, stamps: RowTimes, values: Floats, kept: Bools | None = None, unnamed: str = ""
) -> RowStarts:
    """Return the start of each row of a sheet in UTC, and note the rows that have no time."""
    note_rows_without_time(sheet, stamps, values, kept)
    starts = to_row_starts(stamps, values, kept, sheet.options, sheet.where, sheet.notes, unnamed)
    refuse_clashes(sheet, stamps, starts.start_s, values)
    return starts


def note_rows_without_time(
    sheet: Sheet, stamps: RowTimes, values: Floats, kept: Bools | None = None
) -> None:
    """Add a note on the rows that have a value but no time, unless a note counts them already."""
    lost = np.isnan(stamps.seconds) & ~np.isnan(np.c_[values]).all(axis=1)
    rows = np.flatnonzero(lost if kept is None else lost & kept).tolist()
    # `to_times` adds a note on the cells that it cannot read, but not on empty cells.
    counted = (re.match(r"Rows with no readable time.*: ([\d,]+)\.$", note) for note in sheet.notes)
    if len(rows) > sum(int(found[1].replace(",", "")) for found in counted if found):
        sheet.notes.append(
            f"Rows with a value but no time, in {sheet.places(rows)}, left out: {len(rows):,}."
        )


def _seconds(times: Times) -> Floats:
    return np.where(times.values_us == NO_TIME, np.nan, np.rint(times.values_us / SECOND_US))


def _from_date_column(sheet: Sheet) -> RowTimes | None:
    """Read the times from a column of dates, preferring starts to ends and UTC to local time."""
    dated = [
        n
        for n in sheet.clocks
        if not says(_BOOKKEEPING, sheet.names[n])
        and not re.match(_TIME_OF_DAY, sheet.first_cell(n))
    ]

    if any(says("deliver|liefer", sheet.names[n]) for n in dated):
        dated = [
            n for n in dated if not says("trad(e|ing)|auction|handel", sheet.names[n])
        ] or dated

    def rank(n: int) -> tuple[bool, ...]:
        """Prefer times of day, then a stated zone, then starts, then a name without "local"."""
        name, cells = sheet.names[n], sheet.table.sample[n]
        timed = any(re.search(r":[1-5]|:0[1-9]|([1-9]|[12]0):|\d{5}\.\d", c) for c in cells)
        zoned = says(r"utc|gmt", name) or written_offset_s(sheet.first_cell(n)) is not None
        return timed, zoned, not says(ENDING, name), not says(r"\blocal\b", name)

    if not dated:
        return None
    number = max(dated, key=rank)
    times = sheet.times(number)
    seconds = _seconds(times)
    if times.clock not in ("utc", "local") or np.isnan(seconds).all():
        return None
    frame: TimeOrigin = "year" if number in sheet.yearless else times.clock
    clock = stated_clock(sheet.table, number)
    if not np.nansum(seconds % DAY_S) and (stamps := _through_days(sheet, seconds, frame, clock)):
        return stamps
    local_columns = [n for n in dated if n != number and rank(n) == (*rank(number)[:3], False)]
    if frame == "local" and not clock.zone and local_columns and rank(number)[3]:
        if np.nanmin(np.abs(_seconds(sheet.times(local_columns[0])) - seconds), initial=DAY_S):
            clock = Clock(
                "UTC", False, f"since “{sheet.names[local_columns[0]]}” has the local ones"
            )
        else:
            seconds = _seconds(sheet.times(local_columns[0]))
    return with_start_or_end(
        sheet, RowTimes(_move_closing_midnights(seconds), frame, clock=clock), number
    )


def _from_parts(sheet: Sheet) -> RowTimes | None:
    """Read the times from columns of years, months and days, or from hours or times alone."""
    parts = part_columns(sheet)
    sheet.columns(list(parts.values()))
    years = sheet.numbers(parts["year"]) if "year" in parts else LEAP_YEAR
    if {"month", "day"} <= set(parts):
        days_s = midnights_s(years, sheet.numbers(parts["month"]), sheet.numbers(parts["day"]))
    elif {"year", "day of year"} <= set(parts):
        days = sheet.numbers(parts["day of year"])
        days_s = midnights_s(years, 1 + 0 * days, 1) + (days - 1) * DAY_S
    else:
        return _within_day(sheet)
    return _through_days(sheet, days_s, "local" if "year" in parts else "year", Clock())


def _through_days(sheet: Sheet, days_s: Floats, frame: TimeOrigin, clock: Clock) -> RowTimes | None:
    """Add its time of day to each row's date, or return None if no column gives one."""
    column, parts = _hour_column(sheet), part_columns(sheet)
    usual = sheet.publisher.zone if sheet.publisher else sheet.options.usual_zone
    zone = clock.zone or sheet.options.timezone.strip() or usual
    if np.isnan(days_s).mean() > 0.5:  # as when a spreadsheet's dates are merged cells
        days_s = np.asarray(pd.Series(days_s).ffill(), np.float64)
        sheet.notes.append("Rows without a date take the date of the row above.")
    if stamps := _from_interval_numbers(sheet, days_s, frame, clock, zone):
        return stamps
    if not (within := _within_day(sheet)):
        return None
    is_numbered = column is not None and column == parts.get("hour")
    if is_numbered and within.starting == UNSAID and _count_from_one(days_s, within, zone):
        ending = "since the hours are numbered from 1. If not, set --stamps to start"
        within = replace(within, ending=ending, starting="")
        sheet.notes.append(within.note)
    clock, lead_s = clock if clock.zone else within.clock, within.lead_s([])
    # Ignore the hour in a row without a date, which is a row of totals.
    into_s = np.where(np.isnan(days_s), np.nan, within.seconds) - lead_s
    if np.nanmax(into_s, initial=0) > 2 * DAY_S and parts.keys() & {"day", "day of year"}:
        into_s %= DAY_S  # the hours count through the year
    if frame == "local" and column not in sheet.clocks:
        into_s = to_times_of_day(days_s, into_s, within.step_s, clock.zone or zone)
    _refuse_long_days(sheet, into_s)
    seconds = _move_closing_midnights(days_s + into_s + lead_s)
    stamps = replace(within, seconds=seconds, frame=frame, clock=clock)
    return with_start_or_end(sheet, stamps, column) if within.starting == UNSAID else stamps


def _from_interval_numbers(
    sheet: Sheet, days_s: Floats, frame: TimeOrigin, clock: Clock, zone: str
) -> RowTimes | None:
    """Read the times from a column that numbers each day's intervals, such as 1 to 96, if any."""
    for number in _possible_counters(sheet, days_s):
        if not (counted := numbered_through_day(sheet, days_s, number)):
            continue
        into_s, steps_s = counted
        if frame == "local":
            into_s = to_times_of_day(days_s, into_s, steps_s, zone)
        _refuse_long_days(sheet, into_s)
        name, step_s = sheet.names[number][:40], int(np.nanmin(steps_s))
        words = f"“{name}” is taken to number each day's intervals of {step_s // 60} minutes."
        # A part of one day's quarter-hours looks like a whole day's hours.
        has_days = np.nanmin(days_s) < np.nanmax(days_s)
        is_sure = has_days and number == part_columns(sheet).get("interval")
        sheet.notes.append(Routine(words) if is_sure else words)
        sheet.counters.append(number)
        clock = clock if clock.zone else stated_clock(sheet.table, number)
        return RowTimes(days_s + into_s, frame, clock=clock, starting=NUMBERED, lone_step_s=step_s)
    return None


def _possible_counters(sheet: Sheet, days_s: Floats) -> list[int]:
    """Return the columns that may number each day's intervals, the most likely first."""
    column, parts = _hour_column(sheet), part_columns(sheet)
    counters = [parts["interval"]] if "interval" in parts and column not in sheet.clocks else []
    if column is None:
        if RowTimes(days_s).repeats:  # a column of any name may count the hours
            labels = ((n, hour_label(sheet.first_cell(n))) for n in sheet.find(_NO_SERIES))
            firsts = {n: label for n, label in labels if label and n not in parts.values()}
            counters += sorted(firsts, key=firsts.__getitem__)
    elif column == parts.get("hour") and np.nanmax(sheet.sample(column), initial=0) > 25:
        counters.append(column)
    return counters


def _count_from_one(days_s: Floats, hours: RowTimes, zone: str) -> bool:
    """Return whether a day's hours are numbered from 1, although none of them is numbered 24.

    That is so if the day is unfinished, or has only 23 hours because the clock went forward.
    """
    if np.nanmin(hours.seconds, initial=DAY_S) != HOUR_S:
        return False
    into_s = hours.seconds - HOUR_S
    is_short_day = np.nansum(to_times_of_day(days_s, into_s, HOUR_S, zone) - into_s) > 0
    return bool(is_short_day or np.nanmax(hours.seconds) < DAY_S - HOUR_S)


def _refuse_long_days(sheet: Sheet, into_s: Floats) -> None:
    if np.nanmax(into_s, initial=0) >= DAY_S:
        raise InputError(
            f"{sheet.where} has more than 24 hours in a day. Number its hours from 1 to 24, or "
            "give its times in UTC."
        )


def _move_closing_midnights(seconds: Floats) -> Floats:
    """Move 00:00 to the next day, in files where it ends a day and carries that day's date."""
    midnight, back_s = seconds % DAY_S == 0, -np.diff(seconds, prepend=np.nan)
    late = midnight & (back_s >= DAY_S - HOUR_S) & (back_s < DAY_S)
    return seconds + DAY_S * late if 2 * late.sum() > midnight.sum() else seconds


def _hour_column(sheet: Sheet) -> int | None:
    daily = [n for n in sheet.clocks if re.match(_TIME_OF_DAY, sheet.first_cell(n))]
    parts = part_columns(sheet)
    fallback = parts.get("hour", parts.get("fraction"))
    return min(daily, key=lambda n: says(ENDING, sheet.names[n]), default=fallback)


def _within_day(sheet: Sheet) -> RowTimes | None:
    """Read the times of day from a column of times or of hours, or return None if there is none."""
    parts, number = part_columns(sheet), _hour_column(sheet)
    if number is None:
        if (number := parts.get("interval")) is None or "day" in parts or sheet.clocks:
            return None
        # Without dates, the intervals are those of a day that repeats.
        counted = numbered_through_day(sheet, 0 * sheet.numbers(number), number)
        clock = stated_clock(sheet.table, number)
        return counted and RowTimes(counted[0], "day", clock=clock, starting=NUMBERED)
    if number in sheet.clocks:
        seconds = _seconds(sheet.times(number))
    elif number == parts.get("hour"):
        seconds = np.round(hours_and_quarters(sheet, number)[0] * HOUR_S / 60) * 60
    else:  # a spreadsheet's times of day lose their format as fractions of a day
        seconds = np.round(sheet.numbers(number) * DAY_S, -1)
        if np.nanmax(seconds, initial=0) >= DAY_S:
            return None
    stamps = RowTimes(seconds, "day", clock=stated_clock(sheet.table, number))
    stamps = with_start_or_end(sheet, stamps, number)
    if number in sheet.clocks or "minute" not in parts:
        return stamps
    minutes_s = 60 * sheet.numbers(parts["minute"])
    if np.nanmin(seconds, initial=DAY_S) == 0 or not stamps.ending:
        return with_start_or_end(sheet, replace(stamps, seconds=seconds + minutes_s), number)
    # Hours are numbered from 1, and minutes say where in its hour a row ends or starts.
    if len(np.unique(minutes_s[~np.isnan(minutes_s)])) > 1:
        step_s = RowTimes(minutes_s).step_s
        ends_s = minutes_s if np.nanmax(minutes_s) == HOUR_S else minutes_s + step_s
        return replace(stamps, seconds=seconds - HOUR_S + ends_s)
    return stamps
