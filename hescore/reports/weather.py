"""What reports say of the weather: whether it is known, and how a bid fares on its forecast."""

from collections.abc import Iterator

import numpy as np

from hescore.figures.blocks import Caveat
from hescore.model.forecast import PREVIOUS_DAY, Forecast, default_quantile
from hescore.model.periods import Periods
from hescore.model.windows import MARKET_TIMEZONE, Windows
from hescore.reports.quantities import percent
from hescore.simulation.scores import meets_gamma
from hescore.simulation.settings import SYNTHETIC_PROFILES
from hescore.simulation.simulation import Simulation
from hescore.support.memo import Memo

WEATHER_IS_KNOWN = (
    "The weather is taken as known in advance, which flatters an offer that counts on the "
    "generator."
)

_HAVE_OUTCOMES = Memo(8)  # matching two profiles is too slow to repeat as a slider moves


def weather_caveats(simulation: Simulation) -> Iterator[Caveat]:
    """Yield what holds for any offer, flat or planned, given the weather and its forecast."""
    profile, forecast = simulation.gen_profile, simulation.gen_forecast
    if forecast is None and simulation.operation.quantile is not None:
        words = "The quantile does nothing without a forecast of the generator's availability."
        yield Caveat(words, True, "Leave it out", {"quantile": None})
    if profile is None or not simulation.site.gen_mw:
        return
    if forecast is None:
        # A synthetic year of another seed has no forecast that an option can name.
        own = profile.name.lower().replace(" ", "-")
        fix = own if profile.synthetic and own in SYNTHETIC_PROFILES else PREVIOUS_DAY
        warns = simulation.feels_weather
        yield Caveat(WEATHER_IS_KNOWN, warns, "Use a forecast", {"gen-forecast": fix})
    else:
        yield from _forecast_caveats(forecast, simulation.windows)
    yield Caveat("The weather is taken hour by hour, so changes within an hour are left out.")


def _forecast_caveats(forecast: Forecast, windows: Windows) -> Iterator[Caveat]:
    issued, zone = forecast.issued, Periods.of(windows).zone or MARKET_TIMEZONE
    if not forecast.is_previous_day:
        if issued.synthetic:
            words = f"The forecast “{issued.name}” is synthetic. Use your own before you bid."
            yield Caveat(words, warns=True)
        yield from map(Caveat, issued.caveats(windows))
    key = forecast.fingerprint, str(zone)
    if not _HAVE_OUTCOMES.get(key, lambda: np.isfinite(forecast.outcomes(zone)).any()):
        yield Caveat(
            "The forecast shares no hour with the real availability, so its errors cannot be "
            "learnt. The output is taken to lie anywhere from 0 to twice the forecast.",
            warns=True,
        )


def quantile_words(quantile: float) -> str:
    """Say how much of the forecast a quantile counts on.

    >>> quantile_words(0.2)
    'the output that the generator is expected to reach in 80% of hours (quantile 0.2)'
    """
    hours = f"{1 - quantile:.0%} of hours" if quantile else "nearly every hour"
    return (
        f"the output that the generator is expected to reach in {hours} (quantile {quantile:.2g})"
    )


def quantile_caveat(simulation: Simulation, subject: str = "This bid") -> Caveat | None:
    """Say how much of the forecast a flat bid counts on, if there is a forecast."""
    if simulation.outlook is None:
        return None
    if not simulation.counts_on_forecast:
        return Caveat(f"{subject} has no basepoint or cap that depends on the forecast.")
    return Caveat(f"{subject} counts on {quantile_words(simulation.quantile)}.")


def walk_quantile_sentence(gamma: float) -> str:
    """Say what a walk-forward test counts on, as it may not fit the quantile to later days."""
    return f"The walk-forward test counts on {quantile_words(default_quantile(gamma))}."


def generating_caveat(
    share: float | None, gamma: float, periods: str, subject: str = "This bid"
) -> Caveat | None:
    """Give the compliance while the generator is expected to run, and warn if it is short of γ."""
    if share is None:
        return None
    words = (
        f"{subject} complies in {percent(share)} of the {periods} in which the generator is "
        "expected to run"
    )
    if meets_gamma(share, gamma):
        return Caveat(f"{words}.")
    return Caveat(f"{words}, short of the {percent(gamma)} asked for.", warns=True)


def cost_caveat(cost: float, amount: str, if_known: str) -> Caveat:
    """Say what the forecast's error costs. ``if_known`` is a clause on the weather being known."""
    lead = f"The forecast's error costs {amount if cost > 0 else 'nothing here'}."
    return Caveat(f"{lead} With the weather known, {if_known}.")
