"""What does the signal ask of a plant?"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from hescore.errors import InputError
from hescore.figures.blocks import Answer, Caveat, KeyFigure
from hescore.markets import market_for
from hescore.markets.market import Market
from hescore.markets.words import SYMBOLS, Words
from hescore.model.signal import Signal
from hescore.model.windows import SignalStatistics, Windows
from hescore.reports.labels import with_labels
from hescore.reports.quantities import percent
from hescore.reports.report import Blocks, Report, Source, report_of
from hescore.reports.request import Request
from hescore.reports.signal import charts
from hescore.simulation.settings import Operation, with_market_defaults
from hescore.support.arrays import deviation_of
from hescore.support.displayed import origin_of

_MEAN_SIZE = "Mean request per MW bid"
_SYNTHETIC = Caveat("This signal is synthetic. Use a real one before you bid.", warns=True)


def signal_report(request: Request) -> Report:
    """Describe the signal's usable periods, its energy and its mileage, in the chosen market."""
    signal = request.signal
    # The reader's notes name a command's flags, which a page knows by their controls' labels.
    notes = signal.notes if request.strict else [with_labels(note) for note in signal.notes]
    return _report(signal, request.market, market_windows(signal, request.keys), notes)


def spread_report(request: Request) -> Report:
    """Draw the share of the time that the signal spends at each level."""
    signal = request.signal
    chart = charts.spread_chart(signal, request.market.words)
    return Report({"signal-spread": chart}, source=Source(signal.label, signal.synthetic))


def market_windows(signal: Signal, keys: Mapping[str, str]) -> Windows:
    """Cut a signal into the periods of the market that the keys name, ignoring the plant's keys."""
    chosen = {key: value for key, value in keys.items() if key in ("market", "score")}
    operation = Operation.from_keys(with_market_defaults(chosen))
    return operation.venue.signal(signal).windows(operation.window_s)


def usable_periods(count: int, noun: str) -> str:
    """Count the usable periods in words. ``noun`` is what the market calls a period."""
    return f"1 usable {noun}" if count == 1 else f"{count:,} usable {noun}s"


@report_of.register
def _(signal: Signal) -> Report:
    market, notes = market_for(signal.quantity), signal.notes
    trace = partial(charts.trace_chart, signal, 0, len(signal.values), words=market.words)
    try:
        report = _report(signal, market, market_windows(signal, {"market": market.name}), notes)
    except InputError as error:  # a signal that is too short to use can still be looked at
        answer = Answer("No period is usable.", str(error), caveats=_caveats(signal, notes))
        report = Report({"signal-answer": answer})
    blocks: Blocks = {"signal-answer": report.answer, "signal": trace}
    return replace(report, blocks=blocks | report.blocks)


@report_of.register
def _(statistics: SignalStatistics) -> Report:
    answer = Answer(f"{usable_periods(len(statistics.energy), 'hour')}.")
    if signal := origin_of(statistics):
        reason = (
            charts.energy_sentence(statistics, "hour") if signal.quantity == "regulation" else ""
        )
        caveats = _caveats(signal, signal.notes)
        answer = replace(answer, reason=reason, caveats=caveats)
    return Report(
        {
            "signal-answer": answer,
            **charts.statistics_charts(statistics, "hour", SYMBOLS),
            "statistics": charts.statistics_table(statistics),
        }
    )


def _report(signal: Signal, market: Market, windows: Windows, notes: Sequence[str]) -> Report:
    statistics, noun = windows.statistics, windows.noun
    reason = charts.energy_sentence(statistics, noun)
    if signal.quantity == "frequency":
        reason = (
            f"The frequency has a standard deviation of {1000 * deviation_of(signal.values):.1f} "
            f"mHz, and on average calls on {percent(statistics.mean_abs.mean())} of the bid."
        )
    blocks: Blocks = {
        "signal-answer": Answer(
            f"{usable_periods(len(windows), noun)}.",
            reason,
            detail=f"{signal.label}, from {windows.label(0)} to {windows.label(-1)}.",
            caveats=_caveats(signal, notes),
        ),
        "signal-figures": Answer("", figures=_main_figures(signal, windows, market.words)),
        **charts.statistics_charts(statistics, noun, market.words),
    }
    if len(windows.dropped_slots):
        blocks["dropped-hours"] = partial(charts.dropped_table, windows)
    else:
        blocks["none-dropped"] = Answer("", detail=f"No {noun} is dropped.")
    return Report(
        blocks,
        source=Source.of(signal, windows),
        printed=partial(_printed, signal, windows, market.words),
        json=partial(_json, signal, market, windows),
    )


def _caveats(signal: Signal, notes: Sequence[str]) -> list[Caveat]:
    caveats = [Caveat(note) for note in notes]
    return [_SYNTHETIC, *caveats] if signal.synthetic else caveats


def _main_figures(signal: Signal, windows: Windows, words: Words) -> list[KeyFigure]:
    statistics = windows.statistics
    figures = [
        KeyFigure("Step", f"{signal.step_s:g} s"),
        KeyFigure(words.either("Mean of |r|", _MEAN_SIZE), f"{statistics.mean_abs.mean():.3f}"),
        KeyFigure(words.named("Worst drift", "W∞"), f"{statistics.drift.max():.2f} MWh per MW"),
        KeyFigure(
            words.named("Mean mileage", "M"), f"{statistics.mileage.mean():.1f} per {windows.noun}"
        ),
    ]
    if signal.clipped:
        figures.append(KeyFigure("Samples clipped to ±1", f"{signal.clipped:,}"))
    return figures


def _printed(signal: Signal, windows: Windows, words: Words) -> list[Answer]:
    statistics = windows.statistics
    energy, drift = words.named("Net energy", "W"), words.named("Drift", "W∞")
    figures = [
        KeyFigure("Step", f"{signal.step_s:g} s"),
        KeyFigure(words.either("Mean of |r|", _MEAN_SIZE), f"{statistics.mean_abs.mean():.4f}"),
        KeyFigure(f"{energy}, mean", f"{statistics.energy.mean():.4f} MWh per MW"),
        KeyFigure(f"{drift}, mean", f"{statistics.drift.mean():.4f} MWh per MW"),
        KeyFigure(f"{drift}, largest", f"{statistics.drift.max():.4f} MWh per MW"),
        KeyFigure(f"Mileage per {windows.noun}, mean", f"{statistics.mileage.mean():.2f}"),
    ]
    for reason, count in Counter(windows.dropped_reasons).items():
        figures.append(KeyFigure(f"Dropped: {reason}", f"{count:,}"))
    return [Answer("", figures=figures)]


def _json(signal: Signal, market: Market, windows: Windows) -> dict[str, Any]:
    statistics, followed = windows.statistics, market.signal(signal)
    result = {
        "windows": len(windows),
        "windows_dropped": len(windows.dropped_slots),
        "days_unrecorded": windows.break_days,
        "step_s": followed.step_s,
        "market": market.name,
        "mean_abs": statistics.mean_abs.mean(),
        "mean_energy": statistics.energy.mean(),
        "mean_drift": statistics.drift.mean(),
        "max_drift": statistics.drift.max(),
        "mean_mileage": statistics.mileage.mean(),
        "samples_clipped": followed.clipped,
        "dropped": windows.dropped_frame().to_dict("records"),
    }
    if signal.quantity == "frequency":
        result["frequency_std_hz"] = deviation_of(signal.values)
    return result
