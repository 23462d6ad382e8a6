"""How much regulation the plant may offer around its basepoint."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from hescore.markets.market import BatteryLimits, Market
from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.simulation.basepoints import Placing, flexible_reach_mw
from hescore.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Room:
    """The basepoint and the room to regulate around it, in each window.

    ``flexible_up_mw`` and ``flexible_down_mw`` are what the generator and the load can deliver.
    They are negative in a window where those two cannot hold the basepoint. ``grid_up_mw`` and
    ``grid_down_mw`` are what the connection lets through. ``ramp_mw`` is how far the plant ramp
    lets the output move in the time that the market allows.
    """

    basepoint_mw: Floats
    flexible_up_mw: Floats
    flexible_down_mw: Floats
    grid_up_mw: Floats
    grid_down_mw: Floats
    battery_limits: BatteryLimits
    ramp_mw: float = math.inf

    @classmethod
    def of(cls, plant: Plant, bounds: Bounds, market: Market, placing: Placing) -> Self:
        """Work out the room from the bounds of each window."""
        return cls.around(plant, bounds, market, placing.basepoints_mw(plant, bounds, market))

    @classmethod
    def around(cls, plant: Plant, bounds: Bounds, market: Market, base: Floats) -> Self:
        """Work out the room around basepoints that are fixed already."""
        up, down = flexible_reach_mw(plant, bounds, base, market.reach_s, market.sustain_h)
        grid_up, grid_down = bounds.grid_high_mw - base, base - bounds.grid_low_mw
        up, down = np.minimum(up, grid_up), np.minimum(down, grid_down)
        return cls(base, up, down, grid_up, grid_down, market.battery_limits(plant))

    @property
    def flexible_mw(self) -> Floats:
        """The MW that the generator and the load can deliver in both directions."""
        return np.asarray(np.minimum(self.flexible_up_mw, self.flexible_down_mw))

    @property
    def up_mw(self) -> Floats:
        """The most that may be offered up."""
        return self._admitted_mw[0]

    @property
    def down_mw(self) -> Floats:
        """The most that may be offered down."""
        return self._admitted_mw[1]

    @property
    def _admitted_mw(self) -> tuple[Floats, Floats]:
        """The most that may be offered up, and down.

        A plant that is 2 MW short of its basepoint has 2 MW less to turn down, and likewise up.
        """
        battery_up, battery_down = np.min(list(self.battery_limits.values()), axis=0)
        up, down = self.flexible_up_mw + battery_up, self.flexible_down_mw + battery_down
        return (
            np.minimum(up + down.clip(max=0), self.grid_up_mw).clip(0, self.ramp_mw),
            np.minimum(down + up.clip(max=0), self.grid_down_mw).clip(0, self.ramp_mw),
        )

    @property
    def limits_mw(self) -> dict[str, float]:
        """The largest constant bid that each of the market's rules allows, smallest first."""
        up, down = self.flexible_up_mw.min(), self.flexible_down_mw.min()
        limits = {
            words: max(float(min(up + battery_up, down + battery_down)), 0.0)
            for words, (battery_up, battery_down) in self.battery_limits.items()
        }
        return dict(sorted(limits.items(), key=lambda item: item[1]))

    def deliverable_shares(self, bid_mw: Floats, battery_out: Floats) -> Floats:
        """Return the share of a bid that the plant can deliver both ways, averaged over a window.

        ``battery_out`` is the share of each window for which the battery is full or empty.
        """
        with_battery = np.minimum(np.minimum(self.up_mw, self.down_mw), bid_mw)
        without = np.clip(self.flexible_mw, 0, with_battery)
        mean_mw = with_battery + battery_out * (without - with_battery)
        return np.asarray(np.divide(mean_mw, bid_mw, out=np.ones(len(bid_mw)), where=bid_mw > 0))

    def beyond_mw(self, up_mw: float, down_mw: float) -> float:
        """Return by how many MW a constant offer exceeds the room. It is negative if it fits."""
        return float(max(up_mw - self.up_mw.min(), down_mw - self.down_mw.min()))
