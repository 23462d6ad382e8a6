"""The Compare page's content. ``assets/compare.js`` writes the table's edits to the URL."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import cast

from dashboard.sections.base import Context, Section
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Box, Caveat, Choice, Chooser, Content
from hescore.markets.market import Market
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.reports.bid.family_charts import Measure
from hescore.reports.caveats import distinct
from hescore.reports.compare import charts as figures
from hescore.reports.compare import sentences as wording
from hescore.reports.report import FixableError, NotApplicable
from hescore.simulation.settings import SYNTHETIC, Sources, with_market_defaults
from hescore.study.cases import MOST_CASES, Case, CaseKeys, paper_cases
from hescore.study.comparison import CaseRun, SweepGrid, advanced, enter_cases, trials_of
from hescore.study.executors import Progress
from hescore.study.trials import Bench, Datasets, Trial, as_far_as_known
from hescore.study.variations import EACH_CASE, MOST_VALUES, RESULTS, SETTINGS, SweepChoice
from hescore.support.lists import shown
from hescore.support.parameters import Declared, Parameter, as_text, choice

MOST_POINTS = 625

_REDRAW_S = 0.6
_VERBS = ("Copy", "Remove")
_KINDS = {  # of the datasets in the library that each source takes
    "dataset": ("signal", "frequency"),
    "gen-profile": ("profile",),
    "load-profile": ("profile",),
    "prices": ("prices",),
    "energy-prices": ("energy-prices",),
}


@dataclass(frozen=True)
class CaseOptions(Declared):
    """How the cases are shown."""

    curves: str = choice(
        "case-curves",
        "Curves",
        {
            "deciding": "What decides the bid",
            "mean": "Mean score",
            "compliance": "Compliance",
            "paid": "Paid capacity",
        },
    )
    """What to draw against the bid for each case."""
    column: str = choice(
        "case-column", "Column", {"none": "none", **{k: p.label for k, p in SETTINGS.items()}}
    )
    """A setting that has a column although no case has set it yet."""


def _bench(context: Context) -> Bench:
    workspace = context.resources

    def datasets(sources: Sources, market: Market) -> Datasets:
        profiles = sources.gen_profile, sources.load_profile
        gen, load = (workspace.datasets.open(name, Profile) if name else None for name in profiles)
        prices, energy = sources.prices, sources.energy_prices
        return Datasets(
            workspace.datasets.signal(sources.dataset, market),
            gen,
            load,
            workspace.datasets.open(prices, Prices) if prices else None,
            workspace.datasets.open(energy, EnergyPrices) if energy else None,
        )

    return Bench(cache(datasets), workspace.cache, context.checkpoint)


def _cases(context: Context) -> list[Case]:
    held = context.options(CaseKeys)
    try:
        return held.cases()
    except InputError as error:  # only pins beside cases can be too many
        pins = {key: None for key in held.to_keys() if key.startswith("pin")}
        raise FixableError(str(error), "Remove the pins", pins) from None


def _build_cases(context: Context) -> Content:
    cases, options = _cases(context), context.options(CaseOptions)
    if not cases:
        reason = f"Compare up to {MOST_CASES} plants, markets or settings side by side."
        return {"cases-answer": Answer("No cases yet.", reason), "case-actions": _actions([], [])}
    context.signal  # noqa: B018 (one of the wrong kind has a cure of its own)
    bench = _bench(context)
    base, entries = bench.trial(context.scenario), enter_cases(cases, context.keys, bench)
    keys = figures.case_columns(entries, base, options.column * (options.column in SETTINGS))
    problems = [Caveat(f"“{e.case.name}”: {e.problem}", warns=True) for e in entries if e.problem]

    def tabled(entries: Sequence[CaseRun]) -> Content:
        table = figures.cases_table(entries, keys, base)
        if context.interactive:
            table = replace(
                table,
                boxes=[list(_boxes(context, n, entry, keys)) for n, entry in enumerate(entries)],
                row_buttons=[
                    [Choice(word, {"row": n}, action=f"{word.lower()}Case") for word in _VERBS]
                    for n in range(len(entries))
                ],
                tip="An empty box follows the sidebar.",
            )
        return {"cases": table, "case-actions": _actions(cases, keys, trials_of(entries))}

    content: Content = {}

    def showing(activity: str) -> Progress:
        """Rows that an edit left alone keep their results, and the others fill in one by one."""
        report, shown_at = context.progress(activity), -math.inf

        def progress(done: int, total: int) -> None:
            nonlocal shown_at
            report(done, total)
            if context.interactive and time.monotonic() - shown_at > _REDRAW_S:
                context.listener.show(content | tabled(advanced(entries, as_far_as_known)))
                shown_at = time.monotonic()

        progress(0, 1)
        return progress

    progress = showing("Finding each case's bid")
    entries = advanced(entries, partial(bench.with_bids, progress=progress, explained=True))
    notes = [*problems, *distinct(*wording.case_caveats(entries))]
    content["cases-answer"] = Answer(*wording.cases_sentence(entries), caveats=notes)
    if trials_of(entries):
        measure = None if options.curves == "deciding" else cast(Measure, options.curves)
        content["curves-by-case"] = figures.cases_chart(entries, measure)
    progress = showing("Settling each case")
    return content | tabled(advanced(entries, partial(bench.with_gains, progress=progress)))


def _actions(cases: Sequence[Case], keys: Sequence[str], trials: Sequence[Trial] = ()) -> Answer:
    paper = {case.name: case.query for case in paper_cases()}
    buttons = [
        Choice("Add a case", {}, action="addCase"),
        Choice("Add the paper's seven", paper, action="addCases"),
    ]
    if not cases:
        return Answer("", buttons=buttons)
    markets = [trial.scenario.market for trial in trials]
    columns = [
        Choice(parameter.label, {"case-column": key})
        for key, parameter in SETTINGS.items()
        if key not in keys and not (markets and all(key in market.unused for market in markets))
    ]
    first = Choice("Choose a setting", {"case-column": None}, chosen=True)
    buttons.append(Choice("Remove all", CaseKeys.holding([]) | {"case-column": None}))
    return Answer("", buttons=buttons, choosers=[Chooser("Add a column", [first, *columns])])


def _boxes(context: Context, row: int, entry: CaseRun, keys: Sequence[str]) -> Iterator[Box]:
    """What the case has set stands in its boxes, and what it takes from elsewhere is their hint."""
    case = entry.case
    yield Box(f"{row} name", case.name)
    for key in keys:
        parameter, usual = SETTINGS[key], _inherited(context, case, key)
        value = as_text(case.changes.get(key, usual if case.fixed else ""))
        options = _options(context, parameter)
        if options and value and value not in options:
            options[value] = value[:40]  # kept as it came, be it another spelling or wrong
        if options or parameter.kind == "text":
            unset = "none"
            if key == "dataset":
                unset = entry.trial.data.signal.label if entry.trial and not value else "default"
            options = {"": f"({options.get(usual, usual or unset)})"} | options
        yield Box(f"{row} {key}", value, usual or "none", options)


def _inherited(context: Context, case: Case, key: str) -> str:
    market = {k: v for k, v in case.changes.items() if k == "market" != key}
    try:
        values = with_market_defaults(replace(case, changes=market).keys(context.keys))
    except InputError:
        values = dict(context.keys)
    return as_text(values.get(key, SETTINGS[key].default))


def _options(context: Context, parameter: Parameter) -> dict[str, str]:
    if parameter.kind == "flag":
        return {"true": "on", "false": "off"}
    if parameter.kind == "choice":
        return dict(parameter.choices)
    if parameter.kind != "text":
        return {}
    workspace, kinds = context.resources, _KINDS[parameter.key]
    stored = {e.reference: e.label for e in workspace.library.entries() if e.kind in kinds}
    if "signal" not in kinds:
        return stored
    given = (
        {workspace.datasets.default_signal(workspace.first_market): workspace.datasets.given.label}
        if workspace.datasets.given
        else {}
    )
    return given | {SYNTHETIC: "Synthetic year"} | stored


def _build_sweep(context: Context) -> Content:
    chosen = context.options(SweepChoice)
    variations, result = chosen.variations(context.scenario), RESULTS[chosen.result]
    cases = _cases(context) if chosen.second == EACH_CASE else []
    if chosen.second == EACH_CASE and not cases:
        raise NotApplicable("There are no cases yet.", "Add some", {"tab": None})
    counts = [len(variation.values) for variation in variations]
    if math.prod(counts) > MOST_POINTS:
        raise FixableError(
            f"{counts[0]} × {counts[1]} values make {math.prod(counts):,} points, and this page "
            f"takes {MOST_POINTS}. Take larger steps, or use hes compare.",
            "Use the usual values",
            {"values": None, "values2": None},
        )
    context.signal  # noqa: B018 (as above)
    bench = _bench(context)
    grid = SweepGrid.of(variations, cases, context.keys, bench)
    if misfit := grid.misfit(result):
        raise NotApplicable(misfit)
    grid = grid.after(partial(bench.with_bids, progress=context.progress("Finding each bid")))
    if result is RESULTS["gain"]:
        grid = grid.after(partial(bench.with_gains, progress=context.progress("Settling each bid")))
    caveats = wording.sweep_caveats(grid, result)
    hints = dict(zip(("values", "values2"), (shown(v.values) for v in variations), strict=False))
    chart = figures.sweep_chart(grid, result, " ".join(caveat.text for caveat in caveats))
    tip = f"{chart.tip} Type up to {MOST_VALUES} values, as 0; 3; 8 or as from:to:step."
    return {
        "sweep-answer": Answer(
            *wording.sweep_sentence(grid, result), caveats=distinct(*caveats), hints=hints
        ),
        "sweep": replace(chart, tip=tip.strip()),
    }


CASES = Section("cases", _build_cases, (CaseKeys, CaseOptions))
SWEEP = Section("sweep", _build_sweep, (SweepChoice, CaseKeys))
