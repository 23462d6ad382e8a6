"""A market is one value: this file defines one, and changes nothing else."""

import numpy as np
import pytest

import hescore
from hescore import Economics, Plant, Signal
from hescore.markets import MARKETS
from hescore.markets.market import Market
from hescore.markets.pay import FOR_CAPACITY
from hescore.markets.scores.rule import ScoreRule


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
