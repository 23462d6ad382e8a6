"""A generic market with separate up and down products, modelled on ERCOT, CAISO and SPP."""

import numpy as np

from hescore.markets.market import RUNNING, BatteryLimits, Market, battery_power
from hescore.markets.pay import BY_DIRECTION
from hescore.markets.scores.rule import Response, ScoreRule
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.support.arrays import Floats

_SUSTAIN_H = 0.5  # how long the battery must be able to deliver its share of an offer


def _score_each_direction(response: Response) -> Floats:
    """Return the paper's score for up and for down, or NaN for a direction never requested."""
    asked_mw = response.asked[..., None] * np.array([response.up_mw, response.down_mw])
    missed = np.full(asked_mw.shape, np.nan)
    np.divide(response.errors_mw[:2], asked_mw, out=missed, where=asked_mw > 0)
    return np.asarray(np.clip(1 - missed, 0, 1))


def _battery_limits(plant: Plant) -> BatteryLimits:
    held_mwh = (plant.soc_start - plant.soc_min) * plant.battery_mwh * plant.discharge_efficiency
    room_mwh = (plant.soc_max - plant.soc_start) * plant.battery_mwh / plant.charge_efficiency
    sustained_mw = held_mwh / _SUSTAIN_H, room_mwh / _SUSTAIN_H
    return battery_power(plant) | {"what the battery can sustain for 30 minutes": sustained_mw}


def _caveats(signal: Signal) -> tuple[str, ...]:
    return ("These generic rules belong to no real operator, and use the paper's score.",)


UP_DOWN = Market(
    "up-down",
    "Up and down apart",
    summary=(
        "Each hour has one offer up and one offer down, in steps of 0.1 MW, at separate prices.",
        "Both offers must fit the plant's ratings. The battery must be able to deliver its share "
        "for 30 minutes from its starting state of charge.",
        "Each direction gets the paper's score on its own, and both directions must comply.",
        "These rules resemble those of ERCOT, CAISO and SPP, but match none of them exactly.",
    ),
    defaults=RUNNING,
    unused=frozenset({"score", "score-basis", "bands"}),
    caveats=_caveats,
    score=ScoreRule("up-down", "The paper's score each way", _score_each_direction, split=True),
    smallest_offer_mw=0.1,
    battery_limits=_battery_limits,
    sustain_h=_SUSTAIN_H,
    pay=BY_DIRECTION,
    buyer="one large operator",
)
