"""Charts and curves follow the products that a market buys, and the way that it pays for them."""

import numpy as np
import pytest

import hescore
from hescore.figures.charts import Level
from hescore.reports.bid.charts import revenue_chart
from hescore.reports.offer.charts import offer_chart
from tests.renderers import short_signal

PLANT = hescore.Plant(gen_mw=8)


def flat_bids_drawn(market):
    plan = hescore.plan_offer(short_signal(market), PLANT, market=market, basepoint=0)
    marks = offer_chart(plan, "").marks
    return plan.flats[0], {mark.name: mark.y for mark in marks if isinstance(mark, Level)}


def test_the_offers_chart_draws_the_best_flat_bid_of_each_product():
    flat, drawn = flat_bids_drawn("pjm")
    assert drawn == {"Best flat bid": flat.bid_mw}
    flat, drawn = flat_bids_drawn("up-down")
    assert flat.up_mw != flat.down_mw
    assert drawn == {"Best flat bid up": flat.up_mw, "Best flat bid down": flat.down_mw}


@pytest.mark.parametrize("market", ["paper", "pjm", "fcr"])
def test_paid_capacity_is_scaled_by_the_score_only_where_there_is_one(market):
    bid = hescore.optimal_bid(short_signal(market), PLANT, market=market)
    line = revenue_chart(bid).marks[0]
    share = 1 if market == "fcr" else bid.curve.mean_score
    np.testing.assert_allclose(line.y[1:], bid.curve.bids_mw * share)


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down", "fcr"])
def test_a_chart_says_that_its_bids_are_equal_both_ways_only_where_they_could_differ(market):
    bid = hescore.optimal_bid(short_signal(market), PLANT, market=market)
    assert ("the same both ways" in revenue_chart(bid).caption) == (market == "up-down")
