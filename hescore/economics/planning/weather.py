"""How a plan that was made on a forecast meets the real weather.

A generator that carries a share of the offer holds its schedule, so it loses what the weather
brings beyond it. Without a share it runs with the weather, and the basepoint moves with it.
"""

from dataclasses import replace

import numpy as np

from hescore.model.offer import Offer
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats

_NO_SHARE_MW = 1e-6


def as_run(simulation: Simulation, offer: Offer) -> Offer:
    """Return an offer as the plant runs it, once the weather is known."""
    if (schedule := offer.schedule) is None or schedule.surplus_mw is None:
        return offer
    bounds = simulation.bounds.at(slice(len(offer.up_mw)))
    change_mw = weather_change_mw(
        offer, bounds.gen_high_mw, bounds.grid_low_mw, bounds.grid_high_mw
    )
    powers_mw = schedule.powers_mw.copy()
    powers_mw[:, 0, 0] += change_mw
    ran = replace(schedule, powers_mw=powers_mw, surplus_mw=None)
    return replace(offer, basepoint_mw=offer.basepoint_mw + change_mw, schedule=ran)


def weather_change_mw(
    offer: Offer, available_mw: Floats, grid_low_mw: Floats, grid_high_mw: Floats
) -> Floats:
    """Return how far the generator leaves its schedule. The offer must still fit the connection."""
    if (schedule := offer.schedule) is None or schedule.surplus_mw is None:
        return np.zeros(len(available_mw))
    scheduled_mw, up_mw, down_mw = schedule.powers_mw[:, :, 0].T
    most_mw = np.minimum(schedule.surplus_mw, grid_high_mw - offer.basepoint_mw - offer.up_mw)
    least_mw = grid_low_mw - offer.basepoint_mw + offer.down_mw
    change_mw = np.clip(available_mw - scheduled_mw, least_mw.clip(max=0), most_mw.clip(0))
    return np.where(up_mw + down_mw < _NO_SHARE_MW, change_mw, 0.0)
