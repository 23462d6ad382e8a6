"""The synthetic frequency. Its statistics are calibration targets; they validate nothing else."""

import json

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, Plant, optimal_bid, synthetic_frequency
from hescore.markets import FCR, MARKETS
from hescore.synthetic.inputs import synthetic_input


@pytest.fixture(scope="module")
def year():
    return synthetic_frequency()


@pytest.fixture(scope="module")
def regulation(year):
    """The year as FCR's regulation signal. It keeps its blocks once they have been cut."""
    return FCR.signal(year)


def test_the_default_is_a_whole_year_of_blocks_called_synthetic(year, regulation):
    assert (year.name, year.synthetic, year.step_s) == ("Synthetic frequency year", True, 1)
    assert year.start == pd.Timestamp("2025-01-01", tz="Europe/Berlin")
    hours = regulation.windows(4 * 3600).hours_each
    assert dict(zip(*np.unique(hours, return_counts=True), strict=True)) == {3: 1, 4: 2188, 5: 1}


def test_it_has_the_statistics_of_2025(year, regulation):
    energy = np.abs(regulation.windows(4 * 3600).statistics.energy)
    assert year.values.std() == pytest.approx(0.0222, rel=0.01)
    assert np.abs(regulation.values).mean() == pytest.approx(0.0876, rel=0.01)
    assert regulation.values.mean() == pytest.approx(-0.0072, rel=0.02)
    assert [np.quantile(energy, 0.99), energy.max()] == pytest.approx([0.36, 0.72], rel=0.05)


def test_a_shorter_signal_is_the_start_of_the_year_and_a_seed_gives_another(year):
    np.testing.assert_array_equal(synthetic_frequency(2).values, year.values[:172_800])
    other = synthetic_frequency(2, seed=1)
    assert other.name == "Synthetic frequency, 2 days, seed 1"
    assert np.corrcoef(other.values, year.values[:172_800])[0, 1] < 0.5
    with pytest.raises(InputError, match="whole number of days"):
        synthetic_frequency(0)


@pytest.mark.parametrize("market", MARKETS)
def test_every_market_has_a_synthetic_input(market):
    signal = synthetic_input(MARKETS[market], days=2)
    assert signal.synthetic
    assert optimal_bid(signal, Plant(), market=market).bid_mw > 0


def test_the_command_needs_no_file(hes):
    result = json.loads(hes("bid", "--market", "fcr", "--json").out)
    assert (result["bid_mw"], result["synthetic"]) == (7, True)
