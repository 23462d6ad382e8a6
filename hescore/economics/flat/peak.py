"""Finding the peak of a gain that is slow to evaluate, and nearly concave."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import pairwise

import numpy as np

TOLERANCE = 0.005  # the share of a gain that is too little to search for

_MOST_ROUNDS = 9
_SHARES = np.linspace(0, 1, 41)  # of a gap, at which its ceiling is worked out


def peak(
    places: Sequence[float],
    gains_at: Callable[[list[int]], Iterable[float]],
    first: Iterable[int],
    *,
    at_once: int = 1,
    to_beat: float = 0.0,
    kinks: Collection[int] = (),
    tolerance: float = TOLERANCE,
) -> int:
    """Return the index of the place that gains most, after trying few of the ascending ``places``.

    ``gains_at`` evaluates places by index, with −∞ for one that is not allowed. The ``first`` are
    always tried. A concave gain lies under the line through any two neighbours, outside the pair.
    Each round tries ``at_once`` more places where those lines leave most to hope for. The gain
    need not be concave across the ``kinks``, and nothing under ``to_beat`` is worth refining. The
    search ends once the lines leave less than the share ``tolerance`` to gain.

    >>> peak(range(1000), lambda tried: [-abs(x - 618) + 700 for x in tried], [0, 300, 800, 999])
    618
    """
    gains: dict[int, float] = {}
    wanted = set(first)
    for _ in range(_MOST_ROUNDS):
        gains |= zip(sorted(wanted), gains_at(sorted(wanted)), strict=True)
        tried, best = sorted(gains), max(to_beat, *gains.values())
        hopes = [
            (*_hope(places, gains, tried, at, kinks), low, high)
            for at, (low, high) in enumerate(pairwise(tried))
            if high - low > 1
        ]
        hopes = sorted((h for h in hopes if h[0] > best + tolerance * abs(best)), reverse=True)
        if not hopes:
            break
        if at_once == 1:
            _, share, low, high = hopes[0]
            wanted = {min(max(round(low + share * (high - low)), low + 1), high - 1)}
        else:
            count = at_once // len(hopes[:2]) + 2
            spread = (np.linspace(low, high, count).round() for *_, low, high in hopes[:2])
            wanted = {int(index) for indices in spread for index in indices} - gains.keys()
    return max(sorted(gains), key=gains.__getitem__)


def _hope(
    places: Sequence[float],
    gains: dict[int, float],
    tried: list[int],
    at: int,
    kinks: Collection[int],
) -> tuple[float, float]:
    """Return the most that the gap after ``tried[at]`` can gain, and how far into it to look."""
    low, high = tried[at : at + 2]
    if gains[low] == gains[high] == -math.inf:
        return -math.inf, 0.5
    inside = places[low] + _SHARES * (places[high] - places[low])
    ceiling, lines = np.full(len(_SHARES), math.inf), 0
    for end, beyond in ((low, at - 1), (high, at + 2)):
        if end in kinks or not 0 <= beyond < len(tried):
            continue
        if math.isfinite(gains[end]) and math.isfinite(gains[other := tried[beyond]]):
            slope = (gains[end] - gains[other]) / (places[end] - places[other])
            ceiling = np.minimum(ceiling, gains[end] + slope * (inside - places[end]))
            lines += 1
    share = float(min(max(_SHARES[ceiling.argmax()], 0.1), 0.9)) if lines == 2 else 0.5
    return float(ceiling.max()), share
