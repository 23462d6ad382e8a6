"""Figures of one window's dispatch (the paper's Figure 5), and the map of all windows."""

import numpy as np

from dashboard.figures import style
from dashboard.figures.bid import TIME_OF_DAY
from dashboard.figures.spec import Axis, Band, Chart, Heatmap, Line, Mark, Panel, Points
from hescore.dispatch.trace import Dispatch
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S, Windows
from hescore.support.arrays import Floats
from hescore.wording.bids import megawatts


def minutes(dispatch: Dispatch) -> Floats:
    """The time of each SoC value; powers have all but the last."""
    return np.arange(len(dispatch.soc), dtype=np.float64) * (dispatch.step_s / 60)


def time_axis(windows: Windows, window: int, bid_mw: float | None = None) -> Axis:
    """Minutes into one window. It names the bid, since a figure in a paper has no title."""
    bid = "" if bid_mw is None else f", bid {megawatts(bid_mw)}"
    return Axis(f"Minutes from {windows.label(window)}{bid}", (0, windows.window_s / 60))


def soc_panel(plant: Plant, marks: list[Mark], span: list[object], label: str = style.SOC) -> Panel:
    """SoC traces between their limits."""
    limits = [
        Line("SoC limits", span, [limit] * 2, "muted", dash="dot", width=1.2)
        for limit in (plant.soc_min, plant.soc_max)
    ]
    return Panel(Axis(label, (-0.02, 1.02)), [*marks, *limits])


def dispatch_chart(axis: Axis, bid: str, realtime: Dispatch, offline: Dispatch | None) -> Chart:
    """Real time against offline on four linked panels."""
    after = minutes(realtime)
    time = after[:-1]
    outputs: list[Mark] = [
        Line("Request C·r", time, realtime.target_mw, "muted", width=1.2),
        Line("Output", time, realtime.output_mw, "primary"),
        Band("Error", time, realtime.output_mw, realtime.target_mw, "poor", 0.3),
    ]
    assets: list[Mark] = [
        Line("Generator", time, realtime.gen_mw, "generator"),
        Line("Load (negative)", time, -realtime.load_mw, "load"),
    ]
    battery: list[Mark] = [Line("Battery", time, realtime.battery_mw, "battery")]
    soc: list[Mark] = [Line("Battery", after, realtime.soc, "battery")]
    if offline is not None:
        for marks, x, y in (
            (outputs, time, offline.output_mw),
            (assets, time, offline.gen_mw - offline.load_mw),
            (battery, time, offline.battery_mw),
            (soc, after, offline.soc),
        ):
            marks.append(Line("Offline optimum", x, y, "ink", dash="dash", width=1.1))
    return Chart(
        f"Dispatch at a bid of {bid}",
        axis,
        [
            Panel(Axis("Plant (MW)"), outputs),
            Panel(Axis("Gen., load (MW)"), assets),
            Panel(Axis("Battery (MW)"), battery),
            soc_panel(realtime.plant, soc, [0, after[-1]]),
        ],
        caption="Solid lines are the real-time controller. The dashed line knows the whole window "
        "in advance; in the second panel it is generator minus load. Export and discharge are "
        "positive. SoC is the battery's state of charge.",
    )


def score_map(windows: Windows, scores: Floats, chosen: int, bid: str) -> Chart:
    """Each window's score by day and time of day. A click picks the window."""
    per_hour = HOUR_S // windows.window_s
    rows = windows.hours_of_day * per_hour + np.asarray(windows.starts.minute) * per_hour // 60
    grid = np.full((24 * per_hour, windows.days[-1] + 1), np.nan)
    grid[rows, windows.days] = scores
    links = np.full(grid.shape, "", dtype=object)
    links[rows, windows.days] = [f"window={window}" for window in range(len(windows))]

    days = np.arange(grid.shape[1])
    first = windows.starts[0].tz_localize(None).to_datetime64().astype("datetime64[D]")
    x = days + (windows.slots[0] * windows.window_s // (24 * HOUR_S) + 1)
    x = x if windows.origin is None else first + days
    hours = (np.arange(len(grid)) + 0.5) / per_hour
    marks: list[Mark] = [
        Heatmap(f"Score xₚ at {bid}", x, hours, grid, links=links.tolist()),
        Points("Window on show", x[[windows.days[chosen]]], hours[[rows[chosen]]], "quantile"),
    ]
    return Chart(
        f"Scores at a bid of {bid}",
        Axis("Day", dates=windows.origin is not None),
        [Panel(TIME_OF_DAY, marks)],
        caption="The dot marks the window on show. Blank cells are dropped windows.",
        tip="Click a window to see its dispatch.",
    )
