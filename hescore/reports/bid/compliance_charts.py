"""The deciding charts where periods only pass or fail, and where up and down are bid apart."""

import numpy as np
from contourpy import FillType, contour_generator

from hescore.bidding.bid import Bid
from hescore.bidding.pairs import Pair, with_grid_through
from hescore.figures import style
from hescore.figures.charts import Area, Axis, Chart, Level, Line, Mark, Panel, Points, Rule
from hescore.reports.quantities import megawatts
from hescore.support.lists import round_up


def compliance_chart(bid: Bid) -> Chart:
    """Draw the share of periods that comply against the bid, with the cap that each rule sets."""
    simulation, curve = bid.simulation, bid.curve
    noun, limits_mw = f"{simulation.windows.noun}s", simulation.room.limits_mw
    wanted = max(bid.max_compliant_bid_mw, *(min(mw, 2 * bid.bid_mw) for mw in limits_mw.values()))
    end = round_up(max(1.3 * wanted, wanted + 2 * bid.resolution_mw))
    shares = 100 * curve.compliance(bid.threshold)
    marks: list[Mark] = [
        Line(f"{noun.capitalize()} that comply", curve.bids_mw, shares, "primary", markers=True),
        Level("Required share γ", 100 * bid.gamma, "ink"),
    ]
    if bid.compliance is not None:
        marks.append(Points("Bid C*", [bid.bid_mw], [100 * bid.compliance], "bid", size=13))
    named = dict(zip(("Cap", "Next rule"), limits_mw.items(), strict=False))
    if len(set(limits_mw.values())) == 1:
        named = {"Cap": ("what generator and load can reach", next(iter(limits_mw.values())))}
    rules = [
        Rule(name, mw, "quantile", "dash" if name == "Cap" else "dot")
        for name, (_, mw) in named.items()
    ]
    caption = " ".join(
        f"{name}: {megawatts(round(mw, 2))}, by {words}." for name, (words, mw) in named.items()
    )
    return Chart(
        "Compliance against bid",
        Axis(style.BID, (0, end)),
        [Panel(Axis(f"{noun.capitalize()} that comply (%)", (0, 104)), marks)],
        rules=rules,
        caption=f"{simulation.score_rule.label}, or it fails. {caption}",
    )


def pair_chart(bid: Bid, pair: Pair) -> Chart:
    """Draw the region of pairs that comply, with the best pair and the best equal one."""
    pair = with_grid_through(pair, bid.simulation, bid.rule, bid.bid_mw)
    ups, downs = pair.grid_up_mw, pair.grid_down_mw
    ends = [
        round_up(1.25 * max(grid[reached].max(initial=0), best, grid[-1] / 8, bid.resolution_mw))
        for grid, reached, best in (
            (ups, pair.complies.any(axis=0), pair.up_mw),
            (downs, pair.complies.any(axis=1), pair.down_mw),
        )
    ]
    marks: list[Mark] = []
    if min(pair.margins.shape) > 1:
        contours = contour_generator(ups, downs, pair.margins, fill_type=FillType.OuterOffset)
        for corners, offsets in zip(*contours.filled(-1e-9, 2), strict=False):
            outline = np.asarray(corners)[: np.asarray(offsets)[1]]
            marks.append(Area("Both directions comply", outline[:, 0], outline[:, 1], "good"))
    marks.append(Line("Up = down", [0, min(ends)], [0, min(ends)], "muted", dash="dot", width=1.2))
    up_limit, down_limit = (min(mw, end) for mw, end in zip(pair.limits_mw, ends, strict=True))
    if np.isfinite(pair.limits_mw).any():
        x, y = [0, up_limit, up_limit], [down_limit, down_limit, 0]
        marks.append(Line("Most that may be offered", x, y, "quantile", dash="dash"))
    if bid.bid_mw:
        at = [bid.bid_mw]
        marks.append(Points("Best equal bid", at, at, "primary", symbol="diamond", size=15))
    if pair.up_mw or pair.down_mw:
        marks.append(Points("Best pair", [pair.up_mw], [pair.down_mw], "bid"))
    up_share = bid.rule.up_share
    prices = (
        "equal prices"
        if up_share == 0.5
        else f"prices of {up_share:.0%} up to {1 - up_share:.0%} down"
    )
    return Chart(
        "Compliant pairs of bids",
        Axis("Bid up (MW)", (0, ends[0])),
        [Panel(Axis("Bid down (MW)", (0, ends[1])), marks)],
        caption=f"The best pair earns most at {prices}. The region's edge is interpolated "
        f"from {pair.margins.size - 1} pairs.",
    )
