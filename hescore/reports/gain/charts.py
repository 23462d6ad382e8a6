"""The charts of what a bid gains."""

from collections.abc import Sequence

import numpy as np

from hescore.bidding.bid import Bid
from hescore.economics.statement import ITEMS, Statement
from hescore.figures.charts import (
    Axis,
    Bars,
    Chart,
    Hatch,
    Level,
    Line,
    Mark,
    Panel,
    Points,
    Region,
    Rule,
)
from hescore.reports.gain.sentences import best_bid_sentence, bid_words
from hescore.reports.gain.tables import SHORT_LABELS, without_regulating
from hescore.reports.money import money, money_unit
from hescore.support.arrays import Bools


def waterfall(statement: Statement, finding: str) -> Chart:
    """Draw how regulating changes each item, from the credits down to the gain."""
    changes = {
        SHORT_LABELS[item]: statement.yearly(item) - without_regulating(statement, item)
        for item in ITEMS
    }
    # Wear costs nothing more until it would end the cells' life sooner than age does.
    changes["Cells"] = changes.pop(SHORT_LABELS["battery_wear"]) + (
        statement.yearly("baseline_ageing") - statement.yearly("ageing")
    )
    changes = {name: amount for name, amount in changes.items() if abs(amount) >= 0.5}
    amounts = np.array([*changes.values(), statement.yearly("gain")])
    bases = np.cumsum(amounts) - amounts
    bases[-1] = 0
    size, unit = money_unit([*bases, *amounts], statement.currency)
    places, is_item = np.arange(len(amounts)), np.arange(len(amounts)) < len(changes)
    kinds: tuple[tuple[str, Bools, str, Hatch], ...] = (
        ("Better", is_item & (amounts >= 0), "good", ""),
        ("Worse", is_item & (amounts < 0), "poor", "/"),
        ("Gain", ~is_item, "primary", "."),
    )
    marks = [
        Bars(
            name,
            places[chosen],
            amounts[chosen] / size,
            color,
            base=bases[chosen] / size,
            labels=[money(amount, statement.currency) for amount in amounts[chosen]],
            hatch=hatch,
        )
        for name, chosen, color, hatch in kinds
        if chosen.any()
    ]
    levels = np.concatenate([bases, bases + amounts]) / size
    room = 0.12 * (np.ptp(levels) or 1)
    limits = levels.min() - room if levels.min() < 0 else 0.0, levels.max() + room
    return Chart(
        f"What regulating at {bid_words(statement)} changes",
        Axis("", (-0.6, len(amounts) - 0.4), ticks=dict(enumerate([*changes, "Gain"]))),
        [Panel(Axis(f"Against not regulating ({unit} a year)", limits), marks)],
        finding=finding,
        caption=statement.basis,
    )


def profit_chart(
    curve: Sequence[Statement], bid: Bid, best: Statement | None, shown: Statement
) -> Chart:
    """Draw credits and profit against the bid. Pairs keep the proportion of the one shown."""
    x = [statement.bid_mw for statement in curve]
    baseline = shown.yearly("baseline_profit") - shown.yearly("baseline_ageing")
    credits = [statement.yearly_credits for statement in curve]
    profits = [baseline + statement.year.gain for statement in curve]
    amounts = [0, baseline, *credits, *profits]
    size, unit = money_unit(amounts, shown.currency)
    marks: list[Mark] = [
        Line("Profit", x, np.divide(profits, size), "primary", width=2.5),
        Level("Profit without regulating", baseline / size, "ink", dash="dot", width=1.5),
        Line("Regulation credits", x, np.divide(credits, size), "muted", dash="dash", width=1.5),
    ]
    if best is not None:
        top = (baseline + best.year.gain) / size
        marks.append(Points("Most profitable", [best.bid_mw], [top], "quantile", symbol="diamond"))
    optimal_mw = (bid.up_mw + bid.down_mw) / 2
    words, rules = shown.market.words, []
    if optimal_mw > 0:
        label = "best pair" if bid.pair else words.either("C*", "best paid")
        rules.append(Rule(label, optimal_mw, "bid", "solid"))
    if abs(shown.bid_mw - optimal_mw) > 1e-9:
        rules.append(Rule("chosen", shown.bid_mw, "ink"))
    most_mw = min(bid.max_bid_mw or x[-1], x[-1])
    if most_mw < x[-1] and shown.up_mw == shown.down_mw:
        rules.append(Rule("most allowed", most_mw, "quantile", "dash"))
    spans = [(low, min(high, most_mw)) for low, high in bid.compliant_ranges_mw if low < most_mw]
    paired = shown.up_mw != shown.down_mw
    proportion = f"Up and down keep the proportion of {bid_words(shown)}. " if paired else ""
    if best is not None and not np.isclose(best.up_mw * shown.down_mw, best.down_mw * shown.up_mw):
        proportion += "The most profitable pair has another proportion, and so is off the curve. "
    limits = 1.1 * min(amounts) / size, 1.08 * max(amounts) / size or 1
    return Chart(
        "Profit against bid",
        Axis("Mean of the up and the down bid (MW)" if paired else words.bid_axis, (0, x[-1])),
        [Panel(Axis(f"Money ({unit} a year)", limits), marks)],
        rules=rules,
        regions=[] if paired else [Region("compliant", *span, "good") for span in spans],
        finding=" ".join(best_bid_sentence(shown, best)).strip(),
        caption=f"{proportion}Profit is after the cost of cells, and the gain is its height above "
        f"the dotted line. {shown.basis}",
    )
