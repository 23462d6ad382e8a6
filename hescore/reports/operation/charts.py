"""The Operation page's figures and table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hescore.bidding.bid_schedules import Schedule
from hescore.bidding.optimal import Bid
from hescore.dispatch.controller_comparison import ControllerRun, operating_mode
from hescore.dispatch.scored_dispatch import working_ranges
from hescore.figures import style
from hescore.figures.blocks import Table
from hescore.figures.charts import Axis, Band, Chart, Level, Line, Mark, Panel, Values
from hescore.model.windows import HOUR_S, Windows
from hescore.reports.bid.charts import TIME_OF_DAY, power_format
from hescore.reports.dispatch.charts import soc_panel
from hescore.reports.dispatch.sentences import NO_CEILING, bids_words, way_words
from hescore.reports.quantities import percent
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats, Ints

_BUCKETS = 400
_MOST_MARKERS = 30
_MOST_DAYS = 56  # beyond which compliance is shown by week
_FEWEST_POINTS = 3


def _look(run: ControllerRun) -> style.Look:
    controller, _, recharges = operating_mode(run.simulation)
    if not run.simulation.operation.carry:
        return style.Look("muted", "dot", "diamond")
    if recharges:
        return style.Look("good", "solid", "triangle")
    if controller == "priority":
        return style.Look("quantile", "dashdot", "square")
    return style.Look("primary", "solid", "circle")


def _days(windows: Windows, days: Floats | Ints) -> NDArray[Any]:
    """Days after the first window's midnight, as dates if the signal has them."""
    if windows.origin is None:
        return days + 1.0
    midnight = windows.starts[0].tz_localize(None).normalize()
    return np.asarray(midnight + pd.to_timedelta(days, unit="D"))


def _day_axis(windows: Windows, label: str = "Day") -> Axis:
    return Axis(label, dates=windows.origin is not None)


def soc_chart(runs: Sequence[ControllerRun]) -> Chart:
    """The SoC over the whole signal, one panel for each way of operating."""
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
    for run in runs:
        book, color, name = run.ledger, _look(run).color, way_words(run.simulation)
        low = np.minimum.reduceat(book.soc_lowest, firsts)
        high = np.maximum.reduceat(book.soc_highest, firsts)
        marks: list[Mark] = [
            Line(name, x, np.add.reduceat(book.soc_start, firsts) / sizes, color, width=1.3),
            Band(name, x, low, high, color, 0.22),
            *allowed,
        ]
        way = "recharging" if run.simulation.recharges else run.simulation.operation.controller
        panels.append(soc_panel(simulation.plant, marks, [x[0], x[-1]], f"SoC, {way}"))
    hours = sizes[0] * windows.window_s / HOUR_S
    line = f"at the start of each {windows.noun}" if sizes[0] == 1 else f"averaged over {hours:g} h"
    return Chart(
        f"State of charge without a break, at {bids_words(offer)}",
        _day_axis(windows),
        panels,
        caption=f"The line is the SoC {line}, and the band reaches its lowest and highest.",
    )


def _compliance_panel(lines: Sequence[Line], gamma: float) -> Panel:
    shares = np.concatenate([[100 * gamma], *(line.y for line in lines)])
    lowest = min(float(np.nanmin(shares)), 95.0)
    margin = (100 - lowest) / 15
    axis = Axis("Compliance (%)", (lowest - margin, 100 + margin))
    return Panel(axis, [*lines, Level("Target γ", 100 * gamma, "ink")])


def _compliance_line(run: ControllerRun, x: Values, groups: Ints) -> Line:
    (color, dash, symbol), shares = _look(run), 100 * run.compliance_by(groups).to_numpy()
    few = len(shares) < _MOST_MARKERS
    return Line(way_words(run.simulation), x, shares, color, dash=dash, symbol=symbol, markers=few)


def compliance_chart(runs: Sequence[ControllerRun], gamma: float) -> Chart | None:
    """Compliance in each day or week, unless there are too few to say anything."""
    windows = runs[0].simulation.windows
    span = int(windows.days[-1]) + 1
    unit, length = ("week", 7) if span > _MOST_DAYS else ("day", 1)
    groups = windows.days // length
    starts = np.unique(groups) * length
    if len(starts) < _FEWEST_POINTS:
        return None
    x = _days(windows, (starts + np.minimum(starts + length, span) - 1) / 2)
    weeks = "Weeks count from the signal's first day, so the last may be short. " * (length > 1)
    return Chart(
        f"Compliance by {unit}",
        _day_axis(windows, "Day" + " in the middle of the week" * (length > 1)),
        [_compliance_panel([_compliance_line(run, x, groups) for run in runs], gamma)],
        caption=f"{weeks}γ applies to the whole signal, and not to each {unit}.",
    )


