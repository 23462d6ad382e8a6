"""The Economics page's figures and tables of one plant."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hescore.bidding.optimal import Bid
from hescore.economics.statement import CREDITS, ITEMS, REVENUES, Statement
from hescore.figures import style
from hescore.figures.blocks import Answer, Caveat, Content, KeyFigure, Table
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
from hescore.reports.gain.sentences import (
    bid_words,
    curtailment_sentence,
    gain_sentence,
    money_caveats,
)
from hescore.reports.money import money, money_unit, placeholder_caveat, price_words, symbol
from hescore.reports.report import report_of
from hescore.support.arrays import Bools

_SHORT = dict(
    zip(
        ITEMS,
        ("Capability", "Performance", "Forfeits", "Fuel", "Energy", "Load", "Wear"),
        strict=True,
    )
)


def _idle(statement: Statement, line: str) -> float:
    """A line of the baseline's year."""
    return 0.0 if line in CREDITS | REVENUES else statement.yearly(f"baseline_{line}")


def key_figures(statement: Statement) -> list[KeyFigure]:
    """What stands beside the gain."""
    figures = [KeyFigure("Credits", money(statement.yearly_credits, statement.currency), "a year")]
    if price := statement.break_even_price:
        against = f"against {statement.mean_price:,.2f}"
        figures.append(KeyFigure("Break-even price", price_words(price, statement.market), against))
    if statement.plant.battery_mwh:
        by = "cycles" if statement.cycle_life_years < statement.calendar_life_years else "age"
        life = f"{statement.battery_life_years:.1f} years"
        figures.append(KeyFigure("Battery life", life, f"set by its {by}"))
    return figures


def waterfall(statement: Statement) -> Chart:
    """From the credits to the gain: what regulating changes in each item."""
    changes = {_SHORT[item]: statement.yearly(item) - _idle(statement, item) for item in ITEMS}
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
    limits = levels.min() - room * (levels.min() < 0), levels.max() + room
    return Chart(
        f"What regulating at {bid_words(statement)} changes",
        Axis("", (-0.6, len(amounts) - 0.4), ticks=dict(enumerate([*changes, "Gain"]))),
        [Panel(Axis(f"Against not regulating ({unit} a year)", limits), marks)],
        caption=statement.basis,
    )


def profit_chart(
    curve: Sequence[Statement], bid: Bid, best: Statement | None, shown: Statement
) -> Chart:
    """Credits and profit against the bid. A pair keeps the proportion of the one ``shown``."""
    x, idle = [statement.bid_mw for statement in curve], shown.yearly("baseline_profit")
    credits = [statement.yearly_credits for statement in curve]
    profits = [statement.yearly() for statement in curve]
    amounts = [0, idle, *credits, *profits]
    size, unit = money_unit(amounts, shown.currency)
    marks: list[Mark] = [
        Line("Profit", x, np.divide(profits, size), "primary", width=2.5),
        Level("Profit without regulating", idle / size, "ink", dash="dot", width=1.5),
        Line("Regulation credits", x, np.divide(credits, size), "muted", dash="dash", width=1.5),
    ]
    if best is not None:
        at = [best.bid_mw], [best.yearly() / size]
        marks.append(Points("Most profitable", *at, "quantile", symbol="diamond"))
    optimal_mw = (bid.up_mw + bid.down_mw) / 2
    rules = [Rule("best pair" if bid.pair else "C*", optimal_mw, "bid", "solid")] * (optimal_mw > 0)
    if abs(shown.bid_mw - optimal_mw) > 1e-9:
        rules.append(Rule("chosen", shown.bid_mw, "ink"))
    most_mw = min(bid.max_bid_mw or x[-1], x[-1])
    spans = [(low, min(high, most_mw)) for low, high in bid.compliant_ranges_mw if low < most_mw]
    paired = shown.up_mw != shown.down_mw
    proportion = f"Up and down keep the proportion of {bid_words(shown)}. " * paired
    if best is not None and not np.isclose(best.up_mw * shown.down_mw, best.down_mw * shown.up_mw):
        proportion += "The most profitable pair has another proportion, and so is off the curve. "
    limits = 1.1 * min(amounts) / size, 1.08 * max(amounts) / size or 1
    return Chart(
        "Profit against bid",
        Axis("Mean of the up and the down bid (MW)" if paired else style.BID, (0, x[-1])),
        [Panel(Axis(f"Money ({unit} a year)", limits), marks)],
        rules=rules,
        regions=[] if paired else [Region("compliant", *span, "good") for span in spans],
        caption=proportion + shown.basis,
    )


