"""Parse numbers in the forms that people and spreadsheets write them."""

import re
import unicodedata
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hescore.support.arrays import Bools, Floats, true_stretches

# A pyarrow.ChunkedArray of text, numbers or timestamps, with null for an empty cell.
Column: TypeAlias = Any

PERCENT_NOTE = "Cells with a % sign are divided by 100."

_POINTS_NOTE = (
    "Points are read as thousands separators, as in 1.234, since all other cells are whole numbers."
)

_LONGEST_SPACER_ROWS = 2
_MISSING = r"(?i)^(|-+|\.|\?|[+-]?nan|na|n/a|null|none|nat|#[a-z/0!?]+)$"
_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_GROUPED = r"^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$"
_WHOLE_WITH_POINTS = r"^[+-]?(0|[1-9]\d{0,2}(\.\d{3})*)$"
_DECORATION = r"""[\s\pZ'’"=$€%]|(?i:mw|pu|p\.u\.)$"""
_NUMBER = re.compile(
    r"""[='"($€\s]*[+\-−–]?\$?(\d+([.,'’\s]\d{3})*([.,]\d*)?|[.,]\d+)(e[+\-−]?\d+)?"""
    r"""\s?(%|€|mw|pu|p\.u\.)?[-)"]?|[+-]?inf""",
    re.IGNORECASE,
)


def is_number(cell: str) -> bool:
    """Return whether a cell holds a number, or a mark for a missing number such as NaN or #N/A."""
    return bool(_NUMBER.fullmatch(unicodedata.normalize("NFKC", cell)) or re.match(_MISSING, cell))


def to_numbers(column: Column, decimal_point: bool = False) -> tuple[Floats, tuple[str, ...]]:
    """Return a column's numbers, with NaN for a cell without one, and notes of the assumptions.

    With ``decimal_point``, 1,234 is read as 1234 unless other cells show a decimal comma.

    >>> to_numbers(pa.chunked_array([["−0,5", " 25 %", "(1)", "#N/A"]]))
    (array([-0.5 ,  0.25, -1.  ,   nan]), ('Cells with a % sign are divided by 100.',))
    """
    numbers = np.empty(len(column))
    first, unreadable, example, percent = 0, 0, "", False
    decimal_comma = pa.types.is_string(column.type) and _has_decimal_commas(column, decimal_point)
    if decimal_comma and pc.any(pc.match_substring_regex(column, r"\d\.\d{3},")).as_py():
        column = pc.replace_substring(column, ".", "")  # so that 1.093 is like 1.093,25
    if thousands_points := not decimal_point and _has_thousands_points(column):
        column = pc.replace_substring(column, ".", "")
    for chunk in column.chunks:
        try:
            plain = pc.replace_substring(chunk, ",", ".") if decimal_comma else chunk
            parsed = plain.cast(pa.float64(), safe=False)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            parsed, unreadable_cells = _parse(chunk.cast(pa.string()), decimal_comma)
            signs = pc.match_substring(chunk.cast(pa.string()), "%")
            percent |= bool(pc.any(pc.and_(signs, parsed.is_valid())).as_py())
            unreadable += len(unreadable_cells)
            example = example or (unreadable_cells[0].as_py() if len(unreadable_cells) else "")
        numbers[first : first + len(chunk)] = parsed.to_numpy(zero_copy_only=False)
        first += len(chunk)
    numbers[np.isinf(numbers)] = np.nan
    note = f"Cells that hold no number, such as “{example[:40]}”, taken as missing: {unreadable:,}."
    notes = {note: unreadable, PERCENT_NOTE: percent, _POINTS_NOTE: thousands_points}
    return numbers, tuple(text for text, applies in notes.items() if applies)


def is_empty(column: Column) -> Bools:
    """Return which cells hold nothing but spaces. A quoted "" counts as a missing value instead."""
    spaces = pc.utf8_is_space(column) if pa.types.is_string(column.type) else column.is_null()
    return np.asarray(spaces.fill_null(True).to_numpy(), dtype=bool)


def without_spacer_rows(values: Floats, empty: Bools, notes: list[str]) -> Floats:
    """Drop the empty rows that only space out a column without times.

    One or two empty rows together are spacing. A longer run is kept as missing samples.
    """
    firsts, ends = true_stretches(empty).T
    last = np.flatnonzero(~np.isnan(values)).max(initial=0)
    inner = (firsts > 0) & (ends <= last)
    missing = inner & (ends - firsts > _LONGEST_SPACER_ROWS)
    if skipped := int((ends - firsts)[inner & ~missing].sum()):
        notes.append(
            f"Empty rows, skipped: {skipped:,}. If they are missing samples, write NaN in them."
        )
    kept = ~empty
    kept[empty] = np.repeat(missing, ends - firsts)
    return values[kept]


def _has_decimal_commas(column: Column, decimal_point: bool) -> bool:
    """Return whether commas mark decimals. A cell such as 1,234 is ambiguous, so all are used."""
    for chunk in column.chunks:
        cells = _undecorated(chunk.filter(pc.match_substring(chunk, ","))[:1000])
        cells = cells.filter(pc.match_substring_regex(cells, r"^[+-]?[\d.]*,\d"))
        if pc.any(pc.invert(pc.match_substring_regex(cells, _GROUPED))).as_py():
            return True
    if decimal_point or not pc.any(pc.match_substring(column, ",")).as_py():
        return False
    # Every comma could be a thousands separator. It is one if other cells look like 0.5 or 250.
    return not pc.any(pc.match_substring_regex(column, r"\d\.\d|^\s*-?\d{2,3}\s*$")).as_py()


def could_be_thousands(cells: Column) -> bool:
    """Return whether all cells are whole numbers, if a point as in 1.234 separates thousands."""
    return bool(pc.all(pc.match_substring_regex(cells, _WHOLE_WITH_POINTS)).as_py())


def _has_thousands_points(column: Column) -> bool:
    """Return whether points separate thousands, as when 1.034 appears among 259 and 966."""
    if not pa.types.is_string(column.type):
        return False
    filled = (chunk.drop_null() for chunk in column.chunks if chunk.null_count < len(chunk))
    if not all(map(could_be_thousands, filled)):
        return False
    hundreds = pc.unique(column.filter(pc.match_substring_regex(column, r"^[+-]?\d{2,3}$")))
    return len(hundreds) > 2 and bool(pc.any(pc.match_substring(column, ".")).as_py())


def _undecorated(cells: Any) -> Any:
    """Remove spaces, quotes, units and currency signs, and write negative numbers with a -."""
    cells = pc.replace_substring_regex(pc.utf8_normalize(cells, "NFKC"), _DECORATION, "")
    cells = pc.replace_substring_regex(cells, "[−–]", "-")
    return pc.replace_substring_regex(cells, r"^\((.+)\)$|^(.*\d)-$", r"-\1\2")


def _parse(cells: Any, decimal_comma: bool) -> tuple[Any, Any]:
    """Return the numbers in text cells, and the cells that are neither a number nor missing."""
    text = _undecorated(cells)
    if decimal_comma:
        marked = pc.replace_substring(pc.replace_substring(text, ".", ""), ",", ".")
        text = pc.if_else(pc.match_substring(text, ","), marked, text)
    else:
        text = pc.replace_substring(text, ",", "")
    plain = pc.match_substring_regex(text, _PLAIN)
    numbers = pc.if_else(plain, text, None).cast(pa.float64())
    numbers = pc.if_else(pc.match_substring(cells, "%"), pc.divide(numbers, 100.0), numbers)
    return numbers, cells.filter(pc.invert(pc.or_(plain, pc.match_substring_regex(text, _MISSING))))
