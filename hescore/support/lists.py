"""Parsing, showing and rounding lists of a parameter's values."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from hescore.errors import InputError, Problem
from hescore.support.parameters import Parameter, Value, as_text

_TIGHT_COMMA = re.compile(r"\d,\d")
_OTHER_SEPARATOR = re.compile(r";|\d\s+[-+.\d]")
_THOUSANDS = re.compile(r"\d,0\d")
_SPAN = re.compile(r"(\d+(?:\.\d+)?)\s*(?:[-–:…]|\.{2,3}|to)\s*(\d+(?:\.\d+)?)")
_STEPS_OF_A_SPAN = 4


def parse_values(words: str, parameter: Parameter, most: int) -> list[Value]:
    """Parse a list, or a range written from:to:step. Keep the typed order and drop repeats.

    ``parameter`` has the list's key and label, and the limits of each value. ``most`` is the
    largest number of values allowed.

    >>> shares = Parameter("number", 0.9, "values", "Values", high=1)
    >>> parse_values("0.8:0.9:0.05", shares, 10), parse_values("1; .5,", shares, 10)
    ([0.8, 0.85, 0.9], [1.0, 0.5])
    """
    try:
        return _parse_values(words, parameter, most)
    except InputError as error:
        # A fix for one value would replace the whole list, so only fixes of the whole are offered.
        fixes = []
        for meant in _likely_meant(words):
            with suppress(InputError):
                _parse_values(meant, parameter, most)
                fixes.append({parameter.key: meant})
        raise InputError(Problem(str(error), parameter.key, fixes=fixes)) from None


def _parse_values(words: str, parameter: Parameter, most: int) -> list[Value]:
    label = parameter.label
    if _THOUSANDS.search(words) or (_TIGHT_COMMA.search(words) and _OTHER_SEPARATOR.search(words)):
        raise InputError(
            f"{label}: in “{words[:40]}”, a comma could be part of a number. Write numbers like "
            "1234.5, with semicolons between them."
        )
    parts = _range(words, label, most) if ":" in words else re.split(r"[,;\s]+", words)
    each = replace(parameter, label=f"{label}: each value")
    values = list(dict.fromkeys(each.parse(part) for part in parts if part))
    if not 1 <= len(values) <= most:
        raise InputError(f"{label} must be a list of 1 to {most} values, such as 0; 3; 8.")
    return values


def _likely_meant(words: str) -> Iterator[str]:
    """Yield what a refused list may stand for: a span without a step, or decimal commas.

    >>> [*_likely_meant("1-5")]
    ['1:5:1']
    """
    if span := _SPAN.fullmatch(words.strip()):
        first, last = sorted(span.groups(), key=float)
        yield f"{first}:{last}:{(float(last) - float(first)) / _STEPS_OF_A_SPAN:.10g}"
    elif ";" in words:
        yield _TIGHT_COMMA.sub(lambda found: found[0].replace(",", "."), words)


def shown(values: Iterable[Value]) -> str:
    """Return the values as a user could type them. Semicolons keep the numbers apart.

    >>> shown([13.0, 210.0, 1000.5])
    '13; 210; 1000.5'
    """
    return "; ".join(map(as_text, values))


def round_up(value: float) -> float:
    """Round up to a round number, so that an axis does not jump when a slider moves a little.

    >>> round_up(13.2), round_up(0.7)
    (15.0, 0.8)
    """
    power = 10.0 ** math.floor(math.log10(value))
    return next(
        n * power for n in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if n * power >= value * 0.999
    )


def _range(words: str, label: str, most: int) -> list[str]:
    try:
        first, last, step = map(float, re.split(r"\s*:\s*", words))
        count = math.floor((last - first) / step + 1e-9) + 1
    except (ValueError, ZeroDivisionError, OverflowError):
        count = 0
    if not 1 <= count <= most:
        raise InputError(
            f"{label} must be from:to:step with 1 to {most} values, such as 0:12:3; "
            f"not “{words[:40]}”."
        )
    # Round each value, because −0.3 plus three steps of 0.1 is not exactly 0 in floating point.
    digits = 9 - math.floor(math.log10(abs(step))) if math.isfinite(step) else 9
    return [f"{round(first + n * step, digits):.12g}" for n in range(count)]
