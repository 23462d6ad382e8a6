import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest

import hescore
from hescore import Economics, InputError, Plant, Signal
from hescore.economics import finance
from hescore.simulation.settings import BidRule, Operation
from hescore.simulation.simulation import Simulation
from hescore.study import sizing
from hescore.study.sizing import size_plants, thinned
from hescore.study.sizing_ranges import SizeRanges
from hescore.support.cache import ResultCache

RATINGS = {"gen_mw": [0, 2, 4], "load_mw": [0, 2, 4], "battery_mwh": [1, 5]}


@pytest.fixture(scope="module")
def simulation():
    return Simulation(hescore.synthetic_signal(days=2), Plant(), Operation("balancing", "carry"))


@pytest.fixture(scope="module")
def local(simulation):
    return hescore.sizing_study(simulation.signal, Plant(), RATINGS).to_frame()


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

    def npv(bid_mw):
        money = hescore.revenue(simulation.signal, plant, bid_mw, economics, **settings)
        cash = money.yearly() - money.yearly("battery_wear")
        return finance.net_present_value_usd(plant, economics, cash, money.battery_life_years)

    assert row["npv"] == pytest.approx(npv(row["bid_mw"]))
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


def test_an_interrupted_study_resumes(simulation, local, tmp_path, monkeypatch):
    def study(progress=None):
        cached = Simulation(
            simulation.signal, Plant(), simulation.operation, cache=ResultCache(tmp_path)
        )
        return size_plants(cached, BidRule(), RATINGS, Economics(), progress=progress).to_frame()

    def interrupt(done, total):
        if done == 12:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(interrupt)
    appraised, appraise = [], sizing.appraise
    monkeypatch.setattr(sizing, "appraise", lambda *given: appraised.append(1) or appraise(*given))
    pd.testing.assert_frame_equal(study(), local)
    assert len(appraised) == 20 - 12


def test_any_executor_serves(simulation):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        remote = hescore.asymmetry_study(simulation.signal, Plant(), executor=executor)
    assert remote == hescore.asymmetry_study(simulation.signal, Plant())


def test_dask_gives_the_local_results_and_gets_the_signal_once(
    simulation, local, client, hes, tmp_path
):
    def count_arrivals():
        Signal.arrivals = []
        Signal.__setstate__ = lambda self, state: (
            self.arrivals.append(1) or vars(self).update(state)
        )

    client.run(count_arrivals)
    remote = hescore.sizing_study(
        simulation.signal, Plant(), RATINGS, executor=client.get_executor()
    )
    pd.testing.assert_frame_equal(remote.to_frame(), local, check_exact=True)
    assert list(client.run(lambda: len(Signal.arrivals)).values()) == [1, 1]

    path = tmp_path / "pause.csv"
    path.write_text(("1\n" * 90 + "0\n" * 90) * 4)
    arguments = "benchmark", path, "--step", "10", "--bid", "8", "--milp", "2"
    solved = hes.json(*arguments, "--scheduler", client.scheduler.address)["milp"]
    assert [row["offline_score"] for row in solved] == pytest.approx([1, 1])
    assert solved == hes.json(*arguments)["milp"]


def test_dask_gives_the_local_results_when_a_worker_is_stopped_midway(simulation, local, client):
    before = {worker.pid for worker in client.cluster.workers.values()}

    def stop_a_worker(done, total):
        if done == 4:
            psutil.Process(min(before)).kill()

    executor = client.get_executor(pure=False)
    study = size_plants(simulation, BidRule(), RATINGS, Economics(), None, executor, stop_a_worker)
    pd.testing.assert_frame_equal(study.to_frame(), local, check_exact=True)
    assert not psutil.pid_exists(min(before))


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
    windows = thinned(Simulation(signal, Plant()), 10).windows
    assert (len(windows), len(set(windows.starts.day_of_week))) == (24 * 9, 7)
    assert thinned(Simulation(signal, Plant()), 69).every_nth_day == 1


def test_half_a_battery_is_none_and_a_share_is_no_discount_rate():
    ratings = {"battery_mw": [0], "battery_mwh": [1, 5]}
    table = hescore.sizing_study(Signal.from_array([1, -1] * 900), Plant(), ratings).to_frame()
    assert table[["battery_mwh", "capital"]].to_numpy().tolist() == [[0, 3_000_000]]
    with pytest.raises(InputError, match="write 8 for 8%"):
        Economics(discount_percent=0.08)
    with pytest.raises(InputError, match="write 2 for 2%"):
        Economics(upkeep_percent=0.02)
