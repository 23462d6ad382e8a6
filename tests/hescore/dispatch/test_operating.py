"""Basepoint, recharging, delay, pairs of bids and the markets, in one window and in the bound."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import (
    InputError,
    Plant,
    PriorityController,
    Signal,
    offline_bound,
    offline_dispatch,
    realtime_dispatch,
)
from hescore.bidding.arguments import configured
from hescore.dispatch.realtime import checked_offer, dispatch_window
from hescore.dispatch.scored_dispatch import ScoredDispatch
from hescore.simulation.replay import ledger
from tests.strategies import bids, plants, profiles, real_plants, signals

operations = st.fixed_dictionaries(
    {"market": st.sampled_from(["paper", "pjm", "up-down"])},
    optional={
        "basepoint": st.sampled_from([0, "middle"]),
        "soc": st.just("carry"),
        "controller": st.sampled_from(["priority", "balancing"]),
        "recharge": st.booleans(),
        "notice": st.sampled_from([0, 20, 60]),
        "delay": st.sampled_from([0, 30, 100]),
        "plant_ramp": st.sampled_from([None, None, 2]),
        "cap": st.booleans(),
        "gen_profile": profiles,
    },
)


@pytest.fixture(scope="module")
def hours():
    """Six hours that lean to import, in steps that the MILP solves quickly."""
    values = (
        0.8 * np.sin(np.arange(6 * 20) / 6) + np.random.default_rng(1).normal(-0.2, 0.05, 6 * 20)
    ).clip(-1, 1)
    return Signal.from_array(values, step_s=180)


@pytest.fixture(scope="module")
def frequency():
    return hescore.synthetic_frequency(days=2)


def reviews(simulation, offer):
    windows = range(len(simulation.windows))
    return [
        ScoredDispatch(simulation, offer, w, dispatch_window(simulation, offer, w)) for w in windows
    ]


@settings(max_examples=150)
@given(signals(hours=4), real_plants(), bids, bids, operations)
def test_a_window_is_what_the_whole_replay_did_there(signal, plant, up, down, operation):
    simulation = configured(signal, plant, operation)[0]
    offer = checked_offer(simulation, (up, down) if simulation.market.split else up)
    whole, each = ledger(simulation, offer), reviews(simulation, offer)
    assert [review.score for review in each] == pytest.approx(whole.score, abs=1e-6)
    assert [review.dispatch.soc[-1] for review in each] == pytest.approx(whole.soc_end, abs=1e-9)
    traded = np.array([review.traded_mwh for review in each])
    assert pytest.approx(np.array([whole.bought_mwh, whole.sold_mwh]), abs=1e-9) == traded.T


@settings(max_examples=100)
@given(signals(hours=4), plants(), bids, bids, operations)
def test_foresight_lies_between_real_time_and_the_bound(signal, plant, up, down, operation):
    bid = (up, down) if operation["market"] == "up-down" else up
    bound = offline_bound(signal, plant, bid, **operation)
    windows = range(len(bound.bound_scores))
    fast = hescore.offline_study(signal, plant, bid, windows, solver="fast", **operation)
    realtime = [realtime_dispatch(signal, plant, bid, w, **operation).score for w in windows]
    assert bound.realtime_scores == pytest.approx(realtime, abs=1e-9)
    assert all(window.score >= score - 3e-8 for window, score in zip(fast, realtime, strict=True))
    reached = np.array([window.score + window.gap for window in fast])
    assert reached == pytest.approx(bound.bound_scores, abs=1e-9)


@pytest.mark.parametrize(
    ("plant", "bid", "operation"),
    [
        (Plant(8, battery_mwh=1), 12, {"basepoint": 2.5}),
        (Plant(20, 2, 5, 1, gen_min_mw=8), 12, {"basepoint": "middle"}),
        (Plant(8, battery_mwh=1), 9, {"basepoint": "best", "delay": 180}),
        (Plant(0, 0, 5, 2), 4, {"soc": "carry", "recharge": True, "notice": 15}),
        (Plant(0, 1, 5, 1), 4, {"market": "pjm"}),
        (Plant(8, battery_mwh=1), (12, 7), {"market": "up-down"}),
    ],
)
def test_the_milp_solves_the_same_window_as_the_rest(hours, plant, bid, operation):
    realtime = realtime_dispatch(hours, plant, bid, 4, **operation)
    milp = offline_dispatch(hours, plant, bid, 4, **operation)
    fast = offline_dispatch(hours, plant, bid, 4, solver="fast", **operation)
    assert np.any(realtime.basepoint_mw)
    assert milp.dispatch.target_mw == pytest.approx(realtime.target_mw)
    assert milp.dispatch.soc[0] == pytest.approx(realtime.soc[0])
    assert milp.dispatch.gen_mw.min() >= plant.gen_min_mw
    assert max(realtime.score, fast.score) - 2e-5 <= milp.score <= fast.score + fast.gap + 1e-7


def test_a_basepoint_is_the_papers_plant_with_other_ratings(hours):
    moved = offline_dispatch(hours, Plant(8, 3, 5, 1), 14, 2, basepoint=2)
    plain = offline_dispatch(hours, Plant(6, 5, 5, 1), 14, 2)
    assert moved.score == pytest.approx(plain.score, abs=2e-5)
    assert moved.dispatch.target_mw == pytest.approx(plain.dispatch.target_mw + 2)


def test_a_generator_that_cannot_come_down_to_the_load_needs_a_basepoint(hours):
    plant = Plant(20, 0, 0, 0, gen_min_mw=8)
    with pytest.raises(InputError, match="can hold 8 to 20 MW"):
        realtime_dispatch(hours, plant, 6)
    trace = realtime_dispatch(hours, plant, 6, basepoint="middle")
    assert trace.gen_mw == pytest.approx(14 + 6 * hours.values[:20])
    ramped = replace(plant, gen_ramp_mw_per_min=0.2)
    for slow in (
        realtime_dispatch(hours, ramped, 6, basepoint="middle"),
        offline_dispatch(hours, ramped, 6, basepoint="middle").dispatch,
    ):
        assert np.abs(np.diff(slow.gen_mw, prepend=14)).max() == pytest.approx(0.6)


def test_a_late_plant_follows_the_hour_before_and_foresight_is_never_late(hours):
    trace = realtime_dispatch(hours, Plant(), 10, 1, delay=300)
    controller = PriorityController(Plant(), 180)
    late = [controller.step(10 * r).output_mw for r in hours.values[18:38]]
    assert trace.output_mw == pytest.approx(late)
    assert trace.target_mw == pytest.approx(10 * hours.values[20:40])
    prompt = offline_bound(hours, Plant(), 10).bound_scores
    assert offline_bound(hours, Plant(), 10, delay=300).bound_scores == pytest.approx(prompt)


@pytest.mark.parametrize(
    ("plant", "bid", "operation", "mean"),
    [
        (Plant(8), 16, {"basepoint": 2.5}, 0.827708),
        (Plant(), 10, {"delay": 2}, 0.8869),
        (Plant(), 10, {"delay": 10}, 0.7895),
    ],
)
def test_reference_means(real_signal, plant, bid, operation, mean):
    bound = offline_bound(real_signal, plant, bid, **operation)
    assert bound.realtime_mean_score == pytest.approx(mean, abs=2e-4)
    swept = hescore.sweep(real_signal, plant, [bid], **operation).scores[:, 0]
    assert bound.realtime_scores == pytest.approx(swept)


def test_a_bid_one_way_counts_a_window_that_asks_nothing_as_followed():
    signal = Signal.from_array([-1.0] * 4 + [1.0] * 4, step_s=900)
    bound = offline_bound(signal, Plant(3, 3, 0, 0), (6, 0), market="up-down")
    assert bound.bound_scores.tolist() == bound.realtime_scores.tolist() == [1, 0.5]


@pytest.mark.parametrize(
    ("bid", "market", "words"),
    [
        ((6, 4), "pjm", "one bid for both directions"),
        ((0, 0), "up-down", "above 0"),
        ((6, -1), "up-down", "above 0"),
        ((6, "4"), "up-down", "one number of MW"),
        ((6, 4, 2), "up-down", "one number of MW"),
    ],
)
def test_bad_pairs(hours, bid, market, words):
    with pytest.raises(InputError, match=words):
        realtime_dispatch(hours, Plant(), bid, market=market)


@pytest.mark.parametrize(
    ("plant", "bid", "operation"),
    [
        (Plant(0, 0), 4, {}),
        (Plant(0, 0), 4, {"recharge": False}),
        (Plant(0, 0, 1, 50), 4, {"delay": 10}),
        (Plant(gen_ramp_mw_per_min=2), 7, {}),
    ],
)
def test_a_block_complies_just_where_the_replay_says(frequency, plant, bid, operation):
    simulation = configured(frequency, plant, {"market": "fcr", **operation})[0]
    whole, each = ledger(simulation, bid), reviews(simulation, simulation.offer(bid))
    assert [review.score for review in each] == whole.score.tolist()
    assert [not (review.strays or review.falls_short) for review in each] == whole.score.tolist()
    assert sum(review.traded_mwh[0] for review in each) == pytest.approx(whole.bought_mwh.sum())


def test_a_block_has_its_frequency_its_trades_and_its_working_range(frequency):
    late = replace(frequency, start=frequency.start.tz_convert("UTC") + np.timedelta64(50, "m"))
    simulation = configured(late, Plant(0, 0), {"market": "fcr"})[0]
    each = reviews(simulation, simulation.offer(4))
    for review in each:
        asked_mw = 4 * (review.inputs / -0.2).clip(-1, 1)
        assert review.dispatch.target_mw == pytest.approx(asked_mw + review.trades_mw)
        assert np.ptp(review.trades_mw.reshape(16, 900), axis=1).max() == 0
    assert any(review.trades_mw.any() for review in each)
    assert each[0].working_range == pytest.approx((0.1 + 4 / 3 / 5, 0.9 - 4 / 3 / 5))


@pytest.mark.parametrize("offline", [offline_dispatch, offline_bound])
def test_a_market_without_a_score_has_no_optimum(frequency, offline):
    with pytest.raises(InputError, match="no offline optimum"):
        offline(frequency, Plant(), 7, market="fcr")
