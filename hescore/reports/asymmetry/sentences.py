"""Sentences about unequal ratings. Each is read off the curves, and speaks only of their span."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from hescore.figures.blocks import Caveat
from hescore.reports.bid.sentences import SHRUNK_MINIMUM
from hescore.reports.caveats import WITHOUT_RESETS, short_signal_caveat, standing_caveats
from hescore.reports.quantities import megawatts, percent

if TYPE_CHECKING:
    from hescore.dispatch.trace import Dispatch
    from hescore.simulation.settings import BidRule
    from hescore.simulation.simulation import Simulation
    from hescore.study.rating_curves import RatingCurve, RatingPoint
    from hescore.study.ratings import Asset

_WORTH_SAYING = 1.03  # times the smaller of two bids


def free_name(simulation: "Simulation") -> str:
    """What the free basepoint is."""
    is_best = simulation.operation.basepoint == "best"
    return "the best basepoint" if is_best else "the middle of its range"


def basepoint_sentence(
    curves: Sequence["RatingCurve"], simulation: "Simulation"
) -> tuple[str, str]:
    """What a free basepoint changes, and the plant that shows it."""
    points = [(curve.asset, point) for curve in curves for point in curve.points]
    if not any(point.zero.bid_mw or point.free.bid_mw for _, point in points):
        return "No plant on these curves has a compliant bid.", "Lower γ or the threshold."
    asset, widest = max(points, key=lambda pair: pair[1].free.bid_mw - pair[1].zero.bid_mw)
    if not _gains(widest):
        return "A free basepoint adds little here.", "At no rating drawn does it add over 3%."
    plant = simulation.plant
    own = curves[0].at(plant.gen_mw if curves[0].asset == "generator" else plant.load_mw)
    if own and _gains(own):
        headline = (
            f"A free basepoint raises this plant's bid from {_number(own.zero.bid_mw)} to "
            if own.zero.bid_mw
            else "This plant has no bid around 0 MW, but with a free basepoint it bids "
        )
        return (
            f"{headline}{megawatts(own.free.bid_mw)}.",
            f"Around 0 MW each asset serves one direction; around {free_name(simulation)}, both.",
        )
    stops = [c.asset for c in curves if c.grows("free") and not c.grows("zero")]
    headline = (
        f"More {' or '.join(stops)} stops raising the bid, unless the basepoint is free."
        if stops
        else "A free basepoint lets an unequal plant bid more."
    )
    at_zero = megawatts(widest.zero.bid_mw) if widest.zero.bid_mw else "nothing"
    return headline, (
        f"With a {asset} of {megawatts(widest.rating_mw)} the plant bids {at_zero} around 0 MW, "
        f"and {megawatts(widest.free.bid_mw)} around {free_name(simulation)}, where the {asset} "
        "works both ways."
    )


def shape_sentence(curves: Sequence["RatingCurve"]) -> str:
    """Where the bid around 0 MW peaks or levels off, for each asset."""
    return f"Around 0 MW, the bid {'; it '.join(map(_shape, curves))}."


def _shape(curve: "RatingCurve") -> str:
    peak, last, level = curve.peak, curve.points[-1], curve.level
    most = megawatts(peak.zero.bid_mw)

    def having(point: "RatingPoint") -> str:
        size = f"a {curve.asset} of {megawatts(point.rating_mw)}"
        return size if point.rating_mw else f"no {curve.asset}"

    if not peak.zero.bid_mw:
        return f"is 0 with any {curve.asset} up to {megawatts(last.rating_mw)}"
    if curve.falls:
        return (
            f"peaks at {most} with {having(peak)}, and falls to {megawatts(last.zero.bid_mw)} with "
            f"one of {megawatts(last.rating_mw)}"
        )
    if level is None:
        return (
            f"{'still grows, to' if curve.grows('zero') else 'reaches'} {most} with {having(peak)}"
        )
    exact = all(
        p.zero.bid_mw == peak.zero.bid_mw for p in curve.points[curve.points.index(level) :]
    )
    since = f"from {having(level)} on" if level.rating_mw else f"with any {curve.asset}"
    return f"stays {'at' if exact else 'within 1% of'} {most} {since}"


def findings(curves: Sequence["RatingCurve"], simulation: "Simulation") -> list[tuple[str, str]]:
    """What the curves say, the most telling first: each a claim, and what stands behind it."""
    meaning = basepoint_sentence(curves, simulation)
    if simulation.market.split:
        equal = f"For a bid that is equal both ways: {meaning[0][0].lower()}{meaning[0][1:]}"
        return [splitting_sentence(curves, simulation), (equal, meaning[1])]
    has_shape = any(curve.peak.zero.bid_mw for curve in curves)
    return [meaning, *[(shape_sentence(curves), "")] * has_shape]


def splitting_sentence(
    curves: Sequence["RatingCurve"], simulation: "Simulation"
) -> tuple[str, str]:
    """The most that bidding up and down apart gains over an equal bid, around each basepoint."""
    points = [(curve.asset, point) for curve in curves for point in curve.points]
    asset, point = max(points, key=lambda pair: pair[1].zero.split_gain_mw)
    zero, most_free = point.zero, max(point.free.split_gain_mw for _, point in points)
    free = f"Around {free_name(simulation)} it adds " + (
        f"at most {_rounded(most_free)}." if most_free > 1e-9 else "nothing."
    )
    if zero.split_gain_mw <= 1e-9:
        return "Around 0 MW, splitting the bid adds no paid capacity at any rating drawn.", free
    most = _rounded(zero.split_gain_mw)
    equal = f"{megawatts(zero.bid_mw)} both ways" if zero.bid_mw else "no equal bid"
    return (
        f"Around 0 MW, splitting the bid adds up to {most} of paid capacity.",
        f"A {asset} of {megawatts(point.rating_mw)} offers {megawatts(zero.up_mw)} up and "
        f"{megawatts(zero.down_mw)} down, against {equal}. {free}",
    )


def family_sentence(bids_mw: Mapping[str, float], *, equal: bool = False) -> tuple[str, str]:
    """The span of some named plants' bids. They are ``equal`` ones where a pair could be bid.

    >>> family_sentence({"A": 1, "B": 1, "C": 2})[1]
    'The least is with “A” or “B”, and the most with “C”.'
    """
    least, most = min(bids_mw.values()), max(bids_mw.values())
    ways = " both ways" * equal
    if not most:
        return f"None of these plants has a compliant bid{ways}.", ""
    if least == most:
        return f"Each of these plants bids {megawatts(most)}{ways}.", ""

    def having(bid_mw: float) -> str:
        names = [f"“{name}”" for name, mw in bids_mw.items() if mw == bid_mw]
        return " or ".join(names) if len(names) < 3 else f"{len(names)} of them"

    return (
        f"These plants bid from {_number(least)} to {megawatts(most)}{ways}.",
        f"The least is with {having(least)}, and the most with {having(most)}.",
    )


def drift_sentence(
    families: Mapping["Asset", Sequence["Dispatch"]], bid_mw: float, noun: str
) -> tuple[str, str]:
    """Where the SoC ends with the smallest and the largest of each asset."""
    ways: list[str] = []
    ends = []
    for asset, family in families.items():
        small, large = (round(float(family[place].soc[-1]), 2) for place in (0, -1))
        way = "fuller" if large > small else "emptier" if large < small else "as full"
        if len(family) > 1:
            ways.append(f"the largest {asset} leaves {'it' if ways else 'the battery'} {way}")
            ends.append(f"{large:.2f} against {small:.2f} with the smallest {asset}")
    if not ways:
        return "One rating shows no drift.", "Give several under Scores."
    return (
        f"In this {noun}, {', and '.join(ways)}.",
        f"At a bid of {megawatts(bid_mw)}, the SoC ends at {', and at '.join(ends)}.",
    )


def asymmetry_caveats(
    simulation: "Simulation", rule: "BidRule", unbroken: Sequence[float | None]
) -> list[Caveat]:
    """What goes with some bids of other ratings, given how each complies without resets."""
    caveats = standing_caveats(simulation)
    shares = [share for share in unbroken if share is not None]
    short = [share for share in shares if share < rule.gamma - 1e-9]
    if short and not simulation.operation.carry:
        part = len(short) / len(shares)
        which = "All" if part == 1 else "Most" if part > 0.5 else "Some"
        words = (
            f"{which} of these bids need the paper's free resets; without them, the worst holds "
            f"in {percent(min(short))} of {simulation.windows.noun}s."
        )
        caveats.insert(0, Caveat(words, True, "Run without resets", WITHOUT_RESETS))
    if few := short_signal_caveat(rule.gamma, simulation.windows):
        caveats.append(few)
    return caveats + [Caveat(SHRUNK_MINIMUM)] * bool(simulation.plant.gen_min_mw)


def curve_caveats(
    curves: Sequence["RatingCurve"], simulation: "Simulation", rule: "BidRule"
) -> list[Caveat]:
    """The same, for all the bids on the curves."""
    outcomes = (o for curve in curves for p in curve.points for o in (p.zero, p.free))
    return asymmetry_caveats(simulation, rule, [o.compliance_without_resets for o in outcomes])


def _gains(point: "RatingPoint") -> bool:
    return point.free.bid_mw > _WORTH_SAYING * point.zero.bid_mw


def _number(mw: float) -> str:
    return megawatts(mw).removesuffix(" MW")


def _rounded(mw: float) -> str:
    return megawatts(float(f"{mw:.3g}"))
