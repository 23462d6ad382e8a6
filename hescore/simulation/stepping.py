"""Running offers step by step, a block of windows at a time."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from hescore.control.operands import Course, Record
from hescore.control.scheduled import Duties, follow_schedule
from hescore.control.stepwise import step_windows
from hescore.markets.scores.rule import Response
from hescore.model.offer import AssetSchedule
from hescore.model.windows import HOUR_S
from hescore.simulation.setup import Setup
from hescore.support.arrays import Floats, read_only

Detail = Literal["scores", "meters", "traces"]

_BLOCK_VALUES = 2**19  # the values that one block records; few enough to stay in the CPU's cache
_MOST_WINDOWS = 256  # the most windows in one block, and so between two checkpoints


class Offers(NamedTuple):
    """Several offers. Each array is windows × offers, and may be a broadcast view."""

    up_mw: Floats
    down_mw: Floats
    basepoint_mw: Floats


class Block(NamedTuple):
    """The results of consecutive windows. ``scores`` is the rule's parts × windows × offers."""

    rows: slice
    scores: Floats
    record: Record


def starting_state(
    setup: Setup, basepoints_mw: Floats, schedule: AssetSchedule | None = None
) -> Floats:
    """Return the kernels' first state, in which generator and load hold each offer's basepoint.

    Each offer has a column. The rows are the stored energy, the generator's power, the load's
    power, and then the recharging trades.
    """
    state = np.zeros((4 + setup.trading.lead, len(basepoints_mw)))
    stored, gen_mw, load_mw = state[:3]  # views, which write to the state
    stored[:] = setup.limits.start
    gen_mw[:] = np.maximum(setup.limits.gen_min_mw, basepoints_mw)
    load_mw[:] = gen_mw - basepoints_mw
    if schedule is not None:
        gen_mw[0], load_mw[0], _ = schedule.powers_mw[0, 0]  # as scheduled for the first window
    return state


