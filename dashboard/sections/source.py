"""The lists in which the user chooses the signal, the profiles and the prices."""

from collections.abc import Mapping

from dashboard.sections.base import Context, Section
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Caveat, Choice, Chooser
from hescore.figures.charts import Changes
from hescore.io.library import LibraryEntry, reference, refers_to
from hescore.markets import MARKETS
from hescore.markets.market import Market
from hescore.model.availability import Profile
from hescore.model.forecast import PREVIOUS_DAY
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.reports.gain.report import price_source_report
from hescore.reports.quantities import period_count
from hescore.reports.report import Report
from hescore.simulation.settings import (
    SYNTHETIC,
    SYNTHETIC_PROFILES,
    Operation,
    Sources,
    with_fitting_forecast,
)
from hescore.study.datasets import SOURCE_KINDS, needs_of
from hescore.support.parameters import Parameter

LOG_CORRECTIONS = ("output-sign", "clock-offset", "log-basepoint")

_SYNTHETIC_YEARS = {"regulation": "Synthetic RegD year", "frequency": "Synthetic frequency year"}
_OPTIONAL_SOURCES = [parameter for parameter in Sources.parameters() if parameter.key != "dataset"]
_PROFILES = [p for p in _OPTIONAL_SOURCES if SOURCE_KINDS[p.key].held_as is Profile]
_WITHOUT = {
    "gen-profile": "Always available",
    "gen-forecast": "Taken as known",
    "load-profile": "Always available",
}


def use_dataset(key: str, name: str, need: str | None, market: Market) -> Changes:
    """Return the changes that choose a dataset, and a market that can use it if this one cannot.

    ``need`` is the quantity or the currency that the market must have.
    """
    fitting = (
        each for each in (market, *MARKETS.values()) if need in (each.quantity, each.currency)
    )
    other = next(fitting, market)
    return {key: name} if other is market else {"market": other.name, key: name}


def use_log(entry: LibraryEntry, market: Market) -> Changes:
    """Return the changes that score a stored log, in a market that can follow its signal.

    What was set for the sign, the clock and the basepoint of another log is cleared.
    """
    return {
        "page": "/operation",
        "tab": "meter-log",
        **use_dataset("log", entry.reference, needs_of(entry), market),
        **dict.fromkeys(LOG_CORRECTIONS),
    }


def with_forecast(changes: Changes, keys: Mapping[str, str]) -> Changes:
    """Add what becomes of the forecast when a profile is chosen. A synthetic one brings its own."""
    if (profile := changes.get("gen-profile")) in SYNTHETIC_PROFILES:
        return {**changes, "gen-forecast": profile}
    return {key: value or None for key, value in with_fitting_forecast(keys, changes).items()}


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
            entries = context.resources.library.entries()
            matches = iter(
                [entry.reference for entry in entries if entry.answers_to(current)]
                + [name for name in signals if refers_to(name, signal.fingerprint)]
            )
            current = next(matches, reference(signal.name, signal.fingerprint))
        detail = _usable_periods(context, signal)
    choices = [
        Choice(label, use_dataset("dataset", name, quantity, market), name == current)
        for name, (label, quantity) in signals.items()
    ]
    in_use = [
        Caveat(f"{p.label}: {context.resources.label_of(name)}", False, "Turn off", {p.key: None})
        for p in _OPTIONAL_SOURCES
        if p not in _PROFILES and (name := context.keys.get(p.key))
    ]
    answer = Answer("", detail=detail, caveats=in_use, choosers=[Chooser("Signal", choices)])
    shown = {key for key, name in context.keys.items() if name}
    shown |= {"gen-forecast"} if "gen-profile" in shown else set()
    profiles = [_dataset_chooser(context, p) for p in _PROFILES if p.key in shown]
    availability = {"availability": Answer("", choosers=profiles)} if profiles else {}
    return Report({"source": answer, **availability})


