"""Naming some of a plant's assets, and the plant that consists of those assets alone."""

from collections.abc import Collection
from dataclasses import replace
from itertools import combinations
from typing import Any

from hescore.model.bounds import Bounds
from hescore.model.plant import NO_NEEDS, Plant
from hescore.model.plant_values import LARGEST_MW
from hescore.support.name_matching import joined

ASSETS = {"gen": "generator", "load": "load", "battery": "battery"}  # nouns, by the option's word

_ABSENT: dict[str, dict[str, Any]] = {
    "gen": {"gen_mw": 0.0, "gen_min_mw": 0.0, "gen_ramp_mw_per_min": None},
    "load": {"load_mw": 0.0, "load_ramp_mw_per_min": None, **NO_NEEDS},
    "battery": {"battery_mw": 0.0, "battery_mwh": 0.0},
}


def groups_of(assets: Collection[str]) -> list[tuple[str, ...]]:
    """Return every group of one or more of these assets, with the smallest groups first."""
    return [group for size in range(len(assets)) for group in combinations(assets, size + 1)]


def asset_words(assets: Collection[str]) -> str:
    """Name some assets for a sentence.

    >>> asset_words(["gen", "battery"])
    'the generator and the battery'
    """
    return joined([f"the {ASSETS[asset]}" for asset in assets])


# The choices of an option that names a group of assets, each with its label.
GROUPS = {
    ",".join(group): joined([ASSETS[asset] for asset in group]).capitalize()
    for group in groups_of(ASSETS)
}


def assets_of(plant: Plant) -> tuple[str, ...]:
    """Return the assets that a plant has."""
    ratings_mw = plant.gen_mw, plant.load_mw, plant.usable_battery_mw
    return tuple(asset for asset, mw in zip(ASSETS, ratings_mw, strict=True) if mw)


def only(plant: Plant, assets: Collection[str]) -> Plant:
    """Return the plant without any asset that is not named.

    Its grid connection includes the room that the absent assets can make, as in `Bounds.of`.
    """
    absent = (values for asset, values in _ABSENT.items() if asset not in assets)
    changes = {n: v for values in absent for n, v in values.items() if getattr(plant, n) != v}
    if changes and plant.has_connection:
        bounds = Bounds.of(plant, assets=assets)
        for name, mw in (("export", bounds.grid_high_mw), ("import", 0.0 - bounds.grid_low_mw)):
            changes[f"{name}_limit_mw"] = float(mw) if mw <= 10 * LARGEST_MW else None
    return replace(plant, **changes) if changes else plant


def at_depth(plant: Plant, depth: float) -> Plant:
    """Keep the battery to the middle of its usable range. ``depth`` is the share that is used.

    >>> shallow = at_depth(Plant(), 0.5)
    >>> shallow.soc_min, shallow.soc_max
    (0.3, 0.7)
    """
    inset = (1 - depth) * (plant.soc_max - plant.soc_min) / 2
    low, high = round(plant.soc_min + inset, 12), round(plant.soc_max - inset, 12)
    return replace(plant, soc_min=low, soc_max=high, soc_start=min(max(plant.soc_start, low), high))
