"""Find a sheet or a column by the name that the user typed, or by what its name suggests."""

import re
from collections.abc import Sequence

from hescore.clocks.dates import lacks_year
from hescore.errors import AmbiguityError, InputError
from hescore.model.frequency import FREQUENCY
from hescore.support.name_matching import listed, says, shortened, words

# Patterns for `says`.
REGD = r"\breg(ulation)? ?d\b|\bregd|\bdynamic\b"
REGA = r"\breg(ulation)? ?a\b|\btraditional\b"
PRICE = r"price|\b(r?m[cp]?cp|lmp|ccp|pcp|usd|mileage|credit)\b|\$"
_SIGNAL = r"\b(reg|regulation|signal|agc|value)\b|" + REGA
_NO_SIGNAL = r"\b(quality|status|flags?|id|index|row|unnamed|year|month|day|hour|minute|second)\b"
_DERIVED = r"\b(response|actual|output|feedback|measured|error|score)\b"
_SHORTEST_START = 30  # characters. A shorter text is likely to be the whole of another name.


def find_named(wanted: str, names: Sequence[str]) -> int | None:
    """Return the index of the one name that the user typed, or None if none or several fit.

    Case and spacing may differ. A long name may be given as a message shows it, or by its start,
    unless that ends within a number.
    """
    typed = _simplified(wanted)
    start = re.compile(re.escape(typed) + r"(?!\d)")
    for fits in (
        lambda name: name == wanted,
        lambda name: typed in (_simplified(name), _simplified(shortened(name))),
        lambda name: len(typed) >= _SHORTEST_START and start.match(_simplified(name)),
    ):
        if found := [n for n, name in enumerate(names) if fits(name)]:
            return found[0] if len(found) == 1 else None
    return None


def _simplified(name: str) -> str:
    return " ".join(name.casefold().split())


def find_column(
    wanted: str, names: Sequence[str], clocks: Sequence[int], offered: Sequence[str], where: str
) -> int:
    """Return the index of the column that the user gave by its name, or by its number from 1.

    The columns of times in ``clocks`` cannot be chosen. An error lists the ``offered`` names.
    """
    number = find_named(wanted, names)
    without_unit = [re.split(r" *[(\[|]", name)[0].casefold() for name in names]
    if number is None and without_unit.count(wanted.casefold()) == 1:
        number = without_unit.index(wanted.casefold())
    if number is None and re.fullmatch("[0-9]{1,6}", wanted):
        number = int(wanted) - 1
    if number is None or number not in range(len(names)) or number in clocks:
        raise not_found_error("column", wanted, offered, where)
    return number


def signal_pattern(wanted: str) -> str:
    """Return the pattern for RegD or RegA if the user typed a name of either, or else ""."""
    return next((p for p in (REGD, REGA) if re.fullmatch(p, words(wanted.lower()))), "")


def are_one_signal(names: Sequence[str]) -> bool:
    """Return whether the names of columns from different files can mean the same signal."""
    named = {words(name.lower()): name for name in names if not name.isdecimal()}.values()
    if len(named) < 2:
        return True
    both = any(says(REGD, n) for n in named) and any(says(REGA, n) for n in named)
    return not both and all(says(f"{REGD}|{_SIGNAL}", n) and not says(_DERIVED, n) for n in named)


def no_sheets_error(names: Sequence[str]) -> InputError:
    """Return the error for a --sheet that is given with files that have no sheets."""
    return InputError(f"There are no sheets in {listed(names)}. Leave out --sheet.")


def not_found_error(key: str, wanted: str, names: Sequence[str], where: str) -> InputError:
    """Return the error for a sheet, column or node that a file does not have."""
    nearest = sorted(names, key=lambda name: _simplified(wanted) not in _simplified(name))
    problem = f"{where} has no {key} {listed([wanted])}. Set --{key} to one of {listed(nearest)}."
    return AmbiguityError(problem, key, names)


def refuse_days_without_year(key: str, names: Sequence[str], where: str) -> None:
    """Raise if several sheets or columns are named like “Oct 3”, which gives no year."""
    if len(days := list(filter(lacks_year, names))) > 1:
        raise AmbiguityError(
            f"{where} has {key}s named for days without a year: {listed(days)}. Name them like "
            f"2020-07-16, or read one with --{key}.",
            key,
            names,
        )


def likeliest_signal(key: str, names: Sequence[str], where: str, noun: str = "") -> str:
    """Return the name of the sheet or column that holds the signal, preferring RegD.

    If several names are equally likely, raise an error that asks the user for the option ``key``.
    """
    likely = [name for name in names if not says(f"{PRICE}|{_NO_SIGNAL}", name)] or list(names)
    for pattern in (REGD, _SIGNAL, FREQUENCY):
        if named := [name for name in likely if says(pattern, name)]:
            # A plant's response is often named after the signal, and must not be taken for it.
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
