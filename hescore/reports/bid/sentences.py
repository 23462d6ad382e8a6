"""Sentences about a bid."""

from typing import TYPE_CHECKING

import numpy as np

from hescore.markets.scores.pjm import DISQUALIFIED_BELOW, ROLLING_HOURS
from hescore.model.windows import Windows
from hescore.reports.quantities import megawatts, percent
from hescore.simulation.settings import BidRule

if TYPE_CHECKING:
    from hescore.bidding.bid_schedules import Schedule
    from hescore.bidding.optimal import Bid
    from hescore.markets.scores.pjm import Standing

_BECAUSE = {
    "export_power": ("the plant lacks power to export", "Add a generator or a battery"),
    "import_power": ("the plant lacks power to import", "Add a load or a battery"),
    "stored_energy": ("the battery runs full or empty", "Add storage, or lower γ"),
    "ramps": ("generator or load ramps too slowly", "Add a battery to cover the lag"),
    "delay": ("the plant answers too late", "Shorten the delay"),
    "market_cap": ("at times the plant cannot deliver both ways", "Add a battery"),
}
PLAIN_BIDS = "Bids by hour or by day are the plain best ones: caution does not apply to them."
SHRUNK_MINIMUM = "The generator's minimum shrinks to fit a plant with a smaller generator or load."


def offer_words(bid: "Bid") -> str:
    """The MW, with the basepoint unless that is 0."""
    words = megawatts(bid.bid_mw)
    if bid.pair is not None:
        words = f"{megawatts(bid.up_mw)} up and {megawatts(bid.down_mw)} down"
    basepoints = bid.simulation.room.basepoint_mw
    if np.ptp(basepoints) > 1e-9:
        low, high = (megawatts(round(mw, 2)) for mw in (basepoints.min(), basepoints.max()))
        return f"{words} around a basepoint of {low.removesuffix(' MW')} to {high}"
    return f"{words} around a basepoint of {megawatts(mw)}" if (mw := basepoints[0]) else words


def bid_sentence(bid: "Bid") -> tuple[str, str]:
    """The answer, and what stands behind it."""
    simulation, pair = bid.simulation, bid.pair
    noun, graded = f"{simulation.windows.noun}s", simulation.score_rule.graded
    if pair is not None and (pair.up_mw or pair.down_mw):
        sides = zip(pair.compliances, ("up", "down"), strict=True)
        shares = " and ".join(f"{percent(s)} {way}" for s, way in sides if s is not None)
        equal = (
            f"The best equal bid is {megawatts(bid.bid_mw)}"
            if bid.bid_mw
            else "No equal bid complies"
        )
        return (
            f"Bid {offer_words(bid)}.",
            f"Of the {noun}, {shares} score {bid.threshold:g} or more. {equal}.",
        )
    if bid.compliance is None and bid.limit == "confidence":
        share = f"{percent(bid.gamma)} compliance with 95% confidence"
        return "No cautious bid.", f"{bid.windows:,} {noun} cannot show {share}."
    if (
        bid.compliance is None
        and (bid.max_bid_mw or 0) < bid.resolution_mw
        and bid.max_bid_mw is not None
    ):
        return "No compliant bid.", f"The most that may be offered is {megawatts(bid.max_bid_mw)}."
    if bid.compliance is None:
        within = "" if bid.max_bid_mw is None else f" up to {megawatts(bid.max_bid_mw)}"
        does = f"scores {bid.threshold:g} or more" if graded else "complies"
        return "No compliant bid.", f"No bid{within} {does} in {percent(bid.gamma)} of {noun}."
    do = f"score {bid.threshold:g} or more" if graded else "comply"
    return f"Bid {offer_words(bid)}.", f"{percent(bid.compliance)} of {noun} {do}."


