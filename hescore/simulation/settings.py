"""How the plant is operated and scored, and what a bid must satisfy."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

from hescore.markets import MARKETS
from hescore.markets.market import Market
from hescore.markets.scores import SCORES
from hescore.markets.scores.rule import ScoreRule
from hescore.model.plant import LARGEST_MW
from hescore.support.parameters import Declared, choice, flag, number, text

LARGEST_BID_MW = 10 * LARGEST_MW

SYNTHETIC = "synthetic"  # how a scenario names the synthetic year


@dataclass(frozen=True)
class Operation(Declared):
    """Where the plant bids, and how it follows the signal. The defaults are the paper's."""

    controller: str = choice(
        "controller",
        "Controller",
        {"priority": "Priority (the paper)", "balancing": "Balancing"},
        group="Operation",
    )
    """Priority is the paper's Algorithm 1, which never recharges. Balancing steers the SoC with
    spare generator and load capacity."""
    soc: str = choice(
        "soc",
        "SoC between windows",
        {"reset": "Reset (the paper)", "carry": "Carried over"},
        group="Operation",
    )
    """Reset hands the battery back at its starting SoC in every window, at no cost. Carry starts
    each window where the last one ended."""
    score: str = choice(
        "score", "Score rule", {name: rule(30) for name, rule in SCORES.items()}, group="Market"
    )
    """PJM's rules are rebuilt from public descriptions, and are not official scores. The 2025 rule
    scores half-hours."""
    basis: str = choice(
        "score-basis",
        "Basis of the 2025 rule",
        {"30": "30 minutes", "5": "5 minutes"},
        only_with={"score": "pjm-2025"},
        group="Market",
    )
    """The period over which that rule averages the signal's size. Sources disagree."""
    market: str = choice("market", "Market", MARKETS)
    """Where the plant bids. It supplies the defaults of operation, score and cap."""
    basepoint: float | str = number(
        "basepoint",
        "Basepoint",
        0.0,
        "MW",
        low=-LARGEST_MW,
        high=LARGEST_MW,
        offered={"middle": "The middle", "best": "The best"},
        group="Operation",
    )
    """The net export that regulation moves around: MW, middle for the centre of what generator and
    load can do, or best, which is fitted to the signal."""
    recharge: bool = flag(
        "recharge", "Recharge by trading", only_with={"soc": "carry"}, group="Operation"
    )
    """Restore a carried SoC by moving the basepoint of later periods."""
    notice_minutes: float = number(
        "notice",
        "Notice",
        60.0,
        "minutes",
        high=1440,
        only_with={"soc": "carry", "recharge": "true"},
        group="Operation",
    )
    """How long before its period a move of the basepoint is fixed."""
    delay_s: float = number("delay", "Delay", 0.0, "s", high=300, group="Operation")
    """The plant acts on the signal this late."""
    cap: bool = flag("cap", "Cap at what the plant can deliver", group="Market")
    """Offer at most what the market admits around the basepoint, in the window with the least
    available. Under the paper's rules that is β₁."""

    def _conflicts(self) -> Iterator[str]:
        if self.venue.score and self.score != Operation.score:
            yield f"The market “{self.market}” has a score rule of its own. Leave out {self.score}."

    @property
    def venue(self) -> Market:
        """The market that is named."""
        return MARKETS[self.market]

    @property
    def score_rule(self) -> ScoreRule:
        """The market's own, or the one that is named."""
        return self.venue.score_rule(self.score, int(self.basis))

    @property
    def carry(self) -> bool:
        """Whether a window starts where the last one ended."""
        return self.soc == "carry"

    @property
    def window_s(self) -> int:
        """The length of a scored window."""
        return self.score_rule.window_s


def with_market_defaults(values: Mapping[str, object]) -> dict[str, object]:
    """Values by option key, over those that their market supplies.

    >>> with_market_defaults({"market": "pjm", "soc": "reset"})["controller"]
    'balancing'
    """
    market = MARKETS.get(str(values.get("market", "")).strip().lower())
    return {**(market.defaults if market else {}), **values}


@dataclass(frozen=True)
class BidRule(Declared):
    """The chance constraint, and the market's limit on a bid."""

    gamma: float = number(
        "gamma", "Confidence γ", 0.9, above_low=True, high=1, slider=(0.5, 1, 0.01)
    )
    """The share of windows that must reach the threshold."""
    threshold: float = number("threshold", "Threshold", 0.75, high=1, slider=(0, 1, 0.01))
    """The lowest acceptable score for a window."""
    cautious: bool = flag("cautious", "Cautious bid", group="Market")
    """Bid what meets γ with 95% confidence, given how much signal there is."""
    max_bid_mw: float | None = number(
        "max-bid",
        "Largest bid Cₘₐₓ",
        None,
        "MW",
        above_low=True,
        high=LARGEST_BID_MW,
        group="Market",
    )
    """The most that the market lets you offer. Leave it out for no limit."""
    up_share: float = 0.5  # of the price of a MW each way, where up and down are bid apart

    @property
    def price_shares(self) -> tuple[float, float]:
        """What a MW up and a MW down are worth, out of 1."""
        return self.up_share, 1 - self.up_share

    def at_prices(self, up: float, down: float) -> Self:
        """The same, for these prices of a MW up and a MW down. A negative one counts as 0."""
        up, down = max(up, 0.0), max(down, 0.0)
        return replace(self, up_share=up / (up + down) if up + down else 0.5)


@dataclass(frozen=True)
class Sources(Declared):
    """The datasets of a scenario, by name or reference in the user's library."""

    dataset: str = text(
        "dataset", "Signal", help=f"A signal in your library (see hes datasets), or {SYNTHETIC}."
    )
    gen_profile: str = text("gen-profile", "Generator availability")
    """The generator's hourly availability: a profile in your library, or a file."""
    load_profile: str = text("load-profile", "Load availability")
    """The load's hourly availability: a profile in your library, or a file."""
    prices: str = text("prices", "Prices")
    """Regulation prices in your library, or a file or folder. Default: the typed prices."""
    energy_prices: str = text("energy-prices", "Energy prices")
    """Energy prices by the hour or finer: in your library, or a file or folder. Default: the typed
    energy price."""


@dataclass(frozen=True)
class Lookback(Declared):
    """How much of the past the walk-forward test bids from."""

    days: int = number("lookback", "Days to look back", 28, whole=True, low=1, high=3660)
    """Each day's bid comes from at most this many days before it."""


@dataclass(frozen=True)
class BidChoice(Declared):
    """Which bid to look at."""

    bid_mw: float | None = number("bid", "Bid", None, "MW", above_low=True, high=LARGEST_BID_MW)
    """The bid to look at. Leave it out for the best bid, C*."""


@dataclass(frozen=True)
class TimeLimit(Declared):
    """How long one offline solve may take."""

    seconds: float = number("time-limit", "Time limit", 60, "s", above_low=True, high=86_400)
    """How long the offline solver may search."""
