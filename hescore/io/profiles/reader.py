"""Reading availability profiles: a repeating day or year, or values with times."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from hescore.errors import InputError
from hescore.io.arguments import Source, to_options, to_paths
from hescore.io.flags import naming_keywords
from hescore.io.hourly import gathering as hourly
from hescore.io.hourly.gathering import DAY_S, NO_START, Sheet, Stamps
from hescore.io.names import PRICE, REGD, find_named, listed, not_found, says
from hescore.io.options import PROFILE_KEYS, AmbiguityError, ReadOptions
from hescore.io.tables.containers import UnrelatedFileError
from hescore.model.availability import Profile
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats, Ints

# An inverter draws a little at night, and gives a little more than its rating on a cold day.
_LARGEST_CLIP = 0.05
_DAY, _YEAR, _LEAP_YEAR = 24, 8760, 8784
_LEAP_DAY = slice(59 * _DAY, 60 * _DAY)
_WANTED = "an availability profile"
_LAYOUTS = "Give 24 values for a repeating day, 8,760 for a year, or a column of times."
_MARKET = r"\b(rm[cp]cp|[cp]cp|clearing|mileage)\b"
_CALENDAR = r"^(year|month|day|time|hours?|hr|he|min|minutes?)( (of (the )?\w+|ending|beginning))?$"
_UNLIKELY = (
    r"\b(quality|status|flags?|id|index|row|unnamed|temp|speed|albedo|[gd][hn]i|humidity)\b"
    r"|irradiance|temperature|pressure|direction"
)


@dataclass(frozen=True)
class _Part:
    """One table's values. Without ``start_s``, they are a whole day or year."""

    values: Floats
    start_s: Ints | None = None
    local: bool = False


@naming_keywords
def read_profile(
    source: Source,
    *,
    sheet: str | None = None,
    column: str | int | None = None,
    scale: float = 1.0,
    date_order: str = "auto",
    timezone: str | tzinfo = ReadOptions.timezone,
) -> Profile:
    """Read the hourly availability of a generator or a load from one file or several.

    A file has 24 or 8,760 values, which repeat and may stand beside an hour counter, or values
    with times, which are averaged to hours. They are divided by ``scale``, such as the rating or
    100. The other arguments are those of `read_signal`. `Profile.notes` says what was assumed.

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
    )
    return load_profile(to_paths(source, "read_profile"), options)


def load_profile(
    paths: Sequence[Path], options: ReadOptions, *, names: Sequence[str] | None = None
) -> Profile:
    """Read and join files. ``names`` are the user's names for files stored under other paths."""
    found = hourly.gather(
        paths, options, names, _read_sheet, wanted=_WANTED, keys=PROFILE_KEYS, one_sheet=True
    )
    notes, start = found.notes, None
    if all(part.start_s is not None for part in found.parts):
        values, start = _by_hour(found.parts, options, notes)
    elif len(found.parts) == 1:
        values = found.parts[0].values
    else:
        raise InputError("Only profiles with dates can be joined. Give one file, or add dates.")
    return Profile(values, start, found.name, found.synthetic, tuple(notes))


def _read_sheet(sheet: Sheet) -> _Part:
    counters = [n for n in range(len(sheet.names)) if _counts(sheet, n)]
    stamps = sheet.stamps() or _calendar_stamps(sheet)
    seconds = stamps.seconds if stamps else sheet.seconds_of_day()
    hourly.refuse_signal(sheet, seconds, _WANTED)
    number = _choose_column(sheet, counters)
    values = sheet.numbers(number) / sheet.options.scale
    if stamps:
        start_s = stamps.utc_starts_s(sheet, values)
        kept = (start_s != NO_START) & ~np.isnan(values)
        if hourly.usual_step_s(stamps.seconds) > HOUR_S:
            raise InputError(f"{sheet.where} has less than one value an hour. Give every hour.")
        if blank := np.count_nonzero((start_s != NO_START) & ~kept):
            sheet.notes.append(f"Rows with a time but no value, left out: {blank:,}.")
        return _Part(_shares(values[kept], sheet), start_s[kept], not stamps.in_utc)
    _refuse_unread_times(sheet)
    if seconds is None and counters:
        seconds = _counted_seconds(sheet, counters[0])
    if seconds is None:
        values = _bare(values, sheet, number)
    else:
        values = _by_counter(values, seconds, sheet)
    if len(values) == _LEAP_YEAR:
        values = np.delete(values, _LEAP_DAY)
        sheet.notes.append("The year has 8,784 hours, so 29 February is left out.")
    period = "day, from midnight" if len(values) == _DAY else "year, from 1 January"
    sheet.notes.append(f"The values repeat every {period} by the local clock.")
    return _Part(_shares(values, sheet))


