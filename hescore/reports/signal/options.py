"""The options of the questions about a signal."""

from dataclasses import dataclass

from hescore.support.parameters import Declared, text

ZOOM_KEYS = ("zoom-from", "zoom-to")


@dataclass(frozen=True)
class Zoom(Declared):
    """The stretch of the signal that is drawn, in local times, or in hours if it has no dates."""

    first: str = text("zoom-from", "From")
    """Where the signal's trace starts."""
    last: str = text("zoom-to", "To")
    """Where the signal's trace ends."""
