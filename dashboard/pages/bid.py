"""The Bid page."""

import dash_bootstrap_components as dbc
from dash import html

from dashboard.controls import Component, controls, data, live, side_by_side, slot, toolbar
from dashboard.pages.base import Page
from dashboard.sections.bid import SECTION, BidOptions


def _layout() -> list[Component]:
    return [
        live(
            SECTION,
            slot("bid-answer", "opening with-figures"),
            slot("bid-interval"),
            side_by_side(slot("bid-carry", "remark"), slot("bid-offer", "remark")),
            side_by_side(slot("score-against-bid", "chart"), slot("revenue-against-bid", "chart")),
            toolbar(*controls(BidOptions.parameters()), _pinning(), slot("pins")),
            slot("pinned-scenarios"),
            slot("bid-by-hour"),
            slot("selected-bids"),
        )
    ]


def _pinning() -> Component:
    name = dbc.Input(id="pin-name", placeholder="Name this scenario", size="sm", maxlength=40)
    label = html.Label("Name of the pin", htmlFor="pin-name", className="visually-hidden")
    pin = html.Button("Pin to compare", className="btn btn-sm btn-primary", **data(action="pin"))
    return html.Div([label, name, pin], className="buttons")


PAGE = Page("Bid", "/", _layout, (SECTION,))
