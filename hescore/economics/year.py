"""What a signal's windows stand for in a year.

The year is a calendar of whole days, at all hours: that of a file of prices or availability that
covers a year, or else the signal's own days. Each of its periods is answered by the windows at the
same time of day. Where those saw another availability, the signal is replayed on a sample of the
calendar's days instead.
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
_YEAR_H = 350 * 24  # a file or a signal that has this much is a whole year
_STAND_IN_DAYS = 42


class DaySample(NamedTuple):
    """The signal's windows to replay in a row, and the availability that each then meets."""

    windows: Ints
    availability: Floats


@dataclass(frozen=True, eq=False)
class Year:
    """How often each window counts, and what stands behind that.

    With ``rates``, the windows are priced anew, and the baseline runs on the ``timeline``. With a
    ``stand_in``, the windows are its own.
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
    """The simulation on the stand-in's windows."""
    same = {each.name: getattr(simulation, each.name) for each in fields(Simulation)}
    return _OnDaySample(**same, stand_in=stand_in)


def by_hour_of_day(windows: Windows) -> Year:
    """The windows as they were met, with every time of day that they have counting alike."""
    times = _times_of_day(windows)
    if len(set(times.tolist())) < _DAY_S // windows.window_s:
        times = np.zeros_like(times)
    hours = np.bincount(times, windows.hours_each)
    weights = HOURS_A_YEAR / len(hours) / hours[times]
    how = "weighted by hour of day" if len(hours) > 1 else "which miss some hours of the day"
    return Year(weights, f"A year is scaled from {_length(windows)} of signal, {how}.")


def year_of(simulation: Simulation, quotes: Quotes) -> Year:
    """The year of a bid that is the same in every window."""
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

    stand_in, calendar_times = None, np.tile(np.arange(per_day), count)
    daily = availability.reshape(count, per_day, 2)
    if windows.hours >= _YEAR_H and (months := _months(windows, calendars[0])) is not None:
        own, groups = months[0] * per_day + times, months[1] * per_day + calendar_times
    elif simulation.has_profile and known and (gapped or (daily != daily[0]).any()):
        stand_in, groups = _stand_in(simulation, daily)
        own = np.arange(len(stand_in.windows))
    else:
        own, groups = times * (not gapped), calendar_times * (not gapped)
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
    """The last twelve months of a file that has a year, unless the signal itself has that year."""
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
    """When prices start and end, if their last twelve months are all but whole."""
    known = ~np.isnan(prices.capability if isinstance(prices, Prices) else prices.per_mwh)
    start_s, length_s = prices.start_s[known], prices.length_s[known]
    end_s = start_s[-1] + length_s[-1]
    if length_s[start_s >= end_s - 366 * _DAY_S].sum() < _YEAR_H * HOUR_S:
        return None
    return np.array([start_s[0], end_s])


def _seasons(quotes: Quotes) -> str:
    """A further sentence of the basis, if some prices lack a season."""
    files: list[Prices | EnergyPrices] = [f for f in (quotes.prices, quotes.energy_prices) if f]
    names = " and ".join(f"“{each.label}”" for each in files if _span_with_a_year(each) is None)
    return names and f" The prices in {names} lack part of a year, and seasons differ widely."


def _spread(days: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    """So many of the days in the order of the seasons, each as often as the others."""
    in_order = days[np.argsort(days.day_of_year, kind="stable")]
    return in_order[np.arange(count) * len(days) // count]


def _calendar(days: pd.DatetimeIndex, zone: str | tzinfo | None, window_s: int) -> Periods:
    """Every period of some days. A clock change lengthens one, or cuts one to a second."""
    midnights_s = days.as_unit("s").to_numpy().astype(np.int64)
    wall_s = midnights_s[:, None] + np.arange(0, _DAY_S + 1, window_s)
    wall = pd.DatetimeIndex(wall_s.ravel().astype("datetime64[s]"))
    edges = wall.tz_localize(zone or "UTC", np.ones(len(wall), dtype=bool), "shift_forward")
    edges_s = edges.tz_convert(None).as_unit("s").to_numpy().astype(np.int64).reshape(wall_s.shape)
    return Periods(edges_s[:, :-1].ravel(), np.diff(edges_s).ravel().clip(1), zone)


def _timeline(
    simulation: Simulation, quotes: Quotes, calendars: list[Periods]
) -> tuple[SlicedPeriods, Floats, bool]:
    """The calendar in slices, each period's availability, and whether the profiles gave it all.

    ``calendars`` are those of regulation prices, energy prices, generator and load. The first
    says how long each period is.
    """
    windows, lengths_s = simulation.windows, calendars[0].length_s
    slice_s = quotes.slice_s(windows.window_s)
    cut = [sliced(Periods(each.start_s, lengths_s, each.zone), slice_s) for each in calendars[1:]]
    hours, known = cut[0][1], True
    availability = np.empty((*hours.shape, 2))
    for asset, profile in enumerate((simulation.gen_profile, simulation.load_profile)):
        try:
            availability[..., asset] = shares(profile, cut[1 + asset][0]).reshape(hours.shape)
        except InputError:  # it has the signal's hours and no more
            met, per_day = simulation.availability[:, asset], _DAY_S // windows.window_s
            usual = group_means(_times_of_day(windows), per_day, met, windows.steps)
            usual = np.nan_to_num(usual, nan=met.mean())
            availability[..., asset], known = np.resize(usual, len(hours))[:, None], False
    energy = quotes.energy(simulation, cut[0][0]).reshape(hours.shape)
    return SlicedPeriods(slice_s, hours, energy, availability), availability.min(axis=1), known


def _months(windows: Windows, calendar: Periods) -> tuple[Ints, Ints] | None:
    """The month of each window and of each period, if the windows lack no time of any month."""
    per_day = _DAY_S // windows.window_s
    own = np.asarray(windows.starts.month - 1, dtype=np.int64)
    if len(np.unique(own * per_day + _times_of_day(windows))) < 12 * per_day:
        return None
    days = local_times(calendar.start_s[::per_day], calendar.zone or "UTC")
    return own, np.repeat(np.asarray(days.month - 1, dtype=np.int64), per_day)


def _stand_in(simulation: Simulation, daily: Floats) -> tuple[DaySample, Ints]:
    """A sample of days from the poorest to the best, and the window that answers each period."""
    windows, (count, per_day, _) = simulation.windows, daily.shape
    sample = min(count, _STAND_IN_DAYS)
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
    hours = f"{windows.hours:,g} hour{'s' * (windows.hours != 1)}"
    return hours if days == 1 else f"{hours} on {days:,} days"


def _basis(
    windows: Windows,
    whole: Windows,
    given: list[Prices | EnergyPrices | Profile | None],
    *,
    gapped: bool,
    known: bool,
) -> str:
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
