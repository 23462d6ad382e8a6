"""The `Market` class, which holds every rule that depends on where the plant bids."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from weakref import WeakKeyDictionary

from hescore.errors import InputError
from hescore.markets.offer_grid import OfferGrid
from hescore.markets.pay import BY_WINDOW, Pay
from hescore.markets.products import BOTH, Product
from hescore.markets.scores.pjm import TIMEZONE, Standing
from hescore.markets.scores.rule import ScoreRule
from hescore.markets.words import Words
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.signal import Quantity, Signal
from hescore.support.arrays import Floats
from hescore.support.parameters import Value

# Each rule's description, and the MW up and down that the rule lets the battery add to an offer.
BatteryLimits = dict[str, tuple[float, float]]

# The defaults of a real market, where the plant runs without a break and nobody resets the battery.
RUNNING: dict[str, Value] = {
    "controller": "balancing",
    "soc": "carry",
    "basepoint": "middle",
    "recharge": True,
    "cap": True,
}

_WRONG_INPUT = {
    "frequency": "is grid frequency, not a regulation signal. Use it with --market fcr",
    "regulation": "is a regulation signal, but this market follows grid frequency. Give a "
    "frequency file, or choose another --market",
}

_converting = threading.Lock()


def battery_power(plant: Plant) -> BatteryLimits:
    """Return the limits of a market that counts all of the battery's power."""
    return {"the battery's power": (plant.usable_battery_mw, plant.usable_battery_mw)}


@dataclass(frozen=True)
class Recharging:
    """How a market lets the plant move its basepoint to restore the state of charge."""

    period_s: int | None = None  # how long one move lasts; None for one window
    step_mw: float = 0.0  # a move is a multiple of this, or any size if this is 0
    width: float = 0.0  # the middle share of the controller's band, in which no trade is made
    share: float = 0.5  # the share of the expected distance from that range that one move corrects


@dataclass(frozen=True, eq=False)
class Market:
    """The rules of one market. Most fields default to the rules of the paper's market."""

    name: str
    label: str
    _: KW_ONLY
    summary: tuple[str, ...] = ()  # the rules in a few sentences, for users
    defaults: Mapping[str, Value] = field(default_factory=dict)  # option values, by key
    unused: frozenset[str] = frozenset()  # the keys of options that have no effect here
    caveats: Callable[[Signal], tuple[str, ...]] = lambda signal: ()
    operator: str = "the market"  # who admits an offer
    successor: str = ""  # the name of the real market that this market is a model of
    vocabulary: Words = field(default_factory=Words)  # read it through `words`

    quantity: Quantity = "regulation"  # the kind of input that the plant follows
    convert: Callable[[Signal], Signal] | None = None  # turns that input into the signal r
    timezone: str = TIMEZONE
    score: ScoreRule | None = None  # None lets the user choose the rule
    standing: Callable[[Floats, int, float], Standing] | None = None
    judges_parts: bool = False  # whether each part of a window forfeits its pay on its own

    offer_step_mw: float = 0.1
    smallest_offer_mw: float = 0.0  # rounded up to a whole number of steps, and at least one
    takes_any_size: bool = False  # if true, neither the step nor the smallest offer binds a bid
    battery_limits: Callable[[Plant], BatteryLimits] = battery_power
    reach_s: float = math.inf  # generator and load count for what they can move in this time
    sustain_h: float = 0.25  # a plan keeps enough energy to deliver the battery's share this long
    working_range_h: float = 0.0  # hours of its share that the battery keeps from full and empty
    recharging: Recharging = field(default_factory=Recharging)

    pay: Pay = BY_WINDOW
    default_price_caveat: str = ""  # what to know of a figure that rests on the default price
    currency: str = "USD"
    demand_mw: float = 750.0  # roughly how much regulation the buyer procures
    buyer: str = "PJM"

    _converted: WeakKeyDictionary[Signal, Signal] = field(
        default_factory=WeakKeyDictionary, init=False, repr=False
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "unused", self.unused | self.pay.unused)
        if not self.takes_any_size:
            grid = self.offer_grid
            object.__setattr__(self, "smallest_offer_mw", grid.mw(grid.smallest_steps))

    def __str__(self) -> str:
        return self.label

    @property
    def split(self) -> bool:
        """Whether regulation up and regulation down are separate products."""
        return self.score is not None and self.score.split

    @property
    def products(self) -> tuple[Product, ...]:
        """What the market buys: regulation in both directions as one product, or up and down."""
        return self.score.products if self.score else (BOTH,)

    @property
    def words(self) -> Words:
        """The names of quantities in this market, and the words that sentences about a bid need."""
        return self.vocabulary.apart() if self.split else self.vocabulary

    @property
    def offer_grid(self) -> OfferGrid:
        """The sizes in which the market takes offers."""
        return OfferGrid(self.offer_step_mw, self.smallest_offer_mw)

    @property
    def mw_keys(self) -> tuple[str, ...]:
        """The keys that state an offer's size: ``bid_mw``, and then each other product's key."""
        return tuple(dict.fromkeys(product.mw_key for product in (BOTH, *self.products)))

    def by_product(self, offer: Offer) -> dict[Product, Floats]:
        """Return the MW that an offer holds of each product, with one value a window."""
        return {product: product.mw(offer.up_mw, offer.down_mw) for product in self.products}

    def signal(self, source: Signal) -> Signal:
        """Convert an input to the signal r. Raise `InputError` if it is the wrong kind of input."""
        if source.quantity != self.quantity:
            raise InputError(f"“{source.name}” {_WRONG_INPUT[source.quantity]}.")
        if self.convert is None:
            return source
        with _converting:
            if source not in self._converted:
                self._converted[source] = self.convert(source)
            return self._converted[source]
