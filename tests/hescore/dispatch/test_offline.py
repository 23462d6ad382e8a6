"""The offline optimum: known answers, Theorem 1, each constraint, and the command."""

import itertools
import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

from hescore import InputError, Plant, Signal
from hescore.dispatch.milp import Attempt, OfflineModel
from hescore.dispatch.offline import (
    OPTIMAL_GAP,
    SolveError,
    SolveStatus,
    offline_dispatch,
    solve_offline,
)
from hescore.dispatch.realtime import follow
from hescore.simulation.simulation import Simulation
from tests import strategies
from tests.dispatching import problem_for, window_problem

# A battery alone, full, that loses half of what passes through it in each direction.
LOSSY = Plant(0, 0, 1, 1, charge_efficiency=0.5, discharge_efficiency=0.5, soc_start=0.9)
FILLING = -0.6 + 0.4 * np.sin(np.arange(30))


def problem_of(target_mw, plant, step_s=900):
    return problem_for(plant, step_s, target_mw)


def filling_problem(scale=1.0):
    plant = Plant(3 * scale, 3 * scale, 5 * scale, 1 * scale)
    return problem_of(12 * scale * FILLING, plant, 120)


@pytest.fixture(scope="module")
def filling_optimum():
    return solve_offline(filling_problem()).score


def assert_feasible(trace):
    """The SoC follows from the net battery power, so no step hides a charge and a discharge."""
    plant, battery = trace.plant, trace.battery_mw
    assert plant.gen_min_mw <= trace.gen_mw.min() <= trace.gen_mw.max() <= plant.gen_mw
    assert 0 <= trace.load_mw.min() <= trace.load_mw.max() <= plant.load_mw
    assert np.abs(battery).max() <= plant.usable_battery_mw
    assert plant.soc_min <= trace.soc.min() <= trace.soc.max() <= plant.soc_max
    assert trace.soc[0] == plant.soc_start
    drawn = battery * np.where(battery > 0, 1 / plant.discharge_efficiency, plant.charge_efficiency)
    stored_mwh = np.diff(trace.soc) * plant.battery_mwh
    assert np.abs(stored_mwh + drawn * trace.step_s / 3600).max() <= 1e-9


def best_of_all_modes(problem):
    """The paper's problem by brute force: one LP for each choice of charging steps."""
    plant, target = problem.plant, problem.target_mw
    steps = len(target)
    one, none = np.eye(steps), np.zeros((steps, steps))
    room, held = plant.soc_max - problem.soc_start, problem.soc_start - plant.soc_min
    errors = []
    for charging in itertools.product([True, False], repeat=steps):
        loss = np.where(charging, plant.charge_efficiency, 1 / plant.discharge_efficiency)
        drawn_mwh = np.hstack([none, np.tri(steps) * loss * problem.step_s / 3600, none, none])
        solution = linprog(
            np.repeat([0, 0, 1, 1], steps),  # generator minus load, battery, over, under
            A_ub=np.vstack([drawn_mwh, -drawn_mwh]),
            b_ub=np.repeat([held, room], steps) * plant.battery_mwh,
            A_eq=np.hstack([one, one, -one, one]),
            b_eq=target,
            bounds=[(plant.gen_min_mw - plant.load_mw, plant.gen_mw)] * steps
            + [(-plant.battery_mw, 0) if c else (0, plant.battery_mw) for c in charging]
            + [(0, None)] * 2 * steps,
        )
        errors.append(solution.fun)
    return 1 - min(errors) / np.abs(target).sum()


def relaxed_score(problem, without=()):
    model = OfflineModel(problem)
    for name in without:
        model.model.component(name).deactivate()
    return 1 - model.least_error(math.inf).error


@pytest.mark.parametrize(
    ("window", "realtime", "offline", "method"),
    [
        (0, 0.827017, 0.827017, "lp"),
        (14, 0.680310, 0.70199, "milp"),
        (26, 0.647480, 0.762595, "lp"),
    ],
)
def test_real_windows(real_signal, window, realtime, offline, method):
    problem = window_problem(Simulation(real_signal, Plant()), 12.21, window)
    result = solve_offline(problem, 300)
    assert follow(problem).score == pytest.approx(realtime, abs=1e-6)
    assert result.score == pytest.approx(offline, abs=1e-6 if method == "lp" else OPTIMAL_GAP)
    assert (result.outcome, result.method) == (SolveStatus.optimal, method)
    assert result.gap <= OPTIMAL_GAP
    assert_feasible(result.dispatch)


def test_the_plain_relaxation_overrates_a_real_window(real_signal):
    problem = window_problem(Simulation(real_signal, Plant()), 12.21, 14)
    plain = relaxed_score(problem, without=["discharge_overshoot", "shared_rating"])
    assert plain == pytest.approx(0.707751, abs=1e-6)


