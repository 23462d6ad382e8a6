"""One period's dispatch for plants with a grid connection, and loads that must get their energy."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from hescore import InputError, Plant, Profile, Signal, offline_dispatch, realtime_dispatch
from hescore.dispatch.bound import bound_windows, window_bound
from hescore.dispatch.controller_comparison import has_power_to_trade, shares_work
from hescore.dispatch.fast_trace import fast_trace
from hescore.dispatch.offline import SolveStatus, solve_fast, solve_offline
from hescore.dispatch.realtime import follow, real_time
from hescore.reports.dispatch import displays
from hescore.simulation.replay import ledger
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation
from tests.dispatching import problem_for

ELECTROLYSER = Plant(0, 10, 0, 0, load_min_mw=2, load_demand_mw=6, load_buffer_mwh=1)
CLOSE = 1e-5  # MW or MWh, which allows for the solver's rounding


def random_simulation(seed, step_s, *, ramps=True, buffers=True):
    """Three hours of a plant whose limits bind, and whose weather may leave the load unsupplied."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    while True:
        gen, load = pick(0, 4, 9), pick(0, 3, 7, 7)
        demand = pick(None, 0.5 * load, 0.8 * load) if load else None
        try:
            plant = Plant(
                gen, load, pick(0, 2, 5, 5), pick(0.3, 1, 4),
                gen_min_mw=pick(0, 0.4) * gen, load_min_mw=pick(0, 0.3, 0.5) * load,
                gen_ramp_mw_per_min=pick(None, None, 0.1) if ramps else None,
                load_ramp_mw_per_min=pick(None, None, 0.1) if ramps else None,
                charge_efficiency=random.uniform(0.7, 1), discharge_efficiency=pick(0.8, 1),
                export_limit_mw=pick(None, 0, 1, 4), import_limit_mw=pick(None, 0, 1, 4, 6),
                load_demand_mw=demand,
                load_buffer_mwh=pick(0, 0.2, 1) if demand and buffers else 0,
            )  # fmt: skip
            operation = Operation(
                controller=pick("priority", "balancing"),
                soc=pick("reset", "carry"),
                basepoint="middle",
            )
            weather = pick(None, Profile([1, 0.1, 0.7] * 8))
            values = (random.normal(pick(0, -0.4, 0.4), 0.6, 3 * 3600 // step_s)).clip(-1, 1)
            outage = pick(None, None, Profile([1, 1, 0.45] * 8))
            signal = Signal.from_array(values, step_s)
            simulation = Simulation(signal, plant, operation, weather, outage)
            return simulation, simulation.offer(random.uniform(1, 9))
        except InputError:
            continue


def assert_keeps_limits(problem, trace, realtime):
    """A ramp or a minimum gives way, or demand is unserved, only as far as in real time."""
    plant, bounds, hours = problem.plant, problem.bounds, problem.step_s / 3600
    assert bounds.grid_low_mw - CLOSE <= trace.output_mw.min()
    assert trace.output_mw.max() <= bounds.grid_high_mw + CLOSE
    for asset, ramp_mw in zip(("gen", "load"), plant.ramps_mw(problem.step_s), strict=True):
        power, real = (getattr(each, f"{asset}_mw") for each in (trace, realtime))
        low, high = (getattr(bounds, f"{asset}_{end}_mw") for end in ("low", "high"))
        assert -CLOSE <= power.min() <= power.max() <= high + CLOSE
        assert np.all(power >= np.minimum(low, real) - CLOSE)
        assert np.all(np.abs(np.diff(power)) <= np.maximum(ramp_mw, np.abs(np.diff(real))) + CLOSE)
    assert np.abs(trace.battery_mw).max() <= plant.usable_battery_mw + CLOSE
    assert plant.soc_min <= trace.soc.min() <= trace.soc.max() <= plant.soc_max
    out, into = trace.battery_mw.clip(0), (-trace.battery_mw).clip(0)
    gained = (into * plant.charge_efficiency - out / plant.discharge_efficiency) * hours
    assert np.diff(trace.soc) * plant.battery_mwh == pytest.approx(gained, abs=1e-8)

    levels, unserved, size = [problem.buffer_start_mwh], 0.0, plant.load_buffer_mwh
    for load_mw in trace.load_mw if plant.demand_mw is not None else 0 * trace.load_mw:
        level = levels[-1] + (load_mw - (plant.demand_mw or 0)) * hours
        unserved += max(-size - level, 0)
        levels.append(max(level, -size))
    assert trace.buffer_mwh == pytest.approx(levels, abs=1e-9)
    assert trace.unserved_mwh == pytest.approx(unserved, abs=CLOSE)
    assert unserved <= realtime.unserved_mwh + CLOSE
    assert trace.buffer_mwh.max() <= size + CLOSE


# Seeds at which real time must shed the load, curtail the generator, or reset a slow load.
FORCED = [82, 103, 153, 155, 166, 226, 62, 204, 220, 302, 589]


@pytest.mark.parametrize("seed", [*range(40), *FORCED])
def test_real_time_the_milp_and_the_bound_keep_their_order_and_every_limit(seed):
    simulation, offer = random_simulation(seed, step_s=300)
    bound, replayed = bound_windows(simulation, offer), ledger(simulation, offer)
    for window, problem, realtime in real_time(simulation, offer, [1, 2]):
        milp, ceiling = solve_offline(problem), window_bound(problem)
        assert_keeps_limits(problem, realtime, realtime)
        assert_keeps_limits(problem, milp.dispatch, realtime)
        assert milp.outcome is SolveStatus.optimal
        assert realtime.score - 1e-8 <= milp.score <= ceiling + 1e-7
        assert bound.bound_scores[window] == pytest.approx(ceiling, abs=1e-9)
        assert realtime.unserved_mwh == pytest.approx(replayed.unserved_mwh[window], abs=CLOSE)
        assert realtime.buffer_mwh[-1] == pytest.approx(replayed.buffer_end_mwh[window], abs=1e-9)
        if simulation.operation.controller == "priority":
            assert follow(problem).load_mw == pytest.approx(realtime.load_mw, abs=1e-7)
        if not (realtime.soc_binds or realtime.buffer_binds or problem.plant.has_ramps):
            assert milp.score == pytest.approx(realtime.score, abs=1e-7)  # Theorem 1


@pytest.mark.parametrize("seed", range(80))
def test_the_fast_trace_keeps_every_limit(seed):
    simulation, offer = random_simulation(seed, step_s=60, ramps=False, buffers=False)
    is_loose = bound_windows(simulation, offer).loose
    for _, problem, realtime in real_time(simulation, offer, range(3)):
        assert_keeps_limits(problem, fast_trace(problem), realtime)
        fast = solve_fast(problem)
        assert realtime.score - 1e-8 <= fast.score <= window_bound(problem) + 1e-9
        assert is_loose or fast.gap < 0.02


def best_of_all_modes(problem):
    """One LP for each choice of charging steps, for a plant in which no limit gives way."""
    plant, bounds, target = problem.plant, problem.bounds, problem.target_mw
    steps, hours = len(target), problem.step_s / 3600
    one, none, total = np.eye(steps), np.zeros((steps, steps)), np.tri(steps) * hours
    output = np.hstack([one, -one, one, none, none])  # generator, load, battery, over, under
    served = np.hstack([none, total, none, none, none])
    due = total.sum(axis=1) * (plant.demand_mw or 0) - problem.buffer_start_mwh
    size = 1e6 if plant.demand_mw is None else plant.load_buffer_mwh
    held = (problem.soc_start - plant.soc_min) * plant.battery_mwh
    room = (plant.soc_max - problem.soc_start) * plant.battery_mwh
    ends = np.repeat([held, room, *np.minimum([bounds.grid_high_mw, -bounds.grid_low_mw], 1e6)], 4)
    errors = []
    for charging in itertools.product([True, False], repeat=steps):
        loss = np.where(charging, plant.charge_efficiency, 1 / plant.discharge_efficiency)
        drawn = np.hstack([none, none, total * loss, none, none])
        solved = linprog(
            np.repeat([0, 0, 0, 1, 1], steps),
            np.vstack([drawn, -drawn, output, -output, served, -served]),
            np.concatenate([ends, due + size, size - due]),
            np.hstack([one, -one, one, -one, one]),
            target,
            [(bounds.gen_low_mw, bounds.gen_high_mw)] * steps
            + [(bounds.load_low_mw, bounds.load_high_mw)] * steps
            + [(-plant.battery_mw, 0) if c else (0, plant.battery_mw) for c in charging]
            + [(0, None)] * 2 * steps,
        )
        errors += [solved.fun] if solved.success else []
    return max(1 - min(errors) / np.abs(problem.request_mw).sum(), 0)


@pytest.mark.parametrize("seed", range(30))
def test_the_milp_matches_brute_force(seed):
    simulation, offer = random_simulation(seed, step_s=900, ramps=False)
    simulation = replace(simulation, gen_profile=None, load_profile=None)
    ((_, problem, _),) = real_time(simulation, float(offer.bid_mw[0]), [1])
    milp = solve_offline(problem)
    assert -1e-7 <= best_of_all_modes(problem) - milp.score <= milp.gap + 1e-7


def test_the_bound_compares_with_the_request_that_the_connection_cuts():
    problem = problem_for(Plant(export_limit_mw=2, import_limit_mw=3), 60, [4, -4, 1, -1])
    assert window_bound(problem) == pytest.approx(1 - 3 / 10)
    assert solve_offline(problem).dispatch.output_mw == pytest.approx([2, -3, 1, -1])


@pytest.mark.parametrize("solve", [solve_fast, solve_offline])
def test_energy_is_shed_only_as_far_as_the_connection_allows(solve):
    lossy = Plant(0, 0, 1, 1, charge_efficiency=0.5, discharge_efficiency=0.5, soc_start=0.9)
    problem = problem_for(replace(lossy, export_limit_mw=0.25), 900, [-0.1, -1, -1, -1, -1])
    assert solve(problem).dispatch.output_mw.max() == pytest.approx(0.25)
    assert solve(problem).score == pytest.approx(window_bound(problem), abs=0.1)


def test_foresight_fills_the_buffer_only_where_that_costs_no_score():
    # In the pause, the generator can feed the load ahead of the 2 MWh that it must then give up.
    problem = problem_for(replace(ELECTROLYSER, gen_mw=10), 900, [0, 0, 8, 8])
    assert follow(problem).score == pytest.approx(0.75)
    offline = solve_offline(problem)
    assert offline.score == pytest.approx(1)
    assert offline.dispatch.buffer_mwh[[0, 2, 4]] == pytest.approx([0, 1, -1], abs=1e-6)


@pytest.mark.parametrize(("target_mw", "load_mw"), [(-2, 2), (-10, 10)])
def test_a_shortfall_of_the_buffer_is_taken_late_and_in_one_piece(target_mw, load_mw):
    trace = solve_offline(problem_for(ELECTROLYSER, 60, [target_mw] * 60)).dispatch
    assert trace.load_mw == pytest.approx([load_mw] * 15 + [6] * 45, abs=1e-5)


def test_foresight_leaves_the_load_at_its_demand_without_need():
    trace = solve_offline(problem_for(replace(ELECTROLYSER, gen_mw=10), 900, [1, -1])).dispatch
    assert trace.load_mw == pytest.approx([6, 6], abs=1e-6)


def test_foresight_serves_the_load_where_that_costs_no_score():
    # The grid gives 4 of the 6 MW. Real time spends the buffer first, and the battery is too weak
    # to cover the rest alone.
    plant = replace(ELECTROLYSER, gen_mw=5, battery_mw=1, battery_mwh=9, import_limit_mw=4)
    problem = problem_for(plant, 900, [-4] * 4, available=(0, 1))
    realtime, offline = follow(problem), solve_offline(problem)
    assert (realtime.score, realtime.unserved_mwh) == pytest.approx((1, 0.5))
    assert (offline.score, offline.dispatch.unserved_mwh) == pytest.approx((1, 0), abs=1e-6)


def test_an_hour_of_short_steps_in_which_the_load_is_shed_throughout():
    plant = Plant(40, 10, load_min_mw=4, import_limit_mw=3, soc_start=0.1)
    target_mw = -3 + np.sin(np.arange(1800) / 50)
    problem = problem_for(plant, 2, target_mw, available=(0, 1), basepoint_mw=-3.0)
    assert solve_offline(problem).dispatch.load_mw == pytest.approx(np.full(1800, 3))


def test_the_fast_solver_refuses_a_buffer():
    signal = Signal.from_array([1.0, -1.0] * 900)
    with pytest.raises(InputError, match="cannot keep the load's buffer"):
        offline_dispatch(signal, ELECTROLYSER, 2, solver="fast", basepoint=-6)


def test_a_buffered_load_shares_the_work_with_a_battery():
    with_battery = replace(ELECTROLYSER, battery_mw=1, battery_mwh=1)
    assert shares_work(with_battery)
    assert not shares_work(replace(with_battery, load_buffer_mwh=0))


def test_a_bid_that_fills_the_connection_leaves_no_power_to_trade():
    signal = Signal.from_array([1.0, -1.0] * 2, step_s=900)
    plant = Plant(export_limit_mw=4, import_limit_mw=4)
    simulation = Simulation(signal, plant, Operation(soc="carry", recharge=True, cap=True))
    assert [has_power_to_trade(simulation, simulation.offer(mw)) for mw in (3, 4)] == [True, False]


def test_a_notebook_shows_the_connection_and_the_buffer():
    signal = Signal.from_array([1.0, 1.0, 1.0, -1.0], step_s=900)
    trace = realtime_dispatch(signal, replace(ELECTROLYSER, import_limit_mw=7), 2, basepoint=-6)
    assert trace.to_frame()["buffer_mwh"].tolist() == pytest.approx([-0.5, -1, -1, -0.75])
    assert "buffer_mwh" not in realtime_dispatch(signal, Plant(), 2).to_frame()
    blocks = displays.report_of(trace).blocks
    marks = [mark for panel in blocks["dispatch"].panels for mark in panel.marks]
    levels = {mark.name: mark.y[0] for mark in marks if mark.name != "Error"}
    drawn = {"Grid connection": -7, "Load's demand": -6, "Load's minimum": -2, "Load's buffer": 0}
    assert drawn.items() <= levels.items()
    assert (
        "33% lies beyond the grid connection and 67% comes while the load's buffer is empty"
    ) in blocks["dispatch-answer"].detail
    assert "the load's buffer runs full or empty" in blocks["dispatch-answer"].detail


def test_the_commands_say_what_is_not_served(hes, tmp_path):
    signal, weather, traces = (tmp_path / f"{name}.csv" for name in ("signal", "sun", "traces"))
    times = pd.date_range("2024-01-01", periods=60, freq="60s")
    pd.DataFrame({"time": times, "regd": [0.5, -0.5] * 30}).to_csv(signal, index=False)
    weather.write_text("0\n" + "1\n" * 23)
    plant = "--gen 5 --load 10 --battery 0 --load-demand 6 --load-buffer 1 --import-limit 4"
    asked = signal, *plant.split(), "--gen-profile", weather, "--basepoint", -3, "--bid", 1
    result = hes.json("dispatch", *asked, "--window", 0, "--csv", traces)
    frame = pd.read_csv(traces)
    unserved_mwh = 6 - 1 - frame["realtime_load_mw"].mean()
    assert result["realtime_unserved_mwh"] == pytest.approx(unserved_mwh)
    assert 1 - CLOSE <= result["offline_unserved_mwh"] <= unserved_mwh + CLOSE
    assert frame[["realtime_buffer_mwh", "offline_buffer_mwh"]].min().tolist() == pytest.approx(
        [-1, -1]
    )
    printed = hes("dispatch", *asked, "--window", 0)
    assert "MWh of the load's demand is not served" in " ".join((printed.out + printed.err).split())
    assert "looser for ignoring the load's buffer" in " ".join(hes("benchmark", *asked).out.split())
