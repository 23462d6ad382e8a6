"""What does a stretch of the signal look like?"""

from dataclasses import dataclass, replace

import pandas as pd

from hescore.errors import InputError, Problem
from hescore.figures.blocks import Answer, Choice
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.reports.report import Report, Source
from hescore.reports.request import Request
from hescore.reports.signal.charts import trace_chart
from hescore.support.parameters import Declared, text

_FEWEST_SAMPLES = 10
ZOOM_KEYS = ("zoom-from", "zoom-to")


@dataclass(frozen=True)
class Zoom(Declared):
    """The stretch of the signal that is drawn, in local times, or in hours if it has no dates."""

    first: str = text("zoom-from", "From")
    """Where the signal's trace starts."""
    last: str = text("zoom-to", "To")
    """Where the signal's trace ends."""


def trace_report(request: Request) -> Report:
    """Draw the stretch of the signal that the zoom names, with buttons to zoom in and out."""
    signal, zoom = _on_the_markets_clock(request), request.options(Zoom)
    count = len(signal.values)
    first = _sample_at(signal, zoom.first) if zoom.first else 0
    stop = _sample_at(signal, zoom.last) + 1 if zoom.last else count
    if first >= count or stop <= max(first, 0):  # the zoom was made on another signal
        first, stop = 0, count
    first = max(0, min(first, count - _FEWEST_SAMPLES))
    stop = min(count, max(stop, first + _FEWEST_SAMPLES))

    buttons = [Choice("Whole signal", dict.fromkeys(ZOOM_KEYS), stop - first == count)]
    for label, hours in (("A day", 24), ("An hour", 1)):
        ends = [_position(signal, first * signal.step_s + s) for s in (0, hours * HOUR_S)]
        buttons.append(Choice(label, dict(zip(ZOOM_KEYS, ends, strict=True))))
    return Report(
        {
            "signal-trace": trace_chart(signal, first, stop, ZOOM_KEYS, request.market.words),
            "signal-zoom": Answer("", buttons=buttons),
        },
        source=Source(signal.label, signal.synthetic),
    )


def _on_the_markets_clock(request: Request) -> Signal:
    """Return the signal as it was read, with the times of day that the other pages give."""
    source, start = request.signal, request.market.signal(request.signal).start
    return source if repr(start) == repr(source.start) else replace(source, start=start)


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
        words, fix = f"The zoom must be {wanted}, not “{position[:40]}”.", dict.fromkeys(ZOOM_KEYS)
        problem = Problem(words, *ZOOM_KEYS, fixes=[fix], action="Show the whole signal")
        raise InputError(problem) from None
