"""The options that describe the times and the scale of samples, in a file or in a Series."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from zoneinfo import ZoneInfo

from hescore.clocks.zones import zone_of
from hescore.errors import Problem
from hescore.support.parameters import Declared, choice, number, text

GROUP = "Reading the signal"


@dataclass(frozen=True)
class Sampling(Declared):
    """How to put samples on even steps. An option that is left empty is taken from the data."""

    step_s: float | None = number("step", "Step", None, "s", low=0.1, high=3600, group=GROUP)
    """The number of seconds between samples. By default the step comes from the file's times, or is
    2 s if the file has none."""
    scale: float = number("scale", "Scale", 1.0, above_low=True, high=1e9, group=GROUP)
    """The value that stands for a full signal, such as 100 for percent."""
    first_day: str = text("from", "From", group=GROUP)
    """The first day to keep, as YYYY-MM-DD."""
    last_day: str = text("to", "To", group=GROUP)
    """The last day to keep, as YYYY-MM-DD."""
    date_order: str = choice(
        "date-order",
        "Date order",
        {
            "auto": "From the file",
            "day-first": "Day first",
            "month-first": "Month first",
            "year-first": "Year first",
        },
        group=GROUP,
    )
    """Whether 01/02/2024 is 1 February (day first) or 2 January (month first)."""
    timezone: str = text("timezone", "Time zone", group=GROUP)
    """The time zone of times that do not state one. Results also give the hours of the day in this
    zone. By default, the zone of the data's source, or else of the market."""
    daylight: str = choice(
        "daylight",
        "Daylight saving",
        {"auto": "From the file", "yes": "The clock changes", "no": "Standard time all year"},
        group=GROUP,
    )
    """Whether the times of a profile or of prices follow daylight saving. By default, standard time
    is assumed for a year without dates, and for a file with 24 hours on the day of a clock
    change."""
    stamps: str = choice(
        "stamps",
        "Times mark",
        {"auto": "From the file", "start": "An interval's start", "end": "An interval's end"},
        group=GROUP,
    )
    """Whether each time in a profile or a price file marks the start or the end of its interval."""
    usual_zone: str = "America/New_York"  # used if the user gives no time zone

    def _conflicts(self) -> Iterator[Problem]:
        days = []
        for key, day in (("from", self.first_day), ("to", self.last_day)):
            try:
                if day.strip():
                    days.append(date.fromisoformat(day.strip()))
            except ValueError:
                words = f"--{key} must be a date written like 2020-07-16, not “{day[:40]}”."
                yield Problem(words, key)
        if days != sorted(days):
            yield Problem(
                f"--from ({days[0]}) lies after --to ({days[1]}). Swap them.", "from", "to"
            )
        try:
            _ = self.zone
        except (KeyError, ValueError, OSError):
            yield Problem(
                "--timezone must be a name such as America/New_York or UTC, "
                f"not “{self.timezone[:40]}”.",
                "timezone",
            )

    @property
    def zone(self) -> ZoneInfo:
        """The local time zone."""
        zone = zone_of(self.timezone.strip() or self.usual_zone)
        if not isinstance(zone, ZoneInfo):
            raise ValueError("a stored signal keeps its zone by name")
        return zone

    @property
    def place(self) -> str:
        """The typed zone if it names a place, or "". UTC or EST only says how times are written."""
        return typed if re.match(r"(?!Etc)\w+/", typed := self.timezone.strip()) else ""

    @property
    def in_market_time(self) -> bool:
        """Whether the zone is PJM's. Only in that zone can a signal keep times without a zone."""
        return self.zone.key in (Sampling.usual_zone, "US/Eastern", "EST5EDT")

    @property
    def days(self) -> tuple[date | None, date | None]:
        """The first and the last day to keep."""
        first, last = self.first_day.strip(), self.last_day.strip()
        return (
            date.fromisoformat(first) if first else None,
            date.fromisoformat(last) if last else None,
        )
