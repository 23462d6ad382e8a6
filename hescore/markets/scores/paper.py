"""The performance score and revenue of one window."""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from hescore.errors import InputError
from hescore.markets.scores.rule import Response, ScoreRule
from hescore.support.arrays import Floats

_Values = TypeVar("_Values", float, Floats)


def performance_score(target_mw: ArrayLike, output_mw: ArrayLike) -> float:
    """The paper's xₚ (equation 7): one minus the tracking error over the size of the request.

    ``target_mw`` is the signal times the bid. The score is cut off at 0.

    >>> performance_score([10, -10], [8, -7])
    0.75
    """
    target, output = np.asarray(target_mw, dtype=float), np.asarray(output_mw, dtype=float)
    if target.shape != output.shape:
        raise InputError(f"The target has {target.size} samples and the output {output.size}.")
    asked = np.abs(target).sum()
    if not asked > 0:
        raise InputError("A target that is all zero or has gaps has no score. Drop this window.")
    return max(float(1 - np.abs(target - output).sum() / asked), 0.0)


def _tracking(response: Response) -> Floats:
    asked_mw = response.asked[0, :, None] * response.up_mw
    asked_mw += response.asked[1, :, None] * response.down_mw
    return np.asarray(np.clip(1 - response.errors_mw.sum(axis=0) / asked_mw, 0, 1)[None])


TRACKING = ScoreRule("paper", "The paper's xₚ", _tracking, is_tracking=True)


def paper_revenue(
    bid_mw: float, score: _Values, capacity_price: _Values, mileage_price: float, mileage: _Values
) -> _Values:
    """The paper's revenue for an hour in $ (equation 10): C·xₚ·(λc + λm·M).

    ``capacity_price`` is in $/MW and ``mileage_price`` in $/MW per unit of mileage. The latter is
    not PJM's published performance price, which multiplies a mileage ratio instead.

    >>> paper_revenue(10, 0.8, capacity_price=20, mileage_price=0.1, mileage=30)
    184.0
    """
    return bid_mw * score * (capacity_price + mileage_price * mileage)
