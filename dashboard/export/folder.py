"""Writes a study into a folder, for ``hes-dashboard export``.

The files are made in a hidden subfolder, and are moved into place only when all of them exist.
Before the first file is moved, the checksum file lists both the old and the new content of each
file. So wherever an export is interrupted, the next export recognises every file as its own.
"""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from dashboard.export.selection import Order
from dashboard.export.study import CHECKSUMS, REPORT, STUDY_FILE, Export, checksum_lines, digest
from dashboard.sections.base import Context
from dashboard.workspace import Workspace
from hescore.cli.output import ProgressBar
from hescore.errors import InputError
from hescore.support.shortage import writing_to

UNFINISHED = ".hescore-export-unfinished"

_Checksums = set[tuple[str, str]]  # pairs of a file name and a digest; a name may have two digests


def write_folder(
    folder: Path, order: Order, workspace: Workspace, keys: Mapping[str, str]
) -> list[str]:
    """Write the study and return any warnings. Only files of an earlier export are replaced."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder to export into.")
    earlier = _earlier_export(folder)
    staging = folder / UNFINISHED
    _refuse_overwriting(folder, [REPORT, STUDY_FILE], earlier)  # before the slow part
    progress = ProgressBar(log_activities=True)
    export = Export(Context(workspace, keys, progress), order)
    shutil.rmtree(staging, ignore_errors=True)
    try:
        with writing_to(folder, "name another folder"), closing(progress):
            staging.mkdir(parents=True)
            digests = _stage(export, staging)
            _refuse_overwriting(folder, digests, earlier)
            stale = {
                name: old
                for name, old in sorted(earlier)
                if name not in digests and _digest_of(folder / name) == old
            }
            old_lines = "".join(checksum_lines({name: old}) for name, old in sorted(earlier))
            _write_checksums(folder, old_lines + checksum_lines(digests))
            for name in digests:
                (folder / name).parent.mkdir(exist_ok=True)
                (staging / name).replace(folder / name)
            _write_checksums(folder, checksum_lines(digests | stale))
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    if stale:
        names = _first_few(list(stale))
        export.warnings.append(f"These files are left over from an earlier export: {names}.")
    return export.warnings


def _stage(export: Export, staging: Path) -> dict[str, str]:
    digests = {}
    with closing(export.files()) as files:
        for name, content in files:
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_bytes(content)
            digests[name] = digest(content)
    return digests


def _write_checksums(folder: Path, lines: str) -> None:
    (folder / UNFINISHED / CHECKSUMS).write_bytes(lines.encode())
    (folder / UNFINISHED / CHECKSUMS).replace(folder / CHECKSUMS)


def _earlier_export(folder: Path) -> _Checksums:
    path = folder / CHECKSUMS
    lines = path.read_text("utf-8", "replace").splitlines() if path.is_file() else []
    return {(name, old) for old, _, name in (line.partition("  ") for line in lines)}


def _digest_of(path: Path) -> str | None:
    return digest(path.read_bytes()) if path.is_file() else None


def _refuse_overwriting(folder: Path, names: Iterable[str], earlier: _Checksums) -> None:
    """Raise an error if writing these names would overwrite something that the user made."""

    def would_lose(name: str) -> bool:
        old, new = folder / name, folder / UNFINISHED / name
        if not old.is_file():
            return old.exists()
        content = old.read_bytes()
        # A file that was cut short loses nothing if the new file starts with the same bytes.
        coming = new.read_bytes() if new.is_file() else b""
        return (name, digest(content)) not in earlier and not coming.startswith(content)

    if at_risk := sorted(filter(would_lose, names)):
        raise InputError(
            f"The export would replace files in {folder} that it did not write, or that have "
            f"changed since: {_first_few(at_risk)}. Move them, or name another folder."
        )


def _first_few(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
