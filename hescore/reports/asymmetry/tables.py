"""The paper's Table III."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hescore.bidding.offers import bid_grid
from hescore.figures.blocks import SHARE, Caveat, Table
from hescore.reports.asymmetry.sentences import having
from hescore.reports.quantities import capitalized, megawatts
from hescore.simulation.simulation import Simulation
from hescore.study.asymmetry import Asymmetry
from hescore.study.ratings import ASSETS, rating_mw

TITLE = "Best bids of asymmetric plants"


def ratings_table(
    study: Asymmetry, simulation: Simulation, caveats: Sequence[Caveat] = ()
) -> Table:
    """List each rating's best bid, without the columns that cannot matter in this market."""
    frame = pd.DataFrame({"Varied": [row.asset.capitalize() for row in study.rows]})
    operation, market, formats = simulation.operation, simulation.market, {}
    names, power = market.words, f",.{bid_grid(simulation).decimals}f"

    def add(name: str, heading: str, spec: str) -> None:
        frame[heading] = np.array([getattr(row, name) for row in study.rows], dtype=float)
        formats[heading] = spec

    add("rating_mw", "Rating (MW)", ".10g")
    if operation.basepoint != 0 or any(row.basepoint_mw for row in study.rows):
        add("basepoint_mw", "Basepoint (MW)", ".6g")
    add("bid_mw", f"{names.named(names.bid.capitalize(), 'C*')} (MW)", power)
    for product in market.products:
        if product.mw_key != "bid_mw":
            add(product.mw_key, f"{product.name.capitalize()} (MW)", power)
    if any(row.mean_score is not None for row in study.rows):
        add("mean_score", names.mean_score, ".3f")
    compliance = "Compliance" if operation.carry else "Compliance without resets"
    add("compliance_without_resets", compliance, SHARE)
    if not isinstance(operation.basepoint, str):
        add(
            "free_bid_mw",
            f"{names.either('C*', names.bid.capitalize())} around the middle (MW)",
            power,
        )

    words = ["One rating varies, and the rest of the plant stays as it is."]
    words += [caveat.text for caveat in caveats]
    if not all(row.bid_mw for row in study.rows):
        words.append("A bid of 0 means that no bid complies.")
    is_own = [row.rating_mw == rating_mw(simulation.plant, row.asset) for row in study.rows]
    highlight = np.flatnonzero(is_own).tolist()
    finding, caption = table_finding(study, names.bid), " ".join(words)
    return Table(
        TITLE,
        frame,
        formats=formats,
        highlight=highlight,
        finding=finding,
        caption=caption,
        stands_alone=True,
    )


def table_finding(study: Asymmetry, kind: str = "bid") -> str:
    """Give each asset's largest bid in the table, and the smallest rating that reaches it.

    If the table also has the bids around the middle, say which basepoint each figure is for.
    """
    peaks = []
    for rows in filter(None, map(study.of, ASSETS)):
        peak = max(rows, key=lambda row: row.bid_mw)
        if peak.bid_mw:
            peaks.append(f"{megawatts(peak.bid_mw)} with {having(peak.asset, peak.rating_mw)}")
    finding = f"no plant in this table has a compliant {kind}"
    if peaks:
        finding = f"this table's best {kind} peaks at {' and at '.join(peaks)}"
    if study.simulation and isinstance(study.simulation.operation.basepoint, str):
        return f"{capitalized(finding)}."
    free_mw = max((row.free_bid_mw or 0 for row in study.rows), default=0)
    middle = f" Around the middle of a plant's range, the bid reaches {megawatts(free_mw)}."
    is_zero = not any(row.basepoint_mw for row in study.rows)
    around = "0 MW" if is_zero else "the basepoint given, or the nearest that a plant can hold"
    return f"Around {around}, {finding}.{middle if free_mw else ''}"