def daily_chart(runs: Sequence[ControllerRun], gamma: float) -> Chart | None:
    """Compliance by time of day, unless there are too few days to say anything."""
    windows = runs[0].simulation.windows
    if len(np.unique(windows.days)) < _FEWEST_POINTS:
        return None
    hours = windows.hours_of_day
    x = np.unique(hours) + max(windows.window_s / HOUR_S, 1) / 2
    return Chart(
        "Compliance by time of day",
        TIME_OF_DAY,
        [_compliance_panel([_compliance_line(run, x, hours) for run in runs], gamma)],
        caption=f"γ applies to all {windows.noun}s together, and not to each time of day.",
    )


def walk_forward_chart(simulation: Simulation, walk: Schedule, gamma: float) -> Chart:
    """Each day's bid from the past, and the compliance achieved so far."""
    windows = simulation.windows
    x, few = _days(windows, walk.periods), len(walk.periods) < _MOST_MARKERS
    entered = np.cumsum(walk.entered)
    so_far = 100 * np.cumsum(walk.passed) / np.where(entered > 0, entered, np.nan)
    bids = Line("Bid from the past", x, walk.bids_mw, "bid", markers=few, symbol="square")
    caption = (
        f"Each day's bid uses only the days before it. {int(entered[-1]):,} {windows.noun}s were "
        f"entered, with {way_words(simulation).lower().replace(',', ' and')}."
    )
    if simulation.score_rule.split:
        caption += " Each bid is the same both ways, and the worse direction counts."
    if simulation.operation.basepoint == "best":
        caption += " The basepoint, though, is fitted to all days."
    return Chart(
        f"Walk-forward test: {percent(walk.compliance)} achieved, against {percent(gamma)}",
        _day_axis(windows),
        [
            Panel(Axis("Bid (MW)", (0, 1.15 * walk.bids_mw.max() or 1)), [bids]),
            _compliance_panel(
                [Line("Compliance so far", x, so_far, "primary", markers=few)], gamma
            ),
        ],
        caption=caption,
    )


def controllers_table(
    runs: Sequence[ControllerRun], bests: Sequence[Bid], bounds: Sequence[float]
) -> Table:
    """The ways of operating side by side, with the offline bounds if there are any."""
    simulation, books = runs[0].simulation, [run.ledger for run in runs]
    plant, rule, power = simulation.plant, simulation.score_rule, power_format(bests[0])
    columns: dict[str, tuple[str, Sequence[float]]] = {}
    if rule.split:
        columns["Own best up (MW)"] = power, [best.up_mw for best in bests]
        columns["Own best down (MW)"] = power, [best.down_mw for best in bests]
    else:
        columns["Own best bid C* (MW)"] = power, [best.bid_mw for best in bests]
    columns["Compliance"] = ".1%", [run.compliance for run in runs]
    if rule.graded:
        columns["Mean score"] = ".4f", [pd.Series(book.score).mean() for book in books]
    if bounds:
        columns["Offline bound"] = ".4f", bounds
    trades = any(run.simulation.recharges for run in runs)
    for heading, field, wanted in (
        ("Battery throughput", "throughput_mwh", plant.usable_battery_mw),
        ("Generator", "gen_mwh", plant.gen_mw),
        ("Load", "load_mwh", plant.load_mw),
        ("Bought", "bought_mwh", trades),
        ("Sold", "sold_mwh", trades),
    ):
        if wanted:
            daily = [run.per_day(getattr(run.ledger, field)) for run in runs]
            columns[f"{heading} (MWh/day)"] = power, daily

    caption = f"From Compliance on, every column is at {bids_words(books[0].offer)}."
    if bounds:
        caption += (
            f" No dispatch with foresight of each {simulation.windows.noun}, from the same SoC, "
            "beats the bound."
        ) + " It ignores the ramp limits, so it is a looser one." * plant.has_ramps
    elif rule.graded:
        caption += f" {NO_CEILING}"
    names = {"Controller, SoC": [way_words(run.simulation) for run in runs]}
    return Table(
        "The controllers side by side",
        pd.DataFrame(names | {heading: values for heading, (_, values) in columns.items()}),
        formats={heading: spec for heading, (spec, _) in columns.items()},
        caption=caption,
    )
