"""Regulation prices over time, and matching them to a signal's windows."""

from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property

import numpy as np
import pandas as pd
import xxhash

from hescore.errors import InputError
from hescore.model.signal import labelled
from hescore.model.windows import HOUR_S, MARKET_TIMEZONE, Windows
from hescore.support.arrays import Floats, Ints, read_only

# RegD's mileage over RegA's runs into the hundreds when RegA barely moves, and is infinite when it
# stands still, so that a few hours would decide the revenue. The ratio is capped here instead, at
# about the 99th percentile of 2016.
LARGEST_MILEAGE_RATIO = 10.0

ONE_SIGNAL_FROM_S = pd.Timestamp("2025-10-01", tz=MARKET_TIMEZONE).timestamp()

_SERIES = {
    "capability": "capability price",
    "performance": "performance price",
    "mileage_ratio": "mileage ratio",
}


@dataclass(frozen=True, eq=False)
class MatchedPrices:
    """Prices in $/MW for an hour, and the mileage ratio, with one value a window.

    The prices are never NaN. ``mileage_ratio`` is NaN throughout if no mileage is known.
    """

    capability: Floats
    performance: Floats
    mileage_ratio: Floats
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Prices:
    """Clearing prices in $/MW for an hour, and the mileage ratio, with NaN where one is absent.

    ``start_s`` counts seconds from 1970 in UTC. Intervals ascend and never overlap.

    >>> Prices([0, 3600], [3600, 1800], [10, 40], [1, 1], [2, 2]).mean_capability_price
    20.0
    """

    start_s: Ints = field(repr=False)
    length_s: Ints = field(repr=False)
    capability: Floats = field(repr=False)
    performance: Floats = field(repr=False)
    mileage_ratio: Floats = field(repr=False)
    name: str = "prices"
    synthetic: bool = False
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for key in ("start_s", "length_s", *_SERIES):
            try:
                array = np.array(getattr(self, key), np.float64 if key in _SERIES else np.int64)
            except (TypeError, ValueError, OverflowError):
                raise InputError(f"The prices' {key} must be a list of numbers.") from None
            if array.ndim != 1 or array.shape != np.shape(self.start_s) or np.isinf(array).any():
                raise InputError(f"The prices' {key} must have one finite value an interval.")
            object.__setattr__(self, key, read_only(array))
        if (self.length_s <= 0).any() or (np.diff(self.start_s) < self.length_s[:-1]).any():
            raise InputError(f"The intervals of “{self.name}” must ascend and must not overlap.")
        if np.isnan(self.capability).all():
            raise InputError(f"“{self.name}” has no capability prices. Give a period with some.")
        object.__setattr__(self, "notes", tuple(self.notes))

    @property
    def label(self) -> str:
        """The name to show, which says so if the prices are synthetic."""
        return labelled(self.name, self.synthetic)

    @property
    def summary(self) -> str:
        """What it covers, in words."""
        first, last = _local(self.start_s[[0, -1]], MARKET_TIMEZONE)
        mileage = "without" if np.isnan(self.mileage_ratio).all() else "with"
        return (
            f"{self.intervals:,} interval{'' if self.intervals == 1 else 's'} from "
            f"{first:%Y-%m-%d} to {last:%Y-%m-%d}, {mileage} mileage"
        )

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the values and their times."""
        arrays = (self.start_s, self.length_s, *(getattr(self, key) for key in _SERIES))
        return xxhash.xxh3_128_hexdigest(b"prices" + b"".join(a.tobytes() for a in arrays))

    @property
    def intervals(self) -> int:
        """How many intervals have a price."""
        return int(np.count_nonzero(~np.isnan(self.capability) | ~np.isnan(self.performance)))

    @property
    def mean_capability_price(self) -> float:
        """The mean over time, in $/MW."""
        return self._mean(self.capability)

    @property
    def mean_performance_price(self) -> float:
        """The mean over time in $/MW, or NaN if there are no performance prices."""
        return self._mean(self.performance)

    @property
    def mean_mileage_ratio(self) -> float:
        """The mean over time, or NaN if there is no mileage."""
        return self._mean(self.mileage_ratio)

    @property
    def has_old_mileage(self) -> bool:
        """Whether any mileage ratio is from before October 2025, when its meaning changed."""
        return bool(np.isfinite(self.mileage_ratio[self.start_s < ONE_SIGNAL_FROM_S]).any())

    def _mean(self, values: Floats) -> float:
        return float(_group_means(np.zeros(len(values), np.int64), 1, values, self.length_s)[0])

    def to_frame(self) -> pd.DataFrame:
        """One row an interval, by its start in UTC."""
        columns = {key: getattr(self, key) for key in ("length_s", *_SERIES)}
        return pd.DataFrame(columns, index=_local(self.start_s, "UTC").rename("start"))

    def matched(self, windows: Windows) -> MatchedPrices:
        """Each window's mean over time, or that of its local hour of day if nothing covers it."""
        start_s = windows.utc_starts.tz_convert(None).as_unit("s").to_numpy().astype(np.int64)
        length_s = np.full(len(windows), windows.window_s)
        hours = np.asarray(_local(self.start_s, windows.starts.tz or MARKET_TIMEZONE).hour)
        series, notes = {}, []
        lacking: dict[int, list[str]] = {}
        for key, words in _SERIES.items():
            values = getattr(self, key)
            means = series[key] = np.full(len(windows), np.nan)
            if np.isnan(values).all():
                continue
            if windows.origin is not None:
                means[:] = means_within(start_s, length_s, self.start_s, self.length_s, values)
            usual = _group_means(hours, 24, values, self.length_s)[windows.hours_of_day]
            uncovered = np.isnan(means)
            means[uncovered] = np.nan_to_num(usual[uncovered], nan=self._mean(values))
            if uncovered.any():
                lacking.setdefault(int(uncovered.sum()), []).append(words)
            if (uncovered & np.isnan(usual)).any():
                notes.append("An hour of the day that the prices never cover takes their mean.")
        if np.isnan(self.performance).all():
            series["performance"][:] = 0
            notes.append(f"“{self.name}” has no performance prices, so they are taken as 0.")
        noun = "hours" if windows.window_s == HOUR_S else "half-hours"
        share = "does not cover" if len(windows) in lacking else "covers only part of"
        cause = f"“{self.name}” {share} the signal" if windows.origin else "The signal has no dates"
        filled = [
            f"{cause}, so {count:,} of {len(windows):,} {noun} take the mean "
            f"{' and '.join(words)} of their hour of day."
            for count, words in lacking.items()
        ]
        capability, performance, ratio = map(read_only, series.values())
        return MatchedPrices(capability, performance, ratio, (*filled, *dict.fromkeys(notes)))


