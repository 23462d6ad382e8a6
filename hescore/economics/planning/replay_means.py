"""The figures of one offer that was replayed several times, each as a mean over the replays."""

import numpy as np

from hescore.economics.statement import CREDITS, RUNNING, Statement
from hescore.support.arrays import Floats

Replays = tuple[Statement, ...]


def mean_total(statements: Replays, column: str) -> float:
    """Return the mean of one column's total, such as the gain."""
    return float(np.mean([each.total(column) for each in statements]))


def mean_score_of(statements: Replays) -> float | None:
    """Return the mean score, or None if there is no score."""
    return _mean_of_known([each.mean_score for each in statements])


def compliance_of(statements: Replays, threshold: float) -> float | None:
    """Return the mean compliance, or None if nothing is offered."""
    if not statements or not statements[0].bid_mw:
        return None
    return float(np.mean([each.compliance(threshold) for each in statements]))


def generating_compliance_of(statements: Replays, threshold: float) -> float | None:
    """Return the mean compliance where a forecast expects the generator to run, or else None."""
    return _mean_of_known([each.year.generating_compliance(threshold) for each in statements])


def items_by_period(statements: Replays) -> dict[str, Floats]:
    """Return the mean money in each period, by the items of a plan."""
    means = {
        name: np.mean([each.columns[name] for each in statements], axis=0)
        for name in CREDITS | RUNNING
    }
    return {"regulation": np.sum([means.pop(credit) for credit in CREDITS], axis=0), **means}


def _mean_of_known(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None
