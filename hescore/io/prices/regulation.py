"""Read regulation prices and mileage: PJM's feeds, ERCOT's up and down prices, and FCR's."""

import re
from collections.abc import Sequence
from datetime import tzinfo
from functools import partial, reduce
from pathlib import Path

import numpy as np
import pandas as pd

from hescore.clocks.intervals import RowTimes
from hescore.errors import InputError, UnrelatedFileError
from hescore.io.arguments import Source, naming_keywords, to_options, to_paths
from hescore.io.hourly.file_tables import read_tables
from hescore.io.hourly.nodes import rows_of_node
from hescore.io.hourly.publishers import PJM
from hescore.io.hourly.row_times import find_row_times
from hescore.io.hourly.sheet import Sheet
from hescore.io.options import PRICE_KEYS, ReadOptions
from hescore.io.prices import price_rows
from hescore.io.prices.columns import (
    block_columns,
    energy_columns,
    long_columns,
    refuse_other_reserves,
    regulation_columns,
)
from hescore.io.prices.fcr_blocks import read_blocks, to_hourly_prices
from hescore.io.prices.mileage import MILEAGE, mileage_ratios
from hescore.io.prices.price_rows import TIMES, PriceRows, RowLimit
from hescore.io.prices.units import price_unit
from hescore.model.periods import means_within
from hescore.model.prices import ONE_SIGNAL_FROM_S, Prices
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Bools, Floats
from hescore.support.name_matching import listed, says

_PRICES = ["capability", "performance", "up", "down"]
_FEEDS = "reg_zone_prelim_bill, reserve_market_results or reg_prices"
_SERVICE = r"^(ancillary )?service( type)?$"


@naming_keywords
def read_prices(
    source: Source,
    *,
    sheet: str | None = None,
    date_order: str = "auto",
    timezone: str | tzinfo = ReadOptions.timezone,
    daylight: str = "auto",
    stamps: str = "auto",
    node: str | None = None,
    mileage_cap: float = ReadOptions.mileage_cap,
    currency: str | None = None,
) -> Prices:
    """Read regulation prices from files.

    The files may be PJM's Data Miner feeds, gridstatus's tables of PJM's or ERCOT's prices, or
    regelleistung.net's results for FCR. PJM's mileage, which may be in a separate file, is matched
    to the prices by time.

    Parameters
    ----------
    source : str, path-like, or iterable of these
        One or more files, folders or zips. Their contents are joined in time order.
    sheet : str, optional
        The sheet of the workbook, or the MATLAB variable, to read. By default, every sheet that
        holds prices or mileage.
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
    node : str, optional
        The country or zone whose prices are read. For FCR, the default is Germany.
    mileage_cap : float, default 10
        The largest mileage ratio to accept. The ratio of RegD's mileage to RegA's becomes huge in
        hours when RegA barely moves.
    currency : str, optional
        The currency's code, such as "EUR", if the files do not show it.

    Returns
    -------
    Prices
        The prices of each interval, per MW and hour, and the mileage ratio where the files give it.
        ``notes`` lists what was assumed or left out.

    Raises
    ------
    InputError
        If the files cannot be read or are ambiguous. The message gives the cause and the fix.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     hours = pd.date_range("2024-08-01", periods=24, freq="h", name="datetime_beginning_utc")
    ...     pd.DataFrame({"rmccp": 30.0, "rmpcp": 2.0}, hours).to_csv(f"{folder}/prices.csv")
    ...     prices = read_prices(f"{folder}/prices.csv")
    >>> prices.name, len(prices.start_s)
    ('prices', 24)
    """
    options = to_options(
        sheet=sheet,
        date_order=date_order,
        timezone=timezone,
        daylight=daylight,
        stamps=stamps,
        node=node or "",
        mileage_cap=mileage_cap,
        currency=currency or "",
    )
    return load_prices(to_paths(source, "read_prices"), options)


