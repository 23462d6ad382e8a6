"""What to know before acting on a recommendation, with the most costly first."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from hescore.economics.advice.result import Recommendation
from hescore.figures.blocks import Caveat
from hescore.model.assets import assets_of
from hescore.model.plant import Plant
from hescore.reports.caveats import (
    distinct,
    plan_ignores_rule_caveat,
    short_signal_caveat,
    standing_caveats,
)
from hescore.reports.flat_words import WORTH_SAYING, freeing_caveat
from hescore.reports.gain.caveats import flat_bid_caveats, forecast_cost_caveat
from hescore.reports.money import (
    FREE_RESETS,
    SHORT_LIFE_YEARS,
    costly_first,
    coverage_words,
    money,
    placeholder_caveat,
    price_caveats,
    share_caveat,
    unserved_caveat,
    unserved_words,
)
from hescore.reports.quantities import megawatts, offered, percent
from hescore.reports.recommendation.sentences import chosen_offer, short_yearly_compliance
from hescore.reports.weather import WEATHER_IS_KNOWN, generating_caveat, quantile_words
from hescore.simulation.scores import meets_gamma

if TYPE_CHECKING:
    from hescore.economics.planning.yearly import PlannedYear

_FAR_LESS = 0.9


def recommendation_caveats(advice: Recommendation, *, planning: bool = False) -> list[Caveat]:
    """Return every caveat. Those that warn come first."""
    simulation, market, flat = advice.simulation, advice.simulation.market, advice.flat
    freed_gain = advice.gain_if_freed
    is_searched = advice.changes or advice.freed or advice.flat is None
    caveats = distinct(
        unserved_caveat(simulation.site, advice.unserved_mwh, advice.baseline_unserved_mwh),
        _recharging_caveat(advice),
        freeing_caveat(simulation, advice.kept, advice.yearly_gain, freed_gain)
        if freed_gain is not None and is_searched
        else None,
        placeholder_caveat(simulation.site, market, advice.economics, advice.tariff),
        *price_caveats(advice.tariff, market),
        _signal_caveat(advice),
        _forecast_cost_caveat(advice),
        *_standing_caveats(advice),
        _life_caveat(advice),
        _limits_caveat(advice),
        *(() if planning else _plan_caveats(advice)),
        *(
            flat_bid_caveats(flat, advice.flat_bid.applied_to(simulation), advice.rule)
            if flat and advice.flat_bid
            else ()
        ),
        short_signal_caveat(advice.rule.gamma, simulation.windows, market.words),
        _leeway_caveat(advice),
        Caveat(advice.tariff.year.basis),
    )
    # The year has its own prices, so it does not matter whether the files cover the signal's dates.
    caveats = [caveat for caveat in caveats if caveat.text != coverage_words(advice.tariff)]
    # No real market has free resets, so that is the first thing to know.
    return costly_first(sorted(caveats, key=lambda c: not c.text.startswith(FREE_RESETS)), market)


def _standing_caveats(advice: Recommendation) -> list[Caveat]:
    """Return the standing caveats. Known weather is a warning only if the action feels it."""
    simulation = advice.simulation.with_operation(basepoint="middle")
    assets = ",".join(advice.assets)
    warns = bool(assets) and simulation.with_operation(regulate=assets, depth=None).feels_weather
    return [
        replace(caveat, warns=warns) if caveat.text == WEATHER_IS_KNOWN else caveat
        for caveat in standing_caveats(simulation)
    ]


def _forecast_cost_caveat(advice: Recommendation) -> Caveat | None:
    if (cost := advice.forecast_cost) is None:
        return None
    subject = "the best of the same actions"
    return forecast_cost_caveat(cost, advice.yearly_gain, advice.currency, subject)


def _recharging_caveat(advice: Recommendation) -> Caveat | None:
    """Lead to recharging, if a load's buffer needs it."""
    bid = advice.recharged
    if bid is None or bid.gain <= (1 + WORTH_SAYING) * advice.yearly_gain:
        return None
    words = (
        "Nothing restores the load's buffer, so the signal fills or empties it. With the SoC "
        f"carried and recharging by trading, a flat bid of {offered(bid.up_mw, bid.down_mw)} "
        f"gains {money(bid.gain, advice.currency)} a year."
    )
    return Caveat(words, True, "Recharge", {"soc": "carry", "recharge": "true"})


def _signal_caveat(advice: Recommendation) -> Caveat | None:
    """Warn if the flat bid would stop complying on a signal that is not energy-neutral."""
    for change in advice.changes:
        if change.name == "signal" and not meets_gamma(change.compliance, advice.rule.gamma):
            verb = "gains" if change.yearly_gain >= 0 else "loses"
            words = (
                "On a synthetic signal that is not energy-neutral, the flat bid complies in only "
                f"{percent(change.compliance)} of {advice.simulation.windows.noun}s, and {verb} "
                f"{money(abs(change.yearly_gain), advice.currency)} a year."
            )
            return Caveat(words, warns=True)
    return None


