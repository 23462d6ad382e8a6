"""Replaying offers on the signal, to meter each window or to trace every step."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial

import numpy as np

from hescore.control.operands import MOST_OFFERS
from hescore.control.units import soc_of
from hescore.markets.scores.rule import ScoreRule
from hescore.model.offer import Offer
from hescore.model.plant import SOC_TOLERANCE
from hescore.model.windows import HOUR_S
from hescore.simulation.scores import Scores
from hescore.simulation.setup import Setup
from hescore.simulation.simulation import Simulation
from hescore.simulation.stepping import Block, Detail, Offers, blocks, in_vectors
from hescore.simulation.wear import Rainflow
from hescore.support.arrays import Floats, Ints
from hescore.support.compiled import on_all_cores
from hescore.support.lanes import VECTOR

_ROUNDING = 1e-8  # a smaller share of the demand is not a shortfall, but the rounding of a sum


@dataclass(frozen=True, eq=False)
class Readings:
    """What a replay meters in each window. This is the part of a `Ledger` that is cached.

    For a replay of several offers, every array has one more axis in front, for the offer.
    """

    parts: Floats  # the score rule's parts × windows
    moves_mw: Floats  # trading periods × windows: how recharging moved the basepoint
    exported_mwh: Floats  # slices × windows: the net export, if it was asked for in slices
    score: Floats
    soc_start: Floats
    soc_end: Floats
    soc_lowest: Floats
    soc_highest: Floats
    soc_binds: Floats  # 1 where the state of charge reaches a limit, and 0 elsewhere
    soc_stuck: Floats  # the share of the window that is spent at a limit, if the market pays by it
    gen_mileage_mw: Floats  # the sum of the generator's moves, up and down
    gen_mwh: Floats
    load_mwh: Floats
    charged_mwh: Floats
    discharged_mwh: Floats
    buffer_start_mwh: Floats  # how far the load is ahead of its demand
    buffer_end_mwh: Floats
    unserved_mwh: Floats  # the demand that the plant could not supply
    bought_mwh: Floats  # by recharging trades
    sold_mwh: Floats
    stress: Floats  # the cycle stress that `Rainflow` counts; 0 if no wear exponent was given


@dataclass(frozen=True, eq=False)
class Ledger(Readings):
    """An offer with its scores and metered energies in each window.

    Energies are measured at the assets' terminals. A window without an offer has a score of NaN. If
    the state of charge is reset between windows, the reset costs neither energy nor degradation.
    """

    offer: Offer
    rule: ScoreRule

    @cached_property
    def scores(self) -> Scores:
        """The scores by product, which give the compliance and the paid MW."""
        return Scores.of_parts(self.rule, self.parts, self.offer.up_mw, self.offer.down_mw)

    @property
    def throughput_mwh(self) -> Floats:
        """The energy charged plus the energy discharged, in each window."""
        return self.charged_mwh + self.discharged_mwh

    def at(self, windows: Ints, offer: Offer) -> "Ledger":
        """Return the readings of some windows, in any order, as the ledger of ``offer``."""
        readings = {name: getattr(self, name)[..., windows] for name in _READINGS}
        return Ledger(**readings, offer=offer, rule=self.rule)


_READINGS = [each.name for each in fields(Readings)]


@dataclass(frozen=True, eq=False)
class Traces:
    """The powers and state of charge at every step (columns) of consecutive windows (rows).

    ``soc`` has an extra first column for the start of the window. A window that is shorter than the
    others is padded with zeros.
    """

    windows: slice
    basepoint_mw: Floats
    target_mw: Floats
    soc: Floats
    gen_mw: Floats
    load_mw: Floats
    battery_mw: Floats
    gen_before_mw: Floats  # in each window, just before its first step
    load_before_mw: Floats
    buffer_before_mwh: Floats


def replay(
    simulation: Simulation,
    offers: Sequence[Offer],
    wear_exponent: float | None = None,
    slices_s: Sequence[int] = (),
) -> list[Ledger]:
    """Run each offer through every window, and return a ledger for each offer.

    Battery cycles are counted only if ``wear_exponent`` is given. ``slices_s`` are times in seconds
    from each window's start, between which the net export is metered as well.
    """
    setup = simulation.setup
    if len(offers) > 1 and any(offer.schedule for offer in offers):  # a schedule must run alone
        return [replay(simulation, [offer], wear_exponent, slices_s)[0] for offer in offers]

    def compute() -> Readings:
        shares: dict[int, Readings] = {}

        def work(first: int, stop: int) -> None:
            for group in range(first, stop, MOST_OFFERS):
                chosen = offers[group : min(group + MOST_OFFERS, stop)]
                shares[group] = _meter(setup, chosen, wear_exponent, slices_s)

        on_all_cores(work, len(offers), group=VECTOR)
        in_order = [shares[first] for first in sorted(shares)]
        return Readings(
            **{name: np.concatenate([getattr(s, name) for s in in_order]) for name in _READINGS}
        )

    what = "replay", wear_exponent, *slices_s, *(offer.key for offer in offers)
    readings = vars(simulation.remember(what, Readings, compute))
    return [
        Ledger(offer=offer, rule=setup.rule, **{name: readings[name][index] for name in _READINGS})
        for index, offer in enumerate(offers)
    ]


def ledger(simulation: Simulation, offer: Offer | float) -> Ledger:
    """Replay one offer, or one bid in every window."""
    return replay(simulation, [simulation.offer(offer)])[0]


def trace_all(simulation: Simulation, offer: Offer | float) -> Iterator[Traces]:
    """Replay one offer, and yield the traces of one block of windows at a time."""
    setup, offer = simulation.setup, simulation.offer(offer)
    for block in blocks(setup, _side_by_side(setup, [offer]), "traces", schedule=offer.schedule):
        yield _traces(setup, offer, block)


def trace_windows(simulation: Simulation, offer: Offer, chosen: Sequence[int]) -> Iterator[Traces]:
    """Yield the traces of some windows in ascending order, each as part of the whole replay.

    If any state is carried over, the windows before and between the chosen ones are run too.
    """
    setup, schedule = simulation.setup, offer.schedule
    offers, done = _side_by_side(setup, [offer]), 0
    driver = setup.driver(offer.basepoint_mw[:1], setup.duties(schedule))
    run = partial(blocks, setup, offers, schedule=schedule, driver=driver)
    for window in chosen:
        if driver.limits.in_order and done < window:
            deque(run("scores", slice(done, window)), maxlen=0)
        done = window + 1
        yield _traces(setup, offer, *run("traces", slice(window, done)))


def _traces(setup: Setup, offer: Offer, block: Block) -> Traces:
    windows, (rows, _, record) = setup.windows, block
    steps = np.arange(windows.values.shape[1])
    values, moves = windows.values[rows], record.moves_mw[:, steps // setup.trading.steps, 0]
    base = (offer.basepoint_mw[rows, None] + moves) * (steps < windows.steps[rows, None])
    sizes = np.where(values > 0, offer.up_mw[rows, None], offer.down_mw[rows, None])
    return Traces(
        rows,
        basepoint_mw=base,
        target_mw=base + values * sizes,
        soc=soc_of(record.stored[..., 0], setup.plant, windows.step_s),
        gen_mw=record.gen_mw[..., 0],
        load_mw=record.load_mw[..., 0],
        battery_mw=record.battery_mw[..., 0],
        gen_before_mw=record.meters.gen_before_mw[:, 0],
        load_before_mw=record.meters.load_before_mw[:, 0],
        buffer_before_mwh=record.meters.buffered_before[:, 0] * (windows.step_s / HOUR_S),
    )


def _side_by_side(setup: Setup, offers: Sequence[Offer]) -> Offers:
    """Stack offers as the columns of the loop's arrays."""
    columns = (np.column_stack([getattr(o, name) for o in offers]) for name in Offers._fields)
    return Offers(*(in_vectors(setup, each) for each in columns))


