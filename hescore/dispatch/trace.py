"""One window's dispatch, asset by asset."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hescore.markets.scores.paper import performance_score
from hescore.model.plant import Plant
from hescore.support.arrays import Floats

SOC_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class WindowProblem:
    """What the plant is asked in one window, and how it stands at the start.

    Availability is a share of the rating, and holds for the whole window. ``before_mw`` is what
    the generator and the load did one step earlier, or None if they are at rest.
    """

    plant: Plant
    step_s: float
    target_mw: Floats
    soc_start: float
    gen_available: float = 1.0
    load_available: float = 1.0
    before_mw: tuple[float, float] | None = None

    @property
    def available_mw(self) -> tuple[float, float]:
        """The most that the generator and the load can do."""
        return self.gen_available * self.plant.gen_mw, self.load_available * self.plant.load_mw

    @property
    def running_mw(self) -> tuple[float, float]:
        """What they did one step earlier. At rest, the load absorbs the generator's minimum."""
        return self.before_mw or (self.plant.gen_min_mw, self.plant.gen_min_mw)


@dataclass(frozen=True, eq=False, repr=False)
class Dispatch:
    """Powers in MW at each step. ``soc`` has one more value: the start, then after each step.

    ``battery_mw`` is positive for discharge, and ``load_mw`` for consumption.
    """

    plant: Plant
    step_s: float
    target_mw: Floats
    gen_mw: Floats
    load_mw: Floats
    battery_mw: Floats
    soc: Floats

    def __repr__(self) -> str:
        return f"Dispatch({len(self.target_mw)} steps of {self.step_s:g} s, score={self.score:.4f})"

    @property
    def output_mw(self) -> Floats:
        """The plant's net export."""
        return self.gen_mw - self.load_mw + self.battery_mw

    @property
    def score(self) -> float:
        """The paper's xₚ."""
        return performance_score(self.target_mw, self.output_mw)

    @property
    def soc_binds(self) -> bool:
        """Whether the SoC reaches a limit. If Algorithm 1's never does, it is optimal."""
        after = self.soc[1:]
        return self.plant.usable_battery_mw > 0 and bool(
            after.min() <= self.plant.soc_min + SOC_TOLERANCE
            or after.max() >= self.plant.soc_max - SOC_TOLERANCE
        )

    def to_frame(self) -> pd.DataFrame:
        """One row a step, with the SoC after it."""
        return pd.DataFrame(
            {
                "time_s": np.arange(len(self.target_mw)) * self.step_s,
                "target_mw": self.target_mw,
                "output_mw": self.output_mw,
                "gen_mw": self.gen_mw,
                "load_mw": self.load_mw,
                "battery_mw": self.battery_mw,
                "soc": self.soc[1:],
            }
        )
