"""The Signal page's figures (the paper's Figure 3)."""

import numpy as np
import pandas as pd

from dashboard.figures.spec import Axis, Bars, Chart, Line, Panel, Rule, Table, Values
from hescore.availability import Profile
from hescore.prices import Prices
from hescore.signal import Signal
from hescore.support.arrays import Floats
from hescore.support.thinning import keep_peaks
from hescore.windows import HOUR_S, Windows

_BUCKETS = 1000


def trace_chart(
    signal: Signal, first: int, stop: int, zoom_keys: tuple[str, str] | None = None
) -> Chart:
    """A stretch of the signal, thinned so that every peak and gap shows."""
    kept = first + keep_peaks(signal.values[first:stop], _BUCKETS)
    seconds = np.concatenate([[first, stop - 1], kept]) * signal.step_s
    if signal.start is None:
        x, label = seconds / HOUR_S, "Time from the start (h)"
    else:
        times = pd.DatetimeIndex(signal.start + pd.to_timedelta(seconds, unit="s"))
        x, label = times.tz_localize(None).to_numpy(), "Local time"
    thinned = len(kept) < stop - first
    shown = f"{stop - first:,} samples, thinned so that every peak shows." if thinned else ""
    return Chart(
        "The signal",
        Axis(label, (x[0], x[1]), dates=signal.start is not None),
        [
            Panel(
                Axis("Signal r (export is positive)", (-1.08, 1.08)),
                [
                    Line(
                        "Signal r",
                        x[2:],
                        signal.values[kept],
                        "primary",
                        width=0.6 if thinned else 1.5,
                    )
                ],
            )
        ],
        caption=shown or "Every sample is shown.",
        tip="Drag to zoom in.",
        zoom_keys=zoom_keys,
    )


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
