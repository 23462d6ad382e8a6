"""Ordinary plants that were once given wrong advice, and what a recommendation says."""

import json
import re
import subprocess
from dataclasses import replace
from shutil import which

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore import Economics, Plant
from hescore.economics.arguments import configured_with_prices
from hescore.economics.flat.bid import NO_BID, Kept
from hescore.economics.flat.search import FlatSearch, groups_to_try
from hescore.economics.planning.solver import HorizonSolver
from hescore.economics.tariffs import tariff
from hescore.model.prices import Prices
from hescore.reports.notebook import content_of
from tests.hescore.economics.test_year import hourly
from tests.renderers import short_signal

FACTORY = Plant(0, 10, 2, 2)
VALUABLE = Economics(load_value=500)


@pytest.fixture(scope="module")
def study_2016(pjm_data):
    return {
        "signal": hescore.read_signal(pjm_data / "regd_2016-03.csv"),
        "prices": hescore.read_prices(pjm_data / "reg_zone_prelim_bill_2016.csv"),
        "energy_prices": hescore.read_energy_prices(pjm_data / "rt_hrl_lmps_2016.csv"),
        "market": "pjm",
    }


@pytest.fixture(scope="module")
def sun(pjm_data):
    return hescore.read_profile(
        pjm_data / "weather/Actual_41.15_-94.85_2006_UPV_38MW_5_Min.csv", scale=38
    )


@pytest.fixture(scope="module")
def days():
    return short_signal("pjm", step_s=20)


@pytest.fixture
def days_file(days, tmp_path):
    np.savetxt(path := tmp_path / "days.csv", days.values, "%.4f")
    return path, "--step", "20", "--market", "pjm"


def said(advice):
    answer = content_of(advice)["recommendation"]
    return " ".join([answer.headline, answer.reason, *(each.text for each in answer.caveats)])


@pytest.mark.parametrize(
    ("fuel", "value", "reachable", "assets"),
    [(55, 120, 527_000, ["battery"]), (25, 60, 436_000, ["gen", "battery"])],
)
def test_a_valuable_load_is_left_running(study_2016, fuel, value, reachable, assets):
    costs = Economics(fuel_cost=fuel, load_value=value)
    advice = hescore.recommend(plant=Plant(), economics=costs, flat_only=True, **study_2016)
    assert (advice.action, advice.assets) == ("flat", assets)
    typed = hescore.revenue(plant=Plant(), bid_mw=5, economics=costs, basepoint=-3, **study_2016)
    assert advice.yearly_gain >= max(reachable, 0.97 * typed.yearly("gain"))


def test_a_solar_farm_keeps_its_sun(study_2016, sun):
    farm = {
        "plant": Plant(100, 0, 40, 160),
        "economics": Economics(fuel_cost=0),
        "gen_profile": sun,
    }
    advice = hescore.recommend(**farm, flat_only=True, **study_2016)
    assert advice.assets == ["battery"]
    assert advice.flat.curtailed_share < 0.005
    # It is $5.0M against a baseline that pays in full for wear which ageing pays for anyway.
    assert advice.yearly_gain == pytest.approx(4.13e6, rel=0.02)
    assert advice.flat.yearly_credits > 5e6


def test_a_solar_owner_is_told_to_add_a_battery(study_2016, sun):
    ranges = {"battery_mw": [5], "battery_mwh": [2.5]}
    owner = {"plant": Plant(30, 0, 0, 0), "economics": Economics(fuel_cost=0), "gen_profile": sun}
    study = hescore.sizing_study(ratings=ranges, owned="gen", **owner, **study_2016)
    best = study.table.iloc[0]
    assert (best["battery_mw"], best["capital"], best["regulate"]) == (5, 2_000_000, "battery")
    assert best["npv"] == pytest.approx(3.5e6, rel=0.1)
    assert "Add a 5 MW / 2.5 MWh battery." in study._repr_html_()


