"""The Asymmetry page's figures and table (the paper's Figures 6 to 8, and Table III)."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from hescore.bidding.search import bid_step_mw
from hescore.dispatch.trace import Dispatch
from hescore.figures import style
from hescore.figures.blocks import Answer, Caveat, Content, Table
from hescore.figures.charts import (
    Axis,
    Chart,
    Heatmap,
    Line,
    Mark,
    Panel,
    Points,
    Rule,
    paired,
    query,
)
from hescore.model.plant import Plant
from hescore.reports.asymmetry import sentences as wording
from hescore.reports.bid.family_charts import (
    Measure,
    Member,
    family_caption,
    family_chart,
    framing_mw,
)
from hescore.reports.caveats import distinct
from hescore.reports.dispatch.charts import minutes, soc_panel
from hescore.reports.quantities import megawatts
from hescore.reports.report import report_of
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.asymmetry import Asymmetry
from hescore.study.rating_curves import RatingCurve, RatingPoint, free_basepoint
from hescore.study.ratings import Asset, other_asset, rating_mw, with_ratings
from hescore.study.soc_drift import Extreme
from hescore.support.arrays import Floats
from hescore.support.lists import round_up

_ZERO = "Around 0 MW (the paper)"
_FAR = 3  # times the plant's own bid; the paper's cases beyond that do not stretch the axis

_Series = tuple[str, str, style.Dash, Callable[[RatingPoint], float]]


def rating_name(asset: Asset, plant: Plant) -> str:
    """A plant of a family, as its legend names it."""
    return f"{asset.capitalize()} {megawatts(rating_mw(plant, asset))}"


def _held(varied: Asset, plant: Plant) -> str:
    """The title of a side, short enough for half of a phone's screen."""
    other = other_asset(varied)
    return f"{other.capitalize()} at {megawatts(rating_mw(plant, other))}"


def curves_content(
    curves: Sequence[RatingCurve], simulation: Simulation, rule: BidRule, aside: str = ""
) -> Content:
    """The curves and what they say. ``aside`` marks them as approximate."""
    caveats = wording.curve_caveats(curves, simulation, rule)
    first, *others = wording.findings(curves, simulation)
    detail = " ".join([aside, *(claim for claim, _ in others)]).strip()
    answer = Answer(*first, detail=detail, caveats=distinct(*caveats))
    return {"asymmetry-answer": answer} | _curve_charts(curves, simulation, caveats, aside)


def _curve_charts(
    curves: Sequence[RatingCurve], simulation: Simulation, caveats: Sequence[Caveat], aside: str
) -> Content:
    """C* against each rating; and what splitting gains, where up and down are bid apart."""
    free = f"Around the {free_basepoint(simulation)} basepoint"
    series: list[_Series] = [
        (_ZERO, "quantile", "solid", lambda point: point.zero.bid_mw),
        (free, "primary", "dash", lambda point: point.free.bid_mw),
    ]
    said = " ".join([aside, *(caveat.text for caveat in caveats)]).strip()
    if not simulation.market.split:
        chart = _by_rating(
            "Best bid against rating", "Best bid C* (MW)", curves, simulation.plant, series, said
        )
        return {"bid-against-rating": chart}
    bids: list[_Series] = [
        ("Equal, around 0 MW", *series[0][1:]),
        ("Up, around 0 MW", "good", "dashdot", lambda point: point.zero.up_mw),
        ("Down, around 0 MW", "pin3", "dot", lambda point: point.zero.down_mw),
        (f"Equal, {free.lower()}", *series[1][1:]),
    ]
    gains: list[_Series] = [
        (_ZERO, "quantile", "solid", lambda point: point.zero.split_gain_mw),
        (free, "primary", "dash", lambda point: point.free.split_gain_mw),
    ]
    paid = "Paid capacity is MW × mean score, with each direction at its share of the price."
    plant, label = simulation.plant, "Paid capacity gained (MW)"
    return {
        "bid-against-rating": _by_rating(
            "Best bids against rating", "Bid (MW)", curves, plant, bids, said
        ),
        "gain-from-splitting": _by_rating(
            "What splitting gains over the best equal bid",
            label,
            curves,
            plant,
            gains,
            f"{paid} {said}",
        ),
    }


