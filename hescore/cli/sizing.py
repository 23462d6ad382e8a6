"""``hes size``."""

import argparse

from hescore.cli import settings
from hescore.cli.command import Keys, Question
from hescore.reports.sizing.options import SizingOperation
from hescore.simulation.settings import WITHOUT_RESETS
from hescore.study.sizing_ranges import SizeRanges

_OPTIONS = (SizeRanges, SizingOperation)


def _operated(keys: Keys, options: argparse.Namespace) -> Keys:
    """Settle how the plants are operated. A typed --soc or --controller always wins.

    A study file's own two settings count only if ``size-with`` asks for the scenario's settings.
    """
    if SizingOperation.from_keys(keys).size_with == "sidebar":
        return settings.keys_of(options, _OPTIONS)  # without this command's defaults
    operation = {key: getattr(options, key, usual) for key, usual in WITHOUT_RESETS.items()}
    return keys | operation | {"size-with": "sidebar"}


COMMANDS = (
    Question(
        "hescore.reports.sizing.report:sizing_report",
        options=_OPTIONS,
        defaults=WITHOUT_RESETS,
        money=True,
        writes={"csv": "every plant"},
        cluster=True,
        adjust=_operated,
    ).command(
        "size",
        "Find which plant to build. Run the command again to resume after an interruption.",
        main=(
            "gen-range",
            "load-range",
            "battery-range",
            "energy-range",
            "market",
            "prices",
            "energy-prices",
            "scenario",
            "csv",
            "json",
        ),
    ),
)
