"""Which ratings a study tries."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from hescore.model.plant import Plant
from hescore.support.lists import parse_values
from hescore.support.parameters import Declared, choice, text

if TYPE_CHECKING:
    from hescore.simulation.simulation import Simulation

Asset = Literal["generator", "load"]
ASSETS: tuple[Asset, Asset] = ("generator", "load")
MOST_RATINGS = 12


def rating_mw(plant: Plant, asset: Asset) -> float:
    """The rating of the generator or the load."""
    return plant.gen_mw if asset == "generator" else plant.load_mw


def other_asset(asset: Asset) -> Asset:
    """The load for the generator, and the other way round."""
    return "load" if asset == "generator" else "generator"


def resized(plant: Plant, *, generator: float | None = None, load: float | None = None) -> Plant:
    """The plant with other ratings. The generator's minimum shrinks to fit them."""
    gen_mw = plant.gen_mw if generator is None else generator
    load_mw = plant.load_mw if load is None else load
    minimum = min(plant.gen_min_mw, gen_mw, load_mw)
    return replace(plant, gen_mw=gen_mw, load_mw=load_mw, gen_min_mw=minimum)


def reference_mw(plant: Plant) -> float:
    """What the paper's cases are multiples of: the battery's power, if there is one."""
    return plant.usable_battery_mw or plant.beta2_mw or 1.0


def with_ratings(
    simulation: "Simulation",
    *,
    generator: float | None = None,
    load: float | None = None,
    basepoint: float | str | None = None,
) -> "Simulation":
    """The simulation with other ratings, and perhaps another basepoint.

    What no longer fits gives way: the generator's minimum, and a basepoint in MW other than 0.
    """
    basepoint = simulation.operation.basepoint if basepoint is None else basepoint
    plant = resized(simulation.plant, generator=generator, load=load)
    if basepoint != 0:
        plant = replace(plant, gen_min_mw=min(simulation.plant.gen_min_mw, plant.gen_mw))
    if not isinstance(basepoint, str):
        basepoint = min(max(basepoint, plant.range_mw[0]), plant.range_mw[1])
    operation = replace(simulation.operation, basepoint=basepoint)
    return replace(simulation, plant=plant, operation=operation, lean=0.5)


def parse_ratings(words: str, label: str, most: int = MOST_RATINGS) -> list[float]:
    """Ratings typed as a list or a range, in order and without repeats.

    >>> parse_ratings("8, 0; 2.5", "Load ratings")
    [0.0, 2.5, 8.0]
    """
    values = parse_values(words, Plant.parameters()[0], label, most)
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
    """The paper's cases: the asset absent (I), as large as the battery (II), or as large as the
    battery and the other asset together (III); all adds larger ones."""
    gen_ratings: str = text("gen-ratings", "Generator ratings", unit="MW")
    """Generator ratings to try instead of the cases, such as 0,3,8 or 0:12:3."""
    load_ratings: str = text("load-ratings", "Load ratings", unit="MW")
    """Load ratings to try instead of the cases, such as 0,3,8 or 0:12:3."""

    def ratings_mw(self, plant: Plant, asset: Asset) -> list[float]:
        """The ratings to try for one asset; the cases include the plant's own.

        >>> RatingChoice(cases="all").ratings_mw(Plant(), "load")
        [0.0, 3.0, 5.0, 8.0, 13.0, 25.0, 50.0]
        """
        typed = self.gen_ratings if asset == "generator" else self.load_ratings
        if typed.strip():
            return parse_ratings(typed, f"{asset.capitalize()} ratings")
        battery, other = reference_mw(plant), rating_mw(plant, other_asset(asset))
        cases = {"i": [0.0], "ii": [battery], "iii": [battery + other]}
        cases["i-iii"] = [0.0, battery, battery + other]
        cases["all"] = [*cases["i-iii"], 2 * battery + other, 5 * battery, 10 * battery]
        chosen = {min(round(mw, 9), Plant.parameters()[0].high) for mw in cases[self.cases]}
        return sorted({rating_mw(plant, asset), *map(float, chosen)})
