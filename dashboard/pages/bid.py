"""The Bid page."""

from dashboard.controls import Component, action, controls, live, slot, tab, tabs, toolbar
from dashboard.pages.base import Page
from dashboard.sections.base import Section
from hescore.reports.bid.options import BidChartOptions
from hescore.reports.bid.report import bid_report

SECTION = Section("bid", bid_report, (BidChartOptions,), drag="draft")


def _layout() -> list[Component]:
    score = tab(
        "Compliance",
        slot("score-against-bid", "chart lead"),
        slot("bid-figures", "in-line"),
        toolbar(*controls(BidChartOptions.parameters())),
        slot("bid-by-hour", "slide"),
    )
    revenue = tab("Revenue", slot("revenue-against-bid", "chart lead"))
    table = tab("Table", slot("selected-bids", "tabular"))
    compare = action("compare", "plus-lg", "Add to Compare")
    return [
        live(
            SECTION,
            slot("bid-answer", "opening"),
            tabs(score, revenue, table, beside=compare),
        )
    ]


PAGE = Page("Bid", "/", _layout, (SECTION,))
