"""``hes dispatch``."""

import argparse
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hescore.cli import arguments, inputs, output
from hescore.dispatch.options import LARGEST_FAST_GAP, SHORTCUTS, DownChoice, SolverChoice
from hescore.errors import InputError
from hescore.figures.blocks import Caveat
from hescore.model.frequency import NOMINAL_HZ
from hescore.model.offer import Offer
from hescore.reports.caveats import standing_caveats
from hescore.reports.dispatch import sentences as words
from hescore.reports.quantities import signal_line
from hescore.simulation.settings import BidChoice, BidRule, TimeLimit
from hescore.support.parameters import Declared, number

if TYPE_CHECKING:
    from hescore.dispatch.offline import OfflineDispatch
    from hescore.dispatch.scored_dispatch import ScoredDispatch
    from hescore.simulation.simulation import Simulation

BIDS = [*BidChoice.parameters(), *DownChoice.parameters()]


@dataclass(frozen=True)
class _Request(Declared):
    window: int | str = number("window", "Window", 0, whole=True, high=10**9, offered=SHORTCUTS)
    """The window to dispatch: its number, counting usable windows from 0, or a word that picks one.
    gain is where foresight gains most."""


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "dispatch", _dispatch)
    arguments.add_csv(parser, "both traces")
    own = (p for each in (_Request, SolverChoice, TimeLimit) for p in each.parameters())
    arguments.add_options(parser, "dispatch", [*BIDS, *own])
    arguments.add_scenario(parser)


def offer_from(options: argparse.Namespace, simulation: "Simulation", rule: BidRule) -> Offer:
    """The offer that --bid and --down-bid name, or else the best one."""
    from hescore.bidding.optimal import find_bid
    from hescore.dispatch.period_selection import typed_offer

    best = partial(find_bid, simulation, rule)
    typed = BidChoice.from_keys(vars(options)).bid_mw, DownChoice.from_keys(vars(options)).down_mw
    if own := typed_offer(simulation, *typed, best):
        return own
    if simulation.market.split and (offer := best().offer).bid_mw.any():
        return offer
    return simulation.offer(inputs.bid_from(options, simulation, rule))


def warn_of(simulation: "Simulation", offer: Offer) -> None:
    """Print the caveats of any result at this offer."""
    over_cap = Caveat(over, warns=True) if (over := words.over_cap(simulation, offer)) else None
    for caveat in filter(None, (*standing_caveats(simulation), over_cap)):
        output.warn(output.caveat_line(caveat))


def offer_keys(simulation: "Simulation", offer: Offer) -> dict[str, object]:
    """An offer in the JSON. ``bid_mw`` is the mean of both directions."""
    return {
        "market": simulation.market.name,
        "bid_mw": float(offer.bid_mw[0]),
        "up_mw": float(offer.up_mw[0]),
        "down_mw": float(offer.down_mw[0]),
        "basepoint_mw": round(simulation.basepoint_mw, 9),
    }


def _dispatch(options: argparse.Namespace) -> None:
    """Compare real-time dispatch with the offline optimum, in one window."""
    scenario, wanted = inputs.scenario_from(options), str(_Request.from_keys(vars(options)).window)
    fast = SolverChoice.from_keys(vars(options)).fast
    time_limit_s = TimeLimit.from_keys(vars(options)).seconds
    output.check_csv(options)
    from hescore.dispatch.bound import no_optimum
    from hescore.dispatch.period_selection import pick_window
    from hescore.dispatch.realtime import dispatch_window
    from hescore.dispatch.scored_dispatch import ScoredDispatch

    simulation = inputs.simulation_from(options, scenario)
    offer, windows = offer_from(options, simulation, scenario.rule), simulation.windows
    window = pick_window(simulation, wanted, offer, scenario.rule.gamma)
    if window is None:
        raise InputError(f"{words.none_such(wanted, simulation)}. Name another window.")
    realtime = ScoredDispatch(simulation, offer, window, dispatch_window(simulation, offer, window))
    warn_of(simulation, offer)
    solved = offline = None
    if simulation.score_rule.graded:
        solved = _solve(realtime, fast, time_limit_s)
        offline = ScoredDispatch(simulation, offer, window, solved.dispatch)
    else:
        output.warn(no_optimum(simulation.operation))
    output.write_csv(options, _traces(realtime, offline), simulation.signal)
    if options.json:
        output.print_signal_json(
            simulation.signal, _result(realtime, offline, solved, scenario.rule)
        )
        return

    trace = realtime.dispatch
    pairs = {
        "Signal": signal_line(simulation.signal, windows.window_s),
        "Window": f"{window} ({windows.label(window)})",
        "Bid": words.bids_words(offer) + words.basepoint_words(realtime),
    }
    if solved is None or offline is None:
        pairs["Outcome"] = " ".join(words.verdict_sentence(realtime))
        if simulation.plant.usable_battery_mw:
            pairs["SoC"] = f"{trace.soc.min():.3f} to {trace.soc.max():.3f}"
        if realtime.working_range:
            pairs["Working range"] = "{:.3f} to {:.3f}".format(*realtime.working_range)
    else:
        pairs |= {
            "Real-time score": words.score_words(realtime, 6),
            "Real-time SoC": "reaches a limit" if trace.soc_binds else "reaches no limit",
            "Offline score": words.score_words(offline, 6),
            "Offline gap": f"{solved.gap:.6f} ({'fast trace' if fast else solved.method.upper()})",
        }
    if simulation.recharges:
        pairs["Trades"] = words.trades_sentence(realtime)
    output.print_pairs(pairs)


