"""The options of a planned offer."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from hescore.errors import Problem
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
    """Plan only this day, such as 2025-05-31, from the starting state of charge, and test the plan
    on the signal's most recent days. For tomorrow, plan from the previous day.
    Default: the signal's own days, and up to a week of prices beyond them."""
    time_limit_s: float = number(
        "plan-time-limit", "Time limit", 600, "s", above_low=True, high=86_400
    )
    """How long planning may take in all. The days that are done by then are kept."""

    @property
    def has_hindsight(self) -> bool:
        """Whether the plan knows the real prices."""
        return self.plan_from == PlanOptions.plan_from

    def _conflicts(self) -> Iterator[Problem]:
        if self.day and not _is_day(self.day):
            words = f"Day to plan must be a date such as 2025-05-31, not “{self.day[:40]}”."
            meant = filter(_is_day, _readings(self.day))
            yield Problem(words, "day", fixes=({"day": day} for day in meant))


def _is_day(text: str) -> bool:
    try:
        return 1970 < date.fromisoformat(text).year < 2200
    except ValueError:
        return False


def _readings(text: str) -> list[str]:
    """Return the dates that three numbers in another order or spelling could stand for.

    >>> _readings("2025/5/3"), _readings("31.05.2025")
    (['2025-05-03'], ['2025-05-31', '2025-31-05'])
    """
    if len(parts := [part.zfill(2) for part in re.findall(r"\d+", text)]) != 3:
        return []
    first, second, last = parts
    orders = [parts] if len(first) == 4 else [[last, second, first], [last, first, second]]
    return list(dict.fromkeys(map("-".join, orders)))
