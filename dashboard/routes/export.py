"""The routes that download figures, tables and the study. ``assets/export.js`` calls these."""

import io
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Any

import flask

from dashboard.export.files import MEDIA_TYPES, Variant, block_files, font_warning, variants
from dashboard.export.selection import Order, parts_of, study_keys
from dashboard.export.study import Export
from dashboard.jobs import Job
from dashboard.pages.base import Page
from dashboard.routes.downloads import attachment, refuse, result_of, watcher
from dashboard.routes.live import request_edits, request_keys, request_study, section_job
from dashboard.sections.base import Context
from dashboard.workspace import Workspace
from hescore.figures.blocks import Answer
from hescore.figures.charts import Chart
from hescore.figures.summary import SUMMARY_TYPES
from hescore.study.scenario import Scenario
from hescore.support.shortage import writing_to


def export_routes(workspace: Workspace, pages: Sequence[Page]) -> flask.Blueprint:
    """Make the routes that download one file or the whole study, and that cancel a download."""
    routes = flask.Blueprint("export", __name__, url_prefix="/_export")
    sections = {section.name: section for page in pages for section in page.sections}

    @routes.get("/<section_name>/<name>/<suffix>")
    @routes.get("/<section_name>/<name>/<suffix>/<size>")
    def single(section_name: str, name: str, suffix: str, size: str = "") -> Any:
        section = sections.get(section_name)
        if section is None:
            refuse(404, f"There is no section “{section_name[:40]}”. Reload the page.")
        # This is the page's own job, so a result that the page shows is not computed again.
        key, work = section_job(workspace, section)
        blocks = {
            n: b for n, b in result_of(workspace, key, work).items() if not isinstance(b, Answer)
        }
        if name not in blocks:
            known = ", ".join(blocks) or "none"
            refuse(404, f"There is no figure or table “{name[:40]}” here. There are: {known}.")
        offered = variants(blocks[name])
        if Variant(suffix, size) not in offered:
            known = ", ".join("/".join(filter(None, each)) for each in offered)
            refuse(404, f"“{name}” has no such format or size. Choose from: {known}.")
        context = Context(workspace, request_study(workspace, section.keys), Job())
        block, warning = context.with_signal(blocks[name]), ""
        if isinstance(block, Chart):
            block = request_edits().of(name, block).for_files(block)
            if size:
                warning = font_warning([*block.words, block.signal])
        ((file_name, content),) = block_files(name, block, size, [suffix])
        return attachment(io.BytesIO(content), file_name, MEDIA_TYPES[suffix], warning)

    @routes.get("/<section_name>/summary.<suffix>")
    def summary(section_name: str, suffix: str) -> Any:
        section = sections.get(section_name)
        if section is None or section.summary is None or suffix not in SUMMARY_TYPES:
            refuse(404, "There is a summary of the recommendation, as summary.pdf or summary.html.")
        page = section.summary(result_of(workspace, *section_job(workspace, section)))
        signal = Context(workspace, request_study(workspace, section.keys), Job()).signal
        content = page.to_file(suffix, signal.label, synthetic=signal.synthetic)
        warning = font_warning([value for _, value in page.assumptions])
        return attachment(io.BytesIO(content), f"summary.{suffix}", SUMMARY_TYPES[suffix], warning)

    @routes.get("/choices")
    def choices() -> Any:
        listed: dict[str, Any] = {}
        for part in parts_of(pages):
            page = listed.setdefault(part.folder, {"name": part.page.name, "blocks": []})
            page["blocks"] += [(name, part.slots[name]) for name in part.names]
        return {"pages": list(listed.items())}

    @routes.get("/study.zip")
    def study() -> Any:
        keys = request_study(workspace, study_keys(pages))
        wanted = request_keys(["only", "formats", "sizes"])
        market, order = Scenario.from_keys(keys).market, Order.parse(pages, **wanted)
        # Name the signal, so that another server cannot replace it with its own default.
        keys["dataset"] = keys.get("dataset") or workspace.datasets.default_signal(market)
        address = flask.request.host_url.rstrip("/")

        def work(job: Job) -> tuple[IO[bytes], list[str], int]:
            export = Export(Context(workspace, keys, job), order, address)
            # A temporary file without a name takes no memory and cannot be left behind.
            file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
            try:
                with writing_to(tempfile.gettempdir(), "export fewer figures"):
                    export.write_zip(file)
                    file.flush()
            except BaseException:
                with suppress(OSError):  # closing flushes the file, which fails on a full disk
                    file.close()
                raise
            return file, export.warnings, export.left_out

        key = watcher(), *keys.items(), *wanted.items()
        file, warnings, left_out = result_of(workspace, key, work)
        if file.closed:
            refuse(410, "This export has been downloaded already. Start another.")
        file.seek(0)
        response = attachment(file, "hescore-study.zip", "application/zip", " ".join(warnings))
        response.headers["X-Left-Out"] = str(left_out)
        return response

    @routes.delete("/download")
    def cancel() -> Any:
        workspace.jobs.release(watcher())
        return {}

    return routes
