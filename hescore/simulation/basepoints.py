"""Where the plant's basepoint lies, and whether the plant can hold it."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hescore.errors import InputError, Problem
from hescore.markets.market import Market
from hescore.model.assets import asset_words, assets_of
from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.simulation.settings import Operation
from hescore.support.arrays import Floats

PLACES = {"lowest": 0.0, "middle": 0.5, "highest": 1.0}  # shares of the way along the range

# A score forgives some shortfall. So beside the market's own cap, "middle" counts on an offer of at
# most `_FORGIVEN` times the power that the plant can reach within `_FOLLOWING_S`.
_FOLLOWING_S = 120.0
_FORGIVEN = 1.4
# The signal asks for as much up as down, so the load must make up later for what it gives one way.
# "middle" counts at most this multiple of the power with which the load can do that.
_MADE_UP = 3.0
_BISECTIONS = 48
_ROUNDING_MW = 1e-9


def with_reachable_default(site: Plant, operation: Operation, given: Collection[str]) -> Operation:
    """Replace a default basepoint by "middle", if a load with needs cannot hold that default."""
    plant = operation.regulating_part(site)
    if "basepoint" in given or not (plant.demand_mw or plant.load_min_mw):
        return operation
    is_held = isinstance(operation.basepoint, str) or holds(plant, operation.basepoint)
    return operation if is_held else replace(operation, basepoint="middle")


def holds(plant: Plant, basepoint_mw: float) -> bool:
    """Return whether the generator and the load can hold a basepoint without the battery."""
    least, most = plant.range_mw
    return least - _ROUNDING_MW <= basepoint_mw <= most + _ROUNDING_MW


def check_reach(site: Plant, operation: Operation) -> None:
    """Refuse assets that cannot regulate on their own, and a basepoint that they cannot hold."""
    _check_others(site, operation)
    plant, basepoint = operation.regulating_part(site), operation.basepoint
    least, most = plant.range_mw
    if isinstance(basepoint, str) or holds(plant, basepoint):
        return
    proviso = "" if plant.range_mw == site.range_mw else ", as far as they regulate"
    cause, settings = _why_out_of_reach(plant, basepoint)
    words = (
        f"{cause}A basepoint of {basepoint:g} MW is out of reach: the generator and the load can "
        f"hold {f'{least:g} to {most:g}' if least < most else f'only {least:g}'} MW{proviso}. Set "
        f"the basepoint {'within that range' if least < most else 'to that'}, or to middle or best."
    )
    keys = "basepoint", *settings, *(["regulate"] if proviso else [])
    raise InputError(Problem(words, *keys, fixes=[{"basepoint": "middle"}]))


def _why_out_of_reach(plant: Plant, basepoint_mw: float) -> tuple[str, tuple[str, ...]]:
    """Return a sentence on the limit that bars a basepoint, or "", and the settings involved."""
    bounds, is_too_high = Bounds.of(plant), basepoint_mw > plant.range_mw[1]
    if bounds.through_grid(basepoint_mw) != basepoint_mw:
        way = "export" if is_too_high else "import"
        limit_mw = abs(float(bounds.through_grid(basepoint_mw)))
        return f"The grid connection lets the plant {way} {limit_mw:g} MW. ", (f"{way}-limit",)
    if plant.demand_mw is not None:
        key = "load-demand" if plant.load_quota_mwh is None else "load-quota"
        return f"The load must get {plant.demand_mw:g} MW on average. ", ("gen", key)
    if is_too_high and plant.load_min_mw:
        return f"The load never runs below {plant.load_min_mw:g} MW. ", ("gen", "load-min")
    if not is_too_high and plant.gen_min_mw > plant.load_mw:
        words = (
            f"Generator minimum ({plant.gen_min_mw:g} MW) is more than the load can absorb "
            f"({plant.load_mw:g} MW). "
        )
        return words, ("load", "gen-min")
    return "", ("gen" if is_too_high else "load",)


def _check_others(site: Plant, operation: Operation) -> None:
    """Refuse to leave assets to themselves that need the regulating assets in order to run."""
    others = [asset for asset in assets_of(site) if asset in operation.other_assets]
    if not (site.has_connection and others):
        return
    least, most = Bounds.of(site.unconnected(), assets=others).range_mw
    whole = Bounds.of(site)
    if least > whole.grid_high_mw + _ROUNDING_MW or most < whole.grid_low_mw - _ROUNDING_MW:
        way = "export" if least > whole.grid_high_mw else "import"
        words = (
            f"On their own, the assets that do not regulate ({asset_words(others)}) would exceed "
            f"the {way} limit. Let the generator and the load regulate together, or neither."
        )
        raise InputError(Problem(words, "regulate", f"{way}-limit", fixes=[{"regulate": "auto"}]))


class Placing(NamedTuple):
    """How the basepoint of each period is chosen.

    A number is used as it is, and a word names a place along the range that the generator and the
    load can hold. "best" lies the share ``lean`` of the way along it, where one half is "middle".
    The middle follows availability, unless ``steady_mw`` fixes it (see `steady_middle_mw`).
    """

    basepoint: float | str
    lean: float = 0.5
    steady_mw: float | None = None

    def basepoints_mw(self, plant: Plant, bounds: Bounds, market: Market) -> Floats:
        """Return the basepoint in each period of the bounds."""
        least, most = bounds.range_mw
        if not isinstance(self.basepoint, str):
            return np.full(least.shape, self.basepoint)
        share = PLACES.get(self.basepoint, self.lean)
        along_mw = np.asarray(least + share * (most - least))
        if not (plant.has_ramps or plant.has_connection or plant.demand_mw is not None):
            return along_mw
        if self.steady_mw is None:
            middle_mw = _middle_mw(plant, bounds, market)
        else:
            middle_mw = _idle_mw(bounds) + self.steady_mw
        shift_mw = (middle_mw - (least + 0.5 * (most - least))) * 2 * min(share, 1 - share)
        return np.asarray((along_mw + shift_mw).clip(least, most).round(9))

    def for_bands_mw(self, plant: Plant, market: Market) -> float:
        """Return the basepoint around which the bands of state of charge are worked out.

        A steady middle lies low only because power is scarce at times, which must not tilt a band.
        """
        following = self._replace(steady_mw=None)
        return float(following.basepoints_mw(plant, Bounds.of(plant), market))


def steady_middle_mw(plant: Plant, bounds: Bounds, market: Market) -> float | None:
    """Return the middle at the lowest availability, if a ramp limit is too slow to follow changes.

    It is measured from the assets' minimums, which availability moves whatever the ramp limits. The
    result is None where the middle can follow availability from one period to the next.
    """
    ramps_mw = plant.ramps_mw(min(market.reach_s, _FOLLOWING_S))
    gen_mw, load_mw = resting_mw(bounds, _middle_mw(plant, bounds, market))
    moved_mw = gen_mw - bounds.gen_low_mw, load_mw - bounds.load_rest_mw
    if (np.abs(np.diff(moved_mw)).max(axis=1, initial=0) <= ramps_mw).all():
        return None
    least, most = bounds.swing_mw
    scarcest = bounds.at(int(np.argmin(most - least)))
    return float(_middle_mw(plant, scarcest, market) - _idle_mw(scarcest))


def unused_generation(bounds: Bounds, basepoint_mw: Floats) -> float:
    """Return the share of the generator's available energy that is unused at these basepoints."""
    available_mw = bounds.gen_high_mw.sum()
    gen_mw, _ = resting_mw(bounds, basepoint_mw)
    return float(1 - gen_mw.sum() / available_mw) if available_mw else 0.0


