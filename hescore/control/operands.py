"""What the step loop reads, keeps and records.

Powers are in MW. Energy is in MW·steps, counted from the lowest state of charge.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from hescore.support.arrays import Floats, Ints

# How many offers one `State` holds, and so one run of the loop steps together. It is a multiple of
# 16, to fill whole vectors. A power of two would make the fields compete for the CPU's cache.
MOST_OFFERS = 112
_LINE_BYTES = 64  # a vector that straddles two of the CPU's cache lines is slow to load


class Limits(NamedTuple):
    """A plant as plain numbers, for steps of ``step_s`` seconds."""

    step_s: float
    gen_mw: float
    gen_min_mw: float
    gen_ramp_mw: float  # per step
    load_mw: float
    load_ramp_mw: float  # per step
    load_rest_mw: float  # the load's demand, or else its minimum
    buffer: float  # how far the load may be ahead of its demand or behind it
    buffer_band: float  # the controller steers the buffer to within this of level
    battery_mw: float
    charge_efficiency: float
    discharge_efficiency: float
    full: float  # the energy stored at the highest state of charge
    start: float  # the energy stored at the starting state of charge
    soc_empty: float  # the state of charge at which no energy is stored
    soc_per_energy: float
    band_low: float  # the band that the controller steers to, in shares of the working range
    band_high: float
    plant_ramp_mw: float  # per step: how far the target may lie from the latest net export
    ramped: bool  # whether the generator or the load has a ramp limit
    plant_ramped: bool  # whether the whole plant has one
    buffered: bool  # whether the load has a buffer
    connected: bool  # whether the grid connection has a limit
    carry: bool  # whether each window starts in the state in which the previous one ended

    @property
    def in_order(self) -> bool:
        """Whether a window depends on the one before. The buffer is carried even over a reset."""
        return self.carry or self.buffered


class Ends(NamedTuple):
    """The `Bounds` of one window, as finite numbers."""

    gen_low_mw: float
    gen_high_mw: float
    load_low_mw: float
    load_high_mw: float
    grid_low_mw: float
    grid_high_mw: float


class Trading(NamedTuple):
    """The rules for recharging trades, each of which moves the basepoint for one period.

    During each trading period, the move is fixed for the period that comes ``lead`` periods later.
    """

    lead: int  # 0 if the basepoint never moves
    steps: int  # the length of a trading period
    decided_after: int  # how many steps into a period the next move is fixed
    band_low: float  # the band that trades aim for, in shares of the working range
    band_high: float
    buffer_band: float  # how far from level the buffer may be without a trade
    share: float  # the share of the energy outside the band that one trade corrects
    step_mw: float  # a move is a multiple of this, or any size if this is 0
    capped: bool  # whether a move may use only the power that the offer leaves free


class Duty:
    """What a plan asks of the assets in one window. This class describes a NumPy record."""

    gen_mw: float  # the scheduled power
    gen_up_mw: float  # the share of the offer up
    gen_down_mw: float
    load_mw: float
    load_up_mw: float
    load_down_mw: float
    battery_mw: float
    battery_up_mw: float
    battery_down_mw: float
    stored_first: float  # the energy that is planned for the start of the window
    stored_last: float
    buffered_first: float  # the same for the load's buffer
    buffered_last: float
    leeway: float  # the share of a store's size by which it may drift from the plan without a trade
    replanned: bool  # whether the plan restarts here, which cancels the trades that are fixed
    gen_first: bool  # whether a MW from the generator costs less than a MW from the load


DUTY = np.dtype(list(Duty.__annotations__.items()))
Duties = NDArray[np.void]  # a `Duty` for each window


class Course(NamedTuple):
    """What the plant is asked to do in some windows.

    An output between ``lowest`` and ``highest`` times the bid counts as free of error.
    """

    acted: Floats  # windows × steps: the signal as it reaches the controller, after the delay
    lowest: Floats
    highest: Floats
    prompt: bool  # whether `acted`, `lowest` and `highest` are all equal
    steps: Ints  # the length of each window
    ends_mw: Floats  # windows × the fields of `Ends`
    up_mw: Floats  # windows × offers
    down_mw: Floats
    basepoint_mw: Floats
    kept: Floats  # the energy that the market wants the battery to keep from full and from empty
    duties: Duties  # empty unless the offer is planned


class State:
    """Everything that the loop holds of each offer. This class describes a NumPy record.

    Each field has a place for `MOST_OFFERS` offers. Because they all lie in one record, the
    compiler can tell that they do not overlap, and so steps several offers in one instruction.
    """

    # The plant after the latest step. With the trades, this is all that a later window needs.
    stored: Floats
    buffered: Floats  # how far the load is ahead of its demand
    gen_mw: Floats
    load_mw: Floats
    battery_mw: Floats  # before the first step, what the generator and load lack of the basepoint
    memory: Floats  # the dispatch rule's own numbers × offers
    # The terms of the present window and trading period.
    up_mw: Floats
    down_mw: Floats
    basepoint_mw: Floats  # including both trades
    recharge_mw: Floats  # what is sold for the battery
    load_sold_mw: Floats  # what is sold of the load's demand, for the buffer
    kept: Floats
    band_low: Floats
    band_high: Floats
    # The latest step: the reach of generator and load, what the rule asked, and what was done.
    gen_low_mw: Floats
    gen_high_mw: Floats
    load_low_mw: Floats
    load_high_mw: Floats
    load_rest_mw: Floats
    steered_low: Floats  # the battery's band, as the buffer's level has moved it
    steered_high: Floats
    stored_before: Floats  # kept only behind a grid connection, whose step may be taken again
    gen_asked_mw: Floats
    load_asked_mw: Floats
    battery_asked_mw: Floats
    response_mw: Floats  # the plant's net export less the basepoint
    # The meters of the present window.
    errors_mw: Floats  # (signal asks for export, for import, for neither) × offers
    lowest: Floats  # the least energy stored
    highest: Floats
    generated: Floats
    consumed: Floats
    charged: Floats
    discharged: Floats
    gen_mileage_mw: Floats
    gen_metered_mw: Floats  # the generator's power when its mileage was last metered
    # Where the loop is, for all offers.
    window: int
    step: int


def new_state(memory: int) -> State:
    """Return a state of zeros, in which the dispatch rule has ``memory`` numbers an offer."""
    rows = {"memory": (max(memory, 1),), "errors_mw": (3,)}
    fields: list[Any] = [
        (name, np.int64) if kind is int else (name, np.float64, (*rows.get(name, ()), MOST_OFFERS))
        for name, kind in State.__annotations__.items()
    ]
    size = np.dtype(fields).itemsize
    spare = np.zeros(size + _LINE_BYTES, np.uint8)
    first = -spare.ctypes.data % _LINE_BYTES
    return cast(State, spare[first : first + size].view(fields).view(np.recarray)[0])


class Meters(NamedTuple):
    """The totals of each window, as windows × offers. Energies are at the assets' terminals."""

    generated: Floats
    consumed: Floats
    charged: Floats
    discharged: Floats
    gen_mileage_mw: Floats  # the sum of the generator's moves, up and down
    gen_before_mw: Floats  # just before the window's first step
    load_before_mw: Floats
    buffered_before: Floats
    buffered_after: Floats


