"""A lack of memory or disk is named as such, and loses nothing."""

import errno
import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from dashboard.jobs import Jobs
from hescore.support.shortage import NO_MEMORY, write_whole

NO_MEMORY_ERRORS = [
    MemoryError(),
    OSError(errno.ENOMEM, "Cannot allocate memory"),
    RuntimeError("can't start new thread"),
    ValueError("Error tokenizing data. C error: out of memory"),
]


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.fixture
def small_disk(tmp_path, monkeypatch):
    """A folder with room for 16 kB: a real file system where one can be mounted."""
    folder = tmp_path / "small"
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=16k", "tmpfs", folder]
    if sys.platform == "linux" and not subprocess.run(mount, capture_output=True).returncode:
        yield folder
        subprocess.run(["umount", "--lazy", folder], check=True)
        return
    full, write = OSError(errno.ENOSPC, "No space left on device"), Path.write_bytes

    def write_until_full(path, content):
        write(path, content[:16_000] if folder in path.parents else content)
        if folder in path.parents and len(content) > 16_000:
            raise full

    monkeypatch.setattr(Path, "write_bytes", write_until_full)
    monkeypatch.setattr("hescore.io.tables.containers._unpack", raising(full))
    yield folder


@pytest.mark.parametrize("error", NO_MEMORY_ERRORS)
def test_a_command_without_memory(hes, wave_file, monkeypatch, error):
    monkeypatch.setattr("hescore.study.resources.Resources.simulation", raising(error))
    assert NO_MEMORY in hes("bid", wave_file, code=2).err


@pytest.mark.parametrize("error", NO_MEMORY_ERRORS)
def test_a_good_file_is_not_called_damaged(hes, wave_file, monkeypatch, error):
    monkeypatch.setattr("hescore.io.tables.containers._format", raising(error))
    assert "not enough memory to read “wave.csv”" in hes("signal", wave_file, code=2).err


def test_a_page_without_memory():
    job = Jobs().watch("key", "tab", raising(MemoryError()))
    assert job.wait(0, 10).problems == (NO_MEMORY,)


def test_a_fault_of_our_own_is_not_hidden(hes, wave_file, monkeypatch):
    monkeypatch.setattr("hescore.study.resources.Resources.simulation", raising(KeyError("ours")))
    with pytest.raises(KeyError, match="ours"):
        hes("bid", wave_file)


def test_a_full_disk_is_named_and_the_earlier_table_kept(hes, wave_file, small_disk):
    table = small_disk / "table.csv"
    table.write_text("earlier")
    message = hes("dispatch", wave_file, "--bid", 5, "--csv", table, code=2).err
    assert f"The disk that holds “{table}” is full" in message
    assert [path.read_text() for path in small_disk.iterdir()] == ["earlier"]


def test_a_full_temporary_folder_is_not_blamed_on_the_file(hes, tmp_path, small_disk, monkeypatch):
    packed = tmp_path / "wave.csv.gz"
    packed.write_bytes(gzip.compress(b"1\n-1\n" * 9000))
    monkeypatch.setattr(tempfile, "tempdir", str(small_disk))
    message = hes("signal", packed, code=2).err
    assert f"The disk that holds “{small_disk}” is full" in message
    assert "TMPDIR" in message


def test_a_file_is_written_through_a_link_and_keeps_its_mode(tmp_path):
    target, link = tmp_path / "table.csv", tmp_path / "link.csv"
    target.touch(0o600)
    link.symlink_to(target)
    write_whole(link, b"new")
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", 0o600)


def test_only_the_partial_file_of_a_killed_writer_is_deleted(tmp_path):
    own = {"notes.partial", ".hescore-notes.partial", ".hescore-notes.lock"}
    for name in own:
        (tmp_path / name).touch()
    script = (
        "import pathlib, sys; from hescore.support.shortage import write_whole;"
        "write_whole(pathlib.Path(sys.argv[1]), iter(lambda: input('>').encode(), None))"
    )
    command = [sys.executable, "-c", script, tmp_path / "slow.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.read(1)
        write_whole(tmp_path / "table.csv", b"first")
        assert len(list(tmp_path.glob("*.partial"))) == 3
        writer.kill()
        writer.wait()
    write_whole(tmp_path / "table.csv", b"second")
    assert {path.name for path in tmp_path.iterdir()} == {*own, "table.csv"}


def test_a_file_that_this_process_is_writing_is_kept(tmp_path):
    def pieces():
        yield b"before "
        write_whole(tmp_path / "other.csv", b"other")
        yield b"after"

    write_whole(tmp_path / "table.csv", pieces())
    assert (tmp_path / "table.csv").read_bytes() == b"before after"


def test_a_file_system_without_locks_is_still_written_to(tmp_path, monkeypatch):
    monkeypatch.setattr("filelock.FileLock.acquire", raising(OSError(errno.ENOLCK, "No locks")))
    write_whole(tmp_path / "table.csv", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_a_mistyped_folder_is_not_created(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"table\.csv"):
        write_whole(tmp_path / "typo" / "table.csv", b"new")
    assert not list(tmp_path.iterdir())
