"""The content of the Economics page's Sizing tab."""

import math
from dataclasses import dataclass

from dashboard.sections.base import Context, Section
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Choice, Content
from hescore.figures.charts import Changes
from hescore.reports.caveats import WITHOUT_RESETS, distinct
from hescore.reports.sizing import charts as sizing
from hescore.reports.sizing.sentences import sizing_caveats, sizing_sentence
from hescore.study.sizing import size_plants, thinned
from hescore.study.sizing_ranges import SizeRanges
from hescore.support.parameters import Declared, choice

_MOST_PLANTS = 2000


@dataclass(frozen=True)
class SizingSetting(Declared):
    """How the plants of a sizing study are operated."""

    size_with: str = choice(
        "size-with",
        "Operated with",
        {"balancing": "Carry and balancing", "sidebar": "The scenario's settings"},
    )
    """Free resets would flatter small batteries."""


def _build_sizing(context: Context) -> Content:
    scenario, ranges = context.scenario, context.options(SizeRanges)
    ratings = ranges.ratings(scenario.plant)
    if (count := math.prod(map(len, ratings.values()))) > _MOST_PLANTS:
        raise InputError(
            f"These ranges make {count:,} plants, and this page takes {_MOST_PLANTS:,}. Narrow "
            "them, or use hes size."
        )
    operation = WITHOUT_RESETS if context.options(SizingSetting).size_with == "balancing" else {}
    simulation = thinned(context.simulation.with_operation(**operation), ranges.sample_days)
    typed = {
        p.key: ",".join(f"{v:.9g}" for v in ratings[p.name])
        for p in ranges.parameters()
        if p.name in ratings
    }
    study = size_plants(
        simulation,
        scenario.rule,
        ratings,
        scenario.economics,
        context.quotes.prices,
        progress=context.progress(f"Appraising {count:,} plants"),
        energy_prices=context.quotes.energy_prices,
    )
    # Loading a plant also fixes the ranges, which would otherwise move with it.
    on_loading: Changes = {**operation, **{k: ranges.to_keys()[k] or v for k, v in typed.items()}}
    best = study.table.iloc[0].to_dict()
    answer = Answer(
        *sizing_sentence(study),
        caveats=distinct(*sizing_caveats(study)),
        buttons=[Choice("Load the best plant", sizing.loading(best, on_loading))],
        hints=typed,
    )
    return {"sizing-answer": answer, **sizing.sizing_blocks(study, on_loading)}


SIZING = Section("sizing", _build_sizing, (SizeRanges, SizingSetting), on_request="Size the plant")
