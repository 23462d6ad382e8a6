"""``hes bid`` and ``hes sweep``."""

import argparse

from hescore.cli import common
from hescore.errors import InputError
from hescore.wording import bid_sentence, megawatts, signal_line


def add_commands(commands: common.Commands) -> None:
    """Add this module's commands."""
    common.add_scenario(common.add_command(commands, "bid", _bid))
    parser = common.add_command(commands, "sweep", _sweep)
    parser.add_argument(
        "--bids", metavar="MW,MW,...", help="The bids to score. Default: a range around the best."
    )
    common.add_scenario(parser)


def _bid(options: argparse.Namespace) -> None:
    """Find the best compliant bid."""
    scenario = common.scenario_from(options)
    from hescore.bidding import find_bid

    simulation = common.simulation_from(options, scenario)
    bid = find_bid(simulation, scenario.rule)
    if options.json:
        common.print_json(simulation.signal, bid.to_dict())
        return
    window_s = scenario.operation.window_s
    print(*bid_sentence(bid, window_s))
    print(bid.limit.words, end="\n\n")
    pairs = {"Signal": signal_line(simulation.signal, window_s)}
    if bid.bid_mw:
        pairs["Mean score"] = f"{bid.mean_score:.4f}"
        pairs["Score quantile"] = f"{bid.score_quantile:.4f}"
        pairs["Compliance"] = f"{bid.compliance:.4f}"
    pairs["Largest compliant bid"] = megawatts(bid.max_compliant_bid_mw)
    pairs["Knees"] = f"{megawatts(bid.beta1_mw)} and {megawatts(bid.beta2_mw)}"
    common.print_pairs(pairs)


def _sweep(options: argparse.Namespace) -> None:
    """Score a list of bids."""
    scenario = common.scenario_from(options)
    from hescore.bidding import find_bid

    bids_mw = None if options.bids is None else _parse_bids(options.bids)
    simulation = common.simulation_from(options, scenario)
    if bids_mw is None:
        table = find_bid(simulation, scenario.rule).selected_bids()
    else:
        table = simulation.sweep(bids_mw).to_frame(scenario.rule.gamma, scenario.rule.threshold)
    if options.json:
        common.print_json(simulation.signal, {"rows": table.to_dict("records")})
        return
    print(signal_line(simulation.signal, scenario.operation.window_s), end="\n\n")
    header = ["Bid (MW)", "Mean score", "Score quantile", "Compliance"]
    print(table.to_string(index=False, header=header, float_format="{:.4f}".format, col_space=12))


def _parse_bids(words: str) -> list[float]:
    try:
        return [float(word) for word in words.split(",") if word.strip()]
    except ValueError:
        raise InputError(f"--bids takes numbers such as 8,10,12.21, not “{words}”.") from None
