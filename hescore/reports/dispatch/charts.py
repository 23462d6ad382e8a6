"""Figures of one window's dispatch (the paper's Figure 5), and the map of all windows."""

from dataclasses import replace

import numpy as np

from hescore.dispatch.period_selection import soc_margins, window_scores
from hescore.dispatch.scored_dispatch import ScoredDispatch
from hescore.dispatch.trace import Dispatch
from hescore.figures import style
from hescore.figures.charts import Axis, Band, Chart, Heatmap, Line, Mark, Panel, Points, query
from hescore.model.frequency import NOMINAL_HZ
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S, Windows
from hescore.reports.bid.charts import TIME_OF_DAY
from hescore.reports.dispatch.sentences import bids_words
from hescore.reports.quantities import megawatts
from hescore.reports.signal.charts import FREQUENCY
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats
from hescore.support.downsampling import keep_peaks

_BUCKETS = 900  # which keeps an hour of 2 s samples whole
_OFFLINE = "Offline"


def minutes(dispatch: Dispatch) -> Floats:
    """The time of each SoC value; powers have all but the last."""
    return np.arange(len(dispatch.soc), dtype=np.float64) * (dispatch.step_s / 60)


def time_axis(windows: Windows, window: int, bid: Offer | float | None = None) -> Axis:
    """Minutes into one window. It names the bid, since a figure in a paper has no title."""
    label = f"Minutes from {windows.label(window)}"
    if bid is not None:
        label += f", bid {bids_words(bid) if isinstance(bid, Offer) else megawatts(bid)}"
    return Axis(label, (0, 60 * float(windows.hours_each[window])))


def soc_panel(plant: Plant, marks: list[Mark], span: list[object], label: str = style.SOC) -> Panel:
    """SoC traces between their limits."""
    limits = [
        Line("SoC limits", span, [limit] * 2, "muted", dash="dot", width=1.2)
        for limit in (plant.soc_min, plant.soc_max)
    ]
    return Panel(Axis(label, (-0.02, 1.02)), [*marks, *limits])


def _trace(name: str, x: Floats, y: Floats, color: str, width: float = 1.6) -> Line:
    kept = keep_peaks(y, _BUCKETS)
    return Line(name, x[kept], y[kept], color, width=width)


def _offline(x: Floats, y: Floats) -> Line:
    return replace(_trace(_OFFLINE, x, y, "ink", 1.1), dash="dash")


def _held(name: str, after: Floats, values: Floats, color: str) -> Line:
    """Values that change seldom, as steps."""
    changes = np.flatnonzero(np.diff(values, prepend=np.nan))
    return Line(name, after[[*changes, -1]], values[changes], color, width=1.6, steps=True)


def _plant_panel(review: ScoredDispatch, offline: Dispatch | None) -> Panel:
    trace, after = review.dispatch, minutes(review.dispatch)
    kept = np.union1d(*(keep_peaks(mw, _BUCKETS) for mw in (trace.target_mw, trace.output_mw)))
    time, target, output = after[kept], trace.target_mw[kept], trace.output_mw[kept]
    moved = bool(np.any(trace.basepoint_mw))
    marks: list[Mark] = [
        Line("Target" if moved else "Request C·r", time, target, "muted", dash="dot", width=1.2),
        Line("Output", time, output, "primary", width=1.6),
    ]
    if not np.allclose(target, output, rtol=1e-9, atol=1e-12):
        marks.append(Band("Error", time, output, target, "poor", 0.3))
    if moved:
        basepoint_mw = np.broadcast_to(trace.basepoint_mw, trace.target_mw.shape)
        marks.append(replace(_held("Basepoint", after, basepoint_mw, "pin3"), dash="dashdot"))
    if offline is not None:
        marks.append(_offline(after[:-1], offline.output_mw))
    return Panel(Axis("Plant (MW)"), marks)


def _soc_panel(review: ScoredDispatch, offline: Dispatch | None) -> Panel:
    trace, after = review.dispatch, minutes(review.dispatch)
    marks: list[Mark] = [_trace("Battery", after, trace.soc, "battery", 2)]
    if offline is not None:
        marks.append(_offline(after, offline.soc))
    if not review.working_range:
        return soc_panel(trace.plant, marks, [0, after[-1]])
    low, high = review.working_range
    marks.append(Band("Working range", [0, after[-1]], [low] * 2, [high] * 2, "muted", 0.18))
    if review.strays:
        furthest = [int(np.maximum(low - trace.soc, trace.soc - high).argmax())]
        marks.append(
            Points("Furthest out", after[furthest], trace.soc[furthest], "poor", symbol="x")
        )
    least, most = min(low, high, trace.soc.min()), max(low, high, trace.soc.max())
    margin = max(most - least, 0.05) / 6
    return Panel(Axis(style.SOC, (least - margin, most + margin)), marks)


def _assets(trace: Dispatch) -> list[Mark]:
    """The generator and the load, where the plant has them."""
    plant, time = trace.plant, minutes(trace)[:-1]
    gen = _trace("Generator", time, trace.gen_mw, "generator")
    load = _trace("Load (negative)", time, 0.0 - trace.load_mw, "load")
    return [line for line, rating in ((gen, plant.gen_mw), (load, plant.load_mw)) if rating]


