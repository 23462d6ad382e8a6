"""The whole study in a folder, for ``hes-dashboard export``."""

import hashlib
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from tqdm import tqdm

from dashboard.export.study import CHECKSUMS, write_study
from dashboard.figures.spec import Content
from dashboard.pages.base import Page
from dashboard.workspace import Workspace
from hescore.errors import InputError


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
    folder: Path, pages: Sequence[Page], workspace: Workspace, keys: Mapping[str, str]
) -> list[str]:
    """Write the study, replacing only what an earlier export wrote. Returns warnings."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder to export into.")
    folder.mkdir(parents=True, exist_ok=True)
    earlier = _earlier_export(folder)
    _protect(folder, ["report.html", "scenario.json"], earlier)  # before the long part, too
    progress = _Progress()
    # Nothing in the folder changes until the whole study exists.
    with tempfile.TemporaryFile() as file, progress.bar:
        warnings = write_study(file, pages, workspace, keys, progress)
        with zipfile.ZipFile(file) as archive:
            names = archive.namelist()
            _protect(folder, (name for name in names if name != CHECKSUMS), earlier)
            archive.extractall(folder)
    if stale := sorted(n for n in earlier.keys() - names if (folder / n).exists()):
        with (folder / CHECKSUMS).open("a", encoding="utf-8", newline="\n") as checksums:
            checksums.writelines(f"{earlier[name]}  {name}\n" for name in stale)
        warnings.append(f"Left from an earlier export, and no part of this one: {_some(stale)}.")
    return warnings


def _earlier_export(folder: Path) -> dict[str, str]:
    path = folder / CHECKSUMS
    lines = path.read_text("utf-8", "replace").splitlines() if path.is_file() else []
    return {name: digest for digest, _, name in (line.partition("  ") for line in lines)}


def _protect(folder: Path, names: Iterable[str], earlier: Mapping[str, str]) -> None:
    def is_ours(name: str) -> bool:
        path = folder / name
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == earlier.get(name)

    if theirs := [name for name in names if (folder / name).exists() and not is_ours(name)]:
        raise InputError(
            f"The export would replace files in {folder} that it did not write, or that have "
            f"changed since: {_some(theirs)}. Move them, or name another folder."
        )


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
