"""Matching a meter log to its signal and its offer."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from hescore.errors import InputError, Problem
from hescore.markets.market import Market
from hescore.markets.scores import pjm
from hescore.markets.scores.rule import ScoreRule
from hescore.metering.likeness import FAINT, FOLLOWS, by_period, likeness
from hescore.metering.options import LogOptions
from hescore.metering.questions import ask_about_clock, check_likeness
from hescore.metering.record import LogRecord
from hescore.metering.timeline import Timeline, bridged, submitted_columns
from hescore.model.meter_log import MeterLog
from hescore.model.offer import Offer
from hescore.model.signal import Signal
from hescore.model.windows import first_samples
from hescore.support.arrays import Bools, Floats, true_stretches

TEST_S = 2400  # the length of PJM's qualification test
TEST_PASS_MARK = 0.75
NO_OFFER, PART_OFFERED, REVERSED = "no offer", "offer for part of it", "output runs the wrong way"
FROZEN = "signal stands still"
_TEST_SPAN_S = TEST_S - 60, TEST_S + 720  # the test may be logged with the ten minutes after it
_PERIOD_AGAINST = -0.7  # a period with a lower correlation has a reversed sign
_FROZEN_MINUTES, _AT_LIMIT = 10, 0.98
_MOVE = 0.1  # of the bid in a minute, which is more than a meter's noise


class Typed(NamedTuple):
    """The bid that the user typed, and a number that the study has as its basepoint."""

    up_mw: float | None = None
    down_mw: float | None = None
    basepoint_mw: float | None = None


@dataclass(frozen=True, eq=False)
class Matched:
    """A record, with how its output follows the request and where its offer came from."""

    record: LogRecord
    is_test: bool
    lag_s: float  # negative if the output moves before the signal
    correlations: Floats  # of the output with the request at that lag, in each window
    slopes: Floats
    knows_basepoint: bool
    overridden: bool  # whether a typed bid replaces other bids that came with the log


def match(
    log: MeterLog,
    signal: Signal,
    market: Market,
    rule: ScoreRule,
    typed: Typed,
    options: LogOptions,
) -> Matched:
    """Put a log, its signal and its offer on the same steps, and check the sign and the clock."""
    market.signal(signal)  # refuses the wrong kind of signal
    is_test = _is_test(signal, log, market, options)
    try:
        timeline = Timeline.of(log, signal, options.clock_offset_s or 0.0)
    except InputError:
        ask_about_clock(log, signal, options)
        raise
    counts_import = options.output_sign == "import"
    output_mw = timeline.interpolated(bridged(log.output_mw, log.step_s))
    output_mw = -output_mw if counts_import else output_mw
    r = market.signal(timeline.signal).values
    up_mw, down_mw, basepoint_mw = _offer(log, timeline, market, typed, options)
    knows_basepoint, bid_mw = basepoint_mw is not None, up_mw
    if down_mw is not up_mw:
        bid_mw = (up_mw + down_mw) / 2
    asked_mw = r * (up_mw if down_mw is up_mw else np.where(r > 0, up_mw, down_mw))
    if basepoint_mw is None:
        basepoint_mw = np.broadcast_to(0.0, len(r))
    elif counts_import and log.basepoint_mw is not None and options.basepoint_mw is None:
        # The column may count as the meter does, or as the market does.
        resting_mw = np.nan_to_num((output_mw - asked_mw)[::10] * basepoint_mw[::10])
        basepoint_mw = basepoint_mw if resting_mw.sum() >= 0 else -basepoint_mw
    given_mw = output_mw - basepoint_mw
    lost = np.isnan(asked_mw + given_mw)

    # The basepoint is left in, since its own column may be what has the wrong sign or unit.
    found = likeness(asked_mw, output_mw, true_stretches(~lost & (bid_mw > 0)), signal.step_s)
    if found is None or found.strength < FOLLOWS:
        ask_about_clock(log, signal, options)
    if found is not None:
        check_likeness(found, log, options)

    first, source = 0, timeline.signal
    values = np.where(lost, np.nan, source.values) if lost.any() else source.values
    if is_test:
        first = int(np.argmax(np.abs(values) > 0))
        values = values[first : first + round(TEST_S / signal.step_s)]
        source, rule = replace(source, start=None), replace(pjm.LEGACY, window_s=TEST_S)
    synthetic = log.synthetic or signal.synthetic
    source = replace(source, values=values, name=log.name, synthetic=synthetic)
    converted = market.signal(source)
    windows = converted.windows(rule.window_s)
    firsts = first + first_samples(windows, converted.start)
    no_offer = Offer(*np.zeros((3, len(windows))))
    columns = r, bid_mw, basepoint_mw, asked_mw + basepoint_mw, output_mw
    record = LogRecord(source, windows, firsts, no_offer, rule, *columns)

    lag_s = found.lag_s if found and (found.lag_s > 0 or found.strength >= FOLLOWS) else 0.0
    lagged = replace(record, firsts=(firsts - round(lag_s / signal.step_s)).clip(0))
    correlations, slopes = by_period(lagged.sampled(asked_mw, 20), record.sampled(given_mw, 20))
    record = _with_offer(record, up_mw, down_mw, correlations)
    own_mw = log.up_mw if log.submitted is None else log.submitted.up_mw
    overridden = not (typed.up_mw is None or own_mw is None or np.all(own_mw == typed.up_mw))
    if not (found and found.strength > FAINT) and not (correlations > FOLLOWS).any():
        raise InputError(
            f"The output in “{log.name}” never follows the signal. Check that --output-column "
            "names the plant's net output, and that the signal is the one that the plant was sent."
        )
    return Matched(record, is_test, lag_s, correlations, slopes, knows_basepoint, overridden)


def _is_test(signal: Signal, log: MeterLog, market: Market, options: LogOptions) -> bool:
    is_pjm = market.standing is not None
    if options.qualification == "yes" and not is_pjm:
        words = f"The qualification test is PJM's, and does not apply under “{market}”."
        raise InputError(Problem(words, "qualification", "market"))
    if options.qualification != "auto" or not is_pjm:
        return options.qualification == "yes"
    shortest_s, longest_s = _TEST_SPAN_S
    if shortest_s <= len(log.output_mw) * log.step_s <= longest_s:
        return True
    moving = np.abs(signal.values) > 0  # the test may be logged with hours of rest around it
    span_s = (len(moving) - moving[::-1].argmax() - moving.argmax()) * signal.step_s
    return bool(moving.any() and shortest_s <= span_s <= TEST_S + 60)


def _offer(
    log: MeterLog,
    timeline: Timeline,
    market: Market,
    typed: Typed,
    options: LogOptions,
) -> tuple[Floats, Floats, Floats | None]:
    """Return the MW up, the MW down and any basepoint at each sample.

    What the user typed comes first. The offer's file has the better word on the bid, and the log's
    column on the basepoint, since that holds any recharging trades too.
    """
    count = len(timeline.signal.values)
    up_mw, down_mw, basepoint_mw = (
        None if column is None else timeline.held(column)
        for column in (log.up_mw, log.down_mw, log.basepoint_mw)
    )
    if up_mw is not None and down_mw is not None:  # the log may have a column for one way alone
        up_mw, down_mw = (np.zeros(count) if np.isnan(mw).all() else mw for mw in (up_mw, down_mw))
    if log.submitted is not None:
        up_mw, down_mw, offered_mw = submitted_columns(log, timeline.signal)
        basepoint_mw = offered_mw if basepoint_mw is None else basepoint_mw
    if typed.up_mw is not None:
        up_mw = down_mw = np.broadcast_to(float(typed.up_mw), count)
    if typed.down_mw is not None and market.split:
        down_mw = np.broadcast_to(float(typed.down_mw), count)
    if options.basepoint_mw is not None:
        basepoint_mw = np.broadcast_to(options.basepoint_mw, count)
    elif basepoint_mw is None and typed.basepoint_mw is not None:
        basepoint_mw = np.broadcast_to(typed.basepoint_mw, count)

    if up_mw is None or down_mw is None:
        words = (
            f"“{log.name}” does not say what was bid. Give the bid that was in force with --bid, "
            "or read the log together with the offer's file."
        )
        raise InputError(Problem(words, "bid"))
    if np.array_equal(up_mw, down_mw, equal_nan=True):
        down_mw = up_mw
    elif not market.split:
        words = f"“{log.name}” has different bids up and down, but “{market}” buys both as one."
        raise InputError(Problem(words, "market", fixes=[{"market": "up-down"}]))
    if np.fmin.reduce(up_mw) < 0 or np.fmin.reduce(down_mw) < 0:
        words = f"“{log.name}” has bids below 0. Write both directions as positive MW."
        raise InputError(words)
    return up_mw, down_mw, basepoint_mw


def _with_offer(
    record: LogRecord, up_mw: Floats, down_mw: Floats, correlations: Floats
) -> LogRecord:
    """Add each period's offer, and the reasons for which some whole periods are not scored."""
    # The middle of each minute is taken, so that a change that is logged late does not count.
    middles = replace(record, firsts=record.firsts + int(30 // record.windows.step_s))
    up, down, basepoint = (middles.sampled(mw, 60) for mw in (up_mw, down_mw, record.basepoint_mw))
    reasons = np.select(
        [
            ~(up + down > 0).any(axis=1),
            (up + down == 0).any(axis=1),
            correlations < _PERIOD_AGAINST,
            _has_frozen_signal(middles, (up + down) / 2),
        ],
        [NO_OFFER, PART_OFFERED, REVERSED, FROZEN],
        "",
    )
    unscored = {int(window): str(reasons[window]) for window in np.flatnonzero(reasons != "")}
    if len(unscored) == len(reasons):
        counted = ", ".join(f"{n} × {why}" for why, n in pd.Series(reasons).value_counts().items())
        raise InputError(
            f"“{record.signal.name}” has no {record.windows.noun} that can be scored ({counted}). "
            "Check the bid, and --output-sign."
        )
    up, down, basepoint = (np.nanmean(mw, axis=1).round(9) for mw in (up, down, basepoint))
    offer = Offer(np.where(reasons == "", up, 0.0), np.where(reasons == "", down, 0.0), basepoint)
    return replace(record, offer=offer, reasons=unscored)


def _has_frozen_signal(record: LogRecord, bids_mw: Floats) -> Bools:
    """Mark the windows in which the signal holds one value while the output keeps regulating.

    A logger's tag has then stopped. A real signal holds still for long only at its limits.
    """
    r, given_mw = (record.sampled(x, 60) for x in (record.r, record.output_mw))
    still = (np.diff(r) == 0) & (np.abs(r[:, 1:]) < _AT_LIMIT)
    moves = np.abs(np.diff(given_mw)) > _MOVE * bids_mw[:, 1:]
    still, moves = (sliding_window_view(x, _FROZEN_MINUTES, axis=1) for x in (still, moves))
    return np.asarray((still.all(axis=2) & (moves.mean(axis=2) >= 1 / 2)).any(axis=1))
