"""The Economics page's figures and table of many plants."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hescore.figures.blocks import Answer, Caveat, Content, Table
from hescore.figures.charts import Axis, Changes, Chart, Heatmap, Line, Mark, Panel, Points, query
from hescore.model.plant import Plant
from hescore.reports.money import money_unit, symbol
from hescore.reports.report import report_of
from hescore.reports.sizing.sentences import plant_name, sizing_caveats, sizing_sentence
from hescore.study.sizing import RATINGS, Sizing

_DECLARED = {parameter.name: parameter for parameter in Plant.parameters()}
_MOST_TICKS = 9
_FEWEST_POINTS = 4


def loading(row: Mapping[Any, Any], others: Changes) -> Changes:
    """The changes to the URL that load a plant."""
    ratings = {_DECLARED[name].key: f"{row[name]:.9g}" for name in RATINGS}
    return {
        **ratings,
        "gen-min": f"{row['gen_min_mw']:.9g}" if row["gen_min_mw"] else None,
        **others,
    }


def sizing_map(table: pd.DataFrame, currency: str, on_loading: Changes) -> Chart:
    """Net present value over two ratings, each cell with the best choice of the other two."""
    across, up = sorted(RATINGS, key=lambda name: table[name].nunique() == 1)[:2]
    xs, ys = np.unique(table[across]), np.unique(table[up])
    size, unit = money_unit(table["npv"].tolist(), currency)
    values, links = np.full((len(ys), len(xs)), np.nan), [[""] * len(xs) for _ in ys]
    for best in table.drop_duplicates([across, up]).to_dict("records"):  # the table is best first
        row, column = np.searchsorted(ys, best[up]), np.searchsorted(xs, best[across])
        values[row, column], links[row][column] = (
            best["npv"] / size,
            query(loading(best, on_loading)),
        )
    cells = Heatmap(f"NPV ({unit})", np.arange(len(xs)), np.arange(len(ys)), values, links=links)
    return Chart(
        "Net present value",
        _axis(across, xs.tolist()),
        [Panel(_axis(up, ys.tolist()), [cells])],
        caption="Each cell takes the best choice of the other ratings.",
        tip="Click a cell to load that plant.",
    )


def _axis(name: str, values: Sequence[float]) -> Axis:
    stride = -(-len(values) // _MOST_TICKS)
    ticks = {float(place): f"{values[place]:g}" for place in range(0, len(values), stride)}
    return Axis(
        f"{_DECLARED[name].label} ({_DECLARED[name].unit})", (-0.5, len(values) - 0.5), ticks=ticks
    )


def frontier_chart(table: pd.DataFrame, currency: str, on_loading: Changes) -> Chart:
    """Yearly profit against capital."""
    (across, x_unit), (up, y_unit) = (
        money_unit(table[name].tolist(), currency) for name in ("capital", "profit")
    )

    def points(name: str, rows: pd.DataFrame, color: str, **look: Any) -> Points:
        records = rows.to_dict("records")
        return Points(
            name,
            rows["capital"].to_numpy() / across,
            rows["profit"].to_numpy() / up,
            color,
            labels=list(map(plant_name, records)),
            links=[query(loading(row, on_loading)) for row in records],
            **look,
        )

    frontier = points(
        "Frontier", table[table["on_frontier"]].sort_values("capital"), "primary", size=8
    )
    marks: list[Mark] = [
        points("Other plants", table[~table["on_frontier"]], "muted", size=5),
        Line("Frontier", frontier.x, frontier.y, "primary", width=1.2),
        frontier,
        points("Best NPV", table.head(1), "quantile", symbol="diamond", size=13),
    ]
    return Chart(
        "Profit against capital",
        Axis(f"Capital ({x_unit})"),
        [Panel(Axis(f"Profit ({y_unit} a year)"), marks)],
        caption="A plant on the frontier earns more than any that costs no more.",
        tip="Click a point to load that plant.",
    )


def sizing_table(study: Sizing) -> Table:
    """Every plant, best net present value first."""
    sign, split = symbol(study.currency), study.market.split
    bids = {"up_mw": "Up (MW)", "down_mw": "Down (MW)"} if split else {"bid_mw": "Bid (MW)"}
    columns = {
        "gen_mw": ("Gen. (MW)", "g"),
        "load_mw": ("Load (MW)", "g"),
        "battery_mw": ("Battery (MW)", "g"),
        "battery_mwh": ("Energy (MWh)", "g"),
        **{name: (heading, "g") for name, heading in bids.items()},
        "capital": (f"Capital ({sign})", ",.0f"),
        "profit": (f"Profit ({sign}/year)", "z,.0f"),
        "gain_over_battery": (f"Over its battery alone ({sign}/year)", "z,.0f"),
        "npv": (f"NPV ({sign})", "z,.0f"),
        "regulation_npv": (f"From regulating ({sign})", "z,.0f"),
        "break_even_price": (f"Break-even ({sign}/MW·h)", ",.2f"),
        "payback_years": ("Payback (years)", ".1f"),
        "battery_life_years": ("Cells last (years)", ".1f"),
    }
    headings = [heading for heading, _ in columns.values()]
    return Table(
        "Plants by net present value",
        study.table[list(columns)].set_axis(headings, axis="columns"),
        formats=dict(columns.values()),
        highlight=[0],
        caption="The bid is the compliant one that earns most after the cost of cells, or 0 if "
        "none beats not regulating. NPV and payback count upkeep and each replacement of the "
        "cells. A dash means never.",
    )


def sizing_blocks(study: Sizing, on_loading: Changes) -> Content:
    """The table, and the charts that have enough plants to say anything."""
    table, blocks = study.table, Content()
    if sum(table[name].nunique() > 1 for name in RATINGS) > 1:
        blocks["sizing-map"] = sizing_map(table, study.currency, on_loading)
    if len(table) >= _FEWEST_POINTS:
        blocks["sizing-frontier"] = frontier_chart(table, study.currency, on_loading)
    return blocks | {"sizing": sizing_table(study)}


@report_of.register  # type: ignore[arg-type]
def _sizing(study: Sizing) -> Content:
    notes = [Caveat(caveat.text) for caveat in sizing_caveats(study)]
    answer, blocks = Answer(*sizing_sentence(study), caveats=notes), sizing_blocks(study, {})
    # Whoever calls plot wants a figure, even of a few plants.
    return {
        "sizing-answer": answer,
        **blocks,
        "sizing-frontier": frontier_chart(study.table, study.currency, {}),
    }
