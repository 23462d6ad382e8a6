"""The `ScoreRule` class, and the plant's response that a rule scores."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hescore.markets.products import BOTH, DOWN, UP, Product
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Floats, Ints


class Response(NamedTuple):
    """How the plant responded in some windows, for several offers at once.

    The samples of each window are followed by the rule's ``overhang``, with NaN in any that are
    missing.
    """

    up_mw: Floats  # windows × offers
    down_mw: Floats
    asked: Floats  # (up, down) × windows: Σ|r| over that direction's samples
    errors_mw: Floats  # (up, down, neither) × windows × offers: the summed tracking error
    signals: Floats  # windows × samples, at the rule's sampling times
    outputs_mw: Floats  # windows × samples × offers: the output minus the basepoint
    strayed_mwh: Floats  # windows × offers: how far the stored energy left its working range


@dataclass(frozen=True)
class ScoreRule:
    """How a window is scored.

    ``score`` returns parts × windows × offers. The parts are usually equal stretches of the window,
    and their mean is the window's score. If the rule is ``split``, the two parts are up and down
    instead, with NaN for a direction that the signal never requests.
    """

    name: str
    label: str
    score: Callable[[Response], Floats]
    window_s: int = HOUR_S
    sample_s: float | None = None  # the time between samples; None if summed errors are enough
    grace_s: float = 0.0  # how late a slow plant's output may be without counting as an error
    split: bool = False  # whether up and down are scored as separate products
    graded: bool = True  # if false, a window passes (1) or fails (0), and failing costs no pay
    is_tracking: bool = False  # whether this is the paper's xₚ, which the offline optimum maximises
    effort: int = 0  # the time that scoring takes, as a multiple of a sweep's time
    mileage_ratio: float = 2.26  # the typical ratio, for when no price file gives one
    mileage_since_s: float = -np.inf  # ratios from before this Unix time were defined differently
    caveat: str = ""
    metered: "ScoreRule | None" = None  # the rule for a real plant's meter log, if it differs
    overhang: int = 0  # how many of its samples past a window's end the rule reads

    def __str__(self) -> str:
        return self.label

    def sampled_steps(self, step_s: float, steps: int) -> Ints:
        """Return the index of the latest step at each of the rule's sampling times."""
        if self.sample_s is None:
            return np.empty(0, dtype=np.int64)
        latest = np.floor(np.arange(0, self.window_s, self.sample_s) / step_s + 1e-9)
        return np.minimum(latest.astype(np.int64), steps - 1)

    @property
    def products(self) -> tuple[Product, ...]:
        """The products that are each scored on their own."""
        return (UP, DOWN) if self.split else (BOTH,)

    @property
    def score_column(self) -> str:
        """The name of the column that holds each period's score in a table."""
        return "score" if self.graded else "complies"

    def by_product(self, parts: Floats) -> Floats:
        """Return the scores with a row for each product, from those with a row for each part."""
        return parts if self.split or len(parts) == 1 else parts.mean(axis=0, keepdims=True)

    def overall(self, parts: Floats) -> Floats:
        """Return each window's one score from its parts, or NaN if no part is scored."""
        return mean_of_products(self.by_product(parts))


def mean_of_products(scores: Floats) -> Floats:
    """Average the scores of one or two products (rows), leaving out a score of NaN."""
    if len(scores) == 1:
        return np.asarray(scores[0])
    return np.asarray((np.fmin(*scores) + np.fmax(*scores)) / 2)
