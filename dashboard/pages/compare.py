"""The Compare page."""

from dash import html

from dashboard.controls import Component, controls, data, fold, live, slot, tab, tabs, toolbar
from dashboard.pages.base import Page
from dashboard.sections.base import Section
from dashboard.sections.compare import editable_cases
from hescore.reports.compare.options import CaseOptions
from hescore.reports.compare.report import sweep_report
from hescore.study.cases import CaseKeys
from hescore.study.kept_sweeps import MOST_SWEEPS, OpenSweep, each_sweep
from hescore.study.variations import SweepChoice

CASES = Section("cases", editable_cases, (CaseKeys, CaseOptions), varies=True)
SWEEP = Section(
    "sweep", sweep_report, (SweepChoice, OpenSweep, CaseKeys), copies=each_sweep, varies=True
)


def _layout() -> list[Component]:
    curves, _ = CaseOptions.parameters()
    cases = live(
        CASES,
        slot("cases-answer", "opening"),
        slot("cases", "tabular"),
        slot("case-actions"),
        slot("curves-by-case", "chart lead"),
        toolbar(*controls([curves])),
    )
    sweep = live(
        SWEEP,
        slot("sweep-answer", "opening"),
        slot("sweep", "chart lead"),
        fold("As a table", slot("sweep-table", "tabular")),
    )
    asked = toolbar(*controls(SweepChoice.parameters()))
    listed = html.Div(id="sweeps", className="toolbar", **data(most=MOST_SWEEPS))
    return [tabs(tab("Cases", cases), tab("Sweep", listed, asked, sweep))]


PAGE = Page("Compare", "/compare", _layout, (CASES, SWEEP))
