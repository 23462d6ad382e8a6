"""The plants of a sizing study as a page lists them, and as a command prints the best few."""

from functools import partial

import pandas as pd

from hescore.figures.blocks import Table
from hescore.markets.market import Market
from hescore.model.assets import GROUPS
from hescore.model.prices import currency_sign
from hescore.reports.money import money
from hescore.study.sizing import Sizing

_ROWS_PRINTED = 15


def sizing_table(study: Sizing) -> Table:
    """List every plant, with the best net present value first."""
    sign = currency_sign(study.currency)
    columns = {
        "gen_mw": ("Gen. (MW)", "g"),
        "load_mw": ("Load (MW)", "g"),
        "battery_mw": ("Battery (MW)", "g"),
        "battery_mwh": ("Energy (MWh)", "g"),
        **{key: (f"{name} (MW)", "g") for key, name in _bid_names(study.market).items()},
        "regulate": ("Regulating", ""),
        "capital": (f"Capital ({sign})", ",.0f"),
        "profit": (f"Profit ({sign}/year)", "z,.0f"),
        **({"added_profit": (f"Added ({sign}/year)", "z,.0f")} if study.owned else {}),
        "gain_over_battery": (f"Over its battery alone ({sign}/year)", "z,.0f"),
        "npv": (f"NPV ({sign})", "z,.0f"),
        "regulation_npv": (f"From regulating ({sign})", "z,.0f"),
        "break_even_price": (f"Break-even ({sign}/MW·h)", ",.2f"),
        "payback_years": ("Payback (years)", ".1f"),
        "battery_life_years": ("Cells last (years)", ".1f"),
    }
    if _any_unserved(study):
        columns["unserved_mwh"] = "Demand not served (MWh/year)", ",.0f"
    headings = [heading for heading, _ in columns.values()]
    table = study.table.assign(regulate=study.table["regulate"].map(GROUPS).fillna("–"))
    return Table(
        "Plants by net present value",
        table[list(columns)].set_axis(headings, axis="columns"),
        formats={heading: spec for heading, spec in columns.values() if spec},
        highlight=[0],
        finding=_paying_sentence(study.table),
        caption="The bid is the best flat bid, or 0 if none beats not regulating. NPV and payback "
        f"count upkeep and each replacement of the cells.{_of_additions(study)} A dash means "
        "never.",
    )


def best_plants_table(study: Sizing) -> Table:
    """List the best few plants, with short headings and amounts so that they fit a terminal."""
    best, amount = study.table.head(_ROWS_PRINTED), partial(money, currency=study.currency)
    frame = pd.DataFrame(
        {
            "Gen MW": best["gen_mw"],
            "Load MW": best["load_mw"],
            "Batt MW": best["battery_mw"],
            "MWh": best["battery_mwh"],
            **{f"{name} MW": best[key] for key, name in _bid_names(study.market).items()},
            "Capital": best["capital"].map(amount),
            "Added/yr" if study.owned else "Profit/yr": best[
                "added_profit" if study.owned else "profit"
            ].map(amount),
            "Gain/yr": best["gain"].map(amount),
            "NPV": best["npv"].map(amount),
            "Break-even": best["break_even_price"],
            "Payback yr": best["payback_years"],
            "Frontier": best["on_frontier"].map({True: "yes", False: ""}),
        }
    )
    if _any_unserved(study):
        frame["Unserved MWh"] = best["unserved_mwh"].round()
    controller, soc = study.operation.controller, study.operation.soc
    caption = [f"Each plant is operated with --controller {controller} and --soc {soc}."]
    caption[0] += _of_additions(study)
    if len(best) < len(study.table):
        caption.append(f"These are the best {len(best)} of {len(study.table):,}; --csv writes all.")
    if frame.isna().to_numpy().any():
        caption.append("A dash means never.")
    return Table(
        "The best plants",
        frame,
        formats=dict.fromkeys(frame.columns, "g") | {"Break-even": ",.2f", "Payback yr": ".1f"},
        finding=_paying_sentence(best),
        caption=" ".join(caption),
    )


def _any_unserved(study: Sizing) -> bool:
    return "unserved_mwh" in study.table and bool(study.table["unserved_mwh"].any())


def _paying_sentence(rows: pd.DataFrame) -> str:
    paying = (rows["npv"] > 0).sum()
    return f"The net present value is above zero for {paying:,} of the {len(rows):,} listed."


def _of_additions(study: Sizing) -> str:
    return " Capital, NPV and payback are those of the addition." if study.owned else ""


def _bid_names(market: Market) -> dict[str, str]:
    """Return the heading of each product's bid, by the bid's column."""
    return {p.mw_key: p.words.strip().capitalize() or "Bid" for p in market.products}
