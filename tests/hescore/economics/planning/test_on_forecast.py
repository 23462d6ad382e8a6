"""Plans that are made on a forecast, and replayed on the real weather."""

import numpy as np
import pytest

from hescore import Economics, Plant, Profile, Signal, plan_offer, synthetic_wind
from hescore.markets import MARKETS
from hescore.reports.offer.caveats import offer_caveats
from tests.plans import check_trace, signal_for, wild_prices

START = "2025-05-01 00:00-04:00"
WAVE = Signal.from_array([1.0, -1.0] * 90 * 2, 20, start=START)
WEATHER = {
    "gen_profile": Profile([0.9, 0.2], START),
    "gen_forecast": Profile([0.5, 0.5], START),
    "quantile": 0.5,
    "plan_from": "previous-day",
}


def test_a_generator_with_a_share_holds_its_schedule_whatever_the_weather():
    costs = Economics(fuel_cost=0, capability_price=500)
    plan = plan_offer(WAVE, Plant(10, 0, 0, 0), costs, **WEATHER)
    frame = plan.to_frame()
    assert (
        frame[["bid_mw", "basepoint_mw", "gen_counted_mw"]].to_numpy().tolist()
        == [[2.5, 2.5, 5]] * 2
    )
    assert plan.trace().groupby("period")["gen_mw"].max().tolist() == [5, 2]
    assert (frame["score"] >= 0.75).tolist() == [True, False]
    assert plan.to_dict()["generating_compliance"] == 0.5
    known = plan_offer(WAVE, Plant(10, 0, 0, 0), costs, gen_profile=WEATHER["gen_profile"])
    assert plan.to_dict()["forecast_cost"] == pytest.approx(known.gain - plan.gain)
    warnings = " ".join(caveat.text for caveat in offer_caveats(plan) if caveat.warns)
    assert "50% of the offered hours in which the generator is expected to run, short" in warnings


@pytest.mark.parametrize(("export_mw", "gen_mw"), [(None, [9, 2]), (8, [7, 2])])
def test_a_generator_without_a_share_runs_with_the_weather(export_mw, gen_mw):
    plant = Plant(
        10, 0, 1, 4, export_limit_mw=export_mw, charge_efficiency=1, discharge_efficiency=1
    )
    costs = Economics(fuel_cost=0, capability_price=20, performance_price=0, battery_cost_per_kwh=0)
    plan = plan_offer(WAVE, plant, costs, **WEATHER | {"plan_from": "known"})
    plan = plan.superseded or plan
    assert plan.offer.bid_mw.all()
    assert plan.schedule.powers_mw[:, :, 0].tolist() == [[5, 0, 0]] * 2
    assert plan.trace().groupby("period")["gen_mw"].mean().tolist() == pytest.approx(gen_mw)
    assert plan.mean_score == pytest.approx(1)


@pytest.mark.parametrize(("down_price", "down_mw"), [(100, 2), (30, 0)])
def test_a_share_must_pay_for_the_weather_that_it_spills(down_price, down_mw):
    """Counting on 2 MW of 0 to 10 spills 3.2 MW at 35 $/MWh, beside half of the 2 MW."""
    costs = Economics(fuel_cost=0, up_price=0, down_price=down_price)
    plan = plan_offer(
        WAVE, Plant(10, 0, 0, 0), costs, market="up-down", **WEATHER | {"quantile": 0.2}
    )
    assert plan.offer.down_mw.tolist() == [down_mw] * 2


@pytest.mark.parametrize("market", MARKETS)
def test_the_replay_keeps_to_the_real_weather_and_the_connection(market):
    signal = signal_for(market, 3)
    plant = Plant(20, 3, 5, 8, export_limit_mw=14, import_limit_mw=3)
    weather = {"gen_profile": synthetic_wind(), "gen_forecast": synthetic_wind(forecast=True)}
    prices = wild_prices(signal, 72)
    plan = plan_offer(signal, plant, Economics(fuel_cost=0), *prices, market=market, **weather)
    plan = plan.superseded or plan
    counted_mw = plan.to_frame()["gen_counted_mw"]
    assert (plan.schedule.powers_mw[:, :2, 0].sum(axis=1) <= counted_mw + 1e-5).all()
    check_trace(plan, plan.trace())


def test_more_is_counted_on_while_the_offers_comply():
    steady = Profile(np.full(24, 0.5))
    costs = Economics(fuel_cost=0, capability_price=500)
    weather = {"gen_profile": steady, "gen_forecast": steady, "plan_from": "previous-day"}
    plan = plan_offer(signal_for("paper", 35), Plant(10, 0, 0, 0), costs, **weather)
    assert plan.quantiles[[0, -1]].tolist() == [0.1, 0.5]
    assert (np.diff(plan.quantiles) >= 0).all()


@pytest.mark.parametrize("day", ["", "2025-05-02"])
def test_no_sliver_of_a_share_tops_an_offer_up_to_the_next_step(day):
    """The least share would hold the generator to its schedule, and spill the wind above it."""
    wind = Profile(np.full(48, 0.5), START)
    weather = {"gen_profile": wind, "gen_forecast": wind, "quantile": 0.1, "day": day}
    costs = Economics(fuel_cost=0, capability_price=30)
    plan = plan_offer(signal_for("pjm", 1), Plant(100, 0, 0.97, 4), costs, market="pjm", **weather)
    plan = plan.superseded or plan
    assert plan.offer.bid_mw.any()
    assert not plan.schedule.powers_mw[:, 1:, 0].any()