def _by_rating(
    title: str,
    label: str,
    curves: Sequence[RatingCurve],
    plant: Plant,
    series: Sequence[_Series],
    caption: str,
) -> Chart:
    sides, held = [], []
    for curve in curves:
        x = [point.rating_mw for point in curve.points]
        lines = [
            Line(name, x, list(map(value, curve.points)), color, dash=dash, width=2.5)
            for name, color, dash, value in series
        ]
        top = round_up(1.03 * max(max(line.y, default=0) for line in lines) or curve.end_mw / 10)
        sides.append(
            Chart(
                _held(curve.asset, plant),
                Axis(f"{curve.asset.capitalize()} (MW)", (0, curve.end_mw)),
                [Panel(Axis(label, (0, top)), lines)],
                rules=[Rule("This plant", rating_mw(plant, curve.asset), "muted")],
            )
        )
        held.append(curve.asset)
    caption = f"The {' or the '.join(held)} varies, and the rest of the plant stays. {caption}"
    return paired(title, *sides, caption=caption.strip())


def families_chart(
    families: Mapping[Asset, Sequence[Member]], plant: Plant, measure: Measure, own_mw: float
) -> Chart:
    """Each rating's curve against the bid. The axis frames the bids near ``own_mw``, if given."""
    members = [member for family in families.values() for member in family]
    near = [member for member in members if member.outcome.bid_mw <= _FAR * own_mw]
    end_mw = framing_mw(near if own_mw else members)
    sides = (
        family_chart(
            _held(asset, plant),
            family,
            measure,
            end_mw,
        )
        for asset, family in families.items()
    )
    what = "Compliance" if measure == "compliance" else "Score"
    caption = family_caption(members, measure, end_mw)
    return paired(f"{what} against bid, by rating", *sides, caption=caption)


def ratings_table(study: Asymmetry, simulation: Simulation) -> Table:
    """The paper's Table III, without the columns that cannot matter in this market."""
    operation, split = simulation.operation, simulation.market.split
    power = f",.{max(0, round(-np.log10(bid_step_mw(simulation))))}f"
    is_free, resets = isinstance(operation.basepoint, str), not operation.carry
    columns = [
        ("rating_mw", "Rating (MW)", ".10g", True),
        ("basepoint_mw", "Basepoint (MW)", ".6g", operation.basepoint != 0),
        ("bid_mw", "Equal bid C* (MW)" if split else "Bid C* (MW)", power, True),
        ("up_mw", "Up (MW)", power, split),
        ("down_mw", "Down (MW)", power, split),
        ("mean_score", "Mean score E[xₚ]", ".3f", simulation.score_rule.graded),
        ("compliance_without_resets", "Compliance" + " without resets" * resets, ".3f", True),
        ("free_bid_mw", "C* around the middle (MW)", power, not is_free),
    ]
    frame = pd.DataFrame({"Varied": [row.asset.capitalize() for row in study.rows]})
    for name, heading, _, is_shown in columns:
        if is_shown:
            frame[heading] = np.array([getattr(row, name) for row in study.rows], dtype=float)
    own = [row.rating_mw == rating_mw(simulation.plant, row.asset) for row in study.rows]
    unbroken = [row.compliance_without_resets for row in study.rows]
    words = [c.text for c in wording.asymmetry_caveats(simulation, study.rule, unbroken)]
    words += ["A bid of 0 means that none complies."] * any(not row.bid_mw for row in study.rows)
    return Table(
        "Best bids of asymmetric plants",
        frame,
        formats={heading: spec for _, heading, spec, _ in columns},
        highlight=np.flatnonzero(own).tolist(),
        caption=" ".join(["One rating varies, and the rest of the plant stays.", *words]),
    )


@report_of.register  # type: ignore[arg-type]
def _study(study: Asymmetry) -> Content:
    simulation = study.simulation
    if simulation is None:
        return {"asymmetric-bids": Table("Best bids of asymmetric plants", study.to_frame())}
    curves = curves_content(study.curves, simulation, study.rule) if study.curves else {}
    return curves | {"asymmetric-bids": ratings_table(study, simulation)}


