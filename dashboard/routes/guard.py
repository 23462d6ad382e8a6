"""Decides which requests the server answers.

Any web page can make a browser send requests to 127.0.0.1, and can point its own host name at that
address. So the server answers only requests that come from its own pages and use a loopback name.
On any other address the server cannot know its host names, and asks for a token instead.
"""

import hmac
from urllib.parse import urlencode, urlsplit

import flask
from werkzeug.wrappers import Response

LOOPBACK_NAMES = frozenset({"127.0.0.1", "localhost", "::1"})

_LARGEST_BODY_BYTES = 2**20  # the upload route sets a higher limit for its own requests
_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def guard(server: flask.Flask, host: str, token: str | None) -> None:
    """Check every request before a route sees it. Without a token, ``host`` must be loopback."""
    names = LOOPBACK_NAMES | {host}

    def check() -> Response | None:
        request = flask.request
        if token is None and urlsplit(f"//{request.host}").hostname not in names:
            return _refusal("Open this server as 127.0.0.1 or localhost, and by no other name.")
        if _is_from_another_site(request):
            return _refusal("This server answers only requests from its own pages.")
        return None if token is None else _check_token(request, token)

    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response

    server.config["MAX_CONTENT_LENGTH"] = _LARGEST_BODY_BYTES
    server.before_request_funcs.setdefault(None, []).insert(0, check)
    server.after_request(add_headers)


def _is_from_another_site(request: flask.Request) -> bool:
    """Return whether another site asks for anything more than to open a page by a link."""
    origin = request.headers.get("Origin")
    if origin is not None and origin.partition("://")[2] != request.headers.get("Host"):
        return True
    foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    return foreign and (request.path.startswith("/_") or request.method != "GET")


def _check_token(request: flask.Request, token: str) -> Response | None:
    def is_right(given: str | None) -> bool:
        return hmac.compare_digest((given or "").encode(), token.encode())

    cookie = f"hescore-token-{request.environ['SERVER_PORT']}"  # cookies ignore the port
    if (
        request.method == "GET"
        and not request.path.startswith("/_")
        and is_right(request.args.get("token"))
    ):
        # Move the token into a cookie, so that copied links do not contain it.
        query = urlencode([pair for pair in request.args.items() if pair[0] != "token"])
        response = flask.redirect(request.base_url + (f"?{query}" if query else ""))
        response.set_cookie(cookie, token, httponly=True, samesite="Lax")
        return response
    header = request.headers.get("Authorization", "").partition(" ")[2]
    if any(map(is_right, (request.cookies.get(cookie), header, request.args.get("token")))):
        return None
    return _refusal("This server needs its access token. Open the link that hes-dashboard printed.")


def _refusal(problem: str) -> Response:
    wants_page = flask.request.accept_mimetypes.best == "text/html"
    response = (
        Response(problem, mimetype="text/plain")
        if wants_page
        else flask.jsonify(problems=[problem])
    )
    response.status_code = 403
    return response
