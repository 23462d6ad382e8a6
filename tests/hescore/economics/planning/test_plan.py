"""`plan_offer` over the signal's span."""

import time
from types import SimpleNamespace

import numpy as np
import pytest

from hescore import Economics, InputError, Plant, Profile, Signal, plan_offer
from hescore.economics.planning import solver
from hescore.economics.planning.horizon import Foresight
from hescore.markets import MARKETS
from hescore.reports.offer.caveats import offer_caveats
from hescore.reports.offer.sentences import offer_sentence
from tests.plans import check_plan, energy_prices, regulation_prices, signal_for, wild_prices

NO_WEAR = Economics(battery_cost_per_kwh=0)
SUN = Profile([0] * 6 + [0.3, 0.7, 1, 1, 0.2, 1] * 2 + [0] * 6)
AWKWARD = {
    "the paper's plant": (Plant(), {}),
    "a lone battery that starts empty": (Plant(0, 0, 5, 5, soc_start=0.1), {"gamma": 1}),
    "solar, with a largest bid": (Plant(10, 3, 5, 2), {"gen_profile": SUN, "max_bid_mw": 4.55}),
    "slow assets": (
        Plant(8, 3, 3, 4, gen_min_mw=2, gen_ramp_mw_per_min=2, load_ramp_mw_per_min=0.05),
        {"load_profile": SUN, "threshold": 0.9},
    ),
}


def said(plan):
    return " ".join([*offer_sentence(plan), *(caveat.text for caveat in offer_caveats(plan))])


def wave(hours):
    return Signal.from_array([1.0, -1.0] * 90 * hours, 20, start="2025-05-01 00:00-04:00")


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("case", AWKWARD)
def test_a_plan_keeps_every_limit_and_complies(market, case):
    (plant, settings), signal = AWKWARD[case], signal_for(market, bias=-0.05)
    plan = plan_offer(signal, plant, None, *wild_prices(signal, 48), market=market, **settings)
    assert plan.offer.bid_mw.any()
    check_plan(plan)


def test_each_period_sells_what_pays_more():
    """A MW of regulation takes a MW from the generator's 60 $/MWh, or runs one at a loss of 10."""
    signal = wave(4)
    prices = regulation_prices(signal, [61, 59, 11, 9]), energy_prices(signal, [100, 100, 30, 30])
    plan = plan_offer(signal, Plant(4, 0, 0, 0), Economics(fuel_cost=40), *prices)
    assert plan.offer.bid_mw.tolist() == [2, 0, 2, 0]
    assert plan.offer.basepoint_mw.tolist() == [2, 4, 2, 0]
    assert (plan.planned_profit, plan.profit) == pytest.approx((484, 484))
    assert (plan.baseline_profit, plan.gain) == pytest.approx((480, 4))


def test_up_and_down_follow_their_own_prices():
    signal, plant, free = wave(2), Plant(4, 0, 0, 0), Economics(fuel_cost=35)
    plan = plan_offer(
        signal, plant, free, regulation_prices(signal, [9, 2], [3, 5]), market="up-down"
    )
    assert (plan.offer.up_mw.tolist(), plan.offer.down_mw.tolist()) == ([4, 0], [0, 4])
    assert plan.profit == pytest.approx(4 * 9 + 4 * 5)
    typed = Economics(fuel_cost=35, up_price=1, down_price=7)
    plan = plan_offer(signal, plant, typed, market="up-down")
    assert (plan.mean_mw("up_mw"), plan.mean_mw("down_mw")) == (0, 4)
    assert plan.profit == pytest.approx(2 * 4 * 7)


def test_an_hour_without_an_offer_is_scored_neither_way():
    signal = wave(2)
    prices = regulation_prices(signal, [50, 0], [50, 0])
    plan = plan_offer(signal, Plant(4, 0, 0, 0), None, prices, market="up-down", max_bid_mw=1)
    scores = plan.replays[0].to_frame()[["up_score", "down_score"]]
    assert scores.isna().to_numpy().tolist() == [[False, False], [True, True]]


