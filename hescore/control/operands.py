"""The inputs and outputs of the step-by-step kernels.

Powers are in MW. Energy is in MW·steps, counted from the lowest state of charge.
"""

from typing import NamedTuple

from hescore.support.arrays import Floats, Ints


class Limits(NamedTuple):
    """A plant and its controller as plain numbers.

    The controller's band is given in shares of the working range of state of charge.
    """

    full: float  # the energy stored at the highest state of charge
    start: float  # the energy stored at the starting state of charge
    band_low: float
    band_high: float
    battery_mw: float
    charge_efficiency: float
    discharge_efficiency: float
    gen_min_mw: float
    gen_ramp_mw: float  # per step
    load_ramp_mw: float  # per step
    ramped: bool  # whether the generator or the load has a ramp limit
    carry: bool  # whether each window starts in the state in which the previous one ended


class Trading(NamedTuple):
    """The rules for recharging trades, each of which moves the basepoint for one period.

    During each trading period, the move is fixed for the period that comes ``lead`` periods later.
    """

    lead: int  # 0 if the basepoint never moves
    steps: int  # the length of a trading period
    decided_after: int  # how many steps into a period the next move is fixed
    band_low: float  # the band that trades aim for, in shares of the working range
    band_high: float
    share: float  # the share of the energy outside the band that one trade corrects
    step_mw: float  # a move is a multiple of this, or any size if this is 0
    capped: bool  # whether a move may use only the power that the offer leaves free


class Course(NamedTuple):
    """What the plant is asked to do in some windows.

    An output between ``lowest`` and ``highest`` times the bid counts as free of error.
    """

    acted: Floats  # windows × steps: the signal as the controller receives it
    lowest: Floats
    highest: Floats
    prompt: bool  # whether `acted`, `lowest` and `highest` are all equal
    steps: Ints  # the length of each window
    caps_mw: Floats  # windows × (generator, load): the power that is available
    offers: Floats  # (up, down, basepoint, energy reserve at each end) × windows × offers
    rows: Ints  # each step's row of `Record.outputs_mw`, or −1 if its output is not recorded
    sampled: Ints  # the steps that have a row


class Record(NamedTuple):
    """The arrays that a kernel fills in. An empty array is a result that is not wanted.

    Every array has the offers as its last axis, after the axes listed here.
    """

    errors_mw: Floats  # (signal asks for export, for import, for neither) × windows
    outputs_mw: Floats  # windows × samples: the output minus the basepoint
    extremes: Floats  # (lowest, highest energy stored) × windows
    moves_mw: Floats  # windows × trading periods: the move of the basepoint
    sums_mw: Floats  # (generator, load, charge, discharge) × windows
    starts: Floats  # (energy stored, generator, load) × windows
    stored: Floats  # windows × (the start, then steps)
    powers_mw: Floats  # (generator, load, battery) × windows × steps
