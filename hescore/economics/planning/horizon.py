"""What a plan knows of the next 48 hours, on the day that it plans."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hescore.economics.asset_limits import power_limits
from hescore.economics.planning.price_forecast import PriceForecast
from hescore.economics.planning.stores import buffer_needs_mwh, runs_short
from hescore.economics.planning.terms import PlanTerms
from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats

_HORIZON_S = 48 * HOUR_S


@dataclass(frozen=True, eq=False)
class Horizon:
    """The prices and limits expected in each period of a horizon.

    Pay is for one MW through the whole period. ``spill_cost`` is the worth of the weather beyond
    its schedule, all of which a generator gives up for any share. Its shares up and down can add
    up to ``gen_width_mw``.
    """

    hours: Floats
    up_pay: Floats
    down_pay: Floats
    energy_price: Floats
    spill_cost: Floats
    gen_width_mw: Floats
    limits: Mapping[str, Floats]  # by the name of the program's variable that is pinned to each


@dataclass(frozen=True, eq=False)
class Foresight:
    """Makes each day's horizon. Whatever is not known of tomorrow yet is taken to repeat today."""

    simulation: Simulation
    site: Plant  # the assets that are planned
    forecast: PriceForecast

    def horizon(self, terms: PlanTerms, today: slice, quantile: float, score: float) -> Horizon:
        """Return the horizon that starts ``today``, whose offers will be paid at this ``score``."""
        simulation, windows = self.simulation, self.simulation.windows
        seen = max(_HORIZON_S // windows.window_s, today.stop - today.start)
        real = np.arange(today.start, min(today.start + seen, len(windows)))
        sees_tomorrow = self.forecast.has_hindsight or self._knows_calms(terms)
        periods = real if sees_tomorrow else np.resize(real[: today.stop - today.start], seen)
        repeated = np.resize(real[: today.stop - today.start], len(periods))
        up, down, energy = self.forecast.prices[
            :, periods if self.forecast.has_hindsight else repeated
        ]
        # The period before comes first, since a change in availability overrides a ramp limit.
        rows = np.append(max(today.start - 1, 0), periods)
        shares, spilt_mw = simulation.availability[rows], np.zeros(len(periods))
        if simulation.outlook is not None:
            outlook = simulation.outlook.at(np.append(rows[0], repeated))
            shares[:, 0] = outlook.counted(quantile)
            spilt = outlook.mean_between(shares[:, 0], self._most_exported)
            spilt_mw = terms.plant.gen_mw * spilt[1:]
        limits = self._limits(terms, windows.hours_each[rows], shares)
        if periods[-1] == len(windows) - 1 or not sees_tomorrow:  # it ends at the starting level
            for asset in terms.stores:
                limits[f"{asset}_reserve_mwh"][-1] = 0.0
        if (buffer := terms.stores.get("load")) and self._knows_calms(terms):
            needed_mwh = limits["load_reserve_mwh"][-1] + self._needs_mwh[periods[-1]]
            limits["load_reserve_mwh"][-1] = min(needed_mwh, buffer.usable_mwh)
        hours, width_mw = windows.hours_each[periods], limits["gen_high_mw"] - limits["gen_low_mw"]
        width_mw = width_mw.clip(terms.step_mw, sum(terms.largest_shares_mw["gen"]) or None)
        spill_cost = hours * (energy - terms.fuel_cost).clip(0) * spilt_mw
        pay = up * hours * score, down * hours * score
        return Horizon(hours, *pay, energy, spill_cost, width_mw, limits)

    def _knows_calms(self, terms: PlanTerms) -> bool:
        """Say whether the load may run short, and the weather that decides it is taken as known."""
        simulation = self.simulation
        return terms.may_run_short and simulation.has_profile and simulation.outlook is None

    @cached_property
    def _most_exported(self) -> float:
        """The share of the generator's rating that the connection and the load can take."""
        site = self.site
        taken_mw = float(Bounds.of(site).grid_high_mw) + site.load_mw
        return taken_mw / site.gen_mw if site.gen_mw else 0.0

    @cached_property
    def _needs_mwh(self) -> Floats:
        """The level that the buffer needs after each period, for what lies beyond the horizon."""
        bounds = Bounds.of(self.site, self.simulation.availability)
        return buffer_needs_mwh(self.site, bounds, self.simulation.windows.hours_each)

    def _limits(self, terms: PlanTerms, hours: Floats, shares: Floats) -> dict[str, Floats]:
        """Return the limits of every period but the first, by the program's names."""
        site, simulation, limits = self.site, self.simulation, dict[str, Floats]()
        whole = Bounds.of(site, shares)
        own = Bounds.of(simulation.site, shares, simulation.operation.assets)
        for asset, powers in zip(("gen", "load"), power_limits(site, hours, whole), strict=True):
            limits |= {f"{asset}_{name}": mw for name, mw in powers._asdict().items()}
        unlimited_mw = site.gen_mw + site.load_mw + site.battery_mw
        for name, bounds in (("grid", whole), ("own", own)):
            limits[f"{name}_low_mw"] = np.maximum(bounds.grid_low_mw, -unlimited_mw)
            limits[f"{name}_high_mw"] = np.minimum(bounds.grid_high_mw, unlimited_mw)
        for asset, store in terms.stores.items():
            spare_mwh = terms.spare * store.usable_mwh
            limits[f"{asset}_reserve_mwh"] = np.where(runs_short(whole), spare_mwh, 0.0)
        return {name: values[1:] for name, values in limits.items()}
