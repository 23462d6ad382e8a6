"""What limits a bid, found by replaying a larger one with each hindrance lifted in turn."""

from enum import StrEnum

import numpy as np

from hescore.simulation.scores import passes
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Bools, Floats

_ENDLESS_MWH = 1e6
_MOST_WINDOWS = 200  # from which a shortfall of power is split into export and import


class Cause(StrEnum):
    """What a larger bid would run into."""

    EXPORT = "export_power"
    IMPORT = "import_power"
    ENERGY = "stored_energy"
    RAMPS = "ramps"
    DELAY = "delay"
    CAP = "market_cap"
    MAX_BID = "max_bid"
    SMALLEST = "smallest_offer"


def replayed_cause(
    simulation: Simulation, up_mw: float, down_mw: float, threshold: float
) -> Cause | None:
    """What costs the failing windows most of their score at an offer; None if nothing does."""

    def scores(variant: Simulation) -> Floats:
        worst = variant.scores(np.array([up_mw]), np.array([down_mw])).worst[:, 0]
        return np.asarray(np.nan_to_num(worst, nan=1.0))

    before = scores(simulation)
    failing = ~passes(before, threshold)
    if not failing.any():
        failing = ~passes(before, 1 - 1e-9)
    if not failing.any():
        return None

    plant, lifted, losses = simulation.plant, simulation, {}
    for cause, applies in (
        (Cause.DELAY, simulation.operation.delay_s > 0),
        (Cause.RAMPS, plant.has_ramps),
        (Cause.ENERGY, plant.usable_battery_mw > 0),
    ):
        if applies:
            lifted = _without(cause, lifted)
            after = scores(lifted)
            losses[cause], before = float((after - before)[failing].sum()), after
    short = _short_of_power(simulation, up_mw, down_mw, failing)
    shares = short / short.sum() if short.any() else short
    losses |= zip((Cause.EXPORT, Cause.IMPORT), shares * (1 - before[failing]).sum(), strict=True)
    cause = max(losses, key=losses.__getitem__)
    return cause if losses[cause] > 0 else None


def _without(cause: Cause, simulation: Simulation) -> Simulation:
    if cause is Cause.DELAY:
        return simulation.with_operation(delay_s=0)
    if cause is Cause.RAMPS:
        return simulation.with_plant(gen_ramp_mw_per_min=None, load_ramp_mw_per_min=None)
    endless = simulation.with_operation(controller="priority", soc="reset")
    return endless.with_plant(battery_mwh=_ENDLESS_MWH, soc_min=0, soc_max=1, soc_start=0.5)


def _short_of_power(simulation: Simulation, up_mw: float, down_mw: float, windows: Bools) -> Floats:
    """How much some windows ask for beyond the plant's ratings, as export and as import."""
    rows = np.flatnonzero(windows)
    rows = rows[:: -(-len(rows) // _MOST_WINDOWS)]
    values, battery_mw = simulation.windows.values[rows], simulation.plant.usable_battery_mw
    target = simulation.room.basepoint_mw[rows, None] + values * np.where(
        values > 0, up_mw, down_mw
    )
    least, most = (edge[rows, None] for edge in simulation.setup.range_mw)
    beyond = target - most - battery_mw, least - battery_mw - target
    return np.array([np.maximum(mw, 0).sum() for mw in beyond])