def test_a_german_battery_pays_for_its_cells_once_on_both_sides(pjm_data, real_frequency):
    (path,) = (pjm_data / "europe").glob("Day-ahead_prices_202505*")
    energy = hescore.read_energy_prices(path)
    year = hescore.revenue(
        real_frequency, Plant(0, 0, 10, 20), 8, energy_prices=energy, market="fcr"
    )
    assert year.yearly("capability_credit") == pytest.approx(1_064_000, rel=0.001)
    assert year.yearly("ageing") - year.yearly("battery_wear") == pytest.approx(400_000)
    assert year.yearly("net_energy") == pytest.approx(-37_000, rel=0.03)  # the battery's losses
    assert year.yearly("gain") - year.yearly("net_energy") == pytest.approx(419_000, rel=0.02)


@pytest.mark.parametrize("soc_start", [0.1, 0.5, 0.9])
def test_the_starting_charge_is_no_income(soc_start):
    signal = hescore.Signal.from_array(0.8 * np.sin(np.arange(1440) / 15), step_s=10)
    battery, costs = Plant(0, 0, 5, 20, soc_start=soc_start), Economics(energy_price=100)
    statement = hescore.revenue(signal, battery, 2, costs, market="pjm")
    losses = 2 * 0.8 / np.pi * (1 / 0.95**2 - 1) * 0.95 * 100 * 8760  # of the energy that cycles
    assert statement.yearly("net_energy") == pytest.approx(-losses, rel=0.1)
    assert statement.yearly("gain") == pytest.approx(2 * 30.57 * 8760 - losses, rel=0.01)
    assert -100 < statement.total("net_energy") < 0


def test_fcr_pays_only_what_the_plant_could_deliver():
    frequency, battery = short_signal("fcr", step_s=10), Plant(0, 0, 0.5, 0.5)
    overbid = hescore.revenue(frequency, battery, 10, market="fcr")
    assert 0 < overbid.yearly_credits < 0.4 * 15.19 * 8760  # less, as it is often full or empty
    assert overbid.yearly("gain") < 40_000
    assert "could deliver only" in overbid._repr_html_()
    admitted = hescore.revenue(frequency, Plant(0, 0, 10, 20), 8, market="fcr")
    assert admitted.yearly_credits == pytest.approx(8 * 15.19 * 8760)


def test_a_slow_generator_sits_just_above_its_minimum(days):
    slow = Plant(50, 0, 0, 0, gen_min_mw=20, gen_ramp_mw_per_min=1)
    advice = hescore.recommend(days, slow, market="pjm", flat_only=True)
    assert advice.basepoint_mw == pytest.approx(
        20 + advice.bid_mw, abs=0.3
    )  # fuel costs more than energy
    largest = hescore.optimal_bid(days, slow, market="pjm").bid_mw
    assert 0.9 * largest < advice.bid_mw < 1.1 * largest


def test_the_command_takes_a_plant_that_cannot_hold_the_default_basepoint(hes, wave_file):
    plant = "--gen=50", "--gen-min=20", "--load=0", "--battery=0"
    result = hes.json("recommend", wave_file, *plant, "--flat-only")
    assert (result["action"], result["gain_if_freed"]) == ("flat", None)


def test_a_battery_that_cycling_would_wear_out_uses_less_of_its_depth(days):
    chosen = hescore.recommend(days, Plant(4, 4, 10, 2.5), market="pjm", flat_only=True)
    assert 0.1 < chosen.soc_min < chosen.soc_max < 0.9
    kept = hescore.recommend(days, Plant(4, 4, 10, 2.5, soc_min=0.11), market="pjm", flat_only=True)
    assert (kept.soc_min, kept.soc_max) == (0.11, 0.9)
    assert kept.gain_if_freed > 1.05 * kept.yearly_gain
    assert "You fixed the battery's range of charge. Leaving it open gains" in said(kept)


@pytest.mark.parametrize(
    "fixed", [{"basepoint": -5, "regulate": "load,battery"}, {"regulate": ["load"]}]
)
def test_a_typed_setting_is_kept_and_its_cost_is_said(days, fixed):
    kept = hescore.recommend(days, FACTORY, VALUABLE, market="pjm", **fixed)
    free = hescore.recommend(days, FACTORY, VALUABLE, market="pjm", flat_only=True)
    assert (kept.action, free.assets) == ("none", ["battery"])
    assert kept.gain_if_freed >= free.yearly_gain > 400_000
    assert said(kept).startswith("Nothing gains with the settings that you fixed.")


