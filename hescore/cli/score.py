"""``hes score``."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import cast

from hescore.cli.command import Keys, Question, Reading
from hescore.cli.console import expanded
from hescore.cli.files import CommandDatasets
from hescore.cli.options import declared, option
from hescore.dispatch.options import DownChoice
from hescore.errors import InputError
from hescore.io.options import OPTION_KEYS, ReadOptions
from hescore.metering.options import LogOptions, with_logged_basepoint
from hescore.model.meter_log import MeterLog
from hescore.model.plant import Plant
from hescore.simulation.settings import BidChoice
from hescore.study.datasets import AnyDataset
from hescore.study.scenario import Scenario

_READING = [p for p in ReadOptions.parameters() if p.key in OPTION_KEYS["log"]]
_LOGS = option(
    "logs",
    "The log's files or folders, with the signal's if it is apart, or a log in your library.",
    nargs="*",
    type=Path,
    metavar="LOG",
)
_OFFER = option(
    "offer",
    "The offer that was in force, as hes offer --csv writes it. May be given again, or a folder.",
    type=Path,
    metavar="FILE",
    action="append",
    default=[],
)
_BID_HELP = {
    "bid": "The bid that was in force. Leave it out to use --offer, or the log's own column.",
    "down-bid": "The bid down that was in force, where up and down are bid apart.",
    "basepoint": "The net output that the plant was to hold while the signal was zero.",
}


class _LogDatasets(CommandDatasets):
    """A command's datasets, in which the files that were named are a meter log."""

    def check_files(self, options: argparse.Namespace, scenario: Scenario) -> None:
        if not _files(options) and (unused := [p.key for p in _READING if p.key in options]):
            flags = ", ".join(f"--{key}" for key in unused)
            raise InputError(f"{flags} can only be used with a log's file. Name one.")

    def open_if_named(self, key: str, name: str, kind: type[AnyDataset]) -> AnyDataset | None:
        # A fault in the log's file is no fault of the option --log.
        return self.open(name, kind) if key == "log" else super().open_if_named(key, name, kind)

    def open(self, name: str, kind: type[AnyDataset]) -> AnyDataset:
        if kind is not MeterLog:
            return super().open(name, kind)
        from hescore.io.logs import load_log, with_offer

        options, offers = self.options, expanded(self.options.offer)
        reading = ReadOptions.from_keys(vars(options))
        reading = replace(reading, usual_zone=self.scenario.market.timezone)
        if paths := _files(options):
            log = load_log(paths, reading)
        else:
            log = self.stored(name, MeterLog)
        return cast(AnyDataset, with_offer(log, offers, reading) if offers else log)


def _files(options: argparse.Namespace) -> list[Path]:
    """Return the paths given as LOG, or none if LOG is the name of a log in the library."""
    paths = expanded(options.logs)
    return [] if len(paths) == 1 and not paths[0].exists() else list(paths)


def _with_log(keys: Keys, options: argparse.Namespace) -> Keys:
    """Name the log, and take a typed basepoint as the log's."""
    if options.logs and "log" in options:
        raise InputError("Both a LOG and --log name the log. Give one of them.")
    if options.logs:
        keys = keys | {"log": str(options.logs[0])}
    if not keys.get("log"):
        raise InputError("Name the meter log, as in: hes score log.csv --bid 10")
    if "basepoint" not in options and "basepoint" in keys:
        return keys  # a study file's basepoint yields to the log's own
    if "basepoint" in options and "log-basepoint" not in options:
        keys = {key: value for key, value in keys.items() if key != "log-basepoint"}
    return with_logged_basepoint(Plant.from_keys(keys), keys)


COMMAND = Question(
    "hescore.reports.score.report:score_report",
    options=(BidChoice, DownChoice, LogOptions),
    groups={"the offer": [_OFFER]},
    helps=_BID_HELP,
    reads=Reading(_LOGS, {"reading the log": declared(_READING)}, _LogDatasets),
    money=True,
    writes={"csv": "the score and the pay of each period"},
    fits=True,
    adjust=_with_log,
).command(
    "score",
    "Score what a real plant did from its meter log, say why it lost score, and what to bid next.",
    main=(
        *("bid", "basepoint", "offer", "market", "score", "prices"),
        *("output-column", "save-scenario", "csv", "json"),
    ),
)
