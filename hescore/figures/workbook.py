"""Tables as one Excel workbook. Numbers keep every digit, and text is never run as a formula."""

import io
import math
import numbers
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from hescore.figures.blocks import Table
from hescore.figures.symbols import printable
from hescore.figures.tabular import description

_LONGEST_SHEET_NAME = 31
_NARROWEST, _WIDEST = 12, 50  # in characters
_ABOUT = "About"
_STYLES: dict[str, dict[str, Any]] = {
    "heading": {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1},
    "prose": {"text_wrap": True, "valign": "top"},
    "time": {"num_format": "yyyy-mm-dd hh:mm", "align": "left"},
}


def to_workbook(
    tables: Mapping[str, Table],
    source: str,
    sentences: Sequence[tuple[str, str]] = (),
    settings: Sequence[tuple[str, str]] = (),
) -> bytes:
    """Return a workbook with a sheet for each table, after an About sheet that describes them.

    The About sheet also names the signal, ``source``, and lists the pages' ``sentences`` and the
    ``settings``.
    """
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # keeps the bytes reproducible
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        about, contents = book.add_worksheet(_ABOUT), []
        for name, table in tables.items():
            sheet = book.add_worksheet(_sheet_name(name, book.sheetnames))
            _fill(book, sheet, table, styles)
            contents.append((sheet.name, description(table, source)))
        about.set_column(0, 0, 30)
        about.set_column(1, 1, 110)
        sections = [[("Signal", source)], [("Sheet", "What it holds"), *contents]]
        if sentences:
            sections.append([("Page", "What it says"), *sentences])
        if settings:
            sections.append([("Parameter", "Value"), *settings])
        row = 0
        for section in sections:
            for place, pair in enumerate(section):
                style = styles["heading" if place == 0 else "prose"]
                for column, words in enumerate(pair):
                    about.write_string(row, column, _text(words), style)
                row += 1
            row += 1
    return file.getvalue()


def _sheet_name(name: str, taken: Mapping[str, object]) -> str:
    """Return a name that Excel accepts for a sheet and that no other sheet has."""
    stem = re.sub(r"[^\w -]", "-", name)[:_LONGEST_SHEET_NAME]
    spellings = (stem, *(f"{stem[:27]} {n}" for n in range(2, len(taken) + 3)))
    return next(each for each in spellings if each.lower() not in map(str.lower, taken))


def _fill(book: Any, sheet: Any, table: Table, styles: Mapping[str, Any]) -> None:
    sheet.freeze_panes(1, 0)
    shown = table.cells(50)
    for column, (heading, values) in enumerate(table.frame.items()):
        widest = max((len(row[column]) for row in shown), default=0)
        width = max(widest + 2, len(str(heading)) // 2 + 4, _NARROWEST)
        sheet.set_column(column, column, min(width, _WIDEST))
        sheet.write_string(0, column, _text(heading), styles["heading"])
        spec = "" if table.file_name else table.formats.get(str(heading), "")
        number = book.add_format({"num_format": _number_format(spec)})
        for row, value in enumerate(values, 1):
            if pd.isna(value):
                continue
            if isinstance(value, bool | np.bool_):
                sheet.write_boolean(row, column, bool(value))
            elif isinstance(value, numbers.Real) and math.isfinite(value):
                sheet.write_number(row, column, value, number)
            elif isinstance(value, datetime):  # Excel knows no time zones, so this is local time
                sheet.write_datetime(row, column, value.replace(tzinfo=None), styles["time"])
            else:
                sheet.write_string(row, column, _text(value))


def _text(value: object) -> str:
    words = printable(str(value))
    # XlsxWriter would read text between <r> and </r> as its own markup. A space prevents that.
    return f"{words} " if words.startswith("<r>") and words.endswith("</r>") else words


def _number_format(spec: str) -> str:
    """Convert a Python format spec to an Excel number format.

    >>> [_number_format(spec) for spec in (",.2f", "+.1%", ".0f", ",.10g")]
    ['#,##0.00', '0.0%', '0', 'General']
    """
    found = re.search(r"(,?)\.(\d+)([f%])$", spec)
    if found is None:
        return "General"
    decimals = ("." + "0" * int(found[2])).rstrip(".")
    return ("#,##0" if found[1] else "0") + decimals + found[3].strip("f")