def test_with_regulation_unpaid_the_plan_is_the_baseline():
    signal = wave(24)
    energy = energy_prices(signal, np.tile([20, -600, -500, -700, 90, 35, 150, -5], 3))
    unpaid = regulation_prices(signal, np.zeros(24))
    plan = plan_offer(signal, Plant(), NO_WEAR, unpaid, energy, max_bid_mw=0.01, market="pjm")
    assert not plan.offer.bid_mw.any()
    assert (plan.planned_profit, plan.profit) == pytest.approx(
        (plan.baseline_profit,) * 2, rel=0.01
    )
    assert offer_sentence(plan)[0] == "Offer nothing in 24 h."  # other days have other prices
    check_plan(plan)


def test_a_ramp_bounds_the_share_that_an_asset_carries():
    signal = signal_for("paper", 1)
    plans = [plan_offer(signal, Plant(8, 0, 0, 0, gen_ramp_mw_per_min=r)) for r in (None, 2, 0.5)]
    free, quick, slow = (plan.mean_mw() for plan in plans)
    assert free == 4 > quick > slow > 0
    assert "while the baseline steps" in said(plans[1])


def test_a_stricter_rule_holds_the_plan_back():
    signal, plant = signal_for("paper", bias=-0.1), Plant(0, 0, 5, 5)
    bold = plan_offer(signal, plant, NO_WEAR, gamma=0.5, threshold=0.5)
    strict = plan_offer(signal, plant, NO_WEAR, gamma=1, threshold=0.95)
    assert bold.to_frame()["score"].min() < 0.95 <= strict.to_frame()["score"].min()
    assert 0 < strict.mean_mw() < bold.mean_mw()
    assert ["more in reserve" in said(plan) for plan in (bold, strict)] == [False, True]


def test_each_day_starts_from_the_soc_that_the_replay_reached():
    plan = plan_offer(signal_for("paper"), Plant(0, 0, 5, 5), NO_WEAR)
    reached = plan.trace().groupby("period")["soc"].last()[23]
    ends, starts = plan.schedule.stored_mwh[23, 1], plan.schedule.stored_mwh[24, 0]
    assert starts == pytest.approx((reached - 0.1) * 5) != pytest.approx(ends, abs=0.01)


def test_the_previous_days_plan_is_blind_to_today_and_settled_at_todays_prices():
    signal, plant = wave(72), Plant(4, 0, 0, 0)
    mornings, evenings = np.repeat([20, 0], 12), np.repeat([0, 30], 12)
    prices = regulation_prices(signal, np.concatenate([mornings, mornings, evenings]))
    costs = Economics(fuel_cost=36, capability_price=0, performance_price=0)
    known = plan_offer(signal, plant, costs, prices)
    blind = plan_offer(signal, plant, costs, prices, plan_from="previous-day")
    assert known.offer.bid_mw.tolist() == (2 * (prices.capability > 0)).tolist()
    assert blind.offer.bid_mw.tolist() == [0] * 24 + ([2] * 12 + [0] * 12) * 2
    assert (blind.planned_profit, blind.profit) == pytest.approx((48 * 19, 24 * 19 - 24))
    assert "hindsight" in said(known)
    assert "hindsight" not in said(blind)
    assert "24 hours lack the prices of the day before" in said(blind)


def test_the_previous_days_plan_never_looks_at_later_prices():
    signal = signal_for("paper", 3)
    one, other = (wild_prices(signal, 72, seed)[1].per_mwh for seed in (0, 1))
    offers = [
        plan_offer(
            signal, Plant(), NO_WEAR, None, energy_prices(signal, p), plan_from="previous-day"
        )
        for p in (one, np.append(one[:24], other[24:]))
    ]
    first, second = (plan.offer.basepoint_mw for plan in offers)
    assert first[:48].tolist() == second[:48].tolist()
    assert first[48:].tolist() != second[48:].tolist()


@pytest.mark.parametrize(("market", "smallest"), [("pjm", "0.1 MW"), ("fcr", "1 MW")])
def test_a_plant_too_small_for_the_market_is_told_so(market, smallest):
    plan = plan_offer(signal_for(market, 1), Plant(0.02, 0.02, 0.05, 0.05), market=market)
    assert f"smallest offer, {smallest}." in offer_sentence(plan)[1]
    assert (plan.compliance, plan.mean_score, plan.gain) == (None, None, pytest.approx(0))


