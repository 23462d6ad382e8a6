"""PJM's workbook in plain Python, as docs/market.md words it.

The signal is a share of the bid and the response is in MW. Both have a sample every 10 s, and end
in an overhang of 60 samples, in which NaN stands for an empty cell.
"""

import numpy as np

OVERHANG = 60


def correlation(asked, given):
    both = ~np.isnan(asked + given)
    asked, given = asked[both], given[both]
    if len(asked) < 10:
        return 0.0
    asked, given = asked - asked.mean(), given - given.mean()
    if min(asked @ asked, given @ given) <= 30e-12:  # a constant has no correlation
        return 0.0
    return asked @ given / np.sqrt((asked @ asked) * (given @ given))


def slope(values):
    time = np.arange(31) - 15
    return values @ time / (time @ time)


def accuracy_and_delay(signal, response_mw, bid_mw):
    """Score the stretch that starts at the first sample, or return None if it is left out."""
    asked = signal[:31]
    known = asked[~np.isnan(asked)]
    if len(known) < 10:
        return None
    is_flat = known.std(ddof=1) < 0.05
    if is_flat and len(known) < 31:
        return None
    tried = []
    for shift in range(31):
        given_mw = response_mw[shift : shift + 31]
        if is_flat:
            accuracy = np.nan_to_num(1 - abs(slope(asked) - slope(given_mw)))
        else:
            accuracy = correlation(asked, given_mw / bid_mw)
        tried.append((min(max(accuracy, 0), 1), min(1, 1 - (10 * shift - 10) / 300)))
    accuracy, delay = max(tried, key=sum)
    return (accuracy, delay) if accuracy + delay > 1 + 1e-6 else (0, 0)


def parts(signal, response_mw, bid_mw, *, metered):
    """Return one period's accuracy, delay and precision."""
    missing = np.isnan(signal + response_mw)
    signal, response_mw = np.where(missing, np.nan, [signal, response_mw])
    scored = len(signal) - OVERHANG
    mean_request = max(np.abs(signal[:scored]).mean(), 1e-12)
    stretches, precisions = [], []
    for k in range(scored):
        stands_still = metered and np.ptp(response_mw[k : k + 61]) <= 1e-9 * bid_mw
        stretch = accuracy_and_delay(signal[k:], response_mw[k:], bid_mw)
        if stretch is not None:
            stretches.append((0, 0) if stands_still else stretch)
        now, later = np.abs(response_mw[k : k + 2] / bid_mw - signal[k])
        error = later if metered else np.fmin(now, later)
        if not np.isnan(error):
            precisions.append(0 if stands_still else max(1 - error / mean_request, 0))
    return np.array([*np.mean(stretches, axis=0), np.mean(precisions)])