def _leeway_caveat(advice: Recommendation) -> Caveat | None:
    """Explain a flat bid that meets γ on the signal, and falls just short of it in the year."""
    flat, (gamma, threshold) = advice.flat, (advice.rule.gamma, advice.rule.threshold)
    if flat is None or (in_a_year := short_yearly_compliance(advice)) is None:
        return None
    return Caveat(
        f"The flat bid complies in {percent(flat.compliance(threshold))} of the signal's "
        f"{flat.windows.noun}s, but in only {percent(in_a_year)} of the year's, short of the "
        f"{percent(gamma)} asked for.",
        warns=advice.action == "flat",
    )


def _limits_caveat(advice: Recommendation) -> Caveat | None:
    """Warn that narrow limits of charge also weaken the baseline, which can raise the gain."""
    site = advice.simulation.site
    is_narrow = site.soc_max - site.soc_min < Plant.soc_max - Plant.soc_min - 1e-9
    if not (is_narrow and site.usable_battery_mw and advice.tariff.energy_label):
        return None
    return Caveat(
        "Your limits on the state of charge also hold the baseline back, which can raise the gain. "
        "To narrow the range only while regulating, set the depth instead."
    )


def _life_caveat(advice: Recommendation) -> Caveat | None:
    """Warn if the recommended action wears the cells out within a few years."""
    doing = chosen_offer(advice)
    if doing is None or doing.life_used * SHORT_LIFE_YEARS <= 1:
        return None
    words = f"The cells wear out every {1 / doing.life_used:.1f} years."
    return Caveat(f"{words} The gain is after paying for new ones.", warns=True)


def _short_plan_words(advice: Recommendation, plan: "PlannedYear") -> str:
    """Say why a plan that falls short of γ is ruled out."""
    share, periods = plan.compliance or 0.0, f"offered {advice.simulation.windows.noun}s"
    if plan.generating_compliance is not None and plan.generating_compliance < share:
        share = plan.generating_compliance
        periods += " in which the generator is expected to run"
    return (
        f"The planned offer is ruled out, because it complies in only {percent(share)} of the "
        f"{periods}, short of the {percent(advice.rule.gamma)} asked for."
    )


def _plan_caveats(advice: Recommendation) -> Iterator[Caveat]:
    plan, simulation = advice.plan, advice.simulation
    if advice.unplanned:
        yield Caveat(f"A year could not be planned. {advice.unplanned}", warns=True)
    elif plan is None and assets_of(simulation.plant) and not advice.kept.basepoint:
        yield Caveat("No offer was planned day by day. Such an offer may gain more.")
    if advice.action == "planned" and not advice.changes:
        words = "No flat bid gains, so no other prices or signal were tried. Trust the gain less."
        yield Caveat(words, warns=True)
    if plan is None or advice.kept.basepoint or not plan.largest_mw:
        return
    if not advice.serves(plan):
        lacks = unserved_words(simulation.site, plan.unserved_mwh)
        words = f"The planned offer is ruled out, because its load would go without {lacks}."
        yield Caveat(words, warns=plan.gain > advice.yearly_gain)
        return
    if not plan.complies:
        yield Caveat(_short_plan_words(advice, plan), warns=plan.gain > advice.yearly_gain)
        return
    periods = f"year's offered {simulation.windows.noun}s"
    if generating := generating_caveat(
        plan.generating_compliance, advice.rule.gamma, periods, "The plan"
    ):
        yield replace(generating, warns=generating.warns and advice.action == "planned")
    if plan.quantile is not None:
        yield Caveat(f"On average, the plan counts on {quantile_words(round(plan.quantile, 2))}.")
    yield from distinct(plan_ignores_rule_caveat(simulation))
    if advice.tariff.prices_label or advice.tariff.energy_label:
        yield Caveat(
            "The baseline knows the prices in advance, and the plan knows only those of the day "
            "before, so the plan's gain is cautious."
        )
        if advice.action == "none" and advice.ceiling is None:
            words = "A plan from a better forecast of the prices may gain."
            yield Caveat(words, False, "See how much at most", {"ceiling": "true"})
    if simulation.site.has_ramps and advice.tariff.energy_label:
        yield Caveat(
            "The baseline changes its power at once, and the plan keeps the ramp limits, which "
            "lowers the plan's gain."
        )
    flat = advice.flat_bid
    is_alike = flat and flat.regulate == plan.regulate and "battery" in flat.assets
    if flat and is_alike and plan.largest_mw < _FAR_LESS * flat.bid_mw:
        yield Caveat(
            f"The plan offers at most {megawatts(plan.largest_mw)}. It keeps enough energy in the "
            "battery to sustain each offer, so even its ceiling can lie below the flat bid."
        )
    if simulation.load_profile and "load" in plan.regulate.split(","):
        words = "The plan knows the load's availability in advance, which flatters its gain."
        yield Caveat(words, warns=advice.action == "planned")
    if plan.held_back:
        share = f"{percent(advice.rule.gamma)} of the offered {simulation.windows.noun}s"
        yield Caveat(
            f"The plan holds more in reserve than the market asks, so that {share} comply."
        )
    if advice.action == "planned" and (moves := share_caveat(plan.largest_mw, simulation.market)):
        yield moves
