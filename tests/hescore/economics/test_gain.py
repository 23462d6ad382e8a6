"""The gain over not regulating, and what is said beside it."""

import numpy as np
import pytest

import hescore
from hescore import Economics, Plant, Profile

SUN = np.sin((np.arange(24) - 5.5) / 12 * np.pi).clip(0)
CARRIED = "--soc", "carry", "--controller", "balancing"
PAIR = "--market=up-down", "--bid=3", "--down-bid=2"


def test_a_valuable_load_is_better_left_running(hes, pjm_data):
    arguments = "revenue", pjm_data / "regd_2020-07.csv", *CARRIED, "--load-value", "200"
    result = hes.json(*arguments)
    assert result["yearly"]["baseline_profit"] == pytest.approx(3 * (200 - 35) * 8760)
    assert result["yearly"]["profit"] == pytest.approx(4.20e6, rel=0.002)
    assert result["yearly"]["gain"] == pytest.approx(result["yearly"]["profit"] - 4_236_200)
    assert result["most_profitable"] is None
    assert result["best_flat"]["assets"] == ["gen", "battery"]
    told = hes(*arguments).out
    assert told.startswith("A flat bid of 12.09 MW loses $32k a year.")
    assert "Do not regulate" not in told


def test_curtailed_sunshine_is_a_line(hes, pjm_data, tmp_path):
    np.savetxt(path := tmp_path / "pv.csv", SUN)
    solar = "--gen", "10", "--gen-profile", path, "--fuel-cost", "0"
    arguments = "revenue", pjm_data / "regd_2020-07.csv", *CARRIED, *solar
    result = hes.json(*arguments)
    energy = result["yearly_mwh"]
    assert energy["curtailed"] + energy["gen"] == pytest.approx(10 * SUN.sum() * 365)
    assert result["curtailed_share"] == pytest.approx(0.77, abs=0.01)
    assert energy["baseline_curtailed"] == 0
    assert all(words in hes(*arguments).out for words in ("curtails", "Curtailed (MWh)"))


def test_no_curtailment_is_claimed_of_fuel_that_was_not_burnt():
    signal = hescore.Signal.from_array([1.0, -1.0] * 900)
    assert hescore.revenue(signal, Plant(), 2).curtailed_share is None
    free = hescore.revenue(signal, Plant(), 2, Economics(), gen_profile=Profile([1] * 24))
    assert free.total("curtailed_mwh") == pytest.approx(3 - 1)


@pytest.mark.parametrize(
    ("market", "lines"),
    [
        ("paper", {"performance_credit", "forfeits", "pjm_revenue", "paper_revenue"}),
        ("pjm", {"performance_credit", "forfeits", "pjm_revenue"}),
        ("up-down", set()),
    ],
)
def test_the_json_has_the_lines_that_apply(hes, wave_file, market, lines):
    result = hes.json("revenue", wave_file, "--market", market, "--load-value", "50")
    common = {"capability_credit", "fuel", "net_energy", "load_value", "battery_wear", "profit"}
    assert (result["currency"], result["market"]) == ("USD", market)
    for span, hours in (("total", 2), ("yearly", 8760)):
        amounts = result[span]
        assert amounts.keys() == common | lines | {
            "baseline_profit",
            "gain",
            "ageing",
            "baseline_ageing",
        }
        assert amounts["baseline_profit"] == pytest.approx(3 * (50 - 35) * hours)
        assert amounts["baseline_ageing"] == pytest.approx(1_500_000 / 15 * hours / 8760)
        own, baseline = (amounts[f"{x}profit"] - amounts[f"{x}ageing"] for x in ("", "baseline_"))
        assert amounts["gain"] == pytest.approx(own - baseline)
        assert all(result[f"{span}_usd"][key] == amounts[key] for key in common | lines)


def test_typed_prices_reach_a_typed_pair(hes, wave_file):
    pair = "revenue", wave_file, *PAIR
    result = hes.json(*pair, "--up-price", "10", "--down-price", "1")
    assert (result["up_mw"], result["down_mw"]) == (3, 2)
    assert result["total"]["capability_credit"] == pytest.approx(2 * (3 * 10 + 2 * 1))
    assert hes.json(*pair)["total"]["capability_credit"] == pytest.approx(2 * 5 * 29.9 / 2)
    assert "one bid for both" in hes("revenue", wave_file, "--down-bid", "2", code=2).err


def test_ercots_prices_make_the_year_of_each_direction(hes, pjm_data, wave_file):
    path = pjm_data / "ercot_as_prices_2024.csv"
    prices, pair = hescore.read_prices(path), PAIR
    np.savetxt(wave_file, [1, 0.5, -0.5, -1] * 360)
    result = hes.json("revenue", wave_file, "--step", "60", *pair, "--prices", path)
    hourly = 3 * prices.up.mean() + 2 * prices.down.mean()
    assert result["yearly"]["capability_credit"] == pytest.approx(8760 * hourly, rel=0.002)


def test_a_headline_says_which_figures_are_placeholders(hes, wave_file):
    battery = "revenue", wave_file, "--gen", "0", "--load", "0"
    assert "regulation price, energy price and cost of cells are placeholders" in hes(*battery).out
    own = ["--capability-price", "20", "--energy-price", "50", "--battery-cost", "200"]
    told = hes(*battery, *own)
    assert "placeholder" not in told.out + told.err


def test_a_headline_says_when_the_bid_is_too_small_or_too_large(hes, wave_file):
    site = ["--gen", "0", "--load", "0", "--battery", "0.05", "--energy", "0.05"]
    small = hes("revenue", wave_file, *site)
    assert "under PJM's smallest offer, 0.1 MW" in small.err
    assert small.out.startswith("Only in a pool")
    large = hes.json("revenue", wave_file, "--battery", "75", "--energy", "75", "--bid", "75")
    assert any("75 MW is 10% of the market" in words for words in large["caveats"])
    usual = hes("revenue", wave_file).err
    assert not any(words in usual for words in ("smallest offer", "of the market"))
