"""What holds for a plan of any plant, whatever its size and its ramps."""

import numpy as np
import pytest

from hescore import Economics, Plant, Profile, Signal, plan_offer
from hescore.economics.planning.solver import HorizonSolver
from hescore.markets import MARKETS
from hescore.reports.offer.report import _report as report
from tests.plans import check_plan, energy_prices, regulation_prices, signal_for, wild_prices

SUN = Profile([0] * 6 + [0.3, 0.7, 1, 1, 0.2, 1] * 2 + [0] * 6)


@pytest.mark.parametrize("seed", range(16))
def test_a_plan_on_known_prices_is_not_clearly_worse_than_flat_or_nothing(seed):
    random, market = np.random.default_rng(seed), list(MARKETS)[seed % 4]
    load_mw, battery_mw = random.choice([0.0, 0.0, 4.0], 2)
    ramps = random.choice([0.05, 0.5, 3], 2)
    plant = Plant(
        10,
        load_mw,
        battery_mw,
        battery_mw,
        gen_ramp_mw_per_min=ramps[0],
        load_ramp_mw_per_min=ramps[1],
    )
    signal = signal_for(market)
    regulation, energy = wild_prices(signal, 48, seed)
    settings = {"delay": random.choice([0, 20]), "gen_profile": SUN if seed % 3 == 0 else None}
    costs, prices = Economics(fuel_cost=25), (regulation, energy if seed % 5 else None)
    plan = plan_offer(signal, plant, costs, *prices, market=market, **settings)
    assert plan.gain >= 0.95 * (plan.flat_gain or 0) - 0.01 * abs(plan.baseline_profit) - 0.01
    assert len(plan.to_frame()) == len(plan.simulation.windows)
    assert "offer-answer" in report(plan).content()
    check_plan(plan)


def test_a_solar_farm_that_offers_nothing_keeps_its_sun():
    """A plan for four-hour blocks would count only on each block's darkest hour."""
    costs = Economics(fuel_cost=0, capability_price=0)
    plan = plan_offer(signal_for("fcr"), Plant(100, 0, 0, 0), costs, market="fcr", gen_profile=SUN)
    assert plan.superseded.profit < 0.6 * plan.profit
    assert plan.profit == pytest.approx(2 * 100 * 8.4 * 35)
    assert plan.to_dict()["assets"] == []
    assert plan.to_frame()["basepoint_mw"][:3].tolist() == [0, 25, 80]


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("hours", [0.5, 1, 4])
def test_the_number_of_solves_does_not_grow_with_the_plant(monkeypatch, market, hours):
    signal, solves, solve = signal_for(market, 3, bias=-0.05), [], HorizonSolver._cost

    def counted(solver):
        solves[-1] += 1
        return solve(solver)

    monkeypatch.setattr(HorizonSolver, "_cost", counted)
    free, prices = Economics(battery_cost_per_kwh=0), wild_prices(signal, 72)
    for mw in (5, 500, 50_000):
        solves.append(0)
        plan_offer(signal, Plant(0, 0, mw, mw * hours), free, *prices, market=market, gamma=0.01)
    assert max(solves[1:]) <= 3 * 12
    assert solves[0] <= 3 * 30


def test_an_offer_up_alone_is_no_way_to_sell_energy_without_wear():
    """Energy is dear in the second hour, and the signal asks for half of any offer up."""
    signal = Signal.from_array([1.0, -1.0] * 90 * 3, 20, start="2025-05-01 00:00-04:00")
    prices = regulation_prices(signal, [0, 1, 0], [0, 0, 0]), energy_prices(signal, [10, 300, 10])
    plan = plan_offer(signal, Plant(0, 0, 5, 5), None, *prices, market="up-down")
    plan = plan.superseded or plan
    drained_mwh = np.maximum(-np.diff(plan.schedule.stored_mwh), 0).sum()
    assert drained_mwh > 0.5
    assert -plan.planned["battery_wear"].sum() >= plan.terms.trading_wear * drained_mwh - 1e-6
