import numpy as np
import pytest

import hescore
from hescore import Economics, InputError, Plant, Signal
from hescore.economics import finance
from hescore.reports.sizing.charts import loading
from hescore.simulation.simulation import Simulation
from hescore.study import sizing
from hescore.study.sizing import sample_of_days
from hescore.study.sizing_ranges import SizeRanges
from hescore.study.study_file import study_json


def test_each_row_is_that_plants_own_result(simulation, local):
    best = local.iloc[0]
    plant = Plant(*best[list(sizing.RATINGS)])
    settings = {"controller": "balancing", "soc": "carry"}
    assert (
        best["optimal_bid_mw"] == hescore.optimal_bid(simulation.signal, plant, **settings).bid_mw
    )
    statement = hescore.revenue(simulation.signal, plant, best["bid_mw"], **settings)
    assert best["profit"] == pytest.approx(statement.yearly())
    assert local["npv"].is_monotonic_decreasing
    alone = local.query("gen_mw == 0 and load_mw == 0 and battery_mwh == @plant.battery_mwh").iloc[
        0
    ]
    assert best["gain_over_battery"] == pytest.approx(best["profit"] - alone["profit"])
    reset = hescore.sizing_study(
        simulation.signal, Plant(0, 0, 5, plant.battery_mwh), {}, soc="reset", controller="priority"
    )
    assert best["gain_over_reset_battery"] == pytest.approx(
        best["profit"] - reset.to_frame()["profit"][0]
    )


def test_the_bid_has_the_best_net_present_value_where_age_ends_the_cells(simulation):
    plant, settings = Plant(), {"controller": "balancing", "soc": "carry"}
    economics = Economics(capability_price=6, calendar_life_years=10, discount_percent=0)
    row = hescore.sizing_study(simulation.signal, plant, {}, economics).to_frame().iloc[0]

    def npv(bid_mw, **chosen):
        money = hescore.revenue(simulation.signal, plant, bid_mw, economics, **settings, **chosen)
        cash = money.yearly() - money.yearly("battery_wear")
        return finance.net_present_value_usd(plant, economics, cash, money.battery_life_years)

    assert row["npv"] == pytest.approx(
        npv(row["bid_mw"], **row[["regulate", "basepoint", "depth"]])
    )
    assert row["npv"] >= max(map(npv, np.arange(1, row["optimal_bid_mw"], 0.25))) - 1e-6


def test_payback_counts_cells_that_are_replaced_for_their_age(simulation):
    economics = Economics(capability_price=8, calendar_life_years=8)
    study = hescore.sizing_study(simulation.signal, Plant(), {"battery_mwh": 20}, economics)
    row = study.to_frame().iloc[0]
    upkeep = 0.02 * row["capital"]
    assert row["battery_life_years"] == 8
    assert upkeep < row["profit"] < upkeep + row["ageing"] < upkeep + 6e6 / 8
    assert np.isnan(row["payback_years"])


def test_the_frontier_holds_the_plants_that_none_beats(local):
    for row in local.itertuples():
        rivals = local[(local["capital"] <= row.capital) & (local.index != row.Index)]
        assert row.on_frontier == (row.profit > max([0, *rivals["profit"]]))


def test_hes_size_carries_and_balances_unless_told(hes, wave_file):
    ranges = (
        "--gen-range",
        "0:3:3",
        "--load-range",
        "3",
        "--battery-range",
        "5",
        "--energy-range",
        "5",
    )
    result = hes.json("size", wave_file, *ranges)
    assert (result["controller"], result["soc"], len(result["rows"])) == ("balancing", "carry", 2)
    assert hes.json("size", wave_file, *ranges, "--soc", "reset")["soc"] == "reset"
    told = hes("size", wave_file, *ranges, "--gen-min", "1")
    assert all(words in told.out for words in ("--discount-rate", "--soc carry"))
    assert all(words in told.err for words in ("more than it can deliver", "minimum shrinks"))


ONE_PLANT = {"gen-range": "10", "load-range": "0", "battery-range": "5", "energy-range": "5"}


def test_hes_size_takes_its_ranges_and_operation_from_a_study_file(hes, wave_file, tmp_path):
    def size(keys, *options):
        (path := tmp_path / "study.json").write_text(study_json(ONE_PLANT | keys))
        result = hes.json("size", wave_file, "--scenario", path, *options)
        return [row["gen_mw"] for row in result["rows"]], result["controller"], result["soc"]

    assert size({}) == ([10], "balancing", "carry")
    assert size({}, "--gen-range", "2", "--soc", "reset") == ([2], "balancing", "reset")
    assert size({"market": "pjm", "soc": "reset"}) == ([10], "balancing", "carry")
    assert size({"size-with": "sidebar"}) == ([10], "priority", "reset")
    assert size({"size-with": "sidebar"}, "--soc", "carry") == ([10], "priority", "carry")


def test_sizing_keeps_a_minimum_that_the_plant_can_hold(hes, wave_file):
    plant = wave_file, "--market=pjm", "--gen=10", "--load=0", "--gen-min=6"
    result = hes.json("size", *plant, *(f"--{key}={value}" for key, value in ONE_PLANT.items()))
    (row,) = result["rows"]
    assert row["optimal_bid_mw"] == hes.json("bid", *plant)["bid_mw"] == 7
    assert row["gen_min_mw"] == 6
    assert not any("minimum" in caveat for caveat in result["caveats"])


def test_loading_a_plant_moves_a_basepoint_that_it_cannot_hold():
    signal = Signal.from_array([1, -1] * 900)
    study = hescore.sizing_study(signal, Plant(8), {"gen_mw": [2, 8]}, basepoint=6)
    rows = study.table.sort_values("gen_mw").to_dict("records")
    assert [loading(study, row, {}).get("basepoint") for row in rows] == ["2", None]


@pytest.mark.parametrize(
    "typed", ["0:1e9:1", "5:0:1", "0:3:0", "0:nan:1", "1:2", "0:inf:1", "-3:3:3"]
)
def test_a_bad_or_huge_range_is_refused(typed):
    with pytest.raises(InputError, match=r"[Ll]oads"):
        SizeRanges(load_mw=typed).ratings(Plant())


def test_too_many_plants_are_refused_at_once(simulation):
    with pytest.raises(InputError, match="100,000,000 plants"):
        hescore.sizing_study(simulation.signal, Plant(), dict.fromkeys(sizing.RATINGS, range(100)))


def test_thinning_keeps_whole_days_of_every_weekday():
    signal = Signal.from_array([0.5] * 24 * 70, step_s=3600, start="2024-01-01")
    windows = sample_of_days(Simulation(signal, Plant()), 10).windows
    assert (len(windows), len(set(windows.starts.day_of_week))) == (24 * 9, 7)
    assert sample_of_days(Simulation(signal, Plant()), 69).every_nth_day == 1


def test_half_a_battery_is_none_and_a_share_is_no_discount_rate():
    ratings = {"battery_mw": [0], "battery_mwh": [1, 5]}
    table = hescore.sizing_study(Signal.from_array([1, -1] * 900), Plant(), ratings).to_frame()
    assert table[["battery_mwh", "capital"]].to_numpy().tolist() == [[0, 3_000_000]]
    with pytest.raises(InputError, match="write 8 for 8%"):
        Economics(discount_percent=0.08)
    with pytest.raises(InputError, match="write 2 for 2%"):
        Economics(upkeep_percent=0.02)
