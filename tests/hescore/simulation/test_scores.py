"""`Scores` against a plain reference that works on lists."""

import math
from fractions import Fraction
from statistics import fmean

import numpy as np
import pytest

import hescore
from hescore import Plant, Signal
from hescore.bidding.arguments import Settings, configured
from hescore.markets.products import BOTH, DOWN, UP
from hescore.simulation.replay import ledger
from hescore.simulation.scores import Scores


def known(values):
    return [value for value in values if not math.isnan(value)]


def close(expected):
    return pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("graded", [True, False])
@pytest.mark.parametrize("products", [(BOTH,), (UP, DOWN)])
def test_every_figure_equals_the_plain_reference(products, graded):
    random = np.random.default_rng(7)
    for _ in range(100):
        shape = len(products), random.integers(1, 30), 3
        values = random.integers(0, 21, shape) / 20 if graded else random.integers(0, 2, shape) / 1
        values[random.random(shape) < random.choice([0, 0.3, 0.95])] = np.nan
        gamma, threshold = random.integers(1, 21, 2) / 20
        up_mw, down_mw = random.uniform(1, 9, (2, 1, 3))
        scores = Scores(values, up_mw, down_mw, products, graded)
        shares = [0.25, 0.75][: len(products)]
        for offer in range(3):
            rows = [known(row) for row in values[..., offer].tolist()]
            scored = [row for row in rows if row]
            passing = [Fraction(sum(x >= threshold for x in row), len(row)) for row in scored]
            exact = Fraction(str(gamma))
            deciding = [sorted(row)[-math.ceil(exact * len(row))] for row in scored]
            assert scores.compliance(threshold)[offer] == close(float(min(passing, default=np.nan)))
            assert scores.complies(gamma, threshold)[offer] == all(p >= exact for p in passing)
            assert scores.may_comply(gamma, threshold, 0)[offer] == all(p >= exact for p in passing)
            assert scores.quantile(gamma)[offer] == close(min(deciding, default=np.nan))

            periods = [fmean(known(each)) for each in values[..., offer].T if known(each)]
            mean = fmean(periods) if periods else np.nan
            assert scores.mean_score[offer] == close(mean) if graded else scores.mean_score is None
            up, down = up_mw[0, offer], down_mw[0, offer]
            assert scores.paid_mw[offer] == close((up + down) / 2 * (mean if graded else 1))

            sizes = [(up + down) / 2] if len(products) == 1 else [up, down]
            figures, paid_mw = scores.by_product(threshold, offer), 0
            for each, row, mw, share in zip(figures, rows, sizes, shares, strict=True):
                assert each.mw == mw
                assert each.mean_score == close(fmean(row) if row and graded else None)
                assert each.compliance == close(fmean(x >= threshold for x in row) if row else None)
                if row:
                    paid_mw += share * mw * (fmean(row) if graded else 1)
            assert scores.weighted_paid_mw(shares)[offer] == close(paid_mw)


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down", "fcr"])
def test_a_sweep_and_a_replay_give_the_same_scores(market):
    make = hescore.synthetic_frequency if market == "fcr" else hescore.synthetic_signal
    simulation, _ = configured(make(days=1), Plant(battery_mwh=1), {"market": market})
    swept = simulation.scores(np.array([12.0]), np.array([12.0]))
    replayed = ledger(simulation, 12.0).scores
    np.testing.assert_allclose(replayed.values, swept.values, atol=1e-9)
    assert replayed.paid_mw == pytest.approx(swept.paid_mw)
    assert replayed.products == swept.products == simulation.market.products


@pytest.mark.parametrize("market", ["paper", "up-down"])
def test_a_period_without_an_offer_neither_passes_nor_earns(market):
    signal = Signal.from_array([1.0, -1.0] * 60, step_s=60)
    simulation, _ = configured(signal, Plant(3, 3, 0, 0), {"market": market})
    scores = ledger(simulation, simulation.offer([0, 6])).scores
    assert (scores.compliance(0.75)[0], scores.paid_mw[0]) == pytest.approx((0, 1.5))


def test_help_describes_every_setting_before_the_examples():
    text = hescore.sweep.__doc__
    section = text[text.index("\nOther Parameters\n") : text.index("\nExamples\n")]
    assert {line.split(" : ")[0] for line in section.splitlines() if " : " in line} == set(
        Settings.__optional_keys__
    )
