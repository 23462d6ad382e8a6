"""A simulation reduced to the plain numbers that the kernels take and the cache key holds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hescore.control.operands import Limits, Trading
from hescore.markets.market import Recharging
from hescore.markets.scores.rule import ScoreRule
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S, Windows
from hescore.support.arrays import Floats

# Part of every cache key. Raise it with any change to a kernel, a score or the windows.
ALGORITHM_VERSION = 7

Band = tuple[float, float]  # the lowest and the highest state of charge


def kernel_limits(plant: Plant, band: Band, step_s: float, *, carry: bool) -> Limits:
    """Convert a plant and its controller's band to the kernels' units."""
    capacity = plant.battery_mwh * HOUR_S / step_s
    band_low, band_high = _band_shares(plant, band)
    gen_ramp_mw, load_ramp_mw = plant.ramps_mw(step_s)
    has_battery = plant.usable_battery_mw > 0  # without one, losses would only add rounding errors
    return Limits(
        full=(plant.soc_max - plant.soc_min) * capacity,
        start=(plant.soc_start - plant.soc_min) * capacity,
        band_low=band_low,
        band_high=band_high,
        battery_mw=plant.usable_battery_mw,
        charge_efficiency=plant.charge_efficiency if has_battery else 1.0,
        discharge_efficiency=plant.discharge_efficiency if has_battery else 1.0,
        gen_min_mw=plant.gen_min_mw,
        gen_ramp_mw=gen_ramp_mw,
        load_ramp_mw=load_ramp_mw,
        ramped=plant.has_ramps,
        carry=carry,
    )


def no_trading(steps: int) -> Trading:
    """Return the trading rules for a basepoint that never moves, in windows of ``steps`` steps."""
    return Trading(0, steps, steps, 0.0, 1.0, 0.0, 0.0, False)


def kernel_trading(
    how: Recharging, notice_s: float, plant: Plant, band: Band, windows: Windows, *, capped: bool
) -> Trading:
    """Convert a market's recharging rules and their target band to the kernels' units."""
    period_s = how.period_s or windows.window_s
    steps = math.ceil(how.period_s / windows.step_s) if how.period_s else windows.values.shape[1]
    lead = math.floor(notice_s / period_s + 1e-9) + 1
    after = min(math.floor((lead * period_s - notice_s) / windows.step_s + 1e-9), steps)
    if after == 0:  # the move is then fixed at the very end of the previous period
        lead, after = lead + 1, steps
    low, high = _band_shares(plant, band)
    inset = (1 - how.width) * (high - low) / 2
    return Trading(lead, steps, after, low + inset, high - inset, how.share, how.step_mw, capped)


def soc_of(stored: Floats, plant: Plant, step_s: float) -> Floats:
    """Convert the kernels' stored energy, in MW·steps, to a state of charge."""
    if not plant.battery_mwh:
        return np.full_like(stored, plant.soc_start)
    soc = plant.soc_min + stored / (plant.battery_mwh * HOUR_S / step_s)
    return np.clip(soc, plant.soc_min, plant.soc_max, out=soc)


def _band_shares(plant: Plant, band: Band) -> tuple[float, float]:
    """Express a band as shares of the plant's usable range of state of charge."""
    low, high = ((soc - plant.soc_min) / (plant.soc_max - plant.soc_min) for soc in band)
    return min(max(low, 0.0), 1.0), min(max(high, 0.0), 1.0)


@dataclass(frozen=True, eq=False)
class Setup:
    """Everything that a replay depends on, except the offer."""

    windows: Windows
    plant: Plant
    rule: ScoreRule
    limits: Limits
    trading: Trading
    delay_steps: int
    available_mw: Floats  # windows × (generator, load)
    flexible_mw: Floats  # what generator and load can deliver both ways, in each window
    working_range_h: float
    checkpoint: Callable[[int, int], None] = field(repr=False)

    @property
    def key(self) -> tuple[object, ...]:
        """The setup's part of a cache key. `Simulation.key` adds the signal and the profiles."""
        rule = self.rule.name, self.rule.window_s, self.rule.sample_s, self.grace_steps
        used = self.limits, self.trading, self.delay_steps, self.working_range_h
        return ALGORITHM_VERSION, self.plant, *rule, *used

    @property
    def grace_steps(self) -> int:
        """How many steps late the score rule lets the plant be; 0 if it is never late."""
        slow = self.delay_steps or self.plant.has_ramps
        return math.floor(self.rule.grace_s / self.windows.step_s + 1e-9) if slow else 0

    @cached_property
    def range_mw(self) -> tuple[Floats, Floats]:
        """The lowest and highest net export without the battery, in each window."""
        gen, load = self.available_mw.T
        return np.minimum(self.plant.gen_min_mw, gen) - load, gen

    def kept_mwh(self, rows: slice, bids_mw: Floats) -> Floats:
        """Return the energy that the battery must keep from full and empty, as windows × bids."""
        part_mw = np.maximum(bids_mw - self.flexible_mw[rows, None], 0)
        return np.asarray(self.working_range_h * part_mw)
