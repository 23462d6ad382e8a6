"""``hes benchmark``."""

import argparse
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

import pandas as pd

from hescore.cli import arguments, inputs, output
from hescore.settings import BidChoice
from hescore.support.parameters import Declared, number
from hescore.wording.bids import NO_CEILING, megawatts, percent, signal_line, windows_noun

if TYPE_CHECKING:
    from hescore.dispatch.bound import Bound
    from hescore.simulation.simulation import Simulation


@dataclass(frozen=True)
class _Request(Declared):
    solves: int = number(
        0, key="milp", label="Windows to solve", whole=True, high=10**6,
        help="Also solve the MILP in this many windows, those where the bound gains most. Each "
        "takes seconds.",
    )  # fmt: skip


@dataclass(frozen=True)
class _Result:
    """The fields are the keys of the JSON."""

    bid_mw: float
    windows: int
    windows_dropped: int
    realtime_mean_score: float
    offline_mean_score: float
    offline_method: str
    optimal_share: float
    largest_gain: float
    largest_gain_window: int | None
    loose: bool


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "benchmark", _benchmark)
    arguments.add_options(parser, "benchmark", [*BidChoice.parameters(), *_Request.parameters()])
    arguments.add_scheduler(parser)
    arguments.add_scenario(parser)


def _benchmark(options: argparse.Namespace) -> None:
    """Compare real-time dispatch with a bound on the offline optimum, over all windows."""
    scenario, request = inputs.scenario_from(options), _Request.from_keys(vars(options))
    simulation = inputs.simulation_from(options, scenario)
    bid_mw = inputs.bid_from(options, simulation, scenario.rule)
    if scenario.operation.score != "paper":
        output.warn(f"{NO_CEILING} These figures are in the paper's hourly score.")
        simulation = simulation.with_operation(score="paper")
    from hescore.dispatch.bound import bound_windows

    bound = bound_windows(simulation, bid_mw)
    result = _summary(simulation, bound)
    solved = _solve(simulation, bound, request.solves, options.scheduler)
    if result.loose:
        output.warn(
            "The bound ignores ramp limits, which makes it looser: the optimum may lie well below "
            "it, and real time may be optimal more often."
        )
    if options.json:
        output.print_json(simulation.signal, asdict(result) | {"milp": solved})
        return
    _print(simulation, result)
    if solved:
        print("", pd.DataFrame(solved).to_string(index=False), sep="\n")


def _solve(
    simulation: "Simulation", bound: "Bound", count: int, scheduler: str | None
) -> list[dict[str, float]]:
    if not count:
        return []
    from hescore.studies.foresight import solve_windows
    from hescore.studies.running import cluster

    losses = bound.realtime_scores - bound.bound_scores
    windows = sorted(losses.argsort(kind="stable")[:count].tolist())
    with cluster(scheduler) as executor, output.progress_bar("Windows") as progress:
        solved = solve_windows(
            simulation, bound.bid_mw, windows, executor=executor, progress=progress
        )
    return [
        {
            "window": window,
            "realtime_score": bound.realtime_scores[window],
            "offline_score": offline.score,
            "offline_gap": offline.gap,
            "bound_score": bound.bound_scores[window],
        }
        for window, offline in zip(windows, solved, strict=True)
    ]


def _summary(simulation: "Simulation", bound: "Bound") -> _Result:
    from hescore.dispatch.bound import OPTIMAL_WITHIN

    gains = bound.bound_scores - bound.realtime_scores
    return _Result(
        bid_mw=bound.bid_mw,
        windows=len(simulation.windows),
        windows_dropped=len(simulation.windows.dropped_slots),
        realtime_mean_score=bound.realtime_mean_score,
        offline_mean_score=bound.offline_mean_score,
        offline_method="bound",
        optimal_share=bound.optimal_share,
        largest_gain=float(gains.max()),
        largest_gain_window=int(gains.argmax()) if gains.max() > OPTIMAL_WITHIN else None,
        loose=bound.loose,
    )


def _print(simulation: "Simulation", result: _Result) -> None:
    windows = simulation.windows
    kind = "an upper bound" + (", looser for ignoring ramp limits" if result.loose else "")
    share = f"{percent(result.optimal_share)} of {windows_noun(windows.window_s)}"
    pairs = {
        "Signal": signal_line(simulation.signal, windows.window_s),
        "Bid": megawatts(result.bid_mw),
        "Real-time mean score": f"{result.realtime_mean_score:.6f}",
        "Offline mean score": f"at most {result.offline_mean_score:.6f} ({kind})",
        "Real time is optimal in": f"at least {share}" if result.loose else share,
    }
    if (window := result.largest_gain_window) is not None:
        pairs["Largest gain from foresight"] = (
            f"at most {result.largest_gain:.6f}, in window {window} ({windows.label(window)})"
        )
    if simulation.operation.carry:
        pairs["Each window starts"] = "from the real-time controller's SoC, also offline"
    output.print_pairs(pairs)
