"""What to know before relying on the gain of a bid."""

from hescore.economics.statement import YEARLY_LEEWAY, Statement
from hescore.figures.blocks import Caveat
from hescore.reports.caveats import (
    TO_THE_RECOMMENDATION,
    distinct,
    is_reset,
    short_signal_caveat,
    standing_caveats,
)
from hescore.reports.chosen_offer import disqualification_caveat
from hescore.reports.flat_words import WORTH_SAYING
from hescore.reports.money import (
    FREE_RESETS,
    money,
    placeholder_caveat,
    price_caveats,
    share_caveat,
    smallest_caveat,
    unserved_caveat,
)
from hescore.reports.quantities import megawatts, percent
from hescore.reports.weather import cost_caveat, generating_caveat, quantile_caveat
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation

_TOO_WIDE = Caveat(
    "The offer's swing is wider than the export and import limits together, so the grid connection "
    "cannot carry it. The gain counts it as delivered. Lower the offer.",
    warns=True,
)


def gain_caveats(statement: Statement, simulation: Simulation, rule: BidRule) -> list[Caveat]:
    """Return the caveats of a flat bid's statement."""
    return distinct(
        *flat_bid_caveats(statement, simulation, rule),
        *standing_caveats(simulation),
        short_signal_caveat(rule.gamma, simulation.windows, simulation.market.words),
    )


def flat_bid_caveats(statement: Statement, simulation: Simulation, rule: BidRule) -> list[Caveat]:
    """Return the caveats that depend on a flat bid's size, or on its money."""
    generating = statement.year.generating_compliance(rule.threshold)
    periods, subject = f"year's {statement.windows.noun}s", "The flat bid"
    return distinct(
        _capability_caveat(statement, simulation),
        _unpaid_caveat(statement),
        disqualification_caveat(simulation, statement.scores),
        _whole_year_caveat(statement, rule),
        generating_caveat(generating, rule.gamma, periods, subject),
        quantile_caveat(simulation, subject),
        _flat_bid_caveat(statement),
        _step_caveat(statement),
        *money_caveats(statement),
    )


def forecast_cost_caveat(cost: float, gain: float, currency: str, subject: str) -> Caveat:
    """Say what the forecast's error takes from a yearly ``gain``, which the ``subject`` makes."""
    known = gain + cost
    would = f"{'lose' if known < 0 else 'gain'} {money(abs(known), currency)} a year"
    return cost_caveat(round(cost), f"{money(cost, currency)} a year", f"{subject} would {would}")


def money_caveats(statement: Statement) -> list[Caveat]:
    """Return the caveats about the prices and costs of any offer, flat or planned."""
    plant, market, offer = statement.plant, statement.market, statement.offer
    offered_mw = [mw for side in (offer.up_mw, offer.down_mw) for mw in side[side > 0].tolist()]
    resets = None
    if is_reset(plant, statement.operation) and not offer.schedule:
        words, given = FREE_RESETS, statement.yearly("reset_energy")
        if given > WORTH_SAYING * abs(statement.year.gain):
            words += f" The resets hand it energy worth {money(given, statement.currency)} a year."
        resets = Caveat(words, True, "Run without resets", statement.operation.without_resets)
    unserved_mwh = (statement.yearly(f"{whose}unserved_mwh") for whose in ("", "baseline_"))
    return distinct(
        unserved_caveat(plant, *unserved_mwh),
        None if statement.year.fits else _TOO_WIDE,
        smallest_caveat(min(offered_mw, default=0), market),
        placeholder_caveat(plant, market, statement.economics, statement.tariff),
        resets,
        share_caveat(max(offered_mw, default=0), market),
        *price_caveats(statement.tariff, market),
    )


def _capability_caveat(statement: Statement, simulation: Simulation) -> Caveat | None:
    excess_mw = simulation.room.beyond_mw(statement.up_mw, statement.down_mw)
    if simulation.operation.cap or excess_mw <= 1e-9:
        return None
    words = (
        f"The bid is {megawatts(float(f'{excess_mw:.3g}'))} more than the plant can deliver, which "
        f"{simulation.market.operator} may not admit."
    )
    return Caveat(words, True, "Cap it", {"cap": "true"})


def _unpaid_caveat(statement: Statement) -> Caveat | None:
    """Warn if a market without a score pays for much less than the bid."""
    in_full = statement.bid_mw * statement.yearly("capability_per_mw")
    if statement.operation.score_rule.graded or statement.yearly_credits >= 0.99 * in_full:
        return None
    share = percent(statement.yearly_credits / in_full)
    return Caveat(f"The plant could deliver only {share} of this bid, and is paid for that.", True)


def _whole_year_caveat(statement: Statement, rule: BidRule) -> Caveat | None:
    """Warn if the bid complies less over the built year than on the signal."""
    in_a_year = statement.compliance(rule.threshold, yearly=True)
    if in_a_year >= min(statement.compliance(rule.threshold), rule.gamma) - YEARLY_LEEWAY:
        return None
    share = f"{percent(in_a_year)} of {statement.windows.noun}s"
    return Caveat(f"Over the whole year, this bid complies in only {share}.", warns=True)


def _flat_bid_caveat(statement: Statement) -> Caveat | None:
    """Point to the planned offer, if a flat bid loses money at prices that change."""
    tariff = statement.tariff
    if statement.yearly("gain") >= 0 or not (tariff.prices_label or tariff.energy_label):
        return None
    words = f"This is one bid for every {statement.windows.noun}."
    return Caveat(
        f"{words} An offer that is planned with the prices may gain more.",
        False,
        *TO_THE_RECOMMENDATION,
    )


def _step_caveat(statement: Statement) -> Caveat | None:
    """Warn if the bid lies between two sizes that the market takes."""
    market = statement.market
    steps = [market.offer_grid.in_steps(mw) for mw in (statement.up_mw, statement.down_mw)]
    if market.takes_any_size or not any(n > 1 and abs(n - round(n)) > 1e-6 for n in steps):
        return None
    words = f"Offers in this market come in steps of {megawatts(market.offer_step_mw)}."
    return Caveat(words, warns=True)
