"""Large numbers in a few characters, with the k, M, B and T that Plotly's axes use on screen."""

import math
from collections.abc import Iterable

LARGE = 10_000  # a scale that reaches this is written with suffixes
_SUFFIXES = {1e12: "T", 1e9: "B", 1e6: "M", 1e3: "k"}


def rounded(value: float, digits: int, *, suffixed: bool) -> str:
    """Return a value to ``digits`` significant digits, but keep every digit before the point.

    >>> [rounded(value, 3, suffixed=True) for value in (3_512_345, -420_400, 999_900, 0.5)]
    ['3.51M', '−420k', '1M', '0.5']
    """
    if math.isnan(value):
        return ""
    size, suffix = _unit(float(f"{value:.3g}")) if suffixed else (1.0, "")
    value = value / size + 0.0  # never −0
    words = f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"
    return words.replace("-", "−") + suffix


def in_one_unit(ticks: Iterable[float], largest: float) -> list[str]:
    """Return the labels of a scale that reaches ``largest``.

    >>> in_one_unit([-5e5, 0, 5e5, 1e6], 1.2e6)
    ['−0.5M', '0', '0.5M', '1M']
    """
    size, suffix = _unit(largest)
    scaled = (round(tick / size, 9) for tick in ticks)
    return [f"{tick:,.12g}{suffix}".replace("-", "−") if tick else "0" for tick in scaled]


def _unit(value: float) -> tuple[float, str]:
    return next((unit for unit in _SUFFIXES.items() if unit[0] <= abs(value) < math.inf), (1.0, ""))
