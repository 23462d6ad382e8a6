"""The studies of one plant over time, under each market."""

import numpy as np
import pytest

import hescore
from hescore import Plant, Signal
from hescore.bidding.arguments import configured
from hescore.dispatch.bound import bound_windows
from hescore.dispatch.controller_comparison import (
    compare_controllers,
    has_power_to_trade,
    operating_mode,
)
from hescore.dispatch.period_selection import pick_window, shortcuts_for, soc_margins
from hescore.simulation.replay import ledger, trace_all
from hescore.study.controller_ranking import Contender
from hescore.study.ratings import with_rating
from hescore.study.soc_drift import drift, extreme_case


@pytest.fixture(scope="module")
def days():
    return Signal.from_array(hescore.synthetic_signal(days=4).values[::5], step_s=10)


@pytest.fixture(scope="module")
def frequency():
    return hescore.synthetic_frequency(days=4)


def simulated(signal, plant, **settings):
    return configured(signal, plant, settings)[0]


RESET, PRIORITY = ("priority", "reset", False), ("priority", "carry", False)
BALANCING, RECHARGING = ("balancing", "carry", False), ("balancing", "carry", True)


@pytest.mark.parametrize(
    ("plant", "settings", "ways"),
    [
        (Plant(), {}, [RESET, PRIORITY, BALANCING]),
        (Plant(), {"market": "pjm"}, [PRIORITY, BALANCING, RECHARGING]),
        (Plant(0, 0), {"market": "pjm"}, [BALANCING, RECHARGING]),
        (Plant(0, 0), {}, [RESET, PRIORITY]),
    ],
)
def test_only_ways_that_can_differ_are_compared(days, plant, settings, ways):
    runs = compare_controllers(simulated(days, plant, **settings), 5, 0.75)
    assert [operating_mode(run.simulation) for run in runs] == ways


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down"])
def test_each_way_keeps_the_basepoint_and_the_delay(days, market):
    plant, settings = Plant(12, 1, 5, 1, gen_min_mw=3), {"market": market, "basepoint": 8}
    runs = compare_controllers(simulated(days, plant, delay=10, **settings), 7, 0.8)
    for run in runs:
        way = dict(
            zip(("controller", "soc", "recharge"), operating_mode(run.simulation), strict=True)
        )
        swept = hescore.sweep(days, plant, [7], delay=10, **settings, **way)
        assert run.compliance == pytest.approx(swept.compliance(0.8)[0])
    assert any(0 < run.compliance < 1 for run in runs)


def test_the_worse_direction_decides():
    # Every hour follows the 3 MW up, and none the 6 MW down; their mean score of 0.75 would pass.
    signal = Signal.from_array([1.0, -1.0] * 2 * 72, step_s=900)
    simulation = simulated(signal, Plant(3, 3, 0, 0), market="up-down")
    (run,) = compare_controllers(simulation, (3, 6), 0.75)
    assert (run.ledger.score.mean(), run.compliance) == (0.75, 0)
    assert run.compliance_by(simulation.windows.days).tolist() == [0, 0, 0]


def test_a_walk_counts_the_worse_direction():
    # The last day asks for twice as much import, which scores 1 up and 0.5 down.
    calm, hard = [0.5, -0.5] * 48, [0.5, -1.0] * 48
    signal = Signal.from_array(calm * 3 + hard, step_s=900)
    settings = {"market": "up-down", "basepoint": 0, "cap": False}
    walk = hescore.walk_forward(signal, Plant(30, 3, 0, 0), threshold=1, **settings)
    assert (walk.bids_mw.tolist(), walk.passed.tolist()) == ([6, 6], [24, 0])
    lenient = hescore.walk_forward(signal, Plant(30, 3, 0, 0), threshold=0.6, **settings)
    assert lenient.passed.tolist() == [24, 0]


