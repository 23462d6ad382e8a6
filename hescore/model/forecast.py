"""A forecast of the generator's availability, and how much of it an offer can count on.

Each hour's outcome is expected to stand to its forecast as it did in earlier hours with a similar
forecast. Nothing is ever learnt from the same day, or from a later one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import xxhash
from numpy.lib.stride_tricks import sliding_window_view

from hescore.errors import InputError, Problem, require
from hescore.model.availability import Profile, hours_of
from hescore.model.periods import Periods, within_24_hours
from hescore.model.windows import HOUR_S, MARKET_TIMEZONE, Windows
from hescore.support.arrays import Bools, Floats, Ints

PREVIOUS_DAY = "previous-day"
GENERATING = 0.05  # the generator is expected to run where the forecast is at least this share
# The quantiles that are tried for an offer, from the boldest to the most cautious.
QUANTILES = 0.5, 0.45, 0.4, 0.35, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05, 0.0

_LEVELS = np.linspace(0, 1, 21)
_SIMILAR = 0.01, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9  # the edges of groups of forecasts
_REMEMBERED_H = 200  # the latest hours of a group that are learnt from, so that seasons count
_TRUSTED_H = 48  # until a group has this many hours, the default is mixed in
_LONGEST_DAY_H = 25  # an hour that lies this far back is on an earlier day, on any clock
_DAY, _YEAR = 24, 8760


@dataclass(frozen=True, eq=False)
class Outlook:
    """What is known in advance of the generator's availability, as a share in each period."""

    forecast: Floats
    quantiles: Floats  # periods × evenly spaced quantiles of the outcome, from 0 to 1

    def counted(self, quantile: float | Floats) -> Floats:
        """Return the availability that the outcome falls short of with this probability."""
        place = np.round(quantile * (len(_LEVELS) - 1), 9)
        below, rows = np.minimum(place, len(_LEVELS) - 2).astype(int), np.arange(len(self.forecast))
        low, high = self.quantiles[rows, below], self.quantiles[rows, below + 1]
        return np.asarray(low + (place - below) * (high - low))

    @property
    def mean(self) -> Floats:
        """The availability that is expected on average."""
        return np.asarray(np.trapezoid(self.quantiles, _LEVELS))

    def mean_between(self, low: Floats, high: float) -> Floats:
        """Return the availability that is expected above ``low``, and no higher than ``high``."""
        beyond = (np.minimum(self.quantiles, high) - low[:, None]).clip(0)
        return np.asarray(np.trapezoid(beyond, _LEVELS))

    @property
    def generating(self) -> Bools:
        """The periods in which the generator is expected to run."""
        return self.forecast >= GENERATING

    @cached_property
    def key(self) -> str:
        """A hash of the values, for a cache."""
        return xxhash.xxh3_128_hexdigest(self.forecast.tobytes() + self.quantiles.tobytes())

    def at(self, periods: Ints | slice | Bools) -> "Outlook":
        """Return the outlook of some periods, in any order."""
        return Outlook(self.forecast[periods], self.quantiles[periods])

    def lowest(self, firsts: Ints) -> "Outlook":
        """Join the periods from each of ``firsts`` to the next. An offer must hold through all."""
        return Outlook(*(np.minimum.reduceat(x, firsts) for x in (self.forecast, self.quantiles)))


