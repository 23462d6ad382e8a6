"""The Asymmetry page."""

from dashboard.controls import Component, controls, heading, live, side_by_side, slot, toolbar
from dashboard.pages.base import Page
from dashboard.sections.asymmetry import DRIFT, MAP, RATINGS
from hescore.settings import BidChoice
from hescore.studies.ratings import RatingChoice


def _layout() -> list[Component]:
    lists = (parameter for parameter in RatingChoice.parameters() if parameter.kind == "text")
    return [
        live(
            RATINGS,
            slot("asymmetry-answer", "opening"),
            side_by_side(slot("scores-by-generator", "chart"), slot("scores-by-load", "chart")),
            toolbar(*controls(lists), slot("asymmetry-cases")),
            side_by_side(slot("bid-against-rating", "chart"), slot("asymmetric-bids")),
        ),
        live(
            DRIFT,
            heading("What asymmetry does to the battery"),
            toolbar(*controls(BidChoice.parameters()), slot("drift-window")),
            side_by_side(slot("soc-drift", "chart tall"), slot("soc-extreme", "chart tall")),
        ),
        live(MAP, heading("Both ratings at once"), slot("bid-map", "chart tall")),
    ]


PAGE = Page("Asymmetry", "/asymmetry", _layout, (RATINGS, DRIFT, MAP))
