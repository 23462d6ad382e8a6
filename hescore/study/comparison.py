"""Named cases side by side, and sweeps of one or two settings.

A case or a sweep's point is run exactly as its settings say. Unlike Asymmetry and sizing, Compare
never resizes a plant to make it possible: an impossible plant is reported with its reason.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Self

import numpy as np

from hescore.economics.flat.bid import FlatBid
from hescore.errors import InputError
from hescore.study.bid_summary import BidSummary, bid_task
from hescore.study.cases import Case
from hescore.study.runner import Runner, Task, cached_results
from hescore.study.scenario import Scenario
from hescore.study.trials import Trial, TrialMaker, flat_task
from hescore.study.variations import RESULTS, SETTINGS, SweepResult, Variation
from hescore.support.arrays import Floats
from hescore.support.parameters import Value


@dataclass(frozen=True)
class CaseRun:
    """A case with its trial, or else with the ``problem`` that keeps it from being run."""

    case: Case
    trial: Trial | None = None
    problem: str = ""

    def row(self, keys: Sequence[str]) -> dict[str, Any]:
        """Return the case's name, its values of the settings in ``keys``, and its results."""
        if self.trial is None:
            return {"case": self.case.name, "problem": self.problem}
        settings = _settings_of(self.trial)
        return {
            "case": self.case.name,
            **{key: settings[key] for key in keys},
            **self.trial.figures(),
            **{name: getattr(self.trial.summary, name, None) for name in ("limit", "cause")},
        }


def trials_of(runs: Sequence[CaseRun]) -> list[Trial]:
    """Return the trials of the cases that can be run."""
    return [run.trial for run in runs if run.trial]


def checked_cases(
    cases: Sequence[Case], shared: Mapping[str, object], make_trial: TrialMaker
) -> list[CaseRun]:
    """Lay each case over the ``shared`` keys, and check it. A wrong case stops no other."""

    def checked(case: Case) -> CaseRun:
        try:
            trial = make_trial(case.keys(shared))
            trial.tariff()
        except InputError as error:
            return CaseRun(case, problem=" ".join(error.problems))
        return CaseRun(case, trial)

    return [checked(case) for case in cases]


def with_bids(runs: Sequence[CaseRun], runner: Runner, *, explained: bool = False) -> list[CaseRun]:
    """Find each case's bid. Cases that differ only in prices and costs share one search."""
    return _filled(runs, "summary", runner.run(_bid_tasks(runs, explained=explained)))


def with_gains(runs: Sequence[CaseRun], runner: Runner) -> list[CaseRun]:
    """Find each case's best flat bid, and with it the yearly gain."""
    return _filled(runs, "flat", runner.run(_gain_tasks(runs)))


def with_cached_results(runs: Sequence[CaseRun]) -> list[CaseRun]:
    """Fill in the explained bids and the gains that need no computing."""
    runs = _filled(runs, "summary", cached_results(_bid_tasks(runs, explained=True)))
    return _filled(runs, "flat", cached_results(_gain_tasks(runs)))


def _bid_tasks(runs: Sequence[CaseRun], *, explained: bool) -> dict[int, Task[BidSummary]]:
    return {
        row: bid_task(run.trial.simulation, run.trial.scenario.rule, explained=explained)
        for row, run in enumerate(runs)
        if run.trial
    }


def _gain_tasks(runs: Sequence[CaseRun]) -> dict[int, Task[FlatBid]]:
    return {row: flat_task(run.trial) for row, run in enumerate(runs) if run.trial}


def _filled(runs: Sequence[CaseRun], field: str, by_row: Mapping[int, Any]) -> list[CaseRun]:
    """Put each result into the named field of its row's trial."""
    return [
        replace(run, trial=replace(run.trial, **{field: by_row[row]}))
        if run.trial and row in by_row
        else run
        for row, run in enumerate(runs)
    ]


def differing_keys(runs: Sequence[CaseRun], base: Trial) -> list[str]:
    """Return the settings that some case sets, or in which it differs from the ``base``."""
    usual, found = _settings_of(base), set[str]()
    for run in runs:
        if not run.case.fixed or run.trial is None:
            found |= run.case.changes.keys()
        if run.trial is None:
            continue
        own, market = _settings_of(run.trial), run.trial.scenario.market
        differing = {key for key in SETTINGS if own[key] != usual[key]}
        if market is not base.scenario.market:  # what a market supplies goes without saying
            supplied = {*market.defaults, *market.unused, *base.scenario.market.defaults}
            differing -= supplied - run.case.changes.keys()
        found |= differing
    return [key for key in SETTINGS if key in found]


def _settings_of(trial: Trial) -> dict[str, Value]:
    return trial.scenario.to_keys() | {"dataset": trial.signal.label}


@dataclass(frozen=True)
class SweepGrid:
    """A sweep's points, in the order of a table in which the first variation changes fastest.

    Each row of that table is a value of the second variation, or else one of the ``cases``.
    """

    base: Scenario
    variations: Sequence[Variation]
    cases: Sequence[Case]
    points: Sequence[CaseRun]

    @classmethod
    def of(
        cls,
        variations: Sequence[Variation],
        cases: Sequence[Case],
        shared: Mapping[str, object],
        make_trial: TrialMaker,
    ) -> Self:
        """Lay out the points without running them. Refuse the sweep if no point is possible."""
        keys = [variation.parameter.key for variation in variations]

        def point(case: Case, values: Sequence[Value]) -> CaseRun:
            place = Case(case.name, dict(zip(keys, values, strict=True)))
            try:
                return CaseRun(place, make_trial(case.keys(shared, swept=place.changes)))
            except InputError as error:
                return CaseRun(place, problem=" ".join(error.problems))

        slowest_first = [variation.values for variation in reversed(variations)]
        places = [values[::-1] for values in product(*slowest_first)]
        points = [point(case, values) for case in cases or [Case("")] for values in places]
        if not trials_of(points):
            raise InputError(f"No point of this sweep is possible. {points[0].problem}")
        return cls(Scenario.from_keys(shared), variations, cases, points)

    def objection(self, result: SweepResult) -> str:
        """Say why this sweep could show nothing, or nothing true. Otherwise return no text."""
        scenarios = [trial.scenario for trial in trials_of(self.points)]
        markets = list(dict.fromkeys(scenario.market for scenario in scenarios))
        where = " or ".join(f"“{market}”" for market in markets)
        for parameter, _ in self.variations:
            if all(parameter.key in market.unused for market in markets):
                return f"“{parameter.label}” plays no part in {where}. Vary something else."
        if result is RESULTS["gain"] and len({market.currency for market in markets}) > 1:
            return "These markets pay in different currencies. Compare their gains as cases."
        has_score = any(scenario.operation.score_rule.graded for scenario in scenarios)
        if result is RESULTS["mean-score"] and not has_score:
            return f"{where} has no score. Choose another result."
        return ""

    def values(self, result: SweepResult) -> Floats:
        """Return one result as rows × the first variation's values, with NaN for the gaps."""
        found = [point.trial and point.trial.figures()[result.name] for point in self.points]
        return np.array(found, dtype=float).reshape(-1, len(self.variations[0].values))

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each point, with every result."""
        return [
            ({"case": point.case.name} if self.cases else {})
            | dict(point.case.changes)
            | (point.trial.figures() if point.trial else {"problem": point.problem})
            for point in self.points
        ]
