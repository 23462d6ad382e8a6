"""The options of Compare that are neither cases nor a sweep's values."""

from dataclasses import dataclass

from hescore.study.variations import SETTINGS
from hescore.support.parameters import Declared, choice, flag


@dataclass(frozen=True)
class CaseOptions(Declared):
    """How the cases are shown."""

    curves: str = choice(
        "case-curves",
        "Curves",
        {
            "deciding": "What decides the bid",
            "mean": "Mean score",
            "compliance": "Compliance",
            "paid": "Paid capacity",
        },
    )
    """What to draw against the bid for each case."""
    column: str = choice(
        "case-column", "Column", {"none": "none", **{k: p.label for k, p in SETTINGS.items()}}
    )
    """A setting that has a column although no case has set it yet."""


@dataclass(frozen=True)
class SweepExtras(Declared):
    """What a sweep works out beside the result that it shows."""

    all_results: bool = flag("all-results", "Every result")
    """Also find each point's gain, and give its caveats. The rows of JSON and CSV need this."""