class Record(NamedTuple):
    """The arrays that the loop fills in. An empty array is a result that is not wanted.

    Every array has the offers as its last axis, after the axes listed here.
    """

    errors_mw: Floats  # (signal asks for export, for import, for neither) × windows
    sampled: Ints  # the steps at which the response is wanted
    rows: Ints  # each step's place in `sampled`, or −1
    responses_mw: Floats  # windows × sampled steps: the output minus the basepoint
    lowest: Floats  # windows: the least energy stored
    highest: Floats
    meters: Meters
    moves_mw: Floats  # windows × trading periods: the move of the basepoint
    stored: Floats  # windows × (the start, then steps)
    gen_mw: Floats  # windows × steps
    load_mw: Floats
    battery_mw: Floats


BATTERY, BUFFER = STORES = 0, 1  # the last axis of the trades


class Run(NamedTuple):
    """One call of the loop. It leaves ``state`` and ``trades_mw`` for the next call to use."""

    course: Course
    limits: Limits
    trading: Trading
    state: State
    trades_mw: Floats  # (the present trading period, then those that are fixed) × offers × stores
    record: Record
    first_step: int = 0  # of each window; a live plant runs a window one step at a time
    stop_step: int = 2**62


class Place(NamedTuple):
    """One step of one offer, in a `Run`."""

    window: int
    step: int
    offer: int
