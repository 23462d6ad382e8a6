"""Reading availability profiles: a repeating day or year, or values with times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from hescore.clocks.intervals import DAY_S, HOUR_S, RowStarts, RowTimes
from hescore.clocks.timestamps import NO_TIME
from hescore.clocks.zones import zone_of
from hescore.errors import InputError
from hescore.io.arguments import Source, naming_keywords, to_options, to_paths
from hescore.io.hourly.file_tables import read_tables
from hescore.io.hourly.nodes import check_one_node, rows_of_node
from hescore.io.hourly.row_times import find_row_times, row_starts
from hescore.io.hourly.sheet import Sheet
from hescore.io.options import PROFILE_KEYS, ReadOptions
from hescore.io.profiles.columns import (
    WANTED,
    choose_column,
    near_zero_warnings,
    scale_of,
    solar_noon_warnings,
    to_shares,
)
from hescore.io.profiles.typical_periods import (
    SIGNALS_ZONE,
    fill_short_gaps,
    is_typical_year,
    read_repeating,
)
from hescore.model.availability import Profile
from hescore.support.arrays import Floats
from hescore.support.name_matching import says

MOST_YEARS = 50

_FEW_HOURS = 3
_NIGHT_H, _DUSK_SHARE = range(4, 19), 0.2
# Beside nodes and zones, what tells one series of a long table from another.
_SERIES = (
    r"^(load area|respondent|fuel ?(type|category)|production type|plant|site|meter|channel)$",
)


@dataclass(frozen=True)
class _TableProfile:
    """One table's shares and their clock. Without starts, they are a whole day or year."""

    shares: Floats
    scale: float
    times: RowStarts
    nodes: tuple[str, ...] = ()
    node: str = ""


@naming_keywords
def read_profile(
    source: Source,
    *,
    sheet: str | None = None,
    column: str | int | None = None,
    scale: float = 1.0,
    date_order: str = "auto",
    timezone: str | tzinfo = ReadOptions.timezone,
    daylight: str = "auto",
    stamps: str = "auto",
    node: str = "",
) -> Profile:
    """Read the hourly availability of a generator or a load from one file or several.

    A file has a day or a year that repeats, or values with times, which are averaged to hours.
    They are divided by ``scale``, such as the rating or 100, or else by a capacity in the header.
    The zone is the file's own, or ``timezone``, or else the signal's. ``daylight`` ("yes" or "no")
    says whether the clock changes, and ``stamps`` ("start" or "end") what a row's time marks.
    ``node`` picks the rows of one area or kind of plant. The other arguments are those of
    `read_signal`. `Profile.notes` says what was assumed.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     np.savetxt(f"{folder}/pv.csv", [0] * 8 + [2.5] * 8 + [0] * 8, fmt="%.1f")
    ...     profile = read_profile(f"{folder}/pv.csv", scale=5)
    >>> profile.values[7:10].tolist()
    [0.0, 0.5, 0.5]
    """
    options = to_options(
        sheet=sheet,
        column=column,
        scale=scale,
        date_order=date_order,
        timezone=timezone,
        daylight=daylight,
        stamps=stamps,
        node=node,
    )
    return load_profile(to_paths(source, "read_profile"), options)


