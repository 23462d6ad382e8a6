"""Which sheet and which column hold the signal, judged by their names."""

import re
from collections.abc import Sequence

from hescore.clocks.dates import lacks_year
from hescore.errors import AmbiguityError, InputError
from hescore.model.frequency import FREQUENCY
from hescore.support.name_matching import listed, says, words

# Patterns over `words`.
REGD = r"\breg(ulation)? ?d\b|\bregd|\bdynamic\b"
REGA = r"\breg(ulation)? ?a\b|\btraditional\b"
PRICE = r"price|\b(r?m[cp]?cp|lmp|ccp|pcp|usd|mileage|credit)\b|\$"
_SIGNAL = r"\b(reg|regulation|signal|agc|value)\b|" + REGA
_NO_SIGNAL = r"\b(quality|status|flags?|id|index|row|unnamed|year|month|day|hour|minute|second)\b"
_DERIVED = r"\b(response|actual|output|feedback|measured|error|score)\b"


def find_named(wanted: str, names: Sequence[str]) -> int | None:
    """The place of a name as the user typed it."""
    for simplify in (str, lambda name: " ".join(name.casefold().split())):
        simple = [simplify(name) for name in names]
        if simplify(wanted) in simple:
            return simple.index(simplify(wanted))
    return None


def find_column(
    wanted: str, names: Sequence[str], clocks: Sequence[int], offered: Sequence[str], where: str
) -> int:
    """The column that the user gives by its name or its number. It cannot be one of times."""
    number = find_named(wanted, names)
    bare = [re.split(r" *[(\[|]", name)[0].casefold() for name in names]  # without the unit
    if number is None and bare.count(wanted.casefold()) == 1:
        number = bare.index(wanted.casefold())
    if number is None and re.fullmatch("[0-9]{1,6}", wanted):
        number = int(wanted) - 1
    if number is None or number not in range(len(names)) or number in clocks:
        raise not_found_error("column", wanted, offered, where)
    return number


def signal_pattern(wanted: str) -> str:
    """The pattern of RegD or RegA, if what the user typed is no more than a name for one."""
    return next((p for p in (REGD, REGA) if re.fullmatch(p, words(wanted.lower()))), "")


def are_one_signal(names: Sequence[str]) -> bool:
    """Whether columns of different files can be the same signal, going by their names."""
    named = {words(name.lower()): name for name in names if not name.isdecimal()}.values()
    if len(named) < 2:
        return True
    both = any(says(REGD, n) for n in named) and any(says(REGA, n) for n in named)
    return not both and all(says(f"{REGD}|{_SIGNAL}", n) and not says(_DERIVED, n) for n in named)


def no_sheets_error(names: Sequence[str]) -> InputError:
    """The error for a sheet that is asked of files which have none."""
    return InputError(f"There are no sheets in {listed(names)}. Leave out --sheet.")


def not_found_error(key: str, wanted: str, names: Sequence[str], where: str) -> InputError:
    """The error for a sheet or column that a file lacks."""
    problem = f"{where} has no {key} “{wanted[:40]}”. Set --{key} to one of {listed(names)}."
    return AmbiguityError(problem, key, names)


def refuse_days_without_year(key: str, names: Sequence[str], where: str) -> None:
    """Raise if several sheets or columns are named like “Oct 3”, so that none can be dated."""
    if len(days := list(filter(lacks_year, names))) > 1:
        raise AmbiguityError(
            f"{where} has {key}s named for days without a year: {listed(days)}. Name them like "
            f"2020-07-16, or read one with --{key}.",
            key,
            names,
        )


def likeliest_signal(key: str, names: Sequence[str], where: str, noun: str = "") -> str:
    """The one sheet or column that is the signal: RegD if there is one, and never a guess."""
    likely = [name for name in names if not says(f"{PRICE}|{_NO_SIGNAL}", name)] or list(names)
    for pattern in (REGD, _SIGNAL, FREQUENCY):
        if named := [name for name in likely if says(pattern, name)]:
            # A plant's response is named after the signal too.
            likely = likely if all(says(_DERIVED, name) for name in named) else named
            break
    if len(likely) == 1:
        return likely[0]
    raise AmbiguityError(
        f"{where} has several {noun or key}s that could be the signal: {listed(likely)}. "
        f"Choose one with --{key}.",
        key,
        names,
    )
