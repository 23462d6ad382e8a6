"""What a yearly figure rests on."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore import Economics, Plant, Profile, Signal
from hescore.bidding.optimal import optimal_bid
from hescore.economics import year_replay
from hescore.markets import MARKETS
from hescore.model.prices import EnergyPrices, Prices
from hescore.reports.gain.caveats import gain_caveats
from tests.hescore.economics.test_gain import SUN
from tests.renderers import short_signal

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
    assert "The year repeats 2 days of signal." in statement.basis
    assert "“prices” cover only 2 days and are repeated" in statement.basis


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
    assert statement.basis.endswith("“prices” and “energy” are those of 2023-01-01 to 2023-12-31.")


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
    assert years == pytest.approx(years[0], rel=0.002)  # each day meets other prices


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
    assert "so its recorded hours stand for them" in cut.basis

    by_day = optimal_bid(day, Plant(10), **solar)
    caveats = gain_caveats(settled(day, by_day.bid_mw), by_day.simulation, by_day.rule)
    said = " ".join(each.text for each in caveats)
    assert "Over the whole year, this bid complies in only 4" in said


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("market", MARKETS)
def test_a_year_is_the_replay_of_the_repeated_signal(market, seed):
    """The plain way is to write the year out, with no shortcut for a plant that has settled."""
    random, days = np.random.default_rng([seed, len(market)]), short_signal(market, 2, step_s=300)
    days = replace(
        days, start=pd.Timestamp("2023-01-01", tz="Europe/Berlin" if market == "fcr" else "UTC")
    )
    written_out = replace(days, values=np.resize(days.values, 365 * 288))
    plant = Plant(*random.uniform(0, 5, 2), 6, 8, soc_start=random.uniform(0.1, 0.9))
    start_s = int(days.start.timestamp()) + 3600 * np.arange(8760)
    settings = {
        "market": market,
        "soc": "carry",
        "energy_prices": EnergyPrices(start_s, [3600] * 8760, random.normal(40, 30, 8760)),
        "gen_profile": Profile(random.random(24)) if seed and market != "fcr" else None,
    }
    if market == "fcr":  # its blocks follow Berlin's clock, on which two days lack 24 hours
        del settings["energy_prices"]
    built, plain = (hescore.revenue(each, plant, 3, **settings) for each in (days, written_out))
    for column in ("capability_credit", "fuel", "net_energy", "battery_wear", "ageing", "gain"):
        within = 0.02 if market == "fcr" else 2e-3
        assert built.yearly(column) == pytest.approx(plain.total(column), rel=within, abs=30), (
            column
        )


@pytest.mark.parametrize("market", MARKETS)
def test_copying_a_settled_pass_changes_nothing(market, monkeypatch):
    signal, settings = short_signal(market, 2, step_s=300), {"market": market, "soc": "carry"}
    quick = hescore.revenue(signal, Plant(soc_start=0.85), 6, **settings)
    monkeypatch.setattr(year_replay, "_PASSES", ())
    slow = hescore.revenue(signal, Plant(soc_start=0.85), 6, **settings)
    ageing = [each.year.sums.pop("ageing") for each in (quick, slow)]  # 100,000 less the wear
    assert ageing[0] == pytest.approx(ageing[1], abs=100)
    assert quick.year.sums == pytest.approx(slow.year.sums, rel=1e-3, abs=1e-3)


def test_a_battery_that_drains_slowly_is_seen_to_fail_later_in_the_year():
    statement = hescore.revenue(waves(24), Plant(0, 0, 5, 500), 2, soc="carry")
    assert (statement.compliance(1), statement.compliance(1, yearly=True) < 0.5) == (1, True)


def test_a_short_profile_is_repeated_and_says_so():
    sun = Profile(
        np.tile(SUN, 2), start=pd.Timestamp("2023-07-01", tz="America/New_York"), name="pv"
    )
    statement = hescore.revenue(
        waves(24), Plant(10, 0, 0, 0), 1, Economics(fuel_cost=0), gen_profile=sun
    )
    assert statement.yearly("baseline_gen_mwh") == pytest.approx(10 * SUN.sum() * 365)
    assert "“pv” has only 2 days of availability, repeated." in statement.basis


def test_files_of_several_years_give_the_last_year_that_they_share():
    files = {
        "prices": regulation("2021-01-01", np.repeat([10.0, 20.0], 8760)),
        "energy_prices": EnergyPrices(*hourly("2021-01-01", np.repeat([50.0, 60.0, 70.0], 8760))),
    }
    statement = hescore.revenue(waves(24), Plant(3, 3, 0, 0), 2, **files)
    assert statement.yearly("capability_credit") == pytest.approx(2 * 20 * 8760)
    assert statement.yearly("baseline_profit") == pytest.approx(3 * (60 - 40) * 8760)
