"""Money for plants behind a grid connection, and with a load that must get its energy."""

from dataclasses import replace

import numpy as np
import pytest

import hescore
from hescore import Economics, InputError, Plant, Profile, Signal
from hescore.economics.planning.yearly import PlannedYear
from hescore.reports.bid.caveats import bid_caveats
from hescore.reports.bid.sentences import cause_sentence
from hescore.reports.notebook import content_of
from hescore.reports.offer.caveats import offer_caveats
from hescore.reports.recommendation.sentences import outcome_sentence
from hescore.reports.sizing.caveats import sizing_caveats
from hescore.reports.sizing.charts import loading
from hescore.study.sizing_ranges import SizeRanges

FREE = Economics(fuel_cost=0, battery_cost_per_kwh=0, energy_price=50)
SOLAR = Plant(100, 0, 40, 160)
ELECTROLYSER = Plant(0, 10, 0, 0, load_min_mw=2, load_demand_mw=6, load_buffer_mwh=4)
OFF_GRID = replace(ELECTROLYSER, gen_mw=20, import_limit_mw=0)
HALF_CALM = Profile([1.0] * 12 + [0.0] * 12)


def day(values):
    return Signal.from_array(np.resize(values, 1440), step_s=60)


WAVE = day([1.0, -1.0])


def caveats(result, block):
    return [caveat.text for caveat in content_of(result)[block].caveats]


@pytest.mark.parametrize(("bid", "exported"), [(10, 90), (40, 60), (55, 60)])
def test_the_sun_makes_room_for_as_much_of_the_offer_as_the_battery_can_deliver(bid, exported):
    plant = replace(SOLAR, export_limit_mw=100)
    statement = hescore.revenue(WAVE, plant, bid, FREE, regulate="battery")
    alone = hescore.revenue(WAVE, SOLAR, bid, FREE, regulate="battery")
    assert statement.columns["gen_mwh"] == pytest.approx(exported)
    assert statement.yearly("curtailed_mwh") == pytest.approx(8760 * (100 - exported))
    assert statement.yearly("baseline_curtailed_mwh") == 0
    lost = alone.yearly("gain") - statement.yearly("gain")
    assert lost == pytest.approx(50 * statement.yearly("curtailed_mwh"))


def test_without_import_the_generator_runs_at_a_loss_to_feed_the_offer_down():
    plant, costs = replace(SOLAR, import_limit_mw=0), replace(FREE, fuel_cost=80)
    statement = hescore.revenue(WAVE, plant, 30, costs, regulate="battery")
    assert statement.columns["gen_mwh"] == pytest.approx(30)
    assert statement.total("baseline_gen_mwh") == 0


def test_recharging_moves_the_room_that_the_others_must_leave():
    plant, settings = Plant(100, 0, 40, 40, export_limit_mw=100), {"soc": "carry", "recharge": True}
    statement = hescore.revenue(day([0.6, -1.0]), plant, 20, FREE, regulate="battery", **settings)
    moved = statement.columns["sold_mwh"] - statement.columns["bought_mwh"]
    assert moved.max() > 1
    assert statement.columns["gen_mwh"] == pytest.approx(80 - moved)


def test_an_offer_that_is_wider_than_the_connection_is_flagged_and_never_recommended():
    plant, settings = replace(SOLAR, export_limit_mw=30, import_limit_mw=0), {"regulate": "battery"}
    wide = hescore.revenue(WAVE, plant, 25, FREE, **settings)
    assert any("cannot carry it" in text for text in caveats(wide, "profit-answer"))
    costs = replace(FREE, capability_price=200)
    advice = hescore.recommend(WAVE, plant, costs, flat_only=True, market="pjm", **settings)
    assert 14.5 <= advice.bid_mw <= 15


@pytest.mark.parametrize("bias", [-0.1, 0.1])
def test_running_ahead_or_behind_earns_nothing(bias):
    plant, costs = replace(ELECTROLYSER, load_buffer_mwh=100), replace(FREE, load_value=200)
    statement = hescore.revenue(day([bias]), plant, 2, costs, basepoint=-6)
    assert statement.total("load_mwh") == pytest.approx(24 * (6 - 2 * bias))
    assert statement.total("stored_energy") == pytest.approx(-50 * 48 * bias)
    credits = statement.total("capability_credit") + statement.total("performance_credit")
    assert statement.total("gain") == pytest.approx(credits)
    # The buffer is full or empty after three weeks, and stays so for the rest of the year.
    assert statement.yearly("load_mwh") == pytest.approx(8760 * 6 - 1000 * bias)


