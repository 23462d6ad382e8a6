"""Time the scoring and fitting of a month's meter log at 2 s, against the reading of its file."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import hescore
from benchmarks.harness import report, seconds
from hescore.metering.fitting import Fit

PLANT = Fit(delay_s=8, ramp_mw_per_min=12, export_limit_mw=6.5, import_limit_mw=8)
BATTERY = hescore.Plant(0, 0, 50, 100)
RULES = {
    "paper": {},
    "pjm-legacy": {"score": "pjm-legacy"},
    "pjm": {"market": "pjm"},
    "up-down": {"market": "up-down"},
    "fcr": {"market": "fcr"},
}


def write_log(path, frequency):
    """Write 31 days of a late, slow and limited plant, with noise and one gap."""
    if frequency:
        hertz = hescore.synthetic_frequency(days=31).values
        hertz = hertz[:: len(hertz) // (31 * 43_200)]
        column, r = {"frequency_hz": (50 + hertz).round(3)}, 4 * hertz / -0.2
    else:
        r = hescore.synthetic_signal(days=31).values.round(5)
        column = {"signal": r}
    output_mw = PLANT.output_mw(10 * r, 2) + np.random.default_rng(0).normal(0, 0.05, len(r))
    times = pd.date_range("2025-07-01", periods=len(r), freq="2s")
    table = pd.DataFrame({"time": times, **column, "output_mw": output_mw.round(3)})
    table.drop(range(5000, 5400)).to_csv(path, index=False)


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, settings in RULES.items():
            path, bid_mw = Path(folder, f"synthetic-{name == 'fcr'}.csv"), 10
            if not path.exists():
                write_log(path, frequency=name == "fcr")
            bid_mw *= 4 if name == "fcr" else 1
            log = hescore.read_log(path)

            def score(log=log, bid_mw=bid_mw, settings=settings):
                return hescore.score_log(log, bid_mw, BATTERY, **settings)

            assert score().delay_s == PLANT.delay_s  # this also compiles
            read_s, score_s = (
                seconds(lambda path=path: hescore.read_log(path), 5),
                seconds(score, 5),
            )
            ratio = f"{score_s:.2f} s, {score_s / read_s:.2f}× the {read_s:.2f} s of reading"
            report(f"A month's log, scored and fitted under {name}", ratio)
            whole_s = seconds(lambda score=score: score().to_dict(), 3)
            report("  with the simulation and the next bid", f"{whole_s / read_s:.2f}× the reading")


if __name__ == "__main__":
    main()
