"""A fast upper bound on the offline optimum, for every window. `envelope` has the method."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, configured, documents_settings
from hescore.dispatch.envelope import battery_of, raise_to_bound, ranges_of, strains_connection
from hescore.dispatch.options import milp_only_limits
from hescore.dispatch.realtime import Bids, DispatchOrigin, checked_offer
from hescore.dispatch.trace import WindowProblem
from hescore.errors import InputError
from hescore.markets.scores.paper import TRACKING
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S, window_noun
from hescore.simulation.replay import ledger
from hescore.simulation.scores import SCORE_TOLERANCE
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation
from hescore.simulation.stepping import Offers, blocks
from hescore.support.arrays import Floats, read_only
from hescore.support.compiled import on_all_cores
from hescore.support.displayed import Displayed, with_origin

# Real time counts as optimal in a window where it scores within this of the bound.
OPTIMAL_WITHIN = 1e-6

_BLOCK = 2048  # windows between checkpoints
_SMALLEST_SHARE = 64  # windows that are worth a thread


@dataclass(frozen=True, eq=False)
class Bound(Displayed):
    """The real-time score of each period, beside a score that no dispatch of the period can beat.

    All scores are the paper's performance score xₚ, from 0 to 1. A period that asks nothing of a
    one-sided bid counts as followed perfectly.

    Attributes
    ----------
    bid_mw : float
        The bid, or the mean of the bids up and down. [MW]
    realtime_scores : ndarray
        The score of the real-time controller in each period.
    bound_scores : ndarray
        For each period, an upper bound on the score with perfect foresight of that period.
    ignored : str
        The plant's limits that the bound ignores, in words, such as its ramp limits or its load's
        buffer. It is empty if there are none.
    loose : bool
        Whether the bound ignores any limit. The optimum may then lie well below it.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, 0.0, 1.0, 0.0] + [0.5, -0.5] * 2, step_s=900)
    >>> bound = offline_bound(signal, Plant(), bid_mw=8)
    >>> bound.gains.round(2), bound.optimal_share, bound.largest_gain_window
    (array([0.15, 0.  ]), 0.5, 0)
    """

    bid_mw: float
    realtime_scores: Floats = field(repr=False)
    bound_scores: Floats = field(repr=False)
    loose: bool
    ignored: str = field(default="", repr=False)

    @property
    def realtime_mean_score(self) -> float:
        """The mean score under the real-time controller."""
        return float(self.realtime_scores.mean())

    @property
    def offline_mean_score(self) -> float:
        """An upper bound on the mean score with perfect foresight of each period."""
        return float(self.bound_scores.mean())

    @property
    def gains(self) -> Floats:
        """The most that foresight can add to the score of each period."""
        return self.bound_scores - self.realtime_scores

    @property
    def optimal_share(self) -> float:
        """The share of periods in which real time is optimal: within 1e-6 of the bound."""
        return float(np.mean(self.gains <= OPTIMAL_WITHIN))

    @property
    def largest_gain_window(self) -> int | None:
        """The period in which foresight can gain most, or None if real time is always optimal."""
        return int(self.gains.argmax()) if self.gains.max() > OPTIMAL_WITHIN else None

    def to_frame(self) -> pd.DataFrame:
        """Return a table of ``realtime_score`` and ``bound_score``, with a row for each period."""
        scores = {"realtime_score": self.realtime_scores, "bound_score": self.bound_scores}
        return pd.DataFrame(scores).rename_axis("window")


def has_optimum(operation: Operation) -> bool:
    """Say whether the market gives a score for foresight to maximise, and not just pass or fail."""
    return operation.score_rule.graded


def require_score(operation: Operation) -> None:
    """Refuse a market in which there is nothing for foresight to maximise."""
    if not has_optimum(operation):
        raise InputError(f"{no_optimum(operation)} Real-time dispatch shows what the plant does.")


def no_optimum(operation: Operation) -> str:
    """Say why a market whose periods only comply or fail has no offline optimum."""
    return (
        f"{operation.venue.label} has no offline optimum: a {window_noun(operation.window_s)} "
        "either complies or does not, so foresight has nothing to maximise."
    )


def ignored_limits(simulation: Simulation) -> str:
    """Name the plant's limits that the bound ignores, which make it loose. There may be none."""
    limits = milp_only_limits(simulation.plant)
    if simulation.operation.plant_ramp_mw_per_min:
        limits.append("the plant ramp")
    if simulation.plant.usable_battery_mw and strains_connection(simulation.bounds):
        limits.append("any minimum that the grid connection cannot carry")
    return " and ".join(limits)


def window_bound(problem: WindowProblem) -> float:
    """Return an upper bound on the paper's score of any dispatch, ignoring ramps and the buffer.

    >>> from hescore.model.bounds import Bounds
    >>> target_mw = np.array([8.0, 0.0, 8.0, 0.0])
    >>> window_bound(WindowProblem(Plant(), 900, target_mw, 0.5, Bounds.of(Plant())))
    1.0
    """
    request_mw = np.abs(problem.request_mw).sum()
    if not 0 < request_mw < np.inf:
        raise InputError("A target that is all zero or has gaps has no score. Drop this window.")
    targets = read_only(np.array(problem.target_mw, dtype=np.float64, ndmin=2))
    starts = np.array([[problem.stored, *ranges_of(problem.bounds), 1.0, 1.0, request_mw]])
    battery, scores = battery_of(problem.plant, problem.step_s), np.zeros(1)
    raise_to_bound(targets, starts, battery, SCORE_TOLERANCE, scores, 0, 1)
    return float(scores[0])


