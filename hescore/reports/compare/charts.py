"""The Compare page's table of cases, their curves, and the chart or map of a sweep."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hescore.bidding.search import bid_step_mw
from hescore.figures import style
from hescore.figures.blocks import Table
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
from hescore.reports.compare import sentences as wording
from hescore.study.cases import RATINGS
from hescore.study.comparison import CaseRun, SweepGrid, telling_keys, trials_of
from hescore.study.trials import Trial
from hescore.study.variations import SETTINGS, Result, Variation, heading, in_currency
from hescore.support.arrays import Floats
from hescore.support.lists import shown
from hescore.support.parameters import Parameter, as_text

_MOST_TICKS = 13
_TITLES = {"quantile": "Score", "mean": "Mean score", "paid": "Paid capacity"}


def case_columns(entries: Sequence[CaseRun], base: Trial, extra: str = "") -> list[str]:
    """The keys of the settings that a table of these cases shows."""
    return list(dict.fromkeys(filter(None, [*RATINGS, *telling_keys(entries, base), extra])))


def cases_table(entries: Sequence[CaseRun], keys: Sequence[str], base: Trial) -> Table:
    """One row a case: its name, its values of ``keys``, and what is known of its results."""
    trials = trials_of(entries) or [base]
    markets = list(dict.fromkeys(trial.scenario.market for trial in trials))
    currencies = {market.currency: market for market in markets}
    rows = [entry.row(keys) for entry in entries]
    frame, formats = pd.DataFrame({"Case": [entry.case.name for entry in entries]}), {}

    def add(title: str, values: Sequence[object], spec: str) -> None:
        frame[title], formats[title] = np.array(values, dtype=float), spec

    def column(name: str) -> list[object]:
        return [row.get(name) for row in rows]

    for key in keys:
        parameter, values = SETTINGS[key], column(key)
        title = heading(parameter, *markets)
        if parameter.kind == "number" and not any(isinstance(value, str) for value in values):
            add(title, values, ",.10g")
        else:
            frame[title] = [_words(parameter, row[key]) if key in row else "–" for row in rows]

    power = f",.{max(0, *(round(-np.log10(bid_step_mw(t.simulation))) for t in trials))}f"
    if is_split := any(market.split for market in markets):
        add("Bid up (MW)", column("up_mw"), power)
        add("Bid down (MW)", column("down_mw"), power)
    else:
        add("Bid C* (MW)", column("bid_mw"), power)
    resets = " without resets" * any(not trial.scenario.operation.carry for trial in trials)
    add(f"Compliance{resets}", column("compliance_without_resets"), ".3f")
    for currency, market in currencies.items():
        gains = [row["yearly_gain"] if row.get("currency") == currency else None for row in rows]
        add(in_currency("Gain ($/year)", market), gains, ",.0f")
    frame["Limited by"] = list(map(_limit, entries))

    words = ["The gain is over the same plant when it does not regulate, before capital."]
    words += ["Compliance is that of the worse direction."] * is_split
    words += ["A bid of 0 means that the plant has none to offer."] * (0 in column("paid_mw"))
    words += [caveat.text for caveat in wording.gain_caveats(trials_of(entries))]
    words += [caveat.text for caveat in wording.trial_caveats(trials_of(entries))]
    return Table("Cases", frame, formats=formats, caption=" ".join(words))


def _words(parameter: Parameter, value: object) -> str:
    if isinstance(value, float):
        return as_text(value)
    return parameter.describe(value if isinstance(value, str | bool) else None)


def _limit(entry: CaseRun) -> str:
    if entry.trial is None:
        return "Cannot be run"
    return wording.limit_words(entry.trial.outcome) if entry.trial.outcome else "…"


def cases_chart(entries: Sequence[CaseRun], measure: Measure | None = None) -> Chart:
    """Each case's curve against the bid; by default the one that decides."""
    members = [
        Member(
            entry.case.name,
            *style.series(index)[:2],
            trial.outcome,
            trial.scenario.rule,
            trial.scenario.operation.score_rule.graded,
        )
        for index, entry in enumerate(entries)
        if (trial := entry.trial) and trial.outcome
    ]
    deciding = deciding_measure(members)
    if measure is None or (measure == "mean" and deciding == "compliance"):
        measure = deciding
    end_mw, title = (
        framing_mw(members),
        f"{_TITLES.get(measure, 'Compliance')} against bid, by case",
    )
    words = [family_caption(members, measure, end_mw)]
    if any(trial.scenario.market.split for trial in trials_of(entries)):
        words.append(
            "Where up and down are bid apart, these are the bids that are equal both ways."
        )
    words += [caveat.text for caveat in wording.case_caveats(entries)]
    return family_chart(title, members, measure, end_mw).with_marks([], " ".join(words))


