"""The Operation page."""

from dashboard.controls import Component, controls, live, slot, tab, tabs, toolbar
from dashboard.pages.base import Page
from hescore.dispatch.options import DownChoice
from hescore.reports.operation.report import COMPLIANCE, CONTROLLERS, SECTION, WALK
from hescore.simulation.settings import BidChoice, Lookback


def _layout() -> list[Component]:
    bids = toolbar(*controls([*BidChoice.parameters(), *DownChoice.parameters()]))
    compliance = (slot(name, "chart") for name in ("compliance-over-time", "compliance-by-hour"))
    walk = slot("walk-forward", "chart lead"), toolbar(*controls(Lookback.parameters()))
    return [
        live(
            SECTION,
            slot("operation-answer", "opening"),
            tabs(
                tab("State of charge", slot("no-battery"), slot("soc-over-time", "chart lead")),
                tab("Compliance", live(COMPLIANCE, *compliance)),
                tab("Controllers", live(CONTROLLERS, slot("controllers", "tabular"))),
                tab("Walk forward", live(WALK, *walk)),
                beside=bids,
            ),
        )
    ]


PAGE = Page("Operation", "/operation", _layout, (SECTION, COMPLIANCE, CONTROLLERS, WALK))
