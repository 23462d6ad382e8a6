"""The Economics page's Offer tab."""

from dashboard.controls import Component, control, fold, live, slot, tab, toolbar
from dashboard.sections.base import Section
from hescore.economics.planning.options import PlanOptions
from hescore.reports.offer.report import offer_report

OFFER = Section("offer", offer_report, (PlanOptions,), on_request="Plan the offer")


def offer_tab() -> tuple[Component, Component]:
    """Return the tab's button and its panel."""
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
