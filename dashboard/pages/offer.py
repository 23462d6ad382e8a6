"""The Economics page's Offer tab."""

from dashboard.controls import Component, control, fold, live, slot, tab, toolbar
from dashboard.sections.offer import OFFER
from hescore.economics.planning.options import PlanOptions


def offer_tab() -> tuple[Component, Component]:
    """The tab's button and its panel."""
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
