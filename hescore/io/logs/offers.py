"""Read the file of an offer, as `hes offer --csv` and the dashboard write it."""

import re
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from hescore.clocks.timestamps import NO_TIME, SECOND_US, to_times
from hescore.errors import AmbiguityError, InputError, UnrelatedFileError
from hescore.io.logs.names import PER_MW, unit_of
from hescore.io.options import ReadOptions
from hescore.io.tables.containers import open_files
from hescore.io.tables.formats import sheets_of
from hescore.io.tables.table import FileTable
from hescore.model.meter_log import MeterLog, Submitted
from hescore.model.windows import HOUR_S, MARKET_TIMEZONE
from hescore.support.arrays import Floats, Ints
from hescore.support.name_matching import listed, words
from hescore.support.numbers import Column, is_empty, to_numbers

_HEADINGS = {
    "start": "start",
    "start_utc": "start utc",
    "hours": "hours|length h",
    "bid": "(bid|offer) [mk]w",
    "up": "up [mk]w",
    "down": "down [mk]w",
    "basepoint": "base ?point [mk]w",
}
_DAY_S = 24 * HOUR_S


@dataclass(frozen=True)
class OfferFile:
    """The columns of an offer's table and their names in it, by their keys in `_HEADINGS`."""

    where: str
    names: dict[str, str]
    columns: dict[str, Column]
    decimal_point: bool


def offer_columns(table: FileTable) -> dict[str, int]:
    """Return the numbers of an offer's columns, or nothing if the table is not an offer."""
    found = {
        key: n
        for n, name in enumerate(table.header)
        for key, pattern in _HEADINGS.items()
        if re.fullmatch(pattern, words(name.lower()))
    }
    has_size = "bid" in found or {"up", "down"} <= found.keys()
    return found if has_size and "hours" in found and found.keys() & {"start", "start_utc"} else {}


def offer_file(table: FileTable, where: str) -> OfferFile | None:
    """Read the table if it is an offer, without its empty rows."""
    if not (numbers := offer_columns(table)):
        return None
    columns = table.read(list(numbers.values()))
    filled = pa.array(~np.all([is_empty(column) for column in columns], axis=0))
    kept = {key: column.filter(filled) for key, column in zip(numbers, columns, strict=True)}
    names = {key: table.header[n] for key, n in numbers.items()}
    return OfferFile(where, names, kept, table.decimal_point)


def with_offer(
    log: MeterLog, paths: Sequence[Path], options: ReadOptions | None = None
) -> MeterLog:
    """Return the log with the offer in these files, in place of any offer that it had."""
    offers = []
    with closing(open_files(paths, [path.name or str(path) for path in paths])) as files:
        for file in files:
            tables = []
            with suppress(UnrelatedFileError):
                tables = list(filter(None, (load() for load in sheets_of(file).values())))
            found = list(filter(None, (offer_file(table, f"“{file.name}”") for table in tables)))
            if not (found or file.bundled):
                raise _no_offer(f"“{file.name}”")
            offers += found
    if not offers:
        raise _no_offer(listed([path.name for path in paths]) or "An empty list of files")
    return with_offer_files(log, offers, options or ReadOptions())


def _no_offer(where: str) -> InputError:
    return InputError(
        f"{where} holds no offer. Give the CSV that hes offer or the Offer page wrote, or a table "
        "with the columns start_utc, hours, bid_mw and basepoint_mw."
    )


def with_offer_files(log: MeterLog, offers: Sequence[OfferFile], options: ReadOptions) -> MeterLog:
    """Return the log with these offers, joined in time order. Overlapping rows must be equal."""
    notes = [note for note in log.notes if not note.startswith("The offer ")]
    notes.append(f"The offer is read from {listed([offer.where[1:-1] for offer in offers])}.")
    tables = [_rows(offer, log, options, notes) for offer in offers]
    sources = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    rows = np.concatenate(tables)
    firsts = np.unique(rows.round(6), axis=0, return_index=True)[1]
    rows, sources = rows[firsts], sources[firsts]
    start_s, length_s = rows[:, 0].astype(np.int64), rows[:, 1].astype(np.int64)
    if len(clashes := np.flatnonzero(start_s[1:] < (start_s + length_s)[:-1])):
        at = clashes[0]
        wheres = dict.fromkeys(offers[source].where for source in sources[at : at + 2])
        raise InputError(
            f"The offers in {' and '.join(wheres)} overlap and disagree, first at "
            f"{pd.Timestamp(start_s[at + 1], unit='s'):%Y-%m-%d %H:%M} UTC. Keep only the offer "
            "that was submitted for that time."
        )
    submitted = Submitted(start_s, length_s, *np.ascontiguousarray(rows[:, 2:].T))
    return replace(log, submitted=submitted, notes=tuple(dict.fromkeys(notes)))


