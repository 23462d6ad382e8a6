"""Try a parser in a subprocess first, because a damaged file can make it crash or hang."""

import subprocess
import sys

from hescore.errors import InputError
from hescore.io.tables.containers import File

# The limit is on processor time, so that a busy machine does not refuse a sound file. Windows has
# no such limit, so there is also a limit on elapsed time, which is longer by `_SLOWDOWN`.
_WORK_S, _BYTES_PER_S, _SLOWDOWN = 6, 1_000_000, 10
# An ordinary exception is left for the real reading to report.
_SCRIPT = """
import contextlib, sys
with contextlib.suppress(Exception):
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (int(sys.argv[3]),) * 2)
    resource.setrlimit(resource.RLIMIT_DATA, (4 << 30, 4 << 30))
with contextlib.suppress(BaseException), open(sys.argv[2], "rb") as stream:
    exec(sys.argv[1])
"""


def try_in_subprocess(code: str, file: File) -> None:
    """Run a parser's ``code`` with the file open as ``stream``. Raise if it crashes or hangs."""
    work_s = _WORK_S + file.path.stat().st_size // _BYTES_PER_S
    command = [sys.executable, "-P", "-c", _SCRIPT, code, str(file.path), str(work_s)]
    try:
        subprocess.run(command, capture_output=True, timeout=_SLOWDOWN * work_s, check=True)
    except subprocess.SubprocessError:
        raise InputError(
            f"“{file.name}” is damaged, or too large to open. Download or export it again, or "
            "save it as CSV."
        ) from None
