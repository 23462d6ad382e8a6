"""Rewrite unusual spellings of a time as a date followed by hours and minutes."""

import re

import pyarrow.compute as pc

from hescore.support.numbers import Column

LEAP_YEAR = 1972  # the year given to dates without one, so that 29 February is valid

# Python and Arrow both read these patterns, so none may look ahead or behind.
_TIME = r"\d:\d\d(?::[\d.]+)?(?: ?[AaPp][Mm])?(?:Z|[+-]\d\d:\d\d)?"
_INTERVALS = {
    rf"^(.*?{_TIME})(?: \([A-Z/]+\))?(?: +(?:to|bis|-) +|/| ?– ?).*\d:\d\d.*$": r"\1",
    r"^(\d\d?:\d\d)-\d\d?:\d\d$": r"\1",
}
_SPELLINGS = _INTERVALS | {
    r"^(\d{8})[:T ](\d\d)(\d\dZ?)$": r"\1 \2:\3",
    r"^(\d{4}-\d\d-\d\d|\d\d/\d\d/\d{4}|\d{8})[T ](\d\d)\*?(Z|[+-]\d\d|)$": r"\1 \2:00\3",
    r"^([^:]*\d[ ,]+\d\d?) ?([AaPp]\.?[Mm]\b[^:]*)$": r"\1:00 \2",
    r"^([^:]{8,}[ T_])(\d\d?)[.-]?(\d\d)[.-]?(\d\d(?:\.\d+)?Z?)$": r"\1\2:\3:\4",
}
_PATTERNS = {re.compile(pattern, re.ASCII): usual for pattern, usual in _SPELLINGS.items()}
_YEARLESS = (
    r"^ *(\d\d?[-/.] ?\d\d?|[A-Za-z]{3,9}\.?[- ]\d\d?|\d\d?\.?[- ][A-Za-z]{3,9})\.?"
    r"(?:[, ]+(\d\d?:.*))?$"
)


def respell(cell: str) -> str:
    """Return a cell in the usual spelling of a time. For an interval, return its start.

    >>> respell("20230101:0010"), respell("01.05.2025 00:00 - 01.05.2025 00:15 (CET/CEST)")
    ('20230101 00:10', '01.05.2025 00:00')
    """
    for pattern, spelling in _PATTERNS.items():
        if found := pattern.match(cell[:100]):
            return found.expand(spelling)
    return cell[:100]


def respell_column(column: Column) -> Column:
    """Apply `respell` to a column of text, using the spelling that its first cells have."""
    cells = column[:200].drop_null()[:20].to_pylist()
    for pattern, spelling in _PATTERNS.items():
        if any(pattern.match(cell.strip()[:100]) for cell in cells):
            trimmed = pc.utf8_trim_whitespace(column)
            return pc.replace_substring_regex(trimmed, pattern.pattern, spelling)
    return column


def is_interval(cell: str) -> bool:
    """Return whether a cell gives a start and an end, such as “00:00 to 00:15”."""
    return any(re.match(pattern, cell[:100]) for pattern in _INTERVALS)


def dated_in_leap_year(column: Column) -> Column:
    """Insert `LEAP_YEAR` into cells such as “Jan 1, 12:00 am”. Other cells become null."""
    dated = pc.replace_substring_regex(column, _YEARLESS, rf"\1 {LEAP_YEAR} \2")
    return pc.if_else(pc.match_substring_regex(column, _YEARLESS), dated, None)
