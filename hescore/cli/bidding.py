"""``hes bid`` and ``hes sweep``."""

import argparse
from typing import TYPE_CHECKING

from hescore.cli import arguments, inputs, output
from hescore.errors import InputError
from hescore.reports.bid.sentences import (
    PLAIN_BIDS,
    bid_sentence,
    cause_sentence,
    hourly_doubts,
    hourly_sentence,
    interval_sentence,
    standing_sentence,
)
from hescore.reports.caveats import bid_caveats, overbid_caveat, standing_caveats, successor_caveat
from hescore.reports.quantities import megawatts, percent, signal_line
from hescore.simulation.settings import Lookback

if TYPE_CHECKING:
    from hescore.bidding.optimal import Bid


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "bid", _bid)
    parser.add_argument(
        "--by-hour", action="store_true", help="Also give a bid for each hour of the day."
    )
    parser.add_argument(
        "--walk-forward",
        action="store_true",
        help="Also bid each day from the days before it, and report the compliance achieved.",
    )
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
    from hescore.bidding.bid_schedules import bids_by_hour, walk_days
    from hescore.bidding.checks import standing_of, unbroken_compliance
    from hescore.bidding.confidence import find_interval
    from hescore.bidding.optimal import find_bid

    simulation, rule = inputs.simulation_from(options, scenario), scenario.rule
    windows = simulation.windows
    bid = find_bid(simulation, rule)
    interval_mw = find_interval(simulation, rule)
    caveats = [caveat for caveat in (*bid_caveats(bid), overbid_caveat(bid)) if caveat]
    for caveat in caveats:
        output.warn(str(caveat))

    result = bid.to_dict() | {
        "bid_interval_mw": interval_mw,
        "exceeds_capability": bid.exceeds_capability,
        "compliance_without_resets": unbroken_compliance(bid),
        "caveats": [caveat.text for caveat in caveats],
    }
    if bid.pair is not None:
        result["up_mean_score"], result["down_mean_score"] = bid.pair.mean_scores
        result["up_compliance"], result["down_compliance"] = bid.pair.compliances
    pairs = {"Signal": signal_line(simulation.signal, windows.window_s), **_figures(bid)}
    if limits := standing_of(bid, scenario.economics.forfeit_below):
        result |= vars(limits) | {"disqualified": limits.disqualified}
        pairs[f"{simulation.market.operator}'s limits"] = standing_sentence(limits, windows)
    if options.walk_forward:
        walk = walk_days(simulation, rule, lookback_days)
        result["walk_forward"] = walk.to_dict()
        entered = walk.entered.sum()
        pairs["Walk-forward compliance"] = (
            f"{percent(walk.compliance)} of {entered:,.0f} {windows.noun}s"
            if entered
            else "no day has a bid"
        )
        if rule.cautious and not options.by_hour:
            output.warn(PLAIN_BIDS)
    if options.by_hour:
        hourly = bids_by_hour(simulation, rule)
        for doubt in hourly_doubts(rule, windows):
            output.warn(doubt)
        result["by_hour"] = hourly.to_dict()
        hours = sorted(set(windows.hours_of_day.tolist()))
        pairs |= {f"Bid from {hour:02d}:00": megawatts(hourly.bids_mw[hour]) for hour in hours}
        pairs["Compliance of these"] = hourly_sentence(hourly, rule, windows)
    if options.json:
        output.print_json(simulation.signal, result)
        return
    print(*bid_sentence(bid))
    print(cause_sentence(bid))
    if bid.bid_mw and bid.pair is None:
        print(interval_sentence(interval_mw, windows))
    if live := successor_caveat(bid):
        print(live)
    print()
    output.print_pairs(pairs)


def _figures(bid: "Bid") -> dict[str, str]:
    simulation, pairs = bid.simulation, {}
    market = simulation.market
    if bid.pair is not None:
        for way, score in zip(("up", "down"), bid.pair.mean_scores, strict=True):
            pairs[f"Mean score {way}"] = "not bid" if score is None else f"{score:.4f}"
        return pairs
    if bid.bid_mw and not market.smallest_offer_mw:
        pairs[f"Offer, in {megawatts(market.offer_step_mw)} steps"] = megawatts(bid.offer_mw)
    shares = {
        "Mean score": bid.mean_score,
        "Score quantile": bid.score_quantile,
        "Compliance": bid.compliance,
    }
    pairs |= {label: f"{share:.4f}" for label, share in shares.items() if share is not None}
    if bid.gain is not None and abs(bid.gain) >= 0.005:
        pairs["Revenue against bidding β₁"] = f"{bid.gain:+.1%}"
    if len(limits_mw := simulation.room.limits_mw) > 1:
        pairs |= {f"Cap by {words}": megawatts(round(mw, 2)) for words, mw in limits_mw.items()}
    if bid.max_compliant_bid_mw:
        uncapped = ", without the cap" if simulation.operation.cap else ""
        pairs[f"Largest compliant bid{uncapped}"] = megawatts(bid.max_compliant_bid_mw)
    knees = "Nameplate knees" if simulation.has_profile else "Knees"
    return pairs | {knees: f"{megawatts(bid.beta1_mw)} and {megawatts(bid.beta2_mw)}"}


def _sweep(options: argparse.Namespace) -> None:
    """Score a list of bids."""
    scenario = inputs.scenario_from(options)
    from hescore.bidding.optimal import find_bid

    bids_mw = None if options.bids is None else _parse_bids(options.bids)
    simulation = inputs.simulation_from(options, scenario)
    for caveat in standing_caveats(simulation):
        output.warn(str(caveat))
    if bids_mw is None:
        table = find_bid(simulation, scenario.rule).selected_bids()
    else:
        table = simulation.sweep(bids_mw).to_frame(scenario.rule.gamma, scenario.rule.threshold)
    header = ["Bid (MW)", "Mean score", "Score quantile", "Compliance"]
    graded = simulation.score_rule.graded
    if options.json:
        rows = table if graded else table.assign(mean_score=None, score_quantile=None)
        source = {"market": scenario.market.name, "basepoint_mw": simulation.basepoint_mw}
        output.print_json(simulation.signal, {"rows": rows.to_dict("records"), **source})
        return
    print(signal_line(simulation.signal, scenario.operation.window_s))
    if scenario.market.split:
        print("Each bid is offered both ways, and the worse direction decides.")
    shown = table.set_axis(header, axis="columns")[header if graded else header[::3]]
    print("", shown.to_string(index=False, float_format="{:.4f}".format, col_space=12), sep="\n")


def _parse_bids(words: str) -> list[float]:
    try:
        return [float(word) for word in words.split(",") if word.strip()]
    except ValueError:
        raise InputError(f"--bids takes numbers such as 8,10,12.21, not “{words}”.") from None
