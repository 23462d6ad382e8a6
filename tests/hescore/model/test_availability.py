"""A profile on the windows of each market."""

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, Plant, Profile, Signal, optimal_bid, read_profile
from hescore.io.library import Library
from hescore.reports.caveats import standing_caveats
from hescore.simulation.simulation import Simulation
from hescore.study.scenario import Scenario

BERLIN, EAST = "Europe/Berlin", "America/New_York"
RISING, FALLING = np.arange(24) / 100, np.arange(24)[::-1] / 100


def simulation(market, start, hours, profile):
    values = np.resize([0.05, -0.05], hours * 360)
    if market == "fcr":
        signal = Signal.from_array(50 + values, 10, start=pd.Timestamp(start, tz=BERLIN))
    else:
        signal = Signal.from_array(values, 10, start=pd.Timestamp(start, tz=EAST))
    return Simulation(signal, Plant(), Scenario.from_keys({"market": market}).operation, profile)


def percent(*arguments):
    return (100 * simulation(*arguments).availability[:, 0]).round().tolist()


def test_half_hours_share_their_hour():
    assert percent("pjm", "2024-11-03", 4, Profile(RISING)) == [0, 0, 1, 1, 1, 1, 2, 2]


@pytest.mark.parametrize(
    ("day", "hours"), [("2025-03-30", 7), ("2025-05-01", 8), ("2025-10-26", 9)]
)
def test_a_block_has_its_lowest_hour_however_long_it_is(day, hours):
    assert percent("fcr", day, hours, Profile(RISING)) == [0, 4]
    assert percent("fcr", day, hours, Profile(FALLING)) == [20, 16]
    dated = Profile(FALLING, pd.Timestamp(day, tz=BERLIN))
    assert percent("fcr", day, hours, dated) == [23 - (hours - 5), 23 - (hours - 1)]
    said = [caveat.text for caveat in standing_caveats(simulation("fcr", day, hours, dated))]
    assert "Each block has the availability of its lowest hour in “profile”." in said


@pytest.mark.parametrize(
    ("clock", "right"),
    [
        ({}, [8]),
        ({"standard_time": True}, [7]),
        ({"timezone": "UTC"}, [6]),
        ({"timezone": "Europe/Helsinki"}, [9]),
    ],
)
def test_a_repeating_year_keeps_its_clock_in_berlin(clock, right, tmp_path):
    library = Library(tmp_path)
    profile = Profile(np.tile(RISING, 365), **clock)
    for held in (profile, library.open(library.add(profile).id, Profile)):
        assert percent("fcr", "2025-07-01 08:00", 4, held) == right


@pytest.fixture
def unzoned(tmp_path):
    """A stored profile from a file with 24 hours a day and no zone."""

    def read(first, days, **options):
        times = pd.date_range(first, periods=24 * days, freq="h", name="time")
        pd.Series(np.tile(RISING, days), times, name="wind").to_csv(tmp_path / "a.csv")
        library = Library(tmp_path)
        return library.open(library.add(read_profile(tmp_path / "a.csv", **options)).id, Profile)

    return read


def test_times_without_a_zone_are_the_signals(unzoned):
    july = unzoned("2025-07-01", 2)
    assert percent("fcr", "2025-07-01 08:00", 4, july) == [8]
    assert percent("paper", "2025-07-01 08:00", 1, july) == [8]
    assert percent("fcr", "2025-07-01 08:00", 4, unzoned("2025-07-01", 2, timezone=EAST)) == [2]


def test_24_hours_at_a_change_mean_standard_time_only_where_the_clock_changes(unzoned):
    october = unzoned("2025-10-01", 31)
    assert percent("fcr", "2025-10-02 08:00", 4, october) == [7]
    assert percent("paper", "2025-10-02 08:00", 1, october) == [8]
    assert percent("fcr", "2025-10-02 08:00", 4, unzoned("2025-10-01", 31, daylight="yes")) == [8]


def test_another_year_serves_but_a_missing_day_does_not(unzoned):
    assert percent("pjm", "2025-07-02 08:00", 1, unzoned("2019-07-01", 2)) == [8, 8]
    with pytest.raises(InputError, match="lacks 2 of the signal's windows"):
        percent("pjm", "2025-07-03 08:00", 1, unzoned("2019-07-01", 2))


def test_the_plain_reading_keeps_the_name_that_links_know(unzoned):
    bare = Profile(RISING, pd.Timestamp("2025-07-01", tz=EAST))
    assert unzoned("2025-07-01", 1).fingerprint == bare.fingerprint
    assert unzoned("2025-07-01", 1, timezone=EAST).fingerprint != bare.fingerprint


def test_hours_that_follow_the_signal_need_no_zone_but_their_starts():
    start = pd.Timestamp("2021-07-01", tz="America/Chicago")
    profile = Profile(np.arange(24) / 100, start, follows_signal=True)
    morning = Signal(np.ones(3), 3600, pd.Timestamp("2021-07-01 08:00", tz="Europe/Berlin"))
    assert profile.shares(morning.windows()).tolist() == [0.08, 0.09, 0.1]


def undated(days):
    return Signal.from_array(np.resize([0.5, -0.5], days * 24 * 360), 10)


@pytest.mark.parametrize("year", [2020, 2021])
def test_a_signal_without_dates_meets_a_dated_year_as_it_would_a_repeating_one(tmp_path, year):
    hours = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h")
    shares = np.random.default_rng(0).uniform(0.1, 1, len(hours)).round(3)
    parts = {"Year": year, "Month": hours.month, "Day": hours.day, "Period": hours.hour + 1}
    pd.DataFrame(parts | {"Output": shares}).to_csv(tmp_path / "wind.csv", index=False)
    dated = read_profile(tmp_path / "wind.csv")
    repeating = Profile(shares[(hours.month != 2) | (hours.day != 29)])
    assert dated.start.year == year

    windows = Simulation(undated(370), Plant(), Scenario().operation, dated).windows
    np.testing.assert_allclose(dated.shares(windows), repeating.shares(windows))
    assert dated.caveats(windows) == (
        "The signal has no dates, so it is matched to “wind” from 1 January.",
    )
    first, second = (
        optimal_bid(undated(3), Plant(), gen_profile=profile, gen_forecast="previous-day").bid_mw
        for profile in (dated, repeating)
    )
    assert first == second > 0


@pytest.mark.parametrize(("start", "hours"), [("2021-01-01", 8759), ("2021-07-01", 8760)])
def test_a_signal_without_dates_is_refused_beside_any_other_dated_profile(start, hours):
    profile = Profile(np.ones(hours), pd.Timestamp(start, tz=EAST))
    with pytest.raises(InputError, match="Date the signal, give a whole year from 1 January"):
        optimal_bid(undated(1), Plant(), gen_profile=profile)
