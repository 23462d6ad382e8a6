"""Days that have prices but no signal yet, and the recent days that stand in for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from hescore.errors import InputError, Problem
from hescore.model.availability import hours_of
from hescore.model.forecast import PREVIOUS_DAY
from hescore.model.periods import Periods, cut_at_hours, local_times
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.windows import HOUR_S
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Bools

MOST_DAYS = 7  # a longer stretch of prices is history, not a forecast
RECENT_DAYS = 14

_DAY = pd.DateOffset(days=1)


@dataclass(frozen=True)
class FutureDays:
    """Whole local days from ``start`` up to ``end``. If ``alone``, the signal's are not planned."""

    start: pd.Timestamp
    end: pd.Timestamp
    alone: bool = True

    @property
    def count(self) -> int:
        """The number of days."""
        return round((self.end - self.start) / pd.Timedelta(days=1))

    @property
    def first(self) -> "FutureDays":
        """The first of the days."""
        return replace(self, end=self.start + _DAY)

    @property
    def day_before(self) -> "FutureDays":
        """The one day that ends when these days begin."""
        return replace(self, start=self.start - _DAY, end=self.start)


def named_day(
    simulation: Simulation,
    day: str,
    datasets: Sequence[Prices | EnergyPrices],
    *,
    hindsight: bool = True,
) -> FutureDays:
    """Return the day that the user named.

    If there are price files, one must cover that day, or without ``hindsight`` the day before.
    """
    start = pd.Timestamp(day).tz_localize(_zone(simulation), True, "shift_forward")
    days = FutureDays(start, start + _DAY)
    has_own = any(has_prices(each, days) for each in datasets)
    has_earlier = any(has_prices(each, days.day_before, 0.0) for each in datasets)
    if has_own or not datasets or (has_earlier and not hindsight):
        return days
    held = "; ".join(f"“{each.name}” has {each.summary}" for each in datasets)
    if has_earlier:
        words = f"There are no prices for {day} yet: {held}. Plan it from the day before."
        fix = {"plan-from": "previous-day"}
        raise InputError(Problem(words, "day", "plan-from", fixes=[fix]))
    wanted = day if hindsight else f"{day}, or for the day before"
    words = f"There are no prices for {wanted}: {held}. Choose one of those days."
    starts_s = np.concatenate([each.start_s for each in datasets])
    nearest_s = starts_s[np.abs(starts_s - start.timestamp()).argmin()]
    nearest = pd.Timestamp(nearest_s, unit="s", tz=start.tz).normalize()
    near = pd.date_range(nearest, periods=2)  # the first day's midnight may have no price
    priced = near[np.any([_priced(each, near) for each in datasets], axis=0)]
    fixes = [{"day": f"{each:%Y-%m-%d}"} for each in priced[:1]]
    raise InputError(Problem(words, "day", fixes=fixes))


def has_prices(dataset: Prices | EnergyPrices | None, days: FutureDays, share: float = 0.5) -> bool:
    """Say whether a file has prices for more than a share of the hours of each of these days."""
    starts = pd.date_range(days.start, periods=days.count)
    return dataset is not None and bool(_priced(dataset, starts, share).all())


def zero_days(dataset: Prices | EnergyPrices, simulation: Simulation) -> pd.DatetimeIndex:
    """Return the dates that have prices for over 12 hours, all of them exactly 0.

    A date counts on the simulation's clock, and also on the clock of the prices' own market.
    """
    prices = dataset.to_frame().drop(columns=["length_s", "mileage_ratio"], errors="ignore")
    rows, start_s, length_s = cut_at_hours(dataset.start_s, dataset.length_s)
    known_s = pd.Series(length_s * prices.notna().any(axis=1).to_numpy()[rows])
    is_priced = prices.fillna(0).any(axis=1).to_numpy()[rows]
    found = pd.DatetimeIndex([])
    for zone in {_zone(simulation), dataset.timezone}:
        dates = local_times(start_s, zone).tz_localize(None).normalize()
        is_known = known_s.groupby(dates).transform("sum").to_numpy() > 12 * HOUR_S
        found = found.union(dates[is_known].difference(dates[is_priced]))
    return found


