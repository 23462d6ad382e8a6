"""Parse timestamps, times of day and serial times into microseconds."""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hescore.clocks.dates import possible_dates, to_dates
from hescore.clocks.spellings import respell, respell_column
from hescore.clocks.zones import Clock, clock_named
from hescore.errors import InputError
from hescore.support.arrays import Floats, Ints
from hescore.support.numbers import Column, is_number, to_numbers

SECOND_US = 1_000_000
MINUTE_US, HOUR_US, DAY_US = 60 * SECOND_US, 3600 * SECOND_US, 86_400 * SECOND_US
NO_TIME = np.iinfo(np.int64).min

_LATEST_US = 84_000 * DAY_US  # the year 2199
_EXCEL_1970, _MATLAB_1970 = 25_569, 719_529
_BLOCK = 1 << 18
_ZONE_HOURS = {"": 0, "z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cst": -6, "cdt": -5}
_ZONE_HOURS |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "cet": 1, "cest": 2}
_SPACE = "[ \t\u00a0\u202f]*"
# For speed, a time is cut at its first colon, and only the few distinct texts on each side of the
# colon are parsed.
_BEFORE_COLON = re.compile(r"'?(?:(.*?)(?:[\s,;_]+|(?<=\d)[Tt]))??([0-9]{1,4})")
_AFTER_COLON = (
    rf"(?i)^(?P<minute>[0-5]?[0-9])(?::(?P<second>[0-5]?[0-9](?:[.,][0-9]+)?))?{_SPACE}"
    rf"(?:(?P<half>[ap])\.?{_SPACE}m\.?)?{_SPACE}(?:ept|et|dst|uhr|(?P<zone>{'|'.join(_ZONE_HOURS)})"
    rf"(?:(?P<hours>[+-][0-9][0-9]?):?(?P<minutes>[0-9][0-9])?)?){_SPACE}$"
)

ClockOrigin = Literal["utc", "local", "daily", "elapsed"]


@dataclass(frozen=True)
class Times:
    """A column of times, with `NO_TIME` where a cell holds none.

    ``clock`` says what the microseconds count from: 1970 in UTC, 1970 on a local wall clock,
    midnight of an unnamed day, or the start of the recording.
    """

    values_us: Ints
    clock: ClockOrigin
    notes: tuple[str, ...] = ()


def is_time(cell: str) -> bool:
    """Return whether a cell holds a date, a time of day or both."""
    before, colon, after = respell(cell).partition(":")
    if not colon:
        return any(possible_dates(cell))
    day, hour = _day_and_hour(before, True)
    known = not day or any(possible_dates(day))
    return hour >= 0 and known and bool(re.match(_AFTER_COLON, after))


def format_time(time_us: int) -> str:
    """Format a time for a message."""
    return str(pd.Timestamp(int(time_us), unit="us").floor("s")).removeprefix("1970-01-01 ")


def day_us(day: date) -> int:
    """Return the microseconds from 1970 to the start of a day."""
    return (day - date(1970, 1, 1)).days * DAY_US


def midnights_s(years: Floats | int, months: Floats, days: Floats | int) -> Floats:
    """Return the seconds from 1970 to some dates, with NaN where the numbers are not a date."""
    parts = pd.DataFrame({"year": years, "month": months, "day": days})
    dates = pd.to_datetime(parts.where(parts.abs() < 2200), errors="coerce")
    return np.asarray((dates - pd.Timestamp(0)).dt.total_seconds(), dtype=np.float64)


