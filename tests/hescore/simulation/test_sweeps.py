import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hescore
from hescore import InputError, Plant, Signal, Sweep
from tests import reference, strategies


@given(
    strategies.signals(),
    strategies.plants(),
    st.lists(strategies.bids, min_size=1, max_size=20),
    st.sampled_from(["reset", "carry"]),
)
def test_the_sweep_equals_algorithm_1_step_by_step(signal, plant, bids, soc):
    plain = [reference.scores(signal.windows(), plant, bid, soc == "carry") for bid in bids]
    fast = hescore.sweep(signal, plant, bids, soc=soc).scores
    np.testing.assert_allclose(fast, np.transpose(plain), rtol=0, atol=1e-9)


@pytest.mark.parametrize("soc", ["reset", "carry"])
def test_the_sweep_is_exact_across_threads_with_a_binding_soc(soc, monkeypatch):
    monkeypatch.setenv("HESCORE_THREADS", "3")
    signal = Signal.from_array(np.random.default_rng(1).uniform(-1, 1, 800 * 6), step_s=600)
    plant, bids = Plant(battery_mwh=1), np.linspace(1, 25, 25)
    fast = hescore.sweep(signal, plant, bids, soc=soc).scores
    plain = [reference.scores(signal.windows(), plant, bid, soc == "carry") for bid in bids]
    np.testing.assert_allclose(fast, np.transpose(plain), rtol=0, atol=1e-9)
    assert (fast < hescore.sweep(signal, Plant(battery_mwh=1e4), bids).scores - 0.01).mean() > 0.3


@given(strategies.signals(), strategies.plants(), strategies.bids)
def test_the_traces_are_algorithm_1s(signal, plant, bid):
    dispatch = hescore.realtime_dispatch(signal, plant, bid, window=1)
    output, soc = reference.algorithm_1(signal.windows().values[1], plant, bid, 30, plant.soc_start)
    np.testing.assert_allclose(dispatch.output_mw, output, atol=1e-9)
    assert dispatch.soc[-1] == pytest.approx(soc)
    assert dispatch.score == pytest.approx(
        hescore.sweep(signal, plant, [bid]).scores[1, 0], abs=1e-9
    )


def test_the_quantile_is_a_score_not_an_interpolation():
    sweep = Sweep(np.array([1.0]), np.arange(1, 101)[:, None] / 100)
    assert [sweep.score_quantile(gamma)[0] for gamma in (0.07, 0.9, 0.905, 1)] == [
        0.94,
        0.11,
        0.1,
        0.01,
    ]
    assert sweep.compliance(0.11)[0] == 0.9


@pytest.mark.parametrize("bids", [[], [0], [8, -1], [np.nan], [np.inf], "many", [[1, 2]]])
def test_bad_bids_are_refused(bids):
    with pytest.raises(InputError, match=r"[Bb]id"):
        hescore.sweep(Signal.from_array([0.5] * 1800), Plant(), bids)


def test_table_ii_on_the_real_fortnight(real_signal):
    expected = [
        [5, 1, 1, 1],
        [8, 0.99807, 1, 1],
        [10, 0.91174, 0.86256, 0.99068],
        [12.21, 0.82603, 0.74657, 0.88199],
        [15, 0.73396, 0.63706, 0.40062],
        [20, 0.60646, 0.50602, 0.04658],
    ]
    table = hescore.sweep(real_signal, Plant(), [row[0] for row in expected]).to_frame()
    np.testing.assert_allclose(table, expected, rtol=0, atol=6e-6)
