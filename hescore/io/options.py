"""What a user can tell the signal reader, and the error that asks them to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

from hescore.errors import InputError
from hescore.support.parameters import Declared, choice, number, text

_GROUP = "Reading the signal"

# The options that apply to the other kinds of file.
PRICE_KEYS = ("sheet", "date-order", "timezone")
PROFILE_KEYS = (*PRICE_KEYS, "column", "scale")


class AmbiguityError(InputError):
    """A file that can be read in several ways. Setting option ``key`` to a choice settles it."""

    def __init__(self, problem: str, key: str, choices: Iterable[str]) -> None:
        super().__init__(problem)
        self.key = key
        self.choices = tuple(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems[0], self.key, self.choices)


@dataclass(frozen=True)
class ReadOptions(Declared):
    """How to read a signal file. Whatever is left empty is taken from the file."""

    sheet: str = text(
        key="sheet",
        label="Sheet",
        help="The workbook's sheet, or the MATLAB variable. By default, the one with RegD.",
        group=_GROUP,
    )
    column: str = text(
        key="column",
        label="Column",
        help="The signal's column or tag, by name or by number from 1. By default, RegD.",
        group=_GROUP,
    )
    step_s: float | None = number(
        None,
        key="step",
        label="Step",
        unit="s",
        low=0.1,
        high=3600,
        help="Seconds between samples. By default it comes from the times, or is 2 s without any.",
        group=_GROUP,
    )
    scale: float = number(
        1.0,
        key="scale",
        label="Scale",
        above_low=True,
        high=1e9,
        help="The value that stands for a full signal, such as 100 for percent.",
        group=_GROUP,
    )
    sign: str = choice(
        {"export": "Positive is export", "import": "Positive is import"},
        key="sign",
        label="Sign",
        help="What a positive value asks of the plant. PJM's signals ask for export.",
        group=_GROUP,
    )
    first_day: str = text(
        key="from", label="From", help="The first day to keep, as YYYY-MM-DD.", group=_GROUP
    )
    last_day: str = text(
        key="to", label="To", help="The last day to keep, as YYYY-MM-DD.", group=_GROUP
    )
    date_order: str = choice(
        {
            "auto": "From the file",
            "day-first": "Day first",
            "month-first": "Month first",
            "year-first": "Year first",
        },
        key="date-order",
        label="Date order",
        help="Whether 01/02/2024 is 1 February (day first) or 2 January (month first).",
        group=_GROUP,
    )
    timezone: str = text(
        "America/New_York",
        key="timezone",
        label="Time zone",
        help="The zone of times that name none, and of the hours of the day in results.",
        group=_GROUP,
    )

    def _conflicts(self) -> Iterator[str]:
        days = []
        for key, day in (("from", self.first_day), ("to", self.last_day)):
            try:
                days += [date.fromisoformat(day.strip())] if day.strip() else []
            except ValueError:
                yield f"--{key} must be a date written like 2020-07-16, not “{day[:40]}”."
        if days != sorted(days):
            yield f"--from ({days[0]}) lies after --to ({days[1]}). Swap them."
        try:
            _ = self.zone
        except (KeyError, ValueError, OSError):
            yield (
                "--timezone must be a name such as America/New_York or UTC, "
                f"not “{self.timezone[:40]}”."
            )

    @property
    def zone(self) -> ZoneInfo:
        """The local time zone."""
        name = self.timezone.strip() or ReadOptions.timezone
        return ZoneInfo("UTC" if name.upper() == "UTC" else name)

    @property
    def in_market_time(self) -> bool:
        """Whether the zone is PJM's, the only one whose clock a signal can keep without a zone."""
        return self.zone.key in (ReadOptions.timezone, "US/Eastern", "EST5EDT")

    @property
    def days(self) -> tuple[date | None, date | None]:
        """The first and the last day to keep."""
        first, last = self.first_day.strip(), self.last_day.strip()
        return (
            date.fromisoformat(first) if first else None,
            date.fromisoformat(last) if last else None,
        )
