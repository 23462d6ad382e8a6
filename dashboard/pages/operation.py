"""The Operation page."""

from dashboard.controls import Component, controls, live, slot, tab, tabs, toolbar
from dashboard.pages.base import Page
from dashboard.sections.base import Section
from hescore.dispatch.options import DownChoice
from hescore.reports.operation import report
from hescore.simulation.settings import BidChoice, Lookback

SECTION = Section("operation", report.operation_report, (BidChoice, DownChoice))
COMPLIANCE = Section("compliance", report.compliance_report, (BidChoice, DownChoice))
CONTROLLERS = Section("controllers", report.controllers_report, (BidChoice, DownChoice))
WALK = Section("walk-forward", report.walk_forward_report, (Lookback,))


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
        beside=bids,
    )
    return [live(SECTION, strip)]  # on every tab, it says what an empty bid stands for


PAGE = Page("Operation", "/operation", _layout, (SECTION, COMPLIANCE, CONTROLLERS, WALK))
