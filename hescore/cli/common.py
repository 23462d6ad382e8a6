"""What the commands share: options made from declarations, and their output."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hescore.availability import Profile
from hescore.errors import InputError
from hescore.io.library import Library
from hescore.io.options import ReadOptions
from hescore.parameters import Parameter
from hescore.scenario import Scenario
from hescore.scenario_file import LARGEST_BYTES, parse_scenario
from hescore.settings import SYNTHETIC
from hescore.signal import Signal

if TYPE_CHECKING:
    from hescore.sweeps import Simulation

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


def add_scenario(parser: argparse.ArgumentParser) -> None:
    """The options that describe the plant and its market."""
    parser.add_argument(
        "--scenario", type=Path, metavar="FILE",
        help="A scenario file, as the dashboard saves it. Options given beside it win.",
    )  # fmt: skip
    add_options(parser, "scenario", Scenario.parameters())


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

    gen, load = map(profile_from, (scenario.sources.gen_profile, scenario.sources.load_profile))
    signal = signal_from(options)
    return Simulation(signal, scenario.plant, scenario.operation, gen, load, cache=ArrayCache())


def profile_from(wanted: str) -> Profile | None:
    """The profile in the file or the library that an option names, if it names one."""
    if not wanted:
        return None
    if not Path(wanted).exists():
        return Library().open(wanted, Profile)
    from hescore.io.profiles import load_profile

    try:
        profile = load_profile([Path(wanted)], ReadOptions())
    except InputError as error:
        cure = "To give it options, store it first: hes import --kind profile FILE --name NAME."
        raise InputError(*error.problems, cure) from None
    for note in profile.notes:
        warn(f"{profile.name}: {note}")
    return profile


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
