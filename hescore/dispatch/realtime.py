"""Real-time dispatch of one window, with the power of each asset at every step."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from numbers import Integral, Real
from typing import NamedTuple, Unpack

import numpy as np

from hescore.bidding.arguments import Settings, configured, documents_settings
from hescore.control.driver import Driver, empty_record, one_window
from hescore.control.engines import Engine
from hescore.control.units import WHOLE_RANGE, Band, limits_of, soc_of
from hescore.dispatch.options import SPLIT_MARKET
from hescore.dispatch.trace import Dispatch, WindowProblem
from hescore.errors import InputError
from hescore.markets.market import Market
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.simulation.replay import trace_windows
from hescore.simulation.setup import NO_TRADING
from hescore.simulation.simulation import Simulation, checked_bid
from hescore.support.displayed import with_origin

Bids = float | tuple[float, float] | Offer  # MW both ways, MW up and down, or an offer


class DispatchOrigin(NamedTuple):
    """What a public function was asked, which its result keeps in order to display itself."""

    simulation: Simulation
    bids: Bids
    window: int = 0
    foresight: bool = False

    @property
    def signal(self) -> Signal:
        """The signal, which the display names."""
        return self.simulation.signal


class RealTime(NamedTuple):
    """One window of a replay: what the plant was asked from which state, and what it did."""

    window: int
    problem: WindowProblem
    dispatch: Dispatch


def real_time(simulation: Simulation, offer: Bids, chosen: Iterable[int]) -> Iterator[RealTime]:
    """Yield each of the chosen windows once, in ascending order, as the whole replay runs it."""
    windows, plant, offer = simulation.windows, simulation.plant, checked_offer(simulation, offer)
    chosen = list(chosen)
    for window in chosen:
        if not isinstance(window, Integral) or not 0 <= window < len(windows):
            raise InputError(
                f"There is no window {window}. Choose one from 0 to {len(windows) - 1}."
            )
    for traces in trace_windows(simulation, offer, sorted(set(chosen))):
        window = traces.windows.start
        steps = windows.steps[window]
        soc, basepoint_mw = traces.soc[0, : steps + 1], traces.basepoint_mw[0, :steps]
        before_mw = None
        if simulation.operation.carry or offer.schedule:
            before_mw = float(traces.gen_before_mw[0]), float(traces.load_before_mw[0])
        else:
            soc[0] = plant.soc_start  # without the rounding of the loop's units
        problem = WindowProblem(
            plant,
            windows.step_s,
            traces.target_mw[0, :steps],
            float(soc[0]),
            simulation.bounds.at(window),
            before_mw,
            basepoint_mw if np.ptp(basepoint_mw) else float(basepoint_mw[0]),
            float(traces.buffer_before_mwh[0]),
        )
        powers = (mw[0, :steps] for mw in (traces.gen_mw, traces.load_mw, traces.battery_mw))
        gen_mw, load_mw, battery_mw = (mw + 0.0 for mw in powers)  # + 0.0 turns −0.0 into 0.0
        dispatch = problem.dispatch_with(gen_mw, load_mw, battery_mw, soc)
        if plant.has_connection or plant.demand_mw is not None:
            problem = replace(problem, replayed=dispatch)
        yield RealTime(window, problem, dispatch)


def dispatch_window(simulation: Simulation, offer: Bids, window: int) -> Dispatch:
    """Return the real-time dispatch of one window."""
    return next(real_time(simulation, offer, [window])).dispatch


def follow(problem: WindowProblem, band: Band = WHOLE_RANGE) -> Dispatch:
    """Run the paper's Algorithm 1 on a problem, or else keep a ``band`` of state of charge."""
    plant, step_s = problem.plant, problem.step_s
    driver = Driver(Engine(), limits_of(plant, step_s, band), NO_TRADING, np.zeros(1))
    driver.state.stored[0] = problem.stored
    driver.state.buffered[0] = problem.buffer_start_mwh * HOUR_S / step_s
    driver.state.gen_mw[0], driver.state.load_mw[0] = problem.running_mw
    # The target stands for a signal, at a bid of 1 MW around a basepoint of 0.
    course = one_window(np.array(problem.target_mw, dtype=np.float64), problem.bounds)
    record = empty_record(course, NO_TRADING, traced=True)
    driver.run(course, record, lambda window, step: f"at step {step}")
    gen_mw, load_mw, battery_mw, stored = (
        values[0, :, 0] + 0.0
        for values in (record.gen_mw, record.load_mw, record.battery_mw, record.stored)
    )
    return problem.dispatch_with(gen_mw, load_mw, battery_mw, soc_of(stored, plant, step_s))


def real_time_of(problem: WindowProblem) -> Dispatch:
    """Return the real-time dispatch that foresight must match: the replay's, or Algorithm 1's."""
    return problem.replayed or follow(problem)


@documents_settings
def realtime_dispatch(
    signal: Signal, plant: Plant, bid_mw: Bids, window: int = 0, **settings: Unpack[Settings]
) -> Dispatch:
    """Run the real-time controller over one period, and return each asset's power at every step.

    Parameters
    ----------
    signal : Signal
        The regulation signal, or grid frequency for the "fcr" market.
    plant : Plant
        The generator, the load and the battery.
    bid_mw : float, tuple of float, or Offer
        The bid, above 0. [MW] Where up and down are bid apart, this may be a pair (up, down), and
        one of the two may be 0. An `Offer` that was made for this signal is taken as it is.
    window : int, default 0
        The period to dispatch, counting the signal's usable periods from 0.
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    Dispatch
        The powers and the state of charge. Its ``score`` is always the paper's. In a notebook it
        displays the market's own score, or the market's verdict where periods only pass or fail.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, -1.0] * 900)
    >>> realtime_dispatch(signal, Plant(), bid_mw=10)
    Dispatch(1800 steps of 2 s, score=0.8000)
    """
    simulation, _ = configured(signal, plant, settings)
    dispatch = dispatch_window(simulation, bid_mw, window)
    return with_origin(dispatch, DispatchOrigin(simulation, bid_mw, window))


def checked_offer(simulation: Simulation, bids: Bids) -> Offer:
    """Turn one bid, or a pair of bids up and down, into an offer. An offer stays as it is."""
    if isinstance(bids, Offer):
        if len(bids.up_mw) != len(simulation.windows):
            raise InputError("This offer was made for other windows. Give its bid in MW instead.")
        return bids
    return simulation.offer(*checked_sizes(simulation.market, bids))


def checked_sizes(market: Market, bids: float | tuple[float, float]) -> tuple[float, float]:
    """Return the MW up and down of one bid, or of a pair where the market takes pairs."""
    if not isinstance(bids, tuple) or len(bids) != 2:
        return (checked_bid(bids),) * 2
    if not market.split:
        raise InputError(
            f"The market “{market.name}” takes one bid for both directions. Up and down are bid "
            f"apart in the market “{SPLIT_MARKET}”."
        )
    up_mw, down_mw = (0.0 if isinstance(mw, Real) and mw == 0 else checked_bid(mw) for mw in bids)
    if not (up_mw or down_mw):
        raise InputError("One of the bids up and down may be 0, but the other must be above 0.")
    return up_mw, down_mw
