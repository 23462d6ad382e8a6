"""Convert a profile's values to shares of the rating, and warn if the result is implausible."""

import re

import numpy as np

from hescore.errors import AmbiguityError, InputError, UnrelatedFileError
from hescore.io.hourly.sheet import Sheet
from hescore.io.profiles.columns import WANTED
from hescore.model.availability import FAINTEST_PEAK
from hescore.support.arrays import Floats
from hescore.support.notes import Routine

# An inverter draws a little at night, and gives a little more than its rating on a cold day.
_LARGEST_CLIP = 0.05
_FAINTEST_MEAN = 0.01
_WATTS = {"w": 1.0, "kw": 1e3, "mw": 1e6, "gw": 1e9}
_CAPACITY = (
    r"(?i)(?:system size|nominal power|nameplate|rated power|capacity(?! factor))"
    r"[^\d\n]{0,60}?(\d+(?:\.\d+)?)(?![\d.]|,\d)( ?[kmg]?wp?\b)?"
)
_POWER_UNIT = r"(?i)(?<![a-z/])([kmg]?w)(?:p|ac|dc)?(?![a-z/])"


def scale_of(sheet: Sheet, number: int) -> float:
    """Return the value at full rating: the user's scale, or else the capacity in the header."""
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
    """Raise if the values often go far below 0, as those of a regulation signal do."""
    low, high = np.nanmin(values, initial=0), np.nanmax(values, initial=0)
    if np.count_nonzero(values < -0.1 * high) > 0.1 * len(values) and min(-low, high) > 0.1:
        raise UnrelatedFileError(
            f"{sheet.where} swings from {low:g} to {high:g}, so it looks like a regulation signal, "
            f"not {WANTED}. Give it as the signal, or give shares of the rating from 0 to 1."
        )


def to_shares(values: Floats, scale: float, sheet: Sheet) -> Floats:
    """Return the values as shares of the rating. Values just outside 0 to 1 are clipped."""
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
            sheet.notes.append(Routine(f"Shares slightly {words}: {outside.sum():,}."))
    return np.clip(shares, 0, 1)


def near_zero_warnings(shares: Floats, scale: float) -> list[str]:
    """Return a warning if a profile is nearly all zero, which suggests a wrong scale or column."""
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
    """Return a warning if a profile looks solar but does not peak near noon in its assumed zone."""
    hours = (first_hour + np.arange(len(shares))) % 24
    day = np.bincount(hours, np.nan_to_num(shares), 24)
    # A solar day has a night and a narrow peak, unlike a factory's shift at full load.
    if np.sum(day < 0.01 * day.max()) not in range(6, 16) or np.sum(day > 0.9 * day.max()) > 5:
        return []
    turn = np.angle(np.sum(day * np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)))
    if 10 <= (centre := turn * 12 / np.pi % 24) <= 14.5:
        return []
    return [
        f"The mean day is centred on {centre % 24:02.0f}:00. If this is solar, its times are in "
        "another zone: try --timezone UTC."
    ]
