"""``hes dispatch`` and ``hes benchmark``, with each solver and in each market."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore.dispatch.offline import SolveStatus, solve_offline
from hescore.dispatch.solver_pool import SolverPool
from hescore.reports.notebook import content_of


@pytest.fixture(autouse=True)
def _solve_in_this_process(monkeypatch):
    """A worker process takes seconds to start, and has tests of its own."""

    def solve(pool, problem, time_limit_s=60, waiting=None):
        return solve_offline(problem, time_limit_s)

    monkeypatch.setattr(SolverPool, "solve", solve)


@pytest.fixture
def leaning(tmp_path):
    """Four hours in which a small battery fills."""
    path = tmp_path / "leaning.csv"
    np.savetxt(path, np.random.default_rng(0).normal(-0.3, 0.5, 4 * 30).clip(-1, 1), "%.3f")
    return path, "--step", 120, "--energy", 1


@pytest.fixture
def frequency_file(tmp_path):
    """Eight hours 40 mHz high, which fill a battery."""
    times = pd.date_range("2025-05-01", periods=8 * 360, freq="10s")
    hertz = 50.04 + 0.01 * np.sin(np.arange(len(times)))
    pd.DataFrame({"time": times, "frequency_hz": hertz.round(3)}).to_csv(
        tmp_path / "f.csv", index=False
    )
    return tmp_path / "f.csv", "--market", "fcr", "--gen", 0, "--load", 0


def test_both_solvers_agree_on_the_window_that_gains_most(hes, leaning):
    milp = hes.json("dispatch", *leaning, "--bid", 10, "--window", "gain")
    fast = hes.json("dispatch", *leaning, "--bid", 10, "--window", "gain", "--solver", "fast")
    whole = hes.json("benchmark", *leaning, "--bid", 10, "--solver", "fast")
    assert (milp["offline_method"], fast["offline_method"]) in [("lp", "fast"), ("milp", "fast")]
    assert milp["window"] == fast["window"] == whole["largest_gain_window"]
    assert fast["realtime_score"] + 0.005 < fast["offline_score"] <= milp["offline_score"] + 1e-5
    assert milp["offline_score"] <= fast["offline_score"] + fast["offline_gap"] + 1e-7
    assert whole["realtime_mean_score"] < whole["fast_mean_score"] <= whole["offline_mean_score"]


@pytest.mark.parametrize(
    "settings",
    [
        {"basepoint": -1},
        {"basepoint": 1, "delay": 120},
        {"basepoint": "best"},
        {"soc": "carry", "recharge": True, "notice": 10},
        {"market": "pjm"},
    ],
)
def test_the_options_mean_what_the_arguments_do(hes, leaning, tmp_path, settings):
    options = [f"--{key}" + f"={value}" * (value is not True) for key, value in settings.items()]
    signal, plant = hescore.read_signal(leaning[0], step_s=120), hescore.Plant(battery_mwh=1)
    table = tmp_path / "traces.csv"
    hes("dispatch", *leaning, *options, "--bid=7", "--window=3", "--solver=fast", "--csv", table)
    trace, written = hescore.realtime_dispatch(signal, plant, 7, 3, **settings), pd.read_csv(table)
    assert written["realtime_output_mw"].to_numpy() == pytest.approx(trace.output_mw)
    assert written["basepoint_mw"].to_numpy() == pytest.approx(trace.basepoint_mw)
    bound = hescore.offline_bound(signal, plant, 7, **settings)
    whole = hes.json("benchmark", *leaning, *options, "--bid", 7)
    assert whole["offline_mean_score"] == pytest.approx(bound.offline_mean_score)


def test_up_and_down_default_to_the_best_pair(hes, leaning):
    market = *leaning, "--market", "up-down", "--gen", 8, "--basepoint", 0
    best, window = hes.json("bid", *market), hes.json("dispatch", *market, "--solver", "fast")
    assert window["up_mw"] == best["up_mw"] != window["down_mw"] == best["down_mw"]
    typed = hes.json("dispatch", *market, "--solver", "fast", "--bid", 2, "--down-bid", 20)
    assert typed["realtime_up_score"] == pytest.approx(1)
    assert typed["realtime_down_score"] < 0.75
    assert not typed["realtime_complies"]
    assert "over the cap" in hes("benchmark", *market, "--bid", 2, "--down-bid", 20).err


def test_a_block_of_frequency(hes, frequency_file, tmp_path):
    block = hes.json("dispatch", *frequency_file, "--bid", 4, "--window", 1)
    assert (block["realtime_complies"], block["realtime_score"]) == (True, None)
    assert block["sold_mwh"] == pytest.approx(4 * 0.2 * 4, abs=0.2)
    table = tmp_path / "block.csv"
    output = hes("dispatch", *frequency_file, "--bid", 4, "--no-recharge", "--csv", table)
    assert "the state of charge leaves its working range" in output.out
    assert "score" not in output.out + output.err
    assert pd.read_csv(table)["frequency_hz"].mean() == pytest.approx(50.04, abs=1e-4)
    assert "no offline optimum" in hes("benchmark", *frequency_file, code=2).err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["dispatch", "--solver", "fast", "--gen-ramp", 1], "cannot keep ramp limits"),
        (["benchmark", "--solver", "fast", "--gen-ramp", 1], "cannot keep ramp limits"),
        (["dispatch", "--down-bid", 1], "one bid for both directions"),
        (["dispatch", "--window", "gain"], "Foresight gains in no hour"),
        (["dispatch", "--window", "4"], "from 0 to 3"),
    ],
)
def test_refusals(hes, leaning, arguments, words):
    assert words in hes(*arguments, *leaning, "--bid", 2, code=2).err


def answer_of(result):
    return next(iter(content_of(result).values()))


def said_by(result):
    answer = answer_of(result)
    return {"headline": answer.headline, "caveats": [caveat.text for caveat in answer.caveats]}


@pytest.mark.parametrize("solver", ["highs", "fast"])
@pytest.mark.parametrize("market", ["paper", "pjm", "up-down"])
def test_a_display_gives_the_markets_own_score(hes, leaning, market, solver):
    signal, plant = hescore.read_signal(leaning[0], step_s=120), hescore.Plant(battery_mwh=1)
    options = "--market", market, "--bid", 12, "--solver", solver
    printed = hes.json("dispatch", *leaning, *options, "--window", 2)
    solved = hescore.offline_dispatch(signal, plant, 12, 2, solver=solver, market=market)
    (studied,) = hescore.offline_study(signal, plant, 12, [2], solver=solver, market=market)
    assert said_by(solved).items() <= printed.items()
    assert said_by(studied) == said_by(solved)

    key = "up_score" if market == "up-down" else "score"
    realtime = hescore.realtime_dispatch(signal, plant, 12, 2, market=market)
    for trace, start in ((realtime, "realtime"), (solved.dispatch, "offline")):
        assert f"scores {printed[f'{start}_{key}']:.4f}" in answer_of(trace).headline
    bound = hescore.offline_bound(signal, plant, 12, market=market)
    assert said_by(bound).items() <= hes.json("benchmark", *leaning, *options).items()


def test_a_block_displays_its_verdict(hes, frequency_file):
    signal, plant = hescore.read_signal(frequency_file[0]), hescore.Plant(0, 0)
    block = hescore.realtime_dispatch(signal, plant, 4, market="fcr", recharge=False)
    assert block.score > 0.5
    assert answer_of(block).headline == "This block fails."
    printed = hes.json("dispatch", *frequency_file, "--bid", 4, "--no-recharge")
    assert said_by(block).items() <= printed.items()


def test_a_result_that_has_lost_its_market_names_the_papers_rule(leaning):
    signal, plant = hescore.read_signal(leaning[0], step_s=120), hescore.Plant()
    solved = hescore.offline_dispatch(signal, plant, 12, solver="fast", market="pjm")
    for result in pickle.loads(pickle.dumps([solved, solved.dispatch])):
        assert answer_of(result).headline.endswith(f"{solved.score:.4f} by the paper's rule.")
    bound = pickle.loads(pickle.dumps(hescore.offline_bound(signal, plant, 2)))
    assert answer_of(bound).headline == "At 2 MW, real time is optimal in every period."


def test_a_solver_that_runs_out_of_time_is_offered_more(hes, leaning, monkeypatch):
    def hurried(pool, problem, time_limit_s, waiting):
        assert time_limit_s == 3
        return replace(solve_offline(problem), outcome=SolveStatus.time_limit, gap=2e-4)

    monkeypatch.setattr(SolverPool, "solve", hurried)
    output = hes("dispatch", *leaning, "--bid", 2, "--time-limit", 3)
    assert "up to 0.0002 higher. Allow it more time: --time-limit 15" in output.err


def test_a_readers_note_is_printed_once_and_kept_in_the_json(hes, wave_file):
    output = hes("signal", wave_file, "--json")
    (note,) = json.loads(output.out)["caveats"]
    assert "--step" in note
    assert output.err.count(note) == 1
    signal = hescore.read_signal(wave_file)
    for result in (signal, signal.statistics()):
        assert said_by(result) == {"headline": "2 usable hours.", "caveats": list(signal.notes)}


def test_a_signal_too_short_to_use_can_still_be_drawn():
    signal = hescore.Signal.from_array([1.0, -1.0] * 10)
    assert answer_of(signal).headline == "No period is usable."
    assert signal.plot().axes[0].lines[0].get_ydata().tolist() == [1, -1] * 10
