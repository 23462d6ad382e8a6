"""The cases' curves against the bid, and the chart or the map of a sweep."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hescore.figures import style
from hescore.figures.blocks import Answer
from hescore.figures.charts import (
    Axis,
    Bars,
    Chart,
    Heatmap,
    Line,
    Mark,
    Panel,
    Points,
    Rule,
    query,
)
from hescore.markets.market import Market
from hescore.reports.bid.family_charts import (
    Measure,
    Member,
    deciding_measure,
    family_caption,
    family_chart,
    framing_mw,
)
from hescore.reports.compare import sentences
from hescore.reports.compare.caveats import case_caveats
from hescore.study.comparison import CaseRun, SweepGrid, trials_of
from hescore.study.variations import MOST_VALUES, SweepResult, Variation, heading
from hescore.support.arrays import Floats
from hescore.support.lists import shown
from hescore.support.parameters import as_text

_MOST_TICKS = 13
_TITLES = {"quantile": "Score", "mean": "Mean score", "paid": "Paid capacity"}


def cases_chart(runs: Sequence[CaseRun], measure: Measure | None = None) -> Chart:
    """Draw each case's curve against the bid. The default measure is the one that decides."""
    members = []
    for index, run in enumerate(runs):
        if run.trial and run.trial.summary:
            (color, dash, _), scenario = style.series(index), run.trial.scenario
            own = run.trial.summary, scenario.rule, scenario.market.words
            members.append(Member(run.case.name, color, dash, *own))
    deciding = deciding_measure(members)
    if measure is None or (measure == "mean" and deciding == "compliance"):
        measure = deciding
    title = f"{_TITLES.get(measure, 'Compliance')} against bid, by case"
    end_mw = framing_mw(members)
    words = [family_caption(members, measure, end_mw)]
    words += {trial.scenario.market.words.note for trial in trials_of(runs)} - {""}
    words += [caveat.text for caveat in case_caveats(runs)]
    chart = replace(
        family_chart(title, members, measure, end_mw), caption=" ".join(words), stands_alone=True
    )
    if any(trial.scenario.market.split for trial in trials_of(runs)):
        return chart  # it draws equal bids, whereas the cases' sentence gives the best pairs
    return replace(chart, finding=" ".join(sentences.cases_sentence(runs)).strip())


def sweep_chart(grid: SweepGrid, result: SweepResult, answer: Answer, subject: str) -> Chart:
    """Draw the result against one setting, or as a map of two. A click on a map loads its point."""
    values = grid.values(result) * result.scale
    result, market = sentences.shown_result(grid, result)
    title = sentences.sweep_title(grid, result.label)
    held = "each case" if grid.cases else "the scenario"
    words = [f"The bid is found anew at each point, and the rest of {held} stays as it is."]
    if len(trials_of(grid.points)) > np.isfinite(values).sum():
        words.append(
            "A point has no value where no bid complies, or its market has no such result."
        )
    caption = " ".join([*words, *(caveat.text for caveat in answer.caveats)])
    draw, tip = _lines, f"Type up to {MOST_VALUES} values, as 0; 3; 8 or as from:to:step."
    if len(grid.variations) > 1:
        draw, tip = _map, f"Click a cell to load it into the sidebar. {tip}"
    x, panel, rules = draw(grid, values, heading(result, market), market)
    return Chart(
        title,
        x,
        [panel],
        subject=subject,
        rules=rules,
        finding=answer.sentence,
        caption=caption,
        tip=tip,
    )


_Drawn = tuple[Axis, Panel, list[Rule]]


def _lines(grid: SweepGrid, values: Floats, label: str, market: Market) -> _Drawn:
    (variation,) = grid.variations
    names, marks = [case.name for case in grid.cases] or [""], list[Mark]()
    if variation.is_numeric:
        x, axis = np.array(variation.values), Axis(heading(variation.parameter, market))
    else:
        x, axis = _cells(variation, market)
    for index, (name, y) in enumerate(zip(names, values, strict=True)):
        color, dash, symbol = style.series(index)
        if variation.is_numeric:
            marks.append(Line(name, x, y, color, dash=dash, markers=True, symbol=symbol))
        elif grid.cases:
            aside = 0.6 * ((index + 0.5) / len(names) - 0.5)
            marks.append(Points(name, x + aside, y, color, symbol=symbol))
        else:
            marks.append(Bars(name, x, y, color, width=0.6))
    own = grid.base.to_keys()[variation.parameter.key]
    is_seen = variation.is_numeric and isinstance(own, float) and x[0] <= own <= x[-1]
    rules = [Rule("This scenario", float(own or 0), "muted")] if is_seen and not grid.cases else []
    known = values[np.isfinite(values)]
    low, high = known.min(initial=0), known.max(initial=0)
    limits = (1.08 * low, 1.08 * high) if low < high else (0, 1)
    return axis, Panel(Axis(label, limits), marks), rules


def _map(grid: SweepGrid, values: Floats, label: str, market: Market) -> _Drawn:
    (x, across), (y, down) = (_cells(variation, market) for variation in grid.variations)
    # The usual values would otherwise move with the scenario.
    held = dict(zip(("values", "values2"), (shown(v.values) for v in grid.variations), strict=True))
    links = [
        query({key: as_text(value) for key, value in point.case.changes.items()} | held)
        if point.trial
        else ""
        for point in grid.points
    ]
    rows = [links[start : start + len(x)] for start in range(0, len(links), len(x))]
    return across, Panel(down, [Heatmap(label, x, y, values, links=rows)]), []


def _cells(variation: Variation, market: Market) -> tuple[Floats, Axis]:
    """Give each value a cell of equal width. Evenly spaced numbers keep their own places."""
    parameter, values = variation
    places, step = np.arange(1, len(values) + 1, dtype=np.float64), 1.0
    labels = (sentences.value_words(parameter, value) for value in values)
    ticks = dict(zip(places.tolist(), labels, strict=True))
    if variation.is_numeric and len(values) > 1:
        steps = np.diff(np.array(values, dtype=np.float64))
        if np.allclose(steps, steps[0], rtol=1e-4, atol=0):
            places, step = np.array(values, dtype=np.float64), float(steps[0])
            ticks = {at: f"{at:g}" for at in places.tolist() if len(places) <= _MOST_TICKS}
    limits = places[0] - step / 2, places[-1] + step / 2
    return places, Axis(heading(parameter, market), limits, ticks=ticks)
