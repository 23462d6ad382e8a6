"""Refusals as JSON that the pages show."""

import flask
from werkzeug.exceptions import InternalServerError, RequestEntityTooLarge

from dashboard.jobs import Busy
from dashboard.uploads import too_large
from hescore.errors import InputError
from hescore.support.shortage import shortage_message


def explain_refusals(server: flask.Flask) -> None:
    """Turn bad input, a failure, a full queue and an oversized request into messages."""
    busy = {"problems": ["The server is busy. Try again in a moment."], "passing": True}
    server.register_error_handler(InputError, lambda error: ({"problems": error.problems}, 400))
    server.register_error_handler(500, _failed)
    server.register_error_handler(Busy, lambda _: (busy, 503))
    server.register_error_handler(
        RequestEntityTooLarge, lambda _: ({"problems": [too_large()]}, 413)
    )


def _failed(error: InternalServerError) -> tuple[dict[str, object], int]:
    cause = shortage_message(error.original_exception or error)
    problem = cause or "The server failed at this. Its console says more."
    return {"problems": [problem], "passing": True}, 500
