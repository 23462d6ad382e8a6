"""The paper's market: bids of any size, hourly scores, and a battery that is reset for free."""

from hescore.markets.market import Market
from hescore.markets.scores.pjm import standing
from hescore.markets.words import SYMBOLS

PAPER = Market(
    "paper",
    "The paper",
    summary=(
        "One bid of any size covers both directions, around a basepoint of 0 MW.",
        "Each hour is scored by its tracking error, and starts with the battery reset at no cost.",
        "No real market has these rules. They are the model of Mishra, Hamilton and Almassalkhi "
        "(2026).",
    ),
    operator="PJM",
    successor="pjm",
    vocabulary=SYMBOLS,
    standing=standing,
    takes_any_size=True,
)
