"""What to know before relying on a bid."""

import math

from hescore.bidding.bid import Bid
from hescore.bidding.checks import (
    bid_in_known_weather,
    bid_of_fewer_assets,
    centred_bid,
    left_to_successor,
    successor_bid,
    unbroken_compliance,
)
from hescore.figures.blocks import Caveat
from hescore.model.assets import asset_words
from hescore.model.windows import Windows
from hescore.reports.bid.sentences import (
    PLAIN_BIDS,
    basepoint_words,
    capability_sentence,
    offer_words,
)
from hescore.reports.caveats import (
    FEWEST_FAILURES,
    TO_THE_RECOMMENDATION,
    distinct,
    is_reset,
    short_signal_caveat,
    standing_caveats,
)
from hescore.reports.quantities import megawatts, offered, percent, three_digits
from hescore.reports.weather import cost_caveat, generating_caveat, quantile_caveat
from hescore.simulation.basepoints import unused_generation
from hescore.simulation.scores import meets_gamma
from hescore.simulation.settings import BidRule, Operation
from hescore.simulation.simulation import Simulation

_WORTH_MOVING = 1.03  # times the bid, from which another basepoint is worth a mention
_MUCH_UNUSED = 0.5  # of the generator's available energy, from which a warning is given


def bid_caveats(bid: Bid, simulation: Simulation) -> list[Caveat]:
    """Return every caveat of a bid. Some of them cost another search.

    ``simulation`` is the bid's own, but reports its progress to whoever is waiting now.
    """
    has_resets = is_reset(simulation.plant, simulation.operation)
    caveats = _costliest_first(
        bid,
        simulation,
        _unserved_caveat(bid),
        _forecast_cost_caveat(bid, simulation),
        generating_caveat(bid.generating_compliance, bid.gamma, f"{simulation.windows.noun}s"),
        _basepoint_caveat(bid, simulation) or _slow_asset_caveat(bid, simulation),
        _buffer_caveat(simulation),
        _battery_caveat(bid, unbroken_compliance(bid) if has_resets else None),
    )
    # What the real market would take is one of the two caveats that a page does not fold away.
    return distinct(*caveats[:1], _live_market_caveat(bid, simulation), *caveats[1:])


def quick_caveats(bid: Bid, simulation: Simulation) -> list[Caveat]:
    """Return the caveats of a bid that cost no further sweep."""
    return _costliest_first(bid, simulation, _buffer_caveat(simulation), _battery_caveat(bid, None))


def schedule_caveats(rule: BidRule, windows: Windows, *, by_hour: bool) -> list[Caveat]:
    """Return what to know of bids that change by the hour of the day, or else by the day."""
    caveats = [Caveat(PLAIN_BIDS)] if rule.cautious else []
    each = math.ceil(len(windows) / len(set(windows.hours_of_day.tolist())))
    if by_hour and (1 - rule.gamma) * each < FEWEST_FAILURES:
        words = f"Each hour's bid rests on only {each:,} {windows.noun}s"
        caveats.append(Caveat(f"{words}, so luck plays a large part."))
    return caveats


def _costliest_first(bid: Bid, simulation: Simulation, *found: Caveat | None) -> list[Caveat]:
    """Add the caveats that need no search. Warnings that the bid may not hold come first."""
    overbid = None
    if bid.exceeds_capability:
        overbid = Caveat(capability_sentence(bid), True, "Cap it", {"cap": "true"})
    caveats = distinct(
        _most_caveat(bid),
        *found,
        quantile_caveat(bid.simulation) if bid.up_mw or bid.down_mw else None,
        _steady_caveat(bid),
        overbid,
        *standing_caveats(simulation),
        _ramp_caveat(simulation),
        short_signal_caveat(bid.gamma, simulation.windows, simulation.market.words),
    )
    return sorted(caveats, key=lambda caveat: not caveat.warns)


def _most_caveat(bid: Bid) -> Caveat | None:
    """Under a live market, keep the bid from being taken for advice."""
    if bid.simulation.market.successor or not (bid.up_mw or bid.down_mw):
        return None
    words = (
        f"With these settings, {offered(bid.up_mw, bid.down_mw)} is the most that can be offered. "
        "A smaller bid may gain more after costs."
    )
    return Caveat(words, False, *TO_THE_RECOMMENDATION)


def _forecast_cost_caveat(bid: Bid, simulation: Simulation) -> Caveat | None:
    known = bid_in_known_weather(bid, simulation)
    if known is None or known is bid:
        return None
    paid_mw, known_mw = (round(each.best.paid_mw, 4) for each in (bid, known))
    if_known = (
        f"the bid would be {offered(known.up_mw, known.down_mw)}, paid as "
        f"{three_digits(known_mw)} MW against {three_digits(paid_mw)} MW"
    )
    cost_mw = known_mw - paid_mw
    amount = f"{three_digits(abs(cost_mw))} MW of paid capacity"
    return cost_caveat(
        cost_mw * (cost_mw > 0.001 * known_mw),
        amount,
        if_known if known_mw else "no bid would comply",
    )


