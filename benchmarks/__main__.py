"""Run every benchmark, or those named, each in its own process: ``make bench ARGS=sweeping``."""

import os
import platform
import subprocess
import sys
import tempfile

import psutil

NAMES = [
    "sweeping",
    "fcr_year",
    "interval_coverage",
    "dashboard_latency",
    "dragging",
    "offline_bound",
    "sizing",
    "planning",
    "recommending",
    "reading",
    "scoring",
    "memory",
    "server_load",
    "exporting",
]


def main():
    names = sys.argv[1:] or NAMES
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(NAMES)}.")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"HESCORE_CACHE_DIR": folder, "HESCORE_DATA_DIR": folder}
        environment["HESCORE_BASELINE_FILE"] = f"{folder}/baseline"
        failed = []
        for name in names:
            print(f"\n{name}", flush=True)
            psutil.cpu_times_percent()  # starts the count
            if subprocess.run(
                [sys.executable, "-m", f"benchmarks.{name}"], env=environment
            ).returncode:
                failed.append(name)
            # A virtual machine's host may give its cores to others, most of all when both are busy.
            if (stolen := getattr(psutil.cpu_times_percent(), "steal", 0)) >= 1:
                print(f"The host withheld {stolen:.0f}% of the cores' time.", flush=True)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


main()
