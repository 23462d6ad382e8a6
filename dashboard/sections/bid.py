"""The Bid page's content: the bid at once, and what takes longer when the sliders rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.figures import bid as figures
from dashboard.figures.comparison import Pin, differences_table, overlay
from dashboard.figures.spec import Answer, Chart, Content, KeyFigure, Note
from dashboard.sections.base import Context, Section
from dashboard.sections.pins import Pins, pinned
from hescore.bidding.confidence import find_interval
from hescore.bidding.optimal import Bid, find_bid
from hescore.dispatch.bound import bound_windows
from hescore.markets.scores.pjm import standing
from hescore.simulation.simulation import Simulation
from hescore.studies.schedules import bids_by_hour
from hescore.support.parameters import Declared, choice
from hescore.wording.bids import (
    bid_sentence,
    capability_sentence,
    hourly_doubts,
    interval_sentence,
    megawatts,
    percent,
    standing_sentence,
    too_few_windows,
    windows_noun,
)

CURE = {"soc": "carry", "controller": "balancing"}
_MANY_WINDOWS = 1000


@dataclass(frozen=True)
class BidOptions(Declared):
    """How the Bid page draws."""

    bands: str = choice(
        {"sigma": "±1, 2, 3σ (the paper)", "percentile": "Percentiles"},
        key="bands", label="Bands",
        help="How to show the spread of scores, which is far from normal.",
    )  # fmt: skip


def _build(context: Context) -> Content:
    simulation, rule = context.simulation, context.scenario.rule
    bands = context.options(BidOptions).bands
    pins, pin_buttons = pinned(context)
    draft = simulation.draft()
    if draft is not None and not context.workspace.knows_bid(simulation, rule):
        context.show(
            _main(context, draft, find_bid(draft, replace(rule, cautious=False)), bands, pins)
        )

    bid = context.bid
    content = _main(context, simulation, bid, bands, pins) | {"pins": pin_buttons}
    context.show(content)

    context.report("Checking the bid")
    content["bid-interval"] = _interval(context, bid)
    content["bid-carry"] = Answer("", notes=[_carry_note(simulation, bid)])
    if simulation.has_profile:
        hourly = bids_by_hour(simulation, rule)
        doubts = hourly_doubts(rule, simulation.windows, hourly.compliance)
        content["bid-by-hour"] = figures.hourly_chart(hourly, bid, doubts)
    context.listener.show(dict(content))

    chart = content["score-against-bid"]
    if isinstance(chart, Chart) and simulation.operation.score == "paper":
        content["score-against-bid"] = _with_ceiling(context, chart, bid)
    return content


def _main(
    context: Context, simulation: Simulation, bid: Bid, bands: str, pins: Sequence[Pin]
) -> Content:
    others = [pin.bid for pin in pins]
    axis = figures.bid_axis(bid, *others)
    scores = overlay(
        figures.score_chart(bid, axis, bands, simulation.has_profile), pins, "mean_score"
    )
    revenue = overlay(figures.revenue_chart(bid, axis, others), pins, "paid_mw")
    if simulation.operation.score != "paper":
        scores = figures.with_pjm_limits(scores, context.scenario.economics.forfeit_below)
    answer = _answer(simulation, bid)
    if simulation.every_nth_day > 1:
        scores, revenue = (replace(c, title=f"{c.title} (approximate)") for c in (scores, revenue))
        answer = replace(
            answer,
            headline=answer.headline.replace("Bid", "About"),
            detail=f"Approximate, from 1 day in {simulation.every_nth_day}.",
        )
    content: Content = {
        "bid-answer": answer,
        "score-against-bid": scores,
        "revenue-against-bid": revenue,
    }
    if simulation.every_nth_day > 1:
        return content
    if pins:
        current = Pin("Current", "primary", context.scenario, bid, context.signal)
        content["pinned-scenarios"] = differences_table(current, pins, figures.power_format(bid))
    content["bid-offer"] = Answer("", notes=[_offer_note(bid)])
    return content | {"selected-bids": figures.selected_bids_table(bid)}


def _answer(simulation: Simulation, bid: Bid) -> Answer:
    window_s = simulation.operation.window_s
    knees = megawatts(bid.beta1_mw).removesuffix(" MW") + ", " + megawatts(bid.beta2_mw)
    score = "–" if bid.mean_score is None else f"{bid.mean_score:.3f}"
    compliance = "–" if bid.compliance is None else percent(bid.compliance)
    gain = "–" if bid.gain is None else f"{bid.gain:+.1%}".replace("-", "−")
    return Answer(
        *bid_sentence(bid, window_s),
        detail=bid.limit.words,
        figures=[
            KeyFigure("C*", megawatts(bid.bid_mw) if bid.bid_mw else "–", "best compliant bid"),
            KeyFigure("E[xₚ]", score, "mean score at C*"),
            KeyFigure("Compliance", compliance, f"of {windows_noun(window_s)} pass"),
            KeyFigure(
                "β₁, β₂",
                knees,
                "nameplate knees" if simulation.has_profile else "weaker, stronger side",
            ),
            KeyFigure("Gain", gain, "over bidding β₁"),
        ],
    )


def _offer_note(bid: Bid) -> Note:
    if not bid.offer_mw:
        return Note("PJM takes offers from 0.1 MW, and none of those complies.")
    offer = f"Offer {megawatts(bid.offer_mw)} (in 0.1 MW steps)."
    if bid.offer_mw > bid.capability_mw + 1e-9:
        return Note(f"{offer} {capability_sentence(bid)}", "info", "Cap it", {"cap": "true"})
    return Note(f"{offer} The plant has the power to deliver that both ways.")


def _interval(context: Context, bid: Bid) -> Answer:
    simulation, rule = context.simulation, context.scenario.rule
    windows = simulation.windows
    warning = too_few_windows(rule.gamma, windows)
    detail = interval_sentence(find_interval(simulation, rule), windows)
    if bid.bid_mw and simulation.operation.score != "paper":
        limits = standing(bid.scores, windows.window_s, context.scenario.economics.forfeit_below)
        detail += f" {standing_sentence(limits, windows)}"
    return Answer(
        "",
        detail=detail,
        notes=[Note(warning, "warning")] if warning else [],
    )


def _carry_note(simulation: Simulation, bid: Bid) -> Note:
    """Whether the bid holds when nobody resets the battery, and the cure if not."""
    operation = simulation.operation
    plant = simulation.plant
    if not plant.usable_battery_mw:
        return Note("Without a battery there is no SoC to reset or carry over.")
    if operation.carry and not (plant.gen_mw or plant.load_mw):
        return Note("Without a generator or load, only the signal itself can recharge the battery.")
    if operation.carry and operation.controller == "priority":
        return Note(
            "The paper's controller never recharges, which holds this bid down.",
            "info",
            "Balance it",
            CURE,
        )
    if operation.carry:
        return Note("This is for a plant that runs without a break and balances its battery.")
    if not bid.bid_mw:
        return Note("As in the paper, the battery is reset at no cost in every window.")
    carried = simulation.with_operation(soc="carry").sweep([bid.bid_mw])
    compliance = float(carried.compliance(bid.threshold)[0])
    share = f"{percent(compliance)} of {windows_noun(operation.window_s)}"
    if carried.complies(bid.gamma, bid.threshold)[0]:
        return Note(f"This bid also holds if the battery is never reset: it complies in {share}.")
    words = f"If the battery is never reset, this bid complies in only {share}."
    return Note(words, "warning", "Make it hold", CURE)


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


SECTION = Section("bid", _build, (BidOptions, Pins))
