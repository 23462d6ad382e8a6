"""How do some named cases compare, and how does a result change as a setting is swept?"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import pandas as pd

from hescore.errors import InputError, Problem, blaming
from hescore.figures.blocks import Answer, Caveat, Table
from hescore.reports.bid.family_charts import Measure
from hescore.reports.caveats import distinct
from hescore.reports.compare import caveats, charts, sentences, tables
from hescore.reports.compare.options import CaseOptions, SweepExtras
from hescore.reports.report import Blocks, NotApplicable, Report, Source
from hescore.reports.request import Request
from hescore.study.cases import MOST_CASES, Case, CaseKeys
from hescore.study.comparison import (
    CaseRun,
    SweepGrid,
    checked_cases,
    trials_of,
    with_bids,
    with_cached_results,
    with_gains,
)
from hescore.study.kept_sweeps import OpenSweep
from hescore.study.trials import TrialMaker, trial_maker
from hescore.study.variations import EACH_CASE, RESULTS, SweepChoice, Variation
from hescore.support.displayed import synthetic_profiles
from hescore.support.lists import shown

MOST_POINTS_ON_A_PAGE = 625

# Makes the blocks of the table of cases, given the table, its cases and its settings' keys.
TableBlocks = Callable[[Table, Sequence[CaseRun], Sequence[str]], Blocks]


def compare_report(request: Request) -> Report:
    """Run the sweep if a setting to vary is named, and otherwise compare the cases."""
    return sweep_report(request) if "vary" in request.keys else cases_report(request)


def _plain_table(table: Table, runs: Sequence[CaseRun], keys: Sequence[str]) -> Blocks:
    return {"cases": table}


def cases_report(request: Request, table_blocks: TableBlocks = _plain_table) -> Report:
    """Find each case's bid and gain. A page passes ``table_blocks`` to make the table editable."""
    cases, options = _cases(request), request.options(CaseOptions)
    if not cases:
        reason = f"Compare up to {MOST_CASES} plants, markets or settings side by side."
        return Report({"cases-answer": Answer("No cases yet.", reason)})
    make_trial = _trial_maker(request)
    base, runs = make_trial(request.keys), checked_cases(cases, request.keys, make_trial)
    problems = [f"“{run.case.name}”: {run.problem}" for run in runs if run.problem]
    if problems and request.strict:
        raise InputError(*problems)
    keys, blocks = tables.case_columns(runs, base, options.column), Blocks()

    def with_table(runs: Sequence[CaseRun]) -> Blocks:
        table = tables.cases_table(runs, keys, base, caveats.table_caveats(trials_of(runs)))
        return blocks | table_blocks(table, runs, keys)

    def unfinished(_: object = None) -> Report:
        """Rows that an edit left alone keep their results, and the others fill in one by one."""
        return Report(with_table(with_cached_results(runs)), source=_source(runs))

    request.show(unfinished)
    runs = with_bids(runs, request.runner("Finding each case's bid", unfinished), explained=True)
    said = distinct(
        *(Caveat(problem, warns=True) for problem in problems),
        *caveats.case_caveats(runs),
        *caveats.gain_caveats(trials_of(runs)),
    )
    blocks["cases-answer"] = Answer(*sentences.cases_sentence(runs), caveats=said)
    if trials_of(runs):
        measure = None if options.curves == "deciding" else cast(Measure, options.curves)
        blocks["curves-by-case"] = partial(charts.cases_chart, runs, measure)
    request.show(unfinished)
    runs = with_gains(runs, request.runner("Finding each best flat bid", unfinished))
    table = partial(tables.cases_table, runs, keys, base)
    return _report(with_table(runs), runs, lambda: [run.row(keys) for run in runs], table)


