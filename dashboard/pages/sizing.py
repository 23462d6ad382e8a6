"""The Economics page's Sizing tab."""

from dash import html

from dashboard.controls import Component, controls, fold, grouped, live, slot, tab, toolbar
from dashboard.sections.base import Section
from hescore.economics.assumptions import Economics
from hescore.reports.sizing.options import SizingOperation
from hescore.reports.sizing.report import ranges_report, sizing_report
from hescore.study.sizing_ranges import SizeRanges

SIZING = Section(
    "sizing", sizing_report, (SizeRanges, SizingOperation), on_request="Size the plant", varies=True
)
RANGES = Section("ranges", ranges_report, (SizeRanges,), exported=False)


def sizing_tab() -> tuple[Component, Component]:
    """Return the tab's button and its panel. The ranges stand above the button that runs them."""
    capital = [parameter for parameter in Economics.parameters() if parameter.group == "Capital"]
    *ranges, days, owned = SizeRanges.parameters()
    method = html.Fieldset(controls([days, *SizingOperation.parameters()]))
    sizing = live(
        SIZING,
        slot("sizing-answer", "opening"),
        slot("sizing-map", "chart"),
        slot("sizing", "tabular long"),
        slot("sizing-frontier", "chart"),
    )
    return tab(
        "Sizing",
        live(RANGES, toolbar(*controls([owned, *ranges])), slot("sizing-ranges")),
        sizing,
        fold("Capital costs and method", *grouped(capital), method),
    )
