"""``hes dispatch`` and ``hes benchmark``."""

from hescore.cli.bidding import PLANT
from hescore.cli.command import Question
from hescore.dispatch.options import DownChoice, MilpCount, SolverChoice, WindowChoice
from hescore.simulation.settings import BidChoice, TimeLimit

COMMANDS = (
    Question(
        "hescore.reports.dispatch.report:dispatch_report",
        options=(BidChoice, DownChoice, WindowChoice, SolverChoice, TimeLimit),
        defaults={"window": 0, "solver": "highs"},
        writes={"csv": "the real-time and the offline dispatch at every step"},
    ).command(
        "dispatch",
        "Compare real-time dispatch with the offline optimum, in one period.",
        main=("bid", "window", "solver", *PLANT, "csv", "json"),
    ),
    Question(
        "hescore.reports.dispatch.benchmark_report:benchmark_report",
        options=(BidChoice, DownChoice, SolverChoice, MilpCount),
        cluster=True,
    ).command(
        "benchmark",
        "Compare real-time dispatch with a bound on the offline optimum, over all periods.",
        main=("bid", "solver", "milp", *PLANT, "scenario", "json"),
    ),
)
