"""Timing and reporting for the benchmarks. Every figure is a ratio within one run."""

import statistics
import sys
import time

import numpy as np
import psutil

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
    """Algorithm 1 in NumPy, vectorised over windows and bids and looping over steps."""
    hours = windows.step_s / 3600
    soc = np.full((len(windows), len(bids_mw)), plant.soc_start)
    error = np.zeros_like(soc)
    for sample in windows.values.T:
        target = sample[:, None] * bids_mw
        rest = target - np.clip(target, -plant.load_mw, plant.gen_mw)
        most_out = (soc - plant.soc_min) * (plant.battery_mwh * plant.discharge_efficiency / hours)
        most_in = (plant.soc_max - soc) * (plant.battery_mwh / plant.charge_efficiency / hours)
        battery = np.clip(
            rest, -np.minimum(most_in, plant.battery_mw), np.minimum(most_out, plant.battery_mw)
        )
        loss = np.where(battery > 0, 1 / plant.discharge_efficiency, plant.charge_efficiency)
        soc -= battery * loss * (hours / plant.battery_mwh)
        error += np.abs(rest - battery)
    return 1 - error / (np.abs(windows.values).sum(axis=1)[:, None] * bids_mw)