def load_profile(
    paths: Sequence[Path], options: ReadOptions, *, names: Sequence[str] | None = None
) -> Profile:
    """Read and join files. ``names`` are the user's names for files stored under other paths."""
    found = read_tables(
        paths, options, names, _read_sheet, wanted=WANTED, keys=PROFILE_KEYS, one_sheet=True
    )
    notes, start = found.notes, None
    check_one_node(found.parts, options.node, found.name, notes)
    parts = [part for part in found.parts if len(part.shares)]
    if all(len(part.times.start_s) for part in parts):
        zone = parts[0].times.zone
        shares, start = _by_hour(parts, zone_of(zone) if zone else options.zone, notes)
    elif len(parts) == 1:
        shares = parts[0].shares
    else:
        raise InputError("Only profiles with dates can be joined. Give one file, or add dates.")
    clock = parts[0].times
    clocks = {(part.times.zone, part.times.standard) for part in parts}
    if options.daylight == "auto" and clocks == {(clock.zone, True), (clock.zone, None)}:
        # A summer month shows nothing of its clock, but the files beside it do.
        profile = load_profile(paths, replace(options, daylight="no"), names=names)
        notes = [
            n.replace("as --daylight says", "as one of the files shows") for n in profile.notes
        ]
        return replace(profile, notes=tuple(notes))
    notes += near_zero_warnings(shares, parts[0].scale)
    assumed = all(part.times.assumed and part.times.zone == clock.zone for part in parts)
    if assumed or not (start or clock.zone):
        notes += solar_noon_warnings(shares, start.hour if start else 0)
    standard = next((p.times.standard for p in parts if p.times.standard is not None), None)
    about = found.name, found.synthetic, tuple(notes)
    return Profile(shares, start, *about, clock.zone, standard, assumed)


def _read_sheet(sheet: Sheet) -> _TableProfile:
    stamps = find_row_times(sheet, WANTED)
    number = choose_column(sheet)
    values, scale = sheet.numbers(number), scale_of(sheet, number)
    if stamps is None or not (sheet.options.node or _repeats_times(stamps)):
        return _read_rows(sheet, stamps, values, number, scale)
    kept, nodes, node = rows_of_node(sheet, ~np.isnan(stamps.seconds), _SERIES)
    if not kept.any():
        return _TableProfile(np.empty(0), scale, RowStarts(np.empty(0, np.int64)), nodes)
    stamps = replace(stamps, seconds=np.where(kept, stamps.seconds, np.nan))
    part = _read_rows(sheet, stamps, np.where(kept, values, np.nan), number, scale)
    return replace(part, nodes=nodes, node=node)


def _repeats_times(stamps: RowTimes) -> bool:
    known = stamps.seconds[~np.isnan(stamps.seconds)]
    return stamps.frame != "day" and len(known) > 1.1 * len(np.unique(known)) + 12


def _read_rows(
    sheet: Sheet, stamps: RowTimes | None, values: Floats, number: int, scale: float
) -> _TableProfile:
    if stamps and stamps.starting:
        sheet.notes.append(f"Each time is taken as the start of its interval, {stamps.starting}.")
    if stamps is None or stamps.frame == "day":
        _refuse_unread_times(sheet)
    else:
        _check_step(sheet, stamps, number)
    if stamps is None or stamps.frame in ("day", "year") or is_typical_year(stamps):
        hourly, clock = read_repeating(sheet, stamps, values, number)
        times = RowStarts(np.empty(0, np.int64), clock.zone, clock.daylight is False)
        return _TableProfile(to_shares(hourly, scale, sheet), scale, times)
    times = row_starts(sheet, stamps, values, unnamed=SIGNALS_ZONE)
    if stamps.frame == "utc":
        sheet.notes.append("The times are in UTC, or carry their offset from it.")
    timed = times.start_s != NO_TIME
    kept = timed & ~np.isnan(values)
    if blanks := np.flatnonzero(timed & ~kept).tolist():
        sheet.notes.append(
            f"Rows with a time but no value, in {sheet.places(blanks)}: {len(blanks):,}."
        )
    times = replace(times, start_s=times.start_s[kept])
    return _TableProfile(to_shares(values[kept], scale, sheet), scale, times)


def _check_step(sheet: Sheet, stamps: RowTimes, number: int) -> None:
    if stamps.step_s > HOUR_S:
        raise InputError(f"{sheet.where} has less than one value an hour. Give every hour.")
    if stamps.step_s < HOUR_S and says(r"\b[kmg]?wh\b", name := sheet.names[number]):
        sheet.notes.append(
            f"“{name[:40]}” is the energy of {stamps.step_s / 60:g} minutes, so its --scale is the "
            f"rating times {stamps.step_s / HOUR_S:.3g} h."
        )


