"""Read availability profiles: a day or a year that repeats, or values with dates and times."""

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
from hescore.io.hourly.interval_ends import UNSAID
from hescore.io.hourly.nodes import NodeChoice, rows_of_node
from hescore.io.hourly.row_times import find_row_times, on_publishers_clock, row_starts
from hescore.io.hourly.sheet import Sheet
from hescore.io.options import PROFILE_KEYS, ReadOptions
from hescore.io.profiles.columns import WANTED, choose_column
from hescore.io.profiles.scaling import near_zero_warnings, scale_of, solar_noon_warnings, to_shares
from hescore.io.profiles.typical_periods import (
    SIGNALS_ZONE,
    fill_short_gaps,
    is_typical_year,
    read_repeating,
)
from hescore.model.availability import Profile
from hescore.support.arrays import Floats, true_stretches
from hescore.support.name_matching import says
from hescore.support.notes import Routine

MOST_YEARS = 50

_FEW_HOURS = 3
_NIGHT_H, _DUSK_SHARE = range(4, 19), 0.2
# The columns, other than nodes and zones, that distinguish the series in a long table.
_SERIES = (
    r"^(load area|respondent|fuel ?(type|category)|production type|plant|site|meter|channel)$",
)
_OPEN_METEO = (
    r"^((shortwave|direct|diffuse|terrestrial) radiation|(direct normal|global tilted) irradiance)"
    r"\b(?! instant)"
)


