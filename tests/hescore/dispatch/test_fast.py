"""The fast trace, against the bound, the MILP, real time and a plain dynamic programme."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hescore import InputError, Plant, Signal, offline_dispatch, read_signal
from hescore.dispatch.bound import window_bound
from hescore.dispatch.fast_trace import fast_trace
from hescore.dispatch.offline import SolveStatus, solve_fast, solve_offline
from hescore.dispatch.realtime import follow, real_time
from hescore.simulation.simulation import Simulation
from tests.dispatching import problem_for
from tests.strategies import bids, plants, shares, signals


@st.composite
def problems(draw, step_s):
    """With availability, and a basepoint that generator and load need not reach."""
    plant, basepoint_mw = draw(plants()), draw(st.just(0.0) | st.floats(-4, 4))
    request_mw = draw(signals(hours=1, step_s=step_s)).windows().values[0] * draw(bids)
    start = plant.soc_start, (draw(shares), draw(shares))
    return problem_for(plant, step_s, basepoint_mw + request_mw, *start, basepoint_mw=basepoint_mw)


def assert_feasible(problem, trace):
    plant, battery = problem.plant, trace.battery_mw
    gen_mw, load_mw = problem.bounds.gen_high_mw, problem.bounds.load_high_mw
    assert min(plant.gen_min_mw, gen_mw) <= trace.gen_mw.min() <= trace.gen_mw.max() <= gen_mw
    assert 0 <= trace.load_mw.min() <= trace.load_mw.max() <= load_mw
    assert np.abs(battery).max() <= plant.usable_battery_mw
    assert plant.soc_min <= trace.soc.min() <= trace.soc.max() <= plant.soc_max
    assert trace.soc[0] == problem.soc_start
    drawn = battery * np.where(battery > 0, 1 / plant.discharge_efficiency, plant.charge_efficiency)
    stored_mwh = np.diff(trace.soc) * plant.battery_mwh
    assert np.abs(stored_mwh + drawn * trace.step_s / 3600).max() <= 1e-9


def best_on_a_grid(problem, points=401):
    """The true problem by backward induction, with the stored energy kept to a grid."""
    plant, (least, most) = problem.plant, problem.bounds.swing_mw
    usable = (plant.soc_max - plant.soc_min) * plant.battery_mwh * 3600 / problem.step_s
    levels = np.union1d(np.linspace(0, usable, points), [problem.stored])
    gain = levels - levels[:, None]
    battery = -gain * np.where(gain > 0, 1 / plant.charge_efficiency, plant.discharge_efficiency)
    to_come = np.zeros(len(levels))
    for target in problem.target_mw[::-1]:
        error = np.abs(target - battery - (target - battery).clip(least, most))
        to_come = np.where(np.abs(battery) <= plant.battery_mw, error + to_come, np.inf).min(axis=1)
    least_error = to_come[np.searchsorted(levels, problem.stored)]
    return max(1 - least_error / np.abs(problem.request_mw).sum(), 0)


@settings(max_examples=300)
@given(problems(step_s=60) | problems(step_s=450))
def test_it_is_feasible_between_real_time_and_the_bound(problem):
    assert_feasible(problem, fast_trace(problem))
    fast, bound = solve_fast(problem), window_bound(problem)
    assert follow(problem).score - 1e-8 <= fast.score <= bound + 1e-9
    assert fast.gap == pytest.approx(bound - fast.score, abs=1e-9)
    assert (fast.outcome is SolveStatus.optimal) == (fast.gap <= 1e-5)


@settings(max_examples=200)
@given(problems(step_s=60), st.booleans())
def test_it_reaches_the_bound_where_the_problem_is_convex(problem, lossless):
    if lossless:
        plant = replace(problem.plant, charge_efficiency=1, discharge_efficiency=1)
        problem = replace(problem, plant=plant)
    elif (within_the_load := problem.target_mw.clip(problem.bounds.swing_mw[0])).any():
        problem = replace(problem, target_mw=within_the_load, basepoint_mw=0.0)
    else:
        return
    assert fast_trace(problem).score == pytest.approx(window_bound(problem), abs=1e-9)


@settings(max_examples=25)
@given(problems(step_s=240))
def test_the_milp_lies_within_its_gap(problem):
    fast, milp = solve_fast(problem), solve_offline(problem)
    assert fast.score - 1e-7 <= milp.score + milp.gap
    assert milp.score <= fast.score + fast.gap + 1e-7


@pytest.mark.parametrize("seed", range(6))
def test_it_matches_a_plain_programme_when_imports_fill_the_battery(seed):
    random = np.random.default_rng(seed)
    plant = Plant(battery_mwh=random.uniform(0.2, 1), charge_efficiency=0.85)
    problem = problem_for(plant, 30, random.normal(-5.5, 3, 120), random.uniform(0.1, 0.9))
    plain = best_on_a_grid(problem)
    assert follow(problem).score + 0.01 < plain
    assert plain - 5e-4 < fast_trace(problem).score <= window_bound(problem)


@given(problems(step_s=60))
def test_it_is_algorithm_1_while_that_reaches_no_limit(problem):
    realtime, fast = follow(problem), fast_trace(problem)
    if not realtime.soc_binds:
        for name in ("gen_mw", "load_mw", "battery_mw", "soc"):
            assert getattr(fast, name) == pytest.approx(getattr(realtime, name), abs=1e-9)


def test_a_shortfall_is_taken_late_and_in_one_piece():
    trace = fast_trace(problem_for(Plant(), 120, np.full(30, 8.0), 0.5))
    assert trace.battery_mw == pytest.approx([5] * 11 + [2] + [0] * 18, abs=1e-9)


@pytest.fixture(scope="module", params=["regd_2020-07.csv", "regd_2016-03.csv"])
def recorded(request, pjm_data):
    return read_signal(pjm_data / request.param)


@pytest.mark.parametrize(
    ("plant", "bid_mw"),
    [(Plant(), 12.21), (Plant(), 22), (Plant(battery_mwh=1), 12), (Plant(0, 0, 5, 1), 5)],
)
def test_every_real_window(recorded, plant, bid_mw):
    simulation = Simulation(recorded, plant)
    for problem in (
        w.problem for w in real_time(simulation, bid_mw, range(len(simulation.windows)))
    ):
        fast = solve_fast(problem)
        assert_feasible(problem, fast.dispatch)
        assert fast.gap < 1e-3


@pytest.mark.parametrize(("window", "milp"), [(0, 0.827017), (14, 0.701991), (26, 0.762595)])
def test_reference_windows(real_signal, window, milp):
    fast = offline_dispatch(real_signal, Plant(), 12.21, window, solver="fast")
    assert (fast.score, fast.method) == (pytest.approx(milp, abs=2e-5), "fast")


@pytest.mark.parametrize(
    ("plant", "solver", "words"),
    [(Plant(gen_ramp_mw_per_min=1), "fast", "ramp limits"), (Plant(), "gurobi", "highs or fast")],
)
def test_refusals(plant, solver, words):
    with pytest.raises(InputError, match=words):
        offline_dispatch(Signal.from_array([1.0, -1.0] * 900), plant, 8, solver=solver)
