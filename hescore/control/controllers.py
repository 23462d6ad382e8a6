"""Controllers as Python classes, which share a target among the assets one sample at a time.

Each has a band of state of charge (SoC). Outside the band it steers the battery towards the band,
and inside the band it uses the battery as little as possible.
"""

import inspect
import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from hescore.control.assets import (
    Reach,
    at_rest,
    battery_reach,
    clip,
    drawn,
    flexible_reach,
    steering,
)
from hescore.control.buffer import band_per_buffer, buffer_reach, filled, resting_mw
from hescore.control.connection import through_grid, within_connection
from hescore.control.operands import Ends
from hescore.control.sharing import share_target
from hescore.control.units import WHOLE_RANGE, ends_of, limits_of, stored_at
from hescore.errors import InputError
from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S

_limits = lru_cache(maxsize=16)(limits_of)
_around = lru_cache(maxsize=16)(Plant.around)


@lru_cache(maxsize=16)
def _ends(plant: Plant, gen_available: float, load_available: float) -> Ends:
    return Ends(*ends_of(Bounds.of(plant, (gen_available, load_available)))[0].tolist())


class Setpoint(NamedTuple):
    """The power of each asset during one step, and the state of charge after the step.

    Attributes
    ----------
    gen_mw : float
        The generator's output, in MW.
    load_mw : float
        The load's consumption, in MW.
    battery_mw : float
        The battery's power, in MW. Discharge is positive and charge is negative.
    soc : float
        The state of charge at the end of the step, from 0 to 1.
    output_mw : float
        The plant's net export, ``gen_mw - load_mw + battery_mw``, in MW.
    """

    gen_mw: float
    load_mw: float
    battery_mw: float
    soc: float

    @property
    def output_mw(self) -> float:
        """The plant's net export, in MW."""
        return self.gen_mw - self.load_mw + self.battery_mw


