"""The sidebar's choice of signal."""

from dashboard.figures.spec import Answer, Choice, Chooser, Content, Note
from dashboard.sections.base import Context, Section
from hescore.errors import InputError
from hescore.io.library.catalogue import reference, refers_to
from hescore.settings import SYNTHETIC, Sources
from hescore.wording.bids import signal_line


def _build(context: Context) -> Content:
    workspace = context.workspace
    offered = {SYNTHETIC: "Synthetic RegD year"}
    if workspace.given is not None:
        offered = {workspace.default_dataset: f"{workspace.given.label} (file)"} | offered
    offered |= {e.reference: e.label for e in workspace.library.entries() if e.kind == "signal"}

    current = context.options(Sources).dataset or workspace.default_dataset
    try:
        signal = context.signal
        detail = signal_line(signal)
    except InputError:  # the page says why; the list must stay, since it is the cure
        offered[current], detail = "Not available", ""
    else:
        if current not in offered:
            same = (key for key in offered if refers_to(key, signal.fingerprint))
            current = next(same, reference(signal.name, signal.fingerprint))
    choices = [Choice(label, {"dataset": key}, key == current) for key, label in offered.items()]
    notes = [
        Note(
            f"{parameter.label}: {_name(context, wanted)}",
            "info",
            "Turn off",
            {parameter.key: None},
        )
        for parameter in Sources.parameters()
        if parameter.key != "dataset" and (wanted := context.keys.get(parameter.key))
    ]
    return {"source": Answer("", detail=detail, notes=notes, choosers=[Chooser("Signal", choices)])}


def _name(context: Context, wanted: str) -> str:
    try:
        return context.workspace.library.find(wanted).label
    except InputError:
        return "not available"


SECTION = Section("source", _build, uses_scenario=False, exported=False)
