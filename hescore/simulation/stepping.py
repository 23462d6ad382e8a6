"""Running offers through the step loop, a block of windows at a time, and scoring them."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, cycle, pairwise
from typing import Literal, NamedTuple

import numpy as np

from hescore.control.driver import Driver, empty_record
from hescore.control.meters import add_errors
from hescore.control.operands import Course, Record
from hescore.markets.scores.rule import Response
from hescore.model.offer import AssetSchedule, Offer
from hescore.model.windows import HOUR_S, Windows
from hescore.simulation.setup import Setup
from hescore.support.arrays import Floats, read_only
from hescore.support.compiled import exact
from hescore.support.lanes import VECTOR, padded

Detail = Literal["scores", "meters", "traces"]

_BLOCK_VALUES = 2**19  # the values that one block records; few enough to stay in the CPU's cache
_MOST_WINDOWS = 256  # the most windows in one block, and so between two checkpoints


class Offers(NamedTuple):
    """Several offers. Each array is windows × offers, and may be a broadcast view."""

    up_mw: Floats
    down_mw: Floats
    basepoint_mw: Floats

    @classmethod
    def of(cls, offer: Offer) -> "Offers":
        """Return one offer as the only column."""
        return cls(offer.up_mw[:, None], offer.down_mw[:, None], offer.basepoint_mw[:, None])


class Block(NamedTuple):
    """The results of consecutive windows. ``scores`` is the rule's parts × windows × offers."""

    rows: slice
    scores: Floats
    record: Record


class _Run(NamedTuple):
    """A block that has run, and is still to be scored."""

    rows: slice
    response: Response
    record: Record


def in_vectors(setup: Setup, offers_mw: Floats, width: int = VECTOR) -> Floats:
    """Repeat offers along the last axis to fill whole vectors, where that makes the loop faster."""
    is_one_by_one = offers_mw.shape[-1] == 1 or setup.engine.in_python
    return offers_mw if is_one_by_one else padded(offers_mw, width)


def blocks(
    setup: Setup,
    offers: Offers,
    detail: Detail = "scores",
    span: slice | None = None,
    *,
    schedule: AssetSchedule | None = None,
    driver: Driver | None = None,
) -> Iterator[Block]:
    """Run the offers through all windows, or through a ``span`` of them, and yield each block.

    The run goes on from where the ``driver`` stands if one is given, and otherwise begins at the
    starting state of charge. A ``schedule`` needs a single offer.

    A rule with an overhang reads the start of the next window, but never past the span's end.
    Under such a rule the driver is one block ahead of the block that was yielded last, and later
    blocks overwrite a record's ``responses_mw``.
    """
    span = span or slice(0, len(setup.windows))
    driver = driver or setup.driver(offers.basepoint_mw[span.start], setup.duties(schedule))
    runs = _runs(setup, offers, detail, span, schedule, driver)
    if setup.rule.overhang:
        runs = _with_overhangs(setup, offers, runs)
    for rows, response, record in runs:
        yield Block(rows, setup.rule.score(response), record)


