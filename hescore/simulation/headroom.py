"""The plant's basepoint, and how much regulation the plant may offer around that basepoint."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hescore.errors import InputError
from hescore.markets.market import BatteryLimits, Market
from hescore.model.plant import Plant
from hescore.support.arrays import Floats


def check_reach(plant: Plant, basepoint: float | str) -> None:
    """Refuse a basepoint that the generator and the load cannot hold without the battery."""
    least, most = plant.range_mw
    if isinstance(basepoint, str) or least - 1e-9 <= basepoint <= most + 1e-9:
        return
    cause = ""
    if plant.gen_min_mw > plant.load_mw and basepoint < least:
        cause = (
            f"Generator minimum ({plant.gen_min_mw:g} MW) is more than the load can absorb "
            f"({plant.load_mw:g} MW). "
        )
    raise InputError(
        f"{cause}A basepoint of {basepoint:g} MW is out of reach: the generator and the load can "
        f"hold {least:g} to {most:g} MW. Set the basepoint within that range, or to middle."
    )


def basepoint_of(least: ArrayLike, most: ArrayLike, basepoint: float | str, lean: float) -> Floats:
    """Return the basepoint in MW, for a net export that can range from ``least`` to ``most``.

    A number is used as it is. "middle" lies halfway along the range, and "best" lies the share
    ``lean`` of the way along it.
    """
    least, most = np.asarray(least), np.asarray(most)
    if not isinstance(basepoint, str):
        return np.full(least.shape, basepoint)
    return np.asarray(least + (lean if basepoint == "best" else 0.5) * (most - least))


@dataclass(frozen=True, eq=False)
class Room:
    """The basepoint and the room to regulate around it, in each window.

    ``flexible_up_mw`` and ``flexible_down_mw`` are what the generator and the load can deliver.
    They are negative in a window where those two cannot hold the basepoint.
    """

    basepoint_mw: Floats
    flexible_up_mw: Floats
    flexible_down_mw: Floats
    battery_limits: BatteryLimits

    @classmethod
    def of(
        cls, plant: Plant, available_mw: Floats, market: Market, basepoint: float | str, lean: float
    ) -> Self:
        """Work out the room from the available power, given as windows × (generator, load)."""
        gen_cap, load_cap = available_mw.T
        gen_min = np.minimum(plant.gen_min_mw, gen_cap)
        base = basepoint_of(gen_min - load_cap, gen_cap, basepoint, lean)
        up, down = gen_cap - base, base - (gen_min - load_cap)
        if plant.has_ramps and math.isfinite(market.reach_s):
            gen_reach, load_reach = plant.ramps_mw(market.reach_s)
            gen = np.clip(base, gen_min, gen_cap)
            load = np.clip(gen - base, 0, load_cap)
            rise = np.minimum(gen_cap - gen, gen_reach) + np.minimum(load, load_reach)
            fall = np.minimum(gen - gen_min, gen_reach) + np.minimum(load_cap - load, load_reach)
            up, down = np.minimum(up, rise), np.minimum(down, fall)
        return cls(base, up, down, market.battery_limits(plant))

    @property
    def flexible_mw(self) -> Floats:
        """The MW that the generator and the load can deliver in both directions."""
        return np.asarray(np.minimum(self.flexible_up_mw, self.flexible_down_mw))

    @property
    def up_mw(self) -> Floats:
        """The most that may be offered up."""
        battery_mw = min(up for up, _ in self.battery_limits.values())
        return np.asarray(np.maximum(self.flexible_up_mw + battery_mw, 0))

    @property
    def down_mw(self) -> Floats:
        """The most that may be offered down."""
        battery_mw = min(down for _, down in self.battery_limits.values())
        return np.asarray(np.maximum(self.flexible_down_mw + battery_mw, 0))

    @property
    def limits_mw(self) -> dict[str, float]:
        """The largest constant bid that each of the market's rules allows, smallest first."""
        up, down = self.flexible_up_mw.min(), self.flexible_down_mw.min()
        limits = {
            words: max(float(min(up + battery_up, down + battery_down)), 0.0)
            for words, (battery_up, battery_down) in self.battery_limits.items()
        }
        return dict(sorted(limits.items(), key=lambda item: item[1]))

    def beyond_mw(self, up_mw: float, down_mw: float) -> float:
        """Return by how many MW a constant offer exceeds the room. It is negative if it fits."""
        return float(max(up_mw - self.up_mw.min(), down_mw - self.down_mw.min()))
