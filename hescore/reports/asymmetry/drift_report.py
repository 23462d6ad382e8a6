"""How does asymmetry make the state of charge drift (the paper's Figures 7 and 8)?"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hescore.dispatch.trace import Dispatch
from hescore.figures.blocks import Answer
from hescore.figures.charts import Axis, Chart, Line, Mark, Panel
from hescore.reports.asymmetry.caveats import resizing_caveats
from hescore.reports.asymmetry.charts import looks
from hescore.reports.asymmetry.sentences import rating_name
from hescore.reports.caveats import distinct, standing_caveats
from hescore.reports.chosen_offer import chosen_offer
from hescore.reports.dispatch.charts import minutes, soc_panel, time_axis
from hescore.reports.period_picker import window_picker
from hescore.reports.quantities import megawatts
from hescore.reports.report import NotApplicable, Report, Source
from hescore.reports.request import Request
from hescore.study.ratings import (
    ASSETS,
    Asset,
    RatingChoice,
    possible_ratings,
    rating_mw,
    with_rating,
)
from hescore.study.soc_drift import ExtremeCase, drift, extreme_case
from hescore.support.lists import round_up

_Families = Mapping[Asset, Sequence[Dispatch]]


def drift_report(request: Request) -> Report:
    """Dispatch one period with each chosen rating, and with each asset alone."""
    simulation, chosen = request.simulation, request.options(RatingChoice)
    asked = {asset: chosen.ratings_mw(simulation.plant, asset) for asset in ASSETS}
    if not simulation.plant.usable_battery_mw:
        raise NotApplicable("Without a battery there is no state of charge to drift.")
    ratings, left_out = possible_ratings(simulation, asked)
    offer, caveats = chosen_offer(request, equal=True)
    window, picker = window_picker(request, offer, caveats, "typical")
    bid_mw, windows = float(offer.up_mw[0]), simulation.windows
    families = {
        asset: [drift(with_rating(simulation, asset, mw), bid_mw, window) for mw in ratings[asset]]
        for asset in ASSETS
    }
    extremes = [extreme_case(simulation, asset, window) for asset in ASSETS]
    caveats = distinct(*picker.caveats, *standing_caveats(simulation))
    caveats += resizing_caveats(simulation, left_out) if left_out else []
    answer = Answer(*_drift_sentence(families, bid_mw, windows.noun), caveats=caveats)
    signal = simulation.market.words.named("Signal", "r")
    chart = _drift_chart(time_axis(windows, window, bid_mw), bid_mw, families, signal)
    return Report(
        {
            "drift-answer": answer,
            "drift-window": replace(picker, caveats=()),
            "soc-drift": replace(chart, finding=answer.sentence),
            "soc-extreme": _extreme_chart(time_axis(windows, window), extremes),
        },
        source=Source.behind(simulation),
    )


def _drift_sentence(families: _Families, bid_mw: float, noun: str) -> tuple[str, str]:
    """Say where the state of charge ends with the smallest and the largest of each asset."""
    effects: list[str] = []
    ends = []
    for asset, family in families.items():
        if len(family) == 1:
            continue
        small, large = (round(float(family[place].soc[-1]), 2) for place in (0, -1))
        how = "fuller" if large > small else "emptier" if large < small else "as full"
        effects.append(f"the largest {asset} leaves {'it' if effects else 'the battery'} {how}")
        ends.append(f"{large:.2f} against {small:.2f} with the smallest {asset}")
    if not effects:
        return (
            "With one rating of each asset, there is no drift to compare.",
            f"At a bid of {megawatts(bid_mw)}, the state of charge ends at "
            f"{families['generator'][0].soc[-1]:.2f} with that generator, and at "
            f"{families['load'][0].soc[-1]:.2f} with that load.",
        )
    return (
        f"In this {noun}, {', and '.join(effects)}.",
        f"At a bid of {megawatts(bid_mw)}, the state of charge ends at {', and at '.join(ends)}.",
    )


def _drift_chart(axis: Axis, bid_mw: float, families: _Families, signal_name: str) -> Chart:
    """Draw the signal, and the state of charge as each asset's rating grows."""
    first = families["generator"][0]
    time = minutes(first)
    asked = (first.target_mw - first.basepoint_mw) / bid_mw
    reach = min(1.1, round_up(1.1 * float(np.abs(asked).max()) or 1.0))
    signal = Line(signal_name, time[:-1], asked, "muted", width=1.2)
    panels = [Panel(Axis(signal_name, (-reach, reach)), [signal])]
    for asset, family in families.items():
        marks: list[Mark] = [
            Line(rating_name(asset, rating_mw(one.plant, asset)), time, one.soc, color, dash=dash)
            for one, (color, dash) in zip(family, looks(asset, len(family)), strict=True)
        ]
        panels.append(soc_panel(first.plant, marks, [0, time[-1]], f"SoC, by {asset}"))
    return Chart(
        f"SoC drift at a bid of {megawatts(bid_mw)}",
        axis,
        panels,
        caption="Every plant starts from the same state of charge, and follows the same bid.",
        tip="Choose the ratings in the Scores tab.",
    )


def _extreme_chart(axis: Axis, extremes: Sequence[ExtremeCase]) -> Chart:
    """Draw the state of charge with one asset ten times the battery, and the other absent."""
    marks: list[Mark] = []
    findings = []
    for case in extremes:
        dispatch, bid = case.dispatch, megawatts(case.bid_mw)
        name = rating_name(case.asset, rating_mw(dispatch.plant, case.asset))
        marks.append(Line(f"{name} alone, bid {bid}", minutes(dispatch), dispatch.soc, case.asset))
        outcome = "reaches no limit in this period at any bid tried"
        if dispatch.soc_binds:
            outcome = f"first reaches a limit at a bid of {bid}"
        findings.append(f"With only a large {case.asset}, the state of charge {outcome}.")
    first = extremes[0].dispatch
    return Chart(
        "The extreme case: one asset ten times the battery",
        axis,
        [soc_panel(first.plant, marks, [0, minutes(first)[-1]])],
        finding=" ".join(findings),
        caption="Each plant has a generator or a load of ten times the battery's power, lacks the "
        "other, and regulates around 0 MW. Its bid is raised, whether or not it complies, until "
        "the state of charge reaches a limit. No connection limit or need of the load applies.",
    )
