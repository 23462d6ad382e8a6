"""What each kind of result shows in a notebook."""

from functools import singledispatch

from hescore.figures.blocks import Content, Note
from hescore.reports.caveats import Caveat


@singledispatch
def describe(result: object) -> Content:
    """A result's blocks by name. `plot` draws the first chart, and the HTML display the others.

    A `Displayed` result registers its own in `results` or in a module of `charts`.
    """
    raise NotImplementedError(f"No description of {type(result).__name__} is registered.")


def notes_of(*caveats: Caveat | None) -> list[Note]:
    """Caveats, as a page or a notebook shows them."""
    return [
        Note(c.text, "warning" if c.warns else "info", c.action, c.changes) for c in caveats if c
    ]
