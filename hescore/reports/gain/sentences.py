"""Sentences about what a bid gains."""

from hescore.economics.statement import Statement
from hescore.economics.tariffs import Tariff
from hescore.markets.market import Market
from hescore.model.prices import currency_sign
from hescore.reports.flat_words import WORTH_SAYING, flat_phrase
from hescore.reports.money import money, smallest_caveat
from hescore.reports.quantities import offered


def bid_words(statement: Statement) -> str:
    """Give the MW of a statement's flat bid."""
    return offered(statement.up_mw, statement.down_mw)


def gain_words(statement: Statement) -> str:
    """Give a statement's yearly gain as money."""
    return money(statement.yearly("gain"), statement.currency)


def gains_more(shown: Statement, *others: Statement | None) -> Statement | None:
    """Return the other bid that gains most, if that is clearly more than the shown bid gains."""
    better = None
    for other in filter(None, others):
        to_beat = (better or shown).year.gain
        is_needed = not (better or shown).year.is_sound  # a sound bid beats any that is not
        if is_needed or other.year.gain > to_beat + WORTH_SAYING * abs(to_beat):
            better = other
    return better


def profit_sentence(statement: Statement) -> str:
    """Give the yearly profit with and without regulating."""
    profit, baseline = (
        money(
            statement.yearly(f"{whose}profit") - statement.yearly(f"{whose}ageing"),
            statement.currency,
        )
        for whose in ("", "baseline_")
    )
    after = "after the cost of cells and " if statement.plant.battery_mwh else ""
    return (
        f"The plant makes {profit} a year {after}before capital costs, against {baseline} without "
        "regulating."
    )


def gain_sentence(statement: Statement, better: Statement | None, verdict: str) -> tuple[str, str]:
    """Say what a flat bid gains. ``verdict`` leads if no other bid gains either."""
    gain, bid = statement.yearly("gain"), bid_words(statement)
    amount, reason = money(abs(gain), statement.currency), ""
    if better:
        reason = f"The best flat bid gains {gain_words(better)}: {flat_phrase(better)}."
    if gain < 0 and verdict and not better:
        return verdict, f"A bid of {bid} loses {amount} a year."
    if gain >= 0 and smallest_caveat(max(statement.up_mw, statement.down_mw), statement.market):
        return f"Only in a pool does a flat bid of {bid} gain {amount} a year.", reason
    but = ", but leaves demand unserved" if gain >= 0 and statement.year.starves else ""
    return f"A flat bid of {bid} {'loses' if gain < 0 else 'gains'} {amount} a year{but}.", reason


def best_bid_sentence(shown: Statement, best: Statement | None) -> tuple[str, str]:
    """Say which compliant size gains most with the settings of the bid that is shown."""
    if best is None:
        must = "complies, serves the load" if shown.plant.demand_mw else "both complies"
        return f"With these assets and this basepoint, no allowed bid {must} and gains.", ""
    reason = f"With these assets and this basepoint, it gains {gain_words(best)} a year"
    if bid_words(best) != bid_words(shown):
        reason += f", against {gain_words(shown)} at {bid_words(shown)}"
    lead = f"Of the allowed bids that comply, {bid_words(best)} gains most."
    return lead, f"{reason}."


def curtailment_sentence(statement: Statement) -> str:
    """Say how much of the generator's energy is curtailed, if the bid can change that."""
    is_affected = statement.regulating_plant.gen_mw or statement.plant.has_connection
    if (share := statement.curtailed_share) is None or not is_affected:
        return ""
    return (
        f"The generator curtails {statement.yearly('curtailed_mwh'):,.0f} MWh a year, {share:.0%} "
        f"of what is available, against {statement.yearly('baseline_curtailed_mwh'):,.0f} MWh "
        "without regulating."
    )


def price_source_sentence(tariff: Tariff, market: Market) -> str:
    """Give the mean prices that the files hold for this signal, or say how to add a file."""
    sign, means = currency_sign(market.currency), []
    if tariff.prices_label:
        series = [name for name in market.pay.prices if name != "mileage_ratio"]
        prices = " and ".join(f"{getattr(tariff, name).mean():,.2f} {name}" for name in series)
        means.append(f"“{tariff.prices_label}” gives {prices}, in {sign}/MW·h")
    if tariff.energy_label:
        means.append(f"“{tariff.energy_label}” gives {tariff.energy.mean():,.2f} {sign}/MWh")
    if not means:
        return "To use price files, add them on the Data page."
    return f"Over this signal, {', and '.join(means)}. A file replaces the typed prices."
