"""The Asymmetry page's content."""

from dataclasses import dataclass, replace

import numpy as np

from dashboard.sections.base import Context, Section
from hescore.dispatch.options import WindowChoice
from hescore.figures.blocks import Answer, Choice, Content
from hescore.model.plant import Plant
from hescore.reports.asymmetry import charts as figures
from hescore.reports.asymmetry import sentences as wording
from hescore.reports.bid.family_charts import Member, deciding_measure
from hescore.reports.caveats import distinct
from hescore.reports.chosen_offer import chosen_offer
from hescore.reports.dispatch.charts import time_axis
from hescore.reports.period_picker import window_picker
from hescore.reports.quantities import megawatts
from hescore.reports.report import NotApplicable
from hescore.simulation.settings import BidChoice
from hescore.simulation.simulation import Simulation
from hescore.study.asymmetry import fill_bid_map, map_ratings_mw, vary_ratings
from hescore.study.bid_summary import find_outcomes
from hescore.study.executors import now_and_then
from hescore.study.rating_curves import fine_ratings_mw, trace_curves
from hescore.study.ratings import ASSETS, Asset, RatingChoice, with_ratings
from hescore.study.soc_drift import drift, extreme_case
from hescore.support.lists import shown
from hescore.support.parameters import Declared, choice

_QUICK_HOURS = 750
_STRIDES = (1, 3, 9, 27, 81, 243)  # those of `Simulation.draft`, whose samples are kept


@dataclass(frozen=True)
class FamilyOptions(Declared):
    """How a family of curves is drawn."""

    curves: str = choice(
        "curves", "Curves", {"quantile": "The quantile that decides", "mean": "Mean (the paper)"}
    )
    """Which score to draw against the bid for each rating."""


def _build_curves(context: Context) -> Content:
    simulation, rule = context.simulation, context.scenario.rule
    ratings = {asset: fine_ratings_mw(simulation.plant, asset) for asset in ASSETS}
    # A long signal is first shown from a sample of its days.
    nth = next((n for n in _STRIDES if simulation.windows.hours <= n * _QUICK_HOURS), _STRIDES[-1])
    if nth > 1 and context.interactive:
        sample, plain = replace(simulation, every_nth_day=nth), replace(rule, cautious=False)
        rough = trace_curves(sample, plain, ratings, progress=context.progress("Sketching"))
        aside = f"Approximate, from 1 day in {nth}."
        context.listener.show(figures.curves_content(rough, simulation, rule, aside))
    progress = context.progress("Finding each plant's bid")
    curves = trace_curves(simulation, rule, ratings, progress=progress)
    return figures.curves_content(curves, simulation, rule)


def _families(context: Context) -> dict[Asset, list[Simulation]]:
    chosen, simulation = context.options(RatingChoice), context.simulation
    return {
        asset: [
            with_ratings(simulation, **{asset: mw})
            for mw in chosen.ratings_mw(simulation.plant, asset)
        ]
        for asset in ASSETS
    }


def _build_ratings(context: Context) -> Content:
    chosen, families = context.options(RatingChoice), _families(context)
    simulation, rule, plant = context.simulation, context.scenario.rule, context.scenario.plant
    wanted = [(variant, rule) for family in families.values() for variant in family]
    found = dict(
        find_outcomes(wanted, None, context.progress("Scoring each plant"), explained=True)
    )
    outcomes, graded = map(found.get, range(len(wanted))), simulation.score_rule.graded
    members = {
        asset: [
            Member(figures.rating_name(asset, variant.plant), *look, outcome, rule, graded)
            for variant, look in zip(family, figures.looks(asset, len(family)), strict=True)
            if (outcome := next(outcomes))
        ]
        for asset, family in families.items()
    }
    measure = deciding_measure(members["load"])
    if graded and context.options(FamilyOptions).curves == "mean":
        measure = "mean"
    is_typed = bool(chosen.gen_ratings or chosen.load_ratings)
    own_mw = 0.0 if is_typed else context.bid.bid_mw
    named = {member.name: member.outcome for family in members.values() for member in family}
    bids_mw = {name: outcome.bid_mw for name, outcome in named.items()}
    unbroken = [outcome.compliance_without_resets for outcome in named.values()]
    content: Content = {
        "ratings-answer": Answer(
            *wording.family_sentence(bids_mw, equal=simulation.market.split),
            caveats=distinct(*wording.asymmetry_caveats(simulation, rule, unbroken)),
        ),
        "asymmetry-cases": _cases(chosen, plant),
        "scores-by-rating": figures.families_chart(members, plant, measure, own_mw),
    }
    context.listener.show(dict(content))

    # The table always goes on to the large ratings, as the paper's does.
    ratings = {asset: replace(chosen, cases="all").ratings_mw(plant, asset) for asset in ASSETS}
    study = vary_ratings(simulation, rule, ratings, progress=context.progress("Filling the table"))
    return content | {"asymmetric-bids": figures.ratings_table(study, simulation)}