def statement_table(statement: Statement, best: Statement | None = None) -> Table:
    """The items over the signal and for a year, beside the baseline's and the best bid's."""
    sign = symbol(statement.currency)
    lines = {
        k: label for k, label in statement.lines.items() if k not in ("baseline_profit", "gain")
    }
    # The revenue only repeats the credits, unless there are two ways of paying to compare.
    if not REVENUES.keys() <= lines.keys():
        lines = {key: label for key, label in lines.items() if key not in REVENUES}
    rows = {key: label for key, label in lines.items() if key not in REVENUES}
    rows |= {"gain": "Gain over not regulating"} | lines
    plant = statement.plant
    assets = {"fuel": plant.gen_mw, "load_value": plant.load_mw, "battery_wear": plant.battery_mw}
    rows = {key: label for key, label in rows.items() if assets.get(key, True)}
    energies = {"bought_mwh": "Bought to recharge", "sold_mwh": "Sold to recharge"}
    rows |= {key: f"{label} (MWh)" for key, label in energies.items() if statement.total(key)}
    if statement.curtails:
        rows["curtailed_mwh"] = "Curtailed (MWh)"
    idle = [np.nan if key in ("gain", *energies) else _idle(statement, key) for key in rows]
    columns = {
        f"In {statement.windows.hours:,g} h ({sign})": list(map(statement.total, rows)),
        f"A year ({sign})": list(map(statement.yearly, rows)),
        f"A year without regulating ({sign})": idle,
    }
    if best is not None and bid_words(best) != bid_words(statement):
        columns[f"A year at {bid_words(best)} ({sign})"] = list(map(best.yearly, rows))
    placeholders = placeholder_caveat(
        plant, statement.market, statement.economics, statement.tariff
    )
    return Table(
        f"Revenue and profit at {bid_words(statement)}",
        pd.DataFrame({"Item": list(rows.values()), **columns}),
        formats=dict.fromkeys(columns, "z,.0f"),
        highlight=[list(rows).index("gain")],
        caption=" ".join([statement.basis, *([placeholders.text] if placeholders else [])]),
    )


def ledger_table(statement: Statement) -> Table:
    """One row a window. The columns of money add up to the statement's totals."""
    sign, frame = symbol(statement.currency), statement.to_frame()
    scores = {"up_score": "Score up", "down_score": "Score down"}
    prices = {"up_price": f"Up price ({sign}/MW·h)", "down_price": f"Down price ({sign}/MW·h)"}
    if not statement.market.split:
        scores = {"score": "Score"} if "score" in frame else {"complies": "Complies (1 or 0)"}
        prices = {"capability_price": f"Capability price ({sign}/MW·h)"}
    labels = statement.lines | _SHORT | {"baseline_profit": "Baseline"}
    amounts = {k: f"{labels[k]} ({sign})" for k in statement.lines if k not in REVENUES}
    headings = prices | {"energy_price": f"Energy price ({sign}/MWh)"} | amounts
    if statement.curtails:
        headings["curtailed_mwh"] = "Curtailed (MWh)"
    formats = dict.fromkeys(scores.values(), ".3f" if "score" in frame else ".0f")
    formats |= dict.fromkeys(headings.values(), "z,.2f")
    headings = {"start": "Start"} | scores | headings
    frame = frame[list(headings)].rename(columns=headings)
    return Table(f"Ledger at {bid_words(statement)}", frame, formats=formats)


@report_of.register  # type: ignore[arg-type]
def _statement(statement: Statement) -> Content:
    caveats = [*statement.signal_caveats, *(caveat.text for caveat in money_caveats(statement))]
    answer = Answer(
        *gain_sentence(statement),
        detail=curtailment_sentence(statement),
        figures=key_figures(statement),
        caveats=list(map(Caveat, caveats)),
    )
    return {
        "profit-answer": answer,
        "waterfall": waterfall(statement),
        "statement": statement_table(statement),
    }
