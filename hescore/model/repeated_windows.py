"""Some of a signal's windows laid end to end, in any order and any number of times."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

from hescore.model.windows import SignalStatistics, Windows
from hescore.support.arrays import Floats, Ints, read_only
from hescore.support.memo import Memo

_MOST_KEPT = 4
_MOST_COPIED = 1_500_000  # samples; a year of them would take hundreds of megabytes


class _Rows:
    """Chosen rows of an array. They are copied only when they are read, a few at a time."""

    def __init__(self, values: Floats, rows: Ints) -> None:
        self._values, self._rows = values, rows
        self.shape = len(rows), values.shape[1]
        self.size = len(rows) * values.shape[1]

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Floats:
        rows, *columns = index if isinstance(index, tuple) else (index,)
        return read_only(self._values[self._rows[rows], *columns])


@dataclass(frozen=True, eq=False, kw_only=True)
class _Repeated(Windows):
    # Holding the source itself would make a cycle, which keeps a long signal in memory.
    source_requests: Floats
    source_statistics: SignalStatistics
    rows: Ints

    @cached_property
    def requests(self) -> Floats:
        return self.source_requests[:, self.rows]

    @cached_property
    def statistics(self) -> SignalStatistics:
        own = self.source_statistics
        columns = own.energy, own.drift, own.mileage, own.mean_abs
        return SignalStatistics(*(column[self.rows] for column in columns))


def repeated(windows: Windows, rows: Ints) -> Windows:
    """Return the windows at ``rows`` as an unbroken signal without dates, starting at midnight.

    A long result can be replayed, but its ``values`` can only be indexed, and are not an array.
    """
    # A search replays the same few rows hundreds of times.
    recent: Memo = windows.__dict__.setdefault("_repeated", Memo(_MOST_KEPT))
    return recent.get(rows.tobytes(), lambda: _repeated(windows, rows))


def _repeated(windows: Windows, rows: Ints) -> Windows:
    values, slots = _Rows(windows.values, rows), np.arange(len(rows))
    return _Repeated(
        values=values[:] if values.size <= _MOST_COPIED else cast(Floats, values),
        step_s=windows.step_s,
        window_s=windows.window_s,
        slots=slots,
        origin=None,
        dropped_slots=slots[:0],
        dropped_reasons=(),
        steps=read_only(windows.steps[rows]),
        source_requests=windows.requests,
        source_statistics=windows.statistics,
        rows=rows,
    )
