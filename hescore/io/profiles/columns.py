"""Choose the column that holds an availability profile."""

import re

import numpy as np

from hescore.errors import AmbiguityError, UnrelatedFileError
from hescore.io.hourly.sheet import Sheet
from hescore.io.hourly.time_parts import part_columns
from hescore.io.name_lookup import PRICE, REGD, find_column
from hescore.support.name_matching import listed, says
from hescore.support.numbers import to_numbers

WANTED = "an availability profile"
LAYOUTS = "Give 24 values for a repeating day, 8,760 for a year, or a column of times."

# Patterns for `says`.
_MARKET = r"\b(rm[cp]cp|[cp]cp|clearing|mileage|lmp)\b"
_COST = rf"{PRICE}|\b(costs?|charges?|eur|kosten|preis|tariff)\b"
_NO_OUTPUT = (
    r"\b(quality|status|flags?|id|index|row|unnamed|notes?|temp|t2m|t ?amb|dew|albedo|rh|cloud|"
    r"(wet|dry) ?bulb|snow\w*|precip\w*|zenith|azimuth|angle|h sun|wd\d+m|lat|long?)\b"
    r"|temperatur|humidity|pressure|direction|density|latitude|longitude|^field \d+$|^int$"
    r"|\b(ptid|esiid|account|code|number|nbr|version|revision|volts?|voltage|current|k? ?varh?)\b"
    r"|^(pos|group)$|\btype$"
)
WEATHER = (
    r"\b([gd][hn]i|poa|swgdn|speed|ws\d+m|glob ?(hor|inc|eff)|w m[2²]?|m s)\b|^g[bdr]? [ihn]$"
    r"|irradia|radiation|insolation|windspeed|strahlung"
)
LOAD = r"load|demand|usage|consumption|facility|verbrauch|\blast(gang)?\b"
OUTPUT = (
    r"\b([kmg]?wh?|p|pv|ac|dc|cf|e grid)\b|power|output|electricity|generat|production|energy|"
    rf"solar|availab|capacity factor|share|leistung|erzeugung|{LOAD}"
)
# In each pair, the first is preferred: the power that reaches the grid, or what really happened.
_PREFERRED = ((r"\bac\b", r"\bdc\b"), (r"^e grid$", ""), (r"\bactual\b", r"forecast"))


def counter_column(sheet: Sheet) -> int | None:
    """Return the first column that counts rows or hours, upwards or downwards, if any does."""
    for number in range(min(3, len(sheet.names)) if len(sheet.names) > 1 else 0):
        if sheet.kinds[number] == "number" and number not in sheet.clocks:
            counts = sheet.sample(number)
            moves = np.abs(np.diff(counts[~np.isnan(counts)]))
            if len(moves) > 2 and np.mean(moves == 1) > 0.9:
                return number
    return None


def choose_column(sheet: Sheet) -> int:
    """Return the column that the user names, or else the only one that can be the output."""
    times = {*sheet.clocks, *sheet.counters, *part_columns(sheet).values(), counter_column(sheet)}
    times -= set(sheet.find("^q$"))  # which may be heat, as well as a quarter
    times |= set(sheet.find(r"^(hour|time) (of (the )?\w+|ending|beginning|number)$"))
    offered = [
        sheet.names[n] for n in range(len(sheet.names)) if n not in times and _has_numbers(sheet, n)
    ]
    if not offered:
        raise UnrelatedFileError(
            f"{sheet.where} has no column of numbers for availability. {LAYOUTS}"
        )
    if wanted := sheet.options.column.strip():
        number = find_column(wanted, sheet.names, sheet.clocks, offered, sheet.where)
    else:
        number = sheet.names.index(_likeliest(sheet, offered))
    if says(f"{WEATHER}|{_NO_OUTPUT}", name := sheet.names[number]):
        sheet.notes.append(
            f"“{name[:40]}” is not a plant's output. The availability is taken to be in proportion "
            "to it, with no power curve."
        )
    return number


def _has_numbers(sheet: Sheet, number: int) -> bool:
    """Return whether a column has any number. A named column may start with a long gap."""
    if sheet.kinds[number] == "number" and not np.isnan(sheet.sample(number)).all():
        return True
    late = sheet.table.header[number] and sheet.kinds[number] != "text"
    return bool(late) and not np.isnan(to_numbers(sheet.table.read([number])[0])[0]).all()


def _likeliest(sheet: Sheet, offered: list[str]) -> str:
    where = sheet.where
    prices = [name for name in offered if says(_COST, name) or re.search("[€£]", name)]
    if prices == offered or sheet.find(_MARKET):
        raise UnrelatedFileError(
            f"{where} holds prices or market results ({listed(prices or offered)}), not "
            f"{WANTED}. Give it where prices are asked for."
        )
    if all(says(REGD, name) for name in offered):
        raise UnrelatedFileError(
            f"{where} holds a regulation signal, not {WANTED}. Give it as the signal."
        )
    possible = [name for name in offered if name not in prices and not says(_NO_OUTPUT, name)]
    weather = [name for name in possible if says(WEATHER, name)]
    if weather == offered and len(offered) == 1:
        return offered[0]
    likely = [name for name in possible if name not in weather]
    if weather:  # no list could name all the other quantities in a weather file
        likely = [name for name in likely if says(OUTPUT, name)]
    if not likely:
        others = weather or offered
        raise AmbiguityError(
            f"{where} has no column that names a plant's output, only {listed(others)}. Choose "
            "one with --column, and give its value at full output as --scale.",
            "column",
            others,
        )
    for better, worse in _PREFERRED:
        if any(says(better, name) for name in likely):
            likely = [name for name in likely if says(better, name) or not says(worse, name)]
    if len(likely) > 1:
        raise AmbiguityError(
            f"{where} has several columns that could be the availability: {listed(likely)}. "
            "Choose one with --column.",
            "column",
            offered,
        )
    if len(offered) > 1:
        sheet.notes.append(f"Of {len(offered):,} columns of numbers, “{likely[0][:60]}” is taken.")
    return likely[0]
