"""Small made-up files in the layouts that traders download, each with its right result."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore.io.kinds import recognise
from hescore.io.library import Library

CASES = Path(__file__).parent / "trader_cases"


def case(name):
    (path,) = [path for path in CASES.iterdir() if path.name.partition(".")[0] == name]
    return path


def utc_s(time):
    return pd.Timestamp(time, tz="UTC").timestamp()


def mean_of_hour(prices, first):
    inside = (prices.start_s >= utc_s(first)) & (prices.start_s < utc_s(first) + 3600)
    assert prices.length_s[inside].sum() == 3600
    return np.average(prices.per_mwh[inside], weights=prices.length_s[inside])


@pytest.fixture(autouse=True)
def _own_library(tmp_path, monkeypatch):
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path))


@pytest.mark.parametrize(
    ("name", "node", "count", "length_s", "first", "mean", "currency"),
    [
        ("delivery_hour_one_day", None, 96, 900, "2024-07-15 05:00", 63.08, "USD"),
        ("delivery_hour_four_days", None, 384, 900, "2024-07-15 05:00", 63.08, "USD"),
        ("hour_range_one_day", "ZA", 24, 3600, "2024-07-14 22:00", 61.58, "EUR"),
        ("hour_range_four_days", "ZA", 96, 3600, "2024-07-14 22:00", 61.58, "EUR"),
        ("row_a_day_3a_3b", None, 97, 3600, "2024-10-24 22:00", 61.48, "EUR"),
        ("row_a_day_quarters", None, 388, 900, "2024-10-24 22:00", 62.98, "EUR"),
        ("pipe_in_a_cell", None, 48, 3600, "2025-01-13 23:00", 61.58, "EUR"),
        ("interval_end_two_nodes", "ZONE_A", 288, 300, "2024-07-15 04:00", 61.58, "USD"),
        ("file_a_day", None, 96, 3600, "2024-07-11 04:00", 61.58, "USD"),
        ("prices", None, 24, 3600, "2025-10-19 22:00", 61.58, "EUR"),
    ],
)
def test_the_intervals_and_their_mean(hes, name, node, count, length_s, first, mean, currency):
    prices = hescore.read_energy_prices(case(name), node=node)
    assert prices.start_s.tolist() == (utc_s(first) + length_s * np.arange(count)).tolist()
    assert (set(prices.length_s), prices.currency) == ({length_s}, currency)
    options = ["--kind", "energy-prices", *(["--node", node] if node else [])]
    described = hes.json("prices", case(name), *options)
    assert described["mean_energy_price"] == pytest.approx(mean, abs=0.005)


def test_the_repeated_hour_has_its_own_price():
    prices = hescore.read_energy_prices(case("row_a_day_3a_3b"))
    assert [mean_of_hour(prices, f"2024-10-27 0{hour}:00") for hour in range(3)] == [42, 52, 43]


def test_times_end_their_intervals_beside_another_node():
    prices = hescore.read_energy_prices(case("interval_end_two_nodes"), node="ZONE_A")
    assert mean_of_hour(prices, "2024-07-15 22:00") == 300


def test_extra_dispatch_runs_count_for_as_long_as_they_last(hes):
    prices = hescore.read_energy_prices(case("extra_dispatch_runs"))
    assert (prices.start_s[0], prices.length_s.sum()) == (utc_s("2024-07-15 04:00"), 86_400)
    assert prices.mean_price == pytest.approx(65.91, abs=0.005)
    assert mean_of_hour(prices, "2024-07-15 22:00") == pytest.approx(403.89, abs=0.005)
    assert not any("missing" in note for note in prices.notes)
    described = hes("prices", case("extra_dispatch_runs"), "--kind", "energy-prices")
    assert "mostly 5 min, and uneven" in described.out


def test_radiation_is_the_mean_of_the_hour_before():
    path = case("radiation_of_hour_before")
    profile = hescore.read_profile(path, column="shortwave_radiation", scale=900)
    day = profile.on_clock("UTC", 2024)["2024-07-15"].round(2)
    assert (len(day), day.iloc[3], day.iloc[4]) == (24, 0, 0.10)
    assert day.index[day == day.max()].hour.tolist() == [11, 12]


def under_fcr(name):
    return (
        "revenue",
        case("frequency"),
        "--market",
        "fcr",
        "--bid",
        3,
        "--energy-prices",
        case(name),
    )


@pytest.mark.parametrize(("name", "currency"), [("forint", "HUF"), ("ore_per_kwh", "crowns")])
def test_another_currency_is_not_counted_as_euros(hes, name, currency):
    assert f"is in {currency}, but this market pays in EUR" in hes(*under_fcr(name), code=2).err


def test_cents_are_on_berlins_clock(hes):
    total = hes.json(*under_fcr("cents_per_kwh"))["total"]
    assert total["baseline_profit"] == pytest.approx(1461.5, abs=0.05)
    assert total["profit"] - total["baseline_profit"] == pytest.approx(-1284.9, abs=0.05)


def test_a_lone_battery_gains_no_energy_from_its_starting_charge(hes):
    plant = "--gen", 0, "--load", 0, "--energy", 20, "--soc-start", 0.9
    options = "--market", "pjm", "--bid", 2, "--energy-price", 100
    yearly = hes.json("revenue", case("signal"), *plant, *options)["yearly"]
    assert yearly["net_energy"] == pytest.approx(-35_000, rel=0.03)
    assert yearly["gain"] == pytest.approx(500_000, rel=0.01)


def test_a_day_of_zeros_is_warned_of(hes):
    options = "--market", "pjm", "--energy-prices", case("zeros_for_tomorrow")
    assert "exactly 0" in hes("offer", case("signal"), *options, "--day", "2024-07-16").err


@pytest.mark.parametrize(
    ("name", "options", "first"),
    [
        (
            "long_column_name",
            ["--column", "Hydro Run-of-river and poundage - Actual"],
            "2024-07-14 22:00",
        ),
        ("area_column_with_prefix", ["--column", "MW", "--node", "AREA_A"], "2025-01-14"),
    ],
)
def test_a_name_that_is_offered_can_be_typed(hes, name, options, first):
    hes("import", case(name), "--kind", "profile", "--scale", 1000, "--name", "it", *options)
    profile = Library().open("it", hescore.Profile)
    assert (len(profile.values), profile.start.timestamp()) == (24, utc_s(first))
    assert profile.values.mean() == pytest.approx(0.51, abs=0.005)


def test_xml_is_refused_by_name(hes):
    refusal = hes("import", case("green_button"), "--kind", "profile", code=2).err
    assert "XML" in refusal
    assert "CSV" in refusal


@pytest.mark.parametrize(
    "name", ["hour_range_one_day", "hour_range_four_days", "row_a_day_3a_3b", "row_a_day_quarters"]
)
def test_a_title_shows_that_a_table_holds_prices(name):
    assert recognise([case(name)]) == "energy-prices"


@pytest.mark.parametrize("node", ["", "Roof"])
def test_radiation_covers_its_last_hour_beside_a_column_of_places(save, node):
    times = pd.date_range("2024-07-15", periods=48, freq="h", tz="UTC", name="time")
    table = pd.DataFrame({"location": "Roof", "shortwave_radiation": 2.0 * times.hour + 1}, times)
    path = save(pd.concat([table[:20], table]), "weather.csv")  # two downloads that overlap
    profile = hescore.read_profile(path, scale=100, node=node)
    assert profile.on_clock("UTC", 2024)["2024-07-16 22:00":"2024-07-16 23:00"].tolist() == [
        0.47,
        0.01,
    ]
