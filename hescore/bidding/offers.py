"""What the bid searches share: their grid, their result, and the choice of which one to run."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from hescore.markets.market import Market
from hescore.markets.offer_grid import OfferGrid
from hescore.model.plant import Plant
from hescore.simulation.scores import ProductFigures
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation

_Found = TypeVar("_Found")


@dataclass(frozen=True, eq=False)
class BestOffer:
    """The compliant offer that earns most, or 0 and 0 if no offer complies."""

    up_mw: float
    down_mw: float
    paid_mw: float
    by_product: tuple[ProductFigures, ...]
    limits_mw: tuple[float, float]  # the most that may be offered; infinite without a limit


def run_search(
    market: Market, *, equal_bid: Callable[[], _Found], pair: Callable[[], _Found]
) -> _Found:
    """Run the search that suits the market: along one bid, or over pairs of up and down."""
    return pair() if market.split else equal_bid()


def fine_grid(plant: Plant) -> OfferGrid:
    """Return the grid for bids of any size: 0.01 MW, or finer for a plant under 1 MW."""
    size = plant.beta2_mw or 1.0
    return OfferGrid(10.0 ** max(-8, min(0, math.floor(math.log10(size))) - 2))


def bid_grid(simulation: Simulation, rule: BidRule | None = None) -> OfferGrid:
    """Return the grid on which bids are sought, limited by the cap and the rule's largest bid."""
    market, room = simulation.market, simulation.room
    up_mw = down_mw = (rule.max_bid_mw if rule else None) or math.inf
    if simulation.operation.cap:
        up_mw = min(up_mw, float(room.up_mw.min()))
        down_mw = min(down_mw, float(room.down_mw.min()))
    grid = fine_grid(simulation.centred) if market.takes_any_size else market.offer_grid
    return replace(grid, limits_mw=(up_mw, down_mw))