def sweep_report(request: Request) -> Report:
    """Find the bid at each value of one setting, or at each pair of values of two settings."""
    chosen = request.options(SweepChoice)
    variations, result = chosen.variations(request.scenario), RESULTS[chosen.result]
    cases = _cases(request) if chosen.second == EACH_CASE else []
    if chosen.second == EACH_CASE and not cases:
        raise NotApplicable("There are no cases yet.", "Add some", {"tab": None})
    with blaming(*("values", "values2")[: len(variations)]):
        if not request.strict:
            _check_size(variations)
        grid = SweepGrid.of(variations, cases, request.keys, _trial_maker(request))
    if objection := grid.objection(result):
        raise NotApplicable(objection)
    grid = replace(grid, points=with_bids(grid.points, request.runner("Finding each bid")))
    said = caveats.sweep_caveats(grid)
    if result is RESULTS["gain"] or request.options(SweepExtras).all_results:
        grid = replace(
            grid, points=with_gains(grid.points, request.runner("Finding each best flat bid"))
        )
        said = distinct(*said, *caveats.gain_caveats(trials_of(grid.points)))
    hints = dict(zip(("values", "values2"), (shown(v.values) for v in variations), strict=False))
    answer = Answer(*sentences.sweep_sentence(grid, result), caveats=said, hints=hints)
    subject = f"{request.options(OpenSweep).number}/{chosen.result}/{chosen.vary}/{chosen.second}"
    blocks: Blocks = {
        "sweep-answer": answer,
        "sweep": partial(charts.sweep_chart, grid, result, answer, subject),
        "sweep-table": partial(tables.sweep_table, grid, result, answer),
    }
    return _report(
        blocks, grid.points, grid.rows, partial(tables.sweep_table, grid, result, Answer(""))
    )


def _cases(request: Request) -> list[Case]:
    held = request.options(CaseKeys)
    try:
        return held.cases()
    except InputError as error:  # only pins beside cases can be too many
        pins = {key: None for key in held.to_keys() if key.startswith("pin")}
        raise InputError(Problem(str(error), fixes=[pins], action="Remove the pins")) from None


def _trial_maker(request: Request) -> TrialMaker:
    request.signal  # noqa: B018 (a signal of the wrong kind is refused with its own fix)
    return trial_maker(request.resources, request.checkpoint)


def _check_size(variations: Sequence[Variation]) -> None:
    counts = [len(variation.values) for variation in variations]
    if math.prod(counts) > MOST_POINTS_ON_A_PAGE:
        raise InputError(
            f"{counts[0]} × {counts[1]} values make {math.prod(counts):,} points, and this page "
            f"takes {MOST_POINTS_ON_A_PAGE}. Take larger steps, or use hes compare."
        )


def _source(runs: Sequence[CaseRun]) -> Source | None:
    """Name every signal that the cases or the points run on."""
    signals = [trial.signal for trial in trials_of(runs)]
    label = "; ".join(dict.fromkeys(signal.label for signal in signals))
    profiles = synthetic_profiles(*(trial.simulation for trial in trials_of(runs)))
    return Source(label, any(s.synthetic for s in signals), "", profiles) if signals else None


def _report(
    blocks: Blocks,
    runs: Sequence[CaseRun],
    rows: Callable[[], Sequence[Mapping[str, Any]]],
    table: Callable[[], Table],
) -> Report:
    """Add what a command prints and writes. Each row names its own signal."""
    report, signals = Report(blocks, source=_source(runs)), [t.signal for t in trials_of(runs)]
    if not signals:
        return report

    def named_rows() -> list[dict[str, Any]]:
        labels = (run.trial.signal.label if run.trial else None for run in runs)
        return [{**row, "signal": label} for row, label in zip(rows(), labels, strict=True)]

    def frame() -> pd.DataFrame:
        table = pd.DataFrame(named_rows())
        return table.assign(signal="synthetic") if all(s.synthetic for s in signals) else table

    return replace(
        report,
        printed=lambda: [table()],
        json=lambda: {"rows": named_rows(), "finding": report.answer.sentence},
        frames={"csv": frame},
    )
