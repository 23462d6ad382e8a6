"""A simulation as the kernels see it: resolved to numbers, and so also its key in the cache."""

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
ALGORITHM_VERSION = 6

Band = tuple[float, float]  # the lowest and the highest SoC


def kernel_limits(plant: Plant, band: Band, step_s: float, *, carry: bool) -> Limits:
    """A plant and its controller's band, for the kernel."""
    capacity = plant.battery_mwh * HOUR_S / step_s
    efficiencies = plant.charge_efficiency, plant.discharge_efficiency
    return Limits(
        (plant.soc_max - plant.soc_min) * capacity,
        (plant.soc_start - plant.soc_min) * capacity,
        *_shares(plant, band),
        plant.usable_battery_mw,
        *(efficiencies if plant.usable_battery_mw else (1.0, 1.0)),  # or they would add rounding
        plant.gen_min_mw,
        *plant.ramps_mw(step_s),
        plant.has_ramps,
        carry,
    )


def no_trading(steps: int) -> Trading:
    """A basepoint that stays as it was offered, in windows of so many steps."""
    return Trading(0, steps, steps, 0.0, 1.0, 0.0, 0.0, False)


def kernel_trading(
    how: Recharging, notice_s: float, plant: Plant, band: Band, windows: Windows, *, capped: bool
) -> Trading:
    """Recharging towards a band, for the kernel."""
    period_s = how.period_s or windows.window_s
    steps = math.ceil(how.period_s / windows.step_s) if how.period_s else windows.values.shape[1]
    lead = math.floor(notice_s / period_s + 1e-9) + 1
    after = min(math.floor((lead * period_s - notice_s) / windows.step_s + 1e-9), steps)
    if after == 0:  # then it is decided as the period before ends
        lead, after = lead + 1, steps
    low, high = _shares(plant, band)
    inset = (1 - how.width) * (high - low) / 2
    return Trading(lead, steps, after, low + inset, high - inset, how.share, how.step_mw, capped)


def soc_of(stored: Floats, plant: Plant, step_s: float) -> Floats:
    """The SoC, from the kernel's stored energy."""
    if not plant.battery_mwh:
        return np.full_like(stored, plant.soc_start)
    soc = plant.soc_min + stored / (plant.battery_mwh * HOUR_S / step_s)
    return np.clip(soc, plant.soc_min, plant.soc_max, out=soc)


def _shares(plant: Plant, band: Band) -> tuple[float, float]:
    low, high = ((soc - plant.soc_min) / (plant.soc_max - plant.soc_min) for soc in band)
    return min(max(low, 0.0), 1.0), min(max(high, 0.0), 1.0)


@dataclass(frozen=True, eq=False)
class Setup:
    """All that decides a replay but the offer."""

    windows: Windows
    plant: Plant
    rule: ScoreRule
    limits: Limits
    trading: Trading
    delay_steps: int
    available_mw: Floats  # windows × (generator, load)
    flexible_mw: Floats  # what those two add to an offer both ways, in each window
    working_range_h: float
    checkpoint: Callable[[int, int], None] = field(repr=False)

    @property
    def key(self) -> tuple[object, ...]:
        """What the kernels use beside the signal and the profiles, such as the band itself."""
        rule = self.rule.name, self.rule.window_s, self.rule.sample_s, self.grace_steps
        used = self.limits, self.trading, self.delay_steps, self.working_range_h
        return ALGORITHM_VERSION, self.plant, *rule, *used

    @property
    def grace_steps(self) -> int:
        """How many steps late the rule lets this plant be. One that is never late needs none."""
        slow = self.delay_steps or self.plant.has_ramps
        return math.floor(self.rule.grace_s / self.windows.step_s + 1e-9) if slow else 0

    @cached_property
    def range_mw(self) -> tuple[Floats, Floats]:
        """The least and the most of generator minus load, in each window."""
        gen, load = self.available_mw.T
        return np.minimum(self.plant.gen_min_mw, gen) - load, gen

    def kept_mwh(self, rows: slice, bids_mw: Floats) -> Floats:
        """What the battery must keep from each end, for some windows (rows) and bids (columns)."""
        part_mw = np.maximum(bids_mw - self.flexible_mw[rows, None], 0)
        return np.asarray(self.working_range_h * part_mw)
