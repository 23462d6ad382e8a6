"""The Economics page."""

from dashboard.controls import (
    Component,
    control,
    controls,
    fold,
    grouped,
    live,
    slot,
    tab,
    tabs,
    toolbar,
)
from dashboard.pages.base import Page
from dashboard.pages.sizing import SIZING, sizing_tab
from dashboard.sections.base import Section
from dashboard.sections.source import gain_with_price_choosers
from hescore.dispatch.options import DownChoice
from hescore.economics.assumptions import Economics
from hescore.economics.planning.options import PlanOptions
from hescore.reports.offer.report import offer_report
from hescore.simulation.settings import BidChoice

PROFIT = Section("profit", gain_with_price_choosers, (BidChoice, DownChoice))
OFFER = Section("offer", offer_report, (PlanOptions,), on_request="Plan the offer")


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
        _offer_tab(),
        sizing_tab(),
    )
    assumptions = fold("Prices and costs", slot("price-source"), *grouped(running))
    return [live(PROFIT, tabs(*members), assumptions)]


def _offer_tab() -> tuple[Component, Component]:
    hints = {"day": "YYYY-MM-DD"}
    options = (control(p, placeholder=hints.get(p.key, "")) for p in PlanOptions.parameters())
    return tab(
        "Offer",
        toolbar(*options),
        live(
            OFFER,
            slot("offer-answer", "opening with-figures"),
            slot("offer-and-prices", "chart tall"),
            slot("offer-compared", "tabular"),
            fold("Who carries the offer", slot("offer-by-asset", "chart tall")),
            fold("The offer to submit", slot("offer", "tabular long")),
        ),
    )


PAGE = Page("Economics", "/economics", _layout, (PROFIT, OFFER, SIZING))
