"""What does a limit of the grid connection cost in bid, and what does the load's buffer gain?"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from hescore.figures.blocks import Answer, Caveat
from hescore.figures.charts import Axis, Chart, Line, Mark, Panel, Points
from hescore.figures.style import Dash
from hescore.model.plant import Plant
from hescore.reports.asymmetry.caveats import bid_caveats, left_out_caveat
from hescore.reports.asymmetry.limit_sentences import amount, buffer_sentence, connection_sentence
from hescore.reports.asymmetry.sketch import traced_report
from hescore.reports.caveats import distinct
from hescore.reports.quantities import megawatts
from hescore.reports.report import NotApplicable, Report, Source
from hescore.reports.request import Request
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.limit_curves import CONNECTION, Limit, LimitCurve, own_value, trace_limits
from hescore.support.lists import round_up

# The name, colour, dash and width of each curve. "both" often lies on another, so it is the widest.
_LOOKS: dict[Limit, tuple[str, str, Dash, float]] = {
    "both": ("Both limits", "primary", "solid", 4.0),
    "export": ("Export limit", "quantile", "dash", 2.0),
    "import": ("Import limit", "ink", "dot", 2.5),
    "buffer": ("Buffer", "primary", "solid", 2.5),
}


def connection_report(request: Request) -> Report:
    """Find the best bid against the export limit, the import limit, and both together."""
    return _traced(request, CONNECTION)


def buffer_report(request: Request) -> Report:
    """Find the best bid against the buffer of a load that has a demand."""
    if request.unfitted_simulation.plant.demand_mw is None:
        raise NotApplicable(
            "A buffer matters only to a load that regulates and must get its energy. Give the "
            "load a demand or a daily quota."
        )
    return _traced(request, ("buffer",))


def _traced(request: Request, limits: Sequence[Limit]) -> Report:
    simulation = request.unfitted_simulation  # "best" is fitted at each point
    return traced_report(
        request,
        simulation,
        lambda sample, rule, runner: trace_limits(sample, rule, limits, runner),
        lambda curves, aside: of_limits(curves, simulation, request.scenario.rule, aside),
    )


def of_limits(
    curves: Sequence[LimitCurve], simulation: Simulation, rule: BidRule, aside: str = ""
) -> Report:
    """Report the connection's curves, or the buffer's. An ``aside`` marks them as approximate."""
    bids = [bid for curve in curves for bid in curve.bids.values()]
    caveats = distinct(*bid_caveats(simulation, rule, bids), *limit_caveats(curves, simulation))
    if curves[0].limit == "buffer":
        name, said = "buffer", buffer_sentence(curves[0], simulation)
    else:
        name, said = "connection", connection_sentence(curves, simulation)
    answer = Answer(*said, detail=aside, caveats=caveats)
    return Report(
        {
            f"{name}-answer": answer,
            f"bid-against-{name}": partial(_chart, curves, simulation, answer),
        },
        source=Source.behind(simulation),
    )


def limit_caveats(curves: Sequence[LimitCurve], simulation: Simulation) -> list[Caveat]:
    """Return what to know about these curves, beside what holds for any bid."""
    left_out = {
        f"{_LOOKS[curve.limit][0].lower()} at {amount(curve.limit, value)}": reason
        for curve in curves
        for value, reason in curve.left_out.items()
    }
    connection = [curve for curve in curves if curve.limit != "buffer"]
    exceeds = any(
        curve.offer_mw(mw) > mw
        for curve in connection
        if curve.limit == "both"
        for mw in curve.bids
    )
    beyond = "Without the market's cap, a bid may exceed the limit and miss the signal's peaks."
    energy = "A connection can also limit what the plant earns from energy, which is not shown."
    return distinct(
        left_out_caveat("Limits", left_out),
        Caveat(beyond, False, "Apply the cap", {"cap": "true"}) if exceeds else None,
        Caveat(energy) if connection else None,
    )


def _chart(curves: Sequence[LimitCurve], simulation: Simulation, answer: Answer) -> Chart:
    marks: list[Mark] = []
    for curve in sorted(curves, key=lambda curve: curve.limit != "both"):
        name, color, dash, width = _LOOKS[curve.limit]
        offers_mw = list(map(curve.offer_mw, curve.bids))
        marks.append(Line(name, list(curve.bids), offers_mw, color, dash=dash, width=width))
    marks += _own_marks(curves, simulation.site)
    most_mw = max(curve.offer_mw(value) for curve in curves for value in curve.bids)
    market, end = simulation.market, max(curve.end for curve in curves)
    label = "Mean of up and down" if market.split else market.words.best_bid
    if curves[0].limit == "buffer":
        title, axis = "Best bid against the load's buffer", "Buffer (MWh)"
        varies = "The buffer varies, and the rest of the plant stays as it is."
    else:
        title, axis = "Best bid against the connection limit", "Connection limit (MW)"
        varies = "Where one limit varies, the other stays as it is."
    caption = [varies, _basepoint_words(curves, simulation), *(c.text for c in answer.caveats)]
    return Chart(
        title,
        Axis(axis, (0, end)),
        [Panel(Axis(f"{label} (MW)", (0, round_up(1.03 * most_mw or 1.0))), marks)],
        finding=f"{answer.sentence} {answer.detail}".strip(),
        caption=" ".join(caption),
    )


def _own_marks(curves: Sequence[LimitCurve], plant: Plant) -> list[Points]:
    """Mark the plant's own value on each curve that has one."""
    own = {
        value: (curve.offer_mw(value), f"This plant: {_LOOKS[curve.limit][0].lower()}")
        for curve in curves
        if (value := own_value(plant, curve.limit)) is not None
    }
    if not own:
        return []
    heights, labels = zip(*own.values(), strict=True)
    mark = Points("This plant", list(own), heights, "ink", symbol="diamond", size=12)
    return [replace(mark, labels=labels)]


def _basepoint_words(curves: Sequence[LimitCurve], simulation: Simulation) -> str:
    basepoint = simulation.operation.basepoint
    if isinstance(basepoint, str):
        return f"Each plant regulates around its {basepoint} basepoint."
    held = {bid.basepoint_mw for curve in curves for bid in curve.bids.values()}
    nearly = ", or as near as it can hold" if len(held) > 1 else ""
    return f"Each plant regulates around {megawatts(basepoint).replace('-', '−')}{nearly}."
