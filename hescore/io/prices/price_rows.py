"""Turn the rows of price tables into intervals that do not overlap, for both price readers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hescore.clocks.intervals import DAY_S, RowTimes
from hescore.clocks.timestamps import NO_TIME
from hescore.errors import InputError
from hescore.io.hourly.interval_ends import UNSAID
from hescore.io.hourly.nodes import NodeChoice
from hescore.io.hourly.row_times import find_row_times, on_publishers_clock, row_starts
from hescore.io.hourly.sheet import Sheet
from hescore.model.periods import means_within
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Bools, Ints
from hescore.support.name_matching import listed, says
from hescore.support.notes import Routine

MOST_ROWS = 5_000_000  # in all files together; eleven years of five minutes are 1.2 million

TIMES = ["start_s", "length_s"]
_LONGEST_INTERVAL_S = 25 * HOUR_S
_ZONES = {"EUR": "Europe/Berlin", "GBP": "Europe/London"}


@dataclass(frozen=True)
class PriceRows(NodeChoice):
    """A table's intervals, with ``start_s``, ``length_s`` and a column for each quantity."""

    rows: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=TIMES, dtype=int))
    currency: str | None = None
    zone: str = ""


class RowLimit:
    """Counts the rows of the tables as they are read, and refuses too many."""

    def __init__(self) -> None:
        self._rows = 0

    def check(self, sheet: Sheet) -> None:
        """Add a table's rows to the count. This reads at most one column."""
        self._rows += sheet.table.rows or len(sheet.columns([0])[0])
        if self._rows > MOST_ROWS:
            raise InputError(
                f"With {sheet.where}, the prices have more than the limit of {MOST_ROWS:,} rows. "
                "Export one node, or a shorter period."
            )


def cells_matching(cells: pd.Categorical, pattern: str) -> Bools:
    """Return which cells match a pattern."""
    return np.asarray(cells.isin([label for label in cells.categories if says(pattern, label)]))


def current_rows(sheet: Sheet, kept: Bools) -> Bools:
    """Return the ``kept`` rows that no later version replaces. A single True means all rows."""
    for number in sheet.find(r"^(row )?is current$"):
        stale = kept & cells_matching(sheet.labels(number), r"^(false|falsch|faux|no|f|n|0)$")
        if stale.any():
            sheet.notes.append(Routine(f"Superseded rows, left out: {np.count_nonzero(stale):,}."))
        kept = kept & ~stale
    return kept


def choose_zone(sheet: Sheet, currency: str | None) -> str:
    """Return the market's time zone, and set the sheet to assume it for times without a zone."""
    options = sheet.options
    zone = _ZONES.get(currency or "", options.usual_zone)
    zone = sheet.publisher.zone if sheet.publisher else zone
    sheet.options = replace(options, usual_zone=zone)
    return options.place or zone


def dated_row_times(sheet: Sheet, wanted: str) -> RowTimes:
    """Return each row's date and time, or raise if the table has no dates."""
    stamps = find_row_times(sheet, wanted, dated=True)
    if stamps is None or stamps.frame not in ("utc", "local"):
        raise InputError(
            f"{sheet.where} has no column of dates and times that can be read. Keep "
            "datetime_beginning_utc, or write each interval's start like 2024-08-01 13:00."
        )
    whole_s = HOUR_S if stamps.frame == "utc" else DAY_S
    if stamps.starting == UNSAID and np.nanmin(stamps.seconds) % whole_s:  # perhaps an end
        sheet.notes.append(stamps.note)
    return on_publishers_clock(sheet, stamps)


def with_intervals(sheet: Sheet, stamps: RowTimes, rows: pd.DataFrame, kept: Bools) -> pd.DataFrame:
    """Return the ``kept`` rows, each with the start and the length of its interval."""
    starts = row_starts(sheet, stamps, rows.to_numpy(), np.broadcast_to(kept, len(rows)))
    timed = np.flatnonzero(starts.start_s != NO_TIME)
    return rows.take(timed).assign(start_s=starts.start_s[timed], length_s=starts.length_s[timed])


