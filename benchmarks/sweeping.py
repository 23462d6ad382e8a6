"""Time a sweep of 100 bids over a year against the NumPy baseline.

Every sweep is for a new plant, so no result comes from the cache.
"""

import itertools

import numpy as np

import hescore
from benchmarks.harness import YEAR_BIDS_MW, peak_memory_gb, report, run_baseline, seconds
from hescore.control.runs import prepare

PLANTS = (hescore.Plant(gen_mw=3 + 0.01 * n) for n in itertools.count())


def sweep_s(signal, repeats, **settings):
    return seconds(lambda: hescore.sweep(signal, next(PLANTS), YEAR_BIDS_MW, **settings), repeats)


def faster(what, fast_s, baseline_s):
    report(what, f"{fast_s:.3f} s, {baseline_s / fast_s:.0f}× the baseline's speed")


def main():
    for score in ("paper", "pjm-2025", "pjm-legacy"):  # compile
        sweep_s(hescore.synthetic_signal(days=1), 1, score=score)
    year = hescore.synthetic_signal()
    preparing_s = seconds(lambda: prepare(year.windows()))
    # Time the sweep before and after the baseline, because a shared machine's speed drifts.
    before = [sweep_s(year, 1) for _ in range(15)]
    baseline_s, plain = run_baseline(year)
    year_s = np.median(before + [sweep_s(year, 1) for _ in range(15)])
    error = np.abs(hescore.sweep(year, hescore.Plant(), YEAR_BIDS_MW).scores - plain).max()

    report("NumPy baseline, a year × 100 bids", f"{baseline_s:.1f} s")
    faster("The sweep with the paper's settings", year_s, baseline_s)
    report("Largest difference in a score", f"{error:.0e}")
    faster("Preparing the year, once", preparing_s, baseline_s)
    faster("With carry", sweep_s(year, 5, soc="carry"), baseline_s)
    running = {"soc": "carry", "controller": "balancing"}
    faster("With carry and balancing", sweep_s(year, 5, **running), baseline_s)
    for score in ("pjm-2025", "pjm-legacy"):
        scored_s = sweep_s(year, 3, score=score, **running)
        faster(f"With carry and balancing, scored by {score}", scored_s, baseline_s)
    answer_s = seconds(lambda: hescore.optimal_bid(year, next(PLANTS), market="pjm"), 5)
    faster("The exact bid under --market pjm", answer_s, baseline_s)
    report("Memory of the process", f"{peak_memory_gb():.2f} GB")

    decade = hescore.synthetic_signal(days=3650)
    decade_preparing_s = seconds(lambda: prepare(decade.windows()))
    # Take turns, so that a drift in the machine's speed affects both lengths alike.
    ratio = np.median([sweep_s(decade, 1) / sweep_s(year, 5) for _ in range(5)])
    report("Sweeping ten years", f"{ratio:.1f}× one year")
    ratio = decade_preparing_s / preparing_s
    report("Preparing ten years", f"{decade_preparing_s:.1f} s, {ratio:.1f}× one year")


if __name__ == "__main__":
    main()
