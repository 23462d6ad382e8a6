import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import Plant, Signal
from hescore.markets.scores.pjm import LEGACY, since_2025, standing
from hescore.markets.scores.pjm_kernels import score_2025
from tests import strategies


def new(signal, response, basis=30):
    return score_2025(signal[None], response[None, :, None], np.ones((1, 1)), 6 * basis).mean()


def plain_2025(s, y):
    errors = [min(abs(y[k] - s[k]), abs(y[min(k + 1, len(s) - 1)] - s[k])) for k in range(len(s))]
    return 1 - np.mean(errors) / (0.5 * np.abs(s).mean() + 0.5)


def test_2025_cases_by_hand():
    square = np.repeat([1.0, -1.0], 90)
    assert new(square, square) == 1
    assert new(square, square / 2) == 0.5
    assert new(square, 0 * square) == 0
    assert new(square / 2, 0 * square) == pytest.approx(1 / 3)
    assert new(square, -square) == pytest.approx(1 - 179 * 2 / 180)
    assert new(square, np.append([1], square[:-1])) == 1  # 10 s late is free
    assert new(square, np.append([1] * 6, square[:-6])) == pytest.approx(1 - 5 * 2 / 180)
    uneven = np.repeat([1.0, 0.0], 90)
    assert (new(uneven, 0 * uneven), new(uneven, 0 * uneven, 5)) == pytest.approx((1 / 3, 1 / 2))


def test_a_step_that_does_not_divide_10_s_gives_the_latest_sample():
    assert LEGACY.sampled_steps(4, 900)[:5].tolist() == [0, 2, 5, 7, 10]
    assert since_2025(30).sampled_steps(7, 257)[-1] == 255


@settings(max_examples=12)
@given(
    st.sampled_from([4, 10, 30]).flatmap(lambda step: strategies.signals(hours=1, step_s=step)),
    strategies.real_plants(),
    strategies.bids,
)
def test_the_sweep_equals_the_2025_rule_as_worded(signal, plant, bid):
    name = "pjm-2025"
    scores = hescore.sweep(signal, plant, [bid], score=name, soc="carry").scores[:, 0]
    among_others = hescore.sweep(signal, plant, [bid, *range(1, 21)], score=name, soc="carry")
    np.testing.assert_allclose(among_others.scores[:, 0], scores, atol=1e-7)
    for window, score in enumerate(scores):
        trace = hescore.realtime_dispatch(signal, plant, bid, window, score=name, soc="carry")
        samples = (np.arange(0, len(trace.target_mw) * signal.step_s, 10) // signal.step_s).astype(
            int
        )
        expected = plain_2025(trace.target_mw[samples] / bid, trace.output_mw[samples] / bid)
        assert score == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("rule", "windows", "means"),
    [("pjm-legacy", 322, [0.9230, 0.8187]), ("pjm-2025", 652, [0.8814, 0.7321])],
)
def test_the_real_fortnight(real_signal, rule, windows, means):
    sweep = hescore.sweep(real_signal, Plant(), [12.21, 20], score=rule)
    assert len(sweep.scores) == windows
    assert sweep.mean_score == pytest.approx(means, abs=6e-5)


def test_disqualification_needs_100_bad_hours_in_a_row():
    good, bad = [0.9] * 300, [0.2] * 100
    assert vars(standing(np.array(good + bad), 3600)) == pytest.approx(
        {
            "forfeit_below": 0.25,
            "forfeited_windows": 100,
            "lowest_rolling_score": 0.2,
            "forfeit_period_s": 3600,
        }
    )
    assert not standing(np.array(good + bad), 1800).disqualified


def test_the_bid_counts_forfeits_by_the_scenarios_own_limit(hes, wave_file, tmp_path):
    saved = {"format": "hescore-scenario", "version": 1, "values": {"forfeit-below": 0.8}}
    (tmp_path / "strict.json").write_text(json.dumps(saved))
    assert "No hours forfeit their pay by scoring under 0.25." in hes("bid", wave_file).out
    strict = hes("bid", wave_file, "--scenario", tmp_path / "strict.json")
    assert "2 hours forfeit their pay by scoring under 0.8." in strict.out


def test_the_cap_and_the_offer(hes, wave_file):
    output = hes("bid", wave_file, "--gen", "3.17", "--load", "3.17")
    assert "may not admit a bid above the 8.17 MW" in output.err
    capped = hes.json("bid", wave_file, "--gen", "3.17", "--load", "3.17", "--cap")
    assert (capped["bid_mw"], capped["offer_mw"], capped["limit"]) == (8.17, 8.1, "capability")
    assert not capped["exceeds_capability"]
    tiny = Plant(0.01, 0.01, 0.02, 0.02)
    assert hescore.optimal_bid(Signal.from_array([1, -1] * 900), tiny).offer_mw == 0
