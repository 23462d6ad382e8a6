"""The routes that add files to the library and remove them. ``assets/data.js`` calls these."""

from typing import Any

import flask

from dashboard.sections.data import UPLOAD_KIND, Upload, read_upload
from dashboard.sections.source import use_dataset, use_log, with_forecast
from dashboard.uploads import LARGEST_BYTES
from dashboard.workspace import Workspace
from hescore.errors import InputError
from hescore.io.library import Library, LibraryEntry
from hescore.io.library.stored import Dataset
from hescore.io.loaders import dataset_of
from hescore.io.signals.sample_file import pjm_monthly_csv
from hescore.markets import MARKETS
from hescore.study.datasets import needs_of
from hescore.study.set_aside import PRICE_FILES, market_of, waiting_keys
from hescore.synthetic.regd import synthetic_signal

_SETTING_OF = {"signal": "dataset"}  # every other kind is named after the setting that uses it
_PAGE_AFTER = dict.fromkeys(PRICE_FILES, "/economics") | {"gen-forecast": "/data"}  # or else Bid


def data_routes(workspace: Workspace) -> flask.Blueprint:
    """Make the routes that upload, store, rename and remove data, and that serve a sample file."""
    routes = flask.Blueprint("data", __name__, url_prefix="/_data")
    request = flask.request

    @routes.post("/uploads")
    def begin() -> Any:
        return {"token": workspace.uploads.begin()}

    @routes.put("/uploads/<token>")
    def receive(token: str) -> Any:
        request.max_content_length = LARGEST_BYTES
        name, size = request.args.get("name", ""), request.content_length or 0
        workspace.uploads.receive(token, name, request.stream, size)
        return {}

    @routes.get("/uploads/<token>/kind")
    def kind(token: str) -> Any:
        first, *others = workspace.uploads.sort(token) or ["signal"]
        return {"kind": first, "label": dict(UPLOAD_KIND.choices)[first], "mixed": bool(others)}

    @routes.post("/uploads/<token>/skip")
    def skip(token: str) -> Any:
        try:
            return {"next": workspace.uploads.advance(token)}
        except InputError:  # the upload is gone, which is what the user wants
            return {"next": {}}

    @routes.delete("/uploads/<token>")
    def discard(token: str) -> Any:
        workspace.uploads.discard(token)
        return {}

    @routes.post("/datasets")
    def keep() -> Any:
        upload = Upload.from_keys(request.args)
        dataset = dataset_of(read_upload(workspace, request.args))
        entry, message = _stored(workspace.library, dataset, request.args.get("name", ""))
        key, market = _SETTING_OF.get(upload.kind, upload.kind), market_of(request.args)
        changes = use_dataset(key, entry.reference, needs_of(entry), market)
        changes = use_log(entry, market) if key == "log" else with_forecast(changes, request.args)
        is_priced = key in PRICE_FILES
        if is_priced and "market" in changes:  # prices alone are no reason to leave the signal
            other = MARKETS[str(changes["market"])]
            changes = {waiting_keys(other)[key]: entry.reference}
            message += f" Its prices are in {other.currency}, so choose “{other}” to use it."
        return {
            "name": entry.name,
            "message": message,
            "changes": {name: changes[name] for name in changes if name not in ("page", "tab")},
            "next": workspace.uploads.advance(upload.token),
            "page": changes.get("page") or _PAGE_AFTER.get(key, "/"),
            "tab": changes.get("tab"),
        }

    @routes.patch("/datasets/<key>")
    def rename(key: str) -> Any:
        return {"name": workspace.library.rename(key, request.args.get("name", "")).name}

    @routes.delete("/datasets/<key>")
    def remove(key: str) -> Any:
        entry = workspace.library.remove(key, restorable=True)
        workspace.removed.add(entry.id)
        return {"name": entry.name}

    @routes.post("/datasets/<key>/restore")
    def restore(key: str) -> Any:
        return {"name": workspace.library.restore(key).name}

    @routes.get("/synthetic-sample.csv")
    def sample() -> flask.Response:
        return flask.Response(pjm_monthly_csv(synthetic_signal(days=2)), mimetype="text/csv")

    return routes


def _stored(library: Library, dataset: Dataset, name: str) -> tuple[LibraryEntry, str]:
    """Add a dataset, and say what became of it. A duplicate takes the name that was typed."""
    known, entry = library.holding(dataset), library.add(dataset, name)
    if known is None:
        return entry, f"“{entry.name}” is in your library."
    words = f"This is a duplicate of “{known.name}”, which was already in your library."
    if name.strip() and (entry := library.rename(known.id, name)).name != known.name:
        words += f" It is now called “{entry.name}”."
    return entry, words
