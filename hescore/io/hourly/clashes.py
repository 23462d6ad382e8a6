"""Refuse a table whose rows share their times and disagree, because a column has been missed."""

import numpy as np
import pandas as pd

from hescore.clocks.intervals import RowTimes
from hescore.clocks.timestamps import NO_TIME, SECOND_US, format_time
from hescore.errors import InputError
from hescore.io.hourly.sheet import Sheet
from hescore.support.arrays import Floats, Ints
from hescore.support.name_matching import listed

_MOST_COLUMNS_NAMED = 30


def refuse_clashes(sheet: Sheet, stamps: RowTimes, start_s: Ints, values: Floats) -> None:
    """Raise if rows disagree about one time more often than a few corrections could explain."""
    values = values.reshape(len(start_s), -1)
    rows = np.flatnonzero((start_s != NO_TIME) & ~np.isnan(values).all(axis=1))
    if pd.Index(start_s[rows]).is_unique:
        return
    distinct = pd.DataFrame(values[rows], rows).assign(start_s=start_s[rows]).drop_duplicates()
    # Rows that fill each other's blanks, such as one for each service, do not clash.
    surplus = (distinct.groupby("start_s").nunique().max(axis=1) - 1).clip(lower=0)
    if surplus.sum() <= min(0.1 * len(distinct), max(2, 0.01 * len(distinct))):
        return
    sharing = distinct.index[distinct["start_s"] == surplus.idxmax()].tolist()
    time = format_time(int(stamps.seconds[sharing[0]]) * SECOND_US)[:16]
    differing = [
        name
        for n, name in enumerate(sheet.names[:_MOST_COLUMNS_NAMED])
        if len(sheet.labels(n)[sharing].unique()) > 1
    ]
    raise InputError(
        f"{sheet.where} has times with more than one value. At {time}, {len(sharing):,} rows "
        f"disagree ({sheet.places(sharing)}), and differ in {listed(differing)}. If a column has "
        "the hour, name it “Hour”. If it numbers the intervals of whole days or hours, name it "
        "“Interval”, and if it tells series apart, “Node”. Otherwise keep one row for each time."
    )
