"""What a user may choose about a dispatch. Importing this loads no solver."""

from dataclasses import dataclass

from hescore.markets import MARKETS
from hescore.markets.products import DOWN
from hescore.simulation.settings import LARGEST_BID_MW
from hescore.support.parameters import Declared, choice, number

SOLVERS = {"highs": "The MILP, by HiGHS", "fast": "The fast trace"}

# A fast trace further than this from the bound is worth the MILP's time.
LARGEST_FAST_GAP = 1e-3

SPLIT_MARKET = next(name for name, market in MARKETS.items() if DOWN in market.products)

# The windows that can be asked for by name.
SHORTCUTS = {
    "gain": "Foresight gains",
    "typical": "Typical",
    "quantile": "At zᵧ",
    "worst": "Worst",
    "binds": "SoC binds",
    "trades": "Most traded",
}


@dataclass(frozen=True)
class SolverChoice(Declared):
    """How the offline dispatch is found."""

    solver: str = choice("solver", "Solver", SOLVERS)
    """highs solves the paper's MILP, in seconds. fast takes a millisecond, reports its distance
    from the bound, and keeps no ramp limits."""

    @property
    def fast(self) -> bool:
        """Whether it is the fast trace."""
        return self.solver == "fast"


@dataclass(frozen=True)
class DownChoice(Declared):
    """The other half of a bid, where up and down are bid apart."""

    down_mw: float | None = number(
        "down-bid", "Bid down", None, "MW", high=LARGEST_BID_MW, only_with={"market": SPLIT_MARKET}
    )
    """The MW down, where up and down are bid apart. Leave it out to bid the same both ways, or
    both bids for the best pair."""
