"""The declaration of a page."""

from collections.abc import Callable
from dataclasses import dataclass

from dashboard.controls import Component
from dashboard.sections.base import Section


@dataclass(frozen=True)
class Page:
    """A page's name, path and layout, and the sections that fill the layout's slots."""

    name: str
    path: str
    layout: Callable[[], list[Component]]
    sections: tuple[Section, ...]
