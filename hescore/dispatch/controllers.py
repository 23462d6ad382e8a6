"""Real-time controllers, one sample at a time."""

import math
from typing import NamedTuple

from hescore.errors import InputError
from hescore.plant import Plant
from hescore.windows import HOUR_S


class Setpoint(NamedTuple):
    """What each asset does for one step, and the SoC after it. Discharge is positive."""

    gen_mw: float
    load_mw: float
    battery_mw: float
    soc: float

    @property
    def output_mw(self) -> float:
        """The plant's net export."""
        return self.gen_mw - self.load_mw + self.battery_mw


class PriorityController:
    """The paper's Algorithm 1: the generator or load first, the battery for what is left.

    >>> controller = PriorityController(Plant(), step_s=2)
    >>> setpoint = controller.step(target_mw=7)
    >>> setpoint.gen_mw, setpoint.battery_mw
    (3.0, 4.0)
    """

    def __init__(self, plant: Plant, step_s: float = 2.0) -> None:
        if not 0 < step_s <= HOUR_S:
            raise InputError(f"The step must be above 0 and at most {HOUR_S} s, not {step_s}.")
        self.plant = plant
        self.step_s = step_s
        self.soc = plant.soc_start

    def step(self, target_mw: float) -> Setpoint:
        """Follow ``target_mw`` (the signal times the bid) for one step."""
        if not math.isfinite(target_mw):
            raise InputError(f"The target must be a number of MW, not {target_mw}.")
        plant = self.plant
        net = _clip(target_mw, plant.gen_min_mw - plant.load_mw, plant.gen_mw)
        gen = max(net, plant.gen_min_mw)

        capacity = plant.battery_mwh * HOUR_S / self.step_s  # in MW·steps
        most_in = (plant.soc_max - self.soc) * capacity / plant.charge_efficiency
        most_out = (self.soc - plant.soc_min) * capacity * plant.discharge_efficiency
        battery = _clip(
            target_mw - net, -min(plant.battery_mw, most_in), min(plant.battery_mw, most_out)
        )
        if battery:
            loss = 1 / plant.discharge_efficiency if battery > 0 else plant.charge_efficiency
            self.soc = _clip(self.soc - battery * loss / capacity, plant.soc_min, plant.soc_max)
        return Setpoint(gen, gen - net, battery, self.soc)


def _clip(value: float, low: float, high: float) -> float:
    return float(min(max(value, low), high))
