"""Asking about a log's sign, unit and clock, where its output does not fit its signal."""

from hescore.errors import InputError, Problem
from hescore.metering.likeness import FOLLOWS, LONGEST_LAG_S, Likeness, far_lag_s
from hescore.metering.options import LogOptions
from hescore.metering.timeline import Timeline
from hescore.model.meter_log import MeterLog
from hescore.model.signal import Signal

_FURTHEST_CLOCK_S = 26 * 3600  # the most by which two time zones differ
_AGAINST = -0.25  # a lower correlation shows a reversed sign
_LONGEST_LEAD_S = 10
_WILDEST_GAIN = 30
_ZONE_STEP_S = 900


def check_likeness(found: Likeness, log: MeterLog, options: LogOptions) -> None:
    """Refuse an output that has the wrong sign, the wrong unit, or a clock that is behind."""
    if found.correlation < _AGAINST:
        other = "import" if options.output_sign == "export" else "export"
        words = (
            f"The output in “{log.name}” falls when the signal asks for export, so one of their "
            f"signs is reversed. If the meter counts {other} as positive, set --output-sign to "
            f"{other}. If the signal does, read it again with the other --sign."
        )
        raise InputError(Problem(words, "output-sign", fixes=[{"output-sign": other}]))
    if found.strength < FOLLOWS:
        return
    if not 1 / _WILDEST_GAIN < found.gain < _WILDEST_GAIN:
        words = (
            f"The output in “{log.name}” moves by {found.gain:,.3g} MW for each MW requested. "
            "Check that --bid is in MW, or read the log again with the right --output-unit."
        )
        raise InputError(Problem(words, "bid"))
    if found.lag_s < -_LONGEST_LEAD_S and options.clock_offset_s is None:
        raise _clock_error(log, found.lag_s)


def ask_about_clock(log: MeterLog, signal: Signal, options: LogOptions) -> None:
    """Raise if the output matches the signal of another time, as in another time zone."""
    ahead_s = options.clock_offset_s or 0.0
    if options.clock_offset_s == 0:
        return
    try:
        wide = Timeline.of(log, signal, ahead_s, _FURTHEST_CLOCK_S)
    except InputError:
        return
    lag_s = far_lag_s(wide.signal.values, signal.step_s, log.output_mw, log.step_s)
    if lag_s is not None and abs(lag_s := lag_s - wide.places[0] * log.step_s) > LONGEST_LAG_S:
        raise _clock_error(log, lag_s + ahead_s) from None


def _clock_error(log: MeterLog, lag_s: float) -> InputError:
    """Name the offset of the meter's clock. Near a time zone's step, the rest is the delay."""
    zones_s = round(lag_s / _ZONE_STEP_S) * _ZONE_STEP_S
    offset_s = zones_s if zones_s and -20 <= lag_s - zones_s <= LONGEST_LAG_S else round(lag_s)
    span = f"{abs(offset_s) / 3600:g} h" if offset_s == zones_s else f"{abs(offset_s):,} s"
    words = (
        f"The output in “{log.name}” follows the signal of {span} "
        f"{'earlier' if offset_s > 0 else 'later'}, so the two clocks differ. Set --clock-offset "
        f"to {offset_s}, or to 0 if they really agree."
    )
    return InputError(Problem(words, "clock-offset", fixes=[{"clock-offset": offset_s}]))
