"""What the readers of profiles and prices share: finding tables, and dating their rows."""

import re
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from hescore.errors import InputError
from hescore.io.names import find_named, listed, no_sheets, not_found, says, says_synthetic
from hescore.io.options import AmbiguityError, ReadOptions
from hescore.io.tables.containers import UnrelatedFileError, WrongKindError, open_files
from hescore.io.tables.filenames import joint_name
from hescore.io.tables.formats import sheets_of
from hescore.io.tables.table import Table
from hescore.io.times import DAY_US, NO_TIME, SECOND_US, Times, to_times
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Bools, Floats, Ints
from hescore.support.numbers import to_numbers

DAY_S = 24 * HOUR_S
NO_START = NO_TIME

_LONGEST_SIGNAL_STEP_S = 10
_ENDING = r"\b(end|ending|he)\b|hourending"
_BOOKKEEPING = r"modified|updated|created|publish"
_HOUR = r"^(hour|hours|hr|h|he|hb|stunde)\b|^hour(ending|beginning)"
_Read = TypeVar("_Read")


class Sheet:
    """One table, with what was assumed while reading it."""

    def __init__(self, table: Table, where: str, options: ReadOptions) -> None:
        self.table, self.where, self.options = table, where, options
        self.notes: list[str] = []
        self.names = table.names
        self.kinds = table.kinds
        self.clocks = [n for n in range(len(self.names)) if self._holds_times(n)]

    def _holds_times(self, number: int) -> bool:
        name = self.table.header[number]
        if self.kinds[number] != "number":
            return self.kinds[number] == "time"
        named = says(r"time|date|datum|stamp|epoch|\b(utc|ept|start|end)\b", name)
        serial = named or (number == 0 and not name and len(self.names) > 1)
        return serial and bool(np.nanmin(self.sample(number), initial=np.inf) > 20_000)

    def find(self, pattern: str) -> list[int]:
        """The columns, other than those of times, whose names have a pattern's words."""
        header = self.table.header
        return [n for n, name in enumerate(header) if n not in self.clocks and says(pattern, name)]

    def sample(self, number: int) -> Floats:
        """A column's first numbers."""
        return to_numbers(self.table.sample_column(number))[0]

    def numbers(self, number: int) -> Floats:
        """A column's numbers, with NaN where it has none."""
        values, notes = to_numbers(self.table.read([number])[0])
        self.notes += notes
        return values

    def times(self, number: int) -> Times:
        """A column's times."""
        column, name = self.table.read([number])[0], self.names[number]
        try:
            times = to_times(column, name, self.options.date_order, self.where)
        except AmbiguityError:
            cell = next(filter(None, self.table.sample[number]), "")
            as_exported = re.fullmatch(r"[1-9]\d?/[1-9]\d?/\d{4} \d+:\d\d:\d\d [AP]M", cell)
            if not (self.options.date_order == "auto" and as_exported and "datetime_" in name):
                raise
            times = to_times(column, name, "month-first", self.where)
            self.notes.append("Dates are read month first, as Data Miner writes them.")
        self.notes += times.notes
        return times

    def calendar(self, pattern: str) -> Floats | None:
        """The numbers in the first column that is named for a part of the date or time."""
        found = [n for n in self.find(pattern) if self.kinds[n] == "number"]
        return self.numbers(found[0]) if found else None

    def seconds_of_day(self) -> Floats | None:
        """When each row starts, from a column of times of day or of hours, if there is one."""
        daily = [n for n in self.clocks if re.match(r"\d+:|1899|190[04]", self._cell(n))]
        hours = [n for n in self.find(_HOUR) if self.kinds[n] == "number"]
        if not daily and not hours:
            # A spreadsheet's times of day lose their format as fractions of a day.
            days = self.calendar(r"^time( of day)?$")
            if days is None or np.nanmax(days, initial=0) >= 1:
                return None
            return np.asarray(np.round(days * DAY_S, -1))
        number = min(daily or hours, key=lambda n: says(_ENDING, self.names[n]))
        minutes = None if daily else self.calendar(r"^min(ute)?s?$")
        seconds = _seconds(self.times(number)) if daily else self.numbers(number) * HOUR_S
        known = np.unique(seconds[~np.isnan(seconds)])
        if len(known) and (says(_ENDING, self.names[number]) or (known[0] and known[-1] >= DAY_S)):
            self.notes.append(f"“{self.names[number]}” is taken as the end of each interval.")
            seconds = seconds - np.diff(known).min(initial=HOUR_S)
            seconds[seconds < 0] += DAY_S
        return seconds if minutes is None else seconds + 60 * minutes

    def _cell(self, number: int) -> str:
        return next(filter(None, self.table.sample[number]), "")

    def stamps(self) -> "Stamps | None":
        """Each row's date and time, preferring starts to ends and UTC to local times."""
        dated = [
            n
            for n in self.clocks
            if not says(_BOOKKEEPING, self.names[n])
            and not re.match(r"\d+:|1899|190[04]|0 days", self._cell(n))
        ]
        if not dated:
            return None

        def rank(n: int) -> tuple[bool, bool, bool]:
            name, cells = self.names[n], self.table.sample[n]
            timed = any(re.search(r":[1-5]|:0[1-9]|([1-9]|[12]0):|\d{5}\.\d", c) for c in cells)
            zoned = says(r"utc|gmt", name) or re.search(r":.*(Z|[+-]\d\d:?\d\d)$", self._cell(n))
            return timed, not says(_ENDING, name), bool(zoned)

        number = max(dated, key=rank)
        times = self.times(number)
        seconds, in_utc = _seconds(times), times.clock == "utc"
        if times.clock not in ("utc", "local") or np.isnan(seconds).all():
            return None
        only_dates = not (times.values_us[times.values_us != NO_TIME] % DAY_US).any()
        if only_dates and (within := self.seconds_of_day()) is not None:
            if np.nanmax(within, initial=0) >= DAY_S:
                raise InputError(
                    f"{self.where} has more than 24 hours in a day. Give its times in UTC."
                )
            in_utc |= any(says("utc|gmt", name) for name in self.names)
            return Stamps(seconds + within, in_utc)
        ending = says(_ENDING, self.names[number])
        ending |= any(re.search(r"[ T]24:00", cell) for cell in self.table.sample[number])
        if ending:
            self.notes.append(f"“{self.names[number]}” is taken as the end of each interval.")
        return Stamps(seconds, in_utc, ending)