def test_demand_that_even_the_baseline_cannot_supply_is_reported_first():
    advice = hescore.recommend(WAVE, OFF_GRID, FREE, flat_only=True, gen_profile=HALF_CALM)
    # Each night needs 72 MWh, and a full buffer gives 8. The year's last must end level.
    assert advice.baseline_unserved_mwh == pytest.approx(365 * 64 + 4)
    assert advice.to_dict()["unserved_mwh"] <= advice.baseline_unserved_mwh
    assert "even without regulating" in caveats(advice, "recommendation")[0]


def test_the_battery_may_not_charge_from_what_the_load_needs():
    plant = Plant(12, 10, 5, 5, import_limit_mw=0, load_demand_mw=10)
    statement = hescore.revenue(WAVE, plant, 5, FREE, regulate="battery")
    assert statement.to_dict()["yearly_mwh"]["unserved"] == 0
    assert statement.total("charged_mwh") == pytest.approx(2 * 12)


def test_a_bid_that_starves_the_load_is_flagged_and_never_recommended():
    costs = replace(FREE, capability_price=500)
    plant = replace(OFF_GRID, load_buffer_mwh=40)
    data = {"gen_profile": HALF_CALM, "basepoint": "highest"}
    starving = hescore.revenue(WAVE, plant, 1, costs, **data)
    assert starving.yearly("gain") > 0
    assert starving.yearly("unserved_mwh") > starving.yearly("baseline_unserved_mwh") + 1000
    assert caveats(starving, "profit-answer")[0].startswith("The load goes without")
    assert hescore.recommend(WAVE, plant, costs, flat_only=True, **data).action == "none"


@pytest.mark.parametrize(("unserved_mwh", "action"), [(0.0, "planned"), (5.0, "flat")])
def test_a_plan_that_starves_the_load_is_ruled_out(unserved_mwh, action):
    flat = hescore.recommend(WAVE, ELECTROLYSER, FREE, flat_only=True)
    money = 1e9, 1e9, np.full(12, 1e9 / 12)
    plan = PlannedYear("load", 4, 4, 4, -6, *money, 1.0, 0.0, False, True, unserved_mwh)
    advice = replace(flat, plan=plan)
    assert advice.action == action
    is_said = any("ruled out" in text for text in caveats(advice, "recommendation"))
    assert is_said == (action == "flat")


def test_a_lone_buffered_load_is_led_to_recharging():
    biased = day([0.8, 0.2])
    advice = hescore.recommend(biased, ELECTROLYSER, FREE, flat_only=True)
    lead = content_of(advice)["recommendation"].caveats[0]
    assert lead.changes == {"soc": "carry", "recharge": "true"}
    led = hescore.recommend(biased, ELECTROLYSER, FREE, flat_only=True, soc="carry", recharge=True)
    assert led.yearly_gain == pytest.approx(advice.recharged.gain)
    assert led.yearly_gain > 2 * advice.yearly_gain


def test_the_recommendation_names_the_connection_and_says_what_it_costs():
    plant = replace(SOLAR, export_limit_mw=60, import_limit_mw=10)
    own, free = (
        hescore.recommend(WAVE, each, FREE, flat_only=True, market="pjm") for each in (plant, SOLAR)
    )
    assert own.connection == pytest.approx((8760 * 40 * 50, free.yearly_gain))
    assert free.connection is None
    blocks = content_of(own)
    assert "energy alone would earn $17.5M a year more" in blocks["recommendation-details"].detail
    rows = dict(map(tuple, blocks["assumptions"].cells()))
    assert rows["Grid connection"] == "export up to 60 MW, import up to 10 MW"


def test_sizing_behind_a_connection_agrees_with_the_recommendation():
    plant = Plant(10, 0, 4, 4, export_limit_mw=10)
    study = hescore.sizing_study(WAVE, plant, {"gen_mw": [3, 10]}, FREE, market="pjm")
    gains = study.table.set_index("gen_mw")["gain"]
    for gen_mw, gain in gains.items():
        resized = replace(plant, gen_mw=gen_mw)
        advice = hescore.recommend(WAVE, resized, FREE, flat_only=True, market="pjm")
        assert gain == pytest.approx(advice.yearly_gain)
    assert gains[10] < gains[3]


