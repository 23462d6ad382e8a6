"""Plans on real signals and prices."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hescore import (
    Economics,
    Plant,
    Signal,
    plan_offer,
    read_energy_prices,
    read_prices,
    read_profile,
    read_signal,
)
from tests.plans import check_plan


@pytest.fixture(scope="module")
def week(pjm_data):
    return (
        read_signal(pjm_data / "regd_2016-03.csv"),
        read_prices(pjm_data / "reg_zone_prelim_bill_2016.csv"),
        read_energy_prices(pjm_data / "rt_hrl_lmps_2016.csv"),
    )


@pytest.mark.parametrize(
    ("ratings", "fuel", "load_value", "baseline", "best"),
    [
        ((3, 3, 5, 5), 40, 30, 5_273, 25_043),
        ((8, 3, 5, 5), 20, 200, 96_941, 120_783),
        ((0, 0, 5, 5), 40, 30, 1_396, 15_407),
        ((8, 3, 0, 0), 20, 30, 10_737, 23_873),
    ],
)
def test_the_2016_week_comes_near_one_lp_for_all_of_it(
    week, ratings, fuel, load_value, baseline, best
):
    """``best`` is from a separate LP, which knows the whole week and has no steps."""
    costs = Economics(
        fuel_cost=fuel, load_value=load_value, battery_cost_per_kwh=0, mileage_ratio=2.26
    )
    plan = plan_offer(week[0], Plant(*ratings), costs, *week[1:])
    assert plan.baseline_profit == pytest.approx(baseline, abs=1)
    assert 0.98 * best <= plan.profit <= 1.002 * best
    check_plan(plan)


SOLAR = Plant(100, 0, 40, 160)
ELECTROLYSER = Plant(0, 10, 2, 2, load_min_mw=2, load_demand_mw=8, load_buffer_mwh=24)


@pytest.mark.parametrize(
    ("plant", "export_mw", "import_mw", "baseline", "best"),
    [
        (SOLAR, None, None, 75_087, 183_794),
        (SOLAR, 60, 60, 74_681, 167_150),
        (SOLAR, 100, 0, 68_243, 109_906),
        (ELECTROLYSER, None, None, -28_980, -16_329),
        (ELECTROLYSER, 0, 10, -29_156, -21_197),
    ],
)
def test_plants_as_they_are_built_earn_most_of_the_gain_of_one_lp(
    week, pjm_data, plant, export_mw, import_mw, baseline, best
):
    """``baseline`` and ``best`` are from separate LPs, which know the whole week."""
    sun = read_profile(pjm_data / "weather/Actual_41.15_-94.85_2006_UPV_38MW_5_Min.csv", scale=38)
    costs = Economics(fuel_cost=0, load_value=0, battery_cost_per_kwh=0, mileage_ratio=2.26)
    plant = replace(plant, export_limit_mw=export_mw, import_limit_mw=import_mw)
    settings = {"gen_profile": sun if plant.gen_mw else None}
    plan = plan_offer(week[0], plant, costs, *week[1:], **settings)
    assert plan.baseline_profit == pytest.approx(baseline, abs=2)
    assert 0.9 <= plan.gain / (best - baseline) <= 1.01
    assert plan.unserved_mwh == 0
    check_plan(plan)


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down"])
def test_july_2020_earns_what_was_planned(real_signal, pjm_data, market):
    prices = read_prices(pjm_data / "reg_zone_prelim_bill_2020.csv")
    plan = plan_offer(real_signal, Plant(), None, prices, market=market)
    own = plan.superseded or plan
    assert own.profit >= 0.95 * own.planned_profit > 0
    check_plan(plan)


def test_a_lone_battery_earns_what_was_planned_each_way(real_signal, pjm_data):
    prices = read_prices(pjm_data / "reg_zone_prelim_bill_2020.csv")
    plan = plan_offer(real_signal, Plant(0, 0, 5, 5), None, prices, market="up-down")
    assert not plan.superseded
    assert 1.02 >= plan.profit / plan.planned_profit >= 0.95


def test_caution_about_a_slow_ramp_leaves_the_energy_schedule_free(week):
    signal = replace(week[0], values=week[0].values[: 3 * 43_200])
    plant, costs = Plant(10, 0, 0, 0, gen_ramp_mw_per_min=0.5), Economics(fuel_cost=25)
    plan = plan_offer(signal, plant, costs, *week[1:], market="up-down", delay=10)
    assert plan.baseline_profit == pytest.approx(2477, abs=1)
    assert (plan.superseded or plan).profit >= 0.93 * plan.baseline_profit
    assert plan.gain >= 0


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down"])
def test_a_slow_generator_gains_more_by_the_period_than_flat(week, market):
    plant, costs = Plant(10, 0, 0, 0, gen_ramp_mw_per_min=0.5), Economics(fuel_cost=25)
    plan = plan_offer(week[0], plant, costs, *week[1:], market=market)
    assert not plan.superseded
    assert plan.gain > max(plan.flat_gain or 0, 1000)
    check_plan(plan)


def test_the_day_after_the_last_price_is_planned_from_the_day_before(week):
    plan = plan_offer(week[0], Plant(), None, *week[1:], day="2017-01-01", plan_from="previous-day")
    frame, last_day = plan.to_frame(), week[2].per_mwh[-24:]
    assert frame["energy_price"].tolist() == pytest.approx(last_day)
    assert plan.offer.bid_mw.all()
    check_plan(plan)


def test_a_wind_farm_keeps_its_promise_while_it_generates(week, pjm_data):
    """A year, on the signal's week repeated, at prices that pay the wind to carry a share."""
    wind, forecast = (
        read_profile(pjm_data / "weather" / name, scale=148.3, column="309_WIND_1")
        for name in ("wind_actual_5min.csv", "wind_day_ahead.csv")
    )
    signal = Signal(np.resize(week[0].values[::30], 365 * 1440), 60, pd.Timestamp("2021-01-01"))
    costs = Economics(fuel_cost=0, up_price=0, down_price=200)
    arguments = signal, Plant(40, 0, 5, 5), costs
    settings = {"market": "up-down", "gen_profile": wind, "gen_forecast": forecast}
    plan = plan_offer(*arguments, **settings, plan_from="previous-day")
    assert 0.9 <= plan.generating_compliance <= 0.92
    assert plan.forecast_cost > 0
    assert (
        plan_offer(*arguments, **settings, quantile=0.5, plan_from="previous-day").compliance < 0.8
    )


def test_ercots_prices_lean_a_day_each_way(real_signal, pjm_data):
    prices = read_prices(pjm_data / "ercot_as_prices_2024.csv")
    plant, free = Plant(8, 0, 0, 0), Economics(fuel_cost=35)
    plan = plan_offer(real_signal, plant, free, prices, market="up-down", day="2024-07-16")
    frame = plan.to_frame().query("up_price != down_price")
    dearer_up = frame["up_price"] > frame["down_price"]
    assert 0 < dearer_up.mean() < 1
    assert frame["up_mw"].tolist() == (8 * dearer_up).tolist()
    assert frame["down_mw"].tolist() == (8 * ~dearer_up).tolist()
