"""Sentences about a planned offer."""

import pandas as pd

from hescore.economics.planning.result import OfferPlan
from hescore.reports.gain.sentences import bid_words
from hescore.reports.money import money
from hescore.reports.quantities import megawatts


def offer_sentence(plan: OfferPlan) -> tuple[str, str]:
    """Say what the plan gains, and why."""
    if plan.compliance is None:
        return _no_offer_sentence(plan)
    currency, flat_profit = plan.currency, plan.flat_profit
    reason = (
        f"{_tested_words(plan)}, the plan makes {money(plan.profit, currency)} (planned: "
        f"{money(plan.planned_profit, currency)}), against "
        f"{money(plan.baseline_profit, currency)} without regulating."
    )
    offering = f"offering by the {plan.simulation.windows.noun}"
    amount = f"{money(abs(plan.gain), currency)} {span_words(plan)}"
    headline = f"{offering.capitalize()} gains {amount}."
    if flat_profit is None:
        reason += f" No flat bid around {_flat_basepoint_words(plan)} gains anything."
    elif flat_profit > plan.profit:
        reason += f" A flat bid does better, with {money(flat_profit, currency)}."
        headline = f"Bid flat instead, though {offering} gains {amount}."
    if plan.gain < 0:
        verdict = "Do not regulate" if flat_profit is None else "Do not follow this plan"
        headline = f"{verdict}: {offering} loses {amount}."
    return headline, reason


def span_words(plan: OfferPlan) -> str:
    """Name the time that the plan's money is earned in, such as "in 7 days"."""
    if plan.days is None:
        days, hours = divmod(plan.simulation.windows.hours, 24)
        if hours or days < 2:
            return f"in {plan.simulation.windows.hours:,g} h"
        return f"in {days:,g} days"
    first, last = plan.days.start, plan.days.end - pd.Timedelta(hours=2)
    if plan.days.count == 1:
        return f"on {first:%Y-%m-%d}"
    return f"from {first:%Y-%m-%d} to {last:%Y-%m-%d}"


def mean_offer_words(plan: OfferPlan) -> str:
    """Give the mean MW of each product, to three digits."""
    return ", ".join(
        megawatts(float(f"{plan.mean_mw(product.mw_key):.3g}")) + product.words
        for product in plan.simulation.market.products
    )


def _no_offer_sentence(plan: OfferPlan) -> tuple[str, str]:
    """Say why the plan offers nothing in any period."""
    baseline = f"{money(plan.baseline_profit, plan.currency)} {span_words(plan)}"
    if plan.terms.most_mw < plan.terms.smallest_mw:
        smallest = f"{plan.simulation.market.operator}'s smallest offer"
        cause = f"The plant cannot make {smallest}, {megawatts(plan.terms.smallest_mw)}."
        return "Do not regulate.", f"{cause} Energy alone makes {baseline}."
    no_plan = "No plan that complies" if plan.held_back else "No planned offer"
    reason = f"{no_plan} beats energy alone, which makes {baseline}."
    if plan.flat_profit is None:
        return "Do not regulate.", reason
    flat = f"A flat bid of {bid_words(plan.flats[0])} makes"
    return "Bid flat instead.", f"{reason} {flat} {money(plan.flat_profit, plan.currency)}."


def _tested_words(plan: OfferPlan) -> str:
    if plan.days is None:
        return "Replayed on the signal"
    count = len(plan.replays) * plan.days.count
    if len(plan.replays) == 1:
        return "Tested on the signal's last days" if count > 1 else "Tested on one day of signal"
    return f"On average over {count} recent days of signal"


def _flat_basepoint_words(plan: OfferPlan) -> str:
    simulation = plan.simulation
    if simulation.has_profile and isinstance(simulation.operation.basepoint, str):
        return f"the {simulation.operation.basepoint} basepoint"
    return f"a basepoint of {megawatts(round(simulation.basepoint_mw, 2) + 0.0)}"
