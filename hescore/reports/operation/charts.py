"""The charts of running without a break."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hescore.bidding.bid_schedules import Schedule
from hescore.dispatch.controller_comparison import ControllerRun
from hescore.dispatch.scored_dispatch import working_ranges
from hescore.figures import style
from hescore.figures.charts import Axis, Band, Chart, Level, Line, Mark, Panel, Values
from hescore.markets.words import Words
from hescore.model.plant import SOC_TOLERANCE
from hescore.model.windows import HOUR_S, Windows
from hescore.reports.bid.charts import TIME_OF_DAY
from hescore.reports.bid.sentences import walk_sentence
from hescore.reports.dispatch.charts import soc_panel
from hescore.reports.dispatch.sentences import offered_in
from hescore.reports.operation.buffer_chart import buffer_panel, buffer_words
from hescore.reports.operation.sentences import (
    mode_label,
    operated_sentence,
    unbroken_at,
    walk_conditions,
    with_mode,
)
from hescore.reports.quantities import capitalized, percent
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats, Ints
from hescore.support.name_matching import joined

_BUCKETS = 400
_MOST_MARKERS = 30
_MOST_DAYS = 56  # beyond which compliance is shown by week
_FEWEST_POINTS = 3
_CROWDED = 3  # panels, whose longer titles would run into each other on a phone


def _look(run: ControllerRun) -> style.Look:
    if not run.simulation.operation.carry:
        return style.Look("muted", "dot", "diamond")
    if run.mode.recharge:
        return style.Look("good", "solid", "triangle")
    if run.mode.controller == "priority":
        return style.Look("quantile", "dashdot", "square")
    if run.mode.controller == "balancing":
        return style.Look("primary", "solid", "circle")
    return style.Look("pin1", "dash", "cross")


def _days(windows: Windows, days: Floats | Ints) -> NDArray[Any]:
    """Return days after the first period's midnight, as dates if the signal has dates."""
    if windows.origin is None:
        return days + 1.0
    midnight = windows.starts[0].tz_localize(None).normalize()
    return np.asarray(midnight + pd.to_timedelta(days, unit="D"))


def _day_axis(windows: Windows, label: str = "Day") -> Axis:
    return Axis(label, dates=windows.origin is not None)


