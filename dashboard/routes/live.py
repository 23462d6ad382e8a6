"""The routes that fill a page's sections. ``assets/live.js`` calls these.

A page has at most one open request for each section. When the reply arrives, the page sends its
newest settings, so dragging a slider never builds up a queue of work.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import flask

from dashboard.export.selection import Figures
from dashboard.export.talk import slide_of
from dashboard.jobs import Job, Status
from dashboard.render.markup import render_block
from dashboard.render.problems import render_problems
from dashboard.sections.base import Context, Section
from dashboard.sections.study import NOTES
from dashboard.workspace import Workspace
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Content
from hescore.figures.edits import EDITS_KEY, Edits
from hescore.figures.style import Theme
from hescore.reports.quantities import compiling_words
from hescore.support.compiled import compiling

_LONGEST_WAIT_S = 0.7


def request_keys(known: Iterable[str]) -> dict[str, str]:
    """Return the request's values for those of the ``known`` URL keys that it has."""
    return {key: flask.request.args[key] for key in sorted(known) if key in flask.request.args}


def request_study(workspace: Workspace, known: Iterable[str]) -> dict[str, str]:
    """Return the request's ``known`` keys, with whatever cannot apply in its market set aside."""
    return workspace.study(request_keys(known))


def request_edits() -> Edits:
    """Return the user's edits to figures, as the request gives them."""
    return Edits(flask.request.args.get(EDITS_KEY, ""))


def section_job(
    workspace: Workspace, section: Section, *, draft: bool = False
) -> tuple[Hashable, Callable[[Job], Content]]:
    """Return the key and the work of the job that builds a section for this request."""
    keys = request_study(workspace, section.keys)
    key = section.name, draft, workspace.library.state(), *sorted(keys.items())
    return key, lambda job: section.build(Context(workspace, keys, job, draft=draft))


def live_routes(
    workspace: Workspace, sections: Mapping[str, Section], figures: Figures
) -> flask.Blueprint:
    """Make the routes that wait for a section's content or for a slide, and that stop waiting."""
    routes = flask.Blueprint("live", __name__, url_prefix="/_live")

    def watcher_and_turn(name: str) -> tuple[Hashable, int]:
        headers = flask.request.headers
        # Clients that name no tab are told apart by their queries.
        tab = headers.get("X-Tab", "")[:40] or flask.request.query_string
        return (tab, name), headers.get("X-Turn", 0, type=int)

    def awaited(name: str, section: Section) -> Status | None:
        """Start or join a section's job, wait briefly for a newer result, and return its status.

        Return None for a section that runs only when its button is pressed, and has not been run.
        """
        headers = flask.request.headers
        draft = "X-Draft" in headers and section.drag == "draft"
        key, work = section_job(workspace, section, draft=draft)
        watcher, turn = watcher_and_turn(name)
        if "X-Unasked" in headers and not workspace.jobs.has_result(key):
            workspace.jobs.release(watcher, turn)
            return None
        status = workspace.jobs.watch(key, watcher, work, turn).wait(_seen(), _LONGEST_WAIT_S)
        if status.finished:
            workspace.jobs.release(watcher, turn)
        return status

    @routes.get("/<name>")
    def content(name: str) -> Any:
        section = sections.get(name) or flask.abort(404)
        if (status := awaited(name, section)) is None:
            return {"problems": [], "finished": True, "unasked": True}
        reply = _reply(status)
        if section is NOTES:  # the URL then holds each value where the reports took it to be
            asked = request_keys(section.keys)
            study = workspace.study(asked)
            moved = (key for key in asked | study if study.get(key) != asked.get(key))
            reply["rewrites"] = {key: study.get(key) for key in moved}
        return reply

    @routes.get("/slide/<figure>")
    def slide(figure: str) -> Any:
        section = figures[figure].section
        status = awaited(f"slide/{figure}", section) or flask.abort(400)
        if status.result is None:
            return _reply(status)
        context = Context(workspace, request_study(workspace, section.keys), Job())
        blocks: Content = {}
        try:
            made = slide_of(figure, section, status.result, context)
            blocks = {
                figure: made.block,
                "slide-source": Answer("", detail=f"Signal: {made.source}"),
            }
        except InputError as error:
            if status.finished:
                blocks = {"slide-notice": Answer("", detail=str(error))}
        return _reply(replace(status, result=blocks))

    @routes.delete("/<path:name>")
    def cancel(name: str) -> Any:
        workspace.jobs.release(*watcher_and_turn(name))
        return {}

    return routes


def _seen() -> int:
    """Return the revision of the result that the page has already."""
    return flask.request.headers.get("X-Seen", 0, type=int)


def _reply(status: Status) -> dict[str, Any]:
    theme: Theme = "dark" if flask.request.headers.get("X-Theme") == "dark" else "light"
    reply = {key: value for key, value in vars(status).items() if key != "result"}
    reply |= render_problems(status.problems)
    if compiling.depth:
        reply["activity"] = compiling_words()
    if status.revision not in (0, _seen()):
        edits = request_edits()  # applied after the job, so that an edit recomputes nothing
        reply["blocks"] = {n: render_block(b, theme, edits, n) for n, b in status.result.items()}
        answers = [block for block in status.result.values() if isinstance(block, Answer)]
        reply["rewrites"] = {k: text for answer in answers for k, text in answer.rewrites.items()}
    return reply
