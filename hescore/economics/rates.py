"""The prices and the availability of each period, from typed values or from files."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from hescore.economics.assumptions import Economics
from hescore.errors import require
from hescore.model.availability import Profile
from hescore.model.periods import Periods
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.windows import HOUR_S, Windows
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats, Ints

_FINEST_S = 300  # finer energy prices are averaged to this


@dataclass(frozen=True, eq=False)
class Rates:
    """One price for each period. ``energy`` is for a MWh, and the others for a MW and an hour."""

    capability: Floats
    performance: Floats
    mileage_ratio: Floats
    up: Floats
    down: Floats
    energy: Floats


RATES = tuple(each.name for each in fields(Rates))


@dataclass(frozen=True, eq=False)
class SlicedPeriods:
    """Periods (rows) cut into slices of at most an hour. A slice past its period's end is empty."""

    slice_s: int
    hours: Floats
    energy: Floats  # the energy price
    availability: Floats  # periods × slices × (generator, load), as shares

    @property
    def mean_energy(self) -> Floats:
        """Each period's mean energy price."""
        first = self.energy[:, :1]  # so that a price that holds throughout comes back exactly
        beyond = np.average(self.energy - first, axis=1, weights=self.hours)
        return np.asarray(first[:, 0] + beyond)

    @property
    def availability_changes(self) -> bool:
        """Whether the generator's or the load's available power changes within any period."""
        return bool((self.availability != self.availability[:, :1])[self.hours > 0].any())

    @cached_property
    def edges_s(self) -> tuple[int, ...]:
        """The seconds into a period at which to meter the export, if its price ever changes."""
        if ((self.energy == self.energy[:, :1]) | (self.hours == 0)).all():
            return ()
        return tuple(range(0, self.slice_s * self.hours.shape[1] + 1, self.slice_s))


@dataclass(frozen=True, eq=False)
class PeriodPrices(Rates):
    """Each period's prices, with the finer prices and the availability within it."""

    parts: Floats | None  # (capability, performance × mileage ratio) × parts × periods
    timeline: SlicedPeriods

    def at(self, periods: Ints) -> "PeriodPrices":
        """Return the prices of some periods."""
        line = self.timeline
        arrays = line.hours[periods], line.energy[periods], line.availability[periods]
        return PeriodPrices(
            **{name: getattr(self, name)[periods] for name in RATES},
            parts=None if self.parts is None else self.parts[..., periods],
            timeline=SlicedPeriods(line.slice_s, *arrays),
        )


class Quotes(NamedTuple):
    """The sources of prices. A price file, where there is one, replaces the typed prices."""

    economics: Economics
    prices: Prices | None
    energy_prices: EnergyPrices | None

    @property
    def files(self) -> list[Prices | EnergyPrices]:
        """The price files that are given."""
        return [file for file in (self.prices, self.energy_prices) if file is not None]

    @property
    def key(self) -> tuple[object, ...]:
        """What a cached yearly figure depends on."""
        files = (file and file.fingerprint for file in (self.prices, self.energy_prices))
        return running_costs(self.economics), *files

    def checked(self) -> Self:
        """Return these quotes, or raise an `InputError` if a file's prices are of a wrong type."""
        if self.prices is not None:
            require(self.prices, Prices, "Read them with read_prices.")
        if self.energy_prices is not None:
            require(self.energy_prices, EnergyPrices, "Read them with read_energy_prices.")
        return self

    def regulation(
        self, simulation: Simulation, periods: Windows | Periods
    ) -> tuple[dict[str, Floats], tuple[str, ...]]:
        """Return the regulation prices of each period by series, and notes on what was assumed."""
        economics, market, count = self.economics, simulation.market, len(periods)
        usual_ratio, notes = simulation.score_rule.mileage_ratio, tuple[str, ...]()
        if self.prices is None:
            up, down = economics.directed_prices
            by_series = {"capability": economics.capability_price, "up": up, "down": down}
            capability = sum(by_series[product.price_series] for product in market.products)
            typed = by_series | {
                "capability": capability,
                "performance": economics.performance_price,
                "mileage_ratio": usual_ratio,
            }
            rates = {key: np.full(count, value) for key, value in typed.items()}
        else:
            matched = self.prices.matched(periods, market.currency, market.pay.prices)
            rates = {key: getattr(matched, key) for key in RATES if key != "energy"}
            notes = matched.notes
            rates["mileage_ratio"] = np.nan_to_num(matched.mileage_ratio, nan=usual_ratio)
        if economics.mileage_ratio is not None:
            rates["mileage_ratio"] = np.full(count, economics.mileage_ratio)
        return rates, notes

    def slice_s(self, window_s: int) -> int:
        """Return the length of a slice, within which energy price and availability are constant."""
        longest_s = min(window_s, HOUR_S)
        if self.energy_prices is None:
            return longest_s
        return max(math.gcd(longest_s, int(np.gcd.reduce(self.energy_prices.length_s))), _FINEST_S)

    def energy(self, simulation: Simulation, periods: Periods) -> Floats:
        """Return the energy price of each period."""
        if self.energy_prices is None:
            return np.full(len(periods), self.economics.energy_price)
        return self.energy_prices.matched(periods, simulation.market.currency).per_mwh


