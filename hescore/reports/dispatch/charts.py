"""The charts of one period's dispatch (the paper's Figure 5)."""

from dataclasses import replace

import numpy as np

from hescore.dispatch.scored_dispatch import ScoredDispatch
from hescore.dispatch.trace import Dispatch
from hescore.figures import style
from hescore.figures.charts import Axis, Band, Chart, Line, Mark, Panel, Points
from hescore.model.bounds import Bounds
from hescore.model.frequency import NOMINAL_HZ
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.windows import Windows
from hescore.reports.dispatch.sentences import energy_words, offered_in
from hescore.reports.quantities import megawatts
from hescore.reports.signal.charts import FREQUENCY
from hescore.support.arrays import Floats
from hescore.support.downsampling import keep_peaks

_BUCKETS = 900  # which keeps an hour of 2 s samples whole
_MANY_REVERSALS = 10
_OFFLINE = "Offline"


def minutes(dispatch: Dispatch) -> Floats:
    """Return the time of each state of charge. The powers have all these times but the last."""
    return np.arange(len(dispatch.soc), dtype=np.float64) * (dispatch.step_s / 60)


def time_axis(windows: Windows, window: int, bid: Offer | float | None = None) -> Axis:
    """Make the axis of minutes into a period. It names the bid, as a paper drops the title."""
    label = f"Minutes from {windows.label(window)}"
    if bid is not None:
        label += f", bid {offered_in(bid, window) if isinstance(bid, Offer) else megawatts(bid)}"
    return Axis(label, (0, 60 * float(windows.hours_each[window])))


def soc_panel(plant: Plant, marks: list[Mark], span: list[object], label: str = style.SOC) -> Panel:
    """Make a panel of state-of-charge traces, between the battery's limits."""
    limits = [
        Line("SoC limits", span, [limit] * 2, "muted", dash="dot", width=1.2)
        for limit in (plant.soc_min, plant.soc_max)
    ]
    return Panel(Axis(label, (-0.02, 1.02)), [*marks, *limits])


def grid_lines(trace: Dispatch) -> list[Mark]:
    """Draw the connection's limits, except one so far off that it would flatten the traces."""
    powers = np.append(trace.target_mw, trace.output_mw)
    least, most = powers.min() - np.ptp(powers), powers.max() + np.ptp(powers)
    near = [mw for mw in trace.grid_mw if least <= mw <= most]
    return [_limit("Grid connection", trace, mw, "pin1", "longdash") for mw in near]


def load_lines(trace: Dispatch) -> list[Mark]:
    """Draw the demand and the minimum of a load that can move, as negative powers."""
    plant, lines = trace.plant, list[Mark]()
    if plant.demand_mw is not None and plant.load_buffer_mwh:
        lines.append(_limit("Load's demand", trace, -plant.demand_mw, "load", "dashdot"))
    if plant.load_min_mw and (lines or plant.demand_mw is None):
        lines.append(_limit("Load's minimum", trace, -plant.load_min_mw, "load", "dot"))
    return lines


def buffer_panels(trace: Dispatch, offline: Dispatch | None = None) -> list[Panel]:
    """Make the panel of the load's buffer, between its limits, if the load has a buffer."""
    if not (size := trace.plant.load_buffer_mwh):
        return []
    after = minutes(trace)
    marks: list[Mark] = [_trace("Load's buffer", after, trace.buffer_mwh, "load", 2)]
    if offline is not None:
        marks.append(_offline(after, offline.buffer_mwh))
    marks += [_limit("Buffer limits", trace, mwh, "muted", "dot") for mwh in (-size, size)]
    return [Panel(Axis("Buffer (MWh)"), marks)]


def _limit(name: str, trace: Dispatch, level: float, color: str, dash: style.Dash) -> Line:
    return Line(name, [0, minutes(trace)[-1]], [level] * 2, color, dash=dash, width=1.2)


def _trace(name: str, x: Floats, y: Floats, color: str, width: float = 1.6) -> Line:
    kept = keep_peaks(y, _BUCKETS)
    return Line(name, x[kept], y[kept], color, width=width)


