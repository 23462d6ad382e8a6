"""``hes compare``."""

import argparse
from collections.abc import Sequence
from dataclasses import replace

from hescore.cli.command import Keys, Question
from hescore.cli.options import declared, option
from hescore.errors import InputError
from hescore.study.cases import MOST_CASES, Case, CaseKeys, named, paper_cases
from hescore.study.scenario import Scenario
from hescore.study.variations import EACH_CASE, NOTHING, SweepChoice

_NOTHING_ASKED = (
    'Name what to compare: cases such as --case "Big: gen=8 load=5", the paper\'s seven with '
    "--paper, or a sweep such as --vary energy --values 1:10:1."
)
_SWEEP_KEYS = [parameter.key for parameter in SweepChoice.parameters()]
_CASE_OPTIONS = [
    option(
        "case",
        'A case and the options that it changes, such as "Big: gen=8 market=pjm". Repeat it for up '
        f"to {MOST_CASES} cases. Default: the cases in the file of --scenario.",
        action="append",
        default=[],
        metavar='"NAME: KEY=VALUE …"',
    ),
    option("paper", "Add the paper's seven plants.", action="store_true"),
]
# The help would otherwise list every setting that can be varied, twice.
_SWEEP_OPTIONS = declared(
    replace(p, offered={"OPTION": ""}, default=None) if p.key.startswith("vary") else p
    for p in SweepChoice.parameters()
)


def _cases_and_sweep(keys: Keys, options: argparse.Namespace) -> Keys:
    """Put the typed cases and the sweep into the keys, where the page holds them."""
    typed = named([*(paper_cases() if options.paper else []), *map(Case.typed, options.case)])
    cases = typed or CaseKeys.from_keys(keys).cases()
    sweep = _sweep_keys(keys, options, cases, cases_are_typed=bool(typed))
    Scenario.from_keys(keys)  # so that a wrong shared option is not blamed on the first case
    for case in cases:
        try:
            Scenario.from_keys(case.keys(keys))
        except InputError as error:
            raise InputError(*(f"“{case.name}”: {problem}" for problem in error.problems)) from None
    changed = {**keys, **dict.fromkeys(_SWEEP_KEYS), **sweep, **CaseKeys.holding(cases)}
    if options.json or options.csv:
        changed["all-results"] = "true"
    return {key: value for key, value in changed.items() if value is not None}


def _sweep_keys(
    keys: Keys, options: argparse.Namespace, cases: Sequence[Case], *, cases_are_typed: bool
) -> Keys:
    """Return the sweep that is typed, or that of a study file without cases, or else no keys."""
    typed = {key: getattr(options, key) for key in _SWEEP_KEYS if key in options}
    saved = {key: keys[key] for key in _SWEEP_KEYS if key in keys}
    if not typed and (cases or not saved):
        if not cases:
            raise InputError(_NOTHING_ASKED)
        return {}
    if "vary" not in typed and not saved:
        raise InputError("A sweep needs --vary, with the name of an option such as energy.")
    for varied, values in (("vary", "values"), ("vary2", "values2")):
        if varied in typed:  # the file's values belong to the setting that the file varies
            saved.pop(values, None)
    sweep = {"vary": SweepChoice.vary} | saved | typed
    if cases_are_typed:
        sweep["vary2"] = EACH_CASE
    second = SweepChoice.from_keys(sweep).second
    if cases_are_typed and typed.get("vary2", EACH_CASE) != EACH_CASE:
        raise InputError("A map is of one scenario. Leave out the cases, or --vary2.")
    if "values2" in typed and second in (NOTHING, EACH_CASE):
        raise InputError("--values2 needs --vary2, with the name of an option such as load.")
    if second == EACH_CASE and not cases:
        raise InputError(_NOTHING_ASKED)
    return sweep


COMMAND = Question(
    "hescore.reports.compare.report:compare_report",
    groups={"cases": _CASE_OPTIONS, "sweep": _SWEEP_OPTIONS},
    money=True,
    writes={"csv": "every result, with a row for each case or point,"},
    cluster=True,
    many_markets=True,
    adjust=_cases_and_sweep,
).command(
    "compare",
    "Compare named cases, sweep one setting, or map two.",
    main=("case", "paper", *_SWEEP_KEYS, "scenario", "csv", "json"),
)