def _meter(
    setup: Setup, chosen: Sequence[Offer], wear_exponent: float | None, slices_s: Sequence[int]
) -> Readings:
    """Run some offers side by side, and return the readings of all of them."""
    windows, offers = setup.windows, _side_by_side(setup, chosen)
    plant, hours, carry = setup.plant, windows.step_s / HOUR_S, setup.limits.carry
    starts = np.full(offers.up_mw.shape[1], setup.limits.start)
    rainflow = Rainflow(len(windows), starts, wear_exponent or 1, apart=not carry)
    # The hours that each step (columns) spends in each slice (rows).
    steps_s = np.arange(windows.values.shape[1] + 1) * windows.step_s
    edges_s = np.array(slices_s, dtype=np.float64)[:, None]
    spent_h = np.diff(np.clip(steps_s, edges_s[:-1], edges_s[1:])) / HOUR_S
    detail: Detail = "traces" if slices_s else "meters"
    by_block = []
    for block in blocks(setup, offers, detail, schedule=chosen[0].schedule):
        by_block.append(_block_readings(setup, block, spent_h))
        if wear_exponent and plant.usable_battery_mw:
            rainflow.feed(block.record.stored)
    read = {
        name: np.concatenate([each[name] for each in by_block], axis=-2) for name in by_block[0]
    }
    for name in ("soc_start", "soc_end", "soc_lowest", "soc_highest"):
        read[name] = soc_of(read[name], plant, windows.step_s)

    binds = read["soc_lowest"] <= plant.soc_min + SOC_TOLERANCE
    binds |= read["soc_highest"] >= plant.soc_max - SOC_TOLERANCE
    offered = offers.up_mw + offers.down_mw > 0
    period_h = min(setup.trading.steps, windows.values.shape[1]) * hours
    soc_per_unit = hours / plant.battery_mwh if plant.battery_mwh else 0.0
    by_lane = Readings(
        **read,
        score=np.where(offered, setup.rule.overall(read["parts"]), np.nan),
        soc_binds=np.where(binds & (plant.usable_battery_mw > 0), 1.0, 0.0),
        bought_mwh=np.maximum(-read["moves_mw"], 0).sum(axis=0) * period_h,
        sold_mwh=np.maximum(read["moves_mw"], 0).sum(axis=0) * period_h,
        stress=rainflow.finish() * soc_per_unit ** (wear_exponent or 1),
    )
    # The loop holds the offers in the last axis, which may be padded.
    arrays = vars(by_lane).items()
    return Readings(**{name: np.moveaxis(array, -1, 0)[: len(chosen)] for name, array in arrays})


