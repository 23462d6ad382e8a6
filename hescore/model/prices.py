"""Regulation and energy prices over time, and matching them to the periods of a signal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd
import xxhash

from hescore.clocks.zones import IF_ANOTHER_CLOCK, standard_time, zone_of
from hescore.errors import InputError, Problem
from hescore.model.periods import (
    Periods,
    group_means,
    local_times,
    local_zone,
    means_by_hour,
    means_within,
)
from hescore.model.signal import labelled
from hescore.model.windows import MARKET_TIMEZONE, Windows
from hescore.support.arrays import Bools, Floats, Ints, read_only
from hescore.support.displayed import Displayed

# PJM replaced RegA and RegD with one signal on this date, which changed the mileage ratio.
ONE_SIGNAL_FROM_S = pd.Timestamp("2025-10-01", tz=MARKET_TIMEZONE).timestamp()
BY_HOUR_OF_DAY = "of their hour of day."  # ends the note on periods that a file does not cover
ON_ANOTHER_CLOCK = "names no time zone"  # in the note on prices that may be hours early or late

_SYMMETRIC = ("capability", "performance", "mileage_ratio")
_SPLIT = ("up", "down")
_CURRENCY_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£"}


def currency_sign(currency: str) -> str:
    """Return the sign of a currency, or its ISO code if it has no well-known sign.

    >>> currency_sign("GBP"), currency_sign("CHF")
    ('£', 'CHF')
    """
    return _CURRENCY_SIGNS.get(currency, currency)


class _ByInterval(Displayed):
    """Base class of both kinds of prices: series of values by interval, with NaN for no value."""

    _SERIES: ClassVar[Mapping[str, str]]  # each series' field, and its name in messages
    _PER: ClassVar[str]  # what a price is per, such as MWh
    _KEY: ClassVar[str]  # the setting that names such prices

    start_s: Ints
    length_s: Ints
    name: str
    synthetic: bool
    notes: tuple[str, ...]
    currency: str | None
    timezone: str

    def __post_init__(self) -> None:
        """Convert the series to read-only arrays, and refuse any that are malformed."""
        for key in ("start_s", "length_s", *self._SERIES):
            try:
                array = np.array(getattr(self, key), float if key in self._SERIES else np.int64)
            except (TypeError, ValueError, OverflowError):
                raise InputError(f"The prices' {key} must be a list of numbers.") from None
            if array.ndim != 1 or array.shape != np.shape(self.start_s) or np.isinf(array).any():
                raise InputError(f"The prices' {key} must have one finite value per interval.")
            object.__setattr__(self, key, read_only(array))
        if (self.length_s <= 0).any() or (np.diff(self.start_s) < self.length_s[:-1]).any():
            raise InputError(f"The intervals of “{self.name}” must ascend and must not overlap.")
        key, words = next(iter(self._SERIES.items()))
        if not self._has(key):
            raise InputError(f"“{self.name}” has no {words}s. Give a period that has some.")
        object.__setattr__(self, "notes", tuple(self.notes))

    @property
    def label(self) -> str:
        """The name to show, which says so if the prices are synthetic."""
        return labelled(self.name, self.synthetic)

    @property
    def unit(self) -> str:
        """The prices' unit, such as €/MWh."""
        money = self.currency and currency_sign(self.currency)
        return f"{money}/{self._PER}" if money else f"per {self._PER}"

    def check_currency(self, currency: str | None) -> None:
        """Raise an `InputError` if the prices are known to be in another currency."""
        if currency and self.currency and currency != self.currency:
            words = (
                f"“{self.name}” is in {self.currency}, but this market pays in {currency}, and "
                "hescore does not convert. Give this market's prices, or choose another --market."
            )
            raise InputError(Problem(words, self._KEY))

    def _has(self, key: str) -> bool:
        return not np.isnan(getattr(self, key)).all()

    def _span(self, count: int) -> str:
        first, last = local_times(self.start_s[[0, -1]], self.timezone)
        return (
            f"{count:,} interval{'' if count == 1 else 's'} from {first:%Y-%m-%d} to "
            f"{last:%Y-%m-%d}"
        )

    def _hash(self, kind: str, keys: Sequence[str]) -> str:
        arrays = (getattr(self, key).tobytes() for key in ("start_s", "length_s", *keys))
        # USD is left out of the hash, so that stored prices keep their ids.
        currency = "" if self.currency in (None, "USD") else f" {self.currency}"
        return xxhash.xxh3_128_hexdigest(f"{kind}{currency}".encode() + b"".join(arrays))

    def _mean(self, values: Floats) -> float:
        return float(group_means(np.zeros(len(values), np.int64), 1, values, self.length_s)[0])

    def _frame(self, keys: Sequence[str]) -> pd.DataFrame:
        columns = {key: getattr(self, key) for key in ("length_s", *keys)}
        return pd.DataFrame(columns, index=local_times(self.start_s, "UTC").rename("start"))

    def _match(
        self, wanted: Windows | Periods, currency: str | None, noted: Sequence[str]
    ) -> tuple[dict[str, Floats], Bools, list[str]]:
        """Average each series over each period, and fill the periods that it does not cover.

        Return the series by name, a mask of the periods that the first series covers, and notes on
        what was filled in the ``noted`` series.
        """
        self.check_currency(currency)
        periods = Periods.of(wanted)
        intervals = self.start_s, self.length_s
        series, covered, notes = {}, [], []
        lacking: dict[int, list[str]] = {}  # the series' names, by how many periods they lack
        for key, words in self._SERIES.items():
            values, means = getattr(self, key), np.full(len(periods), np.nan)
            if periods.zone and self._has(key):
                means = means_within(periods.start_s, periods.length_s, *intervals, values)
            uncovered = np.isnan(means)
            if uncovered.any() and self._has(key):
                by_hour = means_by_hour(*intervals, values, periods.zone or self.timezone)
                usual = periods.means_of_day(by_hour)[uncovered]
                means[uncovered] = np.nan_to_num(usual, nan=self._mean(values))
                if key in noted:
                    lacking.setdefault(len(usual), []).append(words)
                if key in noted and np.isnan(usual).any():
                    notes = ["An hour of the day that the prices never cover takes their mean."]
            series[key] = read_only(means)
            covered.append(~uncovered)
        share = "does not cover" if len(periods) in lacking else "covers only part of"
        subject = "the periods" if periods is wanted else "the signal"
        cause = f"“{self.name}” {share} {subject}" if periods.zone else "The signal has no dates"
        filled = [
            f"{cause}, so {count:,} of {len(periods):,} {periods.noun}s take the mean "
            f"{' and '.join(words)} {BY_HOUR_OF_DAY}"
            for count, words in lacking.items()
        ]
        return series, read_only(covered[0]), filled + notes + self._clock_notes(periods)

    def _clock_notes(self, periods: Periods) -> list[str]:
        """Warn if the prices' zone was only assumed, and the periods are in another."""
        if not periods.zone or not any(IF_ANOTHER_CLOCK in note for note in self.notes):
            return []
        zone = local_zone(periods)
        if standard_time(zone) == standard_time(zone_of(self.timezone)):
            return []
        return [
            f"“{self.name}” {ON_ANOTHER_CLOCK} and was read in {self.timezone}, but it is used in "
            f"{zone}. If its times are local there, read it again with that time zone."
        ]


