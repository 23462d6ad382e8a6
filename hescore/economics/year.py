"""The year that yearly figures come from.

The year is built, and not extrapolated. It has 365 days of 24 hours, and starts on the day of the
year on which the signal starts. The signal, each price file and each profile are laid over those
days, and repeated if they are shorter.
"""

from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import xxhash

from hescore.economics.calendars import (
    DAY_S,
    DAYS_A_YEAR,
    HOURS_A_YEAR,
    Laid,
    by_day_and_time,
    day_of_year,
    laid_over_year,
    periods_on,
    twelve_months,
)
from hescore.economics.rates import RATES, PeriodPrices, Quotes, period_prices
from hescore.errors import InputError, Problem
from hescore.model.availability import Profile
from hescore.model.forecast import Forecast, Outlook
from hescore.model.periods import Periods, cut_at_hours, local_times
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.windows import HOUR_S, Windows
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats, Ints
from hescore.support.name_matching import joined

_COMMON_YEAR = pd.date_range("2025-01-01", periods=DAYS_A_YEAR)


@dataclass(frozen=True, eq=False)
class Year:
    """Periods that make up a year, or that stand for one. Arrays have one value for each period.

    Attributes
    ----------
    rows
        The signal's window that the period replays.
    days, months
        The period's day, counted from 0, and its calendar month from 1 to 12.
    weights
        How many times the period counts in a year. This is 1 in a year that is built in full.
    prices
        The prices and the availability.
    basis
        Sentences on what the year rests on.
    cycle
        The number of periods after which ``rows`` repeat, or 0 if they do not.
    whole
        The year that a sample of days stands for. The baseline is always that of the whole year.
    outlook
        What a forecast tells of the generator's availability. None if the weather is known.
    """

    rows: Ints
    days: Ints
    months: Ints
    weights: Floats
    prices: PeriodPrices
    basis: str
    cycle: int = 0
    whole: "Year | None" = None
    outlook: Outlook | None = None

    @classmethod
    def scaled_from(cls, simulation: Simulation, prices: PeriodPrices) -> Self:
        """Let the signal's own periods stand for a year, as for a plan made at their prices."""
        windows = simulation.windows
        count, months = len(windows), np.asarray(windows.starts.month, dtype=np.int64)
        weights = np.full(count, HOURS_A_YEAR / windows.hours)
        basis = f"A year is scaled from these {windows.hours:,g} hours, at their own prices."
        periods = np.arange(count), windows.days, months, weights
        return cls(*periods, prices, basis, outlook=simulation.outlook)

    def with_known_weather(self) -> "Year":
        """Return a copy without the forecast."""
        return replace(self, outlook=None, whole=self.whole and self.whole.with_known_weather())

    @cached_property
    def availability(self) -> Floats:
        """The share of each rating that is available, as periods × (generator, load)."""
        return np.asarray(self.prices.timeline.availability.min(axis=1))

    @cached_property
    def key(self) -> str:
        """A hash of the signal's order, the prices and the availability, for a cache."""
        prices, line = self.prices, self.prices.timeline
        arrays = [self.rows, self.weights, line.energy, line.availability, prices.parts]
        arrays += [getattr(prices, name) for name in RATES]
        arrays += (self.outlook.forecast, self.outlook.quantiles) if self.outlook else ()
        return xxhash.xxh3_128_hexdigest(b"".join(a.tobytes() for a in arrays if a is not None))


