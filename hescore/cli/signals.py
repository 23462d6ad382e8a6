"""``hes signal``."""

from hescore.cli.command import Question

COMMANDS = (
    Question(
        "hescore.reports.signal.report:signal_report", scenario_keys=("dataset", "market")
    ).command(
        "signal",
        "Describe a signal: its usable periods, energy drift and mileage.",
        main=("dataset", "market", "step", "json"),
    ),
)