def sweep_chart(grid: SweepGrid, result: Result, caveats: str = "") -> Chart:
    """The result against one parameter, or as a map of two. A click on a map loads its point."""
    values = grid.values(result) * (100 if result.unit == "%" else 1)
    result, market = wording.shown_result(grid, result)
    labels = " and ".join(wording.lowered(v.parameter.label) for v in grid.variations)
    held = "each case" if grid.cases else "the scenario"
    caption = f"The bid is found anew at each point, and the rest of {held} stays."
    if sum(1 for entry in grid.entries if entry.trial) > np.isfinite(values).sum():
        caption += " A point has no value where no bid complies, or its market has no such result."
    draw = _map if len(grid.variations) > 1 else _lines
    x, panel, rules = draw(grid, values, heading(result, market), market)
    title, caption = f"{result} against {labels}", f"{caption} {caveats}".strip()
    tip = "Click a cell to load it into the sidebar." * (draw is _map)
    return Chart(title, x, [panel], rules=rules, caption=caption, tip=tip)


def sweep_table(grid: SweepGrid, result: Result) -> Table:
    """The same as numbers: a row for each value of the first parameter."""
    values = grid.values(result) * (100 if result.unit == "%" else 1)
    (result, market), (first, *second) = wording.shown_result(grid, result), grid.variations
    titles = [case.name for case in grid.cases] or [heading(result, market)]
    for parameter, others in second:
        titles = [f"{parameter.key}={as_text(value)}" for value in others]
    frame = pd.DataFrame(values.T, columns=titles)
    ticks = [_words(first.parameter, value) for value in first.values]
    frame.insert(0, heading(first.parameter, market), ticks, allow_duplicates=True)
    spec = {"MW": ",.6g", "%": ".1f", "": ".3f"}.get(result.unit, ",.0f")
    return Table(heading(result, market), frame, formats=dict.fromkeys(titles, spec))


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
        query({key: as_text(value) for key, value in entry.case.changes.items()} | held)
        if entry.trial
        else ""
        for entry in grid.entries
    ]
    rows = [links[start : start + len(x)] for start in range(0, len(links), len(x))]
    return across, Panel(down, [Heatmap(label, x, y, values, links=rows)]), []


def _cells(variation: Variation, market: Market) -> tuple[Floats, Axis]:
    """Equal cells, at the values themselves if those are evenly spaced."""
    parameter, values = variation
    places, step = np.arange(1, len(values) + 1, dtype=np.float64), 1.0
    ticks = dict(zip(places.tolist(), (_words(parameter, v) for v in values), strict=True))
    if variation.is_numeric and len(values) > 1:
        steps = np.diff(np.array(values, dtype=np.float64))
        if np.allclose(steps, steps[0], rtol=1e-4, atol=0):
            places, step = np.array(values, dtype=np.float64), float(steps[0])
            ticks = {at: f"{at:g}" for at in places.tolist() if len(places) <= _MOST_TICKS}
    limits = places[0] - step / 2, places[-1] + step / 2
    return places, Axis(heading(parameter, market), limits, ticks=ticks)
