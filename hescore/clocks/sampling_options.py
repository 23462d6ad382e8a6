"""What a user can say about the times and the size of samples."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from zoneinfo import ZoneInfo

from hescore.clocks.zones import zone_of
from hescore.support.parameters import Declared, choice, number, text

GROUP = "Reading the signal"


@dataclass(frozen=True)
class Sampling(Declared):
    """How samples become evenly spaced values. Whatever is left empty is taken from them."""

    step_s: float | None = number("step", "Step", None, "s", low=0.1, high=3600, group=GROUP)
    """Seconds between samples. By default it comes from the times, or is 2 s without any."""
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
    """The zone of times that name none, and of the hours of the day in results. By default, the
    source's own, or else the market's."""
    daylight: str = choice(
        "daylight",
        "Daylight saving",
        {"auto": "From the file", "yes": "The clock changes", "no": "Standard time all year"},
        group=GROUP,
    )
    """Whether the times of a profile or of prices follow daylight saving. By default, a year
    without dates does not, nor does a file with 24 hours on the day of a clock change."""
    stamps: str = choice(
        "stamps",
        "Times mark",
        {"auto": "From the file", "start": "An interval's start", "end": "An interval's end"},
        group=GROUP,
    )
    """Whether a row of a profile or of prices bears the start or the end of its interval."""
    usual_zone: str = "America/New_York"  # serves where the user names none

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
        zone = zone_of(self.timezone.strip() or self.usual_zone)
        if not isinstance(zone, ZoneInfo):
            raise ValueError("a stored signal keeps its zone by name")
        return zone

    @property
    def in_market_time(self) -> bool:
        """Whether the zone is PJM's, the only one whose clock a signal can keep without a zone."""
        return self.zone.key in (Sampling.usual_zone, "US/Eastern", "EST5EDT")

    @property
    def days(self) -> tuple[date | None, date | None]:
        """The first and the last day to keep."""
        first, last = self.first_day.strip(), self.last_day.strip()
        return (
            date.fromisoformat(first) if first else None,
            date.fromisoformat(last) if last else None,
        )
