"""Unusual spellings of a time, rewritten as a date, hours and minutes."""

import re

import pyarrow.compute as pc

from hescore.support.numbers import Column

LEAP_YEAR = 1972  # stands in where dates have no year, so that 29 February has a place

# Python and Arrow both read these patterns, so none may look ahead or behind.
_TIME = r"\d:\d\d(?::[\d.]+)?(?: ?[AaPp][Mm])?(?:Z|[+-]\d\d:\d\d)?"
_INTERVALS = {
    rf"^(.*?{_TIME})(?: \([A-Z/]+\))?(?: +(?:to|bis|-) +|/| ?– ?).*\d:\d\d.*$": r"\1",
    r"^(\d\d?:\d\d)-\d\d?:\d\d$": r"\1",
}
_SPELLINGS = _INTERVALS | {
    r"^(\d{8})[:T ](\d\d)(\d\dZ?)$": r"\1 \2:\3",
    r"^(\d{4}-\d\d-\d\d|\d{8})[T ](\d\d)(Z|[+-]\d\d|)$": r"\1 \2:00\3",
    r"^([^:]*\d[ ,]+\d\d?) ?([AaPp]\.?[Mm]\b[^:]*)$": r"\1:00 \2",
    r"^([^:]{8,}[ T_])(\d\d?)[.-]?(\d\d)[.-]?(\d\d(?:\.\d+)?Z?)$": r"\1\2:\3:\4",
}
_PATTERNS = {re.compile(pattern, re.ASCII): respell for pattern, respell in _SPELLINGS.items()}
_YEARLESS = (
    r"^ *(\d\d?[-/.] ?\d\d?|[A-Za-z]{3,9}\.?[- ]\d\d?|\d\d?\.?[- ][A-Za-z]{3,9})\.?"
    r"(?:[, ]+(\d\d?:.*))?$"
)


def respell(cell: str) -> str:
    """A cell in the usual spelling. An interval gives its start.

    >>> respell("20230101:0010"), respell("01.05.2025 00:00 - 01.05.2025 00:15 (CET/CEST)")
    ('20230101 00:10', '01.05.2025 00:00')
    """
    for pattern, spelling in _PATTERNS.items():
        if found := pattern.match(cell[:100]):
            return found.expand(spelling)
    return cell[:100]


def respell_column(column: Column) -> Column:
    """`respell` for a column of text, whose first cells show which spelling it has."""
    cells = column[:200].drop_null()[:20].to_pylist()
    for pattern, spelling in _PATTERNS.items():
        if any(pattern.match(cell.strip()[:100]) for cell in cells):
            trimmed = pc.utf8_trim_whitespace(column)
            return pc.replace_substring_regex(trimmed, pattern.pattern, spelling)
    return column


def is_interval(cell: str) -> bool:
    """Whether a cell gives a start and an end, such as “00:00 to 00:15”."""
    return any(re.match(pattern, cell[:100]) for pattern in _INTERVALS)


def dated_in_leap_year(column: Column) -> Column:
    """Text such as “Jan 1, 12:00 am” with `LEAP_YEAR` put in, and null for any other."""
    dated = pc.replace_substring_regex(column, _YEARLESS, rf"\1 {LEAP_YEAR} \2")
    return pc.if_else(pc.match_substring_regex(column, _YEARLESS), dated, None)
