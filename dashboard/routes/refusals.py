"""Turns errors into JSON messages that the pages show."""

import flask
from werkzeug.exceptions import InternalServerError, RequestEntityTooLarge

from dashboard.jobs import Busy
from dashboard.render.problems import render_problems
from dashboard.uploads import too_large
from hescore.errors import InputError
from hescore.support.shortage import shortage_message


def explain_refusals(server: flask.Flask) -> None:
    """Reply with a message to bad input, a failure, too many jobs and an oversized request.

    ``passing`` tells the page that the same request may succeed later, so it offers to try again.
    """
    busy = {"problems": ["The server is busy. Try again in a moment."], "passing": True}
    server.register_error_handler(InputError, lambda error: (render_problems(error.problems), 400))
    server.register_error_handler(500, _failed)
    server.register_error_handler(Busy, lambda _: (busy, 503))
    server.register_error_handler(
        RequestEntityTooLarge, lambda _: ({"problems": [too_large()]}, 413)
    )


def _failed(error: InternalServerError) -> tuple[dict[str, object], int]:
    cause = shortage_message(error.original_exception or error)
    problem = cause or "The server failed. The details are in the terminal that runs hes-dashboard."
    return {"problems": [problem], "passing": True}, 500
