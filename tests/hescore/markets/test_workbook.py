"""The kernels of PJM's old score, against the workbook in plain Python."""

import numpy as np
import pytest

from hescore import Plant
from hescore.markets.scores.pjm import LEGACY, workbook_parts
from hescore.markets.scores.rule import Response
from hescore.markets.scores.workbook_kernels import score_parts
from hescore.simulation.replay import trace_all
from hescore.simulation.simulation import Simulation
from tests import workbook

WAVE = np.sin(2 * np.pi * np.arange(420) / 90)
RULES = pytest.mark.parametrize("metered", [False, True], ids=["simulated", "metered"])


def response_of(signals, outputs_mw, bid_mw=1.0):
    signals, outputs_mw = np.atleast_2d(signals, outputs_mw)
    up_mw, unused = np.full((len(signals), 1), float(bid_mw)), np.empty(0)
    return Response(up_mw, up_mw, unused, unused, signals, outputs_mw[..., None], unused)


def simulated(signal, output_mw, bid_mw=1.0):
    return LEGACY.score(response_of(signal, output_mw, bid_mw)).item()


def logged(signal, output_mw, bid_mw=1.0):
    return workbook_parts(response_of(signal, output_mw, bid_mw))[:, 0]


def random_signal(rng, samples):
    """Return a signal that moves, saturates, and in places is nearly flat."""
    steps = (
        rng.normal(size=samples) * np.repeat(rng.choice([0.005, 0.1, 0.4], samples), 40)[:samples]
    )
    return np.clip(rng.uniform(-1, 1) + np.cumsum(steps), -1, 1)


def random_share(rng, signal):
    """Return a response that may be late, reversed, clipped, noisy, and stuck for a time."""
    share = np.roll(signal, rng.choice([0, 1, 3, 12, 35])) * rng.choice([1, 1, 0.6, -1])
    share = share.clip(*np.array([-1, 1]) * rng.choice([0.4, 1]))
    share += rng.choice([0, 0.02, 0.3]) * rng.normal(size=len(signal))
    first = rng.integers(len(signal))
    share[first : first + rng.choice([0, 60, 61, 90])] = rng.choice([0, 0.3])
    return share


def with_holes(rng, values):
    """Take none, all, the end or scattered samples out of the overhang."""
    place = np.arange(60)
    holes = [place < 0, place >= 0, place >= rng.integers(60), rng.random(60) < 0.2]
    values[-60:][holes[rng.integers(4)]] = np.nan
    return values


@RULES
@pytest.mark.parametrize("seed", range(24))
def test_the_kernel_equals_the_workbook(seed, metered):
    rng = np.random.default_rng(seed)
    signal, bid_mw = random_signal(rng, 60 + rng.choice([45, 90, 130])), rng.choice([0.1, 5, 300])
    output_mw = with_holes(rng, bid_mw * random_share(rng, signal))
    if seed % 4 == 0:
        with_holes(rng, signal)
    expected = workbook.parts(signal, output_mw, bid_mw, metered=metered)
    parts = score_parts(
        signal[None], output_mw[None, :, None], np.array([[bid_mw]]), metered=metered
    )
    np.testing.assert_allclose(parts[:, 0, 0], expected, atol=1e-9)
    rule = LEGACY.metered if metered else LEGACY
    score = rule.score(response_of(signal, output_mw, bid_mw))
    np.testing.assert_allclose(score, [[[expected.mean()]]], atol=1e-9)


@RULES
@pytest.mark.parametrize("seed", range(4))
def test_bids_side_by_side_score_as_they_do_alone(seed, metered):
    rng = np.random.default_rng(seed)
    signals = np.array([random_signal(rng, 420) for _ in range(5)])
    bids_mw = rng.uniform(0.1, 30, (5, 19))
    shares = [[with_holes(rng, random_share(rng, s)) for _ in range(19)] for s in signals]
    outputs_mw = np.transpose(shares, (0, 2, 1)) * bids_mw[:, None]
    together = score_parts(signals, outputs_mw, bids_mw, metered=metered)
    for bid in range(19):
        alone = score_parts(signals, outputs_mw[..., [bid]], bids_mw[:, [bid]], metered=metered)
        np.testing.assert_allclose(together[..., [bid]], alone, atol=1e-10)