def bound_windows(simulation: Simulation, offer: Bids) -> Bound:
    """Bound the offline optimum of each of the simulation's windows, in the paper's score.

    With carry, each window starts from the SoC that the simulation's controller had there, and
    keeps the basepoint that recharging gave it.
    """
    require_score(simulation.operation)
    offer = checked_offer(simulation, offer)
    scores = simulation.remember(("bound", offer.key), _Bounded, lambda: _scores(simulation, offer))
    bid_mw, ignored = float(offer.bid_mw.max()), ignored_limits(simulation)
    return Bound(
        bid_mw, read_only(scores.realtime), read_only(scores.bound), bool(ignored), ignored
    )


def with_usual_windows(simulation: Simulation) -> Simulation:
    """Return the simulation on its market's own windows, whatever score rule the user chose."""
    return simulation.with_operation(score=simulation.market.defaults.get("score", Operation.score))


@documents_settings
def offline_bound(
    signal: Signal, plant: Plant, bid_mw: Bids, **settings: Unpack[Settings]
) -> Bound:
    """Find, for every period, a score that no dispatch can beat even with perfect foresight.

    The bound solves a convex relaxation of the paper's offline problem, thousands of times faster
    than `offline_dispatch`. It keeps the grid connection, but ignores ramp limits and a load's
    buffer. The scores are always the paper's, and the periods are the market's own whatever
    ``score`` says.

    Parameters
    ----------
    signal : Signal
        The regulation signal.
    plant : Plant
        The generator, the load and the battery.
    bid_mw : float, tuple of float, or Offer
        The bid, above 0. [MW] Where up and down are bid apart, this may be a pair (up, down), and
        one of the two may be 0. An `Offer` that was made for this signal is taken as it is.
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    Bound
        The real-time score and the upper bound of each period, with their means.

    Raises
    ------
    InputError
        In the "fcr" market, where a period only complies or fails and so has no optimum.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, 0.0, 1.0, 0.0], step_s=900)
    >>> bound = offline_bound(signal, Plant(), bid_mw=8)
    >>> round(bound.realtime_mean_score, 6), bound.offline_mean_score
    (0.85, 1.0)
    """
    simulation, _ = configured(signal, plant, settings)
    bound = bound_windows(with_usual_windows(simulation), bid_mw)
    return with_origin(bound, DispatchOrigin(simulation, bid_mw))


class _Bounded(NamedTuple):
    """The score of each window in real time, and its upper bound."""

    realtime: Floats
    bound: Floats


def _scores(simulation: Simulation, offer: Offer) -> _Bounded:
    windows, plant = simulation.windows, simulation.plant
    soc, basepoint_mw = np.full(len(windows), plant.soc_start), offer.basepoint_mw
    if simulation.operation.carry:
        replayed = ledger(simulation, offer)
        (moves_mw,) = replayed.moves_mw
        soc, basepoint_mw = replayed.soc_start, basepoint_mw + moves_mw
    starts = np.column_stack(
        [
            (soc - plant.soc_min) * plant.battery_mwh * HOUR_S / windows.step_s,
            *(ranges_of(simulation.bounds) - basepoint_mw),
            offer.up_mw,
            offer.down_mw,
            (windows.requests * (offer.up_mw, offer.down_mw)).sum(axis=0),
        ]
    )
    battery = battery_of(plant, windows.step_s)
    unasked = starts[:, -1] == 0
    starts[unasked, -1] = 1.0
    realtime = np.where(unasked, 1.0, _realtime_scores(simulation, offer))
    bound = realtime.copy()
    for first in range(0, len(windows), _BLOCK):
        simulation.checkpoint(first, len(windows))
        rows = slice(first, first + _BLOCK)
        values, raised = windows.values[rows], bound[rows]
        work = partial(raise_to_bound, values, starts[rows], battery, SCORE_TOLERANCE, raised)
        on_all_cores(work, len(values), _SMALLEST_SHARE)
    return _Bounded(realtime, bound)


def _realtime_scores(simulation: Simulation, offer: Offer) -> Floats:
    """Return the paper's score of each window, from a result that is likely to be cached."""
    if simulation.score_rule == TRACKING:
        if simulation.operation.carry or np.ptp([offer.up_mw, offer.down_mw]):
            return ledger(simulation, offer).score
        if np.array_equal(offer.basepoint_mw, simulation.room.basepoint_mw):
            return simulation.sweep(offer.up_mw[0]).scores[:, 0]
    offers = Offers(offer.up_mw[:, None], offer.down_mw[:, None], offer.basepoint_mw[:, None])
    tracked = blocks(replace(simulation.setup, rule=TRACKING), offers)
    with np.errstate(invalid="ignore", divide="ignore"):  # where nothing is asked
        return np.concatenate([block.scores[0, :, 0] for block in tracked])
