"""The clock of a live controller, which counts steps through the market's periods."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

import pandas as pd

from hescore.errors import InputError
from hescore.model.windows import Windows, window_around


def instant(time: str | datetime, timezone: str) -> pd.Timestamp:
    """Read a time. A time without a zone is on the market's clock."""
    read = None
    with suppress(ValueError):
        read = pd.Timestamp(time) if isinstance(time, str | datetime) else None
    if not isinstance(read, pd.Timestamp):
        raise InputError(f"“{time}” is not a time. Write it like 2025-05-01 14:00.")
    if read.tz is None:
        return read.tz_localize(timezone, ambiguous=True, nonexistent="shift_forward")
    return read.tz_convert(timezone)


@dataclass(frozen=True)
class Period:
    """One of the market's periods. ``number`` counts from the period in which the offer starts.

    The periods follow each other without a break, unless they are those of a dated ``plan``.
    """

    start: pd.Timestamp
    steps: int
    number: int
    step_s: float
    window_s: int
    plan: Windows | None = None

    @classmethod
    def first(
        cls, time: pd.Timestamp, step_s: float, window_s: int, plan: Windows | None = None
    ) -> Self:
        """Return the first period of a plan, or else the period that holds ``time``."""
        if plan is not None:
            time = plan.utc_starts[0].tz_convert(time.tz)
        start, length_s = window_around(time, window_s)
        return cls(start, round(length_s / step_s), 0, step_s, window_s, plan)

    @property
    def end(self) -> pd.Timestamp:
        """The first instant after the period."""
        return self.time_of(self.steps)

    def time_of(self, step: int) -> pd.Timestamp:
        """Return the time at which a step of the period starts."""
        return self.start + pd.Timedelta(seconds=step * self.step_s)

    def step_at(self, time: pd.Timestamp) -> int:
        """Return the step of the period that holds a time; 0 for a time before the period."""
        return max(math.floor((time - self.start).total_seconds() / self.step_s + 1e-6), 0)

    def following(self) -> Self:
        """Return the next period. Like a replay, this passes over periods that a plan lacks."""
        number, time = self.number + 1, self.end
        if self.plan is not None and number < len(self.plan):
            time = max(time, self.plan.utc_starts[number].tz_convert(time.tz))
        start, length_s = window_around(time, self.window_s)
        return replace(self, start=start, steps=round(length_s / self.step_s), number=number)

    def reaching(self, time: pd.Timestamp) -> Self:
        """Return the first period from this one on that ends after ``time``."""
        period = self
        while period.end <= time:
            period = period.following()
        return period
