"""The Dispatch page."""

from dashboard.controls import Component, controls, live, slot, tab, tabs, toolbar
from dashboard.pages.base import Page
from hescore.dispatch.options import DownChoice
from hescore.reports.dispatch.report import MAP, SECTION
from hescore.simulation.settings import BidChoice


def _layout() -> list[Component]:
    bids = controls([*BidChoice.parameters(), *DownChoice.parameters()])
    return [
        live(
            SECTION,
            slot("dispatch-answer", "opening"),
            toolbar(*bids, slot("dispatch-window")),
            tabs(
                tab("Traces", slot("dispatch", "chart tall"), slot("dispatch-solver")),
                tab("Whole signal", live(MAP, slot("score-map", "chart lead"))),
            ),
        )
    ]


PAGE = Page("Dispatch", "/dispatch", _layout, (SECTION, MAP))