def _counts(sheet: Sheet, number: int) -> bool:
    """Whether a column counts rows or hours, upwards or downwards."""
    if sheet.kinds[number] != "number" or number in sheet.clocks or len(sheet.names) == 1:
        return False
    numbers = sheet.sample(number)
    moves = np.abs(np.diff(numbers[~np.isnan(numbers)]))
    return number < 3 and len(moves) > 2 and bool(np.mean(moves == 1) > 0.9)


def _choose_column(sheet: Sheet, counters: list[int]) -> int:
    names, where = sheet.names, sheet.where
    times = {*sheet.clocks, *sheet.find(_CALENDAR), *counters[:1]}
    offered = [
        name
        for n, (name, kind) in enumerate(zip(names, sheet.kinds, strict=True))
        if n not in times and (kind == "number" or (kind == "blank" and sheet.table.header[n]))
    ]
    if not offered:
        raise UnrelatedFileError(f"{where} has no column of numbers for availability. {_LAYOUTS}")
    if wanted := sheet.options.column.strip():
        number = find_named(wanted, names)
        if number is None and wanted.isdecimal() and len(wanted) < 7:
            number = int(wanted) - 1
        if number is None or number not in range(len(names)) or number in sheet.clocks:
            raise not_found("column", wanted, offered, where)
        return number
    prices = [name for name in offered if says(PRICE, name)]
    if prices == offered or sheet.find(_MARKET):
        raise UnrelatedFileError(
            f"{where} holds prices or market results ({listed(prices or offered)}), not "
            f"{_WANTED}. Give it where prices are asked for."
        )
    if all(says(REGD, name) for name in offered):
        raise UnrelatedFileError(
            f"{where} holds a regulation signal, not {_WANTED}. Give it as the signal."
        )
    likely = [name for name in offered if not says(f"{PRICE}|{_UNLIKELY}", name)] or offered
    if any(says(r"\bac\b", name) for name in likely):  # what reaches the grid
        likely = [name for name in likely if says(r"\bac\b", name) or not says(r"\bdc\b", name)]
    if len(likely) > 1:
        raise AmbiguityError(
            f"{where} has several columns that could be the availability: {listed(likely)}. "
            "Choose one with --column.",
            "column",
            offered,
        )
    if len(offered) > 1:
        sheet.notes.append(f"Of the columns {listed(offered)}, “{likely[0]}” is taken.")
    return names.index(likely[0])


def _refuse_unread_times(sheet: Sheet) -> None:
    """A dated day or year must not quietly become a repeating one."""
    for number in sheet.find("time|date"):
        cell = sheet.table.sample[number][0]
        if sheet.kinds[number] == "text" and any(map(str.isdigit, cell)):
            raise InputError(
                f"{sheet.where} has times that cannot be read, such as “{cell[:40]}”. Write them "
                "like 2020-07-16 13:00, or delete the column if the values are to repeat."
            )


def _midnights_s(sheet: Sheet, years: Floats | int) -> Floats | None:
    """Each row's midnight, from columns of months and days."""
    months, days = sheet.calendar("^month$"), sheet.calendar("^day( of month)?$")
    if months is None or days is None:
        return None
    parts = pd.DataFrame({"year": years, "month": months, "day": days})
    dates = pd.to_datetime(parts.where(parts.abs() < 2200), errors="coerce")
    return np.asarray((dates - pd.Timestamp(0)).dt.total_seconds(), dtype=np.float64)


def _calendar_stamps(sheet: Sheet) -> Stamps | None:
    years = sheet.calendar("^year$")
    if years is None or (midnights := _midnights_s(sheet, years)) is None:
        return None
    days = np.unique(midnights[~np.isnan(midnights)])
    if len(days) == 365 and days[-1] - days[0] > 366 * DAY_S:
        return None  # a typical year, which takes each month from another year
    within = sheet.seconds_of_day()
    return None if within is None else Stamps(midnights + within, in_utc=False)


def _counted_seconds(sheet: Sheet, number: int) -> Floats:
    counts = sheet.numbers(number)
    if np.nanmin(counts) == 1:
        sheet.notes.append("The rows count from 1, which is taken as the hour from midnight.")
        counts -= 1
    return counts * HOUR_S


def _bare(values: Floats, sheet: Sheet, number: int) -> Floats:
    known = values[~np.isnan(values)]
    first, *rest = sheet.table.sample[number]
    one_over = len(known) - 1 in (_DAY, _YEAR, _LEAP_YEAR) and not sheet.table.header[number]
    if one_over and first == "0" and all("." in cell for cell in rest):  # as pandas saves a Series
        sheet.notes.append("The 0 in the first row is taken as the column's name.")
        return known[1:]
    if len(known) not in (_DAY, _YEAR, _LEAP_YEAR):
        _refuse_swings(known, sheet)
        raise UnrelatedFileError(
            f"{sheet.where} has {len(known):,} values and no times. {_LAYOUTS}"
        )
    return known


