"""Letting a flat bid, or no offer at all, take the place of a plan that clearly gains less.

A plan shares the signal among the assets in fixed proportions, keeps a reserve, and holds one
basepoint through each period. A flat bid's controller and the baseline need do none of these.
"""

from dataclasses import dataclass, replace

from hescore.economics.planning.replay_means import items_by_period
from hescore.economics.planning.resting import energy_schedule
from hescore.economics.planning.result import OfferPlan
from hescore.economics.planning.trials import FlatTrials, Trials
from hescore.economics.statement import Statement
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation, unwatched

CLEARLY = 0.05  # of the flat bid's gain
_NOTICEABLY = 0.01  # of the baseline's profit


@dataclass(frozen=True)
class _ForEnergyAlone(Operation):
    @property
    def assets(self) -> tuple[str, ...]:
        return ()


def or_simpler(plan: OfferPlan, trials: Trials, flat: FlatTrials) -> OfferPlan:
    """Return the plan, unless the best flat bid or not regulating is clearly better."""
    if plan.flat_gain is not None and plan.flat_gain > 0 and _is_on_steps(plan, flat):
        is_worse = plan.gain < (1 - CLEARLY) * plan.flat_gain
        return _instead(plan, flat.statements, flat.simulation) if is_worse else plan
    slack = 0.0 if plan.offer.bid_mw.any() else _NOTICEABLY * abs(plan.baseline_profit)
    if plan.gain >= -slack - 0.005:
        return plan
    alone = _ForEnergyAlone(
        market=plan.simulation.market.name,
        score=plan.simulation.operation.score,
        basepoint="middle",
    )
    runs = [replace(each, operation=alone, cache=None) for each in trials.simulations]
    replays = trials.replayed(runs[0].offer(0.0), runs)
    offer = energy_schedule(replays[0], plan.terms.basepoint_step_mw)
    return replace(_instead(plan, replays, runs[0]), offer=offer)


def as_chosen(plan: OfferPlan, foreseen: OfferPlan, outcomes: Trials) -> OfferPlan:
    """Adopt any simpler offer that was chosen in advance, and settle it on the real outcomes."""
    if foreseen.superseded is None:
        return plan
    operation = foreseen.simulation.operation
    runs = [replace(each, operation=operation, cache=None) for each in outcomes.simulations]
    chosen = _instead(plan, outcomes.replayed(foreseen.replays[0].offer, runs), runs[0])
    flats = chosen.replays if foreseen.offer.bid_mw.any() else plan.flats
    return replace(
        chosen,
        offer=foreseen.offer,
        planned=foreseen.planned,
        flats=flats,
        superseded=replace(plan, flats=flats),
    )


def _is_on_steps(plan: OfferPlan, flat: FlatTrials) -> bool:
    """Say whether the flat bid could be submitted as it is, where the plan could."""
    if not (step_mw := plan.terms.basepoint_step_mw):
        return True
    steps = flat.statements[0].offer.to_frame().to_numpy() / step_mw
    return bool(abs(steps - steps.round()).max() < 1e-6)


def _instead(plan: OfferPlan, replays: tuple[Statement, ...], run: Simulation) -> OfferPlan:
    return replace(
        plan,
        offer=replays[0].offer,
        planned=items_by_period(replays),
        replays=replays,
        simulation=replace(run, checkpoint=unwatched),
        held_back=False,
        superseded=plan,
    )
