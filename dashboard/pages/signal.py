"""The Signal page."""

from dashboard.controls import Component, live, side_by_side, slot
from dashboard.pages.base import Page
from dashboard.sections.signal import SUMMARY, TRACE


def _layout() -> list[Component]:
    histograms = (slot(name, "chart short") for name in ("net-energy", "worst-drift", "mileage"))
    return [
        live(
            SUMMARY,
            slot("signal-answer", "opening with-figures"),
            live(TRACE, slot("signal-trace", "chart"), slot("signal-zoom")),
            side_by_side(*histograms, style="thirds"),
            slot("dropped-hours"),
        )
    ]


PAGE = Page("Signal", "/signal", _layout, (SUMMARY, TRACE))
