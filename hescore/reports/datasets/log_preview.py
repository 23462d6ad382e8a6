"""What was an uploaded meter log understood to be? Its output is drawn under its signal."""

import numpy as np
import pandas as pd

from hescore.figures.blocks import KeyFigure
from hescore.figures.charts import Axis, Chart, Line, Panel, Values
from hescore.model.frequency import NOMINAL_HZ
from hescore.model.meter_log import MeterLog
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S, MARKET_TIMEZONE
from hescore.reports.quantities import signed
from hescore.support.arrays import Floats
from hescore.support.downsampling import keep_peaks

_BUCKETS = 1000


def log_figures(log: MeterLog) -> list[KeyFigure]:
    """Give the output's range and gaps, and say where the signal and the bid come from."""
    low, high = np.nanmin(log.output_mw), np.nanmax(log.output_mw)
    missing = np.count_nonzero(np.isnan(log.output_mw))
    figures = [
        KeyFigure("Output", f"{signed(low, ',.4g')} to {signed(high, ',.4g')} MW", "as metered"),
        KeyFigure("Missing", f"{missing:,}", "samples of the output"),
    ]
    if log.signal is None:
        figures.append(KeyFigure("Signal", "None", "so the study's is used"))
    else:
        figures.append(KeyFigure(_noun(log.signal), f"{log.signal.step_s:g} s", "between samples"))
    if log.submitted:
        figures.append(KeyFigure("Offer", f"{len(log.submitted.start_s):,}", "periods in its file"))
    return figures


def log_chart(log: MeterLog, title: str, first: int = 0, stop: int | None = None) -> Chart:
    """Draw a stretch of the output's samples, and the signal of the same time if there is any."""
    output = log.output_mw[first:stop]
    first_s, stop_s = first * log.step_s, (first + len(output)) * log.step_s

    def line(name: str, values: Floats, start_s: float, step_s: float, color: str) -> Line:
        kept = keep_peaks(values, _BUCKETS)
        return Line(name, _times(log, start_s + kept * step_s), values[kept], color, width=1.2)

    lines = [line("Output", output, first_s, log.step_s, "primary")]
    if log.basepoint_mw is not None:
        lines.append(line("Basepoint", log.basepoint_mw[first:stop], first_s, log.step_s, "ink"))
    panels, caption = [Panel(Axis("MW"), lines)], ""
    if signal := log.signal:
        offset_s, caption = _offset_s(log, signal)
        edges = np.ceil((np.array([first_s, stop_s]) - offset_s) / signal.step_s)
        low, high = edges.clip(0, len(signal.values)).astype(np.int64)
        is_frequency = signal.quantity == "frequency"
        values = signal.values[low:high] + (NOMINAL_HZ if is_frequency else 0)
        if np.isnan(values).all():
            caption = "The signal has no samples in this time. Check the dates and the time zone."
        else:
            drawn = line(
                _noun(signal), values, offset_s + low * signal.step_s, signal.step_s, "muted"
            )
            panels.insert(0, Panel(Axis("Hz" if is_frequency else "Signal"), [drawn]))
    dated = _is_dated(log.start)
    axis = Axis("Local time" if dated else "Time from the start (h)", dates=dated)
    return Chart(title, axis, panels, caption=caption)


def _noun(signal: Signal) -> str:
    return "Frequency" if signal.quantity == "frequency" else "Signal"


def _is_dated(start: pd.Timestamp | None) -> bool:
    return start is not None and start.year > 1970


def _offset_s(log: MeterLog, signal: Signal) -> tuple[float, str]:
    """Return how long after the output the signal starts, and a caption if that is not known."""
    if _is_dated(log.start) != _is_dated(signal.start):
        return 0.0, "Only one of the two has dates, so they are drawn from the same start."
    zone = (log.start and log.start.tz) or MARKET_TIMEZONE
    starts = [start or pd.Timestamp(0) for start in (log.start, signal.start)]
    ours, theirs = (s if s.tz else s.tz_localize(zone, True, "shift_forward") for s in starts)
    return (theirs - ours).total_seconds(), ""


def _times(log: MeterLog, seconds: Floats) -> Values:
    if log.start is None or not _is_dated(log.start):
        return seconds / HOUR_S
    times = pd.DatetimeIndex(log.start + pd.to_timedelta(seconds, unit="s"))
    return times.tz_localize(None).to_numpy()
