"""Sort a table's columns by their role, and choose the column that holds the signal."""

import re

import pyarrow as pa

from hescore.errors import UnrelatedFileError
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
from hescore.io.signals.column_roles import role_of
from hescore.io.tables.table import FileTable
from hescore.support.name_matching import listed, says
from hescore.support.numbers import Column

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
            role = role_of(table, n) if kind == "number" else "value"
            if role == "time":
                self.clocks.append(n)
            # A named column may start with a long gap, or with words such as "Bad".
            late = header[n] and (kind == "blank" or says(f"{REGD}|value", header[n]))
            if role == "value" and (kind == "number" or (late and kind != "time")):
                self.candidates.append(n)
        if any(len(set(table.sample[n])) > _MOST_DATES_IN_SAMPLE for n in self.clocks):
            self.parts = {}  # another column has whole timestamps, not just dates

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