def cause_sentence(bid: "Bid") -> str:
    """What limits the bid, in the user's terms; without a bid, also the cure."""
    simulation, cause = bid.simulation, bid.cause
    market, offered = simulation.market, bid.up_mw or bid.down_mw
    if cause == "smallest_offer":
        return (
            f"That is under the market's smallest offer, {megawatts(market.smallest_offer_mw)}. "
            "Pool the plant with others, or enlarge it."
        )
    if cause == "market_cap" and offered:
        return _cap_sentence(bid)
    if cause == "max_bid":
        return "Your largest bid, Cₘₐₓ, decides: the plant could offer more."
    lead = "A larger bid would fail too often." if bid.pair and offered else bid.limit.words
    if cause is None or bid.limit == "search_end":
        return lead
    because, cure = _BECAUSE[cause]
    if offered or bid.limit == "confidence":
        return f"{lead.removesuffix('.')}, because {because}."
    least, most = simulation.plant.range_mw
    if cause in ("export_power", "import_power", "market_cap"):
        if least < most and not isinstance(simulation.operation.basepoint, str):
            cure = "Move the basepoint to the middle"
        elif simulation.has_profile:
            cure = "Bid only in the hours in which it is available, or add a battery"
    elif cause == "stored_energy" and not simulation.recharges:
        cure = "Carry the SoC and recharge it, or add storage"
    return f"{because[0].upper()}{because[1:]}. {cure}."


def _cap_sentence(bid: "Bid") -> str:
    simulation = bid.simulation
    room, operator = simulation.room, simulation.market.operator
    when = " at its lowest availability" if simulation.has_profile else ""
    if (
        list(room.battery_limits.values()) == [(simulation.plant.usable_battery_mw,) * 2]
        or not simulation.plant.usable_battery_mw
    ):
        most = f"no more than the plant can deliver both ways{when}"
        return f"The cap decides: {operator} admits {most}."
    if bid.pair is None:
        rule = next(iter(room.limits_mw))
    else:
        rule = min(room.battery_limits, key=lambda words: min(room.battery_limits[words]))
    flexible_mw = float(room.flexible_mw.min())
    beside = (
        f", beside {megawatts(round(flexible_mw, 2))} of generator and load{when}"
        if flexible_mw > 0
        else ""
    )
    return f"The cap decides: {operator} counts only {rule}{beside}."


def interval_sentence(interval_mw: tuple[float, float] | None, windows: Windows) -> str:
    """How sure the bid is."""
    if interval_mw is None:
        return "The signal has too few days to tell how sure the bid is."
    low, high = (megawatts(mw) for mw in interval_mw)
    days = f"days like these {len(set(windows.days.tolist())):,}"
    span = high if low == high else f"{low.removesuffix(' MW')} to {high}"
    return f"Over very many {days}, the best bid is {span}, with 95% confidence."


def capability_sentence(bid: "Bid") -> str:
    """A warning for a bid above what the plant can deliver."""
    is_lowered = bid.simulation.has_profile and bid.capability_mw < bid.beta1_mw - 1e-9
    when, most = " at its lowest availability" * is_lowered, megawatts(bid.capability_mw)
    operator = bid.simulation.market.operator
    return (
        f"{operator[0].upper()}{operator[1:]} may not admit a bid above the {most} that the plant "
        f"can deliver{when}."
    )


def hourly_sentence(hourly: "Schedule", rule: BidRule, windows: Windows) -> str:
    """How a bid for each hour of the day fares, and on which days."""
    share = f"{percent(hourly.compliance)} of the {windows.noun}s that they enter"
    if hourly.fitted_compliance is None:
        return f"These bids comply in {share}, on the one day that they were fitted to."
    short = f", short of γ = {rule.gamma:g}" * (0 < hourly.compliance < rule.gamma - 1e-9)
    return f"On days left out of the fit, such bids comply in {share}{short}."


def walk_sentence(walk: "Schedule", windows: Windows) -> str:
    """Say what compliance came of bidding each day from the days before it."""
    if not (entered := walk.entered.sum()):
        return "In the walk-forward test, no day has a bid."
    share = f"{percent(walk.compliance)} of {entered:,.0f} {windows.noun}s"
    return f"Walk-forward compliance is {share}, when each day is bid from the days before it."


def standing_sentence(limits: "Standing", windows: Windows) -> str:
    """How a bid's scores stand against PJM's forfeit and disqualification."""
    noun, period_s = f"{windows.noun}s", limits.forfeit_period_s
    if period_s != windows.window_s:
        noun = f"{period_s // 60}-minute intervals"
    mean = f"lowest {ROLLING_HOURS}-hour mean" if windows.hours >= ROLLING_HOURS else "mean"
    verdict = "which disqualifies" if limits.disqualified else "and disqualification is"
    return (
        f"{limits.forfeited_windows or 'No'} {noun} forfeit (under {limits.forfeit_below:g}). "
        f"The {mean} is {limits.lowest_rolling_score:.2f}, {verdict} under "
        f"{DISQUALIFIED_BELOW:.2f}."
    )
