"""The synthetic signal. Its statistics are calibration targets; they validate nothing else."""

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, Plant, optimal_bid, sweep, synthetic_signal
from hescore.synthetic import regd as synthetic

PAPER_MEAN_SCORES = {1: 1, 5: 1, 8: 0.999, 10: 0.905, 12.21: 0.813, 15: 0.715, 20: 0.583}


@pytest.fixture(scope="module")
def year():
    return synthetic_signal()


@pytest.fixture(scope="module")
def centred(year):
    return year.values - year.values.mean()


def plain_samples(model, draws, nudge=0.0):
    """The equations of docs/synthetic.md, one step at a time."""

    def wander(value, size, memory_s, draw):
        keep = 1 - 2 / memory_s
        return keep * value + size * (1 - keep**2) ** 0.5 * (draw - 0.5) * 12**0.5

    noise = unrest = level = speed = 0.0
    energy_h, samples = nudge, []
    for noise_draw, unrest_draw in draws.tolist():
        noise = wander(noise, model.noise_size, model.noise_memory_s, noise_draw)
        unrest = wander(unrest, model.unrest_size, model.unrest_memory_s, unrest_draw)
        wanted = model.bias + model.unrest_bias * unrest + (1 + unrest + unrest**2 / 2) * noise
        wanted -= model.neutrality_per_h * energy_h
        drag = 2 * model.smoothing_damping * model.smoothing_s * speed
        speed += 2 * (wanted - level - drag) / model.smoothing_s**2
        level += 2 * speed
        samples.append(min(1, max(-1, level)))
        energy_h += 2 * (samples[-1] / 3600 - energy_h / model.neutrality_memory_s)
    return np.array(samples)


def test_the_default_is_a_whole_year_called_synthetic(year):
    assert (year.name, year.synthetic, year.step_s) == ("Synthetic RegD year", True, 2)
    assert year.start == pd.Timestamp("2021-01-01")
    assert year.windows().values.shape == (8760, 1800)
    assert (year.values.min(), year.values.max()) == (-1, 1)


@pytest.mark.parametrize(
    ("days", "name"), [(1, "Synthetic RegD, 1 day"), (np.int64(30), "Synthetic RegD, 30 days")]
)
def test_a_shorter_signal_is_the_start_of_the_year(year, days, name):
    signal = synthetic_signal(days)
    assert signal.name == name
    np.testing.assert_array_equal(signal.values, year.values[: days * 43_200])


def test_another_seed_gives_another_signal_and_says_so():
    other = synthetic_signal(5, seed=0)
    assert other.name == "Synthetic RegD, 5 days, seed 0"
    assert abs(np.corrcoef(other.values, synthetic_signal(5).values)[0, 1]) < 0.1


def test_every_machine_gives_the_same_samples(year):
    assert year.values[[1000, 5_000_000, 15_000_000]] == pytest.approx(
        [-0.5655074897, 0.6765612204, 0.494018719], abs=1e-9
    )


@pytest.mark.parametrize("seed", [0, 1])
def test_the_kernel_equals_the_plain_equations_across_midnight(seed):
    draws = np.random.default_rng(seed).random((50_000, 2))
    plain = plain_samples(synthetic._calibrated_model(), draws)
    np.testing.assert_allclose(synthetic_signal(2, seed).values[:50_000], plain, atol=1e-9, rtol=0)


def test_a_disturbance_dies_out_so_rounding_cannot_grow():
    model, draws = synthetic._calibrated_model(), np.random.default_rng(3).random((20_000, 2))
    gap = np.abs(plain_samples(model, draws, nudge=0.1) - plain_samples(model, draws))
    assert gap[:1800].max() > 0.05
    assert gap[-1800:].max() < 1e-12


@pytest.mark.parametrize("days", [0, -1, 3661, 1.5, float("nan"), "30", None, True])
def test_impossible_days_are_refused(days):
    with pytest.raises(InputError, match="days from 1 to 3660"):
        synthetic_signal(days)


@pytest.mark.parametrize("seed", [-1, 0.5, "7", None])
def test_impossible_seeds_are_refused(seed):
    with pytest.raises(InputError, match="seed must be a whole number"):
        synthetic_signal(1, seed)


def test_hourly_statistics_resemble_regd(year):
    hours = year.statistics()
    assert 24 <= hours.mileage.mean() <= 32
    assert -0.05 <= hours.energy.mean() <= -0.02
    assert 0.13 <= hours.energy.std() <= 0.18
    assert hours.mean_abs.mean() == pytest.approx(0.52, abs=0.04)
    assert hours.drift.mean() == pytest.approx(0.186, abs=0.02)
    assert 0.5 <= hours.drift.max() <= 0.8
    assert np.corrcoef(hours.energy[:-1], hours.energy[1:])[0, 1] == pytest.approx(-0.18, abs=0.07)


def test_it_pegs_and_changes_sign_as_often_as_regd(year):
    assert 0.17 <= np.mean((year.values >= 0.99) | (year.values <= -0.99)) <= 0.27
    assert np.count_nonzero(np.diff(year.values > 0)) / 8760 == pytest.approx(17.9, abs=2)


@pytest.mark.parametrize(("lag_s", "real"), [(10, 0.988), (60, 0.786), (300, 0.221), (900, -0.054)])
def test_autocorrelation_resembles_regd(centred, lag_s, real):
    lag = lag_s // 2
    assert centred[lag:] @ centred[:-lag] / (centred @ centred) == pytest.approx(real, abs=0.1)


def test_the_papers_plant_bids_as_in_the_paper(year):
    assert optimal_bid(year, Plant()).bid_mw == pytest.approx(12.21, rel=0.01)


def test_mean_scores_are_near_the_papers(year):
    scores = sweep(year, Plant(), list(PAPER_MEAN_SCORES)).mean_score
    assert scores == pytest.approx(list(PAPER_MEAN_SCORES.values()), abs=0.025)


@pytest.mark.parametrize(
    ("plant", "soc", "real_mw"),
    [
        (Plant(gen_mw=8), "reset", 14.45),
        (Plant(load_mw=8), "reset", 16.38),
        (Plant(gen_mw=0), "reset", 10.06),
        (Plant(load_mw=0), "reset", 8.92),
        (Plant(battery_mwh=1), "reset", 8.53),
        (Plant(), "carry", 11.02),
    ],
)
def test_other_plants_bid_about_as_on_the_real_fortnight(year, plant, soc, real_mw):
    assert optimal_bid(year, plant, soc=soc).bid_mw == pytest.approx(real_mw, rel=0.05)
