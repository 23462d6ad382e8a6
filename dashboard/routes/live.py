"""The route that fills a page's sections. ``assets/live.js`` is its other half.

A page keeps one request in flight for each section, and then sends the newest scenario, so a
drag never queues work. Routes under ``/_`` are internal.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import flask

from dashboard.jobs import Job, Status
from dashboard.render.markup import render_block
from dashboard.sections.base import Context, Section
from dashboard.workspace import Workspace
from hescore.figures.blocks import Content
from hescore.figures.edits import EDITS_KEY, Edits
from hescore.figures.style import Theme
from hescore.reports.quantities import COMPILING
from hescore.support.compiled import compiling

_LONGEST_WAIT_S = 0.7


def asked(known: Iterable[str]) -> dict[str, str]:
    """The request's values for some URL keys."""
    return {key: flask.request.args[key] for key in sorted(known) if key in flask.request.args}


def asked_edits() -> Edits:
    """The request's edits of figures."""
    return Edits(flask.request.args.get(EDITS_KEY, ""))


def question(workspace: Workspace, section: Section) -> tuple[Hashable, Callable[[Job], Content]]:
    """The key and the work of the job that builds a section for this request."""
    keys = asked(section.keys)
    key = section.name, workspace.library.ids(), *keys.items()
    return key, lambda job: section.build(Context(workspace, keys, job))


def live_routes(workspace: Workspace, sections: Mapping[str, Section]) -> flask.Blueprint:
    """Routes to wait for a section's content, and to stop waiting."""
    routes = flask.Blueprint("live", __name__, url_prefix="/_live")

    def asker(name: str) -> tuple[Hashable, int]:
        headers = flask.request.headers
        # A client that names no tab shares nothing with others that name none.
        tab = headers.get("X-Tab", "")[:40] or flask.request.query_string
        return (tab, name), headers.get("X-Turn", 0, type=int)

    @routes.get("/<name>")
    def content(name: str) -> Any:
        key, work = question(workspace, sections.get(name) or flask.abort(404))
        (watcher, turn), headers = asker(name), flask.request.headers
        if "X-Unasked" in headers and not workspace.jobs.answers(key):
            workspace.jobs.release(watcher, turn)
            return {"problems": [], "finished": True, "unasked": True}
        seen = headers.get("X-Seen", 0, type=int)
        status = workspace.jobs.watch(key, watcher, work, turn).wait(seen, _LONGEST_WAIT_S)
        if status.finished:
            workspace.jobs.release(watcher, turn)
        return _reply(status, seen, "dark" if headers.get("X-Theme") == "dark" else "light")

    @routes.delete("/<name>")
    def cancel(name: str) -> Any:
        workspace.jobs.release(*asker(name))
        return {}

    return routes


def _reply(status: Status, seen: int, theme: Theme) -> dict[str, Any]:
    reply = {key: value for key, value in vars(status).items() if key != "result"}
    if compiling.depth:
        reply["activity"] = COMPILING
    if status.revision not in (0, seen):
        edits = asked_edits()  # they are no part of the job, so an edit computes nothing again
        reply["blocks"] = {n: render_block(b, theme, edits, n) for n, b in status.result.items()}
    return reply
