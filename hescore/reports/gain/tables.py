"""The statement and the ledger of one bid, as tables."""

import numpy as np
import pandas as pd

from hescore.economics.statement import AGAINST_BASELINE, CREDITS, REVENUES, Statement
from hescore.figures.blocks import Table
from hescore.model.prices import currency_sign
from hescore.reports.gain.sentences import bid_words, gain_words
from hescore.reports.money import coverage_words, money, placeholder_caveat
from hescore.reports.quantities import three_digits

SHORT_LABELS = {
    "capability_credit": "Capability",
    "performance_credit": "Performance",
    "forfeits": "Forfeits",
    "fuel": "Fuel",
    "net_energy": "Energy",
    "load_value": "Load",
    "battery_wear": "Wear",
}
_RECHARGING = {"bought_mwh": "Bought to recharge (MWh)", "sold_mwh": "Sold to recharge (MWh)"}


def without_regulating(statement: Statement, line: str) -> float:
    """Return a line's yearly amount when the plant is run for energy alone."""
    return 0.0 if line in CREDITS | REVENUES else statement.yearly(f"baseline_{line}")


def statement_table(statement: Statement, best: Statement | None) -> Table:
    """List the items over the signal and for a year, beside the baseline's and the best bid's."""
    sign, rows = currency_sign(statement.currency), _statement_rows(statement)
    columns: dict[str, list[float]] = {
        f"In {statement.windows.hours:,g} h ({sign})": list(map(statement.total, rows)),
        f"A year ({sign})": list(map(statement.yearly, rows)),
        f"A year without regulating ({sign})": [
            np.nan if key == "gain" or key in _RECHARGING else without_regulating(statement, key)
            for key in rows
        ],
    }
    if best is not None:
        columns[f"A year at the best flat bid ({sign})"] = list(map(best.yearly, rows))
    if "ageing" in rows:  # shown as a cost, like the others
        for amounts in columns.values():
            amounts[list(rows).index("ageing")] *= -1
    for row, key in enumerate(rows):
        if key.endswith("_mwh"):  # whole numbers suit money, but would hide a small energy
            for amounts in columns.values():
                amounts[row] = three_digits(amounts[row])
    placeholders = placeholder_caveat(
        statement.plant, statement.market, statement.economics, statement.tariff
    )
    return Table(
        f"Revenue and profit at {bid_words(statement)}",
        pd.DataFrame({"Item": list(rows.values()), **columns}, dtype=object),
        formats=dict.fromkeys(columns, "z,.0f"),
        highlight=[list(rows).index("gain")],
        finding=f"In a year, the profit is {money(statement.yearly('profit'), statement.currency)}"
        f"{' before the ageing of the cells' if 'ageing' in rows else ''}, and the gain over not "
        f"regulating is {gain_words(statement)}.",
        caption=f"{statement.basis} {placeholders.text}" if placeholders else statement.basis,
    )


def _statement_rows(statement: Statement) -> dict[str, str]:
    """Return the label of each row that applies to this plant and market, by its column."""
    plant, lines = statement.plant, statement.lines
    ratings = {"fuel": plant.gen_mw, "load_value": plant.load_mw, "battery_wear": plant.battery_mw}
    left_out = {*AGAINST_BASELINE, *REVENUES}
    left_out |= {item for item, rating_mw in ratings.items() if not rating_mw}
    rows = {key: label for key, label in lines.items() if key not in left_out}
    if plant.battery_mwh:
        rows["ageing"] = "Ageing of the cells beyond wear"
    rows["gain"] = "Gain over not regulating"
    # The revenue only repeats the credits, unless there are two ways of paying to compare.
    if REVENUES.keys() <= lines.keys():
        rows |= REVENUES
    rows |= {key: label for key, label in _RECHARGING.items() if statement.total(key)}
    if statement.curtails:
        rows["curtailed_mwh"] = "Curtailed (MWh)"
    if plant.demand_mw:
        rows["unserved_mwh"] = "Demand not served (MWh)"
    return rows


def ledger_table(statement: Statement) -> Table:
    """List the money of each period. The columns add up to the statement's totals."""
    sign, products = currency_sign(statement.currency), statement.market.products
    frame = statement.to_frame()
    scores, score_format = {"complies": "Complies (1 or 0)"}, ".0f"
    if "complies" not in frame:
        scores, score_format = {p.key("score"): f"Score{p.words}" for p in products}, ".3f"
    amounts = {
        f"{p.price_series}_price": f"{p.price_series.capitalize()} price ({sign}/MW·h)"
        for p in products
    }
    amounts["energy_price"] = f"Energy price ({sign}/MWh)"
    labels = statement.lines | SHORT_LABELS | {"baseline_profit": "Baseline"}
    labels["baseline_ageing"] = "Baseline's ageing"
    amounts |= {key: f"{labels[key]} ({sign})" for key in statement.lines if key not in REVENUES}
    if statement.curtails:
        amounts["curtailed_mwh"] = "Curtailed (MWh)"
    if statement.plant.demand_mw:
        amounts["unserved_mwh"] = "Not served (MWh)"
    formats = dict.fromkeys(scores.values(), score_format)
    formats |= dict.fromkeys(amounts.values(), "z,.2f")
    headings = {"start": "Start"} | scores | amounts
    frame = frame[list(headings)].rename(columns=headings)
    windows, profits = statement.windows, statement.columns["profit"]
    total, least, most = (
        money(amount, statement.currency)
        for amount in (profits.sum(), profits.min(), profits.max())
    )
    return Table(
        f"Ledger at {bid_words(statement)}",
        frame,
        formats=formats,
        finding=f"Over the signal's {windows.hours:,g} h the profit is {total}. In a single "
        f"{windows.noun} it runs from {least} to {most}.",
        caption=coverage_words(statement.tariff),
    )
