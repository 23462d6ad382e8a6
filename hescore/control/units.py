"""Converting a plant to the step loop's units, in which energy is counted in MW·steps."""

import numpy as np

from hescore.control.operands import Ends, Limits
from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats

Band = tuple[float, float]  # the lowest and the highest state of charge

WHOLE_RANGE = (0.0, 1.0)
BUFFER_BAND = 1 / 4  # a controller that steers keeps the buffer within this share of its limits
_NO_LIMIT_MW = 1e12  # kernels take only finite numbers


def limits_of(
    plant: Plant,
    step_s: float,
    band: Band = WHOLE_RANGE,
    *,
    carry: bool = True,
    ramp_mw_per_min: float | None = None,
) -> Limits:
    """Convert a plant, and its controller's band and ramp limit, to plain numbers."""
    capacity = plant.battery_mwh * HOUR_S / step_s
    band_low, band_high = band_shares(plant, band)
    gen_ramp_mw, load_ramp_mw = plant.ramps_mw(step_s)
    has_battery = plant.usable_battery_mw > 0  # without one, losses would only add rounding errors
    buffer = plant.load_buffer_mwh * HOUR_S / step_s
    return Limits(
        step_s=float(step_s),
        gen_mw=plant.gen_mw,
        gen_min_mw=plant.gen_min_mw,
        gen_ramp_mw=gen_ramp_mw if plant.gen_ramp_mw_per_min else _NO_LIMIT_MW,
        load_mw=plant.load_mw,
        load_ramp_mw=load_ramp_mw if plant.load_ramp_mw_per_min else _NO_LIMIT_MW,
        load_rest_mw=plant.load_min_mw if plant.demand_mw is None else plant.demand_mw,
        buffer=buffer,
        buffer_band=buffer if (band_low, band_high) == WHOLE_RANGE else BUFFER_BAND * buffer,
        battery_mw=plant.usable_battery_mw,
        charge_efficiency=plant.charge_efficiency if has_battery else 1.0,
        discharge_efficiency=plant.discharge_efficiency if has_battery else 1.0,
        full=stored_at(plant.soc_max, plant, step_s),
        start=stored_at(plant.soc_start, plant, step_s),
        soc_empty=plant.soc_min if capacity else plant.soc_start,
        soc_per_energy=1 / capacity if capacity else 0.0,
        band_low=band_low,
        band_high=band_high,
        plant_ramp_mw=ramp_mw_per_min * step_s / 60 if ramp_mw_per_min else _NO_LIMIT_MW,
        ramped=plant.has_ramps,
        plant_ramped=bool(ramp_mw_per_min),
        buffered=buffer > 0,
        connected=plant.has_connection,
        carry=carry,
    )


def ends_of(bounds: Bounds) -> Floats:
    """Convert the bounds of one window or of several to a row of `Ends` for each."""
    columns = [getattr(bounds, name) for name in Ends._fields]
    return np.column_stack(columns).clip(-_NO_LIMIT_MW, _NO_LIMIT_MW)


def stored_at(soc: float, plant: Plant, step_s: float) -> float:
    """Convert a state of charge to the energy stored above the lowest state of charge."""
    return (soc - plant.soc_min) * (plant.battery_mwh * HOUR_S / step_s)


def soc_of(stored: Floats, plant: Plant, step_s: float) -> Floats:
    """Convert the energy stored to a state of charge."""
    if not plant.battery_mwh:
        return np.full_like(stored, plant.soc_start)
    soc = plant.soc_min + stored / (plant.battery_mwh * HOUR_S / step_s)
    return np.clip(soc, plant.soc_min, plant.soc_max, out=soc)


def band_shares(plant: Plant, band: Band) -> tuple[float, float]:
    """Express a band as shares of the plant's usable range of state of charge."""
    low, high = ((soc - plant.soc_min) / (plant.soc_max - plant.soc_min) for soc in band)
    return min(max(low, 0.0), 1.0), min(max(high, 0.0), 1.0)
