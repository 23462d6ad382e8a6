"""What a yearly figure rests on."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore import Economics, Plant, Profile, Signal
from hescore.bidding.optimal import optimal_bid
from hescore.model.prices import EnergyPrices, Prices
from hescore.reports.gain.caveats import gain_caveats
from tests.hescore.economics.test_gain import SUN

WAVE = np.tile([1, 0.5, -0.5, -1], 15)  # an hour of minutes, which 2 MW follows exactly


def hourly(start, prices):
    first_s, count = int(pd.Timestamp(start, tz="America/New_York").timestamp()), len(prices)
    return first_s + 3600 * np.arange(count), [3600] * count, prices


def regulation(start, prices):
    return Prices(*hourly(start, prices), np.zeros(len(prices)), np.ones(len(prices)))


def waves(hours, start="2023-07-01"):
    return Signal.from_array(np.tile(WAVE, hours), step_s=60, start=start)


def test_an_hour_of_the_day_counts_once_however_often_it_was_met():
    prices = regulation("2023-07-01", ([100] * 12 + [0] * 12) * 2)
    statement = hescore.revenue(waves(36), Plant(), 2, prices=prices)
    assert statement.total("capability_credit") == pytest.approx(2 * 100 * 24)
    assert statement.yearly("capability_credit") == pytest.approx(2 * 50 * 8760)
    assert "36 hours on 2 days of signal, weighted by hour of day" in statement.basis
    assert "“prices” lack part of a year" in statement.basis


@pytest.mark.parametrize("start", ["2023-01-10", "2023-07-01", "2019-03-01", None])
def test_a_whole_year_of_prices_is_used_whole(start):
    season = 30 + 25 * np.sin(np.arange(8760) / 1400) + np.random.default_rng(0).uniform(0, 9, 8760)
    files = {
        "prices": regulation("2023-01-01", season),
        "energy_prices": EnergyPrices(*hourly("2023-01-01", season), name="energy"),
    }
    statement = hescore.revenue(waves(24, start), Plant(3, 3, 0, 0), 2, **files)
    idle = 3 * ((season - 40).clip(0) + (30 - season).clip(0)).sum()
    assert statement.yearly("capability_credit") == pytest.approx(2 * season.sum(), rel=1e-3)
    assert statement.yearly("baseline_profit") == pytest.approx(idle, rel=1e-3)
    assert statement.basis.endswith("with the whole year of “prices” and “energy”.")


def test_a_fortnight_gives_the_same_year_in_any_season(pjm_data, real_signal):
    prices = hescore.read_prices(pjm_data / "reg_zone_prelim_bill_2016.csv")
    statements = [
        hescore.revenue(
            Signal.from_array(real_signal.values, start=start), Plant(), 12, None, prices
        )
        for start in ("2016-01-16", "2016-04-16", "2016-10-16")
    ]
    totals, years = np.array([(each.total(), each.yearly()) for each in statements]).T
    assert totals.max() > 1.3 * totals.min()
    assert years == pytest.approx(years[0])


def test_daylight_alone_does_not_stand_for_the_night(real_signal):
    hour = np.arange(len(real_signal.values)) // 1800 % 24
    values = np.where((hour >= 8) & (hour < 16), real_signal.values, np.nan)
    day, solar = replace(real_signal, values=values), {"gen_profile": Profile(SUN)}

    def settled(signal, bid_mw):
        return hescore.revenue(signal, Plant(10), bid_mw, Economics(fuel_cost=0), **solar)

    bid_mw = optimal_bid(real_signal, Plant(10), **solar).bid_mw
    whole, cut = settled(real_signal, bid_mw), settled(day, bid_mw)
    assert cut.total() * 8760 / cut.windows.hours > 1.15 * whole.yearly()
    assert cut.yearly() == pytest.approx(whole.yearly(), rel=0.05)
    assert cut.yearly("baseline_profit") == pytest.approx(whole.yearly("baseline_profit"))
    assert "stand for the hours of the day that they miss" in cut.basis

    by_day = optimal_bid(day, Plant(10), **solar)
    caveats = gain_caveats(settled(day, by_day.bid_mw), by_day, by_day.simulation)
    said = " ".join(each.text for each in caveats)
    assert "With the availability of the whole year, this bid complies in only 4" in said