def to_times(column: Column, name: str, date_order: str, where: str) -> Times:
    """Read a column of times. Its ``name`` may give their unit, or say that they are UTC."""
    if len(column) == 0:
        return Times(np.empty(0, np.int64), "local")
    if pa.types.is_date(column.type):
        column = column.cast(pa.timestamp("us"))
    if pa.types.is_timestamp(column.type):
        stamps = column.cast(pa.timestamp("us", column.type.tz), safe=False).cast(pa.int64())
        stamps = stamps.fill_null(NO_TIME) if stamps.null_count else stamps
        values = np.concatenate([chunk.to_numpy() for chunk in stamps.chunks])
        times = Times(values, "utc" if column.type.tz else "local")
        if (values[:100] < 0).all() and (values[:100] != NO_TIME).any():  # Excel's day zero
            times = Times(np.where(values == NO_TIME, NO_TIME, values % DAY_US), "daily")
    elif pa.types.is_duration(column.type):
        spans = column.cast(pa.duration("us"), safe=False).cast(pa.int64())
        times = Times(spans.fill_null(NO_TIME).to_numpy().copy(), "daily")
    elif _holds_numbers(column):
        times = _from_numbers(to_numbers(column)[0], name)
    else:
        times = _from_text(respell_column(column.cast(pa.string())), date_order, where)
    notes = times.notes
    if (lost := times.values_us.view(np.uint64) > _LATEST_US).any():  # the negative ones too
        times.values_us[lost] = NO_TIME
        notes += _unreadable_notes(column.filter(lost), len(column), where)
    in_utc = times.clock == "local" and (clock_named(name) or Clock()).zone == "UTC"
    return Times(times.values_us, "utc" if in_utc else times.clock, notes)


def _holds_numbers(column: Column) -> bool:
    if not pa.types.is_string(column.type):
        return bool(pa.types.is_floating(column.type) or pa.types.is_integer(column.type))
    cells = column[:200].drop_null().to_pylist()
    return 2 * sum(is_number(cell.strip()) for cell in cells) > len(cells)


def _unreadable_notes(cells: Column, rows: int, where: str) -> tuple[str, ...]:
    """Return a note about the cells that are not times, or raise if there are many."""
    cells = pc.utf8_trim_whitespace(cells.drop_null().cast(pa.string()))
    cells = cells.filter(pc.not_equal(cells, ""))
    if len(cells) == 0:
        return ()
    example = cells[0].as_py()[:40]
    if len(cells) > max(20, 0.05 * rows):
        if re.search(r":\d\d[,;\t|]", example):
            raise InputError(
                f"{where} mixes separators, as in “{example}”. Use one between all columns."
            )
        raise InputError(
            f"{where} has {len(cells):,} times that cannot be read, such as “{example}”. "
            "Write them like 2020-07-16 13:00:02."
        )
    return (f"Rows with no readable time, such as “{example}”, left out: {len(cells):,}.",)


def _from_numbers(numbers: Floats, name: str) -> Times:
    """Read numbers as Unix times, serial days or elapsed time, judging by their size and step."""
    known = numbers[np.isfinite(numbers)][:10_000]
    size = float(np.median(known)) if len(known) else 0.0
    steps = np.diff(np.unique(known))
    step = float(np.median(steps)) if len(steps) else 1.0
    hourly = 1.97e9 < size < 2.2e9 and step == 1 and (known % 100 < 24).all() and np.ptp(known) > 24
    if hourly or any(1.97 < size / 10**n < 2.2 for n in (7, 11, 13)):  # the digits of a timestamp
        digits = pd.Series(numbers).map("{:.0f}".format).str.ljust(14, "0")
        stamps = pd.to_datetime(digits, format="%Y%m%d%H%M%S", errors="coerce").dt.as_unit("us")
        return Times(stamps.to_numpy().astype(np.int64), "local")
    words = set(re.findall(r"[a-z]+", name.lower()))
    in_days = step < 0.05 or bool(words & {"date", "day"})
    clock: ClockOrigin
    zero = 0
    if size > 3e8:
        unit = next((u for u in (1e6, 1e3, 1.0) if size * u < _LATEST_US), 1e-3)
        clock, description = "utc", "Unix times"
    elif in_days and _EXCEL_1970 <= size < 80_000:
        clock, unit, zero, description = "local", DAY_US, _EXCEL_1970, "Excel's serial days"
    elif in_days and _MATLAB_1970 <= size < 780_000:
        clock, unit, zero, description = "local", DAY_US, _MATLAB_1970, "MATLAB's serial days"
    elif words & {"h", "hr", "hrs", "hour", "hours"}:
        clock, unit, description = "elapsed", HOUR_US, "hours"
    elif words & {"min", "mins", "minute", "minutes"}:
        clock, unit, description = "elapsed", MINUTE_US, "minutes"
    elif words & {"ms", "millis", "milliseconds"}:
        clock, unit, description = "elapsed", 1e3, "milliseconds"
    elif words <= {"time", "hhmmss", "utc", "ept"} and _are_hhmmss(known):
        numbers = numbers // 10_000 * 3600 + numbers // 100 % 100 * 60 + numbers % 100
        clock, unit, description = "daily", SECOND_US, "hhmmss"
    elif step < 0.001:
        clock, unit, description = "daily", DAY_US, "fractions of a day"
    else:
        clock, unit, description = "elapsed", SECOND_US, "seconds"
    with np.errstate(over="ignore"):
        milliseconds = np.rint((numbers - zero) * (unit / 1000))
    milliseconds[~(np.abs(milliseconds) < _LATEST_US / 1000)] = -1
    return Times(
        milliseconds.astype(np.int64) * 1000, clock, (f"Times are read as {description}.",)
    )


