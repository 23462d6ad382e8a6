"""The Operation page's figures and table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dashboard.figures.bid import TIME_OF_DAY
from dashboard.figures.spec import Axis, Band, Chart, Line, Mark, Panel, Table
from dashboard.figures.windows import soc_panel
from hescore.model.windows import HOUR_S, Windows
from hescore.studies.operation import Run
from hescore.studies.schedules import Schedule
from hescore.support.arrays import Floats, Ints
from hescore.wording.bids import NO_CEILING, percent

_BUCKETS = 400
_COMPLIANCE = "Compliance (%)"


def name(run: Run) -> str:
    """What a run is called in every figure."""
    operation = run.simulation.operation
    return f"{operation.controller.capitalize()}, {operation.soc}"


def _color(run: Run) -> str:
    operation = run.simulation.operation
    if not operation.carry:
        return "muted"
    return "quantile" if operation.controller == "priority" else "primary"


def _days(windows: Windows, days: Floats | Ints) -> NDArray[Any]:
    """Days after the first window's midnight, as dates if the signal has them."""
    if windows.origin is None:
        return days + 1.0
    midnight = windows.starts[0].tz_localize(None).normalize()
    return np.asarray(midnight + pd.to_timedelta(days, unit="D"))


def _day_axis(windows: Windows, label: str = "Day") -> Axis:
    return Axis(label, dates=windows.origin is not None)


def soc_chart(runs: Sequence[Run], bid: str) -> Chart:
    """The SoC over the whole period, one panel a controller."""
    windows = runs[0].simulation.windows
    firsts = np.arange(0, len(windows), -(-len(windows) // _BUCKETS))
    minutes = np.asarray(windows.starts.minute)
    x = _days(windows, (windows.days + (windows.hours_of_day + minutes / 60) / 24)[firsts])
    sizes = np.diff(firsts, append=len(windows))
    panels = []
    for run in runs:
        book, color = run.ledger, _color(run)
        low, high = (
            np.minimum.reduceat(book.soc_lowest, firsts),
            np.maximum.reduceat(book.soc_highest, firsts),
        )
        marks: list[Mark] = [
            Line(name(run), x, np.add.reduceat(book.soc_start, firsts) / sizes, color, width=1.3),
            Band(name(run), x, low, high, color, 0.22),
        ]
        label = f"SoC, {run.simulation.operation.controller}"
        panels.append(soc_panel(run.simulation.plant, marks, [x[0], x[-1]], label))
    hours = sizes[0] * windows.window_s / HOUR_S
    line = "at the start of each window" if sizes[0] == 1 else f"averaged over {hours:g} hours"
    return Chart(
        f"State of charge without a break, at {bid}",
        _day_axis(windows),
        panels,
        caption=f"The line is the SoC {line}, and the band reaches its lowest and highest.",
    )


def _compliance_panel(marks: list[Mark], span: list[Any], gamma: float) -> Panel:
    target = Line("Target γ", span, [100 * gamma] * 2, "ink", dash="dash", width=1.2)
    return Panel(Axis(_COMPLIANCE), [*marks, target])


def weekly_chart(runs: Sequence[Run], gamma: float) -> Chart:
    """Compliance in each week."""
    windows = runs[0].simulation.windows
    weeks = windows.days // 7
    starts = np.unique(weeks) * 7
    x = _days(windows, (starts + np.minimum(starts + 7, windows.days[-1] + 1)) / 2)
    marks: list[Mark] = [
        Line(
            name(run),
            x,
            100 * run.compliance_by(weeks).to_numpy(),
            _color(run),
            markers=len(x) < 30,
        )
        for run in runs
    ]
    span = list(_days(windows, np.array([0, windows.days[-1] + 1])))
    return Chart(
        "Compliance by week",
        _day_axis(windows, "Middle of the week" if windows.origin else "Middle of the week (day)"),
        [_compliance_panel(marks, span, gamma)],
        caption="Weeks count from the signal's first day, so the last may be short.",
    )


def daily_chart(runs: Sequence[Run], gamma: float) -> Chart:
    """Compliance in each hour of the day."""
    marks: list[Mark] = []
    for run in runs:
        shares = run.compliance_by(run.simulation.windows.hours_of_day)
        marks.append(
            Line(
                name(run),
                shares.index.to_numpy() + 0.5,
                100 * shares.to_numpy(),
                _color(run),
                markers=True,
            )
        )
    return Chart(
        "Compliance by hour of day",
        TIME_OF_DAY,
        [_compliance_panel(marks, [0, 24], gamma)],
        caption="The chance constraint holds over all windows together, not in each hour.",
    )


def walk_forward_chart(windows: Windows, walk: Schedule, gamma: float, setting: str) -> Chart:
    """Each day's bid from the past, and the compliance achieved so far."""
    x, few = _days(windows, walk.periods), len(walk.periods) < 30
    entered = np.cumsum(walk.entered)
    so_far = 100 * np.cumsum(walk.passed) / np.where(entered > 0, entered, np.nan)
    achieved = Line("Compliance so far", x, so_far, "primary", markers=few)
    return Chart(
        f"Walk-forward test: {percent(walk.compliance)} achieved, against {percent(gamma)}",
        _day_axis(windows),
        [
            Panel(
                Axis("Bid (MW)"), [Line("Bid from the past", x, walk.bids_mw, "bid", markers=few)]
            ),
            _compliance_panel([achieved], [x[0], x[-1]], gamma),
        ],
        caption=f"Each day's bid uses only the days before it. {int(entered[-1]):,} windows were "
        f"entered, with {setting}.",
    )


def controllers_table(
    runs: Sequence[Run],
    bids_mw: Sequence[float],
    bounds: Sequence[float | None],
    bid: str,
    power_format: str,
) -> Table:
    """The ways of operating side by side, with the offline bound."""
    formats = {
        "Own best bid C* (MW)": power_format,
        "Compliance": ".1%",
        "Mean score": ".4f",
        "Offline bound": ".4f",
        "Battery throughput (MWh/day)": power_format,
        "Generator (MWh/day)": power_format,
        "Load (MWh/day)": power_format,
    }
    rows = [
        (
            name(run), best_mw, run.compliance, run.ledger.score.mean(), bound,
            *map(run.per_day, (run.ledger.throughput_mwh, run.ledger.gen_mwh, run.ledger.load_mwh)),
        )
        for run, best_mw, bound in zip(runs, bids_mw, bounds, strict=True)
    ]  # fmt: skip
    bound = "No dispatch with foresight of each window, from the same SoC, beats the bound."
    if None in bounds:
        bound = NO_CEILING
    elif runs[0].simulation.plant.has_ramps:
        bound += " It ignores the ramp limits, so it is a looser one."
    return Table(
        "The controllers side by side",
        pd.DataFrame(rows, columns=["Controller, SoC", *formats]),
        formats=formats,
        caption=f"All columns after the first bid are at {bid}. {bound}",
    )
