"""Calendar dates in their many spellings, and whether the day or the month comes first."""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from hescore.errors import InputError
from hescore.io.options import AmbiguityError

_MONTHS = "jan feb mar|mär|mrz apr may|mai jun jul aug sep oct|okt nov dec|dez"
_FILLER = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\b(of|at)\b")
_ORDERS = ("month-first", "day-first")


@lru_cache(maxsize=8192)
def readings(text: str) -> tuple[date | None, date | None]:
    """A date read month first and day first. The two are the same where the spelling settles it.

    >>> readings("13/2/24")
    (None, datetime.date(2024, 2, 13))
    """
    parts = re.findall(r"[0-9]+|[^\W\d_]+", _FILLER.sub(" ", text[:60].lower()))
    if len(parts) == 1 and len(digits := parts[0]) == 8 and digits.isdecimal():
        if whole := _date(digits[:4], digits[4:6], digits[6:]):
            return whole, whole
        parts = [digits[:2], digits[2:4], digits[4:]]
    words = [part for part in parts if not part.isdecimal()]
    if len(parts) != 3 or len(words) > 1:
        return None, None
    if words:
        months = [n for n, name in enumerate(_MONTHS.split(), 1) if re.match(name, words[0])]
        day, year = (part for part in parts if part.isdecimal())
        day, year = (year, day) if len(day) == 4 else (day, year)
        named = _date(year, str(months[0]), day) if months else None
        return named, named
    if len(parts[0]) == 4:
        return _date(*parts), _date(*parts)
    return _date(parts[2], parts[0], parts[1]), _date(parts[2], parts[1], parts[0])


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) == 2:
        year = ("19" if year >= "70" else "20") + year
    try:
        return date(int(year), int(month), int(day)) if 1899 <= int(year) < 2200 else None
    except (ValueError, OverflowError):
        return None


def to_dates(
    texts: Sequence[str], date_order: str, where: str
) -> tuple[list[date | None], tuple[str, ...]]:
    """Read all of a file's dates in one order, with a note if that order had to be inferred."""
    pairs = [readings(text) for text in texts]
    dates = {order: [pair[side] for pair in pairs] for side, order in enumerate(_ORDERS)}
    # For each order, the dates that can only be read that way.
    only = {
        order: [t for t, pair in zip(texts, pairs, strict=True) if pair[i] and not pair[1 - i]]
        for i, order in enumerate(_ORDERS)
    }
    possible = [order for order in _ORDERS if only[order]]
    if len(possible) == 2:
        raise InputError(
            f"{where} mixes month-first dates (“{only['month-first'][0]}”) with day-first ones "
            f"(“{only['day-first'][0]}”). Export it again with dates like 2020-07-16."
        )
    if possible and date_order not in ("auto", possible[0]):
        raise AmbiguityError(
            f"{where} has the date “{only[possible[0]][0]}”, which cannot be {date_order}. "
            f"Use --date-order {possible[0]}.",
            "date-order",
            possible,
        )
    if possible or date_order != "auto":
        return dates[possible[0] if possible else date_order], ()
    unsure = [(text, pair) for text, pair in zip(texts, pairs, strict=True) if pair[0] != pair[1]]
    if not unsure:
        return dates["month-first"], ()
    text, (month_first, day_first) = unsure[0]
    likely = [order for order in _ORDERS if _are_consecutive(dates[order])]
    if len(likely) == 1:
        note = f"Dates such as “{text}” are read {likely[0]}, which makes the days consecutive."
        return dates[likely[0]], (note,)
    raise AmbiguityError(
        f"In {where}, “{text}” may be {day_first:%d %B %Y} or {month_first:%d %B %Y}. "
        "Say which with --date-order day-first or --date-order month-first.",
        "date-order",
        sorted(_ORDERS),
    )


def _are_consecutive(dates: list[date | None]) -> bool:
    days = np.unique([day.toordinal() for day in dates if day])
    return len(days) > 1 and bool((np.diff(days) == 1).all())
