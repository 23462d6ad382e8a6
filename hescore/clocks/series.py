"""Put the samples of a pandas Series on evenly spaced steps."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hescore.clocks.joining import Recording, join
from hescore.clocks.resampling import Piece, assumed_step_us, to_piece
from hescore.clocks.sampling_options import Sampling
from hescore.clocks.timestamps import is_time, to_times
from hescore.errors import InputError
from hescore.support.name_matching import TIME, says

_EARLIEST_UNIX_S = 3e8


def series_recording(series: "pd.Series[Any]", options: Sampling) -> Recording:
    """Return the samples of a Series as a recording, for `Signal.from_series`."""
    if not isinstance(series, pd.Series) or series.empty or series.index.nlevels > 1:
        raise InputError("Give a Series with samples and a plain index, such as frame['RegD'].")
    name = "signal" if series.name is None else str(series.name)
    try:
        values = series.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"A signal needs numbers: {error}.") from None
    index, where = series.index, f"“{name}”"
    notes: list[str] = []
    stamped = isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex)
    numbered = index.dtype.kind in "fiu"
    if stamped or (
        _numbers_are_times(index, options.step_s) if numbered else is_time(str(index[0]))
    ):
        cells = pa.array(index if stamped or numbered else index.astype(str))
        cells = cells if stamped else cells.cast(pa.float64() if numbered else pa.string(), False)
        times = to_times(pa.chunked_array([cells]), str(index.name), "auto", where)
        notes += times.notes
        piece = to_piece(times, values, options, where, notes)
    else:
        piece = Piece(values, 0, assumed_step_us(options, notes), "undated", where)
    return join([piece] if piece else [], options, name, notes)


def _numbers_are_times(index: "pd.Index[Any]", step_s: float | None) -> bool:
    """Return whether an index of numbers holds times, as opposed to row numbers."""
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