def _are_hhmmss(numbers: Floats) -> bool:
    """Return whether numbers jump from 59 to 100, as a clock's digits do and seconds do not."""
    if len(numbers) < 30 or np.ptp(numbers) < 100 or not (numbers % 100).any():
        return False
    return bool(((numbers % 100 < 60) & (numbers % 10_000 < 6000) & (numbers <= 240_000)).all())


def date_in_cell(cell: str) -> str:
    """Return the part of a cell that is a date, or ""."""
    before, colon, _ = respell(cell).partition(":")
    day = _day_and_hour(before, bool(colon))[0]
    return day if any(possible_dates(day)) else ""


def _day_and_hour(before: str, has_colon: bool) -> tuple[str, int]:
    """Split the text before a time's first colon into its date and its hour (−1 if unreadable)."""
    if not has_colon:
        return before.strip(), 0 if before.strip() else -1
    match = _BEFORE_COLON.fullmatch(before.strip()[:80])
    if not match:
        return "", -1
    day, hour = match[1] or "", int(match[2])
    if day.endswith(("day", "days")) and (span := re.fullmatch(r"([0-9]{1,4}) days?", day)):
        return "", 24 * int(span[1]) + hour
    return day, -1 if day and hour > 24 else hour


def _parse_after_colon(texts: Any) -> Ints:
    """Parse the texts that follow the first colon, and return four rows of integers.

    The rows are the microseconds into the hour (−1 if unreadable), the half of the day (0 for none,
    1 for AM, 2 for PM), whether a zone is named, and that zone's offset in microseconds.
    """
    found = pc.extract_regex(texts, _AFTER_COLON)

    def field(name: str) -> Any:
        return pc.utf8_lower(pc.struct_field(found, name).fill_null(""))

    def number(name: str) -> Any:
        digits = pc.replace_substring(field(name), ",", ".")
        return pc.if_else(pc.equal(digits, ""), "0", digits).cast(pa.float64()).to_numpy()

    within = np.rint((number("minute") * 60 + number("second")) * SECOND_US)
    zone = pc.index_in(field("zone"), pa.array(list(_ZONE_HOURS))).fill_null(0).to_numpy()
    offset = np.array(list(_ZONE_HOURS.values()))[zone] + number("hours")
    offset += np.copysign(number("minutes") / 60, number("hours"))
    rows = [
        np.where(np.asarray(found.is_valid()), within, -1),
        pc.index_in(field("half"), pa.array(["", "a", "p"])).to_numpy(),
        (zone > 0) | np.asarray(pc.not_equal(field("hours"), "")),
        np.rint(offset * HOUR_US),
    ]
    return np.array(rows, dtype=np.int64)


