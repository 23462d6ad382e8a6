"""Named cases side by side, and sweeps of one or two parameters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Self

import numpy as np

from hescore.errors import InputError
from hescore.study.cases import Case, varied
from hescore.study.scenario import Scenario
from hescore.study.trials import Bench, Trial
from hescore.study.variations import RESULTS, SETTINGS, Result, Variation
from hescore.support.arrays import Floats
from hescore.support.parameters import Value

_Run = Callable[[Sequence[Trial]], list[Trial]]


@dataclass(frozen=True)
class CaseRun:
    """A case's trial, or else the ``problem`` that it cannot be run for."""

    case: Case
    trial: Trial | None = None
    problem: str = ""

    def row(self, keys: Sequence[str]) -> dict[str, Any]:
        """Its name, its values of some settings, and its results."""
        if self.trial is None:
            return {"case": self.case.name, "problem": self.problem}
        settings, outcome = self.trial.scenario.to_keys(), self.trial.outcome
        settings["dataset"] = self.trial.data.signal.label
        why = {name: getattr(outcome, name, None) for name in ("limit", "cause")}
        return {"case": self.case.name, **{k: settings[k] for k in keys}} | (
            self.trial.figures() | why
        )


def trials_of(entries: Sequence[CaseRun]) -> list[Trial]:
    """Those that there are."""
    return [entry.trial for entry in entries if entry.trial]


def advanced(entries: Sequence[CaseRun], run: _Run) -> list[CaseRun]:
    """The entries after a step of a `Bench` on their trials."""
    done = iter(run(trials_of(entries)))
    return [replace(entry, trial=next(done)) if entry.trial else entry for entry in entries]


def enter_cases(cases: Sequence[Case], shared: Mapping[str, object], bench: Bench) -> list[CaseRun]:
    """Each case over the ``shared`` keys, checked. One that is wrong does not stop the others."""

    def entry(case: Case) -> CaseRun:
        try:
            trial = bench.trial(Scenario.from_keys(case.keys(shared)))
            trial.tariff()
        except InputError as error:
            return CaseRun(case, problem=" ".join(error.problems))
        return CaseRun(case, trial)

    return list(map(entry, cases))


def telling_keys(entries: Sequence[CaseRun], base: Trial) -> list[str]:
    """The settings that some case has of its own, beside those of the ``base``."""
    usual, found = CaseRun(Case(""), base).row(list(SETTINGS)), set[str]()
    for entry in entries:
        case, own = entry.case, entry.row(list(SETTINGS))
        if not case.fixed or entry.trial is None:
            found |= case.changes.keys()
        if entry.trial is not None:
            # What another market supplies goes without saying.
            markets = entry.trial.scenario.market, base.scenario.market
            supplied = {k for m in markets for k in m.defaults if markets[0] is not markets[1]}
            implied = supplied - case.changes.keys()
            found |= {key for key in SETTINGS.keys() - implied if own[key] != usual[key]}
    return [key for key in SETTINGS if key in found]


@dataclass(frozen=True)
class SweepGrid:
    """A sweep's points, in the order of a table: the first variation changes fastest.

    Each row is a value of the second variation, or else one of the ``cases``.
    """

    base: Scenario
    variations: Sequence[Variation]
    cases: Sequence[Case]
    entries: Sequence[CaseRun]

    @classmethod
    def of(
        cls,
        variations: Sequence[Variation],
        cases: Sequence[Case],
        shared: Mapping[str, object],
        bench: Bench,
    ) -> Self:
        """The trials, not yet run. A point that is impossible is a gap, unless all are."""
        keys = [variation.parameter.key for variation in variations]

        def entry(case: Case, values: Sequence[Value]) -> CaseRun:
            point = Case(case.name, dict(zip(keys, values, strict=True)))
            try:
                scenario = Scenario.from_keys(varied(case.keys(shared), point.changes))
                return CaseRun(point, bench.trial(scenario))
            except InputError as error:
                return CaseRun(point, problem=" ".join(error.problems))

        points = [values[::-1] for values in product(*(v.values for v in variations[::-1]))]
        entries = [entry(case, values) for case in cases or [Case("")] for values in points]
        if not trials_of(entries):
            raise InputError(f"No point of this sweep is possible. {entries[0].problem}")
        return cls(Scenario.from_keys(shared), variations, cases, entries)

    def misfit(self, result: Result) -> str:
        """Why this sweep could show nothing, or nothing true; otherwise an empty text."""
        scenarios = [trial.scenario for trial in trials_of(self.entries)]
        markets = list(dict.fromkeys(scenario.market for scenario in scenarios))
        where = " or ".join(f"“{market}”" for market in markets)
        for parameter, _ in self.variations:
            if all(parameter.key in market.unused for market in markets):
                return f"“{parameter.label}” plays no part in {where}. Vary something else."
        if result is RESULTS["gain"] and len({market.currency for market in markets}) > 1:
            return "These markets pay in different currencies. Compare their gains as cases."
        graded = any(scenario.operation.score_rule.graded for scenario in scenarios)
        if result is RESULTS["mean-score"] and not graded:
            return f"{where} has no score. Choose another result."
        return ""

    def after(self, run: _Run) -> Self:
        """The same after a step of a `Bench`."""
        return replace(self, entries=advanced(self.entries, run))

    def values(self, result: Result) -> Floats:
        """Rows × the first variation's values, with NaN where there is no such result."""
        found = [entry.trial and entry.trial.figures()[result.name] for entry in self.entries]
        return np.array(found, dtype=float).reshape(-1, len(self.variations[0].values))

    def rows(self) -> list[dict[str, Any]]:
        """One a point, with every result."""
        return [
            ({"case": entry.case.name} if self.cases else {})
            | dict(entry.case.changes)
            | (entry.trial.figures() if entry.trial else {"problem": entry.problem})
            for entry in self.entries
        ]