def _runs(
    setup: Setup,
    offers: Offers,
    detail: Detail,
    span: slice,
    schedule: AssetSchedule | None,
    driver: Driver,
) -> Iterator[_Run]:
    """Run each block of a span. Its response has room for the overhang, still to be filled."""
    windows, rule = setup.windows, setup.rule
    length, count = windows.values.shape[1], offers.up_mw.shape[1]
    sampled = rule.sampled_steps(windows.step_s, length)
    unique_steps, order = np.unique(sampled, return_inverse=True)
    # A window's own first samples stand in for its overhang, until that is filled in.
    sampled, order = (np.append(each, each[: rule.overhang]) for each in (sampled, order))
    watched, metered = setup.working_range_h > 0, detail != "scores"

    values_per_window = count * (len(unique_steps) + 1 + (length if metered else 0))
    size = min(max(_BLOCK_VALUES // values_per_window, 1), _MOST_WINDOWS)
    firsts: Iterable[int] = range(span.start, span.stop, size)
    if driver.engine.in_python:
        size, firsts = 1, _with_progress_bar(range(span.start, span.stop), setup, count)
    # Two blocks wait for their scores at most. Reusing their memory saves mapping it anew.
    most = min(size, span.stop - span.start) if rule.overhang else 0
    rooms = cycle(np.empty((2, most, len(unique_steps) + rule.overhang, count)))
    for first in firsts:
        setup.checkpoint(first - span.start, span.stop - span.start)
        rows = slice(first, min(first + size, span.stop))
        course, reserve_mwh = _course(setup, offers, rows, schedule)
        wanted = {"watched": watched, "metered": metered, "traced": detail == "traces"}
        record = empty_record(course, setup.trading, unique_steps, **wanted)
        if rule.overhang:
            record = record._replace(responses_mw=next(rooms)[: len(course.steps)])
        driver.run(course, record, partial(_moment, windows, first))

        strayed_mwh = reserve_mwh
        if watched:
            margin = np.minimum(record.lowest, setup.limits.full - record.highest)
            strayed_mwh = np.maximum(reserve_mwh - margin * (windows.step_s / HOUR_S), 0)
        responses_mw = record.responses_mw
        response = Response(
            *_scored_sizes(course.up_mw, course.down_mw),
            windows.requests[:, rows],
            record.errors_mw,
            windows.values[rows][:, sampled],
            responses_mw
            if responses_mw.shape[1] == len(sampled)
            else responses_mw.take(order, axis=1),
            strayed_mwh,
        )
        yield _Run(rows, response, record)


def _with_overhangs(setup: Setup, offers: Offers, runs: Iterator[_Run]) -> Iterator[_Run]:
    """Hold each block back until the next has run, and fill in the overhangs of its windows."""
    overhang = setup.rule.overhang
    for run, later in pairwise(chain(runs, [None])):
        assert run is not None
        signals, outputs_mw = run.response.signals, run.response.outputs_mw
        after = (later or run).response
        scales = _overhang_scales(setup.windows, offers.up_mw, run.rows)
        if later is None:
            scales[-1] = np.nan  # which marks the last overhang as missing
        signals[:-1, -overhang:] = signals[1:, :overhang]
        signals[-1, -overhang:] = after.signals[0, :overhang]
        _copy_overhangs(outputs_mw, after.outputs_mw, scales, overhang)
        yield run


@exact
def _copy_overhangs(outputs_mw: Floats, after_mw: Floats, scales: Floats, overhang: int) -> None:
    """End each window with the next one's scaled start. The last is followed by ``after_mw``."""
    windows, samples, count = outputs_mw.shape
    for window in range(windows):
        starts = outputs_mw[window + 1] if window + 1 < windows else after_mw[0]
        ends = outputs_mw[window, samples - overhang :]
        for sample in range(overhang):
            for offer in range(count):
                ends[sample, offer] = starts[sample, offer] * scales[window, offer]


def _overhang_scales(windows: Windows, up_mw: Floats, rows: slice) -> Floats:
    """Return windows × offers: the factor that brings the next window's response to this offer.

    A plant that follows exactly therefore still does so where its offer changes. The factor is NaN
    where the next window is missing or has no offer.
    """
    own = np.arange(rows.start, rows.stop)
    later = np.minimum(own + 1, len(up_mw) - 1)  # a plan in the making covers only some windows
    adjoins = windows.slots[later] - windows.slots[own] == 1
    offered_mw = np.where(up_mw[later] > 0, up_mw[later], np.nan)
    scales = np.where(up_mw[own] > 0, up_mw[own] / offered_mw, 1.0)  # no offer has no score
    return np.where(adjoins[:, None], scales, np.nan)


def _course(
    setup: Setup, offers: Offers, rows: slice, schedule: AssetSchedule | None
) -> tuple[Course, Floats]:
    """Return the course of some windows, and the reserve in MWh that the market requires."""
    up_mw, down_mw, basepoint_mw = (np.array(mw[rows], dtype=float, order="C") for mw in offers)
    schedule = None if schedule is None else schedule.at(rows)
    reserve_mwh = kept = np.zeros(up_mw.shape)
    if setup.working_range_h:
        reserve_mwh = setup.reserve_mwh(up_mw, setup.flexible_mw[rows], schedule)
        kept = setup.kept(reserve_mwh)
    course = Course(
        *signals_of(setup, rows),
        steps=setup.windows.steps[rows],
        ends_mw=setup.ends_mw[rows],
        up_mw=up_mw,
        down_mw=down_mw,
        basepoint_mw=basepoint_mw,
        kept=kept,
        duties=setup.duties(schedule),
    )
    return course, reserve_mwh


def _scored_sizes(up_mw: Floats, down_mw: Floats) -> tuple[Floats, Floats]:
    """Score an offer of 0 as 1 MW, to avoid dividing by zero. Its score is dropped later."""
    offered = (up_mw != 0) | (down_mw != 0)
    return np.where(offered, up_mw, 1.0), np.where(offered, down_mw, 1.0)


def _moment(windows: Windows, first: int, window: int, step: int) -> str:
    return f"at step {step:,} of the {windows.noun} from {windows.label(first + window)}"


def _with_progress_bar(windows: range, setup: Setup, count: int) -> Iterable[int]:
    """Show on stderr how far a controller in Python is, once it has run for a second."""
    from tqdm import tqdm

    words = f"Running {setup.engine.code} in Python at {count} bid{'s' * (count > 1)}"
    return tqdm(windows, words, unit=setup.windows.noun, delay=1, leave=False, mininterval=1)


def score_window(
    setup: Setup,
    offer: Offer,
    window: int,
    response_mw: Floats,
    soc: Floats,
    next_response_mw: Floats | None = None,
) -> Floats:
    """Return the parts of a window's score, from its response and state of charge at every step.

    The response is the net export less the basepoint. A rule with an overhang also reads the start
    of the next window's response, if that is given.
    """
    windows, rule, plant, rows = setup.windows, setup.rule, setup.plant, slice(window, window + 1)
    values, up_mw = windows.values[rows], offer.up_mw[:, None]
    responses_mw = np.pad(response_mw, (0, values.shape[1] - len(response_mw)))[None]
    up, down = _scored_sizes(offer.up_mw[rows], offer.down_mw[rows])
    _, lowest, highest, _ = signals_of(setup, rows)
    errors_mw = np.zeros((3, 1))
    add_errors(responses_mw, (lowest, highest), windows.steps[rows], (up, down), errors_mw)
    margin = min(soc.min() - plant.soc_min, plant.soc_max - soc.max())
    strayed_mwh = setup.kept_mwh(rows, up_mw[rows]) - margin * plant.battery_mwh

    sampled = rule.sampled_steps(windows.step_s, values.shape[1])
    next_signal, next_mw = np.full((2, rule.overhang), np.nan)
    if next_response_mw is not None:
        early = sampled[: rule.overhang]
        next_signal = windows.values[window + 1][early]
        next_mw = next_response_mw[early] * _overhang_scales(windows, up_mw, rows).item()
    response = Response(
        up[:, None],
        down[:, None],
        windows.requests[:, rows],
        errors_mw[..., None],
        np.append(values[0, sampled], next_signal)[None],
        np.append(responses_mw[0, sampled], next_mw)[None, :, None],
        np.maximum(strayed_mwh, 0),
    )
    return rule.score(response)[:, 0, 0]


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
