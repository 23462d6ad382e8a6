"""A study as files: the figures and tables that were ordered, its study file and its report."""

import hashlib
import zipfile
from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import IO

from dashboard.export.drawing_pool import Printers
from dashboard.export.files import File, block_files, font_warning
from dashboard.export.html_report import Chapter, report_html, settings_of
from dashboard.export.selection import ExportPart, Order
from dashboard.sections.base import Context
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Content, Table
from hescore.figures.charts import Chart
from hescore.figures.edits import EDITS_KEY, Edits
from hescore.figures.workbook import to_workbook
from hescore.reports.report import Source
from hescore.reports.request import Listener
from hescore.study.study_file import study_json

CHECKSUMS = "hescore-export.sha256"
REPORT, STUDY_FILE, WORKBOOK = "report.html", "scenario.json", "tables.xlsx"

_COMPUTED, _WRITTEN = 0.7, 0.98  # shares of the progress


@dataclass
class Export:
    """One export. ``address`` is where its link leads, and ``warnings`` fills as it is made."""

    study: Context
    order: Order
    address: str = "http://127.0.0.1:8050"
    warnings: list[str] = field(default_factory=list, init=False)
    _chapters: dict[str, Chapter] = field(default_factory=dict, init=False)
    _tables: dict[str, Table] = field(default_factory=dict, init=False)
    _words: list[str] = field(default_factory=list, init=False)

    def write_zip(self, file: IO[bytes]) -> None:
        """Write all files, and their checksums."""
        digests = {}
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in self.files():
                archive.writestr(name, content)
                digests[name] = digest(content)
            archive.writestr(CHECKSUMS, checksum_lines(digests))

    def files(self) -> Generator[File, None, None]:
        """Each file's path and content."""
        study, order, listener = self.study, self.order, self.study.listener
        # What no section could use is refused now.
        self._edits.check()
        saved = study_json(study.keys, f"Study on {study.signal.label}")
        with closing(Printers(order.figure_count if order.pictures else 0)) as printers:
            study.simulation.windows  # noqa: B018
            length = _COMPUTED / max(len(order.parts), 1)
            for index, part in enumerate(order.parts):
                share = _Share(listener, part.page.name, index * length, length)
                self._add(part, self._content(part, share), printers)
            count, tabled = len(printers), bool(self._tables) and "xlsx" in order.formats
            for done, files in enumerate(printers.results()):
                fraction = _COMPUTED + (_WRITTEN - _COMPUTED) * done / count
                listener.report("Writing figures and tables", fraction)
                yield from files
        if not (count or tabled):
            self.warnings.append(
                f"No figure or table of those chosen came as {' or '.join(order.formats)}. "
                "Figures come as svg, pdf, png and csv, and tables as csv, tex and xlsx."
            )
        if order.pictures and (lacking := font_warning([*self._words, study.signal.label])):
            self.warnings.append(lacking)
        listener.report("Writing the report", _WRITTEN)
        chapters = list(self._chapters.values())
        if tabled:
            about = [sentence for chapter in chapters for sentence in chapter.sentences]
            settings = settings_of(study, chapters)
            yield WORKBOOK, to_workbook(self._tables, study.signal.label, about, settings)
        yield STUDY_FILE, saved.encode()
        yield REPORT, report_html(study, chapters, self.address).encode(errors="replace")

    @property
    def left_out(self) -> int:
        """How many sections could not be computed."""
        return sum(len(chapter.failures) for chapter in self._chapters.values())

    @property
    def _edits(self) -> Edits:
        return Edits(self.study.keys.get(EDITS_KEY, ""))

    def _content(self, part: ExportPart, share: "_Share") -> Content:
        """The section's blocks in the page's order, or none if it fails."""
        study, section, page = self.study, part.section, part.page.name
        chapter = self._chapters.setdefault(page, Chapter(page))
        chapter.state((p for each in section.options for p in each.parameters()), study.keys)
        share.report("Computing")
        keys = {key: study.keys[key] for key in section.keys if key in study.keys}
        try:
            content = section.build(Context(study.resources, keys, share, interactive=False))
        except InputError as error:
            chapter.failures.append((section.name, error.problems))
            self.warnings.append(
                f"The section “{section.name}” of the {page} page was left out. "
                + " ".join(error.problems)
            )
            return {}
        if absent := sorted(part.chosen - content.keys()):
            notice = content.get(section.notice)
            reason = f" {notice.caveats[0].text}" if isinstance(notice, Answer) else ""
            self.warnings.append(f"This study has no {', '.join(absent)}.{reason}")
        return {name: content[name] for name in (*part.slots, *content) if name in content}

    def _add(self, part: ExportPart, content: Content, printers: Printers) -> None:
        chapter, signal = self._chapters[part.page.name], self.study.signal
        source = Source(signal.label, signal.synthetic)
        for name, block in content.items():
            if isinstance(block, Answer):
                chapter.add(block)
            elif part.takes(name):
                if isinstance(block, Chart):
                    block = self._edits.of(name).for_files(block)
                    self._words += block.words
                else:
                    self._tables[name] = block
                chapter.add(block)
                for _, same in groupby(self.order.variants(block), key=lambda each: each.size):
                    path = f"{part.folder}/{name}"
                    printers.add(partial(block_files, path, block, source, list(same)))


def digest(content: bytes) -> str:
    """What tells whether a file is still as it was exported."""
    return hashlib.sha256(content).hexdigest()


def checksum_lines(digests: Mapping[str, str]) -> str:
    """The files' digests, as ``sha256sum --check`` reads them."""
    return "".join(f"{digests[name]}  {name}\n" for name in sorted(digests))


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
        self.done = max(self.done, fraction or 0.0)
        self.listener.report(f"{self.page}: {activity}", self.start + self.length * self.done)
