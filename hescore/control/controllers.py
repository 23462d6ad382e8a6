"""Real-time controllers, one sample at a time.

Any battery power between the target minus the most that generator and load can export, and the
target minus the least, tracks the target exactly. Controllers differ only in which they pick:
each names a band of SoC, moves towards it when outside, and spares the battery when inside.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S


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


class Controller(ABC):
    """A causal controller for your own loop. Set ``soc`` to a measured value at any time.

    It starts at ``basepoint_mw``, and takes its band from the room that is left around that.
    """

    def __init__(self, plant: Plant, step_s: float = 2.0, *, basepoint_mw: float = 0.0) -> None:
        if not 0 < step_s <= HOUR_S:
            raise InputError(f"The step must be above 0 and at most {HOUR_S} s, not {step_s}.")
        self.plant = plant
        self.step_s = step_s
        self.basepoint_mw = basepoint_mw
        self.reset()

    @staticmethod
    @abstractmethod
    def soc_band(plant: Plant) -> tuple[float, float]:
        """The lowest and highest SoC at which the battery is left alone."""

    def reset(self) -> None:
        """Return to the starting SoC, with generator and load at the basepoint."""
        self.soc = self.plant.soc_start
        self.gen_mw = max(self.plant.gen_min_mw, self.basepoint_mw)
        self.load_mw = self.gen_mw - self.basepoint_mw

    def step(
        self, target_mw: float, *, gen_available: float = 1.0, load_available: float = 1.0
    ) -> Setpoint:
        """Follow ``target_mw``, the basepoint plus the signal times the bid, for one step.

        Availability is a share of the rating. It overrides ramp limits and the generator's minimum.
        """
        if not math.isfinite(target_mw):
            raise InputError(f"The target must be a number of MW, not {target_mw}.")
        if not all(0 <= share <= 1 for share in (gen_available, load_available, self.soc)):
            raise InputError("Availability and SoC must be shares from 0 to 1.")
        plant = self.plant
        gen_ramp, load_ramp = plant.ramps_mw(self.step_s)
        gen_low, gen_high = reach(
            self.gen_mw, plant.gen_min_mw, gen_available * plant.gen_mw, gen_ramp
        )
        load_low, load_high = reach(self.load_mw, 0.0, load_available * plant.load_mw, load_ramp)
        least, most = gen_low - load_high, gen_high - load_low

        low, high = self.soc_band(plant.around(self.basepoint_mw))
        battery = self._power_to_reach(_clip(self.soc, low, high))
        battery = _clip(battery, target_mw - most, target_mw - least)
        battery = _clip(
            battery,
            _clip(self._power_to_reach(plant.soc_max), -plant.battery_mw, 0),
            _clip(self._power_to_reach(plant.soc_min), 0, plant.battery_mw),
        )
        net = _clip(target_mw - battery, least, most)
        self.gen_mw = max(gen_low, net + load_low)  # never run one against the other without need
        self.load_mw = self.gen_mw - net
        if battery:
            loss = 1 / plant.discharge_efficiency if battery > 0 else plant.charge_efficiency
            change = battery * loss * self.step_s / HOUR_S / plant.battery_mwh
            self.soc = _clip(
                self.soc - change, min(plant.soc_min, self.soc), max(plant.soc_max, self.soc)
            )
        return Setpoint(self.gen_mw, self.load_mw, battery, self.soc)

    def _power_to_reach(self, soc: float) -> float:
        plant = self.plant
        surplus = (self.soc - soc) * plant.battery_mwh * HOUR_S / self.step_s
        return surplus * (
            plant.discharge_efficiency if surplus > 0 else 1 / plant.charge_efficiency
        )


class PriorityController(Controller):
    """The paper's Algorithm 1: the generator or load first, the battery for what is left.

    >>> controller = PriorityController(Plant(), step_s=2)
    >>> setpoint = controller.step(target_mw=7)
    >>> setpoint.gen_mw, setpoint.battery_mw
    (3.0, 4.0)
    """

    @staticmethod
    def soc_band(plant: Plant) -> tuple[float, float]:
        """Any SoC: it never steers."""
        return 0.0, 1.0


class BalancingController(Controller):
    """Steers the SoC with spare generator and load capacity, at no cost to that step's tracking.

    >>> controller = BalancingController(Plant(soc_start=0.2), step_s=2)
    >>> setpoint = controller.step(target_mw=1)
    >>> setpoint.gen_mw, setpoint.battery_mw, setpoint.output_mw
    (3.0, -2.0, 1.0)
    """

    @staticmethod
    def soc_band(plant: Plant) -> tuple[float, float]:
        """A band around the middle of the usable range, which depends on the plant alone.

        A plant with more generator than load can refill its battery more easily than empty it, so
        it keeps the SoC lower, and within a narrower band; and the other way round. With no load
        it never charges by choice, since only the signal could make room again.
        """
        up, down = plant.gen_mw, plant.load_mw - plant.gen_min_mw
        lean = (up - down) / (up + down) if up + down else 0.0
        usable = plant.soc_max - plant.soc_min
        middle = 1 / 2 - 5 / 16 * lean - 3 / 16 * max(lean, 0) ** 4
        half_width = min(1 / 8 - abs(lean) / 16, middle / 2)
        low, high = (plant.soc_min + usable * (middle + way * half_width) for way in (-1, 1))
        return low, high


CONTROLLERS: dict[str, type[Controller]] = {
    "priority": PriorityController,
    "balancing": BalancingController,
}


def recharging_band(plant: Plant) -> tuple[float, float]:
    """The SoC that trades aim for: the balancing band, as far as generator and load can hold it.

    Beside a large battery a small generator steers little, and then trades keep to the middle.
    """
    gap_mw = abs(plant.gen_mw - (plant.load_mw - plant.gen_min_mw))
    weight = min(gap_mw / plant.battery_mw, 1.0) if plant.battery_mw else 1.0
    lopsided, even = map(
        BalancingController.soc_band, (plant, plant.around(sum(plant.range_mw) / 2))
    )
    low, high = (a * weight + b * (1 - weight) for a, b in zip(lopsided, even, strict=True))
    return low, high


def reach(
    before_mw: float, minimum_mw: float, available_mw: float, ramp_mw: float
) -> tuple[float, float]:
    """The least and most that the generator or load can do, one step after ``before_mw``."""
    floor = min(minimum_mw, available_mw)
    return _clip(before_mw - ramp_mw, floor, available_mw), _clip(
        before_mw + ramp_mw, floor, available_mw
    )


def _clip(value: float, low: float, high: float) -> float:
    return float(min(max(value, low), high)) + 0.0
