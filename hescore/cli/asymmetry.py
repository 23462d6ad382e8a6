"""``hes asymmetry``."""

import argparse

from hescore.cli.bidding import PLANT
from hescore.cli.command import Keys, Question
from hescore.study.ratings import RatingChoice


def _whole_table(keys: Keys, options: argparse.Namespace) -> Keys:
    """Ignore a study file's cases. They choose the page's curves, and never shorten its table."""
    return keys | {"cases": getattr(options, "cases", "all")}


COMMANDS = (
    Question(
        "hescore.reports.asymmetry.report:asymmetry_report",
        options=(RatingChoice,),
        defaults={"cases": "all"},
        writes={"csv": "the curves, with a row for each rating and basepoint,"},
        cluster=True,
        adjust=_whole_table,
    ).command(
        "asymmetry",
        "Find the best bid as the generator varies, and as the load does, at two basepoints.",
        main=("gen-ratings", "load-ratings", *PLANT, "scenario", "csv", "json"),
    ),
)
