"""The times and values of one column or tag of a log, as they were read."""

from dataclasses import dataclass, field

import numpy as np

from hescore.clocks.timestamps import NO_TIME, Times
from hescore.support.arrays import Bools, Floats

MOSTLY = 0.75  # the share of rows from which something counts as true of a whole column


@dataclass(frozen=True)
class ChannelRows:
    """One channel's rows. ``written`` is false where a cell is empty, and ``unit`` may be ""."""

    name: str
    unit: str
    where: str
    is_tag: bool
    times: Times = field(repr=False)
    values: Floats = field(repr=False)
    written: Bools = field(repr=False)

    def at_own_step(self) -> tuple[Times, Floats]:
        """Return the times and values, without the rows that are there only for other columns."""
        if self.written.mean() > MOSTLY or not self.written.any():
            return self.times, self.values
        return of_rows(self.times, self.written), self.values[self.written]


def of_rows(times: Times, rows: Bools) -> Times:
    """Return the times of some rows."""
    return Times(times.values_us[rows], times.clock)


def starts_of(ends: Times) -> Times:
    """Move times that mark the ends of intervals back by the shortest interval."""
    known = ends.values_us != NO_TIME
    lengths_us = np.diff(np.unique(ends.values_us[known]))
    length_us = lengths_us.min() if len(lengths_us) else 0
    return Times(np.where(known, ends.values_us - length_us, NO_TIME), ends.clock)