def running_costs(economics: Economics) -> dict[str, object]:
    """Return the values that a yearly figure depends on, which are all but the capital costs."""
    return {
        p.name: getattr(economics, p.name) for p in economics.parameters() if p.group != "Capital"
    }


def period_prices(
    simulation: Simulation,
    quotes: Quotes,
    for_regulation: Periods,
    for_energy: Periods,
    availability: Floats,
) -> PeriodPrices:
    """Look up the prices of some periods, which may lie on other dates in each price file.

    ``availability`` is periods × slices × (generator, load).
    """
    window_s, count, parts = simulation.windows.window_s, simulation.market.pay.parts, None
    if quotes.prices is not None and count > 1 and window_s % count == 0:
        fine = quotes.regulation(simulation, sliced(for_regulation, window_s // count)[0])[0]
        paid = np.array([fine["capability"], fine["performance"] * fine["mileage_ratio"]])
        parts = paid.reshape(2, len(for_regulation), -1).transpose(0, 2, 1)
    slice_s = quotes.slice_s(window_s)
    slices, hours = sliced(for_energy, slice_s)
    energy = quotes.energy(simulation, slices).reshape(hours.shape)
    timeline = SlicedPeriods(slice_s, hours, energy, availability)
    rates = quotes.regulation(simulation, for_regulation)[0]
    return PeriodPrices(**rates, energy=timeline.mean_energy, parts=parts, timeline=timeline)


def sliced(periods: Periods, slice_s: int) -> tuple[Periods, Floats]:
    """Cut periods into slices. Return the slices end to end, and their hours as periods × slices.

    A short period repeats its last slice, for 0 hours.
    """
    wanted_s = np.arange(0, periods.length_s.max(), slice_s)
    hours = np.clip(periods.length_s[:, None] - wanted_s, 0, slice_s) / HOUR_S
    into_s = np.minimum(wanted_s, (periods.length_s[:, None] - 1) // slice_s * slice_s)
    start_s = (periods.start_s[:, None] + into_s).ravel()
    if periods.length_s.max() > HOUR_S:
        return Periods(start_s, np.full(len(start_s), slice_s), periods.zone), hours
    of_day = np.repeat(periods.hours_of_day, len(wanted_s))
    return Periods(start_s, np.full(len(start_s), slice_s), periods.zone, "period", of_day), hours


def shares(profile: Profile | None, periods: Periods) -> Floats:
    """Return the share of an asset's rating that is available in each period."""
    return np.ones(len(periods)) if profile is None else profile.shares(periods)
