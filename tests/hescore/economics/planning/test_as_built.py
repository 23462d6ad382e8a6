"""Plans for plants with a grid connection, and for loads with a minimum, a demand and a buffer."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from hescore import Economics, Plant, Profile, Signal, plan_offer
from hescore.economics.planning.stores import buffer_needs_mwh
from hescore.markets import MARKETS
from hescore.model.bounds import Bounds
from hescore.reports.offer import charts
from hescore.reports.offer.caveats import offer_caveats
from hescore.reports.offer.sentences import offer_sentence
from tests.plans import check_plan, energy_prices, regulation_prices, signal_for, wild_prices

START = "2025-05-01 00:00-04:00"
FREE = Economics(fuel_cost=0, load_value=0, battery_cost_per_kwh=0)
SUN = Profile([0] * 6 + [0.3, 0.7, 1, 1, 0.2, 1] * 2 + [0] * 6)
ELECTROLYSER = Plant(0, 10, 0, 0, load_min_mw=2, load_demand_mw=6, load_buffer_mwh=8)
OFF_GRID = Plant(20, 10, 0, 0, import_limit_mw=0, load_demand_mw=5, load_buffer_mwh=100)


def said(plan):
    return " ".join([*offer_sentence(plan), *(caveat.text for caveat in offer_caveats(plan))])


def wave(hours):
    return Signal.from_array([1.0, -1.0] * 90 * hours, 20, start=START)


def hourly(shares):
    return Profile(shares, start=START)


def random_site(seed):
    """A plant that can always be supplied and can always export its minimum, with its settings."""
    random = np.random.default_rng(seed)

    def sometimes(value, otherwise=None):
        return value if random.random() < 0.6 else otherwise

    gen_mw, load_mw, battery_mw = (sometimes(float(mw), 0.0) for mw in random.integers(4, 16, 3))
    load_mw = load_mw or (0.0 if gen_mw and battery_mw else 12.0)
    demand_mw = sometimes(random.uniform(0.4, 0.7) * load_mw) or None
    plant = Plant(
        gen_mw,
        load_mw,
        battery_mw,
        battery_mw * random.uniform(1, 4),
        gen_min_mw=sometimes(0.1 * gen_mw, 0),
        gen_ramp_mw_per_min=sometimes(None, 2),
        load_ramp_mw_per_min=sometimes(None, 3),
        load_min_mw=sometimes(0.2 * load_mw, 0),
        load_demand_mw=demand_mw,
        load_buffer_mwh=sometimes(random.uniform(2, 30), 4) if demand_mw and seed % 5 else 0,
        export_limit_mw=sometimes(random.uniform(2, 10)),
        import_limit_mw=sometimes(random.uniform(0.75, 1.1) * load_mw),
    )
    settings = {"gen_profile": sometimes(SUN) if gen_mw else None}
    if plant.gen_min_mw > plant.load_mw:  # such a plant cannot hold the paper's basepoint of 0 MW
        settings["basepoint"] = "middle"
    return plant, settings | {"regulate": sometimes("auto", random.choice(["battery", "gen,load"]))}


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("seed", range(5))
def test_a_random_plant_keeps_every_limit_at_every_step(market, seed):
    plant, settings = random_site(seed + 5 * list(MARKETS).index(market))
    signal = signal_for(market, bias=0.05 * (-1) ** seed)
    prices = wild_prices(signal, 48, seed)
    plan = plan_offer(signal, plant, None, *prices, market=market, **settings)
    check_plan(plan)
    assert not plan.stopped
    assert plan.unserved_mwh == 0
    trace = plan.trace()
    least_mw = plan.simulation.bounds.at(trace["period"].to_numpy())
    assert (trace["load_mw"] >= least_mw.load_low_mw - 1e-5).all()


def test_the_offer_fills_the_connection_and_no_more():
    plant = Plant(10, 10, 0, 0, export_limit_mw=4, import_limit_mw=2)
    plan = plan_offer(wave(2), plant, Economics(capability_price=500))
    assert (plan.offer.bid_mw.tolist(), plan.offer.basepoint_mw.tolist()) == ([3, 3], [1, 1])
    assert plan.to_frame().loc[0, ["export_limit_mw", "import_limit_mw"]].tolist() == [4, 2]
    chart = charts.offer_chart(plan, "")
    assert "reaches the export limit in 2 and the import limit in 2 of those" in chart.finding
    assert [(m.name, m.y) for m in chart.panels[1].marks[2:]] == [
        ("Export limit", 4),
        ("Import limit", -2),
    ]


def test_a_plant_without_limits_shows_none():
    plan = plan_offer(wave(1), Plant())
    assert not plan.to_frame().filter(regex="limit|buffer|unserved").columns.size
    assert "buffer_mwh" not in plan.trace()
    assert "limit" not in charts.offer_chart(plan, "").finding


def test_a_connection_too_small_for_the_market_is_told_so():
    plant = Plant(export_limit_mw=1.5, import_limit_mw=0)
    plan = plan_offer(signal_for("fcr", 1), plant, market="fcr")
    assert "smallest offer, 1 MW." in offer_sentence(plan)[1]


def test_the_load_runs_ahead_while_energy_is_cheap_and_ends_level():
    signal = wave(4)
    prices = regulation_prices(signal, [0] * 4), energy_prices(signal, [10, 20, 90, 80])
    plan = plan_offer(signal, replace(ELECTROLYSER, load_buffer_mwh=6), FREE, *prices)
    frame = plan.to_frame()
    assert frame["load_mw"].tolist() == [10, 8, 2, 4]
    assert frame["buffer_mwh"].tolist() == [4, 6, 2, 0]
    assert plan.trace().groupby("period")["buffer_mwh"].last().tolist() == pytest.approx(
        [4, 6, 2, 0]
    )
    assert charts.asset_chart(plan).panels[-1].y.label == "Buffer (MWh)"


@pytest.mark.parametrize(("buffer_mwh", "bid_mw"), [(0, 0), (0.5, 2), (8, 4)])
def test_the_buffer_must_sustain_the_loads_share(buffer_mwh, bid_mw):
    plant = replace(ELECTROLYSER, load_buffer_mwh=buffer_mwh)
    assert plan_offer(wave(2), plant, FREE).offer.bid_mw.tolist() == [bid_mw] * 2


def test_each_day_starts_from_the_buffer_that_the_replay_reached():
    plan = plan_offer(signal_for("paper"), ELECTROLYSER, FREE)
    reached = plan.trace().groupby("period")["buffer_mwh"].last()[23]
    ends, starts = plan.schedule.buffer_mwh[23, 1], plan.schedule.buffer_mwh[24, 0]
    assert starts == pytest.approx(reached) != pytest.approx(ends, abs=0.01)
    assert plan.schedule.buffer_mwh[-1, 1] == pytest.approx(0, abs=1e-6)


def test_the_buffer_is_filled_for_a_calm_beyond_the_horizon():
    """The wind can add only 0.8 MW to the buffer, so the filling takes more than two days."""
    wind = hourly([0.29] * 96 + [0] * 34 + [1] * 38)
    plan = plan_offer(wave(168), OFF_GRID, FREE, gen_profile=wind)
    assert plan.unserved_mwh == 0
    assert plan.schedule.buffer_mwh[95, 1] >= 70 - 1e-6
    assert plan.offer.bid_mw.any()


def test_a_calm_that_outlasts_the_buffer_is_planned_and_admitted():
    wind = hourly([1] * 30 + [0] * 44 + [1] * 22)
    plan = plan_offer(wave(96), replace(OFF_GRID, load_min_mw=1), FREE, gen_profile=wind)
    assert not plan.stopped
    assert plan.unserved_mwh == pytest.approx(44 * 5 - 2 * 100, rel=0.011)
    assert plan.to_frame()["unserved_mwh"].sum() == pytest.approx(plan.to_dict()["unserved_mwh"])
    assert "The load's minimum cannot be supplied in 44 of 96 hours" in said(plan)
    assert "cannot supply it even without regulating" in said(plan)
    assert plan.comparison().loc["unserved_mwh", "baseline"] == pytest.approx(20)
    assert plan.offer.bid_mw.any()
    check_plan(plan)


@pytest.mark.parametrize("day", ["", "2025-05-03"])
@pytest.mark.parametrize("needs", [{"load_demand_mw": 2}, {"load_min_mw": 2}])
def test_a_plan_holds_back_what_the_load_needs_for_the_night(needs, day):
    """Without a reserve, the signal's drift empties the battery before dawn."""
    plant = Plant(20, 4, 8, 40, import_limit_mw=0, **needs)
    signal = signal_for("paper", 3)
    plan = plan_offer(
        signal, plant, FREE, None, wild_prices(signal, 72)[1], gen_profile=SUN, day=day
    )
    assert plan.held_back
    assert plan.offer.bid_mw.any()
    assert plan.trace()["load_mw"].min() >= 2 - 1e-5


