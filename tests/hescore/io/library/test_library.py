import errno
import json
import os
import signal as signals
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from hescore import InputError, Signal
from hescore.io.library import Library


def wave(level=0.5, **options):
    values = np.full(3600, level)
    values[7], values[9] = np.nan, 1.2
    return Signal.from_array(values, **options)


@pytest.fixture
def library(tmp_path, monkeypatch):
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path))
    return Library()


@pytest.mark.parametrize(
    "start",
    [None, "2020-07-16", "2020-07-16 00:00+02:00", pd.Timestamp("2020-11-01", tz="US/Eastern")],
)
def test_a_signal_comes_back_whole_after_a_restart(library, start):
    signal = wave(start=start)
    entry = library.add(signal, "July")
    for wanted in ("july", entry.reference, f"renamed-{entry.id}"):
        opened = Library().open(wanted, Signal)
        assert (opened.fingerprint, opened.name, opened.clipped) == (signal.fingerprint, "July", 1)


def test_names_stay_text_and_never_clash(library):
    name = "../../<b>CON</b>"
    assert [library.add(wave(level), name).name for level in (0.1, 0.2)] == [name, f"{name} (2)"]
    assert library.add(wave(0.1), "the same again").name == name
    assert library.add(wave(0.3), "Synthetic").name == "Synthetic (2)"
    assert len(list(library.folder.parent.rglob("*"))) == 4


def test_a_link_never_opens_other_content_of_the_same_name(library):
    link = library.add(wave(0.1), "July").reference
    library.remove("July")
    library.add(wave(0.2), "July")
    with pytest.raises(InputError, match="not in this library"):
        library.open(link, Signal)


@pytest.mark.parametrize("position", [40, 5000, -30])
def test_damage_is_noticed_and_a_new_import_mends_it(library, position):
    entry = library.add(wave(), "July")
    (path,) = library.folder.iterdir()
    content = bytearray(path.read_bytes())
    content[position] ^= 1
    path.write_bytes(content)
    with pytest.raises(InputError, match="Import its file again"):
        library.open(entry.id, Signal)
    library.add(wave(), "July")
    assert library.open(entry.id, Signal).fingerprint == wave().fingerprint


def test_a_dataset_from_a_newer_release_is_listed_and_left_alone(library):
    library.folder.mkdir()
    with zipfile.ZipFile(library.folder / "0123456789ab.hesdata", "w") as archive:
        header = {"format": "hescore-dataset", "version": 99, "name": "Next"}
        archive.writestr("dataset.json", json.dumps(header))
    assert "newer hescore" in library.entries()[0].summary


def test_a_full_disk_leaves_the_library_whole(library, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    library.add(wave(0.1), "kept")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"No space left.*unchanged"):
        library.add(wave(0.2), "lost")
    assert [path.suffix for path in library.folder.iterdir()] == [".hesdata"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_kill_during_an_import_leaves_the_library_whole(library, wave_file):
    library.add(wave(0.1), "kept")
    script = (
        "import os, sys; from hescore.cli import main;"
        "os.fsync = lambda _: os.kill(os.getpid(), 9); main(['import', sys.argv[1]])"
    )
    assert subprocess.run([sys.executable, "-c", script, wave_file]).returncode == -signals.SIGKILL
    assert [entry.name for entry in library.entries()] == ["kept"]
    assert library.open("kept", Signal).fingerprint == wave(0.1).fingerprint
    assert len(list(library.folder.glob("*.partial"))) == 1
    library.add(wave(0.2), "next")
    assert [path.suffix for path in library.folder.iterdir()] == [".hesdata"] * 2


def test_import_list_use_and_remove(hes, library, wave_file):
    hes("import", wave_file, "--name", "Wave")
    assert [entry["name"] for entry in hes.json("datasets")["datasets"]] == ["Wave"]
    assert hes.json("bid", "--dataset", "wave")["bid_mw"] == 12.8
    assert hes.json("signal", "--dataset", "wave")["windows"] == 2
    assert "Give one" in hes("bid", wave_file, "--dataset", "wave", code=2).err
    assert "--yes" in hes("remove", "Wave", code=2).err
    hes("remove", "Wave", "--yes")
    assert "not in this library" in hes("bid", "--dataset", "wave", code=2).err


def test_an_option_that_cannot_apply_is_refused(hes, library, wave_file):
    refusal = hes("import", wave_file, "--kind", "prices", "--from", "2024-08-20", code=2).err
    assert "--from cannot be used with regulation prices" in refusal
