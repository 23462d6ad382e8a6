"""The rough search that follows a dragged slider, against the full search."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore.bidding.arguments import configured
from hescore.bidding.optimal import find_bid
from hescore.markets import MARKETS
from tests.renderers import short_signal

ratings = st.integers(0, 250).map(lambda tenths: tenths / 10)


@pytest.mark.parametrize("market", MARKETS)
@settings(max_examples=10)
@given(st.builds(hescore.Plant, ratings, ratings, ratings, ratings))
def test_a_rough_search_finds_the_same_bid(market, plant):
    simulation, rule = configured(short_signal(market), plant, {"market": market})
    rough, full = find_bid(simulation, rule, rough=True), find_bid(simulation, rule)
    assert (rough.bid_mw, rough.compliance) == (full.bid_mw, full.compliance)
    assert rough.bid_mw <= rough.max_compliant_bid_mw <= full.max_compliant_bid_mw
