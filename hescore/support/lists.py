"""Parsing, showing and rounding lists of a parameter's values."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from hescore.errors import InputError
from hescore.support.parameters import Parameter, Value, as_text

_TIGHT_COMMA = re.compile(r"\d,\d")
_OTHER_SEPARATOR = re.compile(r";|\d\s+[-+.\d]")
_THOUSANDS = re.compile(r"\d,0\d")


def parse_values(words: str, parameter: Parameter, label: str, most: int) -> list[Value]:
    """Parse a list, or a range written from:to:step. Keep the typed order and drop repeats.

    ``label`` names the list in an error, and ``most`` is the largest number of values allowed.

    >>> share = Parameter("number", 0.9, "gamma", "γ", high=1)
    >>> parse_values("0.8:0.9:0.05", share, "Values", 10), parse_values("1; .5,", share, "", 10)
    ([0.8, 0.85, 0.9], [1.0, 0.5])
    """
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
