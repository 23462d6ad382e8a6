"""The ``hes`` command.

Each module here adds its commands. They import the library's heavy parts only when they run, so
that ``hes --help`` is quick.
"""

import argparse
import sys
from collections.abc import Sequence

import hescore
from hescore.cli import (
    asymmetry,
    bidding,
    comparing,
    datasets,
    dispatching,
    economics,
    offering,
    prices,
    signals,
    sizing,
)
from hescore.cli.console import tolerate_any_console
from hescore.cli.options import HELP_ALL
from hescore.cli.output import run_politely


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit code."""
    tolerate_any_console()
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = argparse.ArgumentParser(
        prog="hes", description="How many MW of frequency regulation should a hybrid plant bid?"
    )
    parser.add_argument("--version", action="version", version=f"hescore {hescore.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (
        bidding,
        dispatching,
        asymmetry,
        comparing,
        economics,
        sizing,
        offering,
        signals,
        prices,
        datasets,
    ):
        if hasattr(module, "add_commands"):
            module.add_commands(commands)
        for command in getattr(module, "COMMANDS", ()):
            command.add_to(commands, brief=HELP_ALL not in arguments)
    return run_politely("hes", parser.parse_args(arguments))
