"""A signal from a pandas Series."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hescore.errors import InputError
from hescore.io.choosing import says_synthetic
from hescore.io.grid import Piece, assumed_step_us, timed_piece
from hescore.io.joining import to_signal
from hescore.io.options import ReadOptions
from hescore.io.times import is_time, to_times
from hescore.signal import Signal


def series_signal(
    series: "pd.Series[Any]", step_s: float | None, scale: float, timezone: str
) -> Signal:
    """See `Signal.from_series`."""
    if not isinstance(series, pd.Series) or series.empty or series.index.nlevels > 1:
        raise InputError("Give a Series with samples and a plain index, such as frame['RegD'].")
    options = ReadOptions(step_s=step_s, scale=scale, timezone=timezone)
    name = "signal" if series.name is None else str(series.name)
    try:
        values = series.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"A signal needs numbers: {error}.") from None
    index, where = series.index, f"“{name}”"
    notes: list[str] = []
    stamped = isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex)
    if stamped or is_time(str(index[0])):
        cells = pa.array(index) if stamped else pa.array(index.astype(str)).cast(pa.string())
        times = to_times(pa.chunked_array([cells]), str(index.name), "auto", where)
        notes += times.notes
        piece = timed_piece(times, values, options, where, notes)
    else:
        piece = Piece(values, 0, assumed_step_us(options, notes), "undated", where)
    signal = to_signal([piece] if piece else [], options, name, notes)
    return replace(signal, synthetic=says_synthetic(name))
