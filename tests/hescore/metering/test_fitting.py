"""Logs are made from plants whose values are known, and the values are recovered."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

import hescore
from hescore.bidding.arguments import configured
from hescore.metering.fitting import Fit, _errors
from hescore.simulation.replay import trace_all
from tests.meter_logs import delivered, made_log

SIGNAL = hescore.synthetic_signal(days=2)
R = SIGNAL.values


def log_of(output_mw, noise_mw=0.05):
    noise = np.random.default_rng(0).normal(0, noise_mw, len(output_mw))
    return hescore.MeterLog(output_mw + noise, SIGNAL.step_s, SIGNAL.start, SIGNAL)


def simulated_mw(plant, bid_mw, **settings):
    traces = trace_all(configured(SIGNAL, plant, settings)[0], bid_mw)
    return np.concatenate([(t.gen_mw - t.load_mw + t.battery_mw).ravel() for t in traces])


@pytest.mark.parametrize("seed", range(20))
def test_the_compiled_plant_and_its_search_equal_the_plain_one(seed):
    rng = np.random.default_rng(seed)
    delay, ramp, export, imports = rng.integers(9), *rng.uniform([5, 1, 0], [60, 9, 9])
    request_mw = 10 * R[rng.integers(50_000) :][:400]
    plain = delivered(request_mw, 2, 2 * delay, ramp, export, imports)
    assert Fit(2 * delay, ramp, export, imports).output_mw(request_mw, 2) == pytest.approx(plain)

    given_mw = plain[8:] + np.append(0, rng.normal(0, 0.1, 391))
    moves_mw = np.array([ramp * 2 / 60])
    error = _errors(request_mw[None], given_mw[None], np.array([delay]), moves_mw, -imports, export)
    assert error.item() == pytest.approx(np.abs(given_mw - plain[8:]).sum())


@pytest.mark.parametrize("seed", range(16))
def test_known_values_are_recovered_through_noise_jitter_and_gaps(seed):
    rng = np.random.default_rng(seed)
    bid_mw, delay_s = rng.choice([0.5, 5, 80]), rng.choice([0, 4, 14, 40])
    basepoint_mw = rng.choice([0, 0.3]) * bid_mw
    ramp = rng.choice([None, 0.4 * bid_mw, 0.8 * bid_mw])
    export = rng.choice([None, basepoint_mw + 0.4 * bid_mw, basepoint_mw + 0.7 * bid_mw])
    imports = rng.choice([None, 0.0, 0.3 * bid_mw])
    plant = {"delay_s": delay_s, "ramp": ramp, "export": export, "imports": imports}
    faults = {"noise": rng.choice([0.003, 0.02]), "jitter_s": 0.4, "seed": seed}
    gaps = (4000, 500), (30_000, 6), (50_000, 9000)
    log = made_log(R[:43_200], bid_mw, basepoint_mw=basepoint_mw, gaps=gaps, **plant, **faults)
    found = hescore.score_log(log, bid_mw, basepoint_mw=basepoint_mw)
    assert found.delay_s == pytest.approx(delay_s, abs=2 if ramp else 0)
    assert found.ramp_mw_per_min == (ramp and pytest.approx(ramp, rel=0.05))
    assert found.export_limit_mw == pytest.approx(export, abs=0.01 * bid_mw)
    assert found.import_limit_mw == pytest.approx(imports, abs=0.01 * bid_mw)
    assert found.periods == 24 - 1 - 4
    assert sum(found.losses.values()) == pytest.approx(1 - found.mean_score)
    assert abs(found.losses["unexplained"]) < 2.5 * faults["noise"] + 0.01


@pytest.mark.parametrize(
    ("cause", "plant"),
    [
        ("delay", {"delay_s": 10}),
        ("ramp", {"ramp": 5}),
        ("export_limit", {"export": 6}),
        ("import_limit", {"imports": 6}),
    ],
)
def test_a_single_cause_takes_the_whole_loss(cause, plant):
    found = hescore.score_log(log_of(delivered(10 * R, 2, **plant), 0), 10)
    assert 1 - found.mean_score > 0.02
    expected = dict.fromkeys(found.losses, 0) | {cause: 1 - found.mean_score}
    assert found.losses == pytest.approx(expected, abs=0.002)


def test_an_empty_battery_is_no_power_limit():
    """The output often rests at the generator's 3 MW, but the plant can deliver 8 MW."""
    plant = hescore.Plant(battery_mwh=0.3)
    log = log_of(simulated_mw(plant, 12, soc="carry"))
    found = hescore.score_log(log, 12, plant, soc="carry")
    assert (found.export_limit_mw, found.import_limit_mw) == pytest.approx((8, 8), abs=0.03)
    assert found.losses["unexplained"] > 0.1
    assert found.reproduction["mean_error"] < 0.01
    assert "such as the battery's energy" in found._repr_html_().replace("&#x27;", "'")

    within_power = hescore.score_log(log_of(simulated_mw(plant, 7, soc="carry")), 7)
    assert (within_power.export_limit_mw, within_power.import_limit_mw) == (None, None)


