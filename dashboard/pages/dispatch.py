"""The Dispatch page."""

from dashboard.controls import Component, controls, live, slot, toolbar
from dashboard.pages.base import Page
from dashboard.sections.dispatch import SECTION
from hescore.settings import BidChoice


def _layout() -> list[Component]:
    return [
        live(
            SECTION,
            slot("dispatch-answer", "opening"),
            toolbar(*controls(BidChoice.parameters()), slot("dispatch-window")),
            slot("dispatch", "chart tall"),
            slot("score-map", "chart"),
        )
    ]


PAGE = Page("Dispatch", "/dispatch", _layout, (SECTION,))
