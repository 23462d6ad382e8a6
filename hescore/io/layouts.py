"""The layouts of a signal in a table: a column a day, a column with times, or bare values."""

import re
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pyarrow as pa

from hescore.errors import InputError
from hescore.io.choosing import PRICE, REGD, TIME, find_named, likeliest, listed, not_found, says
from hescore.io.containers import UnrelatedFileError
from hescore.io.grid import Piece, assumed_step_us, is_newest_first, past_midnights, timed_piece
from hescore.io.numbers import Column, is_empty, is_number, to_numbers
from hescore.io.options import ReadOptions
from hescore.io.table import Table
from hescore.io.times import DAY_US, HOUR_US, NO_TIME, SECOND_US, Times, day_us, is_time, to_times
from hescore.support.arrays import Bools, Floats, Ints

_DAY_ROWS = 43_200
_LONGEST_SPACER_ROWS = 2


@dataclass
class Found:
    """The pieces of signal in one table, and what was understood on the way."""

    layout: str = ""
    pieces: list[Piece] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    column: str = ""
    columns: tuple[str, ...] = ()


def read_layout(table: Table, options: ReadOptions, where: str, day: date | None) -> Found:
    """Find the signal in a table. ``day`` is the date in the name of its sheet or file."""
    return _Layout(table, options, where, day).read()


