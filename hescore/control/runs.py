"""The exact sweep of Algorithm 1, a run of samples at a time.

Within a run of samples of one sign, Algorithm 1 moves the SoC one way only. So over the run the
battery delivers the lesser of what is asked of it and what it holds (or has room for), and what
is asked depends only on Σ min(|r|, cap) at two caps: the generator's or load's rating over the
bid, and the same with the battery's power added. With each run's |r| sorted and summed once per
signal, a window costs about 19 runs a bid rather than 1,800 steps.
"""

import threading
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from hescore.plant import Plant
from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import borrowing, kernel, on_all_cores
from hescore.windows import HOUR_S, Windows

_SIZE_BITS = 47  # of a sort key; the bits above number the run
_CELLS = 4096  # into which |r| is divided, to find a sample's place among the caps
_BLOCK = 128  # windows sorted at a time, to stay in the CPU's cache


class SortedRuns(NamedTuple):
    """A signal prepared for the sweep. Runs alternate in sign within a window."""

    totals: Floats  # windows × (samples + 1): running sums of |r|, ascending within each run
    cells: NDArray[np.uint16]  # the same shape: each of those |r| in whole 1/4096ths
    first_run: Ints  # windows + 1: where each window's runs start in `run_ends`
    run_ends: Ints  # the sample after each run's last
    starts_with_import: NDArray[np.bool_]


_prepared: WeakKeyDictionary[Windows, SortedRuns] = WeakKeyDictionary()
_preparing = threading.Lock()


def prepare(windows: Windows) -> SortedRuns:
    """Sort the runs of a signal, or recall them."""
    with _preparing:
        if windows not in _prepared:
            _prepared[windows] = _sort_runs(windows.values)
        return _prepared[windows]


def sweep_by_runs(windows: Windows, plant: Plant, bids_mw: Floats, *, carry: bool) -> Floats:
    """The paper's score of every window (rows) at each of the ascending bids (columns)."""
    runs = prepare(windows)
    scores = np.empty((len(bids_mw), len(windows)))  # by bid, as every summary reads them
    # Energy is counted in MW·steps above the lowest SoC.
    capacity = plant.battery_mwh * HOUR_S / windows.step_s
    battery = (
        (plant.soc_start - plant.soc_min) * capacity,
        (plant.soc_max - plant.soc_min) * capacity,
        plant.charge_efficiency,
        plant.discharge_efficiency,
    )
    powers = np.array(
        [plant.gen_mw, plant.export_mw, plant.load_mw - plant.gen_min_mw, plant.import_mw]
    )

    def work(rows: tuple[int, int], columns: tuple[int, int]) -> None:
        bids = bids_mw[slice(*columns)][::-1].copy()  # descending bids give ascending caps
        caps = np.full((4, len(bids) + 1), 3.0)  # the last ends every search
        caps[:, :-1] = np.minimum(powers[:, None] / bids, 2.0)
        cells = np.arange(_CELLS + 2) / _CELLS
        places = np.array([np.searchsorted(row, cells) for row in caps], dtype=np.uint32)
        _sweep(runs, rows, bids, caps, places, battery, carry, scores, columns[1] - 1)

    if carry:  # each window needs the one before, so the cores share the bids
        on_all_cores(lambda *span: work((0, len(windows)), span), len(bids_mw), smallest=8)
    else:
        on_all_cores(lambda *span: work(span, (0, len(bids_mw))), len(windows), smallest=256)
    return scores.T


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
    """Keys that order a window by run and then by |r|, which they keep to 1e-14 of its peak."""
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
    totals: Floats, cells: Any, first: Any, stop: Any, caps: Floats, places: Any, below: Any,
    sums: Floats,
) -> None:  # fmt: skip
    """Σ min(|r|, cap) over one sorted run, for each cap. ``places`` counts the caps under a cell.

    Each sample marks the first cap in a higher cell, which avoids the mispredicted branches of a
    merge. Marks left by earlier runs are smaller than ``first``, so they need no clearing. Indices
    are unsigned, which spares Numba's test for negative ones.
    """
    one = np.uint64(1)
    base, largest = totals[first], totals[stop] - totals[stop - one]
    biting = np.uint64(places[cells[stop - one]])
    while caps[biting] < largest:
        biting += one
    if biting > 0:
        lowest, highest = int(caps[0] * _CELLS), int(caps[biting - one] * _CELLS)
        low, span = first, stop - first
        while span > one:  # skip the samples under the smallest cap, without a branch to guess
            half = span >> one
            low += half * np.uint64(cells[low + half - one] < lowest)
            span -= half
        for sample in range(low, stop):
            if cells[sample] >= highest:
                break
            below[places[cells[sample] + one]] = sample + one
        for cap in range(biting):
            low = max(low, below[cap])
            while (
                low < stop and totals[low + one] - totals[low] < caps[cap]
            ):  # in the cap's own cell
                low += one
            sums[cap] = totals[low] - base + np.int64(stop - low) * caps[cap]
    whole = totals[stop] - base
    for cap in range(biting, np.uint64(len(sums))):
        sums[cap] = whole


