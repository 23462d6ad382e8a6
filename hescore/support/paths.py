"""Where hescore's own files and the user's are kept."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import platformdirs

_STALE_S = 24 * 3600


def packaged_file(name: str) -> Path:
    """A file of ``data/``, which a wheel carries inside the package."""
    package = Path(__file__).parents[1]
    installed = package / "_data"
    return (installed if installed.is_dir() else package.parent / "data") / name


def cache_folder() -> Path:
    """Results that can be computed again; safe to delete."""
    return Path(
        os.environ.get("HESCORE_CACHE_DIR") or platformdirs.user_cache_dir("hescore", False)
    )


def data_folder() -> Path:
    """The user's imported datasets."""
    return Path(os.environ.get("HESCORE_DATA_DIR") or platformdirs.user_data_dir("hescore", False))


def leftovers(folder: Path, pattern: str) -> Iterator[Path]:
    """Temporary files so old that whoever wrote them must have been killed."""
    for path in folder.glob(pattern):
        with suppress(OSError):  # another process may have got there first
            if time.time() - path.stat().st_mtime > _STALE_S:
                yield path
