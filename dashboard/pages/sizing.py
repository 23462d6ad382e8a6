"""The Economics page's Sizing tab."""

from dash import html

from dashboard.controls import Component, controls, fold, grouped, live, slot, tab
from dashboard.sections.base import Section
from hescore.economics.assumptions import Economics
from hescore.reports.sizing.options import SizingOperation
from hescore.reports.sizing.report import sizing_report
from hescore.study.sizing_ranges import SizeRanges

SIZING = Section(
    "sizing", sizing_report, (SizeRanges, SizingOperation), on_request="Size the plant"
)

_INTRODUCTION = "Which plant is worth building? Every combination of the ranges below is appraised."


def sizing_tab() -> tuple[Component, Component]:
    """Return the tab's button and its panel."""
    capital = [parameter for parameter in Economics.parameters() if parameter.group == "Capital"]
    ranges = html.Fieldset(controls([*SizeRanges.parameters(), *SizingOperation.parameters()]))
    sizing = live(
        SIZING,
        slot("sizing-answer", "opening"),
        slot("sizing-map", "chart"),
        slot("sizing", "tabular long"),
        slot("sizing-frontier", "chart"),
        fold("Ranges and capital costs", ranges, *grouped(capital)),
    )
    return tab("Sizing", html.P(_INTRODUCTION, className="text-muted m-0"), sizing)
