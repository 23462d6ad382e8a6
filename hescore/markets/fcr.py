"""Continental Europe's frequency containment reserve (FCR), under Germany's rules."""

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
_FULL_RESPONSE_HZ = 0.2
_DELIVERED_WITHIN_S = 30
_POWER_MARGIN = 1.25  # MW of battery power needed for each MW offered
_ENERGY_H = 0.917  # MWh of usable energy needed for each MW offered
_ROUNDING = 1e-7  # a shortfall under this share of the offer is only a rounding error
METER_TOLERANCE = 0.06  # of the offer: 5% for the deadband of 10 mHz, and 1% for the meter's error
_METER_SAMPLE_S = 5
_DEFAULTS: dict[str, Value] = {
    "notice": 15.0,
    "capability-price": 15.19,  # Germany's mean in 2025, in € per MW and hour
}


def _signal_from_frequency(frequency: Signal) -> Signal:
    """Convert frequency to r = (50 Hz − f) / 0.2 Hz, limited to ±1, in Berlin time."""
    values = frequency.values / -_FULL_RESPONSE_HZ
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
    """Score a block 1 if the plant delivered in full and kept its energy reserve, and else 0."""
    worst = np.maximum(response.errors_mw.sum(axis=0), response.strayed_mwh)
    return np.where(worst[None] <= _ROUNDING * response.up_mw, 1.0, 0.0)


def _never_short_on_meter(response: Response) -> Floats:
    """Score a block 1 if a real plant's output was never short by more than the tolerance.

    The plant may be 30 s late, and the shortfall is averaged over 30 s to take out the meter's
    noise. Delivering too much is no fault, and the energy reserve cannot be seen in a log.
    """
    from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

    late = _DELIVERED_WITHIN_S // _METER_SAMPLE_S
    lowest, highest = (
        extreme(response.signals, late + 1, origin=late // 2)[:, late:, None]
        for extreme in (minimum_filter1d, maximum_filter1d)
    )
    given = response.outputs_mw[:, late:] / response.up_mw[:, None]
    short = (lowest > 0) * (lowest - given) + (highest < 0) * (given - highest)
    worst = uniform_filter1d(short, late, axis=1).max(axis=1)
    return np.where(worst[None] <= METER_TOLERANCE, 1.0, 0.0)


def _battery_limits(plant: Plant) -> BatteryLimits:
    by_power = plant.usable_battery_mw / _POWER_MARGIN
    by_energy = (plant.soc_max - plant.soc_min) * plant.battery_mwh / _ENERGY_H
    return {
        f"{1 / _POWER_MARGIN:.0%} of the battery's power": (by_power, by_power),
        f"the battery's usable energy divided by {_ENERGY_H} h": (by_energy, by_energy),
    }


def _caveats(signal: Signal) -> tuple[str, ...]:
    rules = (
        "Germany's rules are followed as far as they are public. The assets are assumed to be "
        "allowed to offer as one pool."
    )
    return *other_grid_notes(signal.notes), rules


FCR = Market(
    "fcr",
    "Continental FCR",
    summary=(
        "The plant follows grid frequency. At 200 mHz from 50 Hz it must deliver its whole offer "
        "within 30 s.",
        "An offer is in whole MW and covers both directions. A day has six blocks, starting at "
        "midnight in Berlin.",
        "A battery may offer 80% of its power, or its usable energy divided by 0.917 h if that is "
        "less. The generator and the load are assumed to add what they can move both ways in 30 s.",
        "A block complies if the plant always delivers in full, and the battery stays 20 minutes "
        "of its share away from full and from empty. Alert states are not modelled.",
        "The battery recharges by quarter-hour trades. Only capacity is paid, and only as far as "
        "the plant could deliver it.",
    ),
    defaults=RUNNING | _DEFAULTS,
    unused=frozenset({"score", "score-basis", "threshold", "bands", "curves"}),
    caveats=_caveats,
    operator="FCR",
    quantity="frequency",
    convert=_signal_from_frequency,
    timezone=_TIMEZONE,
    score=ScoreRule(
        "fcr",
        "Never short, and within the working range",
        _never_short,
        window_s=4 * HOUR_S,
        grace_s=_DELIVERED_WITHIN_S,
        graded=False,
        metered=ScoreRule(
            "fcr on a meter",
            "Never short",
            _never_short_on_meter,
            window_s=4 * HOUR_S,
            sample_s=_METER_SAMPLE_S,
            graded=False,
            caveat=f"A block is taken to fail if the output is short by over {METER_TOLERANCE:.0%} "
            "of the offer for 30 s. That tolerance is our assumption, and the log does not show "
            "whether the battery kept its energy reserve.",
        ),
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
    demand_mw=1704.0,
    buyer="the FCR Cooperation",
)
