"""How does the best bid change when the generator and the load both vary?"""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from hescore.figures.blocks import Answer
from hescore.figures.charts import Axis, Chart, Heatmap, Mark, Panel, Points, query
from hescore.reports.asymmetry.caveats import asymmetry_caveats, left_out_caveat
from hescore.reports.asymmetry.sentences import having
from hescore.reports.caveats import distinct
from hescore.reports.quantities import megawatts
from hescore.reports.report import Report, Source
from hescore.reports.request import Request
from hescore.simulation.simulation import Simulation
from hescore.study.asymmetry import map_bids, map_plants, map_ratings_mw
from hescore.study.bid_summary import BidSummary
from hescore.study.ratings import ASSETS

_Cells = Mapping[tuple[float, float], BidSummary]  # by the generator's and the load's rating


def map_report(request: Request) -> Report:
    """Map the best bid over both ratings, and show the map while it fills in."""
    simulation, rule = request.simulation, request.scenario.rule
    gen_mw, load_mw = (map_ratings_mw(simulation.plant, asset) for asset in ASSETS)
    plants, left_out = map_plants(simulation, gen_mw, load_mw)
    links = {cell: _link(simulation, variant) for cell, variant in plants.items()}
    draw = partial(_chart, gen_mw, load_mw, links, simulation)

    def unfinished(cells: _Cells) -> Report:
        done = f"Unfinished: {len(cells)} of {len(plants)} plants have been tried."
        return Report({"bid-map": draw(cells, done)})

    runner = request.runner("Filling the map", unfinished)
    cells = map_bids(simulation, rule, gen_mw, load_mw, runner)
    blank = {
        f"{having('generator', gen)} and {having('load', load)}": why
        for (gen, load), why in left_out.items()
    }
    caveats = asymmetry_caveats(simulation, rule, cells.values())
    caveats = distinct(*caveats, left_out_caveat("Ratings", blank))
    basepoint = simulation.operation.basepoint
    around = f"the {basepoint} basepoint" if isinstance(basepoint, str) else megawatts(basepoint)
    if not isinstance(basepoint, str) and any(c.basepoint_mw != basepoint for c in cells.values()):
        around += ", or as near as it can hold"
    blanks = " A blank cell is an impossible plant." if left_out else ""
    caption = " ".join(
        [f"Each plant regulates around {around}.{blanks}", *(c.text for c in caveats)]
    )
    answer = Answer(*_sentence(cells, simulation), caveats=caveats)
    return Report(
        {
            "map-answer": answer,
            "bid-map": draw(cells, answer.sentence, caption),
        },
        source=Source.behind(simulation),
    )


def _sentence(cells: _Cells, simulation: Simulation) -> tuple[str, str]:
    bids_mw = [cell.bid_mw for cell in cells.values()]
    least, most = min(bids_mw), max(bids_mw)
    if not most:
        return f"No plant on this map has a compliant {simulation.market.words.bid}.", ""
    (gen, load), *ties = (ratings for ratings, cell in cells.items() if cell.bid_mw == most)
    where = f"The largest is with {megawatts(gen)} of generator and {megawatts(load)} of load"
    if ties:
        where += f", and in {len(ties)} more of the cells"
    span = f"from {megawatts(least)} to {megawatts(most)}"
    return f"The map's {simulation.market.words.bid}s run {span}.", f"{where}."


def _chart(
    gen_mw: Sequence[float],
    load_mw: Sequence[float],
    links: Mapping[tuple[float, float], str],
    simulation: Simulation,
    cells: _Cells,
    finding: str,
    caption: str = "",
) -> Chart:
    """Draw C* over generator and load. A click on a cell loads that plant."""
    plant = simulation.plant

    def bid_mw(gen: float, load: float) -> float:
        return cells[gen, load].bid_mw if (gen, load) in cells else np.nan

    bids_mw = np.array([[bid_mw(gen, load) for gen in gen_mw] for load in load_mw])
    targets = [[links.get((gen, load), "") for gen in gen_mw] for load in load_mw]
    words = simulation.market.words
    label = f"{words.named(f'Best {words.bid}', 'C*')} (MW)"
    marks: list[Mark] = [
        Heatmap(label, np.array(gen_mw), np.array(load_mw), bids_mw, links=targets),
        Points("This plant", [plant.gen_mw], [plant.load_mw], "quantile", symbol="diamond"),
    ]
    return Chart(
        "Best bid by generator and load",
        _axis("Generator (MW)", gen_mw),
        [Panel(_axis("Load (MW)", load_mw), marks)],
        finding=finding,
        caption=f"The diamond marks this plant. {caption}".strip(),
        tip="Click a cell to load that plant.",
    )


def _axis(label: str, ratings_mw: Sequence[float]) -> Axis:
    half_cell = ratings_mw[1] / 2
    ticks = {mw: f"{mw:g}" for mw in ratings_mw}
    return Axis(label, (-half_cell, ratings_mw[-1] + half_cell), ticks=ticks)


def _link(simulation: Simulation, resized: Simulation) -> str:
    """Return the query that loads a resized plant."""
    own, keys = _keys(simulation), _keys(resized)
    changed = {key: value for key, value in keys.items() if value != own[key]}
    return query({"gen": keys["gen"], "load": keys["load"], **changed})


def _keys(simulation: Simulation) -> dict[str, str | None]:
    """Return the settings that resizing a generator and a load can change."""
    values, basepoint = simulation.site.to_keys(), simulation.operation.basepoint
    if not isinstance(basepoint, str):
        values["basepoint"] = basepoint
    return {key: None if value is None else f"{value:.9g}" for key, value in values.items()}
