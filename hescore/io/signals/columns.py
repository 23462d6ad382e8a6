"""Sort a table's columns by their role, and choose the column that holds the signal."""

import re

import numpy as np
import pyarrow as pa

from hescore.clocks.timestamps import DAY_US, NO_TIME, Times, is_time, to_times
from hescore.errors import InputError, UnrelatedFileError
from hescore.io.name_lookup import (
    PRICE,
    REGD,
    find_column,
    find_named,
    likeliest_signal,
    not_found_error,
    refuse_days_without_year,
)
from hescore.io.signals import qualifier_columns
from hescore.io.tables.table import FileTable
from hescore.support.name_matching import TIME, listed, says
from hescore.support.numbers import Column, to_numbers

_MOST_DATES_IN_SAMPLE = 3


class SignalColumns:
    """The numbers of a table's columns, by their role.

    ``clocks`` hold times, ``parts`` hold the parts of a time, ``tag`` says which signal a row
    belongs to, and ``candidates`` could hold the signal. ``wanted`` is the user's choice, if any.
    After `choose`, ``taken`` names the chosen column and ``offered`` names the alternatives.
    """

    def __init__(self, table: FileTable, wanted: str, where: str, notes: list[str]) -> None:
        self.table, self.wanted, self.where, self.notes = table, wanted.strip(), where, notes
        self.taken = ""
        self.offered: tuple[str, ...] = ()
        header, kinds = table.header, table.kinds
        self.names = table.names
        self.clocks = [n for n, kind in enumerate(kinds) if kind == "time"]
        self.candidates: list[int] = []
        self.parts = qualifier_columns.part_columns(table)
        self.tag = qualifier_columns.tag_column(table)
        for n, kind in enumerate(kinds):
            if n in self.parts.values():
                continue
            role = _role_of(table, n) if kind == "number" else "value"
            if role == "time":
                self.clocks.append(n)
            # A named column may start with a long gap, or with words such as "Bad".
            late = header[n] and (kind == "blank" or says(f"{REGD}|value", header[n]))
            if role == "value" and (kind == "number" or (late and kind != "time")):
                self.candidates.append(n)
        if any(len(set(table.sample[n])) > _MOST_DATES_IN_SAMPLE for n in self.clocks):
            self.parts = {}  # another column has whole timestamps, not just dates

    def days(self) -> list[int]:
        """Return the columns that are headed by a date, if the table has a column for each day."""
        header = self.table.header
        days = [n for n, name in enumerate(header) if n not in self.clocks and is_day(name)]
        return days if 2 * len(days) >= len(self.candidates) else []

    def refuse_prices(self) -> None:
        """Raise if this is a table of prices, rather than a signal with a price beside it."""
        prices = [name for name in self.table.header if says(PRICE, name)]
        if not prices:
            return
        unrelated = all(says(PRICE, self.names[n]) for n in self.candidates)
        if self.clocks and not unrelated:
            stamps = [cell for cell in self.table.sample[self.clocks[0]] if cell]
            # Prices are for whole multiples of five minutes, so their times have no seconds.
            unrelated = all(re.search(r"(^|[ T])\d+:\d[05](:00)?(?![:\d])", s) for s in stamps)
        if unrelated:
            raise UnrelatedFileError(
                f"{self.where} holds prices or market results ({listed(prices)}), not a regulation "
                "signal. Give it where prices are asked for, and give the signal's file here."
            )

    def choose(self) -> int:
        """Return the number of the signal's column."""
        offered = self.offered = tuple(self.names[n] for n in self.candidates)
        if self.wanted and not self._wanted_tag():
            number = find_column(self.wanted, self.names, self.clocks, offered, self.where)
        else:
            refuse_days_without_year("column", offered, self.where)
            number = self.names.index(likeliest_signal("column", offered, self.where))
            if len(offered) > 1:
                self.notes.append(
                    f"Of the columns {listed(offered)}, “{self.names[number]}” is taken."
                )
        self.taken = self.names[number]
        return number

    def read(self, numbers: list[int | None]) -> dict[int, Column]:
        """Read columns, keyed by number. If the table has several tags, keep one tag's rows."""
        needed = [n for n in dict.fromkeys([*numbers, self.tag]) if n is not None]
        columns = dict(zip(needed, self.table.read(needed), strict=True))
        if self.tag is None:
            return columns
        tags, wanted = qualifier_columns.labels_of(columns[self.tag]), self._wanted_tag()
        if wanted and (place := find_named(wanted, tags)) is not None:
            tag = tags[place]
        elif wanted:
            raise not_found_error("column", wanted, tags, self.where)
        elif len(tags) > 1:
            tag = likeliest_signal("column", tags, self.where, "tag")
            self.notes.append(f"Of the tags {listed(tags)}, “{tag}” is taken.")
        if len(tags) < 2:
            return columns
        self.taken, self.offered = tag, tuple(tags)
        rows = pa.array(qualifier_columns.rows_where(columns[self.tag], tag.__eq__))
        return {n: column.filter(rows) for n, column in columns.items()}

    def _wanted_tag(self) -> str:
        numbered = self.wanted.isdecimal() or find_named(self.wanted, self.names) is not None
        return "" if self.tag is None or numbered else self.wanted


def _role_of(table: FileTable, number: int) -> str:
    """Judge from its name and first cells whether a column is a "time", "counter" or "value"."""
    name = table.header[number]
    numbers = to_numbers(table.sample_column(number))[0]
    numbers = numbers[~np.isnan(numbers)]
    moves = np.diff(numbers)
    if len(table.header) == 1 or len(moves) < 2 or says(REGD, name) or is_day(name):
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
    leading = not any(any(cells) for cells in table.sample[:number])
    seconds = abs(usual) * 86_400  # if these are fractions of a day
    like_time = abs(usual) >= 0.5 or (0.5 < seconds < 11 and steady) or numbers.min() > 20_000
    return "time" if leading and not name and like_time else "value"


def choose_clocks(table: FileTable, clocks: list[int], date_order: str) -> list[int]:
    """Return the column of timestamps, preferring UTC, or a column of dates and one of times."""
    order = date_order.replace("auto", "month-first")
    ranks, dates, daily = {}, [], []
    for n in clocks:
        try:
            times = to_times(table.sample_column(n), table.header[n], order, "")
        except InputError:  # the dates are day first, or have a fault that is reported later
            times = Times(np.array([any(":" in cell for cell in table.sample[n])]), "local")
        stamps = times.values_us[times.values_us != NO_TIME]
        dated = times.clock in ("utc", "local")
        if dated and not (stamps % DAY_US).any():
            dates.append(n)
        if times.clock == "daily":
            daily.append(n)
        ranks[n] = (n not in dates, len(set(stamps)) != 1, dated, times.clock == "utc")
    best = max(clocks, key=ranks.__getitem__)
    return [dates[0], best] if dates and best in daily else [best]


def is_day(name: str) -> bool:
    """Return whether a column's name is a date, which may be written as Excel's serial number."""
    if re.fullmatch(r"[345]\d{4}([.,]0*)?", name):
        return True
    return is_time(name) and not re.match(r"\d+:", name)
