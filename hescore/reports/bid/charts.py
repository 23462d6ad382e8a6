"""The charts of a bid (the paper's Figures 2 and 4)."""

import math
from collections.abc import Sequence

import numpy as np

from hescore.bidding.bid import Bid
from hescore.bidding.bid_schedules import Schedule
from hescore.bidding.offers import bid_grid
from hescore.figures import style
from hescore.figures.charts import (
    Axis,
    Band,
    Bars,
    Chart,
    Level,
    Line,
    Mark,
    Panel,
    Points,
    Region,
    Rule,
)
from hescore.markets.scores.pjm import DISQUALIFIED_BELOW, FORFEIT_BELOW, ROLLING_HOURS
from hescore.model.windows import HOUR_S
from hescore.reports.bid.compliance_charts import compliance_chart, pair_chart
from hescore.simulation.sweeps import Sweep, scores_of
from hescore.support.arrays import Floats
from hescore.support.lists import round_up

TIME_OF_DAY = Axis(
    "Time of day", (0, 24), ticks={hour: f"{hour:02d}:00" for hour in range(0, 25, 6)}
)


def bid_axis(bid: Bid) -> Axis:
    """Frame the bids that matter: past every compliant one, and past the knees if they are near."""
    largest_mw, swept_mw = bid.max_compliant_bid_mw, bid.curve.bids_mw[-1]
    near_mw = 2.5 * max(largest_mw, bid.beta1_mw) or math.inf
    end_mw = max(1.5 * largest_mw, min(1.3 * bid.beta2_mw, near_mw))
    return Axis(style.BID, (0, min(round_up(end_mw or swept_mw), 1.02 * swept_mw)))


def deciding_chart(bid: Bid, bands: str = "sigma", forfeit_below: float = FORFEIT_BELOW) -> Chart:
    """Draw the one chart that shows why this is the bid, in its market."""
    simulation = bid.simulation
    if bid.pair is not None:
        return pair_chart(bid, bid.pair)
    if not simulation.score_rule.graded:
        return compliance_chart(bid)
    chart = _score_chart(bid, bands)
    if simulation.score_rule.is_tracking or simulation.market.standing is None:
        return chart
    limits = [
        Level(
            f"Disqualified ({ROLLING_HOURS} h mean)",
            DISQUALIFIED_BELOW,
            "muted",
            dash="solid",
            width=1,
        ),
        Level("Forfeit", forfeit_below, "poor", dash="dot"),
    ]
    return chart.with_marks(limits, simulation.score_rule.caveat)


def sigma_band(name: str, curve: Sweep, sigmas: int, color: str, opacity: float) -> Band:
    """Shade the mean score ± some standard deviations, cut at 0 and 1."""
    low, high = np.clip(curve.mean_score + np.outer([-sigmas, sigmas], curve.score_std), 0, 1)
    return Band(name, curve.bids_mw, low, high, color, opacity)


def _score_chart(bid: Bid, bands: str) -> Chart:
    """Draw the distribution of the score against the bid."""
    curve, x, simulation = bid.curve, bid.curve.bids_mw, bid.simulation
    marks: list[Mark] = [Line("Mean score E[xₚ]", x, curve.mean_score, "primary", width=2.5)]
    if bands == "sigma":
        marks += [sigma_band("±1, 2, 3σ", curve, n, "primary", 0.12) for n in (3, 2, 1)]
    else:
        for share in (0.99, 0.9, 0.75):
            low, high = curve.score_quantile(share), curve.score_quantile(1 - share)
            marks.append(Band("Middle 50, 80, 98%", x, low, high, "primary", 0.12))
    marks += [
        Line("Quantile zᵧ", x, curve.score_quantile(bid.gamma), "quantile"),
        Level("Threshold", bid.threshold, "ink"),
    ]
    rules = [Rule("β₁", bid.beta1_mw, "muted"), Rule("β₂", bid.beta2_mw, "muted")]
    if bid.bid_mw:
        marks.append(Points("C*", [bid.bid_mw], [bid.score_quantile], "bid"))
        rules.append(Rule("C*", bid.bid_mw, "bid", "solid"))
    caption = (
        f"zᵧ is the score that {bid.gamma * 100:g}% of {simulation.windows.noun}s reach, and a bid "
        "complies while zᵧ stays above the threshold. Past the knee β₁ the plant lacks power in "
        "one direction, and past β₂ in both."
    )
    if simulation.has_profile:
        caption += " The knees are those of the plant at full availability."
    return Chart(
        "Score against bid",
        bid_axis(bid),
        [Panel(Axis(style.SCORE, (0, 1.03)), marks)],
        rules=rules,
        regions=[
            Region("best", 0, bid.beta1_mw, "good"),
            Region("partial", bid.beta1_mw, bid.beta2_mw, "fair"),
            Region("falling", bid.beta2_mw, math.inf, "poor"),
        ],
        caption=caption,
    )


