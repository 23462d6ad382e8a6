"""Waiting for a file to be made, and sending it.

An ordinary request waits until its file is ready. A request with an identifier in the header
``X-Download`` gets status 202 and the progress instead. The client then asks again until the file
arrives, and can cancel the download.
"""

import uuid
from collections.abc import Callable, Hashable
from typing import IO, Any, NoReturn
from urllib.parse import quote

import flask

from dashboard.jobs import Job
from dashboard.render.problems import render_problems
from dashboard.workspace import Workspace

_LONGEST_WAIT_S = 0.5
_LONGEST_WARNING = 600  # characters, because the warning is sent in a header


def watcher() -> tuple[str, str]:
    """Return the name by which this request waits for its job."""
    named = flask.request.headers.get("X-Download", "")[:40]
    return "export", flask.g.setdefault("download", named or uuid.uuid4().hex)


def result_of(workspace: Workspace, key: Hashable, work: Callable[[Job], Any]) -> Any:
    """Wait for the job's result, or reply with its progress if the client polls.

    A page names the revision that it shows as ``shown``. Any other result is refused, because work
    that is done again, as after a restart or under a time limit, can end differently.
    """
    job = workspace.jobs.watch(key, watcher(), work)
    while not (status := job.wait(job.status.revision, _LONGEST_WAIT_S)).finished:
        if flask.request.headers.get("X-Download"):
            progress = {"activity": status.activity, "fraction": status.fraction}
            flask.abort(flask.make_response(progress, 202))
    workspace.jobs.release(watcher())
    if status.problems:
        refuse(400, *status.problems)
    if flask.request.args.get("shown", status.revision, type=int) != status.revision:
        refuse(
            409, "The result had to be computed again. Check it on the page, and download again."
        )
    return status.result


def refuse(code: int, *problems: str) -> NoReturn:
    """End the request with an error."""
    flask.abort(flask.make_response(render_problems(problems), code))


def attachment(file: IO[bytes], name: str, media_type: str, warning: str) -> flask.Response:
    """Reply with a file, and with a warning that the page shows after saving the file."""
    response = flask.send_file(file, media_type, as_attachment=True, download_name=name)
    response.headers["Cache-Control"] = "no-store"
    response.headers["X-Warning"] = quote(warning[:_LONGEST_WARNING])
    return response
