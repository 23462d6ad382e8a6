"""The library of imported datasets, which keeps each in a file named after its fingerprint.

There is no index that could go out of date, and a file gets its name only when it is completely
written. So a killed process, a full disk or a second server cannot damage the library.
"""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from hescore.errors import InputError
from hescore.io.library.stored import (
    Dataset,
    held_signal,
    kind_for,
    kind_of,
    read_dataset,
    read_header,
    signal_kind,
    write_dataset,
)
from hescore.model.forecast import PREVIOUS_DAY
from hescore.model.meter_log import MeterLog
from hescore.model.signal import Signal, labelled
from hescore.simulation.settings import SYNTHETIC, SYNTHETIC_PROFILES
from hescore.support.paths import data_folder, leftovers, partial_file

LONGEST_NAME = 80
_ID_LENGTH = 12
_SUFFIX, _REMOVED = ".hesdata", ".removed"
_UNREADABLE = "unreadable"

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
    """One dataset in the library's list. ``kind`` is "unreadable" if its file does not open.

    ``signal_kind`` is "signal" or "frequency" if the dataset is one, or is a log that holds one.
    """

    id: str
    kind: str
    name: str
    summary: str
    synthetic: bool = False
    currency: str | None = None
    former_names: tuple[str, ...] = ()
    signal_kind: str | None = None

    @property
    def reference(self) -> str:
        """The text by which links and study files name this dataset."""
        return reference(self.name, self.id)

    def answers_to(self, wanted: str) -> bool:
        """Return whether ``wanted`` is this dataset's reference, name or former name."""
        names = map(str.casefold, (self.name, *self.former_names))
        return refers_to(wanted, self.id) or wanted.strip().casefold() in names

    @property
    def label(self) -> str:
        """The name to show, which says so if the data is synthetic."""
        return labelled(self.name, self.synthetic)