def _rows(offer: OfferFile, log: MeterLog, options: ReadOptions, notes: list[str]) -> Floats:
    """Return the offer with a column for each field of `Submitted`."""

    def numbers(key: str) -> Floats:
        values = to_numbers(offer.columns[key], offer.decimal_point)[0]
        wrong = np.isnan(values) | (values < 0) & (key != "basepoint")
        wrong |= (key == "hours") & ~((values * HOUR_S >= 1) & (values <= 366 * 24))
        if wrong.any():
            raise InputError(
                f"{offer.where} has no usable “{offer.names[key]}” in period {wrong.argmax() + 1}. "
                "Give each period a length above 0, a bid of 0 or more, and a basepoint."
            )
        return values / PER_MW[unit_of(offer.names[key]) or "mw"]

    start_s = _starts_s(offer, log, options)
    ways = ("up", "down") if {"up", "down"} <= offer.columns.keys() else ("bid", "bid")
    basepoint_mw = np.zeros(len(start_s))
    if "basepoint" in offer.columns:
        basepoint_mw = numbers("basepoint")
    else:
        notes.append(f"The offer in {offer.where} has no basepoint, so that is taken as 0 MW.")
    length_s = np.rint(numbers("hours") * HOUR_S / 60).clip(1) * 60
    rows = np.column_stack([start_s, length_s, *map(numbers, ways), basepoint_mw])
    if {"start", "start_utc"} <= offer.columns.keys():
        # On PJM's clock, an hour that daylight saving skips has the UTC of the hour before.
        both = pd.DataFrame({"utc": start_s, "local": offer.columns["start"].to_pylist()})
        rows = rows[both.duplicated().to_numpy() | ~both.duplicated("utc").to_numpy()]
    return rows


def _starts_s(offer: OfferFile, log: MeterLog, options: ReadOptions) -> Ints:
    """Return the periods' starts. Ambiguous dates are read in the order that meets the log."""
    try:
        return _parsed_starts_s(offer, log, options)
    except AmbiguityError as error:
        if log.start is None:
            raise
        first_s = log.start.timestamp() - _DAY_S
        last_s = first_s + len(log.output_mw) * log.step_s + 2 * _DAY_S
        fitting = []
        for order in error.choices:
            with suppress(InputError):
                start_s = _parsed_starts_s(offer, log, replace(options, date_order=order))
                fitting += [start_s] if ((start_s > first_s) & (start_s < last_s)).any() else []
        if len(fitting) != 1:
            raise
        return fitting[0]


def _parsed_starts_s(offer: OfferFile, log: MeterLog, options: ReadOptions) -> Ints:
    key = "start_utc" if "start_utc" in offer.columns else "start"
    column = offer.columns[key]
    days = [re.fullmatch(r"day (\d+), (\d+):(\d\d)", str(cell)) for cell in column.to_pylist()]
    if all(days):
        parts = np.array([day.groups() for day in days if day], np.int64)
        return np.asarray((parts - [1, 0, 0]) @ [_DAY_S, HOUR_S, 60])
    times = to_times(column, "UTC" if key == "start_utc" else "", options.date_order, offer.where)
    if (lost := times.values_us == NO_TIME).any():
        raise InputError(
            f"{offer.where} has no readable “{offer.names[key]}” in period {lost.argmax() + 1}. "
            "Write it like 2020-07-16 13:00, or delete the row."
        )
    start_s = (times.values_us + SECOND_US // 2) // SECOND_US
    if times.clock != "local":
        return start_s
    local = pd.to_datetime(start_s, unit="s")
    zone = (log.start and log.start.tz) or MARKET_TIMEZONE
    starts = local.tz_localize(zone, ~local.duplicated(), "shift_forward").tz_convert(None)
    return np.asarray(starts.as_unit("s").to_numpy().astype(np.int64))
