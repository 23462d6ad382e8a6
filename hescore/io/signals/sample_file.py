"""Write a signal as a sample file in PJM's monthly layout."""

import numpy as np
import pandas as pd

from hescore.clocks.intervals import DAY_S
from hescore.errors import InputError
from hescore.model.signal import Signal


def pjm_monthly_csv(signal: Signal) -> str:
    """Return the signal's whole days as CSV, with a column for each date and a row for each time.

    The layout gives every day 24 hours. An hour that the clock skipped is blank, and only the first
    pass of a repeated hour is kept. A synthetic signal says so in the corner cell. A signal without
    dates starts on 1 January 1970.
    """
    rows = round(DAY_S / signal.step_s)
    if signal.step_s != round(signal.step_s) or rows * signal.step_s != DAY_S:
        raise InputError(
            f"PJM's layout needs whole seconds that divide a day as step, not {signal.step_s:g} s."
        )
    step = pd.Timedelta(seconds=signal.step_s)
    start = pd.Timestamp(0, unit="s") if signal.start is None else signal.start
    wall = pd.date_range(start, periods=len(signal.values), freq=step).tz_localize(None).floor(step)
    samples = pd.Series(signal.values, wall)[~wall.duplicated()]
    days = pd.date_range(wall[0].ceil("D"), (wall[-1] + step).floor("D"))[:-1]
    if len(days) == 0 or days[-1] + pd.Timedelta(days=1) > wall[-1] + step:
        raise InputError(f"“{signal.name}” covers no whole day. Give a longer signal.")

    times = pd.date_range(days[0], periods=len(days) * rows + 1, freq=step)
    values = samples.reindex(times).to_numpy()
    # As in PJM's files, a last row repeats the next day's first sample.
    table = np.vstack([values[:-1].reshape(-1, rows).T, values[rows::rows]])
    frame = pd.DataFrame(table, times[: rows + 1].strftime("%H:%M:%S"), days.strftime("%Y-%m-%d"))
    corner = "Synthetic signal" if signal.synthetic else ""
    return frame.to_csv(index_label=corner, float_format="%.6f", lineterminator="\n")
