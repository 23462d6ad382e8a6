"""Time the export of a fortnight's whole study, against the NumPy baseline."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import baseline_s, fortnight_file, report

MAIN = "import sys; from dashboard.command import main; sys.exit(main())"


def export(signal_file, scratch):
    """Export with no cached results. Return the seconds, the CPU seconds and the file count."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    environment = os.environ | {"HESCORE_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", MAIN, "export", folder / "study", "--signal", signal_file]
    start, before = time.perf_counter(), os.times()
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    elapsed, after = time.perf_counter() - start, os.times()
    busy = after.children_user + after.children_system
    busy -= before.children_user + before.children_system
    return elapsed, busy, sum(path.is_file() for path in (folder / "study").rglob("*"))


def main():
    numpy_s = baseline_s()
    with tempfile.TemporaryDirectory() as scratch:
        signal_file = fortnight_file(scratch)
        export(signal_file, scratch)  # compile
        elapsed, busy, count = export(signal_file, scratch)
    measured = f"{elapsed:.1f} s, {elapsed / numpy_s:.2f}× the baseline, {busy:.1f} s of CPU"
    report(f"The whole export, {count} files", measured)


if __name__ == "__main__":
    main()
