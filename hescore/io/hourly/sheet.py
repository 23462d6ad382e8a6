"""A table of hourly or shorter intervals, with the methods that profile and price readers use."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hescore.clocks.spellings import dated_in_leap_year
from hescore.clocks.timestamps import SECOND_US, Times, is_time, to_times
from hescore.errors import AmbiguityError
from hescore.io.hourly.clock_hints import OF_THE_FILE
from hescore.io.hourly.publishers import publisher_of
from hescore.io.options import ReadOptions
from hescore.io.tables.table import FileTable
from hescore.support.arrays import Floats, Ints
from hescore.support.name_matching import says
from hescore.support.notes import Routine
from hescore.support.numbers import Column, to_numbers

_NAMES_TIMES = r"time|date|datum|stamp|epoch|unix|\b(utc|ept|start|end)\b"
_DAY = r"\b(?:\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})\b"
_NAMES_UNIT = r"\b([kmg] ?)?(wh?|j)\b"


class Sheet:
    """One table, with notes of what was assumed while reading it.

    ``clocks`` are the numbers of the columns of dates and times, and ``yearless`` are those whose
    dates have no year. If the table was rearranged, ``origins`` gives each row's row in the file.
    ``shared_order`` returns the order of dates that all the files show together, or "".
    """

    def __init__(
        self,
        table: FileTable,
        where: str,
        options: ReadOptions,
        shared_order: Callable[[], str] = str,
        origins: Ints | None = None,
    ) -> None:
        self.table, self.where, self.options, self._origins = table, where, options, origins
        self.shared_order, self.publisher = shared_order, publisher_of(table)
        self.notes: list[str] = []
        self.counters: list[int] = []  # the columns that were found to number a day's intervals
        self._columns: dict[int, Column] = {}
        self.names = table.names
        self.kinds = table.kinds
        numbers = range(len(self.names))
        self.yearless = [n for n in numbers if self.kinds[n] == "text" and self._lacks_year(n)]
        self.clocks = [n for n in numbers if n in self.yearless or self._holds_times(n)]

    def _lacks_year(self, number: int) -> bool:
        cell = dated_in_leap_year(self.table.sample_column(number)[:1])[0].as_py()
        return bool(cell and is_time(cell.strip()))

    def _holds_times(self, number: int) -> bool:
        name = self.table.header[number]
        if self.kinds[number] != "number":
            return self.kinds[number] == "time"
        named = says(_NAMES_TIMES, name) and not says(_NAMES_UNIT, name)
        serial = named or (number == 0 and not name and len(self.names) > 1)
        if not serial or not np.nanmin(values := self.sample(number), initial=np.inf) > 20_000:
            return False
        moves = np.diff(values[~np.isnan(values)])  # a meter's readings rise and fall
        return bool(min(np.sum(moves > 0), np.sum(moves < 0)) <= 0.1 * len(moves) + 1)

    def find(self, pattern: str) -> list[int]:
        """Return the columns whose names match a pattern, apart from the columns of times."""
        header = self.table.header
        return [n for n, name in enumerate(header) if n not in self.clocks and says(pattern, name)]

    def first_cell(self, number: int) -> str:
        """Return a column's first cell that is not blank."""
        return next(filter(None, self.table.sample[number]), "")

    def sample(self, number: int) -> Floats:
        """Return the numbers in a column's first rows."""
        return to_numbers(self.table.sample_column(number))[0]

    def columns(self, numbers: Sequence[int]) -> list[Column]:
        """Return whole columns. Those that were not read before are read in one pass."""
        if unread := sorted(set(numbers) - set(self._columns)):
            self._columns.update(zip(unread, self.table.read(unread), strict=True))
        return [self._columns[number] for number in numbers]

    def numbers(self, number: int) -> Floats:
        """Return a column's numbers, with NaN for a cell without one."""
        values, notes = to_numbers(self.columns([number])[0], self.table.decimal_point)
        self.notes += notes
        return values

    def labels(self, number: int) -> pd.Categorical:
        """Return a column's cells as trimmed text."""
        cells = self.columns([number])[0].cast(pa.string()).fill_null("")
        cells = pc.utf8_trim_whitespace(pc.utf8_normalize(cells, "NFKC"))
        return pd.Categorical(cells.dictionary_encode().to_pandas())

    def times(self, number: int) -> Times:
        """Return a column's times."""
        column = self.columns([number])[0]
        column = dated_in_leap_year(column) if number in self.yearless else column
        return self._to_times(column, self.names[number], self.first_cell(number))

    def day_in_title(self) -> float:
        """Return the date in the titles as seconds from 1970, or 0 if they have none or several."""
        titles = (title[:500] for title in self.table.titles if not re.search(OF_THE_FILE, title))
        days = list({day for title in titles for day in re.findall(_DAY, title) if is_time(day)})
        if len(days) != 1:
            return 0
        self.notes.append(f"The rows have no dates, so they are taken to be for “{days[0]}”.")
        return float(self._to_times(pa.chunked_array([days]), "", "").values_us[0] / SECOND_US)

    def _to_times(self, column: Column, name: str, first_cell: str) -> Times:
        try:
            times = to_times(column, name, self.options.date_order, self.where)
        except AmbiguityError:
            spelled = r"[1-9]\d?/[1-9]\d?/\d{4} \d+:\d\d:\d\d [AP]M"
            as_exported = "datetime_" in name and re.fullmatch(spelled, first_cell)
            if self.options.date_order != "auto":
                raise
            if as_exported:
                order, words = "month-first", "month first, as Data Miner writes them"
            elif order := self.shared_order():
                words = f"{order}, as the files and their names show when taken together"
            else:
                raise
            times = to_times(column, name, order, self.where)
            self.notes.append(Routine(f"Dates are read {words}."))
        self.notes += times.notes
        return times

    def places(self, rows: Sequence[int]) -> str:
        """Describe where some rows are in the file, such as “lines 4, 9”, for a message."""
        first = self.table.first_line
        rows = rows if self._origins is None else np.unique(self._origins[list(rows)]).tolist()
        shown = ", ".join(f"{row + (first or 1):,}" for row in rows[:5])
        if len(rows) > 5:
            shown += ", …"
        noun = "line" if first else "row"
        return f"{noun}s {shown}" if len(rows) > 1 else f"{noun} {shown}"