def test_theorem_1_holds_if_the_real_time_soc_is_free():
    problem = problem_of([10, -10, 4, -2], Plant(), step_s=300)
    realtime, offline = follow(problem), solve_offline(problem)
    assert not realtime.soc_binds
    assert offline.score == pytest.approx(realtime.score) == 1 - 4 / 26
    assert offline.dispatch.battery_mw == pytest.approx([5, -5, 1, 0], abs=1e-6)


def test_theorem_1_fails_if_only_the_offline_soc_is_free():
    target = [8, 0, 8, 0]
    realtime = follow(problem_of(target, Plant()))
    assert realtime.soc_binds
    assert realtime.score == pytest.approx(0.85, abs=5e-3)
    # Optimal within narrower limits, so an optimum for the plant that never touches its own.
    offline = solve_offline(problem_of(target, Plant(soc_min=0.11, soc_max=0.89)))
    assert offline.score == pytest.approx(1)
    assert not replace(offline.dispatch, plant=Plant()).soc_binds


@settings(max_examples=40)
@given(strategies.plants(), strategies.signals(hours=1, step_s=240), strategies.bids)
def test_offline_is_feasible_and_never_below_real_time(plant, signal, bid_mw):
    problem = window_problem(Simulation(signal, plant), bid_mw, 0)
    realtime, offline = follow(problem), solve_offline(problem)
    assert_feasible(offline.dispatch)
    assert offline.outcome is SolveStatus.optimal
    assert offline.gap <= OPTIMAL_GAP + 1e-7
    assert offline.score >= realtime.score - 1e-8
    if not realtime.soc_binds:
        assert offline.score == pytest.approx(realtime.score, abs=1e-7)
    trace = offline.dispatch
    assert np.minimum(trace.gen_mw - plant.gen_min_mw, trace.load_mw).max() < 1e-6


@settings(max_examples=25)
@given(strategies.plants(), strategies.signals(hours=1, step_s=900), strategies.bids)
def test_offline_matches_brute_force(plant, signal, bid_mw):
    problem = window_problem(Simulation(signal, plant), bid_mw, 0)
    offline = solve_offline(problem)
    assert -1e-7 <= best_of_all_modes(problem) - offline.score <= offline.gap + 1e-7


def test_a_full_battery_discharges_against_the_signal_to_make_room():
    problem = problem_of([-0.1, -1, -1, -1, -1], LOSSY)
    offline = solve_offline(problem)
    assert offline.dispatch.battery_mw == pytest.approx([1, -1, -1, -1, -1], abs=1e-6)
    assert offline.score == pytest.approx(best_of_all_modes(problem)) == 1 - 1.1 / 4.1


def test_power_balance():
    problem = problem_of([16, -16], Plant(), step_s=60)
    assert solve_offline(problem).dispatch.output_mw == pytest.approx([8, -8])
    model = OfflineModel(problem)
    model.model.power_balance.deactivate()
    assert model.least_error(math.inf).error < 0.5


def test_energy_balance():
    problem = problem_of([1, 1, 1, 1], LOSSY)
    assert relaxed_score(problem) == pytest.approx(0.4)
    assert relaxed_score(problem, without=["energy_balance"]) == pytest.approx(1)


@pytest.mark.parametrize(("cut", "target"), [("discharge_overshoot", -0.5), ("shared_rating", -2)])
def test_each_cut_tightens_the_relaxation(cut, target):
    problem = problem_of([target], LOSSY)
    assert relaxed_score(problem, without=[cut]) > relaxed_score(problem) + 0.05


@pytest.mark.parametrize("name", ["charge_only_if_charging", "discharge_only_if_not_charging"])
def test_each_mode_constraint_stops_energy_being_burnt(name):
    model, every_step = OfflineModel(problem_of([-1], LOSSY)), np.array([True])
    model.require_modes(every_step)
    model.free_modes(every_step)
    assert model.least_error(math.inf).error == pytest.approx(1)
    model.model.component(name).deactivate()
    assert model.least_error(math.inf).error < 0.9
    assert model.overlaps().all()


def test_keep_score_stops_the_tie_break_from_resting_the_battery():
    model = OfflineModel(problem_of([8], Plant()))
    assert model.break_ties(0.0, math.inf)
    assert model.dispatch().battery_mw == pytest.approx([5])
    assert model.break_ties(0.25, math.inf)
    assert model.dispatch().battery_mw == pytest.approx([3])


def test_the_generator_minimum_is_absorbed_and_no_more_is_run():
    trace = solve_offline(problem_of([0, 2, -4], Plant(gen_min_mw=1))).dispatch
    assert trace.gen_mw == pytest.approx([1, 2, 1], abs=1e-6)
    assert trace.load_mw == pytest.approx([1, 0, 3], abs=1e-6)
    assert trace.battery_mw == pytest.approx([0, 0, -2], abs=1e-6)


def test_a_shortfall_is_taken_in_one_piece():
    trace = solve_offline(problem_of([8] * 30, Plant(), step_s=120)).dispatch
    assert trace.battery_mw == pytest.approx([5] * 11 + [2] + [0] * 18, abs=1e-6)


