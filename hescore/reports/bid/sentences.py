"""Sentences about a bid."""

import numpy as np

from hescore.bidding.bid import Bid, Limit
from hescore.bidding.bid_schedules import Schedule
from hescore.bidding.causes import Cause
from hescore.bidding.pairs import Pair
from hescore.markets.scores.pjm import DISQUALIFIED_BELOW, ROLLING_HOURS, Standing
from hescore.markets.words import Words
from hescore.model.assets import assets_of
from hescore.model.windows import Windows
from hescore.reports.bid.caps import (
    buffer_words,
    cap_sentence,
    connection_words,
    plan_sentence,
    ramp_words,
)
from hescore.reports.quantities import capitalized, megawatts, megawatts_between, percent
from hescore.simulation.scores import meets_gamma
from hescore.simulation.settings import BidRule

PLAIN_BIDS = "The cautious setting does not apply to bids by the hour or by the day."

_BUFFER_RUNS_OUT = "the load's buffer runs full or empty"
# By cause: what goes wrong at a larger bid, and the usual fix.
_CAUSES = {
    Cause.EXPORT: ("the plant lacks power to export", "Add a generator or a battery"),
    Cause.IMPORT: ("the plant lacks power to import", "Add a load or a battery"),
    Cause.ENERGY: ("the battery runs full or empty", "Add storage, or lower {gamma}"),
    Cause.CONNECTION: ("{connection} {when}cannot carry the request", "Raise its limits"),
    Cause.BUFFER: ("{buffer}", "Give the load a larger buffer, or add a battery"),
    Cause.RAMPS: ("{slow} ramps too slowly", "Add a battery to cover the lag"),
    Cause.DELAY: ("the plant responds too late", "Shorten the delay"),
    Cause.RULE: (
        "the dispatch rule does not make full use of the plant",
        "Try the balancing controller",
    ),
    Cause.CAP: ("{when}the plant has no power to spare {ways}", "Add a battery"),
}


def offer_words(bid: Bid) -> str:
    """Give the MW of each product, with the basepoint unless that is 0."""
    words = " and ".join(f"{megawatts(each.mw)}{each.product.words}" for each in bid.by_product)
    has_basepoint = np.abs(bid.simulation.room.basepoint_mw).max() > 0
    return f"{words} around {basepoint_words(bid)}" if has_basepoint else words


def basepoint_words(bid: Bid) -> str:
    """Give a bid's basepoint, or its range if it moves."""
    basepoints = bid.simulation.room.basepoint_mw
    if np.ptp(basepoints) > 1e-9:
        span = megawatts_between(round(basepoints.min(), 2), "to", round(basepoints.max(), 2))
        followed = "the forecast" if bid.simulation.counts_on_forecast else "availability"
        return f"a basepoint of {span}, which follows {followed}"
    return f"a basepoint of {megawatts(basepoints[0])}"


def bid_sentence(bid: Bid) -> tuple[str, str]:
    """Return the headline, and the reason for it."""
    simulation = bid.simulation
    periods, graded = f"{simulation.windows.noun}s", simulation.score_rule.graded
    if bid.up_mw or bid.down_mw:
        passing = f"score {bid.threshold:g} or more" if graded else "comply"
        shares = " and ".join(
            f"{percent(each.compliance)}{each.product.words}"
            for each in bid.by_product
            if each.compliance is not None
        )
        reason = f"{shares} of {periods} {passing}."
        if bid.pair:
            equal = f"The best equal bid is {megawatts(bid.bid_mw)}."
            reason = f"The share of {periods} that {passing} is {shares}. "
            reason += equal if bid.bid_mw else "No equal bid complies."
        return f"Bid {offer_words(bid)}.", reason
    if bid.limit is Limit.CONFIDENCE:
        wanted = f"{percent(bid.gamma)} compliance with 95% confidence"
        return "No cautious bid.", f"{bid.windows:,} {periods} cannot show {wanted}."
    most_mw = max(bid.pair.limits_mw) if bid.pair else bid.max_bid_mw
    if most_mw is not None and most_mw < bid.resolution_mw:
        most, smallest_mw = megawatts(most_mw), simulation.market.smallest_offer_mw
        under = (
            f", and no offer may be under {megawatts(smallest_mw)}"
            if most_mw and smallest_mw
            else ""
        )
        return "No compliant bid.", f"The most that may be offered is {most}{under}."
    within = "" if most_mw is None or np.isinf(most_mw) else f" up to {megawatts(most_mw)}"
    passes = f"scores {bid.threshold:g} or more" if graded else "complies"
    return "No compliant bid.", f"No bid{within} {passes} in {percent(bid.gamma)} of {periods}."


