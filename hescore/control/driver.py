"""The `Driver` class, which holds what the step loop carries from one call to the next."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from hescore.control.assets import at_rest
from hescore.control.engines import Engine, schedule_loop
from hescore.control.faults import Moment, raised, returned_no_number
from hescore.control.operands import (
    DUTY,
    STORES,
    Course,
    Duties,
    Limits,
    Meters,
    Record,
    Run,
    Trading,
    new_state,
)
from hescore.control.units import ends_of
from hescore.model.bounds import Bounds
from hescore.model.offer import AssetSchedule
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats, Ints, read_only
from hescore.support.lanes import LANES

NO_DUTIES = np.empty(0, DUTY)

# The share of its size by which a store may drift from the plan before a trade corrects it. The
# signal undoes most small drifts itself, and trades that are fixed long in advance would only
# deepen the battery's cycles.
_LEEWAY = 1 / 8
_POWERS = "gen_mw", "load_mw", "battery_mw"
_CARRIED = "stored", "buffered", *_POWERS, "memory", "recharge_mw", "load_sold_mw"


class Driver:
    """Runs some offers side by side, each from the starting state of charge and its basepoint.

    A planned offer runs alone. Its assets start as the first of its ``duties`` schedules them, and
    follow the plan instead of the controller.
    """

    def __init__(
        self,
        engine: Engine,
        limits: Limits,
        trading: Trading,
        basepoints_mw: Floats,
        duties: Duties = NO_DUTIES,
        *,
        accelerated: bool = False,
    ) -> None:
        if accelerated and len(basepoints_mw) > 1 and len(basepoints_mw) % LANES:
            raise ValueError(f"{len(basepoints_mw)} offers do not fill whole lanes.")
        if len(duties):
            engine, limits = Engine(), limits._replace(carry=True)
        self.engine, self.limits, self.trading = engine, limits, trading
        self.state = new_state(engine.memory)
        self.trades_mw = np.zeros((trading.lead + 1, len(basepoints_mw), len(STORES)))
        self._loop = schedule_loop if len(duties) else engine.loop(limits, accelerated=accelerated)
        self.state.stored[:] = limits.start
        for offer, basepoint_mw in enumerate(basepoints_mw.tolist()):
            gen_mw, load_mw = at_rest(basepoint_mw, limits)
            if len(duties):
                gen_mw, load_mw = duties["gen_mw"][0], duties["load_mw"][0]
            self.state.gen_mw[offer], self.state.load_mw[offer] = gen_mw, load_mw
            self.state.battery_mw[offer] = basepoint_mw - (gen_mw - load_mw)
        self._carried = [getattr(self.state, name) for name in _CARRIED]

    @contextmanager
    def undone_on_error(self) -> Iterator[None]:
        """Put the plant, the rule's memory and the trades back as they were if an error leaves."""
        copies = [(array, array.copy()) for array in (*self._carried, self.trades_mw)]
        try:
            yield
        except BaseException:
            for array, copy in copies:
                array[:] = copy
            raise

    def run(self, course: Course, record: Record, moment: Moment, *steps: int) -> None:
        """Go on through a course, or only from the first to the stop step of its one window.

        ``moment`` words a window and a step of the course, for the message if a controller fails.
        """
        run = Run(course, self.limits, self.trading, self.state, self.trades_mw, record, *steps)
        code = self.engine.code
        try:
            is_sound = self._loop(run)
        except Exception as error:  # a user's code can fail in any way
            if code is None:
                raise
            raise raised(code, code.file, error, run, moment) from error
        if not is_sound:
            raise returned_no_number(code or "built-in", run, moment)


def one_window(
    signal: Floats,
    bounds: Bounds,
    *,
    up_mw: float = 1.0,
    down_mw: float = 1.0,
    basepoint_mw: float = 0.0,
    kept: float = 0.0,
    duties: Duties = NO_DUTIES,
) -> Course:
    """Return the course of one offer in one window. It shares its memory with ``signal``."""
    acted, steps = read_only(signal[None]), read_only(np.array([len(signal)]))
    up, down, base, reserve = np.reshape([up_mw, down_mw, basepoint_mw, float(kept)], (4, 1, 1))
    return Course(
        acted, acted, acted, True, steps, ends_of(bounds), up, down, base, reserve, duties
    )


def duties_of(schedule: AssetSchedule, limits: Limits, *, strict: bool) -> Duties:
    """Convert a schedule to a `Duty` for each window. With ``strict``, there is no leeway."""
    duties, steps = np.zeros(len(schedule.replanned), DUTY), HOUR_S / limits.step_s
    for asset, (planned, up, down) in zip(
        ("gen", "load", "battery"), schedule.powers_mw.T, strict=True
    ):
        duties[f"{asset}_mw"] = planned
        duties[f"{asset}_up_mw"], duties[f"{asset}_down_mw"] = up, down
    duties["stored_first"], duties["stored_last"] = schedule.stored_mwh.T * steps
    if schedule.buffer_mwh is not None:
        duties["buffered_first"], duties["buffered_last"] = schedule.buffer_mwh.T * steps
    duties["leeway"] = 0.0 if strict else _LEEWAY
    duties["replanned"], duties["gen_first"] = schedule.replanned, schedule.gen_first
    return duties


def empty_record(
    course: Course,
    trading: Trading,
    sampled: Ints | None = None,
    *,
    watched: bool = False,
    metered: bool = False,
    traced: bool = False,
) -> Record:
    """Allocate the record of a course. Results that are not asked for get empty arrays.

    The record holds the responses at the ``sampled`` steps, or else the summed errors. ``watched``
    adds the extremes of the stored energy, ``metered`` adds the meters too, and ``traced`` adds
    each asset's power at every step.
    """
    (windows, length), count = course.acted.shape, course.up_mw.shape[1]
    sampled = np.empty(0, dtype=np.int64) if sampled is None else sampled
    rows = np.full(length, -1)
    rows[sampled] = np.arange(len(sampled))

    def table(wanted: bool, *axes: int) -> Floats:
        return np.empty((windows if wanted else 0, *axes, count))

    metered = metered or traced
    gen_mw, load_mw, battery_mw = np.zeros((3, windows if traced else 0, length, count))
    return Record(
        errors_mw=np.empty((0 if len(sampled) else 3, windows, count)),
        sampled=sampled,
        rows=rows,
        responses_mw=table(True, len(sampled)),
        lowest=table(watched or metered),
        highest=table(watched or metered),
        meters=Meters(*(table(metered) for _ in Meters._fields)),
        moves_mw=np.zeros((windows if metered else 0, -(-length // trading.steps), count)),
        stored=table(metered, length + 1),
        gen_mw=gen_mw,
        load_mw=load_mw,
        battery_mw=battery_mw,
    )
