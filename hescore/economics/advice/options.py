"""The options of a recommendation."""

from dataclasses import dataclass

from hescore.support.parameters import Declared, flag


@dataclass(frozen=True)
class AdviceOptions(Declared):
    """Which plans a recommendation makes."""

    flat_only: bool = flag("flat-only", "Flat bids only")
    """Leave out the planned offer, which takes most of the time."""
    ceiling: bool = flag("ceiling", "Ceiling with hindsight")
    """Also plan the year with the prices known in advance, to show the most that planning gains."""