def test_sizing_skips_impossible_plants_and_ranks_those_that_starve_the_load_last():
    plant = replace(OFF_GRID, import_limit_mw=3, load_buffer_mwh=10)
    costs, wind = replace(FREE, capability_price=0, energy_price=1), Profile([1] * 12 + [0.1] * 12)
    ratings = {"gen_mw": [8, 30], "load_mw": [5, 10]}
    study = hescore.sizing_study(WAVE, plant, ratings, costs, gen_profile=wind)
    assert study.table[["gen_mw", "load_mw"]].values.tolist() == [[30, 10], [8, 10]]
    assert study.table["npv"].is_monotonic_increasing
    assert (study.table["unserved_mwh"] > 0).tolist() == [False, True]
    said = " ".join(caveat.text for caveat in sizing_caveats(study))
    assert "2 impossible plants were left out" in said
    assert "They rank last" in said
    with pytest.raises(InputError, match=r"No plant in these ranges is possible.*rating \(5 MW\)"):
        hescore.sizing_study(WAVE, plant, {"load_mw": [5]}, costs)


def test_sizing_keeps_a_load_that_has_a_demand_unless_asked_to_drop_it():
    assert SizeRanges().ratings(ELECTROLYSER)["load_mw"] == [10, 15]
    study = hescore.sizing_study(WAVE, replace(ELECTROLYSER, gen_mw=8), {"load_mw": [0]}, FREE)
    changes = loading(study, study.table.iloc[0].to_dict(), {})
    assert [changes[key] for key in ("load-min", "load-demand", "load-buffer")] == [None] * 3
    assert any("has no load" in caveat.text for caveat in sizing_caveats(study))


SUN = {"gen_profile": hescore.synthetic_sun()}
NO_IMPORT = replace(SOLAR, export_limit_mw=100, import_limit_mw=0)


def test_a_solar_farm_plans_its_battery_alone_over_fcrs_long_blocks():
    frequency, costs = hescore.synthetic_frequency(days=1), Economics(fuel_cost=0)
    advice = hescore.recommend(frequency, NO_IMPORT, costs, market="fcr", **SUN)
    assert (advice.action, advice.assets) == ("planned", ["battery"])
    whole = hescore.plan_offer(frequency, NO_IMPORT, costs, market="fcr", **SUN).superseded
    assert any("lowest availability in each block" in each.text for each in offer_caveats(whole))


def test_the_most_profitable_size_complies_over_the_year_too(real_signal):
    how = {"market": "pjm", "basepoint": 12.5, **SUN}
    assert hescore.optimal_bid(real_signal, NO_IMPORT, **how).bid_mw == pytest.approx(1.2)
    statement = hescore.revenue(real_signal, NO_IMPORT, 0.9, **how)
    assert "best flat bid" not in content_of(statement)["profit-answer"].sentence


def test_a_bid_says_how_much_wind_a_steady_middle_leaves_unused():
    farm = replace(OFF_GRID, import_limit_mw=None, load_buffer_mwh=24)
    how = {"market": "pjm", "gen_profile": Profile([1.0] * 12 + [0.2] * 12)}

    def said(plant):
        bid = hescore.optimal_bid(WAVE, plant, **how)
        return " ".join(each.text for each in bid_caveats(bid, bid.simulation))

    assert "unused" not in said(farm)
    assert "leaves 83% of the generator's" in said(replace(farm, gen_ramp_mw_per_min=1))


def test_a_fixed_basepoint_that_empties_the_buffer_in_a_calm_is_named():
    farm = replace(OFF_GRID, import_limit_mw=None)
    bid = hescore.optimal_bid(WAVE, farm, gen_profile=Profile([1.0] * 12 + [0.2] * 12))
    assert not bid.bid_mw
    assert cause_sentence(bid).endswith("basepoint to the middle, which follows availability.")


def test_sizing_with_a_profile_says_that_it_plans_no_offer():
    for profile, says in ((SUN, True), ({}, False)):
        study = hescore.sizing_study(WAVE, NO_IMPORT, {"battery_mw": [40]}, market="pjm", **profile)
        assert any("planned day by day" in each.text for each in sizing_caveats(study)) == says


def test_a_flat_bid_that_falls_short_over_the_year_is_given_with_that_share(real_signal):
    costs, how = Economics(fuel_cost=0), {"market": "up-down", "flat_only": True, **SUN}
    advice = hescore.recommend(real_signal, NO_IMPORT, costs, **how)
    assert advice.chosen.compliance == 1
    assert "87% of the offered hours comply" in outcome_sentence(advice)
