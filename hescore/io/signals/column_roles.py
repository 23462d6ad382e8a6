"""Tell columns of times, dates and row numbers from columns of samples."""

import re

import numpy as np

from hescore.clocks.timestamps import DAY_US, NO_TIME, Times, is_time, to_times
from hescore.errors import InputError
from hescore.io.name_lookup import REGD
from hescore.io.tables.table import FileTable
from hescore.support.name_matching import TIME, says
from hescore.support.numbers import to_numbers


def role_of(table: FileTable, number: int) -> str:
    """Judge from its name and first cells whether a column is a "time", "counter" or "value"."""
    name = table.header[number]
    numbers = to_numbers(table.sample_column(number))[0]
    numbers = numbers[~np.isnan(numbers)]
    moves = np.diff(numbers)
    if len(table.header) == 1 or len(moves) < 2 or says(REGD, name) or is_day(name):
        return "value"
    if says("date|datum", name) and numbers.min() > 20_000:
        return "time"
    moving = moves[moves != 0]
    usual = float(np.median(moving)) if len(moving) else 0.0
    steady = np.count_nonzero(np.abs(moving - usual) < 0.6 * abs(usual)) > 0.9 * len(moving)
    one_way = max(np.count_nonzero(moving > 0), np.count_nonzero(moving < 0))
    if one_way < 0.9 * len(moving) or len(moving) < 0.3 * len(moves) or numbers.min() < 0:
        return "value"
    if says(TIME, name):
        return "time"
    if abs(usual) == 1 and steady and numbers.max() < 3e8:
        return "counter"
    leading = not any(any(cells) for cells in table.sample[:number])
    seconds = abs(usual) * 86_400  # if these are fractions of a day
    like_time = abs(usual) >= 0.5 or (0.5 < seconds < 11 and steady) or numbers.min() > 20_000
    return "time" if leading and not name and like_time else "value"


def choose_clocks(table: FileTable, clocks: list[int], date_order: str) -> list[int]:
    """Return the column of timestamps, preferring UTC, or a column of dates and one of times."""
    order = date_order.replace("auto", "month-first")
    ranks, dates, daily = {}, [], []
    for n in clocks:
        try:
            times = to_times(table.sample_column(n), table.header[n], order, "")
        except InputError:  # the dates are day first, or have a fault that is reported later
            times = Times(np.array([any(":" in cell for cell in table.sample[n])]), "local")
        stamps = times.values_us[times.values_us != NO_TIME]
        dated = times.clock in ("utc", "local")
        if dated and not (stamps % DAY_US).any():
            dates.append(n)
        if times.clock == "daily":
            daily.append(n)
        ranks[n] = (n not in dates, len(set(stamps)) != 1, dated, times.clock == "utc")
    best = max(clocks, key=ranks.__getitem__)
    return [dates[0], best] if dates and best in daily else [best]


def is_day(name: str) -> bool:
    """Return whether a column's name is a date, which may be written as Excel's serial number."""
    if re.fullmatch(r"[345]\d{4}([.,]0*)?", name):
        return True
    return is_time(name) and not re.match(r"\d+:", name)