def reached_words(gamma: float, noun: str = "period") -> str:
    """Name the score quantile zᵧ without a symbol.

    >>> reached_words(0.9, "hour")
    'Score reached in 90% of hours'
    """
    return f"Score reached in {100 * gamma:g}% of {noun}s"


def limit_sentence(bid: Bid) -> str:
    """Say what limits the bid, as far as that is known without another replay."""
    if bid.pair:  # ``limit`` is that of the equal bid
        return ""
    is_capped = bid.bid_mw and bid.limit is Limit.CAPABILITY
    return cap_sentence(bid.simulation) if is_capped else bid.limit.words


def cause_sentence(bid: Bid) -> str:
    """Say what limits the bid. Where there is no bid, also say what would give one."""
    simulation, cause, offers = bid.simulation, bid.cause, bool(bid.up_mw or bid.down_mw)
    if not assets_of(simulation.plant):
        return "The plant has no asset that regulates. Add a generator, a load or a battery."
    smallest = megawatts(simulation.market.smallest_offer_mw)
    if cause is Cause.SMALLEST:
        ramps = ramp_words(simulation)
        return (
            f"The plant is under the market's smallest offer, {smallest}. "
            + (f"The cap counts only what {ramps}. " if ramps else "")
            + f"Pool the plant with others, or enlarge it. {plan_sentence(simulation)}"
        ).strip()
    if cause is not Cause.MAX_BID and offers and bid.is_stopped:
        return f"{cap_sentence(simulation)} {plan_sentence(simulation)}".strip()
    if cause is Cause.MAX_BID:
        if (bid.rule.max_bid_mw or np.inf) < simulation.market.smallest_offer_mw:
            return f"Your largest bid is under the market's smallest offer, {smallest}. Raise it."
        return Limit.MAX_BID.words
    # ``limit`` is that of the equal bid, and says nothing of a pair.
    lead = _pair_limit(bid, bid.pair) if offers and bid.pair else bid.limit.words
    if cause is None or bid.limit is Limit.SEARCH_END:
        return lead
    has_plant_ramp = simulation.operation.plant_ramp_mw_per_min is not None
    because = _CAUSES[cause][0].format(
        when="at times " if simulation.has_profile else "",
        ways="in either direction" if bid.pair else "in both directions",
        connection=connection_words(simulation.site),
        slow="the plant" if has_plant_ramp else "the generator or the load",
        buffer=_BUFFER_RUNS_OUT if simulation.plant.load_buffer_mwh else buffer_words(simulation),
    )
    if offers or bid.limit is Limit.CONFIDENCE:
        return f"{lead.removesuffix('.')}, because {because}."
    return f"{capitalized(because)}. {_fix(bid, cause)}."


def _pair_limit(bid: Bid, pair: Pair) -> str:
    """Say that a larger pair fails, and name the direction that cannot grow if there is one."""
    for full, other, most_mw in zip(
        pair.by_product, pair.by_product[::-1], pair.limits_mw, strict=True
    ):
        if full.mw + bid.resolution_mw > most_mw + 1e-9:
            return (
                f"No more may be offered{full.product.words}. "
                f"A larger bid{other.product.words} would fail too often."
            )
    return Limit.CHANCE.words


