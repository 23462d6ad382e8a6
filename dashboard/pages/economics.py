"""The Economics page."""

from dash import html

from dashboard.controls import (
    Component,
    controls,
    grouped,
    heading,
    live,
    side_by_side,
    slot,
    toolbar,
)
from dashboard.pages.base import Page
from dashboard.sections.economics import PROFIT, SIZING, SizingSetting
from hescore.economics.assumptions import Economics
from hescore.settings import BidChoice
from hescore.studies.ranges import SizeRanges


def _layout() -> list[Component]:
    running = [parameter for parameter in Economics.parameters() if parameter.group != "Capital"]
    capital = [parameter for parameter in Economics.parameters() if parameter not in running]
    return [
        live(
            PROFIT,
            slot("profit-answer", "opening with-figures"),
            side_by_side(slot("waterfall", "chart"), slot("profit-against-bid", "chart")),
            toolbar(*controls(BidChoice.parameters())),
            _assumptions("Assumptions", slot("price-source"), *grouped(running)),
            slot("statement"),
            slot("ledger", "long"),
        ),
        live(
            SIZING,
            heading("Which plant to build"),
            slot("sizing-answer", "opening"),
            side_by_side(slot("sizing-map", "chart"), slot("sizing-frontier", "chart")),
            _assumptions(
                "Ranges and capital costs",
                html.Fieldset(controls([*SizeRanges.parameters(), *SizingSetting.parameters()])),
                *grouped(capital),
            ),
            slot("sizing", "long"),
        ),
    ]


def _assumptions(title: str, *children: Component) -> Component:
    return html.Details([html.Summary(title), *children], open=True, className="panel assumptions")


PAGE = Page("Economics", "/economics", _layout, (PROFIT, SIZING))
