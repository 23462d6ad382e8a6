"""The charts of a bid (the paper's Figures 2 and 4)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hescore.bidding.bid import Bid, Limit
from hescore.bidding.bid_schedules import Schedule
from hescore.bidding.offers import bid_grid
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
from hescore.reports.bid.guides import bid_axis, is_at_limit, offer_regions, offer_rules
from hescore.reports.bid.sentences import bid_sentence, hourly_sentence, reached_words
from hescore.reports.quantities import megawatts, megawatts_span
from hescore.simulation.simulation import Simulation
from hescore.simulation.sweeps import Sweep, scores_of
from hescore.support.arrays import Floats
from hescore.support.lists import round_up

TIME_OF_DAY = Axis(
    "Time of day", (0, 24), ticks={hour: f"{hour:02d}:00" for hour in range(0, 25, 6)}
)


def deciding_chart(bid: Bid, bands: str = "sigma", forfeit_below: float = FORFEIT_BELOW) -> Chart:
    """Draw the one chart that shows why this is the bid, in its market."""
    if bid.pair is not None:
        chart = replace(pair_chart(bid, bid.pair), subject="pairs")
    elif not bid.simulation.score_rule.graded:
        chart = replace(compliance_chart(bid), subject="compliance")
    else:
        chart = _with_standing(_score_chart(bid, bands), bid.simulation, forfeit_below)
        chart = replace(chart, subject="score")
    return replace(chart, finding=" ".join(bid_sentence(bid)))


def _with_standing(chart: Chart, simulation: Simulation, forfeit_below: float) -> Chart:
    """Add the scores under which the market withholds pay, and disqualifies the plant."""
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
    words, noun = simulation.market.words, simulation.windows.noun
    marks: list[Mark] = [Line(words.mean_score, x, curve.mean_score, "primary", width=2.5)]
    if bands == "sigma":
        name = words.either("±1, 2, 3σ", "±1, 2, 3 standard deviations")
        marks += [sigma_band(name, curve, n, "primary", 0.12) for n in (3, 2, 1)]
    else:
        for share in (0.99, 0.9, 0.75):
            low, high = curve.score_quantile(share), curve.score_quantile(1 - share)
            marks.append(Band("Middle 50, 80, 98%", x, low, high, "primary", 0.12))
    name = words.either("Quantile zᵧ", reached_words(bid.gamma, noun))
    marks += [
        Line(name, x, curve.score_quantile(bid.gamma), "quantile"),
        Level("Threshold", bid.threshold, "ink"),
    ]
    reach = f"the score that {bid.gamma * 100:g}% of {noun}s reach"
    if words.has_symbols:
        rules = [Rule("β₁", bid.beta1_mw, "muted"), Rule("β₂", bid.beta2_mw, "muted")]
        regions = [
            Region("best", 0, bid.beta1_mw, "good"),
            Region("partial", bid.beta1_mw, bid.beta2_mw, "fair"),
            Region("falling", bid.beta2_mw, math.inf, "poor"),
        ]
        caption = (
            f"zᵧ is {reach}, and a bid complies while zᵧ stays above the threshold. Past the knee "
            "β₁ the plant lacks power in one direction, and past β₂ in both."
        )
        if simulation.has_profile:
            caption += " The knees are those of the plant at full availability."
    else:
        rules, regions = offer_rules(bid), offer_regions(bid)
        caption = f"A bid complies while {reach} stays above the threshold."
    chart = Chart(
        "Score against bid",
        bid_axis(bid),
        [Panel(Axis(words.score_axis, (0, 1.03)), marks)],
        rules=rules,
        regions=regions,
        caption=caption,
    )
    return _with_best(chart, bid, bid.score_quantile)


def _with_best(chart: Chart, bid: Bid, height: float | None) -> Chart:
    """Mark the best bid, if there is one."""
    if not bid.bid_mw:
        return chart
    words = bid.simulation.market.words
    name = words.either("C*", f"Best {words.bid}")
    chart = chart.with_marks([Points(name, [bid.bid_mw], [height], "bid")])
    return replace(chart, rules=[Rule(name, bid.bid_mw, "bid", "solid"), *chart.rules])


def with_ceiling(chart: Chart, bids_mw: Floats, bounds: Floats, ignored: str) -> Chart:
    """Add the bound on what any dispatch with foresight could score."""
    caption = "Not even a dispatch with foresight can score above the offline bound."
    if ignored:
        caption += f" The bound ignores {ignored}, which makes it looser."
    return chart.with_marks(
        [Line("Offline bound", bids_mw, bounds, "ink", dash="dot", width=1.5)], caption
    )


def hourly_chart(schedule: Schedule, bid: Bid, doubts: Sequence[str]) -> Chart:
    """Draw the best bid for each hour of the day, beside the one bid for the whole day."""
    windows, words = bid.simulation.windows, bid.simulation.market.words
    width = max(windows.window_s // HOUR_S, 1)
    hours = np.arange(0, 24, width)
    bids_mw = schedule.bids_mw[hours]
    marks: list[Mark] = [
        Bars("Bid for that time", hours + width / 2, bids_mw, "primary", width=0.8 * width),
        Level("One bid all day", bid.bid_mw, "bid", width=2),
    ]
    low, high = bids_mw.min(), bids_mw.max()
    size = megawatts_span(low, high)
    finding = f"By time of day, the best {words.bid} is {size}"
    if bid.paid_mw:
        change = round(100 * (schedule.paid_mw / bid.paid_mw - 1))
        than = f"{abs(change)}% {'more' if change > 0 else 'less'} than" if change else "as much as"
        finding += f", which earns {than} {megawatts(bid.bid_mw)} all day"
    finding += f". {hourly_sentence(schedule, bid.rule, windows, words)}"
    how = f"Each bar is the best bid for the {windows.noun}s at that time of day."
    return Chart(
        "Bid by time of day",
        TIME_OF_DAY,
        [Panel(Axis(f"{words.best_bid} (MW)"), marks)],
        finding=finding if high else f"No {words.bid} can be made at any time of day.",
        caption=" ".join([how, *doubts, words.note]).strip(),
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
    if rule.graded:
        marks.append(Line("Perfect score", [0, top], [0, top], "muted", dash="dot", width=1.2))
    caption = f"Revenue is proportional to the bid{' times the mean score' if rule.graded else ''}."
    rules, regions = offer_rules(bid), offer_regions(bid)
    if words.has_symbols:
        rules, key = _papers_rules(bid, end)
        regions = [Region("compliant", *span, "good") for span in bid.compliant_ranges_mw]
        caption += f" {key}"
    chart = Chart(
        "Revenue against bid",
        axis,
        [Panel(Axis(words.paid_axis, (0, top)), marks)],
        rules=rules,
        regions=regions,
        finding=_revenue_finding(bid),
        caption=f"{caption} {words.note}".strip(),
    )
    return _with_best(chart, bid, bid.paid_mw)


def _papers_rules(bid: Bid, end_mw: float) -> tuple[list[Rule], str]:
    """Return the lines at the paper's Ĉ, C̄ and Cₘₐₓ, and the sentence that explains them."""
    rules, limit = [], ""
    if bid.max_compliant_bid_mw:
        rules.append(Rule("Ĉ", bid.best_compliant_bid_mw, "muted"))
        rules.append(Rule("C̄", bid.max_compliant_bid_mw, "muted"))
    if bid.max_bid_mw is not None:
        rules.append(Rule("Cₘₐₓ", bid.max_bid_mw, "quantile", "dash"))
        whose = "your limit" if bid.max_bid_mw == bid.rule.max_bid_mw else "the cap"
        limit = f", and Cₘₐₓ is {whose}" + (", off the chart" if bid.max_bid_mw > end_mw else "")
    return rules, f"C̄ is the largest compliant bid, Ĉ the compliant one that earns most{limit}."


def _revenue_finding(bid: Bid) -> str:
    kind = bid.simulation.market.words.bid
    if not bid.bid_mw:
        return f"No {kind} can be made. The curve shows what one would be paid for if it could."
    paid_mw, whole_mw = (float(f"{mw:.4g}") for mw in (bid.paid_mw, bid.bid_mw))
    paid = "in full" if paid_mw == whole_mw else f"for {megawatts(paid_mw)} of capacity"
    finding = f"The best {kind}, {megawatts(bid.bid_mw)}, is paid {paid}."
    if bid.limit in (Limit.CONFIDENCE, Limit.SEARCH_END):
        return finding
    if is_at_limit(bid):
        return f"{finding} No larger {kind} is allowed."
    within = "" if bid.max_bid_mw is None else f" up to {megawatts(round(bid.max_bid_mw, 2))}"
    return f"{finding} No compliant {kind}{within} earns more."


def power_format(bid: Bid) -> str:
    """Return the format that shows a power to the resolution of this plant's bids."""
    return f",.{bid_grid(bid.simulation).decimals}f"
