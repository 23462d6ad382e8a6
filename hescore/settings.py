"""How the plant is operated and scored, and what a bid must satisfy."""

import math
from dataclasses import dataclass

from hescore.model.plant import LARGEST_MW
from hescore.model.windows import HOUR_S
from hescore.support.parameters import Declared, choice, flag, number, text

LARGEST_BID_MW = 10 * LARGEST_MW

# PJM's limits. Its 0.75, the pass mark of the qualification test, is the default threshold.
FORFEIT_BELOW = 0.25
DISQUALIFIED_BELOW, ROLLING_HOURS = 0.40, 100
OFFER_STEP_MW = 0.1

SYNTHETIC = "synthetic"  # how a scenario names the synthetic year


@dataclass(frozen=True)
class Operation(Declared):
    """How the plant follows the signal and is scored. The defaults are the paper's."""

    controller: str = choice(
        {"priority": "Priority (the paper)", "balancing": "Balancing"},
        key="controller", label="Controller", group="Operation",
        help="Priority is the paper's Algorithm 1, which never recharges. Balancing steers the "
        "SoC with spare generator and load capacity.",
    )  # fmt: skip
    soc: str = choice(
        {"reset": "Reset (the paper)", "carry": "Carried over"},
        key="soc", label="SoC between windows", group="Operation",
        help="Reset hands the battery back at its starting SoC in every window, at no cost. "
        "Carry starts each window where the last one ended.",
    )  # fmt: skip
    score: str = choice(
        {"paper": "The paper's xₚ", "pjm-legacy": "PJM until October 2025",
         "pjm-2025": "PJM since October 2025"},
        key="score", label="Score rule", group="Market",
        help="PJM's rules are rebuilt from public descriptions, and are not official scores. "
        "The 2025 rule scores half-hours.",
    )  # fmt: skip
    basis: str = choice(
        {"30": "30 minutes", "5": "5 minutes"},
        key="score-basis", label="Basis of the 2025 rule", group="Market",
        help="The period over which that rule averages the signal's size. Sources disagree.",
    )  # fmt: skip

    @property
    def carry(self) -> bool:
        """Whether a window starts where the last one ended."""
        return self.soc == "carry"

    @property
    def window_s(self) -> int:
        """The length of a scored window."""
        return HOUR_S // 2 if self.score == "pjm-2025" else HOUR_S


@dataclass(frozen=True)
class BidRule(Declared):
    """The chance constraint, and the market's limit on a bid."""

    gamma: float = number(
        0.9, key="gamma", label="Confidence γ", above_low=True, high=1, slider=(0.5, 1, 0.01),
        help="The share of windows that must reach the threshold.",
    )  # fmt: skip
    threshold: float = number(
        0.75, key="threshold", label="Threshold", high=1, slider=(0, 1, 0.01),
        help="The lowest acceptable score for a window.",
    )  # fmt: skip
    cautious: bool = flag(
        key="cautious", label="Cautious bid", group="Market",
        help="Bid what meets γ with 95% confidence, given how much signal there is.",
    )  # fmt: skip
    cap: bool = flag(
        key="cap", label="Cap at what the plant can deliver", group="Market",
        help="Bid at most β₁, less what is unavailable in the worst hour. PJM may not admit a bid "
        "above the plant's real capability.",
    )  # fmt: skip
    max_bid_mw: float | None = number(
        None, key="max-bid", label="Largest bid Cₘₐₓ", unit="MW", above_low=True,
        high=LARGEST_BID_MW, group="Market",
        help="The most that the market lets you offer. Leave it out for no limit.",
    )  # fmt: skip

    def limit_mw(self, capability_mw: float) -> float | None:
        """The largest bid allowed, if there is a limit."""
        return min(self.max_bid_mw or math.inf, capability_mw) if self.cap else self.max_bid_mw


@dataclass(frozen=True)
class Sources(Declared):
    """The datasets of a scenario, by name or reference in the user's library."""

    dataset: str = text(
        key="dataset", label="Signal",
        help=f"A signal in your library (see hes datasets), or {SYNTHETIC}.",
    )  # fmt: skip
    gen_profile: str = text(
        key="gen-profile", label="Generator availability",
        help="The generator's hourly availability: a profile in your library, or a file.",
    )  # fmt: skip
    load_profile: str = text(
        key="load-profile", label="Load availability",
        help="The load's hourly availability: a profile in your library, or a file.",
    )  # fmt: skip
    prices: str = text(
        key="prices", label="Prices",
        help="Regulation prices in your library, or a file or folder. Default: the typed prices.",
    )  # fmt: skip


@dataclass(frozen=True)
class Lookback(Declared):
    """How much of the past the walk-forward test bids from."""

    days: int = number(
        28, key="lookback", label="Days to look back", whole=True, low=1, high=3660,
        help="Each day's bid comes from at most this many days before it.",
    )  # fmt: skip


@dataclass(frozen=True)
class BidChoice(Declared):
    """Which bid to look at."""

    bid_mw: float | None = number(
        None, key="bid", label="Bid", unit="MW", above_low=True, high=LARGEST_BID_MW,
        help="The bid to look at. Leave it out for the best bid, C*.",
    )  # fmt: skip


@dataclass(frozen=True)
class TimeLimit(Declared):
    """How long one offline solve may take."""

    seconds: float = number(
        60, key="time-limit", label="Time limit", unit="s", above_low=True, high=86_400,
        help="How long the offline solver may search.",
    )  # fmt: skip
