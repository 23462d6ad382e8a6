"""One window's dispatch, asset by asset."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hescore.markets.scores.paper import performance_score
from hescore.model.plant import SOC_TOLERANCE, Plant
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats
from hescore.support.displayed import Displayed


@dataclass(frozen=True, eq=False)
class WindowProblem:
    """What the plant is asked in one window, and how it stands at the start.

    Availability is a share of the rating, and holds for the whole window. ``before_mw`` is what
    the generator and the load did one step earlier, or None if they are at the basepoint. The
    target includes the basepoint, which recharging may give a value for each step.
    """

    plant: Plant
    step_s: float
    target_mw: Floats
    soc_start: float
    gen_available: float = 1.0
    load_available: float = 1.0
    before_mw: tuple[float, float] | None = None
    basepoint_mw: Floats | float = 0.0

    @property
    def request_mw(self) -> Floats:
        """The regulation that is asked for: the target less the basepoint."""
        return self.target_mw - self.basepoint_mw

    @property
    def available_mw(self) -> tuple[float, float]:
        """The most that the generator and the load can do."""
        return self.gen_available * self.plant.gen_mw, self.load_available * self.plant.load_mw

    @property
    def range_mw(self) -> tuple[float, float]:
        """The least and the most of generator minus load."""
        gen_mw, load_mw = self.available_mw
        return min(self.plant.gen_min_mw, gen_mw) - load_mw, gen_mw

    @property
    def stored(self) -> float:
        """The energy above the lowest SoC at the start, in MW·steps as the kernels count it."""
        return (self.soc_start - self.plant.soc_min) * self.plant.battery_mwh * HOUR_S / self.step_s

    @property
    def running_mw(self) -> tuple[float, float]:
        """What they did one step earlier. The load absorbs what it must of a minimum."""
        basepoint_mw = float(np.ravel(self.basepoint_mw)[0])
        gen_mw = max(self.plant.gen_min_mw, basepoint_mw)
        return self.before_mw or (gen_mw, gen_mw - basepoint_mw)

    def answered(
        self, gen_mw: Floats, load_mw: Floats, battery_mw: Floats, soc: Floats
    ) -> "Dispatch":
        """The dispatch of this window with these powers."""
        powers = self.target_mw, gen_mw, load_mw, battery_mw
        return Dispatch(self.plant, self.step_s, *powers, soc, self.basepoint_mw)


@dataclass(frozen=True, eq=False, repr=False)
class Dispatch(Displayed):
    """Powers in MW at each step. ``soc`` has one more value: the start, then after each step.

    ``battery_mw`` is positive for discharge, and ``load_mw`` for consumption. The target is the
    basepoint, one number or one a step, plus the regulation that is asked for.
    """

    plant: Plant
    step_s: float
    target_mw: Floats
    gen_mw: Floats
    load_mw: Floats
    battery_mw: Floats
    soc: Floats
    basepoint_mw: Floats | float = 0.0

    def __repr__(self) -> str:
        return f"Dispatch({len(self.target_mw)} steps of {self.step_s:g} s, score={self.score:.4f})"

    @property
    def output_mw(self) -> Floats:
        """The plant's net export."""
        return self.gen_mw - self.load_mw + self.battery_mw

    @property
    def score(self) -> float:
        """The paper's xₚ."""
        return performance_score(
            self.target_mw - self.basepoint_mw, self.output_mw - self.basepoint_mw
        )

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
                **({"basepoint_mw": self.basepoint_mw} if np.any(self.basepoint_mw) else {}),
            }
        )
