"""What to know before relying on the bids of plants with other ratings."""

from collections.abc import Iterable, Mapping, Sequence

from hescore.figures.blocks import Caveat
from hescore.reports.asymmetry.sentences import having
from hescore.reports.caveats import distinct, resets_caveat, short_signal_caveat, standing_caveats
from hescore.reports.quantities import three_digits
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.asymmetry import RatingBid
from hescore.study.bid_summary import BidSummary
from hescore.study.ratings import Asset

SHRUNK_MINIMUM = Caveat(
    "The generator's minimum shrinks where a smaller generator or load would make the plant "
    "impossible."
)
_KEPT_NEEDS = Caveat(
    "A resized load keeps its demand and its buffer, and its minimum as far as its rating allows. "
    "A load of 0 MW needs nothing."
)


def asymmetry_caveats(
    simulation: Simulation,
    rule: BidRule,
    bids: Iterable[BidSummary | RatingBid],
    left_out: Mapping[tuple[Asset, float], str] = {},
) -> list[Caveat]:
    """Return the caveats of some bids, each of which has the simulation's plant resized."""
    return distinct(*bid_caveats(simulation, rule, bids), *resizing_caveats(simulation, left_out))


def bid_caveats(
    simulation: Simulation, rule: BidRule, bids: Iterable[BidSummary | RatingBid]
) -> list[Caveat]:
    """Return the caveats of the bids of some variants of the simulation's plant."""
    bids = list(bids)
    return distinct(
        starved_caveat([bid.unserved_mwh for bid in bids]),
        resets_caveat((bid.compliance_without_resets, rule.gamma, simulation) for bid in bids),
        *standing_caveats(simulation),
        short_signal_caveat(rule.gamma, simulation.windows, simulation.market.words),
    )


def starved_caveat(unserved_mwh: Sequence[float]) -> Caveat | None:
    """Warn if some plants cannot supply their load's demand while they regulate."""
    if not any(unserved_mwh):
        return None
    which = "These plants" if all(unserved_mwh) else "Some of these plants"
    words = (
        f"{which} cannot supply all of the load's demand. The worst leaves "
        f"{three_digits(max(unserved_mwh))} MWh unserved over the signal."
    )
    return Caveat(words, warns=True)


def resizing_caveats(
    simulation: Simulation, left_out: Mapping[tuple[Asset, float], str]
) -> list[Caveat]:
    """Say what gives way when the plant is resized, and which ratings are impossible."""
    plant = simulation.plant
    return distinct(
        SHRUNK_MINIMUM if plant.gen_min_mw else None,
        _KEPT_NEEDS if plant.load_min_mw or plant.demand_mw is not None else None,
        left_out_caveat("Ratings", {having(*case): why for case, why in left_out.items()}),
    )


def left_out_caveat(values: str, reasons: Mapping[str, str]) -> Caveat | None:
    """Say that impossible plants are left out. ``reasons`` has what each plant has as its key."""
    for what, reason in reasons.items():
        example = f"With {what}, {reason[0].lower()}{reason[1:]}."
        return Caveat(f"{values} at which the plant is impossible are left out. {example}")
    return None
