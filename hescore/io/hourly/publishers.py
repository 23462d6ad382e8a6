"""Recognise who published a table, and what that publisher's tables leave unsaid."""

import re
from dataclasses import dataclass

from hescore.clocks.zones import Clock
from hescore.io.tables.table import FileTable
from hescore.support.name_matching import words


@dataclass(frozen=True)
class Publisher:
    """The customs of a publisher whose header or titles match ``pattern``.

    The pattern is matched against the `words` of each name, with a ``|`` around every name.
    """

    name: str
    pattern: str
    zone: str
    currency: str | None = None
    daylight: bool | None = None  # None if the rows decide whether the clock changes
    ends: bool = False  # whether times that are less than an hour apart end their intervals
    has_profiles: bool = False  # whether the pattern can be trusted in a table without prices

    @property
    def clock(self) -> Clock:
        """The clock of times that state none."""
        return Clock(self.zone, self.daylight, f"as is usual for {self.name}")


_BERLIN, _NEW_YORK = "Europe/Berlin", "America/New_York"
ERCOT = Publisher(
    "ERCOT",
    r"ercot|responsive reserve|\b(rrs|regdn|mcpc|spp|dst ?flag)\b|settlement ?point"
    r"|repeated ?hour ?flag",
    "America/Chicago",
    "USD",
)
PJM = Publisher(
    "PJM",
    r"\b(rm|reg ?)?ccp\b|\b(ept|rto|pjm|total lmp)\b|reg ?[ad] (hourly|mileage)",
    _NEW_YORK,
    "USD",
)
_PUBLISHERS = (
    PJM,
    ERCOT,
    Publisher("NYISO", r"\|time stamp\|.*\|ptid\|", _NEW_YORK, "USD", ends=True),
    Publisher("CAISO", r"\|opr (dt|hr)\||caiso", "America/Los_Angeles", "USD"),
    Publisher("IESO", r"\bhoep\b", "UTC-05:00", "CAD"),
    Publisher("AESO", r"\|date he\|.*price", "America/Edmonton", "CAD"),
    Publisher("AEMO", r"\|settlementdate\|.*\|rrp\|", "UTC+10:00", "AUD", ends=True),
    Publisher("Nord Pool", r"elspot|nord ?pool|^\|\|hours\|", _BERLIN),
    Publisher("EPEX", r"\bepex\b|\|hour ?3 ?b\b", _BERLIN, "EUR"),
    Publisher(
        "SMARD",
        r"(original|berechnete |calculated ) ?(aufl.{1,3}sungen|resolutions)",
        _BERLIN,
        daylight=True,
        has_profiles=True,
    ),
    Publisher(
        "Britain's settlement periods",
        r"\|settlement ?period\|",
        "Europe/London",
        daylight=True,
        has_profiles=True,
    ),
)


def publisher_of(table: FileTable) -> Publisher | None:
    """Return the publisher that a table's header shows, or else its titles, if any."""
    titles = [title[:500] for title in table.titles]
    # Europe's exchanges also run auctions elsewhere, and are named in studies of other markets.
    abroad = re.search(r"[£$]|GBP|USD", " ".join([*table.header, *titles]))
    possible = [each for each in _PUBLISHERS if not (abroad and each.zone == _BERLIN)]
    in_header, in_titles = (
        [each for each in possible if re.search(each.pattern, f"|{'|'.join(map(words, names))}|")]
        for names in (table.header, titles)
    )
    return next(iter(in_header or (in_titles if len(in_titles) == 1 else ())), None)
