"""What a running plant does beyond the paper: basepoint, recharging and delay."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import BalancingController, InputError, Plant, Signal
from hescore.simulation.replay import ledger, trace_all
from hescore.simulation.settings import Operation, with_market_defaults
from hescore.simulation.simulation import Simulation
from hescore.simulation.stepping import Offers, blocks
from hescore.support.cache import ResultCache
from hescore.support.lanes import LANES
from tests import reference, strategies

STEP_S = 60


@st.composite
def simulations(draw, markets=("paper", "pjm", "up-down", "fcr"), built=False):
    market, plant = draw(st.sampled_from(markets)), draw(strategies.plants())
    if draw(st.integers(0, 3)) == 0:
        plant = draw(strategies.real_plants())
    if built:
        plant = draw(strategies.built(plant))
    signal = draw(strategies.signals(hours=8 if market == "fcr" else 4, step_s=STEP_S))
    if market == "fcr":
        signal = replace(signal, values=-0.1 * signal.values, quantity="frequency")
    least, most = plant.range_mw
    keys = {
        "market": market,
        "controller": draw(st.sampled_from(["balancing", "priority"])),
        "soc": draw(st.sampled_from(["carry", "carry", "reset"])),
        "basepoint": draw(
            st.sampled_from(["middle", min(max(0.0, least), most), least + 0.8 * (most - least)])
        ),
        "recharge": draw(st.sampled_from([True, True, False])),
        "notice": draw(st.sampled_from([15, 35, 60, 0])),
        "delay": draw(st.sampled_from([0, 0, 120])),
        "plant-ramp": draw(st.sampled_from([None, None, 0.5, 4])),
        "cap": draw(st.booleans()),
    }
    operation = Operation.from_keys(with_market_defaults(keys))
    profiles = [draw(st.none() | strategies.profiles) for _ in range(1 + built)]
    try:
        return Simulation(signal, plant, operation, *profiles)
    except InputError:  # the profiles leave too little to supply the load
        assert built
        return Simulation(signal, plant, operation)


def traces(simulation, offer):
    (found,) = trace_all(simulation, offer)
    output = found.gen_mw - found.load_mw + found.battery_mw
    return np.array([found.target_mw, output, found.basepoint_mw, found.soc[:, 1:]])


@settings(max_examples=100)
@given(simulations(), strategies.bids, strategies.bids)
def test_the_replay_equals_a_plain_loop(simulation, up, down):
    down = down if simulation.market.split else up
    found = traces(simulation, simulation.offer(up, down))
    np.testing.assert_allclose(found, reference.operated(simulation, up, down), atol=1e-7)


@settings(max_examples=100)
@given(simulations(), st.lists(strategies.bids, min_size=2, max_size=3))
def test_the_sweep_equals_the_replay(simulation, bids):
    replayed = [ledger(simulation, bid).score for bid in bids]
    np.testing.assert_allclose(simulation.sweep(bids).scores.T, replayed, atol=1e-7)


@given(simulations(["paper"]), strategies.bids)
def test_the_score_is_of_the_output_less_the_basepoint(simulation, bid):
    target, output, basepoint, _ = reference.operated(simulation, bid, bid)
    plain = map(hescore.performance_score, target - basepoint, output - basepoint)
    np.testing.assert_allclose(simulation.sweep([bid]).scores[:, 0], list(plain), atol=1e-7)


@given(simulations(), strategies.bids, st.integers(1, 239))
def test_later_samples_change_no_basepoint_within_the_notice(simulation, bid, cut):
    values = simulation.signal.values.copy()
    values[cut:] = np.abs(values).max() * (-1) ** cut
    other = replace(simulation, signal=replace(simulation.signal, values=values))
    fixed = cut + int(simulation.operation.notice_minutes * 60 / STEP_S)
    first, second = (traces(each, bid)[2].ravel()[:fixed] for each in (simulation, other))
    np.testing.assert_array_equal(first, second)


@given(simulations(["pjm", "up-down"]), st.floats(0.1, 1))
def test_under_a_cap_recharging_leaves_room_for_the_whole_bid(simulation, share):
    simulation = replace(simulation.with_operation(cap=True), gen_profile=None)
    bid, plant = share * simulation.capability_mw.min(), simulation.plant
    basepoints = traces(simulation, bid)[2]
    assert basepoints.max() + bid <= plant.export_mw + 1e-9
    assert basepoints.min() - bid >= -plant.import_mw - 1e-9


@settings(max_examples=25)
@given(
    strategies.signals(),
    strategies.plants(),
    st.floats(0, 1),
    st.sampled_from(["middle", "best"]),
    st.sampled_from([{}, {"market": "pjm", "cap": False}]),
)
def test_with_a_free_basepoint_only_generator_plus_load_matters(signal, plant, share, free, how):
    plant = replace(plant, gen_min_mw=0)
    both_mw = plant.gen_mw + plant.load_mw
    other = replace(plant, gen_mw=share * both_mw, load_mw=(1 - share) * both_mw)
    first, second = (hescore.optimal_bid(signal, p, basepoint=free, **how) for p in (plant, other))
    assert first.bid_mw == pytest.approx(second.bid_mw, abs=1.01 * first.resolution_mw)


@pytest.mark.parametrize(
    ("ratings", "at_zero", "in_middle", "best", "best_basepoint"),
    [
        ((3, 3, 5), 12.13, 12.13, 12.52, 1.35),
        ((8, 3, 5), 14.45, 15.98, 16.46, 4.4),
        ((3, 8, 5), 16.38, 15.98, 16.46, -0.6),
        ((25, 3, 5), 13.83, 28.95, 29.80, 14.5),
        ((10, 0, 5), 7.31, 15.16, 15.66, 6.75),
        ((20, 0, 0), 0, 15.25, 15.65, 11),
    ],
)
def test_basepoints_on_the_real_fortnight(
    real_signal, ratings, at_zero, in_middle, best, best_basepoint
):
    plant = Plant(*ratings)
    bids = [hescore.optimal_bid(real_signal, plant, basepoint=b) for b in (0, "middle", "best")]
    assert [bid.bid_mw for bid in bids] == pytest.approx([at_zero, in_middle, best], abs=0.02)
    assert bids[2].basepoint_mw == pytest.approx(best_basepoint, abs=0.03 * sum(ratings[:2]))


def test_scores_with_a_basepoint_and_a_delay_on_the_real_fortnight(real_signal):
    moved = hescore.sweep(real_signal, Plant(gen_mw=8), [16], basepoint=2.5)
    assert moved.mean_score[0] == pytest.approx(0.827708, abs=1e-6)
    late = [hescore.sweep(real_signal, Plant(), [10], delay=s).mean_score[0] for s in (0, 2, 10)]
    assert late == pytest.approx([0.9117, 0.8869, 0.7895], abs=1.5e-4)


def test_recharging_raises_a_lone_batterys_bid(real_signal, pjm_data):
    def bids(signal):
        how = {"soc": "carry", "notice": 60}
        lone = Plant(0, 0)
        return [
            hescore.optimal_bid(signal, lone, recharge=on, **how).bid_mw for on in (False, True)
        ]

    without, recharged = bids(real_signal)
    assert without == pytest.approx(5.53, abs=0.02)
    assert recharged >= 6.9
    without, recharged = bids(hescore.read_signal(pjm_data / "rega_2017-08.csv"))
    assert recharged > 2 * without > 0


def test_a_generator_whose_minimum_exceeds_the_load_needs_a_basepoint_within_reach():
    signal, plant = Signal.from_array([1.0, -1.0] * 900), Plant(20, 0, 0, 0, gen_min_mw=8)
    bid = hescore.optimal_bid(signal, plant, threshold=1, basepoint="middle")
    assert (bid.bid_mw, bid.basepoint_mw) == (6, 14)
    for basepoint in (0, 21):
        with pytest.raises(InputError, match=r"out of reach.* 8 to 20 MW.* middle"):
            hescore.optimal_bid(signal, plant, basepoint=basepoint)


def test_an_edited_band_is_not_answered_from_the_cache(monkeypatch, tmp_path):
    signal, plant = hescore.synthetic_signal(days=1), Plant(battery_mwh=1)
    operation, cache = Operation("balancing", "carry"), ResultCache(tmp_path)
    before = Simulation(signal, plant, operation, cache=cache).sweep([10]).scores
    monkeypatch.setattr(BalancingController, "soc_band", staticmethod(lambda _: (0.8, 0.9)))
    after = Simulation(signal, plant, operation, cache=cache).sweep([10]).scores
    np.testing.assert_array_equal(after, Simulation(signal, plant, operation).sweep([10]).scores)
    assert after.mean() < before.mean()


@given(simulations(), strategies.bids, st.floats(0.01, 0.3))
def test_with_slow_ramps_the_accelerator_rounds_as_the_loop_does(simulation, bid, ramp):
    simulation = simulation.with_plant(gen_mw=simulation.site.gen_mw + 1, gen_ramp_mw_per_min=ramp)
    setup, offer, states = simulation.setup, simulation.offer(bid), []
    offers = Offers(*(np.tile(mw[:, None], LANES) for mw in astuple(offer)[:3]))
    for accelerated in (True, False):
        driver = setup.driver(offers.basepoint_mw[0], accelerated=accelerated)
        list(blocks(setup, offers, driver=driver))
        states.append([driver.state.stored[0], driver.state.gen_mw[0], driver.state.load_mw[0]])
    assert states[0] == states[1]


def test_each_periods_trace_starts_where_the_one_before_ends():
    frequency = hescore.synthetic_frequency(days=2)
    plant = Plant(gen_ramp_mw_per_min=0.5, load_ramp_mw_per_min=0.1)
    socs = [hescore.realtime_dispatch(frequency, plant, 12, n, market="fcr").soc for n in range(12)]
    assert [soc[0] for soc in socs[1:]] == [soc[-1] for soc in socs[:-1]]
    assert np.ptp([soc[0] for soc in socs]) > 0.02
