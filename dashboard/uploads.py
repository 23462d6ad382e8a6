"""Files on their way into the library, held on disk under names of our own."""

import re
import secrets
import shutil
from pathlib import Path
from typing import IO

from hescore.errors import InputError
from hescore.io.tables.containers import LARGEST_FILE_BYTES, MOST_FILES
from hescore.support.paths import data_folder, leftovers

LARGEST_BYTES = LARGEST_FILE_BYTES  # for all files of an upload together

_GONE = "That upload is no longer here. Drop the file again."


class Uploads:
    """One folder an upload, holding the files ``0``, ``1``, … and their users' names."""

    def __init__(self) -> None:
        self._root = data_folder() / "uploads"
        self._own: dict[str, tuple[int, int]] = {}  # the files and the bytes received so far

    def begin(self) -> str:
        """Make room for an upload, and return its token."""
        token = secrets.token_hex(8)
        try:
            for leftover in leftovers(self._root, "*"):
                self.discard(leftover.name)
            (self._root / token).mkdir(mode=0o700, parents=True)
        except OSError as error:
            raise self._no_room(error) from None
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
            raise self._no_room(error) from None

    def files(self, token: str) -> tuple[list[Path], list[str]]:
        """The whole files of an upload, and the user's names for them."""
        if not _is_token(token) or not (self._root / token).is_dir():
            raise InputError(_GONE)
        labels = sorted((self._root / token).glob("*.name"), key=lambda path: int(path.stem))
        return [p.with_suffix("") for p in labels], [p.read_text(encoding="utf-8") for p in labels]

    def discard(self, token: str) -> None:
        """Delete an upload."""
        self._own.pop(token, None)
        if _is_token(token):
            shutil.rmtree(self._root / token, ignore_errors=True)

    def discard_own(self) -> None:
        """Delete the uploads that this server began."""
        for token in list(self._own):
            self.discard(token)

    def _no_room(self, error: OSError) -> InputError:
        return InputError(
            f"The upload could not be written to {self._root} ({error.strerror}). Make room, or "
            "set HESCORE_DATA_DIR to another folder."
        )


def too_large() -> str:
    """The refusal of an upload beyond the limits."""
    return (
        f"An upload may have at most {LARGEST_BYTES // 2**30} GB and {MOST_FILES:,} files. "
        "Zip the files, or import a folder with hes import."
    )


def _is_token(token: str) -> bool:
    return re.fullmatch(r"[0-9a-f]{16}", token) is not None
