"""Get a dataset's name, a date and the order of dates from the names of files and sheets."""

import re
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from hescore.clocks.dates import ORDERS, choose_date_order, possible_dates
from hescore.clocks.timestamps import date_in_cell
from hescore.errors import InputError, UnrelatedFileError
from hescore.io.tables.containers import open_files
from hescore.io.tables.formats import sheets_of

_DATE_IN_NAME = r"(?<!\d)(\d{4}[-_. ]\d\d[-_. ]\d\d|\d\d?[-_. ]\d\d?[-_. ]\d{4}|\d{8})(?!\d)"


def date_in_name(name: str) -> str:
    """Return the part of a sheet's or a file's name that is a date, or ""."""
    return next((t for t in (name, *re.findall(_DATE_IN_NAME, name)) if any(possible_dates(t))), "")


def stem(name: str) -> str:
    """Return a file's name without its folders and its extension."""
    last = re.split(r"[/\\]", name)[-1]
    return re.sub(r"(?i)(\.[ct]sv\.zip|(\.[a-z][a-z0-9]{1,6})?(\.gz)?)$", "", last, count=1)[:100]


def joint_name(names: Sequence[str], otherwise: str) -> str:
    """Return a name for the dataset in one or more files, such as “July and 2 more”."""
    more = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return (stem(names[0]) or otherwise) + more


def shared_date_order(paths: Sequence[Path], names: Sequence[str]) -> str:
    """Return the date order that the files' names and first rows show together, or ""."""
    in_names: list[str] = []
    in_cells: set[str] = set()
    with closing(open_files(paths, names)) as files:
        for file in files:
            with suppress(UnrelatedFileError):
                sheets = sheets_of(file)
                for table in filter(None, (load() for load in sheets.values())):
                    in_names += map(date_in_name, [stem(file.name), *sheets])
                    clocks = [table.sample[n] for n, k in enumerate(table.kinds) if k == "time"]
                    rows = (table.header, *(clocks or table.preamble))
                    in_cells.update(date_in_cell(cell) for row in rows for cell in row)
    # A name such as 20240711 gives the order of the dates that agree with it.
    named = {first for first, second in map(possible_dates, in_names) if first and first == second}
    pairs = [pair for pair in map(possible_dates, in_cells) if pair[0] != pair[1]]
    agreeing = [order for i, order in enumerate(ORDERS) if any(p[i] in named for p in pairs)]
    if len(agreeing) == 1:
        return agreeing[0]
    # Names and cells may use different orders, so each is judged alone and they must agree.
    try:
        orders = {choose_date_order(sorted(texts), "auto", "")[0] for texts in (in_names, in_cells)}
    except InputError:
        return ""
    orders.discard("")
    return orders.pop() if len(orders) == 1 else ""
