"""A period is named by its instant, which means the same in every market and on every signal."""

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore.dispatch.period_selection import instants, nearest_window, parse_instant


def windows_of(start, window_s=3600):
    signal = hescore.Signal.from_array(np.tile([0.5, -0.5], 144), step_s=300, start=start)
    return signal.windows(window_s)


@pytest.mark.parametrize("window_s", [1800, 3600, 4 * 3600])
@pytest.mark.parametrize(
    "start",
    [
        None,
        pd.Timestamp("2024-11-03", tz="America/New_York"),  # the hour from 01:00 comes twice
        pd.Timestamp("2024-07-01", tz="Asia/Kolkata"),
    ],
)
def test_each_window_is_found_by_its_instant(start, window_s):
    windows = windows_of(start, window_s)
    found = [nearest_window(windows, parse_instant(name)) for name in instants(windows)]
    assert found == [(window, True) for window in range(len(windows))]


@pytest.mark.parametrize(
    ("wanted", "found"),
    [
        ("2024-07-01T08:30-04:00", (14, True)),
        ("2024-07-01 08:30", (8, True)),
        ("2024-06-01", (0, False)),
        ("2024-07-02T00:00", (23, False)),
    ],
)
def test_an_instant_is_absolute_if_it_has_an_offset(wanted, found):
    windows = windows_of(pd.Timestamp("2024-07-01", tz="Europe/Berlin"))
    assert nearest_window(windows, parse_instant(wanted)) == found


def test_a_command_takes_a_time_and_refuses_one_without_a_period(hes, wave_file):
    options = "dispatch", wave_file, "--solver", "fast", "--window"
    assert hes.json(*options, "1970-01-01T01:30")["window"] == 1
    refusal = hes(*options, "1970-01-02T09:00", code=2).err
    assert "no usable hour at day 2, 09:00" in refusal
    assert "Try: --window 1970-01-01T01:00" in refusal
