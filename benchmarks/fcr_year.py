"""Time the bid for frequency containment reserve (FCR) on a year of frequency at 1 s.

The year is three real months repeated, or the synthetic year if there is no real data.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import hescore
from benchmarks.harness import baseline_s, peak_memory_gb, report, seconds

SAMPLES = 365 * 86_400


def year():
    files = sorted(Path(os.environ.get("HESCORE_PJM_DATA", "")).glob("europe/Frequenz_*.zip"))
    if not files:
        return hescore.synthetic_frequency()
    months = np.concatenate([hescore.read_signal(file).values for file in files])
    start = pd.Timestamp("2025-01-01", tz="Europe/Berlin")
    values = np.resize(months, SAMPLES)
    return hescore.Signal(values, 1.0, start, "real months, repeated", quantity="frequency")


def main():
    hescore.optimal_bid(hescore.synthetic_frequency(1), hescore.Plant(), market="fcr")  # compile
    numpy_s, signal, bids = baseline_s(), year(), []
    taken = seconds(lambda: bids.append(hescore.optimal_bid(signal, hescore.Plant(), market="fcr")))
    print(f"{signal.label}: {bids[0].bid_mw:g} MW on {bids[0].windows:,} blocks")
    report(
        "The first bid, after reading", f"{taken:.2f} s, 1/{numpy_s / taken:.1f} of the baseline"
    )
    report("Memory of the process", f"{peak_memory_gb():.2f} GB")


if __name__ == "__main__":
    main()
