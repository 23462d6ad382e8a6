"""Columns that qualify a signal's rows: a tag, a quality, AM or PM, and the parts of a time."""

import re
from collections.abc import Callable, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hescore.clocks.timestamps import DAY_US, HOUR_US, NO_TIME, SECOND_US, Times, midnights_s
from hescore.errors import InputError
from hescore.io.name_lookup import REGA, REGD
from hescore.io.tables.table import FileTable
from hescore.support.arrays import Bools
from hescore.support.name_matching import listed, says, words
from hescore.support.numbers import Column, is_number, to_numbers

_TAG = r"^(pi )?(tag|point|signal|series|item|variable|channel|metric|name)( ?(name|id|type))?$"
_QUALITY = r"\b(quality|qual|status|flags?)\b"
_BAD = (
    r"\b(bad|invalid|uncertain|questionable|suspect|stale|fail\w*|error|timeout|no data|not good)\b"
)
_OPC_GOOD = 192
_PARTS = {
    "year": "year|yr|yyyy",
    "month": "month",
    "day": "day( of month)?",
    "hour": "hours?|hr|hh?",
    "minute": "minutes?|min",
    "second": "seconds?|secs?|ss?",
}


def labels_of(column: Column) -> list[str]:
    """Return the distinct texts in a column."""
    texts = column.unique().cast(pa.string()).drop_null().to_pylist()
    return list(dict.fromkeys(filter(None, map(str.strip, texts))))


def rows_where(column: Column, test: Callable[[str], object]) -> Bools:
    """Return which rows pass a test of their text. Each distinct text is tested once."""
    cells = column.unique().drop_null()
    passed = [bool(test(text.strip())) for text in cells.cast(pa.string()).to_pylist()]
    return np.asarray(pc.is_in(column, cells.filter(pa.array(passed, pa.bool_()))), dtype=bool)


def tag_column(table: FileTable) -> int | None:
    """Return the column that says which signal each row belongs to, if there is one."""
    for n, kind in enumerate(table.kinds):
        if kind == "text" and not says(f"{REGD}|{REGA}", table.header[n]):
            named = says(f"{REGD}|{REGA}", " ".join(set(table.sample[n])))
            if named or says(_TAG, table.header[n]):
                return n
    return None


def quality_column(table: FileTable, signal: int) -> int | None:
    """Return a signal's quality column: the one named after the signal, or else the next one."""
    header = table.header
    found = [n for n, name in enumerate(header) if n != signal and says(_QUALITY, name)]
    others = [words(name) for n, name in enumerate(header) if n != signal and n not in found]
    found = [n for n in found if words(header[n]).rpartition(" ")[0] not in filter(None, others)]
    return min(
        found,
        key=lambda n: (words(header[signal]) not in words(header[n]), n < signal),
        default=None,
    )


def bad_rows(column: Column, name: str, where: str, notes: list[str]) -> Bools:
    """Return which rows are of bad quality, according to words or to OPC's codes."""
    labels = labels_of(column)
    if str(_OPC_GOOD) in labels:
        bad = [label for label in labels if label.isdecimal() and int(label) < _OPC_GOOD]
    else:
        bad = [label for label in labels if says(_BAD, label)]
    if not bad and len(labels) > 1:
        if says("quality", name) and all(is_number(label) or len(label) == 1 for label in labels):
            raise InputError(
                f"{where} has the codes {listed(labels)} in “{name}”, and does not say which are "
                "bad. Write Good and Bad instead, or delete the column to use every row."
            )
        notes.append(f"Every row is used, whatever “{name}” says ({listed(labels)}).")
    rows = rows_where(column, set(bad).__contains__)
    if bad:
        notes.append(f"Rows whose “{name}” is {listed(bad)}, taken as missing: {rows.sum():,}.")
    return rows


def half_day_column(table: FileTable) -> int | None:
    """Return the column that says AM or PM, if there is one."""
    for n, cells in enumerate(table.sample):
        if any(cells) and all(re.fullmatch(r"(?i)([ap]\.? ?m\.?)?", cell) for cell in cells):
            return n
    return None


def with_half_days(times: Times, halves: Column) -> Times:
    """Convert times on a 12-hour clock to 24 hours, using a column of AM and PM."""
    before, after = (rows_where(halves, re.compile(f"(?i){half}").match) for half in "ap")
    hours = times.values_us % DAY_US // HOUR_US
    shifts = (after & (hours < 12)).astype(np.int64) - (before & (hours == 12))
    known = (before | after) & (times.values_us != NO_TIME)
    return Times(np.where(known, times.values_us + 12 * HOUR_US * shifts, NO_TIME), times.clock)


def part_columns(table: FileTable) -> dict[str, int]:
    """Return the columns of a time that is split into hour, minute and so on, keyed by part."""
    if any(":" in cell for cells in table.sample for cell in cells[:20]):
        return {}
    parts = {
        part: n
        for n, kind in enumerate(table.kinds)
        for part, pattern in _PARTS.items()
        if kind == "number" and re.fullmatch(pattern, words(table.header[n]))
    }
    return parts if {"hour", "minute"} <= set(parts) else {}


def times_from_parts(columns: Mapping[str, Column], where: str) -> Times:
    """Combine the parts of a time. Without a year, month and day, the result is times of day."""
    parts = {part: to_numbers(column)[0] for part, column in columns.items()}
    if np.any((parts["hour"] == 24) & (parts["minute"] > 0)):
        raise InputError(f"{where} counts its hours up to 24. Count them from 0 to 23.")
    seconds = parts["hour"] * 3600 + parts["minute"] * 60 + parts.get("second", 0)
    if dated := {"year", "month", "day"} <= set(parts):
        seconds += midnights_s(parts["year"], parts["month"], parts["day"])
    known = (seconds >= 0) & (seconds < 7e9)
    if not known.any():
        raise InputError(f"{where} has no readable times. Write them like 2020-07-16 13:00:02.")
    values = np.full(len(seconds), NO_TIME)
    values[known] = np.rint(seconds[known] * SECOND_US)
    return Times(values, "local" if dated else "daily")
