import numpy as np
import pandas as pd
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import Economics, Plant, Signal
from hescore.bidding.optimal import find_bid
from hescore.economics.profit import most_profitable
from hescore.economics.settlement import settle
from hescore.economics.statement import ITEMS
from hescore.economics.tariffs import tariff
from hescore.model.prices import Prices
from hescore.simulation.replay import replay, trace_all
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.simulation.wear import Rainflow
from tests import strategies
from tests.hescore.control.test_controllers import simulations

SQUARE = Signal.from_array([1.0] * 10 + [-1.0] * 10 + [0.0] * 40, step_s=60, start="2024-08-01")


def package_stress(series, exponent=2.03):
    # The package overlooks the last point of a series of two.
    cycles = rainflow.extract_cycles([series[0], *series])
    return sum(count * depth**exponent for depth, _, count, _, _ in cycles)


@given(st.integers(0, 999), st.sampled_from([1, 2, 12]), st.integers(1, 4))
def test_rainflow_equals_the_package_however_it_is_fed(seed, decimals, block):
    soc = np.random.default_rng(seed).normal(0, 0.1, (120, 3)).cumsum(axis=0).round(decimals)
    counter = Rainflow(8, soc[0], 2.03)
    for first in range(0, 8, block):
        counter.feed(soc.reshape(8, 15, 3)[first : first + block])
    assert counter.finish().sum(axis=0) == pytest.approx([package_stress(trace) for trace in soc.T])


@settings(max_examples=30)
@given(simulations(), strategies.bids)
def test_metering_equals_the_full_traces(simulation, bid):
    _, used = replay(simulation, [simulation.offer(1.0), simulation.offer(bid)], 2.03)
    (traces,) = trace_all(simulation, bid)
    powers = traces.gen_mw, traces.load_mw, (-traces.battery_mw).clip(0), traces.battery_mw.clip(0)
    energies = used.gen_mwh, used.load_mwh, used.charged_mwh, used.discharged_mwh
    np.testing.assert_allclose(energies, np.sum(powers, axis=2) * 30 / 3600, atol=1e-9)
    stretches = [traces.soc.ravel()] if simulation.operation.carry else traces.soc
    assert used.stress.sum() == pytest.approx(sum(map(package_stress, stretches)), abs=1e-9)


def test_an_hour_by_hand():
    # 10 minutes each way at 9 MW: the generator and load give 3, the battery 5, so xₚ is 8/9.
    plant = Plant(charge_efficiency=1, discharge_efficiency=1)
    statement = hescore.revenue(
        SQUARE, plant, 9, Economics(capability_price=20, performance_price=2)
    )
    assert {item: statement.total(item) for item in ITEMS} == pytest.approx(
        {
            "capability_credit": 8 * 20,
            "performance_credit": 8 * 2.26 * 2,
            "forfeits": 0,
            "fuel": -0.5 * 40,
            "net_energy": 0,
            "load_value": 0.5 * 30,
            "battery_wear": -1_500_000 * (1 / 6 / 0.8) ** 2.03 / 3000,
        }
    )
    assert statement.total("paper_revenue") == pytest.approx(8 * (20 + 0.06 * 3))
    assert statement.cycle_life_years == pytest.approx(3000 / (1 / 6 / 0.8) ** 2.03 / 8760)


def test_a_low_score_forfeits_under_pjm_but_not_by_the_paper():
    pjm, paper = (
        hescore.revenue(SQUARE, Plant(), 40, Economics(settlement=way)) for way in ("pjm", "paper")
    )
    assert pjm.total("forfeits") == pytest.approx(-8 * (29.9 + 2.26 * 0.67))
    assert (pjm.total("pjm_revenue"), paper.total("forfeits")) == (0, 0)
    assert paper.total("performance_credit") == pytest.approx(8 * 0.06 * 3)


