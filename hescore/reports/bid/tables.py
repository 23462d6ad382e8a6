"""The table of how several bids score (the paper's Table II)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hescore.bidding.bid import Bid
from hescore.figures.blocks import SHARE, Table
from hescore.markets.words import SYMBOLS
from hescore.reports.bid.charts import power_format
from hescore.reports.bid.guides import offerable_mw
from hescore.reports.bid.sentences import reached_words
from hescore.reports.quantities import megawatts, percent
from hescore.simulation.scores import meets_gamma
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation

_ROWS = 6  # of a table of the bids that may be offered, beside the best bid


def scores_table(
    title: str,
    rows: pd.DataFrame,
    simulation: Simulation | None,
    rule: BidRule,
    *,
    decimals: int = 3,
) -> Table:
    """Show the rows of `Sweep.to_frame`, without the scores where periods only pass or fail."""
    words = simulation.market.words if simulation else SYMBOLS
    noun, least = simulation.windows.noun if simulation else "period", f"{rule.threshold:g}"
    headings = {
        "bid_mw": words.bid_axis,
        "mean_score": words.mean_score,
        "score_quantile": words.either("Quantile zᵧ", reached_words(rule.gamma, noun)),
        "compliance": words.either(f"Compliance P(xₚ ≥ {least})", f"Share scoring {least} or more"),
    }
    if simulation and not simulation.score_rule.graded:
        headings = {"bid_mw": words.bid_axis, "compliance": "Compliance"}
    formats = dict.fromkeys(headings.values(), f".{decimals}f") | {words.bid_axis: ",.10g"}
    frame = rows[list(headings)].rename(columns=headings)
    finding = _finding(rows, rule.gamma, words.bid, noun)
    return Table(title, frame, formats=formats, finding=finding, caption=words.note)


def _finding(rows: pd.DataFrame, gamma: float, kind: str, noun: str) -> str:
    """Name the largest of the listed bids that complies, and say how the next one fails."""
    shares = dict(sorted(zip(rows["bid_mw"], rows["compliance"], strict=True)))
    compliant = [mw for mw, share in shares.items() if meets_gamma(share, gamma)]
    if not compliant:
        return f"No {kind} in this table passes in the required {percent(gamma)} of {noun}s."
    largest = compliant[-1]
    finding = (
        f"The largest compliant {kind} in this table is {megawatts(largest)}, which passes in "
        f"{percent(shares[largest])} of {noun}s."
    )
    if failing := next((mw for mw in shares if mw > largest), None):
        finding += f" The next, {megawatts(failing)}, passes in {percent(shares[failing])}."
    return finding


def selected_bids_table(bid: Bid) -> Table:
    """Show how a few bids around C* score, and what they are paid for."""
    simulation, words, most_mw = bid.simulation, bid.simulation.market.words, offerable_mw(bid)
    rows, which = bid.selected_bids(), "Bids around the plant's rating."
    if most_mw < rows["bid_mw"].max():
        grid = simulation.market.offer_grid
        spread_mw = grid.rounded_down(np.linspace(0, most_mw, _ROWS + 1))
        bids_mw = np.setdiff1d([*spread_mw, bid.bid_mw], [0])
        rows = simulation.sweep(bids_mw).to_frame(bid.gamma, bid.threshold)
        which = "Bids up to the largest that is allowed."
    table = scores_table("Selected bids", rows, simulation, bid.rule)
    if bid.max_bid_mw is not None and rows["bid_mw"].max() > bid.max_bid_mw + 1e-9:
        limit = f"No {words.bid} above {megawatts(round(bid.max_bid_mw, 2))} is allowed."
        table = replace(table, finding=f"{table.finding} {limit}")
    frame = table.frame
    formats = {**table.formats, frame.columns[-1]: SHARE}  # the compliance
    if simulation.score_rule.graded:
        frame = frame.assign(**{words.paid_axis: simulation.sweep(rows["bid_mw"]).paid_mw})
        formats[words.paid_axis] = power_format(bid)
    best = np.flatnonzero(rows["bid_mw"] == bid.bid_mw).tolist()
    caption = f"{which} {table.caption}".strip()
    return replace(table, frame=frame, formats=formats, highlight=best, caption=caption)
