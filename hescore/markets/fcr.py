"""Continental Europe's frequency containment reserve, by Germany's rules."""

from dataclasses import replace

import numpy as np

from hescore.markets.market import RUNNING, BatteryLimits, Market, Recharging
from hescore.markets.pay import FOR_CAPACITY
from hescore.markets.scores.rule import Response, ScoreRule
from hescore.model.frequency import other_grid_notes
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats
from hescore.support.parameters import Value

_TIMEZONE = "Europe/Berlin"
_FULL_HZ = 0.2
_DELIVERED_WITHIN_S = 30
_POWER_MARGIN, _ENERGY_H = 1.25, 0.917
_ROUNDING = 1e-7  # of the offer, for errors summed over a block and for stored energy
_SUPPLIED: dict[str, Value] = {
    "score": "paper",
    "score-basis": "30",
    "threshold": 0.75,
    "notice": 15.0,
    "capability-price": 15.19,  # Germany's mean in 2025, for an hour
}


def _signal(frequency: Signal) -> Signal:
    """r = (50 Hz − f) / 0.2 Hz within ±1, on the clock that the blocks follow."""
    values = frequency.values / -_FULL_HZ
    start = frequency.start
    if start is not None and start.tz is None:
        start = start.tz_localize(_TIMEZONE, ambiguous=True, nonexistent="shift_forward")
    return replace(
        frequency,
        values=np.clip(values, -1, 1, out=values),
        start=start and start.tz_convert(_TIMEZONE),
        quantity="regulation",
    )


def _never_short(response: Response) -> Floats:
    worst = np.maximum(response.errors_mw.sum(axis=0), response.strayed_mwh)
    return np.where(worst[None] <= _ROUNDING * response.up_mw, 1.0, 0.0)


def _battery_limits(plant: Plant) -> BatteryLimits:
    by_power = plant.usable_battery_mw / _POWER_MARGIN
    by_energy = (plant.soc_max - plant.soc_min) * plant.battery_mwh / _ENERGY_H
    return {
        f"the battery's power over {_POWER_MARGIN}": (by_power, by_power),
        f"the battery's usable energy over {_ENERGY_H} h": (by_energy, by_energy),
    }


def _caveats(signal: Signal) -> tuple[str, ...]:
    rules = "Germany's rules as far as they are public; pooling the assets is an assumption."
    return *other_grid_notes(signal.notes), rules


FCR = Market(
    "fcr",
    "Continental FCR",
    summary=(
        "The plant follows grid frequency: all of its offer at 200 mHz from 50 Hz, within 30 s.",
        "Whole MW for both directions, in six blocks a day from midnight in Berlin.",
        "A battery counts for the lesser of its power over 1.25 and its usable energy over "
        "0.917 h. Generator and load are assumed to add what they can reach both ways in 30 s.",
        "A block complies if the plant never falls short, and the battery keeps 20 minutes of its "
        "part from each end. Alert states are not modelled.",
        "Charge is restored by quarter-hour trades. The pay is for capacity alone.",
    ),
    defaults=RUNNING | _SUPPLIED,
    unused=frozenset({"score", "score-basis", "threshold", "bands", "curves"}),
    caveats=_caveats,
    operator="FCR",
    quantity="frequency",
    convert=_signal,
    timezone=_TIMEZONE,
    score=ScoreRule(
        "fcr",
        "Never short, and within the working range",
        _never_short,
        window_s=4 * HOUR_S,
        grace_s=_DELIVERED_WITHIN_S,
        graded=False,
    ),
    offer_step_mw=1.0,
    smallest_offer_mw=1.0,
    battery_limits=_battery_limits,
    reach_s=_DELIVERED_WITHIN_S,
    sustain_h=1 / 3,
    working_range_h=1 / 3,
    recharging=Recharging(period_s=900, step_mw=0.1, width=1.0, share=1.0),
    pay=FOR_CAPACITY,
    currency="EUR",
    demand_mw=1500.0,
    buyer="the FCR Cooperation",
)
