"""What to know before relying on a planned offer."""

from collections.abc import Iterator

import numpy as np

from hescore.economics.planning.options import PlanOptions
from hescore.economics.planning.result import OfferPlan
from hescore.figures.blocks import Caveat
from hescore.model.assets import assets_of
from hescore.reports.caveats import (
    TO_THE_RECOMMENDATION,
    distinct,
    plan_ignores_rule_caveat,
    standing_caveats,
)
from hescore.reports.gain.caveats import money_caveats
from hescore.reports.quantities import megawatts, percent
from hescore.simulation.scores import meets_gamma


def offer_caveats(plan: OfferPlan) -> list[Caveat]:
    """Return the caveats of a plan, and then those of its days beyond the signal."""
    return distinct(
        Caveat(plan.stopped, warns=True) if plan.stopped else None,
        plan_ignores_rule_caveat(plan.recorded),
        *_foresight_caveats(plan),
        *_shortage_caveats(plan),
        *_method_caveats(plan),
        *money_caveats(plan.replays[0]),
        *standing_caveats(plan.recorded),
        *(offer_caveats(plan.ahead) if plan.ahead else ()),
    )


def _foresight_caveats(plan: OfferPlan) -> Iterator[Caveat]:
    """Say what the plan knew of the prices. There is always something to say."""
    prices, windows = plan.replays[0].tariff, plan.simulation.windows
    from_files = prices.prices_label or prices.energy_label
    if plan.options.plan_from != PlanOptions.plan_from:
        if not from_files:
            yield Caveat(
                "Typed prices are the same every day, so planning from the previous day changes "
                "nothing."
            )
            return
        yield Caveat(
            "The plan is made from the previous day's prices, and settled at the real prices. The "
            "baseline and the flat bid know the real prices, so the gain is a cautious estimate."
        )
        if prices.energy_label and len(assets_of(plan.simulation.plant)) > 1:
            words = "Every asset follows the day-old prices, and any loss from that counts here."
            yield Caveat(f"{words} Leaving some out may gain more.", False, *TO_THE_RECOMMENDATION)
        if plan.forecast.blind:
            yield Caveat(
                f"{plan.forecast.blind:,} {windows.noun}s lack the prices of the day before, and "
                "are planned at the typed prices."
            )
    elif plan.days is not None:
        yield Caveat("The prices are taken as certain, and every offer as accepted.", warns=True)
    elif from_files:
        words = "This plan knows the prices in advance, which is hindsight. A real plan earns less."
        yield Caveat(words, True, "Plan from the day before", {"plan-from": "previous-day"})
    else:
        yield Caveat(
            "Without price files, every period has the same prices. That leaves little to plan."
        )


def _shortage_caveats(plan: OfferPlan) -> Iterator[Caveat]:
    """Say where the grid connection leaves the plan no way to keep an asset's minimum."""
    bounds, windows = plan.simulation.bounds, plan.simulation.windows
    gen_mw, load_mw, _ = plan.schedule.powers_mw[:, 0].T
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


def _method_caveats(plan: OfferPlan) -> Iterator[Caveat]:
    """Say how the plan was made and tested, where that bears on its gain."""
    simulation, prices = plan.simulation, plan.replays[0].tariff
    noun, basepoint = simulation.windows.noun, simulation.operation.basepoint
    if plan.compliance is not None and not meets_gamma(plan.compliance, plan.rule.gamma):
        words = (
            f"Only {percent(plan.compliance)} of the offered {noun}s comply so far, short of the "
            f"{percent(plan.rule.gamma)} asked for."
        )
        yield Caveat(words, warns=True)  # only a plan that stopped early can fall short
    elif plan.held_back and plan.compliance is not None:
        yield Caveat(
            f"This plan holds more in reserve, so that {percent(plan.rule.gamma)} of the offered "
            f"{noun}s comply. The reserve is fitted to this signal."
        )
    if plan.days is not None:
        if plan.recorded.windows.hours < simulation.windows.hours:
            words = (
                f"The signal has only {plan.recorded.windows.hours:g} h, which the test repeats."
            )
            yield Caveat(words, warns=True)
        if simulation.plant.usable_battery_mw:
            soc = simulation.plant.soc_start
            yield Caveat(f"The plan starts and ends at a state of charge of {soc:g}.")
        if simulation.plant.load_buffer_mwh:
            yield Caveat("The plan starts and ends with the load level with its demand.")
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