@dataclass(frozen=True)
class _TableProfile(NodeChoice):
    """One table's shares of the rating. If it has no starts, it is a repeating day or year."""

    shares: Floats
    scale: float
    times: RowStarts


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
    """Read the hourly availability of a generator or a load from files.

    A file holds either a day or a year that repeats, or values with dates and times. Intervals
    shorter than an hour are averaged.

    Parameters
    ----------
    source : str, path-like, or iterable of these
        One or more files, folders or zips. Their contents are joined in time order.
    sheet : str, optional
        The sheet of the workbook, or the MATLAB variable, to read. It is needed if several sheets
        hold a profile.
    column : str or int, optional
        The column to read, by its name or by its number counted from 1. By default, the only column
        that can be a plant's output or a load.
    scale : float, default 1
        The value at full availability in the file's unit, such as the rating, or 100 for percent.
        The values are divided by it. If it is 1, a capacity in the file's header is used.
    date_order : {"auto", "day-first", "month-first", "year-first"}, default "auto"
        How to read a date such as 01/02/2024. With "auto", the dates in the files decide, and an
        error is raised if they are ambiguous.
    timezone : str or tzinfo, optional
        The time zone of times that do not state one, such as "America/Chicago" or "UTC". By
        default, the zone of the signal that the profile is used with.
    daylight : {"auto", "yes", "no"}, default "auto"
        Whether the times follow daylight saving ("yes") or keep standard time all year ("no"). With
        "auto", the file decides.
    stamps : {"auto", "start", "end"}, default "auto"
        Whether each time marks the start or the end of its interval. With "auto", it marks the
        start unless the file shows otherwise.
    node : str, optional
        The area, zone or kind of plant whose rows are read, if the file has several.

    Returns
    -------
    Profile
        The share of the rating that is available in each hour, from 0 to 1. ``notes`` lists what
        was assumed or left out.

    Raises
    ------
    InputError
        If the files cannot be read or are ambiguous. The message gives the cause and the fix.

    Examples
    --------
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
    """Read and join files of one availability profile. ``names`` are as for `load_signal`."""
    found = read_tables(
        paths, options, names, _read_sheet, wanted=WANTED, keys=PROFILE_KEYS, one_sheet=True
    )
    notes, start = found.notes, None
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
        # A summer month does not show whether its clock changes, but another of the files does.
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
    return Profile(
        shares, start, found.name, found.synthetic, tuple(notes), clock.zone, standard, assumed
    )


def _read_sheet(sheet: Sheet) -> _TableProfile:
    stamps = find_row_times(sheet, WANTED)
    number = choose_column(sheet)
    values, scale = sheet.numbers(number), scale_of(sheet, number)
    if stamps and sheet.publisher and sheet.publisher.has_profiles:
        stamps = on_publishers_clock(sheet, stamps)
    if stamps is None or not (sheet.options.node or (stamps.frame != "day" and stamps.repeats)):
        return _read_rows(sheet, stamps, values, number, scale)
    kept, nodes, node = rows_of_node(sheet, ~np.isnan(stamps.seconds), stamps, _SERIES)
    if not kept.any():
        return _TableProfile(np.empty(0), scale, RowStarts(np.empty(0, np.int64)), nodes=nodes)
    stamps = replace(stamps, seconds=np.where(kept, stamps.seconds, np.nan))
    part = _read_rows(sheet, stamps, np.where(kept, values, np.nan), number, scale)
    return replace(part, nodes=nodes, node=node)


def _of_interval_before(sheet: Sheet, stamps: RowTimes, values: Floats) -> tuple[RowTimes, Floats]:
    """Take Open-Meteo's radiation as the mean of the interval before its time.

    The last interval of the days that were asked for then has no row, and repeats the day before.
    """
    seconds, end_s = stamps.seconds, np.nanmax(stamps.seconds) + stamps.step_s
    if len(day_before := values[seconds == end_s - DAY_S]) == 1:
        seconds, values = np.append(seconds, end_s), np.append(values, day_before)
        sheet.notes.append(Routine("The last interval has no row, and repeats the day before."))
    ending = "since Open-Meteo's radiation is the mean of the interval before"
    return replace(stamps, seconds=seconds, ending=ending, starting=""), values


def _read_rows(
    sheet: Sheet, stamps: RowTimes | None, values: Floats, number: int, scale: float
) -> _TableProfile:
    if stamps and stamps.starting == UNSAID and says(_OPEN_METEO, sheet.names[number]):
        stamps, values = _of_interval_before(sheet, stamps, values)
    if stamps and stamps.starting:
        matters = stamps.starting == UNSAID and stamps.step_s >= HOUR_S / 2
        sheet.notes.append(stamps.note if matters else Routine(stamps.note))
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
        sheet.notes.append(Routine("The times are in UTC, or carry their offset from it."))
    timed = times.start_s != NO_TIME
    kept = timed & ~np.isnan(values)
    if blanks := np.flatnonzero(timed & ~kept).tolist():
        sheet.notes.append(
            f"Rows with a time but no value, in {sheet.places(blanks)}: {len(blanks):,}."
        )
    times = replace(times, start_s=times.start_s[kept], length_s=times.length_s[kept])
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
    """Raise if there are dates that cannot be read, so that the values do not silently repeat."""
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
    """Return the mean of each hour from the first to the last, and the first hour's start."""
    start_s = np.concatenate([part.times.start_s for part in parts])
    rows = pd.DataFrame({"start_s": start_s, "share": np.concatenate([p.shares for p in parts])})
    rows = rows.drop_duplicates()
    # Intervals of uneven length count in proportion to it.
    length_s = np.concatenate([part.times.length_s for part in parts])[rows.index]
    rows["weight"] = length_s / np.median(length_s)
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
    rows["share"] *= rows["weight"]
    sums = rows.groupby((rows["start_s"] - int(first.timestamp())) // HOUR_S).sum()
    means = (sums["share"] / sums["weight"]).clip(upper=1)
    if len(means) < len(rows) - clashes:
        notes.append(Routine("Values within one hour are averaged."))
    shares = means.reindex(range(means.index[-1] + 1)).to_numpy(copy=True)
    _fill_gaps(shares, pd.date_range(first, periods=len(shares), freq="h"), notes)
    return shares, first


def _fill_gaps(shares: Floats, times: pd.DatetimeIndex, notes: list[str]) -> None:
    """Fill a missing 29 February, a solar plant's nights and a few short gaps, in place."""
    gaps = true_stretches(np.isnan(shares))
    for first, end in gaps:
        if end - first == 24 <= first and "02-29" in times[[first, end - 1]].strftime("%m-%d"):
            shares[first:end] = shares[first - 24 : first]
            notes.append(f"29 February {times[first].year} is missing, and repeats the 28th.")
    # Many inverters log nothing at night.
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
            f"Hours without a value, the first from {times[filled[0]]:%Y-%m-%d %H:%M}, filled "
            f"from the hour before: {len(filled):,}."
        )
    if missing := np.count_nonzero(np.isnan(shares)):
        notes.append(f"Hours without a value: {missing:,}.")
