"""The Data page's content: reading an upload, and the library."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from dashboard.sections.base import Context, Section
from dashboard.sections.previews import price_preview, profile_preview, signal_preview
from dashboard.sections.signal import reading_notes
from dashboard.sections.source import use_signal
from dashboard.workspace import Workspace
from hescore.errors import AmbiguityError, InputError, WrongKindError
from hescore.figures.blocks import Answer, Choice, Content, Table
from hescore.figures.charts import Changes
from hescore.io.library import LibraryEntry
from hescore.io.options import (
    ENERGY_PRICE_KEYS,
    NO_SIGNAL_KEYS,
    PRICE_KEYS,
    PROFILE_KEYS,
    ReadOptions,
)
from hescore.io.prices import load_energy_prices, load_prices
from hescore.io.profiles import load_profile
from hescore.io.signals.reader import SignalReading, load_signal
from hescore.markets.market import Market
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.simulation.settings import Sources
from hescore.support.parameters import Declared, choice, text

_MOST_BUTTONS = 12
_USE_BUTTONS = {
    "signal": {"dataset": "Use"},
    "profile": {"gen-profile": "For the generator", "load-profile": "For the load"},
    "prices": {"prices": "Use"},
    "energy-prices": {"energy-prices": "Use"},
    "frequency": {"dataset": "Use"},
}


# By kind of upload: the URL key that puts it to use, and the page that shows its effect.
USES = {
    "signal": ("dataset", "/"),
    "gen-profile": ("gen-profile", "/"),
    "load-profile": ("load-profile", "/"),
    "prices": ("prices", "/economics"),
    "energy-prices": ("energy-prices", "/economics"),
}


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
    """What the file is to be read as."""
    token: str = text("upload", "Upload")
    """Set by the Data page."""


def read_upload(
    workspace: Workspace,
    keys: Mapping[str, str],
    progress: Callable[[int, int], None] | None = None,
) -> SignalReading | Profile | Prices | EnergyPrices:
    """Read the upload that the URL names, as its options say."""
    upload = Upload.from_keys(keys)
    # The page hides the options that don't apply to this kind of file.
    by_kind = {
        "signal": set(keys) - set(NO_SIGNAL_KEYS),
        "prices": PRICE_KEYS,
        "energy-prices": ENERGY_PRICE_KEYS,
    }
    shown = by_kind.get(upload.kind, PROFILE_KEYS)
    options = ReadOptions.from_keys({key: keys[key] for key in shown if key in keys})
    paths, names = workspace.uploads.files(upload.token)

    def read() -> SignalReading | Profile | Prices | EnergyPrices:
        if upload.kind == "signal":
            return load_signal(paths, options, names=names, progress=progress)
        if upload.kind == "prices":
            return load_prices(paths, options, names=names)
        if upload.kind == "energy-prices":
            return load_energy_prices(paths, options, names=names)
        return load_profile(paths, options, names=names)

    return workspace.readings.get((upload, len(paths), options), read)


def _build_upload(context: Context) -> Content:
    if not context.options(Upload).token:
        return {}
    try:
        reading = read_upload(context.resources, context.keys, context.progress("Reading"))
        if isinstance(reading, SignalReading):
            return signal_preview(reading, context)
        if isinstance(reading, Profile):
            return profile_preview(reading, context)
        return price_preview(reading)
    except InputError as error:
        return {"upload-answer": _question(error, context.options(Upload).kind)}


def _question(error: InputError, taken: str) -> Answer:
    headline, buttons = "This could not be read.", []
    if isinstance(error, AmbiguityError) and error.choices:
        label = next(p.label for p in ReadOptions.parameters() if p.key == error.key)
        headline = "One question."
        buttons = [
            Choice(f"{label}: {choice}", {error.key: choice})
            for choice in error.choices[:_MOST_BUTTONS]
        ]
    elif isinstance(error, WrongKindError):
        kind = Upload.parameters()[0]
        others = (pair for pair in kind.choices if pair[0] != taken)
        buttons = [Choice(f"Read it as {label}", {kind.key: other}) for other, label in others]
    return Answer(
        headline,
        "Nothing is stored yet, and your current signal is unchanged.",
        caveats=reading_notes(error.problems, warns=True),
        buttons=buttons,
    )


def _build_library(context: Context) -> Content:
    entries = context.resources.library.entries()
    sources = context.options(Sources)
    count = f"{len(entries)} dataset{'s' * (len(entries) > 1)} in your library."
    content: Content = {
        "library-answer": Answer(
            count if entries else "Bid on your own signal.",
            "Drop a signal, a solar, wind or load profile, or prices here, just as they are.",
        )
    }
    if entries:
        rows = [
            (entry.label, entry.kind.replace("-", " ").capitalize(), entry.summary)
            for entry in entries
        ]
        content["library"] = Table(
            "Your library",
            pd.DataFrame(rows, columns=["Name", "Kind", "Content"]),
            row_buttons=[_buttons(entry, sources, context.market) for entry in entries],
            caption=f"Stored on this machine, in {context.resources.library.folder}.",
        )
    return content


def _buttons(entry: LibraryEntry, sources: Sources, market: Market) -> list[Choice]:
    buttons = []
    for key, label in _USE_BUTTONS.get(entry.kind, {}).items():
        used = entry.answers_to(str(sources.to_keys()[key]))
        changes: Changes = {key: None if used else entry.reference}
        if key == "dataset" and not used:
            frequency = entry.kind == "frequency"
            changes = use_signal(
                entry.reference, "frequency" if frequency else "regulation", market
            )
        buttons.append(Choice(label, changes, used))
    return [*buttons, Choice("Remove", {"id": entry.id, "name": entry.name}, action="remove")]


UPLOAD = Section(
    "upload", _build_upload, (Upload, ReadOptions), uses_scenario=False, exported=False
)
LIBRARY = Section("library", _build_library, uses_scenario=False, exported=False)