def _by_counter(values: Floats, seconds: Floats, sheet: Sheet) -> Floats:
    """The mean of each hour of a day or a year, all of which must be there."""
    if (midnights := _midnights_s(sheet, 1972)) is not None:  # any leap year will do
        days = (midnights - pd.Timestamp("1972-01-01").timestamp()) // DAY_S
        days -= (days > 59) & (59 not in days)
        seconds = seconds + DAY_S * (days if np.nanmax(days, initial=0) > np.nanmin(days) else 0)
    timed = ~np.isnan(seconds)
    values, seconds = values[timed], seconds[timed]
    if len(seconds) > 2 * len(np.unique(seconds)):  # the hours start again every day
        seconds = seconds + DAY_S * np.r_[0, np.cumsum(np.diff(seconds) < 0)]
    means = pd.Series(values).groupby(seconds // HOUR_S).mean()
    _refuse_swings(values, sheet)
    for length in (_DAY, _YEAR, _LEAP_YEAR):
        if means.index.tolist() == list(range(length)) and means.notna().all():
            if len(values) > length:
                sheet.notes.append("Values within one hour are averaged.")
            return np.asarray(means, dtype=np.float64)
    blank = means.index[means.isna()]
    first = f" The hour from {blank[0] % _DAY:02.0f}:00 has no number." if len(blank) else ""
    raise UnrelatedFileError(
        f"{sheet.where} has values for {means.count():,} hours, which do not make a whole day or "
        f"year.{first} {_LAYOUTS}"
    )


def _refuse_swings(values: Floats, sheet: Sheet) -> None:
    low, high = np.nanmin(values, initial=0), np.nanmax(values, initial=0)
    if np.count_nonzero(values < -0.1 * high) > 0.1 * len(values) and min(-low, high) > 0.1:
        raise UnrelatedFileError(
            f"{sheet.where} swings from {low:g} to {high:g}, so it looks like a regulation signal, "
            f"not {_WANTED}. Give it as the signal, or give shares of the rating from 0 to 1."
        )


def _shares(values: Floats, sheet: Sheet) -> Floats:
    """Check the range, and clip what lies just outside it."""
    if len(values) == 0:
        raise UnrelatedFileError(f"{sheet.where} has times but no values. Export it again.")
    _refuse_swings(values, sheet)
    scale = sheet.options.scale
    if values.max() > 1 + _LARGEST_CLIP:
        raise InputError(
            f"{sheet.where} reaches {values.max() * scale:g}, but full availability is {scale:g}. "
            "Set --scale to the rating in the file's unit, or to 100 for percent."
        )
    if values.min() < -_LARGEST_CLIP:
        raise InputError(
            f"{sheet.where} falls to {values.min() * scale:g}, but availability cannot be "
            "negative. Correct those values, or leave them blank if they are missing."
        )
    for outside, words in ((values < 0, "below 0, raised to 0"), (values > 1, "above 1, cut to 1")):
        if outside.any():
            sheet.notes.append(f"Shares slightly {words}: {np.count_nonzero(outside):,}.")
    return np.clip(values, 0, 1)


def _by_hour(
    parts: list[_Part], options: ReadOptions, notes: list[str]
) -> tuple[Floats, pd.Timestamp]:
    """The mean of each hour from the first to the last, and the first."""
    start_s = np.concatenate([part.start_s for part in parts if part.start_s is not None])
    rows = pd.DataFrame({"start_s": start_s, "share": np.concatenate([p.values for p in parts])})
    rows = rows.drop_duplicates()
    if (clashes := int(rows["start_s"].duplicated().sum())) > max(2, 0.1 * len(rows)):
        raise InputError(
            f"The profile has {clashes:,} times with more than one value. Give one asset's rows."
        )
    if len(rows) - clashes < len(start_s):
        doubled = len(start_s) - len(rows) + clashes
        notes.append(f"Rows that repeat a time, averaged with the first: {doubled:,}.")
    first = pd.Timestamp(int(start_s.min()), unit="s", tz="UTC").tz_convert(options.zone)
    first -= pd.Timedelta(minutes=first.minute)
    means = rows["share"].groupby((rows["start_s"] - int(first.timestamp())) // HOUR_S).mean()
    if len(means) < len(rows) - clashes:
        notes.append("Values within one hour are averaged.")
    values = means.reindex(range(means.index[-1] + 1)).to_numpy(copy=True)
    if any(part.local for part in parts):
        again = pd.date_range(first, periods=len(values), freq="h").tz_localize(None).duplicated()
        lacking = np.flatnonzero(again & np.isnan(values))
        values[lacking] = values[lacking - 1]
        if len(lacking):
            notes.append(
                "The hour that came twice when the clock went back has one value for both."
            )
    if missing := np.count_nonzero(np.isnan(values)):
        notes.append(f"Hours without a value: {missing:,}.")
    return values, first