@dataclass(frozen=True, eq=False)
class Forecast:
    """The availability as it was ``issued`` a day ahead, with the ``outcome`` to learn from.

    >>> sun = Profile([0] * 6 + [0.8] * 12 + [0] * 6)
    >>> noon = Periods([12 * 3600, 100 * 86_400 + 12 * 3600], 3600, None)
    >>> Forecast.of(sun, sun).outlook(noon).counted(0.25)  # the default, and after 100 days
    array([0.4, 0.8])
    """

    outcome: Profile
    issued: Profile
    is_previous_day: bool = False

    @classmethod
    def of(cls, outcome: Profile | None, given: Profile | str | None) -> Self | None:
        """Check the ``gen_forecast`` that a user gave beside the ``gen_profile``."""
        if given is None or given == "":
            return None
        if given != PREVIOUS_DAY:
            cure = f'Read one with read_profile, or give "{PREVIOUS_DAY}".'
            require(given, Profile, cure)
        if outcome is None:
            words = (
                "A forecast needs the generator's real availability too, which its errors are "
                "learnt from. Give that profile, or leave the forecast out."
            )
            raise InputError(Problem(words, "gen-profile", "gen-forecast"))
        require(outcome, Profile, "Read one with read_profile.")
        if isinstance(given, Profile):
            return cls(outcome, _as_year(given))
        # Nothing is counted on where the day before is missing.
        late = np.append(np.zeros(_DAY), np.nan_to_num(_as_year(outcome).values))
        values = late[:_YEAR] if outcome.start is None else late
        name = f"{outcome.name}, a day earlier"
        return cls(outcome, replace(outcome, values=values, name=name, notes=()), True)

    @property
    def label(self) -> str:
        """The forecast's name in a sentence."""
        return "the previous day's weather" if self.is_previous_day else f"“{self.issued.label}”"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of both profiles."""
        return f"{self.outcome.fingerprint} {self.issued.fingerprint} {self.is_previous_day}"

    def outlook(self, windows: Windows | Periods) -> Outlook:
        """Return what is known of each window in advance. The forecast must cover all of them."""
        self.issued.shares(windows)
        hours, firsts = hours_of(Periods.of(windows))
        return self.hourly_outlook(hours).lowest(firsts)

    def hourly_outlook(self, hours: Periods) -> Outlook:
        """Return the outlook of periods of up to an hour. It is NaN where there is no forecast."""
        places, _ = self.issued.locate(within_24_hours(hours) if self.is_previous_day else hours)
        issued, outcomes = self.issued.values, self.outcomes(hours.zone or MARKET_TIMEZONE)
        forecast = np.where(places < 0, np.nan, issued[places])
        # By default, the outcome is equally likely to be anything from 0 to twice the forecast.
        quantiles = 2 * _LEVELS * forecast[:, None]
        groups, own_groups = np.digitize(issued, _SIMILAR), np.digitize(forecast, _SIMILAR)
        for group in np.unique(own_groups):
            past = np.flatnonzero((groups == group) & ~np.isnan(outcomes))
            rows = np.flatnonzero(own_groups == group)
            counts = np.searchsorted(past, places[rows] - _LONGEST_DAY_H, "right")
            ratios = _latest_quantiles(outcomes[past] / issued[past].clip(_SIMILAR[0]), counts)
            learnt = ratios * forecast[rows, None].clip(_SIMILAR[0])
            trust = np.minimum(counts / _TRUSTED_H, 1)[:, None]
            quantiles[rows] += trust * (learnt - quantiles[rows])
        return Outlook(forecast, quantiles.clip(0, 1))

    def outcomes(self, zone: str | tzinfo) -> Floats:
        """Return the outcome of each hour of ``issued``, or NaN where there is none to learn from.

        ``zone`` is the signal's. An outcome is never borrowed from another year.
        """
        year = self.outcome.start.year if self.outcome.start is not None else 2025
        hours = self.issued.own_hours(zone, year)
        (places, borrowed), (real, lent) = (p.locate(hours) for p in (self.issued, self.outcome))
        paired = (places >= _DAY * self.is_previous_day) & (real >= 0) & ~(borrowed | lent)
        outcomes = np.full(len(self.issued.values), np.nan)
        outcomes[places[paired]] = self.outcome.values[real[paired]]
        return outcomes

    def has_outcome(self, windows: Windows | Periods) -> bool:
        """Say whether the weather that was forecast for some windows is on record."""
        hours, _ = hours_of(Periods.of(windows))
        (_, borrowed), (real, lent) = (p.locate(hours) for p in (self.issued, self.outcome))
        return bool(((real >= 0) & (borrowed | ~lent)).all())

    def as_if(self, windows: Windows, quantiles: Sequence[float]) -> list[Profile]:
        """Return the weather of some dated windows, if every hour came out at each quantile."""
        start, count = windows.utc_starts[0], int(np.ceil(windows.hours))
        start_s = int(start.timestamp()) + HOUR_S * np.arange(count)
        hours = Periods(start_s, np.full(count, HOUR_S), Periods.of(windows).zone)
        outlook, first = self.hourly_outlook(hours), pd.Timestamp(start).tz_convert(hours.zone)
        name, synthetic = self.outcome.name, self.outcome.synthetic
        return [Profile(outlook.counted(each), first, name, synthetic) for each in quantiles]


def default_quantile(gamma: float) -> float:
    """Return the quantile that is counted on until a replay has shown what γ allows.

    It is the highest that the weather itself reaches in a share γ of the hours.

    >>> default_quantile(0.9), default_quantile(0.97), default_quantile(0.2)
    (0.1, 0.0, 0.5)
    """
    return next(quantile for quantile in QUANTILES if quantile <= 1 - gamma + 1e-9)


def _as_year(profile: Profile) -> Profile:
    """Repeat a day through the year, so that its hours have earlier hours to learn from."""
    if profile.start is not None:
        return profile
    return replace(profile, values=np.resize(profile.values, _YEAR))


def _latest_quantiles(values: Floats, counts: Ints) -> Floats:
    """Return the quantiles of the latest of the first ``counts`` values, as counts × levels."""
    padded = np.append(np.full(_REMEMBERED_H, np.inf), values)
    distinct, rows = np.unique(counts, return_inverse=True)
    latest = np.sort(sliding_window_view(padded, _REMEMBERED_H)[distinct], axis=1)
    ranks = np.rint((distinct.clip(1, _REMEMBERED_H) - 1)[:, None] * _LEVELS).astype(np.int64)
    found = np.take_along_axis(latest, ranks, axis=1)
    return np.asarray(np.where(distinct[:, None] > 0, found, 0.0)[rows])
