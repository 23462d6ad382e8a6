"""Real-time dispatch of one window, with full traces."""

from collections.abc import Iterable, Iterator
from numbers import Integral, Real
from typing import Unpack

import numpy as np

from hescore.bidding.arguments import Settings, configured
from hescore.control.operands import Course
from hescore.control.stepwise import step_windows
from hescore.dispatch.options import SPLIT_MARKET
from hescore.dispatch.trace import Dispatch, WindowProblem
from hescore.errors import InputError
from hescore.markets.products import DOWN
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.simulation.replay import ledger
from hescore.simulation.setup import Band, kernel_limits, no_trading, soc_of
from hescore.simulation.simulation import Simulation, checked_bid
from hescore.simulation.stepping import empty_record, signals_of
from hescore.support.arrays import Floats, read_only
from hescore.support.displayed import names_its_signal

Bids = float | tuple[float, float] | Offer  # MW both ways, MW up and down, or an offer


def window_problems(
    simulation: Simulation, offer: Bids, chosen: Iterable[int]
) -> Iterator[WindowProblem]:
    """Some windows' tasks at an offer or a bid, each starting as the real-time controller does."""
    windows, plant, offer = simulation.windows, simulation.plant, checked_offer(simulation, offer)
    past = ledger(simulation, offer) if simulation.operation.carry else None
    for window in chosen:
        if not isinstance(window, Integral) or not 0 <= window < len(windows):
            raise InputError(
                f"There is no window {window}. Choose one from 0 to {len(windows) - 1}."
            )
        steps, soc, before = windows.steps[window], plant.soc_start, None
        basepoint: Floats | float = float(offer.basepoint_mw[window])
        if past is not None:
            soc = float(past.soc_start[window])
            before = float(past.gen_before_mw[window]), float(past.load_before_mw[window])
            moves = past.moves_mw[np.arange(steps) // simulation.setup.trading.steps, window]
            basepoint += moves if np.ptp(moves) else float(moves[0])
        target = basepoint + offer.request_mw(window, windows.values[window, :steps])
        gen, load = simulation.availability[window].tolist()
        yield WindowProblem(plant, windows.step_s, target, soc, gen, load, before, basepoint)


def window_problem(simulation: Simulation, offer: Bids, window: int) -> WindowProblem:
    """One window's task."""
    return next(window_problems(simulation, offer, [window]))


def follow(
    problem: WindowProblem, band: Band = (0, 1), acted_mw: Floats | None = None, kept_mwh: float = 0
) -> Dispatch:
    """Run a controller over one window; by default Algorithm 1, on the target itself."""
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
    return problem.answered(
        gen, load, battery, soc_of(record.stored[0, :, 0], plant, problem.step_s)
    )


def dispatch_window(simulation: Simulation, offer: Bids, window: int) -> Dispatch:
    """The real-time dispatch of one window."""
    offer, setup = checked_offer(simulation, offer), simulation.setup
    problem, rows = window_problem(simulation, offer, window), slice(window, window + 1)
    acted = signals_of(setup, rows)[0][0, : len(problem.target_mw)]
    acted_mw = problem.basepoint_mw + offer.request_mw(window, acted)
    kept_mwh = setup.kept_mwh(rows, offer.up_mw[rows, None]).item()
    return follow(problem, simulation.band, acted_mw, kept_mwh)


@names_its_signal
def realtime_dispatch(
    signal: Signal, plant: Plant, bid_mw: Bids, window: int = 0, **settings: Unpack[Settings]
) -> Dispatch:
    """Run a real-time controller over one window, which counts usable windows from 0.

    ``settings`` are those of `sweep`. The result's ``score`` is always the paper's. Where up and
    down are bid apart, ``bid_mw`` may be a pair: (up, down).

    >>> signal = Signal.from_array([1.0, -1.0] * 900)
    >>> realtime_dispatch(signal, Plant(), bid_mw=10)
    Dispatch(1800 steps of 2 s, score=0.8000)
    """
    return dispatch_window(configured(signal, plant, settings)[0], bid_mw, window)


def checked_offer(simulation: Simulation, bids: Bids) -> Offer:
    """The offer of one bid or of a pair, or an `InputError`. An offer stays as it is."""
    if isinstance(bids, Offer):
        if len(bids.up_mw) != len(simulation.windows):
            raise InputError("This offer was made for other windows. Give its bid in MW instead.")
        return bids
    if not isinstance(bids, tuple) or len(bids) != 2:
        return simulation.offer(checked_bid(bids))
    if DOWN not in simulation.market.products:
        raise InputError(
            f"The market “{simulation.market.name}” takes one bid for both directions. Up and "
            f"down are bid apart in the market “{SPLIT_MARKET}”."
        )
    idle = [isinstance(mw, Real) and mw == 0 for mw in bids]  # one direction may be left out
    up_mw, down_mw = (
        0.0 if zero and not all(idle) else checked_bid(mw)
        for mw, zero in zip(bids, idle, strict=True)
    )
    return simulation.offer(up_mw, down_mw)
