import math

import pytest

from hescore import InputError, Plant
from hescore.study.scenario import Scenario


@pytest.mark.parametrize(
    ("plant", "knees"),
    [
        (Plant(), (8, 8)),
        (Plant(load_mw=13), (8, 18)),
        (Plant(gen_mw=0), (5, 8)),
        (Plant(gen_min_mw=1), (7, 8)),
        (Plant(battery_mwh=0), (3, 3)),
        (Plant(0, 0, 0, 0), (0, 0)),
    ],
)
def test_knees(plant, knees):
    assert (plant.beta1_mw, plant.beta2_mw) == knees


def test_impossible_values_are_reported_together():
    with pytest.raises(InputError) as caught:
        Plant(load_mw=-1, charge_efficiency=95, gen_min_mw=4, soc_start=0.95)
    assert [problem.split(" ", 2)[:2] for problem in caught.value.problems] == [
        ["Load", "must"],
        ["Charge", "efficiency"],
        ["Generator", "minimum"],
        ["Starting", "SoC"],
    ]


@pytest.mark.parametrize(
    "value", [math.nan, math.inf, None, "", "3,500", "lots", True, [3], 10**400]
)
def test_what_is_not_a_rating_is_refused(value):
    with pytest.raises(InputError, match="Load"):
        Plant(load_mw=value)


def test_a_scenario_reports_the_problems_of_all_its_parts():
    with pytest.raises(InputError) as caught:
        Scenario.from_keys({"gen": "x", "gamma": "0", "soc": "keep"})
    assert len(caught.value.problems) == 3


def test_a_scenario_survives_its_keys():
    scenario = Scenario.from_keys({"gen": "8", "max-bid": "11.5", "soc": "Carry"})
    assert (scenario.plant.gen_mw, scenario.rule.max_bid_mw) == (8, 11.5)
    assert Scenario.from_keys(scenario.to_keys()) == scenario
    assert len(scenario.to_keys()) == len(Scenario.parameters())
