"""Decide whether the times of a table mark the starts or the ends of its intervals."""

import re
from dataclasses import replace

import numpy as np

from hescore.clocks.intervals import (
    DAY_S,
    HOUR_S,
    RowTimes,
)
from hescore.clocks.spellings import is_interval
from hescore.io.hourly.clock_hints import is_from_eia
from hescore.io.hourly.publishers import ERCOT
from hescore.io.hourly.sheet import Sheet
from hescore.io.hourly.time_parts import (
    ENDING,
    hour_label,
)
from hescore.support.name_matching import says

UNSAID = "since nothing says otherwise. If not, set --stamps to end"

_STARTING = r"\b(start|starting|begin|beginning|beginn|anfang|von|from|hb)\b"
_TITLE_ENDING = (
    r"(?i)\b(hour|period|interval)[- ]ending|\bend of (the |each )?(hour|period|interval)"
)


def written_offset_s(cell: str) -> int | None:
    """Return the offset from UTC that a time is written with, if it has one."""
    if not (found := re.search(r":.*(?:Z|([+-])(\d\d):?(\d\d))$", cell)):
        return None
    return int(f"{found[1]}{int(found[2]) * HOUR_S + int(found[3]) * 60}") if found[1] else 0


def with_start_or_end(sheet: Sheet, stamps: RowTimes, number: int | None) -> RowTimes:
    """Decide whether the times mark the starts or the ends of intervals, and record the reason."""
    name, cells = ("", ()) if number is None else (sheet.names[number], sheet.table.sample[number])
    ending, starting = "", UNSAID
    label, publisher = hour_label(cells[0]) if cells else None, sheet.publisher
    if sheet.options.stamps != "auto":
        starting = "as --stamps says"
        ending = starting if sheet.options.stamps == "end" else ""
    elif (cells and is_interval(cells[0])) or (label and label.is_range):
        starting = "as the cells give both ends"
    elif says(_STARTING, name):
        starting = f"as “{name[:40]}” says"
    elif says(ENDING, name):
        ending = f"as “{name[:40]}” says"
    elif label and label.is_ending:
        ending = "as the cells say"
    elif any(re.search(_TITLE_ENDING, title) for title in sheet.table.titles):
        ending = "as the title says"
    elif is_from_eia(sheet.table):
        ending = "as EIA writes them"
    elif publisher and publisher.ends and _end_as_usual(stamps):
        ending = f"as is usual for {publisher.name}"
    elif _end_at_midnight(stamps, cells):
        ending = "since the days run to 24:00. If not, set --stamps to start"
    elif publisher is ERCOT and says("^delivery ?hour$", name) and "0" not in cells:
        ending = "as is usual for ERCOT"
    if ending and not np.nansum((stamps.seconds + 60) % 300):  # 00:14 is a quarter's last minute
        return replace(stamps, seconds=stamps.seconds + 60, ending=ending)
    return replace(stamps, ending=ending, starting="" if ending else starting)


def _end_as_usual(stamps: RowTimes) -> bool:
    """Return whether the times of a publisher that stamps ends can be ends: none starts a day."""
    return stamps.step_s < HOUR_S and bool(np.nanmin(stamps.seconds) % DAY_S)


def _end_at_midnight(stamps: RowTimes, cells: tuple[str, ...]) -> bool:
    """Return whether the rows start one step after a midnight and end on a midnight."""
    known, step_s = stamps.seconds[~np.isnan(stamps.seconds)], stamps.step_s
    if len(known) < 3 or step_s > HOUR_S:
        return False
    if stamps.frame == "day":
        from_one = known.min() == step_s or (known.min() > 0 and known.max() <= DAY_S + HOUR_S)
        return bool(from_one and known.max() >= DAY_S)
    at_24 = sum(bool(re.search(r"[ T]24:00", cell)) for cell in cells)
    if at_24 > 1 or (at_24 and not any(" 00:00" in cell for cell in cells)):
        return True
    first, last = known.min(), known.max()
    offset_s = (cells and written_offset_s(cells[0])) or 0
    if offset_s and first % DAY_S == 0:
        return False  # whole days of UTC, written in local time
    # With an offset, the clock may have changed between the first row and the last.
    lasts = last + offset_s + np.array([0, -HOUR_S, HOUR_S] if offset_s else [0])
    return bool(0 < (first + offset_s) % DAY_S <= step_s and (lasts % DAY_S == 0).any())
