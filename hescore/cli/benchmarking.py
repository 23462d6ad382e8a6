"""``hes benchmark``."""

import argparse
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from hescore.cli import common
from hescore.errors import InputError
from hescore.parameters import Declared, number
from hescore.settings import LARGEST_BID_MW, BidRule
from hescore.wording import bid_sentence, megawatts, percent, signal_line, windows_noun

if TYPE_CHECKING:
    from hescore.sweeps import Simulation


@dataclass(frozen=True)
class _Request(Declared):
    bid_mw: float | None = number(
        None, key="bid", label="Bid", unit="MW", above_low=True, high=LARGEST_BID_MW,
        help="The bid to follow. Default: the best compliant bid.",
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


def add_commands(commands: common.Commands) -> None:
    """Add this module's commands."""
    parser = common.add_command(commands, "benchmark", _benchmark)
    common.add_options(parser, "benchmark", _Request.parameters())
    common.add_scenario(parser)


def _benchmark(options: argparse.Namespace) -> None:
    """Compare real-time dispatch with a bound on the offline optimum, over all windows."""
    scenario, request = common.scenario_from(options), _Request.from_keys(vars(options))
    simulation = common.simulation_from(options, scenario)
    result = _gather(simulation, request.bid_mw or _best_bid_mw(simulation, scenario.rule))
    if result.loose:
        common.warn(
            "The bound ignores ramp limits, which makes it looser: the optimum may lie well below "
            "it, and real time may be optimal more often."
        )
    if options.json:
        common.print_json(simulation.signal, asdict(result))
    else:
        _print(simulation, result)


def _best_bid_mw(simulation: "Simulation", rule: BidRule) -> float:
    from hescore.bidding import find_bid

    best = find_bid(simulation, rule)
    if not best.bid_mw:
        reason = bid_sentence(best, simulation.windows.window_s)[1]
        raise InputError(f"{reason} Name a bid with --bid.")
    return best.bid_mw


def _gather(simulation: "Simulation", bid_mw: float) -> _Result:
    from hescore.dispatch.bound import OPTIMAL_WITHIN, offline_bound

    bound = offline_bound(simulation, bid_mw)
    gains = bound.bound_scores - bound.realtime_scores
    return _Result(
        bid_mw=bid_mw,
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
    common.print_pairs(pairs)
