"""The Economics page."""

from dash import html

from dashboard.controls import Component, controls, fold, grouped, live, slot, tab, tabs, toolbar
from dashboard.pages.base import Page
from dashboard.pages.offer import offer_tab
from dashboard.sections.economics import PROFIT, SIZING, SizingSetting
from dashboard.sections.offer import OFFER
from hescore.dispatch.options import DownChoice
from hescore.economics.assumptions import Economics
from hescore.simulation.settings import BidChoice
from hescore.study.sizing_ranges import SizeRanges

_SIZING = "Which plant is worth building? Every combination of the ranges below is appraised."


def _layout() -> list[Component]:
    running = [parameter for parameter in Economics.parameters() if parameter.group != "Capital"]
    capital = [parameter for parameter in Economics.parameters() if parameter not in running]
    ranges = html.Fieldset(controls([*SizeRanges.parameters(), *SizingSetting.parameters()]))
    sizing = live(
        SIZING,
        slot("sizing-answer", "opening"),
        slot("sizing-map", "chart"),
        slot("sizing", "tabular long"),
        slot("sizing-frontier", "chart"),
        fold("Ranges and capital costs", ranges, *grouped(capital)),
    )
    bids = *BidChoice.parameters(), *DownChoice.parameters()
    members = (
        tab(
            "Gain",
            slot("profit-answer", "opening in-line"),
            slot("waterfall", "chart lead"),
            toolbar(*controls(bids)),
        ),
        tab("By bid", slot("best-bid-answer", "opening"), slot("profit-against-bid", "chart lead")),
        tab("Ledger", slot("statement", "tabular"), slot("ledger", "tabular long")),
        offer_tab(),
        tab("Sizing", html.P(_SIZING, className="text-muted m-0"), sizing),
    )
    assumptions = fold("Prices and costs", slot("price-source"), *grouped(running))
    return [live(PROFIT, tabs(*members), assumptions)]


PAGE = Page("Economics", "/economics", _layout, (PROFIT, OFFER, SIZING))
