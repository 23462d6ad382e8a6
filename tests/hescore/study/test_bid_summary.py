from dataclasses import astuple, replace

import numpy as np
import pytest

import hescore
from hescore import Plant
from hescore.bidding.arguments import configured
from hescore.bidding.optimal import find_bid
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.bid_summary import BidSummary, find_bids, near_cap
from hescore.study.runner import Runner


def minutes(signal):
    return replace(signal, values=signal.values[:: round(60 / signal.step_s)].copy(), step_s=60.0)


@pytest.mark.parametrize("market", ["pjm", "up-down", "fcr"])
def test_what_the_offers_under_the_cap_prove_is_what_the_search_finds(market):
    make = hescore.synthetic_frequency if market == "fcr" else hescore.synthetic_signal
    signal, random, proved = minutes(make(days=2)), np.random.default_rng(1), []
    for _ in range(30):
        plant = Plant(*random.choice([0, 0.3, 2, 5, 25], 4))
        settings = {"market": market, "basepoint": random.choice(["0", "middle"])}
        rule = {"gamma": random.choice([0.5, 0.9, 1]), "max_bid_mw": random.choice([None, 4.25])}
        simulation, rule = configured(signal, plant, settings, **rule)
        rule = replace(rule, up_share=random.choice([0.2, 0.5]))
        quick, searched = near_cap(simulation, rule), BidSummary.of(find_bid(simulation, rule))
        proved.append(quick is not None)
        if quick:
            figures = (np.array(astuple(each), dtype=float) for each in (quick, searched))
            np.testing.assert_allclose(*figures, atol=1e-9)
    assert 5 < sum(proved) < 30


def test_a_summary_comes_back_from_a_worker_as_its_bid_was():
    signal = hescore.synthetic_signal(days=1)
    simulations = {0: Simulation(signal, Plant(8)), 1: Simulation(signal, Plant(3, 0, 0, 0))}
    found = find_bids(simulations, BidRule(), Runner(), explained=True)
    bid, curve = find_bid(simulations[0], BidRule()), found[0].curve
    assert (found[0].bid_mw, found[0].cause, found[0].limit) == (bid.bid_mw, bid.cause, bid.limit)
    assert np.interp(bid.bid_mw, curve.bids_mw, curve.score_quantile) == bid.score_quantile
    assert (found[1].offers, found[1].mean_score, found[1].cause) == (False, None, "import_power")
