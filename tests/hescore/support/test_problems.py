"""An error names its settings and fixes as data, and each renderer spells them its own way."""

import pickle
from urllib.parse import parse_qsl

import numpy as np
import pytest

import hescore
from dashboard.render.problems import render_problems
from hescore.economics.planning.future_days import named_day
from hescore.economics.planning.options import PlanOptions
from hescore.model.prices import EnergyPrices
from hescore.simulation.simulation import Simulation
from hescore.study.scenario import Scenario
from hescore.study.sizing_ranges import SizeRanges
from hescore.study.variations import SweepChoice


def check(keys):
    scenario = Scenario.from_keys(keys)
    PlanOptions.from_keys(keys)
    SizeRanges.from_keys(keys).ratings(scenario.plant)
    SweepChoice.from_keys(keys).variations(scenario)


def problem_of(action, *arguments):
    with pytest.raises(hescore.InputError) as caught:
        action(*arguments)
    (problem,) = caught.value.problems
    return problem


@pytest.mark.parametrize(
    ("query", "keys", "fixed"),
    [
        ("gamma=95", "gamma", ["0.95"]),
        ("gamma=97,5 %25", "gamma", ["0.975"]),
        ("gamma=1.5", "gamma", []),
        ("gen=8 MW", "gen", ["8"]),
        ("gen=1,250", "gen", ["1250", "1.25"]),
        ("gen=-1", "gen", []),
        ("gen=", "gen", []),
        ("soc=keep", "soc", []),
        ("gen-min=8", "gen-min gen", ["3"]),
        ("gen=20&load=0&gen-min=8", "basepoint load gen-min", ["middle"]),
        ("soc-min=0.6", "soc-start soc-min", [0.75]),
        ("discount-rate=0.08", "discount-rate", ["8"]),
        ("day=3.5.2025", "day", ["2025-05-03", "2025-03-05"]),
        ("day=2025-02-30", "day", []),
        ("gen-range=1-5", "gen-range", ["1:5:1"]),
        ("gen-range=2,5; 4", "gen-range", ["2.5; 4"]),
        ("gen-range=1-x", "gen-range", []),
        ("vary2=gamma&values2=0.8;95", "values2", []),
    ],
)
def test_a_problem_names_its_settings_and_each_fix_works(query, keys, fixed):
    typed = dict(parse_qsl(query, keep_blank_values=True))
    problem = problem_of(check, typed)
    assert problem.keys == tuple(keys.split())
    assert [value for fix in problem.fixes for value in fix.values()] == fixed
    for fix in problem.fixes:
        check(typed | fix)
    assert len(render_problems([problem])["faults"][0]["fixes"]) == len(fixed)


def test_a_day_without_prices_is_offered_the_nearest_that_has_them():
    signal = hescore.Signal.from_array([1, -1] * 900, start="2024-07-01")
    prices = EnergyPrices(1_719_806_400 + 3600 * np.arange(48), [3600] * 48, [30.0] * 48)
    simulation = Simulation(signal, hescore.Plant())
    for day, nearest in [("2024-06-01", "2024-07-01"), ("2025-01-01", "2024-07-02")]:
        assert problem_of(named_day, simulation, day, [prices]).fixes == ({"day": nearest},)


@pytest.mark.parametrize(("text", "mw"), [("2,5", 2.5), (" 0,950 ", 0.95), ("1234,567", 1234.567)])
def test_a_decimal_comma_is_read(text, mw):
    assert hescore.Plant(gen_mw=text).gen_mw == mw


def test_each_renderer_spells_the_setting_its_own_way(hes):
    with pytest.raises(hescore.InputError) as caught:
        hescore.Plant(gen_min_mw=8, soc_max="x")
    assert caught.value.__notes__ == ["Check soc_max.", "Try gen_min_mw=3."]
    first, second = hes("bid", "--gen-min", 8, "--soc-max", "x", code=2).err.splitlines()
    assert (first.rpartition(". ")[2], second.rpartition(". ")[2]) == (
        "Check: --soc-max",
        "Try: --gen-min 3",
    )
    page = render_problems([*caught.value.problems, "Give --prices, or use --market fcr."])
    assert page["faults"][1]["fixes"] == [("Set “Generator minimum” to 3 MW", "gen-min=3")]
    assert page["problems"][2] == "Give “Prices”, or use the market “Continental FCR”."


def test_a_problem_keeps_its_settings_across_processes():
    problem = problem_of(check, {"gamma": "95"})
    (copied,) = pickle.loads(pickle.dumps(hescore.InputError(problem))).problems
    assert (copied, copied.keys, copied.fixes) == (problem, ("gamma",), ({"gamma": "0.95"},))
