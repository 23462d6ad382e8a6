"""Describing a flat bid, or the plant run for energy alone, in the form of a plan's schedule."""

import numpy as np

from hescore.economics.statement import Statement
from hescore.model.offer import AssetSchedule, Offer
from hescore.simulation.basepoints import resting_mw
from hescore.simulation.replay import ledger
from hescore.simulation.simulation import Simulation


def resting_schedule(simulation: Simulation, offer: Offer) -> AssetSchedule:
    """Return the powers that hold a flat bid's basepoint, with the levels of its replay."""
    plant, run, count = simulation.plant, ledger(simulation, offer), len(offer.up_mw)
    gen_mw, load_mw = resting_mw(simulation.counted_bounds, offer.basepoint_mw)
    powers_mw = np.zeros((count, 3, 3))
    powers_mw[:, 0] = np.column_stack([gen_mw, load_mw, offer.basepoint_mw - gen_mw + load_mw])
    stored_mwh = (np.column_stack([run.soc_start, run.soc_end]) - plant.soc_min) * plant.battery_mwh
    ahead_mwh = np.column_stack([run.buffer_start_mwh, run.buffer_end_mwh])
    buffer_mwh = ahead_mwh if plant.load_buffer_mwh else None
    return AssetSchedule(powers_mw, stored_mwh, np.zeros(count, dtype=bool), True, buffer_mwh)


def energy_schedule(statement: Statement, step_mw: float) -> Offer:
    """Return an offer of nothing, with each asset's mean power as the plant runs for energy.

    The basepoint is a multiple of ``step_mw``, unless that is 0.
    """
    mwh, hours = statement.columns, statement.windows.hours_each
    battery_mwh = mwh["discharged_mwh"] - mwh["charged_mwh"]
    powers_mw, none = np.zeros((len(hours), 3, 3)), np.zeros(len(hours))
    powers_mw[:, 0] = np.transpose([mwh["gen_mwh"], mwh["load_mwh"], battery_mwh] / hours)
    net_mw = powers_mw[:, 0] @ [1, -1, 1]
    basepoint_mw = (step_mw * np.round(net_mw / step_mw) if step_mw else net_mw).round(6) + 0.0
    schedule = AssetSchedule(powers_mw, np.zeros((len(hours), 2)), none.astype(bool), True)
    return Offer(none, none, basepoint_mw, schedule)
