"""Sentences about a recommendation."""

from functools import partial
from typing import TYPE_CHECKING

from hescore.economics.advice.result import Action, Recommendation
from hescore.economics.advice.sensitivities import Sensitivity
from hescore.economics.finance import cell_life_years
from hescore.model.assets import asset_words, assets_of
from hescore.reports.flat_words import WORTH_SAYING, flat_sentence, regulating_words
from hescore.reports.money import money, price_words
from hescore.reports.quantities import megawatts, offered, percent
from hescore.simulation.scores import meets_gamma
from hescore.support.name_matching import joined

if TYPE_CHECKING:
    from hescore.economics.flat.bid import FlatBid
    from hescore.economics.planning.yearly import PlannedYear

ACTION_NAMES = {"none": "Do not regulate", "flat": "Best flat bid", "planned": "Planned offer"}
CHANGE_NAMES = {
    "regulation_prices": "Regulation prices",
    "energy_prices": "Energy prices",
    "cell_cost": "Cost of cells",
    "signal": "Synthetic signal that is not energy-neutral",
    "price_year": "Prices of",
}


def recommendation_sentence(advice: Recommendation, *, planning: bool = False) -> tuple[str, str]:
    """Say what to do, and how. With ``planning``, the planned offer is still to come."""
    chosen, site = advice.chosen, advice.simulation.site
    gain = money(chosen.yearly_gain, advice.currency)
    if advice.flat is not None and chosen.action == "flat":
        noun = advice.simulation.windows.noun
        lead = (
            f"Bid {offered(chosen.up_mw, chosen.down_mw)} in every {noun}, and gain {gain} a year."
        )
        return lead, flat_sentence(advice.flat)
    if chosen.action == "planned":
        reason = (
            f"{regulating_words(site, chosen.assets)} Each day's offer is planned from the prices "
            f"of the day before, and averages {mean_offer_words(chosen)}."
        )
        return f"Plan each day's offer, and gain {gain} a year.", reason
    return _nothing_sentence(advice, planning=planning)


def chosen_offer(advice: Recommendation) -> "FlatBid | PlannedYear | None":
    """Return the flat bid or the planned year that is recommended, or None if neither is."""
    return {"flat": advice.flat_bid, "planned": advice.plan}.get(advice.action)


def short_yearly_compliance(advice: Recommendation) -> float | None:
    """Return the best flat bid's compliance over the year if that is below γ, and else None."""
    if advice.flat is None:
        return None
    in_a_year = advice.flat.compliance(advice.rule.threshold, yearly=True)
    return None if meets_gamma(in_a_year, advice.rule.gamma) else in_a_year


def outcome_sentence(advice: Recommendation) -> str:
    """Give the recommended action's pay, its compliance and the life of its cells."""
    doing = chosen_offer(advice)
    if doing is None or (compliance := advice.chosen.compliance) is None:
        return ""
    if advice.action == "flat" and (in_a_year := short_yearly_compliance(advice)) is not None:
        compliance = in_a_year
    parts = [
        f"The market pays {money(doing.credits, advice.currency)} a year",
        f"{percent(compliance)} of the offered {advice.simulation.windows.noun}s comply",
    ]
    if "battery" in advice.chosen.assets:
        life = cell_life_years(doing.life_used, advice.economics)
        parts.append(f"the cells last {life:.1f} years")
    return f"{joined(parts)}."


def connection_sentence(advice: Recommendation) -> str:
    """Say what the limits of the grid connection cost, in energy and in the best flat bid."""
    if advice.connection is None:
        return ""
    (added, free_gain), gain = advice.connection, advice.flat.year.worth if advice.flat else 0.0
    priced, parts = partial(money, currency=advice.currency), []
    if abs(added) > max(WORTH_SAYING * gain, 1):
        more = "more" if added > 0 else "less"
        parts.append(f"energy alone would earn {priced(abs(added))} a year {more}")
    if abs(free_gain - gain) > WORTH_SAYING * gain:
        parts.append(f"the best flat bid would gain {priced(free_gain)} instead of {priced(gain)}")
    if not parts:
        return "The grid connection costs the best flat bid and energy alone next to nothing."
    return f"Without the limits of the grid connection, {', and '.join(parts)}."


def _nothing_sentence(advice: Recommendation, *, planning: bool) -> tuple[str, str]:
    """Say why nothing gains. "Do not regulate" is said only once everything has been tried."""
    simulation, market = advice.simulation, advice.simulation.market
    if not assets_of(simulation.site):
        return "Do not regulate.", "The plant has no generator, load or battery."
    if not assets_of(simulation.plant):
        return "Nothing regulates.", "The plant has none of the assets that you set to regulate."
    price = price_words(float(advice.tariff.year.prices.capability.mean()), market)
    at_price = f"at a mean regulation price of {price}"
    if advice.gain_if_freed:
        return "Nothing gains with the settings that you fixed.", "Other settings would gain."
    if advice.recharged:
        return "Nothing gains without recharging.", "Trades must restore the load's buffer."
    if simulation.site.demand_mw:
        at_price += ", and serves the load as well"
    if planning or advice.plan is None:
        return "No flat bid gains anything.", f"No compliant one beats energy alone {at_price}."
    reason = f"No flat bid or planned offer that complies beats energy alone {at_price}."
    if advice.ceiling is not None and advice.ceiling > 0:
        most = money(advice.ceiling, advice.currency)
        reason += f" A plan that knew the prices would gain {most} a year."
    if simulation.site.beta2_mw < market.smallest_offer_mw or not advice.plan.can_offer:
        smallest = f"{market.operator}'s smallest offer, {megawatts(market.smallest_offer_mw)}"
        reason = f"The plant cannot make {smallest}."
    return "Do not regulate.", reason


def mean_offer_words(action: Action) -> str:
    """Give an action's mean offer to three digits."""
    return offered(*(float(f"{mw:.3g}") for mw in (action.up_mw, action.down_mw)))


def action_words(action: Action) -> str:
    """Describe an action in a few words."""
    if action.action == "none":
        return "the plant runs for energy alone"
    if not action.bid_mw:
        return "no compliant offer gains anything"
    size = offered(action.up_mw, action.down_mw)
    if action.action == "planned":
        size = f"a mean of {mean_offer_words(action)}"
    return f"{size} from {asset_words(action.assets)}"


def change_words(change: Sensitivity) -> str:
    """Name a changed assumption."""
    name = CHANGE_NAMES[change.name]
    if change.factor is not None:
        return f"{name} {change.factor - 1:+.0%}".replace("-", "−")
    return f"{name} {change.year}" if change.year else name


def trust_sentence(advice: Recommendation) -> str:
    """Give the lowest and the highest gain among the changes that were tried."""
    ordered = sorted(advice.changes, key=lambda change: change.yearly_gain)
    low, high = (money(change.yearly_gain, advice.currency) for change in (ordered[0], ordered[-1]))
    return f"With one assumption changed at a time, the flat bid gains from {low} to {high} a year."
