"""The Signal page's content."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from dashboard.figures import signal as figures
from dashboard.figures.spec import Answer, Choice, Content, KeyFigure, Note, Tone
from dashboard.sections.base import Context, Section
from hescore.errors import InputError
from hescore.io.flags import with_labels
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.support.parameters import Declared, text

_ZOOM_KEYS = ("zoom-from", "zoom-to")
_FEWEST_SAMPLES = 10


@dataclass(frozen=True)
class Zoom(Declared):
    """The stretch of the signal on show: local times, or hours if the signal has no dates."""

    first: str = text(key=_ZOOM_KEYS[0], label="From", help="Where the signal's trace starts.")
    last: str = text(key=_ZOOM_KEYS[1], label="To", help="Where the signal's trace ends.")


def reading_notes(notes: Iterable[str], tone: Tone = "info") -> list[Note]:
    """What a reader said, with its options named as the Data page labels them."""
    return [Note(with_labels(note), tone) for note in notes]


def signal_figures(signal: Signal, *others: KeyFigure) -> list[KeyFigure]:
    """A signal's step, some other figures, and what was dropped and clipped."""
    return [
        KeyFigure("Step", f"{signal.step_s:g} s", "between samples"),
        *others,
        KeyFigure("Dropped", f"{len(signal.windows().dropped_slots):,}", "hours not scored"),
        KeyFigure("Clipped", f"{signal.clipped:,}", "samples beyond ±1"),
    ]


def _build_summary(context: Context) -> Content:
    signal = context.signal
    windows, statistics = signal.windows(), signal.statistics()
    notes = reading_notes(signal.notes)
    if signal.synthetic:
        notes.append(Note("This signal is synthetic. Use a real one before you bid.", "warning"))
    lean = "import" if statistics.energy.mean() < 0 else "export"
    content: Content = {
        "signal-answer": Answer(
            f"{len(windows):,} usable hours.",
            f"On average each asks for a net {lean} of {abs(statistics.energy.mean()):.3f} MWh "
            "per MW bid.",
            detail=f"{signal.label}, from {windows.label(0)} to {windows.label(-1)}.",
            figures=signal_figures(
                signal,
                KeyFigure("Worst drift W∞", f"{statistics.drift.max():.2f}", "worst hour, MWh/MW"),
                KeyFigure("Mileage M", f"{statistics.mileage.mean():.1f}", "in the mean hour"),
            ),
            notes=notes,
        ),
        "net-energy": figures.histogram(
            "Net energy W", "W (MWh per MW)", statistics.energy,
            "The energy that an hour asks for in all. Zero is neutral.",
        ),
        "worst-drift": figures.histogram(
            "Worst drift W∞", "W∞ (MWh per MW)", statistics.drift,
            "The largest running total within an hour, which a battery alone must hold.",
        ),
        "mileage": figures.histogram(
            "Mileage M", "M (per hour)", statistics.mileage,
            "The sum of the signal's moves, up and down, in an hour.",
        ),
    }  # fmt: skip
    if len(windows.dropped_slots):
        content["dropped-hours"] = figures.dropped_table(windows)
    return content


def _build_trace(context: Context) -> Content:
    signal, zoom = context.signal, context.options(Zoom)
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
TRACE = Section("trace", _build_trace, (Zoom,), uses_scenario=False)