def dispatch_chart(review: ScoredDispatch, offline: Dispatch | None) -> Chart:
    """Real time against offline, on a panel for the plant, its assets and the SoC."""
    trace, time = review.dispatch, minutes(review.dispatch)[:-1]
    noun, panels = review.simulation.windows.noun, [_plant_panel(review, offline)]
    assets, battery = (
        _assets(trace),
        list[Mark]([_trace("Battery", time, trace.battery_mw, "battery")]),
    )
    caption = "Export and discharge are positive. SoC is the battery's state of charge."
    if offline is not None:
        battery.append(_offline(time, offline.battery_mw))
        net = "; in the second panel it is generator minus load" if len(assets) == 2 else ""
        caption = (
            f"Solid lines are the real-time controller. The dashed line knows the whole {noun} in "
            f"advance{net}. {caption}"
        )
    if assets:
        label = "Gen., load" if len(assets) == 2 else assets[0].name.split()[0]
        assets += [] if offline is None else [_offline(time, offline.gen_mw - offline.load_mw)]
        panels.append(Panel(Axis(f"{label} (MW)"), assets))
    if trace.plant.usable_battery_mw:
        panels += [Panel(Axis("Battery (MW)"), battery)] * bool(assets)  # alone, it is the plant
        panels.append(_soc_panel(review, offline))
    return _window_chart(review, panels, caption)


def frequency_chart(review: ScoredDispatch) -> Chart:
    """The grid's frequency, the plant's answer, the trades that recharge it, and the SoC."""
    trace, after = review.dispatch, minutes(review.dispatch)
    frequency = _trace("Frequency", after[:-1], NOMINAL_HZ + review.inputs, "ink", 1)
    panels = [Panel(Axis(FREQUENCY), [frequency]), _plant_panel(review, None)]
    caption = "The plant exports more when the frequency is low."
    if review.simulation.recharges:
        trades = _held("Recharge trades", after, review.trades_mw, "quantile")
        energy = Band(
            trades.name, trades.x, np.zeros(len(trades.y)), trades.y, "quantile", 0.3, steps=True
        )
        most_mw = 1.25 * (np.abs(trades.y).max() or review.offer.up_mw[review.window] / 5)
        panels.append(Panel(Axis("Trades (MW)", (-most_mw, most_mw)), [trades, energy]))
        caption += " A trade moves the basepoint: a sale up, and a purchase down."
    if trace.plant.usable_battery_mw:
        panels.append(_soc_panel(review, None))
        caption += " SoC is the battery's state of charge."
    return _window_chart(review, panels, caption)


def _window_chart(review: ScoredDispatch, panels: list[Panel], caption: str) -> Chart:
    if (steps := len(review.dispatch.target_mw)) > 2 * _BUCKETS:
        caption += f" The {steps:,} steps are thinned so that every peak shows."
    axis = time_axis(review.simulation.windows, review.window, review.offer)
    return Chart(f"Dispatch at a bid of {bids_words(review.offer)}", axis, panels, caption=caption)


def window_map(simulation: Simulation, offer: Offer, chosen: int) -> Chart:
    """How each window fares, by day and time of day. A click opens its dispatch."""
    windows, rule, bid = simulation.windows, simulation.score_rule, bids_words(offer)
    values = scores = window_scores(simulation, offer)
    title, name = "Scores", "Score of the worse direction" if rule.split else "Score xₚ"
    if not rule.graded and simulation.plant.usable_battery_mw:
        title, name = "Room in the working range", "Least SoC to spare"
        values = soc_margins(simulation, offer)
    elif not rule.graded:
        title, name = "Use of the offer", "Mean request (MW)"
        values = windows.statistics.mean_abs * offer.bid_mw

    clock_s = windows.hours_of_day * HOUR_S + np.asarray(windows.starts.minute) * 60
    rows, days = clock_s // windows.window_s, windows.days
    grid = np.full((24 * HOUR_S // windows.window_s, days[-1] + 1), np.nan)
    grid[rows, days] = values
    links = np.full(grid.shape, "", dtype=object)
    links[rows, days] = [
        f"window={window}&{query({'tab': None})}" for window in range(len(windows))
    ]

    x = np.arange(grid.shape[1])
    if windows.origin is None:
        x = x + (windows.slots[0] * windows.window_s // (24 * HOUR_S) + 1)
    else:
        x = x + windows.starts[0].tz_localize(None).to_datetime64().astype("datetime64[D]")
    hours = (np.arange(len(grid)) + 0.5) * windows.window_s / HOUR_S
    limits = (float(np.nanmin(grid, initial=0.9)), 1.0) if rule.graded else None
    marks: list[Mark] = [Heatmap(name, x, hours, grid, links=links.tolist(), limits=limits)]
    if not rule.graded and (failed := np.flatnonzero(scores == 0)).size:
        place, to = (x[days[failed]], hours[rows[failed]]), links[rows[failed], days[failed]]
        marks.append(Points("Fails", *place, "poor", symbol="x", size=8, links=to.tolist()))
    place = x[[days[chosen]]], hours[[rows[chosen]]]
    marks.append(
        Points(f"The {windows.noun} on show", *place, "ink", symbol="diamond", screen_only=True)
    )
    return Chart(
        f"{title} at a bid of {bid}",
        Axis(f"Day, bid {bid}", dates=windows.origin is not None),
        [Panel(TIME_OF_DAY, marks)],
        caption=f"Blank cells are {windows.noun}s without usable data."
        * bool(len(windows.dropped_slots) or windows.unrecorded),
        tip="Click a cell to see its dispatch.",
    )
