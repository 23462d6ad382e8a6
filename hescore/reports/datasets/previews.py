"""What an upload was understood to be, shown before it is stored."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dashboard.sections.base import Context
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Caveat, Choice, Chooser, Content, KeyFigure
from hescore.io.arguments import with_labels
from hescore.io.signals.reader import SignalReading
from hescore.markets import market_for
from hescore.model.availability import Profile
from hescore.model.periods import Periods
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S, Windows
from hescore.reports.datasets.price_charts import price_chart
from hescore.reports.datasets.profile_charts import mean_day_chart, profile_chart
from hescore.reports.signal import charts as figures
from hescore.simulation.settings import Operation, with_market_defaults

_PREVIEW_HOURS = 2
_ANY_YEAR = 2025
_KEEP = Choice("Add to the library and use it", {}, action="keep")


def signal_preview(reading: SignalReading, context: Context) -> Content:
    """The whole signal and its start, cut as the market would cut it."""
    signal = reading.signal
    windows = _windows(signal, context)
    dropped, nouns = len(windows.dropped_slots), f"{windows.noun}s"
    offers = (("Sheet", reading.sheets, reading.sheet), ("Column", reading.columns, reading.column))
    zone = windows.origin and windows.origin.tz
    first = int(np.isnan(signal.values).argmin())
    stop = min(len(signal.values), first + int(_PREVIEW_HOURS * HOUR_S / signal.step_s))
    shown = [
        KeyFigure("Step", f"{signal.step_s:g} s", "between samples"),
        KeyFigure("Dropped", f"{dropped:,}", f"{nouns} left out"),
    ]
    if windows.unrecorded:
        shown.append(KeyFigure("Unrecorded", f"{windows.break_days:,.0f} days", "between parts"))
    if signal.quantity == "regulation":
        shown.append(KeyFigure("Clipped", f"{signal.clipped:,}", "samples beyond ±1"))
    content: Content = {
        "upload-answer": Answer(
            f"{len(windows):,} usable {windows.noun if len(windows) == 1 else nouns}",
            f"in “{signal.label}”, from {windows.label(0)} to {windows.label(-1)}.",
            detail=f"Layout: {reading.layout}." + f" Times are shown in {zone}." * bool(zone),
            figures=shown,
            caveats=_notes(signal.notes),
            choosers=[
                Chooser(
                    label, [Choice(name, {label.lower(): name}, name == taken) for name in names]
                )
                for label, names, taken in offers
                if taken and len(names) > 1
            ],
            buttons=[replace(_KEEP, label="Add to the library and bid on it")],
            hints={"step": f"{signal.step_s:g}", "name": signal.name},
        ),
        "upload-whole": replace(
            figures.trace_chart(signal, 0, len(signal.values)), title="All of it"
        ),
        "upload-start": replace(figures.trace_chart(signal, first, stop), title="The first hours"),
    }
    return content | ({"upload-dropped": figures.dropped_table(windows)} if dropped else {})


def profile_preview(profile: Profile, context: Context) -> Content:
    """The profile, and its mean day on the clock of the current signal, where a shift shows."""
    notes, zone, year = _notes(profile.notes), None, _ANY_YEAR
    try:
        windows = _windows(context.signal, context)
        if zone := Periods.of(windows).zone:
            year = windows.starts[0].year
        profile.shares(windows)
        notes += [Caveat(words) for words in profile.caveats(windows)]
    except InputError as error:
        notes.append(Caveat(f"It cannot serve with the current signal. {error}", warns=True))
    return {
        "upload-answer": _answer(profile, notes),
        "upload-whole": mean_day_chart(profile.on_clock(zone or context.market.timezone, year)),
        "upload-start": replace(profile_chart(profile), title="All of it, as it is read"),
    }


def price_preview(prices: Prices | EnergyPrices) -> Content:
    """The prices over time."""
    return {
        "upload-answer": _answer(prices, _notes(prices.notes)),
        "upload-whole": price_chart(prices),
    }


def _answer(dataset: Profile | Prices | EnergyPrices, notes: list[Caveat]) -> Answer:
    hints = {"name": dataset.name, "step": ""}
    return Answer(
        f"“{dataset.label}”",
        f"holds {dataset.summary}.",
        caveats=notes,
        buttons=[_KEEP],
        hints=hints,
    )


def _notes(notes: Iterable[str]) -> list[Caveat]:
    """A reader's notes. One that ends by proposing a value is a warning, with a button for it."""
    shown = []
    for note in notes:
        if found := re.search(r"(?:give|try) --([a-z-]+) ([\w.+-]+)\.$", note):
            key, value = found.groups()
            shown.append(Caveat(with_labels(note), True, f"Use {value}", {key: value}))
        else:
            shown.append(Caveat(with_labels(note)))
    return shown


def _windows(signal: Signal, context: Context) -> Windows:
    """The signal's windows in the current market, or in one that can follow it."""
    market = context.market
    chosen = {key: value for key, value in context.keys.items() if key in ("market", "score")}
    if signal.quantity != market.quantity:
        market = market_for(signal.quantity)
        chosen = {"market": market.name}
    operation = Operation.from_keys(with_market_defaults(chosen))
    return market.signal(signal).windows(operation.window_s)
