"""Open folders, zips and gzips, and recognise each file's format from its content."""

import gzip
import re
import tempfile
import zipfile
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from hescore.errors import InputError
from hescore.support.shortage import out_of_memory, writing_to

LARGEST_FILE_BYTES = 2 * 1024**3
LARGEST_UNPACKED_BYTES = 8 * 1024**3
MOST_FILES = 10_000
FORMATS = "CSV, JSON, xlsx, xls, Parquet, npy or mat"

# Signals compress about fivefold. A file is refused only if it is large and compresses far more.
_LARGEST_RATIO, _ANY_RATIO_BYTES = 100, 256 * 1024**2
_DEEPEST_NESTING = 3
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_SIGNATURES = {
    b"\x1f\x8b": "gzip",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\xd0\xcf\x11\xe0": "xls",
    b"PAR1": "parquet",
    b"\x93NUMPY": "npy",
    b"MATLAB 5.0 MAT": "mat",
    b"MATLAB 7.3 MAT": "mat",
}


@dataclass(frozen=True)
class File:
    """A file on disk, with the name by which the user knows it.

    ``name`` is never used as a path. ``bundled`` is true if the file came from a folder or a zip.
    """

    path: Path
    name: str
    format: str
    bundled: bool


@dataclass(frozen=True)
class _Entry:
    """A file, or a member of an archive, that is waiting to be opened."""

    name: str
    source: Path | Callable[[], Any]  # a path, or a function that opens a packed stream
    depth: int = 0
    bundled: bool = False
    packed_bytes: int = 0


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn whatever a parser raises for a damaged file into an `InputError`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        if out_of_memory(error):
            raise InputError(
                f"There is not enough memory to read “{name}”. Close other programs, or give a "
                "shorter period."
            ) from error
        if isinstance(error, OSError) and error.strerror and error.errno != 22:
            raise InputError(f"“{name}” cannot be read: {error.strerror}.") from error
        detail = "".join(filter(str.isprintable, str(error)[:120])) or type(error).__name__
        raise InputError(
            f"“{name}” is damaged, incomplete or password-protected ({detail}). "
            "Download or export it again."
        ) from error


def open_files(
    paths: Sequence[Path],
    names: Sequence[str],
    progress: Callable[[int, int], None] | None = None,
) -> Generator[File, None, None]:
    """Yield each file in ``paths``, including the files inside folders, zips and gzips.

    An unpacked file is deleted when the next file is asked for. ``progress`` is called with the
    number of files done and the number known so far, which grows as zips are opened.
    """
    named = zip(paths, names, strict=True)
    waiting = deque(entry for path, name in named for entry in _entries_at(path, name))
    done, bytes_left = 0, LARGEST_UNPACKED_BYTES
    with tempfile.TemporaryDirectory(prefix="hescore-") as folder, ExitStack() as archives:
        while waiting:
            if progress:
                progress(done, done + len(waiting))
            entry = waiting.popleft()
            if done + len(waiting) >= MOST_FILES:
                raise InputError(f"There are more than {MOST_FILES:,} files. Give fewer files.")
            with reading(entry.name):
                if isinstance(entry.source, Path):
                    path = entry.source
                else:
                    with writing_to(Path(folder).parent, "set TMPDIR to another folder"):
                        handle, temporary = tempfile.mkstemp(dir=folder)
                        bytes_left -= _unpack(entry, entry.source, handle, bytes_left)
                    path = Path(temporary)
                found = _format(path, entry.name)
                if found in ("zip", "gzip"):
                    waiting.extendleft(reversed(_members(entry, path, found, archives, bytes_left)))
                    continue
            yield File(path, entry.name, found, entry.bundled)
            if path is not entry.source:
                path.unlink()
            done += 1
    if progress:
        progress(done, done)


