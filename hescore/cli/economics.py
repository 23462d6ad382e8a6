"""``hes revenue``."""

import argparse
from collections.abc import Iterable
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
    money_caveats,
    offer_caveats,
)
from hescore.reports.money import assumptions_json, money, price_words, printed_assumptions
from hescore.reports.quantities import megawatts, signal_line
from hescore.study.scenario import Scenario

if TYPE_CHECKING:
    from hescore.economics.statement import Statement
    from hescore.simulation.simulation import Simulation


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "revenue", _revenue)
    arguments.add_csv(parser, "the ledger, one row a window,")
    arguments.add_options(parser, "revenue", BIDS)
    arguments.add_scenario(parser, money=True)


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
            **assumptions_json(scenario.economics, matched),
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
    assumed = printed_assumptions(scenario.economics, scenario.market, matched, capital=False)
    print(f"\n{assumed.headline}")
    output.print_pairs({each.label: each.value for each in assumed.figures})


def _energy_prices(scenario: Scenario) -> EnergyPrices | None:
    return inputs.hourly_from(scenario.sources.energy_prices, EnergyPrices)


def _warn(caveats: Iterable[Caveat], simulation: "Simulation", scenario: Scenario) -> list[str]:
    """Say the caveats beside the result, and return their words."""
    few = short_signal_caveat(scenario.rule.gamma, simulation.windows)
    said = {caveat.text: caveat for caveat in (*caveats, few) if caveat}
    for caveat in said.values():
        output.warn(output.caveat_line(caveat))
    return list(said)


def _print_statement(statement: "Statement") -> None:
    from hescore.reports.gain.charts import statement_table

    table = statement_table(statement)
    frame = pd.DataFrame(table.cells(), columns=table.frame.columns).set_index("Item")
    print(f"\n{frame.to_string(index_names=False, col_space=14)}\n{table.caption}\n")
