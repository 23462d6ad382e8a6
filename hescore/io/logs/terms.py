"""Give each sample of the output the bid and the basepoint that the log's columns held then."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hescore.clocks.daylight_saving import first_pass_utc
from hescore.clocks.joining import Recording
from hescore.clocks.resampling import disagree, on_timeline
from hescore.clocks.timestamps import SECOND_US
from hescore.errors import InputError
from hescore.io.logs.names import PER_MW, UNIT_WORDS, Role
from hescore.io.logs.output import blank_markers
from hescore.io.logs.rows import ChannelRows
from hescore.io.options import ReadOptions
from hescore.support.arrays import Floats, Ints
from hescore.support.name_matching import listed

_NOUNS: dict[Role, str] = {
    "bid": "bid",
    "up": "bid up",
    "down": "bid down",
    "basepoint": "basepoint",
}
_EMPTY = np.inf  # stands for an empty cell while the rows are put in order
_SMALLEST_SHARE = 0.01  # of the output's swing, for a bid that can be in the output's unit


def terms_of(
    tables: Sequence[Mapping[Role, ChannelRows]],
    output: Recording,
    units: set[str],
    options: ReadOptions,
    notes: list[str],
) -> dict[str, Floats]:
    """Return the columns of the bid and the basepoint, by their names in a `MeterLog`.

    ``tables`` holds the records of each table, and ``units`` are those that the output had.
    """
    found: dict[Role, Floats] = {}
    for role, noun in _NOUNS.items():
        if not (records := [table[role] for table in tables if role in table]):
            continue
        names = listed(list(dict.fromkeys(record.name for record in records)))
        in_mw = [_in_megawatts(record, role, output, units, notes) for record in records]
        values = _at_samples(in_mw, output, options, notes)
        if np.isnan(values).all():
            notes.append(f"{names} has no {noun} for the time of the output, and is left out.")
            continue
        if role == "down" and np.nanmax(values) <= 0:
            values = np.abs(values)
        if role != "basepoint" and np.nanmin(values) < 0:
            raise InputError(
                f"{records[0].where} has a negative {noun} in {names}. Choose another column "
                "with --bid-column, or set it to none."
            )
        notes.insert(1 + len(found), f"The {noun} is {names}.")
        found[role] = values
    terms = {"basepoint_mw": found["basepoint"]} if "basepoint" in found else {}
    if found.keys() - {"basepoint"}:
        bid = found.get("bid", np.full(len(output.values), np.nan))
        up, down = (found.get(way, bid) for way in ("up", "down"))
        terms["up_mw"], terms["down_mw"] = (np.where(np.isnan(mw), bid, mw) for mw in (up, down))
    return terms


def _in_megawatts(
    record: ChannelRows, role: Role, output: Recording, units: set[str], notes: list[str]
) -> ChannelRows:
    blank_markers(record, notes)
    unit = record.unit or min(units)
    values = record.values / PER_MW[unit]
    if not record.unit and (peak := np.fmax.reduce(np.abs(values), initial=0)):
        swing = np.nanmax(output.values) - np.nanmin(output.values)
        too_small = role != "basepoint" and unit != "mw" and peak < _SMALLEST_SHARE * swing
        if too_small or len(units) > 1:
            raise InputError(
                f"{record.where} does not give the unit of “{record.name}”, which may not be the "
                f"output's. Add MW or kW to its name, or set --{_key(role)} to none."
            )
        notes.append(
            f"“{record.name}” has no unit, so it is taken as {UNIT_WORDS[unit]}, like the output."
        )
    return replace(record, values=values)


def _key(role: Role) -> str:
    return "basepoint-column" if role == "basepoint" else "bid-column"


def _at_samples(
    records: Sequence[ChannelRows], output: Recording, options: ReadOptions, notes: list[str]
) -> Floats:
    """Return, for each sample of the output, the last value that was written by its time."""
    where, name = records[0].where, records[0].name
    if len(records) > 1 and any(record.times.clock == "daily" for record in records):
        raise InputError(f"{where} has no dates, so its “{name}” cannot be joined. Add the dates.")
    rows = [_rows(record, output, options, notes) for record in records]
    if len(rows) == 1 and len(rows[0][0]) and (rows[0][0][1:] > rows[0][0][:-1]).all():
        stamps, values, end = rows[0]  # in one orderly table, only the changes matter
        changes = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
        rows = [(stamps[changes], values[changes], end)]
    # The end of one file comes first, so that a row of the next file at that time replaces it.
    ends = [end for _, _, end in rows if end is not None]
    stamps = np.concatenate([np.array(ends, np.int64), *(stamps for stamps, _, _ in rows)])
    values = np.concatenate([np.full(len(ends), np.nan), *(values for _, values, _ in rows)])
    order = np.argsort(stamps, kind="stable")
    stamps, values = stamps[order], values[order]
    twice = np.flatnonzero(stamps[1:] == stamps[:-1])
    if len(clashes := twice[disagree(values[twice], values[twice + 1])]):
        raise InputError(
            f"{where} has rows that disagree about “{name}” at one time: {values[clashes[0]]:g} "
            f"and {values[clashes[0] + 1]:g} MW. Keep one row for each time, with the hour in "
            "the time, as in 2020-07-16 13:00."
        )
    step_us = round(output.step_s * SECOND_US)
    start_us = 0 if output.start is None else output.start.value // 1000
    # Each row holds from the sample that is nearest to it until the next row's.
    firsts = ((stamps - start_us + step_us // 2) // step_us).clip(0, len(output.values))
    return np.repeat(np.r_[np.nan, values], np.diff(firsts, prepend=0, append=len(output.values)))


def _rows(
    record: ChannelRows, output: Recording, options: ReadOptions, notes: list[str]
) -> tuple[Ints, Floats, int | None]:
    """Return a record's times on the output's clock, its values, and the time at which it ends.

    A record that is written only when it changes has no end, and its empty cells are left out.
    """
    values = np.where(record.written, record.values, _EMPTY)
    with np.errstate(invalid="ignore"):
        stamps, values, timeline = on_timeline(record.times, values, options, record.where, notes)
    start = output.start
    is_dated = start is not None and (start.tz is not None or start.year > 1970)
    if is_dated == (timeline == "undated"):
        raise InputError(
            f"Either the output or “{record.name}” in {record.where} has no dates, so they cannot "
            "be matched. Give both with dates."
        )
    in_utc = start is not None and start.tz is not None
    if in_utc and timeline != "utc":
        stamps = first_pass_utc(stamps, options.zone)[0]
    elif timeline == "utc" and not in_utc:
        local = pd.to_datetime(stamps, unit="us", utc=True).tz_convert(options.zone)
        stamps = local.tz_localize(None).as_unit("us").to_numpy().astype(np.int64)
    last_us: Ints = np.sort(stamps[-1000:])
    empty, moves = values == _EMPTY, np.diff(last_us)
    usual_us = int(np.median(moves)) if len(moves) > 1 else 0
    is_even = usual_us > 0 and np.mean(np.abs(moves - usual_us) < usual_us / 2) > 0.75
    if is_even and not record.is_tag and empty.mean() < 0.5:
        return stamps, np.where(empty, np.nan, values), int(last_us[-1]) + usual_us
    if not empty.all():
        notes.append(f"Each value of “{record.name}” is held until the next.")
    return stamps[~empty], values[~empty], None