def check_weather(trial: Simulation) -> None:
    """Refuse a stand-in whose days lack the generator's forecast, or else its availability."""
    forecast, windows = trial.gen_forecast, trial.windows
    if (profile := forecast.issued if forecast else trial.gen_profile) is None:
        return
    if (profile.locate(hours_of(Periods.of(windows))[0])[0] >= 0).all():
        return
    words = f"“{profile.name}” ({profile.summary}) does not cover {windows.starts[0]:%Y-%m-%d}."
    if forecast:
        raise InputError(Problem(f"{words} Give a forecast of that whole day.", "gen-forecast"))
    cure = "Give a forecast of that day, or forecast it from the day before."
    fix = {"gen-forecast": PREVIOUS_DAY}
    raise InputError(Problem(f"{words} {cure}", "gen-forecast", fixes=[fix]))


def days_ahead(
    simulation: Simulation, datasets: Sequence[Prices | EnergyPrices]
) -> FutureDays | None:
    """Return the days that have prices but no signal, unless there are none or too many."""
    windows, zone = simulation.windows, _zone(simulation)
    found: list[tuple[pd.DatetimeIndex, bool]] = []
    for dataset in datasets:
        first, last = local_times(dataset.start_s[[0, -1]], zone).normalize()
        apart = not dataset.matched(windows).covered.any()
        if not apart:
            first = windows.utc_starts[-1].tz_convert(zone).normalize() + _DAY
        days = pd.date_range(first, last, freq="D")
        if len(days) and (priced := _priced(dataset, days)).any():
            found.append((days[priced], apart))
    if not found:
        return None
    shared = sorted(set.intersection(*(set(days) for days, _ in found)))
    if not shared:
        return None
    ahead = FutureDays(shared[0], shared[-1] + _DAY, any(apart for _, apart in found))
    return ahead if ahead.count <= MOST_DAYS else None


def stand_ins(simulation: Simulation, days: FutureDays) -> list[Simulation]:
    """Return simulations on the signal's latest stretches, newest first, each dated as ``days``.

    The gaps of dropped periods are closed, and a signal that is too short is repeated.
    """
    signal, windows = simulation.signal, simulation.windows
    needed = math.ceil((days.end - days.start).total_seconds() / signal.step_s)
    remaining = np.cumsum(windows.steps[::-1])[::-1]
    day_starts = np.flatnonzero(np.diff(windows.days, prepend=-1))
    long_enough = day_starts[remaining[day_starts] >= needed][:: -days.count]
    firsts, trials = simulation.first_samples, []
    for start in long_enough[: RECENT_DAYS // days.count].tolist() or [0]:
        rows = slice(start, start + needed // int(windows.steps.min()) + 1)
        spans = zip(firsts[rows], windows.steps[rows], strict=True)
        samples = np.concatenate([signal.values[first : first + count] for first, count in spans])
        held = pd.Series(np.resize(samples, needed)).ffill().bfill().to_numpy()
        dated = replace(signal, values=np.asarray(held), start=days.start)
        trials.append(replace(simulation, signal=dated, cache=None))
    # Closing the gaps can leave a period all zero. It is then dropped, and its trial is too short.
    most = max(len(trial.windows) for trial in trials)
    return [trial for trial in trials if len(trial.windows) == most]


def _zone(simulation: Simulation) -> str | tzinfo:
    return simulation.windows.starts.tz or simulation.market.timezone


def _priced(dataset: Prices | EnergyPrices, days: pd.DatetimeIndex, share: float = 0.5) -> Bools:
    """Say which days have prices for more than a share of their hours."""
    hours_s = days.as_unit("s").astype("int64").to_numpy()[:, None] + HOUR_S * np.arange(24)
    covered = dataset.matched(Periods(hours_s.ravel(), np.array(HOUR_S))).covered
    return np.asarray(covered.reshape(-1, 24).mean(axis=1) > share)
