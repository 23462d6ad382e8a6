"""What should the plant offer in each period, and what does that plan gain?"""

from functools import partial

import numpy as np

from hescore.economics.planning.options import PlanOptions
from hescore.economics.planning.result import OfferPlan
from hescore.figures.blocks import Answer, KeyFigure
from hescore.model.assets import asset_words, assets_of
from hescore.reports.gain.sentences import bid_words
from hescore.reports.money import UNPUBLISHED, costly_first, money
from hescore.reports.offer import charts, tables
from hescore.reports.offer.caveats import offer_caveats
from hescore.reports.offer.sentences import mean_offer_words, offer_sentence, replay_sentence
from hescore.reports.report import Report, Source, report_of
from hescore.reports.request import Request


def offer_report(request: Request) -> Report:
    """Plan the offer, replay it, and set it beside the best flat bid and not regulating."""
    from hescore.economics.planning.plan import find_plan  # Pyomo is slow to import

    def progress(done: int, total: int) -> None:
        if done < total:
            request.announce(f"Planning day {done + 1:,} of {total:,}", done / total)
        else:
            request.announce("Settling the plan and the flat bids")

    options, quotes = request.options(PlanOptions), request.quotes
    simulation, rule = request.unfitted_simulation, request.scenario.rule
    return _report(find_plan(simulation, rule, quotes, options, progress, request.kept))


@report_of.register
def _report(plan: OfferPlan) -> Report:
    caveats = offer_caveats(plan)
    answer = Answer(*offer_sentence(plan), caveats=costly_first(caveats, plan.simulation.market))
    said = [replay_sentence(plan)] if plan.compliance is not None else []
    if plan.ahead:
        said += offer_sentence(plan.ahead)
        said += [replay_sentence(plan.ahead)] if plan.ahead.compliance is not None else []
    details = Answer("", detail=" ".join(filter(None, said)), figures=_key_figures(plan))
    # A figure or a table may be exported alone, so each says what the plan knew.
    zeros = "".join(f"{each.text} " for each in caveats if UNPUBLISHED in each.text)
    foremost = zeros + next(each.text for each in caveats if UNPUBLISHED not in each.text)
    return Report(
        {
            "offer-answer": answer,
            "offer-and-prices": partial(charts.offer_chart, plan, foremost),
            "offer-details": details,
            "offer-compared": partial(tables.comparison_table, plan, foremost),
            "offer-by-asset": partial(charts.asset_chart, plan, zeros),
            "offer": partial(tables.offer_table, plan, zeros),
        },
        source=Source.behind(plan.recorded),
        printed=lambda: [details, *(tables.comparison_table(p) for p in (plan, plan.ahead) if p)],
        json=plan.to_dict,
        frames={"csv": plan.to_frame, "trace": plan.traces},
    )


def _key_figures(plan: OfferPlan) -> list[KeyFigure]:
    windows = plan.simulation.windows
    periods = f"{np.count_nonzero(plan.offer.bid_mw):,} of {len(windows):,} {windows.noun}s"
    figures = [KeyFigure("Mean offer", mean_offer_words(plan), f"with an offer in {periods}")]
    if plan.flat_gain is not None and not (plan.superseded and plan.offer.bid_mw.any()):
        flat, gain = plan.flats[0], money(plan.flat_gain, plan.currency)
        meaning = f"gains {gain}, from {asset_words(assets_of(flat.regulating_plant))}"
        figures.append(KeyFigure("Best flat bid for these days", bid_words(flat), meaning))
    return figures