def _idle_mw(bounds: Bounds) -> Floats:
    """Return the net export with the generator at its minimum and the load at rest."""
    return bounds.gen_low_mw - bounds.load_rest_mw


def resting_mw(bounds: Bounds, basepoint_mw: Floats) -> tuple[Floats, Floats]:
    """Return the powers of the generator and the load that hold a basepoint with the least fuel."""
    gen_mw = np.clip(basepoint_mw + bounds.load_rest_mw, bounds.gen_low_mw, bounds.gen_high_mw)
    return gen_mw, np.clip(gen_mw - basepoint_mw, bounds.load_low_mw, bounds.load_high_mw)


def flexible_reach_mw(
    plant: Plant, bounds: Bounds, basepoint_mw: Floats, within_s: float, sustain_h: float
) -> tuple[Floats, Floats]:
    """Return how far generator and load can move up and down from a basepoint, on any grid.

    They must get there within ``within_s``, and the load's buffer must last for ``sustain_h``.
    """
    least, most = bounds.swing_mw
    up, down = most - basepoint_mw, basepoint_mw - least
    gen_mw, load_mw = plant.ramps_mw(within_s) if math.isfinite(within_s) else (math.inf, math.inf)
    if plant.demand_mw is not None:
        load_mw = min(load_mw, plant.load_buffer_mwh / sustain_h)
    elif not (plant.has_ramps and math.isfinite(within_s)):
        return up, down
    gen, load = resting_mw(bounds, basepoint_mw)
    rise = np.minimum(bounds.gen_high_mw - gen, gen_mw)
    fall = np.minimum(gen - bounds.gen_low_mw, gen_mw)
    rise = rise + np.minimum(load - bounds.load_low_mw, load_mw)
    fall = fall + np.minimum(bounds.load_high_mw - load, load_mw)
    return np.minimum(up, rise), np.minimum(down, fall)