def test_schedules_keep_to_the_market(days, frequency):
    walk = hescore.walk_forward(days, Plant(20, 0, 0, 0, gen_min_mw=8), market="pjm")
    assert (walk.bids_mw.tolist(), walk.entered.tolist()) == ([6, 6], [48, 48])
    hourly = hescore.hourly_bids(frequency, Plant(0, 0), market="fcr")
    assert hourly.bids_mw[::4].max() == 4
    assert np.count_nonzero(hourly.bids_mw) == 6
    blocks = hescore.walk_forward(frequency, Plant(0, 0), gamma=0.01, market="fcr", recharge=False)
    assert blocks.compliance < 1
    assert blocks.paid_mw == blocks.bids_mw.mean()  # a block that fails is paid all the same


def test_delay_and_recharging_reach_the_schedules(days):
    def bid_mw(plant, **settings):
        return hescore.walk_forward(days, plant, **settings).bids_mw.mean()

    assert bid_mw(Plant(), delay=10) < bid_mw(Plant()) - 1
    assert bid_mw(Plant(0, 0), soc="carry", recharge=True) > bid_mw(Plant(0, 0), soc="carry") + 0.3


def test_a_bid_at_the_cap_leaves_nothing_to_trade_with(days):
    simulation = simulated(days, Plant(0, 0), market="pjm")
    for bid_mw, trades in ((5, False), (4, True)):
        assert has_power_to_trade(simulation, simulation.offer(bid_mw)) is trades
        assert ledger(simulation, bid_mw).moves_mw.any() == trades


def test_drift_moves_a_basepoint_that_another_plant_cannot_hold(days):
    simulation = simulated(days, Plant(8), basepoint=6, delay=10)
    assert drift(with_rating(simulation, "generator", 2), 10, 3).basepoint_mw == 2
    same = hescore.realtime_dispatch(days, Plant(9), 10, 3, basepoint=6, delay=10)
    assert drift(with_rating(simulation, "generator", 9), 10, 3).soc == pytest.approx(same.soc)
    assert extreme_case(simulation, "load", 3).dispatch.basepoint_mw == 0


def test_the_window_in_which_foresight_gains_most(days):
    small = simulated(days, Plant(battery_mwh=1))
    window = pick_window(small, "gain", 12, 0.9)
    fast = hescore.offline_dispatch(days, small.plant, 12, window, solver="fast")
    gain = fast.score - hescore.realtime_dispatch(days, small.plant, 12, window).score
    assert gain == pytest.approx(bound_windows(small, 12).gains.max(), abs=1e-3)
    assert gain > 0.01
    assert pick_window(small, "gain", 2, 0.9) is None


def test_blocks_are_ranked_by_their_room_in_the_working_range(frequency):
    simulation = simulated(frequency, Plant(0, 0), market="fcr")
    margins, book = soc_margins(simulation, simulation.offer(4)), ledger(simulation, 4)
    assert pick_window(simulation, "worst", 4, 0.9) == margins.argmin()
    assert pick_window(simulation, "trades", 4, 0.9) == np.abs(book.moves_mw).sum(axis=0).argmax()
    assert list(shortcuts_for(simulation)) == ["typical", "worst", "binds", "trades"]


def test_a_contender_is_measured_as_its_traces_and_the_bound_show(days):
    how = {"controller": "rating-split", "soc": "carry"}
    best = hescore.optimal_bid(days, Plant(), **how)
    simulation, economics = best.simulation, hescore.Economics()
    contender = Contender.of(simulation, best, simulation.offer(11), economics)
    gen_mw = np.concatenate([part.gen_mw.ravel() for part in trace_all(simulation, 11)])
    moved_mw = np.abs(np.diff(gen_mw, prepend=0)).sum()
    assert contender.mileage_mw_per_h == pytest.approx(moved_mw / simulation.windows.hours)
    bound = hescore.offline_bound(days, Plant(), 11, **how)
    assert contender.gap == pytest.approx(bound.offline_mean_score - contender.mean_score)
    statement = hescore.revenue(days, Plant(), 11, **how)
    cells_usd = 1000 * economics.battery_cost_per_kwh * Plant().battery_mwh
    years = simulation.windows.hours / 8760
    assert contender.wear_a_year * years == pytest.approx(
        statement.total("battery_wear") / -cells_usd
    )
