"""The plant's basepoint, and how much regulation the plant may offer around that basepoint."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hescore.errors import InputError, Problem
from hescore.markets.market import BatteryLimits, Market
from hescore.model.plant import Plant
from hescore.simulation.settings import Operation
from hescore.support.arrays import Floats

PLACES = {"lowest": 0.0, "middle": 0.5, "highest": 1.0}  # shares of the way along the range


def check_reach(site: Plant, operation: Operation) -> None:
    """Refuse a basepoint that the generator and the load cannot hold without the battery."""
    plant, basepoint = operation.regulating_part(site), operation.basepoint
    least, most = plant.range_mw
    if isinstance(basepoint, str) or least - 1e-9 <= basepoint <= most + 1e-9:
        return
    cause, proviso = "", "" if plant.range_mw == site.range_mw else ", as far as they regulate"
    keys = ["basepoint", "gen" if basepoint > most else "load", *(["regulate"] if proviso else [])]
    if plant.gen_min_mw > plant.load_mw and basepoint < least:
        keys.append("gen-min")
        cause = (
            f"Generator minimum ({plant.gen_min_mw:g} MW) is more than the load can absorb "
            f"({plant.load_mw:g} MW). "
        )
    words = (
        f"{cause}A basepoint of {basepoint:g} MW is out of reach: the generator and the load can "
        f"hold {least:g} to {most:g} MW{proviso}. Set the basepoint within that range, or to "
        "middle or best."
    )
    raise InputError(Problem(words, *keys, fixes=[{"basepoint": "middle"}]))


def basepoint_of(least: ArrayLike, most: ArrayLike, basepoint: float | str, lean: float) -> Floats:
    """Return the basepoint in MW, for a net export that can range from ``least`` to ``most``.

    A number is used as it is, and a word names a place along the range. "best" lies the share
    ``lean`` of the way along it.
    """
    least, most = np.asarray(least), np.asarray(most)
    if not isinstance(basepoint, str):
        return np.full(least.shape, basepoint)
    return np.asarray(least + PLACES.get(basepoint, lean) * (most - least))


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