@pytest.mark.parametrize(
    ("flat_only", "words"), [(False, "Do not regulate."), (True, "No flat bid gains anything.")]
)
def test_do_not_regulate_is_said_only_once_everything_was_tried(days, flat_only, words):
    unpaid = Economics(capability_price=0, performance_price=0)
    advice = hescore.recommend(days, Plant(), unpaid, market="pjm", flat_only=flat_only)
    assert (advice.action, advice.yearly_gain, advice.sensitivities) == ("none", 0, [])
    assert said(advice).startswith(words)


def test_a_plan_wins_where_the_price_pays_only_in_some_hours(days):
    evening = np.tile(np.where(np.arange(24) >= 18, 60.0, 1.0), 2)
    prices = Prices(*hourly("2021-01-01", evening), np.zeros(48), np.ones(48))
    generator = Plant(10, 0, 0, 0), Economics(fuel_cost=55)
    advice = hescore.recommend(days, *generator, prices, market="pjm", ceiling=True)
    assert [row["action"] for row in advice.alternatives] == ["none", "flat", "planned"]
    assert (advice.action, advice.bid_mw, advice.flat) == ("planned", pytest.approx(5 / 4), None)
    assert advice.yearly_gain == pytest.approx(5 * (60 - 20) * 6 * 365, rel=0.05)
    assert advice.ceiling == pytest.approx(advice.yearly_gain)  # every day is like the day before
    assert sum(row["gain"] for row in advice.by_month) == pytest.approx(advice.yearly_gain)
    assert "the plan's gain is cautious" in said(advice)
    assert "no other prices or signal were tried" in said(advice)
    assert content_of(advice)["gain-by-month"].title == "The planned offer's gain by month"


@pytest.mark.parametrize("battery", [(2, 2), (20, 10)])
def test_rounding_a_days_offers_takes_few_solves(study_2016, monkeypatch, battery):
    solves, cost = [], HorizonSolver._cost
    monkeypatch.setattr(HorizonSolver, "_cost", lambda self: solves.append(1) or cost(self))
    plan = hescore.plan_offer(plant=Plant(0, 0, *battery), plan_from="previous-day", **study_2016)
    assert plan.offer.up_mw.mean() > 0.7 * min(battery[0], 1.6 * battery[1])
    assert 7 <= len(solves) < 7 * 20


def test_a_plan_that_loses_to_wrong_prices_leads_to_its_ceiling(study_2016):
    electrolyser = Plant(0, 20, 0, 0, load_ramp_mw_per_min=10)
    advice = hescore.recommend(
        plant=electrolyser, economics=Economics(load_value=45), ceiling=True, **study_2016
    )
    assert advice.action == "none"
    assert advice.plan.gain < 0 < advice.ceiling
    assert "A plan that knew the prices would gain" in said(advice)
    assert "a better forecast" in said(replace(advice, ceiling=None))


def test_price_spikes_do_not_keep_a_battery_out_of_the_plan(pjm_data, sun):
    advice = hescore.recommend(
        hescore.read_signal(pjm_data / "regd_2020-07.csv"),
        Plant(50, 0, 20, 40),
        Economics(fuel_cost=0),
        hescore.read_prices(pjm_data / "ercot_as_prices_2024.csv"),
        hescore.read_energy_prices(pjm_data / "rt_hrl_lmps_2024.csv"),
        market="up-down",
        gen_profile=sun,
    )
    assert "battery" in advice.plan.regulate
    assert advice.plan.gain > 150_000  # the generator alone gains 18,000


def test_a_shallow_battery_moves_the_basepoint_to_where_the_cap_is_widest(real_signal, pjm_data):
    prices = hescore.read_prices(pjm_data / "reg_zone_prelim_bill_2020.csv")
    study = {"signal": real_signal, "plant": Plant(), "prices": prices, "market": "pjm"}
    typed = hescore.revenue(**study, bid_mw=8, basepoint=0, depth=0.2)
    assert typed.compliance(0.75) >= 0.9
    assert hescore.recommend(**study, flat_only=True).yearly_gain >= 0.99 * typed.yearly("gain")


