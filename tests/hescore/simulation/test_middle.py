"""The middle basepoint, which leaves the most both ways."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import Plant, Profile
from hescore.markets import FCR, MARKETS
from hescore.model.assets import ASSETS, only
from hescore.model.bounds import Bounds
from hescore.reports.bid.caveats import bid_caveats
from hescore.simulation.basepoints import Placing
from hescore.simulation.headroom import Room
from tests import strategies

LIVE = "pjm", "up-down", "fcr"
SUN = Profile([0] * 6 + [0.5] * 3 + [1] * 6 + [0.4] * 3 + [0] * 6)


def cap_mw(plant, market, basepoint="middle"):
    room = Room.of(plant, Bounds.of(plant, [(1, 1)]), market, Placing(basepoint))
    return min(room.up_mw[0], room.down_mw[0])


def signal_for(market):
    return (
        hescore.synthetic_frequency(days=3) if market == "fcr" else hescore.synthetic_signal(days=3)
    )


@settings(max_examples=200)
@given(strategies.real_plants().flatmap(strategies.built))
def test_no_basepoint_has_a_higher_cap_under_fcr(plant):
    if plant.demand_mw is not None:  # a lopsided load counts for less, since it must catch up
        plant = replace(plant.unconnected(), load_min_mw=0, load_demand_mw=plant.load_mw / 3)
    tried = np.linspace(*plant.range_mw, 41).tolist()
    assert cap_mw(plant, FCR) >= max(cap_mw(plant, FCR, mw) for mw in tried) - 1e-6


@settings(max_examples=200)
@given(strategies.real_plants().flatmap(strategies.built), st.sampled_from(LIVE))
def test_adding_an_asset_never_lowers_the_cap(plant, name):
    plant, market = plant.unconnected(), MARKETS[name]
    if name != "fcr":  # a score, and not the cap, then holds a slow plant back
        plant = replace(plant, gen_ramp_mw_per_min=None, load_ramp_mw_per_min=None)
    for left_out in ASSETS:
        smaller = only(plant, set(ASSETS) - {left_out})
        assert cap_mw(plant, market) >= cap_mw(smaller, market) - 1e-6


@pytest.mark.parametrize("market", LIVE)
@pytest.mark.parametrize("profile", [None, SUN])
@pytest.mark.parametrize("smaller", [Plant(0, 10, 0, 0), Plant(0, 0, 5, 10), Plant(0, 10, 5, 10)])
def test_a_slow_generator_does_not_lower_the_bid(market, profile, smaller):
    larger = replace(smaller, gen_mw=10, gen_ramp_mw_per_min=0.5)
    without, with_it = (
        hescore.optimal_bid(signal_for(market), plant, market=market, gen_profile=profile).bid_mw
        for plant in (smaller, larger)
    )
    assert with_it >= without >= 4


@pytest.mark.parametrize("market", LIVE)
@pytest.mark.parametrize("ramp", [{}, {"gen_ramp_mw_per_min": 2}])
def test_sun_does_not_make_a_slow_load_jump(market, ramp):
    smaller = Plant(0, 20, 5, 5, load_ramp_mw_per_min=2)
    without, with_it = (
        hescore.optimal_bid(signal_for(market), plant, market=market, gen_profile=SUN).bid_mw
        for plant in (smaller, replace(smaller, gen_mw=30, gen_min_mw=9, **ramp))
    )
    assert with_it >= without >= 5


def test_a_slow_generator_beside_a_load_under_fcr():
    plant = Plant(10, 10, 0, 0, gen_ramp_mw_per_min=0.5)
    bid = hescore.optimal_bid(signal_for("fcr"), plant, market="fcr")
    assert (bid.bid_mw, bid.basepoint_mw, bid.capability_mw) == pytest.approx((5, -4.875, 5.125))


def test_where_a_slow_asset_still_gets_in_the_way_the_answer_says_so(real_signal):
    bid = hescore.optimal_bid(
        real_signal, Plant(30, 0, 10, 5, gen_ramp_mw_per_min=0.1), market="pjm"
    )
    (caveat,) = (c for c in bid_caveats(bid, bid.simulation) if "gets in the way" in c.text)
    better = hescore.optimal_bid(real_signal, bid.simulation.site, market="pjm", **caveat.changes)
    assert better.bid_mw > bid.bid_mw
    assert f"could bid {better.bid_mw:g} MW" in caveat.text
