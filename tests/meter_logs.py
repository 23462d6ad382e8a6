"""Meter logs of plants whose values are known."""

import numpy as np
import pandas as pd


def delivered(request_mw, step_s, delay_s=0, ramp=None, export=None, imports=None):
    """The plain reference of the fitted plant: late, slow and limited, but never out of energy."""
    delay, move_mw = round(delay_s / step_s), np.inf if ramp is None else ramp * step_s / 60
    low, high = -np.inf if imports is None else -imports, np.inf if export is None else export
    asked, outputs = request_mw.tolist(), []
    for step in range(len(asked)):
        target = asked[max(step - delay, 0)]
        if outputs:
            target = min(max(target, outputs[-1] - move_mw), outputs[-1] + move_mw)
        outputs.append(min(max(target, low), high))
    return np.array(outputs)


def made_log(r, bid_mw=10, *, step_s=2, basepoint_mw=0, start="2025-06-02", **more):
    """Return a table of time, signal and output_mw.

    ``noise`` is a share of the bid, ``jitter_s`` moves each time, and ``gaps`` are the (start,
    length) in seconds of rows that are left out. Other keywords describe the plant.
    """
    noise, jitter_s, gaps = more.pop("noise", 0), more.pop("jitter_s", 0), more.pop("gaps", ())
    rng = np.random.default_rng(more.pop("seed", 0))
    output_mw = delivered(basepoint_mw + bid_mw * r, step_s, **more)
    output_mw += rng.normal(0, noise * np.mean(bid_mw), len(r))
    seconds = step_s * np.arange(len(r))
    jitter = rng.uniform(-jitter_s, jitter_s, len(r)).round(3)
    times = pd.Timestamp(start) + pd.to_timedelta(seconds + jitter, unit="s")
    kept = np.ones(len(r), dtype=bool)
    for first_s, length_s in gaps:
        kept &= (seconds < first_s) | (seconds >= first_s + length_s)
    table = pd.DataFrame({"time": times, "signal": r, "output_mw": output_mw.round(4)})
    return table[kept].reset_index(drop=True)
