"""Sentences about unequal ratings. Each is read off the curves, and speaks only of their span."""

from collections.abc import Mapping, Sequence

from hescore.reports.quantities import megawatts, megawatts_between, megawatts_span, signed
from hescore.simulation.simulation import Simulation
from hescore.study.rating_curves import RatingCurve, RatingPoint
from hescore.study.ratings import Asset, rating_mw

_WORTH_SAYING = 1.03  # times the smaller of two bids


def rating_name(asset: Asset, mw: float) -> str:
    """Name a plant by its one rating that varies."""
    return f"{asset.capitalize()} {megawatts(mw)}"


def having(asset: Asset, mw: float) -> str:
    """Give an asset's rating, to follow the word "with"."""
    return f"a {asset} of {megawatts(mw)}" if mw else f"no {asset}"


def zero_name(curves: Sequence[RatingCurve]) -> str:
    """Name the paper's basepoint, which a plant whose load has needs may be unable to hold."""
    is_held = not any(point.zero.basepoint_mw for curve in curves for point in curve.points)
    return "0 MW" if is_held else "the basepoint nearest 0 MW"


def _free_name(simulation: Simulation) -> str:
    is_best = simulation.operation.basepoint == "best"
    return "the best basepoint" if is_best else "the middle of its range"


def basepoint_sentence(curves: Sequence[RatingCurve], simulation: Simulation) -> tuple[str, str]:
    """Say what a free basepoint changes, and name the plant that shows it."""
    points = [(curve.asset, point) for curve in curves for point in curve.points]
    zero, plant = zero_name(curves), simulation.plant
    # A load's needs and a connection can keep an asset from working both ways, or make it.
    is_plain = not (plant.has_connection or plant.load_min_mw) and plant.demand_mw is None
    if not any(point.zero.bid_mw or point.free.bid_mw for _, point in points):
        also = " or the threshold" if simulation.score_rule.graded else ""
        fix = f"Lower {simulation.market.words.gamma}{also}."
        if plant.has_connection:
            fix = "The curves against the connection limit show whether that limit is the cause."
        return "No plant on these curves has a compliant bid.", fix
    asset, widest = max(points, key=lambda pair: pair[1].free.bid_mw - pair[1].zero.bid_mw)
    if not _gains(widest):
        return "A free basepoint adds little here.", "At no rating drawn does it add over 3%."
    own = curves[0].at(rating_mw(simulation.plant, curves[0].asset))
    if own and _gains(own):
        bid = megawatts(own.free.bid_mw)
        headline = f"This plant has no bid around {zero}, but with a free basepoint it bids {bid}."
        if own.zero.bid_mw:
            span = megawatts_between(own.zero.bid_mw, "to", own.free.bid_mw)
            headline = f"A free basepoint raises this plant's bid from {span}."
        if not is_plain:
            old, new = (signed(bid.basepoint_mw, ".4g") for bid in (own.zero, own.free))
            return (
                headline,
                f"The basepoint then moves from {old} to {new} MW at full availability.",
            )
        return headline, (
            "Around 0 MW, each asset serves one direction. Around "
            f"{_free_name(simulation)}, each asset serves both."
        )
    stops = [c.asset for c in curves if c.grows("free") and not c.grows("zero")]
    headline = (
        f"More {' or '.join(stops)} stops raising the bid, unless the basepoint is free."
        if stops
        else "A free basepoint lets an unequal plant bid more."
    )
    at_zero = megawatts(widest.zero.bid_mw) if widest.zero.bid_mw else "nothing"
    why = f", where the {asset} works both ways" if is_plain else ""
    return headline, (
        f"With a {asset} of {megawatts(widest.rating_mw)} the plant bids {at_zero} around {zero}, "
        f"and {megawatts(widest.free.bid_mw)} around {_free_name(simulation)}{why}."
    )


def shape_sentence(curves: Sequence[RatingCurve]) -> str:
    """Say where the bid around 0 MW peaks or levels off, for each asset."""
    return f"Around {zero_name(curves)}, the bid {'; it '.join(map(_shape, curves))}."


