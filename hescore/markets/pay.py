"""What a market pays for regulation that was offered and scored."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hescore.model.offer import Offer
from hescore.support.arrays import Floats


class Sale(NamedTuple):
    """An offer with its scores and prices, for each window. Prices are per MW and hour.

    The capability and performance prices have one row for each part of a window that is priced on
    its own. That is a single row unless the `Pay` has several ``parts``.
    """

    offer: Offer
    hours: Floats
    scores: Floats  # the score rule's parts × windows
    capability_price: Floats
    performance_price: Floats  # already multiplied by the mileage ratio
    up_price: Floats
    down_price: Floats
    forfeit_below: float
    deliverable: Callable[[], Floats]  # gives the share of the offer that the plant could deliver


class Credits(NamedTuple):
    """The money credited for each window. ``forfeits`` cancels the credits that are not paid."""

    capability: Floats
    performance: Floats
    forfeits: Floats


@dataclass(frozen=True)
class Pay:
    """A market's payment rule, with the prices that it reads and the statement lines it fills."""

    credits: Callable[[Sale], Credits]
    prices: tuple[str, ...]  # the series that are read from a price file
    lines: tuple[str, ...]  # the lines of a statement that show the regulation revenue
    unused: frozenset[str]  # the keys of options that have no effect on this pay
    parts: int = 1  # how many parts of a window are each paid at their own price
    caveat: str = ""


def _by_part(sale: Sale) -> Credits:
    """Pay MW × score × price for each part of a window. A part that scores too low forfeits."""
    scores = np.nan_to_num(sale.scores)
    paid = sale.offer.bid_mw * sale.hours * scores
    capability, performance = paid * sale.capability_price, paid * sale.performance_price
    lost = np.where(scores < sale.forfeit_below, capability + performance, 0)
    return Credits(capability.mean(axis=0), performance.mean(axis=0), 0.0 - lost.mean(axis=0))


def _by_window(sale: Sale) -> Credits:
    """Pay MW × score × price for each window. A window that scores too low forfeits."""
    return _by_part(sale._replace(scores=sale.scores.mean(axis=0, keepdims=True)))


def _by_direction(sale: Sale) -> Credits:
    """Pay MW × score × price in each direction. A direction never requested is paid in full."""
    up, down = np.nan_to_num(sale.scores, nan=1.0)
    hourly = sale.offer.up_mw * up * sale.up_price + sale.offer.down_mw * down * sale.down_price
    return Credits(hourly * sale.hours, np.zeros(len(hourly)), np.zeros(len(hourly)))


def _for_capacity(sale: Sale) -> Credits:
    """Pay the price for the MW that the plant could deliver, over the time that it could."""
    paid = sale.offer.bid_mw * sale.deliverable() * sale.hours * sale.capability_price[0]
    return Credits(paid, np.zeros(len(paid)), np.zeros(len(paid)))


_PJM_PRICES = ("capability", "performance", "mileage_ratio")
_PJM_LINES = ("capability_credit", "performance_credit", "forfeits", "pjm_revenue")
_DIRECTION_OPTIONS = frozenset({"up-price", "down-price"})
_FORMULA_OPTIONS = frozenset({"settlement", "mileage-price"})
_SCORE_OPTIONS = frozenset({"performance-price", "mileage-ratio", "forfeit-below"})

BY_WINDOW = Pay(_by_window, _PJM_PRICES, (*_PJM_LINES, "paper_revenue"), _DIRECTION_OPTIONS)
BY_FIVE_MINUTES = Pay(
    _by_part,
    _PJM_PRICES,
    _PJM_LINES,
    _DIRECTION_OPTIONS | _FORMULA_OPTIONS,
    parts=6,
    caveat="No lost-opportunity credit is counted, since a plant that schedules itself gets none.",
)
BY_DIRECTION = Pay(
    _by_direction, ("up", "down"), ("capability_credit",), _FORMULA_OPTIONS | _SCORE_OPTIONS
)
FOR_CAPACITY = Pay(
    _for_capacity,
    ("capability",),
    ("capability_credit",),
    _DIRECTION_OPTIONS | _FORMULA_OPTIONS | _SCORE_OPTIONS,
    caveat="Only the MW that the plant could deliver are paid, and no further penalty is counted. "
    "The energy delivered as reserve is settled at the energy price.",
)
