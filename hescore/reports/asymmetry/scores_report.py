"""How do the plants of a few ratings score against the bid (the paper's Figure 6 and Table III)?"""

from dataclasses import replace

from hescore.figures.blocks import Answer, Choice
from hescore.model.plant import Plant
from hescore.reports.asymmetry import charts, sentences
from hescore.reports.asymmetry.caveats import asymmetry_caveats
from hescore.reports.asymmetry.options import FamilyOptions
from hescore.reports.asymmetry.tables import ratings_table
from hescore.reports.bid.family_charts import Member, deciding_measure, family_sentence
from hescore.reports.report import Blocks, Report, Source
from hescore.reports.request import Request
from hescore.study.asymmetry import vary_ratings
from hescore.study.bid_summary import find_bids
from hescore.study.ratings import ASSETS, Asset, RatingChoice, possible_ratings, with_rating
from hescore.support.lists import shown


def scores_report(request: Request) -> Report:
    """Draw the score of each chosen rating against the bid, then list the best bids."""
    chosen, simulation = request.options(RatingChoice), request.simulation
    plant, rule, words = simulation.plant, request.scenario.rule, simulation.market.words
    asked = {asset: chosen.ratings_mw(plant, asset) for asset in ASSETS}
    ratings, left_out = possible_ratings(simulation, asked)
    variants = {(a, mw): with_rating(simulation, a, mw) for a in ASSETS for mw in ratings[a]}
    bids = find_bids(variants, rule, request.runner("Scoring each plant"), explained=True)

    def family(asset: Asset) -> list[Member]:
        looks = charts.looks(asset, len(ratings[asset]))
        return [
            Member(sentences.rating_name(asset, mw), color, dash, bids[asset, mw], rule, words)
            for mw, (color, dash) in zip(ratings[asset], looks, strict=True)
        ]

    families = {asset: family(asset) for asset in ASSETS}
    measure = deciding_measure(families["load"])
    if measure == "quantile" and request.options(FamilyOptions).curves == "mean":
        measure = "mean"
    is_typed = bool(chosen.gen_ratings or chosen.load_ratings)
    own_mw = 0.0 if is_typed else request.bid.bid_mw
    scope = sentences.ratings_scope(ratings)
    blocks: Blocks = {
        "ratings-answer": Answer(
            *family_sentence([*families["generator"], *families["load"]], scope),
            caveats=asymmetry_caveats(simulation, rule, bids.values(), left_out),
        ),
        "asymmetry-cases": _case_buttons(chosen, plant, is_typed=is_typed),
        "scores-by-rating": charts.families_chart(families, simulation, measure, own_mw, scope),
    }
    request.show(lambda: Report(blocks))

    # The table always goes on to the large ratings, as the paper's table does.
    listed = {asset: replace(chosen, cases="all").ratings_mw(plant, asset) for asset in ASSETS}
    study = vary_ratings(simulation, rule, listed, request.runner("Filling the table"))
    caveats = asymmetry_caveats(simulation, rule, study.rows, study.left_out)
    table = ratings_table(study, simulation, caveats)
    source = Source.behind(simulation)
    return Report(blocks | {"asymmetric-bids": table}, source=source)


def _case_buttons(chosen: RatingChoice, plant: Plant, *, is_typed: bool) -> Answer:
    """Offer the paper's cases as buttons, and give the ratings in use as the boxes' hints."""
    cases, *lists = RatingChoice.parameters()
    cleared = dict.fromkeys(parameter.key for parameter in lists)
    return Answer(
        "",
        buttons=[
            Choice(label, cleared | {cases.key: key}, key == chosen.cases and not is_typed)
            for key, label in cases.choices
        ],
        hints={
            parameter.key: shown(chosen.ratings_mw(plant, asset))
            for parameter, asset in zip(lists, ASSETS, strict=True)
        },
    )
