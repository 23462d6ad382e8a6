"""``hes dispatch``."""

import argparse
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from hescore.cli import common
from hescore.errors import InputError
from hescore.parameters import Declared, number
from hescore.settings import LARGEST_BID_MW
from hescore.wording import bid_sentence, megawatts, signal_line

if TYPE_CHECKING:
    from hescore.dispatch.trace import Dispatch


@dataclass(frozen=True)
class _Request(Declared):
    window: int = number(
        0, key="window", label="Window", whole=True, high=10**9,
        help="The window to dispatch, counting usable windows from 0.",
    )  # fmt: skip
    bid_mw: float | None = number(
        None, key="bid", label="Bid", unit="MW", above_low=True, high=LARGEST_BID_MW,
        help="The bid to follow. Default: the best compliant bid.",
    )  # fmt: skip
    time_limit_s: float = number(
        60, key="time-limit", label="Time limit", unit="s", above_low=True, high=86_400,
        help="How long the offline solver may search.",
    )  # fmt: skip


def add_commands(commands: common.Commands) -> None:
    """Add this module's commands."""
    parser = common.add_command(commands, "dispatch", _dispatch)
    parser.add_argument("--csv", type=Path, metavar="PATH", help="Write both traces to this file.")
    common.add_options(parser, "dispatch", _Request.parameters())
    common.add_scenario(parser)


def _dispatch(options: argparse.Namespace) -> None:
    """Compare real-time dispatch with the offline optimum, in one window."""
    scenario, request = common.scenario_from(options), _Request.from_keys(vars(options))
    _check_destination(options.csv, options.files)
    from hescore.bidding import find_bid
    from hescore.dispatch.offline import Outcome
    from hescore.dispatch.realtime import follow, window_problem
    from hescore.dispatch.solving import SolverPool

    simulation = common.simulation_from(options, scenario)
    windows, window = simulation.windows, request.window
    if window >= len(windows):
        raise InputError(f"There is no window {window}. Choose one from 0 to {len(windows) - 1}.")
    bid_mw = request.bid_mw
    if bid_mw is None:
        best = find_bid(simulation, scenario.rule)
        if not best.bid_mw:
            raise InputError(f"{bid_sentence(best, windows.window_s)[1]} Name a bid with --bid.")
        bid_mw = best.bid_mw

    problem = window_problem(simulation, bid_mw, window)
    realtime = follow(problem, scenario.operation.controller)
    with closing(SolverPool(simulation.cache, workers=1)) as pool:
        offline = pool.solve(problem, request.time_limit_s)
    if offline.outcome is Outcome.time_limit:
        common.warn(
            f"The solver ran out of time, so the optimum may lie up to {offline.gap:.2g} above "
            "this offline score. Raise --time-limit to let it finish."
        )
    if options.csv:
        _write_traces(options.csv, realtime, offline.dispatch, simulation.signal.synthetic)
    if options.json:
        result = {
            "window": window,
            "window_start": windows.label(window),
            "bid_mw": bid_mw,
            "realtime_score": realtime.score,
            "realtime_soc_binds": realtime.soc_binds,
            "offline_score": offline.score,
            "offline_gap": offline.gap,
            "offline_outcome": offline.outcome,
            "offline_method": offline.method,
        }
        common.print_json(simulation.signal, result)
        return
    common.print_pairs(
        {
            "Signal": signal_line(simulation.signal, windows.window_s),
            "Window": f"{window} ({windows.label(window)})",
            "Bid": megawatts(bid_mw),
            "Real-time score": f"{realtime.score:.6f}",
            "Real-time SoC": "reaches a limit" if realtime.soc_binds else "reaches no limit",
            "Offline score": f"{offline.score:.6f}",
            "Offline gap": f"{offline.gap:.6f} ({offline.method.upper()})",
        }
    )


def _check_destination(path: Path | None, sources: list[Path]) -> None:
    """Refuse before the solve, which may take a minute."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"--csv needs a file in a folder that exists, not “{path}”.")
    if path.resolve() in [source.resolve() for source in sources]:
        raise InputError(f"--csv would overwrite the signal “{path}”. Choose another name.")


def _write_traces(path: Path, realtime: "Dispatch", offline: "Dispatch", synthetic: bool) -> None:
    shared = ["time_s", "target_mw"]
    table = realtime.to_frame()[shared]
    for name, trace in (("realtime", realtime), ("offline", offline)):
        table = table.join(trace.to_frame().drop(columns=shared).add_prefix(f"{name}_"))
    if synthetic:
        table["signal"] = "synthetic"
    table.to_csv(path, index=False)
