"""A planned offer as tables: the comparison, and the offer to submit."""

from collections.abc import Callable

import pandas as pd

from hescore.economics.planning.result import ITEMS, OfferPlan
from hescore.figures.blocks import Table
from hescore.model.prices import currency_sign
from hescore.reports.money import money
from hescore.reports.offer.sentences import replaced_words, span_words
from hescore.reports.quantities import Cell, megawatts_span, percent, three_digits

_COLUMNS = {
    "planned": "Planned",
    "replayed": "Replayed",
    "flat": "Best flat bid",
    "baseline": "Not regulating",
}
_NAME_A_DAY = (
    "These are the signal's own days. Name a day for an offer that can be submitted, whose "
    "basepoints are in the market's steps too."
)
_FLAT_BID_RULES = (
    "Like the plan, the flat bid has no free resets and keeps within what the plant can deliver."
)


def comparison_table(plan: OfferPlan, caveat: str = "") -> Table:
    """Set the plan, its replay, the best flat bid and the baseline side by side."""
    caveat, plan = replaced_words(plan) + caveat, plan.superseded or plan
    frame = _comparison_cells(plan)
    gains = {name: money(gain, plan.currency) for name, gain in frame.T["Gain"].dropna().items()}
    planned = f"{gains['Planned']} as planned and " if "Planned" in gains else ""
    finding = (
        f"Against not regulating {span_words(plan)}, the gain is {planned}"
        f"{gains['Replayed']} as replayed"
    )
    finding += f", and {gains['Best flat bid']} with the best flat bid." if plan.flats else "."
    return Table(
        "Planned, replayed, flat and not regulating",
        frame.reset_index(names=f"{currency_sign(plan.currency)} {span_words(plan)}"),
        formats=dict.fromkeys(frame.columns, ""),
        highlight=[list(frame.index).index("Gain")],
        finding=finding,
        caption=f"{caveat} {_FLAT_BID_RULES if plan.flats else ''}".strip(),
    )


def _comparison_cells(plan: OfferPlan) -> pd.DataFrame:
    """Format `OfferPlan.comparison`, and leave out the rows that do not apply."""
    frame, simulation = plan.comparison().rename(columns=_COLUMNS), plan.simulation
    decimals = 0 if frame.loc[list(ITEMS)].abs().to_numpy().max() >= 100 else 2
    rows: dict[str, list[float]] = {}

    def add(key: str, label: str, words: Callable[[float], str]) -> None:
        values = frame.T[key]
        if values.any() if key in (*ITEMS, "ageing") else values.notna().any():
            rows[label] = [each if pd.isna(each) else Cell.of(each, words(each)) for each in values]

    if simulation.outlook:  # the baseline has other weather than the plan expected
        frame.loc["gain", "Planned"] = float("nan")
    frame.loc["ageing"] *= -1  # shown as a cost, like the others
    totals = {"profit": "Profit", "ageing": "Ageing beyond wear", "gain": "Gain"}
    for key, label in (ITEMS | totals).items():
        add(key, label, lambda amount: f"{amount:z,.{decimals}f}")
    each_way = simulation.market.words.each_way
    add("mean_bid_mw", f"Mean offer{each_way} (MW)", lambda mw: f"{float(f'{mw:.4g}'):,g}")
    add("mean_score", "Mean score", "{:.3f}".format)
    add("compliance", f"Offered {simulation.windows.noun}s that comply", percent)
    if simulation.outlook:
        add("generating_compliance", "Of those expected to generate", percent)
    if simulation.site.demand_mw:
        add("unserved_mwh", "Demand not served (MWh)", lambda mwh: f"{three_digits(mwh)}")
    return pd.DataFrame.from_dict(rows, orient="index", columns=frame.columns, dtype=object)


def offer_table(plan: OfferPlan, caveat: str = "") -> Table:
    """List the offer as it would be submitted."""
    sizes = {
        product.mw_key: f"{product.words.strip().capitalize() or 'Offer'} (MW)"
        for product in plan.simulation.market.products
    }
    numbers = {"hours": "Length (h)", **sizes, "basepoint_mw": "Basepoint (MW)"}
    headings = {"start": "Start", "start_utc": "Start (UTC)", **numbers}
    frame = plan.to_frame().filter(list(headings)).rename(columns=headings)
    formats = dict.fromkeys(numbers.values(), ",.6g")
    spans = [
        megawatts_span(mw.min(), mw.max()) + product.words
        for product, mw in plan.simulation.market.by_product(plan.offer).items()
    ]
    finding = f"The {len(frame):,} rows hold offers of {' and '.join(spans)}."
    caption = (caveat + ("" if plan.days else _NAME_A_DAY)).strip()
    days = dict.fromkeys(frame["Start"].iloc[[0, -1]].str[:10] if "Start (UTC)" in frame else ())
    name = "-".join(["offer", "-to-".join(days)]).rstrip("-")
    return Table(
        "The offer", frame, formats=formats, finding=finding, caption=caption, file_name=name
    )
