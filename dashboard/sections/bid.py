"""The Bid page's content."""

from dataclasses import dataclass

from dashboard.figures import bid as figures
from dashboard.figures.comparison import Pin, differences_table, overlay_revenue, overlay_scores
from dashboard.figures.spec import Answer, Content, Figure
from dashboard.sections.base import Context, Section
from dashboard.sections.pins import Pins, pinned
from hescore.bidding import Bid
from hescore.parameters import Declared, choice
from hescore.wording import bid_sentence, megawatts, percent, windows_noun


@dataclass(frozen=True)
class BidOptions(Declared):
    """How the Bid page draws."""

    bands: str = choice(
        {"sigma": "±1, 2, 3σ (the paper)", "percentile": "Percentiles"},
        key="bands", label="Bands",
        help="How to show the spread of scores, which is far from normal.",
    )  # fmt: skip


def _build(context: Context) -> Content:
    bands, bid = context.options(BidOptions).bands, context.bid
    pins, pin_buttons = pinned(context)
    others = [pin.bid for pin in pins]
    axis = figures.bid_axis(bid, *others)
    content: Content = {
        "bid-answer": _answer(bid, context.scenario.operation.window_s),
        "score-against-bid": overlay_scores(figures.score_chart(bid, axis, bands), pins),
        "revenue-against-bid": overlay_revenue(figures.revenue_chart(bid, axis, others), pins),
        "pins": pin_buttons,
    }
    if pins:
        current = Pin("Current", "primary", context.scenario, bid, context.signal)
        content["pinned-scenarios"] = differences_table(current, pins, figures.power_format(bid))
    return content | {"selected-bids": figures.selected_bids_table(bid)}


def _answer(bid: Bid, window_s: int) -> Answer:
    knees = megawatts(bid.beta1_mw).removesuffix(" MW") + ", " + megawatts(bid.beta2_mw)
    score = "–" if bid.mean_score is None else f"{bid.mean_score:.3f}"
    compliance = "–" if bid.compliance is None else percent(bid.compliance)
    gain = "–" if bid.gain is None else f"{bid.gain:+.1%}".replace("-", "−")
    return Answer(
        *bid_sentence(bid, window_s),
        detail=bid.limit.words,
        figures=[
            Figure("C*", megawatts(bid.bid_mw) if bid.bid_mw else "–", "best compliant bid"),
            Figure("E[xₚ]", score, "mean score at C*"),
            Figure("Compliance", compliance, f"of {windows_noun(window_s)} pass"),
            Figure("β₁, β₂", knees, "weaker, stronger side"),
            Figure("Gain", gain, "over bidding β₁"),
        ],
    )


SECTION = Section("bid", _build, (BidOptions, Pins))
