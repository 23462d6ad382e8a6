"""``hes import``, ``hes datasets`` and ``hes remove``, which look after the user's library."""

import argparse
import sys

from hescore.cli import output
from hescore.cli.command import Command, file_list
from hescore.cli.files import read_files
from hescore.cli.options import JSON, declared, option
from hescore.errors import InputError
from hescore.io.library import Library, LibraryEntry
from hescore.io.options import LOG_ONLY_KEYS, NO_SIGNAL_KEYS, PRICE_KEYS, PROFILE_KEYS, ReadOptions

_FOREIGN_KEYS = {
    "signal": NO_SIGNAL_KEYS,
    "log": tuple(key for key in NO_SIGNAL_KEYS if key not in LOG_ONLY_KEYS),
}


def _import(options: argparse.Namespace) -> None:
    kind = options.kind or _guessed_kind(options)
    foreign = _FOREIGN_KEYS.get(kind, LOG_ONLY_KEYS)  # the other readers refuse the rest
    if unused := [f"--{key}" for key in foreign if key in options]:
        noun = f"a {kind}" if kind in _FOREIGN_KEYS else f"--kind {kind}"
        raise InputError(f"{', '.join(unused)} cannot be used with {noun}. Check --kind.")
    if kind == "signal" and not options.kind:
        _suggest_log(options)
    dataset = read_files(kind, options.files, ReadOptions.from_keys(vars(options)))
    library = Library()
    before = library.ids()
    entry = library.add(dataset, options.name)
    if entry.id in before:
        output.warn(f"This content is in the library already, as “{entry.name}”.")
    elif options.name and entry.name != options.name:
        output.warn(f"That name is taken or too long, so the dataset is called “{entry.name}”.")
    if options.json:
        output.print_json(_as_json(entry))
    else:
        print(f"Stored “{entry.label}”: {entry.summary}.")


def _guessed_kind(options: argparse.Namespace) -> str:
    from hescore.io.kinds import recognise

    signal_only = {p.key for p in ReadOptions.parameters()} - {*PROFILE_KEYS, *PRICE_KEYS}
    given = vars(options).keys()
    kind: str = "signal" if signal_only & given else recognise(options.files)
    if given & set(LOG_ONLY_KEYS):
        kind = "log"
    elif kind == "log" and (given & {"column", "scale"} or _reads_as_signal(options)):
        kind = "signal"
    if kind != "signal":
        kind = "profile" if kind.endswith("profile") else kind
        output.warn(f"This looks like --kind {kind}, and is read as that.")
    return kind


def _reads_as_signal(options: argparse.Namespace) -> bool:
    """Say whether files that look like a log make a signal too, as an output within ±1 MW does."""
    from hescore.io.signals.reader import load_signal

    try:
        load_signal(options.files, ReadOptions.from_keys(vars(options)))
    except InputError:
        return False
    return True


def _suggest_log(options: argparse.Namespace) -> None:
    from hescore.io.kinds import has_output

    if has_output(options.files[0], options.files[0].name):
        output.warn("This also seems to hold a plant's output. To score that, add --kind log.")


def _list(options: argparse.Namespace) -> None:
    library = Library()
    entries = library.entries()
    if options.json:
        output.print_json({"datasets": [_as_json(entry) for entry in entries]})
    elif entries:
        print(f"In {library.folder}:")
        output.print_pairs({entry.label: f"{entry.kind}: {entry.summary}" for entry in entries})
    else:
        print("The library is empty. Add to it with: hes import FILE")


def _remove(options: argparse.Namespace) -> None:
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
        output.print_json(_as_json(entry))
    else:
        print(f"Removed “{entry.name}”.")


def _as_json(entry: LibraryEntry) -> dict[str, object]:
    return {k: getattr(entry, k) for k in ("kind", "name", "summary", "synthetic", "reference")}


_NAME = option("name", "What to call the dataset. Default: the file's name.", default="")
_KIND = option(
    "kind",
    "What the file holds. A log is what a plant's meter recorded, and a profile is hourly "
    "availability. Default: what the file looks like.",
    choices=["signal", "log", "profile", "prices", "energy-prices"],
)
_YES = option("yes", "Do not ask for confirmation.", action="store_true")

COMMANDS = (
    Command(
        "import",
        "Store a file in your library, for --dataset and the dashboard.",
        _import,
        {"the dataset": [_NAME, _KIND, JSON], "reading files": declared(ReadOptions.parameters())},
        main=("name", "kind", "column", "scale", "step", "timezone", "node", "output-column"),
        positional=file_list("+", "Files or folders, which are joined into one dataset."),
    ),
    Command("datasets", "List the datasets in your library.", _list, {"output": [JSON]}),
    Command(
        "remove",
        "Remove a dataset from your library.",
        _remove,
        {"removing": [_YES, JSON]},
        positional=option("name", "The dataset, as hes datasets lists it.", metavar="NAME"),
    ),
)