@dataclass(frozen=True)
class Stamps:
    """Seconds from 1970, in UTC or on a local clock, with NaN for a row that has no time."""

    seconds: Floats
    in_utc: bool
    ending: bool = False

    def utc_starts_s(self, sheet: Sheet, values: Floats, kept: Bools | None = None) -> Ints:
        """When each row's interval starts, or `NO_START` for one that is left out.

        ``values`` tell the two passes of a repeated hour from a doubled row.
        """
        timed = ~np.isnan(self.seconds)
        rows = np.flatnonzero(timed if kept is None else timed & kept)
        moves = np.diff(self.seconds[rows])
        rows = rows[::-1] if np.sum(moves < 0) > np.sum(moves > 0) else rows
        # Spreadsheets leave times a little off the minute.
        seconds = np.rint(self.seconds[rows] / 60).astype(np.int64) * 60
        lead_s = int(min(usual_step_s(self.seconds[rows]), HOUR_S)) if self.ending else 0
        if not self.in_utc:
            seconds = _to_utc(seconds, values[rows], sheet)
        starts = np.full(len(timed), NO_START)
        starts[rows] = np.where(seconds == NO_START, NO_START, seconds - lead_s)
        return starts


def _seconds(times: Times) -> Floats:
    return np.where(times.values_us == NO_TIME, np.nan, np.rint(times.values_us / SECOND_US))


def _to_utc(wall_s: Ints, values: Floats, sheet: Sheet) -> Ints:
    wall = pd.DatetimeIndex(wall_s.astype("datetime64[s]"))

    def localized(first_pass: bool) -> Ints:
        passes = np.full(len(wall), first_pass)
        local = wall.tz_localize(sheet.options.zone, ambiguous=passes, nonexistent="NaT")
        return local.tz_convert(None).as_unit("s").to_numpy().astype(np.int64)

    utc_s, later_s = localized(True), localized(False)
    repeated = np.flatnonzero(utc_s != later_s)
    for time in np.unique(wall_s[repeated]):
        first, *others = repeated[wall_s[repeated] == time]
        for row in others:
            if row == others[-1] or not np.array_equal(values[row], values[first], equal_nan=True):
                utc_s[row] = later_s[row]
    sheet.notes.append(f"Times are taken to be local to {sheet.options.zone.key}.")
    if (skipped := wall[utc_s == NO_START]).size:
        sheet.notes.append(
            f"The clock skipped {skipped[0]:%Y-%m-%d %H:%M}, so that hour is left out. If the "
            "times are in UTC, or in Eastern standard time all year, set --timezone to UTC or EST."
        )
    return utc_s