def build_year(simulation: Simulation, quotes: Quotes, price_year: int | None = None) -> Year:
    """Build the year of a signal, its prices and its profiles.

    Files with several years give the calendar year ``price_year`` if it is named. Otherwise they
    give the twelve months of the signal, or the last twelve months that they share, or their own.
    """
    windows, zone = simulation.windows, _zone(simulation)
    per_day = DAY_S // windows.window_s
    signal_dates, table, signal_has_gaps = _signal_days(windows, per_day)
    first = int(day_of_year(signal_dates)[0])
    signal = laid_over_year(signal_dates, first, [])
    own_last = [] if signal.repeats else [signal_dates[-1]]

    files = {file: _dates_with_prices(file, zone) for file in quotes.files}
    lasts = [pd.Timestamp(price_year, 12, 31)] if price_year else []
    lasts += [*own_last, *sorted(dates[-1] for dates in files.values())]
    laid = {file: laid_over_year(dates, first, lasts) for file, dates in files.items()}
    calendar = _COMMON_YEAR[(first + np.arange(DAYS_A_YEAR)) % DAYS_A_YEAR]

    def periods_of(file: Prices | EnergyPrices | None) -> Periods:
        dates = calendar if file is None else files[file][laid[file].days]
        return periods_on(dates, zone, windows.window_s)

    words = [_signal_words(windows, signal, has_gaps=signal_has_gaps), _price_words(files, laid)]
    hourly, outlook = np.ones((HOURS_A_YEAR, 2)), None
    weather = (simulation.gen_profile, simulation.gen_forecast), (simulation.load_profile, None)
    for asset, (profile, forecast) in enumerate(weather):
        if profile is not None:
            hourly[:, asset], ahead, said = _availability(profile, forecast, zone, first, own_last)
            outlook = outlook or ahead
            words.append(said)
    slice_s = quotes.slice_s(windows.window_s)
    hours = np.arange(0, DAYS_A_YEAR * DAY_S, slice_s).reshape(DAYS_A_YEAR * per_day, -1) // HOUR_S
    priced = periods_of(quotes.prices), periods_of(quotes.energy_prices)
    prices = period_prices(simulation, quotes, *priced, hourly[hours])
    if quotes.prices is not None and windows.window_s > HOUR_S:
        prices = _with_whole_blocks(prices, simulation, quotes, priced[0])
    return Year(
        rows=table[signal.days].ravel(),
        days=np.repeat(np.arange(DAYS_A_YEAR), per_day),
        months=np.repeat(np.asarray(calendar.month, dtype=np.int64), per_day),
        weights=np.ones(DAYS_A_YEAR * per_day),
        prices=prices,
        basis=" ".join(filter(None, words)),
        cycle=signal.repeats * per_day,
        outlook=outlook and outlook.at(hours.ravel()).lowest(np.arange(len(hours)) * len(hours.T)),
    )


def whole_price_years(simulation: Simulation, quotes: Quotes) -> list[int]:
    """Return the calendar years for which a price file has nearly every day."""
    files = [_dates_with_prices(file, _zone(simulation)) for file in quotes.files]
    years = {(year, index) for index, dates in enumerate(files) for year in set(dates.year)}
    ends = (
        (year, twelve_months(files[index], pd.Timestamp(year, 12, 31))) for year, index in years
    )
    return sorted({int(year) for year, inside in ends if inside is not None})


def _with_whole_blocks(
    prices: PeriodPrices, simulation: Simulation, quotes: Quotes, blocks: Periods
) -> PeriodPrices:
    """Pay a block that a clock change shortens or lengthens what the real block was paid."""
    usual_s = simulation.windows.window_s
    length_s = np.diff(blocks.start_s, append=blocks.start_s[-1] + usual_s)
    length_s = np.where(np.abs(length_s - usual_s) == HOUR_S, length_s, usual_s)
    real = Periods(blocks.start_s, length_s, blocks.zone)
    paid = quotes.regulation(simulation, real)[0]["capability"] * length_s / usual_s
    return replace(prices, capability=paid)


def _zone(simulation: Simulation) -> str | tzinfo:
    return simulation.windows.starts.tz or simulation.market.timezone


def _signal_days(windows: Windows, per_day: int) -> tuple[pd.DatetimeIndex, Ints, bool]:
    """Return the signal's dates, its windows as days × times, and whether it lacks some times."""
    # A block that a clock change shortens or lengthens would not fit another day.
    usual = np.flatnonzero(windows.steps == np.bincount(windows.steps).argmax())
    starts = windows.starts.tz_localize(None)[usual]
    dates, table, has_gaps = _tabled(starts, per_day)
    return dates, usual[table], has_gaps


