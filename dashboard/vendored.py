"""Serves Bootstrap and Plotly from their Python packages, so that the pages need no network."""

from importlib.util import find_spec
from pathlib import Path

import flask


def _package_folder(name: str) -> Path:
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"hescore needs the package {name}. Install it again.")
    return Path(spec.origin).parent


_INSTALLED_ASSETS = Path(__file__).parent / "_assets"
ASSETS = _INSTALLED_ASSETS if _INSTALLED_ASSETS.is_dir() else Path(__file__).parents[1] / "assets"
BOOTSTRAP = _package_folder("flask_bootstrap") / "static" / "bootstrap5" / "css"
PLOTLY_JS = _package_folder("plotly") / "package_data" / "plotly.min.js"

STYLESHEETS = ["/_vendor/css/bootstrap.min.css", "/_vendor/css/font/bootstrap-icons.min.css"]
SCRIPTS = ["/_vendor/plotly.min.js"]

# On Windows, Flask and Dash take media types from the registry, which often lists scripts as plain
# text. The browser would then refuse to run the scripts, and the page would stay on "Loading…".
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}
_FOLDERS = ("/assets/", "/_vendor/", "/_dash-component-suites/")

routes = flask.Blueprint("vendored", __name__, url_prefix="/_vendor")


@routes.after_app_request
def _set_media_type(response: flask.Response) -> flask.Response:
    path = flask.request.path
    media_type = _MEDIA_TYPES.get(Path(path).suffix)
    if media_type and path.startswith(_FOLDERS) and response.status_code == 200:
        response.mimetype = media_type
    return response


@routes.get("/css/<path:name>")
def _bootstrap(name: str) -> flask.Response:
    return flask.send_from_directory(BOOTSTRAP, name)


@routes.get("/plotly.min.js")
def _plotly() -> flask.Response:
    return flask.send_file(PLOTLY_JS)
