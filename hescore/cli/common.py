"""What the commands share: options made from declarations, and their output."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from hescore.availability import Profile
from hescore.economics.assumptions import Economics
from hescore.economics.prices import Prices
from hescore.errors import InputError
from hescore.io.library import Library
from hescore.io.options import ReadOptions
from hescore.parameters import Parameter, Value
from hescore.scenario import Scenario
from hescore.scenario_file import LARGEST_BYTES, parse_scenario
from hescore.settings import SYNTHETIC, BidChoice, BidRule
from hescore.signal import Signal
from hescore.spreadsheet import csv_text
from hescore.wording import COMPILING, bid_sentence

if TYPE_CHECKING:
    from hescore.sweeps import Simulation

_Hourly = TypeVar("_Hourly", Profile, Prices)

Commands = Any  # argparse has no public name for what add_subparsers returns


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
    add_options(parser, "reading files", ReadOptions.parameters())


def add_scenario(
    parser: argparse.ArgumentParser, *, money: bool = False, **defaults: Value
) -> None:
    """The options that describe the plant and its market, with ``money`` its economics too.

    ``defaults`` replace the usual ones, and those of a scenario file.
    """
    parser.add_argument(
        "--scenario", type=Path, metavar="FILE",
        help="A scenario file, as the dashboard saves it. Options given beside it win.",
    )  # fmt: skip
    priced = [p for p in Scenario.parameters() if p in Economics.parameters() or p.key == "prices"]
    others = (p for p in Scenario.parameters() if p not in priced)
    add_options(
        parser, "scenario", (replace(p, default=defaults.get(p.key, p.default)) for p in others)
    )
    if money:
        add_options(parser, "economics", priced)
    parser.set_defaults(**defaults)


def scenario_from(options: argparse.Namespace) -> Scenario:
    """The scenario that the options describe."""
    saved = {}
    if getattr(options, "scenario", None) is not None:
        with options.scenario.open("rb") as file:
            saved = parse_scenario(file.read(LARGEST_BYTES + 1)).to_keys()
    if options.files:
        if "dataset" in options:
            raise InputError("Both a FILE and --dataset name the signal. Give one of them.")
        saved.pop("dataset", None)
    return Scenario.from_keys(saved | vars(options))


def read_files(files: Sequence[Path], options: argparse.Namespace) -> Signal:
    """Read a signal, and tell the user what was assumed."""
    from hescore.io import load_signal

    signal = load_signal(files, ReadOptions.from_keys(vars(options))).signal
    for note in signal.notes:
        warn(note)
    if signal.clipped:
        warn(f"Samples clipped to ±1: {signal.clipped:,}.")
    return signal


def signal_from(options: argparse.Namespace) -> Signal:
    """The signal in the files given, or the scenario's dataset, or else the synthetic year."""
    dataset = scenario_from(options).sources.dataset
    if options.files:
        return read_files(options.files, options)
    unused = [f"--{p.key}" for p in ReadOptions.parameters() if p.key in options]
    if unused:
        raise InputError(f"{', '.join(unused)} can only be used with a FILE. Name one.")
    if dataset not in ("", SYNTHETIC):
        return Library().open(dataset, Signal)
    from hescore.synthetic import synthetic_signal

    warn("No file was given, so this is the synthetic year.")
    return synthetic_signal()


def simulation_from(options: argparse.Namespace, scenario: Scenario) -> "Simulation":
    """The scenario on the signal that the options name, with the user's cache."""
    from hescore.cache import ArrayCache
    from hescore.sweeps import Simulation

    announce_compiling()
    names = scenario.sources.gen_profile, scenario.sources.load_profile
    gen, load = (hourly_from(name, Profile) for name in names)
    signal = signal_from(options)
    return Simulation(signal, scenario.plant, scenario.operation, gen, load, cache=ArrayCache())


def read_hourly(files: Sequence[Path], options: ReadOptions, kind: type[_Hourly]) -> _Hourly:
    """Read a profile or prices, and tell the user what was assumed."""
    from hescore.io.prices import load_prices
    from hescore.io.profiles import load_profile

    load: Any = load_prices if kind is Prices else load_profile
    dataset: _Hourly = load(files, options)
    for note in dataset.notes:
        warn(f"{dataset.name}: {note}")
    return dataset


