"""The Economics page's figures and tables of one plant."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dashboard.figures import style
from dashboard.figures.spec import Axis, Bars, Chart, Line, Mark, Panel, Points, Region, Rule, Table
from hescore.bidding.optimal import Bid
from hescore.economics.settlement import ITEMS, LINES, Statement
from hescore.wording.bids import dollars, megawatts

_SHORT = ("Capability", "Performance", "Forfeits", "Fuel", "Energy", "Load", "Wear", "Profit")


def money_unit(amounts: Sequence[float]) -> tuple[float, str]:
    """What to divide dollars by so that an axis has short numbers, and its name."""
    largest = max(map(abs, amounts), default=0)
    return next(
        ((size, name) for size, name in ((1e6, "$M"), (1e3, "$k")) if largest >= size), (1, "$")
    )


def waterfall(statement: Statement) -> Chart:
    """From the credits to the profit."""
    amounts = np.array([statement.yearly(item) for item in (*ITEMS, "profit")])
    bases = np.concatenate([[0], np.cumsum(amounts[:-2]), [0]])
    size, unit = money_unit([*bases, *amounts])
    places, is_item = np.arange(len(amounts)), np.arange(len(amounts)) < len(ITEMS)
    kinds = (
        ("Income", is_item & (amounts >= 0), "good"),
        ("Cost", is_item & (amounts < 0), "poor"),
        ("Profit", ~is_item, "primary"),
    )
    marks = [
        Bars(
            name, places[chosen], amounts[chosen] / size, color, base=bases[chosen] / size,
            labels=[dollars(amount).replace("$", "") for amount in amounts[chosen]],
        )
        for name, chosen, color in kinds
        if chosen.any()
    ]  # fmt: skip
    levels = np.concatenate([bases, bases + amounts]) / size
    room = 0.12 * (np.ptp(levels) or 1)
    limits = levels.min() - room * (levels.min() < 0), levels.max() + room
    return Chart(
        f"From credits to profit, at {megawatts(statement.bid_mw)}",
        Axis("", (-0.6, len(amounts) - 0.4), ticks=dict(enumerate(_SHORT))),
        [Panel(Axis(f"Money ({unit} a year)", limits), marks)],
    )


def profit_chart(
    curve: Sequence[Statement], bid: Bid, best: Statement | None, shown_mw: float
) -> Chart:
    """Credits and profit against the bid."""
    x = [0.0, *(statement.bid_mw for statement in curve)]
    credits = [0.0, *(sum(map(s.yearly, list(ITEMS)[:3])) for s in curve)]
    profits = [0.0, *(statement.yearly() for statement in curve)]
    size, unit = money_unit(credits + profits)
    marks: list[Mark] = [
        Line("Regulation credits", x, np.divide(credits, size), "muted", dash="dash", width=1.5),
        Line("Profit", x, np.divide(profits, size), "primary", width=2.5),
    ]
    if best is not None:
        marks.append(
            Points(
                "Most profitable",
                [best.bid_mw],
                [best.yearly() / size],
                "quantile",
                symbol="diamond",
            )
        )
    rules = [Rule("C*", bid.bid_mw, "bid", "solid")] if bid.bid_mw else []
    if shown_mw != bid.bid_mw:
        rules.append(Rule("on show", shown_mw, "ink"))
    return Chart(
        "Profit against bid",
        Axis(style.BID, (0, x[-1])),
        [
            Panel(
                Axis(
                    f"Money ({unit} a year)",
                    (1.1 * min(profits) / size, 1.08 * max(credits + profits) / size or 1),
                ),
                marks,
            )
        ],
        rules=rules,
        regions=[Region("compliant", *span, "good") for span in bid.compliant_ranges_mw],
    )


def statement_table(statement: Statement, best: Statement | None) -> Table:
    """The items over the signal and for a year, beside those of the most profitable bid."""
    bid = megawatts(statement.bid_mw)
    columns = {
        f"At {bid}, {statement.windows.hours:,g} h ($)": [statement.total(line) for line in LINES],
        f"At {bid}, a year ($)": [statement.yearly(line) for line in LINES],
    }
    if best is not None and best.bid_mw != statement.bid_mw:
        columns[f"At {megawatts(best.bid_mw)}, a year ($)"] = [best.yearly(line) for line in LINES]
    return Table(
        "Revenue and profit",
        pd.DataFrame({"Item": list(LINES.values()), **columns}),
        formats=dict.fromkeys(columns, "z,.0f"),
        highlight=[len(ITEMS)],
        caption="A year is the signal's usable hours scaled to 8,760. The last two rows compare "
        "the two ways of paying, before any cost.",
    )


def ledger_table(statement: Statement) -> Table:
    """One row a window. The columns of money add up to the statement's totals."""
    money = {line: f"{LINES[line]} ($)" for line in (*ITEMS, "profit")}
    headings = {
        "start": "Start",
        "score": "Score",
        "capability_price": "Capability price ($/MW·h)",
        **money,
    }
    frame = statement.to_frame()[list(headings)].rename(columns=headings)
    formats = {"Score": ".3f"} | dict.fromkeys(list(headings.values())[2:], "z,.2f")
    return Table(f"Ledger at {megawatts(statement.bid_mw)}", frame, formats=formats)
