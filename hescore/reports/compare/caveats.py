"""What to know before relying on the bids and gains of several cases."""

from collections.abc import Sequence
from dataclasses import replace

from hescore.bidding.causes import Cause
from hescore.figures.blocks import Caveat
from hescore.markets.market import Market
from hescore.markets.words import shared_words
from hescore.reports.asymmetry.caveats import starved_caveat
from hescore.reports.caveats import (
    distinct,
    is_reset,
    resets_caveat,
    short_signal_caveat,
    standing_caveats,
)
from hescore.reports.compare.sentences import point_words
from hescore.reports.money import placeholder_caveat, price_caveats, share_caveat, smallest_caveat
from hescore.study.cases import Case
from hescore.study.comparison import CaseRun, SweepGrid, trials_of
from hescore.study.trials import Trial
from hescore.support.parameters import SOME


def case_caveats(runs: Sequence[CaseRun]) -> list[Caveat]:
    """Return the caveats of the cases' bids."""
    trials = trials_of(runs)
    caveats = distinct(_basepoint_caveat(trials), *_bid_caveats(trials), *_data_caveats(trials))
    return _without_idle_fixes([run.case for run in runs], caveats)


def table_caveats(trials: Sequence[Trial]) -> list[Caveat]:
    """Return the caveats that the table of cases carries, as it may be exported alone."""
    return distinct(_starved_caveat(trials), *gain_caveats(trials), *_data_caveats(trials))


def sweep_caveats(grid: SweepGrid) -> list[Caveat]:
    """Return the caveats of the bids at a sweep's points."""
    trials, caveats = trials_of(grid.points), []
    if gaps := [point for point in grid.points if point.problem]:
        words = f"{len(gaps)} of the {len(grid.points)} points cannot be run, such as the one with "
        words += f"{point_words(gaps[0], grid.base.market)}: {gaps[0].problem}"
        caveats.append(Caveat(words, warns=True))
    for parameter, _ in grid.variations:
        if not any(parameter.matters(trial.scenario.to_keys()) for trial in trials):
            words = f"“{parameter.label}” does nothing with these settings."
            fix = {} if SOME in parameter.only_with.values() else parameter.only_with
            caveats.append(Caveat(words, True, "Let it matter" if fix else "", fix))
    caveats = distinct(*caveats, *_bid_caveats(trials), *_data_caveats(trials))
    return _without_idle_fixes([*grid.cases, grid.points[0].case], caveats)


def gain_caveats(trials: Sequence[Trial]) -> list[Caveat]:
    """Return the caveats of what the bids gain."""
    defaults: list[Caveat | None] = []
    caveats: list[Caveat | None] = []
    for trial in _representatives(trials):
        scenario, prices = trial.scenario, trial.tariff()
        market = scenario.market
        defaults.append(placeholder_caveat(scenario.plant, market, scenario.economics, prices))
        caveats += _named_by_market(price_caveats(prices, market), trial, trials)
    placeholders = distinct(*defaults)
    if len(placeholders) > 1:
        placeholders = [Caveat("Some prices and costs are placeholders.", True)]
    offers_mw: dict[Market, list[float]] = {}
    for trial in trials:
        if bid := trial.summary:
            sizes_mw = offers_mw.setdefault(trial.scenario.market, [])
            sizes_mw += [mw for mw in (bid.up_mw, bid.down_mw) if mw]
    for market, sizes_mw in offers_mw.items():
        caveats.append(smallest_caveat(min(sizes_mw, default=0), market))
        caveats.append(share_caveat(max(sizes_mw, default=0), market))
    if any(is_reset(trial.scenario.plant, trial.scenario.operation) for trial in trials):
        caveats.append(Caveat("Resetting the battery for free flatters the gain."))
    if any(map(_exceeds_capability, trials)):
        caveats.append(Caveat("A bid above what the plant can deliver may not be admitted."))
    return distinct(*placeholders, *caveats)


def _exceeds_capability(trial: Trial) -> bool:
    if trial.summary is None or trial.scenario.operation.cap:
        return False
    return trial.simulation.room.beyond_mw(trial.summary.up_mw, trial.summary.down_mw) > 1e-9


def _basepoint_caveat(trials: Sequence[Trial]) -> Caveat | None:
    if not any(
        trial.summary
        and not trial.summary.offers
        and trial.summary.cause in (Cause.EXPORT, Cause.IMPORT, Cause.CONNECTION)
        and trial.scenario.operation.basepoint == 0
        and trial.simulation.with_operation(basepoint="middle").basepoint_mw != 0
        for trial in trials
    ):
        return None
    words = "A plant with no bid here cannot move both ways from a basepoint of 0 MW."
    return Caveat(words, False, "Move the basepoint", {"basepoint": "middle"})


def _bid_caveats(trials: Sequence[Trial]) -> list[Caveat]:
    return distinct(_starved_caveat(trials), _resets_caveat(trials))


def _starved_caveat(trials: Sequence[Trial]) -> Caveat | None:
    return starved_caveat([trial.summary.unserved_mwh for trial in trials if trial.summary])


def _resets_caveat(trials: Sequence[Trial]) -> Caveat | None:
    return resets_caveat(
        (trial.summary.compliance_without_resets, trial.scenario.rule.gamma, trial.simulation)
        for trial in trials
        if trial.summary
    )


def _data_caveats(trials: Sequence[Trial]) -> list[Caveat]:
    """Return the caveats that hold for any result of the trials, and need no computing."""
    if not trials:
        return []
    caveats = []
    for trial in _representatives(trials):
        caveats += _named_by_market(standing_caveats(trial.simulation), trial, trials)
    signals = list(dict.fromkeys(trial.signal.label for trial in trials))
    if len(signals) > 1:
        caveats.append(Caveat(f"The signals differ: {'; '.join(signals)}."))
    shortest = min(trials, key=_failures_allowed)
    words = shared_words(trial.scenario.market.words for trial in trials)
    few = short_signal_caveat(shortest.scenario.rule.gamma, shortest.simulation.windows, words)
    return distinct(*caveats, few)


def _named_by_market(
    caveats: Sequence[Caveat], trial: Trial, trials: Sequence[Trial]
) -> list[Caveat]:
    """Start a trial's caveats with the name of its market, if the trials are in several markets."""
    market = trial.scenario.market
    if all(other.scenario.market is market for other in trials):
        return list(caveats)
    return [replace(caveat, text=f"{market}: {caveat.text}") for caveat in caveats]


def _failures_allowed(trial: Trial) -> float:
    return (1 - trial.scenario.rule.gamma) * len(trial.simulation.windows)


def _representatives(trials: Sequence[Trial]) -> list[Trial]:
    """Of the trials that differ only in their numbers, keep the first and the last."""
    alike: dict[tuple[object, ...], list[Trial]] = {}
    for trial in trials:
        values = trial.scenario.to_keys().values()
        kind = tuple(bool(value) if isinstance(value, float) else value for value in values)
        alike.setdefault(kind, []).append(trial)
    return [trial for first, *others in alike.values() for trial in (first, *others[-1:])]


def _without_idle_fixes(cases: Sequence[Case], caveats: Sequence[Caveat]) -> list[Caveat]:
    """Drop a caveat's fix if some case would not follow that change to the shared scenario."""
    return [
        replace(caveat, action="", changes={})
        if any(case.fixed or case.changes.keys() & caveat.changes.keys() for case in cases)
        else caveat
        for caveat in caveats
    ]
