"""The library of imported datasets, which keeps each in a file named after its fingerprint.

There is no index that could go out of date, and a file gets its name only when it is completely
written. So a killed process, a full disk or a second server cannot damage the library.
"""

import os
import re
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from hescore.errors import InputError
from hescore.io.library.stored import (
    Dataset,
    kind_for,
    kind_of,
    read_dataset,
    read_header,
    write_dataset,
)
from hescore.model.signal import labelled
from hescore.simulation.settings import SYNTHETIC
from hescore.support.paths import data_folder, leftovers

LONGEST_NAME = 80
_ID_LENGTH = 12
_SUFFIX = ".hesdata"

_Dataset = TypeVar("_Dataset", bound=Dataset)


def reference(name: str, fingerprint: str) -> str:
    """Return the text by which links and study files name a dataset.

    The words are for people. Only the end, which comes from the fingerprint, has to match.

    >>> reference("July 2020 / RegD", "0123456789abcdef")
    'july-2020-regd-0123456789ab'
    """
    words = re.findall(r"[a-z0-9]+", name.lower()[:30])
    return "-".join([*words, fingerprint[:_ID_LENGTH]])


def refers_to(wanted: str, fingerprint: str) -> bool:
    """Return whether a reference names the dataset with this fingerprint."""
    return wanted.rsplit("-", 1)[-1] == fingerprint[:_ID_LENGTH]


@dataclass(frozen=True)
class LibraryEntry:
    """One dataset in the library's list. ``kind`` is "unreadable" if its file does not open."""

    id: str
    kind: str
    name: str
    summary: str
    synthetic: bool = False

    @property
    def reference(self) -> str:
        """The text by which links and study files name this dataset."""
        return reference(self.name, self.id)

    def answers_to(self, wanted: str) -> bool:
        """Return whether ``wanted`` is this dataset's reference or name."""
        return refers_to(wanted, self.id) or self.name.casefold() == wanted.strip().casefold()

    @property
    def label(self) -> str:
        """The name to show, which says so if the data is synthetic."""
        return labelled(self.name, self.synthetic)


class Library:
    """Datasets in a folder, by default in the user's data folder."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or data_folder() / "datasets"

    def ids(self) -> tuple[str, ...]:
        """Return the ids of the stored datasets. This is quick enough to call for every request."""
        return tuple(sorted(path.stem for path in self.folder.glob(f"*{_SUFFIX}")))

    def entries(self) -> list[LibraryEntry]:
        """Return an entry for every dataset, sorted by name."""
        return sorted(map(self._entry, self.ids()), key=lambda entry: entry.name.casefold())

    def find(self, wanted: str) -> LibraryEntry:
        """Return the entry of the dataset with this reference or name."""
        entries = self.entries()
        found = [entry for entry in entries if refers_to(wanted, entry.id)] or [
            entry for entry in entries if entry.answers_to(wanted)
        ]
        if len(found) > 1:
            choices = ", ".join(entry.reference for entry in found)
            raise InputError(f"Several datasets are called “{wanted}”. Use one of {choices}.")
        if not found:
            raise InputError(
                f"The dataset “{wanted[:100]}” is not in this library. Import its file (on the "
                "Data page, or with hes import), or choose another."
            )
        return found[0]

    def open(self, wanted: str, expected: type[_Dataset]) -> _Dataset:
        """Read the dataset with this reference or name."""
        entry = self.find(wanted)
        dataset = read_dataset(self._path(entry.id))
        if not isinstance(dataset, expected):
            raise InputError(
                f"“{entry.name}” is of the kind {entry.kind}, where {kind_for(expected)} "
                "is needed. Choose another dataset."
            )
        return dataset

    def add(self, dataset: Dataset, name: str = "") -> LibraryEntry:
        """Store a dataset. If the same content is stored already, it keeps its existing name."""
        key = dataset.fingerprint[:_ID_LENGTH]
        with suppress(InputError):
            read_dataset(self._path(key))
            return self._entry(key)
        name = self._free_name(name or dataset.name)
        try:
            self._write(self._path(key), dataset, name)
        except OSError as error:
            raise InputError(
                f"The {kind_of(dataset)} could not be stored in {self.folder} ({error.strerror}). "
                "The library is unchanged. Make room, or set HESCORE_DATA_DIR to another folder."
            ) from None
        return self._entry(key)

    def remove(self, wanted: str) -> LibraryEntry:
        """Delete a dataset. The file that it was imported from is not touched."""
        entry = self.find(wanted)
        try:
            self._path(entry.id).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"“{entry.name}” could not be removed ({error.strerror}).") from None
        return entry

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}{_SUFFIX}"

    def _entry(self, key: str) -> LibraryEntry:
        try:
            header = read_header(self._path(key))
        except InputError as error:
            return LibraryEntry(key, "unreadable", key, str(error))
        return LibraryEntry(
            key, header["kind"], header["name"], header["summary"], header["synthetic"]
        )

    def _free_name(self, wanted: str) -> str:
        """Return a printable name that no dataset has yet, adding a number if necessary."""
        printable = "".join(letter if letter.isprintable() else " " for letter in wanted)
        base = name = " ".join(printable.split())[:LONGEST_NAME] or "dataset"
        taken = {SYNTHETIC, *(entry.name.casefold() for entry in self.entries())}
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{base} ({number})"
        return name

    def _write(self, path: Path, dataset: Dataset, name: str) -> None:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for leftover in leftovers(self.folder, "*.partial"):
            with suppress(OSError):
                leftover.unlink()
        descriptor, partial = tempfile.mkstemp(suffix=".partial", dir=self.folder)
        try:
            with os.fdopen(descriptor, "wb") as file:
                write_dataset(file, dataset, name)
                file.flush()
                os.fsync(file.fileno())
            Path(partial).replace(path)
        finally:
            Path(partial).unlink(missing_ok=True)
