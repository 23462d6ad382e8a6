"""Profiles and prices that a command is given by their paths."""

import numpy as np
import pandas as pd
import pytest

HOURS = pd.date_range("2024-07-16", periods=24, freq="h", name="time")


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path / "library"))
    times = pd.date_range("2024-07-16 08:00", periods=1440, freq="10s", name="time")
    wave = np.sin(np.arange(1440) / 9)
    pd.DataFrame({"RegD": wave}, times).to_csv("signal.csv")
    pd.DataFrame({"Hz": 50 + wave / 50}, times).to_csv("frequency.csv")
    pd.DataFrame({"East (MW)": 19.0, "West roof (MW)": 3.8}, HOURS).to_csv("my pv.csv")
    pd.DataFrame({"price": np.arange(24.0) ** 2}, HOURS).to_csv("spot.csv")


def bid(profile, *options):
    return "bid", "signal.csv", "--gen", 38, "--gen-profile", profile, *options


@pytest.mark.parametrize("column", ["West roof (MW)", "'west roof'", "3"])
def test_options_after_the_path_read_it_as_an_import_does(hes, column):
    hes("import", "my pv.csv", "--column", 3, "--scale", 38, "--name", "West")
    typed = hes.json(*bid(f"my pv.csv --column {column} --scale=38"))["bid_mw"]
    assert typed == hes.json(*bid("West"))["bid_mw"]
    assert typed < hes.json(*bid("my pv.csv --column East --scale 38"))["bid_mw"]


def test_a_refusal_shows_where_its_option_goes(hes):
    assert '"my pv.csv --column …"' in hes(*bid("my pv.csv"), code=2).err
    assert '"my pv.csv --column 3 --scale …"' in hes(*bid("my pv.csv --column 3"), code=2).err
    without_file = hes("bid", "--gen-profile", "my pv.csv", "--scale", 38, code=2)
    assert '"my pv.csv --scale …"' in without_file.err
    assert "--step cannot be used" in hes(*bid("my pv.csv --step 2"), code=2).err


def test_a_file_with_options_is_never_overwritten(hes):
    options = "--energy-prices", "spot.csv --currency USD", "--csv", "spot.csv"
    assert "overwrite" in hes("offer", "signal.csv", *options, code=2).err


def test_only_what_was_assumed_is_printed(hes):
    def notes(options):
        lines = hes(*bid(f"quarters.csv{options}")).err.splitlines()
        return [line for line in lines if "quarters" in line]

    quarters = pd.date_range("2024-07-16", periods=96, freq="15min", name="time")
    pd.DataFrame({"pv": np.linspace(-0.01, 1, 96)}, quarters).to_csv("quarters.csv")
    clock, hint = notes("")
    assert "since the file names no zone" in clock
    assert "in quotes" in hint
    assert notes(" --timezone America/New_York") == []
    assert "averaged" in hes("import", "quarters.csv").err


@pytest.mark.parametrize(
    ("study", "zone"),
    [
        (["frequency.csv", "--market", "fcr"], "Europe/Berlin"),
        (["signal.csv", "--market", "pjm"], "America/New_York"),
        (["signal.csv", "--market", "up-down", "--timezone", "America/Denver"], "America/Denver"),
    ],
)
def test_prices_that_name_no_zone_are_on_the_studys_clock(hes, study, zone):
    def total(prices):
        return hes.json("revenue", *study, "--bid", 1, "--energy-prices", prices)["total"]

    assert total("spot.csv") == total(f"spot.csv --timezone {zone}")
    assert total("spot.csv") != total("spot.csv --timezone UTC")


@pytest.mark.parametrize("command", [["revenue", "--bid", 1], ["offer"], ["recommend"]])
def test_stored_prices_on_an_assumed_clock_are_warned_of_in_another(hes, command):
    def said(*options):
        hes("import", "spot.csv", "--name", len(options), *options)
        study = "frequency.csv", "--market", "fcr", "--energy-prices", len(options)
        return hes(*command, *study).err

    assert "was read in America/New_York, but it is used in Europe/Berlin" in said()
    assert "was read in" not in said("--timezone", "Europe/Berlin")


def test_quotes_and_the_home_folder_are_understood_without_a_shell(hes, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    plain = hes.json(*bid("my pv.csv --column 3 --scale 38"))["bid_mw"]
    assert hes.json(*bid('"~/my pv.csv --column 3 --scale 38"'))["bid_mw"] == plain
