"""An exact and fast sweep of Algorithm 1, which handles a whole run of samples at once.

A run is a stretch of samples of one sign. During a run, Algorithm 1 moves the state of charge in
one direction only. The battery therefore delivers either all the energy that the run asks of it, or
all that it holds (or has room for), whichever is less.

The energy asked for depends only on Σ min(|r|, cap) at two caps. One cap is the rating of the
generator or load divided by the bid. The other cap adds the battery's power to that rating. Each
run's |r| are sorted and summed once per signal. After that, a window costs about 19 runs for each
bid instead of 1,800 steps.
"""

import threading
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S, Windows
from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import borrowing, kernel, on_all_cores, prefetch

_SIZE_BITS = 47  # the low bits of a sort key hold |r|, and the higher bits number the run
_CELLS = 4096  # |r| is divided into this many cells, to find a sample's place among the caps
_BLOCK = 128  # windows sorted at a time, to stay in the CPU's cache
_LINE_BYTES = 64  # the CPU loads memory in cache lines of this size


class SortedRuns(NamedTuple):
    """A signal prepared for the sweep. Runs alternate in sign within a window."""

    totals: Floats  # windows × (samples + 1): running sums of |r|, ascending within each run
    cells: NDArray[np.uint16]  # shaped like `totals`: each sorted |r| in whole 1/4096ths
    first_run: Ints  # windows + 1: where each window's runs start in `run_ends`
    run_ends: Ints  # for each run, the position after its last sample
    starts_with_import: NDArray[np.bool_]


class _Caps(NamedTuple):
    """The largest |r| that the plant can follow in one direction.

    Each bid has two caps: one without the battery and one with it.
    """

    sizes: Floats  # ascending
    slots: NDArray[np.uint32]  # each cap's bid index, plus len(bids) if it includes the battery
    places: NDArray[np.uint32]  # how many caps lie below each cell


_prepared: WeakKeyDictionary[Windows, SortedRuns] = WeakKeyDictionary()
_preparing = threading.Lock()


def prepare(windows: Windows) -> SortedRuns:
    """Return the sorted runs of a signal. They are sorted on the first call and then kept."""
    with _preparing:
        if windows not in _prepared:
            _prepared[windows] = _sort_runs(windows.values)
        return _prepared[windows]


def sweep_by_runs(
    windows: Windows, plant: Plant, rooms_mw: Floats, bids_mw: Floats, *, carry: bool
) -> Floats:
    """Return the paper's score of every window (rows) at every bid (columns).

    ``rooms_mw`` is how far the plant can go from its basepoint, as (up, down) × (without its
    battery, with it).
    """
    runs = prepare(windows)
    scores = np.empty((len(bids_mw), len(windows)))  # stored by bid, as the summaries read them
    # Energy is counted in MW·steps above the lowest SoC.
    capacity = plant.battery_mwh * HOUR_S / windows.step_s
    battery = (
        (plant.soc_start - plant.soc_min) * capacity,
        (plant.soc_max - plant.soc_min) * capacity,
        plant.charge_efficiency,
        plant.discharge_efficiency,
    )

    def work(rows: tuple[int, int], columns: tuple[int, int]) -> None:
        bids = bids_mw[slice(*columns)].copy()
        exports, imports = (_caps(alone, helped, bids) for alone, helped in rooms_mw)
        _sweep(runs, rows, bids, exports, imports, battery, carry, scores[slice(*columns)])

    if carry:  # each window depends on the previous one, so the cores share out the bids
        on_all_cores(lambda *span: work((0, len(windows)), span), len(bids_mw), smallest=8)
    else:
        on_all_cores(lambda *span: work(span, (0, len(bids_mw))), len(windows), smallest=256)
    return scores.T


def _caps(alone_mw: float, helped_mw: float, bids_mw: Floats) -> _Caps:
    sizes = np.minimum(np.concatenate([alone_mw / bids_mw, helped_mw / bids_mw]), 2.0)
    slots = np.argsort(sizes).astype(np.uint32)
    sizes = np.append(sizes[slots], 3.0)  # a last cap above every |r| ends every search
    places = np.searchsorted(sizes, np.arange(_CELLS + 2) / _CELLS)
    return _Caps(sizes, slots, places.astype(np.uint32))


def _sort_runs(values: Floats) -> SortedRuns:
    count, length = values.shape
    totals = np.empty((count, length + 1))
    cells = np.zeros(totals.shape, dtype=np.uint16)
    run_counts = np.empty(count, dtype=np.int64)
    run_ends: dict[int, Ints] = {}

    def work(first: int, stop: int) -> None:
        for start in range(first, stop, _BLOCK):
            rows = slice(start, min(start + _BLOCK, stop))
            keys, peaks, run_ends[start] = _sort_keys(values[rows], run_counts[rows])
            keys.sort(axis=1)  # NumPy's vectorised sort is far quicker than Numba's
            _accumulate(keys, peaks, totals[rows], cells[rows])

    on_all_cores(work, count, smallest=_BLOCK)
    return SortedRuns(
        totals,
        cells,
        np.concatenate([[0], np.cumsum(run_counts)]),
        np.concatenate([run_ends[start] for start in sorted(run_ends)]),
        values[:, 0] <= 0,
    )


