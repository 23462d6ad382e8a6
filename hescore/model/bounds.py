"""The one description of what the assets and the grid connection allow in each period.

The step loop, the offline MILP, the baseline and the plan all take their limits from `Bounds`.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hescore.model.plant_values import PlantValues
from hescore.support.arrays import Bools, Floats, Ints

POWERS = tuple(f"{part}_{end}_mw" for part in ("gen", "load", "grid") for end in ("low", "high"))


@dataclass(frozen=True, eq=False)
class Bounds:
    """The lowest and highest power of the generator, the load and the net export, in MW.

    Each has a value for each period, or a single value. The net export's bounds always include 0,
    and are infinite without a limit. The load must also average ``demand_mw`` if that is given.
    """

    gen_low_mw: Floats
    gen_high_mw: Floats
    load_low_mw: Floats
    load_high_mw: Floats
    grid_low_mw: Floats
    grid_high_mw: Floats
    demand_mw: float | None

    @classmethod
    def of(
        cls,
        site: PlantValues,
        availability: ArrayLike = (1.0, 1.0),
        assets: Collection[str] = ("gen", "load"),
    ) -> Self:
        """Work out the bounds of some of a site's assets, at these shares of (generator, load).

        Availability overrides a minimum. The site's other assets make room at the connection, as
        far as they can keep doing so.

        >>> from hescore import Plant
        >>> solar = Plant(100, 0, 40, 160, export_limit_mw=100, import_limit_mw=0)
        >>> Bounds.of(solar, [(0, 1), (0.3, 1)], ["battery"]).grid_low_mw
        array([  0., -30.])
        """
        shares = np.asarray(availability, dtype=np.float64)
        own = cls._unconnected(site, shares * ["gen" in assets, "load" in assets], "load" in assets)
        if not site.has_connection:
            return own
        absent = ["gen" not in assets, "load" not in assets]
        least, most = cls._unconnected(site, shares * absent, absent[1]).range_mw
        import_mw, export_mw = (
            math.inf if mw is None else mw for mw in (site.import_limit_mw, site.export_limit_mw)
        )
        return own.within(np.minimum(-import_mw - most, 0) + 0.0, np.maximum(export_mw - least, 0))

    @classmethod
    def _unconnected(cls, site: PlantValues, shares: Floats, has_load: bool) -> Self:
        gen_high, load_high = shares[..., 0] * site.gen_mw, shares[..., 1] * site.load_mw
        demand_mw, load_min_mw = site.demand_mw if has_load else None, site.load_min_mw
        if demand_mw is not None and not site.load_buffer_mwh:
            load_min_mw, load_high = demand_mw, np.minimum(load_high, demand_mw)
        gen_low, load_low = (
            np.minimum(site.gen_min_mw, gen_high),
            np.minimum(load_min_mw, load_high),
        )
        unlimited = np.full(gen_high.shape, math.inf)
        return cls(gen_low, gen_high, load_low, load_high, -unlimited, unlimited, demand_mw)

    def within(self, grid_low_mw: Floats, grid_high_mw: Floats) -> Self:
        """Return a copy with other bounds on the net export."""
        return replace(self, grid_low_mw=grid_low_mw, grid_high_mw=grid_high_mw)

    def at(self, periods: int | slice | Ints | Bools) -> Self:
        """Return the bounds of some periods."""
        return replace(self, **{name: getattr(self, name)[periods] for name in POWERS})

    @property
    def is_constant(self) -> bool:
        """Whether every period has the same bounds."""
        return all(np.min(getattr(self, name)) == np.max(getattr(self, name)) for name in POWERS)

    @property
    def load_rest_mw(self) -> Floats:
        """The load's power while nothing is asked of it: its demand, or else its minimum."""
        return np.asarray(np.clip(self.demand_mw or 0.0, self.load_low_mw, self.load_high_mw))

    @property
    def swing_mw(self) -> tuple[Floats, Floats]:
        """The lowest and highest net export of generator and load for a moment, on any grid."""
        return self.gen_low_mw - self.load_high_mw, self.gen_high_mw - self.load_low_mw

    @property
    def range_mw(self) -> tuple[Floats, Floats]:
        """The lowest and highest net export that generator and load can hold for good.

        The load then averages its demand, and the net export stays within the connection.
        """
        least, most = self.swing_mw
        if self.demand_mw is not None:
            least, most = self.gen_low_mw - self.load_rest_mw, self.gen_high_mw - self.load_rest_mw
        return self.through_grid(least), self.through_grid(most)

    def through_grid(self, net_mw: ArrayLike) -> Floats:
        """Return as much of a net export as the connection lets through."""
        return np.asarray(np.clip(net_mw, self.grid_low_mw, self.grid_high_mw))


def buffer_levels(
    plant: PlantValues, load_mwh: Floats, hours: Floats | float, start_mwh: float = 0.0
) -> Floats:
    """Return how far the load is ahead of its demand, at the start and after each step, in MWh.

    Demand that finds the buffer empty is not served, and is not made up later.

    >>> from hescore import Plant
    >>> buffer_levels(Plant(load_demand_mw=2, load_buffer_mwh=1), np.array([3, 0, 0, 3]), 1.0)
    array([ 0.,  1., -1., -1.,  0.])
    """
    levels = np.cumsum(np.append(start_mwh, load_mwh - (plant.demand_mw or 0.0) * hours))
    unserved_mwh = np.maximum.accumulate(np.maximum(-plant.load_buffer_mwh - levels, 0))
    return np.asarray(levels + unserved_mwh)
