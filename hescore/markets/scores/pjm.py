"""PJM's performance scores, and its rules for forfeit and disqualification.

The scores follow PJM's workbook and public descriptions of its manuals, and are not official.
docs/market.md says what is unconfirmed. All of them sample the signal and the response every 10 s.
"""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import pandas as pd

from hescore.markets.scores.rule import Response, ScoreRule
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats

TIMEZONE = "America/New_York"
REDESIGN = pd.Timestamp("2025-10-01", tz=TIMEZONE)
SAMPLE_S = 10

FORFEIT_BELOW = 0.25  # a period that scores less earns nothing
DISQUALIFIED_BELOW = 0.40  # a lower rolling mean score disqualifies the plant
ROLLING_HOURS = 100

_CAVEAT = "The score follows PJM's rule as far as it is public."


def _legacy_parts(response: Response, *, metered: bool) -> Floats:
    from hescore.markets.scores.workbook_kernels import score_parts  # Numba is slow to import

    return score_parts(response.signals, response.outputs_mw, response.up_mw, metered=metered)


def _legacy(response: Response, *, metered: bool) -> Floats:
    return np.asarray(_legacy_parts(response, metered=metered).mean(axis=0, keepdims=True))


def workbook_parts(response: Response) -> Floats:
    """Return (accuracy, delay, precision) × windows of one offer, by the rule for a meter log."""
    return _legacy_parts(response, metered=True)[..., 0]


def _since_2025(basis_minutes: int, response: Response) -> Floats:
    from hescore.markets.scores.pjm_kernels import score_2025

    samples = basis_minutes * 60 // SAMPLE_S
    arrays = response.signals, response.outputs_mw, response.up_mw
    signals, outputs_mw, bids_mw = map(np.ascontiguousarray, arrays)
    return score_2025(signals, outputs_mw, bids_mw, samples)


_WORKBOOK = ScoreRule(
    "pjm-legacy metered",
    "PJM until October 2025",
    partial(_legacy, metered=True),
    sample_s=SAMPLE_S,
    effort=3,
    caveat=_CAVEAT,
    overhang=600 // SAMPLE_S,  # the last sample's five-minute stretch, shifted by five minutes
)
# A simulated plant has no noise and no telemetry lag. The workbook would mark it down for being
# steady and early, so this rule does not.
LEGACY = replace(
    _WORKBOOK, name="pjm-legacy", score=partial(_legacy, metered=False), metered=_WORKBOOK
)


@cache
def since_2025(basis_minutes: int) -> ScoreRule:
    """Return the half-hourly rule, which scores every ``basis_minutes`` as one part."""
    return ScoreRule(
        f"pjm-2025 by {basis_minutes} minutes",
        "PJM since October 2025",
        partial(_since_2025, basis_minutes),
        window_s=HOUR_S // 2,
        sample_s=SAMPLE_S,
        mileage_ratio=1.0,
        mileage_since_s=REDESIGN.timestamp(),
        caveat=_CAVEAT,
    )


@dataclass(frozen=True)
class Standing:
    """How scores compare with PJM's limits. A signal under 100 hours is averaged as a whole."""

    forfeit_below: float
    forfeited_windows: int
    lowest_rolling_score: float
    forfeit_period_s: int

    @property
    def disqualified(self) -> bool:
        """Whether the mean over 100 hours ever falls below 0.40."""
        return self.lowest_rolling_score < DISQUALIFIED_BELOW


def standing(scores: Floats, window_s: int, forfeit_below: float = FORFEIT_BELOW) -> Standing:
    """Count the forfeited windows, and find the lowest mean over 100 scored hours.

    >>> standing(np.array([1.0] * 100 + [0.2] * 80), 3600).disqualified
    True
    """
    span = min(len(scores), ROLLING_HOURS * HOUR_S // window_s)
    lowest = float(pd.Series(scores).rolling(span).mean().min())
    return Standing(forfeit_below, int(np.count_nonzero(scores < forfeit_below)), lowest, window_s)
