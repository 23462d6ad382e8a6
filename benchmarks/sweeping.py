"""A year × 100 bids for a new plant, uncached, against the NumPy baseline."""

import itertools

import numpy as np

import hescore
from benchmarks.harness import YEAR_BIDS_MW, peak_memory_gb, report, run_baseline, seconds
from hescore.control.runs import prepare

PLANTS = (hescore.Plant(gen_mw=3 + 0.01 * n) for n in itertools.count())


def sweep_s(signal, repeats, **settings):
    return seconds(lambda: hescore.sweep(signal, next(PLANTS), YEAR_BIDS_MW, **settings), repeats)


def faster(what, fast_s, baseline_s, target=None):
    ratio = baseline_s / fast_s
    wanted = (f"≥ {target}×", ratio >= target) if target else ()
    report(what, f"{fast_s:.3f} s, {ratio:.0f}× the baseline's speed", *wanted)


def main():
    for score in ("paper", "pjm-2025", "pjm-legacy"):  # compile
        sweep_s(hescore.synthetic_signal(days=1), 1, score=score)
    year = hescore.synthetic_signal()
    preparing_s = seconds(lambda: prepare(year.windows()))
    # Before and after the baseline, since a shared machine's speed drifts.
    before = [sweep_s(year, 1) for _ in range(15)]
    baseline_s, plain = run_baseline(year)
    year_s = np.median(before + [sweep_s(year, 1) for _ in range(15)])
    error = np.abs(hescore.sweep(year, hescore.Plant(), YEAR_BIDS_MW).scores - plain).max()

    report("NumPy baseline, a year × 100 bids", f"{baseline_s:.1f} s")
    faster("The same by runs", year_s, baseline_s, 400)
    report("Largest difference in a score", f"{error:.0e}", "< 1e-9", error < 1e-9)
    faster("Preparing the year, once", preparing_s, baseline_s, 20)
    faster("With carry", sweep_s(year, 5, soc="carry"), baseline_s)
    running = {"soc": "carry", "controller": "balancing"}
    faster("With carry and balancing", sweep_s(year, 5, **running), baseline_s, 35)
    for score, target in (("pjm-2025", 25), ("pjm-legacy", 6)):
        scored_s = sweep_s(year, 3, score=score, **running)
        faster(f"The same scored by {score}", scored_s, baseline_s, target)
    answer_s = seconds(lambda: hescore.optimal_bid(year, next(PLANTS), market="pjm"), 5)
    faster("The exact answer for PJM today", answer_s, baseline_s, 30)
    report("Memory of the process", f"{peak_memory_gb():.2f} GB", "< 1 GB", peak_memory_gb() < 1)

    decade = hescore.synthetic_signal(days=3650)
    decade_preparing_s = seconds(lambda: prepare(decade.windows()))
    # In turns, so that both see the same weather on a shared machine.
    ratio = np.median([sweep_s(decade, 1) / sweep_s(year, 5) for _ in range(5)])
    report("Ten years by runs", f"{ratio:.1f}× one year", "≤ 12×", ratio <= 12)
    ratio = decade_preparing_s / preparing_s
    report(
        "Preparing ten years",
        f"{decade_preparing_s:.1f} s, {ratio:.1f}× one year",
        "≤ 12×",
        ratio <= 12,
    )


if __name__ == "__main__":
    main()
