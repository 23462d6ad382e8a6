"""``hes revenue`` and ``hes size``."""

import argparse
import json
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hescore.cli import arguments, inputs, output
from hescore.prices import Prices
from hescore.scenario import Scenario
from hescore.settings import BidChoice
from hescore.studies.ranges import SizeRanges
from hescore.wording import FREE_RESETS, capability_sentence, dollars, megawatts, signal_line

if TYPE_CHECKING:
    from hescore.economics.settlement import Statement

_ROWS_SHOWN = 15


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "revenue", _revenue)
    arguments.add_csv(parser, "the ledger, one row a window,")
    arguments.add_options(parser, "revenue", BidChoice.parameters())
    arguments.add_scenario(parser, money=True)

    parser = arguments.add_command(commands, "size", _size)
    arguments.add_csv(parser, "every plant")
    arguments.add_scheduler(parser)
    arguments.add_options(parser, "ranges", SizeRanges.parameters())
    arguments.add_scenario(parser, money=True, controller="balancing", soc="carry")


def _revenue(options: argparse.Namespace) -> None:
    """Itemise revenue and profit at a bid, and find the most profitable compliant one."""
    scenario = inputs.scenario_from(options)
    output.check_csv(options)
    from hescore.bidding.optimal import find_bid
    from hescore.economics.profit import most_profitable
    from hescore.economics.settlement import settle, tariff

    prices = inputs.hourly_from(scenario.sources.prices, Prices)
    simulation, economics = inputs.simulation_from(options, scenario), scenario.economics
    matched = tariff(simulation, economics, prices)
    for note in (*matched.notes, *([] if scenario.operation.carry else [FREE_RESETS])):
        output.warn(note)
    bid = find_bid(simulation, scenario.rule)
    bid_mw = inputs.bid_from(options, simulation, scenario.rule)
    if bid_mw > scenario.plant.beta1_mw:
        output.warn(capability_sentence(bid))
    (statement,) = settle(simulation, np.array([bid_mw]), economics, matched)
    best = most_profitable(simulation, bid, economics, matched)
    output.write_csv(options, statement.to_frame(), simulation.signal)
    if options.json:
        result = statement.to_dict() | {
            "optimal_bid_mw": bid.bid_mw,
            "most_profitable": best and best.to_dict(),
            "prices": prices and prices.label,
            "assumptions": _assumptions(scenario, prices),
        }
        output.print_json(simulation.signal, result)
        return
    print(signal_line(simulation.signal, scenario.operation.window_s))
    _print_statement(statement)
    pairs = {
        "Best bid for revenue, C*": megawatts(bid.bid_mw),
        "Most profitable compliant bid": "none makes a profit"
        if best is None
        else f"{megawatts(best.bid_mw)}, ${best.yearly():,.0f} a year",
    }
    if scenario.plant.battery_mwh:
        pairs["Battery life"] = f"{statement.battery_life_years:.1f} years"
    output.print_pairs(pairs)
    _print_assumptions(scenario, prices, capital=False)


def _assumptions(scenario: Scenario, prices: Prices | None) -> dict[str, object]:
    replaced = () if prices is None else ("capability-price", "performance-price")
    return {**scenario.economics.to_keys(), **dict.fromkeys(replaced)}


def _print_statement(statement: "Statement") -> None:
    from hescore.economics.settlement import LINES

    rows = {label: (statement.total(key), statement.yearly(key)) for key, label in LINES.items()}
    columns = [f"$ in {statement.windows.hours:,g} h", "$ a year"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    print(f"\nAt a bid of {megawatts(statement.bid_mw)}:")
    print(table.to_string(float_format="{:,.0f}".format, col_space=14), end="\n\n")


def _print_assumptions(scenario: Scenario, prices: Prices | None, *, capital: bool) -> None:
    economics = scenario.economics
    pairs = {
        f"--{parameter.key}": parameter.describe(getattr(economics, parameter.name))
        for parameter in economics.parameters()
        if capital or parameter.group != "Capital"
    }
    if prices is not None:
        pairs["--capability-price"] = pairs["--performance-price"] = f"from {prices.label}"
    if economics.mileage_ratio is None:
        pairs["--mileage-ratio"] = "from the price files, or else 2.26 (1 under pjm-2025)"
    print("\nAssumptions:")
    output.print_pairs(pairs)


def _size(options: argparse.Namespace) -> None:
    """Find which plant to build. Run it again to resume after an interruption."""
    scenario, ranges = inputs.scenario_from(options), SizeRanges.from_keys(vars(options))
    ratings = ranges.ratings(scenario.plant)
    output.check_csv(options)
    from hescore.economics.settlement import tariff
    from hescore.studies.running import cluster
    from hescore.studies.sizing import size_plants, thinned

    prices = inputs.hourly_from(scenario.sources.prices, Prices)
    simulation = thinned(inputs.simulation_from(options, scenario), ranges.sample_days)
    if simulation.every_nth_day > 1:
        output.warn(f"This uses 1 day in {simulation.every_nth_day}. Raise --sample-days for more.")
    for note in tariff(simulation, scenario.economics, prices).notes:
        output.warn(note)
    with cluster(options.scheduler) as executor, output.progress_bar("Plants") as progress:
        study = size_plants(
            simulation, scenario.rule, ratings, scenario.economics, prices, executor, progress
        )
    table = study.to_frame()
    output.write_csv(options, table, simulation.signal)
    if options.json:
        result = {
            "rows": json.loads(table.to_json(orient="records", double_precision=15)),
            "windows": len(simulation.windows),
            "controller": scenario.operation.controller,
            "soc": scenario.operation.soc,
            "assumptions": _assumptions(scenario, prices),
        }
        output.print_json(simulation.signal, result)
        return
    print(signal_line(simulation.signal, scenario.operation.window_s))
    print(f"The best {min(_ROWS_SHOWN, len(table))} of {len(table):,} plants; --csv writes all.\n")
    shown = pd.DataFrame(
        {
            "Gen MW": table["gen_mw"],
            "Load MW": table["load_mw"],
            "Batt MW": table["battery_mw"],
            "MWh": table["battery_mwh"],
            "Bid MW": table["bid_mw"],
            "Capital": table["capital"].map(dollars),
            "Profit/yr": table["profit"].map(dollars),
            "Over battery": table["gain_over_battery"].map(dollars),
            "NPV": table["npv"].map(dollars),
            "Payback yr": table["payback_years"].round(1),
            "Frontier": table["on_frontier"].map({True: "yes", False: ""}),
        }
    )
    print(shown.head(_ROWS_SHOWN).to_string(index=False, na_rep="never"))
    _print_assumptions(scenario, prices, capital=True)
