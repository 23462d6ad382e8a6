"""What the reports about money say of the best flat bid."""

from collections.abc import Collection, Mapping

from hescore.economics.flat.bid import Kept
from hescore.economics.statement import Statement
from hescore.figures.blocks import Caveat
from hescore.model.assets import asset_words, assets_of
from hescore.model.plant import Plant
from hescore.reports.money import money
from hescore.reports.quantities import capitalized, megawatts, offered
from hescore.simulation.simulation import Simulation
from hescore.support.name_matching import joined
from hescore.support.parameters import as_text

WORTH_SAYING = 0.01  # the share by which one gain must beat another to be called better


def regulating_words(site: Plant, assets: Collection[str], how: str = "") -> str:
    """Say which assets regulate and which do not. ``how`` follows the verb.

    >>> regulating_words(Plant(), ["battery"])
    'The battery regulates. The generator and the load run for energy.'
    """
    others = [asset for asset in assets_of(site) if asset not in assets]
    words = capitalized(f"{asset_words(assets)} regulate{'s' * (len(assets) == 1)}{how}.")
    if others:
        where = ", in what the offer leaves of the grid connection" if site.has_connection else ""
        words += " " + capitalized(
            f"{asset_words(others)} run{'s' * (len(others) == 1)} for energy{where}."
        )
    return words


def flat_sentence(flat: Statement) -> str:
    """Say how a flat bid is made: by which assets, around what, and within which charge."""
    plant, how = flat.regulating_plant, _basepoint_words(flat)
    if not assets_of(plant):
        return ""
    if flat.operation.depth is not None and plant.usable_battery_mw:
        how += f"{',' if how else ''} between {plant.soc_min:.0%} and {plant.soc_max:.0%} of charge"
    return regulating_words(flat.plant, assets_of(plant), how)


def flat_phrase(flat: Statement) -> str:
    """Describe a flat bid within a sentence, as in "5 MW from the battery"."""
    assets = asset_words(assets_of(flat.regulating_plant))
    return f"{offered(flat.up_mw, flat.down_mw)} from {assets}{_basepoint_words(flat)}"


def _basepoint_words(flat: Statement) -> str:
    plant, basepoint = flat.regulating_plant, flat.operation.basepoint
    if not (plant.gen_mw or plant.load_mw):
        return ""
    if isinstance(basepoint, str) and flat.offer.basepoint_mw.std() > 1e-9:
        known = "forecast" if flat.tariff.year.outlook else "available"
        return f" around the {basepoint} basepoint that is {known}"
    return (
        f" around a basepoint of {megawatts(round(flat.basepoint_mw, 4) + 0.0).replace('-', '−')}"
    )


def command_of(name: str, options: Mapping[str, object]) -> str:
    """Write a command with these options.

    >>> command_of("revenue", {"bid": 5.0, "regulate": "battery"})
    'hes revenue --bid 5 --regulate battery'
    """
    return " ".join([f"hes {name}", *(f"--{key} {as_text(v)}" for key, v in options.items())])


def is_last_word(statement: Statement, kept: Kept) -> bool:
    """Say whether nothing else can gain if no flat bid does, since nothing varies or is fixed."""
    prices = statement.tariff
    varies = (
        prices.prices_label or prices.energy_label or prices.year.availability.std(axis=0).any()
    )
    could_recharge = statement.plant.load_buffer_mwh and not statement.operation.recharge
    return not (varies or any(kept) or could_recharge)


def freeing_caveat(simulation: Simulation, kept: Kept, gain: float, freed_gain: float) -> Caveat:
    """Say which settings were kept as the user set them, and what leaving them open would gain."""
    names = {"assets": "the assets that regulate", "basepoint": "the basepoint"}
    names |= {"depth": "the battery's range of charge", "quantile": "the forecast's quantile"}
    fixed = joined([names[name] for name, is_kept in kept._asdict().items() if is_kept])
    them = "it" if sum(kept) == 1 and not kept.assets else "them"
    if freed_gain <= (1 + WORTH_SAYING) * gain:
        return Caveat(f"You fixed {fixed}. Leaving {them} open gains next to nothing more.")
    currency = simulation.market.currency
    words = (
        f"You fixed {fixed}. Leaving {them} open gains {money(freed_gain - gain, currency)} a year "
        f"more, or {money(freed_gain, currency)} in all."
    )
    changes: dict[str, str | None] = dict.fromkeys(
        ["regulate"] * kept.assets + ["depth"] * kept.depth + ["quantile"] * kept.quantile
    )
    changes |= {"basepoint": "best"} if kept.basepoint else {}
    has_depth = simulation.operation.depth is not None
    can_free = kept.assets or kept.basepoint or kept.quantile or has_depth
    return Caveat(words, True, f"Leave {them} open" if can_free else "", changes)
