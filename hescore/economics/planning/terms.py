"""The costs, limits and reserves that a plan's linear program is given on every day."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import isotonic_regression

from hescore.economics.assumptions import Economics
from hescore.economics.wear_costs import trading_wear, wear_cost
from hescore.markets.offer_grid import OfferGrid
from hescore.markets.products import Product
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S, Windows
from hescore.simulation.simulation import Simulation
from hescore.simulation.wear import Rainflow
from hescore.support.arrays import Floats
from hescore.support.compiled import kernel

_WEAR_PIECES = 6
_SAMPLED_STEPS = 1_000_000  # steps of signal from which the wear of regulation is estimated
_LONGEST_REACH_MIN = 5.0

# The levels of caution. Each has the extra hours for which the battery must sustain its share of
# the offer, and the fraction of their ramp limits that generator and load are counted on for.
_CAUTIONS = (
    (0.0, 1.0),
    (0.06, 0.7),
    (0.15, 0.5),
    (0.3, 0.35),
    (0.6, 0.2),
    (1.2, 0.1),
    (3.0, 0.03),
    (math.inf, 0.0),
)


@dataclass(frozen=True)
class PlanTerms:
    """The plant, its costs, the market's limits and the signal's averages, as plain numbers.

    An asset's share is the part of the offer that the asset carries.
    """

    plant: Plant
    fuel_cost: float
    load_value: float
    trading_wear: float  # the wear cost of each MWh that the battery's schedule draws
    # The intercept and slope of each piece of an hour's wear cost, against the battery's share.
    regulation_wear: tuple[tuple[float, float], ...]
    mean_up: float  # the signal's mean r⁺
    mean_down: float  # the signal's mean r⁻
    products: tuple[Product, ...]
    step_mw: float
    smallest_mw: float
    largest_mw: float
    battery_shares_mw: tuple[float, float]  # the largest share of the battery, up and down
    sustain_h: float  # how long the battery must be able to sustain its shares
    both_ends: bool  # whether the battery keeps that energy from both its limits, for either share
    reach_min: float  # the minutes in which a generator or a load must be able to ramp to its share
    move_min: float  # the minutes in which a schedule must finish moving, under the largest offer
    steady: bool = False  # whether `move_min` holds under every offer, and not only the largest

    @property
    def grid(self) -> OfferGrid:
        """The sizes that a planned offer may have."""
        return OfferGrid(self.step_mw, self.smallest_mw)

    @property
    def usable_mwh(self) -> float:
        """The energy between the lowest and the highest state of charge."""
        return (self.plant.soc_max - self.plant.soc_min) * self.plant.battery_mwh

    @property
    def home_mwh(self) -> float:
        """The usable energy in the battery at the start. A plan returns to this level."""
        return (self.plant.soc_start - self.plant.soc_min) * self.plant.battery_mwh

    @property
    def span_mw(self) -> float:
        """The largest sum of an offer up and an offer down."""
        plant = self.plant
        return plant.gen_mw - plant.gen_min_mw + plant.load_mw + 2 * plant.usable_battery_mw

    @property
    def most_mw(self) -> float:
        """The largest offer that the ratings and the market's rules allow."""
        plant = self.plant
        flexible_mw = plant.gen_mw - plant.gen_min_mw + plant.load_mw
        return max(
            flexible_mw / len(product.directions) + min(product.covered(*self.battery_shares_mw))
            for product in self.products
        )

    @property
    def ramps_mw_per_min(self) -> dict[str, float]:
        """The ramp limit of each asset that has one."""
        plant = self.plant
        ramps = {"gen": plant.gen_ramp_mw_per_min, "load": plant.load_ramp_mw_per_min}
        return {asset: ramp for asset, ramp in ramps.items() if ramp and self.span_mw}

    @property
    def largest_shares_mw(self) -> dict[str, tuple[float, float]]:
        """Each asset's largest share up and down, by its ramp limit or the market's rules."""
        followed = {asset: ramp * self.reach_min for asset, ramp in self.ramps_mw_per_min.items()}
        return {asset: (mw, mw) for asset, mw in followed.items()} | {
            "battery": self.battery_shares_mw
        }

    def with_growing_caution(self) -> Iterator["PlanTerms"]:
        """Yield these terms, then ever more cautious ones, and last the terms of no offer."""
        tried = None
        for margin_h, counted in _CAUTIONS:
            terms = self
            if self.plant.usable_battery_mw and math.isfinite(margin_h):
                terms = replace(terms, sustain_h=self.sustain_h + margin_h)
            elif self.plant.usable_battery_mw:
                terms = replace(terms, battery_shares_mw=(0.0, 0.0))
            if self.ramps_mw_per_min:
                reach_min, move_min = self.reach_min * counted, self.move_min * counted
                terms = replace(terms, reach_min=reach_min, move_min=move_min, steady=counted < 0.3)
            if terms != tried:
                yield (tried := terms)
        yield replace(self, largest_mw=0.0)


