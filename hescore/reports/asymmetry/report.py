"""How does the best bid change with the generator's rating, and with the load's?"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from hescore.figures.blocks import Answer, Caveat, Table
from hescore.reports.asymmetry import charts, sentences
from hescore.reports.asymmetry.caveats import asymmetry_caveats
from hescore.reports.asymmetry.limits_report import of_limits
from hescore.reports.asymmetry.options import ConnectionChoice
from hescore.reports.asymmetry.sketch import FINDING, traced_report
from hescore.reports.asymmetry.tables import TITLE, ratings_table, table_finding
from hescore.reports.caveats import distinct
from hescore.reports.report import Blocks, Report, Source, report_of
from hescore.reports.request import Request
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.asymmetry import Asymmetry, study_asymmetry
from hescore.study.rating_curves import RatingCurve, fine_ratings_mw, trace_curves
from hescore.study.ratings import ASSETS, RatingChoice


def curves_report(request: Request) -> Report:
    """Find the best bid as a curve of each rating."""
    simulation = request.simulation
    ratings = {asset: fine_ratings_mw(simulation.site, asset) for asset in ASSETS}
    return traced_report(
        request,
        simulation,
        lambda sample, rule, runner: trace_curves(sample, rule, ratings, runner),
        lambda curves, aside: _of_curves(curves, simulation, request.scenario.rule, aside),
    )


def asymmetry_report(request: Request) -> Report:
    """Give the answer of `curves_report`, then the paper's Table III and the plant's limits."""
    chosen, scenario = request.options(RatingChoice), request.scenario
    ratings = {asset: chosen.ratings_mw(scenario.plant, asset) for asset in ASSETS}
    study = study_asymmetry(
        request.simulation,
        scenario.rule,
        ratings,
        request.runner(FINDING),
        connection=request.options(ConnectionChoice).connection,
    )
    return _of_study(study)


@report_of.register
def _of_study(study: Asymmetry) -> Report:
    simulation = study.simulation
    if simulation is None:
        plain = Table(TITLE, study.to_frame(), finding=table_finding(study))
        return Report({"asymmetric-bids": plain})
    caveats = asymmetry_caveats(simulation, study.rule, study.rows, study.left_out)
    table = partial(ratings_table, study, simulation, caveats)
    limits = [
        of_limits(curves, simulation, study.rule)
        for curves in (study.connection_curves, study.buffer_curves)
        if curves
    ]
    blocks: Blocks = {"asymmetric-bids": table} if study.rows else {}
    for each in limits:
        blocks |= each.blocks
    source = Source.behind(simulation)
    if not study.curves:
        return Report(blocks or {"asymmetric-bids": table}, source=source if limits else None)

    def json() -> dict[str, Any]:
        said = [" ".join(pair).strip() for pair in sentences.findings(study.curves, simulation)]
        said += [each.answer.sentence for each in limits]
        return study.to_dict() | {"market": simulation.market.name, "findings": said}

    report = _of_curves(study.curves, simulation, study.rule)
    # The first answer holds every caveat, since a command and its JSON give only those. Caveats
    # that offer the same fix, as those about resets do, are said once.
    own = report.answer.caveats
    fixes = {caveat.action for caveat in own} - {""}
    every = distinct(*own, *(c for r in limits for c in r.answer.caveats if c.action not in fixes))
    blocks = report.blocks | blocks | {"asymmetry-answer": replace(report.answer, caveats=every)}
    return replace(
        report,
        blocks=blocks,
        printed=lambda: [ratings_table(study, simulation), *(each.answer for each in limits)],
        json=json,
        frames={"csv": study.curves_frame, "limits-csv": study.limits_frame},
    )


def _of_curves(
    curves: Sequence[RatingCurve], simulation: Simulation, rule: BidRule, aside: str = ""
) -> Report:
    """Report what the curves say. An ``aside`` marks them as approximate."""
    bids = [bid for curve in curves for point in curve.points for bid in (point.zero, point.free)]
    left_out = {(c.asset, mw): reason for c in curves for mw, reason in c.left_out.items()}
    caveats = asymmetry_caveats(simulation, rule, bids, left_out)
    if any(point.zero.basepoint_mw for curve in curves for point in curve.points):
        words = "A plant that cannot hold 0 MW regulates around the nearest basepoint that it can."
        caveats.append(Caveat(words))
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
