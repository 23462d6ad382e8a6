"""Read the sheets of Excel and OpenDocument workbooks as tables."""

import io
import math
import re
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import timedelta
from functools import cache, partial
from typing import Any

import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetTypeEnum

from hescore.errors import InputError
from hescore.io.tables.containers import File
from hescore.io.tables.table import MOST_COLUMNS, SAMPLE_ROWS, FileTable, find_heading
from hescore.io.tables.trial_parse import try_in_subprocess
from hescore.support.numbers import Column

MOST_CELLS = 50_000_000

_LARGE_BYTES = 1 << 20
_BLOCK = 512  # rows turned into columns at a time, to stay in the CPU's cache
_OPEN_SHEETS = """
from python_calamine import CalamineWorkbook
book = CalamineWorkbook.from_filelike(stream)
for name in book.sheet_names:
    book.get_sheet_by_name(name)
"""
# In an xls file, the byte that marks a constant or a formula's result as an error, and the byte
# that marks it as true or false instead.
_XLS_ERRORS = {
    rb"(?s)(\x05\x02\x08\x00.{7})\x01": b"\\g<1>\x00",
    rb"(?s)(\x06\x00.{8})\x02(?=\x00.{4}\xff\xff)": b"\\g<1>\x01",
}


def workbook_sheets(file: File) -> dict[str, Callable[[], FileTable | None]]:
    """Return a function that loads each sheet, keyed by the sheet's name."""
    if file.format == "xlsx":
        _check_extent(file)
    # A large xlsx is too slow to read twice. Its checksums reveal damage, and its size is checked.
    if file.format == "xls" or file.path.stat().st_size < _LARGE_BYTES:
        try_in_subprocess(_OPEN_SHEETS, file)
    with file.path.open("rb") as stream:  # given a path, calamine would trust its suffix
        book = CalamineWorkbook.from_filelike(stream)
    sheets = (sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet)
    with_errors = cache(partial(_with_errors_shown, file))
    return {name: partial(_sheet_table, file, book, with_errors, name) for name in sheets}


def _with_errors_shown(file: File) -> CalamineWorkbook | None:
    """Return a copy of a workbook whose errors are ordinary values, or None if it has no errors.

    Calamine reads an error such as #N/A as an empty cell, and has no option to tell them apart.
    """
    if file.format == "xls":
        changed = content = file.path.read_bytes()
        for error, value in _XLS_ERRORS.items():
            changed = re.sub(error, value, changed)
        return None if changed == content else CalamineWorkbook.from_filelike(io.BytesIO(changed))
    with zipfile.ZipFile(file.path) as archive:
        if not any(b' t="e"' in archive.read(part) for part in archive.namelist()):
            return None
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
            for part in archive.namelist():
                target.writestr(part, archive.read(part).replace(b' t="e"', b' t="str"'))
    return CalamineWorkbook.from_filelike(io.BytesIO(copy.getvalue()))


def _check_extent(file: File) -> None:
    """Refuse a sheet that declares too many cells.

    Calamine fills the whole rectangle around the cells, so one stray cell can exhaust the memory.
    """
    with zipfile.ZipFile(file.path) as archive:
        for part in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", part):
                continue
            with archive.open(part) as stream:
                corner = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', stream.read(4096))
            if corner:
                width = sum((letter - 64) * 26**i for i, letter in enumerate(corner[1][::-1]))
                if width * int(corner[2]) > MOST_CELLS:
                    cell = (corner[1] + corner[2]).decode()
                    raise InputError(
                        f"A sheet of “{file.name}” reaches to {cell}, which makes more than "
                        f"{MOST_CELLS:,} cells. Delete the stray cells, or save the sheet as CSV."
                    )


def _sheet_table(
    file: File,
    book: CalamineWorkbook,
    with_errors: Callable[[], CalamineWorkbook | None],
    name: str,
) -> FileTable | None:
    sheet = book.get_sheet_by_name(name)
    if sheet.width > MOST_COLUMNS or sheet.width * sheet.height > MOST_CELLS:
        raise InputError(
            f"The sheet “{name}” of “{file.name}” spans {sheet.height:,} rows and {sheet.width:,} "
            "columns, which is too many. Delete the stray cells, or save the sheet as CSV."
        )
    rows = sheet.to_python()
    table = _table(rows)
    # Without times, an empty row is skipped, whereas an error is a sample that keeps its place.
    is_bare = table and "time" not in table.kinds
    if is_bare and any("" in row for row in rows) and (shown := with_errors()):
        for row, cells in zip(rows, shown.get_sheet_by_name(name).to_python(), strict=True):
            if "" in row:
                row[:] = (math.nan if a == "" != b else a for a, b in zip(row, cells, strict=True))
        return _table(rows)
    return table


def _table(rows: list[list[Any]]) -> FileTable | None:
    heading = find_heading([[_text(cell) for cell in row] for row in rows[:SAMPLE_ROWS]])
    return heading.table(partial(_columns, rows[heading.first_row :])) if heading else None


def _columns(rows: list[list[Any]], numbers: Sequence[int]) -> list[Column]:
    """Return each column as numbers if all its cells are numbers, and otherwise as text."""
    numeric: dict[int, list[Any]] = {
        n: [] for n in numbers if type(rows[0][n]) in (float, int) or rows[0][n] == ""
    }
    for first in range(0, len(rows), _BLOCK):
        block = rows[first : first + _BLOCK]
        for n in list(numeric):
            try:
                numeric[n].append(_floats([row[n] for row in block]))
            except pa.ArrowException:
                del numeric[n]

    def texts(n: int) -> Any:
        return pa.array([_text(row[n]) or None for row in rows], pa.string())

    arrays = (pa.concat_arrays(numeric[n]) if n in numeric else texts(n) for n in numbers)
    return [pa.chunked_array([array]) for array in arrays]


def _floats(cells: list[Any]) -> Any:
    with suppress(pa.ArrowException):
        return pa.array(cells, pa.float64())
    return pa.array([None if cell == "" else cell for cell in cells], pa.float64())


def _text(cell: Any) -> str:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(cell).removesuffix(".0")
