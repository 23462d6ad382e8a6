"""The dispatch of one window, scored by its market's rule."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hescore.control.units import Band
from hescore.dispatch.realtime import real_time
from hescore.dispatch.trace import Dispatch
from hescore.markets.products import Product
from hescore.model.offer import Offer
from hescore.model.plant import SOC_TOLERANCE
from hescore.model.windows import HOUR_S
from hescore.simulation.scores import Scores
from hescore.simulation.setup import Setup
from hescore.simulation.simulation import Simulation
from hescore.simulation.stepping import score_window
from hescore.support.arrays import Floats

_ROUNDING = 1e-7


def working_ranges(simulation: Simulation, offer: Offer) -> tuple[Floats, Floats]:
    """Return the lowest and the highest state of charge that the market allows in each window."""
    plant = simulation.plant
    kept_mwh = simulation.setup.kept_mwh(slice(None), offer.up_mw[:, None])[:, 0]
    kept = kept_mwh / plant.battery_mwh if plant.battery_mwh else 0 * kept_mwh
    return plant.soc_min + kept, plant.soc_max - kept


def next_responses_mw(
    simulation: Simulation, offer: Offer, windows: Iterable[int]
) -> dict[int, Floats]:
    """Return the real-time response in the window after each of these, if the rule reads it."""
    if not simulation.score_rule.overhang:
        return {}
    later = [window + 1 for window in windows if window + 1 < len(simulation.windows)]
    replayed = real_time(simulation, offer, later)
    return {window - 1: _response_mw(dispatch) for window, _, dispatch in replayed}


def _response_mw(dispatch: Dispatch) -> Floats:
    return dispatch.output_mw - dispatch.basepoint_mw


@dataclass(frozen=True, eq=False)
class ScoredDispatch:
    """A dispatch of one of the simulation's windows, scored by the simulation's own rule.

    Where the rule reads past the window's end, every dispatch goes on as the real-time replay does.
    To score many windows, give their `next_responses_mw`, which then take only one replay.
    """

    simulation: Simulation
    offer: Offer
    window: int
    dispatch: Dispatch
    next_responses_mw: dict[int, Floats] | None = None

    @cached_property
    def scores(self) -> Scores:
        """The window's scores by product, as the only period of one offer."""
        rows, rule = slice(self.window, self.window + 1), self.simulation.score_rule
        up_mw, down_mw = self.offer.up_mw[rows], self.offer.down_mw[rows]
        return Scores.of_parts(rule, self._parts(self.simulation.setup)[:, None], up_mw, down_mw)

    @property
    def by_product(self) -> dict[Product, float | None]:
        """Each product's score, or None if the window does not ask for the product."""
        scores = zip(self.scores.products, self.scores.values[:, 0, 0].tolist(), strict=True)
        return {product: None if np.isnan(score) else score for product, score in scores}

    def complies(self, threshold: float) -> bool:
        """Say whether every product that is scored in this window reaches the threshold."""
        return bool(self.scores.complies(1.0, threshold)[0])

    @property
    def score(self) -> float:
        """The window's score. It is 1 or 0 in a market where a window only complies or fails."""
        return float(self.scores.overall[0, 0])

    @property
    def falls_short(self) -> bool:
        """Whether the plant's output loses any score, whatever the state of charge does."""
        return bool(np.any(self._parts(replace(self.simulation.setup, working_range_h=0)) < 1))

    @cached_property
    def working_range(self) -> Band | None:
        """The state of charge that the market allows, if narrower than the battery's limits."""
        low, high = (float(end[self.window]) for end in working_ranges(self.simulation, self.offer))
        return (low, high) if low > self.simulation.plant.soc_min else None

    @property
    def strays(self) -> bool:
        """Whether the state of charge leaves its working range."""
        (low, high), soc = self.working_range or (0, 1), self.dispatch.soc[1:]
        return bool(soc.min() < low - SOC_TOLERANCE or soc.max() > high + SOC_TOLERANCE)

    @property
    def error_shares(self) -> tuple[float, float]:
        """The shares of the tracking error that the connection and the load's buffer account for.

        The connection's is the request that lies beyond its limits. The buffer's is the rest of the
        error at steps where the load would help, but its buffer is full or empty.
        """
        trace = self.dispatch
        through_mw = trace.target_mw.clip(*trace.grid_mw)
        cut_mw, short_mw = np.abs(trace.target_mw - through_mw), through_mw - trace.output_mw
        error_mw = cut_mw.sum() + np.abs(short_mw).sum()
        if error_mw <= _ROUNDING * np.abs(trace.target_mw - trace.basepoint_mw).sum():
            return 0.0, 0.0
        blocked_mw = np.maximum(-trace.buffer_ends * short_mw, 0)
        return float(cut_mw.sum() / error_mw), float(blocked_mw.sum() / error_mw)

    @property
    def below_minimum_s(self) -> tuple[float, float]:
        """How long the generator and the load run below their minimums, to keep the connection."""
        trace, bounds = self.dispatch, self.simulation.bounds.at(self.window)
        gen_steps = np.count_nonzero(trace.gen_mw < bounds.gen_low_mw - _ROUNDING)
        load_steps = np.count_nonzero(trace.load_mw < bounds.load_low_mw - _ROUNDING)
        return float(gen_steps * trace.step_s), float(load_steps * trace.step_s)

    @property
    def trades_mw(self) -> Floats:
        """How recharging moves the basepoint at each step. A sale is positive."""
        moves = self.dispatch.basepoint_mw - self.offer.basepoint_mw[self.window]
        return np.broadcast_to(np.round(moves, 12) + 0.0, self.dispatch.target_mw.shape)

    @property
    def traded_mwh(self) -> tuple[float, float]:
        """The energy that recharging buys, and the energy that it sells."""
        energies = self.trades_mw * self.dispatch.step_s / HOUR_S
        return float(np.maximum(-energies, 0).sum()), float(np.maximum(energies, 0).sum())

    @property
    def inputs(self) -> Floats:
        """The window's samples as they were read, before the market made a signal of them."""
        simulation = self.simulation
        first = simulation.first_samples[self.window]
        return simulation.signal.values[first : first + simulation.windows.steps[self.window]]

    def _parts(self, setup: Setup) -> Floats:
        """Return the parts of the window's score, such as up and down."""
        window, dispatch = self.window, self.dispatch
        response_mw, later_mw = _response_mw(dispatch), self._next_responses_mw.get(window)
        return score_window(setup, self.offer, window, response_mw, dispatch.soc[1:], later_mw)

    @cached_property
    def _next_responses_mw(self) -> dict[int, Floats]:
        if self.next_responses_mw is not None:
            return self.next_responses_mw
        return next_responses_mw(self.simulation, self.offer, [self.window])
