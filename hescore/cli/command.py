"""A command, and the commands that ask a question and print its report."""

import argparse
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from hescore.cli import files, output, settings
from hescore.cli.options import (
    JSON,
    SAVE_SCENARIO,
    SCHEDULER,
    SIGNAL_READING,
    SUMMARY,
    Groups,
    Option,
    add_options,
    declared,
    option,
    scenario_groups,
    wrapped,
)
from hescore.study.scenario import Scenario
from hescore.study.study_file import study_json
from hescore.support.parameters import Declared, Value
from hescore.support.shortage import write_whole

Keys = dict[str, str]


def _unchanged(keys: Keys, options: argparse.Namespace) -> Keys:
    return keys


def _output_path(text: str) -> Path:
    """Refuse a missing folder. A `Path` would drop the slash, and name a file after the folder."""
    if text.endswith(("/", "\\")) and not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder “{text}”. Make it first.")
    return Path(text)


@dataclass(frozen=True)
class Command:
    """A command of ``hes``. ``main`` names the options, ten at most, that its help puts first."""

    name: str
    summary: str
    run: Callable[[argparse.Namespace], None]
    groups: Groups
    _: KW_ONLY
    main: Sequence[str] = ()
    positional: Option | None = None

    def add_to(self, commands: Any, *, brief: bool) -> None:
        """Add the command to what ``add_subparsers`` returned, which has no public type."""
        usage = f"hes {self.name}"
        if self.positional:
            word, count = self.positional.settings["metavar"], self.positional.settings.get("nargs")
            usage += {"*": f" [{word} ...]", "+": f" {word} [{word} ...]", None: f" {word}"}[count]
        parser = commands.add_parser(
            self.name,
            help=self.summary,
            description=wrapped(self.summary),
            usage=f"{usage} [options]",
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        parser.set_defaults(run=self.run)
        if self.positional:
            parser.add_argument(self.positional.key, **self.positional.settings)
        add_options(parser, self.groups, self.main, brief=brief)


def file_list(count: str, help: str) -> Option:
    """Make the argument for the files to read. ``count`` is argparse's * or +."""
    return option("files", help, nargs=count, type=Path, metavar="FILE")


class Reading(NamedTuple):
    """The files that a question takes: their argument, the options for them, and their store."""

    argument: Option
    groups: Groups
    datasets: type[files.CommandDatasets]


_SIGNAL_FILES = Reading(
    file_list("*", "Signal files or folders. Default: a synthetic year."),
    {"reading the signal": declared(SIGNAL_READING)},
    files.CommandDatasets,
)


@dataclass(frozen=True)
class Question:
    """What a command that prints a report asks, and the options that it takes.

    Attributes
    ----------
    report
        The report's function as ``module:name``. It is imported late, to keep ``--help`` quick.
    options
        The declarations of the report's own options. A study file supplies these too.
    groups
        Further options, which ``adjust`` turns into keys.
    helps
        By option, the words that replace its usual help.
    reads
        What the command's files are, if not a signal.
    defaults
        Values that differ from the page's, for what neither an option nor the study file sets.
    money
        Whether prices and costs matter to the answer.
    writes
        By option, what the table that it writes holds.
    named_after
        By option, the report's table whose file name is taken when the option names a folder.
    summary
        Whether the report has a summary of one page, which ``--summary`` writes.
    fits
        Whether the report fits settings, which ``--save-scenario`` writes into a study file.
    cluster
        Whether the work can be sent to a Dask cluster.
    many_markets
        Whether other markets may be compared, which may use options that this market does not.
    scenario_keys
        The only settings of the scenario that matter, if not all of them do.
    adjust
        Makes the last changes to the keys, given the parsed options.
    """

    report: str
    _: KW_ONLY
    options: Sequence[type[Declared]] = ()
    groups: Groups = field(default_factory=dict)
    helps: Mapping[str, str] = field(default_factory=dict)
    reads: Reading = _SIGNAL_FILES
    defaults: Mapping[str, Value] = field(default_factory=dict)
    money: bool = False
    writes: Mapping[str, str] = field(default_factory=dict)
    named_after: Mapping[str, str] = field(default_factory=dict)
    summary: bool = False
    fits: bool = False
    cluster: bool = False
    many_markets: bool = False
    scenario_keys: Sequence[str] = ()
    adjust: Callable[[Keys, argparse.Namespace], Keys] = _unchanged

    def command(self, name: str, summary: str, main: Sequence[str] = ()) -> Command:
        """Make the command that asks this question."""
        own = [parameter for each in self.options for parameter in each.parameters()]
        places = dict.fromkeys(self.named_after, ", or to a file named for the day in this folder")
        tables = [
            option(
                key,
                f"Write {what} to this CSV file{places.get(key, '')}.",
                type=_output_path,
                metavar="PATH",
            )
            for key, what in self.writes.items()
        ]
        tables += self._documents
        scenario = scenario_groups(money=self.money, defaults=self.defaults)
        if self.scenario_keys:
            used = (p for p in Scenario.parameters() if p.key in self.scenario_keys)
            scenario = {"the market and the signal": declared(used)}
        groups = {
            "the question": declared(own, self.defaults),
            **self.groups,
            **scenario,
            **self.reads.groups,
            "running and output": [JSON, *tables, *([SCHEDULER] if self.cluster else [])],
        }
        groups = {title: list(map(self._with_help, each)) for title, each in groups.items()}
        return Command(name, summary, self.ask, groups, main=main, positional=self.reads.argument)

    @property
    def _documents(self) -> list[Option]:
        """The options that write a file other than a table."""
        return [SUMMARY] * self.summary + [SAVE_SCENARIO] * self.fits

    def _with_help(self, given: Option) -> Option:
        words = self.helps.get(given.key)
        return Option(given.key, {**given.settings, "help": words}) if words else given

    def ask(self, options: argparse.Namespace) -> None:
        """Check the options, make the report, and print it."""
        vars(options).setdefault("files", [])  # the signal's, which not every command takes
        keys = self.adjust(settings.keys_of(options, self.options, self.defaults), options)
        scenario = Scenario.from_keys(keys)
        for each in self.options:
            each.from_keys(keys)
        outputs = [*self.writes, *(each.key for each in self._documents)]
        files.check_outputs(options, outputs, self.named_after)
        if not self.many_markets:
            settings.warn_of_unused(options, scenario.market, money=self.money)

        from hescore.reports.request import Request  # these import Numba, which is slow
        from hescore.study.executors import cluster
        from hescore.study.resources import Resources
        from hescore.support.cache import ResultCache

        output.announce_compiling()
        datasets = self.reads.datasets(options, scenario)
        with (
            cluster(getattr(options, "scheduler", None)) as executor,
            closing(Resources(datasets, ResultCache(), executor)) as resources,
            closing(output.ProgressBar()) as bar,
        ):
            request = Request(resources, keys, bar, interactive=False, strict=True)
            report = pkgutil.resolve_name(self.report)(request)
            bar.close()
            files.name_in_folders(options, report, self.named_after)
            files.check_outputs(options, outputs)
            files.write_tables(options, report, self.writes)
            if self.summary and (path := options.summary):
                write_whole(path, report.summary_file(path.suffix))
            if self.fits and (path := options.save_scenario):
                study = {k: v for k, v in {**keys, **report.fitted}.items() if v is not None}
                write_whole(path, study_json(study, path.stem).encode())
            output.print_report(report, options, datasets.given.notes if datasets.given else ())
