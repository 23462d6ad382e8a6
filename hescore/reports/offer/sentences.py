"""Sentences about a planned offer."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from hescore.economics.planning.options import PlanOptions
from hescore.figures.blocks import Caveat
from hescore.reports.caveats import standing_caveats
from hescore.reports.gain.sentences import bid_words, money_caveats
from hescore.reports.money import money
from hescore.reports.quantities import megawatts, percent

if TYPE_CHECKING:
    from hescore.economics.planning.result import OfferPlan

_COLUMNS = {
    "planned": "Planned",
    "replayed": "Replayed",
    "flat": "Best flat bid",
    "baseline": "Not regulating",
}


def span_words(plan: "OfferPlan") -> str:
    """What the plan's money is for."""
    if plan.days is None:
        days, hours = divmod(plan.simulation.windows.hours, 24)
        if hours or days < 2:
            return f"in {plan.simulation.windows.hours:,g} h"
        return f"in {days:,g} days"
    first, last = plan.days.start, plan.days.end - pd.Timedelta(hours=2)
    if plan.days.count == 1:
        return f"on {first:%Y-%m-%d}"
    return f"from {first:%Y-%m-%d} to {last:%Y-%m-%d}"


def offer_sentence(plan: "OfferPlan") -> tuple[str, str]:
    """What the plan gains, and what stands behind that."""
    profit, idle, planned, gain = (
        money(amount, plan.currency)
        for amount in (plan.profit, plan.baseline_profit, plan.planned_profit, abs(plan.gain))
    )
    span, noun = span_words(plan), plan.simulation.windows.noun
    if plan.compliance is None:
        if plan.terms.most_mw < plan.terms.smallest_mw:
            smallest = f"{plan.simulation.market.operator}'s smallest offer"
            short = f"The plant cannot make {smallest}, {megawatts(plan.terms.smallest_mw)}"
            return "Do not regulate.", f"{short}. Energy alone makes {idle} {span}."
        why = "No plan that complies" if plan.held_back else "No planned offer"
        reason = f"{why} beats energy alone, which makes {idle} {span}."
        if plan.flat_profit is None:
            return "Do not regulate.", reason
        flat = f"A flat bid of {bid_words(plan.flats[0])} makes"
        return "Bid flat instead.", f"{reason} {flat} {money(plan.flat_profit, plan.currency)}."
    against = f"it makes {profit} (planned: {planned}), against {idle} without regulating."
    reason = f"{_tested_words(plan)}, {against}"
    if plan.flat_profit is None:
        reason += f" No flat bid around {_flat_basepoint(plan)} gains anything."
    elif plan.flat_profit > plan.profit:
        reason += f" A flat bid makes more: {money(plan.flat_profit, plan.currency)}."
    if plan.gain < 0:
        verdict = "Do not regulate" if plan.flat_profit is None else "Do not follow this plan"
        return f"{verdict}: offering by the {noun} loses {gain} {span}.", reason
    if plan.flat_profit is not None and plan.flat_profit > plan.profit:
        return f"Bid flat instead, though offering by the {noun} gains {gain} {span}.", reason
    return f"Offering by the {noun} gains {gain} {span}.", reason


def offer_words(plan: "OfferPlan") -> str:
    """The mean offer."""
    up, down = (megawatts(float(f"{plan.mean_mw(way):.3g}")) for way in ("up_mw", "down_mw"))
    return f"{up} up, {down} down" if plan.simulation.market.split else up


def compared(plan: "OfferPlan") -> pd.DataFrame:
    """`OfferPlan.comparison` as text, without the rows that do not apply."""
    from hescore.economics.planning.result import ITEMS

    frame, noun = plan.comparison().rename(columns=_COLUMNS), plan.simulation.windows.noun
    values = dict(zip(frame.index, frame.to_numpy(), strict=True))
    decimals = 0 if frame.loc[list(ITEMS)].abs().to_numpy().max() >= 100 else 2
    rows = {
        label: [f"{round(x, decimals) + 0.0:,.{decimals}f}".replace("-", "−") for x in values[key]]
        for key, label in (ITEMS | {"profit": "Profit", "gain": "Gain"}).items()
        if key not in ITEMS or frame.loc[key].any()
    }
    each_way = " each way" if plan.simulation.market.split else ""
    for key, label, words in (
        ("mean_bid_mw", f"Mean offer{each_way} (MW)", lambda mw: f"{float(f'{mw:.4g}'):,g}"),
        ("mean_score", "Mean score", "{:.3f}".format),
        ("compliance", f"Offered {noun}s that comply", percent),
    ):
        if frame.loc[key].notna().any():
            rows[label] = ["–" if pd.isna(x) else words(x) for x in values[key]]
    return pd.DataFrame.from_dict(rows, orient="index", columns=frame.columns)


