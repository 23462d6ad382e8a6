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
    traces = (
        slot("dispatch-answer", "opening"),
        toolbar(slot("dispatch-window")),
        slot("dispatch", "chart tall"),
        slot("dispatch-solver"),
    )
    strip = tabs(
        tab("Traces", *traces),
        tab("Whole signal", live(MAP, slot("score-map", "chart lead"))),
        beside=toolbar(*bids),
    )
    return [live(SECTION, strip)]  # on every tab, it says what an empty bid stands for


PAGE = Page("Dispatch", "/dispatch", _layout, (SECTION, MAP))
