"""The options of the questions about a bid."""

from dataclasses import dataclass

from hescore.errors import InputError
from hescore.support.parameters import Declared, choice, flag, text


@dataclass(frozen=True)
class BidChartOptions(Declared):
    """How the chart of score against bid is drawn."""

    bands: str = choice(
        "bands", "Bands", {"sigma": "±1, 2, 3σ (the paper)", "percentile": "Percentiles"}
    )
    """How to show the spread of the scores, which is far from a normal distribution."""


@dataclass(frozen=True)
class BidExtras(Declared):
    """The further results that can be asked for beside the best bid."""

    by_hour: bool = flag("by-hour", "A bid for each hour")
    """Also give a bid for each hour of the day."""
    walk_forward: bool = flag("walk-forward", "Walk-forward test")
    """Also bid each day from the days before it, and report the compliance that this achieves."""


@dataclass(frozen=True)
class SweepOptions(Declared):
    """The bids that a sweep scores."""

    bids: str = text("bids", "Bids")
    """The bids to score, in MW, such as 8,10,12.21. Default: a range around the best bid."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.bids_mw()

    def bids_mw(self) -> list[float] | None:
        """Return the bids in the order in which they were typed, or None if none was."""
        if not self.bids:
            return None
        try:
            return [float(word) for word in self.bids.split(",") if word.strip()]
        except ValueError:
            problem = f"--bids takes numbers such as 8,10,12.21, not “{self.bids}”."
            raise InputError(problem) from None
