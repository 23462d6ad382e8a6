"""The recommendation, and the gain of a flat bid, where the weather is only forecast."""

from dataclasses import replace

import numpy as np
import pytest

import hescore
from hescore import Economics, Plant
from hescore.bidding.quantile import FLAT_QUANTILES
from hescore.economics.planning.yearly import PlannedYear
from hescore.economics.statement import YEARLY_LEEWAY
from hescore.reports.notebook import content_of
from tests.renderers import short_signal

DAYS = short_signal("pjm", days=2, step_s=60)
FARM = Plant(40, 0, 5, 5)
COSTS = Economics(fuel_cost=0, energy_price=3)  # so cheap that curtailing to regulate pays
KNOWN = {"gen_profile": hescore.synthetic_wind(), "regulate": "gen,battery"}
AHEAD = KNOWN | {"gen_forecast": hescore.synthetic_wind(forecast=True)}


@pytest.fixture(scope="module")
def advice():
    return hescore.recommend(DAYS, FARM, COSTS, market="pjm", flat_only=True, **AHEAD)


def said(advice):
    return " ".join(each.text for each in content_of(advice)["recommendation"].caveats)


def test_the_options_replay_the_gain(advice, hes, tmp_path):
    np.savetxt(path := tmp_path / "days.csv", DAYS.values)
    plant = "--gen", 40, "--load", 0, "--fuel-cost", 0, "--energy-price", 3, "--market", "pjm"
    weather = "--gen-profile", "synthetic-wind", "--gen-forecast", "synthetic-wind"
    options = [word for key, value in advice.options.items() for word in (f"--{key}", value)]
    replayed = hes.json("revenue", path, "--step", 60, *plant, *weather, *options)
    assert replayed["yearly"]["gain"] == pytest.approx(advice.yearly_gain)
    assert replayed["quantile"] == advice.quantile == advice.options["quantile"]
    assert replayed["generating_compliance"] == advice.generating_compliance
    assert advice.generating_compliance >= 0.9 - YEARLY_LEEWAY

    same = {key: advice.options.get(key) for key in ("basepoint", "depth")}
    known = hescore.revenue(DAYS, FARM, advice.bid_mw, COSTS, market="pjm", **KNOWN, **same)
    assert replayed["forecast_cost"] == pytest.approx(known.yearly("gain") - advice.yearly_gain)
    assert replayed["forecast_cost"] > 0


def test_no_typed_quantile_that_complies_gains_more(advice):
    gains = []
    for quantile in FLAT_QUANTILES:
        for basepoint in ("middle", "highest"):
            how = {"market": "pjm", "basepoint": basepoint, "quantile": quantile, **AHEAD}
            typed = hescore.revenue(DAYS, FARM, 5, COSTS, **how)
            if typed.compliance(0.75) >= 0.9 and typed.year.nearly_complies(0.9, 0.75):
                gains.append(typed.yearly("gain"))
    assert 0 < len(gains) < 2 * len(FLAT_QUANTILES)
    assert max(gains) <= 1.03 * advice.yearly_gain


def test_the_forecast_costs_what_known_weather_would_add(advice):
    known = hescore.recommend(DAYS, FARM, COSTS, market="pjm", flat_only=True, **KNOWN)
    assert known.to_dict()["forecast_cost"] is known.generating_compliance is known.quantile is None
    cost = advice.to_dict()["forecast_cost"]
    assert cost == pytest.approx(known.yearly_gain - advice.yearly_gain, abs=0.01)
    assert "The forecast's error costs $" in said(advice)
    assert "taken as known" in said(known)
    assert "taken as known" not in said(advice)


def test_a_bid_that_fails_while_the_sun_shines_is_not_recommended():
    sun = {"gen_profile": hescore.synthetic_sun(), "gen_forecast": "previous-day"}
    how = {"market": "pjm", "regulate": "gen,battery", "basepoint": "highest", **sun}
    costs = replace(COSTS, energy_price=8)
    bold = hescore.revenue(DAYS, FARM, 5, costs, quantile=0.5, **how)
    found = hescore.recommend(DAYS, FARM, costs, gamma=0.8, flat_only=True, **how)
    assert min(bold.compliance(0.75), bold.compliance(0.75, yearly=True)) >= 0.8
    assert bold.year.generating_compliance(0.75) < 0.8 - YEARLY_LEEWAY
    assert found.quantile < 0.5
    assert found.generating_compliance >= 0.8 - YEARLY_LEEWAY


def test_a_typed_quantile_is_kept_and_what_freeing_it_gains_is_said(advice):
    how = {"market": "pjm", "flat_only": True, "quantile": 0.05, **AHEAD}
    kept = hescore.recommend(DAYS, FARM, COSTS, **how)
    assert kept.quantile == 0.05
    assert kept.gain_if_freed >= advice.yearly_gain > kept.yearly_gain
    assert "the forecast's quantile" in said(kept)


@pytest.mark.parametrize(("complies", "action"), [(True, "planned"), (False, "flat")])
def test_a_plan_that_falls_short_of_gamma_is_ruled_out(advice, complies, action):
    money = 1e9, 1e9, np.full(12, 1e9 / 12)
    plan = PlannedYear(
        "gen,battery", 4, 4, 4, 6, *money, 0.92, 0.0, False, True, 0.0, complies, 0.8
    )
    planned = replace(advice, plan=plan)
    assert planned.action == action
    assert (planned.gain_if_freed == 1e9) == complies
    assert ("ruled out, because it complies in only 80" in said(planned)) != complies


def test_sizing_gives_the_quantile_of_the_recommendation(advice):
    study = hescore.sizing_study(DAYS, FARM, {"gen_mw": [40]}, COSTS, market="pjm", **AHEAD)
    row = study.table.iloc[0]
    assert (row["quantile"], row["gain"]) == pytest.approx((advice.quantile, advice.yearly_gain))
