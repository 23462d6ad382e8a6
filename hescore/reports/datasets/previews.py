"""What was an uploaded file understood to be? This is shown before the file is stored."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import tzinfo

import numpy as np

from hescore.errors import InputError
from hescore.figures.blocks import Answer, Caveat, Choice, Chooser, KeyFigure
from hescore.io.loaders import Loaded
from hescore.io.logs.names import outputs_among
from hescore.io.signals.reader import SignalReading
from hescore.markets import market_for
from hescore.model.availability import Profile
from hescore.model.meter_log import MeterLog
from hescore.model.periods import Periods
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S, MARKET_TIMEZONE, Windows
from hescore.reports.datasets.charts import mean_day_chart, price_chart, profile_chart
from hescore.reports.datasets.log_preview import log_chart, log_figures
from hescore.reports.datasets.report import dataset_answer
from hescore.reports.labels import with_labels
from hescore.reports.report import Blocks, Report
from hescore.reports.request import Request
from hescore.reports.signal.charts import dropped_table, trace_chart
from hescore.reports.signal.report import market_windows, usable_periods

AS_LOG = Caveat(
    "The file also seems to hold a plant's output.",
    False,
    "Read it as a meter log",
    {"kind": "log"},
)

_PREVIEW_HOURS = 2
_LOG_PREVIEW_S = 1200
_ANY_YEAR = 2025
_KEEP = Choice("Add to the library and use it", {}, action="keep")


def preview_report(loaded: Loaded, request: Request) -> Report:
    """Describe and draw what was read, with the button that stores it."""
    if isinstance(loaded, SignalReading):
        return _signal_preview(loaded, request)
    if isinstance(loaded, MeterLog):
        return _log_preview(loaded)
    if isinstance(loaded, Profile):
        return _profile_preview(loaded, request)
    return Report({"upload-answer": _answer(loaded), "upload-whole": price_chart(loaded)})


def _signal_preview(reading: SignalReading, request: Request) -> Report:
    """Show the whole signal and its first hours, cut into periods as the market would cut it."""
    signal, windows = reading.signal, _windows(reading.signal, request)
    detail = f"Layout: {reading.layout}."
    if windows.origin is not None and windows.origin.tz:
        detail += f" Times are shown in {windows.origin.tz}."
    first = int(np.isnan(signal.values).argmin())
    stop = min(len(signal.values), first + int(_PREVIEW_HOURS * HOUR_S / signal.step_s))
    blocks: Blocks = {
        "upload-answer": Answer(
            usable_periods(len(windows), windows.noun),
            f"in “{signal.label}”, from {windows.label(0)} to {windows.label(-1)}.",
            detail=detail,
            figures=_signal_figures(signal, windows),
            caveats=[*([AS_LOG] if outputs_among(reading.columns) else []), *_notes(signal.notes)],
            folds_caveats=False,
            choosers=_choosers(reading),
            buttons=[replace(_KEEP, label="Add to the library and bid on it")],
            hints={"step": f"{signal.step_s:g}", "name": signal.name},
        ),
        "upload-whole": replace(trace_chart(signal, 0, len(signal.values)), title="All of it"),
        "upload-start": replace(trace_chart(signal, first, stop), title="The first hours"),
    }
    if len(windows.dropped_slots):
        blocks["upload-dropped"] = dropped_table(windows)
    return Report(blocks)


def _log_preview(log: MeterLog) -> Report:
    """Show the whole log, and its first minutes, in which a wrong column, sign or clock shows."""
    first = int(np.isnan(log.output_mw).argmin())
    stop = first + int(_LOG_PREVIEW_S / log.step_s)
    zone = f"Times are shown in {log.start.tz}. " if log.start and log.start.tz else ""
    answer = Answer(
        f"“{log.label}”",
        f"holds {log.summary}.",
        detail=f"{zone}Below, “Column”, “Step”, “Scale” and “Sign” apply to the signal.",
        figures=log_figures(log),
        caveats=_notes(log.notes),
        folds_caveats=False,
        buttons=[replace(_KEEP, label="Add to the library and score it")],
        hints={"name": log.name, "step": f"{log.signal.step_s:g}" if log.signal else ""},
    )
    return Report(
        {
            "upload-answer": answer,
            "upload-whole": log_chart(log, "All of it"),
            "upload-start": log_chart(log, "The first minutes", first, stop),
        }
    )


def _signal_figures(signal: Signal, windows: Windows) -> list[KeyFigure]:
    figures = [
        KeyFigure("Step", f"{signal.step_s:g} s", "between samples"),
        KeyFigure("Dropped", f"{len(windows.dropped_slots):,}", f"{windows.noun}s left out"),
    ]
    if windows.unrecorded:
        figures.append(KeyFigure("Unrecorded", f"{windows.break_days:,.0f} days", "between parts"))
    if signal.quantity == "regulation":
        figures.append(KeyFigure("Clipped", f"{signal.clipped:,}", "samples beyond ±1"))
    return figures


def _choosers(reading: SignalReading) -> list[Chooser]:
    """Offer the file's other sheets and columns, if it has any."""
    lists = (("Sheet", reading.sheets, reading.sheet), ("Column", reading.columns, reading.column))
    return [
        Chooser(label, [Choice(name, {label.lower(): name}, name == taken) for name in names])
        for label, names, taken in lists
        if taken and len(names) > 1
    ]


def _profile_preview(profile: Profile, request: Request) -> Report:
    """Show the profile, and its mean day on the current signal's clock, where a shift shows."""
    caveats: list[Caveat] = []
    zone, year = None, _ANY_YEAR
    try:
        windows = _windows(request.signal, request)
        if zone := Periods.of(windows).zone:
            year = windows.starts[0].year
        profile.shares(windows)
        caveats += [Caveat(words) for words in profile.caveats(windows)]
    except InputError as error:
        words = f"This profile cannot be used with the current signal. {error}"
        caveats.append(Caveat(words, warns=True))
    return Report(
        {
            "upload-answer": _answer(profile, caveats),
            "upload-whole": mean_day_chart(profile.on_clock(zone or request.market.timezone, year)),
            "upload-start": replace(profile_chart(profile), title="All of it, as it is read"),
        }
    )


def _answer(dataset: Profile | Prices | EnergyPrices, caveats: Iterable[Caveat] = ()) -> Answer:
    return replace(
        dataset_answer(dataset),
        caveats=[*_notes(dataset.notes), *caveats],
        folds_caveats=False,
        buttons=[_KEEP],
        hints={"name": dataset.name, "step": ""},
    )


def _notes(notes: Iterable[str]) -> list[Caveat]:
    """Return a reader's notes. A note that proposes a value is a warning, with a button for it."""
    shown = []
    for note in notes:
        if found := re.search(r"(?:give|try) --([a-z-]+) ([\w.+-]+)\.$", note):
            key, value = found.groups()
            shown.append(Caveat(with_labels(note), True, f"Use {value}", {key: value}))
        else:
            shown.append(Caveat(with_labels(note)))
    return shown


def signal_zone(request: Request) -> str | tzinfo:
    """Return the time zone in which profiles are matched to the current signal."""
    return Periods.of(_windows(request.signal, request)).zone or MARKET_TIMEZONE


def _windows(signal: Signal, request: Request) -> Windows:
    """Return the signal's periods in the current market, or else in a market that can follow it."""
    if signal.quantity == request.market.quantity:
        return market_windows(signal, request.keys)
    return market_windows(signal, {"market": market_for(signal.quantity).name})
