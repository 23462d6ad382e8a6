"""Charts of the best bid against a rating, and of several ratings' scores against the bid."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from hescore.figures import style
from hescore.figures.charts import Axis, Chart, Line, Panel, Rule, paired
from hescore.model.plant import Plant
from hescore.reports.bid.family_charts import (
    Measure,
    Member,
    family_caption,
    family_chart,
    framing_mw,
)
from hescore.reports.quantities import megawatts
from hescore.reports.report import Blocks
from hescore.simulation.simulation import Simulation
from hescore.study.rating_curves import RatingCurve, RatingPoint, free_basepoint
from hescore.study.ratings import Asset, other_asset, rating_mw
from hescore.support.lists import round_up

_ZERO = "Around 0 MW (the paper)"
_FAR = 3  # times the plant's own bid; the paper's cases beyond that do not stretch the axis


class _Series(NamedTuple):
    """A line against the rating, and how its value is read from each point."""

    name: str
    color: str
    dash: style.Dash
    value: Callable[[RatingPoint], float]


def curve_charts(curves: Sequence[RatingCurve], simulation: Simulation, caption: str) -> Blocks:
    """Draw C* against each rating. Where up and down are bid apart, also draw what that gains."""
    around_free = f"Around the {free_basepoint(simulation)} basepoint"
    zero = _Series(_ZERO, "quantile", "solid", lambda point: point.zero.bid_mw)
    free = _Series(around_free, "primary", "dash", lambda point: point.free.bid_mw)
    draw = partial(_against_rating, curves, simulation.plant)
    if not simulation.market.split:
        title, label = "Best bid against rating", "Best bid C* (MW)"
        return {"bid-against-rating": partial(draw, title, label, [zero, free], caption)}
    bids = [
        zero._replace(name="Equal, around 0 MW"),
        _Series("Up, around 0 MW", "good", "dashdot", lambda point: point.zero.up_mw),
        _Series("Down, around 0 MW", "pin3", "dot", lambda point: point.zero.down_mw),
        free._replace(name=f"Equal, {around_free.lower()}"),
    ]
    gains = [
        zero._replace(value=lambda point: point.zero.split_gain_mw),
        free._replace(value=lambda point: point.free.split_gain_mw),
    ]
    paid = "Paid capacity is MW × mean score, with each direction at its share of the price."
    return {
        "bid-against-rating": partial(draw, "Best bids against rating", "Bid (MW)", bids, caption),
        "gain-from-splitting": partial(
            draw,
            "What splitting gains over the best equal bid",
            "Paid capacity gained (MW)",
            gains,
            f"{paid} {caption}",
        ),
    }


def _against_rating(
    curves: Sequence[RatingCurve],
    plant: Plant,
    title: str,
    label: str,
    series: Sequence[_Series],
    caption: str,
) -> Chart:
    sides = []
    for curve in curves:
        x = [point.rating_mw for point in curve.points]
        lines = [
            Line(name, x, list(map(value, curve.points)), color, dash=dash, width=2.5)
            for name, color, dash, value in series
        ]
        top = round_up(1.03 * max(max(line.y, default=0) for line in lines) or curve.end_mw / 10)
        sides.append(
            Chart(
                _side_title(curve.asset, plant),
                Axis(f"{curve.asset.capitalize()} (MW)", (0, curve.end_mw)),
                [Panel(Axis(label, (0, top)), lines)],
                rules=[Rule("This plant", rating_mw(plant, curve.asset), "muted")],
            )
        )
    varied = " or the ".join(curve.asset for curve in curves)
    caption = f"The {varied} varies, and the rest of the plant stays as it is. {caption}"
    return paired(title, *sides, caption=caption.strip())


def families_chart(
    families: Mapping[Asset, Sequence[Member]], plant: Plant, measure: Measure, own_mw: float
) -> Chart:
    """Draw each rating's curve against the bid. Unless ``own_mw`` is 0, frame the bids near it."""
    members = [member for family in families.values() for member in family]
    near = [member for member in members if member.bid.bid_mw <= _FAR * own_mw]
    end_mw = framing_mw(near if own_mw else members)
    sides = (
        family_chart(_side_title(asset, plant), family, measure, end_mw)
        for asset, family in families.items()
    )
    what = "Compliance" if measure == "compliance" else "Score"
    caption = family_caption(members, measure, end_mw)
    return paired(f"{what} against bid, by rating", *sides, caption=caption)


def looks(asset: Asset, count: int) -> list[tuple[str, style.Dash]]:
    """Return the colour and the dash of each of an asset's ratings, from the smallest."""
    return [(style.shade(asset, index, count), style.series(index).dash) for index in range(count)]


def _side_title(varied: Asset, plant: Plant) -> str:
    """Name the asset that stays fixed, briefly enough for half of a phone's screen."""
    other = other_asset(varied)
    return f"{other.capitalize()} at {megawatts(rating_mw(plant, other))}"
