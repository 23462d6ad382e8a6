"""The Bid page's figures and table (the paper's Figures 2 and 4, and Table II)."""

import math
from collections.abc import Sequence

import numpy as np

from dashboard.figures import style
from dashboard.figures.placing import round_up
from dashboard.figures.spec import (
    Axis,
    Band,
    Bars,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
    Region,
    Rule,
    Table,
)
from hescore.bidding.optimal import Bid
from hescore.settings import DISQUALIFIED_BELOW, ROLLING_HOURS
from hescore.simulation.sweeps import Sweep
from hescore.studies.schedules import Schedule
from hescore.support.arrays import Floats
from hescore.wording.bids import percent

TIME_OF_DAY = Axis(
    "Time of day", (0, 24), ticks={hour: f"{hour:02d}:00" for hour in range(0, 25, 6)}
)


def bid_axis(*bids: Bid) -> Axis:
    """The interesting part of the search range: past the knees and every answer."""
    wanted = max(max(1.5 * bid.max_compliant_bid_mw, 1.3 * bid.beta2_mw) for bid in bids)
    swept = max(bid.curve.bids_mw[-1] for bid in bids)
    return Axis(style.BID, (0, min(round_up(wanted or swept), 1.02 * swept)))


def sigma_band(name: str, curve: Sweep, sigmas: int, color: str, opacity: float) -> Band:
    """The mean score ± some standard deviations, cut at 0 and 1."""
    low, high = np.clip(curve.mean_score + np.outer([-sigmas, sigmas], curve.score_std), 0, 1)
    return Band(name, curve.bids_mw, low, high, color, opacity)


def score_chart(bid: Bid, axis: Axis, bands: str, nameplate: bool = False) -> Chart:
    """The distribution of the score against the bid."""
    curve, x = bid.curve, bid.curve.bids_mw
    marks: list[Mark] = [Line("Mean E[xₚ]", x, curve.mean_score, "primary", width=2.5)]
    if bands == "sigma":
        marks += [sigma_band("±1, 2, 3σ", curve, n, "primary", 0.12) for n in (3, 2, 1)]
    else:
        for share in (0.99, 0.9, 0.75):
            low, high = curve.score_quantile(share), curve.score_quantile(1 - share)
            marks.append(Band("Middle 50, 80, 98%", x, low, high, "primary", 0.12))
    marks += [
        Line("Quantile zᵧ", x, curve.score_quantile(bid.gamma), "quantile"),
        Line("Threshold", [0, x[-1]], [bid.threshold] * 2, "ink", dash="dash", width=1.2),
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
        caption=f"zᵧ is the score that {bid.gamma * 100:g}% of windows reach; a bid complies while "
        "it stays above the threshold. Past the knee β₁ the plant lacks power in one direction, "
        "and past β₂ in both."
        + " The knees are the nameplate's, at full availability."
        * nameplate,
    )


def with_pjm_limits(chart: Chart, forfeit_below: float) -> Chart:
    """Add PJM's two limits beside the user's own threshold."""
    span = list(chart.x.limits or ())
    marks = [
        Line(
            f"Disqualified ({ROLLING_HOURS} h mean)",
            span,
            [DISQUALIFIED_BELOW] * 2,
            "muted",
            width=1,
        ),
        Line("Forfeit", span, [forfeit_below] * 2, "poor", dash="dot", width=1.2),
    ]
    return chart.with_marks(marks, "The score follows PJM's rule as far as it is public.")


def with_ceiling(chart: Chart, bids_mw: Floats, bounds: Floats, loose: bool) -> Chart:
    """Add the bound on what any dispatch with foresight could score."""
    caption = "From each window's starting SoC, not even foresight beats the offline bound"
    caption += "; it ignores the ramp limits, so it is a looser one." if loose else "."
    return chart.with_marks(
        [Line("Offline bound", bids_mw, bounds, "ink", dash="dot", width=1.5)], caption
    )


def hourly_chart(schedule: Schedule, bid: Bid, doubts: Sequence[str]) -> Chart:
    """The best bid for each hour of the day, beside the one for all."""
    hours = np.arange(24) + 0.5
    marks: list[Mark] = [
        Bars("Bid for that hour", hours, schedule.bids_mw, "primary"),
        Line("One bid for all hours", [0, 24], [bid.bid_mw] * 2, "bid", dash="dash"),
    ]
    gain = (
        f", and earn {schedule.paid_mw / bid.paid_mw - 1:+.0%} against one bid"
        if bid.paid_mw
        else ""
    )
    outcome = (
        f"Run together, these bids comply in {percent(schedule.compliance)} of the windows that "
        f"they enter{gain}."
    )
    return Chart(
        "Bid by hour of day",
        TIME_OF_DAY,
        [Panel(Axis("Best bid C* (MW)"), marks)],
        caption=" ".join([outcome, *doubts]),
    )


def revenue_chart(bid: Bid, axis: Axis, others: Sequence[Bid] = ()) -> Chart:
    """The paid capacity against the bid, with the compliant range and room for ``others``."""
    curve, end = bid.curve, (axis.limits or (0, math.inf))[1]
    shown = np.linspace(0, end, 50)
    highest = max(np.interp(shown, b.curve.bids_mw, b.curve.paid_mw).max() for b in (bid, *others))
    top = round_up(1.05 * max(highest, end / 10))
    marks: list[Mark] = [
        Line(
            "C·E[xₚ]",
            np.append(0, curve.bids_mw),
            np.append(0, curve.paid_mw),
            "primary",
            width=2.5,
        ),
        Line("Perfect score", [0, top], [0, top], "muted", dash="dot", width=1.2),
    ]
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
        limit = ", and Cₘₐₓ is your limit" + (", off the chart" if bid.max_bid_mw > end else "")
    return Chart(
        "Revenue against bid",
        axis,
        [Panel(Axis(style.PAID, (0, top)), marks)],
        rules=rules,
        regions=[Region("compliant", *span, "good") for span in bid.compliant_ranges_mw],
        caption="Revenue is proportional to the bid times the mean score. C̄ is the largest "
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
    return Table(
        "Selected bids",
        frame.set_axis(list(formats), axis="columns"),
        formats=formats,
        highlight=best,
        caption="Performance at bids around the plant's rating." + " C* is marked." * bool(best),
    )


def power_format(bid: Bid) -> str:
    """The format spec of a power, at the resolution of this plant's bids."""
    return f",.{round(-math.log10(bid.resolution_mw))}f"
