"""Makes the files of an export: the chosen figures and tables, the study file and the report."""

import hashlib
import zipfile
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from typing import IO

from dashboard.export.drawing_pool import DrawingPool
from dashboard.export.files import PICTURES, File, block_files, font_warning, variants
from dashboard.export.html_report import Chapter, report_html, settings_of
from dashboard.export.progress import ShareOfProgress
from dashboard.export.selection import ExportPart, Order
from dashboard.export.talk import TALK_TYPES, computed_talk, talk_file
from dashboard.sections.base import Context
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Content, Table
from hescore.figures.charts import Chart
from hescore.figures.edits import EDITS_KEY, Edits
from hescore.figures.workbook import to_workbook
from hescore.reports.labels import with_labels
from hescore.reports.request import Listener
from hescore.study.study_file import study_json
from hescore.study.talk import TALK_KEY

CHECKSUMS = "hescore-export.sha256"
REPORT, STUDY_FILE, WORKBOOK = "report.html", "scenario.json", "tables.xlsx"

# Where the progress bar stands when the sections are computed, and when the files are written.
_COMPUTED, _WRITTEN = 0.7, 0.98


@dataclass
class Export:
    """One export of a study.

    ``address`` is the server that the report links to. ``warnings`` fills as the files are made.
    """

    study: Context
    order: Order
    address: str = "http://127.0.0.1:8050"
    warnings: list[str] = field(default_factory=list, init=False)
    _chapters: dict[str, Chapter] = field(default_factory=dict, init=False)
    _tables: dict[str, Table] = field(default_factory=dict, init=False)
    _words: list[str] = field(default_factory=list, init=False)

    def write_zip(self, file: IO[bytes]) -> None:
        """Write all the files and their checksums as a zip archive."""
        digests = {}
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in self.files():
                archive.writestr(name, content)
                digests[name] = digest(content)
            archive.writestr(CHECKSUMS, checksum_lines(digests))

    def files(self) -> Generator[File, None, None]:
        """Yield the path and the content of each file."""
        study, order, listener = self.study, self.order, self.study.listener
        # Refuse bad edits or a bad signal now, because every section would fail on them.
        self._edits.check()
        saved = study_json(study.keys, f"Study on {study.signal.label}")
        has_pictures = any(suffix in PICTURES for suffix in order.formats)
        has_talk = order.takes_talk(bool(study.keys.get(TALK_KEY)))
        with closing(DrawingPool(order.figure_count if has_pictures else 0)) as pool:
            study.simulation.windows  # noqa: B018 (bad settings are refused here too)
            length = _COMPUTED / max(len(order.parts) + has_talk, 1)
            if has_talk:
                yield from self._talk(length)
            for index, part in enumerate(order.parts, has_talk):
                progress = ShareOfProgress(listener, part.page.name, index * length, length)
                for number, keys in part.section.copies(study.keys).items():
                    copy = replace(part, number=number)
                    self._add(copy, content := self._content(copy, keys, progress), pool)
                    yield from self._summaries(part, content)
            count = len(pool)
            for done, files in enumerate(pool.results()):
                fraction = _COMPUTED + (_WRITTEN - _COMPUTED) * done / count
                listener.report("Writing figures and tables", fraction)
                yield from files
        has_workbook = bool(self._tables) and "xlsx" in order.formats
        if order.parts and not (count or has_workbook):
            formats = " or ".join(order.formats)
            self.warnings.append(
                f"None of the chosen figures and tables can be written as {formats}. "
                "Figures come as svg, pdf, png and csv, and tables as csv, tex and xlsx."
            )
        if has_pictures and (warning := font_warning([*self._words, study.signal.label])):
            self.warnings.append(warning)
        listener.report("Writing the report", _WRITTEN)
        chapters = list(self._chapters.values())
        if has_workbook:
            about = [sentence for chapter in chapters for sentence in chapter.sentences]
            settings = settings_of(study, chapters)
            labels = (
                label for table in self._tables.values() for label in table.signal.split("; ")
            )
            signals = "; ".join(dict.fromkeys(labels))
            yield WORKBOOK, to_workbook(self._tables, signals, about, settings)
        yield STUDY_FILE, saved.encode()
        yield REPORT, report_html(study, chapters, self.address).encode(errors="replace")

    @property
    def left_out(self) -> int:
        """The number of sections that could not be computed."""
        return sum(len(chapter.failures) for chapter in self._chapters.values())

    @property
    def _edits(self) -> Edits:
        return Edits(self.study.keys.get(EDITS_KEY, ""))

    def _talk(self, share: float) -> Iterator[File]:
        """Yield the talk in each of its formats. If no slide can be made, warn instead."""
        try:
            slides, warnings = computed_talk(self.study, self.order.figures, share)
        except InputError as error:
            self.warnings += error.problems
            return
        self.warnings += warnings
        self._words += [word for slide in slides for word in slide.words]
        for suffix in TALK_TYPES:
            yield f"talk.{suffix}", talk_file(slides, suffix)

    def _content(self, part: ExportPart, keys: Mapping[str, str], progress: Listener) -> Content:
        """Return the section's blocks in the page's order. If it fails, warn and return none."""
        study, section, page = self.study, part.section, part.page.name
        chapter = self._chapters.setdefault(page, Chapter(page))
        for options in section.options:
            chapter.chosen += [p for p in options.parameters() if study.keys.get(p.key)]
        progress.report("Computing")
        keys = {key: keys[key] for key in section.keys if key in keys}
        try:
            content = section.build(Context(study.resources, keys, progress, interactive=False))
        except InputError as error:
            problems = tuple(map(with_labels, error.problems))
            chapter.failures.append((part.numbered(section.name), problems))
            self.warnings.append(
                f"The section “{part.numbered(section.name)}” of the {page} page was left out. "
                + " ".join(problems)
            )
            return {}
        if absent := sorted(part.chosen - content.keys()):
            reason = section.why_not_applicable(content)
            self.warnings.append(f"This study has no {', '.join(absent)}. {reason}".strip())
        return {name: content[name] for name in (*part.slots, *content) if name in content}

    def _summaries(self, part: ExportPart, content: Content) -> Iterator[File]:
        """Yield the section's summary of one page, if it has one and is exported whole."""
        if part.section.summary and content and not part.chosen:
            page, signal = part.section.summary(content), self.study.signal
            for suffix in ("html", "pdf") if "pdf" in self.order.formats else ("html",):
                file = page.to_file(suffix, signal.label, synthetic=signal.synthetic)
                yield f"summary.{suffix}", file

    def _add(self, part: ExportPart, content: Content, pool: DrawingPool) -> None:
        """Add a section's blocks to the report, and queue the files that are made of them."""
        chapter = self._chapters[part.page.name]
        for name, block in content.items():
            if isinstance(block, Answer):
                chapter.add(block)
            elif part.takes(name):
                block = self.study.with_signal(block)
                if isinstance(block, Chart):
                    block = self._edits.of(name, block).for_files(block)
                    self._words += block.words
                else:
                    self._tables[part.numbered(name)] = block
                chapter.add(block)
                wanted = filter(self.order.takes, variants(block))
                for size, group in groupby(wanted, key=lambda each: each.size):
                    path = f"{part.folder}/{part.numbered(name)}"
                    pool.add(partial(block_files, path, block, size, [v.suffix for v in group]))


def digest(content: bytes) -> str:
    """Return the checksum that shows whether a file has changed since it was exported."""
    return hashlib.sha256(content).hexdigest()


def checksum_lines(digests: Mapping[str, str]) -> str:
    """Format the files' digests as ``sha256sum --check`` reads them."""
    return "".join(f"{digests[name]}  {name}\n" for name in sorted(digests))
