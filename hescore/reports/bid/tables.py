"""The table of how several bids score (the paper's Table II)."""

import numpy as np
import pandas as pd

from hescore.bidding.bid import Bid
from hescore.figures import style
from hescore.figures.blocks import Table
from hescore.reports.bid.charts import power_format
from hescore.simulation.simulation import Simulation


def scores_table(
    title: str,
    rows: pd.DataFrame,
    simulation: Simulation | None,
    threshold: float,
    *,
    decimals: int = 3,
) -> Table:
    """Show the rows of `Sweep.to_frame`, without the scores where periods only pass or fail."""
    headings = {
        "bid_mw": style.BID,
        "mean_score": "Mean score E[xₚ]",
        "score_quantile": "Quantile zᵧ",
        "compliance": f"Compliance P(xₚ ≥ {threshold:g})",
    }
    if simulation and not simulation.score_rule.graded:
        headings = {"bid_mw": style.BID, "compliance": "Compliance"}
    caption = simulation.market.words.note if simulation else ""
    formats = dict.fromkeys(headings.values(), f".{decimals}f") | {style.BID: ",.10g"}
    frame = rows[list(headings)].rename(columns=headings)
    return Table(title, frame, formats=formats, caption=caption)


def selected_bids_table(bid: Bid) -> Table:
    """Show how a few bids around C* score, and what they are paid for."""
    rows = bid.selected_bids()
    table = scores_table("Selected bids", rows, bid.simulation, bid.threshold)
    frame, formats = table.frame, dict(table.formats)
    if bid.simulation.score_rule.graded:
        frame = frame.assign(**{style.PAID: bid.simulation.sweep(rows["bid_mw"]).paid_mw})
        formats[style.PAID] = power_format(bid)
    best = np.flatnonzero(rows["bid_mw"] == bid.bid_mw).tolist()
    marked = "C* is marked." if best else ""
    caption = " ".join(filter(None, ["Bids around the plant's rating.", marked, table.caption]))
    return Table(table.title, frame, formats=formats, highlight=best, caption=caption)
