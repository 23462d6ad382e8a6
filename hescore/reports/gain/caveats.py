"""What to know before relying on the gain of a bid."""

from hescore.bidding.bid import Bid
from hescore.economics.statement import Statement
from hescore.figures.blocks import Caveat
from hescore.reports.bid.sentences import capability_sentence
from hescore.reports.caveats import distinct, is_reset, short_signal_caveat, standing_caveats
from hescore.reports.chosen_offer import disqualification_caveat
from hescore.reports.money import (
    FREE_RESETS,
    placeholder_caveat,
    price_caveats,
    share_caveat,
    smallest_caveat,
)
from hescore.reports.quantities import megawatts, percent
from hescore.simulation.settings import WITHOUT_RESETS
from hescore.simulation.simulation import Simulation

_LUCK = 0.03  # how far the compliance of a sample of days may be off by chance


def gain_caveats(statement: Statement, bid: Bid, simulation: Simulation) -> list[Caveat]:
    """Return the caveats of a flat bid's statement. ``bid`` is the plant's best compliant bid."""
    return distinct(
        _capability_caveat(statement, bid),
        disqualification_caveat(simulation, statement.scores),
        _whole_year_caveat(statement, bid),
        _flat_bid_caveat(statement),
        _step_caveat(statement),
        *money_caveats(statement),
        *standing_caveats(simulation),
        short_signal_caveat(bid.gamma, simulation.windows),
    )


def money_caveats(statement: Statement) -> list[Caveat]:
    """Return the caveats about the prices and costs of any offer, flat or planned."""
    plant, market, offer = statement.plant, statement.market, statement.offer
    offered_mw = [mw for side in (offer.up_mw, offer.down_mw) for mw in side[side > 0].tolist()]
    resets = None
    if is_reset(plant, statement.operation) and not offer.schedule:
        resets = Caveat(FREE_RESETS, True, "Run without resets", WITHOUT_RESETS)
    return distinct(
        placeholder_caveat(plant, market, statement.economics, statement.tariff),
        smallest_caveat(min(offered_mw, default=0), market),
        share_caveat(max(offered_mw, default=0), market),
        *price_caveats(statement.tariff, market),
        resets,
    )


def _capability_caveat(statement: Statement, bid: Bid) -> Caveat | None:
    simulation = bid.simulation
    excess_mw = simulation.room.beyond_mw(statement.up_mw, statement.down_mw)
    if simulation.operation.cap or excess_mw <= 1e-9:
        return None
    return Caveat(capability_sentence(bid), True, "Cap it", {"cap": "true"})


def _whole_year_caveat(statement: Statement, bid: Bid) -> Caveat | None:
    """Warn if the bid complies less at the year's availability than at the signal's."""
    in_a_year = statement.compliance(bid.threshold, yearly=True)
    if in_a_year >= min(statement.compliance(bid.threshold), bid.gamma) - _LUCK:
        return None
    share = f"{percent(in_a_year)} of {statement.windows.noun}s"
    words = f"With the availability of the whole year, this bid complies in only {share}."
    return Caveat(words, warns=True)


def _flat_bid_caveat(statement: Statement) -> Caveat | None:
    """Point to the planned offer, if a flat bid loses money at prices that change."""
    tariff = statement.tariff
    if statement.yearly("gain") >= 0 or not (tariff.prices_label or tariff.energy_label):
        return None
    words = f"This is one bid for every {statement.windows.noun}."
    return Caveat(f"{words} An offer that is planned with the prices may gain more.")


def _step_caveat(statement: Statement) -> Caveat | None:
    """Warn if the bid lies between two sizes that the market takes."""
    market = statement.market
    steps = [market.offer_grid.in_steps(mw) for mw in (statement.up_mw, statement.down_mw)]
    if market.takes_any_size or not any(n > 1 and abs(n - round(n)) > 1e-6 for n in steps):
        return None
    words = f"Offers in this market come in steps of {megawatts(market.offer_step_mw)}."
    return Caveat(words, warns=True)