def extend_to_next_row(rows: pd.DataFrame) -> pd.DataFrame:
    """Make rows that are all several hours apart, such as blocks or days, last until the next."""
    starts_s, places = np.unique(rows["start_s"].to_numpy(), return_inverse=True)
    moves_s = np.diff(starts_s)
    if len(moves_s) < 2 or moves_s.min() < 2 * HOUR_S:
        return rows
    usual_s = int(np.quantile(moves_s, 0.5, method="lower"))
    if usual_s > _LONGEST_INTERVAL_S:
        return rows
    # A clock change adds an hour; more than that is a gap.
    lengths_s = np.append(np.where(moves_s <= usual_s + HOUR_S, moves_s, usual_s), usual_s)
    return rows.assign(length_s=lengths_s[places])


def intervals(rows: pd.DataFrame) -> tuple[Ints, Ints]:
    """Return the starts and the lengths of the rows, in seconds."""
    return rows["start_s"].to_numpy(np.int64), rows["length_s"].to_numpy(np.int64)


def join_tables(
    parts: Sequence[PriceRows], keys: list[str], what: str, notes: list[str]
) -> pd.DataFrame:
    """Join tables into one row for each interval. Where they overlap, shorter intervals win."""
    having = [part.rows for part in parts if any(key in part.rows for key in keys)]
    every = pd.concat(having or [PriceRows().rows], ignore_index=True)
    every = every.reindex(columns=TIMES + keys)
    filled = every.dropna(how="all", subset=keys)
    groups = filled.groupby(TIMES)
    rows = groups.last().reset_index()
    clashes = int((groups.max() > groups.min()).any(axis=1).sum())
    if clashes > max(2, 0.1 * len(rows)):
        raise InputError(
            f"The files or sheets disagree on the {what} of {clashes:,} intervals. Give those of "
            "one market, or choose a sheet with --sheet."
        )
    covered = np.zeros(len(rows), bool)
    start_s, length_s = intervals(rows)
    for length in np.unique(length_s)[:-1]:
        finer = (length_s == length) & ~covered
        overlap = means_within(start_s, length_s, *intervals(rows[finer]), np.ones(finer.sum()))
        covered |= (length_s > length) & ~np.isnan(overlap)
    counts = {
        f"Rows with blank {what}, left out": len(every) - len(filled),
        f"Rows that repeat an interval's {what}, merged": len(filled) - len(rows),
        f"Intervals whose rows disagree on the {what}, where the last row is used": clashes,
        f"Intervals whose {what} are replaced by those of shorter intervals": int(covered.sum()),
    }
    notes += [f"{words}: {count:,}." for words, count in counts.items() if count]
    return rows[~covered]


def gap_notes(rows: pd.DataFrame, zone: str) -> list[str]:
    """Return a note on the time between the intervals that has no price, if there is any."""
    start_s, length_s = intervals(rows)
    gaps_s = np.diff(start_s) - length_s[:-1]
    if not (gaps := np.flatnonzero(gaps_s > 0)).size:
        return []
    first = pd.Timestamp(int((start_s + length_s)[gaps[0]]), unit="s", tz="UTC").tz_convert(zone)
    return [
        f"Prices are missing for {gaps_s.sum() / HOUR_S:,.2f} h in all, first at "
        f"{first:%Y-%m-%d %H:%M}."
    ]


def shared_currency(parts: Sequence[PriceRows], name: str) -> str | None:
    """Return the currency that the tables name, or raise if they name different currencies."""
    named = list(dict.fromkeys(part.currency for part in parts if part.currency))
    if len(named) > 1:
        raise InputError(f"“{name}” mixes prices in {listed(named)}. Give those of one currency.")
    return named[0] if named else None
