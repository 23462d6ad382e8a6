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

_BLOCK_VALUES = 2**19  # that are recorded at a time, to stay in the CPU's cache
_MOST_WINDOWS = 256  # between checkpoints


class Offers(NamedTuple):
    """Several offers, each array as windows × offers. They may be broadcast."""

    up_mw: Floats
    down_mw: Floats
    basepoint_mw: Floats

    def chosen(self, columns: slice) -> "Offers":
        """Some of the offers."""
        return Offers(*(array[:, columns] for array in self))


class Block(NamedTuple):
    """Consecutive windows: the score rule's parts × windows × offers, and what was recorded."""

    rows: slice
    scores: Floats
    record: Record


def starting_state(
    setup: Setup, basepoints_mw: Floats, schedule: AssetSchedule | None = None
) -> Floats:
    """The kernels' state: the starting SoC, with generator and load at each offer's basepoint."""
    state = np.zeros((4 + setup.trading.lead, len(basepoints_mw)))
    state[0], state[1] = setup.limits.start, np.maximum(setup.limits.gen_min_mw, basepoints_mw)
    state[2] = state[1] - basepoints_mw
    if schedule is not None:
        state[1:3, 0] = schedule.powers_mw[0, 0, :2]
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
    """Run all windows, or a ``span`` of them from the starting SoC or on from a ``state``.

    A ``schedule`` is that of the only offer, and needs at least the detail of meters.
    """
    windows, rule, limits = setup.windows, setup.rule, setup.limits
    span = span or slice(0, len(windows))
    length, count = windows.values.shape[1], offers.up_mw.shape[1]
    sampled = rule.sampled_steps(windows.step_s, length)
    kept, order = np.unique(sampled, return_inverse=True)
    sample_rows = np.full(length, -1)
    sample_rows[kept] = np.arange(len(kept))
    to_steps, periods = HOUR_S / windows.step_s, -(-length // setup.trading.steps)

    if state is None:
        state = starting_state(setup, offers.basepoint_mw[span.start], schedule)
    recorded = count * (len(kept) + 1 + length * (detail != "scores"))
    size = min(max(_BLOCK_VALUES // recorded, 1), _MOST_WINDOWS)
    for first in range(span.start, span.stop, size):
        setup.checkpoint(first - span.start, span.stop - span.start)
        rows = slice(first, min(first + size, span.stop))
        terms = np.zeros((4, rows.stop - first, count))
        terms[0], terms[1], terms[2] = (array[rows] for array in offers)
        if setup.working_range_h:
            reserve = setup.kept_mwh(rows, terms[0]) * to_steps
            if schedule is not None:
                reserve = setup.working_range_h * schedule.battery_share_mw[rows, None] * to_steps
            terms[3] = np.minimum(reserve, limits.full / 2)
        record = empty_record(
            (terms.shape[1], length, count),
            len(kept),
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
            kept,
        )
        if schedule is None:
            step_windows(course, limits, setup.trading, state, record)
        else:
            duties = Duties.of(schedule, rows, to_steps, strict=setup.working_range_h > 0)
            follow_schedule(course, duties, limits, setup.trading, state, record)

        strayed = terms[3]
        if setup.working_range_h:
            lowest, highest = record.extremes
            strayed = np.maximum(reserve - np.minimum(lowest, limits.full - highest), 0) / to_steps
        up, down = np.where(terms[:2].any(axis=0), terms[:2], 1.0)  # no offer has no score
        response = Response(
            up,
            down,
            windows.requests[:, rows],
            record.errors_mw,
            windows.values[rows][:, sampled],
            record.outputs_mw if len(kept) == len(sampled) else record.outputs_mw[:, order],
            strayed,
        )
        yield Block(rows, rule.score(response), record)


def score_outputs(
    setup: Setup, rows: slice, offers: Offers, outputs_mw: Floats, soc: Floats
) -> Floats:
    """The rule's parts × windows for one offer, from its net export and SoC at every step.

    ``offers`` has a row for each of ``rows``, and its basepoint may have a column a step.
    """
    windows, values = setup.windows, setup.windows.values[rows]
    up, down = (np.where(offers.up_mw + offers.down_mw > 0, mw, 1.0) for mw in offers[:2])
    given = outputs_mw - offers.basepoint_mw
    _, lowest, highest, _ = signals_of(setup, rows)
    under, over = (edge * np.where(edge > 0, up, down) for edge in (lowest, highest))
    missed = np.maximum(np.maximum(under - given, given - over), 0)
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
        given[:, sampled, None],
        np.maximum(strayed_mwh, 0),
    )
    return setup.rule.score(response)[..., 0]


def signals_of(setup: Setup, rows: slice) -> tuple[Floats, Floats, Floats, bool]:
    """What the controller gets, the range that the rule accepts, and whether all are the same."""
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
    """Room for windows × steps × offers. The stored energy's extremes are kept if ``watched``."""
    (windows, length, count), metered = shape, detail != "scores"
    return Record(
        errors_mw=np.empty((3 * (not samples), windows, count)),
        outputs_mw=np.empty((windows, samples, count)),
        extremes=np.empty((2 * (metered or watched), windows, count)),
        moves_mw=np.zeros((windows * metered, periods, count)),
        sums_mw=np.empty((4 * metered, windows, count)),
        starts=np.empty((3 * metered, windows, count)),
        stored=np.empty((windows * metered, length + 1, count)),
        powers_mw=np.zeros((3 * (detail == "traces"), windows, length, count)),
    )