@pytest.mark.parametrize("scale", [1e-5, 0.01, 100, 8000])
def test_size_does_not_matter(filling_optimum, scale):
    result = solve_offline(filling_problem(scale))
    assert result.method == "milp"
    assert result.score == pytest.approx(filling_optimum, abs=OPTIMAL_GAP)


@pytest.mark.parametrize("bid_mw", [1e-6, 1e6])
@pytest.mark.parametrize("plant", [Plant(), Plant(0, 0, 0, 0), Plant(0, 0, 1e5, 1e-3), LOSSY])
def test_extreme_bids(plant, bid_mw):
    problem = problem_of(bid_mw * FILLING, plant, 120)
    result = solve_offline(problem)
    assert_feasible(result.dispatch)
    assert result.score >= follow(problem).score - 1e-8


def test_no_time_at_all_is_an_error():
    with pytest.raises(SolveError, match="more time"):
        solve_offline(filling_problem(), 1e-9)


@pytest.mark.parametrize("runs_in_time", [1, 2, 3, 4])
def test_a_time_out_at_any_stage_is_honest(monkeypatch, filling_optimum, runs_in_time):
    problem, optimum = filling_problem(), filling_optimum
    run, count = OfflineModel._run, itertools.count()

    def hurried(model, deadline, **options):
        return run(model, deadline if next(count) < runs_in_time else 0.0, **options)

    monkeypatch.setattr(OfflineModel, "_run", hurried)
    result = solve_offline(problem)
    assert result.outcome is SolveStatus.time_limit
    assert_feasible(result.dispatch)
    assert follow(problem).score <= result.score <= optimum + OPTIMAL_GAP
    assert result.score + result.gap >= optimum - 1e-9


def test_a_failed_solve_is_not_replaced_by_real_time(monkeypatch):
    monkeypatch.setattr(OfflineModel, "least_error", lambda *_: Attempt(False, None, 0.0))
    with pytest.raises(SolveError, match="failed"):
        solve_offline(problem_of([1, -1], Plant()))


@pytest.mark.parametrize("limit", [0, -1, math.nan, "soon", None])
def test_bad_time_limit(limit):
    with pytest.raises(InputError, match="Time limit"):
        solve_offline(filling_problem(), limit)


def test_threads_may_solve_and_nothing_is_printed(capfd):
    signal = Signal.from_array([1.0, -1.0] * 15, step_s=120)
    with ThreadPoolExecutor(4) as threads:
        results = list(
            threads.map(lambda mw: offline_dispatch(signal, Plant(), mw), [8, 10, 16, 20])
        )
    assert [result.score for result in results] == pytest.approx([1, 0.8, 0.5, 0.4])
    assert len(results[0].to_frame()) == 30
    assert capfd.readouterr() == ("", "")


def test_importing_does_not_load_pyomo():
    code = "import sys, hescore.dispatch.solver_pool; sys.exit('pyomo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.fixture
def pauses_file(tmp_path):
    """An hour of the counterexample, in 10 s steps."""
    path = tmp_path / "pauses.csv"
    times = pd.date_range("2024-01-01", periods=360, freq="10s")
    pd.DataFrame({"time": times, "regd": np.repeat([1, 0, 1, 0], 90)}).to_csv(path, index=False)
    return path


def test_command(hes, pauses_file, tmp_path, monkeypatch):
    result = hes.json("dispatch", pauses_file, "--bid", 8, "--csv", tmp_path / "traces.csv")
    assert result["realtime_score"] == pytest.approx(0.85)
    assert result["offline_score"] == pytest.approx(1)
    assert result["offline_gap"] < 1e-7
    traces = pd.read_csv(tmp_path / "traces.csv")
    assert traces["offline_output_mw"].to_numpy() == pytest.approx(traces["target_mw"], abs=1e-5)
    assert traces["realtime_output_mw"].sum() == pytest.approx(0.85 * 8 * 180)

    monkeypatch.setattr("multiprocessing.get_context", None)  # the cache must answer
    assert "1.000000" in hes("dispatch", pauses_file, "--bid", 8).out


def test_command_defaults_to_the_best_bid(hes, pauses_file):
    result = hes.json("dispatch", pauses_file, "--solver", "fast")
    best = hes.json("bid", pauses_file)
    assert (result["window"], result["bid_mw"]) == (0, best["bid_mw"])
    assert result["realtime_score"] == pytest.approx(best["mean_score"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--window 1", "from 0 to 0"),
        ("--window -1", "There is no window “-1”"),
        ("--bid 0", "bid must be above 0"),
        ("--time-limit 0", "Time limit must be"),
        ("--gen 0 --load 0 --battery 0", "--bid"),
        ("--csv missing/traces.csv", "folder that exists"),
        ("--csv pauses.csv", "overwrite the input"),
    ],
)
def test_command_refuses(hes, pauses_file, monkeypatch, arguments, words):
    monkeypatch.chdir(pauses_file.parent)
    assert words in hes("dispatch", pauses_file, *arguments.split(), code=2).err
