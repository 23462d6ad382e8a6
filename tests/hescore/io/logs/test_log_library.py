"""Recognising and storing logs. The files in ``formats/datasets-3`` are never written again."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hescore.cli import main
from hescore.errors import InputError
from hescore.io.kinds import recognise, recognise_each
from hescore.io.library import Library
from hescore.io.logs import read_log
from hescore.model.meter_log import MeterLog
from hescore.model.signal import Signal
from hescore.study.datasets import DatasetStore

FORMATS = Path(__file__).parents[3] / "formats"
TIMES = pd.date_range("2020-07-16 09:00", periods=720, freq="10s")
R = np.sin(np.arange(720) / 9).round(4)
TABLES = {
    "signal": {"RegD": R},
    "meter": {"P_MW": 3 * R, "Hz": 60 + R / 50},
    "bare": {"output": 3 * R},
    "both": {"RegD": R, "P_MW": 3 * R},
    "frequency": {"Hz": 50 + R / 20, "P_MW": -R},
    "small": {"response": R},
    "grid": {"actual": 50 + R / 20},
}


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path / "data"))
    paths = {
        name: tmp_path / f"{number}.csv" for number, name in enumerate([*TABLES, "offer", "pv"])
    }
    for name, columns in TABLES.items():
        pd.DataFrame(columns, TIMES).to_csv(paths[name], index_label="time")
    rows = "".join(f"2020-07-16 {hour}:00,1,3,0\n" for hour in (13, 14))
    paths["offer"].write_text(f"start_utc,hours,bid_mw,basepoint_mw\n{rows}")
    hours = pd.date_range("2020-07-16", periods=48, freq="h")
    pd.DataFrame({"pv output": 0.5}, hours).to_csv(paths["pv"], index_label="time")
    return paths


@pytest.mark.parametrize(
    ("names", "kind"),
    [
        *[
            (names, "log")
            for names in ("meter", "bare", "signal meter", "offer meter", "both offer")
        ],
        *[(names, "signal") for names in ("signal", "both", "frequency", "small", "grid")],
    ],
)
def test_files_are_a_log_only_if_they_could_not_be_a_signal(files, names, kind):
    paths = [files[name] for name in names.split()]
    assert recognise(paths) == kind
    assert set(recognise_each(paths, [path.name for path in paths])) == {kind}


def test_a_profile_dropped_with_a_log_stays_apart(files):
    paths = [files[name] for name in ("pv", "offer", "meter", "signal")]
    assert recognise_each(paths, [p.name for p in paths]) == ["gen-profile", "log", "log", "log"]


@pytest.mark.parametrize(
    ("name", "options", "kind"),
    [
        ("meter", [], "log"),
        ("both", [], "signal"),
        ("both", ["--kind", "log"], "log"),
        ("both", ["--output-column", "P_MW"], "log"),
        ("bare", ["--scale", "3"], "signal"),
    ],
)
def test_hes_import_stores_the_kind(files, capsys, name, options, kind):
    assert main(["import", str(files[name]), *options]) == 0
    assert [entry.kind for entry in Library().entries()] == [kind]
    assert ("add --kind log" in capsys.readouterr().err) == (kind == "signal")


@pytest.mark.parametrize(
    "options",
    [["signal", "--output-unit", "kw"], ["profile", "--bid-column", "2"], ["log", "--node", "A"]],
)
def test_hes_import_refuses_the_options_of_another_kind(files, capsys, options):
    assert main(["import", str(files["both"]), "--kind", *options]) != 0
    assert f"{options[1]} cannot be used" in capsys.readouterr().err


@pytest.mark.parametrize("is_lent", [False, True])
@pytest.mark.parametrize(
    ("name", "need"), [("both", "regulation"), ("frequency", "frequency"), ("meter", None)]
)
def test_a_log_opens_whole_and_stands_for_its_signal(files, name, need, is_lent):
    log, store = read_log([files[name], files["offer"]]), DatasetStore()
    reference = store.lend(log) if is_lent else store.library.add(log).reference
    opened = store.open(reference, MeterLog)
    assert (opened.fingerprint, opened.notes) == (log.fingerprint, log.notes)
    assert store.needs(reference) == need
    if need:
        assert store.signal(reference).fingerprint == log.signal.fingerprint
    else:
        with pytest.raises(InputError, match="holds no signal"):
            store.signal(reference)


def test_logs_of_version_3_open_whole():
    library = Library(FORMATS / "datasets-3")
    log, alone = (library.open(name, MeterLog) for name in ("Whole log", "Meter alone"))
    assert {each.fingerprint[:12] for each in (log, alone)} == set(
        library.ids()
    )  # links hold these
    np.testing.assert_array_equal(log.output_mw, [1, np.nan, -2])
    assert [log.up_mw[0], log.down_mw[0], log.basepoint_mw[0], log.step_s] == [3, 2, 0.5, 4]
    assert (str(log.start), log.start.tz.key) == ("2025-10-26 00:00:04+02:00", "Europe/Berlin")
    assert (log.synthetic, log.notes, log.signal.notes) == (True, ("A note.",), ("Another.",))
    assert [each.tolist() for each in log.submitted] == [[1_761_429_600], [18_000], [3], [2], [0]]
    signal = library.open("Whole log", Signal)
    assert (signal.values.tolist(), signal.quantity) == ([0.05, -0.2], "frequency")
    assert (alone.signal, alone.start, alone.submitted, alone.up_mw) == (None,) * 4
