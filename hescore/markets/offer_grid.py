"""The sizes that an offer may have, as whole numbers of a step."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import overload

import numpy as np

from hescore.support.arrays import Floats, Ints

_TOLERANCE = 1e-6  # of a step, so that 0.3 MW counts as three steps of 0.1 MW


@dataclass(frozen=True)
class OfferGrid:
    """Offers in steps of ``step_mw``, from ``smallest_mw`` to ``limits_mw`` up and down.

    Searches count in whole steps, so that rounding cannot make two offers out of one.

    >>> grid = OfferGrid(2.5, smallest_mw=4, limits_mw=(11, 30))
    >>> grid.steps(11), grid.mw(4), grid.smallest_steps, grid.largest_steps
    (4, 10.0, 2, 4)
    """

    step_mw: float
    smallest_mw: float = 0.0
    limits_mw: tuple[float, float] = (math.inf, math.inf)

    @cached_property
    def _ratio(self) -> tuple[float, float]:
        """The step as an exact fraction, since 3 × 0.1 is not 0.3 in floating point."""
        step = Fraction(f"{self.step_mw:.12g}")
        return float(step.numerator), float(step.denominator)

    @property
    def decimals(self) -> int:
        """How many decimals it takes to write any offer on the grid."""
        return len(f"{self.step_mw:.12f}".rstrip("0").partition(".")[2])

    @overload
    def in_steps(self, mw: float) -> float: ...
    @overload
    def in_steps(self, mw: Floats) -> Floats: ...
    def in_steps(self, mw: float | Floats) -> float | Floats:
        """Convert MW to steps, without rounding."""
        numerator, denominator = self._ratio
        return mw * denominator / numerator

    @overload
    def steps(self, mw: float, tolerance: float = ...) -> int: ...
    @overload
    def steps(self, mw: Floats, tolerance: float = ...) -> Ints: ...
    def steps(self, mw: float | Floats, tolerance: float = _TOLERANCE) -> int | Ints:
        """Convert MW to whole steps, rounding down. The tolerance is a share of a step."""
        if isinstance(mw, np.ndarray):
            return np.floor(self.in_steps(mw) + tolerance).astype(np.int64)
        return math.floor(self.in_steps(mw) + tolerance)

    @overload
    def mw(self, steps: int) -> float: ...
    @overload
    def mw(self, steps: Ints) -> Floats: ...
    def mw(self, steps: int | Ints) -> float | Floats:
        """Convert whole steps to MW."""
        numerator, denominator = self._ratio
        if isinstance(steps, np.ndarray):
            return np.asarray(steps * numerator / denominator, dtype=np.float64)
        return int(steps) * numerator / denominator

    @cached_property
    def smallest_steps(self) -> int:
        """The smallest offer above 0."""
        return max(math.ceil(self.in_steps(self.smallest_mw) - _TOLERANCE), 1)

    @property
    def largest_mw(self) -> float | None:
        """The limit on a bid that is equal in both directions, or None without a limit."""
        return min(self.limits_mw) if math.isfinite(min(self.limits_mw)) else None

    @property
    def largest_steps(self) -> int | None:
        """The largest bid that is equal in both directions, or None without a limit."""
        return None if self.largest_mw is None else self.steps(self.largest_mw)

    def is_large_enough(self, *steps: int) -> bool:
        """Say whether each direction of an offer is either 0 or at least the smallest offer."""
        return all(count == 0 or count >= self.smallest_steps for count in steps)

    def rounded_down(self, mw: Floats, tolerance: float = _TOLERANCE) -> Floats:
        """Round offers down to whole steps, and to 0 where they are under the smallest offer."""
        steps = self.steps(mw, tolerance)
        return self.mw(np.where(steps < self.smallest_steps, 0, steps))
