"""The Asymmetry page."""

from dashboard.controls import Component, controls, live, slot, tab, tabs, toolbar
from dashboard.pages.base import Page
from dashboard.sections.asymmetry import CURVES, DRIFT, MAP, RATINGS, FamilyOptions
from hescore.simulation.settings import BidChoice
from hescore.study.ratings import RatingChoice


def _layout() -> list[Component]:
    lists = [parameter for parameter in RatingChoice.parameters() if parameter.kind == "text"]
    curves = live(
        CURVES,
        slot("asymmetry-answer", "opening"),
        slot("bid-against-rating", "chart lead"),
        slot("gain-from-splitting", "chart"),
    )
    scores = live(
        RATINGS,
        slot("ratings-answer", "opening"),
        slot("scores-by-rating", "chart lead"),
        toolbar(*controls([*lists, *FamilyOptions.parameters()]), slot("asymmetry-cases")),
        slot("asymmetric-bids", "tabular"),
    )
    drift = live(
        DRIFT,
        slot("drift-answer", "opening"),
        slot("soc-drift", "chart tall"),
        toolbar(*controls(BidChoice.parameters()), slot("drift-window")),
        slot("soc-extreme", "chart"),
    )
    both = live(MAP, slot("map-answer", "opening"), slot("bid-map", "chart lead"))
    return [
        tabs(tab("Bid", curves), tab("Scores", scores), tab("Battery", drift), tab("Map", both))
    ]


PAGE = Page("Asymmetry", "/asymmetry", _layout, (CURVES, RATINGS, DRIFT, MAP))