def _steady_caveat(bid: Bid) -> Caveat | None:
    """Warn of the sun or wind that is lost when a ramp limit keeps the basepoint low."""
    simulation = bid.simulation
    if not bid.bid_mw or simulation.placing.steady_mw is None or simulation.gen_profile is None:
        return None
    unused = unused_generation(simulation.bounds, simulation.room.basepoint_mw)
    if simulation.operation.basepoint not in ("middle", "best") or unused < _MUCH_UNUSED:
        return None
    words = (
        "A ramp limit cannot follow availability, so the basepoint suits the scarcest period. That "
        f"leaves {unused:.0%} of the generator's available energy unused. Regulating without "
        "the generator may gain more."
    )
    return Caveat(words, True, *TO_THE_RECOMMENDATION)


def _ramp_caveat(simulation: Simulation) -> Caveat | None:
    plant, is_live_market = simulation.plant, not simulation.market.successor
    if not (is_live_market and plant.gen_mw and plant.gen_ramp_mw_per_min is None):
        return None
    if simulation.operation.plant_ramp_mw_per_min:
        return None
    lowest = "" if plant.gen_min_mw else ", down to 0 MW"
    return Caveat(f"The generator has no ramp limit set, so it follows the signal at once{lowest}.")


def _basepoint_caveat(bid: Bid, simulation: Simulation) -> Caveat | None:
    centred = centred_bid(bid, simulation)
    if centred is None or centred.bid_mw <= _WORTH_MOVING * bid.bid_mw:
        return None
    words = f"Around {basepoint_words(centred)}, the plant could bid {megawatts(centred.bid_mw)}."
    return Caveat(words, False, "Move the basepoint", {"basepoint": "middle"})


def _slow_asset_caveat(bid: Bid, simulation: Simulation) -> Caveat | None:
    fewer = bid_of_fewer_assets(bid, simulation)
    if fewer is None:
        return None
    operation = fewer.simulation.operation
    words = (
        f"A ramp limit gets in the way. With only {asset_words(operation.assets)} regulating, the "
        f"plant could bid {megawatts(fewer.bid_mw)}."
    )
    changes = {"regulate": operation.regulate, "basepoint": "middle"}
    return Caveat(words, True, "Regulate with those alone", changes)


def _live_market_caveat(bid: Bid, simulation: Simulation) -> Caveat | None:
    """Give the bid in the live market that the bid's own market stands for, if there is one."""
    live = successor_bid(bid, simulation)
    if live is None:
        return None
    market, signal = live.simulation.market, live.simulation.signal
    kind = "synthetic" if signal.synthetic else "undated" if signal.start is None else "older"
    older = f", on this {kind} signal" if market.caveats(signal) else ""
    answer = offer_words(live) if live.bid_mw else "no offer"
    there = {"market": market.name, **dict.fromkeys(left_to_successor(simulation))}
    return Caveat(f"{market.label}{older}: {answer}.", False, "Go there", there)


def _unserved_caveat(bid: Bid) -> Caveat | None:
    if not bid.unserved_mwh:
        return None
    share = bid.unserved_mwh / (
        (bid.simulation.plant.demand_mw or 0.0) * bid.simulation.windows.hours
    )
    words = (
        f"The plant cannot supply {three_digits(bid.unserved_mwh)} MWh of the load's demand, which "
        f"is {100 * share:.2g}% of it."
    )
    return Caveat(words, warns=True)


def _buffer_caveat(simulation: Simulation) -> Caveat | None:
    """Lead a load whose buffer nothing can restore to recharging."""
    plant = simulation.plant
    is_steered = plant.gen_mw > plant.gen_min_mw and simulation.setup.steers
    if not plant.load_buffer_mwh or simulation.recharges or is_steered:
        return None
    words = "Nothing restores the load's buffer, so the signal's bias can fill or empty it."
    fix = {**simulation.operation.without_resets, "recharge": "true"}
    return Caveat(words, not plant.usable_battery_mw, "Recharge it", fix)


def _battery_caveat(bid: Bid, without_resets: float | None) -> Caveat | None:
    """Say how the bid depends on the way in which the state of charge is restored."""
    simulation = bid.simulation
    operation, noun = simulation.operation, simulation.windows.noun
    if not simulation.plant.usable_battery_mw:
        return None
    alone = not (simulation.centred.gen_mw or simulation.centred.load_mw)
    fix = {"recharge": "true"} if alone else {"controller": "balancing"}
    if simulation.plant.load_buffer_mwh:
        fix = {"controller": "balancing", "recharge": "true"}
    if operation.carry:
        is_said = operation.recharge or simulation.plant.load_buffer_mwh  # by `_buffer_caveat`
        if is_said or not (alone or operation.controller == Operation.controller):
            return None
        words = "Nothing restores the state of charge, which holds the bid down."
        return Caveat(words, False, "Recharge it" if alone else "Balance it", fix)
    if without_resets is None:
        return Caveat(f"The battery is reset for free every {noun}.")
    share = f"{percent(without_resets)} of {noun}s"
    if meets_gamma(without_resets, bid.gamma):
        return Caveat(f"Without the paper's free battery resets, this bid still holds in {share}.")
    words = f"Without the paper's free battery resets, this bid holds in only {share}."
    return Caveat(words, True, "Make it hold", {"soc": "carry", **fix})
