"""``hes revenue``."""

from hescore.cli.bidding import PLANT
from hescore.cli.command import Question
from hescore.dispatch.options import DownChoice
from hescore.simulation.settings import BidChoice

COMMANDS = (
    Question(
        "hescore.reports.gain.report:gain_report",
        options=(BidChoice, DownChoice),
        money=True,
        writes={"csv": "the ledger, with a row for each period,"},
    ).command(
        "revenue",
        "Work out what a bid gains over not regulating, and find the bid that gains most.",
        main=("bid", *PLANT, "prices", "energy-prices", "fuel-cost", "load-value"),
    ),
)