def means_within(
    period_start_s: Ints, period_length_s: Ints, start_s: Ints, length_s: Ints, values: Floats
) -> Floats:
    """The mean over time of ascending intervals' values in each period, or NaN if it has none."""
    end_s, period_end_s = start_s + length_s, period_start_s + period_length_s
    firsts = np.searchsorted(end_s, period_start_s, "right")
    counts = np.searchsorted(start_s, period_end_s, "left") - firsts
    # One entry for each pair of a period and an interval that overlap.
    periods = np.repeat(np.arange(len(counts)), counts)
    rows = np.arange(len(periods)) + (firsts - np.cumsum(counts) + counts)[periods]
    shared_s = np.minimum(end_s[rows], period_end_s[periods])
    shared_s -= np.maximum(start_s[rows], period_start_s[periods])
    return _group_means(periods, len(counts), values[rows], shared_s)


def _group_means(groups: Ints, count: int, values: Floats, weights: Ints) -> Floats:
    known = ~np.isnan(values)
    sums = np.bincount(groups[known], values[known] * weights[known], count)
    totals = np.bincount(groups[known], weights[known], count)
    means = np.full(count, np.nan)
    np.divide(sums, totals, out=means, where=totals > 0)
    return means


def _local(start_s: Ints, zone: str | tzinfo) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(start_s.astype("datetime64[s]"), tz="UTC").tz_convert(zone)