def _middle_mw(plant: Plant, bounds: Bounds, market: Market) -> Floats:
    """Return the basepoint that leaves the most both ways. In a tie it is the range's centre."""
    battery_mw = min(min(both_ways) for both_ways in market.battery_limits(plant).values())
    if plant.demand_mw is not None:
        rest_mw, low_mw, high_mw = bounds.load_rest_mw, bounds.load_low_mw, bounds.load_high_mw
        bounds = replace(
            bounds,
            load_low_mw=np.maximum(low_mw, rest_mw - _MADE_UP * (high_mw - rest_mw)),
            load_high_mw=np.minimum(high_mw, rest_mw + _MADE_UP * (rest_mw - low_mw)),
        )

    def room_mw(base: Floats) -> tuple[Floats, Floats]:
        counted, quick = (
            np.array(flexible_reach_mw(plant, bounds, base, within_s, market.sustain_h))
            for within_s in (market.reach_s, _FOLLOWING_S)
        )
        followed = _FORGIVEN * (quick + plant.usable_battery_mw)
        up, down = np.minimum(counted + battery_mw, followed)
        return np.minimum(up, bounds.grid_high_mw - base), np.minimum(
            down, base - bounds.grid_low_mw
        )

    least, most = bounds.range_mw
    centre = least + 0.5 * (most - least)
    up, down = room_mw(centre)
    lacks_up = up < down  # the room up shrinks as the basepoint rises, and the room down grows
    end = np.where(lacks_up, least, most)
    ceiling_mw = np.where(lacks_up, *room_mw(end))

    def is_far_enough(base: Floats) -> Floats:
        rooms = room_mw(base)
        scarce_mw, ample_mw = np.where(lacks_up, rooms, rooms[::-1])
        return np.asarray(scarce_mw >= np.minimum(ample_mw, ceiling_mw))

    moved = _first_between(centre, end, is_far_enough)
    gains = np.minimum(*room_mw(moved)) > np.minimum(up, down) + _ROUNDING_MW
    return np.where(gains, moved, centre)


def _first_between(start: Floats, end: Floats, holds: Callable[[Floats], Floats]) -> Floats:
    """Bisect for the points from which on a condition holds, or else return the ``end``."""
    for _ in range(_BISECTIONS):
        between = (start + end) / 2
        start, end = np.where(holds(between), (start, between), (between, end))
    return end