def _entries_at(path: Path, name: str) -> list[_Entry]:
    """Return the file at a path, or the files of a folder in order of name."""
    with reading(name):
        if path.is_dir():
            inside = {}
            for file in path.rglob("*"):
                relative = file.relative_to(path).as_posix()
                if file.is_file() and not _is_clutter(relative):
                    inside[relative] = file
                if len(inside) > MOST_FILES:
                    raise InputError(
                        f"“{name}” holds more than {MOST_FILES:,} files. Give fewer files."
                    )
            if not inside:
                raise InputError(f"The folder “{name}” is empty. Put the files in it.")
            files = [(key, inside[key]) for key in sorted(inside, key=_natural_sort_key)]
        elif path.is_file():
            files = [(name, path)]
        else:
            raise InputError(f"There is no file or folder “{name}”. Check the path.")
        for shown, file in files:
            if file.stat().st_size > LARGEST_FILE_BYTES:
                raise InputError(
                    f"“{shown}” is larger than {LARGEST_FILE_BYTES / 1024**3:.3g} GB. "
                    "Split it into several files, or save it as Parquet."
                )
    return [_Entry(shown, file, bundled=file is not path) for shown, file in files]


def _format(path: Path, name: str) -> str:
    with path.open("rb") as stream:
        head = stream.read(16)
    found = next((kind for mark, kind in _SIGNATURES.items() if head.startswith(mark)), "text")
    if found == "zip":
        with zipfile.ZipFile(path) as archive:
            if _WORKBOOK_PARTS & set(archive.namelist()):
                size = sum(member.file_size for member in archive.infolist())
                _check_unpacked(name, size, path.stat().st_size, LARGEST_FILE_BYTES)
                return "xlsx"
    return found


def _members(
    entry: _Entry, path: Path, found: str, archives: ExitStack, bytes_left: int
) -> list[_Entry]:
    """Return the files in a zip, or the one file in a gzip."""
    if entry.depth >= _DEEPEST_NESTING:
        raise InputError(f"“{entry.name}” is packed inside too many archives. Unpack it first.")
    depth, size = entry.depth + 1, path.stat().st_size
    if found == "gzip":
        return [_Entry(entry.name, partial(gzip.open, path), depth, entry.bundled, size)]
    archive = archives.enter_context(zipfile.ZipFile(path))
    members = [m for m in archive.infolist() if not (m.is_dir() or _is_clutter(m.filename))]
    if not members:
        raise InputError(f"The zip “{entry.name}” is empty. Download or pack it again.")
    _check_unpacked(entry.name, sum(member.file_size for member in members), size, bytes_left)
    members.sort(key=lambda member: _natural_sort_key(member.filename))
    return [_Entry(m.filename[-200:], partial(archive.open, m), depth, True, size) for m in members]


def _unpack(entry: _Entry, open_stream: Callable[[], Any], handle: int, bytes_left: int) -> int:
    """Write a packed stream to the open file ``handle``, and return its size in bytes."""
    size = 0
    with open(handle, "wb") as target, open_stream() as stream:
        while block := stream.read(1 << 22):
            size += len(block)
            _check_unpacked(entry.name, size, entry.packed_bytes, bytes_left)
            target.write(block)
    return size


def _check_unpacked(name: str, size: int, packed: int, bytes_left: int) -> None:
    most = min(bytes_left, max(_ANY_RATIO_BYTES, _LARGEST_RATIO * packed))
    if size > most:
        raise InputError(
            f"“{name}” unpacks to more than the {most / 1024**2:,.0f} MB allowed for it. "
            "Give its content as plain files, or a shorter period."
        )


def _is_clutter(name: str) -> bool:
    """Return whether a file is hidden, or was left behind by macOS, Windows or Excel."""
    return bool(re.search(r"(^|/)(\.[^./]|~\$|__MACOSX/|Thumbs\.db$|desktop\.ini$)", name))


def _natural_sort_key(name: str) -> list[str]:
    """Return a key that sorts day2 before day10."""
    return [part.zfill(20) for part in re.split(r"(\d+)", name.casefold())]
