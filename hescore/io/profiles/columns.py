"""Which column holds a profile, and which of its values stands for the full rating."""

import re

import numpy as np

from hescore.errors import AmbiguityError, InputError, UnrelatedFileError
from hescore.io.hourly.row_times import part_columns
from hescore.io.hourly.sheet import Sheet
from hescore.io.name_lookup import PRICE, REGD, find_column
from hescore.model.availability import FAINTEST_PEAK
from hescore.support.arrays import Floats
from hescore.support.name_matching import listed, says
from hescore.support.numbers import to_numbers

WANTED = "an availability profile"
LAYOUTS = "Give 24 values for a repeating day, 8,760 for a year, or a column of times."

# An inverter draws a little at night, and gives a little more than its rating on a cold day.
_LARGEST_CLIP = 0.05
_FAINTEST_MEAN = 0.01
_WATTS = {"w": 1.0, "kw": 1e3, "mw": 1e6, "gw": 1e9}

# Patterns over `words`.
_MARKET = r"\b(rm[cp]cp|[cp]cp|clearing|mileage|lmp)\b"
_COST = rf"{PRICE}|\b(costs?|charges?|eur|kosten|preis|tariff)\b"
_NO_OUTPUT = (
    r"\b(quality|status|flags?|id|index|row|unnamed|notes?|temp|t2m|t ?amb|dew|albedo|rh|cloud|"
    r"(wet|dry) ?bulb|snow\w*|precip\w*|zenith|azimuth|angle|h sun|wd\d+m|lat|long?)\b"
    r"|temperatur|humidity|pressure|direction|density|latitude|longitude|^field \d+$|^int$"
    r"|\b(ptid|esiid|account|code|number|nbr|version|revision|volts?|voltage|current|k? ?varh?)\b"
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
# Of two columns that fit, the first is what reaches the grid, or what really happened.
_PREFERRED = ((r"\bac\b", r"\bdc\b"), (r"^e grid$", ""), (r"\bactual\b", r"forecast"))
_CAPACITY = (
    r"(?i)(?:system size|nominal power|nameplate|rated power|capacity(?! factor))"
    r"[^\d\n]{0,60}?(\d+(?:\.\d+)?)(?![\d.]|,\d)( ?[kmg]?wp?\b)?"
)
_POWER_UNIT = r"(?i)(?<![a-z/])([kmg]?w)(?:p|ac|dc)?(?![a-z/])"


def counter_column(sheet: Sheet) -> int | None:
    """The first column that counts rows or hours, upwards or downwards."""
    for number in range(min(3, len(sheet.names)) if len(sheet.names) > 1 else 0):
        if sheet.kinds[number] == "number" and number not in sheet.clocks:
            counts = sheet.sample(number)
            moves = np.abs(np.diff(counts[~np.isnan(counts)]))
            if len(moves) > 2 and np.mean(moves == 1) > 0.9:
                return number
    return None


def choose_column(sheet: Sheet) -> int:
    """The column that the user names, or else the only one that can be the output."""
    times = {*sheet.clocks, *part_columns(sheet).values(), counter_column(sheet)}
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
    """Whether a column has any number. One with a name may start with a long gap."""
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
    if weather:  # a weather file has many quantities that no list foresees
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


def scale_of(sheet: Sheet, number: int) -> float:
    """The value at the full rating: the user's, or else the capacity in the file's header."""
    titles, name = "\n".join(title[:5000] for title in sheet.table.titles), sheet.names[number]
    if sheet.options.scale != 1 or not (capacity := re.search(_CAPACITY, titles)):
        return sheet.options.scale
    in_title = re.search(rf"\b{re.escape(name)} in (\w+)", titles)
    # PVGIS's P is in W, and Renewables.ninja gives its capacity in the unit of its column.
    unit = _unit("W" if name == "P" else in_title[1] if in_title else name)
    capacity_unit = _unit(capacity[0]) or (unit if in_title else "")
    if not (unit and capacity_unit and float(capacity[1])):
        return 1.0
    scale = float(capacity[1]) * _WATTS[capacity_unit.lower()] / _WATTS[unit.lower()]
    sheet.notes.append(
        f"The header gives a capacity of {capacity[1]} {capacity_unit}, so {scale:,.10g} {unit} is "
        "full availability. Give --scale for another rating."
    )
    return scale


def _unit(text: str) -> str:
    return found[1] if (found := re.search(_POWER_UNIT, text)) else ""


def refuse_signal_values(values: Floats, sheet: Sheet) -> None:
    """Stop at values that go far below 0, and often."""
    low, high = np.nanmin(values, initial=0), np.nanmax(values, initial=0)
    if np.count_nonzero(values < -0.1 * high) > 0.1 * len(values) and min(-low, high) > 0.1:
        raise UnrelatedFileError(
            f"{sheet.where} swings from {low:g} to {high:g}, so it looks like a regulation signal, "
            f"not {WANTED}. Give it as the signal, or give shares of the rating from 0 to 1."
        )


def to_shares(values: Floats, scale: float, sheet: Sheet) -> Floats:
    """Shares of the rating. What lies just outside the range is clipped."""
    if len(values) == 0:
        raise UnrelatedFileError(f"{sheet.where} has times but no values. Export it again.")
    shares = values / scale
    refuse_signal_values(shares, sheet)
    if shares.max() > 1 + _LARGEST_CLIP:
        peak = f"{values.max():.6g}"
        raise AmbiguityError(
            f"{sheet.where} reaches {peak}, but full availability is {scale:g}. "
            "Set --scale to the rating in the file's unit, or to 100 for percent.",
            "scale",
            dict.fromkeys([peak, "100"] if values.max() <= 100 else [peak]),
        )
    if shares.min() < -_LARGEST_CLIP:
        raise InputError(
            f"{sheet.where} falls to {values.min():g}, but availability cannot be "
            "negative. Correct those values, or leave them blank if they are missing."
        )
    for outside, words in ((shares < 0, "below 0, raised to 0"), (shares > 1, "above 1, cut to 1")):
        if outside.any():
            sheet.notes.append(f"Shares slightly {words}: {np.count_nonzero(outside):,}.")
    return np.clip(shares, 0, 1)


def near_zero_warnings(shares: Floats, scale: float) -> list[str]:
    """A warning if a profile is nearly all zero, which a wrong scale or column would make it."""
    peak, mean = np.nanmax(shares), np.nanmean(shares)
    if peak == 0:
        return ["The profile is 0 throughout. Check --column."]
    if peak >= FAINTEST_PEAK and mean >= _FAINTEST_MEAN:
        return []
    return [
        f"The profile is nearly all zero: its peak is {peak * scale:.3g}, where full availability "
        f"is {scale:g}. If that peak is the rating, give --scale {peak * scale:.3g}."
    ]


def solar_noon_warnings(shares: Floats, first_hour: int) -> list[str]:
    """A warning if hours in a zone that nobody named look solar, but their sun is not at noon."""
    hours = (first_hour + np.arange(len(shares))) % 24
    day = np.bincount(hours, np.nan_to_num(shares), 24)
    # A shift that starts and stops at full load is no solar day.
    if np.sum(day < 0.01 * day.max()) not in range(6, 16) or np.sum(day > 0.9 * day.max()) > 5:
        return []
    turn = np.angle(np.sum(day * np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)))
    if 10 <= (centre := turn * 12 / np.pi % 24) <= 14.5:
        return []
    return [
        f"The mean day is centred on {centre % 24:02.0f}:00. If this is solar, its times are in "
        "another zone: try --timezone UTC."
    ]
