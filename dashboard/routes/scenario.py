"""The routes that save the study in the URL as a file, and that open such a file."""

from collections.abc import Set
from typing import Any

import flask

from dashboard.routes.live import request_study
from dashboard.workspace import Workspace
from hescore.study.study_file import LARGEST_BYTES, parse_study, study_json


def study_routes(workspace: Workspace, saved_keys: Set[str]) -> flask.Blueprint:
    """Make the routes that turn a URL's ``saved_keys`` into a study file, and a file into keys."""
    routes = flask.Blueprint("scenario", __name__, url_prefix="/_scenario")

    @routes.get("")
    def save() -> Any:
        return {"file": study_json(request_study(workspace, saved_keys))}

    @routes.post("")
    def reopen() -> Any:
        return {"keys": parse_study(flask.request.stream.read(LARGEST_BYTES + 1))}

    return routes