def _fix(bid: Bid, cause: Cause) -> str:
    simulation = bid.simulation
    if cause is Cause.CONNECTION and simulation.has_profile:
        return "Raise its limits, or plan an offer for the hours in which it has room"
    is_fixed = not isinstance(simulation.operation.basepoint, str)
    if cause is Cause.BUFFER and is_fixed and simulation.has_profile:
        return "Move the basepoint to the middle, which follows availability"
    if cause is Cause.BUFFER and simulation.plant.load_buffer_mwh and not simulation.recharges:
        return "Carry the state over and recharge by trading, or give the load a larger buffer"
    if cause in (Cause.EXPORT, Cause.IMPORT, Cause.CAP, Cause.CONNECTION):
        least, most = simulation.plant.range_mw
        if least < most and is_fixed:
            return "Move the basepoint to the middle"
        if simulation.has_profile:
            return "Bid only in the hours in which the plant is available, or add a battery"
    if cause is Cause.RAMPS and simulation.operation.plant_ramp_mw_per_min:
        others = ", or add a battery to cover the other ramps" if simulation.plant.has_ramps else ""
        return f"Raise the plant ramp{others}"
    if cause is Cause.ENERGY and not simulation.recharges:
        return "Carry the state of charge over and recharge the battery, or add storage"
    return _CAUSES[cause][1].format(gamma=simulation.market.words.gamma)


def interval_sentence(interval_mw: tuple[float, float] | None, windows: Windows) -> str:
    """Say how uncertain the bid is, given how little signal it rests on."""
    if interval_mw is None:
        return "The signal has too few days to tell how certain the bid is."
    low, high = interval_mw
    days = f"{len(set(windows.days.tolist())):,} days of signal"
    if low == high:
        return f"From {days}, the best bid is {megawatts(high)} with 95% confidence."
    span = megawatts_between(low, "to", high)
    return f"From {days}, the best bid is uncertain: {span} (95% interval)."


def capability_sentence(bid: Bid) -> str:
    """Warn that the market may refuse a bid above what the plant can deliver."""
    simulation = bid.simulation
    is_lowered = simulation.has_profile and bid.capability_mw < bid.beta1_mw - 1e-9
    when = " at its lowest availability" if is_lowered else ""
    return (
        f"{capitalized(simulation.market.operator)} may not admit a bid above the "
        f"{megawatts(bid.capability_mw)} that the plant can deliver{when}."
    )


def hourly_sentence(hourly: Schedule, rule: BidRule, windows: Windows, words: Words) -> str:
    """Say how well a bid for each hour of the day complies, and on which days."""
    share = f"{percent(hourly.compliance)} of the {windows.noun}s that they enter"
    if hourly.fitted_compliance is None:
        return f"These bids comply in {share}, on the one day that they were fitted to."
    is_short = hourly.compliance > 0 and not meets_gamma(hourly.compliance, rule.gamma)
    short = f", short of {words.required(rule.gamma)}" if is_short else ""
    return f"On days left out of the fit, bids by the hour comply in {share}{short}."


def walk_sentence(walk: Schedule, windows: Windows) -> str:
    """Say what compliance came of bidding each day from the days before it."""
    if not (entered := walk.entered.sum()):
        return "In the walk-forward test, no day has a bid."
    share = f"{percent(walk.compliance)} of {entered:,.0f} {windows.noun}s"
    return f"Walk-forward compliance is {share}, when each day is bid from the days before it."


def standing_sentence(limits: Standing, windows: Windows) -> str:
    """Set a bid's scores against the limits for forfeiting pay and for disqualification."""
    periods = f"{windows.noun}s"
    if limits.forfeit_period_s != windows.window_s:
        periods = f"intervals of {limits.forfeit_period_s // 60} minutes"
    mean = f"lowest {ROLLING_HOURS}-hour mean" if windows.hours >= ROLLING_HOURS else "mean"
    verdict = "disqualifies" if limits.disqualified else "would disqualify"
    return (
        f"{limits.forfeited_windows or 'No'} {periods} forfeit their pay by scoring under "
        f"{limits.forfeit_below:g}. The {mean} score is {limits.lowest_rolling_score:.2f}. A mean "
        f"under {DISQUALIFIED_BELOW:.2f} {verdict} the plant."
    )
