"""Measure how often the 95% interval from a few days of signal contains the true best bid.

The true best bid is taken from nine synthetic years. With 220 stretches of signal, a measured share
has a standard error of about 1.5 points.
"""

import numpy as np

import hescore
from benchmarks.harness import report

STEP_S, STRETCHES = 10, 220


def main():
    years = [hescore.synthetic_signal(seed=seed).values[:: STEP_S // 2].copy() for seed in range(9)]
    values, plant = np.concatenate(years), hescore.Plant()
    whole = hescore.Signal.from_array(values, STEP_S)
    for days, gamma in ((3, 0.9), (7, 0.9), (14, 0.9), (14, 0.99)):
        true_mw = hescore.optimal_bid(whole, plant, gamma).bid_mw
        length = days * 86_400 // STEP_S
        stretches = values[: STRETCHES * length].reshape(STRETCHES, length)
        signals = (hescore.Signal.from_array(stretch, STEP_S) for stretch in stretches)
        low, high = np.array([hescore.bid_interval(s, plant, gamma) for s in signals]).T
        share = ((low <= true_mw) & (true_mw <= high)).mean()
        measured = f"{share:.1%}, median width {np.median(high - low):.2f} MW"
        report(f"{days} days, γ = {gamma}", measured)


if __name__ == "__main__":
    main()
