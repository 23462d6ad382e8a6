"""The ``hes`` command.

A command parses its options, asks for a report and prints it. The library's heavy parts are
imported only when a command runs, so that ``hes --help`` is quick.
"""

import argparse
import sys
from collections.abc import Sequence

import hescore
from hescore.cli.commands import COMMANDS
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
    for command in COMMANDS:
        command.add_to(commands, brief=HELP_ALL not in arguments)
    return run_politely("hes", parser.parse_args(arguments))
