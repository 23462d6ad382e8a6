"""Kernels survive their cache's damage, and a Numba without the private parts that they use."""

import errno
import importlib.util
import random
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from hescore.support import compiled


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Load a kernel afresh, as a new process would. Gives whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "kernels"))
    source = tmp_path / "doubling.py"
    source.write_text("def double(x):\n    return 2 * x\n")

    def run(value=21, compile=compiled.kernel):
        spec = importlib.util.spec_from_file_location("doubling", source)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        monkeypatch.setitem(sys.modules, "doubling", module)
        double = compile(module.double)
        assert double(value) == 2 * value
        return bool(double.stats.cache_hits)

    return run


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 0xFF]) + content[middle + 1 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda old: old[:-40], lambda old: random.Random(0).randbytes(99), flipped],
)
def test_damage_costs_one_compilation(run, tmp_path, pattern, damage):
    assert [run(), run()] == [False, True]
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert [run(), run()] == [False, True]


def test_an_index_that_points_at_other_code_is_not_followed(run, tmp_path):
    run(21), run(0.25)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert [run(0.25), run(0.25)] == [False, True]


def test_a_full_disk_costs_only_time(run, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert [run(), run()] == [False, False]


def test_borrowing_does_without_numbas_private_option(run, monkeypatch):
    assert compiled.borrowing(flipped).targetoptions["_nrt"] is False
    monkeypatch.setattr(compiled, "CPUTargetOptions", object)
    assert "_nrt" not in compiled.borrowing(flipped).targetoptions
    run(compile=compiled.borrowing)
