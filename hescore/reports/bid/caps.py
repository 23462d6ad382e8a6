"""Explaining a market's cap by the assets and the rules that set it."""

from dataclasses import replace
from typing import Any

import numpy as np

from hescore.bidding.causes import Cause, cap_cause
from hescore.model.assets import ASSETS, asset_words, assets_of
from hescore.model.plant import Plant
from hescore.reports.quantities import capitalized, megawatts, offered
from hescore.simulation.headroom import Room
from hescore.simulation.simulation import Simulation

_RAMPS = {"gen": "gen_ramp_mw_per_min", "load": "load_ramp_mw_per_min"}


def cap_sentence(simulation: Simulation) -> str:
    """Say why the market admits no larger bid."""
    room, plant, market = simulation.room, simulation.plant, simulation.market
    lead, ramps = f"{capitalized(market.operator)} caps the bid", ramp_words(simulation)
    when = " at its lowest availability" if simulation.has_profile else ""
    most = _amount(simulation, room.up_mw.min(), room.down_mw.min())
    if (cause := cap_cause(simulation)) is Cause.CONNECTION:
        connection = connection_words(simulation.site)
        return f"{lead} at {most}, which is all that {connection} leaves{when}."
    if cause is Cause.BUFFER:
        return f"The bid is capped at {most}, because {buffer_words(simulation)}."
    if cause is Cause.RAMPS:
        return f"{lead} at {most}, which is all that {_plant_ramp_words(simulation)}."
    if ramps and not plant.usable_battery_mw:
        return f"{lead} at {most}, which is all that {ramps}{when}."

    rules = room.battery_limits
    up_rule, down_rule = (min(rules, key=lambda rule: rules[rule][side]) for side in (0, 1))
    battery_mw = rules[up_rule][0], rules[down_rule][1]
    if not ramps and min(battery_mw) >= plant.usable_battery_mw:
        each_way = "" if most.endswith("down") else market.words.each_way
        apart = f"from its basepoint{when}: {most}{each_way}"
        ways = apart if len(market.products) > 1 else f"both ways{when}"
        return f"{lead} at what the plant can deliver {ways}."

    rule = up_rule if up_rule == down_rule else f"{up_rule} up and {down_rule} down"
    words = f"{lead}: it counts only {rule}, which is {_amount(simulation, *battery_mw)} here."
    up_mw, down_mw = (max(mw.min(), 0.0) for mw in (room.flexible_up_mw, room.flexible_down_mw))
    if (added := _amount(simulation, up_mw, down_mw)) == offered(0, 0):
        return words
    others = _flexible_assets(simulation)
    adds = f"{capitalized(asset_words(others))} {'adds' if len(others) == 1 else 'add'} {added}"
    lowest = " at the plant's lowest availability" if when else ""
    return f"{words} {adds}{lowest}{f', which is all that {ramps}' if ramps else ''}."


def connection_words(site: Plant) -> str:
    """Name the grid connection with its limits.

    >>> connection_words(Plant(export_limit_mw=6, import_limit_mw=0))
    'the grid connection (6 MW of export, 0 MW of import)'
    """
    limits_mw = {"export": site.export_limit_mw, "import": site.import_limit_mw}
    ways = (f"{megawatts(mw)} of {way}" for way, mw in limits_mw.items() if mw is not None)
    return f"the grid connection ({', '.join(ways)})"


def buffer_words(simulation: Simulation) -> str:
    """Return a clause on how the load's buffer lowers the cap."""
    if not simulation.plant.load_buffer_mwh:
        return "the load has no buffer, and must run at its demand"
    minutes = 60 * simulation.market.sustain_h
    return f"the load counts only for what its buffer can sustain for {minutes:g} minutes"


def plan_sentence(simulation: Simulation) -> str:
    """Say why a planned offer can exceed a cap that ramp limits set, or return "" if it cannot."""
    if len(_flexible_assets(simulation)) < len(_RAMPS) or not ramp_words(simulation):
        return ""
    if cap_cause(simulation) is Cause.RAMPS:  # the plant ramp caps a planned offer too
        return ""
    return (
        "A flat bid rests the generator or the load. A planned offer can run both at once, and so "
        "may offer more."
    )


def caps_mw(simulation: Simulation) -> dict[str, float]:
    """Return the cap on an equal bid under each rule that applies to this plant, smallest first."""
    limits_mw, others = simulation.room.limits_mw, asset_words(_flexible_assets(simulation))
    if (cause := cap_cause(simulation)) is Cause.RAMPS:
        return {f"what {_plant_ramp_words(simulation)}": simulation.room.ramp_mw}
    if cause is not Cause.CAP:
        what = "the grid connection" if cause is Cause.CONNECTION else "the load's buffer"
        return {f"what {what} allows": float(simulation.capability_mw.min())}
    if not simulation.plant.usable_battery_mw:
        reach = ramp_words(simulation) or f"{others} can deliver both ways"
        return {f"what {reach}": min(limits_mw.values())} if others else {}
    plus = f", plus {others}" if simulation.room.flexible_mw.min() > 0 else ""
    return {rule + plus: mw for rule, mw in limits_mw.items()}


def ramp_words(simulation: Simulation) -> str:
    """Return a clause that names the ramp limits which lower the cap, or "" if none does."""
    plant, market = simulation.plant, simulation.market

    def helps_to_lift(*assets: str) -> bool:
        unlimited: dict[str, Any] = dict.fromkeys(_RAMPS[asset] for asset in assets)
        quick = replace(plant, **unlimited)
        room = Room.of(quick, simulation.counted_bounds, market, simulation.placing)
        return bool(room.flexible_mw.min() > simulation.room.flexible_mw.min() + 1e-9)

    if not (plant.has_ramps and np.isfinite(market.reach_s) and helps_to_lift(*_RAMPS)):
        return ""
    slow, within = [asset for asset in _RAMPS if helps_to_lift(asset)], f"in {market.reach_s:g} s"
    if len(slow) == 1:
        return f"the {ASSETS[slow[0]]}'s ramp limit allows {within}"
    return f"the ramp limits of the generator and the load allow {within}"


def _plant_ramp_words(simulation: Simulation) -> str:
    return f"the plant ramp allows in {simulation.market.reach_s:g} s"


def _flexible_assets(simulation: Simulation) -> list[str]:
    return [asset for asset in assets_of(simulation.plant) if asset in _RAMPS]


def _amount(simulation: Simulation, up_mw: float, down_mw: float) -> str:
    """Give the MW that count for each product. A product of both directions gets the smaller."""
    products = simulation.market.products
    counted = [round(float(min(each.covered(up_mw, down_mw))), 2) for each in products]
    return offered(counted[0], counted[-1])
