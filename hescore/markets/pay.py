"""What a market pays for regulation that was offered and scored."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hescore.model.offer import Offer
from hescore.support.arrays import Floats


class Sale(NamedTuple):
    """One value a window. Prices are for a MW and an hour.

    The capability and performance prices have a row for each equal part of a window that has a
    price of its own, which is one row unless the pay has ``parts``.
    """

    offer: Offer
    hours: Floats
    scores: Floats  # the score rule's parts × windows
    capability_price: Floats
    performance_price: Floats  # times the mileage ratio
    up_price: Floats
    down_price: Floats
    forfeit_below: float


class Credits(NamedTuple):
    """One amount a window. ``forfeits`` is negative."""

    capability: Floats
    performance: Floats
    forfeits: Floats


@dataclass(frozen=True)
class Pay:
    """A way to pay, and what of the prices and the statement goes with it."""

    credits: Callable[[Sale], Credits]
    prices: tuple[str, ...]  # the series of a price file that it reads
    lines: tuple[str, ...]  # of a statement
    unused: frozenset[str]  # the keys of options that cannot matter
    parts: int = 1  # of a window, which are each paid at their own price
    caveat: str = ""


def _by_part(sale: Sale) -> Credits:
    """MW × score × price for each part of a window, and nothing for a part that scores too low."""
    scores = np.nan_to_num(sale.scores)
    paid = sale.offer.bid_mw * sale.hours * scores
    capability, performance = paid * sale.capability_price, paid * sale.performance_price
    lost = np.where(scores < sale.forfeit_below, capability + performance, 0)
    return Credits(capability.mean(axis=0), performance.mean(axis=0), 0.0 - lost.mean(axis=0))


def _by_window(sale: Sale) -> Credits:
    """The same, but only a whole window is forfeited."""
    return _by_part(sale._replace(scores=sale.scores.mean(axis=0, keepdims=True)))


def _by_direction(sale: Sale) -> Credits:
    """MW × score × price each way. A direction that is not asked for is paid in full."""
    up, down = np.nan_to_num(sale.scores, nan=1.0)
    hourly = sale.offer.up_mw * up * sale.up_price + sale.offer.down_mw * down * sale.down_price
    return Credits(hourly * sale.hours, np.zeros(len(hourly)), np.zeros(len(hourly)))


def _for_capacity(sale: Sale) -> Credits:
    """MW × price, whatever the plant delivered."""
    paid = sale.offer.bid_mw * sale.hours * sale.capability_price[0]
    return Credits(paid, np.zeros(len(paid)), np.zeros(len(paid)))


_PJM_PRICES = ("capability", "performance", "mileage_ratio")
_PJM_LINES = ("capability_credit", "performance_credit", "forfeits", "pjm_revenue")
_DIRECTED = frozenset({"up-price", "down-price"})
_FORMULA = frozenset({"settlement", "mileage-price"})
_SCORED = frozenset({"performance-price", "mileage-ratio", "forfeit-below"})

BY_WINDOW = Pay(_by_window, _PJM_PRICES, (*_PJM_LINES, "paper_revenue"), _DIRECTED)
BY_FIVE_MINUTES = Pay(
    _by_part,
    _PJM_PRICES,
    _PJM_LINES,
    _DIRECTED | _FORMULA,
    parts=6,
    caveat="No lost-opportunity credit is counted, since a plant that schedules itself gets none.",
)
BY_DIRECTION = Pay(_by_direction, ("up", "down"), ("capability_credit",), _FORMULA | _SCORED)
FOR_CAPACITY = Pay(
    _for_capacity,
    ("capability",),
    ("capability_credit",),
    _DIRECTED | _FORMULA | _SCORED,
    caveat="No penalty is counted, and the energy of the response settles at the energy price.",
)
