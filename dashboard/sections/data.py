"""The Data page's content: what an upload was understood to be, and the library."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dashboard.figures import signal as figures
from dashboard.figures.spec import Answer, Choice, Chooser, Content, KeyFigure, Table
from dashboard.sections.base import Context, Section
from dashboard.sections.signal import reading_notes, signal_figures
from dashboard.workspace import Workspace
from hescore.errors import InputError
from hescore.io.library.catalogue import Entry
from hescore.io.options import PRICE_KEYS, PROFILE_KEYS, AmbiguityError, ReadOptions
from hescore.io.prices.regulation import load_prices
from hescore.io.profiles.reader import load_profile
from hescore.io.signals.reader import SignalReading, load_signal
from hescore.io.tables.containers import WrongKindError
from hescore.model.availability import Profile
from hescore.model.prices import Prices
from hescore.model.windows import HOUR_S
from hescore.settings import Sources
from hescore.support.parameters import Declared, choice, text

_PREVIEW_HOURS = 2
_MOST_BUTTONS = 12
_USE_BUTTONS = {
    "signal": {"dataset": "Use"},
    "profile": {"gen-profile": "For the generator", "load-profile": "For the load"},
    "prices": {"prices": "Use"},
}


# By kind of upload: the URL key that puts it to use, and the page that shows its effect.
USES = {
    "signal": ("dataset", "/"),
    "gen-profile": ("gen-profile", "/"),
    "load-profile": ("load-profile", "/"),
    "prices": ("prices", "/economics"),
}


@dataclass(frozen=True)
class Upload(Declared):
    """The upload that the Data page is working on."""

    kind: str = choice(
        {
            "signal": "a regulation signal",
            "gen-profile": "the generator's availability",
            "load-profile": "the load's availability",
            "prices": "regulation prices",
        },
        key="kind", label="The file holds", help="What the file is to be read as.",
    )  # fmt: skip
    token: str = text(key="upload", label="Upload", help="Set by the Data page.")


def read_upload(
    workspace: Workspace,
    keys: Mapping[str, str],
    progress: Callable[[int, int], None] | None = None,
) -> SignalReading | Profile | Prices:
    """Read the upload that the URL names, as its options say."""
    upload = Upload.from_keys(keys)
    # The page hides the options that don't apply to this kind of file.
    shown = {"signal": keys, "prices": PRICE_KEYS}.get(upload.kind, PROFILE_KEYS)
    options = ReadOptions.from_keys({key: keys[key] for key in shown if key in keys})
    paths, names = workspace.uploads.files(upload.token)

    def read() -> SignalReading | Profile | Prices:
        if upload.kind == "signal":
            return load_signal(paths, options, names=names, progress=progress)
        if upload.kind == "prices":
            return load_prices(paths, options, names=names)
        return load_profile(paths, options, names=names)

    return workspace.readings.get((upload, len(paths), options), read)


def _build_upload(context: Context) -> Content:
    if not context.options(Upload).token:
        return {}
    try:
        reading = read_upload(context.workspace, context.keys, context.progress("Reading"))
        return (
            _signal_preview(reading)
            if isinstance(reading, SignalReading)
            else _hourly_preview(reading)
        )
    except InputError as error:
        asked = error.choices[:_MOST_BUTTONS] if isinstance(error, AmbiguityError) else ()
        key = error.key if isinstance(error, AmbiguityError) else ""
        buttons = [Choice(choice, {key: choice}) for choice in asked]
        if isinstance(error, WrongKindError):
            kind, taken = Upload.parameters()[0], context.options(Upload).kind
            others = (pair for pair in kind.choices if pair[0] != taken)
            buttons = [Choice(f"Read it as {label}", {kind.key: other}) for other, label in others]
        return {
            "upload-answer": Answer(
                "One question." if asked else "This could not be read.",
                "Your library and your current signal are unchanged.",
                notes=reading_notes(error.problems, "warning"),
                buttons=buttons,
            )
        }


def _signal_preview(reading: SignalReading) -> Content:
    signal = reading.signal
    windows = signal.windows()
    dropped = len(windows.dropped_slots)
    offers = (("Sheet", reading.sheets, reading.sheet), ("Column", reading.columns, reading.column))
    first = int(np.isnan(signal.values).argmin())
    stop = min(len(signal.values), first + int(_PREVIEW_HOURS * HOUR_S / signal.step_s))
    content: Content = {
        "upload-answer": Answer(
            f"{len(windows):,} usable hours",
            f"in “{signal.label}”, from {windows.label(0)} to {windows.label(-1)}.",
            detail=f"Layout: {reading.layout}.",
            figures=signal_figures(
                signal, KeyFigure("Kept", f"{len(windows):,}", "hours to score")
            ),
            notes=reading_notes(signal.notes),
            choosers=[
                Chooser(
                    label, [Choice(name, {label.lower(): name}, name == taken) for name in names]
                )
                for label, names, taken in offers
                if taken and len(names) > 1
            ],
            buttons=[Choice("Add to the library and bid on it", {}, action="keep")],
            hints={"step": f"{signal.step_s:g}", "name": signal.name},
        ),
        "upload-whole": replace(
            figures.trace_chart(signal, 0, len(signal.values)), title="All of it"
        ),
        "upload-start": replace(figures.trace_chart(signal, first, stop), title="The first hours"),
    }
    return content | ({"upload-dropped": figures.dropped_table(windows)} if dropped else {})


def _hourly_preview(dataset: Profile | Prices) -> Content:
    return {
        "upload-answer": Answer(
            f"“{dataset.label}”",
            f"holds {dataset.summary}.",
            notes=reading_notes(dataset.notes),
            buttons=[Choice("Add to the library and use it", {}, action="keep")],
            hints={"name": dataset.name, "step": ""},
        ),
        "upload-whole": figures.profile_chart(dataset)
        if isinstance(dataset, Profile)
        else figures.price_chart(dataset),
    }


def _build_library(context: Context) -> Content:
    entries = context.workspace.library.entries()
    sources = context.options(Sources)
    count = f"{len(entries)} dataset{'s' * (len(entries) > 1)} in your library."
    content: Content = {
        "library-answer": Answer(
            count if entries else "Bid on your own signal.",
            "Drop PJM's file or a historian's export here, just as it is.",
        )
    }
    if entries:
        rows = [(entry.label, entry.kind.capitalize(), entry.summary) for entry in entries]
        content["library"] = Table(
            "Your library",
            pd.DataFrame(rows, columns=["Name", "Kind", "Content"]),
            row_buttons=[_buttons(entry, sources) for entry in entries],
            caption=f"Stored on this machine, in {context.workspace.library.folder}.",
        )
    return content


def _buttons(entry: Entry, sources: Sources) -> list[Choice]:
    buttons = []
    for key, label in _USE_BUTTONS.get(entry.kind, {}).items():
        used = entry.answers_to(str(sources.to_keys()[key]))
        buttons.append(Choice(label, {key: None if used else entry.reference}, used))
    return [*buttons, Choice("Remove", {"id": entry.id, "name": entry.name}, action="remove")]


UPLOAD = Section(
    "upload", _build_upload, (Upload, ReadOptions), uses_scenario=False, exported=False
)
LIBRARY = Section("library", _build_library, uses_scenario=False, exported=False)
