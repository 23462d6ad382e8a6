"""``hes import``, ``hes datasets`` and ``hes remove``."""

import argparse
import sys

from hescore.cli import arguments, inputs, output
from hescore.errors import InputError
from hescore.io.library import Library, LibraryEntry
from hescore.io.library.stored import Dataset
from hescore.io.options import NO_SIGNAL_KEYS, PRICE_KEYS, PROFILE_KEYS, ReadOptions
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "import", _import, signal=False)
    arguments.add_files(parser, "+", "Files or folders, which are joined into one dataset.")
    arguments.add_price_reading(parser)
    parser.add_argument("--name", default="", help="What to call it. Default: the file's name.")
    parser.add_argument(
        "--kind",
        choices=["signal", "profile", "prices", "energy-prices"],
        help="What the file holds. A profile is hourly availability. Default: what it looks like.",
    )
    arguments.add_command(commands, "datasets", _list, signal=False)
    parser = arguments.add_command(commands, "remove", _remove, signal=False)
    parser.add_argument("name", metavar="NAME", help="The dataset, as hes datasets lists it.")
    parser.add_argument("--yes", action="store_true", help="Don't ask first.")


def _described(entry: LibraryEntry) -> dict[str, object]:
    described = vars(entry) | {"reference": entry.reference}
    del described["id"]
    return described


def _kind(options: argparse.Namespace) -> str:
    from hescore.io.kinds import recognise

    for_signals = {p.key for p in ReadOptions.parameters()} - {*PROFILE_KEYS, *PRICE_KEYS}
    kind: str = "signal" if for_signals & vars(options).keys() else recognise(options.files)
    if kind != "signal":
        kind = "profile" if kind.endswith("profile") else kind
        output.warn(f"This looks like --kind {kind}, and is read so.")
    return kind


def _read(options: argparse.Namespace) -> Dataset:
    options.kind = options.kind or _kind(options)
    if options.kind == "signal":
        if unused := [f"--{key}" for key in NO_SIGNAL_KEYS if key in options]:
            raise InputError(f"{', '.join(unused)} cannot be used with a signal. Check --kind.")
        return inputs.read_files(options.files, options)
    reading = ReadOptions.from_keys(vars(options))
    if options.kind == "profile":
        return inputs.read_hourly(options.files, reading, Profile)
    if options.kind == "energy-prices":
        return inputs.read_hourly(options.files, reading, EnergyPrices)
    return inputs.read_hourly(options.files, reading, Prices)


def _import(options: argparse.Namespace) -> None:
    """Store a file in your library, for --dataset and the dashboard."""
    library = Library()
    before = library.ids()
    entry = library.add(_read(options), options.name)
    if entry.id in before:
        output.warn(f"This content is in the library already, as “{entry.name}”.")
    elif options.name and entry.name != options.name:
        output.warn(f"That name is taken or too long, so it is called “{entry.name}”.")
    if options.json:
        output.print_json(None, _described(entry))
    else:
        print(f"Stored “{entry.label}”: {entry.summary}.")


def _list(options: argparse.Namespace) -> None:
    """List the datasets in your library."""
    library = Library()
    entries = library.entries()
    if options.json:
        output.print_json(None, {"datasets": [_described(entry) for entry in entries]})
    elif entries:
        print(f"In {library.folder}:")
        output.print_pairs({entry.label: f"{entry.kind}: {entry.summary}" for entry in entries})
    else:
        print("The library is empty. Add to it with: hes import FILE")


def _remove(options: argparse.Namespace) -> None:
    """Remove a dataset from your library."""
    library = Library()
    entry = library.find(options.name)
    if not options.yes:
        if not sys.stdin.isatty():
            raise InputError(f"Removing “{entry.name}” needs your confirmation. Add --yes.")
        output.warn(f"Remove “{entry.name}” ({entry.summary})? [y/N]")
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise InputError("Nothing was removed.")
    library.remove(entry.id)
    if options.json:
        output.print_json(None, _described(entry))
    else:
        print(f"Removed “{entry.name}”.")
