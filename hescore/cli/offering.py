"""``hes offer``."""

from hescore.cli.bidding import PLANT
from hescore.cli.command import Question
from hescore.economics.planning.options import PlanOptions

COMMANDS = (
    Question(
        "hescore.reports.offer.report:offer_report",
        options=(PlanOptions,),
        money=True,
        writes={
            "csv": "the offer, with a row for each period,",
            "trace": "the replay, with a row for each step,",
        },
    ).command(
        "offer",
        "Plan each period's MW and basepoint with energy, then replay and settle the plan.",
        main=(*PLANT, "prices", "energy-prices", "day", "plan-from", "csv"),
    ),
)
