"""Which plant is worth building?"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from hescore.errors import InputError, Problem
from hescore.figures.blocks import Answer, Choice, Table
from hescore.figures.charts import Changes
from hescore.reports.money import assumptions_json, printed_assumptions
from hescore.reports.report import Blocks, Report, Source, report_of
from hescore.reports.request import Request
from hescore.reports.sizing import charts, tables
from hescore.reports.sizing.caveats import sizing_caveats
from hescore.reports.sizing.options import SizingOperation
from hescore.reports.sizing.sentences import ranges_sentence, sizing_sentence
from hescore.simulation.settings import WITHOUT_RESETS
from hescore.simulation.simulation import Simulation
from hescore.study.sizing import Sizing, sample_of_days, size_plants
from hescore.study.sizing_ranges import SizeRanges
from hescore.study.sizing_rows import RATINGS
from hescore.support.displayed import origin_of

_MOST_PLANTS_ON_A_PAGE = 2000
_FEWEST_FOR_A_FRONTIER = 4


def ranges_report(request: Request) -> Report:
    """Say which plants a run would try. This costs nothing, so a page shows it before the run."""
    ranges = request.options(SizeRanges)
    ratings = ranges.ratings(request.scenario.plant)
    words = ranges_sentence(ratings, ranges.assets)
    return Report({"sizing-ranges": Answer("", detail=words, hints=_as_typed(ratings))})


def sizing_report(request: Request) -> Report:
    """Appraise every combination of the ranges."""
    ranges = request.options(SizeRanges)
    ratings = ranges.ratings(request.scenario.plant)
    count = math.prod(map(len, ratings.values()))
    if count > _MOST_PLANTS_ON_A_PAGE and not request.strict:
        words = (
            f"These ranges make {count:,} plants, and this page takes {_MOST_PLANTS_ON_A_PAGE:,}. "
            "Narrow the ranges, or use hes size."
        )
        typed = [key for key in _as_typed(ratings) if key in request.keys]
        raise InputError(Problem(words, *typed))
    operation = WITHOUT_RESETS if request.options(SizingOperation).size_with == "balancing" else {}
    simulation = request.unfitted_simulation.with_operation(**operation)
    sample = sample_of_days(simulation, ranges.sample_days)
    runner = request.runner(f"Appraising {count:,} plants")
    rule, quotes = request.scenario.rule, request.quotes
    study = size_plants(sample, rule, ratings, quotes, runner, request.kept, ranges.assets)

    hints = _as_typed(ratings)
    # Loading a plant also fixes the ranges, which would otherwise move with the plant.
    on_loading = {**operation, **{key: ranges.to_keys()[key] or hints[key] for key in hints}}
    best = charts.loading(study, study.table.iloc[0].to_dict(), on_loading)
    answer = replace(_answer(study), buttons=[Choice("Load the best plant", best)])
    return Report(
        {"sizing-answer": answer, **_figures(study, on_loading)},
        source=Source.behind(sample),
        printed=partial(_printed, study),
        json=partial(_json, study, sample),
        frames={"csv": study.to_frame},
    )


@report_of.register
def _(study: Sizing) -> Report:
    # Whoever calls plot wants a figure, even of a few plants.
    frontier = partial(charts.frontier_chart, study, {})
    blocks: Blocks = {"sizing-answer": _answer(study), **_figures(study, {})}
    whole = origin_of(study)
    source = Source.behind(whole) if whole else None
    return Report(blocks | {"sizing-frontier": frontier}, source=source)


def _answer(study: Sizing) -> Answer:
    return Answer(*sizing_sentence(study), caveats=sizing_caveats(study))


def _figures(study: Sizing, on_loading: Changes) -> Blocks:
    """Return the table, and those charts that have enough plants to say anything."""
    blocks = Blocks()
    if sum(study.table[name].nunique() > 1 for name in RATINGS) > 1:
        blocks["sizing-map"] = partial(charts.sizing_map, study, on_loading)
    if len(study.table) >= _FEWEST_FOR_A_FRONTIER:
        blocks["sizing-frontier"] = partial(charts.frontier_chart, study, on_loading)
    return blocks | {"sizing": partial(tables.sizing_table, study)}


def _as_typed(ratings: Mapping[str, Sequence[float]]) -> dict[str, str]:
    """Write each range as a list, under the key of its option."""
    return {
        parameter.key: ",".join(f"{value:.9g}" for value in ratings[parameter.name])
        for parameter in SizeRanges.parameters()
        if parameter.name in ratings
    }


def _printed(study: Sizing) -> list[Answer | Table]:
    assumed = printed_assumptions(study.economics, study.market, study.tariff, capital=True)
    tried = {name: sorted(set(study.table[name])) for name in RATINGS}
    ranges = Answer("", detail=ranges_sentence(tried, study.owned))
    return [tables.best_plants_table(study), ranges, assumed]


def _json(study: Sizing, sample: Simulation) -> dict[str, Any]:
    return {
        "rows": json.loads(study.table.to_json(orient="records", double_precision=15)),
        "owned": list(study.owned),
        "skipped": list(study.skipped),
        "market": study.market.name,
        "currency": study.currency,
        "windows": len(sample.windows),
        "controller": study.operation.controller,
        "soc": study.operation.soc,
        **assumptions_json(study.economics, study.tariff),
    }
