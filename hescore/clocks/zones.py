"""Recognise the names of time zones, and convert times with or without daylight saving."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np

from hescore.support.arrays import Bools

if TYPE_CHECKING:  # the options need this module, and must load quickly
    from pandas import DatetimeIndex

_AMERICAN = {
    "e": ("eastern", "America/New_York"),
    "c": ("central(?! europe)", "America/Chicago"),
    "m": ("mountain", "America/Denver"),
    "p": ("pacific", "America/Los_Angeles"),
}
# Each name's zone, and whether the name implies daylight saving. CET leaves that open, because
# European files say CET in summer too.
_NAMES: dict[str, tuple[str, bool | None]] = {
    r"cest|mesz": ("Europe/Berlin", True),
    r"cet|mez|central european": ("Europe/Berlin", None),
    r"eest": ("Europe/Helsinki", True),
    r"eet": ("Europe/Helsinki", None),
    r"bst|wet/west": ("Europe/London", True),
    r"uk time|time \(uk": ("Europe/London", None),
}
for _letter, (_word, _zone) in _AMERICAN.items():
    _NAMES[rf"{_letter}[pd]t|{_word} (prevailing|daylight)"] = _zone, True
    _NAMES[rf"{_letter}st|{_word} standard"] = _zone, False
    _NAMES[rf"{_word} time|us/{_word}|(?<=\()({_letter}t|{_word})(?=\))"] = _zone, None
_OFFSET = r"([+−-]) ?(\d\d?)(?::?([0-5]\d)|(\.\d+))?(?!\d)"
_UNIVERSAL = rf"(?<![a-z])(?:utc|gmt|universal time)(?![a-z])(?: ?{_OFFSET})?"
_REGION = r"\b(?:Africa|America|Asia|Atlantic|Australia|Etc|Europe|Indian|Pacific)(?:/[\w+-]+)+"
# Starts the advice that ends a note on a clock that nobody named.
IF_ANOTHER_CLOCK = "If not, give"


@dataclass(frozen=True)
class Clock:
    """What is known about the clock of a file's times, and the ``reason`` for believing it.

    ``zone`` is empty if no zone is named. ``daylight`` is None if it is unknown whether the clock
    goes forward in summer.
    """

    zone: str = ""
    daylight: bool | None = None
    reason: str = ""


def zone_of(name: str) -> tzinfo:
    """Return the zone with a name such as Europe/Berlin, UTC or UTC-05:00.

    >>> zone_of("utc+5:30").utcoffset(None).seconds / 3600
    5.5
    """
    if not (found := re.fullmatch(rf"(?i)(?:utc|gmt) ?(?:{_OFFSET})?", name)):
        return ZoneInfo(name)
    hours = _hours(found)
    if hours % 1:
        return timezone(timedelta(hours=hours))
    return ZoneInfo(f"Etc/GMT{-hours:+.0f}" if hours else "UTC")  # Etc's signs are the other way


def _hours(offset: re.Match[str]) -> float:
    sign, hours, minutes, fraction = offset.groups()
    size = int(hours or 0) + int(minutes or 0) / 60 + float(fraction or 0)
    return size if sign == "+" else -size


def offset_name(hours: float) -> str:
    """Return the name of the zone that is always ``hours`` ahead of UTC."""
    minutes = round(abs(hours) * 60)
    sign = "-" if hours < 0 else "+"
    return f"UTC{sign}{minutes // 60:02}:{minutes % 60:02}" if minutes else "UTC"


def clock_named(text: str, reason: str = "") -> Clock | None:
    """Return the clock that a text names, or None if it names none.

    >>> clock_named("Hour (PST)")
    Clock(zone='America/Los_Angeles', daylight=False, reason='')
    """
    text = text[:2000]
    for region in re.findall(_REGION, text):
        with suppress(KeyError, ValueError, OSError):
            return Clock(ZoneInfo(region).key, None, reason)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text).lower()
    text = re.sub(
        r"(?<=time|date|hour)(?=utc|gmt)|(?<=utc|gmt)(?=time|date|hour|interval)", " ", text
    )
    for pattern, (zone, daylight) in _NAMES.items():
        if re.search(rf"(?<![a-z])({pattern})(?![a-z])", text):
            return Clock(zone, daylight, reason)
    if (found := re.search(_UNIVERSAL, text)) and -12 <= _hours(found) <= 14:
        return Clock(offset_name(_hours(found)), False, reason)
    if re.search(r"(?<![a-z])(lst|standard time|(no|without) (daylight|dst))(?![a-z])", text):
        return Clock("", False, reason)
    return None


def _offsets(zone: tzinfo, year: int) -> set[timedelta]:
    seasons = (datetime(year, month, 1, tzinfo=UTC) for month in (1, 7))
    return {moment.astimezone(zone).utcoffset() or timedelta() for moment in seasons}


def is_fixed(zone: tzinfo, year: int = 2024) -> bool:
    """Return whether a zone has no daylight saving."""
    return len(_offsets(zone, year)) == 1


def standard_time(zone: tzinfo, year: int = 2024) -> tzinfo:
    """Return a zone's clock without daylight saving."""
    return timezone(min(_offsets(zone, year)))


def clock_readings(
    instants: "DatetimeIndex", zone: tzinfo, standard: bool = False
) -> "DatetimeIndex":
    """Return the local times that a zone's clock shows at some instants."""
    zone = standard_time(zone, instants[0].year) if standard else zone
    return instants.tz_convert(zone).tz_localize(None)


def instants_of(
    readings: "DatetimeIndex", zone: tzinfo, standard: bool = False, again: Bools | bool = False
) -> "DatetimeIndex":
    """Return the instants at which a zone's clock shows some local times.

    A repeated time gives its first occurrence, or its second where ``again`` is true. A skipped
    time gives the end of the skipped hour.
    """
    zone = standard_time(zone, readings[0].year) if standard else zone
    first = ~np.broadcast_to(again, len(readings))
    return readings.tz_localize(zone, ambiguous=first, nonexistent="shift_forward")