def as_planned(simulation: Simulation) -> Simulation:
    """Carry the state of charge and apply the cap, as a planned offer always does."""
    resets = {} if simulation.operation.carry else simulation.operation.without_resets
    return simulation.with_operation(**resets, cap=True)


def terms_of(simulation: Simulation, economics: Economics, max_bid_mw: float | None) -> PlanTerms:
    """Return the least cautious terms that the market allows."""
    plant, market, windows = simulation.plant, simulation.market, simulation.windows
    mean_up, mean_down = windows.requests.sum(axis=1) / windows.steps.sum()
    # Take the best case here. The program limits each period by that period's state of charge.
    fullest, emptiest = (
        market.battery_limits(replace(plant, soc_start=soc)).values()
        for soc in (plant.soc_max, plant.soc_min)
    )
    shares_mw = min(up for up, _ in fullest), min(down for _, down in emptiest)
    usable_mwh = (plant.soc_max - plant.soc_min) * plant.battery_mwh
    sustained_mw = min(max(shares_mw), usable_mwh / (2 * market.sustain_h))
    terms = PlanTerms(
        plant,
        fuel_cost=economics.fuel_cost,
        load_value=economics.load_value,
        trading_wear=trading_wear(plant, economics),
        regulation_wear=_wear_pieces(windows, plant, economics, sustained_mw),
        mean_up=float(mean_up),
        mean_down=float(mean_down),
        products=market.products,
        step_mw=market.offer_step_mw,
        smallest_mw=market.smallest_offer_mw,
        largest_mw=max_bid_mw or math.inf,
        battery_shares_mw=shares_mw,
        sustain_h=market.sustain_h,
        both_ends=market.working_range_h > 0,
        reach_min=market.reach_s / 60 if math.isfinite(market.reach_s) else _reach_min(windows),
        move_min=min(market.reach_s / 60, _LONGEST_REACH_MIN),
    )
    most_mw = min(terms.span_mw / 2, terms.largest_mw)
    if market.takes_any_size and 0 < most_mw < terms.step_mw:
        return replace(terms, step_mw=10.0 ** (math.floor(math.log10(most_mw)) - 1))
    return terms


def _reach_min(windows: Windows) -> float:
    """Return the minutes in which a ramp must cover a share, to be twice as fast as the signal."""
    per_min = float(windows.statistics.mileage.sum()) / (60 * windows.hours)
    return 1 / max(2 * per_min, 1 / _LONGEST_REACH_MIN)


def _wear_pieces(
    windows: Windows, plant: Plant, economics: Economics, most_mw: float
) -> tuple[tuple[float, float], ...]:
    """Fit linear pieces to an hour's wear cost against the battery's share, on a sample of days."""
    if not most_mw or not economics.battery_cost_per_kwh:
        return ()
    sample = windows.every_nth_day(-(-windows.values.size // _SAMPLED_STEPS))
    signal = sample.values[np.arange(sample.values.shape[1]) < sample.steps[:, None]]
    shares_mw = np.linspace(0, most_mw, _WEAR_PIECES + 1)
    per_step = shares_mw[1:] * windows.step_s / HOUR_S / plant.battery_mwh
    depth = plant.soc_max - plant.soc_min
    rainflow = Rainflow(1, np.full(_WEAR_PIECES, depth / 2), economics.wear_exponent)
    rainflow.feed(_levels(signal - signal.mean(), per_step, depth)[None])
    costs = np.append(0, wear_cost(plant, economics, rainflow.finish()[0]) / sample.hours)
    # Wear stops growing where the battery fills and empties, but an LP needs it convex.
    slopes = isotonic_regression(np.diff(costs) / np.diff(shares_mw)).x
    costs = np.append(0, np.cumsum(slopes * np.diff(shares_mw)))
    return tuple(zip((costs[:-1] - slopes * shares_mw[:-1]).tolist(), slopes.tolist(), strict=True))


@kernel
def _levels(signal: Floats, per_step: Floats, depth: float) -> Floats:
    """Return steps × shares: the state of charge above its lowest, starting from the middle."""
    levels, level = np.empty((len(signal), len(per_step))), np.full(len(per_step), depth / 2)
    for step in range(len(signal)):
        for share in range(len(per_step)):
            level[share] = min(max(level[share] - signal[step] * per_step[share], 0.0), depth)
            levels[step, share] = level[share]
    return levels
