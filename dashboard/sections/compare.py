"""The controls of the Compare page's table. ``assets/compare.js`` writes their edits to the URL."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from dashboard.sections.base import Context, undoable
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Box, Choice, Chooser, Table
from hescore.reports.compare.report import cases_report
from hescore.reports.report import Blocks, Report
from hescore.simulation.settings import SYNTHETIC, with_market_defaults
from hescore.study.cases import Case, CaseKeys, paper_cases
from hescore.study.comparison import CaseRun, trials_of
from hescore.study.datasets import SOURCE_KINDS
from hescore.study.variations import SETTINGS
from hescore.support.parameters import Parameter, as_text

_ROW_ACTIONS = {"Copy": "copyCase", "Remove": "removeCase"}


def editable_cases(context: Context) -> Report:
    """Compare the cases, with boxes to edit them and buttons to add more."""
    report = cases_report(context, partial(_editable_table, context))
    if "cases" in report.blocks:
        return report
    return replace(report, blocks=report.blocks | {"case-actions": _actions([], [])})


def _editable_table(
    context: Context, table: Table, runs: Sequence[CaseRun], keys: Sequence[str]
) -> Blocks:
    if context.interactive:  # an exported table has no boxes
        options = {key: _options(context, SETTINGS[key]) for key in keys}
        table = replace(
            table,
            boxes=[list(_boxes(context, row, run, options)) for row, run in enumerate(runs)],
            row_buttons=[
                [Choice(word, place, action=action) for word, action in _ROW_ACTIONS.items()]
                for place in ({"row": row, "of": len(runs)} for row in range(len(runs)))
            ],
            tip="An empty box follows the sidebar.",
        )
    return {"cases": table, "case-actions": _actions(runs, keys)}


def _actions(runs: Sequence[CaseRun], keys: Sequence[str]) -> Answer:
    paper = {case.name: case.query for case in paper_cases()}
    buttons = [
        Choice("Add a case", {}, action="addCase"),
        Choice("Add the paper's seven", paper, action="addCases"),
    ]
    if not runs:
        return Answer("", buttons=buttons)
    markets = [trial.scenario.market for trial in trials_of(runs)]
    columns = [
        Choice(parameter.label, {"case-column": key})
        for key, parameter in SETTINGS.items()
        if key not in keys and not (markets and all(key in market.unused for market in markets))
    ]
    first = Choice("Choose a setting", {"case-column": None}, chosen=True)
    cleared = [*CaseKeys.holding([]), "case-column"]
    buttons.append(undoable("Remove all", cleared, "Every case was removed."))
    return Answer("", buttons=buttons, choosers=[Chooser("Add a column", [first, *columns])])


def _boxes(
    context: Context, row: int, run: CaseRun, options_by_key: dict[str, dict[str, str]]
) -> Iterator[Box]:
    """Make a case's boxes. Each holds what the case sets, and hints at what the case inherits."""
    case = run.case
    yield Box(f"{row} name", case.name)
    for key, offered in options_by_key.items():
        inherited, options = _inherited(context, case, key), dict(offered)
        is_frozen = case.fixed and key != "dataset"  # even a snapshot follows the study's signal
        value = as_text(case.changes.get(key, inherited if is_frozen else ""))
        if options and value and value not in options:
            options[value] = value[:40]  # keep it as it came, even if it is misspelled
        if options or SETTINGS[key].kind == "text":
            unset = "none"
            if key == "dataset":
                unset = run.trial.signal.label if run.trial and not value else "default"
            options = {"": f"({options.get(inherited, inherited or unset)})"} | options
        yield Box(f"{row} {key}", value, inherited or "none", options)


def _inherited(context: Context, case: Case, key: str) -> str:
    """Return the value that a setting takes in the case's market if the case does not set it."""
    changes = {}
    if key != "market" and "market" in case.changes:
        changes["market"] = case.changes["market"]
    try:
        values = with_market_defaults(replace(case, changes=changes).keys(context.keys))
    except InputError:
        values = dict(context.keys)
    return as_text(values.get(key, SETTINGS[key].default))


def _options(context: Context, parameter: Parameter) -> dict[str, str]:
    """Return the labels of a setting's choices by value. A number has no choices."""
    if parameter.kind == "flag":
        return {"true": "on", "false": "off"}
    if parameter.kind == "choice":
        return dict(parameter.choices)
    if parameter.kind != "text":
        return {}
    datasets, kind = context.resources.datasets, SOURCE_KINDS[parameter.key]
    stored = {e.reference: e.label for e in datasets.library.entries() if kind.takes(e)}
    if parameter.key != "dataset":
        return stored | datasets.built_in_labels(parameter.key)
    given = {}
    if datasets.given:
        given[datasets.default_signal(context.resources.first_market)] = datasets.given.label
    return given | {SYNTHETIC: "Synthetic year"} | stored
