"""The options of the Asymmetry page that are not ratings."""

from dataclasses import dataclass

from hescore.support.parameters import Declared, choice, flag


@dataclass(frozen=True)
class FamilyOptions(Declared):
    """How the curves of several ratings are drawn."""

    curves: str = choice(
        "curves", "Curves", {"quantile": "The quantile that decides", "mean": "Mean (the paper)"}
    )
    """Which score to draw against the bid for each rating."""


@dataclass(frozen=True)
class ConnectionChoice(Declared):
    """Whether the command studies a grid connection that the plant does not have."""

    connection: bool = flag("connection", "Vary the connection")
    """Also find the bid against the limits of the grid connection, even if the plant has none."""
