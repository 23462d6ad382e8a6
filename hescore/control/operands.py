"""What the step-by-step kernels take and fill in.

Powers are in MW, and energy is in MW·steps above the lowest SoC.
"""

from typing import NamedTuple

from hescore.support.arrays import Floats, Ints


class Limits(NamedTuple):
    """A plant and its controller as plain numbers. The band is in shares of the working range."""

    full: float
    start: float
    band_low: float
    band_high: float
    battery_mw: float
    charge_efficiency: float
    discharge_efficiency: float
    gen_min_mw: float
    gen_ramp_mw: float
    load_ramp_mw: float
    ramped: bool
    carry: bool


class Trading(NamedTuple):
    """How the basepoint moves. Each period fixes the move of the one ``lead`` after it."""

    lead: int  # 0 if it never moves
    steps: int  # of a period
    decided_after: int  # steps of its period
    band_low: float
    band_high: float
    share: float
    step_mw: float
    capped: bool


class Course(NamedTuple):
    """What some windows ask. An output between ``lowest`` and ``highest`` has no error."""

    acted: Floats  # windows × steps: the signal as the controller gets it
    lowest: Floats
    highest: Floats
    prompt: bool  # those three are the same
    steps: Ints  # of each window
    caps_mw: Floats  # windows × (generator, load)
    offers: Floats  # (up, down, basepoint, energy kept from each end) × windows × offers
    rows: Ints  # each step's row of `Record.outputs_mw`, or −1
    sampled: Ints  # the steps that have a row


class Record(NamedTuple):
    """Where the results go, each with offers as its last axis. An empty one is not wanted."""

    errors_mw: Floats  # (up, down, neither) × windows
    outputs_mw: Floats  # windows × samples, less the basepoint
    extremes: Floats  # (lowest, highest energy stored) × windows
    moves_mw: Floats  # windows × periods
    sums_mw: Floats  # (generator, load, charge, discharge) × windows
    starts: Floats  # (energy stored, generator, load) × windows
    stored: Floats  # windows × (the start, then steps)
    powers_mw: Floats  # (generator, load, battery) × windows × steps
