from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import BalancingController, InputError, Plant, Profile, Signal
from hescore.control.controllers import CONTROLLERS
from hescore.dispatch.offline import solve_offline
from hescore.dispatch.realtime import dispatch_window
from hescore.simulation.replay import ledger, trace_all
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation
from tests import reference, strategies
from tests.dispatching import window_problem

TOLERANCE = 1e-7
controllers = st.sampled_from(list(CONTROLLERS))


def simulations(step_s=30):
    operations = st.builds(
        Operation, controller=controllers, soc=st.sampled_from(["reset", "carry"])
    )
    signals, profiles = strategies.signals(step_s=step_s), strategies.profiles
    return st.builds(Simulation, signals, strategies.real_plants(), operations, profiles, profiles)


def stepped(simulation, bid):
    """Generator, load, battery and SoC (4 × windows × steps), from a user's own loop."""
    controller = CONTROLLERS[simulation.operation.controller](
        simulation.plant, simulation.signal.step_s
    )
    windows = []
    for values, (gen, load) in zip(simulation.windows.values, simulation.availability, strict=True):
        if not simulation.operation.carry:
            controller.reset()
        windows.append(
            [controller.step(bid * r, gen_available=gen, load_available=load) for r in values]
        )
    return np.moveaxis(windows, 2, 0)


def assert_feasible(problem, dispatch):
    plant = problem.plant
    assets = zip(
        (dispatch.gen_mw, dispatch.load_mw), (plant.gen_min_mw, 0),
        (problem.bounds.gen_high_mw, problem.bounds.load_high_mw),
        problem.running_mw, (plant.gen_ramp_mw_per_min, plant.load_ramp_mw_per_min), strict=True,
    )  # fmt: skip
    for power, minimum, available, before, ramp in assets:
        floor = min(minimum, available)
        assert floor - TOLERANCE <= power.min() <= power.max() <= available + TOLERANCE
        moves = np.abs(np.diff(power, prepend=before))
        overridden = before > available or before < floor  # by a change of availability
        assert moves[int(overridden) :].max() <= (ramp or np.inf) * problem.step_s / 60 + 1e-5
    assert np.abs(dispatch.battery_mw).max() <= plant.battery_mw + TOLERANCE
    assert (
        plant.soc_min - TOLERANCE
        <= dispatch.soc.min()
        <= dispatch.soc.max()
        <= plant.soc_max + TOLERANCE
    )
    out, into = np.maximum(dispatch.battery_mw, 0), np.maximum(-dispatch.battery_mw, 0)
    stored = (
        (into * plant.charge_efficiency - out / plant.discharge_efficiency) * problem.step_s / 3600
    )
    np.testing.assert_allclose(np.diff(dispatch.soc) * plant.battery_mwh, stored, atol=TOLERANCE)


@given(simulations(), strategies.bids, st.integers(0, 2))
def test_every_limit_holds_and_energy_balances(simulation, bid, window):
    assert_feasible(
        window_problem(simulation, bid, window), dispatch_window(simulation, bid, window)
    )


@given(simulations(), st.lists(strategies.bids, min_size=1, max_size=3))
def test_the_compiled_paths_equal_stepping_a_controller(simulation, bids):
    scores = simulation.sweep(bids).scores
    for bid, fast in zip(bids, scores.T, strict=True):
        gen, load, battery, soc = stepped(simulation, bid)
        (traces,) = trace_all(simulation, bid)
        compiled = traces.gen_mw, traces.load_mw, traces.battery_mw, traces.soc[:, 1:]
        np.testing.assert_allclose(compiled, [gen, load, battery, soc], atol=1e-9)
        plain = list(map(hescore.performance_score, traces.target_mw, gen - load + battery))
        np.testing.assert_allclose([fast, ledger(simulation, bid).score], [plain] * 2, atol=1e-9)
        assert dispatch_window(simulation, bid, 2).score == pytest.approx(plain[2], abs=1e-9)


@pytest.mark.parametrize("soc", ["reset", "carry"])
def test_threads_and_blocks_change_nothing(soc, monkeypatch):
    monkeypatch.setenv("HESCORE_THREADS", "3")
    signal = Signal.from_array(np.random.default_rng(2).uniform(-1, 1, 100 * 6), step_s=600)
    plant = Plant(battery_mwh=1, gen_ramp_mw_per_min=0.1)
    simulation = Simulation(
        signal, plant, Operation("balancing", soc), Profile(np.linspace(0, 1, 24))
    )
    bids = np.linspace(1, 25, 25)
    for bid, fast in zip(bids, simulation.sweep(bids).scores.T, strict=True):
        gen, load, battery, _ = stepped(simulation, bid)
        plain = list(
            map(hescore.performance_score, bid * signal.windows().values, gen - load + battery)
        )
        np.testing.assert_allclose([fast, ledger(simulation, bid).score], [plain] * 2, atol=1e-9)


@pytest.mark.parametrize("soc", ["reset", "carry"])
def test_bids_around_what_needs_no_battery_equal_stepping_a_controller(soc, monkeypatch):
    monkeypatch.setenv("HESCORE_THREADS", "3")
    signal = Signal.from_array(np.random.default_rng(3).choice([-1, 0.3, 1], 48 * 6), step_s=600)
    plant = Plant(gen_mw=4, load_mw=4, gen_min_mw=1, battery_mwh=0.01)
    simulation = Simulation(
        signal, plant, Operation("balancing", soc), Profile(np.linspace(0.5, 1, 24))
    )
    bids = np.arange(1, 31) / 5
    scores = simulation.sweep(bids).scores
    for bid, fast in zip(bids, scores.T, strict=True):
        gen, load, battery, _ = stepped(simulation, bid)
        plain = map(hescore.performance_score, bid * signal.windows().values, gen - load + battery)
        np.testing.assert_allclose(fast, list(plain), rtol=0, atol=1e-9)
    assert bids[(scores == 1).all(axis=0)].max() == 2


