"""Timing and reporting for the benchmarks. Every figure is a ratio within one run."""

import os
import statistics
import sys
import time
from pathlib import Path

import numpy as np
import psutil

import hescore

YEAR_BIDS_MW = np.linspace(0.25, 25, 100)


def seconds(action, repeats=1):
    """The median time of a call."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_memory_gb():
    """The most memory that this process has held."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e9
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e6)


def report(what, measured, target="", met=None):
    """Print one line, with whether its target was met."""
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"{what:<52} {measured:<40} {target:<16} {verdict}".rstrip(), flush=True)


def numpy_baseline(windows, plant, bids_mw):
    """Algorithm 1 in NumPy, vectorised over windows and bids and looping over steps.

    It works in place: with fresh arrays at every step it would be slower, and flatter the ratios.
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
    """The baseline's time and scores. The time is noted for the other benchmarks of this run."""
    start = time.perf_counter()
    scores = numpy_baseline(year.windows(), hescore.Plant(), YEAR_BIDS_MW)
    elapsed = time.perf_counter() - start
    if note := os.environ.get("HESCORE_BASELINE_FILE"):
        Path(note).write_text(str(elapsed))
    return elapsed, scores


def baseline_s():
    """The baseline's time in this run."""
    note = Path(os.environ.get("HESCORE_BASELINE_FILE", ""))
    elapsed = (
        float(note.read_text()) if note.is_file() else run_baseline(hescore.synthetic_signal())[0]
    )
    report("NumPy baseline, a year × 100 bids", f"{elapsed:.1f} s")
    return elapsed


def real_file():
    """The real fortnight's file, if HESCORE_PJM_DATA names its folder."""
    folder = os.environ.get("HESCORE_PJM_DATA")
    return Path(folder) / "regd_2020-07.csv" if folder else None


def fortnight():
    """The real fortnight, or else a synthetic one."""
    return hescore.read_signal(real_file()) if real_file() else hescore.synthetic_signal(days=14)
