"""Battery degradation by rainflow counting (ASTM E1049), for many traces at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import inlined, kernel

RATED_DEPTH = 0.8  # the depth of discharge at which a cycle life is quoted


def life_used(stress: Floats, cycle_life: float, exponent: float) -> Floats:
    """Convert the stress that `Rainflow` counts to the share of the cells' life that is used.

    One cycle of depth u uses α·u^k of the life, with α = 1/(N·0.8^k) for a life of N cycles at 80%
    depth (Xu, Shi, Kirschen and Zhang, 2018).

    >>> life_used(np.array([0.8**2.03]), cycle_life=1000, exponent=2.03)
    array([0.001])
    """
    return np.asarray(stress / (cycle_life * RATED_DEPTH**exponent))


class Rainflow:
    """Counts the cycles in state-of-charge traces, which arrive a block of windows at a time.

    ``stress`` is windows × traces. It is the sum of depth^exponent over the cycles, with half
    cycles at half weight. A cycle belongs to the window in which its range ends. If ``apart`` is
    true, no cycle spans two windows.
    """

    def __init__(
        self, windows: int, starts: Floats, exponent: float, *, apart: bool = False
    ) -> None:
        self.stress = np.zeros((windows, len(starts)))
        self._exponent = exponent
        self._apart, self._windows_fed = apart, 0
        # Each trace's turning points that are in no cycle yet. The last point may still move.
        self._points = np.array(starts, dtype=np.float64)[:, None]
        self._windows = np.zeros(self._points.shape, dtype=np.int64)
        self._point_counts = np.ones(len(starts), dtype=np.int64)

    def feed(self, soc: Floats) -> None:
        """Count the cycles in the next windows. ``soc`` is windows × steps × traces."""
        missing = self._point_counts.max() + soc.shape[0] * soc.shape[1] + 1 - self._points.shape[1]
        if missing > 0:
            self._points = _widened(self._points, missing + 64, self._point_counts.max())
            self._windows = _widened(self._windows, missing + 64, self._point_counts.max())
        state = self._points, self._windows, self._point_counts
        _count_block(soc, self._windows_fed, *state, self._exponent, self._apart, self.stress)
        self._windows_fed += len(soc)

    def finish(self) -> Floats:
        """Count the remaining ranges as half cycles, and return ``stress``."""
        for trace, count in enumerate(self._point_counts.tolist()):
            _count_remainder(
                self._points[trace],
                self._windows[trace],
                count,
                self._exponent,
                self.stress[:, trace],
            )
        return self.stress


def _widened(stacks: NDArray[Any], more: int, used: int) -> NDArray[Any]:
    """Add room to each stack. Little of it is ever used, so it is left untouched."""
    wider = np.empty((len(stacks), stacks.shape[1] + more), stacks.dtype)
    wider[:, :used] = stacks[:, :used]
    return wider


@inlined
def _count_closed_cycles(
    points: Floats, windows: Ints, count: int, exponent: float, stress: Floats
) -> int:
    """Apply the standard's three-point rule to ``count`` points, and return how many remain."""
    while count >= 3:
        previous_range = abs(points[count - 2] - points[count - 3])
        if abs(points[count - 1] - points[count - 2]) < previous_range:
            break
        if count == 3:  # the range holds the starting point
            stress[windows[1]] += previous_range**exponent / 2
            points[0], windows[0] = points[1], windows[1]
            points[1], windows[1] = points[2], windows[2]
            count = 2
        else:
            stress[windows[count - 2]] += previous_range**exponent
            points[count - 3], windows[count - 3] = points[count - 1], windows[count - 1]
            count -= 2
    return count


@kernel
def _count_remainder(
    points: Floats, windows: Ints, count: int, exponent: float, stress: Floats
) -> None:
    """Count the closed cycles, and then every remaining range as a half cycle."""
    for point in range(1, _count_closed_cycles(points, windows, count, exponent, stress)):
        stress[windows[point]] += abs(points[point] - points[point - 1]) ** exponent / 2


@inlined
def _turns(move: float, direction: float) -> bool:
    """Say whether a trace reverses, or moves for the first time."""
    return (move * direction <= 0) & (move != 0)


@kernel
def _count_block(
    soc: Floats,
    first_window: int,
    points: Floats,
    windows: Ints,
    point_counts: Ints,
    exponent: float,
    apart: bool,
    stress: Floats,
) -> None:
    """Find the turning points in a block of windows, and add the cycles to ``stress``."""
    traces = soc.shape[2]
    last, before, direction = np.empty(traces), np.empty(traces), np.empty(traces)
    for row in range(len(soc)):
        for trace in range(traces):
            stack, count = points[trace], point_counts[trace]
            if apart:
                _count_remainder(stack, windows[trace], count, exponent, stress[:, trace])
                stack[0], count = soc[row, 0, trace], 1
            last[trace] = before[trace] = stack[count - 1]
            direction[trace] = np.sign(last[trace] - stack[count - 2]) if count > 1 else 0.0
            point_counts[trace] = count
        for step in range(soc.shape[1]):
            # Traces seldom turn, so one test without branches first covers all of them.
            turns = False
            for trace in range(traces):
                turns |= _turns(soc[row, step, trace] - last[trace], direction[trace])
            for trace in range(traces if turns else 0):
                move, count = soc[row, step, trace] - last[trace], point_counts[trace]
                if _turns(move, direction[trace]):
                    if last[trace] != before[trace]:
                        points[trace, count - 1] = last[trace]
                        windows[trace, count - 1] = first_window + row
                    point_counts[trace] = 1 + _count_closed_cycles(
                        points[trace], windows[trace], count, exponent, stress[:, trace]
                    )
                    direction[trace], before[trace] = np.sign(move), last[trace]
            for trace in range(traces):
                last[trace] = soc[row, step, trace]
        for trace in range(traces):
            if last[trace] != before[trace]:
                points[trace, point_counts[trace] - 1] = last[trace]
                windows[trace, point_counts[trace] - 1] = first_window + row
