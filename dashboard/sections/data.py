"""The reports on the Data page: a preview of the current upload, and the user's library."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from dashboard.sections.base import Context, Section
from dashboard.sections.source import (
    LOG_CORRECTIONS,
    is_own_outcome,
    use_dataset,
    use_log,
    with_forecast,
)
from dashboard.uploads import Files
from dashboard.workspace import Workspace
from hescore.errors import AmbiguityError, InputError, WrongKindError
from hescore.figures.blocks import Answer, Caveat, Choice, Table
from hescore.figures.charts import Changes
from hescore.io.kinds import has_output
from hescore.io.library import LibraryEntry
from hescore.io.loaders import Loaded, dataset_of, load_dataset
from hescore.io.options import OPTION_KEYS, ReadOptions
from hescore.metering.options import LogOptions
from hescore.reports.datasets.forecast import forecast_report
from hescore.reports.datasets.previews import AS_LOG, preview_report
from hescore.reports.labels import with_labels
from hescore.reports.report import Blocks, Report
from hescore.study.cases import CaseKeys
from hescore.study.datasets import SOURCE_KINDS, needs_of
from hescore.study.set_aside import market_of
from hescore.support.name_matching import joined, listed
from hescore.support.parameters import Declared, choice, text

_MOST_BUTTONS = 12
_MOST_LOOKED_AT = 4  # files that are searched for a plant's output
_KEEP_AND_GO_ON = Choice("Add to the library and go on", {}, action="keep")
_PURPOSES = {
    "gen-profile": " for the generator",
    "gen-forecast": " as the forecast",
    "load-profile": " for the load",
}


@dataclass(frozen=True)
class Upload(Declared):
    """The upload that the Data page is working on."""

    kind: str = choice(
        "kind",
        "The file holds",
        {
            "signal": "a regulation signal or frequency",
            "log": "a plant's meter log",
            "gen-profile": "the generator's availability",
            "gen-forecast": "a forecast of the generator's availability",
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
    if upload.kind in ("log", "prices", "energy-prices"):  # a log's signal overrules this
        options = replace(options, usual_zone=market_of(keys).timezone)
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
    queue: Blocks = {}
    files: Files = [], []
    try:
        uploads = context.resources.uploads
        parts, files = uploads.parts(upload.token), uploads.files(upload.token)
        if notes := _queue_notes(parts, uploads.left_out(upload.token)):
            queue["upload-queue"] = Answer("", caveats=notes)
        reading = read_upload(context.resources, context.keys, context.progress("Reading"))
        preview = preview_report(reading, context)
    except InputError as error:
        return Report({"upload-answer": _reading_problem(error, upload.kind, files), **queue})
    answer = preview.answer
    if known := context.resources.library.holding(dataset_of(reading)):
        words = f"This is a duplicate: your library already holds it as “{known.name}”."
        duplicate = Caveat(f"{words} If you type a name, that dataset is renamed.", warns=True)
        hints = {**answer.hints, "name": known.name}
        answer = replace(answer, caveats=[duplicate, *answer.caveats], hints=hints)
    if len(parts) > 1:
        answer = replace(answer, buttons=[_KEEP_AND_GO_ON])
    return Report({**preview.blocks, "upload-answer": answer, **queue})


def _queue_notes(parts: Mapping[str, Files], left_out: Sequence[str]) -> list[Caveat]:
    """Say which files of a mixed upload are shown now, which come next, and which are left out."""
    notes, kinds = [], dict(UPLOAD_KIND.choices)
    if len(parts) > 1:
        now, *later = (f"{kinds[kind]} ({_files(names)})" for kind, (_, names) in parts.items())
        words = f"The upload holds several kinds of data. First: {now}. Next: {joined(later)}."
        notes.append(Caveat(words))
    if left_out:
        words = f"Left out, because no table of numbers was found: {listed(left_out)}."
        notes.append(Caveat(words, warns=True))
    return notes


def _files(names: Sequence[str]) -> str:
    more = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
    return f"“{names[0]}”{more}"


def _reading_problem(error: InputError, tried_kind: str, files: Files) -> Answer:
    """Explain why an upload was not read, with a button for each choice that could fix that."""
    headline, buttons = "The upload could not be read.", []
    caveats = [Caveat(with_labels(problem, UPLOAD_KIND), warns=True) for problem in error.problems]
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
    if tried_kind == "signal" and any(map(has_output, files[0][:_MOST_LOOKED_AT], files[1])):
        caveats.append(AS_LOG)
    return Answer(
        headline,
        "Nothing is stored yet, and your current signal is unchanged.",
        caveats=caveats,
        buttons=buttons,
    )


def _forecast_report(context: Context) -> Report:
    """Show the forecast against its outcome, unless the user has come to upload a file."""
    is_uploading = any(parameter.key in context.keys for parameter in Upload.parameters())
    return Report({}) if is_uploading else forecast_report(context)


def _library_report(context: Context) -> Report:
    """List the stored datasets, with buttons to use, rename or remove each one."""
    library = context.resources.library
    entries = library.entries()
    invitation = "Drop signals, meter logs, profiles and prices here, just as they are."
    if not entries:
        return Report({"library-answer": Answer("Bid on your own signal.", invitation)})
    rows = [
        (entry.label, entry.kind.replace("-", " ").capitalize(), entry.summary) for entry in entries
    ]
    table = Table(
        "Your library",
        pd.DataFrame(rows, columns=["Name", "Kind", "Content"]),
        row_buttons=[_row_buttons(context, entry) for entry in entries],
        caption=f"The library is stored on this machine, in {library.folder}.",
    )
    noun = "dataset" if len(entries) == 1 else "datasets"
    answer = Answer(f"Your library holds {len(entries)} {noun}.", invitation)
    return Report({"library-answer": answer, "library": table})


def _row_buttons(context: Context, entry: LibraryEntry) -> list[Choice]:
    """Return a button for each setting that can use the dataset, and those that manage it."""
    buttons = [Choice("Score", use_log(entry, context.market))] if entry.kind == "log" else []
    for key, kind in SOURCE_KINDS.items():
        if not kind.takes(entry):
            continue
        has_outcome = context.keys.get("gen-profile") and not is_own_outcome(context, key, entry)
        if key == "gen-forecast" and not has_outcome:
            continue
        in_use, purpose = entry.answers_to(context.keys.get(key, "")), _PURPOSES.get(key, "")
        purpose = " as the signal" if entry.kind == "log" else purpose
        changes = use_dataset(key, entry.reference, needs_of(entry), context.market)
        changes = with_forecast(changes, context.keys)
        buttons.append(Choice(f"{'In use' if in_use else 'Use'}{purpose}", changes, in_use))
    named = {"id": entry.id, "name": entry.name}
    rename = [Choice("Rename", named, action="rename")] if buttons else []
    return [
        *buttons,
        *rename,
        Choice("Remove", {**named, **_removal(context, entry)}, action="remove"),
    ]


def _removal(context: Context, entry: LibraryEntry) -> Changes:
    """Return the keys that removing a dataset clears, with a warning if anything uses it."""

    def using(keys: Mapping[str, object]) -> list[str]:
        sources = (key for key in keys if key.partition(".")[0] in SOURCE_KINDS)
        return [key for key in sources if entry.answers_to(str(keys[key]))]

    cleared, warnings = using(context.keys), []
    if SOURCE_KINDS.keys() & cleared:
        warnings.append("The study uses it, and will go on without it.")
    elif cleared:
        warnings.append("The study has it set aside for another market.")
    with suppress(InputError):  # the Compare page says what is wrong with the cases
        cases = context.options(CaseKeys).cases()
        if names := [f"“{case.name}”" for case in cases if using(case.changes)]:
            warnings.append(f"On the Compare page, {joined(names)} cannot run without it.")
    if entry.answers_to(context.keys.get("log", "")):
        cleared += ["log", *LOG_CORRECTIONS]
    return {**with_forecast(dict.fromkeys(cleared), context.keys), "warning": " ".join(warnings)}


UPLOAD = Section(
    "upload", _upload_report, (Upload, ReadOptions), uses_scenario=False, exported=False
)
FORECAST = Section("forecast", _forecast_report, (Upload,), uses_scenario=False, exported=False)
LIBRARY = Section(
    "library", _library_report, (CaseKeys, LogOptions), uses_scenario=False, exported=False
)
