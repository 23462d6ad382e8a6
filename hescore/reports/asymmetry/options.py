"""The options of the Asymmetry page that are not ratings."""

from dataclasses import dataclass

from hescore.support.parameters import Declared, choice


@dataclass(frozen=True)
class FamilyOptions(Declared):
    """How the curves of several ratings are drawn."""

    curves: str = choice(
        "curves", "Curves", {"quantile": "The quantile that decides", "mean": "Mean (the paper)"}
    )
    """Which score to draw against the bid for each rating."""
