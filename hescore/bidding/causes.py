"""Finding what limits a bid, by replaying a larger bid with one constraint removed at a time."""

import math
from enum import StrEnum

import numpy as np

from hescore.simulation.scores import passes
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Bools, Floats

_ENDLESS_MWH = 1e6
_MOST_WINDOWS = 200  # the sample from which a lack of power is split into export and import


class Cause(StrEnum):
    """The physical limit or market rule that prevents a larger bid."""

    EXPORT = "export_power"
    IMPORT = "import_power"
    ENERGY = "stored_energy"
    CONNECTION = "grid_connection"
    BUFFER = "load_buffer"
    RAMPS = "ramps"
    DELAY = "delay"
    RULE = "dispatch_rule"
    CAP = "market_cap"
    MAX_BID = "max_bid"
    SMALLEST = "smallest_offer"


def replayed_cause(
    simulation: Simulation, up_mw: float, down_mw: float, threshold: float
) -> Cause | None:
    """Return the limit that costs the failing windows the most score at an offer, or None.

    If no window fails, the windows with an imperfect score are used instead. The score that is
    still lost without a dispatch rule, a delay, ramp limits and energy limits is put down to the
    grid connection, or else to a lack of power. A dispatch rule is the cause outright if most of
    the failures go away without it.
    """

    def scores(variant: Simulation) -> Floats:
        worst = variant.scores(np.array([up_mw]), np.array([down_mw])).worst[:, 0]
        return np.asarray(np.nan_to_num(worst, nan=1.0))

    before = scores(simulation)
    failing = ~passes(before, threshold)
    if not failing.any():
        failing = ~passes(before, 1 - 1e-9)
    if not failing.any():
        return None

    has_rule = not simulation.setup.engine.keeps_band
    if has_rule and not passes(before, threshold).all():
        rescued = passes(scores(_without(Cause.RULE, simulation))[failing], threshold)
        if rescued.mean() > 1 / 2:
            return Cause.RULE

    plant, relaxed, losses = simulation.plant, simulation, {}
    for cause, applies in (
        (Cause.RULE, has_rule),
        (Cause.DELAY, simulation.operation.delay_s > 0),
        (Cause.RAMPS, plant.has_ramps or simulation.setup.limits.plant_ramped),
        (Cause.BUFFER, plant.demand_mw is not None),
        (Cause.ENERGY, plant.usable_battery_mw > 0),
    ):
        if applies:
            relaxed = _without(cause, relaxed)
            after = scores(relaxed)
            losses[cause], before = float((after - before)[failing].sum()), after
    shortfalls_mw = _power_shortfalls_mw(simulation, up_mw, down_mw, failing)
    per_mw = (1 - before[failing]).sum() / (sum(shortfalls_mw.values()) or 1.0)
    losses |= {cause: mw * per_mw for cause, mw in shortfalls_mw.items()}
    cause = max(losses, key=losses.__getitem__)
    return cause if losses[cause] > 0 else None


def cap_cause(simulation: Simulation) -> Cause:
    """Return the connection, the buffer or the plant ramp if that lowers the cap, else CAP."""

    def cap_mw(variant: Simulation) -> float:
        most_mw = variant.room.up_mw.min(), variant.room.down_mw.min()
        return sum(min(product.covered(*most_mw)) for product in variant.market.products)

    plant = simulation.plant
    applies = {Cause.CONNECTION: plant.has_connection, Cause.BUFFER: plant.demand_mw is not None}
    for cause in filter(applies.get, applies):
        if cap_mw(_without(cause, simulation)) > cap_mw(simulation) + 1e-6:
            return cause
    if simulation.operation.plant_ramp_mw_per_min:
        quick = simulation.with_operation(plant_ramp_mw_per_min=None)
        if cap_mw(quick) > cap_mw(simulation) + 1e-6:
            return Cause.RAMPS
    return Cause.CAP


def _without(cause: Cause, simulation: Simulation) -> Simulation:
    """Return the simulation without one of its limits."""
    if cause is Cause.CONNECTION:
        return simulation.with_plant(export_limit_mw=None, import_limit_mw=None)
    if cause is Cause.BUFFER:
        return simulation.with_plant(load_buffer_mwh=_ENDLESS_MWH)
    if cause is Cause.RULE:  # the controller that the paper pairs with resets, or their stand-in
        carried = simulation.operation.carry
        return simulation.with_operation(controller="balancing" if carried else "priority")
    if cause is Cause.DELAY:
        return simulation.with_operation(delay_s=0)
    if cause is Cause.RAMPS:
        quick = simulation.with_operation(plant_ramp_mw_per_min=None)
        return quick.with_plant(gen_ramp_mw_per_min=None, load_ramp_mw_per_min=None)
    endless = simulation.with_operation(controller="priority", soc="reset")
    return endless.with_plant(battery_mwh=_ENDLESS_MWH, soc_min=0, soc_max=1, soc_start=0.5)


def _power_shortfalls_mw(
    simulation: Simulation, up_mw: float, down_mw: float, windows: Bools
) -> dict[Cause, float]:
    """Sum what some windows request beyond the plant's ratings, or beyond a tighter connection."""
    rows = np.flatnonzero(windows)
    rows = rows[:: math.ceil(len(rows) / _MOST_WINDOWS)]
    values, battery_mw = simulation.windows.values[rows], simulation.plant.usable_battery_mw
    request_mw = values * np.where(values > 0, up_mw, down_mw)
    target = simulation.room.basepoint_mw[rows, None] + request_mw
    bounds, shortfalls_mw = simulation.bounds.at(rows), {Cause.CONNECTION: 0.0}
    least, most = bounds.swing_mw
    for cause, way, own_mw, grid_mw in (
        (Cause.EXPORT, 1, most + battery_mw, bounds.grid_high_mw),
        (Cause.IMPORT, -1, battery_mw - least, -bounds.grid_low_mw),
    ):
        beyond_mw = np.maximum(way * target - np.minimum(own_mw, grid_mw)[:, None], 0).sum(axis=1)
        shortfalls_mw[cause] = float(beyond_mw[own_mw <= grid_mw].sum())
        shortfalls_mw[Cause.CONNECTION] += float(beyond_mw[own_mw > grid_mw].sum())
    return shortfalls_mw
