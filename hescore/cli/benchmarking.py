"""``hes benchmark``."""

import argparse
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pandas as pd

from hescore.cli import arguments, inputs, output
from hescore.cli.dispatching import BIDS, offer_from, offer_keys, warn_of
from hescore.dispatch.options import SolverChoice
from hescore.model.offer import Offer
from hescore.reports.dispatch.sentences import NO_CEILING, bids_words
from hescore.reports.quantities import percent, signal_line
from hescore.support.arrays import Floats
from hescore.support.parameters import Declared, number

if TYPE_CHECKING:
    from hescore.dispatch.bound import Bound
    from hescore.simulation.simulation import Simulation

_SOLVER_HELP = (
    "fast also dispatches every window by the fast trace, to show what foresight reaches."
)


@dataclass(frozen=True)
class _Request(Declared):
    solves: int = number("milp", "Windows to solve", 0, whole=True, high=10**6)
    """Also solve the MILP in this many windows, those where the bound gains most. Each takes
    seconds."""


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "benchmark", _benchmark)
    solver = replace(SolverChoice.parameters()[0], help=_SOLVER_HELP)
    arguments.add_options(parser, "benchmark", [*BIDS, solver, *_Request.parameters()])
    arguments.add_scheduler(parser)
    arguments.add_scenario(parser)


def _benchmark(options: argparse.Namespace) -> None:
    """Compare real-time dispatch with a bound on the offline optimum, over all windows."""
    scenario, request = inputs.scenario_from(options), _Request.from_keys(vars(options))
    fast = SolverChoice.from_keys(vars(options)).fast
    from hescore.dispatch.bound import bound_windows, require_score, with_usual_windows
    from hescore.dispatch.fast_trace import require_no_ramps
    from hescore.study.offline_study import fast_scores

    require_score(scenario.operation)
    if fast:
        require_no_ramps(scenario.plant)
    chosen = inputs.simulation_from(options, scenario)
    offer, simulation = offer_from(options, chosen, scenario.rule), with_usual_windows(chosen)
    offer = simulation.offer(offer.up_mw[0], offer.down_mw[0])
    warn_of(simulation, offer)
    if not chosen.score_rule.is_tracking:
        noun = simulation.windows.noun
        output.warn(f"{NO_CEILING} These figures are in the paper's score of each {noun}.")

    bound, traced = bound_windows(simulation, offer), None
    if fast:
        with output.progress_bar("Windows") as progress:
            traced = fast_scores(simulation, offer, bound, progress)
    solved = _solve(simulation, offer, bound, request.solves, options.scheduler)
    if traced is not None:
        solved = [row | {"fast_score": traced[int(row["window"])]} for row in solved]
    if bound.loose:
        output.warn(
            "The bound ignores ramp limits, which makes it looser: the optimum may lie well below "
            "it, and real time may be optimal more often."
        )
    if options.json:
        result = offer_keys(simulation, offer) | _summary(simulation, bound, traced)
        output.print_signal_json(simulation.signal, result | {"milp": solved})
        return
    _print(simulation, offer, bound, traced)
    if solved:
        print("", pd.DataFrame(solved).to_string(index=False), sep="\n")


def _solve(
    simulation: "Simulation", offer: Offer, bound: "Bound", count: int, scheduler: str | None
) -> list[dict[str, float]]:
    if not count:
        return []
    from hescore.study.executors import cluster
    from hescore.study.offline_study import solve_windows

    windows = sorted((-bound.gains).argsort(kind="stable")[:count].tolist())
    with cluster(scheduler) as executor, output.progress_bar("Windows") as progress:
        solved = solve_windows(simulation, offer, windows, executor=executor, progress=progress)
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


def _summary(simulation: "Simulation", bound: "Bound", traced: Floats | None) -> dict[str, object]:
    summary: dict[str, object] = {
        "windows": len(simulation.windows),
        "windows_dropped": len(simulation.windows.dropped_slots),
        "realtime_mean_score": bound.realtime_mean_score,
        "offline_mean_score": bound.offline_mean_score,
        "offline_method": "bound",
        "optimal_share": bound.optimal_share,
        "largest_gain": float(bound.gains.max()),
        "largest_gain_window": bound.largest_gain_window,
        "loose": bound.loose,
    }
    if traced is not None:
        summary["fast_mean_score"] = float(traced.mean())
        summary["fast_largest_gap"] = _largest_gap(bound, traced)
    return summary


def _largest_gap(bound: "Bound", traced: Floats) -> float:
    return float((bound.bound_scores - traced).max(initial=0))


def _print(simulation: "Simulation", offer: Offer, bound: "Bound", traced: Floats | None) -> None:
    windows = simulation.windows
    kind = "an upper bound" + (", looser for ignoring ramp limits" if bound.loose else "")
    share = f"{percent(bound.optimal_share)} of {windows.noun}s"
    pairs = {
        "Signal": signal_line(simulation.signal, windows.window_s),
        "Bid": bids_words(offer),
        "Real-time mean score": f"{bound.realtime_mean_score:.6f}",
        "Offline mean score": f"at most {bound.offline_mean_score:.6f} ({kind})",
    }
    if traced is not None:
        pairs["The fast trace reaches"] = (
            f"{traced.mean():.6f}, at most {_largest_gap(bound, traced):.6f} under the bound in "
            f"any {windows.noun}"
        )
    pairs["Real time is optimal in"] = f"at least {share}" if bound.loose else share
    if (window := bound.largest_gain_window) is not None:
        pairs["Largest gain from foresight"] = (
            f"at most {bound.gains[window]:.6f}, in window {window} ({windows.label(window)})"
        )
    if simulation.operation.carry:
        trades = " and with its trades" if simulation.recharges else ""
        pairs["Each window starts"] = f"from the real-time controller's SoC{trades}, also offline"
    output.print_pairs(pairs)
