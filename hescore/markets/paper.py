"""The paper's market: any bid, scored by the hour, on a battery that is reset for free."""

from hescore.markets.market import Market
from hescore.markets.scores.pjm import standing

PAPER = Market(
    "paper",
    "The paper",
    summary=(
        "One bid for both directions, around 0 MW, of any size.",
        "Each hour is scored by its tracking error, and starts with the battery reset at no cost.",
        "No live market works so: it is the model of Mishra, Hamilton and Almassalkhi (2026).",
    ),
    operator="PJM",
    successor="pjm",
    standing=standing,
    takes_any_size=True,
)
