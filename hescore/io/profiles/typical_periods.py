"""Read a day or a year that repeats, from values alone, numbered hours or dates of mixed years."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hescore.clocks.intervals import DAY_S, HOUR_S, RowTimes, describe_clock, resolve_clock
from hescore.clocks.spellings import LEAP_YEAR
from hescore.clocks.zones import Clock
from hescore.errors import InputError, UnrelatedFileError
from hescore.io.hourly.clock_hints import stated_clock
from hescore.io.hourly.row_times import note_rows_without_time
from hescore.io.hourly.sheet import Sheet
from hescore.io.profiles.columns import LAYOUTS, counter_column
from hescore.io.profiles.scaling import refuse_signal_values
from hescore.support.arrays import Floats, true_stretches
from hescore.support.notes import Routine

SIGNALS_ZONE = "the signal's zone"

_DAY_H, _YEAR_H, _LEAP_YEAR_H = 24, 8760, 8784
_LEAP_DAY = slice(59 * _DAY_H, 60 * _DAY_H)
_LONGEST_FILL_H, _MOST_FILLED_SHARE = 3, 0.01
# The number of rows in a year at each step from an hour to five minutes, and the rows in an hour.
_YEAR_ROWS = {hours * n: n for hours in (_YEAR_H, _LEAP_YEAR_H) for n in (1, 2, 3, 4, 5, 6, 10, 12)}
ROWS_PER_HOUR = {_DAY_H: 1} | _YEAR_ROWS


def is_typical_year(stamps: RowTimes) -> bool:
    """Return whether dated rows cover the calendar once, with months from several years."""
    known = stamps.seconds[~np.isnan(stamps.seconds)]
    hours = np.unique((known - stamps.lead_s([])) // HOUR_S)
    if not 0.99 * _YEAR_H < len(hours) <= _LEAP_YEAR_H or np.ptp(hours) < _LEAP_YEAR_H + _DAY_H:
        return False
    return len(np.unique(_in_leap_year(hours * HOUR_S))) > 0.99 * _YEAR_H


def read_repeating(
    sheet: Sheet, stamps: RowTimes | None, values: Floats, number: int
) -> tuple[Floats, Clock]:
    """Return the mean of each hour of a day or a year, and the clock that those hours follow."""
    refuse_signal_values(values, sheet)
    if stamps := stamps or _times_from_counter(sheet):
        note_rows_without_time(sheet, stamps, values)
    stamps = stamps or _times_from_length(sheet, values, number)
    stated = stamps.clock
    if stamps.frame == "utc":
        stated = Clock("UTC", False, "as the times themselves say")
    timed = ~np.isnan(stamps.seconds)
    seconds = stamps.seconds[timed] - stamps.lead_s(sheet.notes)
    blanks, values = np.flatnonzero(timed & np.isnan(values)), values[timed]
    if stamps.frame == "day":
        seconds = _unwrap_days(seconds)
    else:
        seconds = _in_leap_year(seconds)
        if stamps.frame == "year" and (first := _first_row_of_year(seconds)):
            sheet.notes.append(f"Rows before the year starts, left out: {first:,}.")
            seconds, values = seconds[first:], values[first:]
        if np.ptp(seconds) < DAY_S:
            seconds, stamps = seconds % DAY_S, replace(stamps, frame="day")
        elif stated.daylight is None and _skips_and_repeats(seconds):
            stated = Clock(stated.zone, True, "since they follow its changes")
    hourly = _hourly_means(sheet, seconds, values, stamps.frame != "day")
    hourly = _fill_blanks(sheet, hourly, blanks.tolist())

    clock = resolve_clock(stated, sheet.options, sheet.where)
    if len(hourly) == _YEAR_H and clock.daylight is None:
        clock = Clock(clock.zone, False, "as is usual for a typical year")
    period = "day, from midnight" if len(hourly) == _DAY_H else "year, from 1 January"
    clock = replace(clock, reason=clock.reason or "since the file names no zone")
    words = f"The values repeat every {period}. {describe_clock(clock, SIGNALS_ZONE)}"
    sheet.notes.append(Routine(words) if clock.zone and stamps.frame != "day" else words)
    return hourly, clock


def _times_from_counter(sheet: Sheet) -> RowTimes | None:
    """Return the times in a column that counts the hours, or the shorter intervals of a year."""
    if (number := counter_column(sheet)) is None:
        return None
    counts = sheet.numbers(number)
    steps = _YEAR_ROWS.get(len(np.unique(counts[~np.isnan(counts)])), 1)
    if np.nanmin(counts) == 1:
        sheet.notes.append("The rows count from 1, and row 1 is taken to start at midnight.")
        counts -= 1
    return RowTimes(counts * HOUR_S / steps, "day", clock=stated_clock(sheet.table, None))


def _times_from_length(sheet: Sheet, values: Floats, number: int) -> RowTimes:
    """Return times for values that have none, judging by how many values there are."""
    if sheet.options.stamps != "auto":
        raise InputError(f"{sheet.where} has no times. Leave out --stamps.")
    known = np.flatnonzero(~np.isnan(values))
    spanned = np.arange(known[0], known[-1] + 1) if len(known) else known
    if len(spanned) - 1 in ROWS_PER_HOUR and len(known) not in ROWS_PER_HOUR:
        if np.isclose(np.nansum(values[spanned[:-1]]), values[spanned[-1]], rtol=1e-3):
            sheet.notes.append(Routine("The last row is the total, and is left out."))
            spanned = spanned[:-1]
        elif sheet.table.is_named_zero(number):
            sheet.notes.append("The 0 in the first row is taken as the column's name.")
            spanned = spanned[1:]
    every = np.arange(len(values))
    rows = next((rows for rows in (spanned, known, every) if len(rows) in ROWS_PER_HOUR), None)
    if rows is None:
        blanks = np.setdiff1d(spanned, known).tolist()
        named = f", and blanks in {sheet.places(blanks)}" if blanks else ""
        raise UnrelatedFileError(
            f"{sheet.where} has {len(known):,} values and no times{named}. {LAYOUTS}"
        )
    if (steps := ROWS_PER_HOUR[len(rows)]) > 1:
        _refuse_several_years(sheet, np.nan_to_num(values[rows]), steps)
        sheet.notes.append(f"{len(rows):,} values are a year in steps of {60 // steps} minutes.")
    seconds = np.full(len(values), np.nan)
    seconds[rows] = np.arange(len(rows)) * (HOUR_S // steps)
    return RowTimes(seconds, "day", clock=stated_clock(sheet.table, None))


def _refuse_several_years(sheet: Sheet, values: Floats, steps: int) -> None:
    """Raise if the values repeat every 24 rows, as several years of hours would."""
    half, day, longer = (values.reshape(-1, n).mean(axis=0).var() for n in (12, 24, 24 * steps))
    if day > 0.8 * longer and day > 2 * half and day > 1e-9 * values.mean() ** 2:
        raise InputError(
            f"{sheet.where} has {len(values):,} values that swing every 24 rows, like {steps} "
            "years of hours. Give one year, or add a column of times."
        )


def _unwrap_days(seconds: Floats) -> Floats:
    """Add a day to times of day each time that they start again, if they cover several days."""
    seconds = np.where(seconds < 0, seconds + DAY_S, seconds)
    if len(seconds) > 2 * len(np.unique(seconds)):
        return np.asarray(seconds + DAY_S * np.r_[0, np.cumsum(np.diff(seconds) < 0)])
    return seconds


def _in_leap_year(seconds: Floats) -> Floats:
    """Return the seconds from 1 January to the same dates and times in a leap year."""
    times = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    days = times.day_of_year - 1 + (~times.is_leap_year & (times.month > 2))
    return np.asarray(days * DAY_S + seconds % DAY_S, dtype=np.float64)


def _first_row_of_year(seconds: Floats) -> int:
    """Return the row that starts the year. EnergyPlus writes its design days before that row."""
    return int(np.flatnonzero(seconds[: len(seconds) // 10] == 0)[:1].sum())


def _skips_and_repeats(seconds: Floats) -> bool:
    """Return whether one hour of the year has no row and another has twice the usual number."""
    counts = np.bincount((seconds // HOUR_S).astype(np.int64), minlength=_LEAP_YEAR_H)
    counts = np.delete(counts, _LEAP_DAY)
    return bool(np.sum(counts == 0) == np.sum(counts == 2 * np.median(counts)) == 1)


def _hourly_means(sheet: Sheet, seconds: Floats, values: Floats, by_calendar: bool) -> Floats:
    """Return each hour's mean, for a day or for a year without 29 February."""
    if np.count_nonzero(pd.Index(seconds).duplicated()) > 0.1 * len(seconds):
        raise InputError(
            f"{sheet.where} has times with more than one value. Give one asset's rows."
        )
    means = pd.Series(values).groupby(seconds // HOUR_S).mean()
    last = means.index.max()
    length = (
        _DAY_H if last < _DAY_H else _LEAP_YEAR_H if by_calendar or last >= _YEAR_H else _YEAR_H
    )
    if not len(means) or last >= length or means.count() < 0.9 * length:
        raise UnrelatedFileError(
            f"{sheet.where} has values for {means.count():,} hours, which do not make a whole day "
            f"or year. {LAYOUTS}"
        )
    if len(values) > len(means) + 1:
        sheet.notes.append(Routine("Values within one hour are averaged."))
    hourly = np.array(means.reindex(range(length)), np.float64)
    if length != _LEAP_YEAR_H:
        return hourly
    before, leap, after = hourly[58 * _DAY_H : 61 * _DAY_H].reshape(3, _DAY_H)
    if not np.isnan(leap).any():
        sheet.notes.append(Routine("The year has 8,784 hours, so 29 February is left out."))
    # A shift of zone, or times that end their intervals, can move hours onto 29 February.
    for day in (before, after):
        np.copyto(day, leap, where=np.isnan(day))
    return np.asarray(np.delete(hourly, _LEAP_DAY), np.float64)


def fill_short_gaps(hourly: Floats, most: float) -> list[int]:
    """Fill short gaps in place with the value before them, and return the hours that were filled.

    Nothing is filled if the short gaps add up to more than ``most`` hours and 1% of all hours.
    """
    missing = np.isnan(hourly)
    edges = true_stretches(missing)
    short = edges[np.diff(edges)[:, 0] <= _LONGEST_FILL_H]
    if np.diff(short).sum() > max(most, _MOST_FILLED_SHARE * len(hourly)):
        return []
    for first, end in short:
        hourly[first:end] = hourly[first - 1 if first else end]
    filled: list[int] = np.flatnonzero(missing & ~np.isnan(hourly)).tolist()
    return filled


def _fill_blanks(sheet: Sheet, hourly: Floats, blanks: list[int]) -> Floats:
    """Fill a few blank hours and add a note on them. Raise if there are more."""

    def name(hour: int) -> str:
        time = pd.Timestamp(LEAP_YEAR + 1, 1, 1) + pd.Timedelta(hours=hour)
        return f"{time:%H:%M}" if len(hourly) == _DAY_H else f"{time.day} {time:%B, %H:%M}"

    lines = f" (blank in {sheet.places(blanks)})" if blanks else ""
    filled = fill_short_gaps(hourly, 0)
    if len(missing := np.flatnonzero(np.isnan(hourly))):
        raise InputError(
            f"{sheet.where} lacks {len(missing):,} of its {len(hourly):,} hours{lines}. The hour "
            f"from {name(missing[0])} has no number. Fill them in."
        )
    if filled:
        sheet.notes.append(
            f"Hours without a value{lines}, the first from {name(filled[0])}, filled from the "
            f"hour before: {len(filled):,}."
        )
    elif blanks:
        sheet.notes.append(f"Rows without a value, left out{lines}.")
    return hourly
