"""``hes offer``."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from hescore.cli import arguments, inputs, output
from hescore.economics.planning.options import PlanOptions
from hescore.errors import InputError
from hescore.model.prices import EnergyPrices
from hescore.reports.quantities import signal_line
from hescore.support.shortage import write_whole

if TYPE_CHECKING:
    from hescore.economics.planning.result import OfferPlan


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "offer", _offer)
    arguments.add_csv(parser, "the offer, one row a period,")
    parser.add_argument(
        "--trace", type=Path, metavar="PATH", help="Write the replay, one row a step, to this file."
    )
    arguments.add_options(parser, "plan", PlanOptions.parameters())
    arguments.add_scenario(parser, money=True)


def _offer(options: argparse.Namespace) -> None:
    """Plan each period's MW and basepoint with energy, then replay and settle the plan."""
    scenario, chosen = (
        inputs.scenario_from(options),
        PlanOptions.from_keys(inputs.keys_from(options)),
    )
    output.check_csv(options)
    output.check_csv(options, "trace")
    if options.csv and options.trace and options.csv.resolve() == options.trace.resolve():
        raise InputError("--csv and --trace name the same file. Give each its own.")
    from hescore.economics.planning.plan import find_plan
    from hescore.economics.rates import Quotes
    from hescore.reports.offer.sentences import offer_caveats

    quotes = Quotes(
        scenario.economics,
        inputs.prices_from(options),
        inputs.hourly_from(scenario.sources.energy_prices, EnergyPrices),
    )
    simulation = inputs.simulation_from(options, scenario)
    with output.progress_bar("Days") as progress:
        plan = find_plan(simulation, scenario.rule, quotes, chosen, progress)
    plans = [plan, *([plan.ahead] if plan.ahead else [])]
    caveats = list({c.text: c for each in plans for c in offer_caveats(each)}.values())
    for caveat in caveats:
        output.warn(output.caveat_line(caveat))
    output.write_csv(options, plan.to_frame(), simulation.signal)
    if options.trace is not None:
        write_whole(options.trace, _trace_csv(plan))
    if options.json:
        result = plan.to_dict() | {"caveats": [caveat.text for caveat in caveats]}
        output.print_signal_json(simulation.signal, result)
        return
    print(signal_line(simulation.market.signal(simulation.signal), simulation.windows.window_s))
    for each in plans:
        _print_plan(each)


def _print_plan(plan: "OfferPlan") -> None:
    from hescore.reports.money import symbol
    from hescore.reports.offer.sentences import compared, offer_sentence, span_words

    print("", *offer_sentence(plan), "", sep="\n")
    table = compared(plan).rename_axis(columns=f"{symbol(plan.currency)} {span_words(plan)}")
    print(table.to_string(col_space=10))


def _trace_csv(plan: "OfferPlan") -> Iterator[bytes]:
    """In pieces and by Arrow, since a year has millions of rows. No cell is the user's text."""
    import pyarrow as pa
    from pyarrow import csv

    for place, frame in enumerate(plan.traces()):
        marked = frame.assign(signal="synthetic") if plan.simulation.signal.synthetic else frame
        if not place:
            yield f"{','.join(marked.columns)}\n".encode()
        sink, how = (
            pa.BufferOutputStream(),
            csv.WriteOptions(include_header=False, quoting_style="none"),
        )
        csv.write_csv(pa.Table.from_pandas(marked, preserve_index=False), sink, how)
        yield sink.getvalue().to_pybytes()