class Controller:
    """Base class of the controllers that share a target among the assets.

    A controller sees only the present target and never a later one. It knows nothing of a market,
    so use `LiveController` to run a real plant as it was simulated.

    A subclass can be passed as ``controller=``. If it defines only `soc_band`, it runs as fast as
    the built-in controllers. If it defines `step`, that method is called in Python for every bid at
    every step, which takes minutes for a fortnight of signal. Before each call, hescore sets
    ``soc``, ``gen_mw``, ``load_mw`` and ``buffer_mwh`` to what the plant really did. A
    `dispatch_rule` is compiled, and is thousands of times faster.

    Parameters
    ----------
    plant : Plant
        The ratings and limits of the plant.
    step_s : float, default 2.0
        The time between two calls of `step`, in seconds. It must be above 0 and at most 3600.
    basepoint_mw : float, default 0.0
        The net export around which the plant regulates, in MW. The generator and the load start at
        this export. The SoC band is worked out from the headroom that they have around it.

    Attributes
    ----------
    soc : float
        The present state of charge, from 0 to 1. You may set it to a measured value at any time.
    gen_mw, load_mw : float
        The latest power of the generator and of the load, in MW. Ramp limits count from here.
    buffer_mwh : float
        How far the load is ahead of its demand, in MWh. You may set it to a measured value.

    Examples
    --------
    >>> class KeepFull(Controller):
    ...     @staticmethod
    ...     def soc_band(plant):
    ...         return plant.soc_max, plant.soc_max
    >>> KeepFull(Plant()).step(0).battery_mw  # the generator charges the battery
    -3.0
    """

    def __init__(self, plant: Plant, step_s: float = 2.0, *, basepoint_mw: float = 0.0) -> None:
        if not 0 < step_s <= HOUR_S:
            raise InputError(f"The step must be above 0 and at most {HOUR_S} s, not {step_s}.")
        self.plant = plant
        self.step_s = step_s
        self.basepoint_mw = basepoint_mw
        self.reset()

    @staticmethod
    def soc_band(plant: Plant) -> tuple[float, float]:
        """Return the band of state of charge inside which the controller does not steer.

        Parameters
        ----------
        plant : Plant
            The plant as seen from its basepoint (see `Plant.around`).

        Returns
        -------
        tuple of float
            The lowest and the highest state of charge of the band, each from 0 to 1.
        """
        return WHOLE_RANGE

    def reset(self) -> None:
        """Go back to the starting state of charge, with generator and load at the basepoint."""
        self.soc, self.buffer_mwh = self.plant.soc_start, 0.0
        self.gen_mw, self.load_mw = at_rest(self.basepoint_mw, _limits(self.plant, self.step_s))

    def step(
        self, target_mw: float, *, gen_available: float = 1.0, load_available: float = 1.0
    ) -> Setpoint:
        """Share the target among the generator, the load and the battery for one step.

        The battery takes the power that brings it closest to its SoC band while the plant still
        meets the target. If the plant cannot meet the target, it gets as close as its limits allow.
        The controller's ``soc``, ``gen_mw``, ``load_mw`` and ``buffer_mwh`` are updated.

        Parameters
        ----------
        target_mw : float
            The net export that is asked for, in MW: the basepoint plus the signal times the bid. A
            negative target asks for import.
        gen_available : float, default 1.0
            The share of the generator's rating that is available in this step, from 0 to 1. It
            overrides the ramp limit and the generator's minimum.
        load_available : float, default 1.0
            The share of the load's rating that is available in this step, from 0 to 1. It overrides
            the ramp limit.

        Returns
        -------
        Setpoint
            ``gen_mw``, ``load_mw``, ``battery_mw`` (discharge is positive) and their net export
            ``output_mw``, all in MW, and the ``soc`` at the end of the step.

        Raises
        ------
        InputError
            If the target is not finite, or an availability or ``soc`` is not from 0 to 1.
        """
        if not math.isfinite(target_mw):
            raise InputError(f"The target must be a number of MW, not {target_mw}.")
        check_shares(gen_available, load_available, self.soc)
        plant, step_s, soc = self.plant, self.step_s, self.soc
        band = self.soc_band(_around(plant, self.basepoint_mw))
        if not plant.soc_min <= soc <= plant.soc_max:  # a measured SoC may only come back
            plant = replace(plant, soc_min=min(plant.soc_min, soc), soc_max=max(plant.soc_max, soc))
        limits, ends = _limits(plant, step_s, band), _ends(plant, gen_available, load_available)
        stored, low, high = (stored_at(each, plant, step_s) for each in (soc, *band))
        buffered = self.buffer_mwh * HOUR_S / step_s
        can = Reach(
            *flexible_reach(self.gen_mw, self.load_mw, ends, limits), *battery_reach(stored, limits)
        )
        rest_mw, shift = can.load_low_mw, 0.0
        if limits.buffered:
            load_mw = buffer_reach(can.load_low_mw, can.load_high_mw, buffered, limits)
            can = can._replace(load_low_mw=load_mw[0], load_high_mw=load_mw[1])
            rest_mw = clip(resting_mw(buffered, 0.0, limits), *load_mw)
            shift = buffered * band_per_buffer(low, high, 0.0, limits)
        wanted_mw = steering(stored, low + shift, high + shift, limits)
        powers = share_target(through_grid(target_mw, ends), rest_mw, wanted_mw, can)
        powers = within_connection(powers, can, ends)
        self.gen_mw, self.load_mw, battery_mw = (float(mw) + 0.0 for mw in powers)  # never −0.0
        after = soc - drawn(battery_mw, limits) * limits.soc_per_energy
        self.soc = clip(after, plant.soc_min, plant.soc_max)
        if limits.buffered:
            self.buffer_mwh = filled(buffered, self.load_mw, limits) * step_s / HOUR_S
        return Setpoint(self.gen_mw, self.load_mw, battery_mw, self.soc)


def check_shares(*shares: float) -> None:
    """Refuse an availability or a state of charge that is not from 0 to 1."""
    if not all(0 <= share <= 1 for share in shares):
        raise InputError("Availability and state of charge must be shares from 0 to 1.")