def offer_caveats(plan: "OfferPlan") -> list[Caveat]:
    """All that goes with the plan's figures."""
    stopped = [Caveat(plan.stopped, warns=True)] if plan.stopped else []
    general = [*money_caveats(plan.replays[0]), *standing_caveats(plan.recorded)]
    return [*stopped, *_on_knowledge(plan), *_on_the_plan(plan), *general]


def _tested_words(plan: "OfferPlan") -> str:
    if plan.days is None:
        return "Replayed on the signal"
    count = len(plan.replays) * plan.days.count
    if len(plan.replays) == 1:
        return "Tested on the signal's last days" if count > 1 else "Tested on one day of signal"
    return f"On average over {count} recent days of signal"


def _flat_basepoint(plan: "OfferPlan") -> str:
    simulation = plan.simulation
    if simulation.has_profile and isinstance(simulation.operation.basepoint, str):
        return f"the {simulation.operation.basepoint} basepoint"
    return f"a basepoint of {megawatts(round(simulation.basepoint_mw, 2) + 0.0)}"


def _on_knowledge(plan: "OfferPlan") -> Iterator[Caveat]:
    prices, windows = plan.replays[0].tariff, plan.simulation.windows
    from_files = prices.prices_label or prices.energy_label
    if plan.options.plan_from != PlanOptions.plan_from:
        if not from_files:
            yield Caveat("Typed prices are the same every day, so the previous day's are no test.")
            return
        yield Caveat(
            "Planned from the previous day's prices, and settled at the real ones. The baseline "
            "and the flat bid know the real ones, which makes the gain cautious."
        )
        if plan.forecast.blind:
            yield Caveat(
                f"{plan.forecast.blind:,} {windows.noun}s lack the prices of the day before, and "
                "are planned at the typed ones."
            )
    elif plan.days is not None:
        yield Caveat("The prices are taken as certain, and every offer as accepted.", warns=True)
    elif from_files:
        words = "The plan knows the prices in advance, which is hindsight: a real one earns less."
        yield Caveat(words, True, "Plan from the day before", {"plan-from": "previous-day"})
    else:
        yield Caveat(
            "Typed prices never change. With files of prices the plan follows them, in hindsight."
        )


def _on_the_plan(plan: "OfferPlan") -> Iterator[Caveat]:
    simulation, prices = plan.simulation, plan.replays[0].tariff
    noun, basepoint = simulation.windows.noun, simulation.operation.basepoint
    if plan.compliance is not None and plan.compliance < plan.rule.gamma - 1e-12:
        words = (
            f"Only {percent(plan.compliance)} of the offered {noun}s comply so far, short of the "
            f"{percent(plan.rule.gamma)} asked for."
        )
        yield Caveat(words, warns=True)  # only a plan that stopped early can be
    elif plan.held_back and plan.compliance is not None:
        yield Caveat(
            "The boldest plan fell short of γ, so this one keeps more in reserve. That reserve is "
            "fitted to this signal."
        )
    if plan.days is not None:
        if plan.recorded.windows.hours < simulation.windows.hours:
            words = (
                f"The signal has only {plan.recorded.windows.hours:g} h, which the test repeats."
            )
            yield Caveat(words, warns=True)
        if simulation.plant.usable_battery_mw:
            soc = simulation.plant.soc_start
            yield Caveat(f"The plan starts and ends at the starting SoC, {soc:g}.")
    if prices.timeline.edges_s:
        yield Caveat(
            f"The plan holds one basepoint a {noun}, while the baseline follows the finer prices."
        )
    if plan.terms.ramps_mw_per_min:
        yield Caveat(f"The replay ramps from one {noun} to the next, while the baseline steps.")
    if basepoint and not isinstance(basepoint, str):
        words = f"The plan chooses its basepoints; {megawatts(basepoint)} is for the flat bid."
        yield Caveat(words)
