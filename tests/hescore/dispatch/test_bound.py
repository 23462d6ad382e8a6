"""The fast bound, against a plain LP, the MILP and both controllers."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from hescore import Plant, Signal
from hescore.control.controllers import CONTROLLERS
from hescore.dispatch import bound as bounding
from hescore.dispatch.bound import bound_windows, window_bound
from hescore.dispatch.offline import solve_offline
from hescore.dispatch.realtime import follow
from hescore.errors import InputError
from hescore.model.availability import Profile
from hescore.simulation.replay import ledger
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation
from hescore.support.cache import ResultCache
from tests.dispatching import problem_for, window_problem
from tests.strategies import bids, plants, signals

shares = st.sampled_from([1.0, 0.0]) | st.floats(0.01, 1)
ramps = st.sampled_from([None, None, 0.2, 2.0])
profiles = st.none() | st.lists(shares, min_size=3, max_size=3).map(lambda s: Profile(s * 8))


@st.composite
def ramped_plants(draw):
    return replace(
        draw(plants()), gen_ramp_mw_per_min=draw(ramps), load_ramp_mw_per_min=draw(ramps)
    )


@st.composite
def problems(draw, step_s=60):
    target_mw = draw(signals(hours=1, step_s=step_s)).windows().values[0] * draw(bids)
    plant = draw(ramped_plants())
    return problem_for(plant, step_s, target_mw, available=(draw(shares), draw(shares)))


def relaxed_score(problem):
    """The LP in which each step may mix the battery powers at which its error has a corner."""
    plant, target = problem.plant, problem.target_mw[:, None]
    gain, kept = plant.charge_efficiency, plant.discharge_efficiency
    least, gen = problem.bounds.swing_mw
    capacity = plant.battery_mwh * 3600 / problem.step_s
    held = (problem.soc_start - plant.soc_min) * capacity
    room = (plant.soc_max - problem.soc_start) * capacity
    most_in = min(plant.battery_mw, (held + room) / gain)
    most_out = min(plant.battery_mw, (held + room) * kept)
    corners = np.broadcast_arrays(-most_in, 0.0, most_out, target - gen, target - least)
    battery = np.hstack(corners).clip(-most_in, most_out)
    errors = np.abs(target - battery - (target - battery).clip(least, gen))
    steps = len(target)
    each_step = np.repeat(np.eye(steps), len(corners), axis=1)
    stored = np.cumsum(
        each_step * -np.where(battery > 0, battery / kept, battery * gain).ravel(), 0
    )
    solved = linprog(
        errors.ravel(), np.vstack([stored, -stored]), np.repeat([room, held], steps),
        each_step, np.ones(steps),
    )  # fmt: skip
    assert solved.success
    return max(1 - solved.fun / np.abs(target).sum(), 0)


@settings(max_examples=200)
@given(problems())
def test_it_equals_the_relaxation(problem):
    assert window_bound(problem) == pytest.approx(relaxed_score(problem), abs=1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_it_equals_the_relaxation_when_imports_of_many_sizes_fill_the_battery(seed):
    random = np.random.default_rng(seed)
    plant = Plant(battery_mwh=random.uniform(0.2, 3), charge_efficiency=0.8)
    problem = problem_for(plant, 30, random.normal(-6.5, 3, 120), random.uniform(0.1, 0.9))
    assert follow(problem).soc_binds
    assert window_bound(problem) == pytest.approx(relaxed_score(problem), abs=1e-7)


@given(problems())
def test_no_controller_beats_it(problem):
    for controller in CONTROLLERS:
        assert (
            follow(problem, CONTROLLERS[controller].soc_band(problem.plant)).score
            <= window_bound(problem) + 1e-12
        )


@settings(max_examples=20)
@given(problems(step_s=450))
def test_the_milp_never_beats_it(problem):
    assert solve_offline(problem).score <= window_bound(problem) + 1e-7


def test_forced_export_counts_as_error():
    # Without its load the plant must export 2 MW. The battery has room for 2 MWh / 0.95 of that.
    plant = Plant(gen_min_mw=2)
    problem = problem_for(plant, 3600, np.array([-4.0]), 0.5, available=(1, 0))
    assert follow(problem).score == pytest.approx(1 - (6 - 2 / 0.95) / 4)
    assert follow(problem).score <= window_bound(problem) < 0.1
    no_battery = replace(problem, plant=replace(plant, battery_mw=0), target_mw=np.array([1.5]))
    assert window_bound(no_battery) == pytest.approx(1 - 0.5 / 1.5)


@given(
    signals(), ramped_plants(), bids, st.sampled_from(list(CONTROLLERS)),
    st.sampled_from(["reset", "carry"]), profiles, profiles,
)  # fmt: skip
def test_all_windows_at_once_equal_each_alone(signal, plant, bid_mw, controller, soc, gen, load):
    simulation = Simulation(signal, plant, Operation(controller=controller, soc=soc), gen, load)
    bound = bound_windows(simulation, bid_mw)
    each = [window_problem(simulation, bid_mw, w) for w in range(len(simulation.windows))]
    assert bound.bound_scores == pytest.approx([window_bound(p) for p in each], abs=1e-9)
    realtime = [
        follow(problem, CONTROLLERS[controller].soc_band(problem.plant)).score for problem in each
    ]
    assert bound.realtime_scores == pytest.approx(realtime, abs=1e-9)
    assert bound.loose == plant.has_ramps


@pytest.fixture
def pauses():
    """An hour in which foresight recharges in the pauses, then three that need none."""
    return Signal.from_array([1.0, 0.0, 1.0, 0.0] + [0.5, -0.5] * 6, step_s=900)


def test_the_summary(pauses):
    bound = bound_windows(Simulation(pauses, Plant()), 8)
    assert bound.realtime_mean_score == pytest.approx(3.85 / 4)
    assert (bound.offline_mean_score, bound.optimal_share, bound.loose) == (1, 0.75, False)
    assert bound.to_frame().loc[0].to_dict() == pytest.approx(
        {"realtime_score": 0.85, "bound_score": 1}
    )


def test_blocks_and_threads_change_nothing(monkeypatch):
    signal = Signal.from_array(np.random.default_rng(0).uniform(-1, 1, 12 * 50), step_s=300)
    simulation = Simulation(signal, Plant(battery_mwh=0.5))
    whole = bound_windows(simulation, 9)
    monkeypatch.setattr(bounding, "_BLOCK", 16)
    monkeypatch.setattr(bounding, "_SMALLEST_SHARE", 1)
    monkeypatch.setenv("HESCORE_THREADS", "3")
    assert whole.optimal_share < 0.5
    assert np.array_equal(bound_windows(simulation, 9).bound_scores, whole.bound_scores)


def test_it_can_be_cancelled_and_is_remembered(pauses):
    def cancel(done, total):
        raise TimeoutError

    simulation = Simulation(pauses, Plant(), cache=ResultCache())
    cancelling = replace(simulation, checkpoint=cancel)
    with pytest.raises(TimeoutError):
        bound_windows(cancelling, 8.5)
    first = bound_windows(simulation, 8.5)
    assert bound_windows(cancelling, 8.5).to_frame().equals(first.to_frame())


def test_bad_input_is_refused(pauses):
    with pytest.raises(InputError, match="above 0"):
        bound_windows(Simulation(pauses, Plant()), 0)
    for sample in (0.0, np.nan):
        with pytest.raises(InputError, match="no score"):
            window_bound(problem_for(Plant(), 2, np.full(4, sample), 0.5))


def test_reference_windows(real_signal):
    table = bound_windows(Simulation(real_signal, Plant()), 12.21).to_frame().loc[[0, 14, 26]]
    assert list(table.realtime_score) == pytest.approx([0.827017, 0.680310, 0.647480], abs=1e-6)
    assert list(table.bound_score) == pytest.approx([0.827017, 0.701997, 0.762595], abs=1e-6)


def test_it_is_tight_on_real_windows_where_the_soc_binds(real_signal):
    simulation = Simulation(real_signal, Plant())
    binding = np.flatnonzero(ledger(simulation, 12.21).soc_binds)
    for window in np.random.default_rng(0).permutation(binding)[[0, 1, 2]]:
        problem = window_problem(simulation, 12.21, window)
        assert -1e-7 <= window_bound(problem) - solve_offline(problem).score <= 1e-4


@pytest.fixture
def pauses_file(tmp_path):
    path = tmp_path / "pauses.csv"
    path.write_text(("1\n" * 450 + "0\n" * 450) * 2 + "0.5\n-0.5\n" * 900)
    return path


def test_the_command(hes, pauses_file):
    result = hes.json("benchmark", pauses_file, "--bid", 8)
    expected = {
        "realtime_mean_score": 0.925, "offline_mean_score": 1, "optimal_share": 0.5,
        "largest_gain": 0.15, "largest_gain_window": 0, "windows": 2, "loose": False,
    }  # fmt: skip
    assert {key: result[key] for key in expected} == pytest.approx(expected)
    text = hes("benchmark", pauses_file, "--bid", 8).out
    assert "at most 1.000000 (an upper bound)" in text
    assert "50% of hours" in text


def test_the_command_takes_the_best_bid(hes, wave_file):
    assert hes.json("benchmark", wave_file)["bid_mw"] == hes.json("bid", wave_file)["bid_mw"]
    nothing = ("--gen", 0, "--load", 0, "--battery", 0)
    assert "--bid" in hes("benchmark", wave_file, *nothing, code=2).err


def test_the_command_says_when_ramps_loosen_the_bound(hes, wave_file):
    arguments = ("benchmark", wave_file, "--bid", 8, "--gen-ramp", 1)
    assert "looser" in hes(*arguments).out
    assert hes.json(*arguments)["loose"]