def load_prices(
    paths: Sequence[Path], options: ReadOptions, *, names: Sequence[str] | None = None
) -> Prices:
    """Read and join files of regulation prices. ``names`` are as for `load_signal`."""
    read = partial(_read_sheet, limit=RowLimit())
    found = read_tables(paths, options, names, read, wanted="regulation prices", keys=PRICE_KEYS)
    parts, notes = found.parts, found.notes
    priced = [part for part in parts if any(key in part.rows for key in _PRICES)]
    if not priced:
        raise InputError(
            f"“{found.name}” has mileage but no prices. Give it together with a file of {_FEEDS}"
            ", or give a folder that holds both."
        )
    currency = price_rows.shared_currency(priced, found.name)
    prices = price_rows.join_tables(parts, _PRICES, "prices", notes)
    mileage = price_rows.join_tables(parts, MILEAGE, "mileage", notes)
    start_s, length_s = price_rows.intervals(prices)
    ratios = mileage_ratios(mileage, options.mileage_cap, notes)
    ratio = means_within(start_s, length_s, *price_rows.intervals(mileage), ratios)
    if len(mileage) and np.isnan(ratio).all():
        notes.append("The mileage gives no ratio for the prices' dates, and is left out.")
    notes += price_rows.gap_notes(prices, priced[0].zone)

    capability, performance, up, down = (prices[key].to_numpy(np.float64) for key in _PRICES)
    if np.isnan(up).all() != np.isnan(down).all():
        if np.isnan(capability).all():
            raise InputError(
                f"“{found.name}” prices only one direction. Give both “regulation up” and "
                "“regulation down”, in one file or in two."
            )
        up = down = np.full(len(up), np.nan)
    incomplete = np.isnan(up) != np.isnan(down)
    if not np.isnan(performance).all():
        incomplete |= np.isnan(capability) != np.isnan(performance)
    if incomplete.any():
        notes.append(f"Intervals with only one of the two prices: {incomplete.sum():,}.")
    capability = np.where(np.isnan(capability), up + down, capability)
    return Prices(
        start_s,
        length_s,
        capability,
        performance,
        ratio,
        name=found.name,
        synthetic=found.synthetic,
        notes=tuple(notes),
        up=up,
        down=down,
        currency=currency,
        timezone=priced[0].zone,
    )


def _read_sheet(sheet: Sheet, limit: RowLimit) -> PriceRows:
    """Return a table's intervals, with the prices and the mileage that the table has."""
    if block_columns(sheet):
        limit.check(sheet)
        return read_blocks(sheet)
    columns, long = regulation_columns(sheet), long_columns(sheet)
    if not columns and not long:
        _refuse_without_prices(sheet)
    limit.check(sheet)
    kept = _matching_rows(sheet, r"^(locale|area|(reserve )?zone)$", r"\brto\b|^pjm$", "PJM_RTO")
    if columns:
        kept = kept & _matching_rows(sheet, _SERVICE, r"\breg(ulation)?\b", "regulation")
    stamps = price_rows.dated_row_times(sheet, "prices")
    kept = price_rows.current_rows(sheet, kept)
    kept, nodes, node = rows_of_node(sheet, kept, stamps if columns else None)
    if nodes and not node:
        return PriceRows(nodes=nodes)

    numbers = [n for ranked in columns.values() for n in ranked[0]] or list(long or ())[::-1]
    of_fcr = any(says(r"\b(fcr|prl)\b", sheet.table.header[n]) for n in numbers)
    currency, factor = price_unit(sheet, numbers, "EUR" if of_fcr else None)
    if factor != 1:
        raise InputError(f"{sheet.where} has prices per kW or in cents. Give them per MW.")
    zone = price_rows.choose_zone(sheet, currency)
    if long and not columns:
        dated = _read_long(sheet, stamps, kept, *long)
    else:
        values = {key: _read_quantity(sheet, stamps, key, found) for key, found in columns.items()}
        dated = price_rows.with_intervals(sheet, stamps, pd.DataFrame(values), kept)
    if currency == "EUR" and "capability" in columns:
        dated = _as_blocks(sheet, dated, sheet.table.header[columns["capability"][0][0]])
    return PriceRows(dated, currency, zone, nodes=nodes, node=node)


