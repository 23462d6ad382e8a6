"""What the plant is asked to do in one window, and what each asset does."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hescore.control.assets import at_rest
from hescore.control.units import limits_of, stored_at
from hescore.markets.scores.paper import performance_score
from hescore.model.bounds import Bounds, buffer_levels
from hescore.model.plant import SOC_TOLERANCE, Plant
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats
from hescore.support.displayed import Displayed

_ROUNDING = 1e-7  # as a share of the buffer or of the demand


@dataclass(frozen=True, eq=False)
class WindowProblem:
    """What the plant is asked to do in one window, and its state at the start.

    The target includes the basepoint, which has a value for each step if recharging moves it.
    The ``bounds`` hold for the whole window. ``before_mw`` is the power of the generator and of the
    load one step earlier, or None if they are at the basepoint. ``replayed`` is what the replay's
    own controller did, for a plant whose ramps or minimums it may have had to override.
    """

    plant: Plant
    step_s: float
    target_mw: Floats
    soc_start: float
    bounds: Bounds
    before_mw: tuple[float, float] | None = None
    basepoint_mw: Floats | float = 0.0
    buffer_start_mwh: float = 0.0
    replayed: "Dispatch | None" = None

    @property
    def request_mw(self) -> Floats:
        """The regulation that is asked for: the target less the basepoint."""
        return self.target_mw - self.basepoint_mw

    @property
    def grid_mw(self) -> tuple[float, float]:
        """The lowest and the highest net export that the grid connection allows."""
        return float(self.bounds.grid_low_mw), float(self.bounds.grid_high_mw)

    @property
    def stored(self) -> float:
        """The usable energy in the battery at the start, in MW·steps as the kernels count it."""
        return stored_at(self.soc_start, self.plant, self.step_s)

    @property
    def running_mw(self) -> tuple[float, float]:
        """The power of the generator and of the load one step before the window.

        If the generator's minimum is above the basepoint, the load absorbs the difference.
        """
        basepoint_mw = float(np.ravel(self.basepoint_mw)[0])
        return self.before_mw or at_rest(basepoint_mw, limits_of(self.plant, self.step_s))

    def dispatch_with(
        self, gen_mw: Floats, load_mw: Floats, battery_mw: Floats, soc: Floats
    ) -> "Dispatch":
        """Return the dispatch that answers this problem with the given powers."""
        return Dispatch(
            self.plant,
            self.step_s,
            self.target_mw,
            gen_mw,
            load_mw,
            battery_mw,
            soc,
            self.basepoint_mw,
            self.buffer_start_mwh,
            self.grid_mw,
        )


@dataclass(frozen=True, eq=False, repr=False)
class Dispatch(Displayed):
    """What each asset of the plant does at every step of one period.

    Attributes
    ----------
    plant : Plant
        The plant that is dispatched.
    step_s : float
        The length of a step. [s]
    target_mw : ndarray
        The net export that is asked for at each step: the basepoint plus the regulation. [MW]
    gen_mw : ndarray
        The generator's output at each step. [MW]
    load_mw : ndarray
        The load's consumption at each step, as a positive number. [MW]
    battery_mw : ndarray
        The battery's power at each step, positive when it discharges. [MW]
    soc : ndarray
        The battery's state of charge, from 0 to 1, at the start and after each step. It has one
        more value than the powers have.
    basepoint_mw : float or ndarray
        The net export that regulation moves around. [MW] It has a value for each step if
        recharging moves it within the period.
    buffer_start_mwh : float
        How far the load is ahead of its demand at the start. [MWh]
    grid_mw : tuple of float
        The lowest and the highest net export that the grid connection allows, infinite without a
        limit. [MW] If only some assets regulate, this is what the connection allows those assets.
    output_mw : ndarray
        The plant's net export at each step: generator − load + battery. [MW]
    score : float
        The paper's performance score in any market, xₚ = 1 − Σ|target − output| / Σ|request|
        (equation 7), where the request is the target less the basepoint. It is cut off at 0.
    soc_binds : bool
        Whether the state of charge reaches one of its limits.
    buffer_mwh : ndarray
        How far the load is ahead of its demand, at the start and after each step. [MWh] It is
        negative while the load is behind, and 0 for a load without a demand.
    buffer_binds : bool
        Whether the load's buffer runs full or empty.
    unserved_mwh : float
        The load's demand that the plant cannot supply, and that the buffer does not cover. [MWh]

    Examples
    --------
    >>> from hescore import Signal, realtime_dispatch
    >>> dispatch = realtime_dispatch(Signal.from_array([1.0, -1.0] * 900), Plant(), bid_mw=10)
    >>> dispatch.output_mw[:2], dispatch.battery_mw[:2], dispatch.soc_binds
    (array([ 8., -8.]), array([ 5., -5.]), False)
    """

    plant: Plant
    step_s: float
    target_mw: Floats
    gen_mw: Floats
    load_mw: Floats
    battery_mw: Floats
    soc: Floats
    basepoint_mw: Floats | float = 0.0
    buffer_start_mwh: float = 0.0
    grid_mw: tuple[float, float] = (-math.inf, math.inf)

    def __repr__(self) -> str:
        return f"Dispatch({len(self.target_mw)} steps of {self.step_s:g} s, score={self.score:.4f})"

    @property
    def output_mw(self) -> Floats:
        """The plant's net export at each step, in MW."""
        return self.gen_mw - self.load_mw + self.battery_mw

    @property
    def score(self) -> float:
        """The paper's performance score xₚ, from 0 to 1, whatever the market."""
        return performance_score(
            self.target_mw - self.basepoint_mw, self.output_mw - self.basepoint_mw
        )

    @property
    def soc_binds(self) -> bool:
        """Whether the state of charge reaches one of its limits."""
        after = self.soc[1:]
        return self.plant.usable_battery_mw > 0 and bool(
            after.min() <= self.plant.soc_min + SOC_TOLERANCE
            or after.max() >= self.plant.soc_max - SOC_TOLERANCE
        )

    @property
    def buffer_mwh(self) -> Floats:
        """How far the load is ahead of its demand, at the start and after each step, in MWh."""
        if self.plant.demand_mw is None:
            return np.zeros(len(self.soc))
        hours = self.step_s / HOUR_S
        return buffer_levels(self.plant, self.load_mw * hours, hours, self.buffer_start_mwh)

    @property
    def buffer_binds(self) -> bool:
        """Whether the load's buffer runs full or empty."""
        return bool(self.buffer_ends.any())

    @property
    def buffer_ends(self) -> Floats:
        """For each step, 1 if it leaves the buffer full, −1 if it leaves it empty, and else 0."""
        after, size = self.buffer_mwh[1:], self.plant.load_buffer_mwh
        return np.where(np.abs(after) >= size * (1 - _ROUNDING), np.sign(after) * bool(size), 0.0)

    @property
    def unserved_mw(self) -> Floats:
        """The load's demand that is neither supplied nor covered by the buffer, at each step."""
        if (demand_mw := self.plant.demand_mw) is None:
            return np.zeros(len(self.load_mw))
        unserved = demand_mw - self.load_mw + np.diff(self.buffer_mwh) * (HOUR_S / self.step_s)
        return np.maximum(unserved, 0)

    @property
    def unserved_mwh(self) -> float:
        """The load's demand that is neither supplied nor covered by the buffer, in MWh."""
        unserved_mw = self.unserved_mw
        is_rounding = unserved_mw.mean() <= _ROUNDING * (self.plant.demand_mw or 0.0)
        return 0.0 if is_rounding else float(unserved_mw.sum() * self.step_s / HOUR_S)

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each step.

        The columns are ``time_s``, ``target_mw``, ``output_mw``, ``gen_mw``, ``load_mw``,
        ``battery_mw`` and ``soc``, which is the state of charge after the step. ``basepoint_mw``
        follows unless the basepoint is 0 throughout. A plant whose load has a demand also gets
        ``buffer_mwh``, which is how far the load is ahead of that demand after the step.
        """
        frame = pd.DataFrame(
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
        if np.any(self.basepoint_mw):
            frame["basepoint_mw"] = self.basepoint_mw
        if self.plant.demand_mw is not None:
            frame["buffer_mwh"] = self.buffer_mwh[1:]
        return frame
