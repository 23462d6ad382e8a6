"""Several plants' curves against the bid, in one panel, each with C* marked the same way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hescore.figures import style
from hescore.figures.charts import Axis, Band, Chart, Level, Line, Mark, Panel, Points
from hescore.markets.words import Words, shared_words
from hescore.reports.bid.sentences import reached_words
from hescore.reports.quantities import megawatts, megawatts_between
from hescore.simulation.settings import BidRule
from hescore.study.bid_summary import BidCurve, BidSummary
from hescore.support.arrays import Floats
from hescore.support.lists import round_up

Measure = Literal["quantile", "mean", "compliance", "paid"]


@dataclass(frozen=True)
class Member:
    """One plant, with the explained summary of its bid, and the words of its market."""

    name: str
    color: str
    dash: style.Dash
    bid: BidSummary
    rule: BidRule
    words: Words


def deciding_measure(members: Sequence[Member]) -> Measure:
    """Return the measure that decides whether the plants' bids comply."""
    curves = filter(None, (member.bid.curve for member in members))
    return "quantile" if all(curve.score_quantile is not None for curve in curves) else "compliance"


def framing_mw(members: Sequence[Member]) -> float:
    """Return the end of an axis that frames the plants' bids, or their curves if none bids."""
    bids = [member.bid.bid_mw for member in members]
    ends = [m.bid.curve.bids_mw[-1] for m in members if m.bid.curve]
    return round_up(1.25 * max(bids, default=0) or max(ends, default=1.0))


def family_chart(
    title: str, members: Sequence[Member], measure: Measure, end_mw: float, *, spread: bool = False
) -> Chart:
    """Draw one measure against the bid, up to ``end_mw``. ``spread`` shades ±σ around each mean."""
    words = _words(members)
    lines: list[Mark] = []
    best: list[tuple[float, float, str]] = []
    seen: list[float] = []
    for member in members:
        curve, bid_mw = member.bid.curve, member.bid.bid_mw
        if curve is None:
            continue
        x, y = curve.bids_mw, values_of(curve, measure)
        if measure == "paid":
            x, y = np.append(0, x), np.append(0, y)
        shown = np.searchsorted(x, end_mw) + 1
        lines.append(Line(member.name, x[:shown], y[:shown], member.color, dash=member.dash))
        if spread and measure == "mean" and curve.score_std is not None:
            low, high = np.clip(y + np.outer([-1, 1], curve.score_std), 0, 1)
            lines.append(Band(member.name, x[:shown], low[:shown], high[:shown], member.color, 0.1))
            seen.append(float(np.interp(end_mw, x, low)))
        seen += [*y[x <= end_mw], float(np.interp(end_mw, x, y))]
        if 0 < bid_mw <= end_mw:
            best.append((bid_mw, float(np.interp(bid_mw, x, y)), member.name))
    levels = _levels(members, measure)
    marks = [*lines, *levels]
    if best:
        bids_mw, heights, names = zip(*best, strict=True)
        labels = [f"{name}: {megawatts(mw)}" for name, mw in zip(names, bids_mw, strict=True)]
        marks.append(
            Points(words.best_bid, bids_mw, heights, "ink", size=9, labels=labels, owners=names)
        )
    y_axis = _axis(members, measure, [*seen, *(level.y for level in levels)])
    finding = " ".join(family_sentence(members, "Across these curves")).strip()
    x_axis = Axis(words.bid_axis, (0, end_mw))
    return Chart(title, x_axis, [Panel(y_axis, marks)], subject=measure, finding=finding)


def family_sentence(members: Sequence[Member], scope: str) -> tuple[str, str]:
    """Give the span of the plants' bids, and name the plants at its ends.

    ``scope`` opens the sentence, and says which plants these are.
    """
    bids_mw, kind = {member.name: member.bid.bid_mw for member in members}, _words(members).bid
    least, most = min(bids_mw.values(), default=0), max(bids_mw.values(), default=0)
    if not most:
        return f"{scope}, no plant has a compliant {kind}.", ""
    if least == most:
        return f"{scope}, the best {kind} is always {megawatts(most)}.", ""

    def having(bid_mw: float) -> str:
        names = [f"“{name}”" for name, mw in bids_mw.items() if mw == bid_mw]
        return " or ".join(names) if len(names) < 3 else f"{len(names)} of the plants"

    return (
        f"{scope}, the best {kind} runs from {megawatts_between(least, 'to', most)}.",
        f"The least is with {having(least)}, and the most with {having(most)}.",
    )


def family_caption(members: Sequence[Member], measure: Measure, end_mw: float) -> str:
    """Say how to read the chart, and which plants have no mark on it."""
    names = _words(members)
    reach = f"the score that {names.either('a share γ', names.gamma)} of periods reach"
    words = {
        "quantile": f"{names.either('zᵧ', 'Each curve')} is {reach}; a bid complies while it stays "
        "above the threshold.",
        "compliance": f"A bid complies while its curve stays above {names.gamma}.",
        "paid": "Revenue is proportional to the paid capacity, whether or not the bid complies.",
        "mean": f"Compliance is decided by {names.either('the quantile zᵧ', reach)}, not the mean.",
    }[measure]
    held = any(m.bid.bid_mw and m.bid.limit != "chance_constraint" for m in members)
    if held and measure in ("quantile", "compliance"):
        best = names.either("C*", "best bid")
        words += f" A {best} short of the crossing is held back by a cap, caution or peak revenue."
    off = [f"{m.name} bids {megawatts(m.bid.bid_mw)}" for m in members if m.bid.bid_mw > end_mw]
    none = [member.name for member in members if not member.bid.bid_mw]
    if off:
        words += f" Off the chart: {'; '.join(off)}."
    if none:
        words += f" No bid complies for: {'; '.join(none)}."
    return words


def values_of(curve: BidCurve, measure: Measure) -> Floats:
    """Return a measure at each of the curve's bids, as a chart draws it."""
    values = {
        "quantile": curve.score_quantile,
        "mean": curve.mean_score,
        "compliance": 100 * curve.compliance,
        "paid": curve.paid_mw,
    }
    return np.asarray(values[measure])


def _words(members: Sequence[Member]) -> Words:
    return shared_words(member.words for member in members)


def _levels(members: Sequence[Member], measure: Measure) -> list[Level]:
    if measure == "paid":
        return []
    if measure == "compliance":
        name, heights = _words(members).required_share, {100 * m.rule.gamma for m in members}
    else:
        name, heights = "Threshold", {member.rule.threshold for member in members}
    return [Level(name, height, "muted", dash="solid", width=1) for height in sorted(heights)]


def _axis(members: Sequence[Member], measure: Measure, seen: Sequence[float]) -> Axis:
    words = _words(members)
    if measure == "paid":
        label = (words if deciding_measure(members) == "quantile" else Words()).paid_axis
        return Axis(label, (0, round_up(1.03 * max(seen, default=0) or 1.0)))
    if measure == "compliance":
        return Axis("Periods that comply (%)", (0, 104))
    label = words.either("Score quantile zᵧ", "Score reached in the required share of periods")
    if len(gammas := {member.rule.gamma for member in members}) == 1:
        (gamma,) = gammas
        label = words.either(f"{label}, γ = {gamma:g}", reached_words(gamma))
    # Scores far under the threshold decide nothing, so the axis leaves them out.
    lowest = max(min(seen, default=0), min((m.rule.threshold for m in members), default=0) - 0.25)
    label = words.mean_score if measure == "mean" else label
    return Axis(label, (max(0.0, float(np.floor(10 * lowest - 0.2)) / 10), 1.02))