def _stuck_shares(setup: Setup, block: Block) -> Floats:
    """Return windows × offers: the share of the time for which the battery is full or empty."""
    record, full = block.record, setup.limits.full
    shares, margin = np.zeros(record.lowest.shape), SOC_TOLERANCE * full
    lowest, highest = record.lowest, record.highest
    if setup.working_range_h and full:
        for row in np.flatnonzero(((lowest <= margin) | (highest >= full - margin)).any(axis=1)):
            stored = record.stored[row, 1 : 1 + setup.windows.steps[block.rows.start + row]]
            shares[row] = ((stored <= margin) | (stored >= full - margin)).mean(axis=0)
    return shares


def _block_readings(setup: Setup, block: Block, spent_h: Floats) -> dict[str, Floats]:
    """Return a block's part of some `Readings`. Each ends in the axes windows × offers.

    The states of charge are still in the loop's units.
    """
    record, meters, hours = block.record, block.record.meters, setup.windows.step_s / HOUR_S
    exported_mwh = np.empty((0, *record.lowest.shape))
    if len(spent_h):
        exports = spent_h @ (record.gen_mw - record.load_mw + record.battery_mw)
        exported_mwh = np.moveaxis(exports, 1, 0)
    needed = (setup.plant.demand_mw or 0.0) * setup.windows.steps[block.rows, None]
    unserved = needed - meters.consumed + meters.buffered_after - meters.buffered_before
    return {
        "parts": block.scores,
        "moves_mw": np.moveaxis(record.moves_mw, 1, 0),
        "exported_mwh": exported_mwh,
        "soc_start": record.stored[:, 0].copy(),
        "soc_end": record.stored[:, -1].copy(),
        "soc_lowest": record.lowest,
        "soc_highest": record.highest,
        "soc_stuck": _stuck_shares(setup, block),
        "gen_mileage_mw": meters.gen_mileage_mw,
        "gen_mwh": meters.generated * hours,
        "load_mwh": meters.consumed * hours,
        "charged_mwh": meters.charged * hours,
        "discharged_mwh": meters.discharged * hours,
        "buffer_start_mwh": meters.buffered_before * hours,
        "buffer_end_mwh": meters.buffered_after * hours,
        "unserved_mwh": np.where(
            (unserved > _ROUNDING * needed) & (needed > 0), unserved * hours, 0.0
        ),
    }
