"""Sentences about money."""

from typing import TYPE_CHECKING

from hescore.figures.blocks import Caveat
from hescore.markets.market import Market
from hescore.markets.scores.pjm import DISQUALIFIED_BELOW
from hescore.model.windows import Windows
from hescore.reports.bid.sentences import capability_sentence
from hescore.reports.caveats import WITHOUT_RESETS
from hescore.reports.money import (
    FREE_RESETS,
    money,
    placeholder_caveat,
    price_caveats,
    share_caveat,
    smallest_caveat,
)
from hescore.reports.quantities import megawatts, percent
from hescore.support.arrays import Floats

if TYPE_CHECKING:
    from hescore.bidding.optimal import Bid
    from hescore.economics.statement import Statement

_LUCK = 0.03  # in the compliance of a sample of days


def bid_words(statement: "Statement") -> str:
    """The MW of a flat bid."""
    if statement.up_mw == statement.down_mw:
        return megawatts(statement.bid_mw)
    return f"{megawatts(statement.up_mw)} up and {megawatts(statement.down_mw)} down"


def gain_sentence(statement: "Statement", best: "Statement | None" = None) -> tuple[str, str]:
    """What regulating gains, and what stands behind that. ``best`` is a bid that may gain more."""
    gain, at = statement.yearly("gain"), bid_words(statement)
    profit, idle, amount = (
        money(each, statement.currency)
        for each in (statement.yearly(), statement.yearly("baseline_profit"), abs(gain))
    )
    better = ""
    if best is not None and best.yearly("gain") > gain and bid_words(best) != at:
        better = f" A bid of {bid_words(best)} gains {money(best.yearly('gain'), best.currency)}."
    against = f"{profit} before capital, against {idle} without regulating.{better}"
    if gain >= 0:
        small = smallest_caveat(max(statement.up_mw, statement.down_mw), statement.market)
        lead = "Only in a pool does regulating gain" if small else "Regulating gains"
        reason = f"At {at} the plant makes {against}"
        if statement.yearly("baseline_profit") == 0:
            alone = f"At these prices, energy alone makes {idle}."
            reason = f"At {at} the plant makes that before capital. {alone}{better}"
        return f"{lead} {amount} a year.", reason
    if better:
        return f"Do not regulate at {at}.", f"It loses {amount} a year: the plant makes {against}"
    return "Do not regulate.", f"At {at} that loses {amount} a year: the plant makes {against}"


def best_bid_sentence(shown: "Statement", best: "Statement | None") -> tuple[str, str]:
    """Which compliant bid gains most, beside the one that is ``shown``."""
    if best is None:
        return "No compliant bid beats not regulating.", ""
    gain, other = (money(each.yearly("gain"), each.currency) for each in (best, shown))
    against = f", against {other} at {bid_words(shown)}" * (bid_words(best) != bid_words(shown))
    return (
        f"The most profitable compliant bid is {bid_words(best)}.",
        f"It gains {gain} a year{against}.",
    )


def curtailment_sentence(statement: "Statement") -> str:
    """How much of the generator's energy is thrown away; nothing if there is none to lose."""
    if (share := statement.curtailed_share) is None:
        return ""
    lost, idle = (statement.yearly(f"{whose}curtailed_mwh") for whose in ("", "baseline_"))
    return (
        f"The generator curtails {lost:,.0f} MWh a year, {share:.0%} of what is available, "
        f"against {idle:,.0f} MWh without regulating."
    )


def money_caveats(statement: "Statement") -> list[Caveat]:
    """What goes with any headline of a statement, beside `caveats.standing_caveats`."""
    plant, market, offer = statement.plant, statement.market, statement.offer
    offered = [mw for side in (offer.up_mw, offer.down_mw) for mw in side[side > 0].tolist()]
    caveats = [
        placeholder_caveat(plant, market, statement.economics, statement.tariff),
        smallest_caveat(min(offered, default=0), market),
        share_caveat(max(offered, default=0), market),
        *price_caveats(statement.tariff, market),
    ]
    if plant.usable_battery_mw and not statement.operation.carry and not offer.schedule:
        caveats.append(Caveat(FREE_RESETS, True, "Run without resets", WITHOUT_RESETS))
    return [caveat for caveat in caveats if caveat]


def offer_caveats(statement: "Statement", bid: "Bid") -> list[Caveat]:
    """Why a flat bid might not be admitted, or not hold through the year that it is scaled to."""
    simulation, caveats = bid.simulation, []
    room, market = simulation.room, simulation.market
    beyond_mw = room.beyond_mw(statement.up_mw, statement.down_mw)
    if beyond_mw > 1e-9 and not simulation.operation.cap:
        caveats.append(Caveat(capability_sentence(bid), True, "Cap it", {"cap": "true"}))
    if words := _disqualification(market, statement.columns["score"], statement.windows):
        caveats.append(Caveat(words, warns=True))
    met, year = (statement.compliance(bid.threshold, yearly=way) for way in (False, True))
    if year < min(met, bid.gamma) - _LUCK:
        words = f"With the availability of the whole year, it complies in only {percent(year)}"
        caveats.append(Caveat(f"{words} of {simulation.windows.noun}s.", warns=True))
    prices = statement.tariff
    if statement.yearly("gain") < 0 and (prices.prices_label or prices.energy_label):
        words = f"This is one bid for every {simulation.windows.noun}."
        caveats.append(Caveat(f"{words} An offer that is planned with the prices may gain more."))
    steps = [mw / market.offer_step_mw for mw in (statement.up_mw, statement.down_mw) if mw]
    if market.smallest_offer_mw and any(n > 1 and abs(n - round(n)) > 1e-6 for n in steps):
        words = f"Offers in this market come in steps of {megawatts(market.offer_step_mw)}."
        caveats.append(Caveat(words, warns=True))
    return caveats


def _disqualification(market: Market, scores: Floats, windows: Windows) -> str:
    if not (market.standing and market.standing(scores, windows.window_s, 0).disqualified):
        return ""
    return (
        f"Its mean score falls under {DISQUALIFIED_BELOW:.2f}, so {market.operator} would "
        "disqualify it."
    )
