"""What is refused says why, and what to do."""

import gzip
import pickle
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from hescore import InputError, read_signal
from hescore.errors import AmbiguityError
from hescore.io.options import ReadOptions
from hescore.io.tables import containers

HOURLY = pd.date_range("2020-07-16", periods=48, freq="h", name="time")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no table of numbers"),
        ("Time,RegD\n", "no table of numbers"),
        (b"%PDF-1.7\n1 0 obj\n", "no format that can be read"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "-v7"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("0.5\n" * 100, "shorter than one"),
        ("0\n" * 2000, "all zero"),
        ("0.5," * 6000, "one sample in each row"),
        ("Time,RegD\n" + "00:02.0,0.5\n" * 2000, "times that cannot be read"),
        ("Time,RegD\n" + "2020-07-16 00:00:00,0,5\n" * 9, "both columns and decimals"),
        (pd.DataFrame({"rmccp": 0.9, "load": 0.5}, HOURLY), "holds prices"),
        (pd.Series(0.9, HOURLY, name="value"), "like a price file"),
    ],
    ids=lambda value: (
        value if isinstance(value, str) and value[:1].isalpha() and len(value) < 30 else ""
    ),
)
def test_refusals(save, content, message):
    with pytest.raises(InputError, match=message):
        read_signal(save(content))


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match="no file or folder"):
        read_signal(tmp_path / "absent.csv")


def test_pickled_array(tmp_path):
    np.save(tmp_path / "a.npy", np.array([0.5, None]), allow_pickle=True)
    with pytest.raises(InputError, match="Python objects"):
        read_signal(tmp_path / "a.npy")


def test_too_long_a_period(save, wave):
    with pytest.raises(InputError, match="limit of 11 years"):
        read_signal(save(pd.concat([wave, wave.shift(freq="9000D")])))


def test_too_large_a_file(save, wave, monkeypatch):
    monkeypatch.setattr(containers, "LARGEST_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="larger than"):
        read_signal(save(wave))


def test_unpacked_size(save, tmp_path, wave, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", wave.to_csv())
    wave.to_excel(tmp_path / "a.xlsx")
    monkeypatch.setattr(containers, "_ANY_RATIO_BYTES", 1000)
    monkeypatch.setattr(containers, "_LARGEST_RATIO", 2)
    save(gzip.compress(wave.to_csv().encode()), "a.gz")
    for name in ("a.zip", "a.xlsx", "a.gz"):
        with pytest.raises(InputError, match="unpacks to more than"):
            read_signal(tmp_path / name)


def test_stray_cell_far_out(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 0.5)
        sheet.write("XFD1048576", "x")
    with pytest.raises(InputError, match="XFD1048576"):
        read_signal(tmp_path / "a.xlsx")


def test_bad_options_are_reported_together():
    with pytest.raises(InputError) as caught:
        ReadOptions.from_keys({"from": "July", "timezone": "../Mars", "step": "0"})
    assert len(caught.value.problems) == 3


def test_ambiguity_crosses_processes():
    error = pickle.loads(pickle.dumps(AmbiguityError("Which?", "sheet", ["a", "b"])))
    assert (str(error), error.key, error.choices) == ("Which?", "sheet", ("a", "b"))


def test_options_import_nothing_heavy():
    code = "import sys, hescore.io.options; print({'numba', 'pyarrow', 'scipy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ((12 * 365 * 43_200,), {}, "189,216,000 samples, which at 2 s last 12.0 years"),
        ((43_200, 146), {"step_s": 60}, "6,307,200 samples, which at 60 s last 12.0 years"),
        ((12 * 365 * 86_400,), {"step_s": 0.1, "unit": "mhz"}, "limit of 350,000,000"),
    ],
)
def test_too_long_an_array_is_refused_unread(tmp_path, monkeypatch, shape, options, message):
    np.lib.format.open_memmap(tmp_path / "a.npy", "w+", np.int8, shape).flush()  # sparse on disk
    load = np.load
    monkeypatch.setattr(np, "load", lambda path, *, mmap_mode: load(path, mmap_mode))
    with pytest.raises(InputError, match=message):
        read_signal(tmp_path / "a.npy", **options)


def test_too_many_samples_without_dates_are_not_blamed_on_dates(save):
    with pytest.raises(InputError, match=r"at 3600 s last 11\.4 years") as caught:
        read_signal(save("0.5\n" * 100_000), step_s=3600)
    assert "dates" not in str(caught.value)


def test_an_array_that_is_cut_short(tmp_path):
    np.save(tmp_path / "a.npy", np.full(3600, 0.5))
    (tmp_path / "a.npy").write_bytes((tmp_path / "a.npy").read_bytes()[:-80])
    with pytest.raises(InputError, match="damaged, incomplete"):
        read_signal(tmp_path / "a.npy")
