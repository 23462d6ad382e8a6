"""The Asymmetry page's content."""

import time
from dataclasses import replace

import numpy as np

from dashboard.figures import asymmetry as figures
from dashboard.figures.bid import power_format
from dashboard.figures.placing import round_up
from dashboard.figures.spec import Answer, Choice, Content, Note
from dashboard.figures.windows import time_axis
from dashboard.sections.base import Context, Section
from dashboard.sections.windows import WindowChoice, chosen_window
from hescore.model.plant import LARGEST_MW, Plant
from hescore.settings import BidChoice
from hescore.studies.asymmetry import Asymmetry, fill_bid_map, score_curve, vary_ratings
from hescore.studies.drift import drift, extreme_case
from hescore.studies.ratings import ASSETS, Asset, RatingChoice, reference_mw, resized
from hescore.wording.bids import SHRUNK_MINIMUM, megawatts

_MAP_CELLS = 9
_MAP_REDRAW_S = 0.5


def _families(context: Context) -> dict[Asset, list[Plant]]:
    choice, plant = context.options(RatingChoice), context.scenario.plant
    return {
        asset: [resized(plant, **{asset: mw}) for mw in choice.ratings_mw(plant, asset)]
        for asset in ASSETS
    }


def _build_ratings(context: Context) -> Content:
    choice, scenario = context.options(RatingChoice), context.scenario
    families = _families(context)
    largest = max(plant.beta2_mw for family in families.values() for plant in family)
    end_mw = round_up(max(1.1 * largest, 3 * scenario.plant.beta2_mw) or 1.0)
    content: Content = {"asymmetry-cases": _cases(choice, scenario.plant)}
    for asset, family in families.items():
        curves = {}
        for plant in family:
            context.report(f"Scoring each {asset}")
            curves[plant] = score_curve(context.simulation, plant, end_mw)
        content[f"scores-by-{asset}"] = figures.family_chart(
            asset, curves, end_mw, scenario.rule.threshold
        )
    context.show(content)

    # The table always goes on to the large ratings, since they show the saturation.
    ratings = {a: replace(choice, cases="all").ratings_mw(scenario.plant, a) for a in ASSETS}
    progress = context.progress("Finding each plant's bid")
    study = vary_ratings(context.simulation, scenario.rule, ratings, progress=progress)
    notes = [Note(SHRUNK_MINIMUM)] if scenario.plant.gen_min_mw else []
    return (
        {"asymmetry-answer": replace(_answer(study, context.bid.bid_mw), notes=notes)}
        | content
        | {
            "bid-against-rating": figures.saturation_chart(study),
            "asymmetric-bids": figures.ratings_table(study, power_format(context.bid)),
        }
    )


def _cases(choice: RatingChoice, plant: Plant) -> Answer:
    typed = choice.gen_ratings or choice.load_ratings
    cases, *lists = RatingChoice.parameters()
    cleared = dict.fromkeys(parameter.key for parameter in lists)
    return Answer(
        "",
        buttons=[
            Choice(label, cleared | {cases.key: key}, key == choice.cases and not typed)
            for key, label in cases.choices
        ],
        hints={
            parameter.key: ", ".join(f"{mw:g}" for mw in choice.ratings_mw(plant, asset))
            for parameter, asset in zip(lists, ASSETS, strict=True)
        },
    )


def _answer(study: Asymmetry, own_bid_mw: float) -> Answer:
    best = max(study.rows, key=lambda row: row.bid_mw)
    if not best.bid_mw:
        return Answer("No plant here has a compliant bid.", "Lower γ or the threshold.")
    own = f"against {megawatts(own_bid_mw)} now" if own_bid_mw else "where none complies now"
    findings = []
    for asset in ASSETS:
        knee = study.saturation(asset)
        bid, rating = megawatts(knee.bid_mw), megawatts(knee.rating_mw)
        findings.append(
            f"The bid still grows at the largest {asset} tried ({bid} at {rating})."
            if knee == study.of(asset)[-1] and len(study.of(asset)) > 1
            else f"From a {asset} of {rating} on, the bid ({bid}) levels off or falls."
        )
    return Answer(
        f"{megawatts(best.bid_mw)} is the best bid",
        f"as one rating varies, with the {best.asset} at {megawatts(best.rating_mw)}, {own}.",
        detail=" ".join(findings),
    )


def _build_drift(context: Context) -> Content:
    simulation, families = context.simulation, _families(context)
    if not simulation.plant.usable_battery_mw:
        return {"drift-window": Answer("", detail="Without a battery there is no SoC to drift.")}
    bid_mw, window, picker = chosen_window(context)
    traces = {
        asset: [drift(simulation, plant, bid_mw, window) for plant in family]
        for asset, family in families.items()
    }
    extremes = [extreme_case(simulation, asset, window) for asset in ASSETS]
    return {
        "drift-window": picker,
        "soc-drift": figures.drift_chart(
            time_axis(simulation.windows, window, bid_mw), bid_mw, traces
        ),
        "soc-extreme": figures.extreme_chart(time_axis(simulation.windows, window), extremes),
    }


def _build_map(context: Context) -> Content:
    plant, rule = context.scenario.plant, context.scenario.rule
    step_mw = min(round_up(3 * reference_mw(plant) / (_MAP_CELLS - 1)), LARGEST_MW / _MAP_CELLS)
    ratings = (np.arange(_MAP_CELLS, dtype=np.float64) * step_mw).round(9)
    shown_at = time.monotonic()
    progress = context.progress("Filling in the map")
    for bids in fill_bid_map(context.simulation, rule, ratings, progress=progress):
        if time.monotonic() - shown_at > _MAP_REDRAW_S:
            context.listener.show({"bid-map": figures.bid_map(ratings, bids, plant)})
            shown_at = time.monotonic()
    return {"bid-map": figures.bid_map(ratings, bids, plant)}


RATINGS = Section("ratings", _build_ratings, (RatingChoice,))
DRIFT = Section("drift", _build_drift, (RatingChoice, BidChoice, WindowChoice))
MAP = Section("bid-map", _build_map)