def _available_signals(context: Context) -> dict[str, tuple[str, str | None]]:
    """Return the label and quantity of each signal that can be chosen, by its name in a URL."""
    workspace, quantity = context.resources, context.market.quantity
    signals: dict[str, tuple[str, str | None]] = {}
    if given := workspace.datasets.given:
        name = workspace.datasets.default_signal(workspace.first_market)
        signals[name] = f"{given.label} (file)", given.quantity
    signals[SYNTHETIC] = _SYNTHETIC_YEARS[quantity], quantity
    for entry in workspace.library.entries():
        if SOURCE_KINDS["dataset"].takes(entry):
            signals[entry.reference] = entry.label, needs_of(entry)
    return signals


def _usable_periods(context: Context, signal: Signal) -> str:
    try:
        windows = context.market.signal(signal).windows(context.options(Operation).window_s)
    except InputError:  # the page explains the error
        return ""
    count = period_count(windows)
    return count.replace(windows.noun, f"synthetic {windows.noun}") if signal.synthetic else count


def _datasets_report(context: Context) -> Report:
    """List the profiles and the prices, under each setting that can use them."""
    values = Plant().to_keys() | dict(context.keys)
    shown = (p for p in _OPTIONAL_SOURCES if p.matters(values) or context.keys.get(p.key))
    return Report({"datasets": Answer("", choosers=[_dataset_chooser(context, p) for p in shown])})


def _dataset_chooser(context: Context, parameter: Parameter) -> Chooser:
    key, chosen = parameter.key, context.keys.get(parameter.key, "")
    choices = _stored_choices(context, key)
    for name, label in _built_in(context, key).items():
        choices.append(Choice(label, with_forecast({key: name}, context.keys), name == chosen))
    if chosen and not any(choice.chosen for choice in choices):
        choices.append(Choice(context.resources.label_of(chosen), {key: chosen}, True))
    without = with_forecast({key: None}, context.keys)
    none = Choice(_WITHOUT.get(key, "As typed under Economics"), without)
    upload = Choice("Upload a file…", {"page": "/data", "kind": key})
    return Chooser(parameter.label, [none, *choices, upload])


def _built_in(context: Context, key: str) -> dict[str, str]:
    """Return the labels of what a setting can use without a file, by name."""
    labels = context.resources.datasets.built_in_labels(key)
    if key == "gen-forecast":
        fitting = PREVIOUS_DAY, context.keys.get("gen-profile")
        return {name: label for name, label in labels.items() if name in fitting}
    return labels if key == "gen-profile" else {}


def is_own_outcome(context: Context, key: str, entry: LibraryEntry) -> bool:
    """Say whether a dataset would be the forecast of itself, if this setting used it."""
    return key == "gen-forecast" and entry.answers_to(context.keys.get("gen-profile", ""))


def _stored_choices(context: Context, key: str) -> list[Choice]:
    """List the datasets for one setting. One that needs another market says which."""
    choices = []
    for entry in context.resources.library.entries():
        if SOURCE_KINDS[key].takes(entry) and not is_own_outcome(context, key, entry):
            changes = use_dataset(key, entry.reference, needs_of(entry), context.market)
            changes = with_forecast(changes, context.keys)
            other = f" (in “{MARKETS[str(changes['market'])]}”)" if "market" in changes else ""
            is_chosen = entry.answers_to(context.keys.get(key, ""))
            choices.append(Choice(entry.label + other, changes, is_chosen))
    return choices


def _prices_report(context: Context) -> Report:
    """Say where the prices come from, with a list to choose each kind of prices from."""
    sources = context.scenario.sources
    choosers = [
        _price_chooser(context, "prices", "Regulation prices", sources.prices),
        _price_chooser(context, "energy-prices", "Energy prices", sources.energy_prices),
    ]
    return price_source_report(context, choosers)


def _price_chooser(context: Context, key: str, label: str, chosen: str) -> Chooser:
    files = _stored_choices(context, key)
    if chosen and not any(file.chosen for file in files):  # it is lent, not stored
        files.append(Choice("From the command line", {key: chosen}, True))
    return Chooser(label, [Choice("Typed below", {key: None}, not chosen), *files])


SECTION = Section("source", _signal_report, uses_scenario=False, exported=False)
PRICES = Section("prices", _prices_report, exported=False)
DATASETS = Section("datasets", _datasets_report, exported=False, drag="wait")
