"""A plan from the previous day rests on nothing that comes later."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hescore import Economics, Plant, Profile, plan_offer
from hescore.markets import MARKETS
from tests.plans import STEP_S, energy_prices, signal_for, wild_prices

DAYS = 5
PLANTS = (
    Plant(12, 3, 5, 5),
    Plant(12, 0, 0, 0, gen_ramp_mw_per_min=4),
    Plant(20, 0, 4, 8, export_limit_mw=15, import_limit_mw=0),
    Plant(12, 6, 2, 2, load_min_mw=1, load_demand_mw=3, load_buffer_mwh=6),
)
OFFERED = ["start_utc", "bid_mw", "basepoint_mw", "gen_mw", "load_mw", "battery_mw", "soc"]


def world(market, start, seed):
    """A signal, prices with gaps, weather and its forecast. The last three begin 4 days earlier."""
    random, hours = np.random.default_rng(seed), 24 * (DAYS + 4) + 6
    signal = signal_for(market, DAYS, start, bias=random.uniform(-0.1, 0.1))
    signal = replace(signal, values=np.roll(signal.values, random.integers(9999)))
    regulation, energy = wild_prices(signal, hours, seed, from_day=-4)
    gaps = np.where(np.random.default_rng(0).random(hours) < 0.15, np.nan, 1)
    series = {name: getattr(regulation, name) * 4 * gaps for name in ("capability", "up", "down")}
    wind = random.random(hours // 6).repeat(6)
    forecast = (wind + random.normal(0, 0.15, hours)).clip(0, 1)
    first = signal.start - pd.DateOffset(days=4)
    return {
        "signal": signal,
        "prices": replace(regulation, **series),
        "energy_prices": replace(energy, per_mwh=energy.per_mwh * gaps[::-1]),
        "gen_profile": Profile(wind, first),
        "gen_forecast": Profile(forecast, first),
    }


def joined(one, other, midnight):
    """The first world until a midnight, and then the other. That day's forecast is known."""

    def spliced(name, fields, count):
        pairs = {f: (getattr(one[name], f), getattr(other[name], f)) for f in fields}
        return replace(
            one[name], **{f: np.append(a[:count], b[count:]) for f, (a, b) in pairs.items()}
        )

    def hours_to(time):
        return round((time - one["gen_profile"].start).total_seconds() / 3600)

    steps = round((midnight - one["signal"].start).total_seconds() / STEP_S)
    hours, with_today = hours_to(midnight), hours_to(midnight + pd.DateOffset(days=1))
    return {
        "signal": spliced("signal", ["values"], steps),
        "prices": spliced("prices", ["capability", "performance", "up", "down"], hours),
        "energy_prices": spliced("energy_prices", ["per_mwh"], hours),
        "gen_profile": spliced("gen_profile", ["values"], hours),
        "gen_forecast": spliced("gen_forecast", ["values"], with_today),
    }


@pytest.mark.parametrize("seed", range(12))
def test_what_comes_later_changes_no_earlier_offer(seed):
    """The signal's third day has 25 hours in half of the cases."""
    market, plant = list(MARKETS)[seed % 4], PLANTS[(seed + seed // 4) % 4]
    autumn = "2025-10-24" if market == "fcr" else "2025-10-31"
    start, day = (autumn, 2) if seed % 8 < 4 else ("2025-05-01", seed % 4)
    one, other = world(market, start, seed), world(market, start, seed + 100)
    midnight = one["signal"].start + pd.DateOffset(days=day)
    settings = {"market": market, "plan_from": "previous-day", "economics": Economics(fuel_cost=0)}
    settings |= {"gen_forecast": "previous-day"} if seed % 3 == 0 else {}
    worlds = one, joined(one, other, midnight)

    first, second = (plan_offer(plant=plant, **each | settings).to_frame() for each in worlds)
    is_earlier = first["start"].str[:10] <= f"{midnight:%Y-%m-%d}"
    assert first["bid_mw"].any()
    pd.testing.assert_frame_equal(first[is_earlier][OFFERED], second[is_earlier][OFFERED])
    assert not first[~is_earlier][OFFERED].equals(second[~is_earlier][OFFERED])


@pytest.mark.parametrize(("market", "day"), [("paper", 0), ("pjm", 3), ("fcr", 2)])
def test_a_named_day_rests_on_earlier_days_alone(market, day):
    one, other = world(market, "2025-05-01", 1), world(market, "2025-05-01", 2)
    midnight = one["signal"].start + pd.DateOffset(days=day)
    settings = {"market": market, "plan_from": "previous-day", "day": f"{midnight:%Y-%m-%d}"}
    first, second, third = (
        plan_offer(plant=PLANTS[0], **each, **settings).to_frame()[OFFERED]
        for each in (one, joined(one, other, midnight), other)
    )
    pd.testing.assert_frame_equal(first, second)
    assert not first.equals(third)


def test_a_score_that_reads_past_midnight_tells_the_plan_nothing_of_the_next_day():
    one, other = world("pjm", "2025-05-01", 1), world("pjm", "2025-05-01", 2)
    settings = {"market": "pjm", "score": "pjm-legacy", "plan_from": "previous-day"}
    first, second = (
        plan_offer(plant=PLANTS[0], **each, **settings).to_frame()[OFFERED][: 3 * 24]
        for each in (one, joined(one, other, one["signal"].start + pd.DateOffset(days=2)))
    )
    assert first["bid_mw"].any()
    pd.testing.assert_frame_equal(first, second)


def test_a_longer_signal_changes_no_earlier_offer():
    long = signal_for("pjm", 4)
    short, prices = (
        replace(long, values=long.values[: len(long.values) // 2]),
        wild_prices(long, 96),
    )
    first, second = (
        plan_offer(each, Plant(), None, *prices, market="pjm", plan_from="previous-day").to_frame()
        for each in (short, long)
    )
    pd.testing.assert_frame_equal(first[OFFERED][:96], second[OFFERED][:96])


def test_a_gap_takes_the_mean_of_its_hour_on_earlier_days():
    signal = signal_for("paper", 4)
    per_mwh = np.repeat([10.0, 20, 60, 1000], 24)
    per_mwh[[1, 25, 49, 50]] = np.nan
    costs, prices = Economics(energy_price=7), energy_prices(signal, per_mwh)
    plan = plan_offer(signal, Plant(4, 0, 0, 0), costs, None, prices, plan_from="previous-day")
    expected = plan.to_frame()["energy_price"].to_numpy().reshape(4, 24)[:, :3]
    assert expected.tolist() == [[7, 7, 7], [10, 7, 10], [20, 7, 20], [60, 7, 15]]


def test_the_reserve_is_learnt_from_a_day_that_went_badly():
    signal = signal_for("paper", 12, bias=-0.3)
    costs = Economics(battery_cost_per_kwh=0)
    plan = plan_offer(signal, Plant(0, 0, 5, 5), costs, plan_from="previous-day")
    complies = ~(plan.to_frame()["score"] < 0.75)
    assert plan.held_back
    assert complies[:24].mean() < 0.9 <= complies[24:].mean()
