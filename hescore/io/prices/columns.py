"""Find the columns that hold each kind of price, by their names."""

import re
from typing import Literal

from hescore.errors import UnrelatedFileError
from hescore.io.hourly.sheet import Sheet
from hescore.io.hourly.time_parts import part_columns
from hescore.support.name_matching import says

# Patterns for each quantity's names, the most reliable first. In Data Miner, `regd_mileage` is an
# average over weeks, so it is used only if the hourly mileage is missing.
_REGULATION = {
    "capability": (
        r"\b(rm|reg ?)?ccp\b|capability.*price",
        r"^capability( usd| eur| \$|$)|^rto regulation capability$",
        r"\b(fcr|prl)\b.*(price|preis|eur)|(price|preis).*\b(fcr|prl)\b|^(fcr|prl)( mw)?$",
    ),
    "performance": (
        r"\b(rm|reg ?)?pcp\b|performance.*price",
        r"\brmmcp\b|mileage.*price|^performance( usd| \$|$)",
        r"^rto regulation (mileage|performance)$",
    ),
    "up": (r"^(?!.*mileage).*\b(reg(ulation)? ?up|up (reg(ulation)?|price))\b|^up( usd| \$|$)",),
    "down": (
        r"^(?!.*mileage).*\b(reg(ulation)? ?(down|dn)|down (reg(ulation)?|price))\b",
        r"^down( usd| \$|$)",
    ),
    "ratio": (r"^(reg ?d |rto )?mileage ratio$",),
    "regd": (r"^reg ?d hourly( mileage)?$", r"^reg ?d mileage$"),
    "rega": (r"^reg ?a hourly( mileage)?$", r"^reg ?a mileage$"),
}
_SUMS = r"\b(cr|credits?|charges?|revenue|procure\w*|requirement|awards?|quantity|demand)\b"
_IN_MW = r"^(?!.*(price|preis|\$|usd|eur|fcr|prl)).*\bmw\b"
_ENERGY = (
    r"^total lmp( rt| da)?$",
    r"^(lmp|lbmp|spp|rrp|hoep)( \$| usd|$)|settlement ?point ?price|locational marginal",
    r"price|preis|prix|precio|prezzo|\blmp\b|(eur|usd|gbp|\$).* [mk] ?wh\b",
    r"\b(pris|prijs|cena|hinta)\b",
)
_NOT_ENERGY = (
    r"congestion|\bloss(es)?\b|\breg(ulation)?\b|reserve|capacity|capability|mileage|performance"
    r"|\b(fcr|prl|afrr|mfrr|area|zone|type|node)\b"
)
_NO_PRICE = r"\b([kmg]?wh?|pv|solar|wind|load|output|power|generation|reg ?[ad]|signal|hz)\b"
_CALENDAR = (
    r"^(delivery |opr |settlement )?(year|month|day|hour|hr|he|hb|minute|interval|period|stunde)\b"
    r"|hour ?(ending|beginning)|\b(id|ptid|index|row|version|flag|group|pos|voltage)\b|^unnamed"
)


def regulation_columns(sheet: Sheet, names: list[str] | None = None) -> dict[str, list[list[int]]]:
    """Return the columns for each quantity, as one list for each pattern that matches.

    If ``names`` are given, such as the services in a long table, they are searched instead of the
    header, and the lists hold indexes into them.
    """
    header = dict(enumerate(names or sheet.table.header))
    usable = [n for n in header if names or n not in sheet.clocks]
    usable = [n for n in usable if not says(_SUMS, header[n]) and not _in_mw(header[n])]
    found = {
        key: [ns for pattern in patterns if (ns := [n for n in usable if says(pattern, header[n])])]
        for key, patterns in _REGULATION.items()
    }
    return {key: ranked for key, ranked in found.items() if ranked}


def _in_mw(name: str) -> bool:
    return says(_IN_MW, name) and not says(r"ccp|pcp", name) and "€" not in name


def long_columns(sheet: Sheet) -> tuple[int, int] | None:
    """Return the columns of services and of values, if the table has a row for each service."""
    label = sheet.find(r"^(ancillary|as) ?(service|type)( type)?$")
    value = sheet.find(r"^(value|price|mcpc)$")
    return (label[0], value[0]) if label and value else None


def block_columns(sheet: Sheet) -> list[int]:
    """Return the price column of each country in regelleistung.net's results for FCR."""
    return sheet.find(r"settlement ?capacity price") if sheet.find(r"^product ?name$") else []


def _other_reserve(sheet: Sheet, *, in_names: bool = False) -> str:
    """Return aFRR or mFRR if a table's rows are for that reserve, or if its names mention it."""
    texts = [sheet.first_cell(n) for n, kind in enumerate(sheet.kinds) if kind == "text"]
    texts += [*sheet.table.header, *sheet.table.titles] if in_names else []
    found = re.search(r"(?i)(?<![a-z])([am]) ?frr(?![a-z])", " ".join(texts))
    return f"{found[1].lower()}FRR" if found else ""


def refuse_other_reserves(sheet: Sheet) -> None:
    """Raise if a table without prices that can be used is about aFRR or mFRR."""
    if reserve := _other_reserve(sheet, in_names=True):
        raise UnrelatedFileError(
            f"{sheet.where} has results for {reserve}, a reserve that hescore does not model. "
            "Give FCR's results as the regulation prices, or day-ahead prices as the energy prices."
        )


def holds_regulation(sheet: Sheet) -> bool:
    """Return whether a table has regulation prices or mileage."""
    return bool(regulation_columns(sheet) or long_columns(sheet) or block_columns(sheet))


def number_columns(sheet: Sheet) -> list[int]:
    """Return the columns of numbers that are neither times nor counters."""
    header, times = sheet.table.header, {*sheet.clocks, *part_columns(sheet).values()}
    return [
        n
        for n, kind in enumerate(sheet.kinds)
        if n not in times
        and (kind == "number" or (kind == "blank" and header[n]))
        and not says(_CALENDAR, header[n].replace("Day-ahead", "").replace("Day Ahead", ""))
    ]


def energy_columns(sheet: Sheet) -> list[int]:
    """Return the columns whose names are the most likely to mean an energy price."""
    header = sheet.table.header
    if long_columns(sheet) or _other_reserve(sheet):
        return []
    if sheet.find(r"^lmp type$"):
        return sheet.find(r"^(mw|prc|value)$")
    usable = [
        n
        for n, kind in enumerate(sheet.kinds)
        if n not in sheet.clocks and kind in ("number", "blank")
        if not says(_NOT_ENERGY, header[n])
    ]
    spelt = {n: header[n].replace("€", " eur ").replace("£", " gbp ") for n in usable}
    for pattern in _ENERGY:
        if found := [n for n in usable if says(pattern, spelt[n])]:
            return [n for n in found if sheet.kinds[n] == "number"] or found
    return []


def kind_of_prices(sheet: Sheet) -> Literal["prices", "energy-prices"] | None:
    """Return the kind of prices that a table's header shows, or None if it shows no prices."""
    if holds_regulation(sheet):
        return "prices"
    if energy_columns(sheet):
        return "energy-prices"
    if sheet.find("price|preis") and _other_reserve(sheet, in_names=True):
        return "prices"  # whose reader names the reserve
    # An exchange names its columns after zones or hours, and says what they hold in a title.
    titled = any(says(r"\b(prices?|preise?|lmps?)\b", title[:500]) for title in sheet.table.titles)
    return "energy-prices" if titled and not sheet.find(_NO_PRICE) else None
