"""A change of market deletes nothing, and leaves a study whose plain keys all apply."""

from hypothesis import given
from hypothesis import strategies as st

from hescore.markets import MARKETS
from hescore.study.cases import Case
from hescore.study.scenario import Scenario
from hescore.study.set_aside import ANY_CURRENCY, arranged, in_market, market_of
from hescore.study.study_file import parse_study, study_json

NEEDS = {"July": "regulation", "May": "frequency", "PJM": "USD", "SMARD": "EUR"}
NEEDS |= {"bare": ANY_CURRENCY, "British": "GBP"}
VALUES = {
    "market": ["pjm", "up-down", "fcr"],
    "dataset": ["July", "May"],
    "prices": ["PJM", "SMARD"],
    "energy-prices": ["PJM", "SMARD"],
    "threshold": ["0.8"],
    "score": ["pjm-legacy"],
    "basepoint": ["0", "middle"],
    "soc": ["carry", "reset"],
    "capability-price": ["50"],
    "up-price": ["7"],
    "settlement": ["paper"],
    "down-bid": ["4"],
}
links = st.fixed_dictionaries({}, optional={k: st.sampled_from(v) for k, v in VALUES.items()})
routes = st.lists(st.sampled_from(list(MARKETS.values())), max_size=5)


def held(keys):
    return sorted((key.partition(".")[0], text) for key, text in keys.items() if key != "market")


@given(links, routes)
def test_no_route_through_the_markets_loses_a_value_or_applies_a_wrong_one(link, route):
    start = keys = arranged(link, NEEDS.get)
    for market in route:
        keys = in_market(keys, market)
        assert arranged(keys, NEEDS.get) == keys
        assert held(keys) == held(link)
        assert Scenario.from_keys(keys).market is market
        assert not market.unused & keys.keys()
        assert NEEDS.get(keys.get("dataset"), market.quantity) == market.quantity
        assert NEEDS.get(keys.get("prices"), market.currency) == market.currency
    home = market_of(link)
    assert in_market(keys, home) == start | {"market": home.name}


@given(links)
def test_a_study_file_holds_what_was_set_and_what_is_set_aside(link):
    keys = arranged(link, NEEDS.get)
    assert parse_study(study_json(keys).encode()) == keys


def test_a_typed_regulation_price_belongs_to_its_market():
    keys = in_market({"capability-price": "50", "fuel-cost": "55"}, MARKETS["pjm"])
    economics = Scenario.from_keys(keys).economics
    assert (economics.capability_price, economics.fuel_cost) == (29.9, 55)


def test_prices_without_a_currency_follow_unless_the_market_has_its_own():
    assert arranged({"market": "fcr", "prices.usd": "bare"}, NEEDS.get)["prices"] == "bare"
    own = {"market": "fcr", "prices": "SMARD", "prices.usd": "bare"}
    assert arranged(own, NEEDS.get) == own


def test_a_dataset_that_no_market_can_use_stays_to_be_refused():
    keys = {"dataset": "absent", "prices": "British"}
    assert arranged(keys, NEEDS.get) == keys


def test_a_case_takes_what_is_set_aside_for_its_market():
    study = {"dataset": "July", "dataset.frequency": "May", "prices.eur": "SMARD", "soc": "reset"}
    assert Case("", {"market": "fcr"}).keys(study) == {
        "market": "fcr",
        "dataset": "May",
        "prices": "SMARD",
    }