class Library:
    """Datasets in a folder, by default in the user's data folder."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or data_folder() / "datasets"

    def ids(self) -> tuple[str, ...]:
        """Return the ids of the stored datasets."""
        return tuple(sorted(path.stem for path in self.folder.glob(f"*{_SUFFIX}")))

    def state(self) -> tuple[object, ...]:
        """Return a value that changes with any dataset. It is quick enough for every request."""
        return tuple((key, _version(self._path(key))) for key in self.ids())

    def entries(self) -> list[LibraryEntry]:
        """Return an entry for every dataset, sorted by name."""
        return sorted(map(self._entry, self.ids()), key=lambda entry: entry.name.casefold())

    def find(self, wanted: str) -> LibraryEntry:
        """Return the entry of the dataset with this reference, name or former name."""
        entries = self.entries()
        found = [entry for entry in entries if refers_to(wanted, entry.id)] or [
            entry for entry in entries if entry.answers_to(wanted)
        ]
        if len(found) > 1:
            choices = ", ".join(entry.reference for entry in found)
            raise InputError(f"Several datasets are called “{wanted}”. Use one of {choices}.")
        if not found:
            built_in = f" The synthetic profiles are {' and '.join(SYNTHETIC_PROFILES)}."
            raise InputError(
                f"The dataset “{wanted[:100]}” is not in this library. Import its file (on the "
                "Data page, or with hes import), or choose another."
                + (built_in if wanted.lower().startswith(SYNTHETIC) else "")
            )
        return found[0]

    def open(self, wanted: str, expected: type[_Dataset]) -> _Dataset:
        """Read the dataset with this reference or name. A log can stand for its signal."""
        entry = self.find(wanted)
        dataset = read_dataset(self._path(entry.id))
        if isinstance(dataset, MeterLog) and expected is Signal:
            dataset = held_signal(dataset)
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
        return self._store(key, dataset, self._free_name(name or dataset.name))

    def holding(self, dataset: Dataset) -> LibraryEntry | None:
        """Return the entry that has the same content as this dataset, if there is one."""
        entry = self._entry(dataset.fingerprint[:_ID_LENGTH])
        return None if entry.kind == _UNREADABLE else entry

    def rename(self, wanted: str, name: str) -> LibraryEntry:
        """Give a dataset another name. Links and study files with its former name still find it."""
        entry = self.find(wanted)
        if not name.strip():
            raise InputError("The name is empty. Enter a name for the dataset.")
        if (name := self._free_name(name, entry.id)) == entry.name:
            return entry
        former = [each for each in (*entry.former_names, entry.name) if each != name]
        return self._store(entry.id, read_dataset(self._path(entry.id)), name, former)

    def remove(self, wanted: str, *, restorable: bool = False) -> LibraryEntry:
        """Delete a dataset. The file that it was imported from is not touched.

        A ``restorable`` dataset stays on the disk for `restore`, until `purge` or for a day.
        """
        entry = self.find(wanted)
        path = self._path(entry.id)
        try:
            if restorable:
                path.replace(path.with_suffix(_REMOVED)).touch()
            else:
                path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"“{entry.name}” could not be removed ({error.strerror}).") from None
        self._delete_leftovers()
        return entry

    def restore(self, key: str) -> LibraryEntry:
        """Bring back the removed dataset with this id."""
        for removed in self.folder.glob(f"*{_REMOVED}"):
            if removed.stem == key:
                with suppress(OSError):
                    removed.replace(self._path(key))
        if key not in self.ids():
            raise InputError("That dataset can no longer be restored. Import its file again.")
        return self._entry(key)

    def purge(self, key: str) -> None:
        """Delete for good the file of a removed dataset, so that it cannot be restored."""
        with suppress(OSError):
            self._path(key).with_suffix(_REMOVED).unlink()

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}{_SUFFIX}"

    def _entry(self, key: str) -> LibraryEntry:
        return _read_entry(self._path(key), _version(self._path(key)))

    def _free_name(self, wanted: str, own_id: str = "") -> str:
        """Return a printable name that no other dataset has or had, with a number if necessary."""
        printable = "".join(letter if letter.isprintable() else " " for letter in wanted)
        base = name = " ".join(printable.split())[:LONGEST_NAME] or "dataset"
        others, number = [entry for entry in self.entries() if entry.id != own_id], 1
        built_in = SYNTHETIC, *SYNTHETIC_PROFILES, PREVIOUS_DAY
        while name.casefold() in built_in or any(entry.answers_to(name) for entry in others):
            number += 1
            name = f"{base} ({number})"
        return name

    def _store(
        self, key: str, dataset: Dataset, name: str, former_names: Sequence[str] = ()
    ) -> LibraryEntry:
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._delete_leftovers()
            with partial_file(self.folder) as partial:
                partial.touch(0o600)
                with partial.open("wb") as file:
                    write_dataset(file, dataset, name, former_names)
                    file.flush()
                    os.fsync(file.fileno())
                partial.replace(self._path(key))
        except OSError as error:
            raise InputError(
                f"The {kind_of(dataset)} could not be stored in {self.folder} ({error.strerror}). "
                "The library is unchanged. Make room, or set HESCORE_DATA_DIR to another folder."
            ) from None
        return self._entry(key)

    def _delete_leftovers(self) -> None:
        for pattern in ("tmp*.partial", f"*{_REMOVED}"):  # earlier versions wrote the first kind
            for leftover in leftovers(self.folder, pattern):
                with suppress(OSError):
                    leftover.unlink()


def _version(path: Path) -> tuple[int, ...]:
    """Return numbers that change whenever a file is written or replaced."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_ctime_ns, status.st_mtime_ns, status.st_size


@lru_cache(maxsize=1024)
def _read_entry(path: Path, version: tuple[int, ...]) -> LibraryEntry:
    """Read a dataset's entry, once for each ``version`` of its file."""
    try:
        header = read_header(path)
    except InputError as error:
        return LibraryEntry(path.stem, _UNREADABLE, path.stem, str(error))
    fields = {name: header[name] for name in ("kind", "name", "summary", "synthetic")}
    fields["former_names"] = tuple(map(str, header.get("former_names", ())))
    fields["signal_kind"] = signal_kind(header)
    return LibraryEntry(path.stem, currency=header.get("currency"), **fields)
