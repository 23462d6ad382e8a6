import numpy as np
import pytest

from hescore.model.typical_days import balanced_days


@pytest.mark.parametrize("seed", range(5))
def test_a_balanced_sample_has_a_day_of_each_run_and_nearly_the_means_of_all(seed):
    days = np.delete(np.arange(365), [0, 40, 41, 200]).repeat(3)
    traits = np.random.default_rng(seed).normal(size=(4, len(days)))
    chosen = balanced_days(days, traits, 12)
    assert (chosen // 12).tolist() == list(range(31))
    errors = traits[:, np.isin(days, chosen)].mean(axis=1) - traits.mean(axis=1)
    assert np.abs(errors).max() < 0.25 / np.sqrt(3 * 31)  # a quarter of a random sample's