class PriorityController(Controller):
    """The paper's Algorithm 1: the generator or the load responds first, then the battery.

    The battery supplies only the part of the target that the generator and the load cannot. Its
    state of charge is never steered, so it drifts with the signal.

    Parameters
    ----------
    plant : Plant
        The ratings and limits of the plant.
    step_s : float, default 2.0
        The time between two calls of `step`, in seconds.
    basepoint_mw : float, default 0.0
        The net export around which the plant regulates, in MW.

    See Also
    --------
    Controller.step : Follows the target for one step and returns the setpoint of each asset.

    Examples
    --------
    >>> controller = PriorityController(Plant(), step_s=2)
    >>> setpoint = controller.step(target_mw=7)
    >>> setpoint.gen_mw, setpoint.battery_mw
    (3.0, 4.0)
    """

    @staticmethod
    def soc_band(plant: Plant) -> tuple[float, float]:
        """Return the band from 0 to 1, because this controller never steers the battery."""
        return WHOLE_RANGE


class BalancingController(Controller):
    """A controller that steers the state of charge with spare generator and load capacity.

    When the state of charge is outside the band given by `soc_band`, capacity that the target does
    not need charges or discharges the battery. Steering never adds to the tracking error of the
    step in which it is done.

    Parameters
    ----------
    plant : Plant
        The ratings and limits of the plant.
    step_s : float, default 2.0
        The time between two calls of `step`, in seconds.
    basepoint_mw : float, default 0.0
        The net export around which the plant regulates, in MW.

    See Also
    --------
    Controller.step : Follows the target for one step and returns the setpoint of each asset.

    Examples
    --------
    >>> controller = BalancingController(Plant(soc_start=0.2), step_s=2)
    >>> setpoint = controller.step(target_mw=1)
    >>> setpoint.gen_mw, setpoint.battery_mw, setpoint.output_mw
    (3.0, -2.0, 1.0)
    """

    @staticmethod
    def soc_band(plant: Plant) -> tuple[float, float]:
        """Return a band of state of charge around the middle of the usable range.

        A plant with more generator than load can charge its battery more easily than it can
        discharge it, so its band is lower and narrower. A plant with more load has a higher and
        narrower band. A plant with no load never charges by choice, because only the signal could
        discharge the battery again.

        Parameters
        ----------
        plant : Plant
            The plant as seen from its basepoint (see `Plant.around`).

        Returns
        -------
        tuple of float
            The lowest and the highest state of charge of the band, each from 0 to 1.
        """
        up, down = plant.gen_mw, plant.load_mw - plant.gen_min_mw
        # The asymmetry runs from −1 for a plant with only a load to 1 for only a generator.
        asymmetry = (up - down) / (up + down) if up + down else 0.0
        usable = plant.soc_max - plant.soc_min
        middle = 1 / 2 - 5 / 16 * asymmetry - 3 / 16 * max(asymmetry, 0) ** 4
        half_width = min(1 / 8 - abs(asymmetry) / 16, middle / 2)
        low, high = (plant.soc_min + usable * (middle + way * half_width) for way in (-1, 1))
        return low, high


CONTROLLERS: dict[str, type[Controller]] = {
    "priority": PriorityController,
    "balancing": BalancingController,
}


def only_chooses_band(kind: type[Controller]) -> bool:
    """Say whether a class differs from `Controller` in nothing but a fixed `soc_band`."""
    methods = ("__init__", "reset", "step")
    is_fixed = not inspect.isfunction(inspect.getattr_static(kind, "soc_band"))
    return is_fixed and all(getattr(kind, name) is getattr(Controller, name) for name in methods)


def recharging_band(plant: Plant) -> tuple[float, float]:
    """Return the band of state of charge that recharging trades aim for.

    Where the generator and the load are strong enough to steer the battery, this is the balancing
    controller's band. A small generator steers a large battery very little, so the band then moves
    towards the middle of the usable range.
    """
    gap_mw = abs(plant.gen_mw - (plant.load_mw - plant.gen_min_mw))
    weight = min(gap_mw / plant.battery_mw, 1.0) if plant.battery_mw else 1.0
    lopsided, even = map(
        BalancingController.soc_band, (plant, plant.around(sum(plant.range_mw) / 2))
    )
    low, high = (a * weight + b * (1 - weight) for a, b in zip(lopsided, even, strict=True))
    return low, high
