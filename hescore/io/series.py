"""A signal from a pandas Series."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hescore.errors import InputError
from hescore.io.arguments import to_options
from hescore.io.flags import naming_keywords
from hescore.io.grid import Piece, assumed_step_us, timed_piece
from hescore.io.joining import to_signal
from hescore.io.names import TIME, says, says_synthetic
from hescore.io.times import is_time, to_times
from hescore.model.signal import Signal

_EARLIEST_UNIX_S = 3e8


@naming_keywords
def series_signal(
    series: "pd.Series[Any]", step_s: float | None, scale: float, timezone: str
) -> Signal:
    """See `Signal.from_series`."""
    if not isinstance(series, pd.Series) or series.empty or series.index.nlevels > 1:
        raise InputError("Give a Series with samples and a plain index, such as frame['RegD'].")
    options = to_options(step_s=step_s, scale=scale, timezone=timezone)
    name = "signal" if series.name is None else str(series.name)
    try:
        values = series.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"A signal needs numbers: {error}.") from None
    index, where = series.index, f"“{name}”"
    notes: list[str] = []
    stamped = isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex)
    numbered = index.dtype.kind in "fiu"
    if stamped or (_numbers_are_times(index, step_s) if numbered else is_time(str(index[0]))):
        cells = pa.array(index if stamped or numbered else index.astype(str))
        cells = cells if stamped else cells.cast(pa.float64() if numbered else pa.string(), False)
        times = to_times(pa.chunked_array([cells]), str(index.name), "auto", where)
        notes += times.notes
        piece = timed_piece(times, values, options, where, notes)
    else:
        piece = Piece(values, 0, assumed_step_us(options, notes), "undated", where)
    signal = to_signal([piece] if piece else [], options, name, notes)
    return replace(signal, synthetic=says_synthetic(name))


def _numbers_are_times(index: "pd.Index[Any]", step_s: float | None) -> bool:
    """Whether an index of numbers holds times, rather than counting rows."""
    if index.min() > _EARLIEST_UNIX_S or says(TIME, str(index.name or "")):
        return True
    if len(index) < 2 or not index.is_monotonic_increasing:
        return False
    moves = np.diff(index.to_numpy(np.float64))
    if np.any(moves == 1) and np.any(moves > 1):
        raise InputError(
            "The index counts rows, but skips some. If they are missing samples, keep them as NaN "
            "with reindex; if not, close the holes with reset_index(drop=True)."
        )
    if step_s is not None or np.any(moves == 1):
        return False
    if isinstance(index, pd.RangeIndex):  # as slicing with a stride leaves it
        raise InputError(
            f"The index rises by {moves[0]:g}, which may be seconds or rows. Give step_s, the "
            "seconds between samples."
        )
    return True