def usual_step_s(seconds: Floats) -> float:
    """The usual time between rows, or an hour if there is only one."""
    steps = np.diff(np.unique(seconds[~np.isnan(seconds)]))
    return float(np.quantile(steps, 0.5, method="lower")) if len(steps) else HOUR_S


def refuse_signal(sheet: Sheet, seconds: Floats | None, wanted: str) -> None:
    """Stop at rows that are only seconds apart."""
    if seconds is not None and (step_s := usual_step_s(seconds)) <= _LONGEST_SIGNAL_STEP_S:
        raise UnrelatedFileError(
            f"{sheet.where} has a row every {step_s:g} s, so it looks like a regulation signal, "
            f"not {wanted}. Give it as the signal, or average it to hours."
        )


@dataclass(frozen=True)
class Gathered(Generic[_Read]):
    """What was read from each table, and what holds for all of them."""

    parts: list[_Read]
    name: str
    synthetic: bool
    notes: list[str]


def gather(
    paths: Sequence[Path],
    options: ReadOptions,
    names: Sequence[str] | None,
    read: Callable[[Sheet], _Read],
    *,
    wanted: str,
    keys: Sequence[str],
    one_sheet: bool = False,
) -> Gathered[_Read]:
    """Read every table. Unrelated sheets, and unrelated files in a folder, are passed over."""
    if not paths:
        raise InputError(f"No file was given. Give a file with {wanted}.")
    usual = ReadOptions().to_keys()
    if unused := [
        f"--{k}" for k, v in options.to_keys().items() if k not in keys and v != usual[k]
    ]:
        raise InputError(f"{', '.join(unused)} cannot be used with {wanted}. Leave that out.")
    names = names or [path.name or path.resolve().name for path in paths]
    parts: list[_Read] = []
    notes: list[str] = []
    marks, refusals, has_sheets = list(names), {}, False
    with closing(open_files(paths, names)) as files:
        for file in files:
            sheets, taken, problems = sheets_of(file), [], []
            chosen = list(sheets)
            has_sheets |= any(chosen)
            if (asked := options.sheet.strip()) and any(chosen):
                if (place := find_named(asked, chosen)) is None:
                    raise not_found("sheet", asked, chosen, f"“{file.name}”")
                chosen = [chosen[place]]
            for title in chosen:
                if not (table := sheets[title]()):
                    continue
                where = f"“{file.name}”" + (f", sheet “{title}”" if len(sheets) > 1 else "")
                sheet = Sheet(table, where, options)
                try:
                    parts.append(read(sheet))
                except UnrelatedFileError as error:
                    problems.append(str(error))
                    continue
                taken.append(title)
                notes += sheet.notes
                marks += [file.name, title, *table.titles, *table.header]
            if one_sheet and len(taken) > 1:
                problem = f"“{file.name}” has several sheets with {wanted}: {listed(taken)}."
                raise AmbiguityError(f"{problem} Choose one with --sheet.", "sheet", taken)
            if not taken:
                problems.append(f"“{file.name}” holds no table of numbers. Give {wanted}.")
                refusals[file.name] = problems[0]
                if not file.bundled:
                    raise WrongKindError(problems[0])
            elif len(taken) < len(chosen):
                notes.append(f"Of the sheets {listed(chosen)}, only {listed(taken)} is read.")
    if not parts:
        raise WrongKindError(*list(refusals.values())[:3])
    if options.sheet.strip() and not has_sheets:
        raise no_sheets(names)
    if refusals:
        notes.append(f"Files without {wanted} are left out: {listed(list(refusals))}.")
    name = joint_name(names, "data")
    return Gathered(parts, name, any(map(says_synthetic, marks)), list(dict.fromkeys(notes)))
