"""The plant ramp: a rate limiter on the target that the controller is given."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hescore
from hescore import InputError, LiveController, Plant, Signal
from hescore.bidding.arguments import configured
from hescore.simulation.replay import trace_all
from hescore.study.study_file import parse_study, study_json
from hescore.support.cache import ResultCache
from tests import strategies
from tests.hescore.control.test_rules import LowPass
from tests.hescore.simulation.test_running import traces

BATTERY = Plant(0, 0, 10, 20)
DAYS = hescore.synthetic_signal(days=2)


def simulated(signal, plant=BATTERY, **settings):
    return configured(signal, plant, settings)[0]


@given(
    strategies.signals(step_s=30),
    strategies.bids,
    st.floats(0.05, 20),
    st.integers(0, 3),
    st.floats(-1, 1),
    st.tuples(st.floats(1, 12), st.floats(1, 12)),
    st.sampled_from(["priority", "balancing", "filter-split", "rating-split", LowPass]),
)
def test_an_ample_plant_is_a_delay_a_rate_limiter_and_a_connection(
    signal, bid, ramp, late, base, limits, controller
):
    exported, imported = limits
    plant = Plant(1, 1, 100, 1e4, export_limit_mw=exported, import_limit_mw=imported)
    how = {"basepoint": base, "soc": "carry", "controller": controller}
    simulation = simulated(signal, plant, delay=30 * late, plant_ramp=ramp, **how)
    request = bid * simulation.windows.values.ravel()
    expected = [base]
    for mw in np.append(np.zeros(late), request)[: len(request)]:
        ramped = np.clip(base + mw, expected[-1] - ramp / 2, expected[-1] + ramp / 2)
        expected.append(np.clip(ramped, -imported, exported))
    parts = list(trace_all(simulation, bid))
    output = np.vstack([each.gen_mw - each.load_mw + each.battery_mw for each in parts])
    target = np.vstack([each.target_mw for each in parts])
    np.testing.assert_allclose(output.ravel(), expected[1:], atol=1e-9)
    np.testing.assert_allclose(target.ravel(), base + request, atol=1e-9)


@pytest.mark.parametrize(("soc", "second"), [("reset", [1, 2, 3]), ("carry", [4, 5, 6])])
@pytest.mark.parametrize("gap", [[], [np.nan] * 3])
def test_only_a_reset_returns_the_output_to_the_basepoint(soc, second, gap):
    signal = Signal(np.array([1.0] * 3 + gap + [1.0] * 3), 1200)
    simulation = simulated(signal, Plant(0, 0, 10, 100), soc=soc, plant_ramp=1 / 20)
    np.testing.assert_allclose(traces(simulation, 10)[1], [[1, 2, 3], second])


def test_an_empty_battery_stops_at_once_and_the_ramp_goes_on_from_there():
    lossless = {"charge_efficiency": 1, "discharge_efficiency": 1, "soc_min": 0, "soc_max": 1}
    signal = Signal(np.array([1.0, 1, 1, 1, -1, -1]), 600)
    simulation = simulated(signal, Plant(0, 0, 10, 2, **lossless), plant_ramp=0.1)
    np.testing.assert_allclose(traces(simulation, 10)[1], [[1, 2, 3, 0, -1, -2]], atol=1e-9)


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down"])
def test_a_ramp_that_never_binds_changes_no_score(market):
    free, ramped = (
        hescore.sweep(DAYS, Plant(), [2, 8, 14], market=market, plant_ramp=ramp).scores
        for ramp in (None, 1e6)
    )
    np.testing.assert_allclose(ramped, free, atol=1e-9)


def test_each_ramp_has_its_own_place_in_the_cache(tmp_path):
    cache = ResultCache(tmp_path)
    cached = [replace(simulated(DAYS, plant_ramp=ramp), cache=cache) for ramp in (None, 5, 2)]
    free, quick, slow = (each.sweep([5]).mean_score[0] for each in cached)
    assert free > quick > slow


def test_the_ramp_must_be_above_zero():
    with pytest.raises(InputError, match="Plant ramp must be a number above 0"):
        hescore.sweep(DAYS, BATTERY, [5], plant_ramp=0)


def test_a_live_controller_takes_the_ramp_from_its_settings_and_not_from_a_bid():
    bid = hescore.optimal_bid(DAYS, BATTERY, plant_ramp=15)
    assert LiveController(BATTERY, bid).step(0.5).output_mw == pytest.approx(bid.bid_mw / 2)
    live, restarted = (LiveController(BATTERY, bid, plant_ramp=15) for _ in range(2))
    first = live.step(1)
    assert (first.output_mw, first.target_mw) == (0.5, bid.bid_mw)
    restarted.restore(live.save())
    assert restarted.step(1).output_mw == 1


def test_without_a_ramp_the_saved_state_has_no_new_key():
    live = LiveController(BATTERY, 5)
    live.step(1)
    assert "battery_mw" not in live.save()
    ramped = LiveController(BATTERY, 5, plant_ramp=15)
    ramped.restore(live.save())
    assert ramped.step(1).output_mw == 0.5


def test_the_bound_ignores_the_ramp_and_says_so():
    free, slow = (hescore.offline_bound(DAYS, BATTERY, 8, plant_ramp=ramp) for ramp in (None, 5))
    np.testing.assert_allclose(slow.bound_scores, free.bound_scores, atol=1e-6)
    assert slow.realtime_mean_score < free.realtime_mean_score
    assert (free.ignored, slow.ignored) == ("", "the plant ramp")


def test_the_option_and_a_study_file_carry_the_ramp(hes, wave_file):
    free, slow = (hes.json("bid", wave_file, *more) for more in ([], ["--plant-ramp", "1"]))
    assert slow["bid_mw"] < free["bid_mw"]
    assert parse_study(study_json({"plant-ramp": "5"}).encode()) == {"plant-ramp": "5"}
