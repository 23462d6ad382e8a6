"""A year × 100 bids for a new plant, uncached, against the NumPy baseline."""

import itertools

import numpy as np

import hescore
from benchmarks.harness import YEAR_BIDS_MW, numpy_baseline, peak_memory_gb, report, seconds
from hescore.dispatch.runs import prepare


def main():
    hescore.sweep(hescore.synthetic_signal(days=1), hescore.Plant(), [1])  # compile
    year = hescore.synthetic_signal()
    preparing = seconds(lambda: prepare(year.windows()))
    plants = (hescore.Plant(gen_mw=3 + 0.01 * n) for n in itertools.count())
    fast = seconds(lambda: hescore.sweep(year, next(plants), YEAR_BIDS_MW), repeats=9)

    plain = []
    baseline = seconds(
        lambda: plain.append(numpy_baseline(year.windows(), hescore.Plant(), YEAR_BIDS_MW))
    )
    error = np.abs(hescore.sweep(year, hescore.Plant(), YEAR_BIDS_MW).scores - plain[0]).max()

    report("NumPy baseline, a year × 100 bids", f"{baseline:.1f} s")
    report(
        "Sweep", f"{fast:.3f} s, {baseline / fast:.0f}× faster", "≥ 200×", baseline / fast >= 200
    )
    report("Largest difference in a score", f"{error:.0e}", "< 1e-9", error < 1e-9)
    share = baseline / preparing
    report(
        "Preparing the year", f"{preparing:.2f} s, 1/{share:.0f} of baseline", "< 1/20", share > 20
    )
    report("Memory of the process", f"{peak_memory_gb():.2f} GB", "< 1 GB", peak_memory_gb() < 1)


if __name__ == "__main__":
    main()
