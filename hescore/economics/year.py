"""Scaling from the periods of a signal to a year.

The year is a calendar of whole days. The days are those of a price or availability file that
covers a year, or else the signal's own. Each period of the calendar is represented by the signal's
periods at the same time of day. If those had another availability, the signal is instead replayed
on a sample of the calendar's days.
"""

from dataclasses import dataclass, field, fields
from datetime import tzinfo
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hescore.economics.rates import RATES, Quotes, Rates, SlicedPeriods, shares, sliced
from hescore.errors import InputError
from hescore.model.availability import Profile
from hescore.model.periods import Periods, group_means, local_times
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.windows import HOUR_S, Windows
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats, Ints, read_only

HOURS_A_YEAR = 8760
_DAY_S = 24 * HOUR_S
_YEAR_H = 350 * 24  # a file or a signal with this many hours counts as a whole year
_SAMPLED_DAYS = 42


class DaySample(NamedTuple):
    """The signal's periods to replay in a row, and the availability that each then meets."""

    windows: Ints
    availability: Floats


@dataclass(frozen=True, eq=False)
class Year:
    """How many times each period counts in a year, and the sentence that explains the weights.

    With ``rates``, the periods are priced again at the year's prices, and the baseline runs on the
    ``timeline``. With a ``stand_in``, the weights belong to the periods of that sample of days.
    """

    weights: Floats
    basis: str
    rates: Rates | None = None
    timeline: SlicedPeriods | None = None
    stand_in: DaySample | None = None


@dataclass(frozen=True, kw_only=True)
class _OnDaySample(Simulation):
    stand_in: DaySample = field(compare=False)

    @cached_property
    def windows(self) -> Windows:
        own, rows = super().windows, self.stand_in.windows
        values, slots = read_only(own.values[rows]), np.arange(len(rows))
        steps = read_only(own.steps[rows])
        return Windows(values, own.step_s, own.window_s, slots, None, slots[:0], (), steps)

    @cached_property
    def availability(self) -> Floats:
        return self.stand_in.availability

    @cached_property
    def key(self) -> tuple[object, ...]:
        return *super().key, *(array.tobytes() for array in self.stand_in)


def on_day_sample(simulation: Simulation, stand_in: DaySample) -> Simulation:
    """Return the simulation on the periods and the availability of a sample of days."""
    same = {each.name: getattr(simulation, each.name) for each in fields(Simulation)}
    return _OnDaySample(**same, stand_in=stand_in)


def by_hour_of_day(windows: Windows) -> Year:
    """Scale the periods to a year at their own prices, so that each time of day counts equally."""
    times = _times_of_day(windows)
    if len(set(times.tolist())) < _DAY_S // windows.window_s:
        times = np.zeros_like(times)
    hours = np.bincount(times, windows.hours_each)
    weights = HOURS_A_YEAR / len(hours) / hours[times]
    how = "weighted by hour of day" if len(hours) > 1 else "which miss some hours of the day"
    return Year(weights, f"A year is scaled from {_length(windows)} of signal, {how}.")


