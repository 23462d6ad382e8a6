"""The route that fills a page's sections. ``assets/live.js`` is its other half.

A page keeps one request in flight for each section, and then sends the newest scenario, so a
drag never queues work. Routes under ``/_`` are internal.
"""

from collections.abc import Mapping
from typing import Any

import flask

from dashboard.figures.style import Theme
from dashboard.jobs import Busy, Status
from dashboard.render.markup import render_block
from dashboard.sections.base import Context, Section
from dashboard.workspace import Workspace

_LONGEST_WAIT_S = 0.7


def live_routes(workspace: Workspace, sections: Mapping[str, Section]) -> flask.Blueprint:
    """Routes to wait for a section's content, and to stop waiting."""
    routes = flask.Blueprint("live", __name__, url_prefix="/_live")

    def watcher(name: str) -> tuple[str, str]:
        return flask.request.headers.get("X-Tab", "")[:40], name

    @routes.get("/<name>")
    def content(name: str) -> Any:
        section = sections.get(name) or flask.abort(404)
        headers, asked = flask.request.headers, flask.request.args
        keys = {key: asked[key] for key in sorted(section.keys) if key in asked}
        seen = headers.get("X-Seen", 0, type=int)
        try:
            job = workspace.jobs.watch(
                (name, workspace.library.ids(), *keys.items()),
                watcher(name),
                lambda job: section.build(Context(workspace, keys, job)),
            )
        except Busy:
            return {"problems": ["The server is busy. Try again in a moment."]}, 503
        status = job.wait(seen, _LONGEST_WAIT_S)
        if status.finished:
            workspace.jobs.release(watcher(name))
        return _reply(status, seen, "dark" if headers.get("X-Theme") == "dark" else "light")

    @routes.delete("/<name>")
    def cancel(name: str) -> Any:
        workspace.jobs.release(watcher(name))
        return {}

    return routes


def _reply(status: Status, seen: int, theme: Theme) -> dict[str, Any]:
    reply = {key: value for key, value in vars(status).items() if key != "result"}
    if status.revision not in (0, seen):
        reply["blocks"] = {name: render_block(b, theme) for name, b in status.result.items()}
    return reply
