"""The map of how every period fares, by day and time of day."""

import numpy as np

from hescore.dispatch.period_selection import instants, offer_scores, soc_margins
from hescore.figures.charts import Axis, Chart, Heatmap, Mark, Panel, Points, query
from hescore.model.offer import Offer
from hescore.model.windows import HOUR_S
from hescore.reports.bid.charts import TIME_OF_DAY
from hescore.reports.caveats import is_reset
from hescore.reports.dispatch.sentences import offered_in
from hescore.simulation.scores import Scores, passes
from hescore.simulation.simulation import Simulation


def score_map(
    simulation: Simulation, offer: Offer, chosen: int, threshold: float, caveats: str
) -> Chart:
    """Draw a cell for each period, and mark the ``chosen`` one. A click opens a cell's dispatch.

    Where periods only pass or fail, the failures are marked, and the colour shows how hard the
    plant is pressed.
    """
    windows, bid, scores = simulation.windows, offered_in(offer), offer_scores(simulation, offer)
    values, limits, failed = scores.worst[:, 0], None, np.empty(0, dtype=np.int64)
    if scores.graded:
        title, limits = "Scores", (float(np.nanmin(values, initial=0.9)), 1.0)
        name = simulation.market.words.score + simulation.market.words.in_worse
    else:
        failed = np.flatnonzero(values == 0)
        title, name = "Use of the offer", "Mean request (MW)"
        values = windows.statistics.mean_abs * offer.bid_mw
        if simulation.plant.usable_battery_mw:
            title, name = "Room in the working range", "Least SoC to spare"
            values = soc_margins(simulation, offer)

    clock_s = windows.hours_of_day * HOUR_S + np.asarray(windows.starts.minute) * 60
    rows, days = clock_s // windows.window_s, windows.days
    grid = np.full((24 * HOUR_S // windows.window_s, days[-1] + 1), np.nan)
    grid[rows, days] = values
    links = np.full(grid.shape, "", dtype=object)
    links[rows, days] = [query({"window": name, "tab": None}) for name in instants(windows)]

    x = np.arange(grid.shape[1])
    if windows.origin is None:
        x = x + (windows.slots[0] * windows.window_s // (24 * HOUR_S) + 1)
    else:
        x = x + windows.starts[0].tz_localize(None).to_datetime64().astype("datetime64[D]")
    hours = (np.arange(len(grid)) + 0.5) * windows.window_s / HOUR_S
    marks: list[Mark] = [Heatmap(name, x, hours, grid, links=links.tolist(), limits=limits)]
    if failed.size:
        place, to = (x[days[failed]], hours[rows[failed]]), links[rows[failed], days[failed]]
        marks.append(Points("Fails", *place, "poor", symbol="x", size=8, links=to.tolist()))
    place = x[[days[chosen]]], hours[[rows[chosen]]]
    marks.append(
        Points(f"The {windows.noun} on show", *place, "ink", symbol="diamond", screen_only=True)
    )
    caption = [f"Each cell is one {windows.noun}."]
    if len(windows.dropped_slots) or windows.unrecorded:
        caption.append("Blank cells have no usable data.")
    if is_reset(simulation.plant, simulation.operation):
        caption.append(f"The battery is reset for free every {windows.noun}.")
    return Chart(
        f"{title} at a bid of {bid}",
        Axis(f"Day, bid {bid}", dates=windows.origin is not None),
        [Panel(TIME_OF_DAY, marks)],
        finding=f"At {bid}, {_failures_words(simulation, scores, threshold)}.",
        caption=" ".join([*caption, caveats]).strip(),
        tip="Click a cell to see its dispatch.",
    )


def _failures_words(simulation: Simulation, scores: Scores, threshold: float) -> str:
    """Count the periods that fail, and give the lowest score."""
    windows, worst = simulation.windows, scores.worst[:, 0]
    scored = worst[~np.isnan(worst)]
    if not scored.size:
        return f"no {windows.noun} asks for what is offered"
    failed = np.count_nonzero(~passes(scored, threshold if scores.graded else 1.0))
    count = f"{f'{failed:,}' if failed else 'none'} of the {len(scored):,} {windows.noun}s"
    ending = "s" if failed < 2 else ""
    if not scores.graded:
        return f"{count} fail{ending}"
    words = f"{count} score{ending} under {threshold:g}{simulation.market.words.in_worse}"
    return f"{words}. The lowest score is {scored.min():.4f}"