def _cut_at_colon(cells: Any) -> tuple[Any, Any]:
    """Return the texts before and after each cell's first colon, both dictionary-encoded."""
    # Mostly the colon is equally far from every cell's end, and slicing is quicker than searching.
    if width := len(cells[0].as_py().partition(":")[2].encode()):
        raw = cells.cast(pa.binary())
        before = pc.binary_slice(raw, 0, -width - 1).dictionary_encode()
        after = pc.binary_slice(raw, -width - 1, 1000).dictionary_encode()
        cut_well = pc.all(pc.starts_with(after.dictionary, ":")).as_py()
        if cut_well and not pc.any(pc.match_substring(before.dictionary, ":")).as_py():
            sides = ((before, before.dictionary), (after, pc.binary_slice(after.dictionary, 1, 99)))
            with suppress(pa.ArrowInvalid):  # a character was cut in two
                before, after = (
                    pa.DictionaryArray.from_arrays(side.indices, texts.cast(pa.string()))
                    for side, texts in sides
                )
                return before, after
    if not pc.all(timed := pc.match_substring(cells, ":")).as_py():
        # A mark stands in for the hour of a bare date, which is how Excel writes midnight.
        cells = pc.if_else(timed, cells, pc.binary_join_element_wise(cells, "\x00:00", ""))
    parts = pc.split_pattern(cells, ":", max_splits=1)
    before, after = (pc.list_element(parts, side).dictionary_encode() for side in (0, 1))
    return before, after


def _cut_blocks(column: Column) -> Iterator[tuple[slice, Any, Any]]:
    """Apply `_cut_at_colon` block by block. Arrow releases the GIL, so threads can work ahead."""

    def cut(first: int) -> tuple[slice, Any, Any]:
        block = slice(first, first + _BLOCK)
        return block, *_cut_at_colon(column[block].combine_chunks().fill_null(""))

    with ThreadPoolExecutor(2) as pool:
        yield from pool.map(cut, range(0, len(column), _BLOCK))


def _from_text(column: Column, date_order: str, where: str) -> Times:
    """Read text as dates and times, or as times of day if most cells have no date."""
    values, day_numbers = np.empty(len(column), np.int64), np.empty(len(column), np.int32)
    readable, zoned = np.empty(len(column), bool), np.empty(len(column), bool)
    days = {"": 0}
    for block, before, after in _cut_blocks(column):
        heads = [
            _day_and_hour(text.removesuffix("\x00"), not text.endswith("\x00"))
            for text in before.dictionary.to_pylist()
        ]
        rows, tails = (side.indices.to_numpy().astype(np.intp) for side in (before, after))
        numbers = np.array([days.setdefault(day, len(days)) for day, _ in heads], np.int32)
        hours = np.array([hour for _, hour in heads])
        within, half, has_zone, offset = _parse_after_colon(after.dictionary)
        day_numbers[block], zoned[block] = numbers[rows], (has_zone > 0)[tails]
        readable[block] = (hours >= 0)[rows] & (within >= 0)[tails]
        # List each hour three times: as on a 24-hour clock, with AM, and with PM.
        hours = np.r_[hours, hours - 12 * (hours == 12), hours + 12 * (hours < 12)]
        rows += (half * len(heads))[tails]
        np.add((hours * HOUR_US)[rows], (within - offset)[tails], out=values[block])

    dates, notes = to_dates(list(days), date_order, where)
    # Spreadsheets put a time of day on their day zero, in 1899, 1900 or 1904.
    undated = np.array([True] + [day is not None and day.year <= 1904 for day in dates[1:]])
    midnights = np.array([day_us(day) if day and day.year > 1904 else -1 for day in dates])
    daily, dated = readable & undated[day_numbers], readable & (midnights != -1)[day_numbers]
    if np.count_nonzero(daily) > np.count_nonzero(dated):
        values[~daily] = NO_TIME
        return Times(values, "daily", notes)
    for first in range(0, len(values), _BLOCK):
        values[first : first + _BLOCK] += midnights[day_numbers[first : first + _BLOCK]]
    with_zone = 2 * np.count_nonzero(zoned & dated) > np.count_nonzero(dated)
    values[~dated | (zoned != with_zone)] = NO_TIME
    return Times(values, "utc" if with_zone else "local", notes)
