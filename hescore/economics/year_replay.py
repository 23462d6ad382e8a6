"""Replaying flat offers through the periods of a year."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np
import xxhash

from hescore.economics.year import Year
from hescore.model.bounds import POWERS
from hescore.model.forecast import Outlook
from hescore.model.offer import Offer
from hescore.model.repeated_windows import repeated
from hescore.model.windows import Windows
from hescore.simulation.replay import Ledger, replay
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats, Ints

_PASSES = 4, 12, 48  # how often a signal is repeated before each look at whether the plant settled
_SETTLED = 1e-7  # how near the states of charge and the buffers of the last passes must be


@dataclass(frozen=True, kw_only=True)
class _OnRepeatedSignal(Simulation):
    rows: Ints = field(compare=False)
    shares: Floats = field(compare=False)
    known_ahead: Outlook | None = field(compare=False)

    @cached_property
    def windows(self) -> Windows:
        return repeated(super().windows, self.rows)

    @cached_property
    def availability(self) -> Floats:
        return self.shares

    @cached_property
    def outlook(self) -> Outlook | None:
        return self.known_ahead

    @cached_property
    def key(self) -> tuple[object, ...]:
        return *super().key, xxhash.xxh3_128_hexdigest(self.rows.tobytes() + self.shares.tobytes())


def on_year(simulation: Simulation, year: Year, periods: slice = slice(None)) -> Simulation:
    """Return the plant on a year's signal and availability, or on some of its ``periods``."""
    rows, shares = year.rows[periods], year.availability[periods]
    outlook = year.outlook and year.outlook.at(periods)
    is_own = np.array_equal(rows, np.arange(len(simulation.windows)))
    is_own = is_own and np.array_equal(shares, simulation.availability)
    if is_own and (outlook and outlook.key) == (simulation.outlook and simulation.outlook.key):
        return simulation
    same = {each.name: getattr(simulation, each.name) for each in fields(Simulation)}
    return _OnRepeatedSignal(**same, rows=rows, shares=shares, known_ahead=outlook)


def replay_year(
    simulation: Simulation,
    sizes_mw: Sequence[tuple[float, float]],
    year: Year,
    wear_exponent: float,
) -> tuple[Simulation, list[Ledger]]:
    """Replay flat offers up and down through a year. Also return the year's simulation.

    Once the passes through a repeated signal no longer differ, all later passes are the same
    too, so they are copied instead of replayed.
    """
    whole, edges_s, cycle = on_year(simulation, year), year.prices.timeline.edges_s, year.cycle

    def offers_on(run: Simulation) -> list[Offer]:
        return [_admitted(simulation, run, *sizes) for sizes in sizes_mw]

    limits = (getattr(b, name) for b in (whole.bounds, whole.counted_bounds) for name in POWERS)
    repeats = cycle and all(np.array_equal(mw[cycle:], mw[:-cycle]) for mw in limits)
    for count in (passes * cycle for passes in _PASSES if repeats):
        if 2 * count > len(year.rows):
            break
        start = on_year(simulation, year, slice(count))
        ledgers = replay(start, offers_on(start), wear_exponent, edges_s)
        if all(_has_settled(ledger, cycle) for ledger in ledgers):
            pairs = zip(ledgers, offers_on(whole), strict=True)
            return whole, [_continued(ledger, cycle, offer) for ledger, offer in pairs]
    return whole, replay(whole, offers_on(whole), wear_exponent, edges_s)


def _has_settled(ledger: Ledger, cycle: int) -> bool:
    levels = np.array([ledger.soc_start, ledger.buffer_start_mwh])
    last_three = levels[:, -3 * cycle :].reshape(2, 3, cycle)
    return bool(np.ptp(last_three, axis=1).max() <= _SETTLED)


def _continued(ledger: Ledger, cycle: int, offer: Offer) -> Ledger:
    """Extend a settled ledger to the periods of ``offer``, with copies of one of its passes.

    The last pass has cycles that are not closed yet. The wear of the first move from the starting
    charge may be booked in any one pass, so of the two passes before, the one with less is copied.
    """
    count, periods = len(ledger.stress), np.arange(len(offer.up_mw))
    passes = ledger.stress[-3 * cycle : -cycle].reshape(2, cycle).sum(axis=1)
    first = count - (3 - int(passes.argmin())) * cycle
    return ledger.at(np.where(periods < count, periods, first + periods % cycle), offer)


def _admitted(own: Simulation, run: Simulation, up_mw: float, down_mw: float) -> Offer:
    """Make a flat offer on other periods than the signal's ``own``.

    An offer that the cap admits on the signal is cut wherever those periods have less available.
    """
    market, room = run.market, run.room
    if not own.operation.cap or own.room.beyond_mw(up_mw, down_mw) > 1e-9:
        return run.offer(up_mw, down_mw)
    if room.beyond_mw(up_mw, down_mw) <= 1e-9:
        return run.offer(up_mw, down_mw)
    wanted_mw, admitted_mw = {"up": up_mw, "down": down_mw}, {}
    for product in market.products:
        most_mw = np.min(product.covered(room.up_mw, room.down_mw), axis=0)
        if not market.takes_any_size:
            most_mw = market.offer_grid.rounded_down(most_mw)
        for direction in product.directions:
            admitted_mw[direction] = np.minimum(most_mw, wanted_mw[direction])
    return run.offer(admitted_mw["up"], admitted_mw["down"])