def test_a_battery_of_no_power_does_not_age(days):
    profits = [hescore.revenue(days, Plant(5, 0, 0, mwh), 1, market="pjm") for mwh in (0, 5)]
    assert profits[0].to_dict()["yearly"] == profits[1].to_dict()["yearly"]


def test_an_answer_says_what_it_left_out(days):
    advice = hescore.recommend(days, FACTORY, VALUABLE, market="pjm", flat_only=True)
    assert "No offer was planned" in said(advice)
    life = f"the cells last {advice.flat.battery_life_years:.1f} years"
    assert life in content_of(advice)["recommendation-details"].detail
    absent = hescore.recommend(days, FACTORY, market="pjm", regulate="gen")
    assert "none of the assets that you set" in said(absent)


def test_prices_of_another_year_than_the_signal_need_no_caveat(days):
    prices = Prices(*hourly("2011-01-01", np.full(48, 30.0)), np.zeros(48), np.ones(48))
    advice = hescore.recommend(days, Plant(0, 0, 2, 2), prices=prices, market="pjm", flat_only=True)
    assert any("hour of day" in note for note in advice.flat.notes)
    assert "hour of day" not in said(advice)


def test_each_sensitivity_is_the_flat_bid_replayed_with_that_change(days):
    years = Prices(*hourly("2021-01-01", np.repeat([10.0, 40.0], 8760)), *np.zeros((2, 17520)))
    plant, costs = Plant(3, 0, 5, 2), Economics(fuel_cost=20)
    advice = hescore.recommend(days, plant, costs, years, market="pjm", flat_only=True)
    options = advice.options
    options["bid_mw"] = options.pop("bid")

    def gain(signal=days, prices=years, **changes):
        changed = replace(costs, **changes)
        return hescore.revenue(
            signal, plant, economics=changed, prices=prices, market="pjm", **options
        ).yearly("gain")

    found = {(r["name"], r["factor"] or r["year"]): r["yearly_gain"] for r in advice.sensitivities}
    drifting = hescore.synthetic_signal(28, energy_neutral=False)
    halved, raised = (replace(years, capability=f * years.capability) for f in (0.5, 1.5))
    assert found == pytest.approx(
        {
            ("regulation_prices", 0.5): gain(prices=halved),
            ("regulation_prices", 1.5): gain(prices=raised),
            ("energy_prices", 0.5): gain(energy_price=17.5),
            ("energy_prices", 1.5): gain(energy_price=52.5),
            ("cell_cost", 0.5): gain(battery_cost_per_kwh=150),
            ("cell_cost", 1.5): gain(battery_cost_per_kwh=450),
            ("signal", None): gain(drifting),
            ("price_year", 2021): gain(prices=replace(years, capability=years.capability * 0 + 10)),
            ("price_year", 2022): advice.yearly_gain,
        }
    )


def test_the_drifting_signal_has_the_hourly_energy_of_a_real_one(pjm_data):
    real = hescore.read_signal(
        pjm_data / "caiso_2016.csv", scale=100, timezone="America/Los_Angeles"
    )
    made = hescore.synthetic_signal(28, energy_neutral=False)
    own, wanted = (np.quantile(abs(s.statistics().energy), [0.25, 0.5, 0.75]) for s in (made, real))
    assert own == pytest.approx(wanted, abs=0.04)
    assert made.label == "Synthetic RegD, 28 days, not energy-neutral"


def test_the_default_pjm_price_says_that_it_is_out_of_date(hes, days_file):
    for command in (["revenue"], ["recommend", "--flat-only"], ["compare", "--case", "A:"]):
        assert "predates today's rules" in hes(command[0], *days_file, *command[1:]).err
    assert "predates" not in hes("revenue", *days_file, "--capability-price", "129").err


def test_the_bid_of_a_live_market_leads_to_the_recommendation(hes, days_file, wave_file):
    assert "the most that can be offered" in (told := hes("bid", *days_file).err)
    assert "See the recommendation: hes recommend" in told
    assert "hes recommend" not in hes("bid", wave_file).err


