import pickle
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from hescore import Plant, Signal
from hescore.simulation import setup, simulation
from hescore.simulation.simulation import Simulation
from hescore.support.cache import ArrayCache

ARRAY = np.arange(20_000.0)


def is_computed(cache, key="a"):
    """Fetch, check the value, and say whether it had to be computed."""
    calls = []
    value = cache.fetch((key,), lambda: calls.append(1) or ARRAY.copy())
    np.testing.assert_array_equal(value, ARRAY)
    return bool(calls)


def test_an_array_is_kept_across_restarts(tmp_path):
    assert [is_computed(ArrayCache(tmp_path)) for _ in range(2)] == [True, False]


def test_the_key_covers_signal_plant_operation_bids_and_version(tmp_path, monkeypatch):
    computed = []
    monkeypatch.setattr(
        simulation, "score_flat", lambda *_: computed.append(1) or np.ones((1, 1, 1))
    )
    cache = ArrayCache(tmp_path)
    base = Simulation(Signal.from_array([0.5] * 1800), Plant(), cache=cache)
    base.sweep([8])
    Simulation(Signal.from_array([0.5] * 1800, name="renamed"), Plant(), cache=cache).sweep([8])
    assert len(computed) == 1
    Simulation(Signal.from_array([0.6] * 1800), Plant(), cache=cache).sweep([8])
    base.with_plant(soc_start=0.4).sweep([8])
    base.with_operation(soc="carry").sweep([8])
    base.sweep([9])
    monkeypatch.setattr(setup, "ALGORITHM_VERSION", -1)
    base.with_plant().sweep([8])
    assert len(computed) == 6


@pytest.mark.parametrize("pattern", ["*.val", "cache.db*"])
def test_damage_costs_one_computation(tmp_path, pattern):
    cache = ArrayCache(tmp_path)
    is_computed(cache)
    cache._disk.close()
    for path in tmp_path.rglob(pattern):
        content = path.read_bytes()
        path.write_bytes(
            content[:500] + b"\xff" * 8 + content[508:] if "val" in pattern else b"x" * 999
        )
    assert [is_computed(ArrayCache(tmp_path)) for _ in range(2)] == [True, False]


def test_an_unwritable_folder_costs_only_time(tmp_path):
    (tmp_path / "file").touch()
    assert is_computed(ArrayCache(tmp_path / "file" / "cache"))


def test_a_pickle_in_the_database_is_never_loaded(tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "unpickled",)

    is_computed(ArrayCache(tmp_path))
    with closing(sqlite3.connect(tmp_path / "cache.db")) as database, database:
        database.execute(
            "UPDATE Cache SET mode=4, filename=NULL, value=?", [pickle.dumps(Marker())]
        )
    assert is_computed(ArrayCache(tmp_path))
    assert not (tmp_path / "unpickled").exists()


def test_the_size_is_bounded(tmp_path):
    cache = ArrayCache(tmp_path, disk_bytes=2_000_000, memory_bytes=500_000)
    for key in range(60):
        is_computed(cache, key)
    assert sum(path.stat().st_size for path in tmp_path.rglob("*.val")) <= 2_000_000
    assert [is_computed(cache, 59), is_computed(cache, 0)] == [False, True]


def test_what_is_quick_to_compute_stays_off_the_disk(tmp_path):
    cache = ArrayCache(tmp_path, quick_s=3600)
    assert [is_computed(cache), is_computed(cache)] == [True, False]
    assert is_computed(ArrayCache(tmp_path))