@kernel
def _sweep(
    runs: SortedRuns, rows: tuple[int, int], bids: Floats, caps: Floats, places: Any,
    battery: tuple[float, float, float, float], carry: bool, scores: Floats, last_column: int,
) -> None:  # fmt: skip
    """``caps`` and ``places`` have four rows: export without and with the battery, then import."""
    start, full, charge_efficiency, discharge_efficiency = battery
    drain, fill = 1 / discharge_efficiency, 1 / charge_efficiency
    count, width = len(bids), runs.totals.shape[1]
    totals, cells, run_ends = runs.totals.reshape(-1), runs.cells.reshape(-1), runs.run_ends
    stored, error = np.full(count, start), np.empty(count)
    alone, helped = np.empty(count), np.empty(count)
    below_alone, below_helped = np.zeros(count + 1, np.uint64), np.zeros(count + 1, np.uint64)
    # Taken apart here, because a view made in the loop costs two atomic operations.
    gen_caps, export_caps, load_caps, import_caps = caps[0], caps[1], caps[2], caps[3]
    gen_at, export_at, load_at, import_at = places[0], places[1], places[2], places[3]
    for window in range(rows[0], rows[1]):
        if not carry:
            stored[:] = start
        error[:] = 0.0
        importing = runs.starts_with_import[window]
        first = np.uint64(window * width)
        for run in range(runs.first_run[window], runs.first_run[window + 1]):
            stop = np.uint64(window * width + run_ends[run])
            whole = totals[stop] - totals[first]
            if importing:
                _capped_sums(totals, cells, first, stop, load_caps, load_at, below_alone, alone)
                _capped_sums(
                    totals, cells, first, stop, import_caps, import_at, below_helped, helped
                )
                for bid in range(count):
                    asked = bids[bid] * (helped[bid] - alone[bid])
                    given = min(asked, (full - stored[bid]) * fill)
                    stored[bid] += given * charge_efficiency
                    error[bid] += bids[bid] * (whole - helped[bid]) + (asked - given)
            else:
                _capped_sums(totals, cells, first, stop, gen_caps, gen_at, below_alone, alone)
                _capped_sums(
                    totals, cells, first, stop, export_caps, export_at, below_helped, helped
                )
                for bid in range(count):
                    asked = bids[bid] * (helped[bid] - alone[bid])
                    given = min(asked, stored[bid] * discharge_efficiency)
                    stored[bid] -= given * drain
                    error[bid] += bids[bid] * (whole - helped[bid]) + (asked - given)
            first, importing = stop, not importing
        for bid in range(count):
            score = 1 - error[bid] / (bids[bid] * totals[first])
            scores[last_column - bid, window] = min(max(score, 0.0), 1.0)
