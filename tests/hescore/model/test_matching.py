import numpy as np
import pandas as pd
import pytest

from hescore import InputError
from hescore.model.periods import Periods
from hescore.model.prices import EnergyPrices, Prices

BERLIN = "Europe/Berlin"
MAY_S = int(pd.Timestamp("2025-05-01", tz=BERLIN).timestamp())


def intervals(count, length_s):
    return MAY_S + length_s * np.arange(count), np.full(count, length_s)


def regulation(capability, length_s=3600, **more):
    blank = np.full(len(capability), np.nan)
    return Prices(*intervals(len(capability), length_s), capability, blank, blank, **more)


def test_finer_energy_prices_are_averaged_and_may_be_negative():
    prices = EnergyPrices(*intervals(8, 900), [-40, -20, 0, 20, 1, 2, 3, 4])
    matched = prices.matched(Periods([MAY_S + 3600, MAY_S, MAY_S], [3600, 3600, 900], BERLIN))
    assert matched.per_mwh.tolist() == [2.5, -10, -40]
    assert (matched.covered.all(), matched.notes) == (True, ())


def test_an_uncovered_block_takes_the_mean_of_its_hours_of_day():
    prices = EnergyPrices(*intervals(24, 3600), np.arange(24))
    winter_s = int(pd.Timestamp("2025-01-01 04:00", tz=BERLIN).timestamp())
    matched = prices.matched(Periods([MAY_S, winter_s], 4 * 3600, BERLIN, "block"))
    assert matched.per_mwh.tolist() == [1.5, 5.5]
    assert matched.covered.tolist() == [True, False]
    assert "1 of 2 blocks take the mean energy price" in matched.notes[0]


def test_a_block_lends_its_price_to_each_of_its_hours_of_day():
    prices = regulation([1, 2, 3, 4, 5, 6], 4 * 3600, timezone=BERLIN)
    undated = Periods(3600 * np.arange(6), 3600, None)
    assert prices.matched(undated).capability.tolist() == [1, 1, 1, 1, 2, 2]


def test_currencies_are_never_mixed():
    hour = Periods([MAY_S], 3600)
    with pytest.raises(InputError, match="is in EUR, but this market pays in USD"):
        regulation([5], currency="EUR").matched(hour, "USD")
    with pytest.raises(InputError, match="is in USD, but this market pays in EUR"):
        EnergyPrices([MAY_S], [3600], [5], currency="USD").matched(hour, "EUR")
    assert regulation([5]).matched(hour, "EUR").capability.tolist() == [5]
    assert regulation([5], currency="EUR").fingerprint != regulation([5]).fingerprint


def test_each_direction_has_its_own_price_or_else_half():
    hour, uses = Periods([MAY_S], 3600), ("up", "down")
    split = regulation([5], up=[4], down=[1])
    matched = split.matched(hour, uses=uses)
    assert (matched.up[0], matched.down[0], matched.notes) == (4, 1, ())
    assert "both the up and the down price" in split.matched(hour).notes[-1]
    matched = regulation([5]).matched(hour, uses=uses)
    assert (matched.up[0], matched.down[0]) == (2.5, 2.5)
    assert "each gets half" in matched.notes[0]
    assert split.fingerprint != regulation([5], up=[1], down=[4]).fingerprint
