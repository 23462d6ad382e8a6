"""The routes that download files. ``assets/export.js`` is their other half.

A request waits for its file. One that names itself in ``X-Download`` gets 202 and the progress
instead, asks again until the file comes, and can be cancelled.
"""

import io
import tempfile
import uuid
from collections.abc import Callable, Hashable, Sequence
from typing import IO, Any, NoReturn

import flask

from dashboard.export.files import MEDIA_TYPES, Variant, block_files, variants
from dashboard.export.study import exported_sections, write_study
from dashboard.figures.spec import Answer
from dashboard.jobs import Job
from dashboard.pages.base import Page
from dashboard.routes.live import asked, question
from dashboard.sections.base import Context
from dashboard.workspace import Workspace
from hescore.scenarios.scenario import Scenario

_LONGEST_WAIT_S = 0.5


def export_routes(workspace: Workspace, pages: Sequence[Page]) -> flask.Blueprint:
    """Routes for one file, for the whole study, and to stop waiting for either."""
    routes = flask.Blueprint("export", __name__, url_prefix="/_export")
    sections = {section.name: section for page in pages for section in page.sections}
    study_keys = {p.key for p in Scenario.parameters()}.union(
        *(section.keys for _, section in exported_sections(pages))
    )

    @routes.get("/<section_name>/<name>/<suffix>")
    @routes.get("/<section_name>/<name>/<suffix>/<size>")
    def single(section_name: str, name: str, suffix: str, size: str = "") -> Any:
        section = sections.get(section_name)
        if section is None:
            _refuse(404, f"There is no section “{section_name[:40]}”. Reload the page.")
        # The page's own question, so that what it shows is not computed again.
        job = _finished(workspace, *question(workspace, section))
        blocks = {n: b for n, b in job.status.result.items() if not isinstance(b, Answer)}
        if name not in blocks:
            known = ", ".join(blocks) or "none"
            _refuse(404, f"There is no figure or table “{name[:40]}” here. There are: {known}.")
        variant, offered = Variant(suffix, size), variants(blocks[name])
        if variant not in offered:
            known = ", ".join("/".join(filter(None, each)) for each in offered)
            _refuse(404, f"“{name}” does not come in that format or size. It comes as: {known}.")
        signal = Context(workspace, asked(section.keys), Job()).signal
        ((file_name, content),) = block_files(name, blocks[name], signal, [variant])
        return _attachment(io.BytesIO(content), file_name, MEDIA_TYPES[suffix])

    @routes.get("/study.zip")
    def study() -> Any:
        keys = asked(study_keys)
        Scenario.from_keys(keys)

        def work(job: Job) -> tuple[IO[bytes], list[str]]:
            # On disk and nameless, so that it costs no memory and cannot be left behind.
            file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
            try:
                return file, write_study(file, pages, workspace, keys, job)
            except BaseException:
                file.close()
                raise

        file, left_out = _finished(workspace, (_watcher(), *keys.items()), work).status.result
        if file.closed:
            _refuse(410, "This export has been downloaded already. Start another.")
        file.seek(0)
        response = _attachment(file, "hescore-study.zip", "application/zip")
        response.headers["X-Left-Out"] = str(len(left_out))
        return response

    @routes.delete("/download")
    def cancel() -> Any:
        workspace.jobs.release(_watcher())
        return {}

    return routes


def _watcher() -> tuple[str, str]:
    named = flask.request.headers.get("X-Download", "")[:40]
    return "export", flask.g.setdefault("download", named or uuid.uuid4().hex)


def _finished(workspace: Workspace, key: Hashable, work: Callable[[Job], Any]) -> Job:
    job = workspace.jobs.watch(key, _watcher(), work)
    while not (status := job.wait(job.status.revision, _LONGEST_WAIT_S)).finished:
        if flask.request.headers.get("X-Download"):
            progress = {"activity": status.activity, "fraction": status.fraction}
            flask.abort(flask.make_response(progress, 202))
    workspace.jobs.release(_watcher())
    if status.problems:
        _refuse(400, *status.problems)
    return job


def _refuse(code: int, *problems: str) -> NoReturn:
    flask.abort(flask.make_response({"problems": problems}, code))


def _attachment(file: IO[bytes], name: str, media_type: str) -> flask.Response:
    response = flask.send_file(file, media_type, as_attachment=True, download_name=name)
    response.headers["Cache-Control"] = "no-store"
    return response