def _refuse_without_prices(sheet: Sheet) -> None:
    find_row_times(sheet, "prices")  # raises a more helpful error if the table is a signal
    refuse_other_reserves(sheet)
    header = list(filter(None, sheet.table.header))
    other = (
        "These look like energy prices: give them as --energy-prices, or --kind energy-prices."
        if energy_columns(sheet)
        else "If it is a regulation signal, give it as the signal."
    )
    raise UnrelatedFileError(
        f"{sheet.where} has no regulation prices{f', only {listed(header)}' if header else ''}. "
        "Give the operator's file as downloaded, or name the columns “capability price” and "
        f"“performance price”, or “regulation up” and “regulation down”. {other}"
    )


def _read_quantity(sheet: Sheet, stamps: RowTimes, key: str, ranked: list[list[int]]) -> Floats:
    """Read a quantity from its most reliable column, and fill blanks from the next best."""
    values = np.array(np.nan)
    for numbers in ranked:
        read = {n: sheet.numbers(n) for n in numbers}
        filled = [n for n in numbers if not np.isnan(read[n]).all()] or numbers[:1]
        if len(filled) > 1 and np.isnan(values).all():
            raise InputError(
                f"{sheet.where} has several columns for one quantity: "
                f"{listed([sheet.names[n] for n in filled])}. Delete or rename all but one."
            )
        blank = np.isnan(values)
        if key in MILEAGE and not blank.all():  # a long-run average cannot fill a blank hour
            blank = blank & (stamps.seconds >= ONE_SIGNAL_FROM_S)
        if len(filled) == 1:
            values = np.where(blank, read[filled[0]], values)
    return values


def _read_long(sheet: Sheet, stamps: RowTimes, kept: Bools, label: int, value: int) -> pd.DataFrame:
    """Read a table that has a row for each interval and service."""
    services, numbers = sheet.labels(label), sheet.numbers(value)
    names = list(services.categories)
    found = {
        key: np.asarray(services.isin([names[n] for places in ranked for n in places]))
        for key, ranked in regulation_columns(sheet, names).items()
    }
    if not found:
        raise UnrelatedFileError(
            f"{sheet.where} has no rows for regulation: “{sheet.names[label]}” is only ever "
            f"{listed(names)}. Export it again with the rows for regulation."
        )
    tables = [
        price_rows.with_intervals(sheet, stamps, pd.DataFrame({key: numbers}), kept & service_rows)
        for key, service_rows in found.items()
    ]
    # Number duplicate rows, so that the merge pairs them in order and does not multiply them.
    tables = [table.assign(copy=table.groupby(TIMES).cumcount()) for table in tables]
    return reduce(partial(pd.merge, how="outer", on=[*TIMES, "copy"]), tables)


def _as_blocks(sheet: Sheet, dated: pd.DataFrame, name: str) -> pd.DataFrame:
    """Treat European prices as prices for a block, unless the column's name says per hour."""
    blocks = price_rows.extend_to_next_row(dated)
    if re.search(r"(?i)mw[\s)/·*_]*(h|per[ _]hour)|hourly", name):
        return blocks
    if (blocks["length_s"] > HOUR_S).any():
        return to_hourly_prices(sheet, blocks)
    sheet.notes.append("The prices are taken to be per MW and hour, not for a whole block.")
    return blocks


def _matching_rows(sheet: Sheet, column: str, pattern: str, wanted: str) -> Bools:
    """Return which rows belong to one service or locale. A single True stands for all rows."""
    kept = np.array(True)
    for number in sheet.find(column):
        cells = sheet.labels(number)
        labels = list(filter(None, cells.categories))
        others = [label for label in labels if not says(pattern, label)]
        if not others:
            continue
        if len(others) == len(labels):
            if wanted == "PJM_RTO" and sheet.publisher is not PJM:
                continue  # another operator's zones
            raise UnrelatedFileError(
                f"{sheet.where} has no rows for {wanted}: “{sheet.names[number]}” is only ever "
                f"{listed(others)}. Export it again with service REG and locale PJM_RTO."
            )
        sheet.notes.append(f"Rows for {listed(others)} are left out.")
        kept = kept & ~cells.isin(others)
    return kept
