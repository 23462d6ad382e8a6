"""``hes asymmetry``."""

import argparse
from dataclasses import replace

from hescore.cli import arguments, inputs, output
from hescore.studies.ratings import ASSETS, RatingChoice
from hescore.wording.bids import SHRUNK_MINIMUM, signal_line


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "asymmetry", _asymmetry)
    cases, *lists = RatingChoice.parameters()
    arguments.add_options(parser, "ratings", [replace(cases, default="all"), *lists])
    arguments.add_scheduler(parser)
    arguments.add_scenario(parser)


def _asymmetry(options: argparse.Namespace) -> None:
    """Find the best bid as the generator varies, and as the load does (Table III)."""
    scenario = inputs.scenario_from(options)
    choice = RatingChoice.from_keys({"cases": "all"} | vars(options))
    ratings = {asset: choice.ratings_mw(scenario.plant, asset) for asset in ASSETS}
    from hescore.studies.asymmetry import vary_ratings
    from hescore.studies.running import cluster

    simulation = inputs.simulation_from(options, scenario)
    if min(map(min, ratings.values())) < scenario.plant.gen_min_mw:
        output.warn(SHRUNK_MINIMUM)
    with cluster(options.scheduler) as executor, output.progress_bar("Plants") as progress:
        study = vary_ratings(simulation, scenario.rule, ratings, executor, progress)
    if options.json:
        output.print_json(simulation.signal, {"rows": [vars(row) for row in study.rows]})
        return
    print(signal_line(simulation.signal, scenario.operation.window_s), end="\n\n")
    table = study.to_frame().astype({"mean_score": float}).round({"mean_score": 3})
    header = ["Varied", "Rating (MW)", "Bid (MW)", "Mean score", "Knee 1 (MW)", "Knee 2 (MW)"]
    print(table.to_string(index=False, header=header, na_rep="-", col_space=12))
