"""The paper's Table III."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hescore.bidding.offers import bid_grid
from hescore.figures.blocks import Caveat, Table
from hescore.simulation.simulation import Simulation
from hescore.study.asymmetry import Asymmetry
from hescore.study.ratings import rating_mw

TITLE = "Best bids of asymmetric plants"


def ratings_table(
    study: Asymmetry, simulation: Simulation, caveats: Sequence[Caveat] = ()
) -> Table:
    """List each rating's best bid, without the columns that cannot matter in this market."""
    frame = pd.DataFrame({"Varied": [row.asset.capitalize() for row in study.rows]})
    operation, market, formats = simulation.operation, simulation.market, {}
    power = f",.{bid_grid(simulation).decimals}f"

    def add(name: str, heading: str, spec: str) -> None:
        frame[heading] = np.array([getattr(row, name) for row in study.rows], dtype=float)
        formats[heading] = spec

    add("rating_mw", "Rating (MW)", ".10g")
    if operation.basepoint != 0:
        add("basepoint_mw", "Basepoint (MW)", ".6g")
    add("bid_mw", f"{market.words.bid.capitalize()} C* (MW)", power)
    for product in market.products:
        if product.mw_key != "bid_mw":
            add(product.mw_key, f"{product.name.capitalize()} (MW)", power)
    if any(row.mean_score is not None for row in study.rows):
        add("mean_score", "Mean score E[xₚ]", ".3f")
    compliance = "Compliance" if operation.carry else "Compliance without resets"
    add("compliance_without_resets", compliance, ".3f")
    if not isinstance(operation.basepoint, str):
        add("free_bid_mw", "C* around the middle (MW)", power)

    words = ["One rating varies, and the rest of the plant stays as it is."]
    words += [caveat.text for caveat in caveats]
    if not all(row.bid_mw for row in study.rows):
        words.append("A bid of 0 means that no bid complies.")
    is_own = [row.rating_mw == rating_mw(simulation.plant, row.asset) for row in study.rows]
    highlight = np.flatnonzero(is_own).tolist()
    return Table(TITLE, frame, formats=formats, highlight=highlight, caption=" ".join(words))