def blocks(
    setup: Setup,
    offers: Offers,
    detail: Detail = "scores",
    span: slice | None = None,
    *,
    schedule: AssetSchedule | None = None,
    state: Floats | None = None,
) -> Iterator[Block]:
    """Run the offers through all windows, or through a ``span`` of them, and yield each block.

    The run continues from ``state`` if one is given, and otherwise begins at the starting state of
    charge. A ``schedule`` needs a single offer, and a ``detail`` of "meters" or "traces".
    """
    windows, rule, limits = setup.windows, setup.rule, setup.limits
    span = span or slice(0, len(windows))
    length, count = windows.values.shape[1], offers.up_mw.shape[1]
    sampled = rule.sampled_steps(windows.step_s, length)
    unique_steps, order = np.unique(sampled, return_inverse=True)
    sample_rows = np.full(length, -1)
    sample_rows[unique_steps] = np.arange(len(unique_steps))
    to_steps, periods = HOUR_S / windows.step_s, -(-length // setup.trading.steps)

    if state is None:
        state = starting_state(setup, offers.basepoint_mw[span.start], schedule)
    recorded_steps = 0 if detail == "scores" else length
    values_per_window = count * (len(unique_steps) + 1 + recorded_steps)
    size = min(max(_BLOCK_VALUES // values_per_window, 1), _MOST_WINDOWS)
    for first in range(span.start, span.stop, size):
        setup.checkpoint(first - span.start, span.stop - span.start)
        rows = slice(first, min(first + size, span.stop))
        terms = np.zeros((4, rows.stop - first, count))
        up_mw, down_mw, basepoint_mw, held_reserve = terms  # views, which write to the terms
        up_mw[:], down_mw[:], basepoint_mw[:] = (array[rows] for array in offers)
        if setup.working_range_h:
            reserve = setup.kept_mwh(rows, up_mw) * to_steps
            if schedule is not None:
                reserve = setup.working_range_h * schedule.battery_share_mw[rows, None] * to_steps
            held_reserve[:] = np.minimum(reserve, limits.full / 2)
        record = empty_record(
            (len(up_mw), length, count),
            len(unique_steps),
            periods,
            detail,
            watched=setup.working_range_h > 0,
        )
        course = Course(
            *signals_of(setup, rows),
            windows.steps[rows],
            setup.available_mw[rows],
            terms,
            sample_rows,
            unique_steps,
        )
        if schedule is None:
            step_windows(course, limits, setup.trading, state, record)
        else:
            duties = Duties.of(schedule, rows, to_steps, strict=setup.working_range_h > 0)
            follow_schedule(course, duties, limits, setup.trading, state, record)

        strayed_mwh = np.zeros(up_mw.shape)
        if setup.working_range_h:
            lowest, highest = record.extremes
            margin = np.minimum(lowest, limits.full - highest)
            strayed_mwh = np.maximum(reserve - margin, 0) / to_steps
        # An offer of 0 is scored as 1 MW, to avoid dividing by zero. Its score is dropped later.
        offered = (up_mw != 0) | (down_mw != 0)
        response = Response(
            np.where(offered, up_mw, 1.0),
            np.where(offered, down_mw, 1.0),
            windows.requests[:, rows],
            record.errors_mw,
            windows.values[rows][:, sampled],
            record.outputs_mw if len(unique_steps) == len(sampled) else record.outputs_mw[:, order],
            strayed_mwh,
        )
        yield Block(rows, rule.score(response), record)


def score_outputs(
    setup: Setup, rows: slice, offers: Offers, outputs_mw: Floats, soc: Floats
) -> Floats:
    """Score one offer from its net export and state of charge at every step, as parts × windows.

    ``offers`` has one row for each window in ``rows``. Its basepoint may have a column per step.
    """
    windows, values = setup.windows, setup.windows.values[rows]
    offered = offers.up_mw + offers.down_mw > 0
    up, down = np.where(offered, offers.up_mw, 1.0), np.where(offered, offers.down_mw, 1.0)
    response_mw = outputs_mw - offers.basepoint_mw
    _, lowest, highest, _ = signals_of(setup, rows)
    under, over = (edge * np.where(edge > 0, up, down) for edge in (lowest, highest))
    missed = np.maximum(np.maximum(under - response_mw, response_mw - over), 0)
    missed[np.arange(values.shape[1]) >= windows.steps[rows, None]] = 0
    errors = [(missed * side).sum(axis=1) for side in (values > 0, values < 0, values == 0)]
    sampled = setup.rule.sampled_steps(windows.step_s, values.shape[1])
    plant = setup.plant
    margin = np.minimum(soc.min(axis=1) - plant.soc_min, plant.soc_max - soc.max(axis=1))
    strayed_mwh = setup.kept_mwh(rows, offers.up_mw) - margin[:, None] * plant.battery_mwh
    response = Response(
        up,
        down,
        windows.requests[:, rows],
        np.array(errors)[..., None],
        values[:, sampled],
        response_mw[:, sampled, None],
        np.maximum(strayed_mwh, 0),
    )
    return setup.rule.score(response)[..., 0]


def signals_of(setup: Setup, rows: slice) -> tuple[Floats, Floats, Floats, bool]:
    """Return the first four fields of a `Course` for some windows.

    They are the signal after the plant's delay, the lowest and highest signal that the score rule
    accepts at each step, and whether those three are equal.
    """
    windows, delay, grace = setup.windows, setup.delay_steps, setup.grace_steps
    acted = lowest = highest = windows.values[rows]
    if delay:
        acted = read_only(windows.with_past(rows, delay)[:, :-delay].copy())
    if grace:
        from scipy.ndimage import maximum_filter1d, minimum_filter1d

        past = windows.with_past(rows, grace)
        lowest, highest = (
            read_only(extreme(past, grace + 1, origin=grace // 2)[:, grace:].copy())
            for extreme in (minimum_filter1d, maximum_filter1d)
        )
    return acted, lowest, highest, not (delay or grace)


def empty_record(
    shape: tuple[int, int, int], samples: int, periods: int, detail: Detail, watched: bool = False
) -> Record:
    """Allocate a `Record` for a ``shape`` of windows × steps × offers.

    Results that the ``detail`` does not need get empty arrays. ``watched`` keeps the extremes of
    the stored energy at any detail.
    """
    (windows, length, count), metered = shape, detail != "scores"
    metered_windows = windows if metered else 0
    return Record(
        errors_mw=np.empty((0 if samples else 3, windows, count)),
        outputs_mw=np.empty((windows, samples, count)),
        extremes=np.empty((2 if metered or watched else 0, windows, count)),
        moves_mw=np.zeros((metered_windows, periods, count)),
        sums_mw=np.empty((4 if metered else 0, windows, count)),
        starts=np.empty((3 if metered else 0, windows, count)),
        stored=np.empty((metered_windows, length + 1, count)),
        powers_mw=np.zeros((3 if detail == "traces" else 0, windows, length, count)),
    )
