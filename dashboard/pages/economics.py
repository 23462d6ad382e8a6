"""The Economics page."""

from dashboard.controls import Component, controls, fold, grouped, live, slot, tab, tabs, toolbar
from dashboard.pages.base import Page
from dashboard.pages.offer import OFFER, offer_tab
from dashboard.pages.sizing import SIZING, sizing_tab
from dashboard.sections.base import Section
from dashboard.sections.economics import gain_with_price_choosers
from hescore.dispatch.options import DownChoice
from hescore.economics.assumptions import Economics
from hescore.simulation.settings import BidChoice

PROFIT = Section("profit", gain_with_price_choosers, (BidChoice, DownChoice))


def _layout() -> list[Component]:
    running = [parameter for parameter in Economics.parameters() if parameter.group != "Capital"]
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
        sizing_tab(),
    )
    assumptions = fold("Prices and costs", slot("price-source"), *grouped(running))
    return [live(PROFIT, tabs(*members), assumptions)]


PAGE = Page("Economics", "/economics", _layout, (PROFIT, OFFER, SIZING))
