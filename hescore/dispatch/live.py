"""The `LiveController` class: the simulated plant's own step loop, run one sample at a time."""

import math
from collections import deque
from collections.abc import Mapping
from datetime import datetime
from functools import lru_cache, partial
from numbers import Real
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, documents_settings
from hescore.control.assets import clip, soc_at
from hescore.control.controllers import check_shares
from hescore.control.driver import Driver, empty_record
from hescore.control.meters import requested
from hescore.control.operands import Course, Record
from hescore.control.units import ends_of, stored_at
from hescore.dispatch.live_clock import Period, instant
from hescore.dispatch.live_offer import LiveOffer, Simulated
from hescore.dispatch.live_state import LiveState
from hescore.dispatch.live_trades import TradeBook
from hescore.dispatch.realtime import Bids
from hescore.errors import InputError
from hescore.model.cleaning import LARGEST_OVERSHOOT
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats

_UNDATED = "2001-01-01"  # a midnight, months from a clock change
_BUFFER_OVERRUN = 1.1  # times its size, up to which a measured level counts as being at the limit


class LiveSetpoint(NamedTuple):
    """What each asset must do until the next sample.

    Attributes
    ----------
    gen_mw, load_mw, battery_mw : float
        The generator's output, the load's consumption, and the battery's discharge. [MW]
    soc : float
        The state of charge that is expected at the end of the step, from 0 to 1.
    basepoint_mw : float
        The net export around which the plant regulates, including any recharging trade. [MW]
    target_mw : float
        The net export that this sample asks for. [MW]
    buffer_mwh : float
        How far the load is expected to be ahead of its demand at the end of the step. [MWh]
    output_mw : float
        The net export of the assets that regulate, ``gen_mw - load_mw + battery_mw``. [MW]
    """

    gen_mw: float
    load_mw: float
    battery_mw: float
    soc: float
    basepoint_mw: float
    target_mw: float
    buffer_mwh: float = 0.0

    @property
    def output_mw(self) -> float:
        """The net export of the assets that regulate, in MW."""
        return self.gen_mw - self.load_mw + self.battery_mw


