"""Rearrange tables that have a row for each day and a column for each hour or quarter-hour."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from hescore.clocks.timestamps import is_time
from hescore.io.hourly.sheet import Sheet
from hescore.io.tables.table import sample_of
from hescore.support.numbers import Column

_HOUR = r"(?i)(?:(he|hour ?_?ending)|hb|h|hr|hour|stunde)?[ _]?(\d\d?)(?:\.0)?"
_TIME = r"(?i)\d\d?(:\d\d| ?[ap]m).{0,20}"
_FEWEST_COLUMNS = 24


def stack_hour_columns(sheet: Sheet) -> Sheet:
    """Return the sheet with a row for each interval, or unchanged if it has no columns of hours."""
    table = sheet.table
    hours = {
        n: found for n, name in enumerate(table.header) if (found := re.fullmatch(_HOUR, name))
    }
    labels = {n: found[2] for n, found in hours.items()}
    name = "Hour ending" if any(found[1] for found in hours.values()) else "Hour"
    if len(labels) not in (24, 25):
        named = {
            n: re.sub(r"(?i)^(\d+) ?(?=[ap]m)", r"\1:00 ", h) for n, h in enumerate(table.header)
        }
        labels = {n: h for n, h in named.items() if re.fullmatch(_TIME, h) and is_time(h)}
        name = "Time"
    if len(labels) < _FEWEST_COLUMNS:
        return sheet
    # Columns after the hours hold totals and the like, and are dropped.
    kept = [n for n in range(min(labels)) if table.header[n] or n in sheet.clocks]
    read = table.read([*kept, *labels])
    days, each = np.divmod(np.arange(len(read[0]) * len(labels)), len(labels))
    values = [chunk for column in read[len(kept) :] for chunk in column.cast(pa.string()).chunks]
    stacked = pa.chunked_array(values, pa.string()).take(each * len(read[0]) + days)
    times = pa.chunked_array([list(labels.values())]).take(each)
    # A column for the 25th hour is blank on all days but one.
    wanted = np.asarray(stacked.is_valid()) | (times.to_numpy() != "25")
    columns: list[Column] = [*(column.take(days) for column in read[: len(kept)]), times, stacked]
    columns = [column.filter(wanted) for column in columns]
    long = replace(
        table,
        header=(*(table.header[n] for n in kept), name, "Value"),
        sample=sample_of(columns),
        read=lambda numbers: [columns[n] for n in numbers],
        rows=None,
    )
    stacked_sheet = Sheet(long, sheet.where, sheet.options, days[wanted])
    stacked_sheet.notes.append(f"Each row is read as a day, in {len(labels)} columns.")
    return stacked_sheet
