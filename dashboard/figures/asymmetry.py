"""The Asymmetry page's figures and table (the paper's Figures 6 to 8, and Table III)."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from dashboard.figures import style
from dashboard.figures.bid import sigma_band
from dashboard.figures.spec import Axis, Chart, Heatmap, Line, Mark, Panel, Points, Table
from dashboard.figures.windows import minutes, soc_panel
from hescore.dispatch.trace import Dispatch
from hescore.model.plant import Plant
from hescore.simulation.sweeps import Sweep
from hescore.studies.asymmetry import Asymmetry
from hescore.studies.drift import Extreme
from hescore.studies.ratings import ASSETS, Asset, other_asset, rating_mw, resized
from hescore.support.arrays import Floats
from hescore.wording.bids import megawatts


def _name(asset: Asset, plant: Plant) -> str:
    return f"{asset.capitalize()} {megawatts(rating_mw(plant, asset))}"


def family_chart(
    asset: Asset, curves: Mapping[Plant, Sweep], end_mw: float, threshold: float
) -> Chart:
    """Mean score ± σ against the bid, for each rating of one asset."""
    marks: list[Mark] = []
    for index, (plant, curve) in enumerate(curves.items()):
        name, color = _name(asset, plant), style.shade(asset, index, len(curves))
        marks += [
            Line(name, curve.bids_mw, curve.mean_score, color),
            sigma_band(name, curve, 1, color, 0.13),
        ]
    marks.append(Line("Threshold", [0, end_mw], [threshold] * 2, "muted", dash="dash", width=1.2))
    names = [_name(asset, plant) for plant in curves]
    for knee, bids in (("β₁", [p.beta1_mw for p in curves]), ("β₂", [p.beta2_mw for p in curves])):
        scores = [
            np.interp(mw, c.bids_mw, c.mean_score)
            for mw, c in zip(bids, curves.values(), strict=True)
        ]
        labels = [f"{knee}, {name}" for name in names]
        marks.append(
            Points(knee, bids, scores, "ink", symbol="diamond", size=12, labels=labels)
            if knee == "β₁"
            else Points(knee, bids, scores, "primary", symbol="triangle", size=7, labels=labels)
        )
    lowest = min(np.interp(end_mw, c.bids_mw, c.mean_score - c.score_std) for c in curves.values())
    floor = max(0.0, np.floor(10 * min(lowest, threshold - 0.05)) / 10)
    fixed, other = next(iter(curves)), other_asset(asset)
    return Chart(
        f"Score as the {asset} varies",
        Axis(style.BID, (0, end_mw)),
        [Panel(Axis("Score xₚ, mean ± σ", (floor, 1.03)), marks)],
        caption=f"Mean score ± σ, with the {other} at {megawatts(rating_mw(fixed, other))}. "
        "The plant runs out of power in one direction at the knee β₁, and in both at β₂.",
    )


def saturation_chart(study: Asymmetry) -> Chart:
    """C* against each asset's rating."""
    marks = [
        Line(
            f"{asset.capitalize()} varies",
            [row.rating_mw for row in study.of(asset)],
            [row.bid_mw for row in study.of(asset)],
            asset,
            markers=True,
        )
        for asset in ASSETS
    ]
    return Chart(
        "Best bid against rating",
        Axis("Rating of the asset that varies (MW)"),
        [Panel(Axis("Best bid C* (MW)"), marks)],
        caption="The bid saturates, and can even fall: beside a large asset the battery works in "
        "one direction only, and runs full or empty.",
    )


def ratings_table(study: Asymmetry, power_format: str) -> Table:
    """C* and the mean score for each rating, the two assets side by side."""
    halves = []
    formats: dict[str, str] = {}
    for asset, short in zip(ASSETS, ("gen.", "load"), strict=True):
        headings = {
            f"{asset.capitalize()} (MW)": ",.10g",
            f"C*, {short} (MW)": power_format,
            f"E[xₚ], {short}": ".3f",
        }
        rows = [(row.rating_mw, row.bid_mw, row.mean_score) for row in study.of(asset)]
        halves.append(pd.DataFrame(rows, columns=list(headings), dtype=float))
        formats |= headings
    return Table(
        "Best bids of asymmetric plants",
        pd.concat(halves, axis="columns"),
        formats=formats,
        caption="On the left the generator varies, on the "
        "right the load. A bid of 0 means that none complies.",
    )


def drift_chart(axis: Axis, bid_mw: float, families: Mapping[Asset, Sequence[Dispatch]]) -> Chart:
    """The signal, and the SoC as each asset's rating grows."""
    first = families["generator"][0]
    time = minutes(first)
    signal = Line("Signal r", time[:-1], first.target_mw / bid_mw, "muted", width=1.2)
    panels = [Panel(Axis("Signal r", (-1.1, 1.1)), [signal])]
    for asset, family in families.items():
        marks: list[Mark] = [
            Line(_name(asset, one.plant), time, one.soc, style.shade(asset, index, len(family)))
            for index, one in enumerate(family)
        ]
        panels.append(soc_panel(first.plant, marks, [0, time[-1]], f"SoC, by {asset}"))
    return Chart(
        f"SoC drift at a bid of {megawatts(bid_mw)}",
        axis,
        panels,
        caption="A larger generator spares the battery its discharging, so the state of charge "
        "drifts up; a larger load spares it charging, so it drifts down.",
    )


def extreme_chart(axis: Axis, extremes: Sequence[Extreme]) -> Chart:
    """The SoC with one asset ten times the battery and the other absent."""
    marks: list[Mark] = []
    findings = []
    for case in extremes:
        dispatch, bid = case.dispatch, megawatts(case.bid_mw)
        name = f"{_name(case.asset, dispatch.plant)} alone, bid {bid}"
        marks.append(Line(name, minutes(dispatch), dispatch.soc, case.asset))
        findings.append(
            f"With only the {case.asset}, the SoC "
            + (f"first reaches a limit at a bid of {bid}." if dispatch.soc_binds else
               "reaches no limit in this window at any bid.")
        )  # fmt: skip
    first = extremes[0].dispatch
    return Chart(
        "The extreme case: one asset ten times the battery",
        axis,
        [soc_panel(first.plant, marks, [0, minutes(first)[-1]])],
        caption=" ".join(findings),
    )


def bid_map(ratings_mw: Floats, bids_mw: Floats, plant: Plant) -> Chart:
    """C* over generator and load. A click loads that plant."""

    def link(gen: float, load: float) -> str:
        minimum = resized(plant, generator=gen, load=load).gen_min_mw
        shrunk = f"&gen-min={minimum:.9g}" if minimum < plant.gen_min_mw else ""
        return f"gen={gen:.9g}&load={load:.9g}{shrunk}"

    links = [[link(gen, load) for gen in ratings_mw] for load in ratings_mw]
    half = (ratings_mw[1] - ratings_mw[0]) / 2
    ticks = {mw: f"{mw:g}" for mw in ratings_mw.tolist()}
    limits = (-half, ratings_mw[-1] + half)
    marks: list[Mark] = [Heatmap("Best bid C* (MW)", ratings_mw, ratings_mw, bids_mw, links=links)]
    if max(plant.gen_mw, plant.load_mw) <= limits[1]:
        marks.append(Points("Current plant", [plant.gen_mw], [plant.load_mw], "quantile"))
    return Chart(
        "Best bid by generator and load",
        Axis("Generator (MW)", limits, ticks=ticks),
        [Panel(Axis("Load (MW)", limits, ticks=ticks), marks)],
        caption="The dot marks the current plant.",
        tip="Click a cell to load that plant.",
    )
