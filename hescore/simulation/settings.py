"""How the plant is operated and scored, and what a bid must satisfy."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

from hescore.control.catalogue import BAND_KEEPERS, CHOICES, controller_of
from hescore.errors import Problem
from hescore.markets import MARKETS
from hescore.markets.market import Market
from hescore.markets.scores import SCORES
from hescore.markets.scores.rule import ScoreRule
from hescore.model.assets import ASSETS, GROUPS, at_depth, only
from hescore.model.plant import Plant
from hescore.model.plant_values import LARGEST_MW, OF_BATTERY
from hescore.support.parameters import SOME, Declared, choice, flag, number, text

LARGEST_BID_MW = 10 * LARGEST_MW

SYNTHETIC = "synthetic"  # how a scenario names the synthetic year
SYNTHETIC_PROFILES = "synthetic-sun", "synthetic-wind"
# The settings under which a battery does without the paper's free resets.
WITHOUT_RESETS: Mapping[str, str] = {"soc": "carry", "controller": "balancing"}


@dataclass(frozen=True)
class Operation(Declared):
    """Where the plant bids, and how it follows the signal. The defaults are the paper's."""

    controller: str = choice(
        "controller", "Controller", CHOICES, reader=controller_of, group="Operation"
    )
    """How the assets share the work. Priority is the paper's Algorithm 1, which never recharges the
    battery. Balancing uses spare generator and load capacity to keep the battery away from full and
    empty. The filter split gives the battery the fast part of the signal, and the rating split
    gives it a fixed share. Start with --rules FILE.py to add dispatch rules of your own."""
    soc: str = choice(
        "soc",
        "SoC between periods",
        {"reset": "Reset (the paper)", "carry": "Carried over"},
        group="Operation",
    )
    """What happens to the battery's state of charge between periods. Reset returns it to its
    starting value at no cost. Carry starts each period where the previous period ended, as in a
    real plant."""
    score: str = choice(
        "score", "Score rule", {name: rule(30) for name, rule in SCORES.items()}, group="Market"
    )
    """How each period's performance is scored. PJM's rules are rebuilt from public descriptions,
    and are not official. The 2025 rule scores half-hours, and the others score hours."""
    basis: str = choice(
        "score-basis",
        "Basis of the 2025 rule",
        {"30": "30 minutes", "5": "5 minutes"},
        only_with={"score": "pjm-2025"},
        group="Market",
    )
    """The time over which PJM's 2025 rule averages the size of the signal. Public sources disagree
    on its length."""
    market: str = choice("market", "Market", MARKETS)
    """The market that the plant bids in. It sets the defaults for how the plant is operated, scored
    and capped."""
    basepoint: float | str = number(
        "basepoint",
        "Basepoint",
        0.0,
        "MW",
        low=-LARGEST_MW,
        high=LARGEST_MW,
        offered={
            "middle": "The middle",
            "best": "The best",
            "lowest": "The lowest",
            "highest": "The highest",
        },
        group="Operation",
    )
    """The net export of the regulating assets while the signal is zero. Give a number of MW, or a
    place in the range of the generator and the load, which follows their availability: lowest,
    middle, highest, or best for the place with the most regulation pay on this signal."""
    recharge: bool = flag(
        "recharge", "Recharge by trading", only_with={"soc": "carry"}, group="Operation"
    )
    """Restore the battery's state of charge and the load's buffer by buying or selling energy,
    which moves the basepoint of later periods. The state of charge must be carried over."""
    notice_minutes: float = number(
        "notice",
        "Notice",
        60.0,
        "minutes",
        high=1440,
        only_with={"soc": "carry", "recharge": "true"},
        group="Operation",
    )
    """How far ahead of its period a recharging trade must be fixed."""
    delay_s: float = number("delay", "Delay", 0.0, "s", high=300, group="Operation")
    """How long the plant takes to act on the signal."""
    plant_ramp_mw_per_min: float | None = number(
        "plant-ramp",
        "Plant ramp",
        None,
        "MW/min",
        above_low=True,
        high=1000 * LARGEST_MW,
        group="Operation",
    )
    """How fast the plant's controller lets the net output of the regulating assets rise or fall.
    This holds back the battery too. Leave it out for no limit."""
    cap: bool = flag("cap", "Cap at what the plant can deliver", group="Market")
    """Limit the bid to what the market accepts from this plant in its least available period. Under
    the paper's rules, that is the power that the plant can deliver in both directions."""
    regulate: str = choice(
        "regulate", "Assets that regulate", {"auto": "Not set", **GROUPS}, group="Operation"
    )
    """The assets that follow the signal. The others run for energy alone. If this is not set, every
    asset regulates, and a recommendation chooses the assets that gain most."""
    depth: float | None = number(
        "depth", "Depth for regulating", None, low=0.01, high=1, **OF_BATTERY
    )
    """The share of the battery's usable range that regulation may use, around the middle of that
    range. If this is left out, all of it is used, and a recommendation may choose less."""
    quantile: float | None = number(
        "quantile",
        "Quantile of the forecast",
        None,
        high=1,
        only_with={"gen-forecast": SOME},
        group="Operation",
    )
    """How much of the generator's forecast to count on. At 0.2, the real output falls short of it
    in one hour out of five. If this is left out, it is the highest that still meets γ."""

    def _conflicts(self) -> Iterator[Problem]:
        if self.venue.score and self.score != Operation.score:
            yield Problem(
                f"The market “{self.market}” has a score rule of its own, so it cannot use "
                f"{self.score}. Leave the score rule out.",
                "score",
            )

    @property
    def venue(self) -> Market:
        """The `Market` that ``market`` names."""
        return MARKETS[self.market]

    @property
    def score_rule(self) -> ScoreRule:
        """The market's own score rule if it has one, and otherwise the chosen rule."""
        return self.venue.score or SCORES[self.score](int(self.basis))

    @property
    def assets(self) -> tuple[str, ...]:
        """The assets that regulate, whether or not the plant has them."""
        return tuple(ASSETS if self.regulate == Operation.regulate else self.regulate.split(","))

    @property
    def other_assets(self) -> tuple[str, ...]:
        """The assets that run for energy alone."""
        return tuple(asset for asset in ASSETS if asset not in self.assets)

    def regulating_part(self, site: Plant) -> Plant:
        """Return the part of a plant that follows the signal."""
        part = only(site, self.assets)
        return part if self.depth is None else at_depth(part, self.depth)

    @property
    def carry(self) -> bool:
        """Whether each window starts at the state of charge at which the previous window ended."""
        return self.soc == "carry"

    @property
    def without_resets(self) -> Mapping[str, str]:
        """The changes that end the free resets. Only the paper's controller needs replacing."""
        return WITHOUT_RESETS if self.controller in BAND_KEEPERS else {"soc": "carry"}

    def recharges(self, plant: Plant) -> bool:
        """Say whether trades restore the battery and the buffer. There must be no resets."""
        return self.recharge and self.carry and plant.has_store

    @property
    def ramp_reach_mw(self) -> float:
        """The MW by which the plant's output can ramp within the market's response time."""
        return (self.plant_ramp_mw_per_min or math.inf) * self.venue.reach_s / 60

    @property
    def window_s(self) -> int:
        """The length of a scored window."""
        return self.score_rule.window_s


