"""Saving the URL's study as a file, and opening one."""

from collections.abc import Set
from typing import Any

import flask

from hescore.study.study_file import LARGEST_BYTES, parse_study, study_json


def study_routes(saved_keys: Set[str]) -> flask.Blueprint:
    """Routes that turn these keys of a URL into a file, and a file into keys."""
    routes = flask.Blueprint("scenario", __name__, url_prefix="/_scenario")

    @routes.get("")
    def save() -> Any:
        return {
            "file": study_json({k: v for k, v in flask.request.args.items() if k in saved_keys})
        }

    @routes.post("")
    def reopen() -> Any:
        return {"keys": parse_study(flask.request.stream.read(LARGEST_BYTES + 1))}

    return routes
