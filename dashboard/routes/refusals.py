"""Refusals as JSON that the pages show."""

import flask
from werkzeug.exceptions import RequestEntityTooLarge

from dashboard.jobs import Busy
from dashboard.uploads import too_large
from hescore.errors import InputError


def explain_refusals(server: flask.Flask) -> None:
    """Turn bad input, a failure, a full queue and an oversized request into messages."""
    busy = {"problems": ["The server is busy. Try again in a moment."], "passing": True}
    server.register_error_handler(InputError, lambda error: ({"problems": error.problems}, 400))
    failed = {"problems": ["The server failed at this. Its console says more."], "passing": True}
    server.register_error_handler(500, lambda _: (failed, 500))
    server.register_error_handler(Busy, lambda _: (busy, 503))
    server.register_error_handler(
        RequestEntityTooLarge, lambda _: ({"problems": [too_large()]}, 413)
    )
