"""The reports on the Data page: a preview of the current upload, and the user's library."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from dashboard.sections.base import Context, Section
from dashboard.sections.source import quantity_of, use_signal
from dashboard.workspace import Workspace
from hescore.errors import AmbiguityError, InputError, WrongKindError
from hescore.figures.blocks import Answer, Caveat, Choice, Table
from hescore.figures.charts import Changes
from hescore.io.arguments import with_labels
from hescore.io.library import LibraryEntry
from hescore.io.loaders import Loaded, load_dataset
from hescore.io.options import OPTION_KEYS, ReadOptions
from hescore.markets.market import Market
from hescore.reports.datasets.previews import preview_report
from hescore.reports.report import Report
from hescore.simulation.settings import Sources
from hescore.study.datasets import SOURCE_KINDS
from hescore.support.parameters import Declared, choice, text

_MOST_BUTTONS = 12
_PROFILE_BUTTONS = {"gen-profile": "For the generator", "load-profile": "For the load"}


@dataclass(frozen=True)
class Upload(Declared):
    """The upload that the Data page is working on."""

    kind: str = choice(
        "kind",
        "The file holds",
        {
            "signal": "a regulation signal or frequency",
            "gen-profile": "the generator's availability",
            "load-profile": "the load's availability",
            "prices": "regulation prices",
            "energy-prices": "energy prices",
        },
    )
    """The kind of data to read from the file."""
    token: str = text("upload", "Upload")
    """The server's name for the upload. The Data page sets it."""


UPLOAD_KIND = next(parameter for parameter in Upload.parameters() if parameter.key == "kind")


def read_upload(
    workspace: Workspace,
    keys: Mapping[str, str],
    progress: Callable[[int, int], None] | None = None,
) -> Loaded:
    """Read the upload that the URL names, with the reading options that apply to its kind."""
    upload = Upload.from_keys(keys)
    options = ReadOptions.from_keys({k: keys[k] for k in OPTION_KEYS[upload.kind] if k in keys})
    paths, names = workspace.uploads.files(upload.token)
    return workspace.readings.get(
        (upload, len(paths), options),
        lambda: load_dataset(upload.kind, paths, options, names=names, progress=progress),
    )


def _upload_report(context: Context) -> Report:
    """Show what was read from the upload, or why it could not be read."""
    upload = context.options(Upload)
    if not upload.token:
        return Report({})
    try:
        reading = read_upload(context.resources, context.keys, context.progress("Reading"))
        return preview_report(reading, context)
    except InputError as error:
        return Report({"upload-answer": _reading_problem(error, upload.kind)})


def _reading_problem(error: InputError, tried_kind: str) -> Answer:
    """Explain why an upload was not read, with a button for each choice that could fix that."""
    headline, buttons = "The upload could not be read.", []
    if isinstance(error, AmbiguityError) and error.choices:
        label = next(p.label for p in ReadOptions.parameters() if p.key == error.key)
        headline = "Choose how to read the upload."
        buttons = [
            Choice(f"{label}: {value}", {error.key: value})
            for value in error.choices[:_MOST_BUTTONS]
        ]
    elif isinstance(error, WrongKindError):
        buttons = [
            Choice(f"Read it as {label}", {UPLOAD_KIND.key: kind})
            for kind, label in UPLOAD_KIND.choices
            if kind != tried_kind
        ]
    return Answer(
        headline,
        "Nothing is stored yet, and your current signal is unchanged.",
        caveats=[Caveat(with_labels(problem), warns=True) for problem in error.problems],
        buttons=buttons,
    )


def _library_report(context: Context) -> Report:
    """List the stored datasets, with buttons to use or remove each one."""
    library = context.resources.library
    entries, sources = library.entries(), context.options(Sources)
    invitation = "Drop a signal, a solar, wind or load profile, or prices here, just as they are."
    if not entries:
        return Report({"library-answer": Answer("Bid on your own signal.", invitation)})
    rows = [
        (entry.label, entry.kind.replace("-", " ").capitalize(), entry.summary) for entry in entries
    ]
    table = Table(
        "Your library",
        pd.DataFrame(rows, columns=["Name", "Kind", "Content"]),
        row_buttons=[_row_buttons(entry, sources, context.market) for entry in entries],
        caption=f"The library is stored on this machine, in {library.folder}.",
    )
    noun = "dataset" if len(entries) == 1 else "datasets"
    answer = Answer(f"Your library holds {len(entries)} {noun}.", invitation)
    return Report({"library-answer": answer, "library": table})


def _row_buttons(entry: LibraryEntry, sources: Sources, market: Market) -> list[Choice]:
    """Return a button for each setting that can use the dataset, and one that removes it."""
    buttons = []
    for key, kind in SOURCE_KINDS.items():
        if entry.kind not in kind.library_kinds:
            continue
        in_use = entry.answers_to(str(sources.to_keys()[key]))
        changes: Changes
        if in_use:
            changes = {key: None}
        elif key == "dataset":
            changes = use_signal(entry.reference, quantity_of(entry), market)
        else:
            changes = {key: entry.reference}
        buttons.append(Choice(_PROFILE_BUTTONS.get(key, "Use"), changes, in_use))
    return [*buttons, Choice("Remove", {"id": entry.id, "name": entry.name}, action="remove")]


UPLOAD = Section(
    "upload", _upload_report, (Upload, ReadOptions), uses_scenario=False, exported=False
)
LIBRARY = Section("library", _library_report, uses_scenario=False, exported=False)
