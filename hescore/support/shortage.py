"""Recognising that memory or disk space has run out, and writing files safely in case it does."""

import errno
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hescore.errors import InputError
from hescore.support.paths import partial_file

NO_MEMORY = "There is not enough memory for this. Close other programs, or use a shorter signal."

# pandas' parser, Arrow, HiGHS, threads and the library loader do not raise MemoryError. They say:
_MEMORY_WORDS = re.compile(
    r"out of memory|bad_alloc|cannot allocate memory|can't start new thread"
    r"|failed to launch worker thread|failed to map segment|paging file is too small",
    re.IGNORECASE,
)
_FULL = {errno.ENOSPC, errno.EDQUOT}


def out_of_memory(error: BaseException) -> bool:
    """Return whether a lack of memory caused this error, or an error that led to it.

    >>> out_of_memory(RuntimeError("can't start new thread")), out_of_memory(ValueError("bad"))
    (True, False)
    """
    if isinstance(error, InputError):  # this has its own explanation, and may quote the user's text
        return False
    if isinstance(error, OSError) and error.errno:
        return error.errno == errno.ENOMEM
    if isinstance(error, MemoryError) or _MEMORY_WORDS.search(str(error)):
        return True
    return error.__cause__ is not None and out_of_memory(error.__cause__)


def disk_is_full(error: BaseException) -> bool:
    """Return whether a full disk, or the user's disk quota, caused this error."""
    return isinstance(error, OSError) and error.errno in _FULL


def shortage_message(error: BaseException) -> str | None:
    """Return a message with the cause and the fix if memory or disk space ran out, or else None."""
    if isinstance(error, OSError) and disk_is_full(error):
        disk = f"The disk that holds “{error.filename}”" if error.filename else "A disk"
        return f"{disk} is full. Make room on it, and try again."
    return NO_MEMORY if out_of_memory(error) else None


@contextmanager
def writing_to(place: Path | str, other: str = "choose another place") -> Iterator[None]:
    """Turn a full disk into an `InputError` that names ``place``, which the system's does not."""
    try:
        yield
    except OSError as error:
        if not disk_is_full(error):
            raise
        raise InputError(
            f"The disk that holds “{place}” is full. Make room on it, or {other}."
        ) from None


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write a file completely or not at all. A failure leaves an existing file as it was."""

    def write(place: Path) -> None:
        if isinstance(content, bytes):
            place.write_bytes(content)
            return
        with place.open("wb") as file:
            file.writelines(content)

    with writing_to(path):
        if path.exists() and not path.is_file():  # a pipe or a device
            write(path)
            return
        target = path.resolve()
        try:
            with partial_file(target.parent) as partial:
                write(partial)
                if target.exists():
                    os.close(os.open(target, os.O_WRONLY))  # a read-only file is not replaced
                    shutil.copymode(target, partial)
                partial.replace(target)
        except OSError as error:
            error.filename, error.filename2 = str(path), None
            raise