def with_ceiling(chart: Chart, bids_mw: Floats, bounds: Floats, loose: bool) -> Chart:
    """Add the bound on what any dispatch with foresight could score."""
    caption = "Not even a dispatch with foresight can score above the offline bound."
    if loose:
        caption += " The bound ignores the ramp limits, which makes it looser."
    return chart.with_marks(
        [Line("Offline bound", bids_mw, bounds, "ink", dash="dot", width=1.5)], caption
    )


def hourly_chart(schedule: Schedule, bid: Bid, words: Sequence[str]) -> Chart:
    """Draw the best bid for each hour of the day, beside the one bid for the whole day."""
    width = max(bid.simulation.windows.window_s // HOUR_S, 1)
    hours = np.arange(0, 24, width)
    marks: list[Mark] = [
        Bars(
            "Bid for that time",
            hours + width / 2,
            schedule.bids_mw[hours],
            "primary",
            width=0.8 * width,
        ),
        Level("One bid all day", bid.bid_mw, "bid", width=2),
    ]
    if bid.paid_mw:
        words = [*words, f"They earn {schedule.paid_mw / bid.paid_mw - 1:+.0%} against one bid."]
    return Chart(
        "Bid by time of day",
        TIME_OF_DAY,
        [Panel(Axis("Best bid C* (MW)"), marks)],
        caption=" ".join(words),
    )


def revenue_chart(bid: Bid) -> Chart:
    """Draw the paid capacity against the bid, with the compliant range."""
    axis = bid_axis(bid)
    curve, end = bid.curve, (axis.limits or (0, math.inf))[1]
    rule, words = bid.simulation.score_rule, bid.simulation.market.words
    bids_mw = np.append(0, curve.bids_mw)
    paid_mw = np.append(0, scores_of(curve, rule).paid_mw)
    top = round_up(1.05 * max(np.interp(np.linspace(0, end, 50), bids_mw, paid_mw).max(), end / 10))
    marks: list[Mark] = [Line("Paid capacity", bids_mw, paid_mw, "primary", width=2.5)]
    pay, label = "the bid", "Paid capacity (MW)"
    if rule.graded:
        pay, label = "the bid times the mean score", style.PAID
        marks.append(Line("Perfect score", [0, top], [0, top], "muted", dash="dot", width=1.2))
    rules = []
    if bid.bid_mw:
        marks.append(Points("C*", [bid.bid_mw], [bid.paid_mw], "bid"))
        rules.append(Rule("C*", bid.bid_mw, "bid", "solid"))
    if bid.max_compliant_bid_mw:
        rules.append(Rule("Ĉ", bid.best_compliant_bid_mw, "muted"))
        rules.append(Rule("C̄", bid.max_compliant_bid_mw, "muted"))
    limit = ""
    if bid.max_bid_mw is not None:
        rules.append(Rule("Cₘₐₓ", bid.max_bid_mw, "quantile", "dash"))
        whose = "your limit" if bid.max_bid_mw == bid.rule.max_bid_mw else "the cap"
        limit = f", and Cₘₐₓ is {whose}" + (", off the chart" if bid.max_bid_mw > end else "")
    return Chart(
        "Revenue against bid",
        axis,
        [Panel(Axis(label, (0, top)), marks)],
        rules=rules,
        regions=[Region("compliant", *span, "good") for span in bid.compliant_ranges_mw],
        caption=f"Revenue is proportional to {pay}. C̄ is the largest compliant bid, Ĉ the "
        f"compliant one that earns most{limit}. {words.note}".strip(),
    )


def power_format(bid: Bid) -> str:
    """Return the format that shows a power to the resolution of this plant's bids."""
    return f",.{bid_grid(bid.simulation).decimals}f"
