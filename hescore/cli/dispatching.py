"""``hes dispatch``."""

import argparse
from contextlib import closing
from dataclasses import dataclass

import pandas as pd

from hescore.cli import arguments, inputs, output
from hescore.dispatch.trace import Dispatch
from hescore.settings import BidChoice, TimeLimit
from hescore.support.parameters import Declared, number
from hescore.wording.bids import NO_CEILING, megawatts, signal_line


@dataclass(frozen=True)
class _Request(Declared):
    window: int = number(
        0, key="window", label="Window", whole=True, high=10**9,
        help="The window to dispatch, counting usable windows from 0.",
    )  # fmt: skip


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "dispatch", _dispatch)
    arguments.add_csv(parser, "both traces")
    arguments.add_options(
        parser,
        "dispatch",
        [*BidChoice.parameters(), *_Request.parameters(), *TimeLimit.parameters()],
    )
    arguments.add_scenario(parser)


def _dispatch(options: argparse.Namespace) -> None:
    """Compare real-time dispatch with the offline optimum, in one window."""
    scenario, request = inputs.scenario_from(options), _Request.from_keys(vars(options))
    time_limit_s = TimeLimit.from_keys(vars(options)).seconds
    output.check_csv(options)
    from hescore.dispatch.offline import Outcome
    from hescore.dispatch.realtime import follow, score_by_rule, window_problem
    from hescore.dispatch.solving import SolverPool

    simulation = inputs.simulation_from(options, scenario)
    windows, window = simulation.windows, request.window
    bid_mw = inputs.bid_from(options, simulation, scenario.rule)
    problem = window_problem(simulation, bid_mw, window)
    realtime = follow(problem, scenario.operation.controller)
    with closing(SolverPool(simulation.cache, workers=1)) as pool:
        offline = pool.solve(problem, time_limit_s)
    if offline.outcome is Outcome.time_limit:
        output.warn(
            f"The solver ran out of time, so the optimum may lie up to {offline.gap:.2g} above "
            "this offline score. Raise --time-limit to let it finish."
        )
    output.write_csv(options, _both_traces(realtime, offline.dispatch), simulation.signal)
    realtime_score, offline_score = (
        score_by_rule(simulation, bid_mw, window, d) for d in (realtime, offline.dispatch)
    )
    if scenario.operation.score != "paper":
        output.warn(NO_CEILING)
    if options.json:
        result = {
            "window": window,
            "window_start": windows.label(window),
            "bid_mw": bid_mw,
            "realtime_score": realtime_score,
            "realtime_soc_binds": realtime.soc_binds,
            "offline_score": offline_score,
            "offline_gap": offline.gap,
            "offline_outcome": offline.outcome,
            "offline_method": offline.method,
        }
        output.print_json(simulation.signal, result)
        return
    output.print_pairs(
        {
            "Signal": signal_line(simulation.signal, windows.window_s),
            "Window": f"{window} ({windows.label(window)})",
            "Bid": megawatts(bid_mw),
            "Real-time score": f"{realtime_score:.6f}",
            "Real-time SoC": "reaches a limit" if realtime.soc_binds else "reaches no limit",
            "Offline score": f"{offline_score:.6f}",
            "Offline gap": f"{offline.gap:.6f} ({offline.method.upper()})",
        }
    )


def _both_traces(realtime: Dispatch, offline: Dispatch) -> pd.DataFrame:
    shared = ["time_s", "target_mw"]
    table = realtime.to_frame()[shared]
    for name, trace in (("realtime", realtime), ("offline", offline)):
        table = table.join(trace.to_frame().drop(columns=shared).add_prefix(f"{name}_"))
    return table
