"""The Economics page's figures and table of many plants."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dashboard.figures.economics import money_unit
from dashboard.figures.spec import (
    Axis,
    Changes,
    Chart,
    Heatmap,
    Line,
    Mark,
    Panel,
    Points,
    Table,
    query,
)
from hescore.model.plant import Plant
from hescore.studies.sizing import RATINGS

_DECLARED = {parameter.name: parameter for parameter in Plant.parameters()}
_MOST_TICKS = 9


def plant_name(row: Mapping[Any, Any]) -> str:
    """A plant's four ratings, in words."""
    return (
        f"{row['gen_mw']:g} MW generator, {row['load_mw']:g} MW load, "
        f"{row['battery_mw']:g} MW / {row['battery_mwh']:g} MWh battery"
    )


def loading(row: Mapping[Any, Any], others: Changes) -> Changes:
    """The changes to the URL that load a plant."""
    ratings = {_DECLARED[name].key: f"{row[name]:.9g}" for name in RATINGS}
    return {
        **ratings,
        "gen-min": f"{row['gen_min_mw']:.9g}" if row["gen_min_mw"] else None,
        **others,
    }


def sizing_map(table: pd.DataFrame, on_loading: Changes) -> Chart:
    """Net present value over two ratings, each cell with the best choice of the other two."""
    across, up = sorted(RATINGS, key=lambda name: table[name].nunique() == 1)[:2]
    xs, ys = np.unique(table[across]), np.unique(table[up])
    size, unit = money_unit(table["npv"].tolist())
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


def frontier_chart(table: pd.DataFrame, on_loading: Changes) -> Chart:
    """Yearly profit against capital."""
    (across, x_unit), (up, y_unit) = (
        money_unit(table[name].tolist()) for name in ("capital", "profit")
    )

    def points(name: str, rows: pd.DataFrame, color: str, **look: Any) -> Points:
        records = rows.to_dict("records")
        return Points(
            name, rows["capital"].to_numpy() / across, rows["profit"].to_numpy() / up, color,
            labels=list(map(plant_name, records)),
            links=[query(loading(row, on_loading)) for row in records], **look,
        )  # fmt: skip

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


def sizing_table(table: pd.DataFrame) -> Table:
    """Every plant, best net present value first."""
    columns = {
        "gen_mw": ("Gen. (MW)", "g"),
        "load_mw": ("Load (MW)", "g"),
        "battery_mw": ("Battery (MW)", "g"),
        "battery_mwh": ("Energy (MWh)", "g"),
        "bid_mw": ("Bid (MW)", "g"),
        "capital": ("Capital ($)", ",.0f"),
        "profit": ("Profit ($/year)", ",.0f"),
        "gain_over_battery": ("Over its battery alone ($/year)", "z,.0f"),
        "npv": ("NPV ($)", "z,.0f"),
        "payback_years": ("Payback (years)", ".1f"),
        "battery_life_years": ("Cells last (years)", ".1f"),
    }
    return Table(
        "Plants by net present value",
        table[list(columns)].set_axis([heading for heading, _ in columns.values()], axis="columns"),
        formats=dict(columns.values()),
        highlight=[0],
        caption="The bid is the compliant one that earns most after the cost of cells, or 0 if "
        "none pays. NPV and payback count upkeep and each replacement of the cells, for wear or "
        "for age. A dash for payback means never.",
    )