def test_a_simulated_plant_by_hand():
    assert simulated(WAVE, WAVE) == pytest.approx(1)
    assert simulated(WAVE, np.roll(WAVE, 1)) == pytest.approx(1)
    square = np.tile(np.repeat([1.0, -1.0], 10), 21)
    assert simulated(square, square / 2) == pytest.approx((1 + 1 + 0.5) / 3)
    assert simulated(square, 0 * square) == 0
    flat = np.full(420, 0.8)
    assert simulated(flat, flat / 2) == pytest.approx((1 + 1 + 0.5) / 3)
    assert simulated(flat, 0 * flat) == pytest.approx(2 / 3)


def test_a_delay_of_60_s_by_hand():
    # One pulse in every 300 s correlates only at its own delay. Precision is lost at the 12 pulses
    # that are asked for, and 10 s before each of the 12 that are given.
    pulses = np.tile(np.eye(30)[10], 14)
    assert logged(pulses, np.roll(pulses, 6)) == pytest.approx([1, 1 - 50 / 300, 1 - 24 / 360])


def test_a_meter_log_is_marked_down_for_being_early_or_steady():
    square = np.tile(np.repeat([1.0, -1.0], 10), 21)
    assert logged(square, np.roll(square, 1)) == pytest.approx([1, 1, 1])
    assert logged(square, square) == pytest.approx([1, 1, 0.9])
    flat = np.full(420, 0.8)
    assert logged(flat, flat).tolist() == [0, 0, 0]
    # Only the last 60 samples are not known to stay as they are for ten minutes.
    assert logged(flat, np.append(flat[:360], [np.nan] * 60)) == pytest.approx(
        [1 / 11, 1 / 11, 59 / 359]
    )


def test_a_flat_signals_slope_is_compared_with_one_in_mw():
    creep = 0.5 + 0.001 * np.arange(420)
    assert logged(creep, 11 * creep, 11)[0] == pytest.approx(1 - (0.011 - 0.001))


@pytest.mark.parametrize("scored", [240, 360])
@pytest.mark.parametrize("recorded", [0, 1, 12, 45])
def test_missing_samples_cost_an_exact_follower_nothing(scored, recorded):
    signal = WAVE[: scored + 60].copy()
    late = 50 * np.roll(signal, 1)
    signal[scored + recorded :] = late[scored + recorded :] = np.nan
    assert simulated(signal, 50 * signal, 50) == pytest.approx(1, abs=1e-12)
    assert logged(signal, late, 50)[2] == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize(
    ("bid_mw", "of_simulated", "of_metered"),
    [(8, 0.999, 0.950), (12.21, 0.923, 0.869), (20, 0.819, 0.775)],
)
def test_the_workbooks_figures_for_july_2020(real_signal, bid_mw, of_simulated, of_metered):
    # These figures lay the usable hours end to end, and leave out the last.
    simulation = Simulation(real_signal, Plant())
    traces = trace_all(simulation, bid_mw)
    outputs_mw = np.vstack([each.gen_mw - each.load_mw + each.battery_mw for each in traces])
    hours = simulation.windows.values[:, ::5], outputs_mw[:, ::5]
    response = response_of(*(np.hstack([each[:-1], each[1:, :60]]) for each in hours), bid_mw)
    assert len(response.signals) == 321
    assert LEGACY.score(response).mean() == pytest.approx(of_simulated, abs=5e-4)
    assert LEGACY.metered.score(response).mean() == pytest.approx(of_metered, abs=5e-4)
