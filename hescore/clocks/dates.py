"""Parse calendar dates, and decide whether the day, the month or the year comes first."""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from hescore.errors import AmbiguityError, InputError

_MONTHS = "jan feb mar|mär|mrz apr may|mai jun jul aug sep oct|okt nov dec|dez"
_FILLER = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\b(of|at)\b")
ORDERS = ("month-first", "day-first")


@lru_cache(maxsize=8192)
def possible_dates(text: str) -> tuple[date | None, date | None]:
    """Return a date read month first and read day first. The two are equal if it is unambiguous.

    >>> possible_dates("13/2/24")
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


def lacks_year(name: str) -> bool:
    """Return whether a name is only a day and a month, such as “Oct 3” or “7/16”."""
    spelled = re.search(r"[^\W\d]|\d[-/]\d|\d\.\d+\.", name)
    return bool(spelled) and not any(possible_dates(name)) and any(possible_dates(f"{name} 2000"))


def _year_first(text: str) -> date | None:
    short = re.fullmatch(r"(\d\d)[-/._ ](\d\d)[-/._ ](\d\d)", text.strip())
    if short:
        return _date(*short.groups())
    month_first, day_first = possible_dates(text)
    return month_first if month_first == day_first else None


def _read_in_order(texts: Sequence[str], order: str) -> list[date | None]:
    if order == "year-first":
        return [_year_first(text) for text in texts]
    return [possible_dates(text)[order == "day-first"] for text in texts]


def to_dates(
    texts: Sequence[str], date_order: str, where: str
) -> tuple[list[date | None], tuple[str, ...]]:
    """Read all of a file's dates in one order, with a note if that order had to be inferred."""
    order, notes = choose_date_order(texts, date_order, where)
    return _read_in_order(texts, order), notes


def choose_date_order(
    texts: Sequence[str], date_order: str, where: str
) -> tuple[str, tuple[str, ...]]:
    """Return the order of some dates, and a note if the order had to be inferred.

    The order is "" if it makes no difference.
    """
    if date_order == "year-first":
        return date_order, ()
    if date_order == "auto" and (text := _shows_year_first(texts, where)):
        note = f"Dates such as “{text}” are read year-first, which keeps the days together."
        return "year-first", (note,)
    pairs = [possible_dates(text) for text in texts]
    # For each order, the dates that can only be read that way.
    only = {
        order: [t for t, pair in zip(texts, pairs, strict=True) if pair[i] and not pair[1 - i]]
        for i, order in enumerate(ORDERS)
    }
    possible = [order for order in ORDERS if only[order]]
    if len(possible) == 2:
        raise InputError(
            f"{where} mixes month-first dates (“{only['month-first'][0]}”) with day-first ones "
            f"(“{only['day-first'][0]}”). Export it again with dates like 2020-07-16."
        )
    if possible and date_order not in ("auto", possible[0]):
        raise AmbiguityError(
            f"{where} has the date “{only[possible[0]][0]}”, which cannot be {date_order}. "
            f"Set --date-order to {possible[0]}.",
            "date-order",
            possible,
        )
    if possible or date_order != "auto":
        return possible[0] if possible else date_order, ()
    ambiguous = [
        (text, pair) for text, pair in zip(texts, pairs, strict=True) if pair[0] != pair[1]
    ]
    if not ambiguous:
        return "", ()
    text, (month_first, day_first) = ambiguous[0]
    likely = [order for order in ORDERS if _are_consecutive(_read_in_order(texts, order))]
    if len(likely) == 1:
        note = f"Dates such as “{text}” are read {likely[0]}, which makes the days consecutive."
        return likely[0], (note,)
    raise AmbiguityError(
        f"In {where}, “{text}” may be {day_first:%d %B %Y} or {month_first:%d %B %Y}. "
        "Set --date-order to day-first or month-first.",
        "date-order",
        sorted(ORDERS),
    )


def _shows_year_first(texts: Sequence[str], where: str) -> str:
    """Return an example such as 20-07-16 if the dates lie closest with the year first, else ""."""
    texts = [text for text in dict.fromkeys(texts) if any(possible_dates(text))]
    by_year = list(filter(None, _read_in_order(texts, "year-first")))
    if len(by_year) < len(texts):
        return ""
    others = {order: list(filter(None, _read_in_order(texts, order))) for order in ORDERS}
    others = {order: days for order, days in others.items() if len(days) == len(texts)}
    if not others or by_year in others.values():
        return ""
    span = max(by_year) - min(by_year)
    shortest = min(max(days) - min(days) for days in others.values())
    # A single date with dots is not ambiguous, since countries that use dots put the day first.
    if span == shortest and "." not in texts[0]:
        order, days = others.popitem()
        raise AmbiguityError(
            f"In {where}, “{texts[0]}” may be {by_year[0]:%d %B %Y} or {days[0]:%d %B %Y}. Set "
            f"--date-order to {' or '.join(['year-first', order, *others])}.",
            "date-order",
            ["year-first", order, *others],
        )
    return texts[0] if span < shortest else ""


def _are_consecutive(dates: list[date | None]) -> bool:
    days = np.unique([day.toordinal() for day in dates if day])
    return len(days) > 1 and bool((np.diff(days) == 1).all())
