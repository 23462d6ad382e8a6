"""The charts (the paper's Figure 3) and tables that describe a signal."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from hescore.figures.blocks import Table
from hescore.figures.charts import Axis, Bars, Chart, Line, Panel, Rule, Values
from hescore.markets.words import SYMBOLS, Words
from hescore.model.frequency import NOMINAL_HZ
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S, LONGEST_HELD_GAP_S, SignalStatistics, Windows
from hescore.reports.quantities import percent, signed
from hescore.support.arrays import Floats, Ints
from hescore.support.downsampling import bucket_means, keep_peaks

_BUCKETS = 1000
_CROWDED = 20_000
_BINS = 41

FREQUENCY = "Frequency (Hz)"
_MOST_OF_THE_TIME = 0.95


def _signal_label(words: Words) -> str:
    return f"{words.named('Signal', 'r')} (+ is export)"


def trace_chart(
    signal: Signal,
    first: int,
    stop: int,
    zoom_keys: tuple[str, str] | None = None,
    words: Words = SYMBOLS,
) -> Chart:
    """Draw a stretch of the signal, thinned so that every peak and gap shows."""
    values, dated = signal.values[first:stop], signal.start is not None
    kept = keep_peaks(values, _BUCKETS)
    title, name, centre = "The signal", words.named("Signal", "r"), 0.0
    axis = Axis(_signal_label(words), (-1.08, 1.08))
    if signal.quantity == "frequency":
        title, name, axis, centre = "The grid's frequency", "Frequency", Axis(FREQUENCY), NOMINAL_HZ
    marks = [Line(name, _times(signal, first + kept), centre + values[kept], "primary", width=1.5)]
    caption = "Every sample is shown."
    if len(values) > _CROWDED:  # the peaks merge into a block, so a mean shows how it leans
        middles, means = bucket_means(values, _BUCKETS // 5)
        x = _times(signal, first + middles)
        mean = Line("Local mean", x, centre + means, "primary", width=1.5)
        marks = [replace(marks[0], color="faint", width=1), mean]
    if len(kept) < len(values):
        caption = f"{len(values):,} samples, thinned so that every peak shows."
    ends = _times(signal, np.array([first, stop - 1]))
    return Chart(
        title,
        Axis("Local time" if dated else "Time from the start (h)", (ends[0], ends[1]), dates=dated),
        [Panel(axis, marks)],
        finding=_stretch_sentence(signal, values),
        caption=caption,
        tip="Drag to zoom in.",
        subject=signal.quantity,
        zoom_keys=zoom_keys,
    )


def _stretch_sentence(signal: Signal, values: Floats) -> str:
    """Give the range and the mean of a stretch of the signal's samples."""
    minutes, present = len(values) * signal.step_s / 60, ~np.isnan(values)
    size, unit = (1440, "days") if minutes > 2880 else (60, "h") if minutes >= 60 else (1, "min")
    lead = f"In the {round(minutes / size, 1):,g} {unit} shown"
    if not present.any():
        return f"{lead}, there is no sample."
    low, high, mean = np.fmin.reduce(values), np.fmax.reduce(values), values.mean(where=present)
    if signal.quantity == "frequency":
        low, high, mean = (f"{NOMINAL_HZ + hz:.3f}" for hz in (low, high, mean))
        return f"{lead}, the frequency runs from {low} to {high} Hz, with a mean of {mean} Hz."
    span = f"{signed(low, '.2f')} to {signed(high, '.2f')}"
    return f"{lead}, the signal runs from {span}, with a mean of {signed(mean, '.3f')}."


def _times(signal: Signal, samples: Ints) -> Values:
    seconds = samples * signal.step_s
    if signal.start is None:
        return seconds / HOUR_S
    times = pd.DatetimeIndex(signal.start + pd.to_timedelta(seconds, unit="s"))
    return times.tz_localize(None).to_numpy()


def spread_chart(signal: Signal, words: Words) -> Chart:
    """Draw the share of the time that the signal spends at each level."""
    title, label = "Spread of the signal", _signal_label(words)
    centre, width, reach = 0.0, 0.05, _BINS // 2
    caption = "The bars at ±1 are the time for which the whole bid is asked."
    if signal.quantity == "frequency":
        title, label, centre = "Spread of the frequency", FREQUENCY, NOMINAL_HZ
        low, high = np.fmin.reduce(signal.values), np.fmax.reduce(signal.values)
        # An odd number of mHz, so that samples in whole mHz never lie on an edge.
        width = (2 * int(1000 * max(-low, high) / _BINS) + 1) / 1000
        reach = int(np.ceil(max(-low, high) / width))
        caption = f"It ranges from {centre + low:.3f} to {centre + high:.3f} Hz."
    end = (reach + 0.5) * width
    counts, _ = np.histogram(signal.values, 2 * reach + 1, (-end, end))
    x, shares = centre + width * np.arange(-reach, reach + 1), 100 * counts / counts.sum()
    bars = Bars("Samples", x, shares, "primary", width=0.92 * width)
    panel = Panel(Axis("Share of the time (%)"), [bars])
    finding = (
        f"The signal asks for all or nearly all of the bid {percent(shares[-1] / 100)} of the time "
        f"upwards, and {percent(shares[0] / 100)} of the time downwards."
    )
    if signal.quantity == "frequency":
        within = np.bincount(np.abs(np.arange(-reach, reach + 1)), shares / 100).cumsum()
        bar = int(np.argmax(within >= _MOST_OF_THE_TIME))
        finding = (
            f"The frequency is within {1000 * (bar + 0.5) * width:g} mHz of {centre:g} Hz for "
            f"{percent(within[bar])} of the time."
        )
    axis = Axis(label, (centre - end, centre + end))
    return Chart(title, axis, [panel], subject=signal.quantity, finding=finding, caption=caption)


