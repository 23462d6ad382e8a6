"""``hes compare``."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from hescore.cli import arguments, inputs, output
from hescore.errors import InputError
from hescore.io.library import Library, refers_to
from hescore.markets.market import Market
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import SYNTHETIC, Sources
from hescore.study.cases import MOST_CASES, Case, CaseKeys, named, paper_cases
from hescore.study.scenario import Scenario
from hescore.study.variations import EACH_CASE, NOTHING, RESULTS, SweepChoice

if TYPE_CHECKING:
    from hescore.figures.blocks import Caveat, Table
    from hescore.study.comparison import CaseRun
    from hescore.study.trials import Bench, Datasets

_NOTHING_ASKED = (
    'Name what to compare: cases such as --case "Big: gen=8 load=5", the paper\'s seven with '
    "--paper, or a sweep such as --vary energy --values 1:10:1."
)


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "compare", _compare)
    group = parser.add_argument_group("cases")
    group.add_argument(
        "--case",
        action="append",
        default=[],
        metavar='"NAME: KEY=VALUE …"',
        help='A case and the options that it changes, such as "Big: gen=8 market=pjm". Repeat it '
        f"for up to {MOST_CASES}. Default: the cases in the file of --scenario.",
    )
    group.add_argument("--paper", action="store_true", help="Add the paper's seven plants.")
    vary, values, second, *others = SweepChoice.parameters()
    plain = (replace(p, offered={"OPTION": ""}, default=None) for p in (vary, second))
    arguments.add_options(parser, "sweep", [next(plain), values, next(plain), *others])
    arguments.add_csv(parser, "every result, a row for each case or point,")
    arguments.add_scheduler(parser)
    arguments.add_scenario(parser, money=True)


def _compare(options: argparse.Namespace) -> None:
    """Compare named cases, sweep one parameter, or map two."""
    keys = inputs.keys_from(options)
    typed = named([*(paper_cases() if options.paper else []), *map(Case.typed, options.case)])
    cases = typed or CaseKeys.from_keys(keys).cases()
    choice = _sweep_asked(options, keys, cases, typed=bool(typed))
    scenario = Scenario.from_keys(keys)
    for case in cases:
        _check(case, keys)
    if choice:
        choice.variations(scenario)  # refuse bad values before the signal is read
    output.check_csv(options)
    from hescore.study.executors import cluster
    from hescore.study.trials import Bench
    from hescore.support.cache import ResultCache

    output.announce_compiling()
    with cluster(options.scheduler) as executor:
        bench = Bench(_opener(options, scenario), ResultCache(), executor=executor)
        if choice is None:
            _compare_cases(options, cases, keys, bench)
        else:
            _sweep(options, choice, cases * (choice.second == EACH_CASE), keys, bench)


def _sweep_asked(
    options: argparse.Namespace, keys: Mapping[str, object], cases: Sequence[Case], *, typed: bool
) -> SweepChoice | None:
    """The sweep that is typed, or that of a study file which has no cases."""
    own = [parameter.key for parameter in SweepChoice.parameters()]
    if not any(key in options or (key in keys and not cases) for key in own):
        if not cases:
            raise InputError(_NOTHING_ASKED)
        return None
    if "vary" not in keys and not any(key in getattr(options, "saved", {}) for key in own):
        raise InputError("A sweep needs --vary, with the name of an option such as energy.")
    # A file's values belong to the parameter that it varies.
    stale = [
        f"values{n}" for n in ("", "2") if f"vary{n}" in options and f"values{n}" not in options
    ]
    asked = {key: value for key, value in keys.items() if key not in stale}
    choice = SweepChoice.from_keys(asked | ({"vary2": EACH_CASE} if typed else {}))
    if typed and getattr(options, "vary2", EACH_CASE) != EACH_CASE:
        raise InputError("A map is of one scenario. Leave out the cases, or --vary2.")
    if "values2" in options and choice.second in (NOTHING, EACH_CASE):
        raise InputError("--values2 needs --vary2, with the name of an option such as load.")
    if choice.second == EACH_CASE and not cases:
        raise InputError(_NOTHING_ASKED)
    return choice


def _check(case: Case, keys: Mapping[str, object]) -> None:
    try:
        Scenario.from_keys(case.keys(keys))
    except InputError as error:
        raise InputError(*(f"“{case.name}”: {problem}" for problem in error.problems)) from None


def _opener(options: argparse.Namespace, base: Scenario) -> Callable[[Sources, Market], "Datasets"]:
    """Opens each dataset once. The FILE stands for the signal of the scenario file too."""
    from hescore.study.trials import Datasets
    from hescore.synthetic.inputs import synthetic_input

    given = inputs.signal_from(options)
    base.market.signal(given)
    replaced = getattr(options, "saved", {}).get("dataset") if options.files else None
    hourly: Any = cache(inputs.hourly_from)

    @cache
    def signal(wanted: str, market: Market) -> Signal:
        is_given = wanted in ("", replaced, base.sources.dataset)
        if given.quantity == market.quantity and (is_given or refers_to(wanted, given.fingerprint)):
            return given
        if wanted in ("", SYNTHETIC):
            return synthetic_input(market)
        return Library().open(wanted, Signal)

    return lambda sources, market: Datasets(
        signal(sources.dataset, market),
        hourly(sources.gen_profile, Profile),
        hourly(sources.load_profile, Profile),
        hourly(sources.prices, Prices),
        hourly(sources.energy_prices, EnergyPrices),
    )


def _run(entries: Sequence["CaseRun"], bench: "Bench", *, explained: bool) -> list["CaseRun"]:
    from hescore.study.comparison import advanced

    with output.progress_bar("Bids") as progress:
        entries = advanced(
            entries, partial(bench.with_bids, progress=progress, explained=explained)
        )
    with output.progress_bar("Gains") as progress:
        return advanced(entries, partial(bench.with_gains, progress=progress))


def _compare_cases(
    options: argparse.Namespace, cases: Sequence[Case], keys: Mapping[str, object], bench: "Bench"
) -> None:
    from hescore.reports.compare import sentences as wording
    from hescore.reports.compare.charts import case_columns, cases_table
    from hescore.study.comparison import enter_cases, trials_of

    base, entries = bench.trial(Scenario.from_keys(keys)), enter_cases(cases, keys, bench)
    if problems := [f"“{e.case.name}”: {e.problem}" for e in entries if e.problem]:
        raise InputError(*problems)
    entries, columns = _run(entries, bench, explained=True), case_columns(entries, base)
    _report(
        options,
        entries,
        [entry.row(columns) for entry in entries],
        wording.cases_sentence(entries),
        [*wording.case_caveats(entries), *wording.gain_caveats(trials_of(entries))],
        cases_table(entries, columns, base),
    )


def _sweep(
    options: argparse.Namespace,
    choice: SweepChoice,
    cases: Sequence[Case],
    keys: Mapping[str, object],
    bench: "Bench",
) -> None:
    from hescore.reports.compare import sentences as wording
    from hescore.reports.compare.charts import sweep_table
    from hescore.study.comparison import SweepGrid, trials_of

    result = RESULTS[choice.result]
    grid = SweepGrid.of(choice.variations(Scenario.from_keys(keys)), cases, keys, bench)
    if misfit := grid.misfit(result):
        raise InputError(misfit)
    grid = replace(grid, entries=_run(grid.entries, bench, explained=False))
    caveats = wording.sweep_caveats(grid, result)
    if (options.json or options.csv) and result is not RESULTS["gain"]:  # they hold every result
        caveats += wording.gain_caveats(trials_of(grid.entries))
    sentence = wording.sweep_sentence(grid, result)
    _report(options, grid.entries, grid.rows(), sentence, caveats, sweep_table(grid, result))


def _report(
    options: argparse.Namespace,
    entries: Sequence["CaseRun"],
    rows: Sequence[Mapping[str, object]],
    sentence: tuple[str, str],
    caveats: Sequence["Caveat"],
    table: "Table",
) -> None:
    for caveat in caveats:
        output.warn(output.caveat_line(caveat))
    signals = [entry.trial.data.signal for entry in entries if entry.trial]
    labels, finding = dict.fromkeys(s.label for s in signals), " ".join(sentence).strip()
    used = (entry.trial.data.signal.label if entry.trial else None for entry in entries)
    rows = [{**row, "signal": label} for row, label in zip(rows, used, strict=True)]
    # Each row names its own signal, so a real one among them is not marked as synthetic.
    output.write_csv(options, pd.DataFrame(rows), min(signals, key=lambda s: s.synthetic))
    if options.json:
        source = {"signal": "; ".join(labels), "synthetic": any(s.synthetic for s in signals)}
        said = {"finding": finding, "caveats": [caveat.text for caveat in caveats]}
        output.print_json({"rows": rows} | said | source)
        return
    print("; ".join(labels), finding, "", sep="\n")
    output.print_table(table)
