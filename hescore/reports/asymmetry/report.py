"""How does the best bid change with the generator's rating, and with the load's?"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from hescore.figures.blocks import Answer, Table
from hescore.reports.asymmetry import charts, sentences
from hescore.reports.asymmetry.caveats import asymmetry_caveats
from hescore.reports.asymmetry.tables import TITLE, ratings_table, table_finding
from hescore.reports.report import Report, Source, report_of
from hescore.reports.request import Request
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.asymmetry import Asymmetry, study_asymmetry
from hescore.study.rating_curves import RatingCurve, fine_ratings_mw, trace_curves
from hescore.study.ratings import ASSETS, RatingChoice

_FINDING = "Finding each plant's bid"
_QUICK_HOURS = 750
_STRIDES = (1, 3, 9, 27, 81, 243)  # those of `Simulation.draft`, whose samples are kept


def curves_report(request: Request) -> Report:
    """Find the best bid as a curve of each rating. A long signal is first shown from a sample."""
    simulation, rule = request.simulation, request.scenario.rule
    ratings = {asset: fine_ratings_mw(simulation.plant, asset) for asset in ASSETS}
    nth = next((n for n in _STRIDES if simulation.windows.hours <= n * _QUICK_HOURS), _STRIDES[-1])
    if nth > 1 and request.interactive:
        sample, plain = replace(simulation, every_nth_day=nth), replace(rule, cautious=False)
        rough = trace_curves(sample, plain, ratings, request.runner("Sketching"))
        aside = f"Approximate, from 1 day in {nth}."
        request.show(partial(_of_curves, rough, simulation, rule, aside))
    curves = trace_curves(simulation, rule, ratings, request.runner(_FINDING))
    return _of_curves(curves, simulation, rule)


def asymmetry_report(request: Request) -> Report:
    """Give the answer of `curves_report`, followed by the paper's Table III."""
    chosen, scenario = request.options(RatingChoice), request.scenario
    ratings = {asset: chosen.ratings_mw(scenario.plant, asset) for asset in ASSETS}
    study = study_asymmetry(request.simulation, scenario.rule, ratings, request.runner(_FINDING))
    return _of_study(study)


@report_of.register
def _of_study(study: Asymmetry) -> Report:
    simulation = study.simulation
    if simulation is None:
        plain = Table(TITLE, study.to_frame(), finding=table_finding(study))
        return Report({"asymmetric-bids": plain})
    caveats = asymmetry_caveats(simulation, study.rule, study.rows)
    table = partial(ratings_table, study, simulation, caveats)
    if not study.curves:
        return Report({"asymmetric-bids": table})

    def json() -> dict[str, Any]:
        said = [" ".join(pair).strip() for pair in sentences.findings(study.curves, simulation)]
        return study.to_dict() | {"market": simulation.market.name, "findings": said}

    report = _of_curves(study.curves, simulation, study.rule)
    return replace(
        report,
        blocks=report.blocks | {"asymmetric-bids": table},
        printed=lambda: [ratings_table(study, simulation)],
        json=json,
        frames={"csv": study.curves_frame},
    )


def _of_curves(
    curves: Sequence[RatingCurve], simulation: Simulation, rule: BidRule, aside: str = ""
) -> Report:
    """Report what the curves say. An ``aside`` marks them as approximate."""
    bids = [bid for curve in curves for point in curve.points for bid in (point.zero, point.free)]
    caveats = asymmetry_caveats(simulation, rule, bids)
    first, *others = sentences.findings(curves, simulation)
    detail = " ".join([aside, *(claim for claim, _ in others)]).strip()
    caption = " ".join(caveat.text for caveat in caveats)
    return Report(
        {
            "asymmetry-answer": Answer(*first, detail=detail, caveats=caveats),
            **charts.curve_charts(curves, simulation, caption, aside),
        },
        source=Source.behind(simulation),
    )
