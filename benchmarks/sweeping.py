"""Time a sweep of 100 bids over a year against the NumPy baseline.

Every sweep is for a new plant, so no result comes from the cache.
"""

import itertools
from dataclasses import replace

import numpy as np

import hescore
from benchmarks.harness import YEAR_BIDS_MW, peak_memory_gb, report, run_baseline, seconds
from hescore.control.runs import prepare

PLANTS = (hescore.Plant(gen_mw=3 + 0.01 * n) for n in itertools.count())


@hescore.dispatch_rule("low-pass", memory=1)
def low_pass(now, memory):
    memory[0] += (now.target_mw - memory[0]) * now.step_s / 300
    slow = min(max(memory[0], -now.load_high_mw), now.gen_high_mw)
    return max(slow, 0.0), max(-slow, 0.0), now.target_mw - slow


class LowPass(hescore.Controller):
    slow = 0.0

    def step(self, target_mw):
        self.slow += (target_mw - self.slow) * self.step_s / 300
        slow = min(max(self.slow, -self.plant.load_mw), self.plant.gen_mw)
        return hescore.Setpoint(max(slow, 0.0), max(-slow, 0.0), target_mw - slow, self.soc)


def sweep_s(signal, repeats, fields=(), **settings):
    def sweep():
        hescore.sweep(signal, replace(next(PLANTS), **dict(fields)), YEAR_BIDS_MW, **settings)

    return seconds(sweep, repeats)


def faster(what, fast_s, baseline_s):
    report(what, f"{fast_s:.3f} s, {baseline_s / fast_s:.3g}× the baseline's speed")


def other_controllers(year, baseline_s):
    day = hescore.synthetic_signal(days=1)
    report("Compiling a user's rule", f"{sweep_s(day, 1, controller=low_pass):.1f} s")
    rule_s = sweep_s(year, 5, controller=low_pass)
    faster("A user's dispatch rule", rule_s, baseline_s)
    faster(
        "A user's rule with carry", sweep_s(year, 5, controller=low_pass, soc="carry"), baseline_s
    )
    for rival in ("filter-split", "rating-split"):
        sweep_s(day, 1, controller=rival)  # compile
        faster(f"The {rival} controller", sweep_s(year, 3, controller=rival), baseline_s)
    ramped_s = sweep_s(year, 3, {"gen_ramp_mw_per_min": 2})
    faster("Algorithm 1 with a ramp limit", ramped_s, baseline_s)
    hescore.sweep(day, hescore.Plant(), [1], controller=LowPass)  # compile
    ratio = sweep_s(day, 1, controller=LowPass) * 365 / rule_s
    report("The same rule as a Controller subclass", f"{ratio:,.0f}× the rule's time")
    live = hescore.LiveController(hescore.Plant(), 7, market="pjm")
    live.step(0)
    step_s = seconds(lambda: [live.step(r) for r in day.values]) / len(day.values)
    report("One step of a live controller", f"{1e6 * step_s:.0f} µs")


def built_plants(year, baseline_s):
    day, running = hescore.synthetic_signal(days=1), {"soc": "carry", "controller": "balancing"}
    connection = {"export_limit_mw": 6, "import_limit_mw": 6}
    for what, fields, settings, turns in (
        ("the paper's settings", {}, {}, 15),
        ("carry and balancing", {}, running, 5),
        ("a ramp limit", {"gen_ramp_mw_per_min": 2}, {}, 3),
        ("a user's rule", {}, {"controller": low_pass}, 3),
    ):
        sweep_s(day, 1, fields | connection, **settings)  # compile
        shares = [
            sweep_s(year, 1, fields, **settings) / sweep_s(year, 1, fields | connection, **settings)
            for _ in range(turns)
        ]
        report(f"Behind a connection, with {what}", f"{np.median(shares):.0%} of the speed without")
    needs = {"load_mw": 10, "load_min_mw": 2, "load_demand_mw": 8, "load_buffer_mwh": 1}
    for what, fields, settings in (
        ("Algorithm 1", needs, {}),
        ("carry and balancing", needs, running),
        ("carry, balancing and a connection", needs | {"import_limit_mw": 12}, running),
        ("a ramp limit", needs | {"load_ramp_mw_per_min": 2}, {}),
    ):
        sweep_s(day, 1, fields, basepoint="middle", **settings)  # compile
        buffered_s = sweep_s(year, 3, fields, basepoint="middle", **settings)
        faster(f"A buffered load, with {what}", buffered_s, baseline_s)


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
    other_controllers(year, baseline_s)
    built_plants(year, baseline_s)

    decade = hescore.synthetic_signal(days=3650)
    decade_preparing_s = seconds(lambda: prepare(decade.windows()))
    # Take turns, so that a drift in the machine's speed affects both lengths alike.
    ratio = np.median([sweep_s(decade, 1) / sweep_s(year, 5) for _ in range(5)])
    report("Sweeping ten years", f"{ratio:.1f}× one year")
    ratio = decade_preparing_s / preparing_s
    report("Preparing ten years", f"{decade_preparing_s:.1f} s, {ratio:.1f}× one year")


if __name__ == "__main__":
    main()
