"""Uploaded files, which wait on disk until they are added to the library or discarded."""

import re
import secrets
import shutil
from pathlib import Path
from typing import IO

from hescore.errors import InputError
from hescore.io.kinds import KINDS, recognise_each
from hescore.io.tables.containers import LARGEST_FILE_BYTES, MOST_FILES
from hescore.support.paths import data_folder, leftovers

LARGEST_BYTES = LARGEST_FILE_BYTES  # for all files of an upload together

Files = tuple[list[Path], list[str]]  # their paths, and the user's names for them

_NO_DATA = "no data"
_GONE = "The upload is no longer on the server. Drop the file again."


class Uploads:
    """The uploads that are waiting. Each is a folder, named by a random token.

    The files in a folder are called ``0``, ``1`` and so on, so that a user's file name is never
    used as a path. The user's names are kept in ``0.name``, ``1.name`` and so on. In an upload
    of several kinds, ``0.kind`` holds the kind of file 0, and the kinds are read one at a time.
    """

    def __init__(self) -> None:
        self._root = data_folder() / "uploads"
        self._own: dict[str, tuple[int, int]] = {}  # by token, the files and bytes received

    def begin(self) -> str:
        """Create the folder for a new upload, and return the upload's token."""
        token = secrets.token_hex(8)
        try:
            for leftover in leftovers(self._root, "*"):
                self.discard(leftover.name)
            (self._root / token).mkdir(mode=0o700, parents=True)
        except OSError as error:
            raise self._write_error(error) from None
        self._own[token] = 0, 0
        return token

    def receive(self, token: str, name: str, stream: IO[bytes], size: int) -> None:
        """Copy one file of an upload to the disk."""
        if token not in self._own:
            raise InputError(_GONE)
        count, received = self._own[token]
        if count >= MOST_FILES or received + size > LARGEST_BYTES:
            self.discard(token)
            raise InputError(too_large())
        path = self._root / token / str(count)
        try:
            with path.open("xb") as file:
                shutil.copyfileobj(stream, file, 2**20)
                self._own[token] = count + 1, received + file.tell()
            path.with_suffix(".name").write_text(name[-200:] or "upload", encoding="utf-8")
        except OSError as error:
            self.discard(token)
            raise self._write_error(error) from None

    def sort(self, token: str) -> list[str]:
        """Recognise each file that has arrived, and return the kinds in the order of reading."""
        paths, names = self._arrived(token)
        try:
            for path, kind in zip(paths, recognise_each(paths, names), strict=True):
                path.with_suffix(".kind").write_text(kind or _NO_DATA, encoding="utf-8")
        except OSError as error:
            raise self._write_error(error) from None
        return list(self.parts(token))

    def parts(self, token: str) -> dict[str, Files]:
        """Return, by kind, the paths of the files that still wait and the user's names for them."""
        by_kind = self._by_kind(token)
        return {kind: by_kind[kind] for kind in KINDS if kind in by_kind}

    def left_out(self, token: str) -> list[str]:
        """Return the names of the files that hold no data, and so are not read."""
        return self._by_kind(token).get(_NO_DATA, ([], []))[1]

    def files(self, token: str) -> Files:
        """Return the paths and the names of the files that are to be read now."""
        return next(iter(self.parts(token).values()), ([], []))

    def advance(self, token: str) -> dict[str, str]:
        """Delete the files that were read. Return the URL keys for the next kind, if one waits.

        The rest of the upload gets a new token, so a token always stands for the same files.
        """
        _, *later = self.parts(token) or [""]
        if not later:
            self.discard(token)
            return {}
        renewed = secrets.token_hex(8)
        try:
            for path in self.files(token)[0]:
                path.with_suffix(".name").unlink()
                path.unlink()
            (self._root / token).rename(self._root / renewed)
        except OSError as error:
            raise self._write_error(error) from None
        self._own[renewed] = self._own.pop(token, (MOST_FILES, 0))
        return {"upload": renewed, "kind": later[0]}

    def _by_kind(self, token: str) -> dict[str, Files]:
        by_kind: dict[str, Files] = {}
        for path, name in zip(*self._arrived(token), strict=True):
            tag = path.with_suffix(".kind")
            kind = tag.read_text(encoding="utf-8") if tag.exists() else "signal"
            paths, names = by_kind.setdefault(kind, ([], []))
            paths.append(path)
            names.append(name)
        return by_kind

    def _arrived(self, token: str) -> Files:
        if not _is_token(token) or not (self._root / token).is_dir():
            raise InputError(_GONE)
        name_files = sorted((self._root / token).glob("*.name"), key=lambda path: int(path.stem))
        paths = [file.with_suffix("") for file in name_files]
        return paths, [file.read_text(encoding="utf-8") for file in name_files]

    def discard(self, token: str) -> None:
        self._own.pop(token, None)
        if _is_token(token):
            shutil.rmtree(self._root / token, ignore_errors=True)

    def discard_own(self) -> None:
        """Delete the uploads that this server began."""
        for token in list(self._own):
            self.discard(token)

    def _write_error(self, error: OSError) -> InputError:
        return InputError(
            f"The upload could not be written to {self._root} ({error.strerror}). Make room, or "
            "set HESCORE_DATA_DIR to another folder."
        )


def too_large() -> str:
    """Return the message for an upload that is too large or has too many files."""
    return (
        f"An upload may have at most {LARGEST_BYTES // 2**30} GB and {MOST_FILES:,} files. "
        "Zip the files, or import a folder with hes import."
    )


def _is_token(token: str) -> bool:
    return re.fullmatch(r"[0-9a-f]{16}", token) is not None
