"""The table that every file format is read into, and the search for its header row."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import pyarrow as pa

from hescore.clocks.timestamps import is_time
from hescore.support.numbers import Column, is_number

SAMPLE_ROWS = 200
MOST_COLUMNS = 5000

Kind = Literal["blank", "number", "time", "text"]

# Anything in brackets is a unit, other than an accountant's negative number.
_UNIT = re.compile(
    r"(?i)[\[(](?!\$?\d[\d.,]*[.,]\d+\)).*[\])]"
    r"|[-=_ ]*|s|sec|p\.?u\.?|[mk]?wh?|%|units?|[hmsdy]+[:/-][hmsdy:/ -]+"
    r"|k?wh?/m.{1,2}|m/s|[°º]c?|[av]|ratio|[$€£]"
)
# The columns of weather files are identified only by their position.
_EPW_HEADING_ROWS = 8
_EPW = {
    **dict(enumerate(["Year", "Month", "Day", "Hour", "Minute"])),
    6: "Dry bulb temperature (C)",
    13: "GHI",
    14: "DNI",
    15: "DHI",
    21: "Wind speed (m/s)",
}
_SRW_FIELDS = {"temperature", "pressure", "speed", "direction"}


@dataclass(frozen=True)
class FileTable:
    """A table's header and first rows. Whole columns are read only when they are asked for.

    ``header`` has "" for a column without a name. ``sample`` holds each column's first cells as
    text, and ``preamble`` holds the rows above the data, apart from the header. ``read`` returns
    the columns with the given numbers, counted from 0. ``first_line`` is the line of the file on
    which the data start, and ``rows`` is their number, where these are known.
    """

    header: tuple[str, ...]
    sample: tuple[tuple[str, ...], ...]
    read: Callable[[Sequence[int]], list[Column]]
    preamble: tuple[tuple[str, ...], ...] = ()
    first_line: int = 0
    decimal_point: bool = False  # True in a comma-separated file, where decimal commas are rare
    rows: int | None = None

    @property
    def titles(self) -> tuple[str, ...]:
        """The text of each row of the preamble."""
        return tuple(" ".join(filter(None, row)) for row in self.preamble)

    @property
    def names(self) -> list[str]:
        """Each column's name, with its number added if its header is blank or repeated."""
        header = self.header
        return [
            name if name and header.count(name) == 1 else f"{name} (column {n})" if name else str(n)
            for n, name in enumerate(header, 1)
        ]

    def sample_column(self, number: int) -> Column:
        """Return a column's first cells in the form that `to_numbers` and `to_times` accept."""
        return pa.chunked_array([[cell or None for cell in self.sample[number]]], pa.string())

    def is_named_zero(self, number: int) -> bool:
        """Return whether a column's first cell looks like the name 0, which pandas gives it."""
        first, *rest = self.sample[number]
        return first == "0" and not self.header[number] and all("." in cell for cell in rest)

    @property
    def kinds(self) -> list[Kind]:
        """The kind of cell that is most common in each column's first rows."""
        return [_usual_kind(cells) for cells in self.sample]


@dataclass(frozen=True)
class Heading:
    """The title rows and the header of a table whose data start at row ``first_row``."""

    first_row: int
    header: tuple[str, ...]
    sample: tuple[tuple[str, ...], ...]
    preamble: tuple[tuple[str, ...], ...]

    def table(self, read: Callable[[Sequence[int]], list[Column]]) -> FileTable:
        """Return the table with this heading, whose columns are loaded by ``read``."""
        return FileTable(self.header, self.sample, read, self.preamble, self.first_row + 1)


def sample_of(columns: Sequence[Column]) -> tuple[tuple[str, ...], ...]:
    """Return the first cells of each column as text."""
    heads = (column[:SAMPLE_ROWS].to_pylist() for column in columns)
    return tuple(tuple("" if cell is None else str(cell) for cell in head) for head in heads)


