"""Charts of the best bid against a rating, and of several ratings' scores against the bid."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hescore.figures import style
from hescore.figures.charts import Axis, Chart, Line, Panel, Points, Rule, paired
from hescore.model.plant import Plant
from hescore.reports.asymmetry.sentences import findings, zero_name
from hescore.reports.bid.family_charts import (
    Measure,
    Member,
    family_caption,
    family_chart,
    family_sentence,
    framing_mw,
    values_of,
)
from hescore.reports.quantities import capitalized, megawatts
from hescore.reports.report import Blocks
from hescore.simulation.simulation import Simulation
from hescore.study.rating_curves import RatingCurve, RatingPoint, free_basepoint
from hescore.study.ratings import Asset, other_asset, rating_mw
from hescore.support.lists import round_up

_FAR = 3  # times the plant's own bid; the paper's cases beyond that do not stretch the axis
# The mark of β₁ is the larger, so that it shows behind that of β₂ where the knees coincide.
_KNEES = (
    Points("Knee β₁", (), (), "primary", symbol="square", size=13),
    Points("Knee β₂", (), (), "good", symbol="diamond", size=10),
)


class _Series(NamedTuple):
    """A line against the rating, and how its value is read from each point."""

    name: str
    color: str
    dash: style.Dash
    value: Callable[[RatingPoint], float]


def curve_charts(
    curves: Sequence[RatingCurve], simulation: Simulation, caption: str, aside: str = ""
) -> Blocks:
    """Draw C* against each rating. Where up and down are bid apart, also draw what that gains.

    An ``aside`` marks the curves as approximate.
    """
    words = simulation.market.words
    around_free = f"Around the {free_basepoint(simulation)} basepoint"
    near_zero = f"around {zero_name(curves)}"
    around_zero = capitalized(near_zero) + words.either(" (the paper)", "")
    zero = _Series(around_zero, "quantile", "solid", lambda point: point.zero.bid_mw)
    free = _Series(around_free, "primary", "dash", lambda point: point.free.bid_mw)
    draw = partial(_against_rating, curves, simulation.plant)
    said = [" ".join(filter(None, [*pair, aside])) for pair in findings(curves, simulation)]
    if not simulation.market.split:
        title, label = "Best bid against rating", f"{words.best_bid} (MW)"
        return {"bid-against-rating": partial(draw, title, label, [zero, free], said[0], caption)}
    bids = [
        zero._replace(name=f"Equal, {near_zero}"),
        _Series(f"Up, {near_zero}", "good", "dashdot", lambda point: point.zero.up_mw),
        _Series(f"Down, {near_zero}", "pin3", "dot", lambda point: point.zero.down_mw),
        free._replace(name=f"Equal, {around_free.lower()}"),
    ]
    gains = [
        zero._replace(value=lambda point: point.zero.split_gain_mw),
        free._replace(value=lambda point: point.free.split_gain_mw),
    ]
    paid = "Paid capacity is MW × mean score, with each direction at its share of the price."
    of_splitting, of_basepoint = said
    return {
        "bid-against-rating": partial(
            draw, "Best bids against rating", words.bid_axis, bids, of_basepoint, caption
        ),
        "gain-from-splitting": partial(
            draw,
            "What splitting gains over the best equal bid",
            "Paid capacity gained (MW)",
            gains,
            of_splitting,
            f"{paid} {caption}",
        ),
    }


def _against_rating(
    curves: Sequence[RatingCurve],
    plant: Plant,
    title: str,
    label: str,
    series: Sequence[_Series],
    finding: str,
    caption: str,
) -> Chart:
    sides = []
    for curve in curves:
        # A line breaks where the plant is impossible.
        x = sorted([*curve.left_out, *(point.rating_mw for point in curve.points)])
        points = list(map(curve.at, x))
        heights = [[each.value(point) if point else np.nan for point in points] for each in series]
        lines = [
            Line(name, x, y, color, dash=dash, width=2.5)
            for (name, color, dash, _), y in zip(series, heights, strict=True)
        ]
        top = round_up(1.03 * float(np.nanmax(heights)) or curve.end_mw / 10)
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
    return paired(title, *sides, finding=finding, caption=caption.strip())


def families_chart(
    families: Mapping[Asset, Sequence[Member]],
    simulation: Simulation,
    measure: Measure,
    own_mw: float,
    scope: str,
) -> Chart:
    """Draw each rating's curve against the bid. Unless ``own_mw`` is 0, frame the bids near it.

    ``scope`` opens the finding, and says which ratings are drawn.
    """
    words = simulation.market.words
    members = [member for family in families.values() for member in family]
    near = [member for member in members if member.bid.bid_mw <= _FAR * own_mw]
    end_mw = framing_mw(near if own_mw else members)
    sides = [
        family_chart(_side_title(asset, simulation.plant), family, measure, end_mw, spread=True)
        for asset, family in families.items()
    ]
    finding = " ".join(family_sentence(members, scope)).strip()
    caption = [family_caption(members, measure, end_mw), words.note]
    if measure == "mean":
        finding = _mean_finding(members, scope) or finding
        spread = words.either(" (±σ)", "")
        caption.insert(0, f"Each band is one standard deviation{spread} around the mean.")
    if words.has_symbols:
        lowest = min((side.panels[0].y.limits or (0, 1))[0] for side in sides)
        sides = [
            side.with_marks(_knees(family, measure, end_mw, lowest))
            for side, family in zip(sides, families.values(), strict=True)
        ]
        caption.append("Past β₁ a plant lacks power in one direction, and past β₂ in both.")
    title = f"{'Compliance' if measure == 'compliance' else 'Score'} against bid, by rating"
    chart = paired(title, *sides, finding=finding, caption=" ".join(filter(None, caption)))
    return replace(chart, subject=measure)


def _mean_finding(members: Sequence[Member], scope: str) -> str:
    """Give the span of the mean scores at the best bids, or "" if no plant bids."""
    means = sorted(m.bid.mean_score for m in members if m.bid.mean_score is not None)
    if not means:
        return ""
    span = " to ".join(dict.fromkeys(f"{means[end]:.3f}" for end in (0, -1)))
    return f"{scope}, the mean score at the best {members[0].words.bid} is {span}."


def _knees(family: Sequence[Member], measure: Measure, end_mw: float, floor: float) -> list[Points]:
    """Mark β₁ and β₂ on each plant's curve, where they lie within the axes."""
    marks = []
    for place, knee in enumerate(_KNEES):
        found = []
        for member in family:
            if curve := member.bid.curve:
                mw = (curve.beta1_mw, curve.beta2_mw)[place]
                height = float(np.interp(mw, curve.bids_mw, values_of(curve, measure)))
                if 0 < mw <= end_mw and height >= floor:
                    found.append((mw, height, f"{knee.name}, {member.name}", member.name))
        if found:
            x, y, labels, owners = zip(*found, strict=True)
            marks.append(replace(knee, x=x, y=y, labels=labels, owners=owners))
    return marks


def looks(asset: Asset, count: int) -> list[tuple[str, style.Dash]]:
    """Return the colour and the dash of each of an asset's ratings, from the smallest."""
    return [(style.shade(asset, index, count), style.series(index).dash) for index in range(count)]


def _side_title(varied: Asset, plant: Plant) -> str:
    """Name the asset that stays fixed, briefly enough for half of a phone's screen."""
    other = other_asset(varied)
    return f"{other.capitalize()} at {megawatts(rating_mw(plant, other))}"
