"""A price or a cost that the user did not set takes the market's default."""

import copy
import json
import pickle
from dataclasses import asdict, replace

import pytest

import hescore
from hescore import Economics, InputError, Plant
from hescore.markets import MARKETS
from hescore.study.scenario import Scenario
from tests.plans import signal_for

FCR = MARKETS["fcr"]
FREQUENCY = signal_for("fcr", days=1)
GAINS = {
    "revenue": lambda costs: hescore.revenue(FREQUENCY, Plant(), 5, costs, market="fcr").yearly(
        "gain"
    ),
    "plan_offer": lambda costs: hescore.plan_offer(FREQUENCY, Plant(), costs, market="fcr").gain,
    "sizing_study": lambda costs: hescore.sizing_study(
        FREQUENCY, Plant(), {"gen_mw": [3]}, economics=costs, market="fcr"
    ).table["gain"][0],
}
COPIES = {
    "replace": lambda costs: replace(costs, lifetime_years=10),
    "pickle": lambda costs: pickle.loads(pickle.dumps(costs)),
    "deepcopy": copy.deepcopy,
    "asdict": lambda costs: Economics(**asdict(costs)),
    "repr": lambda costs: eval(repr(costs)),
}


@pytest.mark.parametrize("function", GAINS)
def test_setting_one_cost_does_not_bring_pjms_price_to_another_market(function):
    gain = GAINS[function]
    assert gain(Economics(fuel_cost=40)) == gain(None) == gain(Economics(capability_price=15.19))
    assert gain(Economics(capability_price=29.9)) > 1.9 * gain(None) > 0


@pytest.mark.parametrize("way", COPIES)
def test_a_copy_knows_which_values_were_set(way):
    left_out, typed = map(COPIES[way], (Economics(fuel_cost=55), Economics(capability_price=29.9)))
    assert Economics.of(FCR, left_out).capability_price == 15.19
    assert Economics.of(FCR, left_out).fuel_cost == 55
    assert Economics.of(FCR, typed).capability_price == 29.9


def test_replacing_a_value_sets_it_even_to_the_default():
    assert Economics.of(FCR, replace(Economics(), capability_price=29.9)).capability_price == 29.9
    assert Economics.of(FCR, Economics(energy_price=Economics().fuel_cost)).energy_price == 40


def test_a_default_reads_as_its_plain_value():
    usual, typed = Economics(), Economics(capability_price=29.9)
    assert isinstance(usual.capability_price, float)
    assert f"{usual.capability_price!r} {json.dumps(usual.capability_price)}" == "29.9 29.9"
    assert (usual, hash(usual)) == (typed, hash(typed))
    assert (repr(usual), repr(typed)) == ("Economics()", "Economics(capability_price=29.9)")
    for values in (usual.to_keys(), asdict(Economics.of(FCR)), asdict(Scenario().economics)):
        assert set(map(type, values.values())) == {float, int, str, type(None)}


def test_a_market_may_have_its_own_default_for_any_value():
    market = replace(FCR, defaults={"lifetime": 10, "settlement": "paper", "up-price": 3})
    costs = Economics.of(market, Economics(fuel_cost=55))
    assert (costs.lifetime_years, costs.settlement, costs.up_price) == (10, "paper", 3)
    assert Economics.of(market, Economics(lifetime_years=20)).lifetime_years == 20


def test_pjms_price_is_no_placeholder_when_it_is_typed_for_another_market():
    def shown(costs):
        return hescore.revenue(FREQUENCY, Plant(), 5, costs, market="fcr")._repr_html_()

    assert "The regulation price, energy price" in shown(Economics(fuel_cost=55))
    assert "The energy price" in shown(Economics(capability_price=29.9))


@pytest.mark.parametrize("function", GAINS)
def test_costs_of_the_wrong_type_are_refused(function):
    with pytest.raises(InputError, match=r"Economics\(fuel_cost=55\)"):
        GAINS[function]({"fuel_cost": 55})
