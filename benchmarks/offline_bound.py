"""Time the upper bound and the fast offline dispatch against the Pyomo solve.

They are compared on windows in which the battery reaches a limit of its state of charge. The bound
is then timed on a whole year.
"""

from functools import partial

import numpy as np

import hescore
from benchmarks.harness import fortnight, real_file, report, seconds
from hescore.dispatch.bound import bound_windows, window_bound
from hescore.dispatch.offline import solve_fast, solve_offline
from hescore.dispatch.realtime import real_time
from hescore.simulation.replay import ledger
from hescore.simulation.simulation import Simulation

BID_MW = 12.21
WINDOWS = 8


def against_pyomo(signal):
    simulation = Simulation(signal, hescore.Plant())
    binding = np.flatnonzero(ledger(simulation, BID_MW).soc_binds)
    chosen = np.random.default_rng(0).permutation(binding)[:WINDOWS]
    problems = [each.problem for each in real_time(simulation, BID_MW, chosen)]
    tiny = hescore.Signal.from_array([1.0, 0.0, 1.0, 0.0], step_s=900)
    hescore.offline_dispatch(tiny, hescore.Plant(), 8)  # imports Pyomo
    bounds = [window_bound(problem) for problem in problems]  # also compiles the kernel

    traced = [solve_fast(each.problem) for each in real_time(simulation, BID_MW, binding)]

    solved = []
    slow_s = [seconds(lambda p=p: solved.append(solve_offline(p))) for p in problems]
    slow = np.mean(slow_s)
    trace_s = [seconds(partial(solve_fast, problem), repeats=25) for problem in problems]
    least, gap = min(np.divide(slow_s, trace_s)), max(result.gap for result in traced)
    fast = seconds(lambda: list(map(window_bound, problems)), repeats=25) / len(problems)
    above = np.array(bounds) - [result.score for result in solved]
    print(f"{signal.label}: {len(problems)} windows where the SoC binds at {BID_MW} MW")
    report("Pyomo solve, per window", f"{slow:.2f} s, from {min(slow_s):.2f} to {max(slow_s):.2f}")
    speed = f"{np.mean(trace_s) * 1e3:.2f} ms, at least {least:,.0f}× faster"
    report("Fast trace, per window", speed)
    report(f"Bound minus fast trace's score, worst of {len(traced)}", f"{gap:.0e}")
    report("Bound, per window", f"{fast * 1e6:.0f} µs, {slow / fast:,.0f}× faster")
    report("Bound minus MILP's score", f"{above.min():.0e} to {above.max():.0e}")


def over_a_year(year):
    paper = Simulation(year, hescore.Plant())
    cases = {
        "the paper's plant": paper,
        "1 MWh": paper.with_plant(battery_mwh=1),
        "ramp limits": paper.with_plant(gen_ramp_mw_per_min=1),
        "carry": paper.with_operation(soc="carry"),
    }
    for name, simulation in cases.items():
        share = bound_windows(simulation, BID_MW).optimal_share
        taken = seconds(partial(bound_windows, simulation, BID_MW), repeats=3)
        report(f"Bound, a synthetic year, {name}", f"{taken:.3f} s, {share:.0%} already optimal")


def main():
    year = hescore.synthetic_signal()
    against_pyomo(fortnight() if real_file() else year)
    over_a_year(year)


if __name__ == "__main__":
    main()
