"""What a sizing study says of its winner."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore import Economics, Plant, Signal
from hescore.economics import finance
from hescore.reports.sizing.caveats import sizing_caveats
from hescore.study.sizing_ranges import SizeRanges
from hescore.study.sizing_rows import Appraiser
from tests.hescore.io.prices.test_other_markets import results

BATTERY = "--battery-range=5", "--energy-range=5"


@pytest.fixture(scope="module")
def day():
    return Signal.from_array(hescore.synthetic_signal(days=1).values[::5], step_s=10)


def said(study):
    return " ".join(caveat.text for caveat in sizing_caveats(study))


def test_a_sample_of_days_comes_within_7_percent_of_all(pjm_data, monkeypatch):
    year = Signal.from_array(hescore.synthetic_signal().values[::5], step_s=10, start="2016-01-01")
    prices = hescore.read_prices(pjm_data / "reg_zone_prelim_bill_2016.csv")
    best = hescore.sizing_study(year, Plant(), {}, prices=prices, sample_days=28).table.iloc[0]
    assert not best["sampled"]
    monkeypatch.setattr(
        Appraiser, "rows_on_all_days", lambda self, plants: {p: {"sampled": False} for p in plants}
    )
    for days in (7, 21, 28, 31):  # as a plant is appraised that is not among the best
        row = hescore.sizing_study(year, Plant(), {}, prices=prices, sample_days=days).table.iloc[0]
        assert row["npv"] != best["npv"] == pytest.approx(row["npv"], rel=0.07)


def test_the_command_and_python_agree_on_a_sample(hes, tmp_path):
    np.savetxt(path := tmp_path / "days.csv", hescore.synthetic_signal(days=6).values[::30], "%.4f")
    signal, ratings = hescore.read_signal(path, step_s=60), {"gen_mw": range(6)}
    sampled = hescore.sizing_study(signal, Plant(), ratings, sample_days=2).to_frame()
    options = "--step=60", "--gen-range=0:5:1", "--load-range=3", *BATTERY, "--sample-days=2"
    rows = pd.DataFrame(hes.json("size", path, *options)["rows"])
    assert rows["npv"].tolist() == pytest.approx(sampled["npv"].tolist())
    whole = hescore.sizing_study(signal, Plant(), ratings).to_frame()
    assert (sampled["npv"][0], sampled["sampled"].sum()) == (whole["npv"][0], 2)


def test_the_break_even_price_and_the_part_that_regulation_brings(day):
    def best(economics):
        return hescore.sizing_study(day, Plant(), {}, economics, market="pjm").table.iloc[0]

    economics = Economics(capability_price=30, performance_price=0, load_value=40)
    row, unpaid = best(economics), best(replace(economics, capability_price=0))
    assert row["bid_mw"] == 8  # what PJM admits
    economics = replace(economics, capability_price=row["break_even_price"])
    chosen = row[["regulate", "basepoint", "depth"]]
    even = hescore.revenue(day, Plant(), 8, economics, market="pjm", **chosen)
    cash, life = even.yearly() - even.yearly("battery_wear"), even.battery_life_years
    assert finance.net_present_value_usd(Plant(), economics, cash, life) == pytest.approx(0, abs=1)
    assert (unpaid["bid_mw"], unpaid["profit"]) == (0, pytest.approx(3 * 5 * 8760))
    assert row["regulation_npv"] == pytest.approx(row["npv"] - unpaid["npv"])


def test_a_winner_in_the_corner_is_told_as_one(day):
    ratings, dear = {"battery_mw": [5, 12], "gen_mw": [3, 90]}, Economics(gen_cost_per_kw=5000)
    study = hescore.sizing_study(day, Plant(), ratings, dear)
    assert study.edges == {"gen_mw": False, "battery_mw": True}
    expected = (
        "with the largest battery power, and the smallest generator tried",
        "of the market, as PJM buys about 750 MW",
        "more than it can deliver",
        "bought anew every",
        "capital costs are placeholders",
    )
    assert [words for words in expected if words not in said(study)] == []
    inner = hescore.sizing_study(day, Plant(), {"battery_mwh": [0.1, 5, 200]}, market="pjm")
    assert (inner.table["battery_mwh"][0], inner.edges) == (5, {})
    assert not any(words in said(inner) for words in ("edge", "deliver", "of the market"))


def test_fcr_is_sized_in_euros_on_a_year_of_blocks(hes, tmp_path):
    days = pd.date_range("2025-01-01", "2025-12-31")
    year = results(days[0]).loc[np.tile(range(6), len(days))]
    year["DATE_FROM"] = year["DATE_TO"] = days.repeat(6)
    year.to_excel(prices := tmp_path / "fcr.xlsx", sheet_name="001", index=False)
    times = pd.date_range("2025-05-01", periods=8640, freq="10s")
    hertz = (50 + 0.02 * np.sin(np.arange(8640) / 20)).round(4)
    pd.DataFrame({"time": times, "frequency_hz": hertz}).to_csv(tmp_path / "f.csv", index=False)
    battery = "--gen-range=0", "--load-range=0", *BATTERY
    arguments = "size", tmp_path / "f.csv", "--market", "fcr", "--prices", prices, *battery
    result = hes.json(*arguments)
    (row,) = result["rows"]
    assert (result["currency"], row["bid_mw"]) == ("EUR", 4)
    assert row["gain"] == pytest.approx(4 * 140 * 365, rel=0.05)
    signal, blocks = hescore.read_signal(tmp_path / "f.csv"), hescore.read_prices(prices)
    statement = hescore.revenue(signal, Plant(0, 0), 4, prices=blocks, market="fcr")
    assert statement.yearly("capability_credit") == pytest.approx(4 * 140 * 365)
    assert row["profit"] == pytest.approx(statement.yearly())
    told = hes(*arguments)
    assert "€" in told.out
    assert not any(word in told.out + told.err for word in ("$", "PJM", "score"))


@pytest.mark.parametrize(
    "plant", [Plant(), Plant(10), Plant(30, 0, 0, 0), Plant(0.123456789, 7, 2, 9)]
)
def test_the_default_ranges_include_the_plant(plant):
    ratings = SizeRanges().ratings(plant)
    assert all(
        getattr(plant, name) in values
        for name, values in ratings.items()
        if plant.battery_mw or name != "battery_mwh"
    )
    assert SizeRanges(owned="gen").ratings(plant)["gen_mw"] == [plant.gen_mw]
    assert SizeRanges(owned="gen").ratings(replace(plant, load_mw=0))["load_mw"] == [0]


def test_an_addition_is_judged_by_what_it_adds(day):
    """The array earns $3M a year, which must not seem to pay for a battery that adds nothing."""
    costs, ratings = (
        Economics(fuel_cost=0, capability_price=0, performance_price=0),
        {"battery_mw": [2], "battery_mwh": [2.5]},
    )
    study = hescore.sizing_study(day, Plant(10, 0, 0, 0), ratings, costs, owned="gen", market="pjm")
    nothing, battery = study.table.to_dict("records")
    assert (nothing["battery_mw"], nothing["capital"], nothing["npv"]) == (0, 0, 0)
    assert (battery["capital"], battery["added_profit"]) == (1_250_000, pytest.approx(-50_000))
    assert battery["npv"] < -1_250_000
    assert np.isnan(battery["payback_years"])
    assert "Add nothing." in study._repr_html_()

    free = replace(costs, gen_cost_per_kw=0)
    unmarked = hescore.sizing_study(day, Plant(10, 0, 0, 0), ratings, free, market="pjm")
    assert "existing income shortens the payback" in said(unmarked)


def test_an_owned_asset_cannot_shrink(hes, wave_file):
    refused = hes("size", wave_file, "--owned", "battery,gen", "--gen-range", "0,3", code=2)
    assert "Generator: you own 3 already, so the range cannot include 0" in refused.err
