"""The Signal page's figures (the paper's Figure 3)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dashboard.figures.spec import Axis, Bars, Chart, Line, Panel, Rule, Table, Values
from hescore.model.availability import Profile
from hescore.model.prices import Prices
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S, Windows
from hescore.support.arrays import Floats, Ints
from hescore.support.thinning import bucket_means, keep_peaks

_BUCKETS = 1000
_CROWDED = 20_000


def trace_chart(
    signal: Signal, first: int, stop: int, zoom_keys: tuple[str, str] | None = None
) -> Chart:
    """A stretch of the signal, thinned so that every peak and gap shows."""
    values, dated = signal.values[first:stop], signal.start is not None
    kept = keep_peaks(values, _BUCKETS)
    marks = [Line("Signal r", _times(signal, first + kept), values[kept], "primary", width=1.5)]
    caption = "Every sample is shown."
    if len(values) > _CROWDED:  # the peaks merge into a block, so a mean shows how it leans
        middles, means = bucket_means(values, _BUCKETS // 5)
        mean = Line("Local mean", _times(signal, first + middles), means, "primary", width=1.5)
        marks = [replace(marks[0], color="faint", width=1), mean]
    if len(kept) < len(values):
        caption = f"{len(values):,} samples, thinned so that every peak shows."
    ends = _times(signal, np.array([first, stop - 1]))
    return Chart(
        "The signal",
        Axis("Local time" if dated else "Time from the start (h)", (ends[0], ends[1]), dates=dated),
        [Panel(Axis("Signal r (+ is export)", (-1.08, 1.08)), marks)],
        caption=caption,
        tip="Drag to zoom in.",
        zoom_keys=zoom_keys,
    )


def _times(signal: Signal, samples: Ints) -> Values:
    seconds = samples * signal.step_s
    if signal.start is None:
        return seconds / HOUR_S
    times = pd.DatetimeIndex(signal.start + pd.to_timedelta(seconds, unit="s"))
    return times.tz_localize(None).to_numpy()


def histogram(title: str, label: str, values: Floats, caption: str) -> Chart:
    """The distribution of one hourly statistic."""
    spread = np.ptp(values) > 1e-9
    bins = int(np.clip(np.sqrt(len(values)), 5, 40))
    counts, edges = np.histogram(
        values, bins, None if spread else (values[0] - 0.5, values[0] + 0.5)
    )
    width = edges[1] - edges[0]
    bars = Bars(
        "Hours", edges[:-1] + width / 2, 100 * counts / len(values), "primary", width=0.92 * width
    )
    mean = float(values.mean())
    return Chart(
        title,
        Axis(label),
        [Panel(Axis("Share of hours (%)"), [bars])],
        rules=[Rule(f"mean {mean:.3g}".replace("-", "−"), mean, "quantile", "dash")],
        caption=caption,
    )


def profile_chart(profile: Profile) -> Chart:
    """An availability profile, hour by hour."""
    kept = keep_peaks(profile.values, _BUCKETS)
    x: Values = kept
    if profile.start is not None:
        x = (
            pd.DatetimeIndex(profile.start + pd.to_timedelta(kept, unit="h"))
            .tz_localize(None)
            .to_numpy()
        )
    line = Line(
        "Availability", x, profile.values[kept], "primary", width=1.2, markers=len(kept) < 50
    )
    axis = Axis("Hour") if profile.start is None else Axis("Time", dates=True)
    return Chart("Availability", axis, [Panel(Axis("Share of the rating", (-0.03, 1.03)), [line])])


def price_chart(prices: Prices) -> Chart:
    """Both prices over time, thinned so that every peak shows."""
    times, lines = prices.start_s.astype("datetime64[s]"), []
    for name, values, color in (
        ("Capability", prices.capability, "primary"),
        ("Performance", prices.performance, "quantile"),
    ):
        kept = keep_peaks(values, _BUCKETS)
        lines.append(Line(name, times[kept], values[kept], color, width=1))
    return Chart("Prices", Axis("Time (UTC)", dates=True), [Panel(Axis("Price ($/MW·h)"), lines)])


def dropped_table(windows: Windows) -> Table:
    """The windows that are not scored, and why."""
    return Table(
        "Dropped hours",
        windows.dropped_frame().set_axis(["Start", "Reason"], axis="columns"),
        caption="A gap of up to 10 s holds the last value. An hour with a longer gap, a partial "
        "hour and one that is all zero cannot be scored.",
    )
