"""Sentences about what a bid gains."""

from hescore.economics.statement import Statement
from hescore.model.prices import currency_sign
from hescore.reports.money import money, smallest_caveat
from hescore.reports.quantities import offered


def bid_words(statement: Statement) -> str:
    """Give the MW of a statement's flat bid."""
    return offered(statement.up_mw, statement.down_mw)


def gain_words(statement: Statement) -> str:
    """Give a statement's yearly gain as money."""
    return money(statement.yearly("gain"), statement.currency)


def better_bid(shown: Statement, best: Statement | None) -> Statement | None:
    """Return the most profitable bid, if it is another bid and gains more than the one shown."""
    if best is None or bid_words(best) == bid_words(shown):
        return None
    return best if best.yearly("gain") > shown.yearly("gain") else None


def gain_sentence(statement: Statement, best: Statement | None) -> tuple[str, str]:
    """Say what regulating gains, and why. ``best`` is the most profitable compliant bid."""
    gain, bid, currency = statement.yearly("gain"), bid_words(statement), statement.currency
    amount, profit = money(abs(gain), currency), money(statement.yearly(), currency)
    baseline = money(statement.yearly("baseline_profit"), currency)
    better = better_bid(statement, best)
    advice = f" A bid of {bid_words(better)} gains {gain_words(better)}." if better else ""
    makes = f"the plant makes {profit} before capital costs, against {baseline} without regulating."
    if gain < 0 and better:
        return f"Do not regulate at {bid}.", f"This bid loses {amount} a year: {makes}{advice}"
    if gain < 0:
        return "Do not regulate.", f"A bid of {bid} loses {amount} a year: {makes}"
    is_too_small = smallest_caveat(max(statement.up_mw, statement.down_mw), statement.market)
    lead = "Only in a pool does regulating gain" if is_too_small else "Regulating gains"
    return f"{lead} {amount} a year.", f"At {bid} {makes}{advice}"


def best_bid_sentence(shown: Statement, best: Statement | None) -> tuple[str, str]:
    """Say which compliant bid gains most, and compare it with the bid that is shown."""
    if best is None:
        return "No compliant bid beats not regulating.", ""
    reason = f"It gains {gain_words(best)} a year"
    if bid_words(best) != bid_words(shown):
        reason += f", against {gain_words(shown)} at {bid_words(shown)}"
    return f"The most profitable compliant bid is {bid_words(best)}.", f"{reason}."


def curtailment_sentence(statement: Statement) -> str:
    """Say how much of the generator's energy is curtailed, if it has any to lose."""
    if (share := statement.curtailed_share) is None:
        return ""
    return (
        f"The generator curtails {statement.yearly('curtailed_mwh'):,.0f} MWh a year, {share:.0%} "
        f"of what is available, against {statement.yearly('baseline_curtailed_mwh'):,.0f} MWh "
        "without regulating."
    )


def price_source_sentence(statement: Statement) -> str:
    """Give the mean prices that the files hold for this signal, or say how to add a file."""
    tariff, means = statement.tariff, []
    sign = currency_sign(statement.currency)
    if tariff.prices_label:
        series = [name for name in statement.market.pay.prices if name != "mileage_ratio"]
        prices = " and ".join(f"{getattr(tariff, name).mean():,.2f} {name}" for name in series)
        means.append(f"“{tariff.prices_label}” gives {prices}, in {sign}/MW·h")
    if tariff.energy_label:
        means.append(f"“{tariff.energy_label}” gives {tariff.energy.mean():,.2f} {sign}/MWh")
    if not means:
        return "To use price files, add them on the Data page."
    return f"Over this signal, {', and '.join(means)}. A file replaces the typed prices."
