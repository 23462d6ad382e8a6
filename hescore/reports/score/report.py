"""What did the real plant score, why, and what should it bid next?"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

from hescore.dispatch.options import DownChoice
from hescore.errors import InputError, Problem
from hescore.figures.blocks import Answer, Choice, KeyFigure, Table
from hescore.figures.charts import Changes
from hescore.markets import market_for
from hescore.metering.matching import Typed
from hescore.metering.options import LogOptions
from hescore.metering.result import LogScore
from hescore.metering.scoring import assess, without_signal_error
from hescore.model.meter_log import MeterLog
from hescore.reports.caveats import warnings_in
from hescore.reports.report import Blocks, NotApplicable, Report, Source, report_of
from hescore.reports.request import Request
from hescore.reports.score import charts, tables
from hescore.reports.score.caveats import log_caveats, next_bid_caveats
from hescore.reports.score.sentences import (
    cause_of_loss_sentence,
    next_bid_sentence,
    reproduction_sentence,
    score_sentence,
)
from hescore.simulation.settings import SYNTHETIC, BidChoice
from hescore.support.parameters import as_text

_MOST_PRINTED = 10


def score_report(request: Request) -> Report:
    """Score the study's meter log, fit the plant to it, and find the next bid."""
    options, scenario, resources = request.options(LogOptions), request.scenario, request.resources
    log = resources.datasets.open_if_named("log", options.log, MeterLog)
    if log is None:
        raise NotApplicable(
            "Give a meter log to see how well the plant really did, why, and what to bid next. It "
            "needs the times, the plant's output, and the signal or the frequency.",
            "Upload a log",
            {"page": "/data", "kind": "log", "tab": None},
        )
    named = scenario.sources.dataset or resources.datasets.default_signal(request.market)
    own = log.signal if named == SYNTHETIC else None
    if log.signal is None and not scenario.sources.dataset and named == SYNTHETIC:
        fix = "Read it together with the signal's file, or choose that signal with --dataset."
        raise without_signal_error(log, fix)
    if log.signal and log.signal.quantity != request.market.quantity:
        market = market_for(log.signal.quantity)
        held = "grid frequency" if log.signal.quantity == "frequency" else "a regulation signal"
        words = f"“{log.name}” holds {held}, which “{request.market}” does not follow."
        raise InputError(Problem(words, "market", "log", fixes=[{"market": market.name}]))

    request.announce("Scoring the log")
    study = resources.simulation(scenario, request.checkpoint, own or request.signal)
    basepoint = scenario.operation.basepoint if "basepoint" in request.keys else ""
    typed = Typed(
        request.options(BidChoice).bid_mw,
        request.options(DownChoice).down_mw if request.market.split else None,
        None if isinstance(basepoint, str) else basepoint,
    )
    result = assess(log, study, scenario.rule, request.quotes, typed, options, resources.bid)
    request.show(partial(_report, result, advises=False))
    request.announce("Finding the next bid")
    # A study can name only what is in the library.
    stored = resources.datasets.library.holding(log)
    has_signal = own is not None and result.calibration.has_signal
    report = _report(result, {"dataset": stored.reference} if stored and has_signal else {})
    return replace(report, fitted={**report.fitted, "log": stored and stored.reference})


@report_of.register
def _report(result: LogScore, more: Mapping[str, str] = {}, *, advises: bool = True) -> Report:
    """Make the report. Applying the fitted values also sets ``more``."""
    caveats, signal = log_caveats(result), result.record.signal
    answer = Answer(*score_sentence(result), detail=cause_of_loss_sentence(result), caveats=caveats)
    warnings, causes = warnings_in(*caveats), tables.causes_table(result)
    fitted: Changes = {**result.calibration.changes, **more}
    advice = cache(partial(_advice, result, fitted))
    blocks: Blocks = {"log-answer": answer}
    if result.is_test:
        blocks["log-test"] = partial(charts.worst_chart, result)
    else:
        blocks["log-scores"] = partial(charts.scores_chart, result)
    blocks["log-causes"] = causes
    if advises:
        blocks["log-advice"] = advice
    if not result.is_test:
        blocks["log-worst"] = partial(charts.worst_chart, result)
        blocks["log-periods"] = partial(tables.periods_table, result, warnings)
    if len(result.unscored):
        blocks["log-unscored"] = partial(tables.unscored_table, result)

    def printed() -> list[Answer | Table]:
        options = " ".join(f"--{k} {as_text(v)}" for k, v in fitted.items() if v is not None)
        applied = KeyFigure("Fitted options", options, "--save-scenario FILE keeps them in a study")
        gaps = [tables.unscored_table(result, _MOST_PRINTED)] if len(result.unscored) else []
        return [causes, *gaps, replace(advice(), figures=[applied])]

    def as_json() -> dict[str, object]:
        words = {"advice": advice().sentence, "advice_caveats": [c.text for c in advice().caveats]}
        return result.to_dict() | words

    return Report(
        blocks,
        source=Source(signal.label, signal.synthetic, f"{signal.label}: {result.log.summary}"),
        printed=printed,
        json=as_json,
        frames={"csv": result.to_frame},
        fitted=fitted,
    )


def _advice(result: LogScore, fitted: Changes) -> Answer:
    is_applied = result.calibration.is_applied and "dataset" not in fitted
    texts = {key: None if value is None else as_text(value) for key, value in fitted.items()}
    button = Choice("Apply the fitted values to the study", texts)
    if is_applied:
        button = Choice("The study has these values. See its bid", {"page": "/", "tab": None})
    return Answer(
        *next_bid_sentence(result),
        detail=reproduction_sentence(result),
        caveats=next_bid_caveats(result),
        buttons=[button],
    )
