"""What the reports about money share: amounts in words, caveats and assumptions."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from hescore.economics.assumptions import Economics
from hescore.economics.calendars import HOURS_A_YEAR
from hescore.economics.statement import NEGLIGIBLE_MWH, serves_less
from hescore.figures.blocks import Answer, Caveat, KeyFigure
from hescore.markets.market import Market
from hescore.model.prices import BY_HOUR_OF_DAY, ON_ANOTHER_CLOCK, currency_sign
from hescore.reports.quantities import megawatts, three_digits
from hescore.support.name_matching import joined

if TYPE_CHECKING:
    from hescore.economics.tariffs import Tariff
    from hescore.model.plant import Plant

SHORT_LIFE_YEARS = 5  # cells that wear out sooner than this get a warning
FREE_RESETS = "The battery is reset at no cost in every period, which flatters the profit."
UNSERVED = "The load goes without"
UNPUBLISHED = "as for prices that are not yet published"
LARGE_SHARE = 0.02  # a bid of this share of the market may move the price
_REGULATION_PRICES = ("capability-price", "performance-price", "up-price", "down-price")


def money(amount: float, currency: str) -> str:
    """Give an amount of money to about three digits.

    >>> money(2_345_678, "USD"), money(-51_234, "EUR"), money(7.4, "USD")
    ('$2.35M', '−€51.2k', '$7')
    """
    sign = ("−" if amount <= -0.5 else "") + currency_sign(currency)
    for size, suffix in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
        scaled = abs(amount) / size
        if scaled >= 0.9995:
            return f"{sign}{scaled:.3g}{suffix}" if scaled < 999 else f"{sign}{scaled:,.0f}{suffix}"
    return f"{sign}{abs(amount):,.0f}"


def price_words(price: float, market: Market) -> str:
    """Give a regulation price with its unit."""
    return f"{price:,.2f} {currency_sign(market.currency)}/MW·h"


def price_caveats(prices: "Tariff", market: Market) -> list[Caveat]:
    """Say what was assumed of the prices, and what the market's pay leaves out."""
    notes = (note for note in (*prices.notes, market.pay.caveat) if not _is_coverage(note))
    caveats = [
        Caveat(words, words == market.default_price_caveat or ON_ANOTHER_CLOCK in words)
        for words in filter(None, notes)
    ]
    return [Caveat(words, True), *caveats] if (words := coverage_words(prices)) else caveats


def coverage_words(prices: "Tariff") -> str:
    """Say which price files miss the signal's dates, if any do."""
    return " ".join(filter(_is_coverage, prices.notes))


def _is_coverage(words: str) -> bool:
    return words.endswith(BY_HOUR_OF_DAY)


def costly_first(caveats: Iterable[Caveat], market: Market) -> list[Caveat]:
    """Put warnings first, as a page shows only two caveats. Their order is otherwise kept.

    Days whose prices are all 0 lead, then unserved demand, and then prices that miss the signal's
    dates. The note on the default price is the last warning, because it only adds to the warning
    about placeholders.
    """
    last = market.default_price_caveat

    def rank(caveat: Caveat) -> tuple[bool, ...]:
        text = caveat.text
        leads = caveat.warns, UNPUBLISHED in text, text.startswith(UNSERVED), _is_coverage(text)
        return *(not each for each in leads), text == last

    return sorted(caveats, key=rank)


def placeholder_caveat(
    plant: "Plant | None",
    market: Market,
    economics: Economics,
    prices: "Tariff",
    *,
    capital: bool = False,
) -> Caveat | None:
    """Name the prices and costs that matter to this plant and are still at their defaults.

    Without a plant, the result is regulation pay alone, and only that price matters.
    """
    usual = Economics.of(market)

    def is_default(name: str) -> bool:
        return bool(getattr(economics, name) == getattr(usual, name))

    is_typed = not any(is_default(f"{each.price_series}_price") for each in market.products)
    placeholders: dict[str, object] = {
        "regulation price": is_default("capability_price") and not (prices.prices_label or is_typed)
    }
    if plant is not None:
        costs = {
            "gen_cost_per_kw": plant.gen_mw,
            "load_cost_per_kw": plant.load_mw,
            "battery_cost_per_kw": plant.battery_mw,
        }
        placeholders |= {
            "energy price": is_default("energy_price") and not prices.energy_label,
            "fuel cost": is_default("fuel_cost") and plant.gen_mw,
            "load's value": is_default("load_value") and plant.load_mw,
            "cost of cells": is_default("battery_cost_per_kwh") and plant.usable_battery_mw,
            "capital costs": capital and any(is_default(name) and mw for name, mw in costs.items()),
        }
    names = [name for name, is_one in placeholders.items() if is_one]
    if not names:
        return None
    is_plural = len(names) > 1 or names == ["capital costs"]
    are = "are placeholders" if is_plural else "is a placeholder"
    return Caveat(f"The {joined(names)} {are}, not this plant's own.", warns=True)


