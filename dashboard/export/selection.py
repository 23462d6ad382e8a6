"""What an export can hold, and which of it was asked for."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from dashboard.export.files import MEDIA_TYPES, PICTURES, Variant
from dashboard.pages.base import Page
from dashboard.sections.base import Section
from hescore.errors import InputError
from hescore.figures.blocks import Table
from hescore.figures.charts import Chart
from hescore.figures.edits import EDITS_KEY
from hescore.figures.sizes import SIZES
from hescore.study.scenario import Scenario

_USUAL_SIZES = {"svg": ["double"], "pdf": ["column", "double"], "png": ["double", "slide"]}
_KINDS = {"chart": "figure", "slide": "figure", "tabular": "table"}  # by the style of a slot


@dataclass(frozen=True)
class ExportPart:
    """A section, under the first page that shows it.

    ``slots`` holds the names of its blocks in the page's order, each with its kind: "figure",
    "table", or "" for sentences. Only those that are ``chosen`` are exported, or all if none is.
    """

    page: Page
    section: Section
    slots: dict[str, str] = field(default_factory=dict)
    chosen: frozenset[str] = frozenset()

    @property
    def folder(self) -> str:
        """The page's name in paths, and for ``--only``."""
        return re.sub(r"\W+", "-", self.page.name.lower())

    @property
    def names(self) -> list[str]:
        """Its figures and tables."""
        return [name for name, kind in self.slots.items() if kind]

    def takes(self, name: str) -> bool:
        return not self.chosen or name in self.chosen


def parts_of(pages: Sequence[Page]) -> list[ExportPart]:
    """All that can be exported. The layouts tell, so nothing is computed."""
    parts: dict[str, ExportPart] = {}
    for page in pages:
        for section in page.sections:
            if section.exported:
                parts.setdefault(section.name, ExportPart(page, section))
        for section_name, name, kind in _slots(page.layout(), ""):
            if section_name in parts:
                parts[section_name].slots.setdefault(name, kind)
    return list(parts.values())


def study_keys(pages: Sequence[Page]) -> set[str]:
    """The URL keys that an export's study file holds."""
    own = (section.keys for page in pages for section in page.sections if section.exported)
    return {EDITS_KEY, "page", "tab", *Scenario().to_keys()}.union(*own)


def _slots(component: Any, section: str) -> Iterator[tuple[str, str, str]]:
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
    """The parts to export, and as what. Without ``sizes``, each format has its usual ones."""

    parts: Sequence[ExportPart]
    formats: Sequence[str] = tuple(MEDIA_TYPES)
    sizes: Sequence[str] = ()

    @classmethod
    def parse(
        cls, pages: Sequence[Page], only: str = "", formats: str = "", sizes: str = ""
    ) -> Self:
        """From lists with commas. ``only`` takes pages, figures, tables and ``page/figure``."""
        return cls(
            _chosen(parts_of(pages), _words(only)),
            _among("format", _words(formats), list(MEDIA_TYPES)) or tuple(MEDIA_TYPES),
            _among("size", _words(sizes), list(SIZES)),
        )

    def variants(self, block: Chart | Table) -> list[Variant]:
        """A block's own files. All tables share one workbook."""
        texts = ("csv", "tex") if isinstance(block, Table) else ("csv",)
        own = [Variant(suffix) for suffix in texts if suffix in self.formats]
        return own + (self.pictures if isinstance(block, Chart) else [])

    @property
    def pictures(self) -> list[Variant]:
        """The pictures of each chart, by size."""
        return [
            Variant(suffix, size)
            for size in SIZES
            for suffix in PICTURES
            if suffix in self.formats and size in (self.sizes or _USUAL_SIZES[suffix])
        ]

    @property
    def figure_count(self) -> int:
        """How many charts there are at most."""
        return sum(k == "figure" and p.takes(n) for p in self.parts for n, k in p.slots.items())


def _words(text: str) -> list[str]:
    return list(dict.fromkeys(text.lower().replace(",", " ").split()))


def _among(what: str, words: list[str], known: list[str]) -> list[str]:
    for word in words:
        if word not in known:
            raise InputError(f"There is no {what} “{word[:40]}”. Choose from {', '.join(known)}.")
    return words


def _chosen(parts: list[ExportPart], words: list[str]) -> list[ExportPart]:
    whole = {part.folder for part in parts} & {*words}  # a page wins over a figure of its name
    named = [
        {n: spelt for n in part.names if (spelt := {n, f"{part.folder}/{n}"} & {*words} - whole)}
        for part in parts
    ]
    found = whole.union(*(spelt for each in named for spelt in each.values()))
    if unknown := [word for word in words if word not in found]:
        raise InputError(
            f"There is no page, figure or table “{unknown[0][:40]}”. Choose from these:",
            *(f"{folder}: {', '.join(names)}" for folder, names in names_by_page(parts).items()),
        )
    return [
        part if part.folder in whole else replace(part, chosen=frozenset(names))
        for part, names in zip(parts, named, strict=True)
        if names or part.folder in whole or not words
    ]


def names_by_page(parts: Sequence[ExportPart]) -> dict[str, list[str]]:
    """The figures and tables in each page's folder."""
    folders: dict[str, list[str]] = {}
    for part in parts:
        folders.setdefault(part.folder, []).extend(part.names)
    return folders
