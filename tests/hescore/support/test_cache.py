import pickle
import sqlite3
from contextlib import closing
from dataclasses import dataclass, make_dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from hescore import Plant, Signal
from hescore.bidding.causes import Cause
from hescore.simulation import setup, simulation
from hescore.simulation.replay import replay
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats
from hescore.support.cache import ResultCache

ARRAY = np.arange(20_000.0)


def is_computed(cache, key="a"):
    """Fetch, check the value, and say whether it had to be computed."""
    calls = []
    value = cache.fetch((key,), np.ndarray, lambda: calls.append(1) or ARRAY.copy())
    np.testing.assert_array_equal(value, ARRAY)
    return bool(calls)


def test_an_array_is_kept_across_restarts(tmp_path):
    assert [is_computed(ResultCache(tmp_path)) for _ in range(2)] == [True, False]


def test_the_key_covers_signal_plant_operation_bids_and_version(tmp_path, monkeypatch):
    computed = []
    monkeypatch.setattr(
        simulation, "score_flat", lambda *_: computed.append(1) or np.ones((1, 1, 1))
    )
    cache = ResultCache(tmp_path)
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
    cache = ResultCache(tmp_path)
    is_computed(cache)
    cache._disk.close()
    for path in tmp_path.rglob(pattern):
        content = path.read_bytes()
        path.write_bytes(
            content[:500] + b"\xff" * 8 + content[508:] if "val" in pattern else b"x" * 999
        )
    assert [is_computed(ResultCache(tmp_path)) for _ in range(2)] == [True, False]


def test_an_unwritable_folder_costs_only_time(tmp_path):
    (tmp_path / "file").touch()
    assert is_computed(ResultCache(tmp_path / "file" / "cache"))


def test_a_pickle_in_the_database_is_never_loaded(tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "unpickled",)

    is_computed(ResultCache(tmp_path))
    with closing(sqlite3.connect(tmp_path / "cache.db")) as database, database:
        database.execute(
            "UPDATE Cache SET mode=4, filename=NULL, value=?", [pickle.dumps(Marker())]
        )
    assert is_computed(ResultCache(tmp_path))
    assert not (tmp_path / "unpickled").exists()


def test_the_size_is_bounded(tmp_path):
    cache = ResultCache(tmp_path, disk_bytes=2_000_000, memory_bytes=500_000)
    for key in range(60):
        is_computed(cache, key)
    assert sum(path.stat().st_size for path in tmp_path.rglob("*.val")) <= 2_000_000
    assert [is_computed(cache, 59), is_computed(cache, 0)] == [False, True]


def test_what_is_quick_to_compute_stays_off_the_disk(tmp_path):
    cache = ResultCache(tmp_path, quick_s=3600)
    assert [is_computed(cache), is_computed(cache)] == [True, False]
    assert is_computed(ResultCache(tmp_path))


class Curve(NamedTuple):
    bids_mw: Floats
    nothing: Floats


@dataclass(frozen=True)
class Found:
    up_mw: float
    down_mw: float
    pays: bool
    score: float | None
    cause: Cause | None
    curve: Curve | None


def test_a_record_comes_back_with_the_types_of_its_fields(tmp_path):
    curve = Curve(np.arange(6.0).reshape(2, 3).T, np.empty((0, 4)))
    found = Found(np.float64(0.1) + 0.2, np.nan, np.True_, None, Cause.RAMPS, curve)
    ResultCache(tmp_path).put(("a",), found)
    kept = ResultCache(tmp_path).get(("a",), Found)
    assert (kept.up_mw, kept.score) == (0.1 + 0.2, None)
    assert np.isnan(kept.down_mw)
    assert kept.pays is True
    assert kept.cause is Cause.RAMPS
    assert kept.curve.bids_mw.tolist() == [[0, 3], [1, 4], [2, 5]]
    assert kept.curve.bids_mw.flags.f_contiguous  # as the scores of a sweep are
    assert kept.curve.nothing.shape == (0, 4)
    assert not kept.curve.bids_mw.flags.writeable


def test_a_number_is_kept_even_if_it_is_zero(tmp_path):
    assert ResultCache(tmp_path).fetch(("a",), float, lambda: 0.0) == 0
    assert ResultCache(tmp_path).fetch(("a",), float, lambda: 1.0) == 0


def test_a_record_whose_fields_have_changed_is_never_misread(tmp_path):
    def record(*names):
        return make_dataclass("Pair", [(name, float) for name in names])

    ResultCache(tmp_path).put(("a",), record("up", "down")(8.0, 2.0))
    reordered = ResultCache(tmp_path).get(("a",), record("down", "up"))
    assert (reordered.up, reordered.down) == (8, 2)
    for other in (record("up"), record("up", "paid"), record("up", "down", "paid"), np.ndarray):
        assert ResultCache(tmp_path).get(("a",), other) is None


def test_ledgers_from_the_disk_equal_those_that_were_computed(tmp_path):
    signal = Signal.from_array(np.sin(np.arange(180) / 9), step_s=60)

    def ledgers():
        plant = Simulation(signal, Plant(), cache=ResultCache(tmp_path))
        return replay(plant, [plant.offer(4), plant.offer(12)], 2, [0, 1800, 3600])

    for computed, kept in zip(ledgers(), ledgers(), strict=True):
        arrays = {name: v for name, v in vars(computed).items() if isinstance(v, np.ndarray)}
        assert {"score", "soc_end", "stress"} <= arrays.keys()
        np.testing.assert_equal({name: getattr(kept, name) for name in arrays}, arrays)
        assert kept.exported_mwh.shape == (2, 3)
        np.testing.assert_array_equal(kept.exported_mwh, computed.exported_mwh)
