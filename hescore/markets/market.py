"""What a market is: the answer to every question that depends on where the plant bids."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from weakref import WeakKeyDictionary

from hescore.errors import InputError
from hescore.markets.offer_grid import OfferGrid
from hescore.markets.pay import BY_WINDOW, Pay
from hescore.markets.products import BOTH, Product
from hescore.markets.scores import SCORES
from hescore.markets.scores.pjm import TIMEZONE, Standing
from hescore.markets.scores.rule import ScoreRule
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.signal import Quantity, Signal
from hescore.support.arrays import Floats
from hescore.support.parameters import Value

# What the battery may add to an offer, as MW up and MW down, by the words for each rule.
BatteryLimits = dict[str, tuple[float, float]]

# What a market supplies if a plant must really run in it.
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
    "frequency file, or use it with --market paper, pjm or up-down",
}

_converting = threading.Lock()


def battery_power(plant: Plant) -> BatteryLimits:
    """All of the battery's power counts."""
    return {"the battery's power": (plant.usable_battery_mw, plant.usable_battery_mw)}


def _no_caveats(signal: Signal) -> tuple[str, ...]:
    return ()


@dataclass(frozen=True)
class Recharging:
    """How the basepoint is moved to restore the SoC."""

    period_s: int | None = None  # how long one move lasts, if not a window
    step_mw: float = 0.0  # moves are multiples of this
    width: float = 0.0  # of the balancing band; around its middle, the SoC is left alone
    share: float = 0.5  # of the expected distance from there, which one move makes up


@dataclass(frozen=True, eq=False)
class Market:
    """One market. Most defaults are those of the paper's market."""

    name: str
    label: str
    _: KW_ONLY
    summary: tuple[str, ...] = ()  # its rules in short, a sentence each
    defaults: Mapping[str, Value] = field(default_factory=dict)  # by option key
    unused: frozenset[str] = frozenset()  # the keys of options that cannot matter
    caveats: Callable[[Signal], tuple[str, ...]] = _no_caveats
    operator: str = "the market"  # who admits an offer
    successor: str = ""  # the market that a running plant would bid in instead

    quantity: Quantity = "regulation"
    convert: Callable[[Signal], Signal] | None = None  # from that input to r
    timezone: str = TIMEZONE
    score: ScoreRule | None = None  # None lets the user choose
    standing: Callable[[Floats, int, float], Standing] | None = None
    judges_parts: bool = False  # each part of a window, rather than the whole, may forfeit

    offer_step_mw: float = 0.1
    smallest_offer_mw: float = 0.0  # it is rounded up to a whole number of steps, at least one
    takes_any_size: bool = False  # a bid need not be whole steps, and there is no smallest offer
    battery_limits: Callable[[Plant], BatteryLimits] = battery_power
    reach_s: float = math.inf  # generator and load count for what they can move in this time
    sustain_h: float = 0.25  # how long a plan keeps the battery able to hold its part
    working_range_h: float = 0.0  # the same, as a reserve that it must keep at each end throughout
    recharging: Recharging = field(default_factory=Recharging)

    pay: Pay = BY_WINDOW
    currency: str = "USD"
    demand_mw: float = 750.0  # about how much of it is bought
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
        """Whether up and down are bid apart."""
        return self.score is not None and self.score.split

    @property
    def products(self) -> tuple[Product, ...]:
        """What the market buys: regulation in both directions as one product, or up and down."""
        return self.score.products if self.score else (BOTH,)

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

    def standing_of(
        self, scores: Floats, parts: Callable[[], Floats], window_s: int, forfeit_below: float
    ) -> Standing | None:
        """Judge the windows' scores by the market's forfeit and disqualification, if it has any.

        ``parts`` gives the parts × windows, and is called only if the market judges each part.
        """
        if self.standing is None:
            return None
        if not self.judges_parts:
            return self.standing(scores, window_s, forfeit_below)
        by_part = parts()
        return self.standing(by_part.T.ravel(), window_s // len(by_part), forfeit_below)

    def score_rule(self, chosen: str, basis_minutes: int) -> ScoreRule:
        """Its own rule, or else the one that the user chose."""
        return self.score or SCORES[chosen](basis_minutes)

    def signal(self, source: Signal) -> Signal:
        """The signal r that an input gives, or an `InputError` if it is of another kind."""
        if source.quantity != self.quantity:
            raise InputError(f"“{source.name}” {_WRONG_INPUT[source.quantity]}.")
        if self.convert is None:
            return source
        with _converting:
            if source not in self._converted:
                self._converted[source] = self.convert(source)
            return self._converted[source]
