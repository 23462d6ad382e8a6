"""The Bid page's figures and table (the paper's Figures 2 and 4, and Table II)."""

import math
from collections.abc import Sequence

import numpy as np

from hescore.bidding.bid_schedules import Schedule
from hescore.bidding.optimal import Bid
from hescore.figures import style
from hescore.figures.blocks import Table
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
from hescore.simulation.sweeps import Sweep
from hescore.support.arrays import Floats
from hescore.support.lists import round_up

TIME_OF_DAY = Axis(
    "Time of day", (0, 24), ticks={hour: f"{hour:02d}:00" for hour in range(0, 25, 6)}
)


def bid_axis(*bids: Bid) -> Axis:
    """The interesting part of the search range: past every answer, and the knees that are near."""

    def end_mw(bid: Bid) -> float:
        answer_mw = bid.max_compliant_bid_mw
        near_mw = 2.5 * max(answer_mw, bid.beta1_mw) or math.inf
        return max(1.5 * answer_mw, min(1.3 * bid.beta2_mw, near_mw))

    swept = max(bid.curve.bids_mw[-1] for bid in bids)
    return Axis(style.BID, (0, min(round_up(max(map(end_mw, bids)) or swept), 1.02 * swept)))


def deciding_chart(bid: Bid, bands: str = "sigma", forfeit_below: float = FORFEIT_BELOW) -> Chart:
    """The one chart that shows why this is the bid, in its market."""
    simulation = bid.simulation
    if bid.pair is not None:
        return pair_chart(bid, bid.pair)
    if not simulation.score_rule.graded:
        return compliance_chart(bid)
    chart = score_chart(bid, bid_axis(bid), bands)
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
    """The mean score ± some standard deviations, cut at 0 and 1."""
    low, high = np.clip(curve.mean_score + np.outer([-sigmas, sigmas], curve.score_std), 0, 1)
    return Band(name, curve.bids_mw, low, high, color, opacity)


def score_chart(bid: Bid, axis: Axis, bands: str) -> Chart:
    """The distribution of the score against the bid."""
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
    return Chart(
        "Score against bid",
        axis,
        [Panel(Axis(style.SCORE, (0, 1.03)), marks)],
        rules=rules,
        regions=[
            Region("best", 0, bid.beta1_mw, "good"),
            Region("partial", bid.beta1_mw, bid.beta2_mw, "fair"),
            Region("falling", bid.beta2_mw, math.inf, "poor"),
        ],
        caption=f"zᵧ is the score that {bid.gamma * 100:g}% of {simulation.windows.noun}s reach; a "
        "bid complies while it stays above the threshold. Past the knee β₁ the plant lacks power "
        "in one direction, and past β₂ in both."
        + " The knees are the nameplate's, at full availability."
        * simulation.has_profile,
    )


def with_ceiling(chart: Chart, bids_mw: Floats, bounds: Floats, loose: bool) -> Chart:
    """Add the bound on what any dispatch with foresight could score."""
    caption = "From each window's starting SoC, not even foresight beats the offline bound"
    caption += "; it ignores the ramp limits, so it is a looser one." if loose else "."
    return chart.with_marks(
        [Line("Offline bound", bids_mw, bounds, "ink", dash="dot", width=1.5)], caption
    )


def hourly_chart(schedule: Schedule, bid: Bid, words: Sequence[str]) -> Chart:
    """The best bid for each hour of the day, beside the one for all."""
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
    """The paid capacity against the bid, with the compliant range."""
    axis = bid_axis(bid)
    curve, end = bid.curve, (axis.limits or (0, math.inf))[1]
    graded = bid.simulation.score_rule.graded
    bids_mw = np.append(0, curve.bids_mw)
    paid_mw = np.append(0, curve.paid_mw if graded else curve.bids_mw)
    top = round_up(1.05 * max(np.interp(np.linspace(0, end, 50), bids_mw, paid_mw).max(), end / 10))
    marks: list[Mark] = [Line("Paid capacity", bids_mw, paid_mw, "primary", width=2.5)]
    if graded:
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
    pay = "the bid times the mean score" if graded else "the bid"
    equal = ", for a bid that is equal both ways" * bid.simulation.market.split
    return Chart(
        "Revenue against bid",
        axis,
        [Panel(Axis(style.PAID if graded else "Paid capacity (MW)", (0, top)), marks)],
        rules=rules,
        regions=[Region("compliant", *span, "good") for span in bid.compliant_ranges_mw],
        caption=f"Revenue is proportional to {pay}{equal}. C̄ is the largest "
        f"compliant bid, Ĉ the compliant one that earns most{limit}.",
    )


def selected_bids_table(bid: Bid) -> Table:
    """Performance at a few bids around C*."""
    frame = bid.selected_bids()
    best = np.flatnonzero(frame["bid_mw"] == bid.bid_mw).tolist()
    frame["paid"] = frame["bid_mw"] * frame["mean_score"]
    formats = {
        style.BID: ",.10g",
        "Mean score E[xₚ]": ".3f",
        "Quantile zᵧ": ".3f",
        f"Compliance P(xₚ ≥ {bid.threshold:g})": ".3f",
        style.PAID: power_format(bid),
    }
    frame = frame.set_axis(list(formats), axis="columns")
    if not bid.simulation.score_rule.graded:
        formats = {style.BID: ",.10g", "Compliance": ".3f"}
        frame = frame.iloc[:, [0, 3]].set_axis(list(formats), axis="columns")
    equal = " Each is offered both ways, and the worse decides." * bid.simulation.market.split
    return Table(
        "Selected bids",
        frame,
        formats=formats,
        highlight=best,
        caption="Performance at bids around the plant's rating."
        + " C* is marked." * bool(best)
        + equal,
    )


def power_format(bid: Bid) -> str:
    """The format spec of a power, at the resolution of this plant's bids."""
    return f",.{max(round(-math.log10(bid.resolution_mw)), 0)}f"
