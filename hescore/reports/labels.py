"""Spelling settings as a page does, by the labels of their controls."""

from hescore.dispatch.options import DownChoice, SolverChoice, WindowChoice
from hescore.economics.planning.options import PlanOptions
from hescore.io.options import ReadOptions
from hescore.markets import MARKETS
from hescore.metering.options import LogOptions
from hescore.simulation.settings import BidChoice
from hescore.study.scenario import Scenario
from hescore.support.flags import renamed
from hescore.support.parameters import Parameter

_DECLARED = (
    *(ReadOptions, Scenario, BidChoice, DownChoice),
    *(WindowChoice, SolverChoice, PlanOptions, LogOptions),
)
CONTROLS = {p.key: p for declared in _DECLARED for p in declared.parameters()}


def with_labels(message: str, *more: Parameter) -> str:
    """Replace each command-line option in a message with the label of its control.

    >>> with_labels("“a --to b.csv” has no times. Give --step, and use --market fcr.")
    '“a --to b.csv” has no times. Give “Step”, and use the market “Continental FCR”.'
    """
    if "--" not in message:
        return message
    labels = {f"market {name}": f"the market “{market}”" for name, market in MARKETS.items()}
    return renamed(message, labels | {p.key: f"“{p.label}”" for p in (*CONTROLS.values(), *more)})
