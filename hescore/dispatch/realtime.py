"""Real-time dispatch of one window, with the power of each asset at every step."""

from collections.abc import Iterable, Iterator
from numbers import Integral, Real
from typing import NamedTuple, Unpack

import numpy as np

from hescore.bidding.arguments import Settings, configured, documents_settings
from hescore.control.operands import Course
from hescore.control.stepwise import step_windows
from hescore.dispatch.options import SPLIT_MARKET
from hescore.dispatch.trace import Dispatch, WindowProblem
from hescore.errors import InputError
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.simulation.replay import ledger
from hescore.simulation.setup import Band, kernel_limits, no_trading, soc_of
from hescore.simulation.simulation import Simulation, checked_bid
from hescore.simulation.stepping import empty_record, signals_of
from hescore.support.arrays import Floats, read_only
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


def window_problems(
    simulation: Simulation, offer: Bids, chosen: Iterable[int]
) -> Iterator[WindowProblem]:
    """Yield the problem of each chosen window, starting as the real-time controller starts it."""
    windows, plant, offer = simulation.windows, simulation.plant, checked_offer(simulation, offer)
    replayed = ledger(simulation, offer) if simulation.operation.carry else None
    for window in chosen:
        if not isinstance(window, Integral) or not 0 <= window < len(windows):
            raise InputError(
                f"There is no window {window}. Choose one from 0 to {len(windows) - 1}."
            )
        steps, soc, before = windows.steps[window], plant.soc_start, None
        basepoint: Floats | float = float(offer.basepoint_mw[window])
        if replayed is not None:
            soc = float(replayed.soc_start[window])
            before = float(replayed.gen_before_mw[window]), float(replayed.load_before_mw[window])
            moves = replayed.moves_mw[np.arange(steps) // simulation.setup.trading.steps, window]
            basepoint += moves if np.ptp(moves) else float(moves[0])
        target = basepoint + offer.request_mw(window, windows.values[window, :steps])
        gen, load = simulation.availability[window].tolist()
        yield WindowProblem(plant, windows.step_s, target, soc, gen, load, before, basepoint)


def window_problem(simulation: Simulation, offer: Bids, window: int) -> WindowProblem:
    """Return the problem of one window."""
    return next(window_problems(simulation, offer, [window]))


def follow(
    problem: WindowProblem, band: Band = (0, 1), acted_mw: Floats | None = None, kept_mwh: float = 0
) -> Dispatch:
    """Run a controller over one window. The default is the paper's Algorithm 1.

    ``band`` is the state of charge within which the controller leaves the battery alone.
    ``acted_mw`` is the target as a late plant sees it. ``kept_mwh`` is the energy that the market
    requires the battery to keep free at each end.
    """
    plant, steps = problem.plant, len(problem.target_mw)
    limits = kernel_limits(plant, band, problem.step_s, carry=True)
    to_steps = HOUR_S / problem.step_s
    targets = read_only(np.array([problem.target_mw if acted_mw is None else acted_mw], float))
    course = Course(
        targets,
        targets,
        targets,
        True,
        read_only(np.array([steps])),
        np.array([problem.available_mw]),
        np.reshape([1.0, 1.0, 0.0, min(kept_mwh * to_steps, limits.full / 2)], (4, 1, 1)),
        np.full(steps, -1),
        np.empty(0, dtype=np.int64),
    )
    record = empty_record((1, steps, 1), 0, 1, "traces")
    state = np.array([problem.stored, *problem.running_mw, 0.0]).reshape(4, 1)
    step_windows(course, limits, no_trading(steps), state, record)
    gen, load, battery = record.powers_mw[:, 0, :, 0]
    return problem.dispatch_with(
        gen, load, battery, soc_of(record.stored[0, :, 0], plant, problem.step_s)
    )


def dispatch_window(simulation: Simulation, offer: Bids, window: int) -> Dispatch:
    """Return the real-time dispatch of one window."""
    offer = checked_offer(simulation, offer)
    return run_controller(simulation, offer, window, window_problem(simulation, offer, window))


def run_controller(
    simulation: Simulation, offer: Offer, window: int, problem: WindowProblem
) -> Dispatch:
    """Run the simulation's own controller, with its delay, on the problem of one window."""
    setup, rows = simulation.setup, slice(window, window + 1)
    acted = signals_of(setup, rows)[0][0, : len(problem.target_mw)]
    acted_mw = problem.basepoint_mw + offer.request_mw(window, acted)
    kept_mwh = setup.kept_mwh(rows, offer.up_mw[rows, None]).item()
    return follow(problem, simulation.band, acted_mw, kept_mwh)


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
    if not isinstance(bids, tuple) or len(bids) != 2:
        return simulation.offer(checked_bid(bids))
    if not simulation.market.split:
        raise InputError(
            f"The market “{simulation.market.name}” takes one bid for both directions. Up and "
            f"down are bid apart in the market “{SPLIT_MARKET}”."
        )
    up_mw, down_mw = bids
    if isinstance(up_mw, Real) and up_mw == 0:
        if isinstance(down_mw, Real) and down_mw == 0:
            raise InputError("One of the bids up and down may be 0, but the other must be above 0.")
        return simulation.offer(0.0, checked_bid(down_mw))
    if isinstance(down_mw, Real) and down_mw == 0:
        return simulation.offer(checked_bid(up_mw), 0.0)
    return simulation.offer(checked_bid(up_mw), checked_bid(down_mw))
