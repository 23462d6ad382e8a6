"""Sentences about the grid connection and the buffer. Each is read off the curves."""

from collections.abc import Sequence

from hescore.reports.quantities import megawatts, offered
from hescore.simulation.simulation import Simulation
from hescore.study.limit_curves import Limit, LimitCurve, own_value

_WHY = "The Bid page, or hes bid, says what prevents one."


def amount(limit: Limit, value: float) -> str:
    """Give a value of a limit with its unit."""
    return megawatts(value) + ("h" if limit == "buffer" else "")


def _bid(curve: LimitCurve, value: float) -> str:
    bid = curve.bids[value]
    return offered(bid.up_mw, bid.down_mw) if bid.offers else "nothing"


def connection_sentence(curves: Sequence[LimitCurve], simulation: Simulation) -> tuple[str, str]:
    """Say what the plant's own connection costs, and from which limits on it would cost no bid."""
    export, imports, both = curves
    site, unlimited = simulation.site, _bid(both, both.end)
    if not any(bid.offers for curve in curves for bid in curve.bids.values()):
        return "This plant has no bid at any connection limit drawn.", _WHY
    if not both.offer_mw(both.end):
        return "Without a connection limit, this plant has no bid.", "It has one at some limits."
    enough = f"A connection of {megawatts(both.enough)} or more each way would cost"
    limits = f"{_alone(export, imports, simulation)} {_alone(imports, export, simulation)}"
    are_alike = export.enough == imports.enough == both.enough
    if not site.has_connection:
        return f"{enough} this plant no bid.", f"It bids {unlimited}." if are_alike else limits
    curve, own = next((c, mw) for c in curves if (mw := own_value(site, c.limit)) is not None)
    if curve.offer_mw(own) >= both.offer_mw(both.end):
        headline = "This plant's grid connection costs it no bid."
        if _bid(curve, own) == unlimited:
            return headline, f"It bids {unlimited}, as it would without limits. {enough} none."
        return headline, f"It bids {_bid(curve, own)}, and {unlimited} without limits."
    span = f"from {unlimited} to {_bid(curve, own)}"
    return (
        f"The grid connection lowers this plant's bid {span}.",
        f"{enough} no bid." if are_alike else limits,
    )


def _alone(curve: LimitCurve, other: LimitCurve, simulation: Simulation) -> str:
    """Say from where on one limit is as good as none, while the other stays as it is."""
    way, fixed = curve.limit, own_value(simulation.site, other.limit)
    opening = "An" if fixed is None else f"With {other.limit} held to {megawatts(fixed)}, an"
    if not curve.offer_mw(curve.end):
        return f"{opening.removesuffix('an')}even an unlimited {way} leaves no bid."
    size = f"of {megawatts(curve.enough)} or more" if curve.enough else "of any size"
    return f"{opening} {way} limit {size} allows {_bid(curve, curve.end)}."


def buffer_sentence(curve: LimitCurve, simulation: Simulation) -> tuple[str, str]:
    """Say beyond which buffer more gains little, and what the plant's own buffer bids."""
    own, enough, end = simulation.site.load_buffer_mwh, curve.enough, curve.end

    def having(mwh: float) -> str:
        return f"{_bid(curve, mwh)} with {amount('buffer', mwh) if mwh else 'no buffer'}"

    drawn = amount("buffer", end)
    if not curve.offer_mw(enough):
        return f"This plant has no bid with any buffer up to {drawn}.", _WHY
    if not enough:
        return f"No buffer up to {drawn} adds over 1% to the bid.", f"The plant bids {having(own)}."
    headline = f"A buffer beyond {amount('buffer', enough)} adds at most 1% to the bid."
    if curve.is_still_growing:
        headline, enough = f"The bid still grows with the buffer at {drawn}.", end
    others = " and ".join(having(mwh) for mwh in dict.fromkeys((0.0, enough)) if mwh != own)
    reason = f"The plant bids {having(own)}. It would bid {others}."
    return headline, f"{reason} Buffers up to {drawn} were tried."
