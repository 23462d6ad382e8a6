"""The costs, limits and reserves that a plan's linear program is given on every day."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import isotonic_regression

from hescore.economics.assumptions import Economics
from hescore.economics.planning.stores import Store, stores_of
from hescore.economics.wear_costs import trading_wear, wear_cost
from hescore.markets.offer_grid import OfferGrid
from hescore.markets.products import Product
from hescore.model.assets import assets_of, at_depth
from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.model.windows import HOUR_S, Windows
from hescore.simulation.simulation import Simulation
from hescore.simulation.wear import Rainflow
from hescore.support.arrays import Floats
from hescore.support.compiled import kernel

_WEAR_PIECES = 6
_SAMPLED_STEPS = 1_000_000  # steps of signal from which the wear of regulation is estimated
_LONGEST_REACH_MIN = 5.0
_MOST_SPARE, _SPARE_FOR_RAMPS = 0.5, 0.15  # shares of a store

# The levels of caution. Each has the extra hours for which a store must sustain its share of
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

    An asset's share is the part of the offer that the asset carries. ``plant`` is the assets that
    regulate. ``site`` is what is planned, and adds any others that share their grid connection.
    """

    plant: Plant
    site: Plant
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
    load_share_mw: float  # the largest share that the load's buffer allows; infinite without one
    sustain_h: float  # how long the battery and the buffer must be able to sustain their shares
    both_ends: bool  # whether the battery keeps that energy from both its limits, for either share
    reach_min: float  # the minutes in which a generator or a load must be able to ramp to its share
    move_min: float  # the minutes in which a schedule must finish moving, under the largest offer
    steady: bool = False  # whether `move_min` holds under every offer, and not only the largest
    spare: float = 0.0  # the share of each store that is kept back while the load's supply is short

    @property
    def grid(self) -> OfferGrid:
        """The sizes that a planned offer may have."""
        return OfferGrid(self.step_mw, self.smallest_mw)

    @cached_property
    def stores(self) -> dict[str, Store]:
        """The site's stores, by their asset."""
        return stores_of(self.site)

    @cached_property
    def others(self) -> tuple[str, ...]:
        """The assets that are planned only because they share the connection."""
        return tuple(each for each in assets_of(self.site) if each not in assets_of(self.plant))

    @property
    def may_run_short(self) -> bool:
        """Whether the load may have to live on the stores, for want of supply or availability."""
        site = self.site
        has_needs = site.demand_mw or site.load_min_mw
        return bool(site.load_buffer_mwh or (has_needs and site.import_limit_mw is not None))

    @cached_property
    def _widths_mw(self) -> tuple[float, float, float]:
        """How far the generator, the load and the net export can move, from lowest to highest."""
        bounds = Bounds.of(self.plant)
        return (
            float(bounds.gen_high_mw - bounds.gen_low_mw),
            float(bounds.load_high_mw - bounds.load_low_mw),
            float(bounds.grid_high_mw - bounds.grid_low_mw),
        )

    @property
    def span_mw(self) -> float:
        """The largest sum of an offer up and an offer down."""
        gen_mw, load_mw, grid_mw = self._widths_mw
        return min(gen_mw + load_mw + 2 * self.plant.usable_battery_mw, grid_mw)

    @property
    def most_mw(self) -> float:
        """The largest offer that the plant's limits and the market's rules allow."""
        gen_mw, load_mw, grid_mw = self._widths_mw
        flexible_mw = gen_mw + min(load_mw, self.load_share_mw)
        return max(
            min(
                flexible_mw / len(each.directions) + min(each.covered(*self.battery_shares_mw)),
                grid_mw / len(each.directions),
            )
            for each in self.products
        )

    @property
    def ramps_mw_per_min(self) -> dict[str, float]:
        """The ramp limit of each asset that has one."""
        plant = self.site
        ramps = {"gen": plant.gen_ramp_mw_per_min, "load": plant.load_ramp_mw_per_min}
        return {asset: ramp for asset, ramp in ramps.items() if ramp and self.span_mw}

    @property
    def largest_shares_mw(self) -> dict[str, tuple[float, float]]:
        """Each asset's largest share up and down, by its ramp limit or the market's rules."""
        followed = {asset: ramp * self.reach_min for asset, ramp in self.ramps_mw_per_min.items()}
        followed["load"] = min(followed.get("load", math.inf), self.load_share_mw)
        shares = {asset: (mw, mw) for asset, mw in followed.items()}
        return shares | {"battery": self.battery_shares_mw} | dict.fromkeys(self.others, (0.0, 0.0))

    def with_growing_caution(self) -> Iterator["PlanTerms"]:
        """Yield these terms, then ever more cautious ones, and last the terms of no offer."""
        tried = None
        for margin_h, counted in _CAUTIONS:
            terms = self
            has_store = self.plant.usable_battery_mw or self.plant.load_buffer_mwh
            if has_store and math.isfinite(margin_h):
                terms = replace(terms, sustain_h=self.sustain_h + margin_h)
            elif has_store:
                load_mw = 0.0 if self.plant.load_buffer_mwh else math.inf
                terms = replace(terms, battery_shares_mw=(0.0, 0.0), load_share_mw=load_mw)
            if has_store and self.may_run_short:
                terms = replace(terms, spare=min(margin_h, _MOST_SPARE))
            if self.ramps_mw_per_min:
                reach_min, move_min = self.reach_min * counted, self.move_min * counted
                terms = replace(terms, reach_min=reach_min, move_min=move_min, steady=counted < 0.3)
            if terms != tried:
                yield (tried := terms)
        lags = self.may_run_short and self.site.has_ramps  # then even this plan's replay drifts
        yield replace(self, largest_mw=0.0, spare=_SPARE_FOR_RAMPS * lags)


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
    site, depth = simulation.site, simulation.operation.depth
    if not site.has_connection:
        site = plant
    elif depth is not None and plant.usable_battery_mw:
        site = at_depth(site, depth)
    terms = PlanTerms(
        plant,
        site,
        fuel_cost=economics.fuel_cost,
        load_value=economics.load_value,
        trading_wear=trading_wear(site, economics),
        regulation_wear=_wear_pieces(windows, plant, economics, sustained_mw),
        mean_up=float(mean_up),
        mean_down=float(mean_down),
        products=market.products,
        step_mw=market.offer_step_mw,
        smallest_mw=market.smallest_offer_mw,
        largest_mw=max_bid_mw or math.inf,
        battery_shares_mw=shares_mw,
        load_share_mw=2 * plant.load_buffer_mwh / market.sustain_h or math.inf,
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
