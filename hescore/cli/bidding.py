"""``hes bid`` and ``hes sweep``."""

from hescore.cli.command import Question
from hescore.reports.bid.options import BidExtras, SweepOptions
from hescore.simulation.settings import Lookback

PLANT = ("market", "gen", "load", "battery", "energy")

COMMANDS = (
    Question("hescore.reports.bid.report:bid_report", options=(BidExtras, Lookback)).command(
        "bid",
        "Find the best bid that complies with the market's rules.",
        main=(*PLANT, "gamma", "basepoint", "soc", "scenario", "json"),
    ),
    Question("hescore.reports.bid.sweep_report:sweep_report", options=(SweepOptions,)).command(
        "sweep",
        "Score a list of bids.",
        main=("bids", *PLANT, "gamma", "basepoint", "scenario", "json"),
    ),
)
