"""Files that the browser needs, all served from this machine."""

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

routes = flask.Blueprint("vendored", __name__, url_prefix="/_vendor")


@routes.get("/css/<path:name>")
def _bootstrap(name: str) -> flask.Response:
    return flask.send_from_directory(BOOTSTRAP, name)


@routes.get("/plotly.min.js")
def _plotly() -> flask.Response:
    return flask.send_file(PLOTLY_JS)