def _cases(chosen: RatingChoice, plant: Plant) -> Answer:
    typed = chosen.gen_ratings or chosen.load_ratings
    cases, *lists = RatingChoice.parameters()
    cleared = dict.fromkeys(parameter.key for parameter in lists)
    return Answer(
        "",
        buttons=[
            Choice(label, cleared | {cases.key: key}, key == chosen.cases and not typed)
            for key, label in cases.choices
        ],
        hints={
            parameter.key: shown(chosen.ratings_mw(plant, asset))
            for parameter, asset in zip(lists, ASSETS, strict=True)
        },
    )


def _build_drift(context: Context) -> Content:
    simulation, families = context.simulation, _families(context)
    if not simulation.plant.usable_battery_mw:
        raise NotApplicable("Without a battery there is no state of charge to drift.")
    offer, caveats = chosen_offer(context, equal=True)
    window, picker = window_picker(context, offer, caveats, "typical")
    bid_mw = float(offer.up_mw[0])
    traces = {
        asset: [drift(variant, variant.plant, bid_mw, window) for variant in family]
        for asset, family in families.items()
    }
    at_zero, windows = with_ratings(simulation, basepoint=0.0), simulation.windows
    extremes = [extreme_case(at_zero, asset, window) for asset in ASSETS]
    return {
        "drift-answer": Answer(*wording.drift_sentence(traces, bid_mw, windows.noun)),
        "drift-window": picker,
        "soc-drift": figures.drift_chart(time_axis(windows, window, bid_mw), bid_mw, traces),
        "soc-extreme": figures.extreme_chart(time_axis(windows, window), extremes),
    }


def _build_map(context: Context) -> Content:
    simulation, rule = context.simulation, context.scenario.rule
    gen_mw, load_mw = (map_ratings_mw(simulation.plant, asset) for asset in ASSETS)
    bids, unbroken = np.full((2, len(load_mw), len(gen_mw)), np.nan)
    filling = fill_bid_map(simulation, rule, gen_mw, load_mw, context.progress("Filling the map"))
    for (bids, unbroken), is_due in now_and_then(filling):  # noqa: B007 (the last ones are used)
        if is_due:
            chart = figures.bid_map(gen_mw, load_mw, bids, simulation, "Unfinished.")
            context.listener.show({"bid-map": chart})
    caveats = wording.asymmetry_caveats(simulation, rule, unbroken[np.isfinite(unbroken)].tolist())
    row, column = divmod(int(bids.argmax()), len(gen_mw))
    where = f"{megawatts(gen_mw[column])} of generator and {megawatts(load_mw[row])} of load"
    basepoint = simulation.operation.basepoint
    around = f"the {basepoint} basepoint" if isinstance(basepoint, str) else megawatts(basepoint)
    answer = Answer("No plant on this map has a compliant bid.")
    if bids.any():
        which = "equal bids" if simulation.market.split else "bids"
        ties = int((bids == bids.max()).sum()) - 1
        answer = Answer(
            f"The map's {which} run from {megawatts(bids.min())} to {megawatts(bids.max())}.",
            f"The largest is with {where}"
            + f", and in {ties} more of its cells" * bool(ties)
            + ".",
            caveats=distinct(*caveats),
        )
    caption = " ".join([f"Each plant regulates around {around}.", *(c.text for c in caveats)])
    chart = figures.bid_map(gen_mw, load_mw, bids, simulation, caption)
    return {"map-answer": answer, "bid-map": chart}


CURVES = Section("rating-curves", _build_curves)
RATINGS = Section("ratings", _build_ratings, (RatingChoice, FamilyOptions))
DRIFT = Section("drift", _build_drift, (RatingChoice, BidChoice, WindowChoice))
MAP = Section("bid-map", _build_map)
