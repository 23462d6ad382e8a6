"""The deciding charts where periods only pass or fail, and where up and down are bid apart."""

import numpy as np
from contourpy import FillType, contour_generator

from hescore.bidding.bid import Bid
from hescore.bidding.pairs import Pair, with_grid_through
from hescore.figures.charts import Area, Axis, Chart, Level, Line, Mark, Panel, Points
from hescore.reports.bid.caps import caps_mw, ramp_words
from hescore.reports.bid.guides import offer_regions, offer_rules, offerable_mw
from hescore.reports.quantities import megawatts
from hescore.support.lists import round_up


def compliance_chart(bid: Bid) -> Chart:
    """Draw the share of periods that comply against the bid, with the market's cap."""
    simulation, curve = bid.simulation, bid.curve
    noun, words = f"{simulation.windows.noun}s".capitalize(), simulation.market.words
    wanted = min(max(bid.max_compliant_bid_mw, bid.capability_mw), offerable_mw(bid))
    end = round_up(max(1.2 * wanted, wanted + 2 * bid.resolution_mw))
    shares = 100 * curve.compliance(bid.threshold)
    marks: list[Mark] = [
        Line(f"{noun} that comply", curve.bids_mw, shares, "primary", markers=True),
        Level(words.required_share, 100 * bid.gamma, "ink"),
    ]
    if bid.compliance is not None:
        marks.append(Points(words.best_bid, [bid.bid_mw], [100 * bid.compliance], "bid", size=13))
    caption = [f"{noun} comply if the plant is {simulation.score_rule.label.lower()}."]
    leads = "The cap is", "The market's other rule would allow"
    for lead, (rule, mw) in zip(leads, caps_mw(simulation).items(), strict=False):
        caption.append(f"{lead} {megawatts(round(mw, 2))}: {rule}.")
    if simulation.plant.usable_battery_mw and (ramps := ramp_words(simulation)):
        caption.append(f"Beside the battery, the cap counts only what {ramps}.")
    return Chart(
        "Compliance against bid",
        Axis(words.bid_axis, (0, end)),
        [Panel(Axis(f"{noun} that comply (%)", (0, 104)), marks)],
        rules=offer_rules(bid),
        regions=offer_regions(bid),
        caption=" ".join(caption),
    )


def pair_chart(bid: Bid, pair: Pair) -> Chart:
    """Draw the region of pairs that comply, with the best pair and the best equal one."""
    pair = with_grid_through(pair, bid.simulation, bid.rule, bid.bid_mw)
    ups, downs = pair.grid_up_mw, pair.grid_down_mw
    wanted = [
        min(max(grid[reached].max(initial=0), grid[-1] / 8), most)
        for grid, reached, most in (
            (ups, pair.complies.any(axis=0), pair.limits_mw[0]),
            (downs, pair.complies.any(axis=1), pair.limits_mw[1]),
        )
    ]
    ends = [round_up(1.2 * max(mw, max(wanted) / 10, bid.resolution_mw)) for mw in wanted]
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
    caption = f"The best pair is the compliant one that earns most at {prices}."
    if any(isinstance(mark, Area) for mark in marks):
        caption += f" The region's edge is interpolated from {pair.margins.size - 1} pairs."
    return Chart(
        "Compliant pairs of bids",
        Axis("Bid up (MW)", (0, ends[0])),
        [Panel(Axis("Bid down (MW)", (0, ends[1])), marks)],
        caption=caption,
    )
