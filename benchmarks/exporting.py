"""The whole export of a fortnight, against that of the first release on the same machine."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import hescore
from benchmarks.harness import real_file, report
from hescore.io.signals.sample_file import pjm_monthly_csv

ROOT = Path(__file__).parents[1]
RELEASED = "7b2ac6c"
MAIN = "import sys; from dashboard.command import main; sys.exit(main())"


def export(source, signal_file, scratch):
    """The seconds, the CPU seconds and the files of one export, with no cached results."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    environment = os.environ | {"PYTHONPATH": str(source), "HESCORE_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", MAIN, "export", folder / "study", "--signal", signal_file]
    start, before = time.perf_counter(), os.times()
    done = subprocess.run(command, cwd=source, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    elapsed, after = time.perf_counter() - start, os.times()
    busy = after.children_user + after.children_system
    busy -= before.children_user + before.children_system
    return elapsed, busy, sum(path.is_file() for path in (folder / "study").rglob("*"))


def main():
    archive = subprocess.run(["git", "archive", RELEASED], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"This benchmark needs a Git clone that has the commit {RELEASED}.")
    with tempfile.TemporaryDirectory() as name:
        scratch, signal_file = Path(name), real_file()
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(scratch / "released", filter="data")
        if signal_file is None:
            signal_file = scratch / "synthetic.csv"
            signal_file.write_text(pjm_monthly_csv(hescore.synthetic_signal(days=14)))
        times = []
        for what, source in {"The first release": scratch / "released", "Today": ROOT}.items():
            export(source, signal_file.resolve(), scratch)  # compile
            elapsed, busy, count = export(source, signal_file.resolve(), scratch)
            report(f"{what}: {count} files", f"{elapsed:.1f} s, {busy:.1f} s of CPU")
            times.append(elapsed)
    share = times[1] / times[0]
    report("The whole export", f"{share:.2f} of the time", "≤ 1/3", share <= 1 / 3)


if __name__ == "__main__":
    main()
