"""Timing and reporting for the benchmarks.

Times depend on the machine, so the benchmarks compare them with other times from the same run.
"""

import multiprocessing
import os
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import psutil

import hescore
from hescore.io.signals.sample_file import pjm_monthly_csv

YEAR_BIDS_MW = np.linspace(0.25, 25, 100)


def seconds(action, repeats=1):
    """Return the median time that a call of ``action`` takes."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_memory_gb():
    """Return the most memory that this process has held."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e6)


def in_new_process(action, *arguments):
    """Call ``action`` in a new process, so that its memory is measured on its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(action, *arguments).result()


def report(what, measured):
    """Print one line of results."""
    print(f"{what:<56} {measured}", flush=True)


def numpy_baseline(windows, plant, bids_mw):
    """Run Algorithm 1 in NumPy, vectorised over windows and bids and looping over steps.

    It works in place. New arrays at every step would make it slower, and so flatter the ratios.
    """
    capacity = plant.battery_mwh * 3600 / windows.step_s
    gain, kept = plant.charge_efficiency, plant.discharge_efficiency
    shape = len(windows), len(bids_mw)
    stored = np.full(shape, plant.soc_start * capacity)
    error, rest, battery, spare = np.zeros((4, *shape))
    for sample in windows.values.T:
        np.multiply(sample[:, None], bids_mw, out=rest)
        rest -= np.clip(rest, -plant.load_mw, plant.gen_mw, out=spare)
        np.clip(rest, -plant.battery_mw, plant.battery_mw, out=battery)
        loss = np.where(sample > 0, 1 / kept, gain)[:, None]
        battery *= loss
        np.subtract(stored, battery, out=spare)
        np.clip(spare, plant.soc_min * capacity, plant.soc_max * capacity, out=spare)
        np.subtract(stored, spare, out=battery)
        stored, spare = spare, stored
        battery *= 1 / loss
        rest -= battery
        error += np.abs(rest, out=rest)
    return 1 - error / (windows.total_request[:, None] * bids_mw)


def run_baseline(year):
    """Return the baseline's time and scores, and save the time for the run's other benchmarks."""
    start = time.perf_counter()
    scores = numpy_baseline(year.windows(), hescore.Plant(), YEAR_BIDS_MW)
    elapsed = time.perf_counter() - start
    if note := os.environ.get("HESCORE_BASELINE_FILE"):
        Path(note).write_text(str(elapsed))
    return elapsed, scores


def baseline_s():
    """Print and return the baseline's time, which is measured once in a run."""
    note = Path(os.environ.get("HESCORE_BASELINE_FILE", ""))
    if note.is_file():
        elapsed = float(note.read_text())
    else:
        elapsed, _ = run_baseline(hescore.synthetic_signal())
    report("NumPy baseline, a year × 100 bids", f"{elapsed:.1f} s")
    return elapsed


def real_file():
    """Return the path of the real fortnight of RegD, or None if HESCORE_PJM_DATA is not set."""
    folder = os.environ.get("HESCORE_PJM_DATA")
    return Path(folder) / "regd_2020-07.csv" if folder else None


def fortnight():
    """Return the real fortnight of RegD, or a synthetic fortnight if there is no real one."""
    return hescore.read_signal(real_file()) if real_file() else hescore.synthetic_signal(days=14)


def fortnight_file(folder):
    """Return the real fortnight's path, or write a synthetic fortnight into ``folder``."""
    if real_file():
        return real_file()
    path = Path(folder, "synthetic.csv")
    path.write_text(pjm_monthly_csv(fortnight()))
    return path