def test_regulate_goes_wherever_a_bid_does(hes, days_file, days):
    part, alone = ("--regulate", "battery, GEN"), ("--load", "0")
    for command, key in (("bid", "bid_mw"), ("offer", "mean_bid_mw"), ("dispatch", "bid_mw")):
        assert (
            hes.json(command, *days_file, *part)[key] == hes.json(command, *days_file, *alone)[key]
        )
    with_load, without = (
        hes.json("revenue", *days_file, "--load-value=90", *x)["yearly"] for x in (part, alone)
    )
    assert with_load["gain"] == pytest.approx(without["gain"])
    assert with_load["profit"] - without["profit"] == pytest.approx(3 * (90 - 35) * 8760)
    assert "The load runs for energy alone" in hes("bid", *days_file, *part).err
    refused = hes("bid", *days_file, "--regulate", "solar", code=2).err
    assert "one or more of gen, load and battery, with commas between them, not “solar”" in refused
    assert "as far as they regulate" in hes("bid", *days_file, *part, "--basepoint=-2", code=2).err


def test_the_summary_is_one_page_that_holds_every_caveat(hes, days_file, tmp_path):
    name = "<b>Süd & $x$"
    pd.Series([1.0] * 24).to_csv(profile := tmp_path / f"{name}.csv", index=False, header=False)
    asked = "recommend", *days_file, "--gen-profile", profile, "--flat-only"
    result = json.loads(hes(*asked, "--json", "--summary", pdf := tmp_path / "s.pdf").out)
    assert len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) == 1
    hes(*asked, "--summary", html := tmp_path / "s.html")
    page = html.read_text(encoding="utf-8")
    assert (page.count("<li>"), page.count("<img")) == (len(result["caveats"]), 1)
    assert ("&lt;b&gt;Süd &amp; $x$" in page, "<b>" in page) == (True, False)
    assert (
        "End its name in .pdf or .html" in hes(*asked, "--summary", tmp_path / "s.doc", code=2).err
    )
    if which("pdftotext"):
        text = subprocess.run(
            ["pdftotext", "-raw", pdf, "-"], capture_output=True, check=True
        ).stdout
        words = "".join(text.decode().split())
        assert all("".join(each.split()) in words for each in (result["headline"], name))


def test_a_recommendation_can_be_cancelled_and_saved(days, tmp_path):
    def cancel(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        hescore.recommend(days, FACTORY, progress=cancel)
    advice = hescore.recommend(days, FACTORY, flat_only=True)
    advice.save_summary(path := tmp_path / "summary.HTML")
    assert "The signal is synthetic" in path.read_text(encoding="utf-8")
    assert advice.to_frame()["action"].tolist() == ["none", "flat"]


def test_free_resets_alone_are_no_reason_to_regulate(days):
    """Around its highest basepoint, a plant sells the energy that each reset hands its battery."""
    unpaid, plant = Economics(capability_price=0, performance_price=0, fuel_cost=34), Plant(3, 0)
    milked = hescore.revenue(days, plant, 3, unpaid, basepoint="highest")
    assert milked.yearly("reset_energy") > milked.yearly("gain") > 0
    assert "The resets hand it energy worth" in milked._repr_html_()
    assert hescore.recommend(days, plant, unpaid, flat_only=True).action == "none"


def test_no_bid_that_seems_to_gain_on_a_sample_hides_a_real_one(days):
    """A sample can be windier than the year, so that 0 MW from the generator seems to gain."""
    simulation, rule, quotes = configured_with_prices(
        days, Plant(10, 0, 5, 5), None, None, None, {"market": "pjm"}
    )
    year = tariff(simulation, *quotes).year
    search = FlatSearch.of(simulation.windows, rule, quotes.economics, Kept(), year)
    _, *others = map(search.guess, groups_to_try(simulation, Kept()))
    lucky = NO_BID._replace(regulate="gen", gain=1e12)
    assert search.best(simulation, [lucky, *others]) == search.best(simulation) is not None
