"""What to know before relying on the bids of plants with other ratings."""

from collections.abc import Iterable

from hescore.figures.blocks import Caveat
from hescore.reports.caveats import distinct, resets_caveat, short_signal_caveat, standing_caveats
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.asymmetry import RatingBid
from hescore.study.bid_summary import BidSummary

SHRUNK_MINIMUM = Caveat(
    "The generator's minimum shrinks where a smaller generator or load would make the plant "
    "impossible."
)


def asymmetry_caveats(
    simulation: Simulation, rule: BidRule, bids: Iterable[BidSummary | RatingBid]
) -> list[Caveat]:
    """Return the caveats of some bids, each of which has the simulation's plant resized."""
    return distinct(
        resets_caveat((bid.compliance_without_resets, rule.gamma, simulation) for bid in bids),
        *standing_caveats(simulation),
        short_signal_caveat(rule.gamma, simulation.windows, simulation.market.words),
        SHRUNK_MINIMUM if simulation.plant.gen_min_mw else None,
    )
