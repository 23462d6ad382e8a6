"""Read energy prices from PJM's LMP feeds, gridstatus, SMARD, or any table of time and price."""

import re
from collections.abc import Sequence
from datetime import tzinfo
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from hescore.errors import AmbiguityError, UnrelatedFileError
from hescore.io.arguments import Source, naming_keywords, to_options, to_paths
from hescore.io.hourly.file_tables import read_tables
from hescore.io.hourly.nodes import find_node, rows_of_node
from hescore.io.hourly.sheet import Sheet
from hescore.io.hourly.time_parts import part_columns
from hescore.io.name_lookup import find_named, not_found_error
from hescore.io.options import ENERGY_PRICE_KEYS, ReadOptions
from hescore.io.prices import price_rows
from hescore.io.prices.columns import (
    energy_columns,
    holds_regulation,
    number_columns,
    refuse_other_reserves,
)
from hescore.io.prices.price_rows import PriceRows, RowLimit
from hescore.io.prices.units import price_unit
from hescore.model.prices import EnergyPrices
from hescore.model.windows import HOUR_S
from hescore.support.name_matching import listed, says

_WANTED = "energy prices"
_GERMANY = r"^(germany|deutschland) luxemb|^(germany|deutschland|de lu)$"
_IN_DOLLARS = r"\b(lmp|lbmp|spp)\b|settlement ?point|locational marginal"
# A price this large marks a missing value. Europe's exchanges clear between −500 and 4,000, and
# ERCOT's cap was 9,000.
_MARKER_FROM = 99_999
_LOWEST_PEAK = 2  # prices that stay below this look like prices per kWh


@naming_keywords
def read_energy_prices(
    source: Source,
    *,
    node: str | int | None = None,
    column: str | int | None = None,
    sheet: str | None = None,
    date_order: str = "auto",
    timezone: str | tzinfo = ReadOptions.timezone,
    daylight: str = "auto",
    stamps: str = "auto",
    currency: str | None = None,
) -> EnergyPrices:
    """Read energy prices from files.

    The files may be PJM's LMP feeds, gridstatus's tables, SMARD's downloads, or any table of time
    and price.

    Parameters
    ----------
    source : str, path-like, or iterable of these
        One or more files, folders or zips. Their contents are joined in time order.
    node : str or int, optional
        The node or bidding zone whose prices are read, by its name or its id. For SMARD, the
        default is Germany/Luxembourg.
    column : str or int, optional
        The column to read, by its name or by its number counted from 1. By default, the column that
        is named as an energy price.
    sheet : str, optional
        The sheet of the workbook, or the MATLAB variable, to read. By default, every sheet that
        holds energy prices.
    date_order : {"auto", "day-first", "month-first", "year-first"}, default "auto"
        How to read a date such as 01/02/2024. With "auto", the dates in the files decide, and an
        error is raised if they are ambiguous.
    timezone : str or tzinfo, optional
        The time zone of times that do not state one, such as "America/Chicago" or "UTC". By
        default, the zone of the market that the prices come from.
    daylight : {"auto", "yes", "no"}, default "auto"
        Whether the times follow daylight saving ("yes") or keep standard time all year ("no"). With
        "auto", the file decides.
    stamps : {"auto", "start", "end"}, default "auto"
        Whether each time marks the start or the end of its interval. With "auto", it marks the
        start unless the file shows otherwise.
    currency : str, optional
        The currency's code, such as "EUR", if the files do not show it.

    Returns
    -------
    EnergyPrices
        The price of each interval, per MWh. Prices per kWh are converted. ``notes`` lists what was
        assumed or left out.

    Raises
    ------
    InputError
        If the files cannot be read or are ambiguous. The message gives the cause and the fix.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     hours = pd.date_range("2025-05-01", periods=24, freq="h", name="start")
    ...     pd.DataFrame({"EUR/MWh": [-5.0, 45.0] * 12}, hours).to_csv(f"{folder}/spot.csv")
    ...     prices = read_energy_prices(f"{folder}/spot.csv")
    >>> prices.mean_price, prices.currency, prices.timezone
    (20.0, 'EUR', 'Europe/Berlin')
    """
    options = to_options(
        node="" if node is None else str(node),
        column=column,
        sheet=sheet,
        date_order=date_order,
        timezone=timezone,
        daylight=daylight,
        stamps=stamps,
        currency=currency or "",
    )
    return load_energy_prices(to_paths(source, "read_energy_prices"), options)


def load_energy_prices(
    paths: Sequence[Path], options: ReadOptions, *, names: Sequence[str] | None = None
) -> EnergyPrices:
    """Read and join files of energy prices. ``names`` are as for `load_signal`."""
    read = partial(_read_sheet, limit=RowLimit())
    found = read_tables(paths, options, names, read, wanted=_WANTED, keys=ENERGY_PRICE_KEYS)
    parts, notes = found.parts, found.notes
    currency = price_rows.shared_currency(parts, found.name)
    prices = price_rows.join_tables(parts, ["per_mwh"], "prices", notes)
    zone = next(part.zone for part in parts if part.zone)
    start_s, length_s = price_rows.intervals(prices)
    if len(prices) and length_s.min() > HOUR_S:
        notes.append(f"Each price holds for {np.median(length_s) / HOUR_S:g} hours.")
    notes += price_rows.gap_notes(prices, zone)
    per_mwh = prices["per_mwh"].to_numpy(np.float64)
    if len(per_mwh) > 1 and 0 < np.abs(per_mwh).max() < _LOWEST_PEAK:
        notes.append(
            f"No price reaches {_LOWEST_PEAK} per MWh. If they are per kWh, add that unit to the "
            "column's name, as in “price (EUR/kWh)”."
        )
    return EnergyPrices(
        start_s, length_s, per_mwh, found.name, found.synthetic, tuple(notes), currency, zone
    )


