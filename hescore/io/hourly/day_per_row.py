"""Rearrange tables that have a row for each day and a column for each hour or quarter-hour."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from hescore.clocks.timestamps import is_time
from hescore.io.hourly.sheet import Sheet
from hescore.io.hourly.time_parts import hour_label
from hescore.io.tables.table import sample_of
from hescore.support.notes import Routine
from hescore.support.numbers import Column, to_numbers

_TIME = r"(?i)\d\d?(:\d\d| ?[ap]m).{0,20}"
_DAY_COLUMNS = (24, 25, 48, 50, 96, 100, 288)


def stack_hour_columns(sheet: Sheet) -> Sheet:
    """Return the sheet with a row for each interval, or unchanged if it has no columns of hours."""
    table = sheet.table
    hours = {n: label for n, name in enumerate(table.header) if (label := hour_label(name))}
    labels = {n: table.header[n] for n in hours}
    in_quarters = any(label.quarter for label in hours.values())
    name = "Hour" if in_quarters or len(hours) <= 25 else "Interval"
    repeats = [n for n, label in hours.items() if label.is_repeat]
    if len(hours) - len(repeats) not in _DAY_COLUMNS:
        named = {
            n: re.sub(r"(?i)^(\d+) ?(?=[ap]m)", r"\1:00 ", h) for n, h in enumerate(table.header)
        }
        labels = {n: h for n, h in named.items() if re.fullmatch(_TIME, h) and is_time(h)}
        name = "Time"
    if len(labels) < min(_DAY_COLUMNS):
        return sheet
    # Columns after the hours hold totals and the like, and are dropped unless one has the date.
    kept = [n for n in range(min(labels)) if table.header[n] or n in sheet.clocks]
    kept += [n for n in sheet.clocks[:1] if n > max(labels)]
    read = table.read([*kept, *labels])
    days, each = np.divmod(np.arange(len(read[0]) * len(labels)), len(labels))
    values = [chunk for column in read[len(kept) :] for chunk in column.cast(pa.string()).chunks]
    stacked = pa.chunked_array(values, pa.string()).take(each * len(read[0]) + days)
    times = pa.chunked_array([list(labels.values())]).take(each)
    # The repeated hour is blank on most days, and so are the hours that a shorter day lacks.
    last = [] if name == "Time" else list(labels)[-2 * len(labels) // 25 :]
    wanted = ~np.isin(list(labels), repeats + last)[each]
    wanted[~wanted] = ~np.isnan(to_numbers(stacked.filter(~wanted))[0])
    columns: list[Column] = [*(column.take(days) for column in read[: len(kept)]), times, stacked]
    columns = [column.filter(wanted) for column in columns]
    long = replace(
        table,
        header=(*(table.header[n] for n in kept), name, "Value"),
        sample=sample_of(columns),
        read=lambda numbers: [columns[n] for n in numbers],
        rows=None,
    )
    stacked_sheet = Sheet(long, sheet.where, sheet.options, sheet.shared_order, days[wanted])
    stacked_sheet.publisher = sheet.publisher
    stacked_sheet.notes.append(Routine(f"Each row is read as a day, in {len(labels)} columns."))
    return stacked_sheet