def _offline(x: Floats, y: Floats) -> Line:
    return replace(_trace(_OFFLINE, x, y, "ink", 1.1), dash="dash")


def _held(name: str, after: Floats, values: Floats, color: str) -> Line:
    """Draw values that seldom change as steps."""
    changes = np.flatnonzero(np.diff(values, prepend=np.nan))
    return Line(name, after[[*changes, -1]], values[changes], color, width=1.6, steps=True)


def _plant_panel(scored: ScoredDispatch, offline: Dispatch | None) -> Panel:
    trace, after = scored.dispatch, minutes(scored.dispatch)
    kept = np.union1d(*(keep_peaks(mw, _BUCKETS) for mw in (trace.target_mw, trace.output_mw)))
    time, target, output = after[kept], trace.target_mw[kept], trace.output_mw[kept]
    moved = bool(np.any(trace.basepoint_mw))
    request = scored.simulation.market.words.named("Request", "C·r")
    marks: list[Mark] = [
        Line("Target" if moved else request, time, target, "muted", dash="dot", width=1.2),
        Line("Output", time, output, "primary", width=1.6),
    ]
    if not np.allclose(target, output, rtol=1e-9, atol=1e-12):
        marks.append(Band("Error", time, output, target, "poor", 0.3))
    if moved:
        basepoint_mw = np.broadcast_to(trace.basepoint_mw, trace.target_mw.shape)
        marks.append(replace(_held("Basepoint", after, basepoint_mw, "pin3"), dash="dashdot"))
    if offline is not None:
        marks.append(_offline(after[:-1], offline.output_mw))
    return Panel(Axis("Plant (MW)"), marks + grid_lines(trace))


def _soc_panel(scored: ScoredDispatch, offline: Dispatch | None) -> Panel:
    trace, after = scored.dispatch, minutes(scored.dispatch)
    marks: list[Mark] = [_trace("Battery", after, trace.soc, "battery", 2)]
    if offline is not None:
        marks.append(_offline(after, offline.soc))
    if not scored.working_range:
        return soc_panel(trace.plant, marks, [0, after[-1]])
    low, high = scored.working_range
    marks.append(Band("Working range", [0, after[-1]], [low] * 2, [high] * 2, "muted", 0.18))
    if scored.strays:
        furthest = [int(np.maximum(low - trace.soc, trace.soc - high).argmax())]
        marks.append(
            Points("Furthest out", after[furthest], trace.soc[furthest], "poor", symbol="x")
        )
    least, most = min(low, high, trace.soc.min()), max(low, high, trace.soc.max())
    margin = max(most - least, 0.05) / 6
    return Panel(Axis(style.SOC, (least - margin, most + margin)), marks)


def _assets(trace: Dispatch) -> list[Mark]:
    """Draw the generator and the load, if the plant has them."""
    plant, time = trace.plant, minutes(trace)[:-1]
    gen = _trace("Generator", time, trace.gen_mw, "generator")
    load = _trace("Load (negative)", time, 0.0 - trace.load_mw, "load")
    return [line for line, rating in ((gen, plant.gen_mw), (load, plant.load_mw)) if rating]


def period_chart(scored: ScoredDispatch, offline: Dispatch | None, finding: str) -> Chart:
    """Draw one period, from the regulation signal or the grid frequency that the plant follows."""
    quantity = scored.simulation.signal.quantity
    chart = (
        _frequency_chart(scored) if quantity == "frequency" else _regulation_chart(scored, offline)
    )
    return replace(chart, subject=quantity, finding=finding)