def year_of(simulation: Simulation, quotes: Quotes) -> Year:
    """Work out the year of a flat bid."""
    windows, plain = simulation.windows, by_hour_of_day(simulation.windows)
    whole = simulation.market.signal(simulation.signal).windows(windows.window_s)
    profiles = simulation.gen_profile, simulation.load_profile
    sources = quotes.prices, quotes.energy_prices, *profiles
    if not any(sources):
        return plain
    own_days = whole.starts.tz_localize(None).normalize().unique()
    years = [_year_days(source, whole) for source in sources]
    times, per_day = _times_of_day(windows), _DAY_S // windows.window_s
    gapped = len(set(times.tolist())) < per_day
    given = [each for each, days in zip(sources, years, strict=True) if days is not None]
    seasons = _seasons(quotes)
    if not (given or gapped or len(windows) < len(whole)):
        return Year(plain.weights, plain.basis + seasons)

    # Each source keeps its own dates, so that a day of the year is the same season in all.
    count = max(len(own_days if days is None else days) for days in years)
    zone = Periods.of(windows).zone
    calendars = [
        _calendar(_spread(own_days, count), zone, windows.window_s)
        if days is None
        else _calendar(_spread(days, count), zone or simulation.market.timezone, windows.window_s)
        for days in years
    ]
    timeline, availability, known = _timeline(simulation, quotes, calendars)
    hours = timeline.hours.sum(axis=1)
    prices = quotes.regulation(simulation, calendars[0])[0]
    prices["energy"] = quotes.energy(simulation, calendars[1])

    # Periods of the signal and of the calendar with the same group number stand for each other.
    stand_in, calendar_times = None, np.tile(np.arange(per_day), count)
    daily = availability.reshape(count, per_day, 2)
    if windows.hours >= _YEAR_H and (months := _months(windows, calendars[0])) is not None:
        own, groups = months[0] * per_day + times, months[1] * per_day + calendar_times
    elif simulation.has_profile and known and (gapped or (daily != daily[0]).any()):
        stand_in, groups = _day_sample(simulation, daily)
        own = np.arange(len(stand_in.windows))
    elif gapped:  # all periods form one group
        own, groups = np.zeros_like(times), np.zeros_like(calendar_times)
    else:
        own, groups = times, calendar_times
    met = np.full(len(own), windows.window_s / HOUR_S) if stand_in else windows.hours_each
    weights = np.bincount(groups, hours)[own] / np.bincount(own, met)[own]
    seconds = np.rint(hours * HOUR_S).astype(np.int64)
    rates = Rates(*(group_means(groups, own.max() + 1, prices[k], seconds)[own] for k in RATES))
    basis = _basis(windows, whole, given, gapped=gapped, known=known) + seasons
    return Year(weights * HOURS_A_YEAR / hours.sum(), basis, rates, timeline, stand_in)


