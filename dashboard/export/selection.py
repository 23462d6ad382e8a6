"""Lists what can be exported, and reads the user's selection from that list."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn, Self

from dashboard.export.files import MEDIA_TYPES, Variant
from dashboard.pages.base import Page
from dashboard.sections.base import Section
from hescore.errors import InputError
from hescore.figures.edits import EDITS_KEY
from hescore.figures.sizes import SIZES
from hescore.study.kept_sweeps import KEPT_SWEEPS
from hescore.study.scenario import Scenario
from hescore.study.talk import TALK_KEY

# The keys of a study that no report reads.
PRESET_KEY = "from-preset"  # lists the settings beyond the plant that the Plant control filled in
SHARED_KEYS = frozenset({"tab", PRESET_KEY, EDITS_KEY, TALK_KEY, *KEPT_SWEEPS})

_DEFAULT_SIZES = {"svg": ["double"], "pdf": ["column", "double"], "png": ["double", "slide"]}
_KINDS = {"chart": "figure", "slide": "figure", "tabular": "table"}  # by the style of a slot


@dataclass(frozen=True)
class ExportPart:
    """A section to export, with the first page that shows it.

    ``slots`` gives the kind of each block by its name, in the page's order. The kind is "figure",
    "table", or "" for text. If ``chosen`` names any blocks, only those are exported.
    ``number`` tells the copies of a section apart, such as a study's sweeps.
    """

    page: Page
    section: Section
    slots: dict[str, str] = field(default_factory=dict)
    chosen: frozenset[str] = frozenset()
    number: int = 1

    @property
    def folder(self) -> str:
        """The page's name as it is written in paths and after ``--only``."""
        return re.sub(r"\W+", "-", self.page.name.lower())

    @property
    def names(self) -> list[str]:
        """The names of the section's figures and tables."""
        return [name for name, kind in self.slots.items() if kind]

    def numbered(self, name: str) -> str:
        """Return the name of this copy's file or sheet for a figure or table."""
        return name if self.number == 1 else f"{name}-{self.number}"

    def takes(self, name: str) -> bool:
        """Return whether the figure or table of this name is to be exported."""
        return not self.chosen or name in self.chosen


def parts_of(pages: Sequence[Page]) -> list[ExportPart]:
    """Return the sections that can be exported. This reads the layouts and computes nothing."""
    parts: dict[str, ExportPart] = {}
    for page in pages:
        for section in page.sections:
            if section.exported:
                parts.setdefault(section.name, ExportPart(page, section))
        for section_name, name, kind in _slots(page.layout(), ""):
            if section_name in parts:
                parts[section_name].slots.setdefault(name, kind)
    return list(parts.values())


class Figures(dict[str, ExportPart]):
    """Finds the page and the section of a figure or table by its name, as a slide stores it."""

    @classmethod
    def of(cls, pages: Sequence[Page]) -> Self:
        return cls((name, part) for part in parts_of(pages) for name in part.names)

    def __missing__(self, name: str) -> NoReturn:
        raise InputError(
            f"hescore has no figure or table “{name[:40]}”. Remove this slide, or upgrade hescore."
        )


def study_keys(pages: Sequence[Page]) -> set[str]:
    """Return the URL keys that an exported study file holds."""
    own = (section.keys for page in pages for section in page.sections if section.exported)
    return {*SHARED_KEYS, "page", *Scenario().to_keys()}.union(*own)


def _slots(component: Any, section: str) -> Iterator[tuple[str, str, str]]:
    """Yield the section, the name and the kind of each slot in a layout."""
    if isinstance(component, list | tuple):
        for child in component:
            yield from _slots(child, section)
    elif name := getattr(component, "data-slot", ""):
        styles = component.className.split()
        yield section, name, next((_KINDS[style] for style in styles if style in _KINDS), "")
    elif hasattr(component, "children"):
        yield from _slots(component.children, getattr(component, "data-section", section))


@dataclass(frozen=True)
class Order:
    """What to export, and in which formats. Without ``sizes``, each format has default sizes.

    ``only`` holds the names that were asked for. A talk may draw on any of the ``figures``.
    """

    parts: Sequence[ExportPart]
    formats: Sequence[str] = tuple(MEDIA_TYPES)
    sizes: Sequence[str] = ()
    only: Sequence[str] = ()
    figures: Figures = field(default_factory=Figures)

    @classmethod
    def parse(
        cls, pages: Sequence[Page], only: str = "", formats: str = "", sizes: str = ""
    ) -> Self:
        """Read comma-separated lists. ``only`` names pages, figures, tables or the talk."""
        names = _words(only)
        parts = parts_of(pages)
        return cls(
            _chosen(parts, [name for name in names if name != TALK_KEY]) if names else parts,
            _checked("format", _words(formats), list(MEDIA_TYPES)) or tuple(MEDIA_TYPES),
            _checked("size", _words(sizes), list(SIZES)),
            names,
            Figures.of(pages),
        )

    def takes_talk(self, has_talk: bool) -> bool:
        """Return whether to write the talk. It goes with the PDFs of a whole study."""
        return TALK_KEY in self.only or (has_talk and not self.only and "pdf" in self.formats)

    def takes(self, variant: Variant) -> bool:
        """Return whether to make this file of a block. Tables share one workbook instead."""
        if variant.suffix == "xlsx" or variant.suffix not in self.formats:
            return False
        return not variant.size or variant.size in (self.sizes or _DEFAULT_SIZES[variant.suffix])

    @property
    def figure_count(self) -> int:
        """The largest number of charts that the export can hold."""
        return sum(k == "figure" and p.takes(n) for p in self.parts for n, k in p.slots.items())


def _words(text: str) -> list[str]:
    return list(dict.fromkeys(text.lower().replace(",", " ").split()))


def _checked(what: str, words: list[str], known: list[str]) -> list[str]:
    for word in words:
        if word not in known:
            raise InputError(f"There is no {what} “{word[:40]}”. Choose from {', '.join(known)}.")
    return words


def _chosen(parts: list[ExportPart], words: list[str]) -> list[ExportPart]:
    """Narrow the parts to the named pages, figures and tables, or ``page/figure`` pairs."""
    # A word that names both a page and a figure means the page.
    pages = {part.folder for part in parts}.intersection(words)
    blocks = set(words) - pages
    understood, chosen = set(pages), []
    for part in parts:
        names = set()
        for name in part.names:
            if spellings := blocks & {name, f"{part.folder}/{name}"}:
                names.add(name)
                understood |= spellings
        if part.folder in pages:
            chosen.append(part)
        elif names:
            chosen.append(replace(part, chosen=frozenset(names)))
    if unknown := [word for word in words if word not in understood]:
        raise InputError(
            f"There is no page, figure or table “{unknown[0][:40]}”. Choose from these:",
            *(f"{folder}: {', '.join(names)}" for folder, names in names_by_page(parts).items()),
        )
    return chosen


def names_by_page(parts: Sequence[ExportPart]) -> dict[str, list[str]]:
    """Return the names of the figures and tables, by their page's folder."""
    folders: dict[str, list[str]] = {}
    for part in parts:
        folders.setdefault(part.folder, []).extend(part.names)
    return folders
