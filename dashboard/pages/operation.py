"""The Operation page."""

from dashboard.controls import Component, controls, live, side_by_side, slot, toolbar
from dashboard.pages.base import Page
from dashboard.sections.operation import SECTION
from hescore.settings import BidChoice, Lookback


def _layout() -> list[Component]:
    return [
        live(
            SECTION,
            slot("operation-answer", "opening"),
            toolbar(*controls(BidChoice.parameters())),
            slot("soc-over-time", "chart"),
            slot("controllers"),
            side_by_side(slot("compliance-by-week", "chart"), slot("compliance-by-hour", "chart")),
            toolbar(*controls(Lookback.parameters())),
            slot("walk-forward", "chart"),
            slot("walk-forward-note"),
        )
    ]


PAGE = Page("Operation", "/operation", _layout, (SECTION,))
