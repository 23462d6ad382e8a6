"""The routes that describe a talk's slides and download the talk. ``assets/talk.js`` calls them."""

import io
from typing import Any

import flask

from dashboard.export.files import font_warning
from dashboard.export.selection import Figures
from dashboard.export.talk import (
    TALK_TYPES,
    computed_talk,
    slide_context,
    slide_settings,
    talk_file,
)
from dashboard.jobs import Job
from dashboard.routes.downloads import attachment, refuse, result_of, watcher
from dashboard.routes.live import request_keys
from dashboard.sections.base import Context
from dashboard.workspace import Workspace
from hescore.errors import InputError
from hescore.reports.labels import with_labels
from hescore.study.talk import TALK_KEY, SavedSlide, slides_of


def talk_routes(workspace: Workspace, figures: Figures) -> flask.Blueprint:
    """Make the routes. Each takes the talk under its URL key."""
    routes = flask.Blueprint("talk", __name__)

    def described(saved: SavedSlide) -> dict[str, Any]:
        """Say where a slide comes from, and which keys its settings replace if it is opened."""
        try:
            part = figures[saved.figure]
            context = slide_context(saved, part.section, Context(workspace, {}, Job()))
            words = part.page.name, context.signal.label, slide_settings(part.section, context)
        except InputError as error:
            return {"problem": " ".join(map(with_labels, error.problems))}
        return {"words": " · ".join(words), "page": part.page.path, "keys": [*part.section.keys]}

    @routes.get("/_talk")
    def slides() -> Any:
        return {"slides": list(map(described, slides_of(request_keys([TALK_KEY]))))}

    @routes.get("/_export/talk.<suffix>")
    def download(suffix: str) -> Any:
        if suffix not in TALK_TYPES:
            refuse(404, "A talk comes as talk.pdf or talk.pptx.")
        keys = request_keys([TALK_KEY])

        def work(job: Job) -> tuple[bytes, list[str]]:
            made, warnings = computed_talk(Context(workspace, keys, job), figures, share=0.7)
            job.report("Drawing the slides", 0.7)
            missing = font_warning([word for slide in made for word in slide.words])
            return talk_file(made, suffix), [*warnings, missing]

        content, warnings = result_of(workspace, (watcher(), suffix, *keys.items()), work)
        warning = " ".join(warnings).strip()
        return attachment(io.BytesIO(content), f"talk.{suffix}", TALK_TYPES[suffix], warning)

    return routes
