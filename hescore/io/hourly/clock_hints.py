"""Find the time zone that a table states in its titles, its header or its cells."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from hescore.clocks.zones import Clock, clock_named, offset_name
from hescore.io.tables.table import FileTable
from hescore.support.name_matching import says

_ZONE_FIELD = r"(?i)\W*(?:time ?_?zone|tz|zeitzone|utc ?_?offset|time reference)\b(?: ?\(.*?\))?"
# A field for the zone of the data takes priority over a field for the zone of the site.
_DATA_ZONE_FIELD = r"(?i)\W*(?:data ?_?time ?_?zone|utc_offset_seconds)\b"
_SITE_ZONE_FIELD = r"(?i)\W*(?:site|station) ?_?time ?_?zone\b"
_OF_TIMES = r"(?i)\b(time(stamp|zone)?s?|dates|hours?|stamps?|zeit\w*)\b|^\W*(utc|gmt)\b"
OF_THE_FILE = r"(?i)\b(created|exported|generated|downloaded|updated|printed)\b|\d:\d\d:\d\d"
# The first line of a TMY3 file has a station, its name and state, the zone and its position.
_TMY3 = r"\d+,[^\d,][^,]*,[^,]*(,-?[\d.]+){4}(,|$)"


def stated_clock(table: FileTable, number: int | None) -> Clock:
    """Return the clock that a table states for the column ``number``, or for no column.

    If there are several statements, the one closest to the column is used.
    """
    return next(filter(None, _statements(table, number)), Clock())


def is_from_eia(table: FileTable) -> bool:
    """Return whether a table is from EIA's API, whose times are in UTC and end their hours."""
    return {"period", "respondent"} <= set(table.header)


def _statements(table: FileTable, number: int | None) -> Iterator[Clock | None]:
    """Yield what each part of the table says about the clock, the most reliable first."""
    name = "" if number is None else table.header[number]
    named = clock_named(name, f"as “{name[:40]}” says")
    if named and named.zone:
        yield named
    if number is not None:
        cell = next(filter(None, table.sample[number]), "")
        yield clock_named("".join(re.findall(r"\(.*\)", cell[:100])), "as its cells say")
        if re.fullmatch(r"\d{8}:\d{4}", cell):
            yield Clock("UTC", False, "as PVGIS writes them")
    for column, cells in zip(table.header, table.sample, strict=True):
        if re.fullmatch(_ZONE_FIELD, column):
            yield clock_named(" ".join(set(cells)), f"as “{column[:40]}” says")
    for title in table.titles if name else ():
        # Such as “time in UTC, local_time in Europe/Berlin”.
        for said in re.findall(rf"(?<![\w-]){re.escape(name)} (?:is )?in (\S+)", title):
            yield clock_named(said, "as the title says")
    if not says(r"\blocal\b", name):
        yield from _in_fields(table.preamble)
        yield _in_titles(table.titles)
    if is_from_eia(table):
        yield Clock("UTC", False, "as EIA writes them")
    yield named


def _in_fields(rows: tuple[tuple[str, ...], ...]) -> Iterator[Clock | None]:
    """Yield the clocks in title fields. A field's value follows its name, or is beside or below."""
    pairs = list(zip(rows, (*rows[1:], ()), strict=False))
    for field, (row, below) in product((_DATA_ZONE_FIELD, _ZONE_FIELD, _SITE_ZONE_FIELD), pairs):
        for n, cell in enumerate(row):
            if key := re.match(field, cell):
                texts = (cell[key.end() :], *row[n + 1 : n + 2], *below[n : n + 1])
                yield from map(_clock_in_field, texts)
    first = rows[0] if rows else ()
    if first[:1] == ("LOCATION",) and len(first) > 8:  # EPW
        yield _clock_in_field(first[8])
    if re.match(_TMY3, ",".join(cell.replace(",", "") for cell in first)):
        yield _clock_in_field(first[3])


def _clock_in_field(text: str) -> Clock | None:
    reason = "as the file's header says"
    with suppress(ValueError):
        hours = float(text.strip(" :="))
        hours /= 3600 if abs(hours) >= 3600 and hours % 900 == 0 else 1
        return Clock(offset_name(hours), False, reason) if -12 <= hours <= 14 else None
    return clock_named(text, reason)


def _in_titles(titles: tuple[str, ...]) -> Clock | None:
    """Return the zone that the titles give for the times, if they give exactly one.

    The zone of the time at which the file was exported is ignored.
    """
    phrases = (phrase for title in titles for phrase in re.split(r"[,;]", title[:2000]))
    about = (p for p in phrases if re.search(_OF_TIMES, p) and not re.search(OF_THE_FILE, p))
    clocks = {clock_named(phrase, "as the title says") for phrase in about} - {None}
    return clocks.pop() if len(clocks) == 1 else None