def test_a_flat_bid_that_gains_is_not_hidden_by_a_plan_that_offers_nothing():
    """A plan must sustain its offer for 15 minutes, which this battery cannot."""
    plan = plan_offer(wave(2), Plant(0, 0, 1, 0.05), NO_WEAR, market="pjm")
    assert not plan.superseded.offer.bid_mw.any()
    assert plan.offer.bid_mw.tolist() == [plan.flats[0].bid_mw] * 4
    assert plan.profit == plan.flat_profit > 0
    assert offer_sentence(plan)[0].startswith("Bid flat, which gains")
    blind = plan_offer(
        wave(2), Plant(0, 0, 1, 0.05), NO_WEAR, market="pjm", plan_from="previous-day"
    )
    assert not blind.offer.bid_mw.any()  # the flat bid is chosen with hindsight
    assert offer_sentence(blind)[0] == "Bid flat instead."


def test_progress_counts_the_days_and_may_cancel():
    seen = []
    plan_offer(wave(72), Plant(battery_mw=0), progress=lambda *days: seen.append(days))
    assert seen == [(0, 3), (1, 3), (2, 3), (3, 3)]

    def cancel(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        plan_offer(wave(72), Plant(battery_mw=0), progress=cancel)


@pytest.fixture
def out_of_time_after(monkeypatch):
    """A ``progress`` that sets the solver's clock an hour on, once so many days are done."""

    def progress_until(days):
        def progress(done, total):
            late = SimpleNamespace(monotonic=lambda: time.monotonic() + 3600 * (done >= days))
            monkeypatch.setattr(solver, "time", late)

        return progress

    return progress_until


@pytest.mark.parametrize("market", MARKETS)
def test_a_plan_that_runs_out_of_time_keeps_the_days_done(out_of_time_after, market):
    signal, plant = signal_for(market, 3), Plant(8, 3, 0, 0)
    arguments = signal, plant, None, *wild_prices(signal, 72)
    whole = plan_offer(*arguments, market=market).to_frame()
    plan = plan_offer(*arguments, market=market, progress=out_of_time_after(2))
    assert "ran out of time. Raise the time limit. The 2 of 3 days before it" in said(plan)
    kept = whole[: len(whole) * 2 // 3]
    assert plan.to_frame()["bid_mw"].tolist() == kept["bid_mw"].tolist()
    assert plan.profit == pytest.approx(kept["profit"].sum())
    assert plan.to_dict()["complete"] is False


def test_days_that_are_kept_say_if_they_fall_short(out_of_time_after):
    signal, plant = signal_for("paper", 12), Plant(0, 0, 5, 5)
    plan = plan_offer(signal, plant, NO_WEAR, threshold=0.95, progress=out_of_time_after(1))
    assert plan.compliance < 0.9
    assert "short of the 90% asked for" in said(plan)


def test_an_infeasible_day_keeps_the_days_before_it(monkeypatch):
    real = Foresight.horizon

    def impossible_on_day_four(foresight, terms, today, *arguments):
        horizon = real(foresight, terms, today, *arguments)
        horizon.limits["gen_low_mw"][80 - today.start :] = 4
        return horizon

    monkeypatch.setattr(Foresight, "horizon", impossible_on_day_four)
    plan = plan_offer(wave(96), Plant(battery_mw=0))
    assert plan.stopped.startswith("The plan for 2025-05-03 is infeasible")
    assert len(plan.to_frame()) == 48


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"time_limit_s": 1e-9}, "The plan for 2025-05-01 ran out of time"),
        ({"plan_from": "tomorrow"}, "previous-day"),
        ({"day": "31/05/2025"}, "such as 2025-05-31"),
        ({"prices": [1, 2]}, "read_prices"),
        ({"market": "fcr"}, "follows grid frequency"),
    ],
)
def test_bad_arguments_get_a_cure(arguments, words):
    with pytest.raises(InputError, match=words):
        plan_offer(wave(2), Plant(), **arguments)
