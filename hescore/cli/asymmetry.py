"""``hes asymmetry``."""

import argparse
from dataclasses import replace

from hescore.cli import arguments, inputs, output
from hescore.reports.asymmetry import sentences as wording
from hescore.reports.quantities import signal_line
from hescore.study.ratings import ASSETS, RatingChoice


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "asymmetry", _asymmetry)
    cases, *lists = RatingChoice.parameters()
    arguments.add_options(parser, "ratings", [replace(cases, default="all"), *lists])
    arguments.add_csv(parser, "the curves, a row for each rating and basepoint,")
    arguments.add_scheduler(parser)
    arguments.add_scenario(parser)


def _asymmetry(options: argparse.Namespace) -> None:
    """Find the best bid as the generator varies, and as the load does, at two basepoints."""
    scenario = inputs.scenario_from(options)
    choice = RatingChoice.from_keys({**inputs.keys_from(options), "cases": "all"} | vars(options))
    ratings = {asset: choice.ratings_mw(scenario.plant, asset) for asset in ASSETS}
    output.check_csv(options)
    from hescore.reports.asymmetry.charts import ratings_table
    from hescore.study.asymmetry import study_asymmetry
    from hescore.study.executors import cluster

    simulation, rule = inputs.simulation_from(options, scenario), scenario.rule
    with cluster(options.scheduler) as executor, output.progress_bar("Plants") as progress:
        study = study_asymmetry(simulation, rule, ratings, executor, progress)
    caveats = wording.curve_caveats(study.curves, simulation, rule)
    for caveat in caveats:
        output.warn(output.caveat_line(caveat))
    sentences = [" ".join(pair).strip() for pair in wording.findings(study.curves, simulation)]
    output.write_csv(options, study.curves_frame(), simulation.signal)
    if options.json:
        said = {"findings": sentences, "caveats": [caveat.text for caveat in caveats]}
        result = study.to_dict() | {"market": simulation.market.name} | said
        output.print_signal_json(simulation.signal, result)
        return
    print(signal_line(simulation.signal, simulation.windows.window_s))
    print(*sentences, sep="\n", end="\n\n")
    output.print_table(ratings_table(study, simulation))