def energy_sentence(statistics: SignalStatistics, noun: str) -> str:
    """Say how much energy the average period asks for, and in which direction."""
    energy_mwh = statistics.energy.mean()
    direction = "import" if energy_mwh < 0 else "export"
    return f"The average {noun} asks for a net {direction} of {abs(energy_mwh):.3f} MWh per MW bid."


def statistics_charts(statistics: SignalStatistics, noun: str, words: Words) -> dict[str, Chart]:
    """Draw the net energy, the drift and the mileage. ``noun`` is what a period is called."""
    energy, drift, mileage = statistics.energy, statistics.drift, statistics.mileage
    return {
        "net-energy": replace(
            _histogram(words.named("Net energy", "W"), "MWh per MW", energy, noun),
            finding=f"{energy_sentence(statistics, noun)} Single {noun}s range from "
            f"{signed(energy.min(), '.2f')} to {signed(energy.max(), '.2f')}.",
            caption=f"The energy that each {noun} asks for in all. Export is positive.",
        ),
        "worst-drift": replace(
            _histogram(words.named("Worst drift", "W∞"), "MWh per MW", drift, noun),
            finding=f"Within one {noun}, the energy asked for drifts by up to {drift.max():.2f} "
            f"MWh per MW bid, and by {drift.mean():.3g} on average.",
            caption=f"The largest running total within each {noun}, which a battery alone must "
            "hold.",
        ),
        "mileage": replace(
            _histogram(words.named("Mileage", "M"), f"per {noun}", mileage, noun),
            finding=f"In the average {noun}, the signal's moves add up to {mileage.mean():.1f} "
            f"times the bid, and in the busiest to {mileage.max():.1f} times.",
            caption=f"The sum of the signal's moves, up and down, in each {noun}.",
        ),
    }


def _histogram(title: str, unit: str, values: Floats, noun: str) -> Chart:
    """Draw how a statistic is distributed over the periods."""
    spread = np.ptp(values) > 1e-9
    bins = int(np.clip(np.sqrt(len(values)), 5, 40))
    counts, edges = np.histogram(
        values, bins, None if spread else (values[0] - 0.5, values[0] + 0.5)
    )
    width = edges[1] - edges[0]
    x, shares = edges[:-1] + width / 2, 100 * counts / len(values)
    bars = Bars(f"{noun.capitalize()}s", x, shares, "primary", width=0.92 * width)
    mean = float(values.mean())
    return Chart(
        title,
        Axis(f"{title} ({unit})"),
        [Panel(Axis(f"Share of {noun}s (%)"), [bars])],
        rules=[Rule(f"mean {signed(mean)}", mean, "quantile", "dash")],
    )


def dropped_table(windows: Windows) -> Table:
    """List the periods that are left out, each with the reason."""
    reasons, dropped = Counter(windows.dropped_reasons), len(windows.dropped_slots)
    causes = "; ".join(f"{reason}: {count:,}" for reason, count in reasons.most_common())
    finding = (
        f"{dropped:,} of {dropped + len(windows):,} {windows.noun}s "
        f"{'is' if dropped == 1 else 'are'} left out ({causes})."
    )
    return Table(
        f"Dropped {windows.noun}s",
        windows.dropped_frame().set_axis(["Start", "Reason"], axis="columns"),
        finding=finding,
        caption=f"A gap of up to {LONGEST_HELD_GAP_S:g} s holds the last value. Any {windows.noun} "
        "that has a longer gap, is partial or asks for nothing is left out.",
    )


def statistics_table(statistics: SignalStatistics) -> Table:
    """Tabulate the least, the mean and the most of each hourly statistic."""
    names = ["Net energy W", "Worst drift W∞", "Mileage M", "Mean |r|"]
    frame = least_mean_most(statistics.to_frame().set_axis(names, axis="columns"))
    return Table(
        f"The signal in {len(statistics.energy):,} hours",
        frame,
        formats=dict.fromkeys(frame.columns[1:], ".3f"),
        finding=f"The mean request is {percent(statistics.mean_abs.mean())} of the bid.",
        caption="W and W∞ are in MWh per MW of bid.",
    )


def least_mean_most(columns: pd.DataFrame, unit: str = "") -> pd.DataFrame:
    """Return a row for each column, with the column's name and its least, mean and most."""
    headings = [f"{word} {unit}".strip() for word in ("Least", "Mean", "Most")]
    spread = columns.agg(["min", "mean", "max"]).T
    return spread.set_axis(headings, axis="columns").reset_index(names="")
