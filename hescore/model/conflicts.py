"""The ways in which a plant's values can contradict each other, each with its fix."""

from collections.abc import Iterator

from hescore.errors import Problem
from hescore.model.plant_values import PlantValues
from hescore.support.parameters import as_text

_ROUNDING_MW = 1e-9
_USUAL_LOAD_FACTOR = 0.4  # most loads with a demand average at least this share of their rating


def conflicts_of(plant: PlantValues) -> Iterator[Problem]:
    """Yield what makes a plant impossible. The connection is checked once the assets are sound."""
    of_assets = [*_of_minimums(plant), *_of_demand(plant), *_of_charge(plant)]
    yield from of_assets or connection_conflicts(plant)


def _of_minimums(plant: PlantValues) -> Iterator[Problem]:
    for key, noun, minimum_mw, rating_mw in (
        ("gen", "generator", plant.gen_min_mw, plant.gen_mw),
        ("load", "load", plant.load_min_mw, plant.load_mw),
    ):
        if minimum_mw > rating_mw:
            yield Problem(
                f"{noun.capitalize()} minimum ({minimum_mw:g} MW) is above the {noun}'s rating "
                f"({rating_mw:g} MW). Lower it.",
                f"{key}-min",
                key,
                fixes=[{f"{key}-min": as_text(rating_mw)}],
            )


def _of_demand(plant: PlantValues) -> Iterator[Problem]:
    demand_mw = plant.demand_mw
    if demand_mw is None:
        if plant.load_buffer_mwh:
            yield Problem(
                f"The load has a buffer ({plant.load_buffer_mwh:g} MWh), but no demand to run "
                "ahead of or behind. Give its demand or its daily quota, or set the buffer to 0.",
                "load-buffer",
                "load-demand",
                fixes=[{"load-buffer": "0"}],
            )
        return
    key, demand = _demand_words(plant)
    if plant.load_demand_mw is not None and plant.load_quota_mwh is not None:
        yield Problem(
            f"The load has both a demand ({plant.load_demand_mw:g} MW) and a daily quota "
            f"({plant.load_quota_mwh:g} MWh). They say the same thing, so give only one.",
            "load-quota",
            "load-demand",
        )
    elif demand_mw > plant.load_mw + _ROUNDING_MW:
        words = f"{demand} is above the load's rating ({plant.load_mw:g} MW)."
        yield _unmet_demand(plant, demand_mw, words, "Lower it, or raise the rating.", key, "load")
    elif demand_mw + _ROUNDING_MW < plant.load_min_mw <= plant.load_mw:
        words = f"{demand} is below the load's minimum ({plant.load_min_mw:g} MW)."
        advice = "Raise it, or lower the minimum."
        yield _unmet_demand(plant, demand_mw, words, advice, key, "load-min")


def _unmet_demand(
    plant: PlantValues, demand_mw: float, words: str, advice: str, key: str, limit_key: str
) -> Problem:
    """Offer to move the load's limit to its demand, unless the demand's unit looks mistaken."""
    if unit := _likelier_unit(plant, demand_mw):
        return Problem(f"{words} {unit} Otherwise change one of the two.", key)
    return Problem(f"{words} {advice}", key, limit_key, fixes=[{limit_key: as_text(demand_mw)}])


def _likelier_unit(plant: PlantValues, demand_mw: float) -> str:
    """Return a sentence that names a unit in which the typed demand would suit the load, or ""."""
    readings = {
        demand_mw / 24: "If that is in MWh a day, give it as the daily quota instead.",
        demand_mw / 1000: "If that is in kW, divide it by 1,000.",
    }
    if plant.load_quota_mwh is not None:
        readings = {
            plant.load_quota_mwh: "If that is a mean power, give it as the demand instead.",
            demand_mw / 1000: "If that is in kWh, divide it by 1,000.",
        }
    least_mw = max(plant.load_min_mw, _USUAL_LOAD_FACTOR * plant.load_mw)
    return next((say for mw, say in readings.items() if 0 < least_mw <= mw <= plant.load_mw), "")


def _of_charge(plant: PlantValues) -> Iterator[Problem]:
    if plant.soc_min >= plant.soc_max:
        words = f"Lowest SoC ({plant.soc_min:g}) must be below the highest ({plant.soc_max:g})."
        yield Problem(words, "soc-min", "soc-max")
    elif plant.soc_start < plant.soc_min or plant.soc_start > plant.soc_max:
        yield Problem(
            f"Starting SoC ({plant.soc_start:g}) must lie between the lowest "
            f"({plant.soc_min:g}) and the highest ({plant.soc_max:g}).",
            "soc-start",
            "soc-min" if plant.soc_start < plant.soc_min else "soc-max",
            fixes=[{"soc-start": round((plant.soc_min + plant.soc_max) / 2, 12)}],
        )


def connection_conflicts(
    plant: PlantValues, gen_share: float = 1.0, load_share: float = 1.0
) -> Iterator[Problem]:
    """Yield what cannot be supplied or exported, at these mean shares of the ratings."""
    key, need = _demand_words(plant)
    need_mw, gen_mw = plant.demand_mw, gen_share * plant.gen_mw
    if need_mw is None:
        need_mw = min(plant.load_min_mw, load_share * plant.load_mw)
        key, need = "load-min", f"The load's minimum ({plant.load_min_mw:g} MW)"
    if need_mw > load_share * plant.load_mw + _ROUNDING_MW:
        yield Problem(
            f"{need} is above the {load_share * plant.load_mw:.3g} MW that its availability "
            "profile leaves on average. Lower it, or raise the load's rating.",
            key,
            "load-profile",
        )
    elif (limit := plant.import_limit_mw) is not None and need_mw > limit + gen_mw + _ROUNDING_MW:
        own = f"the generator {'averages' if gen_share < 1 else 'gives'} at most {gen_mw:.4g} MW"
        yield Problem(
            f"{need} cannot be supplied: the import limit is {limit:g} MW, and "
            f"{own if gen_mw else 'there is no generator'}. Lower it, or raise the import limit.",
            "import-limit",
            key,
            "gen",
            fixes=[{"import-limit": as_text(need_mw)}],
        )
    taken_mw = plant.load_mw if plant.demand_mw is None else plant.demand_mw
    surplus_mw = plant.gen_min_mw - taken_mw
    if (limit := plant.export_limit_mw) is not None and surplus_mw > limit + _ROUNDING_MW:
        load = f"the load takes at most {taken_mw:g} MW" if taken_mw else "there is no load"
        yield Problem(
            f"The generator's minimum ({plant.gen_min_mw:g} MW) has nowhere to go: the export "
            f"limit is {limit:g} MW, and {load}. Lower the minimum, or raise the export limit.",
            "export-limit",
            "gen-min",
            fixes=[{"export-limit": as_text(round(surplus_mw, 9))}],
        )


def _demand_words(plant: PlantValues) -> tuple[str, str]:
    """Return the key of the setting that gives the load's demand, and a sentence's name for it."""
    demand_mw = plant.demand_mw or 0.0
    if plant.load_quota_mwh is None:
        return "load-demand", f"The load's demand ({demand_mw:g} MW)"
    quota = f"{plant.load_quota_mwh:g} MWh, or {demand_mw:.4g} MW on average"
    return "load-quota", f"The load's daily quota ({quota})"
