"""How the plant is operated and scored, and what a bid must satisfy."""

from dataclasses import dataclass

from hescore.parameters import Declared, choice, number, text
from hescore.plant import LARGEST_MW
from hescore.windows import HOUR_S

LARGEST_BID_MW = 10 * LARGEST_MW
SYNTHETIC = "synthetic"  # how a scenario names the synthetic year


@dataclass(frozen=True)
class Operation(Declared):
    """How the plant follows the signal and is scored. The defaults are the paper's."""

    soc: str = choice(
        {"reset": "Reset (the paper)", "carry": "Carried over"},
        key="soc", label="SoC between windows", group="Operation",
        help="Reset hands the battery back at its starting SoC in every window, for nothing. "
        "Carry starts each window where the last one ended.",
    )  # fmt: skip

    @property
    def carry(self) -> bool:
        """Whether a window starts where the last one ended."""
        return self.soc == "carry"

    @property
    def window_s(self) -> int:
        """The length of a scored window."""
        return HOUR_S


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
    max_bid_mw: float | None = number(
        None, key="max-bid", label="Largest bid Cₘₐₓ", unit="MW", above_low=True,
        high=LARGEST_BID_MW, group="Market",
        help="The most that the market lets you offer. Leave it out for no limit.",
    )  # fmt: skip


@dataclass(frozen=True)
class Sources(Declared):
    """The datasets of a scenario, by name or reference in the user's library."""

    dataset: str = text(
        key="dataset", label="Signal",
        help=f"A signal in your library (see hes datasets), or {SYNTHETIC}.",
    )  # fmt: skip
