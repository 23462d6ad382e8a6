"""The commands' options, made from the parameters' declarations, and their help."""

import argparse
import shutil
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from hescore.economics.assumptions import Economics
from hescore.io.options import NO_SIGNAL_KEYS, ReadOptions
from hescore.simulation.settings import Sources
from hescore.study.scenario import Scenario
from hescore.support.parameters import Parameter, Value, as_text

HELP_ALL = "--help-all"
SIGNAL_READING = [p for p in ReadOptions.parameters() if p.key not in NO_SIGNAL_KEYS]
_WEIGHT_KEYS = ("up-price", "down-price", "prices")  # the prices that can move a bid
_WEATHER_KEYS = ("gen-profile", "gen-forecast", "quantile", "load-profile")


class Option(NamedTuple):
    """An option: its name without the dashes, and the rest of what ``add_argument`` takes."""

    key: str
    settings: Mapping[str, Any]


Groups = Mapping[str, Sequence[Option]]  # options by their heading in the help


class _GivenOnce(argparse.Action):
    """Refuse a second file, which would otherwise quietly replace the first."""

    def __call__(
        self, parser: argparse.ArgumentParser, options: Any, value: Any, flag: str | None = None
    ) -> None:
        if self.dest in options:
            parser.error(f"{flag} is given twice. Give it once; several files can go in a folder.")
        setattr(options, self.dest, value)


def option(key: str, help: str, **settings: Any) -> Option:
    """Make an option that no parameter declares."""
    return Option(key, {"help": help, **settings})


def declared(parameters: Iterable[Parameter], defaults: Mapping[str, Value] = {}) -> list[Option]:
    """Make an option of each parameter. The help names ``defaults`` in place of the usual ones.

    Values stay text here, so that all their errors can be reported together.
    """
    return [_declared(replace(p, default=defaults.get(p.key, p.default))) for p in parameters]


def _declared(parameter: Parameter) -> Option:
    words = parameter.help
    settings: dict[str, Any] = {"dest": parameter.key, "default": argparse.SUPPRESS}
    if parameter.kind == "flag":
        settings["action"] = argparse.BooleanOptionalAction
    else:
        settings["action"] = _GivenOnce if parameter in Sources.parameters() else "store"
        choices = "|".join(value for value, _ in parameter.choices)
        unit = parameter.unit if parameter.unit.isalpha() else ""
        value = unit or ("TEXT" if parameter.kind == "text" else "N")
        forms = [choices] if parameter.kind == "choice" else [value, choices]
        if parameter.takes_several:
            forms = [max(parameter.offered, key=len)]
        settings["metavar"] = "|".join(filter(None, forms))
        if parameter.unit and not unit:
            words += f" In {parameter.unit}."
        if parameter.default not in (None, ""):
            words += f" Default: {as_text(parameter.default)}."
    return option(parameter.key, words.replace("%", "%%"), **settings)


JSON = option("json", "Print the answer as one JSON object.", action="store_true")
SCHEDULER = option(
    "scheduler",
    "Run on the Dask scheduler at this address. Default: the local cores.",
    metavar="ADDRESS",
)
SUMMARY = option(
    "summary",
    "Write a summary of one page to this file, which ends in .pdf or .html.",
    type=Path,
    metavar="PATH",
)
SAVE_SCENARIO = option(
    "save-scenario",
    "Write the study with the fitted values to this file, for --scenario and the dashboard.",
    type=Path,
    metavar="FILE",
)
RULES = option(
    "rules",
    "Run this Python file, and offer its dispatch rules as controllers. May be given again.",
    type=Path,
    metavar="FILE.py",
    action="append",
    default=argparse.SUPPRESS,
)
_STUDY_FILE = option(
    "scenario",
    "A study file, as the dashboard saves it. Options given beside it override its values.",
    type=Path,
    metavar="FILE",
)


def scenario_groups(*, money: bool, defaults: Mapping[str, Value] = {}) -> Groups:
    """Return the options for the plant and its market, and with ``money`` for prices and costs."""
    priced = [p for p in Scenario.parameters() if p in Economics.parameters() or "prices" in p.key]
    weather = [p for key in _WEATHER_KEYS for p in Scenario.parameters() if p.key == key]
    others = [p for p in Scenario.parameters() if p not in (*priced, *weather)]
    groups = {
        "sun, wind and other availability, and its forecast": declared(weather),
        "the plant and its market": [_STUDY_FILE, RULES, *declared(others, defaults)],
    }
    if money:
        return groups | {"prices and costs": declared(priced)}
    weights = [p for p in priced if p.key in _WEIGHT_KEYS]
    return groups | {"prices that weigh a bid up against a bid down": declared(weights)}


def add_options(
    parser: argparse.ArgumentParser, groups: Groups, main: Sequence[str] = (), *, brief: bool
) -> None:
    """Add options to a command, with the ``main`` ones first in its help.

    A ``brief`` help describes only the main options, and lists the others by name.
    """
    if main:
        by_key = {each.key: each for options in groups.values() for each in options}
        first = parser.add_argument_group("main options")
        for key in main:
            first.add_argument(f"--{key}", **by_key[key].settings)
        parser.add_argument(HELP_ALL, action="help", help="describe every option and exit")
    for title, options in groups.items():
        others = [each for each in options if each.key not in main]
        if main and brief and others:
            names = wrapped(" ".join(f"--{each.key}" for each in others))
            group = parser.add_argument_group(title, names)
            others = [Option(key, {**rest, "help": argparse.SUPPRESS}) for key, rest in others]
        else:
            group = parser.add_argument_group(title)
        for key, settings in others:
            group.add_argument(f"--{key}", **settings)


def wrapped(text: str) -> str:
    """Break text into lines that fit the terminal. Unlike argparse, this never splits an option."""
    width = max(shutil.get_terminal_size().columns - 4, 40)
    return textwrap.fill(text, width, break_on_hyphens=False)
