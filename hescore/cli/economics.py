"""``hes revenue`` and ``hes size``."""

import argparse
import json
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hescore.cli import common
from hescore.economics.prices import Prices
from hescore.scenario import Scenario
from hescore.settings import BidChoice
from hescore.studies.ranges import SizeRanges
from hescore.wording import FREE_RESETS, dollars, megawatts, signal_line

if TYPE_CHECKING:
    from hescore.economics.settlement import Statement

_ROWS_SHOWN = 15


def add_commands(commands: common.Commands) -> None:
    """Add this module's commands."""
    parser = common.add_command(commands, "revenue", _revenue)
    common.add_csv(parser, "the ledger, one row a window,")
    common.add_options(parser, "revenue", BidChoice.parameters())
    common.add_scenario(parser, money=True)

    parser = common.add_command(commands, "size", _size)
    common.add_csv(parser, "every plant")
    common.add_scheduler(parser)
    common.add_options(parser, "ranges", SizeRanges.parameters())
    common.add_scenario(parser, money=True, controller="balancing", soc="carry")


def _revenue(options: argparse.Namespace) -> None:
    """Itemise revenue and profit at a bid, and find the most profitable compliant one."""
    scenario = common.scenario_from(options)
    common.check_csv(options)
    from hescore.bidding import find_bid
    from hescore.economics.profit import most_profitable
    from hescore.economics.settlement import settle, tariff

    prices = common.hourly_from(scenario.sources.prices, Prices)
    simulation, economics = common.simulation_from(options, scenario), scenario.economics
    matched = tariff(simulation, economics, prices)
    for note in (*matched.notes, *([] if scenario.operation.carry else [FREE_RESETS])):
        common.warn(note)
    bid = find_bid(simulation, scenario.rule)
    bid_mw = common.bid_from(options, simulation, scenario.rule)
    (statement,) = settle(simulation, np.array([bid_mw]), economics, matched)
    best = most_profitable(simulation, bid, economics, matched)
    common.write_csv(options, statement.to_frame(), simulation.signal)
    if options.json:
        result = statement.to_dict() | {
            "optimal_bid_mw": bid.bid_mw,
            "most_profitable": best and best.to_dict(),
            "prices": prices and prices.label,
            "assumptions": economics.to_keys(),
        }
        common.print_json(simulation.signal, result)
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
    common.print_pairs(pairs)
    _print_assumptions(scenario, prices, capital=False)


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
    common.print_pairs(pairs)


def _size(options: argparse.Namespace) -> None:
    """Find which plant to build. Run it again to resume after an interruption."""
    scenario, ranges = common.scenario_from(options), SizeRanges.from_keys(vars(options))
    ratings = ranges.ratings(scenario.plant)
    common.check_csv(options)
    from hescore.economics.settlement import tariff
    from hescore.studies.running import cluster
    from hescore.studies.sizing import size_plants, thinned

    prices = common.hourly_from(scenario.sources.prices, Prices)
    simulation = thinned(common.simulation_from(options, scenario), ranges.sample_days)
    if simulation.every_nth_day > 1:
        common.warn(f"This uses 1 day in {simulation.every_nth_day}. Raise --sample-days for more.")
    for note in tariff(simulation, scenario.economics, prices).notes:
        common.warn(note)
    with cluster(options.scheduler) as executor, common.progress_bar("Plants") as progress:
        study = size_plants(
            simulation, scenario.rule, ratings, scenario.economics, prices, executor, progress
        )
    table = study.to_frame()
    common.write_csv(options, table, simulation.signal)
    if options.json:
        result = {
            "rows": json.loads(table.to_json(orient="records", double_precision=15)),
            "windows": len(simulation.windows),
            "controller": scenario.operation.controller,
            "soc": scenario.operation.soc,
            "assumptions": scenario.economics.to_keys(),
        }
        common.print_json(simulation.signal, result)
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