def _refuse_unread_times(sheet: Sheet) -> None:
    """A dated day or year must not quietly become a repeating one."""
    for number in sheet.find("time|date|datum|period|mtu"):
        cell = sheet.first_cell(number)
        if sheet.kinds[number] == "text" and any(map(str.isdigit, cell)):
            raise InputError(
                f"{sheet.where} has times that cannot be read, such as “{cell[:40]}”. Write them "
                "like 2020-07-16 13:00, or delete the column if the values are to repeat."
            )


def _by_hour(
    parts: list[_TableProfile], zone: tzinfo, notes: list[str]
) -> tuple[Floats, pd.Timestamp]:
    """The mean of each hour from the first to the last, and the first."""
    start_s = np.concatenate([part.times.start_s for part in parts])
    rows = pd.DataFrame({"start_s": start_s, "share": np.concatenate([p.shares for p in parts])})
    rows = rows.drop_duplicates()
    if (clashes := int(rows["start_s"].duplicated().sum())) > max(2, 0.1 * len(rows)):
        raise InputError(
            f"The profile has {clashes:,} times with more than one value. Give one asset's rows."
        )
    if len(rows) - clashes < len(start_s):
        doubled = len(start_s) - len(rows) + clashes
        notes.append(f"Rows that repeat a time, averaged with the first: {doubled:,}.")
    first = pd.Timestamp(int(start_s.min()), unit="s", tz="UTC").tz_convert(zone)
    first -= pd.Timedelta(minutes=first.minute)
    if np.ptp(start_s) > MOST_YEARS * 366 * DAY_S:
        raise InputError(
            f"The profile runs from {first.year} for more than the limit of {MOST_YEARS} years. "
            "Correct any wrong dates, or give fewer."
        )
    means = rows["share"].groupby((rows["start_s"] - int(first.timestamp())) // HOUR_S).mean()
    if len(means) < len(rows) - clashes:
        notes.append("Values within one hour are averaged.")
    shares = means.reindex(range(means.index[-1] + 1)).to_numpy(copy=True)
    _fill_gaps(shares, pd.date_range(first, periods=len(shares), freq="h"), notes)
    return shares, first


def _fill_gaps(shares: Floats, times: pd.DatetimeIndex, notes: list[str]) -> None:
    """Fill a missing 29 February, a solar plant's nights and a few short gaps, in place."""
    gaps = np.flatnonzero(np.diff(np.isnan(shares), prepend=False, append=False)).reshape(-1, 2)
    for first, end in gaps:
        if end - first == 24 <= first and "02-29" in times[[first, end - 1]].strftime("%m-%d"):
            shares[first:end] = shares[first - 24 : first]
            notes.append(f"29 February {times[first].year} is missing, and repeats the 28th.")
    # Many inverters log nothing while they sleep.
    dusk = _DUSK_SHARE * np.nanmax(shares)
    dark = [(a, b) for a, b in gaps if b - a in _NIGHT_H and max(shares[[a - 1, b]]) < dusk]
    usual = np.bincount([(a + b) // 2 % 24 for a, b in dark], minlength=1).argmax()
    nights = [(a, b) for a, b in dark if (usual - a) % 24 < b - a]
    if 2 * len(nights) >= max(len(shares) // 24, 3):
        for first, end in nights:
            shares[first:end] = 0
        notes.append(f"Nights without values, taken as 0 as for a solar plant: {len(nights):,}.")
    if filled := fill_short_gaps(shares, _FEW_HOURS):
        notes.append(
            f"Hours without a value, the first from {times[filled[0]]:%Y-%m-%d %H:%M}, which take "
            f"that of the hour before: {len(filled):,}."
        )
    if missing := np.count_nonzero(np.isnan(shares)):
        notes.append(f"Hours without a value: {missing:,}.")
