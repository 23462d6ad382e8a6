"""The list in which the user chooses the meter log to score."""

from dashboard.sections.base import Context, Section
from dashboard.sections.source import use_log
from hescore.figures.blocks import Answer, Choice, Chooser
from hescore.metering.options import LogOptions
from hescore.reports.report import Report


def _logs_report(context: Context) -> Report:
    """List the library's logs."""
    chosen = context.keys.get("log", "")
    logs = [
        Choice(entry.label, use_log(entry, context.market), entry.answers_to(chosen))
        for entry in context.resources.library.entries()
        if entry.kind == "log"
    ]
    if chosen and not any(log.chosen for log in logs):
        logs.append(Choice("Not available", {"log": chosen}, True))
    upload = Choice("Upload a log…", {"page": "/data", "kind": "log", "tab": None})
    chooser = Chooser("Meter log", [Choice("No log", {"log": None}), *logs, upload])
    return Report({"log-source": Answer("", choosers=[chooser])})


LOGS = Section("logs", _logs_report, (LogOptions,), uses_scenario=False, exported=False)
