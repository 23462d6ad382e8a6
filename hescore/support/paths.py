"""Where hescore keeps its own files and the user's."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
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
