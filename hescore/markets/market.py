"""What a market is: the answer to every question that depends on where the plant bids."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from weakref import WeakKeyDictionary

from hescore.errors import InputError
from hescore.markets.pay import BY_WINDOW, Pay
from hescore.markets.scores import SCORES
from hescore.markets.scores.pjm import TIMEZONE, Standing
from hescore.markets.scores.rule import ScoreRule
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
    """One market. The defaults are those of the paper's."""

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
    smallest_offer_mw: float = 0.0  # above 0, every bid is a whole number of steps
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

    def __str__(self) -> str:
        return self.label

    @property
    def split(self) -> bool:
        """Whether up and down are bid apart."""
        return self.score is not None and self.score.split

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