@dataclass(frozen=True, eq=False)
class MatchedPrices:
    """Regulation prices with one value for each period, as `Prices.matched` returns them.

    The prices are per MW and hour, and are never NaN. ``mileage_ratio`` is NaN throughout if the
    prices have no mileage. ``covered`` marks the periods whose capability price is their own, and
    ``notes`` say what had to be filled in or assumed.
    """

    capability: Floats
    performance: Floats
    mileage_ratio: Floats
    up: Floats
    down: Floats
    covered: Bools
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Prices(_ByInterval):
    """Regulation clearing prices over time, as `read_prices` returns them.

    Every array has one value for each interval, with NaN where a value is missing. The intervals
    ascend and do not overlap.

    Attributes
    ----------
    start_s : ndarray of int
        The start of each interval, in seconds from 1970 in UTC.
    length_s : ndarray of int
        The length of each interval, in seconds.
    capability : ndarray
        What one MW offered in both directions earns per hour. Where each direction has its own
        price, this is ``up`` plus ``down``.
    performance : ndarray
        The performance price, per MW and hour.
    mileage_ratio : ndarray
        The ratio by which the performance price is multiplied.
    name : str
        The name shown in results and figures.
    synthetic : bool
        Whether the prices are synthetic.
    notes : tuple of str
        What had to be assumed or repaired when the prices were read.
    up, down : ndarray
        The price of each direction per MW and hour, or NaN if the directions share one price.
    currency : str or None
        A code such as "USD" or "EUR", or None if the file names no currency.
    timezone : str
        The time zone of the prices' market.

    Examples
    --------
    >>> Prices([0, 3600], [3600, 1800], [10, 40], [1, 1], [2, 2]).mean_capability_price
    20.0
    """

    _SERIES: ClassVar[Mapping[str, str]] = {
        "capability": "capability price",
        "performance": "performance price",
        "mileage_ratio": "mileage ratio",
        "up": "up price",
        "down": "down price",
    }
    _PER = "MW·h"
    _KEY = "prices"

    start_s: Ints = field(repr=False)
    length_s: Ints = field(repr=False)
    capability: Floats = field(repr=False)
    performance: Floats = field(repr=False)
    mileage_ratio: Floats = field(repr=False)
    name: str = "prices"
    synthetic: bool = False
    notes: tuple[str, ...] = ()
    up: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    down: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    currency: str | None = None
    timezone: str = MARKET_TIMEZONE

    def __post_init__(self) -> None:
        for key in _SPLIT:
            if not np.size(getattr(self, key)):
                object.__setattr__(self, key, np.full(np.shape(self.start_s), np.nan))
        super().__post_init__()

    @property
    def split(self) -> bool:
        """Whether each direction has its own price."""
        return all(map(self._has, _SPLIT))

    @property
    def summary(self) -> str:
        """The period that the prices cover and the series that they have, as text."""
        if self._has("performance") or self._has("mileage_ratio"):
            detail = f"{'with' if self._has('mileage_ratio') else 'without'} mileage"
        else:
            detail = "up and down" if self.split else "capability alone"
        currency = "" if self.currency in (None, "USD") else f", in {self.currency}"
        return f"{self._span(self.intervals)}, {detail}{currency}"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the values and their times."""
        return self._hash("prices", self._columns)

    @property
    def _columns(self) -> tuple[str, ...]:
        return _SYMMETRIC + _SPLIT if self.split else _SYMMETRIC

    @property
    def intervals(self) -> int:
        """How many intervals have a price."""
        return int(np.count_nonzero(~np.isnan(self.capability) | ~np.isnan(self.performance)))

    @property
    def mean_capability_price(self) -> float:
        """The time-weighted mean capability price, per MW and hour."""
        return self._mean(self.capability)

    @property
    def mean_performance_price(self) -> float:
        """The time-weighted mean performance price per MW and hour, or NaN if there is none."""
        return self._mean(self.performance)

    @property
    def mean_mileage_ratio(self) -> float:
        """The time-weighted mean mileage ratio, or NaN if there is no mileage."""
        return self._mean(self.mileage_ratio)

    @property
    def mean_up_price(self) -> float:
        """The time-weighted mean up price per MW and hour, or NaN if there is none."""
        return self._mean(self.up)

    @property
    def mean_down_price(self) -> float:
        """The time-weighted mean down price per MW and hour, or NaN if there is none."""
        return self._mean(self.down)

    @property
    def has_old_mileage(self) -> bool:
        """Whether any mileage ratio is from before October 2025, when its meaning changed."""
        return bool(np.isfinite(self.mileage_ratio[self.start_s < ONE_SIGNAL_FROM_S]).any())

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each interval, indexed by its start in UTC."""
        return self._frame(self._columns)

    def matched(
        self,
        windows: Windows | Periods,
        currency: str | None = None,
        uses: Sequence[str] = _SYMMETRIC,
    ) -> MatchedPrices:
        """Average the prices over each window of a signal.

        A window that the prices do not cover takes the mean price of its local hour of the day.
        Prices known to be in another currency than the market's ``currency`` raise an `InputError`.
        The notes mention only the series that the caller ``uses``, which may also be "up" and
        "down".
        """
        directed = "up" in uses
        noted = [*uses, "capability"] if directed and not self.split else uses
        series, covered, notes = self._match(windows, currency, noted)
        if not self._has("performance"):
            series["performance"] = read_only(np.zeros(len(covered)))
            if "performance" in uses:
                notes.append(f"“{self.name}” has no performance prices, so they are taken as 0.")
        if not self.split:
            series["up"] = series["down"] = read_only(series["capability"] / 2)
            if directed:
                notes.append(f"“{self.name}” has one price for both directions, so each gets half.")
        elif not directed:
            notes.append(f"A symmetric MW earns both the up and the down price of “{self.name}”.")
        return MatchedPrices(**series, covered=covered, notes=tuple(notes))