def soc_chart(runs: Sequence[ControllerRun]) -> Chart:
    """Draw the state of charge over the whole signal, with a panel for each operating mode.

    A load's buffer gets one more panel.
    """
    simulation, offer = runs[0].simulation, runs[0].ledger.offer
    windows = simulation.windows
    firsts = np.arange(0, len(windows), -(-len(windows) // _BUCKETS))
    minutes = np.asarray(windows.starts.minute)
    x = _days(windows, (windows.days + (windows.hours_of_day + minutes / 60) / 24)[firsts])
    sizes = np.diff(firsts, append=len(windows))
    least, most = working_ranges(simulation, offer)
    allowed: list[Mark] = []
    if least.max() > simulation.plant.soc_min:
        ends = np.maximum.reduceat(least, firsts), np.minimum.reduceat(most, firsts)
        allowed = [Line("Working range", x, end, "ink", dash="dash", width=1) for end in ends]
    panels = []
    for run in runs if simulation.plant.usable_battery_mw else ():
        ledger, color, name = run.ledger, _look(run).color, mode_label(run.mode)
        low = np.minimum.reduceat(ledger.soc_lowest, firsts)
        high = np.maximum.reduceat(ledger.soc_highest, firsts)
        marks: list[Mark] = [
            Line(name, x, np.add.reduceat(ledger.soc_start, firsts) / sizes, color, width=1.3),
            Band(name, x, low, high, color, 0.22),
            *allowed,
        ]
        mode = "recharging" if run.mode.recharge else run.mode.controller
        label = f"SoC, {mode}" if len(runs) < _CROWDED else "SoC"
        panels.append(soc_panel(simulation.plant, marks, [x[0], x[-1]], label))
    hours = sizes[0] * windows.window_s / HOUR_S
    line = f"at the start of each {windows.noun}" if sizes[0] == 1 else f"averaged over {hours:g} h"
    order = "; ".join(mode_label(run.mode).lower() for run in runs)
    order = f" The panels, from the top: {order}." if len(runs) >= _CROWDED else ""
    stores, finding, captions = [], "", []
    if panels:
        stores.append("state of charge")
        finding = _soc_sentence(runs, (least, most) if allowed else None)
        captions.append(
            f"The line is the state of charge (SoC, from 0 to 1) {line}. The band spans its lowest "
            f"and highest.{order}"
        )
    if simulation.plant.load_buffer_mwh:
        panels.append(buffer_panel(runs, list(map(_look, runs)), x, firsts))
        stores.append("the load's buffer")
        captions.append(f"The buffer is how far the load is ahead of its demand, {line}.")
        if finding:
            captions.append(capitalized(f"{buffer_words(runs)}."))
        finding = finding or capitalized(f"{unbroken_at(runs[0])}, {buffer_words(runs)}.")
    return Chart(
        capitalized(f"{joined(stores)} without a break, at {offered_in(offer)}"),
        _day_axis(windows),
        panels,
        finding=finding,
        caption=" ".join(captions),
    )


def _soc_sentence(runs: Sequence[ControllerRun], working: tuple[Floats, Floats] | None) -> str:
    """Count the periods in which each run reaches a limit, or leaves its ``working`` range."""
    windows, ledgers = runs[0].simulation.windows, [run.ledger for run in runs]
    event, happens = "reaches a limit", [ledger.soc_binds > 0 for ledger in ledgers]
    if working:
        least, most = working[0] - SOC_TOLERANCE, working[1] + SOC_TOLERANCE
        event = "leaves its working range"
        happens = [(each.soc_lowest < least) | (each.soc_highest > most) for each in ledgers]
    lead = f"{unbroken_at(runs[0])}, the state of charge"
    if not np.any(happens):
        low = min(ledger.soc_lowest.min() for ledger in ledgers)
        high = max(ledger.soc_highest.max() for ledger in ledgers)
        return f"{lead} stays between {low:.2f} and {high:.2f}, and never {event}."
    counts = [f"{periods.sum():,}" for periods in happens]
    counts[0] += f" of {len(windows):,} {windows.noun}s"
    each = [f"in {count}{with_mode(run)}" for count, run in zip(counts, runs, strict=True)]
    return f"{lead} {event} {joined(each)}."


def compliance_panel(lines: Sequence[Line], gamma: float, words: Words) -> Panel:
    shares = np.concatenate([[100 * gamma], *(line.y for line in lines)])
    lowest = min(float(np.nanmin(shares)), 95.0)
    margin = (100 - lowest) / 15
    axis = Axis("Compliance (%)", (lowest - margin, 100 + margin))
    return Panel(
        axis, [*lines, Level(words.either("Target γ", words.required_share), 100 * gamma, "ink")]
    )


def _compliance_line(run: ControllerRun, x: Values, groups: Ints) -> Line:
    (color, dash, symbol), shares = _look(run), 100 * run.compliance_by(groups).to_numpy()
    few = len(shares) < _MOST_MARKERS
    return Line(mode_label(run.mode), x, shares, color, dash=dash, symbol=symbol, markers=few)


def _range_sentence(own: ControllerRun, groups: Ints, unit: str) -> str:
    """Give the least and the most compliance of the groups, each of which is one ``unit``."""
    shares, lead = own.compliance_by(groups), f"{unbroken_at(own)}{with_mode(own)}"
    if shares.isna().all():
        return f"{lead}, no {unit} is scored."
    low, high = percent(shares.min()), percent(shares.max())
    if low == high:
        return f"{lead}, compliance is {low} for every {unit}."
    return f"{lead}, compliance runs from {low} for the worst {unit} to {high} for the best."


def compliance_chart(
    runs: Sequence[ControllerRun], own: ControllerRun, gamma: float
) -> Chart | None:
    """Draw the compliance of each day or week, unless there are too few to say anything."""
    windows, words = own.simulation.windows, own.simulation.market.words
    span = int(windows.days[-1]) + 1
    unit, length = ("week", 7) if span > _MOST_DAYS else ("day", 1)
    groups = windows.days // length
    starts = np.unique(groups) * length
    if len(starts) < _FEWEST_POINTS:
        return None
    x = _days(windows, (starts + np.minimum(starts + length, span) - 1) / 2)
    label = "Day"
    required = words.either("γ", "The required share")
    caption = f"{required} applies to the whole signal, and not to each {unit}."
    if unit == "week":
        label = "Day in the middle of the week"
        caption = f"Weeks count from the signal's first day, so the last may be short. {caption}"
    return Chart(
        f"Compliance by {unit}",
        _day_axis(windows, label),
        [compliance_panel([_compliance_line(run, x, groups) for run in runs], gamma, words)],
        finding=_range_sentence(own, groups, unit),
        caption=caption,
    )


def daily_chart(runs: Sequence[ControllerRun], own: ControllerRun, gamma: float) -> Chart | None:
    """Draw the compliance by time of day, unless there are too few days to say anything."""
    windows, words = own.simulation.windows, own.simulation.market.words
    if len(np.unique(windows.days)) < _FEWEST_POINTS:
        return None
    hours = windows.hours_of_day
    x = np.unique(hours) + max(windows.window_s / HOUR_S, 1) / 2
    return Chart(
        "Compliance by time of day",
        TIME_OF_DAY,
        [compliance_panel([_compliance_line(run, x, hours) for run in runs], gamma, words)],
        finding=_range_sentence(own, hours, "time of day"),
        caption=f"{words.either('γ', 'The required share')} applies to all {windows.noun}s "
        "together, and not to each time of day.",
    )


def walk_forward_chart(simulation: Simulation, walk: Schedule, gamma: float) -> Chart:
    """Draw each day's bid from the past, and the compliance achieved up to that day."""
    windows, words = simulation.windows, simulation.market.words
    x, few = _days(windows, walk.periods), len(walk.periods) < _MOST_MARKERS
    entered = np.cumsum(walk.entered)
    so_far = 100 * np.cumsum(walk.passed) / np.where(entered > 0, entered, np.nan)
    bids = Line("Bid from the past", x, walk.bids_mw, "bid", markers=few, symbol="square")
    return Chart(
        f"Walk-forward test: {percent(walk.compliance)} achieved, against {percent(gamma)}",
        _day_axis(windows),
        [
            Panel(Axis("Bid (MW)", (0, 1.15 * walk.bids_mw.max() or 1)), [bids]),
            compliance_panel(
                [Line("Compliance so far", x, so_far, "primary", markers=few)], gamma, words
            ),
        ],
        finding=f"{walk_sentence(walk, windows)} {operated_sentence(simulation)}".strip(),
        caption=" ".join(walk_conditions(simulation, gamma)),
    )
