"""What a user may choose about a dispatch. Importing this loads no solver."""

from dataclasses import dataclass

from hescore.markets import MARKETS
from hescore.model.plant import Plant
from hescore.simulation.settings import LARGEST_BID_MW
from hescore.support.parameters import Declared, choice, number, text

SOLVERS = {"highs": "The MILP, by HiGHS", "fast": "The fast trace"}

# A fast trace further than this from the bound is worth the MILP's time.
LARGEST_FAST_GAP = 1e-3

SPLIT_MARKET = next(name for name, market in MARKETS.items() if market.split)

# The periods that can be asked for by name, with the labels of their buttons.
SHORTCUTS = {
    "gain": "Foresight gains",
    "typical": "Typical",
    "quantile": "At zᵧ",
    "worst": "Worst",
    "binds": "SoC binds",
    "trades": "Most traded",
}


def milp_only_limits(plant: Plant) -> list[str]:
    """Name the plant's limits that the MILP keeps, but the bound and the fast trace cannot."""
    has = {"ramp limits": plant.has_ramps, "the load's buffer": plant.load_buffer_mwh > 0}
    return [words for words, applies in has.items() if applies]


@dataclass(frozen=True)
class WindowChoice(Declared):
    """Which period to look at."""

    window: str = text("window", "Window")
    """The period to dispatch: a time in it such as 2020-07-16T14:00, its number counting usable
    periods from 0, or one of gain, typical, quantile, worst, binds and trades. gain picks the
    period in which foresight gains most. Foresight minimises the tracking error, so under a score
    that is not the paper's, gain picks from the periods in which that error falls most."""


@dataclass(frozen=True)
class SolverChoice(Declared):
    """How the offline dispatch is found."""

    solver: str = choice("solver", "Solver", SOLVERS)
    """How to find the dispatch with foresight. highs solves the paper's MILP, in seconds a period.
    fast takes a millisecond, says how far from the optimum it may be, and cannot keep ramp limits
    or a load's buffer. With fast, a benchmark dispatches every period."""

    @property
    def fast(self) -> bool:
        """Whether the fast trace is chosen."""
        return self.solver == "fast"


@dataclass(frozen=True)
class DownChoice(Declared):
    """The bid down, in a market that buys up and down apart."""

    down_mw: float | None = number(
        "down-bid", "Bid down", None, "MW", high=LARGEST_BID_MW, only_with={"market": SPLIT_MARKET}
    )
    """The MW down, where up and down are bid apart. Leave it out to bid the same both ways. Leave
    out both bids to get the best pair."""


@dataclass(frozen=True)
class MilpCount(Declared):
    """How many periods a benchmark solves exactly."""

    periods: int = number("milp", "Periods to solve", 0, whole=True, high=10**6)
    """Also solve the MILP in this many periods, those in which foresight may gain most. Each takes
    seconds."""
