"""The Signal page's content."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from dashboard.sections.base import Context, Section
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Caveat, Choice, Content, KeyFigure
from hescore.io.arguments import with_labels
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.reports.signal import charts as figures
from hescore.simulation.settings import Operation, with_market_defaults
from hescore.support.arrays import deviation_of
from hescore.support.parameters import Declared, text

_ZOOM_KEYS = ("zoom-from", "zoom-to")
_FEWEST_SAMPLES = 10


@dataclass(frozen=True)
class Zoom(Declared):
    """The stretch of the signal on show: local times, or hours if the signal has no dates."""

    first: str = text(_ZOOM_KEYS[0], "From")
    """Where the signal's trace starts."""
    last: str = text(_ZOOM_KEYS[1], "To")
    """Where the signal's trace ends."""


def reading_notes(notes: Iterable[str], warns: bool = False) -> list[Caveat]:
    """What a reader said, with its options named as the Data page labels them."""
    return [Caveat(with_labels(note), warns) for note in notes]


def _on_the_markets_clock(context: Context) -> Signal:
    """The input as it was read, with the times of day that the other pages give."""
    source, start = context.signal, context.market.signal(context.signal).start
    return source if repr(start) == repr(source.start) else replace(source, start=start)


def _build_summary(context: Context) -> Content:
    source, market = context.signal, context.market
    chosen = {key: value for key, value in context.keys.items() if key in ("market", "score")}
    windows = market.signal(source).windows(
        Operation.from_keys(with_market_defaults(chosen)).window_s
    )
    statistics, noun = windows.statistics, windows.noun
    notes = reading_notes(source.notes)
    if source.synthetic:
        notes.append(Caveat("This signal is synthetic. Use a real one before you bid.", warns=True))
    lean = "import" if statistics.energy.mean() < 0 else "export"
    energy_mwh = abs(statistics.energy.mean())
    reason = f"On average each asks for a net {lean} of {energy_mwh:.3f} MWh per MW bid."
    if source.quantity == "frequency":
        reason = (
            f"The frequency varies by {1000 * deviation_of(source.values):.1f} mHz (σ), and on "
            f"average calls on {statistics.mean_abs.mean():.1%} of the bid."
        )
    shown = [
        KeyFigure("Step", f"{source.step_s:g} s", ""),
        KeyFigure("Mean of |r|", f"{statistics.mean_abs.mean():.3f}", ""),
        KeyFigure("Worst drift W∞", f"{statistics.drift.max():.2f} MWh per MW", ""),
        KeyFigure("Mean mileage M", f"{statistics.mileage.mean():.1f} per {noun}", ""),
        *[KeyFigure("Samples clipped to ±1", f"{source.clipped:,}", "")] * bool(source.clipped),
    ]
    content: Content = {
        "signal-answer": Answer(
            f"{len(windows):,} usable {noun}{'s' * (len(windows) != 1)}.",
            reason,
            detail=f"{source.label}, from {windows.label(0)} to {windows.label(-1)}.",
            caveats=notes,
        ),
        "signal-figures": Answer("", figures=shown),
        **figures.statistics_charts(statistics, noun),
    }
    if len(windows.dropped_slots):
        return content | {"dropped-hours": figures.dropped_table(windows)}
    return content | {"none-dropped": Answer("", detail=f"No {noun} is dropped.")}


def _build_spread(context: Context) -> Content:
    context.market.signal(context.signal)  # refuse an input of another kind
    return {"signal-spread": figures.spread_chart(context.signal)}


def _build_trace(context: Context) -> Content:
    signal, zoom = _on_the_markets_clock(context), context.options(Zoom)
    count = len(signal.values)
    first = _sample_at(signal, zoom.first) if zoom.first else 0
    stop = _sample_at(signal, zoom.last) + 1 if zoom.last else count
    if first >= count or stop <= max(first, 0):  # a zoom that was made on another signal
        first, stop = 0, count
    first = max(0, min(first, count - _FEWEST_SAMPLES))
    stop = min(count, max(stop, first + _FEWEST_SAMPLES))

    buttons = [Choice("Whole signal", dict.fromkeys(_ZOOM_KEYS), stop - first == count)]
    for label, hours in (("A day", 24), ("An hour", 1)):
        ends = [_position(signal, first * signal.step_s + s) for s in (0, hours * HOUR_S)]
        buttons.append(Choice(label, dict(zip(_ZOOM_KEYS, ends, strict=True))))
    return {
        "signal-trace": figures.trace_chart(signal, first, stop, _ZOOM_KEYS),
        "signal-zoom": Answer("", buttons=buttons),
    }


def _position(signal: Signal, seconds: float) -> str:
    if signal.start is None:
        return f"{seconds / HOUR_S:.6f}"
    return f"{signal.start + pd.Timedelta(seconds=seconds):%Y-%m-%d %H:%M:%S}"


def _sample_at(signal: Signal, position: str) -> int:
    try:
        if signal.start is None:
            return round(float(position) * HOUR_S / signal.step_s)
        time = pd.Timestamp(position).tz_localize(signal.start.tz, True, "shift_forward")
        return round((time - signal.start).total_seconds() / signal.step_s)
    except (TypeError, ValueError, OverflowError):
        wanted = "a number of hours" if signal.start is None else "a time like 2020-07-16 14:00"
        raise InputError(f"The zoom must be {wanted}, not “{position[:40]}”.") from None


SUMMARY = Section("signal", _build_summary, uses_scenario=False)
SPREAD = Section("spread", _build_spread, uses_scenario=False)
TRACE = Section("trace", _build_trace, (Zoom,), uses_scenario=False)
