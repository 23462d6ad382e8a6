"""``hes size``."""

import argparse
import json
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from hescore.cli import arguments, inputs, output
from hescore.figures.blocks import Caveat
from hescore.model.prices import EnergyPrices
from hescore.reports.caveats import short_signal_caveat, standing_caveats
from hescore.reports.money import assumptions_json, money, printed_assumptions
from hescore.reports.quantities import signal_line
from hescore.reports.sizing.sentences import sizing_caveats, sizing_sentence
from hescore.study.scenario import Scenario
from hescore.study.sizing_ranges import SizeRanges

if TYPE_CHECKING:
    from hescore.simulation.simulation import Simulation

_ROWS_SHOWN = 15


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "size", _size)
    arguments.add_csv(parser, "every plant")
    arguments.add_scheduler(parser)
    arguments.add_options(parser, "ranges", SizeRanges.parameters())
    arguments.add_scenario(parser, money=True, controller="balancing", soc="carry")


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
            **assumptions_json(scenario.economics, study.tariff),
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
    assumed = printed_assumptions(scenario.economics, scenario.market, study.tariff, capital=True)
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