@kernel
def _sort_keys(values: Floats, run_counts: Ints) -> tuple[Ints, Floats, Ints]:
    """Return the keys that sort each window by run and then by |r|, its peak, and the run ends.

    A key keeps |r| to within 1e-14 of the window's peak.
    """
    count, length = values.shape
    keys = np.empty((count, length), dtype=np.int64)
    peaks = np.zeros(count)
    ends = np.empty(count * length, dtype=np.int64)
    found = 0
    for window in range(count):
        row = values[window]
        peak = 0.0
        for step in range(length):
            peak = max(peak, abs(row[step]))
        run = 0
        for step in range(length):
            if step > 0 and (row[step] > 0) != (row[step - 1] > 0):
                ends[found + run] = step
                run += 1
            size = int(abs(row[step]) / peak * (1 << _SIZE_BITS - 1) + 0.5)
            keys[window, step] = run << _SIZE_BITS | size
        ends[found + run] = length
        found += run + 1
        run_counts[window], peaks[window] = run + 1, peak
    return keys, peaks, ends[:found].copy()


@kernel
def _accumulate(keys: Ints, peaks: Floats, totals: Floats, cells: Any) -> None:
    """Turn the sorted keys into the running sums and the cells of `SortedRuns`."""
    for window in range(len(keys)):
        unit = peaks[window] / (1 << _SIZE_BITS - 1)
        total = 0  # in whole numbers, so that no rounding builds up
        totals[window, 0] = 0.0
        for step in range(keys.shape[1]):
            size = keys[window, step] & (1 << _SIZE_BITS) - 1
            total += size
            cells[window, step] = size * unit * _CELLS
            totals[window, step + 1] = total * unit


@borrowing
def _capped_sums(
    totals: Floats, cells: Any, first: Any, stop: Any, caps: _Caps, below: Any, sums: Floats
) -> bool:
    """Fill ``sums`` with Σ min(|r|, cap) over one sorted run, for each cap.

    Return False, and leave ``sums`` alone, if no sample of the run exceeds any cap.

    Each sample marks the first cap that lies in a higher cell. This avoids the mispredicted
    branches of a merge. Marks left by earlier runs are smaller than ``first``, so they need no
    clearing. Indices are unsigned, so that Numba does not test them for negative values.
    """
    one = np.uint64(1)
    sizes, slots, places = caps
    base, largest = totals[first], totals[stop] - totals[stop - one]
    biting = np.uint64(places[cells[stop - one]])
    while sizes[biting] < largest:
        biting += one
    if biting == 0:
        return False
    whole = totals[stop] - base
    for slot in range(len(sums)):
        sums[slot] = whole
    lowest, highest = int(sizes[0] * _CELLS), int(sizes[biting - one] * _CELLS)
    low, span = first, stop - first
    while span > one:  # a branch-free binary search skips the samples below the smallest cap
        half = span >> one
        low += half * np.uint64(cells[low + half - one] < lowest)
        span -= half
    for sample in range(low, stop):
        if cells[sample] >= highest:
            break
        below[places[cells[sample] + one]] = sample + one
    for cap in range(biting):
        low = max(low, below[cap])
        while low < stop and totals[low + one] - totals[low] < sizes[cap]:  # in its own cell
            low += one
        sums[slots[cap]] = totals[low] - base + np.int64(stop - low) * sizes[cap]
    return True


@kernel
def _sweep(
    runs: SortedRuns,
    rows: tuple[int, int],
    bids: Floats,
    export_caps: _Caps,
    import_caps: _Caps,
    battery: tuple[float, float, float, float],
    carry: bool,
    scores: Floats,
) -> None:
    """Fill in ``scores`` (bids × windows) for some windows."""
    start, full, charge_efficiency, discharge_efficiency = battery
    drain, fill = 1 / discharge_efficiency, 1 / charge_efficiency
    count, width = len(bids), runs.totals.shape[1]
    totals, cells, run_ends = runs.totals.reshape(-1), runs.cells.reshape(-1), runs.run_ends
    stored, error = np.full(count, start), np.empty(count)
    sums, below = np.empty(2 * count), np.zeros(2 * count + 1, np.uint64)
    alone, helped = sums[:count], sums[count:]
    for window in range(rows[0], rows[1]):
        if not carry:
            stored[:] = start
        error[:] = 0.0
        importing = runs.starts_with_import[window]
        first = np.uint64(window * width)
        for run in range(runs.first_run[window], runs.first_run[window + 1]):
            stop = np.uint64(window * width + run_ends[run])
            # A year is far larger than the CPU's cache, so start loading the next window now.
            ahead = np.int64(first) + width, np.int64(stop) + width
            for sample in range(ahead[0], ahead[1], _LINE_BYTES // 8):
                prefetch(totals, sample)
            for sample in range(ahead[0], ahead[1], _LINE_BYTES // 2):
                prefetch(cells, sample)
            whole = totals[stop] - totals[first]
            if importing:
                if _capped_sums(totals, cells, first, stop, import_caps, below, sums):
                    for bid in range(count):
                        asked = bids[bid] * (helped[bid] - alone[bid])
                        given = min(asked, (full - stored[bid]) * fill)
                        stored[bid] += given * charge_efficiency
                        error[bid] += bids[bid] * (whole - helped[bid]) + (asked - given)
            elif _capped_sums(totals, cells, first, stop, export_caps, below, sums):
                for bid in range(count):
                    asked = bids[bid] * (helped[bid] - alone[bid])
                    given = min(asked, stored[bid] * discharge_efficiency)
                    stored[bid] -= given * drain
                    error[bid] += bids[bid] * (whole - helped[bid]) + (asked - given)
            first, importing = stop, not importing
        for bid in range(count):
            score = 1 - error[bid] / (bids[bid] * totals[first])
            scores[bid, window] = min(max(score, 0.0), 1.0)
