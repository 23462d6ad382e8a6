"""The clock of a live controller, which counts steps through the market's periods."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

import pandas as pd

from hescore.errors import InputError
from hescore.model.windows import Windows, window_around


def instant(time: str | datetime, timezone: str) -> pd.Timestamp:
    """Read a time. Text has the year first, and without an offset it is on the market's clock."""
    try:
        read = pd.Timestamp(time if isinstance(time, datetime) else datetime.fromisoformat(time))
    except (TypeError, ValueError):
        raise InputError(
            f"“{time}” is not a time with the year first. Write it like 2025-05-01 14:00."
        ) from None
    if read.tz is not None:
        return read.tz_convert(timezone)
    local = read.tz_localize(timezone, ambiguous="NaT", nonexistent="NaT")
    if pd.isna(local):
        raise InputError(
            f"A clock change skips or repeats {read} in {timezone}. Add its offset from UTC, as in "
            "2025-10-26 02:30+01:00."
        )
    return local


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
        """Return the next period."""
        return self.reaching(self.end)

    def reaching(self, time: pd.Timestamp) -> Self:
        """Return the first period from this one on that ends after ``time``.

        Like a replay, this passes over the periods that a plan lacks.
        """
        if time < self.end:
            return self
        start, length_s = window_around(time, self.window_s)
        # Rounding allows for a period that a clock change lengthens or shortens.
        number = self.number + round((start - self.start).total_seconds() / self.window_s)
        if self.plan is not None:
            number = int(self.plan.utc_starts.searchsorted(start))
            if number < len(self.plan):
                planned = self.plan.utc_starts[number].tz_convert(time.tz)
                start, length_s = window_around(planned, self.window_s)
        return replace(self, start=start, steps=round(length_s / self.step_s), number=number)