class _Layout:
    def __init__(self, table: Table, options: ReadOptions, where: str, day: date | None) -> None:
        self.table, self.options, self.where, self.day = table, options, where, day
        self.found = Found()
        header, kinds = table.header, table.kinds
        self.names = [
            name if name and header.count(name) == 1 else f"{name} (column {n})" if name else str(n)
            for n, name in enumerate(header, 1)
        ]
        self.clocks = [n for n, kind in enumerate(kinds) if kind == "time"]
        self.candidates = []
        for n, kind in enumerate(kinds):
            role = self._role(n) if kind == "number" else "value"
            if role == "time":
                self.clocks.append(n)
            # A named column may start with a long gap, or with a historian's words for one.
            late = header[n] and (kind == "blank" or says(f"{REGD}|value", header[n]))
            if role == "value" and (kind == "number" or (late and kind != "time")):
                self.candidates.append(n)

    def _sample(self, number: int) -> Column:
        return pa.chunked_array([[cell or None for cell in self.table.sample[number]]], pa.string())

    def _role(self, number: int) -> str:
        """Whether a column of numbers is a time, a row counter or a value."""
        name = self.table.header[number]
        numbers = to_numbers(self._sample(number))[0]
        numbers = numbers[~np.isnan(numbers)]
        moves = np.diff(numbers)
        if len(self.names) == 1 or len(moves) < 2 or says(REGD, name) or _is_day(name):
            return "value"
        if says("date|datum", name) and numbers.min() > 20_000:
            return "time"
        moving = moves[moves != 0]
        usual = float(np.median(moving)) if len(moving) else 0.0
        steady = np.count_nonzero(np.abs(moving - usual) < 0.6 * abs(usual)) > 0.9 * len(moving)
        one_way = max(np.count_nonzero(moving > 0), np.count_nonzero(moving < 0))
        if one_way < 0.9 * len(moving) or len(moving) < 0.3 * len(moves) or numbers.min() < 0:
            return "value"
        if says(TIME, name):
            return "time"
        if abs(usual) == 1 and steady and numbers.max() < 3e8:
            return "counter"
        leading = not any(any(cells) for cells in self.table.sample[:number])
        seconds = abs(usual) * 86_400  # if these are fractions of a day
        like_time = abs(usual) >= 0.5 or (0.5 < seconds < 11 and steady) or numbers.min() > 20_000
        return "time" if leading and not name and like_time else "value"

    def read(self) -> Found:
        header = self.table.header
        self._refuse_prices()
        days = [n for n, name in enumerate(header) if n not in self.clocks and _is_day(name)]
        if days and 2 * len(days) >= len(self.candidates):
            self._read_days(days)
        elif not self.candidates:
            raise UnrelatedFileError(
                f"{self.where} has no column of numbers for a signal. Give a file with one sample "
                "in each row, or one in PJM's monthly layout."
            )
        elif self.clocks:
            self._read_timed()
        else:
            self._read_bare()
        return self.found

    def _refuse_prices(self) -> None:
        prices = [name for name in self.table.header if says(PRICE, name)]
        if not prices:
            return
        unrelated = all(says(PRICE, self.names[n]) for n in self.candidates)
        if self.clocks and not unrelated:
            stamps = [cell for cell in self.table.sample[self.clocks[0]] if cell]
            # In a table of prices, no time has seconds.
            unrelated = all(re.search(r"(^|[ T])\d+:\d[05](:00)?(?![:\d])", s) for s in stamps)
        if unrelated:
            raise UnrelatedFileError(
                f"{self.where} holds prices or market results ({listed(prices)}), not a regulation "
                "signal. Give it where prices are asked for, and give the signal's file here."
            )

    def _choose_column(self) -> int:
        offered = self.found.columns = tuple(self.names[n] for n in self.candidates)
        if wanted := self.options.column.strip():
            number = find_named(wanted, self.names)
            if number is None and re.fullmatch("[0-9]{1,6}", wanted):
                number = int(wanted) - 1
            if number is None or number not in range(len(self.names)) or number in self.clocks:
                raise not_found("column", wanted, offered, self.where)
        else:
            number = self.names.index(likeliest("column", offered, self.where))
            if len(offered) > 1:
                self.found.notes.append(
                    f"Of the columns {listed(offered)}, “{self.names[number]}” is taken."
                )
        self.found.column = self.names[number]
        return number

    def _numbers(self, column: Column) -> Floats:
        values, notes = to_numbers(column)
        self.found.notes += notes
        return values

    def _times(self, column: Column, number: int) -> Times:
        times = to_times(column, self.names[number], self.options.date_order, self.where)
        self.found.notes += times.notes
        return times

    def _step_us(self) -> int:
        return assumed_step_us(self.options, self.found.notes)

    def _add(self, times: Times, values: Floats, where: str, wall_clock: bool = False) -> None:
        notes = self.found.notes
        if piece := timed_piece(times, values, self.options, where, notes, wall_clock=wall_clock):
            self.found.pieces.append(piece)

    def _read_days(self, days: list[int]) -> None:
        self.found.layout = "PJM's monthly layout, one column a day"
        if others := [self.names[n] for n in self.candidates if n not in days]:
            self.found.notes.append(f"Columns without a date are left out: {listed(others)}.")
        titles = pa.chunked_array([[self.table.header[n] for n in days]])
        dates = to_times(titles, "date", self.options.date_order, self.where)
        self.found.notes += dates.notes
        columns = self.table.read(days + self.clocks[:1])
        if self.clocks:
            times = self._times(columns.pop(), self.clocks[0])
            rows, clock_us = _one_day(times, self.where)
        else:
            step_us = self._step_us()
            rows = np.arange(min(len(columns[0]), DAY_US // step_us))
            clock_us = rows * step_us
        for number, midnight_us, column in zip(days, dates.values_us, columns, strict=True):
            values = self._numbers(column)[rows]
            # A month's workbook has empty columns for the days still to come.
            if midnight_us != NO_TIME and not np.isnan(values).all():
                stamps = Times(clock_us + midnight_us // DAY_US * DAY_US, "local")
                self._add(stamps, values, f"{self.where}, column “{self.names[number]}”", True)
        if not self.found.pieces and not any(self.options.days):
            raise UnrelatedFileError(f"{self.where} has dates but no samples. Export it again.")

    def _read_timed(self) -> None:
        self.found.layout = "a column of times and a column of samples"
        from_midnight = re.fullmatch("[0:.,]+", self.table.sample[self.clocks[0]][0])
        if from_midnight and self.day is None and self._read_matrix():
            return
        number = self._choose_column()
        clocks = self._choose_clocks()
        columns = self.table.read([*clocks, number])
        values = self._numbers(columns.pop())
        times = self._times(columns.pop(), clocks[-1])
        if columns:
            dates = self._times(columns.pop(), clocks[0])
            known = (dates.values_us != NO_TIME) & (times.values_us != NO_TIME)
            stamps = np.where(known, dates.values_us // DAY_US * DAY_US + times.values_us, NO_TIME)
            in_utc = any(says("utc|gmt", self.names[n]) for n in clocks)
            times = Times(stamps, "utc" if in_utc else "local")
        elif times.clock == "daily" and self.day:
            rows, clock_us = _one_day(times, self.where)
            times, values = Times(clock_us + day_us(self.day), "local"), values[rows]
        pa.default_memory_pool().release_unused()
        self._add(times, values, self.where)

    def _choose_clocks(self) -> list[int]:
        """The column of times, UTC if there is a choice, or one of dates and one of times."""
        order = self.options.date_order.replace("auto", "month-first")
        ranks, dates, daily = {}, [], []
        for n in self.clocks:
            try:
                times = to_times(self._sample(n), self.names[n], order, self.where)
            except InputError:  # day first, or a fault that the whole column will show again
                times = Times(
                    np.array([any(":" in cell for cell in self.table.sample[n])]), "local"
                )
            stamps = times.values_us[times.values_us != NO_TIME]
            dated = times.clock in ("utc", "local")
            dates += [n] if dated and not (stamps % DAY_US).any() else []
            daily += [n] if times.clock == "daily" else []
            ranks[n] = (n not in dates, len(set(stamps)) != 1, dated, times.clock == "utc")
        best = max(self.clocks, key=ranks.__getitem__)
        return [dates[0], best] if dates and best in daily else [best]

    def _read_matrix(self) -> bool:
        """Read nameless columns of 43,200 rows as days, if that is what the table has."""
        names = [self.table.header[n] for n in self.candidates]
        nameless = all(re.fullmatch(r"(?i)(day|d|var|v)?[ _]?\d*", name) for name in names)
        if len(names) < 2 or not nameless or self.options.column.strip():
            return False
        columns = self.table.read(self.candidates)
        days = np.array([self._numbers(column) for column in columns])
        days = days[:, np.any([np.asarray(column.is_valid()) for column in columns], axis=0)]
        if days.shape[1] not in (_DAY_ROWS, _DAY_ROWS + 1):
            return False
        self.found.layout = "a matrix with one column a day"
        self.found.columns = tuple(self.names[n] for n in self.candidates)
        self.found.notes.append(f"The {len(days)} columns are taken as consecutive days.")
        values = days[:, :_DAY_ROWS].ravel()
        self.found.pieces.append(Piece(values, 0, self._step_us(), "undated", self.where))
        return True

    def _read_bare(self) -> None:
        if self._read_matrix():
            return
        self.found.layout = "a column of samples without times"
        number = self._choose_column()
        self._refuse_unread_times()
        columns = self.table.read([number, *(n for n in self.candidates[:3] if n != number)])
        values = self._numbers(columns[0])
        if self.table.titles:
            headings = listed([*self.table.titles, *filter(None, self.table.header)])
            self.found.notes.append(f"The samples are taken to start after {headings}.")
        if np.isnan(values).any():
            empty = np.all([is_empty(column) for column in columns], axis=0)
            if pa.types.is_string(columns[0].type):  # words after the last sample are a footer
                end = int(np.flatnonzero(~np.isnan(values)).max(initial=0)) + 1
                cells = columns[0][end : end + 100].to_pylist()
                empty[end : end + 100] |= np.array([not is_number(c or "") for c in cells], bool)
            counted = len(self.candidates) < self.table.kinds.count("number")
            values = values if counted else self._without_spacers(values, empty)
        piece = Piece(values, 0, self._step_us(), "undated", self.where)
        first, *rest = self.table.sample[number]
        whole_hours = (len(values) - 1) * piece.step_us % HOUR_US == 0
        if (
            first == "0"
            and whole_hours
            and all("." in cell for cell in rest)
            and not self.table.header[number]
        ):
            self.found.notes.append("The 0 in the first row is taken as the column's name.")
            piece = replace(piece, values=values[1:])
        self.found.pieces.append(piece)

    def _refuse_unread_times(self) -> None:
        """Times in an unknown spelling must not quietly give way to the default step."""
        for n, kind in enumerate(self.table.kinds):
            cell = self.table.sample[n][-1]
            timed = says("time|date", self.names[n]) or re.search(r"\d:\d\d", cell)
            if kind == "text" and timed and self.options.step_s is None:
                raise InputError(
                    f"{self.where} has times that cannot be read, such as “{cell[:40]}”. Write "
                    "them like 2020-07-16 13:00:02, or give --step to do without them."
                )

    def _without_spacers(self, values: Floats, empty: Bools) -> Floats:
        """Without times, an empty row or two is spacing, and a longer run is missing samples."""
        edges = np.flatnonzero(np.diff(empty, prepend=False, append=False))
        firsts, ends = edges[::2], edges[1::2]
        last = np.flatnonzero(~np.isnan(values)).max(initial=0)
        inner = (firsts > 0) & (ends <= last)
        missing = inner & (ends - firsts > _LONGEST_SPACER_ROWS)
        if skipped := int((ends - firsts)[inner & ~missing].sum()):
            self.found.notes.append(
                f"Empty rows, passed over: {skipped:,}. If they are missing samples, write NaN."
            )
        kept = ~empty
        kept[empty] = np.repeat(missing, ends - firsts)
        return values[kept]


def _is_day(name: str) -> bool:
    """Whether a column's name is a date, perhaps as Excel's serial number or as its digits."""
    if re.fullmatch(r"[345]\d{4}([.,]0*)?", name):
        return True
    return is_time(name) and not re.match(r"\d+:", name)


def _one_day(times: Times, where: str) -> tuple[Ints, Ints]:
    """The rows of one day and their times of day, without PJM's last row for the next midnight."""
    rows = np.flatnonzero(times.values_us != NO_TIME)
    if len(rows) == 0:
        raise InputError(f"{where} has no readable times of day. Write them like 13:00:02.")
    rows = rows[::-1] if is_newest_first(times.values_us[rows]) else rows
    clock_us = times.values_us[rows] % DAY_US
    # Times that a spreadsheet has added up are a little off.
    midnight = (clock_us + SECOND_US // 20) % DAY_US < SECOND_US // 10
    end = len(rows) if midnight.all() else len(rows) - int(np.argmin(midnight[::-1]))
    return rows[:end], past_midnights(clock_us[:end])
