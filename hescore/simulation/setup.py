"""A simulation reduced to the plain numbers that the step loop takes and the cache key holds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from hescore.control.controllers import recharging_band
from hescore.control.driver import NO_DUTIES, Driver, duties_of
from hescore.control.engines import Engine, engine_of
from hescore.control.operands import Duties, Limits, Trading
from hescore.control.units import BUFFER_BAND, band_shares, ends_of, limits_of
from hescore.markets.scores.rule import ScoreRule
from hescore.model.bounds import Bounds
from hescore.model.offer import AssetSchedule
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S, Windows
from hescore.simulation.basepoints import Placing
from hescore.simulation.settings import Operation
from hescore.support.arrays import Floats

# Part of every cache key. Raise it with any change to a kernel, a score or the windows.
ALGORITHM_VERSION = 12

NO_TRADING = Trading(0, 2**31, 2**31, 0.0, 1.0, 0.0, 0.0, 0.0, False)  # one endless period


@dataclass(frozen=True, eq=False)
class Control:
    """How a plant is stepped, whatever the signal. A replay and a live controller share this."""

    plant: Plant
    engine: Engine
    limits: Limits
    trading: Trading
    delay_steps: int
    working_range_h: float

    @classmethod
    def of(cls, plant: Plant, operation: Operation, step_s: float, placing: Placing) -> Self:
        """Convert the settings for the assets that regulate, around their usual basepoint."""
        basepoint_mw = placing.for_bands_mw(plant, operation.venue)
        engine = engine_of(operation.controller, plant, step_s, basepoint_mw)
        trading = NO_TRADING
        if operation.recharges(plant):
            trading = _trading(plant, operation, step_s, basepoint_mw)
        ramp = operation.plant_ramp_mw_per_min
        return cls(
            plant,
            engine,
            limits_of(plant, step_s, engine.band, carry=operation.carry, ramp_mw_per_min=ramp),
            trading,
            math.ceil(operation.delay_s / step_s - 1e-9),
            operation.venue.working_range_h,
        )

    @property
    def steers(self) -> bool:
        """Whether the controller steers the stores towards a band, as Algorithm 1 does not."""
        return self.limits.band_low > 0 or self.limits.band_high < 1

    def driver(
        self, basepoints_mw: Floats, duties: Duties = NO_DUTIES, *, accelerated: bool = False
    ) -> Driver:
        """Return a driver for offers that start at these basepoints, or for one planned offer."""
        control = self.engine, self.limits, self.trading
        return Driver(*control, basepoints_mw, duties, accelerated=accelerated)

    def duties(self, schedule: AssetSchedule | None) -> Duties:
        """Convert a schedule to the loop's units. A working range leaves it no leeway."""
        if schedule is None:
            return NO_DUTIES
        return duties_of(schedule, self.limits, strict=self.working_range_h > 0)

    def reserve_mwh(
        self, bids_mw: Floats, flexible_mw: Floats, schedule: AssetSchedule | None = None
    ) -> Floats:
        """Return the energy that the battery must keep from full and empty, as windows × bids.

        ``flexible_mw`` is what the generator and the load can deliver in each of those windows.
        """
        if schedule is not None:
            return np.asarray(self.working_range_h * schedule.battery_share_mw[:, None])
        return np.asarray(self.working_range_h * np.maximum(bids_mw - flexible_mw[:, None], 0))

    def kept(self, reserve_mwh: Floats) -> Floats:
        """Convert a reserve to the loop's units, and limit it to what the battery can keep."""
        return np.minimum(reserve_mwh * (HOUR_S / self.limits.step_s), self.limits.full / 2)


def _trading(plant: Plant, operation: Operation, step_s: float, basepoint_mw: float) -> Trading:
    """Convert a market's recharging rules and their target band to the loop's units."""
    how, notice_s = operation.venue.recharging, 60 * operation.notice_minutes
    period_s = how.period_s or operation.window_s
    if how.period_s:
        steps = math.ceil(period_s / step_s)
    else:  # one trading period is one window, which holds only whole steps
        steps = max(math.floor(period_s / step_s + 1e-9), 1)
    lead = math.floor(notice_s / period_s + 1e-9) + 1
    after = min(math.floor((lead * period_s - notice_s) / step_s + 1e-9), steps)
    if after == 0:  # the move is then fixed at the very end of the previous period
        lead, after = lead + 1, steps
    low, high = band_shares(plant, recharging_band(plant.around(basepoint_mw)))
    inset = (1 - how.width) * (high - low) / 2
    band = low + inset, high - inset
    buffer_band = how.width * BUFFER_BAND * plant.load_buffer_mwh * HOUR_S / step_s
    return Trading(lead, steps, after, *band, buffer_band, how.share, how.step_mw, operation.cap)


@dataclass(frozen=True, eq=False)
class Setup(Control):
    """Everything that a replay depends on, except the offer."""

    windows: Windows
    rule: ScoreRule
    bounds: Bounds
    flexible_mw: Floats  # what generator and load can really deliver both ways, in each window
    checkpoint: Callable[[int, int], None] = field(repr=False)

    @property
    def key(self) -> tuple[object, ...]:
        """The setup's part of a cache key. `Simulation.key` adds the signal and the profiles."""
        rule = self.rule.name, self.rule.window_s, self.rule.sample_s, self.grace_steps
        used = repr(self.engine.code), self.limits, self.trading, self.delay_steps
        return ALGORITHM_VERSION, self.plant, *rule, *used, self.working_range_h

    @property
    def grace_steps(self) -> int:
        """How many steps late the score rule lets the plant be; 0 if it is never late."""
        has_ramps = self.plant.has_ramps or self.limits.plant_ramped
        slow = self.delay_steps or has_ramps or not self.engine.keeps_band
        return math.floor(self.rule.grace_s / self.windows.step_s + 1e-9) if slow else 0

    @cached_property
    def ends_mw(self) -> Floats:
        """The bounds of each window, as the loop takes them."""
        return ends_of(self.bounds)

    def kept_mwh(self, rows: slice, bids_mw: Floats) -> Floats:
        """Return the `reserve_mwh` of flat bids in some windows."""
        return self.reserve_mwh(bids_mw, self.flexible_mw[rows])
