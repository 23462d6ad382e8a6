"""Putting a signal that has 24 hours on every day onto the real clock, on which offers are made."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hescore.model.windows import HOUR_S, MARKET_TIMEZONE
from hescore.simulation.simulation import Simulation


def on_real_clock(simulation: Simulation) -> Simulation:
    """Drop the hour that the clock skips in spring, and repeat the one that it repeats in autumn.

    A signal that has a time zone, or that runs through no clock change, stays as it is.
    """
    signal = simulation.market.signal(simulation.signal)
    if signal.start is None or signal.start.tz is not None:
        return simulation
    length_s = len(signal.values) * signal.step_s
    last = signal.start + pd.Timedelta(seconds=length_s - signal.step_s)
    hours = pd.date_range(
        signal.start.floor("h").tz_localize(MARKET_TIMEZONE, False, "shift_forward"),
        last.floor("h").tz_localize(MARKET_TIMEZONE, True, "shift_forward"),
        freq="h",
    )
    recorded_s = np.asarray((hours.tz_localize(None) - signal.start).total_seconds())
    changes = np.flatnonzero(np.diff(recorded_s).round() != HOUR_S)
    if not len(hours) or not (changes.size or 0 < recorded_s[0] < length_s):
        return simulation
    firsts_s = np.append(max(recorded_s[0], 0), recorded_s[changes + 1])
    stops_s = np.append(recorded_s[changes] + HOUR_S, length_s)
    spans = np.ceil(np.array([firsts_s, stops_s]).T / signal.step_s - 1e-6).astype(np.int64)
    values = np.concatenate([signal.values[first:stop] for first, stop in spans])
    start = hours[0] + pd.Timedelta(seconds=firsts_s[0] - recorded_s[0])
    return replace(simulation, signal=replace(signal, values=values, start=start))
