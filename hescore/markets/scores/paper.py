"""The paper's performance score and revenue for one period."""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from hescore.errors import InputError
from hescore.markets.scores.rule import Response, ScoreRule
from hescore.support.arrays import Floats

_Values = TypeVar("_Values", float, Floats)


def performance_score(target_mw: ArrayLike, output_mw: ArrayLike) -> float:
    """Score how well an output tracks its target over one period.

    Parameters
    ----------
    target_mw : array-like
        The power requested at each step: the signal r times the bid C. [MW]
    output_mw : array-like
        The power delivered at each step, with any basepoint subtracted. [MW]

    Returns
    -------
    float
        The score xₚ, from 0 to 1. Perfect tracking scores 1.

    Raises
    ------
    InputError
        If the two arrays differ in shape, or the target is all zero or contains NaN.

    Notes
    -----
    This is equation (7) of [1]_, except that a negative score is raised to 0::

        xₚ = 1 − Σ|C·r − output| / Σ|C·r|

    References
    ----------
    .. [1] Mishra, Hamilton and Almassalkhi, "Optimal Bidding and Coordinated Dispatch of Hybrid
       Energy Systems in Regulation Markets", PSCC 2026.

    Examples
    --------
    >>> performance_score([10, -10], [8, -7])
    0.75
    """
    target, output = np.asarray(target_mw, dtype=float), np.asarray(output_mw, dtype=float)
    if target.shape != output.shape:
        raise InputError(
            f"The target has {target.size} samples, but the output has {output.size}. "
            "Give both in the same shape."
        )
    asked = np.abs(target).sum()
    if not asked > 0:
        raise InputError(
            "A target that is all zero or has gaps has no score. Leave this period out."
        )
    return max(float(1 - np.abs(target - output).sum() / asked), 0.0)


def _tracking(response: Response) -> Floats:
    """Return the paper's score xₚ for each window and offer."""
    asked_mw = response.asked[0, :, None] * response.up_mw
    asked_mw += response.asked[1, :, None] * response.down_mw
    return np.asarray(np.clip(1 - response.errors_mw.sum(axis=0) / asked_mw, 0, 1)[None])


TRACKING = ScoreRule("paper", "The paper's xₚ", _tracking, is_tracking=True)


def paper_revenue(
    bid_mw: float, score: _Values, capacity_price: _Values, mileage_price: float, mileage: _Values
) -> _Values:
    """Compute the revenue of one hour of regulation by the paper's formula.

    Parameters
    ----------
    bid_mw : float
        The bid C. [MW]
    score : float or numpy.ndarray
        The performance score xₚ, from 0 to 1.
    capacity_price : float or numpy.ndarray
        The capacity price λc for the hour. [$/MW]
    mileage_price : float
        The mileage price λm. [$/MW per unit of mileage] This is not PJM's published performance
        price, which multiplies a mileage ratio instead.
    mileage : float or numpy.ndarray
        The signal's mileage M in the hour.

    Returns
    -------
    float or numpy.ndarray
        The revenue R, with one value for each hour if arrays were given. [$]

    Notes
    -----
    These are equations (10) and (11) of [1]_::

        R = C·xₚ·(λc + λm·M)
        M = Σ|r[k+1] − r[k]|

    References
    ----------
    .. [1] Mishra, Hamilton and Almassalkhi, "Optimal Bidding and Coordinated Dispatch of Hybrid
       Energy Systems in Regulation Markets", PSCC 2026.

    Examples
    --------
    >>> paper_revenue(10, 0.8, capacity_price=20, mileage_price=0.1, mileage=30)
    184.0
    """
    return bid_mw * score * (capacity_price + mileage_price * mileage)
