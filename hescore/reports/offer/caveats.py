"""What to know before relying on a planned offer."""

from collections.abc import Iterator

import numpy as np

from hescore.economics.planning.result import OfferPlan
from hescore.economics.planning.simpler_offers import CLEARLY
from hescore.figures.blocks import Caveat
from hescore.reports.caveats import (
    TO_THE_RECOMMENDATION,
    distinct,
    plan_ignores_rule_caveat,
    standing_caveats,
)
from hescore.reports.gain.caveats import money_caveats
from hescore.reports.offer.knowledge import forecast_caveats, price_caveats, zero_price_caveats
from hescore.reports.quantities import megawatts, percent
from hescore.simulation.scores import meets_gamma


def offer_caveats(plan: OfferPlan) -> list[Caveat]:
    """Return the caveats of a plan, and then those of its days beyond the signal."""
    return [*zero_price_caveats(plan), *_other_caveats(plan)]


def _other_caveats(plan: OfferPlan) -> list[Caveat]:
    return distinct(
        Caveat(plan.stopped, warns=True) if plan.stopped else None,
        _not_advised_caveat(plan),
        *price_caveats(plan),
        _compliance_caveat(plan),
        *forecast_caveats(plan),
        *([_simpler_offer_caveat(plan)] if plan.superseded else _method_caveats(plan)),
        *_day_caveats(plan),
        *money_caveats(plan.replays[0]),
        *standing_caveats(plan.recorded, plan.simulation),
        *(_other_caveats(plan.ahead) if plan.ahead else ()),
    )


def _simpler_offer_caveat(plan: OfferPlan) -> Caveat:
    if not plan.offer.bid_mw.any():
        return Caveat("The schedule is each asset's mean power as the plant runs for energy alone.")
    controller = plan.simulation.operation.controller
    return Caveat(f"The {controller} controller shares the work of a flat bid among its assets.")


def _not_advised_caveat(plan: OfferPlan) -> Caveat | None:
    """Warn if the offer for a day is clearly not the best of those that the answer compares."""
    if plan.days is None or plan.superseded or (best := max(plan.flat_gain or 0, 0)) == 0:
        return None
    if plan.gain >= (1 - CLEARLY) * best:
        return None
    words = f"The offer's table and file hold the plan by the {plan.simulation.windows.noun}"
    return Caveat(f"{words}, and not the flat bid that gains more.", warns=True)


def _compliance_caveat(plan: OfferPlan) -> Caveat | None:
    """Warn of a plan that falls short of γ, or else say if it holds back in order to meet it."""
    gamma, periods = plan.rule.gamma, f"offered {plan.simulation.windows.noun}s"
    if plan.compliance is None:
        return None
    learns = not plan.options.has_hindsight or plan.quantiles is not None
    if not meets_gamma(plan.compliance, gamma):
        comply = "comply so far" if plan.stopped else "comply"
        words = (
            f"Only {percent(plan.compliance)} of the {periods} {comply}, "
            f"short of the {percent(gamma)} asked for."
        )
        cause = " Without hindsight, a plan can learn from a bad day only afterwards."
        return Caveat(words + cause * learns, warns=True)
    if not plan.held_back:
        return None
    basis = "learnt from earlier days" if learns else "fitted to this signal"
    return Caveat(
        f"This plan holds more in reserve, so that {percent(gamma)} of the {periods} comply. The "
        f"reserve is {basis}."
    )


def _day_caveats(plan: OfferPlan) -> Iterator[Caveat]:
    """Say what the planned days start from, and how the signal was laid over them."""
    simulation, recorded = plan.simulation, plan.recorded
    if plan.days is None:
        if simulation.windows.starts.tz and not recorded.windows.starts.tz:
            yield Caveat(
                "The signal has 24 hours on the day of a clock change. An hour that the clock "
                "skips is left out, and one that it repeats is replayed twice."
            )
        return
    if recorded.windows.hours < simulation.windows.hours:
        words = f"The signal has only {recorded.windows.hours:g} h, which the test repeats."
        yield Caveat(words, warns=True)
    is_dated = recorded.windows.origin is not None
    if (
        not plan.options.has_hindsight
        and is_dated
        and recorded.windows.utc_starts[0] >= plan.days.start
    ):
        yield Caveat("No signal comes before that day, so the plan is made for a synthetic one.")
    if (plant := simulation.plant).usable_battery_mw:
        end = plant.soc_min + plan.schedule.stored_mwh[-1, 1] / plant.battery_mwh
        yield Caveat(
            f"The plan starts at a state of charge of {plant.soc_start:g}, and ends at {end:.2g}. "
            "Set the starting state of charge to the one that you expect at midnight."
        )
    if simulation.plant.load_buffer_mwh:
        yield Caveat("The plan starts with the load level with its demand.")


def _shortage_caveats(plan: OfferPlan) -> Iterator[Caveat]:
    """Say where the grid connection leaves the plan no way to keep an asset's minimum."""
    bounds, windows = plan.simulation.bounds, plan.simulation.windows
    gen_mw, load_mw, _ = (plan.replays[0].offer.schedule or plan.schedule).powers_mw[:, 0].T
    lacking_mw = {"generator": bounds.gen_low_mw - gen_mw}
    if plan.simulation.plant.load_min_mw:
        lacking_mw["load"] = (
            np.minimum(bounds.load_low_mw, plan.simulation.plant.load_min_mw) - load_mw
        )
    for asset, mw in lacking_mw.items():
        if count := np.count_nonzero(mw > 1e-5):
            cause = "has nowhere to go" if asset == "generator" else "cannot be supplied"
            words = (
                f"The {asset}'s minimum {cause} in {count:,} of {len(windows):,} {windows.noun}s"
            )
            yield Caveat(f"{words}, so the plan runs it below that.", warns=True)


def _method_caveats(plan: OfferPlan) -> Iterator[Caveat | None]:
    """Say how the plan was made and tested, where that bears on its gain."""
    simulation, prices = plan.simulation, plan.replays[0].tariff
    noun, basepoint = simulation.windows.noun, simulation.operation.basepoint
    yield plan_ignores_rule_caveat(simulation)
    yield from _shortage_caveats(plan)
    if prices.timeline.availability_changes and (
        simulation.plant.gen_mw or simulation.plant.load_mw
    ):
        words = (
            f"The plan counts only on the lowest availability in each {noun}, even where it offers "
            "nothing, while the baseline uses all of it. Leaving an asset out may gain more."
        )
        yield Caveat(words, plan.gain < 0, *TO_THE_RECOMMENDATION)
    if prices.timeline.edges_s:
        yield Caveat(
            f"The plan holds one basepoint for each {noun}, while the baseline follows the energy "
            f"price within the {noun}."
        )
    if plan.terms.ramps_mw_per_min:
        yield Caveat(f"The replay ramps from one {noun} to the next, while the baseline steps.")
    if plan.kept.basepoint and not isinstance(basepoint, str):
        words = f"The plan chooses its basepoints; {megawatts(basepoint)} is for the flat bid."
        yield Caveat(words)