def drift_chart(axis: Axis, bid_mw: float, families: Mapping[Asset, Sequence[Dispatch]]) -> Chart:
    """The signal, and the SoC as each asset's rating grows."""
    first = families["generator"][0]
    time = minutes(first)
    asked = (first.target_mw - first.basepoint_mw) / bid_mw
    reach = min(1.1, round_up(1.1 * float(np.abs(asked).max()) or 1.0))
    signal = Line("Signal r", time[:-1], asked, "muted", width=1.2)
    panels = [Panel(Axis("Signal r", (-reach, reach)), [signal])]
    for asset, family in families.items():
        marks: list[Mark] = [
            Line(rating_name(asset, one.plant), time, one.soc, color, dash=dash)
            for one, (color, dash) in zip(family, looks(asset, len(family)), strict=True)
        ]
        panels.append(soc_panel(first.plant, marks, [0, time[-1]], f"SoC, by {asset}"))
    return Chart(
        f"SoC drift at a bid of {megawatts(bid_mw)}",
        axis,
        panels,
        caption="Every plant starts from the same state of charge, and follows the same bid.",
    )


def looks(asset: Asset, count: int) -> list[tuple[str, style.Dash]]:
    """The colour and the dash of each of an asset's ratings, from the smallest."""
    return [(style.shade(asset, index, count), style.series(index).dash) for index in range(count)]


def extreme_chart(axis: Axis, extremes: Sequence[Extreme]) -> Chart:
    """The SoC with one asset ten times the battery and the other absent."""
    marks: list[Mark] = []
    findings = ["Both plants regulate around 0 MW."]
    for case in extremes:
        dispatch, bid = case.dispatch, megawatts(case.bid_mw)
        name = f"{rating_name(case.asset, dispatch.plant)} alone, bid {bid}"
        marks.append(Line(name, minutes(dispatch), dispatch.soc, case.asset))
        findings.append(
            f"With only the {case.asset}, the SoC "
            + (
                f"first reaches a limit at a bid of {bid}."
                if dispatch.soc_binds
                else "reaches no limit in this window at any bid tried."
            )
        )
    first = extremes[0].dispatch
    return Chart(
        "The extreme case: one asset ten times the battery",
        axis,
        [soc_panel(first.plant, marks, [0, minutes(first)[-1]])],
        caption=" ".join(findings),
    )


def bid_map(
    gen_mw: Floats, load_mw: Floats, bids_mw: Floats, simulation: Simulation, caption: str
) -> Chart:
    """C* over generator and load. A click loads that plant."""
    plant, own = simulation.plant, _keys(simulation)

    def link(gen: float, load: float) -> str:
        keys = _keys(with_ratings(simulation, generator=gen, load=load))
        changed = {key: value for key, value in keys.items() if value != own[key]}
        return query({"gen": keys["gen"], "load": keys["load"], **changed})

    def axis(label: str, ratings: Floats) -> Axis:
        half = ratings[1] / 2
        ticks = {mw: f"{mw:g}" for mw in ratings.tolist()}
        return Axis(label, (-half, ratings[-1] + half), ticks=ticks)

    links = [[link(gen, load) for gen in gen_mw.tolist()] for load in load_mw.tolist()]
    label = "Best equal bid C* (MW)" if simulation.market.split else "Best bid C* (MW)"
    marks: list[Mark] = [
        Heatmap(label, gen_mw, load_mw, bids_mw, links=links),
        Points("This plant", [plant.gen_mw], [plant.load_mw], "quantile", symbol="diamond"),
    ]
    return Chart(
        "Best bid by generator and load",
        axis("Generator (MW)", gen_mw),
        [Panel(axis("Load (MW)", load_mw), marks)],
        caption=f"The diamond marks this plant. {caption}".strip(),
        tip="Click a cell to load that plant.",
    )


def _keys(simulation: Simulation) -> dict[str, str]:
    plant, basepoint = simulation.plant, simulation.operation.basepoint
    values = {"gen": plant.gen_mw, "load": plant.load_mw, "gen-min": plant.gen_min_mw}
    placed = {} if isinstance(basepoint, str) else {"basepoint": basepoint}
    return {key: f"{value:.9g}" for key, value in (values | placed).items()}