def with_market_defaults(values: Mapping[str, object]) -> dict[str, object]:
    """Return option values by key, with their market's defaults filled in for missing keys.

    >>> with_market_defaults({"market": "pjm", "soc": "reset"})["controller"]
    'balancing'
    """
    market = MARKETS.get(str(values.get("market", "")).strip().lower())
    return {**(market.defaults if market else {}), **values}


@dataclass(frozen=True)
class BidRule(Declared):
    """What a bid must satisfy: the chance constraint, and any limit on its size."""

    gamma: float = number(
        "gamma", "Confidence γ", 0.9, above_low=True, high=1, slider=(0.5, 1, 0.01)
    )
    """The share of periods whose score must reach the threshold. At 0.9, one period in ten may
    fail."""
    threshold: float = number("threshold", "Threshold", 0.75, high=1, slider=(0, 1, 0.01))
    """The lowest score at which a period passes. Perfect tracking scores 1."""
    cautious: bool = flag("cautious", "Cautious bid", group="Market")
    """Lower the bid until it is 95% certain to comply. The shorter the signal, the larger this
    safety margin."""
    max_bid_mw: float | None = number(
        "max-bid",
        "Largest bid Cₘₐₓ",
        None,
        "MW",
        above_low=True,
        high=LARGEST_BID_MW,
        group="Market",
    )
    """The largest bid that you are allowed or willing to make. Leave it out for no limit."""
    up_share: float = 0.5  # the up price over the sum of the up and down prices

    @property
    def price_shares(self) -> tuple[float, float]:
        """The prices of a MW up and a MW down, scaled to add up to 1."""
        return self.up_share, 1 - self.up_share

    def at_prices(self, up: float, down: float) -> Self:
        """Return a copy that weighs up and down by these prices. A negative price counts as 0."""
        up, down = max(up, 0.0), max(down, 0.0)
        return replace(self, up_share=up / (up + down) if up + down else 0.5)


