"""The Operation page."""

from dashboard.controls import (
    Component,
    control,
    controls,
    fold,
    live,
    side_by_side,
    slot,
    tab,
    tabs,
    toolbar,
)
from dashboard.pages.base import Page
from dashboard.sections.base import Section
from dashboard.sections.meter_logs import LOGS
from hescore.dispatch.options import DownChoice
from hescore.metering.options import LogOptions
from hescore.reports.operation import report
from hescore.reports.score.report import score_report
from hescore.simulation.settings import BidChoice, Lookback

SECTION = Section("operation", report.operation_report, (BidChoice, DownChoice))
COMPLIANCE = Section("compliance", report.compliance_report, (BidChoice, DownChoice))
CONTROLLERS = Section("controllers", report.controllers_report, (BidChoice, DownChoice))
WALK = Section("walk-forward", report.walk_forward_report, (Lookback,))
LOG = Section("meter-log", score_report, (BidChoice, DownChoice, LogOptions), drag="wait")


def _layout() -> list[Component]:
    bids = toolbar(*controls([*BidChoice.parameters(), *DownChoice.parameters()]))
    compliance = (slot(name, "chart") for name in ("compliance-over-time", "compliance-by-hour"))
    walk = slot("walk-forward", "chart lead"), toolbar(*controls(Lookback.parameters()))
    ranking = slot("controller-curves", "chart lead"), slot("controllers", "tabular")
    soc = (
        slot("operation-answer", "opening"),
        slot("no-battery"),
        slot("soc-over-time", "chart lead"),
    )
    strip = tabs(
        tab("State of charge", *soc),
        tab("Compliance", live(COMPLIANCE, *compliance)),
        tab("Controllers", live(CONTROLLERS, *ranking)),
        tab("Walk forward", live(WALK, *walk)),
        _log_tab(),
        beside=bids,
    )
    return [live(SECTION, strip)]  # on every tab, it says what an empty bid stands for


def _log_tab() -> tuple[Component, Component]:
    options = {parameter.key: parameter for parameter in LogOptions.parameters()}
    del options["log"]  # it is chosen from a list
    basepoint = control(options.pop("log-basepoint"), placeholder="auto")
    periods = slot("log-periods", "tabular long"), slot("log-unscored", "tabular long")
    return tab(
        "Meter log",
        toolbar(live(LOGS, slot("log-source")), basepoint),
        live(
            LOG,
            slot("log-answer", "opening"),
            slot("log-scores", "chart lead"),
            slot("log-test", "chart lead"),
            side_by_side(slot("log-causes", "tabular"), slot("log-advice")),
            fold("The worst periods", slot("log-worst", "chart tall")),
            fold("Every period, scored and unscored", *periods),
        ),
        fold("Correct the sign, the clock or the kind of log", *controls(options.values())),
    )


PAGE = Page("Operation", "/operation", _layout, (SECTION, COMPLIANCE, CONTROLLERS, WALK, LOG, LOGS))
