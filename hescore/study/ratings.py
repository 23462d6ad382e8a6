"""Which ratings a study tries, and the one rule by which a plant takes other ratings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from hescore.errors import InputError
from hescore.model.plant import NO_NEEDS, Plant
from hescore.model.plant_values import LARGEST_MW
from hescore.support.lists import parse_values
from hescore.support.parameters import Declared, choice, text

if TYPE_CHECKING:
    from hescore.simulation.simulation import Simulation

Asset = Literal["generator", "load"]
ASSETS: tuple[Asset, Asset] = ("generator", "load")
RATING_FIELDS: Mapping[Asset, str] = {"generator": "gen_mw", "load": "load_mw"}
MOST_RATINGS = 12

_Name = TypeVar("_Name")


def rating_mw(plant: Plant, asset: Asset) -> float:
    """Return the rating of the plant's generator or load."""
    return plant.gen_mw if asset == "generator" else plant.load_mw


def other_asset(asset: Asset) -> Asset:
    """Return the load for the generator, and the generator for the load."""
    return "load" if asset == "generator" else "generator"


def reference_mw(plant: Plant) -> float:
    """Return the power that the paper's cases are multiples of: the battery's, if there is one."""
    return plant.usable_battery_mw or plant.beta2_mw or 1.0


def resized_plant(plant: Plant, ratings: Mapping[str, float], basepoint: float | str) -> Plant:
    """Give a plant other ``ratings``, which are named by the plant's fields.

    A minimum gives way to its asset's rating, and around a basepoint of 0 the load must absorb the
    generator's. A load of 0 has no needs. The demand and the connection never give way, so ratings
    that cannot meet them raise `InputError`.

    >>> plant = Plant(10, 8, gen_min_mw=6)
    >>> [resized_plant(plant, {"load_mw": 2}, basepoint).gen_min_mw for basepoint in (0, "middle")]
    [2.0, 6.0]
    """
    changes: dict[str, Any] = {"gen_mw": plant.gen_mw, "load_mw": plant.load_mw, **ratings}
    minimum_mw = min(plant.gen_min_mw, changes["gen_mw"])
    if basepoint == 0:
        minimum_mw = min(minimum_mw, changes["load_mw"])
    changes["load_min_mw"] = min(plant.load_min_mw, changes["load_mw"])
    if not changes["load_mw"]:
        changes |= NO_NEEDS
    return replace(plant, **changes, gen_min_mw=minimum_mw)


def nearest_basepoint(plant: Plant, basepoint: float | str) -> float | str:
    """Move a basepoint in MW that the plant cannot hold to the nearest one that it can."""
    least_mw, most_mw = plant.range_mw
    return basepoint if isinstance(basepoint, str) else min(max(basepoint, least_mw), most_mw)


def resized(
    simulation: "Simulation", ratings: Mapping[str, float], basepoint: float | str | None = None
) -> "Simulation":
    """Simulate the resized plant, as near as it can get to its old basepoint or the one given."""
    if basepoint is None:
        basepoint = simulation.operation.basepoint
    return with_site(simulation, resized_plant(simulation.site, ratings, basepoint), basepoint)


def with_site(
    simulation: "Simulation", site: Plant, basepoint: float | str | None = None
) -> "Simulation":
    """Simulate another plant, as near as it can get to the old basepoint or the one given."""
    if basepoint is None:
        basepoint = simulation.operation.basepoint
    nearest = nearest_basepoint(simulation.operation.regulating_part(site), basepoint)
    operation = replace(simulation.operation, basepoint=nearest)
    return simulation.unfitted(site=site, operation=operation)


def with_rating(
    simulation: "Simulation", asset: Asset, mw: float, basepoint: float | str | None = None
) -> "Simulation":
    """Resize only the generator or only the load."""
    return resized(simulation, {RATING_FIELDS[asset]: mw}, basepoint)


def if_possible(
    variant: Callable[[_Name], "Simulation"], names: Iterable[_Name]
) -> tuple[dict[_Name, "Simulation"], dict[_Name, str]]:
    """Make each name's variant. Return the possible ones, and what conflicts in each other one."""
    variants, reasons = {}, {}
    for name in names:
        try:
            variants[name] = variant(name)
        except InputError as error:
            reasons[name] = error.problems[0].partition(". ")[0]  # without the fix that follows
    return variants, reasons


def possible_ratings(
    simulation: "Simulation", ratings_mw: Mapping[Asset, Sequence[float]]
) -> tuple[dict[Asset, list[float]], dict[tuple[Asset, float], str]]:
    """Return the ratings at which the plant is possible, and what conflicts at each other one.

    Raise `InputError` if an asset has ratings, but none that is possible.
    """
    cases = [(asset, mw) for asset, ratings in ratings_mw.items() for mw in sorted(ratings)]
    variants, reasons = if_possible(lambda case: with_rating(simulation, *case, "middle"), cases)
    kept = {asset: [mw for varied, mw in variants if varied == asset] for asset in ratings_mw}
    for (asset, mw), reason in reasons.items():
        if not kept[asset]:
            raise InputError(
                f"The plant is impossible at each of these {asset} ratings, such as {mw:g} MW. "
                f"{reason}. Choose other ratings."
            )
    return kept, reasons


def parse_ratings(words: str, key: str, label: str, most: int = MOST_RATINGS) -> list[float]:
    """Parse ratings that are typed as a list or a range. Sort them, and drop repeats.

    >>> parse_ratings("8, 0; 2.5", "load-ratings", "Load ratings")
    [0.0, 2.5, 8.0]
    """
    values = parse_values(words, replace(Plant.parameters()[0], key=key, label=label), most)
    return sorted(value for value in values if isinstance(value, float))


@dataclass(frozen=True)
class RatingChoice(Declared):
    """The ratings of an asymmetry study: the paper's cases for this plant, or a typed list."""

    cases: str = choice(
        "cases",
        "Cases",
        {
            "i-iii": "Cases I–III",
            "i": "Case I",
            "ii": "Case II",
            "iii": "Case III",
            "all": "Table III",
        },
    )
    """The paper's cases. The asset is absent (I), as large as the battery (II), or as large as the
    battery and the other asset together (III). The choice "all" adds larger ratings."""
    gen_ratings: str = text("gen-ratings", "Generator ratings", unit="MW")
    """Generator ratings to try instead of the cases, such as 0,3,8 or 0:12:3."""
    load_ratings: str = text("load-ratings", "Load ratings", unit="MW")
    """Load ratings to try instead of the cases, such as 0,3,8 or 0:12:3."""

    def ratings_mw(self, plant: Plant, asset: Asset) -> list[float]:
        """Return the ratings to try for one asset. The cases include the plant's own rating.

        >>> RatingChoice(cases="all").ratings_mw(Plant(), "load")
        [0.0, 3.0, 5.0, 8.0, 13.0, 25.0, 50.0]
        """
        typed = self.gen_ratings if asset == "generator" else self.load_ratings
        if typed.strip():
            key = "gen-ratings" if asset == "generator" else "load-ratings"
            return parse_ratings(typed, key, f"{asset.capitalize()} ratings")
        battery, other = reference_mw(plant), rating_mw(plant, other_asset(asset))
        cases = {"i": [0.0], "ii": [battery], "iii": [battery + other]}
        cases["i-iii"] = [0.0, battery, battery + other]
        cases["all"] = [*cases["i-iii"], 2 * battery + other, 5 * battery, 10 * battery]
        chosen = {min(round(mw, 9), LARGEST_MW) for mw in cases[self.cases]}
        return sorted({rating_mw(plant, asset), *map(float, chosen)})
