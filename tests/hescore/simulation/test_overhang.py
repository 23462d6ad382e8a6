"""A score that reads past a period's end, in sweeps, replays and single periods."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import Plant, Signal
from hescore.dispatch.realtime import real_time
from hescore.dispatch.scored_dispatch import ScoredDispatch
from hescore.simulation import kernels, stepping
from hescore.simulation.replay import ledger, replay
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation
from hescore.simulation.stepping import Offers, blocks
from tests import strategies, workbook

SOC = pytest.mark.parametrize("soc", ["reset", "carry"])


def legacy(signal, plant=None, **settings):
    return Simulation(signal, plant or Plant(), Operation(score="pjm-legacy", **settings))


def with_a_dropped_hour(hours, dropped):
    values = hescore.synthetic_signal(days=2).values[: hours * 1800].copy()
    values[dropped * 1800 + 900 :][:100] = np.nan
    return Signal.from_array(values)


def plain_scores(simulation, offer):
    """Score each period of a replay by the plain workbook, with NaN where nothing is offered."""
    windows, bids_mw = simulation.windows, offer.up_mw
    samples = (np.arange(0, 3600, 10) // windows.step_s).astype(int)
    by_slot = {}
    for window, _, trace in real_time(simulation, offer, range(len(windows))):
        if bids_mw[window]:
            share = (trace.output_mw - trace.basepoint_mw)[samples] / bids_mw[window]
            by_slot[windows.slots[window]] = np.array([windows.values[window, samples], share])
    scores = np.full(len(windows), np.nan)
    for window, (slot, bid_mw) in enumerate(zip(windows.slots, bids_mw, strict=True)):
        if bid_mw:
            later = by_slot.get(slot + 1, np.full((2, 60), np.nan))
            signal, share = np.hstack([by_slot[slot], later[:, :60]])
            scores[window] = workbook.parts(signal, share * bid_mw, bid_mw, metered=False).mean()
    return scores


@settings(max_examples=6)
@given(
    st.sampled_from([4, 10, 30]).flatmap(lambda step: strategies.signals(hours=2, step_s=step)),
    strategies.real_plants(),
    strategies.bids,
)
def test_the_sweep_equals_the_workbook(signal, plant, bid):
    simulation = legacy(signal, plant, soc="carry")
    scores = simulation.sweep([bid]).scores[:, 0]
    np.testing.assert_allclose(
        simulation.sweep([bid, *range(1, 21)]).scores[:, 0], scores, atol=1e-7
    )
    np.testing.assert_allclose(scores, plain_scores(simulation, simulation.offer(bid)), atol=1e-7)


@SOC
def test_a_changing_offer_scores_the_same_in_a_replay_and_in_each_period(soc):
    simulation = legacy(with_a_dropped_hour(7, dropped=4), soc=soc, delay_s=20)
    offer = simulation.offer([20, 9, 0, 14, 14, 25])
    expected = plain_scores(simulation, offer)
    np.testing.assert_allclose(ledger(simulation, offer).score, expected, atol=1e-9)
    _, beside = replay(simulation, [simulation.offer(12), offer])
    np.testing.assert_allclose(beside.score, expected, atol=1e-9)
    for window, _, dispatch in real_time(simulation, offer, np.flatnonzero(offer.up_mw)):
        score = ScoredDispatch(simulation, offer, window, dispatch).score
        assert score == pytest.approx(expected[window], abs=1e-9)


@SOC
@pytest.mark.parametrize(("most_windows", "threads"), [(1, 1), (5, 1), (256, 3), (4, 4)])
def test_scores_depend_on_neither_blocks_nor_threads(monkeypatch, soc, most_windows, threads):
    simulation, bids_mw = legacy(with_a_dropped_hour(25, dropped=5), soc=soc), np.arange(5.0, 25)
    monkeypatch.setenv("HESCORE_THREADS", "1")
    expected = simulation.sweep(bids_mw).scores
    monkeypatch.setenv("HESCORE_THREADS", str(threads))
    monkeypatch.setattr(stepping, "_MOST_WINDOWS", most_windows)
    monkeypatch.setattr(kernels, "_FEWEST_WINDOWS_PER_THREAD", 2)
    # The bids that share a vector decide where a sliding sum restarts, and so how it is rounded.
    np.testing.assert_allclose(simulation.sweep(bids_mw).scores, expected, rtol=0, atol=1e-12)
    np.testing.assert_allclose(ledger(simulation, 24).score, expected[:, -1], atol=1e-9)


def test_a_span_reads_nothing_after_its_end():
    values = hescore.synthetic_signal(days=1).values
    whole, cut = (
        legacy(Signal.from_array(values[: hours * 1800]), soc="carry") for hours in (5, 3)
    )
    (block,) = blocks(whole.setup, Offers.of(whole.offer(20)), span=slice(0, 3))
    np.testing.assert_array_equal(block.scores[0, :, 0], ledger(cut, 20).score)


def test_an_exact_follower_loses_nothing_at_a_gap_or_a_change_of_offer():
    values = np.sin(np.arange(6 * 1800) / 40)
    values[3 * 1800 + 900 :][:100] = np.nan
    simulation = legacy(Signal.from_array(values))
    scores = ledger(simulation, simulation.offer([1, 3, 2, 2.5, 0])).score
    np.testing.assert_allclose(scores, [1, 1, 1, 1, np.nan], atol=1e-12)
