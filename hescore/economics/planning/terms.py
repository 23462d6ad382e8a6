"""The costs, limits and reserves that a plan's linear program is given on every day."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from hescore.economics.assumptions import Economics
from hescore.economics.planning.signal_traits import LONGEST_REACH_MIN, Past
from hescore.economics.planning.stores import Store, stores_of
from hescore.economics.wear_costs import trading_wear
from hescore.markets.offer_grid import OfferGrid
from hescore.markets.products import Product
from hescore.model.assets import assets_of, at_depth
from hescore.model.bounds import Bounds
from hescore.model.plant import Plant
from hescore.simulation.simulation import Simulation

_LAG_SHARE = 0.03  # of what the signal asks for in a period, which a move of the schedule may miss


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
    reach_is_ruled: bool = False  # whether the market sets `reach_min`, so that none may be bolder
    basepoint_step_mw: float = 0.0  # the basepoint is a multiple of this, or any size if this is 0
    soc_end: float | None = None  # at which a horizon ends, if not at the starting state of charge

    @property
    def grid(self) -> OfferGrid:
        """The sizes that a planned offer may have."""
        return OfferGrid(self.step_mw, self.smallest_mw)

    @cached_property
    def stores(self) -> dict[str, Store]:
        """The site's stores, by their asset."""
        soc = self.site.soc_start if self.soc_end is None else self.soc_end
        return stores_of(replace(self.site, soc_start=soc))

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
        followed = dict.fromkeys(("gen", "load"), math.inf)
        followed |= {asset: ramp * self.reach_min for asset, ramp in self.ramps_mw_per_min.items()}
        followed["load"] = min(followed["load"], self.load_share_mw)
        shares = {asset: (mw, mw) for asset, mw in followed.items()}
        return shares | {"battery": self.battery_shares_mw} | dict.fromkeys(self.others, (0.0, 0.0))

    @property
    def widest_mw(self) -> float:
        """The largest sum of an offer up and an offer down that the assets' shares add up to."""
        widths_mw = *self._widths_mw[:2], 2 * self.plant.usable_battery_mw
        shares = map(sum, self.largest_shares_mw.values())
        return min(sum(map(min, widths_mw, shares)), self.span_mw, 2 * self.largest_mw)


def as_planned(simulation: Simulation) -> Simulation:
    """Carry the state of charge and apply the cap, as a planned offer always does."""
    resets = {} if simulation.operation.carry else simulation.operation.without_resets
    return simulation.with_operation(**resets, cap=True)


def terms_of(
    simulation: Simulation, economics: Economics, max_bid_mw: float | None, past: Past | None = None
) -> PlanTerms:
    """Return the terms that keep the market's reserve, for the signal's ``past`` or all of it."""
    plant, market = simulation.plant, simulation.market
    past = past or Past.all_of(simulation.windows)
    mean_up, mean_down = past.means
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
        regulation_wear=past.wear_pieces(plant, economics, sustained_mw),
        mean_up=mean_up,
        mean_down=mean_down,
        products=market.products,
        step_mw=market.offer_step_mw,
        smallest_mw=market.smallest_offer_mw,
        largest_mw=min(max_bid_mw or math.inf, simulation.operation.ramp_reach_mw),
        battery_shares_mw=shares_mw,
        load_share_mw=2 * plant.load_buffer_mwh / market.sustain_h or math.inf,
        sustain_h=market.sustain_h,
        both_ends=market.working_range_h > 0,
        reach_min=market.reach_s / 60 if math.isfinite(market.reach_s) else past.reach_min,
        move_min=min(market.reach_s / 60, LONGEST_REACH_MIN),
        steady=not plant.usable_battery_mw,
        reach_is_ruled=math.isfinite(market.reach_s),
    )
    if terms.steady:  # a move of m minutes lags by ramp × m² / 2, and no battery makes up for that
        asked_min = terms.reach_min * (mean_up + mean_down) * past.windows.window_s / 60
        terms = replace(terms, move_min=min(terms.move_min, math.sqrt(2 * _LAG_SHARE * asked_min)))
    most_mw = min(terms.span_mw / 2, terms.largest_mw)
    if market.takes_any_size and 0 < most_mw < terms.step_mw:
        return replace(terms, step_mw=10.0 ** (math.floor(math.log10(most_mw)) - 1))
    return terms
