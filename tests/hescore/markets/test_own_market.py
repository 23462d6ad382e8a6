"""A market is one value: this file defines one, and changes nothing else."""

from dataclasses import replace

import numpy as np
import pytest

import hescore
from hescore import Economics, Plant, Signal
from hescore.bidding.arguments import configured
from hescore.bidding.optimal import find_bid
from hescore.economics.profit import most_profitable
from hescore.economics.statement import YearResult
from hescore.economics.tariffs import tariff
from hescore.markets import MARKETS
from hescore.markets.market import Market
from hescore.markets.pay import FOR_CAPACITY
from hescore.markets.scores.rule import ScoreRule
from hescore.markets.up_down import UP_DOWN
from hescore.study.bid_summary import BidSummary, near_cap


def half_the_error(response):
    asked_mw = response.asked.sum(axis=0)[:, None] * response.up_mw
    return np.clip(1 - response.errors_mw.sum(axis=0) / asked_mw / 2, 0, 1)[None]


ISLAND = Market(
    "island",
    "An island",
    defaults={"basepoint": "middle", "capability-price": 10.0},
    score=ScoreRule("island", "Half the error", half_the_error, window_s=900),
    offer_step_mw=0.5,
    smallest_offer_mw=0.5,
    pay=FOR_CAPACITY,
    currency="EUR",
)
SIGNAL = Signal.from_array([1.0, -1.0] * 900)
GENERATOR = Plant(10.2, 0, 0, 0)


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(MARKETS, ISLAND.name, ISLAND)


def test_it_gives_a_bid():
    bid = hescore.optimal_bid(SIGNAL, GENERATOR, market="island")
    # 1 − (C − 5.1) / 2C reaches 0.75 at 10.2 MW.
    assert (bid.bid_mw, bid.basepoint_mw, bid.windows, bid.market) == (10, 5.1, 4, "island")
    assert bid.mean_score == pytest.approx(1 - 4.9 / 20)


def test_it_gives_a_ledger():
    statement = hescore.revenue(SIGNAL, GENERATOR, 4, market="island")
    assert statement.total("capability_credit") == pytest.approx(40)
    assert statement.total("fuel") == pytest.approx(-5.1 * Economics().fuel_cost)


def test_the_command_takes_it(hes, tmp_path):
    np.save(tmp_path / "signal.npy", SIGNAL.values)
    found = hes.json("revenue", tmp_path / "signal.npy", "--market", "island", "--bid", "4")
    assert (found["currency"], found["total"]["capability_credit"]) == ("EUR", 40)


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize(
    ("step_mw", "smallest_mw", "expected_mw"),
    [
        (5, 5, 10),
        (5, 0, 10),
        (5, 7, 10),
        (0.25, 0, 13.25),
        (2.5, 2.5, 12.5),
        (3, 0, 12),
        (3, 13, 0),
    ],
)
def test_every_answer_is_the_same_whole_number_of_steps(
    monkeypatch, apart, step_mw, smallest_mw, expected_mw
):
    sizes = {"offer_step_mw": step_mw, "smallest_offer_mw": smallest_mw}
    market = replace(UP_DOWN if apart else ISLAND, name="island", **sizes)
    monkeypatch.setitem(MARKETS, "island", market)
    plant, economics = Plant(26.6, 0, 0, 0), Economics(capability_price=500)
    settings = {"market": "island", "cap": True, "soc": "carry"}
    simulation, rule = configured(SIGNAL, plant, settings)

    bid = find_bid(simulation, rule)
    assert {bid.bid_mw, bid.offer_mw, bid.up_mw, bid.down_mw} == {expected_mw}
    assert [each.mw for each in bid.by_product] == [expected_mw] * len(market.products)
    best = most_profitable(simulation, bid, economics, tariff(simulation, economics))
    assert ((best.up_mw, best.down_mw) if best else (0, 0)) == (expected_mw, expected_mw)
    summary = near_cap(simulation, rule) or BidSummary.of(bid)
    assert {summary.bid_mw, summary.up_mw, summary.down_mw} == {expected_mw}
    assert set(hescore.hourly_bids(SIGNAL, plant, **settings).bids_mw[:1]) == {expected_mw}
    offer = hescore.plan_offer(SIGNAL, plant, economics, **settings).offer
    for planned_mw in (offer.up_mw, offer.down_mw):
        assert not (planned_mw % step_mw).any()
        assert ((planned_mw == 0) | (planned_mw >= smallest_mw)).all()
    if not apart:  # a plan may move its basepoint to sell more of one direction
        assert set(offer.bid_mw) == {expected_mw}


def test_the_most_profitable_bid_is_never_under_the_smallest_offer(monkeypatch):
    monkeypatch.setitem(MARKETS, "island", replace(ISLAND, smallest_offer_mw=3))
    simulation, rule = configured(SIGNAL, GENERATOR, {"market": "island"})
    bid, prices = find_bid(simulation, rule), tariff(simulation, Economics())
    monkeypatch.setattr(
        YearResult, "worth", property(lambda year: 1e9 - year.sums["capability_credit"])
    )
    best = most_profitable(simulation, bid, Economics(), prices)
    assert best.bid_mw == 3


@pytest.mark.parametrize(("currency", "sign"), [("GBP", "£"), ("CHF", "CHF")])
def test_it_may_pay_in_any_currency(monkeypatch, hes, tmp_path, currency, sign):
    monkeypatch.setitem(MARKETS, "island", replace(ISLAND, currency=currency))
    assert sign in hescore.revenue(SIGNAL, GENERATOR, 4, market="island")._repr_html_()
    np.save(tmp_path / "signal.npy", SIGNAL.values)
    assert sign in hes("revenue", tmp_path / "signal.npy", "--market", "island", "--bid", "4").out
