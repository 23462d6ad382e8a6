"""The products that a market buys: regulation in both directions, or up and down separately."""

from dataclasses import dataclass
from typing import Literal, TypeVar

from hescore.support.arrays import Floats

Direction = Literal["up", "down"]
_Amount = TypeVar("_Amount", float, Floats)


@dataclass(frozen=True)
class Product:
    """One thing that a market buys. Each product is offered, scored and priced on its own.

    >>> [f"Bid{product.words}" for product in (BOTH, UP)], DOWN.key("score"), BOTH.mw_key
    (['Bid', 'Bid up'], 'down_score', 'bid_mw')
    """

    name: str
    words: str  # follows a noun in a sentence, as in "the bid up"
    prefix: str  # starts the product's JSON keys and table columns
    mw_key: str  # the key, column and attribute that hold the MW offered
    directions: tuple[Direction, ...]  # the directions of an offer that the product covers
    price_series: str  # the series of a price file or a tariff that pays for the product

    def key(self, figure: str) -> str:
        """Return the JSON key or column of one of this product's figures."""
        return self.prefix + figure

    def covered(self, up: _Amount, down: _Amount) -> list[_Amount]:
        """Given a value for up and a value for down, return the values that this product covers."""
        return [up if direction == "up" else down for direction in self.directions]

    def mw(self, up_mw: _Amount, down_mw: _Amount) -> _Amount:
        """Return the MW of this product in an offer: the mean over the product's directions."""
        covered = self.covered(up_mw, down_mw)
        return (covered[0] + covered[-1]) / 2


BOTH = Product("regulation", "", "", "bid_mw", ("up", "down"), "capability")
UP = Product("up", " up", "up_", "up_mw", ("up",), "up")
DOWN = Product("down", " down", "down_", "down_mw", ("down",), "down")
