"""``hes revenue`` and ``hes size``."""

import argparse
import json
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hescore.cli import arguments, inputs, output
from hescore.economics.assumptions import Economics
from hescore.model.prices import Prices
from hescore.scenarios.scenario import Scenario
from hescore.settings import BidChoice
from hescore.studies.ranges import SizeRanges
from hescore.wording.bids import (
    FREE_RESETS,
    SHRUNK_MINIMUM,
    capability_sentence,
    dollars,
    megawatts,
    overbidding_sentence,
    own_bid_sentence,
    signal_line,
    too_few_windows,
)

if TYPE_CHECKING:
    from hescore.economics.settlement import Statement, Tariff
    from hescore.simulation.simulation import Simulation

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

    prices = _prices(scenario)
    simulation, economics = inputs.simulation_from(options, scenario), scenario.economics
    matched = tariff(simulation, economics, prices)
    _warn_of_doubts(simulation, scenario, matched)
    bid = find_bid(simulation, scenario.rule)
    bid_mw = inputs.bid_from(options, simulation, scenario.rule)
    if bid_mw != bid.bid_mw:
        output.warn(own_bid_sentence(simulation.sweep([bid_mw]), bid, simulation.windows))
    if bid_mw > bid.capability_mw + 1e-9:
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
    for each in (statement, best):
        if each is not None and scenario.plant.battery_mwh:
            pairs[f"Battery life at {megawatts(each.bid_mw)}"] = (
                f"{each.battery_life_years:.1f} years"
            )
    output.print_pairs(pairs)
    _print_assumptions(scenario, prices, matched, capital=False)


def _prices(scenario: Scenario) -> Prices | None:
    prices, typed = inputs.hourly_from(scenario.sources.prices, Prices), scenario.economics
    usual = Economics.capability_price, Economics.performance_price
    if prices and (typed.capability_price, typed.performance_price) != usual:
        output.warn(f"“{prices.label}” replaces --capability-price and --performance-price.")
    return prices


def _warn_of_doubts(simulation: "Simulation", scenario: Scenario, matched: "Tariff") -> None:
    resets = "" if scenario.operation.carry else FREE_RESETS
    few = too_few_windows(scenario.rule.gamma, simulation.windows)
    for doubt in filter(None, (*matched.notes, resets, few)):
        output.warn(doubt)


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


def _print_assumptions(
    scenario: Scenario, prices: Prices | None, matched: "Tariff", *, capital: bool
) -> None:
    economics = scenario.economics
    pairs = {
        f"--{parameter.key}": parameter.describe(getattr(economics, parameter.name))
        for parameter in economics.parameters()
        if capital or parameter.group != "Capital"
    }
    if prices is not None:
        pairs["--capability-price"] = pairs["--performance-price"] = f"from {prices.label}"
    if economics.mileage_ratio is None:
        pairs["--mileage-ratio"] = f"{matched.mileage_ratio.mean():.3g} × on average"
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

    prices = _prices(scenario)
    simulation = thinned(inputs.simulation_from(options, scenario), ranges.sample_days)
    if simulation.every_nth_day > 1:
        output.warn(f"This uses 1 day in {simulation.every_nth_day}. Raise --sample-days for more.")
    matched = tariff(simulation, scenario.economics, prices)
    _warn_of_doubts(simulation, scenario, matched)
    with cluster(options.scheduler) as executor, output.progress_bar("Plants") as progress:
        study = size_plants(
            simulation, scenario.rule, ratings, scenario.economics, prices, executor, progress
        )
    table = study.to_frame()
    if overbidding := overbidding_sentence(table):
        output.warn(f"{overbidding} --cap prevents that.")
    if (table["gen_min_mw"] < scenario.plant.gen_min_mw).any():
        output.warn(SHRUNK_MINIMUM)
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
    operation, used = scenario.operation, len(simulation.windows)
    line = signal_line(simulation.signal, operation.window_s)
    print(line + (f"; {used:,} are used" if simulation.every_nth_day > 1 else ""))
    print(f"Operated with --controller {operation.controller} and --soc {operation.soc}.")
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
    _print_assumptions(scenario, prices, matched, capital=True)
