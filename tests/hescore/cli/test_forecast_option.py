"""``--gen-forecast``, and the file of an offer."""

from contextlib import closing
from dataclasses import replace

import pandas as pd
import pytest

import hescore
from hescore.figures.blocks import Table
from hescore.figures.tabular import to_csv
from hescore.io.library import Library
from hescore.io.signals.sample_file import pjm_monthly_csv
from hescore.study.cases import laid_over
from hescore.study.datasets import DatasetStore
from hescore.study.resources import Resources
from hescore.study.study_file import study_json
from hescore.support.cache import ResultCache
from hescore.support.displayed import source_of
from tests.renderers import short_signal

WIND = {"gen-profile": "synthetic-wind", "gen-forecast": "synthetic-wind"}


@pytest.fixture
def days(tmp_path):
    (path := tmp_path / "days.csv").write_text(pjm_monthly_csv(hescore.synthetic_signal(days=2)))
    return path


def test_every_kind_of_name_gives_the_forecast_that_python_would(hes, days, tmp_path, monkeypatch):
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path))
    (file := tmp_path / "half.csv").write_text("0.5\n" * 24)
    Library().add(stored := hescore.Profile([0.8] * 24), "Stored")
    forecasts = {
        "": None,
        file: hescore.read_profile(file),
        "Stored": stored,
        "previous-day": "previous-day",
        "synthetic-wind": hescore.synthetic_wind(forecast=True),
    }
    options = ["--market", "pjm", "--gen", 30, "--gen-profile", "synthetic-wind", "--quantile", 0.5]
    settings = {"market": "pjm", "gen_profile": hescore.synthetic_wind(), "quantile": 0.5}
    signal, plant, scores = hescore.read_signal(days), hescore.Plant(gen_mw=30), set()
    for name, forecast in forecasts.items():
        said = hes.json("bid", days, *options, "--gen-forecast", name)
        bid = hescore.optimal_bid(signal, plant, gen_forecast=forecast, **settings)
        assert (said["bid_mw"], said["mean_score"]) == (bid.bid_mw, bid.mean_score)
        scores.add((bid.bid_mw, bid.mean_score))
    assert len(scores) == len(forecasts)


def test_a_synthetic_forecast_is_refused_beside_another_profile(hes, days):
    options = "--gen-profile", "synthetic-sun", "--gen-forecast", "synthetic-wind"
    assert "says nothing about “Synthetic sun”" in hes("bid", days, *options, code=2).err


def test_another_profile_does_not_keep_a_studys_synthetic_forecast(hes, days, tmp_path):
    (study := tmp_path / "wind.json").write_text(study_json(WIND))
    (own := tmp_path / "own.csv").write_text("0.5\n" * 24)
    changed = hes.json("bid", days, "--scenario", study, "--gen-profile", own)
    assert changed == hes.json("bid", days, "--gen-profile", own)
    assert laid_over(WIND, {"gen-profile": "synthetic-sun"})["gen-forecast"] == "synthetic-sun"
    simple = WIND | {"gen-forecast": "previous-day"}
    kept = [laid_over(simple, {"gen-profile": name})["gen-forecast"] for name in ("PV", "")]
    assert kept == ["previous-day", ""]


def test_a_kept_bid_names_a_forecast_by_its_present_name():
    datasets = DatasetStore(short_signal("paper"))
    with closing(Resources(datasets, ResultCache())) as resources:
        for name in ("Old", "New"):
            lent = datasets.lend(hescore.Profile([0.5] * 24, name=name))
            scenario = resources.scenario(WIND | {"gen-forecast": lent})
            bid = resources.bid(resources.simulation(scenario), scenario.rule)
            assert bid.simulation.gen_forecast.issued.name == name


def test_a_synthetic_forecast_of_a_real_profile_is_called_synthetic():
    real = replace(short_signal("paper"), name="July", synthetic=False)
    own, forecast = hescore.Profile([0.5] * 24), hescore.synthetic_wind(forecast=True)
    bid = hescore.optimal_bid(real, hescore.Plant(), gen_profile=own, gen_forecast=forecast)
    assert source_of(bid) == ("July; availability: Synthetic wind forecast", True)


def test_an_offer_written_to_a_folder_is_named_for_its_day(hes, days, tmp_path):
    options = "--day", "2021-01-02", "--csv", tmp_path
    said = hes("offer", days, *options).err
    path = tmp_path / "offer-2021-01-02.csv"
    assert len(pd.read_csv(path)) == 24
    assert f"Writing {path}" in said
    with pytest.raises(SystemExit):
        hes("offer", days, "--csv", f"{tmp_path}/missing/")
    signal = days.replace(path)
    assert "would overwrite" in hes("offer", signal, *options, code=2).err


def test_a_table_that_is_handed_in_shows_every_digit_of_its_file():
    table = Table("Offer", pd.DataFrame({"MW": [1250.5, -0.150943]}), formats={"MW": ",.3f"})
    assert table.cells() == [["1,250.500"], ["−0.151"]]
    assert replace(table, file_name="offer").cells() == [["1,250.500"], ["−0.150943"]]
    assert "-0.150943," in to_csv(table, "July")
