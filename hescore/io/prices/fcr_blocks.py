"""Read FCR's prices for blocks of hours from the results that regelleistung.net publishes."""

import re

import numpy as np
import pandas as pd

from hescore.clocks.intervals import RowTimes
from hescore.clocks.timestamps import DAY_US, NO_TIME, SECOND_US
from hescore.clocks.zones import Clock
from hescore.errors import InputError
from hescore.io.hourly.nodes import find_node
from hescore.io.hourly.row_times import row_starts
from hescore.io.hourly.sheet import Sheet
from hescore.io.prices import price_rows
from hescore.io.prices.columns import block_columns
from hescore.io.prices.price_rows import PriceRows
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats

# Until September 2022, the columns were named by these codes.
_COUNTRIES = {
    "AT": "Austria",
    "BE": "Belgium",
    "CH": "Switzerland",
    "CZ": "Czech Republic",
    "DE": "Germany",
    "DK": "Denmark",
    "FR": "France",
    "NL": "Netherlands",
    "SI": "Slovenia",
}


def read_blocks(sheet: Sheet) -> PriceRows:
    """Return one country's prices in the first tender, per MW and hour."""
    columns: dict[str, list[int]] = {}
    for number in block_columns(sheet):
        prefix = re.split(r"(?i)[_ ]*settlement", sheet.table.header[number])[0]
        columns.setdefault(_country(prefix), []).append(number)
    wanted = _country(sheet.options.node) or ("Germany" if len(columns) > 1 else "")
    chosen = find_node(wanted, list(columns)) if wanted else list(columns)
    if len(chosen) != 1:
        return PriceRows(nodes=tuple(columns))
    zone = price_rows.choose_zone(sheet, "EUR")
    first_s, end_s = _edges_s(sheet)
    prices = np.fmax.reduce([sheet.numbers(number) for number in columns[chosen[0]]])
    kept = ~np.isnan(first_s + end_s)
    for number in sheet.find(r"^tender number$"):
        if (later := kept & (sheet.numbers(number) > 1)).any():
            sheet.notes.append(f"Rows of a second tender, left out: {later.sum():,}.")
        kept &= ~later
    clock = Clock("Europe/Berlin", True, "as the tender defines its blocks")
    start_s, stop_s = (
        row_starts(sheet, RowTimes(wall_s, clock=clock), prices, kept).start_s[kept]
        for wall_s in (first_s, end_s)
    )
    blocks = pd.DataFrame({"start_s": start_s, "length_s": stop_s - start_s})
    blocks = to_hourly_prices(sheet, blocks.assign(capability=prices[kept]))
    return PriceRows(blocks, "EUR", zone, nodes=tuple(columns), node=chosen[0])


def to_hourly_prices(sheet: Sheet, blocks: pd.DataFrame) -> pd.DataFrame:
    """Convert prices per MW and block to prices per MW and hour."""
    sheet.notes.append("Each price is for a whole block, and is divided by the block's hours.")
    return blocks.assign(capability=blocks["capability"] / (blocks["length_s"] / HOUR_S))


def _country(name: str) -> str:
    name = name.strip().replace("_", " ")
    return _COUNTRIES.get(name.upper(), name.title())


def _edges_s(sheet: Sheet) -> tuple[Floats, Floats]:
    """Return the local start and end of each row's block, with NaN for a row without a block."""
    products = sheet.labels(sheet.find(r"^product ?name$")[0])
    hours = pd.Series(products).astype(str).str.extract(r"(?i)^NEGPOS_(\d\d)_(\d\d)$")
    first_h, end_h = hours.to_numpy(np.float64).T
    if not sheet.clocks or not (first_h < end_h).any():
        raise InputError(
            f"{sheet.where} has no dated blocks such as NEGPOS_00_04. Download FCR's overview of "
            "results again, with DATE_FROM and PRODUCTNAME."
        )
    days_us = sheet.times(sheet.clocks[0]).values_us
    days_s = np.where(days_us == NO_TIME, np.nan, days_us // DAY_US * (DAY_US // SECOND_US))
    if unknown := np.count_nonzero(~(first_h < end_h) & ~np.isnan(days_s)):
        sheet.notes.append(f"Rows that name no block such as NEGPOS_00_04, left out: {unknown:,}.")
    return days_s + first_h * HOUR_S, days_s + np.where(first_h < end_h, end_h, np.nan) * HOUR_S
