"""Choosing between the step loop and its accelerators for a sweep, and dividing the work."""

import numpy as np

from hescore.control.operands import MOST_OFFERS
from hescore.control.runs import sweep_by_runs
from hescore.simulation.setup import Setup
from hescore.simulation.stepping import Offers, blocks, in_vectors
from hescore.support.arrays import Floats
from hescore.support.compiled import on_all_cores
from hescore.support.lanes import LANES, VECTOR

_QUICK_SAMPLES = 700_000  # about a fortnight of signal, which sweeps with no visible wait
_DRAGGED_SAMPLES = 250_000  # these sweep in about the time that a browser takes to draw a chart
_FEWEST_WINDOWS_PER_THREAD = 16


def _can_sweep_by_runs(setup: Setup) -> bool:
    """Say whether the fastest kernel applies. It runs only the paper's Algorithm 1."""
    is_steady = setup.bounds.is_constant and setup.flexible_mw[0] >= -1e-9
    return bool(_is_plain_tracking(setup) and is_steady and not setup.steers)


def draft_stride(setup: Setup, *, dragged: bool = False) -> int:
    """Return n such that a sweep of every nth day can follow a slider's step, or else its drag."""
    if _can_sweep_by_runs(setup):
        effort = 0.25 if dragged else 0.0
    else:
        effort = 2 if _is_held_back(setup) or not setup.engine.keeps_band else 1
    samples = _DRAGGED_SAMPLES if dragged else _QUICK_SAMPLES
    needed = (effort + setup.rule.effort) * setup.windows.values.size / samples
    # There are few strides, because each sample of days stays in memory. None is a multiple of 7,
    # which would always pick the same weekday.
    return next((stride for stride in (1, 3, 9, 27, 81, 243) if stride >= needed), 729)


def score_flat(setup: Setup, up_mw: Floats, down_mw: Floats, basepoints_mw: Floats) -> Floats:
    """Score ascending offers that are the same in every window, as products × windows × offers."""
    windows, rule = setup.windows, setup.rule
    setup.checkpoint(0, len(windows))
    if _can_sweep_by_runs(setup) and not np.ptp(basepoints_mw):  # a forecast may move them
        bounds, battery_mw = setup.bounds.at(0), setup.plant.usable_battery_mw
        (least, most), base = bounds.swing_mw, basepoints_mw[0]
        up_rooms = np.minimum(most - base + np.array([0, battery_mw]), bounds.grid_high_mw - base)
        down_rooms = np.minimum(base - least + np.array([0, battery_mw]), base - bounds.grid_low_mw)
        rooms_mw = np.maximum([up_rooms, down_rooms], 0)
        return sweep_by_runs(windows, setup.plant, rooms_mw, up_mw, carry=setup.limits.carry)[None]

    # Each offer's scores are contiguous in memory, because summaries read one offer at a time.
    by_offer = np.ones((len(up_mw), len(rule.products), len(windows)))
    scores, first = by_offer.transpose(1, 2, 0), 0
    if _is_plain_tracking(setup):
        # A bid that the generator and the load can follow without the battery always scores 1.
        first = int(np.searchsorted(up_mw, setup.flexible_mw.min(), "right"))
    if first == len(up_mw):
        return scores

    accelerated = setup.engine.keeps_band and not setup.limits.plant_ramped
    width = LANES if accelerated else VECTOR

    def work(span: slice, start: int, stop: int) -> None:
        # A share's last window may need the start of the next share, which is then run twice.
        run = slice(span.start, min(span.stop + bool(rule.overhang), len(windows)))
        for group in range(first + start, first + stop, MOST_OFFERS):
            columns = slice(group, min(group + MOST_OFFERS, first + stop))
            sizes = (in_vectors(setup, mw[columns], width) for mw in (up_mw, down_mw))
            offers = Offers(*np.broadcast_arrays(*sizes, basepoints_mw[:, None]))
            driver = setup.driver(offers.basepoint_mw[span.start], accelerated=accelerated)
            for block in blocks(setup, offers, span=run, driver=driver):
                rows = slice(block.rows.start, min(block.rows.stop, span.stop))
                parts = block.scores[:, : rows.stop - rows.start, : columns.stop - group]
                scores[:, rows, columns] = rule.by_product(parts)

    count = len(up_mw) - first
    if setup.engine.in_python:  # Python runs on one core at a time
        work(slice(0, len(windows)), 0, count)
    elif setup.limits.in_order:  # then the cores divide the offers
        on_all_cores(lambda a, b: work(slice(0, len(windows)), a, b), count, group=width)
    else:
        on_all_cores(
            lambda a, b: work(slice(a, b), 0, count), len(windows), _FEWEST_WINDOWS_PER_THREAD
        )
    return scores


def _is_plain_tracking(setup: Setup) -> bool:
    """Say whether a band is kept under the paper's score, with no delay, ramp, buffer or trade."""
    is_plain = not (_is_held_back(setup) or setup.delay_steps or setup.trading.lead)
    return setup.engine.keeps_band and setup.rule.is_tracking and is_plain


def _is_held_back(setup: Setup) -> bool:
    """Say whether a ramp limit or the load's buffer narrows what the plant can do in a step."""
    return setup.limits.ramped or setup.limits.plant_ramped or setup.limits.buffered
