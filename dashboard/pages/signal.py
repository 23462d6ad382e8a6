"""The Signal page."""

from dashboard.controls import Component, live, side_by_side, slot, tab, tabs
from dashboard.pages.base import Page
from dashboard.sections.base import Section
from hescore.reports.signal.report import signal_report, spread_report
from hescore.reports.signal.trace_report import Zoom, trace_report

SUMMARY = Section("signal", signal_report, uses_scenario=False)
SPREAD = Section("spread", spread_report, uses_scenario=False)
TRACE = Section("trace", trace_report, (Zoom,), uses_scenario=False)


def _layout() -> list[Component]:
    trace = live(TRACE, slot("signal-trace", "chart lead"), slot("signal-zoom"))
    figures = slot("signal-figures", "in-line")
    energy = side_by_side(slot("net-energy", "chart lead"), slot("worst-drift", "chart lead"))
    return [
        live(
            SUMMARY,
            tabs(
                tab("Trace", slot("signal-answer", "opening"), trace, figures),
                tab("Spread", live(SPREAD, slot("signal-spread", "chart lead"))),
                tab("Energy", energy),
                tab("Mileage", slot("mileage", "chart lead")),
                tab("Dropped", slot("none-dropped"), slot("dropped-hours", "tabular")),
            ),
        )
    ]


PAGE = Page("Signal", "/signal", _layout, (SUMMARY, TRACE, SPREAD))
