"""Where hescore keeps its own files and the user's."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import platformdirs

_STALE_S = 24 * 3600


def packaged_file(name: str) -> Path:
    """Return the path of a file in ``data/``. In a wheel, that folder is inside the package."""
    package = Path(__file__).parents[1]
    installed = package / "_data"
    return (installed if installed.is_dir() else package.parent / "data") / name


def cache_folder() -> Path:
    """Return the folder of cached results, which is safe to delete."""
    return Path(
        os.environ.get("HESCORE_CACHE_DIR") or platformdirs.user_cache_dir("hescore", False)
    )


def data_folder() -> Path:
    """Return the folder of the datasets that the user has imported."""
    return Path(os.environ.get("HESCORE_DATA_DIR") or platformdirs.user_data_dir("hescore", False))


def leftovers(folder: Path, pattern: str) -> Iterator[Path]:
    """Yield the temporary files that are so old that their writer must have been killed."""
    for path in folder.glob(pattern):
        with suppress(OSError):  # another process may have deleted the file
            if time.time() - path.stat().st_mtime > _STALE_S:
                yield path


@contextmanager
def partial_file(folder: Path) -> Iterator[Path]:
    """Give a path at which to write a file before it is renamed. Nothing stays there afterwards.

    This first deletes the folder's partial files whose writer was killed. A writer holds a lock for
    as long as its partial file exists, and the system frees the locks of a process that ends.
    """
    for abandoned in folder.glob(f".hescore-{'[0-9a-f]' * 16}.partial"):
        with suppress(OSError), _locked(abandoned):
            abandoned.unlink()
    partial = folder / f".hescore-{secrets.token_hex(8)}.partial"
    with ExitStack() as stack:
        if folder.is_dir():  # the lock would create a folder that the user has mistyped
            with suppress(OSError):  # a file system without locks is still written to
                stack.enter_context(_locked(partial))
        stack.callback(partial.unlink, missing_ok=True)
        yield partial


@contextmanager
def _locked(partial: Path) -> Iterator[None]:
    """Hold the lock of a partial file, or raise an `OSError` if its writer still holds it."""
    from filelock import FileLock  # slow to import

    lock = partial.with_suffix(".lock")
    try:
        with FileLock(lock, timeout=0):
            yield
    finally:
        with suppress(OSError):
            if not partial.exists():
                lock.unlink()