def _shape(curve: RatingCurve) -> str:
    peak, last, level = curve.peak, curve.points[-1], curve.level
    most = megawatts(peak.zero.bid_mw)
    at_peak = having(curve.asset, peak.rating_mw)

    if not peak.zero.bid_mw:
        return f"is 0 with any {curve.asset} up to {megawatts(last.rating_mw)}"
    if curve.falls:
        return (
            f"peaks at {most} with {at_peak}, and falls to {megawatts(last.zero.bid_mw)} with "
            f"one of {megawatts(last.rating_mw)}"
        )
    if level is None:
        verb = "still grows, to" if curve.grows("zero") else "reaches"
        return f"{verb} {most} with {at_peak}"
    exact = all(
        p.zero.bid_mw == peak.zero.bid_mw for p in curve.points[curve.points.index(level) :]
    )
    start = having(curve.asset, level.rating_mw)
    since = f"from {start} on" if level.rating_mw else f"with any {curve.asset}"
    return f"stays {'at' if exact else 'within 1% of'} {most} {since}"


def findings(curves: Sequence[RatingCurve], simulation: Simulation) -> list[tuple[str, str]]:
    """Return what the curves say, the most telling first. Each is a claim and its reason."""
    claim, reason = basepoint_sentence(curves, simulation)
    if simulation.market.split:
        equal = f"For a bid that is equal both ways: {claim[0].lower()}{claim[1:]}"
        return [splitting_sentence(curves, simulation), (equal, reason)]
    if any(curve.peak.zero.bid_mw for curve in curves):
        return [(claim, reason), (shape_sentence(curves), "")]
    return [(claim, reason)]


def splitting_sentence(curves: Sequence[RatingCurve], simulation: Simulation) -> tuple[str, str]:
    """Give the most that bidding up and down apart gains over an equal bid, at each basepoint."""
    points = [(curve.asset, point) for curve in curves for point in curve.points]
    asset, point = max(points, key=lambda pair: pair[1].zero.split_gain_mw)
    zero, most_free = point.zero, max(point.free.split_gain_mw for _, point in points)
    free = f"Around {_free_name(simulation)} it adds " + (
        f"at most {_rounded(most_free)}." if most_free > 1e-9 else "nothing."
    )
    around = f"Around {zero_name(curves)}"
    if zero.split_gain_mw <= 1e-9:
        return f"{around}, splitting the bid adds no paid capacity at any rating drawn.", free
    most = _rounded(zero.split_gain_mw)
    equal = f"{megawatts(zero.bid_mw)} both ways" if zero.bid_mw else "no equal bid"
    return (
        f"{around}, splitting the bid adds as much as {most} of paid capacity.",
        f"A {asset} of {megawatts(point.rating_mw)} offers {megawatts(zero.up_mw)} up and "
        f"{megawatts(zero.down_mw)} down, against {equal}. {free}",
    )


def ratings_scope(ratings_mw: Mapping[Asset, Sequence[float]]) -> str:
    """Open a sentence by saying which ratings it covers.

    >>> ratings_scope({"generator": [0, 3, 8], "load": [0, 5, 8]})
    'With a generator or a load of 0 to 8 MW'
    >>> ratings_scope({"generator": [3], "load": [0, 8]})
    'With a generator of 3 MW or a load of 0 to 8 MW'
    """
    by_span: dict[str, list[str]] = {}
    for asset, ratings in ratings_mw.items():
        low, high = min(ratings), max(ratings)
        span = megawatts_span(low, high)
        by_span.setdefault(span, []).append(f"a {asset}")
    return "With " + " or ".join(f"{' or '.join(who)} of {span}" for span, who in by_span.items())


def _gains(point: RatingPoint) -> bool:
    return point.free.bid_mw > _WORTH_SAYING * point.zero.bid_mw


def _rounded(mw: float) -> str:
    return megawatts(float(f"{mw:.3g}"))
