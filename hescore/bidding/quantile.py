"""Choosing how much of the generator's forecast a flat bid counts on."""

from dataclasses import replace

import numpy as np

from hescore.bidding.near_cap import best_near_cap
from hescore.bidding.offers import run_search
from hescore.bidding.pairs import find_pair
from hescore.bidding.search import BidSearch
from hescore.model.forecast import QUANTILES, default_quantile
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation

FLAT_QUANTILES = QUANTILES[::2]  # each costs a search, so a flat bid tries only these

_NEARLY_BEST = 0.99  # of the most paid MW, from which a bolder quantile is preferred


def at_default_quantile(simulation: Simulation, rule: BidRule) -> Simulation:
    """Use the quantile that follows from γ alone, without fitting, unless the user set one."""
    if not simulation.has_open_quantile:
        return simulation
    return replace(simulation, fitted_quantile=default_quantile(rule.gamma))


def best_quantile(simulation: Simulation, rule: BidRule) -> float:
    """Return the highest quantile at which the best bid is about as well paid as at any.

    Only those compete whose bid also meets γ while the generator is expected to run, if any does.
    """
    searched: dict[object, tuple[bool, float]] = {}
    found: dict[float, tuple[bool, float]] = {}
    for quantile in FLAT_QUANTILES:
        run = replace(simulation, fitted_quantile=quantile, cache=None)
        room = run.room
        caps_mw = (room.up_mw.min(), room.down_mw.min()) if run.operation.cap else None
        if (terms := (room.basepoint_mw.tobytes(), caps_mw)) not in searched:
            searched[terms] = _outcome(run, rule)
        found[quantile] = searched[terms]
    holds, most_mw = max(found.values())
    return max(q for q, (ok, mw) in found.items() if ok == holds and mw >= _NEARLY_BEST * most_mw)


def _outcome(simulation: Simulation, rule: BidRule) -> tuple[bool, float]:
    """Say whether the best bid meets γ while the generator is expected to run, and its paid MW."""

    def equal_bid() -> tuple[float, float, float]:
        paid_mw, bid_mw = BidSearch(simulation, rule, brief=True).best()
        return bid_mw, bid_mw, paid_mw

    def pair() -> tuple[float, float, float]:
        best = find_pair(simulation, rule)
        return best.up_mw, best.down_mw, best.paid_mw

    if proved := best_near_cap(simulation, rule):
        up_mw, down_mw, paid_mw = proved[1][:3]
    else:
        up_mw, down_mw, paid_mw = run_search(simulation.market, equal_bid=equal_bid, pair=pair)
    if not paid_mw or simulation.outlook is None:
        return False, paid_mw
    scores = simulation.scores(np.array([up_mw]), np.array([down_mw]))
    generating = scores.in_periods(simulation.outlook.generating)
    return bool(generating.complies(rule.gamma, rule.threshold)[0]), paid_mw
