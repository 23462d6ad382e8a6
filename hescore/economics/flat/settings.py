"""The basepoint, battery depth and forecast quantile with which one group of assets gains most."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from hescore.bidding.offers import bid_grid
from hescore.bidding.quantile import FLAT_QUANTILES
from hescore.economics.assumptions import Economics
from hescore.economics.finance import calendar_cost
from hescore.economics.flat.bid import NO_BID, FlatBid, Kept
from hescore.economics.flat.peak import TOLERANCE, peak
from hescore.economics.flat.sizes import SizeSearch
from hescore.economics.year import Year
from hescore.model.bounds import Bounds
from hescore.simulation.basepoints import PLACES
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation

_DEPTHS = [0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]
_FIRST_DEPTHS = 0.3, 0.6, 1.0
_ROUGHLY = 0.015  # a sample of days cannot tell gains apart that differ by a smaller share
_MOST_BASEPOINTS = 2000  # from each end of the range


def best_settings(
    simulation: Simulation, rule: BidRule, economics: Economics, sample: Year, kept: Kept
) -> FlatBid:
    """Find the best flat bid of the assets that regulate, on a sample of days. It may be 0 MW."""
    # Around a basepoint in MW the quantile sets only the cap, so the boldest allows most.
    simulation = replace(simulation, cache=None, fitted_quantile=FLAT_QUANTILES[0])
    found: list[FlatBid] = []

    def best_size(run: Simulation) -> FlatBid:
        return SizeSearch(run, rule, economics, sample).best(_best(found) if found else NO_BID)

    def gain_with(run: Simulation) -> float:
        follows = isinstance(run.operation.basepoint, str)
        found.append(boldest(run, best_size) if follows else best_size(run))
        return found[-1].gain

    def around(basepoint: float | str) -> float:
        return gain_with(simulation.with_operation(basepoint=basepoint))

    if kept.basepoint:
        gain_with(simulation)
    else:
        places, first, kink = _basepoints(simulation)
        # If the load is worth more than fuel costs, each side of the kink may have its own peak.
        kinks = [kink] if economics.load_value > economics.fuel_cost else []
        gain_at = cache(lambda index: around(places[index]))
        first = _without_hopeless_ends(sorted(set(first)), gain_at, kinks)
        peak(places, lambda tried: map(gain_at, tried), first, kinks=kinks, tolerance=_ROUGHLY)
        if not simulation.counted_bounds.is_constant:
            for word in PLACES:  # these follow the availability
                around(word)
    best = _best(found)
    wears_out = best.wear > calendar_cost(simulation.site, economics)
    if kept.depth or not (wears_out and simulation.plant.usable_battery_mw):
        return best

    @cache
    def at_depth(index: int) -> float:
        run = best.applied_to(simulation).with_operation(depth=_DEPTHS[index])
        return best.gain if _DEPTHS[index] == 1 else gain_with(run)

    first = [_DEPTHS.index(depth) for depth in _FIRST_DEPTHS]
    if 0 < at_depth(first[1]) < (1 - 2 * _ROUGHLY) * best.gain:  # still less would lose more
        del first[0]
    elif at_depth(first[0]) > at_depth(first[1]):
        first.append(0)
    peak(_DEPTHS, lambda tried: map(at_depth, tried), first, tolerance=_ROUGHLY)
    shallow = _best(found)
    if shallow.gain <= best.gain + 2 * TOLERANCE * abs(best.gain):
        return best
    # Less depth makes a larger bid pay, and the cap admits the largest in the middle of the range.
    if simulation.operation.cap and not (kept.basepoint or isinstance(shallow.basepoint, str)):
        simulation = shallow.applied_to(simulation)
        middle = min(places, key=lambda mw: abs(mw - np.mean(simulation.plant.range_mw)))
        low, high = sorted((middle, shallow.basepoint))
        between = [mw for mw in places if low <= mw <= high]

        def gains_at(tried: list[int]) -> list[float]:
            chosen = (between[index] for index in tried)
            return [shallow.gain if mw == shallow.basepoint else around(mw) for mw in chosen]

        peak(between, gains_at, (0, len(between) - 1), tolerance=_ROUGHLY)
    return _best(found)


def boldest(
    simulation: Simulation, best_size: Callable[[Simulation], FlatBid], highest: float = 1.0
) -> FlatBid:
    """Lower an open quantile from the ``highest`` until a bid complies and a lower one loses."""
    if not simulation.has_open_quantile:
        return best_size(simulation)
    best = NO_BID
    for quantile in (each for each in FLAT_QUANTILES if each <= highest):
        bid = best_size(simulation.with_operation(quantile=quantile))
        if best.bid_mw and not (bid.bid_mw and bid.gain > best.gain + TOLERANCE * abs(best.gain)):
            break
        best = bid
    return best


def _without_hopeless_ends(
    first: list[int], gain_at: Callable[[int], float], kinks: list[int]
) -> list[int]:
    """Leave out an end of the range if a concave gain already falls towards it."""
    if len(first) < 5:
        return first
    hopeless = [
        end
        for end, next_in, further_in in (first[:3], first[:-4:-1])
        if next_in not in kinks and 0 < gain_at(next_in) < (1 - _ROUGHLY) * gain_at(further_in)
    ]
    return [index for index in first if index not in hopeless]


def _best(found: list[FlatBid]) -> FlatBid:
    """Return the bid that gains most. An offer of 0 MW gains nothing, so it comes last."""
    return max(found, key=lambda each: (each.bid_mw > 0, each.gain))


def _basepoints(simulation: Simulation) -> tuple[list[float], list[int], int]:
    """Return the basepoints to choose from, the positions of the first to try, and of the kink.

    Each basepoint leaves a whole number of the market's steps in its tighter direction, since any
    more room would be wasted. The first ones include the ends of the range, where the assets would
    run anyway. The kink is where the load comes to rest and the generator starts to rise.
    """
    plant, room = simulation.plant, simulation.room
    least, most = plant.range_mw
    # The range that the assets can hold in every period, whatever is available.
    ends_mw = simulation.counted_bounds.range_mw
    low, high = (float(pick(mw)) for pick, mw in zip((max, min), ends_mw, strict=True))
    step = bid_grid(simulation).step_mw
    step *= math.ceil(max(high - low, step) / 2 / step / _MOST_BASEPOINTS)
    up_mw, down_mw = np.min(list(room.battery_limits.values()), axis=0)
    middle, reach = (low + high) / 2, np.arange(0, high - low + 2 * step, step)
    is_bounded = plant.has_connection or plant.demand_mw is not None
    if is_bounded:  # the room beyond the range is then not the battery's alone
        top, bottom = min(room.basepoint_mw + room.up_mw), max(room.basepoint_mw - room.down_mw)
        up_mw, down_mw, middle = top - high, low - bottom, min(max((top + bottom) / 2, low), high)
    from_low, from_high = (
        low + reach - (down_mw + 1e-9) % step,
        high - reach + (up_mw + 1e-9) % step,
    )
    kink = min(max(plant.gen_min_mw - float(Bounds.of(plant).load_rest_mw), least), most)
    landmarks = [least, low, middle, high, most, kink, (least + kink) / 2, (kink + most) / 2]
    lattice = np.concatenate(
        [
            from_low[(from_low > low) & (from_low < middle)],
            from_high[(from_high < high) & (from_high > middle)],
            [least, low, high, most, kink],
            np.linspace(least, most, 9) if (low, high) != (least, most) else [],
            # The middle wastes room, unless the generator and the load have a whole step there.
            [middle] if is_bounded or (middle - low + down_mw + 1e-9) % step < 1e-6 else [],
        ]
    )
    places = np.unique(lattice.round(6).clip(least, most)) + 0.0
    first = [int(np.abs(places - landmark).argmin()) for landmark in landmarks]
    if not least < kink < most:
        first += [int(np.abs(places - least - s * (most - least)).argmin()) for s in (0.25, 0.75)]
    return places.tolist(), first, first[landmarks.index(kink)]
