"""The Asymmetry page."""

from dashboard.controls import Component, controls, live, slot, tab, tabs, toolbar
from dashboard.pages.base import Page
from dashboard.sections.base import Section
from hescore.dispatch.options import WindowChoice
from hescore.reports.asymmetry.drift_report import drift_report
from hescore.reports.asymmetry.limits_report import buffer_report, connection_report
from hescore.reports.asymmetry.map_report import map_report
from hescore.reports.asymmetry.options import FamilyOptions
from hescore.reports.asymmetry.report import curves_report
from hescore.reports.asymmetry.scores_report import scores_report
from hescore.simulation.settings import BidChoice
from hescore.study.ratings import RatingChoice

CURVES = Section("rating-curves", curves_report, varies=True)
CONNECTION = Section("connection-curves", connection_report, varies=True)
BUFFER = Section("buffer-curve", buffer_report, varies=True)
RATINGS = Section("ratings", scores_report, (RatingChoice, FamilyOptions), varies=True)
DRIFT = Section("drift", drift_report, (RatingChoice, BidChoice, WindowChoice), varies=True)
MAP = Section("bid-map", map_report, varies=True)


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
    connection = live(
        CONNECTION,
        slot("connection-answer", "opening"),
        slot("bid-against-connection", "chart lead"),
    )
    buffer = live(
        BUFFER, slot("buffer-answer", "opening"), slot("bid-against-buffer", "chart lead")
    )
    return [
        tabs(
            tab("Bid", curves),
            tab("Scores", scores),
            tab("Battery", drift),
            tab("Map", both),
            tab("Connection", connection),
            tab("Buffer", buffer),
        )
    ]


PAGE = Page("Asymmetry", "/asymmetry", _layout, (CURVES, RATINGS, DRIFT, MAP, CONNECTION, BUFFER))
