"""What to know before relying on the bids of plants with other ratings."""

from collections.abc import Iterable, Sequence

from hescore.figures.blocks import Caveat
from hescore.reports.caveats import distinct, short_signal_caveat, standing_caveats
from hescore.reports.quantities import percent
from hescore.simulation.scores import meets_gamma
from hescore.simulation.settings import WITHOUT_RESETS, BidRule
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
    shares = (bid.compliance_without_resets for bid in bids)
    return distinct(
        _resets_caveat(simulation, rule, [share for share in shares if share is not None]),
        *standing_caveats(simulation),
        short_signal_caveat(rule.gamma, simulation.windows),
        SHRUNK_MINIMUM if simulation.plant.gen_min_mw else None,
    )


def _resets_caveat(simulation: Simulation, rule: BidRule, shares: Sequence[float]) -> Caveat | None:
    short = [share for share in shares if not meets_gamma(share, rule.gamma)]
    if simulation.operation.carry or not short:
        return None
    part = len(short) / len(shares)
    which = "All" if part == 1 else "Most" if part > 0.5 else "Some"
    words = (
        f"{which} of these bids need the paper's free resets. Without resets, the worst bid "
        f"complies in {percent(min(short))} of {simulation.windows.noun}s."
    )
    return Caveat(words, True, "Run without resets", WITHOUT_RESETS)
