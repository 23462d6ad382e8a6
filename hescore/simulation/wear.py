"""Battery wear by rainflow counting (ASTM E1049), for many SoC traces at once."""

import numpy as np

from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import inlined, kernel

RATED_DEPTH = 0.8


def life_used(stress: Floats, cycle_life: float, exponent: float) -> Floats:
    """The share of the cells' life that cycles use, from their `Rainflow` stress.

    One cycle of depth u uses α·u^k, with α = 1/(N·0.8^k) for a life of N cycles at 80% depth
    (Xu, Shi, Kirschen and Zhang, 2018).

    >>> life_used(np.array([0.8**2.03]), cycle_life=1000, exponent=2.03)
    array([0.001])
    """
    return np.asarray(stress / (cycle_life * RATED_DEPTH**exponent))


class Rainflow:
    """Counts cycles as the traces arrive, a block of windows at a time.

    ``stress`` is windows × traces: the sum of depth^exponent over cycles, with half cycles at half
    weight. A cycle belongs to the window in which its range ends. With ``apart``, each window is
    counted on its own.
    """

    def __init__(
        self, windows: int, starts: Floats, exponent: float, *, apart: bool = False
    ) -> None:
        self.stress = np.zeros((windows, len(starts)))
        self._exponent = exponent
        self._apart, self._fed = apart, 0
        # Each trace's turning points that no cycle has taken yet. The last is still moving.
        self._points = np.array(starts, dtype=np.float64)[:, None]
        self._windows = np.zeros(self._points.shape, dtype=np.int64)
        self._depths = np.ones(len(starts), dtype=np.int64)

    def feed(self, soc: Floats) -> None:
        """Take the next windows, as windows × steps × traces."""
        lacking = self._depths.max() + soc.shape[0] * soc.shape[1] + 1 - self._points.shape[1]
        if lacking > 0:
            room = (0, 0), (0, lacking + 64)
            self._points, self._windows = np.pad(self._points, room), np.pad(self._windows, room)
        state = self._points, self._windows, self._depths
        _count(soc, self._fed, *state, self._exponent, self._apart, self.stress)
        self._fed += len(soc)

    def finish(self) -> Floats:
        """Count what is left as half cycles, and return ``stress``."""
        for trace, depth in enumerate(self._depths.tolist()):
            _take_rest(
                self._points[trace],
                self._windows[trace],
                depth,
                self._exponent,
                self.stress[:, trace],
            )
        return self.stress


@inlined
def _take_cycles(points: Floats, windows: Ints, depth: int, exponent: float, stress: Floats) -> int:
    """The standard's three-point rule. Returns how many points remain."""
    while depth >= 3:
        older = abs(points[depth - 2] - points[depth - 3])
        if abs(points[depth - 1] - points[depth - 2]) < older:
            break
        if depth == 3:  # the range holds the starting point
            stress[windows[1]] += older**exponent / 2
            points[0], windows[0] = points[1], windows[1]
            points[1], windows[1] = points[2], windows[2]
            depth = 2
        else:
            stress[windows[depth - 2]] += older**exponent
            points[depth - 3], windows[depth - 3] = points[depth - 1], windows[depth - 1]
            depth -= 2
    return depth


@kernel
def _take_rest(points: Floats, windows: Ints, depth: int, exponent: float, stress: Floats) -> None:
    for point in range(1, _take_cycles(points, windows, depth, exponent, stress)):
        stress[windows[point]] += abs(points[point] - points[point - 1]) ** exponent / 2


@kernel
def _count(
    soc: Floats,
    first_window: int,
    points: Floats,
    windows: Ints,
    depths: Ints,
    exponent: float,
    apart: bool,
    stress: Floats,
) -> None:
    for row in range(len(soc)):
        for trace in range(soc.shape[2]):
            stack, places, depth = points[trace], windows[trace], depths[trace]
            if apart:
                _take_rest(stack, places, depth, exponent, stress[:, trace])
                stack[0], depth = soc[row, 0, trace], 1
            last = before = stack[depth - 1]
            direction = np.sign(last - stack[depth - 2]) if depth > 1 else 0.0
            for step in range(soc.shape[1]):
                value = soc[row, step, trace]
                if (value - last) * direction < 0 or (direction == 0 and value != last):
                    if last != before:
                        stack[depth - 1], places[depth - 1] = last, first_window + row
                    depth = _take_cycles(stack, places, depth, exponent, stress[:, trace]) + 1
                    direction, before = np.sign(value - last), last
                last = value
            if last != before:
                stack[depth - 1], places[depth - 1] = last, first_window + row
            depths[trace] = depth