def _solve(realtime: "ScoredDispatch", fast: bool, time_limit_s: float) -> "OfflineDispatch":
    from hescore.dispatch.offline import SolveStatus, solve_fast
    from hescore.dispatch.realtime import window_problem
    from hescore.dispatch.solver_pool import SolverPool

    simulation = realtime.simulation
    problem = window_problem(simulation, realtime.offer, realtime.window)
    if fast:
        solved = solve_fast(problem, realtime.dispatch)
    else:
        with closing(SolverPool(simulation.cache, workers=1)) as pool:
            solved = pool.solve(problem, time_limit_s)
    if solved.outcome is SolveStatus.time_limit:
        output.warn(f"{words.gap_sentence(solved)} Raise --time-limit to let it finish.")
    elif fast and solved.gap > LARGEST_FAST_GAP:
        output.warn(f"{words.gap_sentence(solved)} --solver highs finds that.")
    if not simulation.score_rule.is_tracking:
        output.warn(words.NO_CEILING)
    return solved


def _result(
    realtime: "ScoredDispatch",
    offline: "ScoredDispatch | None",
    solved: "OfflineDispatch | None",
    rule: BidRule,
) -> dict[str, object]:
    from hescore.simulation.scores import passes

    simulation, window = realtime.simulation, realtime.window
    split, (bought_mwh, sold_mwh) = simulation.score_rule.split, realtime.traded_mwh
    deciding = float(np.fmin(*realtime.parts)) if split else realtime.score
    result = {
        "window": window,
        "window_start": simulation.windows.label(window),
        **offer_keys(simulation, realtime.offer),
        "basepoint_mw": round(float(realtime.offer.basepoint_mw[window]), 9),
        "realtime_score": offline and realtime.score,
        "realtime_complies": bool(passes(deciding, rule.threshold)),
        "realtime_soc_binds": realtime.dispatch.soc_binds,
        "working_range": realtime.working_range,
        "bought_mwh": bought_mwh,
        "sold_mwh": sold_mwh,
        "offline_score": offline and offline.score,
        "offline_gap": solved and solved.gap,
        "offline_outcome": solved and solved.outcome,
        "offline_method": solved and solved.method,
    }
    if split and offline:
        for name, review in (("realtime", realtime), ("offline", offline)):
            for way, score in zip(("up", "down"), review.parts.tolist(), strict=True):
                result[f"{name}_{way}_score"] = None if np.isnan(score) else score
    return result


def _traces(realtime: "ScoredDispatch", offline: "ScoredDispatch | None") -> pd.DataFrame:
    frame = realtime.dispatch.to_frame()
    shared = [name for name in ("time_s", "target_mw", "basepoint_mw") if name in frame]
    table = frame[shared]
    if realtime.simulation.signal.quantity == "frequency":
        table = table.assign(frequency_hz=(NOMINAL_HZ + realtime.inputs).round(9))
    for name, review in (("realtime", realtime), ("offline", offline)):
        if review:
            trace = review.dispatch.to_frame()
            table = table.join(trace.drop(columns=shared).add_prefix(f"{name}_"))
    return table
