import numpy as np
import pytest
from scipy.stats import binomtest

import hescore
from hescore import Plant, Profile, Signal
from hescore.bidding.bid_schedules import bids_by_hour, walk_days
from hescore.bidding.confidence import find_interval
from hescore.bidding.search import BidSearch
from hescore.markets.words import SYMBOLS
from hescore.reports.caveats import short_signal_caveat
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation

DAY = 43_200


@pytest.fixture(scope="module")
def days():
    return Simulation(hescore.synthetic_signal(days=6), Plant())


def bid_on(values, plant=None):
    return hescore.optimal_bid(Signal.from_array(np.ravel(values)), plant or Plant()).bid_mw


def test_weighted_days_give_the_bid_of_the_signal_that_they_spell(days):
    draws = [[0, 0, 3, 5], [1, 2, 2, 2], [4, 5, 1, 0]]
    weights = np.array([np.bincount(draw, minlength=6) for draw in draws], dtype=float)
    ticks = BidSearch(days, BidRule()).solve_cases(days.windows.days, weights)
    by_day = days.signal.values.reshape(6, DAY)
    assert ticks / 100 == pytest.approx([bid_on(by_day[draw]) for draw in draws], abs=0.021)


def test_the_interval_on_the_real_fortnight(real_signal):
    simulation = Simulation(real_signal, Plant())
    assert find_interval(simulation, BidRule()) == pytest.approx((11.9, 12.4), abs=0.1)
    assert find_interval(simulation, BidRule()) == find_interval(simulation, BidRule())


def test_a_cautious_bid_meets_gamma_with_confidence(days):
    plain, cautious = (hescore.optimal_bid(days.signal, Plant(), cautious=c) for c in (False, True))
    assert (cautious.limit, 8 < cautious.bid_mw < plain.bid_mw) == ("confidence", True)
    assert binomtest(round(cautious.compliance * 144), 144, 0.9, "greater").pvalue <= 0.05


def test_a_short_signal_gives_no_confidence(hes, wave_file):
    output = hes("bid", wave_file, "--cautious")
    assert "No cautious bid" in output.out
    assert "too few for γ = 0.9" in output.err
    assert hes.json("bid", wave_file)["bid_interval_mw"] is None


def test_enough_windows_raise_no_warning(days):
    assert short_signal_caveat(0.9, days.windows, SYMBOLS) is None
    assert "at least 1,000" in short_signal_caveat(0.99, days.windows, SYMBOLS).text


def test_walking_forward_bids_from_the_past_alone(days):
    walk = walk_days(days, BidRule(), lookback_days=2)
    by_day = days.signal.values.reshape(6, DAY)
    assert walk.periods.tolist() == [2, 3, 4, 5]
    assert walk.bids_mw == pytest.approx(
        [bid_on(by_day[d - 2 : d]) for d in walk.periods], abs=0.021
    )
    achieved = [
        hescore.sweep(Signal.from_array(by_day[day]), Plant(), [bid]).compliance()[0]
        for day, bid in zip(walk.periods, walk.bids_mw, strict=True)
    ]
    assert walk.compliance == pytest.approx(np.mean(achieved))


def test_walking_forward_shows_a_signal_that_turns_harder():
    mild, harsh = np.tile([0.5, -0.4], DAY), np.tile([1.0, -0.9], DAY // 2)
    simulation = Simulation(Signal.from_array(np.append(mild, harsh)), Plant())
    assert walk_days(simulation, BidRule()).passed.tolist() == [24, 0]


def test_each_hour_gets_the_bid_of_its_availability(days):
    daylight = Profile([0] * 6 + [1] * 12 + [0] * 6)
    hourly = bids_by_hour(Simulation(days.signal, Plant(), gen_profile=daylight), BidRule())
    by_hour = days.windows.values.reshape(6, 24, -1)
    assert hourly.bids_mw[3] == pytest.approx(bid_on(by_hour[:, 3], Plant(gen_mw=0)), abs=0.07)
    assert hourly.bids_mw[12] == pytest.approx(bid_on(by_hour[:, 12]), abs=0.07)
    assert hourly.fitted_compliance >= 0.9


def test_hes_takes_a_profile_from_a_file_or_the_library(hes, wave_file, tmp_path, monkeypatch):
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path))
    path = tmp_path / "dark.csv"
    path.write_text("0\n" * 24)
    hes("import", path, "--kind", "profile", "--name", "Night")
    without = hes.json("bid", wave_file, "--gen", "0")["bid_mw"]
    for profile in (path, "Night"):
        result = hes.json("bid", wave_file, "--gen-profile", profile, "--by-hour")
        assert result["bid_mw"] == result["by_hour"]["bids_mw"][0] == without


def test_the_cap_follows_availability(days):
    daylight = Profile([0] * 6 + [1] * 12 + [0] * 6)
    free, capped = (
        hescore.optimal_bid(days.signal, Plant(), max_bid_mw=7, cap=cap, gen_profile=daylight)
        for cap in (False, True)
    )
    assert (free.bid_mw, free.capability_mw, free.exceeds_capability) == (7, 5, True)
    assert (capped.bid_mw, capped.limit) == (5, "capability")
    hourly = hescore.hourly_bids(days.signal, Plant(), cap=True, gen_profile=daylight)
    assert hourly.bids_mw.tolist() == [5] * 6 + [8] * 12 + [5] * 6
    alone = Plant(battery_mw=0)
    nothing = hescore.optimal_bid(days.signal, alone, gamma=0.3, cap=True, gen_profile=daylight)
    assert (nothing.bid_mw, nothing.limit) == (0, "capability")


def test_bids_by_hour_and_by_day_say_what_they_rest_on(hes, tmp_path):
    path = tmp_path / "days.csv"
    path.write_text("1\n0.5\n-0.5\n-1\n" * 15 * 72)
    command = "bid", path, "--step", "60"
    assert "rests on only 3 hours" in hes(*command, "--by-hour").err
    assert "cautious setting does not apply" in hes(*command, "--walk-forward", "--cautious").err
    assert "no day has a bid" in hes(*command, "--walk-forward", "--gen=0", "--battery=0").out
