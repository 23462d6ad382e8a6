"""The options of a planned offer."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from hescore.support.parameters import Declared, choice, number, text


@dataclass(frozen=True)
class PlanOptions(Declared):
    """Which prices the plan knows, which day it is for, and how long planning may take."""

    plan_from: str = choice(
        "plan-from",
        "Plan from",
        {"known": "The real prices (hindsight)", "previous-day": "The previous day's prices"},
    )
    """The prices that the plan is made from. It is always settled at the real prices."""
    day: str = text("day", "Day to plan")
    """Plan only this day, such as 2025-05-31, and test the plan on the signal's most recent
    days. Default: the signal's own days, and up to a week of prices beyond them."""
    time_limit_s: float = number(
        "plan-time-limit", "Time limit", 600, "s", above_low=True, high=86_400
    )
    """How long planning may take in all. The days that are done by then are kept."""

    def _conflicts(self) -> Iterator[str]:
        try:
            valid = not self.day or 1970 < date.fromisoformat(self.day).year < 2200
        except ValueError:
            valid = False
        if not valid:
            yield f"Day to plan must be a date such as 2025-05-31, not “{self.day[:40]}”."
