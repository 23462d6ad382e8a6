"""Fitting a table's columns to a page: wrapping their text, and sharing them among stacked parts.

Widths are in ems of the table's type.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from hescore.figures.blocks import Table
from hescore.figures.latex_text import pieces, width
from hescore.figures.symbols import printable

GAP = 1.0  # between columns
_MEASURES = (30, 24, 20, 16, 13, 11, 9, 7)  # at which text is wrapped, in order of preference
_MEASURE_OF_PARTS = 13
_MOST_LINES = 4  # a cell is wrapped further only if its table is split anyway
_MOST_HEADING_LINES = 3
_NARROWEST_HEADING = 4.5
_LONGEST_NUMBER = 20  # anything longer in a column of numbers is a remark, and may wrap


@dataclass(frozen=True)
class Column:
    """A column whose text wraps at ``measure``. ``bold`` holds the rows that are highlighted."""

    heading: str
    cells: Sequence[str]
    bold: frozenset[int]
    numeric: bool
    measure: float = math.inf

    def wrapped_at(self, measure: float) -> Self:
        fits = self._unwrapped <= max(measure, _LONGEST_NUMBER if self.numeric else 0)
        return self if fits else replace(self, measure=measure)

    @cached_property
    def _texts(self) -> set[tuple[str, bool]]:
        return {(cell, row in self.bold) for row, cell in enumerate(self.cells)}

    @cached_property
    def _unwrapped(self) -> float:
        return max((width(text, bold=bold) for text, bold in self._texts), default=0.0)

    @cached_property
    def _cell_width(self) -> float:
        if self._unwrapped <= self.measure:
            return self._unwrapped
        return max(
            width(line, bold=bold)
            for text, bold in self._texts
            for line in wrapped(text.split(), self.measure, bold=bold)
        )

    @cached_property
    def heading_lines(self) -> list[str]:
        """The heading, in lines no wider than the cells if it can be. A short unit stays whole."""
        words = re.findall(r"(?:\([^()]{1,14}\)|\S)+", printable(self.heading))
        room = max(self._cell_width, _NARROWEST_HEADING)
        while len(lines := wrapped(words, room)) > _MOST_HEADING_LINES and room < _MEASURE_OF_PARTS:
            room += 1
        return lines

    @cached_property
    def width(self) -> float:
        return math.ceil(10 * max(self._cell_width, *map(width, self.heading_lines))) / 10

    @property
    def wraps(self) -> bool:
        return self._unwrapped > self.width

    def height(self, row: int) -> int:
        """Return how many lines a cell takes at most."""
        words = self.cells[row].split()
        return len(wrapped(words, self.width, bold=row in self.bold)) if self.wraps else 1


Part = Sequence[Column]


def wrapped(words: Iterable[str], room: float, *, bold: bool = False) -> list[str]:
    """Fill lines of width ``room`` with words."""
    lines = [""]
    for word in words:
        for place, piece in enumerate(pieces(word)):
            longer = f"{lines[-1]}{'' if place else ' '}{piece}".strip()
            if lines[-1] and width(longer, bold=bold) > room:
                lines.append(piece)
            else:
                lines[-1] = longer
    return lines


def total_width(part: Part) -> float:
    return sum(column.width + GAP for column in part) - GAP


def parts(table: Table, line: float, scaled_line: float) -> list[Part]:
    """Return the table whole if wrapping makes it fit, or else in parts of similar width.

    A part fits in ``line``. To stay whole, the table may take ``scaled_line``. Every part starts
    with the first column, or with the row's number if that column does not tell the rows apart.
    """
    rows, bold = table.cells(), frozenset(table.highlight)
    columns = [
        Column(str(heading), [row[place] for row in rows], bold, numeric)
        for place, (heading, numeric) in enumerate(zip(table.frame, table.numeric, strict=True))
    ]
    tried = [[column.wrapped_at(measure) for column in columns] for measure in _MEASURES]
    for room in (line, scaled_line):
        for whole in tried:
            if total_width(whole) <= room and (whole is tried[0] or _is_shallow(whole)):
                return [whole]
    key, *others = (column.wrapped_at(_MEASURE_OF_PARTS) for column in columns)
    if len(set(key.cells)) < len(rows):
        numbers = [str(row + 1) for row in range(len(rows))]
        key, others = Column("Row", numbers, bold, numeric=True), [key, *others]
    fewest = len(_filled(key, others, line))
    rooms = (line - spare / 2 for spare in range(int(line), -1, -1))
    return next(split for room in rooms if len(split := _filled(key, others, room)) <= fewest)


def _is_shallow(part: Part) -> bool:
    return all(c.height(row) <= _MOST_LINES for c in part for row in range(len(c.cells)))


def _filled(key: Column, others: Part, room: float) -> list[Part]:
    split = [[key]]
    for column in others:
        if len(split[-1]) > 1 and total_width([*split[-1], column]) > room:
            split.append([key])
        split[-1].append(column)
    return list(split)
