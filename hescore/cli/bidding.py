"""``hes bid`` and ``hes sweep``."""

import argparse

from hescore.cli import arguments, inputs, output
from hescore.errors import InputError
from hescore.settings import Lookback
from hescore.wording.bids import (
    PLAIN_BIDS,
    bid_sentence,
    capability_sentence,
    hourly_doubts,
    interval_sentence,
    megawatts,
    percent,
    signal_line,
    standing_sentence,
    too_few_windows,
)


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "bid", _bid)
    parser.add_argument(
        "--by-hour", action="store_true", help="Also give a bid for each hour of the day."
    )
    parser.add_argument(
        "--walk-forward", action="store_true",
        help="Also bid each day from the days before it, and report the compliance achieved.",
    )  # fmt: skip
    arguments.add_options(parser, "walk-forward test", Lookback.parameters())
    arguments.add_scenario(parser)
    parser = arguments.add_command(commands, "sweep", _sweep)
    parser.add_argument(
        "--bids", metavar="MW,MW,...", help="The bids to score. Default: a range around the best."
    )
    arguments.add_scenario(parser)


def _bid(options: argparse.Namespace) -> None:
    """Find the best compliant bid."""
    scenario = inputs.scenario_from(options)
    lookback_days = Lookback.from_keys(vars(options)).days
    from hescore.bidding.confidence import find_interval
    from hescore.bidding.optimal import find_bid
    from hescore.markets.scores.pjm import standing
    from hescore.studies.schedules import bids_by_hour, walk_days

    simulation, rule = inputs.simulation_from(options, scenario), scenario.rule
    windows = simulation.windows
    bid = find_bid(simulation, rule)
    interval_mw = find_interval(simulation, rule)
    if warning := too_few_windows(rule.gamma, windows):
        output.warn(warning)

    if bid.exceeds_capability:
        output.warn(f"{capability_sentence(bid)} --cap keeps the bid within it.")

    result = bid.to_dict() | {"bid_interval_mw": interval_mw}
    result["exceeds_capability"] = bid.exceeds_capability
    pairs = {"Signal": signal_line(simulation.signal, windows.window_s)}
    if bid.bid_mw:
        limits = standing(bid.scores, windows.window_s, scenario.economics.forfeit_below)
        result |= vars(limits) | {"disqualified": limits.disqualified}
        pairs["Offer, in 0.1 MW steps"] = megawatts(bid.offer_mw)
        pairs["Mean score"] = f"{bid.mean_score:.4f}"
        pairs["Score quantile"] = f"{bid.score_quantile:.4f}"
        pairs["Compliance"] = f"{bid.compliance:.4f}"
        pairs["PJM's limits"] = standing_sentence(limits, windows)
    pairs["Largest compliant bid"] = megawatts(bid.max_compliant_bid_mw)
    knees = "Nameplate knees" if simulation.has_profile else "Knees"
    pairs[knees] = f"{megawatts(bid.beta1_mw)} and {megawatts(bid.beta2_mw)}"
    if options.walk_forward:
        walk = walk_days(simulation, rule, lookback_days)
        result["walk_forward"] = walk.to_dict()
        entered = walk.entered.sum()
        pairs["Walk-forward compliance"] = (
            f"{percent(walk.compliance)} of {entered:,.0f} windows"
            if entered
            else "no day has a bid"
        )
        if rule.cautious and not options.by_hour:
            output.warn(PLAIN_BIDS)
    if options.by_hour:
        hourly = bids_by_hour(simulation, rule)
        for doubt in hourly_doubts(rule, windows, hourly.compliance):
            output.warn(doubt)
        result["by_hour"] = hourly.to_dict()
        pairs |= {
            f"Bid from {hour:02d}:00": megawatts(mw) for hour, mw in enumerate(hourly.bids_mw)
        }
        pairs["Compliance of these"] = percent(hourly.compliance)
    if options.json:
        output.print_json(simulation.signal, result)
        return
    print(*bid_sentence(bid, windows.window_s))
    print(bid.limit.words, interval_sentence(interval_mw, windows), sep="\n", end="\n\n")
    output.print_pairs(pairs)


def _sweep(options: argparse.Namespace) -> None:
    """Score a list of bids."""
    scenario = inputs.scenario_from(options)
    from hescore.bidding.optimal import find_bid

    bids_mw = None if options.bids is None else _parse_bids(options.bids)
    simulation = inputs.simulation_from(options, scenario)
    if bids_mw is None:
        table = find_bid(simulation, scenario.rule).selected_bids()
    else:
        table = simulation.sweep(bids_mw).to_frame(scenario.rule.gamma, scenario.rule.threshold)
    if options.json:
        output.print_json(simulation.signal, {"rows": table.to_dict("records")})
        return
    print(signal_line(simulation.signal, scenario.operation.window_s), end="\n\n")
    header = ["Bid (MW)", "Mean score", "Score quantile", "Compliance"]
    print(table.to_string(index=False, header=header, float_format="{:.4f}".format, col_space=12))


def _parse_bids(words: str) -> list[float]:
    try:
        return [float(word) for word in words.split(",") if word.strip()]
    except ValueError:
        raise InputError(f"--bids takes numbers such as 8,10,12.21, not “{words}”.") from None