@dataclass(frozen=True, eq=False)
class MatchedEnergyPrices:
    """Energy prices with one value for each period, as `EnergyPrices.matched` returns them.

    The prices are never NaN. ``covered`` marks the periods whose price is their own, and ``notes``
    say what had to be filled in.
    """

    per_mwh: Floats
    covered: Bools
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class EnergyPrices(_ByInterval):
    """Energy prices over time, as `read_energy_prices` returns them.

    Every array has one value for each interval. The intervals ascend and do not overlap.

    Attributes
    ----------
    start_s : ndarray of int
        The start of each interval, in seconds from 1970 in UTC.
    length_s : ndarray of int
        The length of each interval, in seconds.
    per_mwh : ndarray
        The price per MWh, which may be negative, or NaN where it is missing.
    name : str
        The name shown in results and figures.
    synthetic : bool
        Whether the prices are synthetic.
    notes : tuple of str
        What had to be assumed or repaired when the prices were read.
    currency : str or None
        A code such as "USD" or "EUR", or None if the file names no currency.
    timezone : str
        The time zone of the prices' market.

    Examples
    --------
    >>> prices = EnergyPrices([0, 900], [900, 2700], [-20, 20])
    >>> prices.matched(Periods([0], 3600)).per_mwh.tolist()
    [10.0]
    """

    _SERIES: ClassVar[Mapping[str, str]] = {"per_mwh": "energy price"}
    _PER = "MWh"
    _KEY = "energy-prices"

    start_s: Ints = field(repr=False)
    length_s: Ints = field(repr=False)
    per_mwh: Floats = field(repr=False)
    name: str = "energy prices"
    synthetic: bool = False
    notes: tuple[str, ...] = ()
    currency: str | None = None
    timezone: str = MARKET_TIMEZONE

    @property
    def summary(self) -> str:
        """The period that the prices cover and their mean, as text."""
        return f"{self._span(self.intervals)}, with a mean of {self.mean_price:,.2f} {self.unit}"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the values and their times."""
        return self._hash("energy prices", ["per_mwh"])

    @property
    def intervals(self) -> int:
        """How many intervals have a price."""
        return int(np.count_nonzero(~np.isnan(self.per_mwh)))

    @property
    def mean_price(self) -> float:
        """The time-weighted mean price, per MWh."""
        return self._mean(self.per_mwh)

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each interval, indexed by its start in UTC."""
        return self._frame(["per_mwh"])

    def matched(
        self, windows: Windows | Periods, currency: str | None = None
    ) -> MatchedEnergyPrices:
        """Average the prices over each window of a signal.

        A window that the prices do not cover takes the mean price of its local hour of the day.
        Prices known to be in another currency than the market's ``currency`` raise an `InputError`.
        """
        series, covered, notes = self._match(windows, currency, ["per_mwh"])
        return MatchedEnergyPrices(series["per_mwh"], covered, tuple(notes))
