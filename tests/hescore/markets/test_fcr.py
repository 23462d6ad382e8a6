import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import Plant, Signal
from hescore.bidding.arguments import configured
from hescore.markets import FCR
from hescore.reports.bid.sentences import cause_sentence
from hescore.simulation.replay import ledger
from tests import reference, strategies

BATTERY = Plant(0, 0)


def frequency(deviations_hz, step_s=60, start=None):
    start = start and pd.Timestamp(start, tz="Europe/Berlin")
    return Signal(np.asarray(deviations_hz, float), step_s, start=start, quantity="frequency")


def test_low_frequency_asks_for_export_and_200_mhz_for_all_of_it():
    assert FCR.signal(frequency([-0.1, 0.05, -0.3, 0.2])).values.tolist() == [0.5, -0.25, 1, -1]


@pytest.mark.parametrize(("day", "hours"), [("2025-03-30", 3), ("2025-10-26", 5)])
def test_the_first_block_follows_the_clock_change(day, hours):
    signal = frequency([0.01, -0.01] * 30 * (20 + hours), start=day)
    windows = configured(signal, BATTERY, {"market": "fcr"})[0].windows
    assert (windows.steps / 60).tolist() == [hours, 4, 4, 4, 4, 4]


@pytest.mark.parametrize(
    ("plant", "bid_mw", "rule"),
    [
        (Plant(), 7, "power, which is 4 MW here. The generator and the load add 3 MW."),
        (BATTERY, 4, "80% of the battery's power"),
        (Plant(0, 0, 5, 3), 2, "usable energy divided by 0.917 h"),
        (Plant(20, 0, 0, 0), 10, "deliver both ways"),
        (Plant(20, 0, 0, 0, gen_ramp_mw_per_min=5), 2, "the generator's ramp limit allows"),
        (Plant(0, 0, 1, 1), 0, "smallest offer"),
    ],
)
def test_on_a_calm_grid_the_rules_decide(plant, bid_mw, rule):
    bid = hescore.optimal_bid(frequency([0.01, -0.01] * 720), plant, market="fcr")
    assert (bid.bid_mw, bid.mean_score) == (bid_mw, None)
    assert rule in cause_sentence(bid)


@settings(max_examples=30)
@given(strategies.signals(hours=12, step_s=60), strategies.plants(), st.integers(1, 8))
def test_a_block_complies_if_never_short_and_within_the_working_range(signal, plant, bid):
    simulation, _ = configured(frequency(-0.04 * signal.values), plant, {"market": "fcr"})
    target, output, _, soc = reference.operated(simulation, bid, bid)
    soc = np.column_stack([np.append(plant.soc_start, soc[:-1, -1]), soc])
    kept_mwh = max(bid - (plant.gen_mw + plant.load_mw - plant.gen_min_mw) / 2, 0) / 3
    margin_mwh = np.minimum(soc - plant.soc_min, plant.soc_max - soc) * plant.battery_mwh
    plain = (np.abs(target - output) < 1e-7).all(axis=1) & (margin_mwh > kept_mwh - 1e-7).all(
        axis=1
    )
    assert simulation.sweep([bid, 9]).scores[:, 0].tolist() == plain.tolist()


def test_a_delay_counts_only_beyond_30_s():
    signal = frequency(0.02 * np.sin(np.arange(2880) / 20), step_s=5)
    bids = [hescore.optimal_bid(signal, Plant(), market="fcr", delay=s) for s in (30, 60)]
    assert [(bid.bid_mw, bid.cause) for bid in bids] == [(7, "market_cap"), (0, "delay")]


def test_a_plant_ramp_has_the_grace_and_caps_the_offer_at_its_reach_in_30_s():
    signal = frequency(np.tile(np.repeat([0.1, -0.1], 12), 120), step_s=5)
    plant, how = Plant(0, 0, 10, 20), {"market": "fcr", "plant_ramp": 5}
    assert hescore.sweep(signal, plant, [2, 4], **how).scores.tolist() == [[1, 0]]
    bid = hescore.optimal_bid(signal, plant, **how)
    assert (bid.bid_mw, bid.cause) == (2, "ramps")
    assert "2.5 MW, which is all that the plant ramp allows in 30 s" in cause_sentence(bid)
    calm = frequency([0.01, -0.01] * 1440)
    assert hescore.plan_offer(calm, plant, **how).offer.up_mw.max() == 2


def test_a_real_month(real_frequency):
    plant, battery = (
        hescore.optimal_bid(real_frequency, p, market="fcr") for p in (Plant(), BATTERY)
    )
    assert (plant.bid_mw, plant.cause, plant.windows) == (7, "market_cap", 186)
    assert (battery.bid_mw, battery.cause) == (4, "market_cap")
    assert battery.compliance > 0.98
    moves = ledger(battery.simulation, 4).moves_mw
    assert 0 < np.abs(moves).max() <= 1 + 1e-9  # the power that the offer leaves free
    np.testing.assert_allclose(moves, moves.round(1), atol=1e-9)