def _regulation_chart(scored: ScoredDispatch, offline: Dispatch | None) -> Chart:
    """Draw real time against offline, for the plant, its assets and the state of charge."""
    trace, time = scored.dispatch, minutes(scored.dispatch)[:-1]
    noun, panels = scored.simulation.windows.noun, [_plant_panel(scored, offline)]
    assets = _assets(trace)
    battery: list[Mark] = [_trace("Battery", time, trace.battery_mw, "battery")]
    caption = "Export is positive."
    if trace.plant.usable_battery_mw:
        caption = "Export and discharge are positive. SoC is the battery's state of charge."
    if offline is not None:
        battery.append(_offline(time, offline.battery_mw))
        net = "; in the second panel it is generator minus load" if len(assets) == 2 else ""
        caption = (
            f"Solid lines are the real-time controller. The dashed line knows the whole {noun} in "
            f"advance{net}. {_alternation_sentence(offline)}{caption}"
        )
    if assets:
        label = "Gen., load" if len(assets) == 2 else assets[0].name.split()[0]
        if offline is not None:
            assets.append(_offline(time, offline.gen_mw - offline.load_mw))
        panels.append(Panel(Axis(f"{label} (MW)"), assets + load_lines(trace)))
    if trace.plant.usable_battery_mw:
        if assets:  # a battery alone is the whole plant, which the first panel shows
            panels.append(Panel(Axis("Battery (MW)"), battery))
        panels.append(_soc_panel(scored, offline))
    return _window_chart(scored, panels, caption, offline)


def _alternation_sentence(offline: Dispatch) -> str:
    """Explain a battery that reverses from step to step, which would look like a solver's fault."""
    mw, plant = offline.battery_mw, offline.plant
    reversals = (mw[1:] * mw[:-1] < 0) & (np.abs(np.diff(mw)) > plant.battery_mw / 2)
    if np.count_nonzero(reversals) < _MANY_REVERSALS:
        return ""
    return (
        "Where it swings fast, the battery charges and discharges in turn, so that its losses make "
        "room for more charging. "
    )


def _frequency_chart(scored: ScoredDispatch) -> Chart:
    """Draw the grid frequency, the plant's response, its trades and the state of charge."""
    trace, after = scored.dispatch, minutes(scored.dispatch)
    frequency = _trace("Frequency", after[:-1], NOMINAL_HZ + scored.inputs, "ink", 1)
    panels = [Panel(Axis(FREQUENCY), [frequency]), _plant_panel(scored, None)]
    caption = "The plant exports more when the frequency is low."
    if scored.simulation.recharges:
        trades = _held("Recharge trades", after, scored.trades_mw, "quantile")
        energy = Band(
            trades.name, trades.x, np.zeros(len(trades.y)), trades.y, "quantile", 0.3, steps=True
        )
        most_mw = 1.25 * (np.abs(trades.y).max() or scored.offer.up_mw[scored.window] / 5)
        panels.append(Panel(Axis("Trades (MW)", (-most_mw, most_mw)), [trades, energy]))
        caption += " A trade moves the basepoint: a sale up, and a purchase down."
    if trace.plant.usable_battery_mw:
        panels.append(_soc_panel(scored, None))
        caption += " SoC is the battery's state of charge."
    return _window_chart(scored, panels, caption)


def _window_chart(
    scored: ScoredDispatch, panels: list[Panel], caption: str, offline: Dispatch | None = None
) -> Chart:
    trace, simulation = scored.dispatch, scored.simulation
    if buffer := buffer_panels(trace, offline):
        panels = [*panels, *buffer]
        size = energy_words(trace.plant.load_buffer_mwh)
        caption += (
            f" The buffer is how far the load is ahead of its demand, at most {size} either way."
        )
    site = Bounds.of(simulation.site)
    if grid_lines(trace) and trace.grid_mw != (float(site.grid_low_mw), float(site.grid_high_mw)):
        caption += " The connection's limits include the room that the plant's other assets make."
    if (steps := len(scored.dispatch.target_mw)) > 2 * _BUCKETS:
        caption += f" The {steps:,} steps are thinned so that every peak shows."
    axis = time_axis(scored.simulation.windows, scored.window, scored.offer)
    title = f"Dispatch at a bid of {offered_in(scored.offer, scored.window)}"
    return Chart(title, axis, panels, caption=caption)