def unserved_caveat(plant: "Plant", unserved_mwh: float, baseline_mwh: float) -> Caveat | None:
    """Warn if the load does not get its demand in a year, and say whether regulating is why."""
    if unserved_mwh <= NEGLIGIBLE_MWH:
        return None
    words = f"{UNSERVED} {unserved_words(plant, unserved_mwh)}"
    if not serves_less(unserved_mwh, baseline_mwh):
        words += (
            ". The plant cannot supply it even without regulating. Raise the import limit, the "
            "generator or the buffer."
        )
    elif baseline_mwh > NEGLIGIBLE_MWH:
        words += f", against {three_digits(baseline_mwh)} MWh without regulating."
    else:
        words += ". Without regulating, it gets all of it."
    return Caveat(words, warns=True)


def unserved_words(plant: "Plant", unserved_mwh: float) -> str:
    """Give a year's unserved energy, also as a share of the load's demand."""
    share = unserved_mwh / (HOURS_A_YEAR * (plant.demand_mw or math.inf))
    of_demand = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
    return f"{three_digits(unserved_mwh)} MWh a year, {of_demand} of its demand"


def smallest_caveat(bid_mw: float, market: Market) -> Caveat | None:
    """Warn if a bid is under the market's smallest offer."""
    smallest_mw = market.smallest_offer_mw or market.offer_step_mw
    if not 0 < bid_mw < smallest_mw - 1e-9:
        return None
    return Caveat(
        f"{megawatts(bid_mw)} is under {market.operator}'s smallest offer, "
        f"{megawatts(smallest_mw)}, so it earns nothing unless it is pooled with others.",
        warns=True,
    )


def share_caveat(bid_mw: float, market: Market) -> Caveat | None:
    """Warn if a bid is large enough to move the price."""
    if bid_mw < LARGE_SHARE * market.demand_mw:
        return None
    return Caveat(
        f"{megawatts(bid_mw)} is {bid_mw / market.demand_mw:.0%} of the market, as {market.buyer} "
        f"buys about {megawatts(market.demand_mw)}. It may lower the price, or not always clear.",
        warns=True,
    )


def money_unit(amounts: Sequence[float], currency: str) -> tuple[float, str]:
    """Return the divisor that gives an axis short numbers, and the name of that unit."""
    largest = max(map(abs, amounts), default=0)
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if largest >= size:
            return size, currency_sign(currency) + suffix
    return 1, currency_sign(currency)


def assumptions_json(economics: Economics, tariff: "Tariff") -> dict[str, object]:
    """Return the prices and costs behind a result, as ``--json`` gives them."""
    return {
        "prices": tariff.prices_label or None,
        "energy_prices": tariff.energy_label or None,
        "assumptions": {**economics.to_keys(), **dict.fromkeys(_replaced_by_files(tariff))},
    }


def printed_assumptions(
    economics: Economics, market: Market, tariff: "Tariff", *, capital: bool = False
) -> Answer:
    """List the prices and costs behind a result by their options, for a command to print."""
    values = assumed_values(economics, market, tariff, capital=capital)
    return Answer(
        "Assumptions:", figures=[KeyFigure(f"--{k}", words) for k, words in values.items()]
    )


def assumed_values(
    economics: Economics, market: Market, tariff: "Tariff", *, capital: bool = False
) -> dict[str, str]:
    """Return the prices and costs that apply in this market in words, by their options."""
    pairs = {
        parameter.key: parameter.describe(getattr(economics, parameter.name))
        for parameter in economics.parameters()
        if capital or parameter.group != "Capital"
    }
    if "capability" not in market.pay.prices:
        del pairs["capability-price"]
    for key, price in zip(("up-price", "down-price"), economics.directed_prices, strict=True):
        pairs[key] = f"{price:,.10g} $/MW·h"
    if economics.mileage_ratio is None:
        pairs["mileage-ratio"] = f"{tariff.mileage_ratio.mean():.3g} × on average"
    pairs = {
        key: words.replace("$", currency_sign(market.currency)) for key, words in pairs.items()
    }
    files = _replaced_by_files(tariff)
    pairs |= {key: f"from {name}" for key, name in files.items() if key in pairs}
    return {key: words for key, words in pairs.items() if key not in market.unused}


def _replaced_by_files(tariff: "Tariff") -> dict[str, str]:
    """Return the options that a price file replaces, each with the name of the file."""
    files = dict.fromkeys(_REGULATION_PRICES, tariff.prices_label)
    files["energy-price"] = tariff.energy_label
    return {key: name for key, name in files.items() if name}
