"""Sentences about a planned offer."""

import numpy as np
import pandas as pd

from hescore.economics.planning.result import OfferPlan
from hescore.reports.flat_words import WORTH_SAYING, flat_phrase, is_last_word
from hescore.reports.money import money
from hescore.reports.quantities import megawatts


def replay_sentence(plan: OfferPlan) -> str:
    """Give the plan's profit as it was replayed, beside the planned profit and the baseline's."""
    currency = plan.currency
    planned = "" if plan.superseded else f" (planned: {money(plan.planned_profit, currency)})"
    subject = "the flat bid" if plan.superseded else "the plan"
    words = (
        f"{_tested_words(plan)}, {subject} makes {money(plan.profit, currency)}{planned}, against "
        f"{money(plan.baseline_profit, currency)} without regulating."
    )
    if abs(ageing := plan.profit - plan.baseline_profit - plan.gain) >= 0.5:
        more = "more" if ageing > 0 else "less"
        words += f" Its cells lose {money(abs(ageing), currency)} {more} to ageing beyond wear."
    return words


def offer_sentence(plan: OfferPlan) -> tuple[str, str]:
    """Say what the plan gains, and whether a flat bid does better."""
    if plan.compliance is None:
        return _no_offer_sentence(plan)
    if plan.superseded:
        return _flat_instead_sentence(plan, plan.superseded)
    currency, flat_gain, reason = plan.currency, plan.flat_gain, ""
    offering = f"offering by the {plan.simulation.windows.noun}"
    amount = f"{money(abs(plan.gain), currency)} {span_words(plan)}"
    headline = f"{offering.capitalize()} gains {amount}."
    if flat_gain is None:
        reason = f"No flat bid gains anything{' with your settings' if any(plan.kept) else ''}."
    elif flat_gain > plan.gain + WORTH_SAYING * abs(plan.gain):
        reason = f"A flat bid of {flat_phrase(plan.flats[0])} gains {money(flat_gain, currency)}."
        headline = f"Bid flat instead, though {offering} gains {amount}."
    elif any(each.year.starves for each in plan.replays):
        reason = "The load gets less of its demand than it does without regulating."
    if plan.gain < 0:
        verdict = "Do not regulate" if _nothing_gains(plan) else "Do not follow this plan"
        headline = f"{verdict}: {offering} loses {amount}."
    return headline, reason


def _flat_instead_sentence(plan: OfferPlan, by_period: OfferPlan) -> tuple[str, str]:
    gain, noun = money(abs(by_period.gain), plan.currency), plan.simulation.windows.noun
    outcome = f"would {'gain' if by_period.gain >= 0 else 'lose'} {gain}"
    if by_period.compliance is None:
        outcome = "finds nothing to offer"
    verb = "gains" if plan.gain >= 0 else "was expected to gain, but loses"
    return (
        f"Bid flat, which {verb} {money(abs(plan.gain), plan.currency)} {span_words(plan)}.",
        f"The offer is {flat_phrase(plan.replays[0])}. Planning by the {noun} {outcome}.",
    )


def replaced_words(plan: OfferPlan) -> str:
    """Say, for a caption, that it shows the plan whose place a simpler offer took. Or return ""."""
    if not plan.superseded:
        return ""
    simpler = "the flat bid" if plan.offer.bid_mw.any() else "not regulating"
    return f"This shows the plan by the {plan.simulation.windows.noun}, which {simpler} replaces. "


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


def size_sentence(plan: OfferPlan) -> str:
    """Say in how many periods the plan makes an offer, and how much it offers."""
    windows, count = plan.simulation.windows, np.count_nonzero(plan.offer.bid_mw)
    periods = f"{len(windows):,} {windows.noun}s"
    if not count:
        return f"The plan offers nothing in any of the {periods}."
    which = "all" if count == len(windows) else f"{count:,} of"
    return f"The plan makes an offer in {which} {periods}, and averages {mean_offer_words(plan)}."


def connection_sentence(plan: OfferPlan) -> str:
    """Say in how many periods the range that is offered reaches a limit of the grid connection."""
    offer, bounds, windows = plan.offer, plan.simulation.bounds, plan.simulation.windows
    free_mw = {
        "export": bounds.grid_high_mw - offer.basepoint_mw - offer.up_mw,
        "import": offer.basepoint_mw - offer.down_mw - bounds.grid_low_mw,
    }
    counts = {way: np.sum((mw < 1e-5) & (offer.bid_mw > 0)) for way, mw in free_mw.items()}
    reached = [f"the {way} limit in {count:,}" for way, count in counts.items() if count]
    return f"It reaches {' and '.join(reached)} of those {windows.noun}s." if reached else ""


def _no_offer_sentence(plan: OfferPlan) -> tuple[str, str]:
    """Say why the plan offers nothing in any period."""
    baseline = f"{money(plan.baseline_profit, plan.currency)} {span_words(plan)}"
    held_back = (plan.superseded or plan).held_back
    if plan.terms.most_mw < plan.terms.smallest_mw and not held_back:
        smallest = f"{plan.simulation.market.operator}'s smallest offer"
        cause = f"The plant cannot make {smallest}, {megawatts(plan.terms.smallest_mw)}."
        lead = "These assets cannot regulate." if plan.kept.assets else "Do not regulate."
        return lead, f"{cause} Energy alone makes {baseline}."
    no_plan = "No plan that complies" if held_back else "No planned offer"
    reason = f"{no_plan} beats energy alone, which makes {baseline}."
    if plan.flat_gain is None:
        lead = "Do not regulate." if _nothing_gains(plan) else f"Offer nothing {span_words(plan)}."
        return lead, reason
    flat = f"A flat bid of {flat_phrase(plan.flats[0])} gains"
    return "Bid flat instead.", f"{reason} {flat} {money(plan.flat_gain, plan.currency)}."


def _nothing_gains(plan: OfferPlan) -> bool:
    """Say whether no flat bid gains, and no other days or settings could change that."""
    is_varied = plan.simulation.has_profile
    return not (plan.flats or is_varied) and is_last_word(plan.replays[0], plan.kept)


def _tested_words(plan: OfferPlan) -> str:
    if plan.days is None:
        return "Replayed on the signal"
    count = len(plan.replays) * plan.days.count
    if plan.simulation.gen_profile is not plan.recorded.gen_profile:
        return f"On average over {len(plan.replays)} outcomes of the weather"
    if len(plan.replays) == 1:
        return "Tested on the signal's last days" if count > 1 else "Tested on one day of signal"
    return f"On average over {count} recent days of signal"
