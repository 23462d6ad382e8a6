"""How closely an output follows a request, at which lag and with which sign.

Changes over half a minute are compared, so that a basepoint that drifts does not matter.
"""

from typing import NamedTuple

import numpy as np

from hescore.support.arrays import Floats, Ints

LONGEST_LAG_S = 300
FOLLOWS = 0.5  # a weaker correlation does not show that the output follows the request
FAINT = 0.3  # and one that is weaker than this says nothing about how it does
_CHANGE_S = 30
_STRETCH_S, _MOST_STRETCHES = 1200, 48
_LEAD_PENALTY, _LAG_PENALTY = 0.2, 0.1  # so that of two equal matches, the plausible one wins
_COARSE_S, _EXCERPT_S, _CLEAR = 10, 86_400, 0.6


class Likeness(NamedTuple):
    """The best match of an output to its request.

    ``correlation`` is the mean over stretches of the log, and is negative if the output runs
    against the request. ``strength`` is the mean of their sizes. ``gain`` is the MW by which the
    output moves for each MW requested.
    """

    lag_s: float
    correlation: float
    strength: float
    gain: float


def stretch_starts(usable: Ints, length: int, most: int = _MOST_STRETCHES) -> Ints:
    """Return the first samples of at most ``most`` stretches of ``length``, spread over the log.

    Each row of ``usable`` is the start and the end of a span without gaps, which no stretch leaves.
    """
    starts = [np.arange(first, stop - length + 1, length) for first, stop in usable.tolist()]
    every = np.concatenate([np.empty(0, dtype=np.int64), *starts])
    return every[np.unique(np.linspace(0, len(every) - 1, min(most, len(every))).astype(np.int64))]


def likeness(request_mw: Floats, output_mw: Floats, usable: Ints, step_s: float) -> Likeness | None:
    """Match the output to the request within five minutes. None if too little is usable."""
    length, reach = round(_STRETCH_S / step_s), round(LONGEST_LAG_S / step_s)
    starts = stretch_starts(usable, length)
    if not len(starts):
        return None
    rows = starts[:, None] + np.arange(-reach, length + reach)
    apart = max(round(_CHANGE_S / step_s), 1)
    asked = _changes(request_mw.take(rows, mode="clip"), apart)
    given = _changes(output_mw[rows[:, reach:-reach]], apart)
    products = _sliding_products(asked, given)[:, ::-1]  # by lag, from −reach to reach
    squares = np.cumsum(np.pad(asked**2, ((0, 0), (1, 0))), axis=1)
    asked_squares = (squares[:, given.shape[1] :] - squares[:, : -given.shape[1]])[:, ::-1]
    norms = np.sqrt(asked_squares.clip(0) * (given**2).sum(axis=1, keepdims=True))
    correlations = np.divide(products, norms, out=np.zeros(norms.shape), where=norms > 1e-12)
    lags_s, strengths = np.arange(-reach, reach + 1) * step_s, np.abs(correlations).mean(axis=0)
    penalties = np.where(lags_s < 0, _LEAD_PENALTY, _LAG_PENALTY) * np.sqrt(
        abs(lags_s) / lags_s[-1]
    )
    best = int(np.argmax(strengths * (1 - penalties)))
    gain = np.abs(products[:, best]).sum() / max(asked_squares[:, best].sum(), 1e-300)
    found = lags_s[best], correlations[:, best].mean(), strengths[best], gain
    return Likeness(*map(float, found))


def far_lag_s(signal: Floats, step_s: float, output: Floats, output_step_s: float) -> float | None:
    """Search the whole signal for a day of the output, as if the two started together.

    Return the output's lag, or None if it matches nowhere clearly.
    """

    def coarse_changes(values: Floats, own_s: float) -> Floats:
        rows = np.arange(0, len(values) - 1, _COARSE_S / own_s).astype(np.int64)
        return _changes(values[rows], _CHANGE_S // _COARSE_S)

    given = coarse_changes(output, output_step_s)
    first = int(np.argmax(given != 0)) if len(given) else 0
    given = given[first : first + _EXCERPT_S // _COARSE_S]
    asked = np.pad(coarse_changes(signal, step_s), len(given))
    if not given.any():
        return None
    products, asked_squares, given_squares = (
        _sliding_products(a[None], b[None])[0]
        for a, b in ((asked, given), (asked**2, 1.0 * (given != 0)), (1.0 * (asked != 0), given**2))
    )
    overlaps = given_squares > given_squares.max() / 2
    norms = np.sqrt((asked_squares * given_squares).clip(1e-12))
    matches = np.where(overlaps, np.abs(products) / norms, 0.0)
    best = int(matches.argmax())
    return (first + len(given) - best) * _COARSE_S if matches[best] > _CLEAR else None


def by_period(asked_mw: Floats, given_mw: Floats) -> tuple[Floats, Floats]:
    """Return each period's correlation of output with request, and the MW given per MW asked.

    Both arguments have a row of samples for each period.
    """
    asked, given = (np.nan_to_num(x - np.nanmean(x, axis=1)[:, None]) for x in (asked_mw, given_mw))
    product, own, other = (
        np.einsum("ps,ps->p", *pair) for pair in ((asked, given), (asked, asked), (given, given))
    )
    moves = own > 1e-12
    correlation = np.where(moves, product / np.sqrt((own * other).clip(1e-24)), np.nan)
    return correlation, np.where(moves, product / own.clip(1e-12), np.nan)


def _changes(values: Floats, apart: int) -> Floats:
    return np.asarray(np.nan_to_num(values[..., apart:] - values[..., :-apart]))


def _sliding_products(long: Floats, short: Floats) -> Floats:
    """Return, for each row and each shift, the sum of a stretch of ``long`` times ``short``."""
    size = 1 << (long.shape[1] - 1).bit_length()
    spectrum = np.fft.rfft(long, size) * np.fft.rfft(short, size).conj()
    return np.asarray(np.fft.irfft(spectrum, size)[:, : long.shape[1] - short.shape[1] + 1])
