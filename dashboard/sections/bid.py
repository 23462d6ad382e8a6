"""The Bid page's content: the bid at once, and what takes longer when the sliders rest."""

from dataclasses import dataclass, replace

import numpy as np

from dashboard.sections.base import Context, Section
from hescore.bidding.bid_schedules import bids_by_hour
from hescore.bidding.checks import standing_of
from hescore.bidding.confidence import find_interval
from hescore.bidding.optimal import Bid, find_bid
from hescore.dispatch.bound import bound_windows
from hescore.figures.blocks import Answer, Content, KeyFigure
from hescore.figures.charts import Chart
from hescore.reports.bid import charts as figures
from hescore.reports.bid.sentences import (
    bid_sentence,
    cause_sentence,
    hourly_doubts,
    hourly_sentence,
    interval_sentence,
    standing_sentence,
)
from hescore.reports.caveats import bid_caveats, overbid_caveat, successor_caveat
from hescore.reports.describing import notes_of as notes_of
from hescore.reports.quantities import megawatts
from hescore.support.parameters import Declared, choice

_MANY_WINDOWS = 1000


@dataclass(frozen=True)
class BidOptions(Declared):
    """How the Bid page draws."""

    bands: str = choice(
        "bands", "Bands", {"sigma": "±1, 2, 3σ (the paper)", "percentile": "Percentiles"}
    )
    """How to show the spread of scores, which is far from normal."""


def _build(context: Context) -> Content:
    simulation, rule = context.simulation, context.scenario.rule
    draft = simulation.draft() if context.watched else None
    if draft is not None and not context.workspace.knows_bid(simulation, rule):
        context.show(_approximate(context, find_bid(draft, replace(rule, cautious=False))))

    bid = context.bid
    caveats = bid_caveats(bid, checked=False)
    answer = Answer(*bid_sentence(bid), detail=bid.limit.words, notes=notes_of(*caveats))
    content = _charts(context, bid) | {"bid-answer": answer, "bid-figures": _figures(bid)}
    context.show(content)

    content["selected-bids"] = figures.selected_bids_table(bid)
    context.report("Checking the bid")
    notes = notes_of(*bid_caveats(bid, simulation), successor_caveat(bid, simulation))
    content["bid-answer"] = replace(answer, detail=cause_sentence(bid), notes=notes)
    context.listener.show(dict(content))
    content["bid-figures"] = replace(_figures(bid), detail=_certainty(context, bid))
    if simulation.has_profile:
        hourly, windows = bids_by_hour(simulation, rule), simulation.windows
        words = [hourly_sentence(hourly, rule, windows), *hourly_doubts(rule, windows)]
        content["bid-by-hour"] = figures.hourly_chart(hourly, bid, words)
    context.listener.show(dict(content))

    chart = content["score-against-bid"]
    if isinstance(chart, Chart) and simulation.score_rule.is_tracking:
        content["score-against-bid"] = _with_ceiling(context, chart, bid)
    return content


def _charts(context: Context, bid: Bid) -> Content:
    bands, forfeit = context.options(BidOptions).bands, context.scenario.economics.forfeit_below
    return {
        "score-against-bid": figures.deciding_chart(bid, bands, forfeit),
        "revenue-against-bid": figures.revenue_chart(bid, figures.bid_axis(bid)),
    }


def _approximate(context: Context, bid: Bid) -> Content:
    headline, reason = bid_sentence(bid)
    answer = Answer(
        headline.replace("Bid", "About"),
        reason,
        detail=f"Approximate, from 1 day in {bid.simulation.every_nth_day}.",
        notes=notes_of(*bid_caveats(bid, context.simulation, checked=False)),
    )
    charts = _charts(context, bid).items()
    marked = {
        name: replace(chart, title=f"{chart.title} (approximate)")
        for name, chart in charts
        if isinstance(chart, Chart)
    }
    return {"bid-answer": answer, "bid-figures": _figures(bid), **marked}


def _figures(bid: Bid) -> Answer:
    simulation, shown = bid.simulation, []
    step_mw = simulation.market.offer_step_mw
    if bid.pair is not None:
        for way, score in zip(("up", "down"), bid.pair.mean_scores, strict=True):
            shown += [] if score is None else [KeyFigure(f"Mean score {way}", f"{score:.3f}", "")]
    elif bid.mean_score is not None:
        shown.append(KeyFigure("Mean score E[xₚ]", f"{bid.mean_score:.3f}", ""))
    if bid.bid_mw != bid.offer_mw:
        offer = megawatts(bid.offer_mw) if bid.offer_mw else "none"
        shown.append(KeyFigure(f"In steps of {megawatts(step_mw)}", offer, ""))
    knees = f"{megawatts(bid.beta1_mw).removesuffix(' MW')} and {megawatts(bid.beta2_mw)}"
    whose = "Nameplate knees" if simulation.has_profile else "Knees"
    shown.append(KeyFigure(f"{whose} β₁, β₂", knees, ""))
    if bid.pair is None and bid.gain is not None and abs(bid.gain) >= 0.005:
        shown.append(KeyFigure("Revenue against β₁", f"{bid.gain:+.1%}".replace("-", "−"), ""))
    return Answer("", figures=shown, notes=notes_of(overbid_caveat(bid)))


def _certainty(context: Context, bid: Bid) -> str:
    simulation = context.simulation
    if not bid.bid_mw or bid.pair is not None:
        return ""
    words = interval_sentence(find_interval(simulation, bid.rule), simulation.windows)
    if not simulation.score_rule.is_tracking and (
        limits := standing_of(bid, context.scenario.economics.forfeit_below)
    ):
        words += f" {standing_sentence(limits, simulation.windows)}"
    return words


def _with_ceiling(context: Context, chart: Chart, bid: Bid) -> Chart:
    simulation, swept = context.simulation, bid.curve.bids_mw
    shown = swept[: np.searchsorted(swept, (chart.x.limits or (0, np.inf))[1]) + 1]
    # A long signal gets fewer points; the knees stay, since the curve bends there.
    knees = shown[np.abs(shown - np.array([[bid.beta1_mw], [bid.beta2_mw]])).argmin(axis=1)]
    stride = 1 if len(simulation.windows) < _MANY_WINDOWS else 4
    bids_mw = np.union1d(shown[::-stride], [shown[0], *knees])
    progress, bounds = context.progress("Finding the offline bound"), []
    for bid_mw in bids_mw.tolist():
        bounds.append(bound_windows(simulation, bid_mw).offline_mean_score)
        progress(len(bounds), len(bids_mw))
    return figures.with_ceiling(chart, bids_mw, np.array(bounds), simulation.plant.has_ramps)


SECTION = Section("bid", _build, (BidOptions,))
