"""The commands' options, made from the declarations."""

import argparse
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from hescore.economics.assumptions import Economics
from hescore.io.options import NO_SIGNAL_KEYS, ReadOptions
from hescore.simulation.settings import Sources
from hescore.study.scenario import Scenario
from hescore.support.parameters import Parameter, Value

Commands = Any  # argparse has no public name for what add_subparsers returns
SIGNAL_READING = [p for p in ReadOptions.parameters() if p.key not in NO_SIGNAL_KEYS]


class _Once(argparse.Action):
    """A second file must not quietly replace the first."""

    def __call__(
        self, parser: argparse.ArgumentParser, options: Any, value: Any, flag: str | None = None
    ) -> None:
        if self.dest in options:
            parser.error(f"{flag} is given twice. Give it once; several files can go in a folder.")
        setattr(options, self.dest, value)


def add_options(
    parser: argparse.ArgumentParser, title: str, parameters: Iterable[Parameter]
) -> None:
    """One option a declaration. Values stay text here, so that all errors are reported together."""
    group = parser.add_argument_group(title)
    for parameter in parameters:
        words = parameter.help
        settings: dict[str, Any] = {"dest": parameter.key, "default": argparse.SUPPRESS}
        if parameter.kind == "flag":
            settings["action"] = argparse.BooleanOptionalAction
        else:
            settings["action"] = _Once if parameter in Sources.parameters() else "store"
            kinds = "|".join(value for value, _ in parameter.choices)
            unit = parameter.unit if parameter.unit.isalpha() else ""
            settings["metavar"] = kinds or unit or ("TEXT" if parameter.kind == "text" else "N")
            if parameter.unit and not unit:
                words += f" In {parameter.unit}."
            if parameter.default not in (None, ""):
                words += f" Default: {parameter.default}."
        group.add_argument(f"--{parameter.key}", help=words.replace("%", "%%"), **settings)


def add_command(
    commands: Commands, name: str, run: Callable[[argparse.Namespace], None], *, signal: bool = True
) -> argparse.ArgumentParser:
    """A command, described by the docstring of ``run``."""
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=run.__doc__, description=run.__doc__, allow_abbrev=False
    )
    parser.set_defaults(run=run)
    parser.add_argument("--json", action="store_true", help="Print one JSON object.")
    if signal:
        add_files(
            parser, "*", "Signal files or folders. Default: --dataset, or the synthetic year."
        )
    return parser


def add_files(parser: argparse.ArgumentParser, count: str, words: str) -> None:
    """Files to read, and the options that say how."""
    parser.add_argument("files", nargs=count, type=Path, metavar="FILE", help=words)
    add_options(parser, "reading files", SIGNAL_READING)


def add_price_reading(parser: argparse.ArgumentParser) -> None:
    """The options that only files of profiles or prices have."""
    offered = (p for p in ReadOptions.parameters() if p not in SIGNAL_READING)
    add_options(parser, "reading profiles and prices", offered)


def add_scenario(
    parser: argparse.ArgumentParser, *, money: bool = False, **defaults: Value
) -> None:
    """The options that describe the plant and its market, with ``money`` its economics too.

    ``defaults`` replace the usual ones, and those of a scenario file.
    """
    parser.add_argument(
        "--scenario",
        type=Path,
        metavar="FILE",
        help="A scenario file, as the dashboard saves it. Options given beside it win.",
    )
    priced = [p for p in Scenario.parameters() if p in Economics.parameters() or "prices" in p.key]
    others = (p for p in Scenario.parameters() if p not in priced)
    add_options(
        parser, "scenario", (replace(p, default=defaults.get(p.key, p.default)) for p in others)
    )
    if money:
        add_options(parser, "economics", priced)
    else:
        directed = (p for p in priced if p.key in ("up-price", "down-price", "prices"))
        add_options(parser, "prices that decide the best pair of bids up and down", directed)
        parser.set_defaults(only_bids=True)
    parser.set_defaults(**defaults)


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    """The option that sends a study to a Dask cluster."""
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the Dask scheduler at this address. Default: the local cores.",
    )


def add_csv(parser: argparse.ArgumentParser, what: str) -> None:
    """The option that writes a table."""
    parser.add_argument("--csv", type=Path, metavar="PATH", help=f"Write {what} to this file.")