def test_assets_that_do_not_regulate_keep_their_part_of_the_connection():
    """A MW of regulation takes a MW of export from the generator, which makes 50 $/MWh."""
    signal, plant = (
        wave(2),
        Plant(10, 0, 4, 16, export_limit_mw=10, charge_efficiency=1, discharge_efficiency=1),
    )
    prices = regulation_prices(signal, [60, 40]), energy_prices(signal, [50, 50])
    plan = plan_offer(signal, plant, FREE, *prices, regulate="battery")
    assert plan.offer.bid_mw.tolist() == [4, 0]
    assert not plan.schedule.powers_mw[:, :, 0].any()
    assert (plan.planned_profit, plan.profit) == pytest.approx((1040, 1040))
    assert plan.gain == pytest.approx(40)


@pytest.mark.parametrize("seed", range(20))
def test_the_buffers_need_is_the_lowest_level_that_serves_all_demand(seed):
    random = np.random.default_rng(seed)
    plant = replace(OFF_GRID, import_limit_mw=1, load_buffer_mwh=1000)
    bounds = Bounds.of(plant, random.random((12, 2)) ** [3, 0.2])
    most_mw = np.minimum(bounds.load_high_mw, bounds.gen_high_mw + 1)
    # The variables are the first level and each later hour's load. The last level must be 1000.
    totals = np.tril(np.ones((12, 12)))
    floors = 5.0 * np.arange(12) + np.append(np.zeros(11), 1000)
    ranges = [(0, None), *((0, mw) for mw in most_mw[1:])]
    lowest = linprog(np.eye(12)[0], -totals, -floors, bounds=ranges).fun
    assert buffer_needs_mwh(plant, bounds, np.ones(12))[0] == pytest.approx(lowest)