def test_half_hours_are_paid_half_at_their_own_prices():
    start = int(pd.Timestamp("2024-08-01 04:00", tz="UTC").timestamp())
    prices = Prices([start, start + 1800], [1800] * 2, [10, 30], [1, 1], [np.nan] * 2)
    signal = Signal.from_array([0.5, -0.5] * 900, start="2024-08-01")
    statement = hescore.revenue(signal, Plant(), 2, prices=prices, score="pjm-2025")
    assert statement.columns["capability_credit"] == pytest.approx([10, 30])
    assert statement.total("performance_credit") == pytest.approx(2)


@pytest.mark.parametrize("cycle_life", [100, 500, 30_000])
def test_the_most_profitable_bid_is_that_of_trying_every_bid(cycle_life):
    signal = Signal.from_array(hescore.synthetic_signal(days=1).values[::15], step_s=30)
    simulation, economics = Simulation(signal, Plant()), Economics(cycle_life=cycle_life)
    bid, prices = find_bid(simulation, BidRule()), tariff(simulation, economics, None)
    offers = [simulation.offer(tick / 100) for tick in range(1, round(bid.bid_mw * 100) + 1)]
    every = settle(simulation, offers, economics, prices)
    best = most_profitable(simulation, bid, economics, prices)
    assert best.bid_mw == max(every, key=lambda statement: statement.total()).bid_mw
    assert (best.bid_mw == bid.bid_mw) == (cycle_life == 30_000)


def test_no_bid_is_best_when_all_lose_money():
    simulation, economics = (
        Simulation(SQUARE, Plant()),
        Economics(fuel_cost=1e4, battery_cost_per_kwh=1e5),
    )
    bid = find_bid(simulation, BidRule())
    assert most_profitable(simulation, bid, economics, tariff(simulation, economics, None)) is None


def test_the_ledger_adds_up_to_the_total_on_real_prices(hes, pjm_data, tmp_path):
    prices, path = pjm_data / "reserve_market_results_2024-08.csv", tmp_path / "ledger.csv"
    arguments = "revenue", pjm_data / "regd_2020-07.csv", "--prices", prices, "--csv", path
    result = hes.json(*arguments)
    rows = pd.read_csv(path)
    assert (len(rows), result["bid_mw"]) == (322, 12.13)
    assert rows[list(ITEMS)].to_numpy().sum() == pytest.approx(result["total_usd"]["profit"])
    assert rows["capability_price"].mean() == pytest.approx(29.9, rel=0.03)
    output = hes(*arguments)
    assert "of their hour of day" in output.err
    assert f"{result['yearly_usd']['profit']:,.0f}" in output.out


def test_a_statement_says_what_was_assumed():
    start = int(pd.Timestamp("2016-08-01 04:00", tz="UTC").timestamp())
    prices, sun = Prices([start], [3600], [10], [1], [3]), hescore.Profile([1] * 24)
    signal = Signal.from_array([0.5, -0.5] * 900, start="2024-08-01")
    statement = hescore.revenue(
        signal, Plant(), 2, prices=prices, score="pjm-2025", gen_profile=sun
    )
    notes = " ".join(statement.notes)
    assert all(words in notes for words in ("does not cover", "ratio to 1", "PV or wind"))
    assert statement.to_frame()["start_utc"].tolist() == ["2024-08-01 04:00", "2024-08-01 04:30"]
    assert hescore.revenue(signal, Plant(), 2).notes == ()


def test_hes_revenue_warns_of_a_bid_that_fails_and_gives_each_bids_battery_life(hes, wave_file):
    told = hes("revenue", wave_file, "--bid", "60")
    assert all(words in told.err for words in ("short of the 90%", "would disqualify"))
    assert all(f"Battery life at {mw} MW" in told.out for mw in (60, 12.8))
    assert "2.26 × on average" in told.out


@pytest.mark.parametrize(
    "function", [hescore.revenue, hescore.offline_bound, hescore.realtime_dispatch]
)
def test_several_bids_are_refused_where_one_is_needed(function):
    with pytest.raises(hescore.InputError, match="one number of MW, not a list"):
        function(SQUARE, Plant(), [8, 10])