def _times_of_day(windows: Windows) -> Ints:
    starts = windows.starts
    return np.asarray((starts.hour * HOUR_S + starts.minute * 60) // windows.window_s, np.int64)


def _year_days(
    source: Prices | EnergyPrices | Profile | None, whole: Windows
) -> pd.DatetimeIndex | None:
    """Return the days of a file's last twelve months.

    None means that the file has less than a year, or that the signal itself covers that year.
    """
    if source is None:
        return None
    if isinstance(source, Profile):
        if np.count_nonzero(~np.isnan(source.values)) < _YEAR_H or whole.hours >= _YEAR_H:
            return None
        first = pd.Timestamp(2025, 1, 1) if source.start is None else source.start
        end = first + pd.Timedelta(hours=len(source.values))
    else:
        if (span_s := _span_with_a_year(source)) is None:
            return None
        met_s = Periods.of(whole).start_s
        inside = np.count_nonzero((met_s >= span_s[0]) & (met_s < span_s[1]))
        if whole.origin is not None and inside * whole.window_s >= _YEAR_H * HOUR_S:
            return None
        first, end = local_times(span_s, source.timezone)
    first, end = (time.tz_localize(None).round("D") for time in (first, end))
    return pd.date_range(max(first, end - pd.DateOffset(years=1)), end, inclusive="left")


def _span_with_a_year(prices: Prices | EnergyPrices) -> Ints | None:
    """Return when the prices start and end, if their last twelve months are nearly complete."""
    known = ~np.isnan(prices.capability if isinstance(prices, Prices) else prices.per_mwh)
    start_s, length_s = prices.start_s[known], prices.length_s[known]
    end_s = start_s[-1] + length_s[-1]
    if length_s[start_s >= end_s - 366 * _DAY_S].sum() < _YEAR_H * HOUR_S:
        return None
    return np.array([start_s[0], end_s])


def _seasons(quotes: Quotes) -> str:
    """Return a further sentence for the basis, if a price file lacks part of the year."""
    files: list[Prices | EnergyPrices] = [f for f in (quotes.prices, quotes.energy_prices) if f]
    names = " and ".join(f"“{each.label}”" for each in files if _span_with_a_year(each) is None)
    if not names:
        return ""
    return f" The prices in {names} lack part of a year, and seasons differ widely."


def _spread(days: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    """Pick ``count`` days in the order of the seasons, using each day equally often."""
    in_order = days[np.argsort(days.day_of_year, kind="stable")]
    return in_order[np.arange(count) * len(days) // count]


def _calendar(days: pd.DatetimeIndex, zone: str | tzinfo | None, window_s: int) -> Periods:
    """Return every period of these days. A clock change lengthens one, or cuts one to a second."""
    midnights_s = days.as_unit("s").to_numpy().astype(np.int64)
    wall_s = midnights_s[:, None] + np.arange(0, _DAY_S + 1, window_s)
    wall = pd.DatetimeIndex(wall_s.ravel().astype("datetime64[s]"))
    edges = wall.tz_localize(zone or "UTC", np.ones(len(wall), dtype=bool), "shift_forward")
    edges_s = edges.tz_convert(None).as_unit("s").to_numpy().astype(np.int64).reshape(wall_s.shape)
    return Periods(edges_s[:, :-1].ravel(), np.diff(edges_s).ravel().clip(1), zone)


def _timeline(
    simulation: Simulation, quotes: Quotes, calendars: list[Periods]
) -> tuple[SlicedPeriods, Floats, bool]:
    """Return the sliced calendar, each period's availability, and whether the profiles cover it.

    ``calendars`` are those of the regulation prices, the energy prices, the generator and the load.
    The first sets the length of each period.
    """
    windows, lengths_s = simulation.windows, calendars[0].length_s
    slice_s = quotes.slice_s(windows.window_s)
    cut = [sliced(Periods(each.start_s, lengths_s, each.zone), slice_s) for each in calendars[1:]]
    hours, known = cut[0][1], True
    availability = np.empty((*hours.shape, 2))
    for asset, profile in enumerate((simulation.gen_profile, simulation.load_profile)):
        try:
            availability[..., asset] = shares(profile, cut[1 + asset][0]).reshape(hours.shape)
        except InputError:  # the profile covers only the signal's own hours
            met, per_day = simulation.availability[:, asset], _DAY_S // windows.window_s
            usual = group_means(_times_of_day(windows), per_day, met, windows.steps)
            usual = np.nan_to_num(usual, nan=met.mean())
            availability[..., asset], known = np.resize(usual, len(hours))[:, None], False
    energy = quotes.energy(simulation, cut[0][0]).reshape(hours.shape)
    return SlicedPeriods(slice_s, hours, energy, availability), availability.min(axis=1), known


def _months(windows: Windows, calendar: Periods) -> tuple[Ints, Ints] | None:
    """Return the months of the signal's periods and of the calendar's.

    None means that the signal lacks some time of day in some month.
    """
    per_day = _DAY_S // windows.window_s
    own = np.asarray(windows.starts.month - 1, dtype=np.int64)
    if len(np.unique(own * per_day + _times_of_day(windows))) < 12 * per_day:
        return None
    days = local_times(calendar.start_s[::per_day], calendar.zone or "UTC")
    return own, np.repeat(np.asarray(days.month - 1, dtype=np.int64), per_day)


def _day_sample(simulation: Simulation, daily: Floats) -> tuple[DaySample, Ints]:
    """Sample days from the least to the most available, and map the calendar's periods to them."""
    windows, (count, per_day, _) = simulation.windows, daily.shape
    sample = min(count, _SAMPLED_DAYS)
    ranked = np.argsort(daily.sum(axis=(1, 2)), kind="stable")
    chosen = ranked[(2 * np.arange(sample) + 1) * count // (2 * sample)]
    strata = np.empty(count, dtype=np.int64)
    strata[ranked] = np.argsort(np.argsort(chosen))[np.arange(count) * sample // count]
    usual = np.flatnonzero(windows.steps == np.bincount(windows.steps).argmax())
    firsts = np.arange(sample) * max(per_day, len(usual) // sample)
    rows = usual[(firsts[:, None] + np.arange(per_day)).ravel() % len(usual)]
    groups = (strata[:, None] * per_day + np.arange(per_day)).ravel()
    return DaySample(rows, daily[np.sort(chosen)].reshape(-1, 2)), groups


def _length(windows: Windows) -> str:
    days = len(np.unique(windows.days))
    hours = "1 hour" if windows.hours == 1 else f"{windows.hours:,g} hours"
    return hours if days == 1 else f"{hours} on {days:,} days"


def _basis(
    windows: Windows,
    whole: Windows,
    given: list[Prices | EnergyPrices | Profile | None],
    *,
    gapped: bool,
    known: bool,
) -> str:
    """Say how the year was scaled from the signal."""
    words = f"A year is scaled from {_length(windows)} of signal"
    if not gapped:
        words += ", weighted by hour of day"
    elif known:
        words += ", which also stand for the hours of the day that they miss"
    else:
        words += ", which miss some hours of the day, as the availability does"
    if given:
        names = dict.fromkeys(f"“{source.label}”" for source in given if source)
        return f"{words}, with the whole year of {' and '.join(names)}."
    return words + (", with the prices of all its days." if len(windows) < len(whole) else ".")