@given(simulations(), strategies.bids, st.integers(1, 359))
def test_later_samples_never_change_earlier_output(simulation, bid, cut):
    changed = simulation.signal.values.copy()
    changed[cut:] = np.where(changed[cut:] > 0, -0.9, 0.8)
    other = replace(simulation, signal=Signal.from_array(changed, 30))
    (first,), (second,) = trace_all(simulation, bid), trace_all(other, bid)
    for name in ("gen_mw", "load_mw", "battery_mw"):
        earlier = (getattr(traces, name)[:, -120:].ravel()[:cut] for traces in (first, second))
        np.testing.assert_array_equal(*earlier)


@given(strategies.plants(), st.floats(0, 1), st.floats(-20, 20))
def test_balancing_gives_up_no_tracking_at_that_step(plant, share, target):
    controller = BalancingController(plant, step_s=30)
    controller.soc = soc = plant.soc_min + share * (plant.soc_max - plant.soc_min)
    output, _ = reference.algorithm_1([target], plant, 1, 30, soc)
    assert controller.step(target).output_mw == pytest.approx(output[0], abs=1e-9)


@settings(max_examples=15)
@given(simulations(step_s=240), strategies.bids)
def test_the_milp_honours_ramps_and_availability(simulation, bid):
    problem = window_problem(simulation, bid, 1)
    offline = solve_offline(problem)
    assert_feasible(problem, offline.dispatch)
    assert offline.score + offline.gap >= dispatch_window(simulation, bid, 1).score - 1e-7


def test_the_battery_covers_a_slow_generators_lag():
    controller = hescore.PriorityController(Plant(gen_ramp_mw_per_min=1), step_s=60)
    steps = [controller.step(2.5)[:3] for _ in range(3)]
    assert steps == [(1, 0, 1.5), (2, 0, 0.5), (2.5, 0, 0)]
    assert controller.step(2.5, gen_available=0)[:3] == (0, 0, 2.5)


def test_a_profile_repeats_or_is_matched_by_time():
    windows = Signal.from_array([0.5] * 3, 3600, start="2020-02-29 23:00").windows()
    assert (Profile(np.arange(24) / 100).shares(windows) * 100).round().tolist() == [23, 0, 1]
    year = Profile(np.arange(8760) / 1e4).shares(windows) * 1e4
    assert year.round().tolist() == [58 * 24 + 23, 59 * 24, 59 * 24 + 1]
    start = pd.Timestamp("2020-03-01 03:00", tz="UTC")  # 22:00 in New York
    assert Profile([0, 0.1, 0.2, 0.3], start).shares(windows).tolist() == [0.1, 0.2, 0.3]
    with pytest.raises(InputError, match=r"lacks 1 of .* 2020-03-01 01:00"):
        Profile([0, 0.1, 0.2], start).shares(windows)


@pytest.mark.parametrize(
    ("gen", "load", "least"), [(3, 3, 12.09), (8, 3, 14.4), (3, 8, 16.2), (0, 3, 9.4), (3, 0, 6.6)]
)
def test_balancing_holds_the_bid_on_the_real_fortnight(real_signal, gen, load, least):
    bid = hescore.optimal_bid(real_signal, Plant(gen, load), controller="balancing", soc="carry")
    assert bid.bid_mw >= least


def test_under_balancing_a_larger_generator_or_load_costs_under_one_percent(real_signal):
    sizes, how = (0, 1.5, 3, 6, 12), {"controller": "balancing", "soc": "carry"}
    bids = np.array(
        [
            [hescore.optimal_bid(real_signal, Plant(g, n), **how).bid_mw for n in sizes]
            for g in sizes
        ]
    )
    for axis in (0, 1):
        assert (bids >= 0.99 * np.maximum.accumulate(bids, axis)).all()
    assert bids[3, 0] >= 6.9


def test_the_papers_bid_fails_without_resets_and_balancing_costs_little_wear(real_signal):
    paper = Simulation(real_signal, Plant())
    assert paper.with_operation(soc="carry").sweep([12.21]).compliance()[0] == pytest.approx(
        0.79, abs=0.005
    )
    assert hescore.optimal_bid(real_signal, Plant(gen_mw=8), soc="carry").bid_mw == pytest.approx(
        5.6, abs=0.05
    )
    balanced = ledger(paper.with_operation(controller="balancing", soc="carry"), 12.09)
    assert balanced.throughput_mwh.sum() <= 1.15 * ledger(paper, 12.09).throughput_mwh.sum()


@given(
    strategies.real_plants(), controllers, st.floats(0, 1), st.floats(-20, 20), strategies.shares
)
def test_a_controller_steps_as_the_plain_plant_does_from_any_measured_soc(
    plant, name, soc, target, share
):
    controller, plain = CONTROLLERS[name](plant, step_s=30), reference.PlainPlant(plant, 30)
    controller.soc = plain.soc = soc
    for _ in range(3):
        reach = plain.reach(share, 1)
        expected = plain.move(plain.keeping_band(target, controller.soc_band(plant), reach), reach)
        assert controller.step(target, gen_available=share) == pytest.approx(expected, abs=1e-9)