def test_a_sluggish_plant_gets_a_delay_but_no_ramp_or_limit():
    found = hescore.score_log(log_of(lfilter([0.1], [1, -0.9], 10 * R)), 10)
    assert 10 <= found.delay_s <= 20
    assert (found.ramp_mw_per_min, found.export_limit_mw, found.import_limit_mw) == (None,) * 3


@pytest.mark.parametrize("export", [None, 5])
def test_a_plant_that_delivers_too_little_gets_no_false_limit(export):
    found = hescore.score_log(log_of(delivered(7.5 * R, 2, 4, export=export)), 10)
    assert found.losses["gain"] == pytest.approx(0.25, abs=0.005)
    assert (found.delay_s, found.import_limit_mw) == (4, None)
    assert found.export_limit_mw == pytest.approx(export, abs=0.02)
    assert found.next_bid is None


def test_steps_in_the_basepoint_make_no_ramp():
    basepoints_mw = np.repeat(np.arange(48) % 4 * 3.0, 1800)
    log = log_of(basepoints_mw + delivered(5 * R, 2, 6), 0.005)
    found = hescore.score_log(replace(log, basepoint_mw=basepoints_mw), 5)
    assert (found.delay_s, found.ramp_mw_per_min) == (6, None)


def test_no_bid_is_advised_for_a_plant_that_cannot_hold_the_basepoint():
    log = log_of(delivered(-6 + 2 * R, 2, export=-4.5), 0.01)
    found = hescore.score_log(log, 2, hescore.Plant(0, 0, 10, 4), basepoint=-6, market="pjm")
    assert found.next_bid is None
    assert "cannot hold the logged basepoint of −6 MW" in found._repr_html_()
    assert "−4.5 MW, is not among the fitted values" in found._repr_html_()


def test_spikes_a_coarse_meter_and_an_outage_do_not_move_the_fit():
    output_mw = (2 * delivered(10 * R, 2, 8, None, 7, 8)).round() / 2
    output_mw[np.random.default_rng(1).choice(len(R), 100)] = 50
    output_mw[9000:18_000] = 0
    found = hescore.score_log(log_of(output_mw, 0), 10)
    assert (found.delay_s, found.export_limit_mw, found.import_limit_mw) == (8, 7, 8)
    assert "The output hardly follows the signal in 5 hours" in found._repr_html_()


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down"])
def test_the_fitted_study_reproduces_a_simulated_plant_and_gives_its_bid(market):
    settings, ratings = {"market": market, "basepoint": 0, "recharge": False}, (0, 0, 12, 200)
    real = hescore.Plant(*ratings, export_limit_mw=6, import_limit_mw=8)
    slow = {"delay": 6, "plant_ramp": 9}
    log = log_of(simulated_mw(real, 10, **settings, **slow), 0.01)
    found = hescore.score_log(log, 10, hescore.Plant(*ratings), **settings)
    assert found.plant == real
    assert found.settings == pytest.approx(slow, rel=0.01)
    assert found.reproduction["mean_error"] < 0.003
    best = hescore.optimal_bid(SIGNAL, real, **settings, **slow)
    assert found.next_bid.up_mw == pytest.approx(best.up_mw, abs=0.1)


def test_a_limit_that_the_log_exceeds_is_removed_from_the_study():
    plant = hescore.Plant(0, 0, 12, 200, export_limit_mw=3, import_limit_mw=11)
    found = hescore.score_log(log_of(10 * R), 10, plant, plant_ramp=2)
    assert (found.plant.export_limit_mw, found.plant.import_limit_mw) == (None, 11)
    assert found.settings == {"delay": 0, "plant_ramp": None}


def test_a_load_that_never_stops_gets_a_minimum():
    log = log_of(delivered(-6 + 3 * R, 2, export=-4))
    found = hescore.score_log(log, 3, hescore.Plant(0, 10, 0, 0), basepoint=-6)
    assert found.export_limit_mw == pytest.approx(-4, abs=0.01)
    assert found.plant.load_min_mw == -found.export_limit_mw
    assert found.reproduction["mean_error"] < 0.04


@pytest.mark.parametrize(
    ("bid_mw", "reason"),
    [(5, "never reached a limit on export or import"), (20, "the study's plant has 8 MW")],
)
def test_no_bid_is_advised_for_a_plant_that_is_not_described(bid_mw, reason):
    found = hescore.score_log(log_of(bid_mw * R), bid_mw)
    assert found.next_bid is None
    assert reason in found._repr_html_().replace("&#x27;", "'")


def test_a_simulation_that_flatters_the_plant_gives_a_smaller_bid_too():
    found = hescore.score_log(log_of(delivered(10 * R, 2, 4, None, 7, 7), 0.5), 10)
    flattery = found.reproduction["mean_score"] - found.mean_score
    safer = hescore.optimal_bid(SIGNAL, found.plant, threshold=0.75 + flattery, **found.settings)
    assert safer.bid_mw < found.next_bid.bid_mw
    assert f"the best bid is {safer.bid_mw:g} MW" in found._repr_html_()
