"""What a plan knew of the prices, the weather and the day that it is for."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hescore.economics.planning.future_days import has_prices, zero_days
from hescore.economics.planning.result import OfferPlan
from hescore.figures.blocks import Caveat
from hescore.model.assets import assets_of
from hescore.model.prices import EnergyPrices, Prices
from hescore.reports.caveats import TO_THE_RECOMMENDATION
from hescore.reports.money import UNPUBLISHED, money
from hescore.reports.offer.sentences import span_words
from hescore.reports.weather import cost_caveat, generating_caveat, quantile_caveat, quantile_words
from hescore.support.name_matching import joined

_MOST_NAMED = 3  # days in a sentence


def price_caveats(plan: OfferPlan) -> Iterator[Caveat]:
    """Say what the plan knew of the prices. There is always something to say."""
    prices, windows = plan.replays[0].tariff, plan.simulation.windows
    from_files = prices.prices_label or prices.energy_label
    yield from _unpaid_day_caveats(plan)
    if not plan.options.has_hindsight:
        yield Caveat(_previous_day_words(plan))
        if prices.energy_label and len(assets_of(plan.simulation.plant)) > 1:
            words = "Every asset follows the day-old prices, and any loss from that counts here."
            yield Caveat(f"{words} Leaving some out may gain more.", False, *TO_THE_RECOMMENDATION)
        if plan.forecast.blind:
            yield Caveat(
                f"{plan.forecast.blind:,} {windows.noun}s lack the prices of the day before. They "
                "are planned at the mean prices of earlier days, or else at the typed prices."
            )
    elif plan.days is not None:
        yield Caveat("The prices are taken as certain, and every offer as accepted.", warns=True)
    elif from_files:
        words = "This plan knows the prices in advance, which is hindsight. A real plan earns less."
        yield Caveat(words, True, "Plan from the day before", {"plan-from": "previous-day"})
    else:
        yield Caveat(
            "Without price files, every period has the same prices. That leaves little to plan."
        )


def _previous_day_words(plan: OfferPlan) -> str:
    files, days = plan.quotes.files if plan.quotes else [], plan.days
    if not files:
        return "Typed prices are the same every day, but the plan knows no signal in advance."
    lead = "The plan is made from the previous day's prices"
    if days and not all(has_prices(file, days) for file in files):
        return (
            f"{lead}. They also stand in for the day's missing prices, so the gain is a forecast."
        )
    return (
        f"{lead}, and settled at the real prices. The baseline and the flat bid know the real "
        "prices, so the gain is a cautious estimate."
    )


def zero_price_caveats(plan: OfferPlan) -> Iterator[Caveat]:
    """Warn of each price file that has only zeros on a day that is planned, or planned from."""
    for file in plan.quotes.files if plan.quotes else ():
        if days := _zero_days_used(plan, file):
            more = [f"{len(days) - _MOST_NAMED:,} more"] * (len(days) > _MOST_NAMED)
            kind = "regulation" if isinstance(file, Prices) else "energy"
            words = (
                f"Every {kind} price of “{file.label}” is exactly 0 on "
                f"{joined(days[:_MOST_NAMED] + more)}, {UNPUBLISHED}. Check the file before you "
                "rely on this plan."
            )
            yield Caveat(words, warns=True)


def _zero_days_used(plan: OfferPlan, file: Prices | EnergyPrices | None) -> list[str]:
    windows = [each.simulation.windows for each in (plan, plan.ahead) if each]
    if file is None or windows[0].origin is None:
        return []
    used = pd.DatetimeIndex(
        np.concatenate([w.starts.tz_localize(None).normalize() for w in windows])
    )
    if not plan.options.has_hindsight:
        used = used.union(used - pd.Timedelta(days=1))
    return [f"{day:%Y-%m-%d}" for day in zero_days(file, plan.simulation) if day in used]


def _unpaid_day_caveats(plan: OfferPlan) -> Iterator[Caveat]:
    """Warn if the day that an offer takes its regulation prices from has none, or only zeros."""
    if plan.days is None or plan.quotes is None:
        return
    file, hindsight = plan.quotes.prices, plan.options.has_hindsight
    days = plan.days if hindsight else plan.days.day_before
    when = span_words(plan) if hindsight else f"on {days.start:%Y-%m-%d}"
    if not plan.forecast.prices[:2].any():
        if _zero_days_used(plan, file):  # those have their own warning
            return
        source = f"The regulation prices of “{file.label}”" if file else "Typed regulation prices"
        words = f"{source} are exactly 0 {when}, so regulation earns nothing. Check them."
    elif file is None:
        words = f"No file gives regulation prices {when}, so the typed prices are used."
    elif not has_prices(file, days):
        few = "few" if has_prices(file, days, 0.0) else "no"
        words = (
            f"“{file.label}” has {few} regulation prices {when}, so the offer rests on the means "
            "of other days, or on the typed prices. Add that day's prices before you submit it."
        )
    else:
        return
    yield Caveat(words, warns=True)


def forecast_caveats(plan: OfferPlan) -> Iterator[Caveat | None]:
    """Say how much of the forecast is counted on, how that complies, and what its error costs."""
    simulation, forecast = plan.simulation, plan.recorded.gen_forecast
    if forecast is None or plan.quantiles is None:
        return
    if (known := plan.gain_if_weather_known) is not None:
        cost = known - plan.gain
        if_known = f"the gain is {money(known, plan.currency)} {span_words(plan)}"
        yield cost_caveat(cost * (cost >= 0.5), money(cost, plan.currency), if_known)
    else:
        yield _unknown_weather_caveat(plan)
    periods = f"offered {simulation.windows.noun}s"
    yield generating_caveat(plan.generating_compliance, plan.rule.gamma, periods, "The offer")
    if plan.superseded:
        yield quantile_caveat(simulation, "The offer") if plan.offer.bid_mw.any() else None
        return
    low, high = plan.quantiles.min(), plan.quantiles.max()
    counted = quantile_words(round(float(plan.quantiles.mean()), 2))
    learnt = f" It ranges from {low:g} to {high:g}, as the earlier days allowed." * bool(low < high)
    yield Caveat(f"The plan counts on {counted}.{learnt}")
    if simulation.plant.gen_mw:
        yield Caveat(
            "Where the generator carries no share of the offer, it runs with the weather, and the "
            "real basepoint moves with it. Imbalance is settled at the energy price."
        )


def _unknown_weather_caveat(plan: OfferPlan) -> Caveat | None:
    if plan.days is None:
        return None
    gains = [each.total("gain") for each in plan.replays]
    low, high = (money(pick(gains), plan.currency) for pick in (min, max))
    spread = f" Its gain ranges from {low} to {high}." * (low != high)
    return Caveat(
        f"The day's weather is not on record, so the offer is tested on {len(gains)} outcomes of "
        f"the forecast, from poor to good.{spread}"
    )
