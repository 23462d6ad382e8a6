"""The Dispatch page."""

from dashboard.controls import Component, controls, live, slot, tab, tabs, toolbar
from dashboard.pages.base import Page
from dashboard.sections.base import Section
from hescore.dispatch.options import DownChoice, SolverChoice, WindowChoice
from hescore.reports.dispatch.report import dispatch_report, score_map_report
from hescore.simulation.settings import BidChoice

SECTION = Section("dispatch", dispatch_report, (BidChoice, DownChoice, WindowChoice, SolverChoice))
MAP = Section("window-map", score_map_report, (BidChoice, DownChoice, WindowChoice))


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
