"""The Bid page."""

from dashboard.controls import Component, controls, live, side_by_side, slot, toolbar
from dashboard.pages.base import Page
from dashboard.sections.bid import SECTION, BidOptions


def _layout() -> list[Component]:
    return [
        live(
            SECTION,
            slot("bid-answer", "opening with-figures"),
            side_by_side(slot("score-against-bid", "chart"), slot("revenue-against-bid", "chart")),
            toolbar(*controls(BidOptions.parameters())),
            slot("selected-bids"),
        )
    ]


PAGE = Page("Bid", "/", _layout, (SECTION,))