def _read_sheet(sheet: Sheet, limit: RowLimit) -> PriceRows:
    offered = _offered_columns(sheet)
    limit.check(sheet)
    stamps = price_rows.dated_row_times(sheet, _WANTED)
    offered = [n for n in offered if n not in sheet.counters] or offered
    zones = {_zone_of(sheet.names[n]): n for n in offered} if len(offered) > 1 else {}
    kept = current = price_rows.current_rows(sheet, np.array(True))
    for number in sheet.find(r"^lmp type$"):  # CAISO has a row for each part of the price
        kept = kept & price_rows.cells_matching(sheet.labels(number), "^lmp$")
    kept, nodes, node = rows_of_node(sheet, kept, stamps)
    if len(zones) == len(offered) and (len(nodes) < 2) and _are_zones(sheet, zones):
        kept, nodes, node = current, tuple(zones), _choose_zone(sheet, list(zones))
        offered = [zones[node]] if node else offered
    elif len(offered) > 1:
        names = [sheet.names[n] for n in offered]
        raise AmbiguityError(
            f"{sheet.where} has several columns that could be the energy price: {listed(names)}. "
            "Choose one with --column.",
            "column",
            names,
        )
    if nodes and not node:
        return PriceRows(nodes=nodes)

    (number,) = offered
    usual = "USD" if says(_IN_DOLLARS, sheet.table.header[number]) else None
    currency, factor = price_unit(sheet, offered, usual)
    zone = price_rows.choose_zone(sheet, currency)
    prices = sheet.numbers(number) * factor
    if (marked := np.abs(prices) >= _MARKER_FROM).any():
        prices[marked] = np.nan
        sheet.notes.append(f"Prices of ±{_MARKER_FROM:,} or more, left out: {marked.sum():,}.")
    dated = price_rows.with_intervals(sheet, stamps, pd.DataFrame({"per_mwh": prices}), kept)
    return PriceRows(price_rows.extend_to_next_row(dated), currency, zone, nodes=nodes, node=node)


def _offered_columns(sheet: Sheet) -> list[int]:
    """Return the user's column, or else the columns named as prices, or else any of numbers."""
    plain = number_columns(sheet)
    if wanted := sheet.options.column.strip():
        number = find_named(wanted, sheet.names)
        if number is None:
            number = find_named(wanted, [_zone_of(name) for name in sheet.names])
        if number is None and re.fullmatch("[0-9]{1,6}", wanted):
            number = int(wanted) - 1
        if number is None or number not in range(len(sheet.names)) or number in sheet.clocks:
            raise not_found_error("column", wanted, [sheet.names[n] for n in plain], sheet.where)
        return [number]
    if named := energy_columns(sheet):
        return named
    refuse_other_reserves(sheet)
    if holds_regulation(sheet):
        raise UnrelatedFileError(
            f"{sheet.where} has regulation prices or mileage, not energy prices. Give it as the "
            "regulation prices."
        )
    other = r"\b([mkg]wh?|hz|load|demand|output|generation|reg ?[ad]|frequency|temp\w*)\b"
    unnamed = [n for n in plain if re.search(r"(?i)(/|per)[ _]?[km]w", sheet.table.header[n])]
    unnamed = unnamed or [n for n in plain if not says(other, sheet.table.header[n])]
    if not unnamed or not (sheet.clocks or part_columns(sheet)):
        header = list(filter(None, sheet.table.header))
        only = f", only {listed(header)}" if header else ""
        raise UnrelatedFileError(
            f"{sheet.where} has no dated energy prices{only}. Give a table with each interval's "
            "start and its price per MWh, and name the price's column “price” or give it as "
            "--column."
        )
    if len(unnamed) == 1:
        name = sheet.names[unnamed[0]]
        per = "" if says("[km] ?wh", name) else " per MWh"
        sheet.notes.append(f"The column “{name}” is taken as the price{per}.")
    return unnamed


def _zone_of(name: str) -> str:
    """Return a column's name up to its unit, or up to the word “price” before the unit."""
    return re.split(r"\s*([Pp]rice\s*[\[(]|[\[(][^\])]*Wh)", name)[0] or name


def _are_zones(sheet: Sheet, zones: dict[str, int]) -> bool:
    """Return whether the columns are named after places, as opposed to kinds of price."""
    wanted = sheet.options.node.strip()
    chosen = bool(wanted and find_node(wanted, list(zones)))
    names = (sheet.names[n] for n in zones.values())
    return chosen or not any(says(r"price|preis|prix|lmp|^\d+$", name) for name in names)


def _choose_zone(sheet: Sheet, zones: list[str]) -> str:
    wanted = sheet.options.node.strip()
    found = find_node(wanted, zones) if wanted else [z for z in zones if says(_GERMANY, z)]
    return found[0] if len(found) == 1 else ""