def _tabled(starts: pd.DatetimeIndex, per_day: int) -> tuple[pd.DatetimeIndex, Ints, bool]:
    """Arrange records by the wall-clock times at which they start. See `by_day_and_time`."""
    days, dates = starts.normalize().factorize(sort=True)
    times = np.asarray(starts.hour * HOUR_S + starts.minute * 60) * per_day // DAY_S
    return pd.DatetimeIndex(dates), *by_day_and_time(days, times, per_day)


def _dates_with_prices(file: Prices | EnergyPrices, zone: str | tzinfo) -> pd.DatetimeIndex:
    """Return the dates that have prices. A date with only a few hours of them is left out."""
    known = ~np.isnan(file.capability if isinstance(file, Prices) else file.per_mwh)
    _, start_s, length_s = cut_at_hours(file.start_s[known], file.length_s[known])
    days, dates = local_times(start_s, zone).tz_localize(None).normalize().factorize(sort=True)
    covered_s = np.bincount(days, length_s)
    return pd.DatetimeIndex(dates[covered_s >= covered_s.max() / 2])


def _availability(
    profile: Profile,
    forecast: Forecast | None,
    zone: str | tzinfo,
    first: int,
    lasts: list[pd.Timestamp],
) -> tuple[Floats, Outlook | None, str]:
    """Return a profile's share and outlook in each hour of the year, and what had to be assumed.

    Only the hours that have a forecast are used, if there is one.
    """
    shares = profile.on_clock(zone, lasts[0].year if lasts else _COMMON_YEAR[0].year)
    outlook, label = None, f"“{profile.label}”"
    if forecast is not None:
        start_s = pd.DatetimeIndex(shares.index).tz_convert(None).to_numpy().astype(np.int64)
        outlook = forecast.hourly_outlook(Periods(start_s, np.array(HOUR_S), zone))
        if not (is_forecast := ~np.isnan(outlook.forecast)).all():
            shares, outlook = shares[is_forecast], outlook.at(is_forecast)
            label += " with its forecast"
        if shares.empty:
            words = f"{forecast.label} has no hour in common with “{profile.label}”."
            raise InputError(Problem(f"{words} Give a forecast of those days.", "gen-forecast"))
    dates, table, has_gaps = _tabled(pd.DatetimeIndex(shares.index).tz_localize(None), 24)
    laid, words = laid_over_year(dates, first, lasts), ""
    if laid.repeats:
        words = f"{label} has only {_days(laid.repeats)} of availability, repeated"
        words += ", and its hours stand for those that it lacks." if has_gaps else "."
    hours = table[laid.days].ravel()
    return np.asarray(shares, dtype=np.float64)[hours], outlook and outlook.at(hours), words


def _signal_words(windows: Windows, laid: Laid, *, has_gaps: bool) -> str:
    if not laid.repeats:
        words = "The year replays twelve months of signal."
    elif has_gaps:
        hours = "1 hour" if windows.hours == 1 else f"{windows.hours:,g} hours"
        words = f"The year repeats {hours} of signal."
    else:
        words = f"The year repeats {_days(laid.repeats)} of signal."
    lacks = " The signal lacks some hours of the day, so its recorded hours stand for them."
    return words + lacks * has_gaps


def _price_words(
    files: dict[Prices | EnergyPrices, pd.DatetimeIndex], laid: dict[Prices | EnergyPrices, Laid]
) -> str:
    """Say which dates of each price file the year has. Files with the same dates go together."""
    names: dict[str, list[str]] = {}
    for file, (days, repeats) in laid.items():
        first, last = files[file][[days.min(), days.max()]]
        words = f"The prices of {{}} are those of {first:%Y-%m-%d} to {last:%Y-%m-%d}."
        if repeats:
            words = (
                f"The prices of {{}} cover only {_days(repeats)} and are repeated, though seasons "
                "differ widely."
            )
        names.setdefault(words, []).append(f"“{file.label}”")
    return " ".join(words.format(joined(list(dict.fromkeys(n)))) for words, n in names.items())


def _days(count: int) -> str:
    return "1 day" if count == 1 else f"{count:,} days"
