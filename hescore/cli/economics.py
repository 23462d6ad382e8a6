"""``hes revenue`` and ``hes size``."""

import argparse
import json
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from hescore.cli import arguments, inputs, output
from hescore.cli.dispatching import BIDS, offer_from
from hescore.figures.blocks import Caveat
from hescore.model.prices import EnergyPrices
from hescore.reports.caveats import short_signal_caveat, standing_caveats
from hescore.reports.dispatch.sentences import own_offer_sentence
from hescore.reports.gain.sentences import (
    bid_words,
    curtailment_sentence,
    gain_sentence,
    money,
    money_caveats,
    offer_caveats,
    price_words,
    symbol,
)
from hescore.reports.quantities import megawatts, signal_line
from hescore.reports.sizing.sentences import sizing_caveats, sizing_sentence
from hescore.study.scenario import Scenario
from hescore.study.sizing_ranges import SizeRanges

if TYPE_CHECKING:
    from hescore.economics.statement import Statement
    from hescore.economics.tariffs import Tariff
    from hescore.simulation.simulation import Simulation

_ROWS_SHOWN = 15
_REGULATION_PRICES = ("capability-price", "performance-price", "up-price", "down-price")


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "revenue", _revenue)
    arguments.add_csv(parser, "the ledger, one row a window,")
    arguments.add_options(parser, "revenue", BIDS)
    arguments.add_scenario(parser, money=True)

    parser = arguments.add_command(commands, "size", _size)
    arguments.add_csv(parser, "every plant")
    arguments.add_scheduler(parser)
    arguments.add_options(parser, "ranges", SizeRanges.parameters())
    arguments.add_scenario(parser, money=True, controller="balancing", soc="carry")


def _revenue(options: argparse.Namespace) -> None:
    """Say what a bid gains over not regulating, item by item, and find the one that gains most."""
    scenario = inputs.scenario_from(options)
    output.check_csv(options)
    from hescore.bidding.optimal import find_bid
    from hescore.economics.profit import most_profitable
    from hescore.economics.settlement import settle
    from hescore.economics.tariffs import tariff

    files = inputs.prices_from(options), _energy_prices(scenario)
    simulation, economics = inputs.simulation_from(options, scenario), scenario.economics
    matched = tariff(simulation, economics, *files)
    bid = find_bid(simulation, scenario.rule)
    offer = offer_from(options, simulation, scenario.rule)
    (statement,) = settle(simulation, [offer], economics, matched)
    best = most_profitable(simulation, bid, economics, matched)
    caveats = [*offer_caveats(statement, bid), *money_caveats(statement)]
    if offer.key != bid.offer.key:
        compliance = statement.compliance(bid.threshold)
        caveats.insert(0, Caveat(own_offer_sentence(simulation, offer, compliance, bid.gamma)[0]))
    told = _warn([*caveats, *standing_caveats(simulation)], simulation, scenario)
    output.write_csv(options, statement.to_frame(), simulation.signal)
    if options.json:
        result = statement.to_dict() | {
            "optimal_bid_mw": bid.bid_mw,
            "most_profitable": best and best.to_dict(),
            **_assumed(scenario, matched),
            "caveats": told,
        }
        output.print_signal_json(simulation.signal, result)
        return
    print(*gain_sentence(statement, best))
    if curtailed := curtailment_sentence(statement):
        print(curtailed)
    _print_statement(statement)
    pairs = {
        "Signal": signal_line(simulation.signal, scenario.operation.window_s),
        "Best equal bid" if bid.pair else "Best bid for revenue, C*": megawatts(bid.bid_mw),
        "Most profitable compliant bid": "none beats not regulating"
        if best is None
        else f"{bid_words(best)}, gaining {money(best.yearly('gain'), best.currency)} a year",
    }
    if price := statement.break_even_price:
        against = f"against a mean of {statement.mean_price:,.2f}"
        pairs["Break-even regulation price"] = f"{price_words(price, scenario.market)}, {against}"
    for each in (statement, best):
        if each is not None and scenario.plant.battery_mwh:
            pairs[f"Battery life at {bid_words(each)}"] = f"{each.battery_life_years:.1f} years"
    output.print_pairs(pairs)
    _print_assumptions(scenario, matched, capital=False)


def _energy_prices(scenario: Scenario) -> EnergyPrices | None:
    return inputs.hourly_from(scenario.sources.energy_prices, EnergyPrices)


def _warn(caveats: Iterable[Caveat], simulation: "Simulation", scenario: Scenario) -> list[str]:
    """Say the caveats beside the result, and return their words."""
    few = short_signal_caveat(scenario.rule.gamma, simulation.windows)
    said = {caveat.text: caveat for caveat in (*caveats, few) if caveat}
    for caveat in said.values():
        output.warn(output.caveat_line(caveat))
    return list(said)