@documents_settings
class LiveController:
    """Run a plant on the signal as it arrives, exactly as hescore simulates that plant.

    The controller keeps the market's periods, its working range and its recharging trades. It
    counts time by the samples that it is given, and never reads the computer's clock. It only
    computes setpoints: sending them to the plant, and making the `trades`, is up to you.

    Parameters
    ----------
    plant : Plant
        The generator, the load and the battery.
    bid_mw : float, tuple of float, Bid, OfferPlan or Offer
        A flat bid, or a pair (up, down) where those are bid apart. [MW] The result of `optimal_bid`
        or `plan_offer` also brings the settings that it was found with, except the delay and the
        plant ramp, which a real plant adds by itself. An `Offer` holds one row for each period from
        ``start`` on, and brings no settings. A plan's assets follow their schedule, whatever the
        ``controller``.
    step_s : float, default 2.0
        The time between two samples. It must divide the market's periods evenly. [s]
    start : str or datetime, optional
        The time of the first sample, such as "2025-05-01 14:00". Without an offset it is on the
        market's clock, and a time within a step counts as that step's start. The default is the
        start of an `OfferPlan`, or else a midnight in 2001.
    **settings
        The market and how the plant is operated. See Other Parameters. Availability is given to
        `step`, and not as a profile.

    Attributes
    ----------
    time : pandas.Timestamp
        The time of the next sample.
    trades : pandas.Series
        The recharging trades that are fixed and not yet over, in MW, by their start.

    Examples
    --------
    >>> battery = Plant(gen_mw=0, load_mw=0)
    >>> live = LiveController(battery, bid_mw=4, market="fcr", step_s=1, start="2025-05-01")
    >>> live.step(0.25, soc=0.55).battery_mw
    1.0
    >>> restarted = LiveController(battery, bid_mw=4, market="fcr", step_s=1)
    >>> restarted.restore(live.save())
    >>> str(restarted.time)
    '2025-05-01 00:00:01+02:00'
    """

    def __init__(
        self,
        plant: Plant,
        bid_mw: Bids | Simulated,
        *,
        step_s: float = 2.0,
        start: str | datetime | None = None,
        **settings: Unpack[Settings],
    ) -> None:
        self._arguments = partial(type(self), plant, bid_mw, step_s=step_s, start=start, **settings)
        self._offer = offer = LiveOffer.of(plant, bid_mw, step_s, settings)
        self._control, self._timezone = offer.control, offer.operation.venue.timezone
        time = instant(start or _UNDATED, self._timezone)
        self._first = Period.first(time, step_s, offer.operation.window_s, offer.planned)
        self._period, self._step = self._first, 0
        self._delayed = deque([0.0] * self._control.delay_steps)
        self._driver: Driver | None = None  # made at the first step, when the basepoint is known
        self._opening: tuple[float, float] | None = None  # the availability as the period began
        self._ends_mw = lru_cache(maxsize=1)(lambda available: ends_of(offer.bounds(available)))
        self._open: tuple[Floats, Course, Record] | None = None
        if start and time < self._first.start:
            raise InputError(f"The plan starts at {self._first.start}, which is after {time}.")
        if start:
            self.skip_to(time)

    @property
    def time(self) -> pd.Timestamp:
        """The time of the next sample, on the market's clock."""
        return self._period.time_of(self._step)

    @property
    def trades(self) -> "pd.Series[float]":
        """The fixed trades that are not yet over, in MW by their start. A sale is positive."""
        by_store = self._book().fixed(self._driver, self._offer)
        return by_store.sum(axis=1).rename("trade_mw")

    def step(
        self,
        r: float,
        *,
        soc: float | None = None,
        buffer_mwh: float | None = None,
        gen_available: float = 1.0,
        load_available: float = 1.0,
    ) -> LiveSetpoint:
        """Take the next sample of the signal, and return what each asset must do.

        Parameters
        ----------
        r : float
            The signal, from −1 for full import to 1 for full export. An overshoot up to ±1.5 is
            clipped. In the "fcr" market, r = (50 Hz − frequency) / 0.2 Hz, limited to ±1.
        soc : float, optional
            The measured state of charge, from 0 to 1, which replaces the controller's estimate. A
            value beyond the plant's limits counts as being at the limit.
        buffer_mwh : float, optional
            The measured level of the load's buffer, which is taken in the same way. It is how far
            the load is ahead of its demand, and is negative while the load is behind. A level more
            than a tenth beyond the buffer's size is refused. [MWh]
        gen_available, load_available : float, default 1.0
            The shares of the two ratings that are available now, from 0 to 1. A basepoint that
            follows availability is set by the first sample of each period.

        Returns
        -------
        LiveSetpoint
            ``gen_mw``, ``load_mw``, ``battery_mw``, ``output_mw``, ``basepoint_mw`` and
            ``target_mw``, and the ``soc`` and ``buffer_mwh`` that are expected after the step.

        Raises
        ------
        InputError
            If an argument is out of range, the offer has ended, or a dispatch rule fails. The
            controller is then as it was before the call.
        """
        r = self._checked(r)
        check_shares(gen_available, load_available, 0.0 if soc is None else soc)
        size_mwh = self._control.plant.load_buffer_mwh
        if buffer_mwh is not None and not abs(buffer_mwh) <= _BUFFER_OVERRUN * size_mwh:
            raise InputError(
                f"The buffer's level ({buffer_mwh:g}) must lie within ±{size_mwh:g} MWh. Give how "
                "far the load is ahead of its demand, which is 0 while a tank is half full."
            )
        available, step = (gen_available, load_available), self._step
        signal, course, record = self._opened(available)
        driver = self._driver_at(course)
        signal[step] = self._delayed[0] if self._delayed else r
        course.ends_mw[:] = self._ends_mw(available)
        with driver.undone_on_error():
            self._measure(driver, soc, buffer_mwh)
            driver.run(course, record, lambda *_: f"at {self.time}", step, step + 1)

        if self._delayed:
            self._delayed.rotate(-1)
            self._delayed[-1] = r
        self._step += 1
        if self._step == self._period.steps:
            self._move_to(self._period.following(), 0)
        state, basepoint_mw = driver.state, float(driver.state.basepoint_mw[0])
        return LiveSetpoint(
            gen_mw=float(state.gen_mw[0]) + 0.0,  # adding 0.0 turns −0.0 into 0.0
            load_mw=float(state.load_mw[0]) + 0.0,
            battery_mw=float(state.battery_mw[0]) + 0.0,
            soc=self._soc(driver),
            basepoint_mw=basepoint_mw,
            target_mw=basepoint_mw + requested(r, course.up_mw.item(), course.down_mw.item()),
            buffer_mwh=self._buffer_mwh(driver),
        )

    def skip_to(self, time: str | datetime) -> None:
        """Move the clock forward, after samples were missed or the controller was stopped.

        The trades that are fixed keep their times. Pass the measured ``soc`` with the next sample.

        Parameters
        ----------
        time : str or datetime
            The time of the next sample. It is read as ``start`` is.
        """
        time = instant(time, self._timezone)
        if time < self.time:
            raise InputError(f"The controller is at {self.time}, so it cannot go back to {time}.")
        trades = self._book().fixed(self._driver, self._offer)
        period = self._period.reaching(time)
        self._move_to(period, period.step_at(time))
        if self._driver:
            self._book().restore(self._driver, trades)

    def save(self) -> dict[str, Any]:
        """Return the controller's state, which `restore` takes up in any later release.

        Returns
        -------
        dict
            Plain numbers, text and lists, which `json.dump` can write. The plant, the offer and the
            settings are not part of the state.

        Raises
        ------
        InputError
            If the controller is a class that defines `step`, whose attributes hescore cannot save.
        """
        if self._control.engine.in_python:
            raise InputError(
                "The state of a Controller subclass cannot be saved. Write it as a dispatch rule."
            )
        saved = LiveState(self._identity(), self.time, self._opening, list(self._delayed))
        if driver := self._driver:
            state, memory = driver.state, self._control.engine.memory
            saved.plant = self._soc(driver), float(state.gen_mw[0]), float(state.load_mw[0])
            saved.memory = state.memory[:memory, 0].tolist()
            saved.buffer_mwh = self._buffer_mwh(driver)
            if driver.limits.plant_ramped:
                saved.battery_mw = float(state.battery_mw[0])
            saved.trades = self._book().fixed(driver, self._offer)
        return saved.to_dict()

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Go on from a saved state. The offer may be another one, such as the next day's plan.

        Parameters
        ----------
        saved : dict
            What `save` returned, for the same market, controller and step.
        """
        state = LiveState.from_dict(saved, self._identity(), self._timezone)
        first = self._first
        if self._offer.is_flat:
            first = Period.first(state.time, first.step_s, first.window_s)
        elif state.time < first.start:
            raise InputError(
                f"The state is from {state.time}, but this offer starts at {first.start}. Call "
                "skip_to on the earlier controller before you save its state."
            )
        period = first.reaching(state.time)
        self._move_to(period, period.step_at(state.time))
        self._open, self._driver, self._delayed = None, None, deque(state.delayed)
        self._opening = state.opening
        if state.plant:
            soc, gen_mw, load_mw = state.plant
            driver = self._driver_at(self._offer.course(0, np.zeros(1), (1.0, 1.0)))
            self._measure(driver, soc, state.buffer_mwh)
            driver.state.gen_mw[0], driver.state.load_mw[0] = gen_mw, load_mw
            driver.state.battery_mw[0] = state.battery_mw
            driver.state.memory[: len(state.memory), 0] = state.memory
            self._book().restore(driver, state.trades)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._arguments, (), self.save()

    __setstate__ = restore

    def _checked(self, r: float) -> float:
        if not (isinstance(r, Real) and abs(r) <= LARGEST_OVERSHOOT):
            hint = "For a missing sample, repeat the last one."
            if isinstance(r, Real) and math.isfinite(r):
                is_fcr = self._offer.operation.venue.quantity == "frequency"
                hint = "Pass (50 − Hz) / 0.2, limited to ±1." if is_fcr else "Divide MW by the bid."
            raise InputError(f"The signal r must be a number from −1 to 1, not {r!r}. {hint}")
        return clip(float(r), -1.0, 1.0)

    def _opened(self, available: tuple[float, float]) -> tuple[Floats, Course, Record]:
        """Return the samples, the course and the record of the present period."""
        if self._open is None:
            if not self._offer.has_period(self._period.number):
                raise InputError(
                    f"The offer has ended, and has no period at {self.time}. Make a controller for "
                    "the next offer, and restore this one's saved state in it."
                )
            signal, self._opening = np.zeros(self._period.steps), self._opening or available
            course = self._offer.course(self._period.number, signal, self._opening)
            self._open = signal, course, empty_record(course, self._control.trading)
        return self._open

    def _driver_at(self, course: Course) -> Driver:
        """Return the driver. At the first call, the assets start as a course has them."""
        if self._driver is None:
            self._driver = self._control.driver(course.basepoint_mw[0], course.duties)
        return self._driver

    def _move_to(self, period: Period, step: int) -> None:
        if period.start != self._period.start:
            self._open = self._opening = None
        self._period, self._step = period, step

    def _measure(self, driver: Driver, soc: float | None, buffer_mwh: float | None) -> None:
        """Take measured levels. A state of charge also outweighs a reset in the same step."""
        limits = self._control.limits
        if buffer_mwh is not None:
            buffered = buffer_mwh * HOUR_S / limits.step_s
            driver.state.buffered[0] = clip(buffered, -limits.buffer, limits.buffer)
        stored = limits.start
        if soc is not None:
            stored = clip(stored_at(soc, self._control.plant, limits.step_s), 0.0, limits.full)
            driver.state.stored[0] = stored
        if not driver.limits.carry:
            driver.limits = limits._replace(start=stored)

    def _soc(self, driver: Driver) -> float:
        limits = self._control.limits
        return soc_at(clip(float(driver.state.stored[0]), 0.0, limits.full), limits)

    def _buffer_mwh(self, driver: Driver) -> float:
        return float(driver.state.buffered[0]) * self._control.limits.step_s / HOUR_S

    def _book(self) -> TradeBook:
        return TradeBook(self._control.trading, self._period, self._step)

    def _identity(self) -> dict[str, object]:
        """Return what a saved state must have in common with the controller that restores it."""
        operation, control = self._offer.operation, self._control
        return {
            "market": operation.market,
            "controller": str(operation.controller),
            "memory_size": control.engine.memory,
            "step_s": control.limits.step_s,
            "delay_steps": control.delay_steps,
        }