@dataclass(frozen=True)
class Sources(Declared):
    """The datasets of a scenario, by name or reference in the user's library."""

    dataset: str = text(
        "dataset", "Signal", help=f"A signal in your library (see hes datasets), or {SYNTHETIC}."
    )
    gen_profile: str = text("gen-profile", "Generator availability", only_with={"gen": SOME})
    """The share of the generator's rating that is available in each hour, as a profile in your
    library, a file, synthetic-sun or synthetic-wind. In a command, options for reading any such
    file go after its path, in quotes, as in "pv.csv --scale 38"."""
    gen_forecast: str = text(
        "gen-forecast", "Generator forecast", only_with={"gen": SOME, "gen-profile": SOME}
    )
    """The generator's availability as it is known a day ahead, as previous-day, a profile in
    your library, a file, synthetic-sun or synthetic-wind. Offers are then made on the forecast, and
    replayed on the real availability. Leave this out to take the weather as known."""
    load_profile: str = text("load-profile", "Load availability", only_with={"load": SOME})
    """The share of the load's rating that is available in each hour, as a profile in your library
    or a file."""
    prices: str = text("prices", "Prices")
    """Regulation prices from your library, a file or a folder. Leave this out to use the fixed
    prices that you enter."""
    energy_prices: str = text("energy-prices", "Energy prices")
    """Hourly or finer energy prices from your library, a file or a folder. Leave this out to use
    the fixed energy price that you enter."""


def with_fitting_forecast(
    keys: Mapping[str, object], changes: Mapping[str, object]
) -> dict[str, object]:
    """Add to a change of the generator's availability what that means for the study's forecast.

    A forecast needs a profile, and a synthetic forecast belongs to its own synthetic profile.

    >>> sun = {"gen-profile": "synthetic-sun", "gen-forecast": "synthetic-sun"}
    >>> with_fitting_forecast(sun, {"gen-profile": "PV"})
    {'gen-forecast': '', 'gen-profile': 'PV'}
    """
    profile, forecast = changes.get("gen-profile"), keys.get("gen-forecast")
    if "gen-profile" not in changes or not forecast:
        return dict(changes)
    if profile and forecast not in SYNTHETIC_PROFILES:
        return dict(changes)
    return {"gen-forecast": profile if profile in SYNTHETIC_PROFILES else "", **changes}


@dataclass(frozen=True)
class Lookback(Declared):
    """How much of the past the walk-forward test bids from."""

    days: int = number("lookback", "Days to look back", 28, whole=True, low=1, high=3660)
    """In the walk-forward test, each day's bid is chosen from at most this many earlier days."""


@dataclass(frozen=True)
class BidChoice(Declared):
    """Which bid to look at."""

    bid_mw: float | None = number("bid", "Bid", None, "MW", high=LARGEST_BID_MW)
    """The bid to evaluate. Leave it out for the best bid, C*. Where up and down are bid apart,
    0 offers only down."""


@dataclass(frozen=True)
class TimeLimit(Declared):
    """How long one offline solve may take."""

    seconds: float = number("time-limit", "Time limit", 60, "s", above_low=True, high=86_400)
    """How long the offline solver may search."""
