"""The score of every window at every bid."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hescore.arrays import Floats, read_only
from hescore.cache import ArrayCache
from hescore.dispatch.runs import sweep_by_runs
from hescore.errors import InputError
from hescore.plant import Plant
from hescore.settings import LARGEST_BID_MW, BidRule, Operation
from hescore.signal import Signal
from hescore.windows import Windows

# Part of every cache key. Raise it with any change to a controller, a score or the windows.
ALGORITHM_VERSION = 1

# A score that equals the threshold on paper must not fail it by rounding.
SCORE_TOLERANCE = 1e-12

_SMALLEST_BID_MW = 1e-9
_MOST_SCORES = 200_000_000


def windows_needed(gamma: float, windows: int) -> int:
    """⌈γH⌉, the windows that must comply.

    >>> windows_needed(0.07, 100)  # 0.07 * 100 is 7.000000000000001 in floating point
    7
    """
    return max(1, math.ceil(round(gamma * windows, 9)))


@dataclass(frozen=True, eq=False)
class Sweep:
    """``scores`` has one row a window and one column for each of ``bids_mw``."""

    bids_mw: Floats
    scores: Floats = field(repr=False)

    @cached_property
    def mean_score(self) -> Floats:
        """E[xₚ] at each bid."""
        return np.asarray(self.scores.mean(axis=0))

    @cached_property
    def score_std(self) -> Floats:
        """The standard deviation of xₚ at each bid."""
        return np.asarray(self.scores.std(axis=0))

    @property
    def paid_mw(self) -> Floats:
        """C·E[xₚ] at each bid, to which the paper's revenue is proportional."""
        return self.bids_mw * self.mean_score

    @cached_property
    def _ranked(self) -> Floats:
        ranked = self.scores.T.copy()
        ranked.sort(axis=1)
        return ranked

    def score_quantile(self, gamma: float = 0.9) -> Floats:
        """The score that a share γ of windows reach: the ⌈γH⌉-th largest, not interpolated."""
        needed = windows_needed(BidRule(gamma=gamma).gamma, len(self.scores))
        return self._ranked[:, -needed].copy()

    def compliance(self, threshold: float = 0.75) -> Floats:
        """The share of windows that score at least ``threshold``, at each bid."""
        passed = self.scores >= BidRule(threshold=threshold).threshold - SCORE_TOLERANCE
        return np.asarray(np.count_nonzero(passed, axis=0) / len(self.scores))

    def to_frame(self, gamma: float = 0.9, threshold: float = 0.75) -> pd.DataFrame:
        """The paper's Table II: one row a bid."""
        return pd.DataFrame(
            {
                "bid_mw": self.bids_mw,
                "mean_score": self.mean_score,
                "score_quantile": self.score_quantile(gamma),
                "compliance": self.compliance(threshold),
            }
        )


@dataclass(frozen=True)
class Simulation:
    """All that decides a window's score but the bid. With a ``cache``, sweeps are kept."""

    signal: Signal
    plant: Plant
    operation: Operation = field(default_factory=Operation)
    cache: ArrayCache | None = field(default=None, compare=False, kw_only=True)

    @property
    def windows(self) -> Windows:
        """The signal, cut as the score rule asks."""
        return self.signal.windows(self.operation.window_s)

    @property
    def key(self) -> tuple[object, ...]:
        """What a cached result of this simulation depends on."""
        return ALGORITHM_VERSION, self.signal.fingerprint, self.plant, self.operation

    def remember(self, what: tuple[object, ...], compute: Callable[[], Floats]) -> Floats:
        """A result of this simulation, from the cache if there is one."""
        return compute() if self.cache is None else self.cache.fetch((*what, *self.key), compute)

    def with_plant(self, **changes: Any) -> Self:
        """The same, with some of the plant's values changed."""
        return replace(self, plant=replace(self.plant, **changes))

    def with_operation(self, **changes: Any) -> Self:
        """The same, operated or scored another way."""
        return replace(self, operation=replace(self.operation, **changes))

    def sweep(self, bids_mw: ArrayLike) -> Sweep:
        """Score every window at each bid."""
        bids = checked_bids(bids_mw)
        if len(bids) * len(self.windows) > _MOST_SCORES:
            raise InputError(
                f"{len(bids):,} bids × {len(self.windows):,} windows is more than the "
                f"{_MOST_SCORES:,} scores of one sweep. Ask for fewer bids at a time."
            )
        ascending, columns = np.unique(bids, return_inverse=True)
        scores = self.remember(("sweep", ascending.tobytes()), lambda: self._scores(ascending))
        if not np.array_equal(ascending, bids):
            scores = scores[:, columns]
        return Sweep(read_only(bids), read_only(scores))

    def _scores(self, bids_mw: Floats) -> Floats:
        return sweep_by_runs(self.windows, self.plant, bids_mw, carry=self.operation.carry)


def checked_bids(bids_mw: ArrayLike) -> Floats:
    """Bids as a new flat array, or an `InputError` that names the first bad one."""
    try:
        bids = np.array(bids_mw, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        bids = np.empty(0)
    if bids.ndim != 1 or bids.size == 0:
        raise InputError("Bids must be a list of numbers in MW, such as 8, 10, 12.21.")
    bad = bids[~((bids >= _SMALLEST_BID_MW) & (bids <= LARGEST_BID_MW))]
    if bad.size:
        raise InputError(
            f"A bid must be above 0 and at most {LARGEST_BID_MW:,} MW, not {bad[0]:g}."
        )
    return bids


def sweep(signal: Signal, plant: Plant, bids_mw: ArrayLike, *, soc: str = "reset") -> Sweep:
    """Dispatch and score every usable window of ``signal`` at each of ``bids_mw``. Never cached.

    >>> signal = Signal.from_array([1.0, -1.0] * 900)
    >>> sweep(signal, Plant(), bids_mw=[8, 10, 16]).scores.round(3)
    array([[1. , 0.8, 0.5]])
    """
    return Simulation(signal, plant, Operation(soc=soc)).sweep(bids_mw)
