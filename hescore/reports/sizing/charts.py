"""The charts of a sizing study."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hescore.figures.charts import Axis, Changes, Chart, Heatmap, Line, Mark, Panel, Points, query
from hescore.model.plant import NO_NEEDS, Plant
from hescore.reports.money import money, money_unit
from hescore.reports.sizing.sentences import plant_name
from hescore.study.ratings import nearest_basepoint, resized_plant
from hescore.study.sizing import Sizing
from hescore.study.sizing_rows import RATINGS

_DECLARED = {parameter.name: parameter for parameter in Plant.parameters()}
_MOST_TICKS = 9


def loading(study: Sizing, row: Mapping[Any, Any], others: Changes) -> Changes:
    """Return the changes to the URL that load the plant of a row, as the study operated it."""
    changes: dict[str, str | None] = {_DECLARED[name].key: f"{row[name]:.9g}" for name in RATINGS}
    changes["gen-min"] = f"{row['gen_min_mw']:.9g}" if row["gen_min_mw"] else None
    plant = resized_plant(study.plant, {n: row[n] for n in RATINGS}, study.operation.basepoint)
    for name in (name for name in NO_NEEDS if getattr(plant, name) != getattr(study.plant, name)):
        changes[_DECLARED[name].key] = f"{mw:.9g}" if (mw := getattr(plant, name)) else None
    basepoint = nearest_basepoint(plant, study.operation.basepoint)
    if basepoint != study.operation.basepoint:
        changes["basepoint"] = f"{basepoint:.12g}"
    return {**changes, **others}


def sizing_map(study: Sizing, on_loading: Changes) -> Chart:
    """Map the net present value over two ratings, with the best choice of the other two."""
    table, currency = study.table, study.currency
    across, up = sorted(RATINGS, key=lambda name: table[name].nunique() == 1)[:2]
    xs, ys = np.unique(table[across]), np.unique(table[up])
    size, unit = money_unit(table["npv"].tolist(), currency)
    values, links = np.full((len(ys), len(xs)), np.nan), [[""] * len(xs) for _ in ys]
    for best in table.drop_duplicates([across, up]).to_dict("records"):  # the table is best first
        row, column = np.searchsorted(ys, best[up]), np.searchsorted(xs, best[across])
        values[row, column] = best["npv"] / size
        links[row][column] = query(loading(study, best, on_loading))
    cells = Heatmap(f"NPV ({unit})", np.arange(len(xs)), np.arange(len(ys)), values, links=links)
    low, high = (money(size * end(values), currency) for end in (np.nanmin, np.nanmax))
    return Chart(
        "Net present value",
        _axis(across, xs.tolist()),
        [Panel(_axis(up, ys.tolist()), [cells])],
        finding=f"The net present value{' of the addition' if study.owned else ''} runs from {low} "
        f"to {high}, and is highest with {plant_name(table.iloc[0].to_dict())}.",
        caption="Each cell takes the best choice of the other ratings.",
        tip="Click a cell to load that plant.",
    )


def _axis(name: str, values: Sequence[float]) -> Axis:
    stride = math.ceil(len(values) / _MOST_TICKS)
    ticks = {float(place): f"{values[place]:g}" for place in range(0, len(values), stride)}
    return Axis(
        f"{_DECLARED[name].label} ({_DECLARED[name].unit})", (-0.5, len(values) - 0.5), ticks=ticks
    )


def frontier_chart(study: Sizing, on_loading: Changes) -> Chart:
    """Draw each plant's yearly profit against its capital."""
    table, currency = study.table, study.currency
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
            links=[query(loading(study, row, on_loading)) for row in records],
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
    capital, profit = (money(table[name].iloc[0], currency) for name in ("capital", "profit"))
    return Chart(
        "Profit against capital",
        Axis(f"Capital ({x_unit})"),
        [Panel(Axis(f"Profit ({y_unit} a year)"), marks)],
        finding=f"The frontier holds {len(frontier.x):,} of the {len(table):,} plants. The best "
        f"net present value takes {capital} of capital, for a profit of {profit} a year.",
        caption="A plant on the frontier earns more than any that costs no more.",
        tip="Click a point to load that plant.",
    )
