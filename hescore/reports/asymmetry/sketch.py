"""Tracing curves for a page, which first shows them from a sample of days of a long signal."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from hescore.reports.report import Report
from hescore.reports.request import Request
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study.runner import Runner

FINDING = "Finding each plant's bid"

_Curves = TypeVar("_Curves")
_QUICK_HOURS = 750
_STRIDES = (1, 3, 9, 27, 81, 243)  # those of `Simulation.draft`, whose samples are kept


def traced_report(
    request: Request,
    simulation: Simulation,
    trace: Callable[[Simulation, BidRule, Runner], _Curves],
    report: Callable[[_Curves, str], Report],
) -> Report:
    """Trace some curves and report them. ``report`` also takes the words that mark a sketch."""
    rule = request.scenario.rule
    nth = next((n for n in _STRIDES if simulation.windows.hours <= n * _QUICK_HOURS), _STRIDES[-1])
    if nth > 1 and request.interactive:
        sample, plain = replace(simulation, every_nth_day=nth), replace(rule, cautious=False)
        rough = trace(sample, plain, request.runner("Sketching"))
        request.show(partial(report, rough, f"Approximate, from 1 day in {nth}."))
    return report(trace(simulation, rule, request.runner(FINDING)), "")
