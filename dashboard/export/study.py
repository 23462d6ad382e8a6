"""The whole study as a zip: every page's figures and tables, the scenario and the report."""

import hashlib
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import IO

from dashboard.export.files import Variant, block_files, variants
from dashboard.export.report import Chapter, report_html
from dashboard.figures.spec import Answer, Chart, Content
from dashboard.pages.base import Page
from dashboard.sections.base import Context, Listener, Section
from dashboard.workspace import Workspace
from hescore.errors import InputError
from hescore.scenarios.saving import scenario_json

CHECKSUMS = "hescore-export.sha256"

_CHART_FILES = [
    Variant("csv"),
    Variant("pdf", "column"),
    *(Variant(suffix, "double") for suffix in ("svg", "pdf", "png")),
    Variant("png", "slide"),
]


def exported_sections(pages: Sequence[Page]) -> list[tuple[Page, Section]]:
    """The sections of the study, each under the first page that shows it."""
    found: dict[str, tuple[Page, Section]] = {}
    for page in pages:
        for section in page.sections:
            if section.exported:
                found.setdefault(section.name, (page, section))
    return list(found.values())


def write_study(
    file: IO[bytes], pages: Sequence[Page], workspace: Workspace, keys: Mapping[str, str],
    listener: Listener,
) -> list[str]:  # fmt: skip
    """Write the zip, one file at a time. Returns a line on each section that was left out."""
    chapters: dict[str, Chapter] = {}
    checksums = []
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _files(pages, Context(workspace, keys, listener), chapters):
            archive.writestr(name, content)
            checksums.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")
        archive.writestr(CHECKSUMS, "".join(checksums))
    return [
        f"The section “{section}” of the {chapter.name} page was left out. {' '.join(problems)}"
        for chapter in chapters.values()
        for section, problems in chapter.failures
    ]


@dataclass
class _Share:
    """Tells a section's progress as its share of the study's, which never goes back."""

    listener: Listener
    page: str
    start: float
    length: float
    done: float = 0.0

    def show(self, partial: Content) -> None:
        self.report("Computing")

    def report(self, activity: str, fraction: float | None = None) -> None:
        self.advance(activity, (fraction or 0.0) / 2)

    def advance(self, activity: str, done: float) -> None:
        self.done = max(self.done, done)
        self.listener.report(f"{self.page}: {activity}", self.start + self.length * self.done)


def _files(
    pages: Sequence[Page], study: Context, chapters: dict[str, Chapter]
) -> Iterator[tuple[str, bytes]]:
    signal = study.signal
    signal.windows(study.scenario.operation.window_s)  # refuse now what no section could use
    sections = exported_sections(pages)
    length = 0.98 / max(len(sections), 1)
    for index, (page, section) in enumerate(sections):
        chapter = chapters.setdefault(page.name, Chapter(page.name))
        chapter.state(
            (p for declared in section.options for p in declared.parameters()), study.keys
        )
        share = _Share(study.listener, page.name, index * length, length)
        share.report("Computing")
        keys = {key: study.keys[key] for key in section.keys if key in study.keys}
        try:
            content = section.build(Context(study.workspace, keys, share))
        except InputError as error:
            chapter.failures.append((section.name, error.problems))
            continue
        folder = re.sub(r"\W+", "-", page.name.lower())
        for number, (name, block) in enumerate(content.items()):
            chapter.add(block)
            if isinstance(block, Answer):
                continue
            wanted = _CHART_FILES if isinstance(block, Chart) else variants(block)
            for file_name, data in block_files(name, block, signal, wanted):
                share.advance("Writing figures and tables", (1 + number / len(content)) / 2)
                yield f"{folder}/{file_name}", data
    study.listener.report("Writing the report", 0.98)
    yield "scenario.json", scenario_json(study.scenario, f"Study on {signal.label}").encode()
    yield "report.html", report_html(study, list(chapters.values())).encode(errors="replace")