def find_heading(first_rows: Sequence[Sequence[str]]) -> Heading | None:
    """Find the header and the first row of data, or return None if no row has numbers or times.

    The lower half of the rows shows which columns hold numbers or times. The data start at the
    first row that fits those columns.
    """
    width = max(map(len, first_rows), default=0)
    rows = [[" ".join(c.split()) for c in row] + [""] * (width - len(row)) for row in first_rows]
    if width and (known := _weather_header(rows)):
        return _heading(rows, *known)
    filled = [number for number, row in enumerate(rows) if any(row)]
    body = list(zip(*(rows[number] for number in filled[len(filled) // 2 :]), strict=True))
    kinds = enumerate(map(_usual_kind, body))
    usual: dict[int, Kind] = {i: kind for i, kind in kinds if kind in ("number", "time")}
    if not usual:
        return None
    key = min(usual) if all(body[min(usual)]) else None
    fits = [_is_data(rows[number], usual, key) for number in filled]
    runs = (at for at in range(len(fits)) if fits[at] and _starts_data(fits, at, rows, filled))
    start = next(runs, None)
    if start is None:
        return None
    above = [rows[number] for number in filled[:start]]
    header = max(reversed(above), key=lambda row: _header_rank(row, usual), default=[""] * width)
    if not any(header[i] for i in usual) or 2 * sum(map(bool, header)) < len(usual):
        header = [""] * width
    return _heading(rows, filled[start], header)


def _weather_header(rows: Sequence[Sequence[str]]) -> tuple[int, list[str]] | None:
    """Return the first row of data and the column names of an EPW or SRW file, or else None."""
    if len(rows) <= _EPW_HEADING_ROWS:
        return None
    if rows[0][0] == "LOCATION" and rows[_EPW_HEADING_ROWS - 1][0] == "DATA PERIODS":
        return _EPW_HEADING_ROWS, [_EPW.get(n, f"Field {n + 1}") for n in range(len(rows[0]))]
    fields = {cell.lower() for cell in rows[2] if cell}
    if "speed" in fields and fields <= _SRW_FIELDS and not rows[3][0][-1:].isdigit():
        columns = zip(*rows[2:5], strict=True)
        return 5, [field and f"{field} at {height} m ({unit})" for field, unit, height in columns]
    return None


def _heading(rows: list[list[str]], first_row: int, header: list[str]) -> Heading:
    preamble = tuple(tuple(row) for row in rows[:first_row] if any(row) and row is not header)
    sample = tuple(zip(*filter(any, rows[first_row:]), strict=True))
    return Heading(first_row, tuple(name.lstrip("# ") or name for name in header), sample, preamble)


def _starts_data(fits: list[bool], at: int, rows: list[list[str]], filled: list[int]) -> bool:
    """Return whether the data start at a row, which might only be a date or a count in a title."""
    if all(fits[at : at + 4]):
        return True
    # A row with decimals is data, even if a historian's "Bad" follows and looks like a header.
    return any(re.fullmatch(r"-?\d?[.,]\d{2,}", cell) for cell in rows[filled[at]])


@lru_cache(maxsize=4096)
def _kind(cell: str) -> Kind:
    if not cell:
        return "blank"
    return "number" if is_number(cell) else "time" if is_time(cell) else "text"


def _usual_kind(cells: Sequence[str]) -> Kind:
    filled = [cell for cell in cells if cell]
    kinds = Counter(map(_kind, filled[:: len(filled) // 20 + 1]))
    return kinds.most_common(1)[0][0] if kinds else "blank"


def _is_data(row: list[str], usual: dict[int, Kind], key: int | None) -> bool:
    """Return whether a row's cells are of the kinds that are ``usual`` in their columns.

    ``key`` is a first column that is never blank in the data, though its header may be blank.
    """
    if all(_UNIT.fullmatch(cell) for cell in row):
        return False
    pairs = {(kind, _kind(row[i])) for i, kind in usual.items()}
    if ("number", "time") in pairs or (key is not None and not row[key]):
        return False
    if ("time", "time") in pairs:
        return True
    if {("time", "number"), ("number", "blank")} <= pairs:  # a smaller table among the titles
        return False
    return ("number", "number") in pairs and not pairs & {("number", "text"), ("time", "text")}


def _header_rank(row: list[str], usual: dict[int, Kind]) -> tuple[bool, bool, bool]:
    """Rank a possible header: dates are best, then names for the columns, and units are worst.

    ISO New England has a row of data types, such as “String”, where others have units.
    """
    cells = [row[i] for i in usual if row[i]]
    return (
        sum(_kind(cell) == "time" for cell in cells) > max(1, len(usual) // 2),
        len(cells) >= max(1, len(usual) - 1),
        not all(_UNIT.fullmatch(cell) for cell in cells) and row.count("String") < 2,
    )
