"""The sidebar's choice of signal, and of the other datasets."""

from dashboard.sections.base import Context, Section
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Caveat, Choice, Chooser, Content
from hescore.figures.charts import Changes
from hescore.io.library import reference, refers_to
from hescore.markets import market_for
from hescore.markets.market import Market
from hescore.model.signal import Quantity, Signal
from hescore.reports.quantities import left_out
from hescore.simulation.settings import SYNTHETIC, Operation, Sources

_SYNTHETIC_YEARS = {"regulation": "Synthetic RegD year", "frequency": "Synthetic frequency year"}
# By the library's name for each kind.
_QUANTITIES: dict[str, Quantity] = {"signal": "regulation", "frequency": "frequency"}
# By URL key: the library's kind, and what holds without such a dataset.
_OTHERS = {
    "gen-profile": ("profile", "Always available"),
    "load-profile": ("profile", "Always available"),
    "prices": ("prices", "As typed under Economics"),
    "energy-prices": ("energy-prices", "As typed under Economics"),
}


def use_signal(wanted: str, quantity: Quantity, market: Market) -> Changes:
    """The changes that choose a signal, and a market that follows it if this one does not."""
    fitting = {} if quantity == market.quantity else {"market": market_for(quantity).name}
    return {"dataset": wanted, **fitting}


def _signal(context: Context) -> Content:
    workspace, market = context.resources, context.market
    offered = {SYNTHETIC: (_SYNTHETIC_YEARS[market.quantity], market.quantity)}
    if given := workspace.datasets.given:
        offered = {
            workspace.datasets.default_signal(workspace.first_market): (
                f"{given.label} (file)",
                given.quantity,
            )
        } | offered
    for entry in workspace.library.entries():
        if entry.kind in _QUANTITIES:
            offered[entry.reference] = entry.label, _QUANTITIES[entry.kind]

    current = context.options(Sources).dataset or workspace.datasets.default_signal(market)
    detail = ""
    try:
        signal = workspace.datasets.signal(current, market)
    except InputError:  # the page says why; the list must stay, since it is the cure
        offered[current] = "Not available", market.quantity
    else:
        if current not in offered:
            same = (key for key in offered if refers_to(key, signal.fingerprint))
            current = next(same, reference(signal.name, signal.fingerprint))
        detail = _count(context, signal)
    choices = [
        Choice(label, use_signal(key, quantity, market), key == current)
        for key, (label, quantity) in offered.items()
    ]
    notes = [
        Caveat(f"{p.label}: {_name(context, wanted)}", False, "Turn off", {p.key: None})
        for p in Sources.parameters()
        if p.key in _OTHERS and (wanted := context.keys.get(p.key))
    ]
    return {
        "source": Answer("", detail=detail, caveats=notes, choosers=[Chooser("Signal", choices)])
    }


def _count(context: Context, signal: Signal) -> str:
    try:
        windows = context.market.signal(signal).windows(context.options(Operation).window_s)
    except InputError:  # the page says why
        return ""
    words = f"{len(windows):,} {'synthetic ' * signal.synthetic}{windows.noun}"
    return words + "s" * (len(windows) != 1) + left_out(windows)


def _name(context: Context, wanted: str) -> str:
    try:
        return context.resources.library.find(wanted).label
    except InputError:
        return "not available"


def _others(context: Context) -> Content:
    entries, choosers = context.resources.library.entries(), []
    for parameter in (p for p in Sources.parameters() if p.key in _OTHERS):
        (kind, without), wanted = _OTHERS[parameter.key], context.keys.get(parameter.key, "")
        choices = [Choice(without, {parameter.key: None})] + [
            Choice(entry.label, {parameter.key: entry.reference}, entry.answers_to(wanted))
            for entry in entries
            if entry.kind == kind
        ]
        choices.append(Choice("Upload a file…", {"page": "/data", "kind": parameter.key}))
        choosers.append(Chooser(parameter.label, choices))
    return {"datasets": Answer("", choosers=choosers)}


SECTION = Section("source", _signal, uses_scenario=False, exported=False)
DATASETS = Section("datasets", _others, uses_scenario=False, exported=False)
