"""A study in a folder, for ``hes-dashboard export``.

Files are made in a hidden folder inside it, and moved out only once all exist. Before the first
moves, the checksums list both its old and its new content. So wherever an export stops, the next
one knows every file for its own.
"""

import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from dashboard.export.selection import Order
from dashboard.export.study import CHECKSUMS, REPORT, STUDY_FILE, Export, checksum_lines, digest
from dashboard.sections.base import Context
from dashboard.workspace import Workspace
from hescore.errors import InputError
from hescore.figures.blocks import Content
from hescore.support.shortage import writing_to

UNFINISHED = ".hescore-export-unfinished"

_Listed = set[tuple[str, str]]  # names, each with a digest that it may have


class _Progress:
    """A bar on a terminal, and one line an activity in a log."""

    def __init__(self) -> None:
        layout = "{percentage:3.0f}%|{bar:20}| {desc}"
        self.bar = tqdm(total=1.0, bar_format=layout, disable=None, leave=False, miniters=0)
        self._said: set[str] = set()

    def show(self, partial: Content) -> None:
        """Only finished results are written."""

    def report(self, activity: str, fraction: float | None = None) -> None:
        if not self.bar.disable:
            self.bar.set_description_str(activity, refresh=False)
            self.bar.update(max(0.0, (fraction or 0.0) - self.bar.n))
        elif activity not in self._said:
            print(f"{fraction or 0:4.0%} {activity}", file=sys.stderr)
            self._said.add(activity)


def write_folder(
    folder: Path, order: Order, workspace: Workspace, keys: Mapping[str, str]
) -> list[str]:
    """Write the study, replacing only what an earlier export wrote. Returns warnings."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder to export into.")
    earlier, staging, progress = _earlier_export(folder), folder / UNFINISHED, _Progress()
    _protect(folder, [REPORT, STUDY_FILE], earlier)  # before the long part, too
    export = Export(Context(workspace, keys, progress), order)
    shutil.rmtree(staging, ignore_errors=True)
    try:
        with writing_to(folder, "name another folder"), progress.bar:
            staging.mkdir(parents=True)
            digests = _stage(export, staging)
            _protect(folder, digests, earlier)
            stale = {
                name: old
                for name, old in sorted(earlier)
                if name not in digests and _digest_of(folder / name) == old
            }
            both = "".join(checksum_lines({name: old}) for name, old in sorted(earlier))
            _list(folder, both + checksum_lines(digests))
            for name in digests:
                (folder / name).parent.mkdir(exist_ok=True)
                (staging / name).replace(folder / name)
            _list(folder, checksum_lines(digests | stale))
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    left = f"Left from an earlier export, and no part of this one: {_some(list(stale))}."
    return export.warnings + [left] * bool(stale)


def _stage(export: Export, staging: Path) -> dict[str, str]:
    digests = {}
    with closing(export.files()) as files:
        for name, content in files:
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_bytes(content)
            digests[name] = digest(content)
    return digests


def _list(folder: Path, lines: str) -> None:
    (folder / UNFINISHED / CHECKSUMS).write_bytes(lines.encode())
    (folder / UNFINISHED / CHECKSUMS).replace(folder / CHECKSUMS)


def _earlier_export(folder: Path) -> _Listed:
    path = folder / CHECKSUMS
    lines = path.read_text("utf-8", "replace").splitlines() if path.is_file() else []
    return {(name, old) for old, _, name in (line.partition("  ") for line in lines)}


def _digest_of(path: Path) -> str | None:
    return digest(path.read_bytes()) if path.is_file() else None


def _protect(folder: Path, names: Iterable[str], earlier: _Listed) -> None:
    def would_lose(name: str) -> bool:
        old, new = folder / name, folder / UNFINISHED / name
        if not old.is_file():
            return old.exists()
        content = old.read_bytes()
        # Nothing is lost of a file that is only the beginning of its successor.
        coming = new.read_bytes() if new.is_file() else b""
        return (name, digest(content)) not in earlier and not coming.startswith(content)

    if theirs := sorted(filter(would_lose, names)):
        raise InputError(
            f"The export would replace files in {folder} that it did not write, or that have "
            f"changed since: {_some(theirs)}. Move them, or name another folder."
        )


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