def hourly_from(wanted: str, kind: type[_Hourly]) -> _Hourly | None:
    """The profile or prices in the file or the library that an option names, if it names any."""
    if not wanted:
        return None
    if not Path(wanted).exists():
        try:
            return Library().open(wanted, kind)
        except InputError as error:
            raise InputError(f"There is no file “{wanted}”. {error}") from None
    try:
        return read_hourly([Path(wanted)], ReadOptions(), kind)
    except InputError as error:
        cure = f"For options, store it first: hes import --kind {kind.__name__.lower()} FILE"
        raise InputError(*error.problems, cure) from None


def bid_from(options: argparse.Namespace, simulation: "Simulation", rule: BidRule) -> float:
    """The bid that --bid names, or else the best one."""
    from hescore.bidding import find_bid

    if bid_mw := BidChoice.from_keys(vars(options)).bid_mw:
        return bid_mw
    best = find_bid(simulation, rule)
    if not best.bid_mw:
        raise InputError(
            f"{bid_sentence(best, simulation.windows.window_s)[1]} Name a bid with --bid."
        )
    return best.bid_mw


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    """The option that sends a study to a Dask cluster."""
    parser.add_argument(
        "--scheduler", metavar="ADDRESS",
        help="Run on the Dask scheduler at this address. Default: the local cores.",
    )  # fmt: skip


def add_csv(parser: argparse.ArgumentParser, what: str) -> None:
    """The option that writes a table."""
    parser.add_argument("--csv", type=Path, metavar="PATH", help=f"Write {what} to this file.")


def check_csv(options: argparse.Namespace) -> None:
    """Refuse a bad --csv before the work, which may take minutes."""
    path = options.csv
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"--csv needs a file in a folder that exists, not “{path}”.")
    others = (
        getattr(options, key, None) for key in ("scenario", "prices", "gen-profile", "load-profile")
    )
    if path.resolve() in [Path(source).resolve() for source in (*options.files, *others) if source]:
        raise InputError(f"--csv would overwrite the input “{path}”. Choose another name.")


def write_csv(options: argparse.Namespace, table: pd.DataFrame, signal: Signal) -> None:
    """Write the table if --csv asks for it. Each row says so if the signal is synthetic."""
    if options.csv is not None:
        marked = table.assign(signal="synthetic") if signal.synthetic else table
        options.csv.write_text(csv_text(marked), encoding="utf-8")


def announce_compiling() -> None:
    """Explain the wait, if this run is the first and has to compile."""
    from hescore.compiled import compiling

    compiling.first_time = lambda: warn(f"{COMPILING}…")


def warn(message: str) -> None:
    """Say something beside the result."""
    print(message, file=sys.stderr)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """A callback for the library's long computations, drawn on stderr after a second."""
    from tqdm import tqdm

    with tqdm(desc=description, delay=1, mininterval=0.1 if sys.stderr.isatty() else 5) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance


def print_json(signal: Signal | None, result: Mapping[str, object]) -> None:
    """Print a result, with the signal that it comes from."""
    source = {} if signal is None else {"signal": signal.label, "synthetic": signal.synthetic}
    print(json.dumps({**result, **source}, indent=2, allow_nan=False))


def print_pairs(pairs: Mapping[str, str]) -> None:
    """Print labels and values in two columns."""
    width = max(map(len, pairs))
    for label, value in pairs.items():
        print(f"  {label:<{width}}  {value}")


def run_politely(program: str, action: Callable[[], None]) -> int:
    """Run a command. Bad input gives a message and exit code 2, never a traceback."""
    try:
        action()
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except InputError as error:
        for problem in error.problems:
            warn(f"{program}: {problem}")
        return 2
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        warn(f"{program}: {where}{error.strerror or error}.")
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def tolerate_any_console() -> None:
    """Print a stand-in for a symbol that a legacy code page lacks, rather than fail."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
