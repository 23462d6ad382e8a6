"""Read a signal from a table with a column for each day, a column of times, or values alone."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import reduce

import numpy as np
import pyarrow as pa

from hescore.clocks.resampling import (
    Piece,
    assumed_step_us,
    check_count,
    is_newest_first,
    to_piece,
    unwrap_midnights,
)
from hescore.clocks.timestamps import DAY_US, HOUR_US, NO_TIME, SECOND_US, Times, day_us, to_times
from hescore.errors import InputError, UnrelatedFileError
from hescore.io.name_lookup import signal_pattern
from hescore.io.options import ReadOptions
from hescore.io.signals import qualifier_columns
from hescore.io.signals.columns import SignalColumns, choose_clocks
from hescore.io.signals.power_grids import PowerGrid, grid_of
from hescore.io.tables.table import FileTable
from hescore.model.frequency import as_deviation
from hescore.support.arrays import Floats, Ints
from hescore.support.name_matching import listed, says
from hescore.support.numbers import (
    PERCENT_NOTE,
    Column,
    is_empty,
    is_number,
    to_numbers,
    without_spacer_rows,
)

_DAY_ROWS = 43_200
_MATRIX_ROWS = (_DAY_ROWS, _DAY_ROWS + 1)


class LayoutReader:
    """Finds the layout of one table and reads its signal.

    ``title`` is the name of the table's sheet or file. ``day`` returns the date in that name, and
    is called only when needed, because it raises an error for an ambiguous date.
    `read` fills in the ``layout``, the ``pieces`` of signal and the ``notes``. It also adds to
    ``grids`` the power grid of each column of frequency, or None for a regulation signal.
    """

    def __init__(
        self,
        table: FileTable,
        options: ReadOptions,
        where: str,
        title: str,
        day: Callable[[], date | None],
    ) -> None:
        self.table, self.options, self.where, self.day = table, options, where, day
        self.title, self.layout = title, ""
        self.pieces: list[Piece] = []
        self.notes: list[str] = []
        self.grids: set[PowerGrid | None] = set()
        self.elapsed_us = 0  # the first time, if times count from a start and so are moved to 0
        self.columns = SignalColumns(table, options.column, where, self.notes)

    def read(self) -> None:
        """Read the signal in the table."""
        self.columns.refuse_prices()
        if days := self.columns.days():
            self._refuse_column()
            self._read_days(days)
        elif not self.columns.candidates:
            raise UnrelatedFileError(
                f"{self.where} has no column of numbers for a signal. Give a file with one sample "
                "in each row, or one in PJM's monthly layout."
            )
        elif self.columns.clocks or self.columns.parts:
            self._read_timed()
        else:
            self._read_bare()

    def _refuse_column(self) -> None:
        """Refuse --column when the columns are days, unless it names the whole table's signal."""
        wanted = self.columns.wanted
        pattern_asked = signal_pattern(wanted)
        titles = (self.title, self.table.header[0], *self.table.titles)
        if wanted and not (pattern_asked and any(says(pattern_asked, text) for text in titles)):
            raise InputError(
                f"{self.where} has one column a day, so --column “{wanted[:40]}” does not apply. "
                "Leave it out: --sheet chooses the signal, and --from and --to the days."
            )

    def _samples(self, columns: dict[int, Column], number: int, quality: int | None) -> Floats:
        values = self._numbers(columns[number])
        if quality is not None:
            name, notes = self.columns.names[quality], self.notes
            values[qualifier_columns.bad_rows(columns[quality], name, self.where, notes)] = np.nan
        return self._convert_frequency(values)

    def _convert_frequency(self, values: Floats) -> Floats:
        """Convert frequency to f − 50 Hz in place, and assume its grid's time zone from then on."""
        options, titles = self.options, self.table.titles
        units = [title for title in titles if len(title) < 40 and says(r"\bm? ?hz\b", title)]
        if as_deviation(
            values,
            self.where,
            self.notes,
            name=" ".join([self.columns.taken, *units[-1:]]).strip(),
            title=" ".join([self.title, *titles]),
            unit=options.unit,
            scale=options.scale,
            falling=options.sign == "import",
        ):
            grid = grid_of(self.table, self.title)
            self.grids.add(grid)
            self.options = replace(options, usual_zone=grid.zone)
        elif np.fmax.reduce(values, initial=0) or np.fmin.reduce(values, initial=0):
            self.grids.add(None)
        return values

    def _numbers(self, column: Column) -> Floats:
        values, notes = to_numbers(column)
        if PERCENT_NOTE in notes and self.options.scale == 100:
            raise InputError(
                f"{self.where} has % signs, which divide by 100 already. Leave out --scale."
            )
        self.notes += notes
        return values

    def _times(self, column: Column, number: int) -> Times:
        times = to_times(column, self.columns.names[number], self.options.date_order, self.where)
        self.notes += times.notes
        return times

    def _add(self, times: Times, values: Floats, where: str, wall_clock: bool = False) -> None:
        if piece := to_piece(times, values, self.options, where, self.notes, wall_clock=wall_clock):
            self.pieces.append(piece)
        if times.clock == "elapsed":
            self.elapsed_us = int(times.values_us[times.values_us != NO_TIME].min())

    def _read_days(self, days: list[int]) -> None:
        """Read PJM's monthly layout, in which the columns ``days`` are headed by their dates."""
        self.layout = "PJM's monthly layout, one column a day"
        if others := [self.columns.names[n] for n in self.columns.candidates if n not in days]:
            self.notes.append(f"Columns without a date are left out: {listed(others)}.")
        titles = pa.chunked_array([[self.table.header[n] for n in days]])
        dates = to_times(titles, "date", self.options.date_order, self.where)
        self.notes += dates.notes
        columns = self.table.read(days + self.columns.clocks[:1])
        if self.columns.clocks:
            times = self._times(columns.pop(), self.columns.clocks[0])
            if (half := qualifier_columns.half_day_column(self.table)) is not None:
                times = qualifier_columns.with_half_days(times, self.table.read([half])[0])
            rows, clock_us = _one_day(times, self.where)
        else:
            step_us = assumed_step_us(self.options, self.notes)
            rows = np.arange(min(len(columns[0]), DAY_US // step_us))
            clock_us = rows * step_us
        for number, midnight_us, column in zip(days, dates.values_us, columns, strict=True):
            values = self._convert_frequency(self._numbers(column)[rows])
            # A month's workbook has empty columns for the days still to come.
            if midnight_us != NO_TIME and not np.isnan(values).all():
                stamps = Times(clock_us + midnight_us // DAY_US * DAY_US, "local")
                where = f"{self.where}, column “{self.columns.names[number]}”"
                self._add(stamps, values, where, wall_clock=True)
        if not self.pieces and not any(self.options.days):
            raise UnrelatedFileError(f"{self.where} has dates but no samples. Export it again.")

    def _read_timed(self) -> None:
        """Read a table in which each row has a time and a sample."""
        self.layout = "a column of times and a column of samples"
        first = self.table.sample[self.columns.clocks[0]][0] if self.columns.clocks else ""
        if re.fullmatch("[0:.,]+", first) and self._read_matrix():
            return
        number = self.columns.choose()
        if not (any(self.options.days) or self.options.step_s or self.columns.tag is not None):
            check_count(self.table.rows or 0, 0, self.where)  # the step is not known yet
        clocks, half = self._clocks(), qualifier_columns.half_day_column(self.table)
        quality = qualifier_columns.quality_column(self.table, number)
        columns = self.columns.read([*clocks, *self.columns.parts.values(), number, quality, half])
        values = self._samples(columns, number, quality)
        del columns[number]
        times = self._row_times(columns, clocks, half)
        columns.clear()
        pa.default_memory_pool().release_unused()
        self._add(times, values, self.where)

    def _clocks(self) -> list[int]:
        """Return the columns of dates and times that are to be read."""
        if self.columns.parts:
            return self.columns.clocks[:1]
        return choose_clocks(self.table, self.columns.clocks, self.options.date_order)

    def _row_times(self, columns: dict[int, Column], clocks: list[int], half: int | None) -> Times:
        """Return each row's time, from its ``clocks``, its parts, and its ``half`` of the day."""
        if self.columns.parts:
            parts = {part: columns[n] for part, n in self.columns.parts.items()}
            times = qualifier_columns.times_from_parts(parts, self.where)
        else:
            times = self._times(columns.pop(clocks[-1]), clocks[-1])
        if half is not None:
            times = qualifier_columns.with_half_days(times, columns[half])
        if times.clock == "daily" and clocks and clocks[0] in columns:
            dates = self._times(columns.pop(clocks[0]), clocks[0])
            known = (dates.values_us != NO_TIME) & (times.values_us != NO_TIME)
            stamps = np.where(known, dates.values_us // DAY_US * DAY_US + times.values_us, NO_TIME)
            in_utc = any(says("utc|gmt", self.columns.names[n]) for n in clocks)
            times = Times(stamps, "utc" if in_utc else "local")
        elif times.clock == "daily" and (day := self.day()):
            rows, clock_us = _one_day(times, self.where)
            times = Times(np.full(len(times.values_us), NO_TIME), "local")
            times.values_us[rows] = clock_us + day_us(day)
        return times

    def _read_matrix(self) -> bool:
        """Read unnamed columns of 43,200 rows as days. Return False for any other table."""
        names = [self.table.header[n] for n in self.columns.candidates]
        nameless = all(re.fullmatch(r"(?i)(day|d|var|v)?[ _]?\d*", name) for name in names)
        if len(names) < 2 or not nameless or self.columns.wanted:
            return False
        if self.columns.clocks and self.day():
            return False
        if self.table.rows in _MATRIX_ROWS:
            check_count(len(names) * _DAY_ROWS, assumed_step_us(self.options, []), self.where)
        columns = self.table.read(self.columns.candidates)
        rows = np.flatnonzero(reduce(np.logical_or, (np.asarray(c.is_valid()) for c in columns)))
        if len(rows) not in _MATRIX_ROWS:
            return False
        days = np.empty((len(columns), _DAY_ROWS))
        for day in days:
            day[:] = self._numbers(columns.pop(0))[rows[:_DAY_ROWS]]
        self.layout = "a matrix with one column a day"
        self.columns.offered = tuple(self.columns.names[n] for n in self.columns.candidates)
        self.notes.append(f"The {len(days)} columns are taken as consecutive days.")
        values = self._convert_frequency(days.ravel())
        step_us = assumed_step_us(self.options, self.notes)
        self.pieces.append(Piece(values, 0, step_us, "undated", self.where))
        return True

    def _read_bare(self) -> None:
        """Read samples that have no times."""
        if self._read_matrix():
            return
        self.layout = "a column of samples without times"
        number = self.columns.choose()
        self._refuse_unread_times()
        check_count(self.table.rows or 0, assumed_step_us(self.options, []), self.where)
        quality = qualifier_columns.quality_column(self.table, number)
        read = self.columns.read([number, *self.columns.candidates[:3], quality])
        values, columns = self._samples(read, number, quality), list(read.values())
        if self.table.titles:
            headings = listed([*self.table.titles, *filter(None, self.table.header)])
            self.notes.append(f"The samples are taken to start after {headings}.")
        if np.isnan(values).any():
            empty = np.all([is_empty(column) for column in columns], axis=0)
            if pa.types.is_string(columns[0].type):  # words after the last sample are a footer
                end = int(np.flatnonzero(~np.isnan(values)).max(initial=0)) + 1
                cells = columns[0][end : end + 100].to_pylist()
                empty[end : end + 100] |= np.array([not is_number(c or "") for c in cells], bool)
            counted = len(self.columns.candidates) < self.table.kinds.count("number")
            values = values if counted else without_spacer_rows(values, empty, self.notes)
        piece = Piece(values, 0, assumed_step_us(self.options, self.notes), "undated", self.where)
        whole_hours = (len(values) - 1) * piece.step_us % HOUR_US == 0
        if whole_hours and self.table.is_named_zero(number):
            self.notes.append("The 0 in the first row is taken as the column's name.")
            piece = replace(piece, values=values[1:])
        self._place_bare(piece)

    def _place_bare(self, piece: Piece) -> None:
        """Add samples without times. A whole day takes the date in its sheet's or file's name."""
        rows = DAY_US // piece.step_us
        if len(piece.values) == rows + 1:
            self.notes.append("The day's extra last row is the next midnight, and is left out.")
            piece = replace(piece, values=piece.values[:rows])
        if len(piece.values) == rows and (day := self.day()):
            self.notes.append("The samples are taken to start at midnight on the date in the name.")
            stamps = day_us(day) + piece.step_us * np.arange(rows)
            self._add(Times(stamps, "local"), piece.values, self.where, wall_clock=True)
        else:
            self.pieces.append(piece)

    def _refuse_unread_times(self) -> None:
        """Raise if there are times that cannot be read, so that the default step is not assumed."""
        for n, kind in enumerate(self.table.kinds):
            cell = self.table.sample[n][-1]
            timed = says("time|date", self.columns.names[n]) or re.search(r"\d:\d\d", cell)
            if kind == "text" and timed and self.options.step_s is None:
                raise InputError(
                    f"{self.where} has times that cannot be read, such as “{cell[:40]}”. Write "
                    "them like 2020-07-16 13:00:02, or give --step to ignore them."
                )


def _one_day(times: Times, where: str) -> tuple[Ints, Ints]:
    """Return the rows of one day and their times, without PJM's last row for the next midnight."""
    rows = np.flatnonzero(times.values_us != NO_TIME)
    if len(rows) == 0:
        raise InputError(f"{where} has no readable times of day. Write them like 13:00:02.")
    rows = rows[::-1] if is_newest_first(times.values_us[rows]) else rows
    clock_us = times.values_us[rows] % DAY_US
    # Times that a spreadsheet computed by repeated addition have rounding errors.
    midnight = (clock_us + SECOND_US // 20) % DAY_US < SECOND_US // 10
    end = len(rows) if midnight.all() else len(rows) - int(np.argmin(midnight[::-1]))
    return rows[:end], unwrap_midnights(clock_us[:end])
