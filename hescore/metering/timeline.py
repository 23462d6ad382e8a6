"""Putting a meter log on the steps of its signal."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hescore.errors import InputError
from hescore.model.meter_log import MeterLog
from hescore.model.periods import Periods
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S, MARKET_TIMEZONE, short_gaps
from hescore.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Timeline:
    """The part of a signal that a log covers, and where each of its samples lies in the log.

    ``places`` counts samples of the log, and may fall between two. It is a range if the log and
    the signal have the same times.
    """

    signal: Signal
    places: Floats | range

    @classmethod
    def of(cls, log: MeterLog, signal: Signal, ahead_s: float, margin_s: float = 0) -> "Timeline":
        """Cut the signal to the log, whose clock is ``ahead_s``, with a margin at each end."""
        step_s, count = signal.step_s, len(log.output_mw)
        lead_s = _leads_s(log, signal) + ahead_s
        first = int(max(np.ceil((-np.nanmax(lead_s) - margin_s - step_s / 2) / step_s), 0))
        stop = int(np.ceil((count * log.step_s + margin_s - np.nanmin(lead_s)) / step_s))
        if not len(values := signal.values[first : max(stop, 0)]):
            raise InputError(
                f"“{log.name}” runs {_span(log.start, count * log.step_s)}, but the signal "
                f"“{signal.name}” runs {_span(signal.start, len(signal.values) * step_s)}. Give "
                "the signal of the same days."
            )
        start = signal.start
        if start is not None or first:
            start = (start or pd.Timestamp(0)) + pd.Timedelta(seconds=first * step_s)
        part = replace(signal, values=bridged(values, step_s), start=start)
        place = lead_s[0] / step_s + first
        if step_s == log.step_s and np.ptp(lead_s) == 0 and place == round(place):
            return cls(part, range(round(place), round(place) + len(values)))
        elapsed_s = np.arange(first, first + len(values)) * step_s
        if np.ptp(lead_s) != 0:
            lead_s = lead_s[((elapsed_s + _into_hour_s(signal.start)) // HOUR_S).astype(np.int64)]
            return cls(part, (elapsed_s + lead_s) / log.step_s)
        return cls(part, (elapsed_s + lead_s[0]) / log.step_s)

    def interpolated(self, column: Floats) -> Floats:
        """Return a metered column at the signal's times, with NaN where the log has no value."""
        if isinstance(self.places, range):
            return self.held(column)
        padded = np.concatenate([column[:1], column, column[-1:]])
        rows = np.arange(-1.0, len(column) + 1)
        return np.asarray(np.interp(self.places, rows, padded, np.nan, np.nan))

    def held(self, column: Floats) -> Floats:
        """Return a column at the signal's times, with each value held until the next."""
        places = self.places
        if isinstance(places, range):
            inside = column[max(places.start, 0) : max(places.stop, 0)]
            before = min(max(-places.start, 0), len(places))
            if len(inside) == len(places):
                return inside
            ends = before, len(places) - before - len(inside)
            return np.pad(inside, ends, constant_values=np.nan)
        rows = np.nan_to_num(places + 1e-9).clip(0, len(column) - 1).astype(np.int64)
        return np.where((places >= -1) & (places <= len(column)), column[rows], np.nan)


def bridged(values: Floats, step_s: float) -> Floats:
    """Return the samples with a straight line across each gap that is short enough to ignore."""
    places = short_gaps(values, step_s)[0]
    if not len(places):
        return values
    beside = np.union1d(places - 1, np.minimum(places + 1, len(values) - 1))
    beside = beside[~np.isnan(values[beside])]
    filled = values.copy()
    filled[places] = np.interp(places, beside, values[beside])
    return filled


def submitted_columns(log: MeterLog, signal: Signal) -> list[Floats]:
    """Return the MW up, the MW down and the basepoint of the offer's file at the signal's times."""
    assert log.submitted is not None
    start_s, length_s, *columns = log.submitted
    minutes = _minutes(signal)
    rows = (np.searchsorted(start_s, minutes.start_s, "right") - 1).clip(0)
    covered = (start_s[rows] <= minutes.start_s) & (minutes.start_s < (start_s + length_s)[rows])
    if not covered.any():
        raise InputError(
            f"The offer's file has no row for the days of “{log.name}”. Give the offer that was in "
            "force, or type the bid with --bid."
        )
    into_s = 0.0 if signal.start is None else _into_hour_s(signal.start) % 60
    edges = np.ceil((60 * np.arange(len(minutes) + 1) - into_s) / signal.step_s - 1e-6)
    counts = np.diff(edges.clip(0, len(signal.values))).astype(np.int64)
    return [np.repeat(np.where(covered, column[rows], 0.0), counts) for column in columns]


def _minutes(signal: Signal) -> Periods:
    """Return the clock minutes that a signal touches."""
    count = int(len(signal.values) * signal.step_s // 60) + 2
    start = signal.start and signal.start - pd.Timedelta(seconds=_into_hour_s(signal.start) % 60)
    return Periods.of(Signal(np.ones(count), 60, start).windows(60))


def _leads_s(log: MeterLog, signal: Signal) -> Floats:
    """Return how long after the log's first sample the signal starts, by the log's clock.

    If only one of the two follows the wall clock, that changes with daylight saving, so there is a
    value for each hour of the signal. Without dates, both are taken to start together.
    """
    if log.start is None or signal.start is None:
        return np.zeros(1)
    if (log.start.tz is None) == (signal.start.tz is None):
        return np.array([(signal.start - log.start).total_seconds()])
    count = int(len(signal.values) * signal.step_s // HOUR_S) + 2
    elapsed_s = HOUR_S * np.arange(count) - _into_hour_s(signal.start)
    hours = pd.DatetimeIndex(signal.start + pd.to_timedelta(elapsed_s, unit="s"))
    if hours.tz is None:
        on_its_clock = hours.tz_localize(MARKET_TIMEZONE, np.ones(count, dtype=bool), "NaT")
    else:
        on_its_clock = hours.tz_localize(None)
    return np.asarray((on_its_clock - log.start).total_seconds() - elapsed_s)


def _into_hour_s(time: pd.Timestamp | None) -> float:
    return 0.0 if time is None else 60 * time.minute + time.second + time.microsecond / 1e6


def _span(start: pd.Timestamp | None, length_s: float) -> str:
    if start is None:
        return f"for {length_s / HOUR_S:.3g} hours without dates"
    return f"from {start:%Y-%m-%d %H:%M} to {start + pd.Timedelta(seconds=length_s):%Y-%m-%d %H:%M}"
