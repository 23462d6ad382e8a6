"""Days that have prices but no signal yet."""

import numpy as np
import pytest

from hescore import Economics, InputError, Plant, plan_offer
from hescore.reports.offer.sentences import offer_sentence, replay_sentence
from tests.plans import check_plan, regulation_prices, signal_for, wild_prices

GENERATOR, COSTS = Plant(4, 0, 0, 0), Economics(fuel_cost=45)
EVENINGS = np.repeat([0, 50], 12)


def test_prices_apart_from_the_signal_are_planned_and_tested_on_recent_days():
    signal = signal_for("paper", 3)
    plan = plan_offer(signal, GENERATOR, COSTS, regulation_prices(signal, EVENINGS, from_day=9))
    frame = plan.to_frame()
    assert frame["start"].iloc[[0, -1]].tolist() == ["2025-05-10 00:00", "2025-05-10 23:00"]
    assert frame["bid_mw"].tolist() == [0] * 12 + [2] * 12
    evenings = signal.values.reshape(3, 2, -1)[::-1, 1].mean(axis=1)
    by_day = 12 * 2 * (50 - 10 * (1 + evenings))
    assert plan.to_dict()["tested_profits"] == pytest.approx(by_day)
    assert plan.profit == pytest.approx(by_day.mean())
    assert "on 2025-05-10" in offer_sentence(plan)[0]
    assert "over 3 recent days" in replay_sentence(plan)


def test_prices_that_go_past_the_signal_add_their_days():
    signal = signal_for("paper", 2)
    plan = plan_offer(signal, GENERATOR, COSTS, regulation_prices(signal, np.tile(EVENINGS, 3)))
    frame = plan.to_frame()
    assert (len(plan.offer.bid_mw), frame["start"].iloc[-1]) == (48, "2025-05-03 23:00")
    assert frame["profit"].isna().tolist() == [False] * 48 + [True] * 24
    assert plan.profit == pytest.approx(frame["profit"].sum())


@pytest.mark.parametrize(
    ("market", "day", "hours"),
    [
        ("pjm", "2025-11-02", [0.5] * 50),
        ("up-down", "2026-03-08", [1] * 23),
        ("fcr", "2025-10-26", [5, 4, 4, 4, 4, 4]),
        ("fcr", "2026-03-29", [3, 4, 4, 4, 4, 4]),
    ],
)
def test_a_named_day_has_its_own_clock(market, day, hours):
    signal = signal_for(market, 3)
    plan = plan_offer(signal, Plant(), None, *wild_prices(signal, 24 * 365), market=market, day=day)
    frame = plan.to_frame()
    assert frame["hours"].tolist() == hours
    assert frame["start"].str.startswith(day).all()
    assert frame["start_utc"].is_unique
    assert plan.offer.bid_mw.any()
    check_plan(plan)


def test_a_day_without_prices_is_refused():
    signal = signal_for("paper", 1)
    with pytest.raises(InputError, match=r"no prices for 2025-06-01.*2025-05-01"):
        plan_offer(signal, Plant(), None, regulation_prices(signal, EVENINGS), day="2025-06-01")
