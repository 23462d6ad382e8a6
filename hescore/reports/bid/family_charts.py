"""Several plants' curves against the bid, in one panel, each with C* marked the same way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hescore.figures import style
from hescore.figures.charts import Axis, Chart, Level, Line, Mark, Panel, Points
from hescore.reports.quantities import megawatts
from hescore.simulation.settings import BidRule
from hescore.study.bid_summary import BidCurve, BidSummary
from hescore.support.arrays import Floats
from hescore.support.lists import round_up

Measure = Literal["quantile", "mean", "compliance", "paid"]


@dataclass(frozen=True)
class Member:
    """One plant, with the explained summary of its bid."""

    name: str
    color: str
    dash: style.Dash
    bid: BidSummary
    rule: BidRule


def deciding_measure(members: Sequence[Member]) -> Measure:
    """Return the measure that decides whether the plants' bids comply."""
    curves = filter(None, (member.bid.curve for member in members))
    return "quantile" if all(curve.score_quantile is not None for curve in curves) else "compliance"


def framing_mw(members: Sequence[Member]) -> float:
    """Return the end of an axis that frames the plants' bids, or their curves if none bids."""
    bids = [member.bid.bid_mw for member in members]
    ends = [m.bid.curve.bids_mw[-1] for m in members if m.bid.curve]
    return round_up(1.25 * max(bids, default=0) or max(ends, default=1.0))


def family_chart(title: str, members: Sequence[Member], measure: Measure, end_mw: float) -> Chart:
    """Draw one measure against the bid, up to ``end_mw``."""
    lines: list[Mark] = []
    best: list[tuple[float, float, str]] = []
    seen: list[float] = []
    for member in members:
        curve, bid_mw = member.bid.curve, member.bid.bid_mw
        if curve is None:
            continue
        x, y = curve.bids_mw, _values(curve, measure)
        if measure == "paid":
            x, y = np.append(0, x), np.append(0, y)
        shown = np.searchsorted(x, end_mw) + 1
        lines.append(Line(member.name, x[:shown], y[:shown], member.color, dash=member.dash))
        seen += [*y[x <= end_mw], float(np.interp(end_mw, x, y))]
        if 0 < bid_mw <= end_mw:
            best.append((bid_mw, float(np.interp(bid_mw, x, y)), member.name))
    levels = _levels(members, measure)
    marks = [*lines, *levels]
    if best:
        bids_mw, heights, names = zip(*best, strict=True)
        labels = [f"{name}: {megawatts(mw)}" for name, mw in zip(names, bids_mw, strict=True)]
        marks.append(
            Points("Best bid C*", bids_mw, heights, "ink", size=9, labels=labels, owners=names)
        )
    y_axis = _axis(members, measure, [*seen, *(level.y for level in levels)])
    return Chart(title, Axis(style.BID, (0, end_mw)), [Panel(y_axis, marks)])


def family_caption(members: Sequence[Member], measure: Measure, end_mw: float) -> str:
    """Say how to read the chart, and which plants have no mark on it."""
    words = {
        "quantile": "zᵧ is the score that a share γ of periods reach; a bid complies while it "
        "stays above the threshold.",
        "compliance": "A bid complies while the share stays above γ.",
        "paid": "Revenue is proportional to the paid capacity, whether or not the bid complies.",
    }.get(measure, "The quantile zᵧ, not the mean, decides whether a bid complies.")
    held = any(m.bid.bid_mw and m.bid.limit != "chance_constraint" for m in members)
    if held and measure in ("quantile", "compliance"):
        words += " A C* short of the crossing is held back by a cap, caution or the revenue peak."
    off = [f"{m.name} bids {megawatts(m.bid.bid_mw)}" for m in members if m.bid.bid_mw > end_mw]
    none = [member.name for member in members if not member.bid.bid_mw]
    if off:
        words += f" Off the chart: {'; '.join(off)}."
    if none:
        words += f" No bid complies for: {'; '.join(none)}."
    return words


def _values(curve: BidCurve, measure: Measure) -> Floats:
    values = {
        "quantile": curve.score_quantile,
        "mean": curve.mean_score,
        "compliance": 100 * curve.compliance,
        "paid": curve.paid_mw,
    }
    return np.asarray(values[measure])


def _levels(members: Sequence[Member], measure: Measure) -> list[Level]:
    if measure == "paid":
        return []
    if measure == "compliance":
        name, heights = "Required share γ", {100 * member.rule.gamma for member in members}
    else:
        name, heights = "Threshold", {member.rule.threshold for member in members}
    return [Level(name, height, "muted", dash="solid", width=1) for height in sorted(heights)]


def _axis(members: Sequence[Member], measure: Measure, seen: Sequence[float]) -> Axis:
    if measure == "paid":
        label = style.PAID if deciding_measure(members) == "quantile" else "Paid capacity (MW)"
        return Axis(label, (0, round_up(1.03 * max(seen, default=0) or 1.0)))
    if measure == "compliance":
        return Axis("Periods that comply (%)", (0, 104))
    gammas = {member.rule.gamma for member in members}
    at = f", γ = {gammas.pop():g}" if len(gammas) == 1 else ""
    # Scores far under the threshold decide nothing, so the axis leaves them out.
    lowest = max(min(seen, default=0), min((m.rule.threshold for m in members), default=0) - 0.25)
    label = "Mean score E[xₚ]" if measure == "mean" else f"Score quantile zᵧ{at}"
    return Axis(label, (max(0.0, float(np.floor(10 * lowest - 0.2)) / 10), 1.02))