def _replaced(matched: "Tariff") -> dict[str, str]:
    """The options that a file replaces, each with that file's name."""
    files = dict.fromkeys(_REGULATION_PRICES, matched.prices_label)
    return {k: name for k, name in (files | {"energy-price": matched.energy_label}).items() if name}


def _assumed(scenario: Scenario, matched: "Tariff") -> dict[str, object]:
    return {
        "prices": matched.prices_label or None,
        "energy_prices": matched.energy_label or None,
        "assumptions": {**scenario.economics.to_keys(), **dict.fromkeys(_replaced(matched))},
    }


def _print_statement(statement: "Statement") -> None:
    from hescore.reports.gain.charts import statement_table

    table = statement_table(statement)
    frame = pd.DataFrame(table.cells(), columns=table.frame.columns).set_index("Item")
    print(f"\n{frame.to_string(index_names=False, col_space=14)}\n{table.caption}\n")


def _print_assumptions(scenario: Scenario, matched: "Tariff", *, capital: bool) -> None:
    economics, market = scenario.economics, scenario.market
    pairs = {
        parameter.key: parameter.describe(getattr(economics, parameter.name))
        for parameter in economics.parameters()
        if capital or parameter.group != "Capital"
    }
    if market.split:
        del pairs["capability-price"]
    for key, price in zip(("up-price", "down-price"), economics.directed_prices, strict=True):
        pairs[key] = f"{price:,.10g} $/MW·h"
    if economics.mileage_ratio is None:
        pairs["mileage-ratio"] = f"{matched.mileage_ratio.mean():.3g} × on average"
    pairs = {key: words.replace("$", symbol(market.currency)) for key, words in pairs.items()}
    pairs |= {key: f"from {name}" for key, name in _replaced(matched).items() if key in pairs}
    print("\nAssumptions:")
    output.print_pairs({f"--{k}": words for k, words in pairs.items() if k not in market.unused})


def _size(options: argparse.Namespace) -> None:
    """Find which plant to build. Run it again to resume after an interruption."""
    scenario, ranges = inputs.scenario_from(options), SizeRanges.from_keys(vars(options))
    ratings = ranges.ratings(scenario.plant)
    output.check_csv(options)
    from hescore.study.executors import cluster
    from hescore.study.sizing import size_plants, thinned

    prices, energy_prices = inputs.prices_from(options), _energy_prices(scenario)
    whole = inputs.simulation_from(options, scenario)
    simulation, operation = thinned(whole, ranges.sample_days), scenario.operation
    with cluster(options.scheduler) as executor, output.progress_bar("Plants") as progress:
        given = scenario.economics, prices, executor, progress, energy_prices
        study = size_plants(simulation, scenario.rule, ratings, *given)
    table = study.to_frame()
    told = _warn([*sizing_caveats(study), *standing_caveats(whole)], whole, scenario)
    output.write_csv(options, table, simulation.signal)
    if options.json:
        result = {
            "rows": json.loads(table.to_json(orient="records", double_precision=15)),
            "market": operation.market,
            "currency": study.currency,
            "windows": len(simulation.windows),
            "controller": operation.controller,
            "soc": operation.soc,
            **_assumed(scenario, study.tariff),
            "caveats": told,
        }
        output.print_signal_json(simulation.signal, result)
        return
    print(*sizing_sentence(study))
    print(signal_line(simulation.signal, operation.window_s))
    print(f"Operated with --controller {operation.controller} and --soc {operation.soc}.")
    print(f"The best {min(_ROWS_SHOWN, len(table))} of {len(table):,} plants; --csv writes all.\n")
    amount = partial(money, currency=study.currency)
    shown = pd.DataFrame(
        {
            "Gen MW": table["gen_mw"],
            "Load MW": table["load_mw"],
            "Batt MW": table["battery_mw"],
            "MWh": table["battery_mwh"],
            **(
                {"Up MW": table["up_mw"], "Down MW": table["down_mw"]}
                if scenario.market.split
                else {"Bid MW": table["bid_mw"]}
            ),
            "Capital": table["capital"].map(amount),
            "Profit/yr": table["profit"].map(amount),
            "Gain/yr": table["gain"].map(amount),
            "NPV": table["npv"].map(amount),
            "Break-even": table["break_even_price"].round(2),
            "Payback yr": table["payback_years"].round(1),
            "Frontier": table["on_frontier"].map({True: "yes", False: ""}),
        }
    )
    print(shown.head(_ROWS_SHOWN).to_string(index=False, na_rep="never"))
    _print_assumptions(scenario, study.tariff, capital=True)
