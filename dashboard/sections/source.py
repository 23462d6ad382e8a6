"""The lists in which the user chooses the signal, the profiles and the prices."""

from collections.abc import Iterable

from dashboard.sections.base import Context, Section
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Caveat, Choice, Chooser
from hescore.figures.charts import Changes
from hescore.io.library import LibraryEntry, reference, refers_to
from hescore.markets import market_for
from hescore.markets.market import Market
from hescore.model.availability import Profile
from hescore.model.signal import Quantity, Signal
from hescore.reports.gain.report import price_source_report
from hescore.reports.quantities import period_count
from hescore.reports.report import Report
from hescore.simulation.settings import SYNTHETIC, Operation, Sources
from hescore.study.datasets import SOURCE_KINDS

_SYNTHETIC_YEARS = {"regulation": "Synthetic RegD year", "frequency": "Synthetic frequency year"}
_OPTIONAL_SOURCES = [parameter for parameter in Sources.parameters() if parameter.key != "dataset"]


def quantity_of(entry: LibraryEntry) -> Quantity:
    """Return whether a stored signal is grid frequency or a regulation signal."""
    return "frequency" if entry.kind == "frequency" else "regulation"


def use_signal(name: str, quantity: Quantity, market: Market) -> Changes:
    """Return the changes that choose a signal, and a market that can follow the signal."""
    if quantity == market.quantity:
        return {"dataset": name}
    return {"dataset": name, "market": market_for(quantity).name}


def _signal_report(context: Context) -> Report:
    """List the signals, count the chosen one's periods, and name the other datasets in use."""
    datasets, market = context.resources.datasets, context.market
    signals = _available_signals(context)
    current = context.options(Sources).dataset or datasets.default_signal(market)
    detail = ""
    try:
        signal = datasets.signal(current, market)
    except InputError:  # the page explains the error, and the user needs the list to fix it
        signals[current] = "Not available", market.quantity
    else:
        if current not in signals:  # the URL spells the signal's name in another way
            matches = (name for name in signals if refers_to(name, signal.fingerprint))
            current = next(matches, reference(signal.name, signal.fingerprint))
        detail = _usable_periods(context, signal)
    choices = [
        Choice(label, use_signal(name, quantity, market), name == current)
        for name, (label, quantity) in signals.items()
    ]
    in_use = [
        Caveat(f"{p.label}: {_label_in_library(context, name)}", False, "Turn off", {p.key: None})
        for p in _OPTIONAL_SOURCES
        if (name := context.keys.get(p.key))
    ]
    answer = Answer("", detail=detail, caveats=in_use, choosers=[Chooser("Signal", choices)])
    return Report({"source": answer})


def _available_signals(context: Context) -> dict[str, tuple[str, Quantity]]:
    """Return the label and quantity of each signal that can be chosen, by its name in a URL."""
    workspace, quantity = context.resources, context.market.quantity
    signals: dict[str, tuple[str, Quantity]] = {}
    if given := workspace.datasets.given:
        name = workspace.datasets.default_signal(workspace.first_market)
        signals[name] = f"{given.label} (file)", given.quantity
    signals[SYNTHETIC] = _SYNTHETIC_YEARS[quantity], quantity
    for entry in workspace.library.entries():
        if entry.kind in SOURCE_KINDS["dataset"].library_kinds:
            signals[entry.reference] = entry.label, quantity_of(entry)
    return signals


def _usable_periods(context: Context, signal: Signal) -> str:
    try:
        windows = context.market.signal(signal).windows(context.options(Operation).window_s)
    except InputError:  # the page explains the error
        return ""
    count = period_count(windows)
    return count.replace(windows.noun, f"synthetic {windows.noun}") if signal.synthetic else count


def _label_in_library(context: Context, name: str) -> str:
    try:
        return context.resources.library.find(name).label
    except InputError:
        return "not available"


def _datasets_report(context: Context) -> Report:
    """List the stored profiles and prices, under each setting that can use them."""
    entries, choosers = context.resources.library.entries(), []
    for parameter in _OPTIONAL_SOURCES:
        key = parameter.key
        is_profile = SOURCE_KINDS[key].held_as is Profile
        no_dataset = "Always available" if is_profile else "As typed under Economics"
        stored = _stored_choices(entries, key, context.keys.get(key, ""))
        upload = Choice("Upload a file…", {"page": "/data", "kind": key})
        choices = [Choice(no_dataset, {key: None}), *stored, upload]
        choosers.append(Chooser(parameter.label, choices))
    return Report({"datasets": Answer("", choosers=choosers)})


def _stored_choices(entries: Iterable[LibraryEntry], key: str, chosen: str) -> list[Choice]:
    return [
        Choice(entry.label, {key: entry.reference}, entry.answers_to(chosen))
        for entry in entries
        if entry.kind in SOURCE_KINDS[key].library_kinds
    ]


def _prices_report(context: Context) -> Report:
    """Say where the prices come from, with a list to choose each kind of prices from."""
    sources = context.scenario.sources
    choosers = [
        _price_chooser(context, "prices", "Regulation prices", sources.prices),
        _price_chooser(context, "energy-prices", "Energy prices", sources.energy_prices),
    ]
    return price_source_report(context, choosers)


def _price_chooser(context: Context, key: str, label: str, chosen: str) -> Chooser:
    files = _stored_choices(context.resources.library.entries(), key, chosen)
    if chosen and not any(file.chosen for file in files):  # it is lent, not stored
        files.append(Choice("From the command line", {key: chosen}, True))
    return Chooser(label, [Choice("Typed below", {key: None}, not chosen), *files])


SECTION = Section("source", _signal_report, uses_scenario=False, exported=False)
PRICES = Section("prices", _prices_report, exported=False)
DATASETS = Section("datasets", _datasets_report, uses_scenario=False, exported=False)
