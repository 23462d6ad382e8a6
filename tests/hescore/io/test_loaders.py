from typing import get_args

import pandas as pd
import pytest

import hescore
from hescore.io.kinds import Kind
from hescore.io.loaders import load_dataset
from hescore.io.options import OPTION_KEYS, ReadOptions

HOURS = pd.date_range("2024-08-01", periods=24, freq="h", name="datetime_beginning_utc")


@pytest.mark.parametrize(
    ("kind", "column", "read"),
    [
        ("profile", "output", hescore.read_profile),
        ("gen-profile", "output", hescore.read_profile),
        ("load-profile", "load", hescore.read_profile),
        ("prices", "rmccp", hescore.read_prices),
        ("energy-prices", "lmp", hescore.read_energy_prices),
    ],
)
def test_each_kind_is_read_by_its_own_reader(save, kind, column, read):
    path = save(pd.Series(0.5, HOURS, name=column))
    dataset = load_dataset(kind, [path], ReadOptions(), names=["August.csv"])
    assert (dataset.fingerprint, dataset.name) == (read(path).fingerprint, "August")


def test_a_signal_reports_its_progress(save, wave, is_wave):
    steps = []
    reading = load_dataset(
        "signal", [save(wave)], ReadOptions(), progress=lambda *step: steps.append(step)
    )
    is_wave(reading.signal)
    assert steps == [(0, 1), (1, 1)]


def test_every_kind_that_is_recognised_has_its_options():
    assert set(OPTION_KEYS) == {"profile", "gen-forecast", *get_args(Kind)}
    assert "step" in OPTION_KEYS["signal"]
    assert "node" not in OPTION_KEYS["signal"]
