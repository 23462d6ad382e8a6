"""The routes that add files to the library and remove them. ``assets/data.js`` calls these."""

from typing import Any

import flask

from dashboard.sections.data import UPLOAD_KIND, Upload, read_upload
from dashboard.sections.source import use_signal
from dashboard.uploads import LARGEST_BYTES
from dashboard.workspace import Workspace
from hescore.figures.charts import Changes
from hescore.io.kinds import recognise
from hescore.io.signals.reader import SignalReading
from hescore.io.signals.sample_file import pjm_monthly_csv
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import Operation
from hescore.synthetic.regd import synthetic_signal


def data_routes(workspace: Workspace) -> flask.Blueprint:
    """Make the routes that upload, store, discard and remove data, and that serve a sample file."""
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
        found = recognise(*workspace.uploads.files(token))
        return {"kind": found, "label": dict(UPLOAD_KIND.choices)[found]}

    @routes.delete("/uploads/<token>")
    def discard(token: str) -> Any:
        workspace.uploads.discard(token)
        return {}

    @routes.post("/datasets")
    def keep() -> Any:
        reading = read_upload(workspace, request.args)
        dataset = reading.signal if isinstance(reading, SignalReading) else reading
        entry = workspace.library.add(dataset, request.args.get("name", ""))
        upload = Upload.from_keys(request.args)
        workspace.uploads.discard(upload.token)
        changes: Changes
        if isinstance(dataset, Signal):
            market = Operation(market=request.args.get("market", Operation.market)).venue
            changes = use_signal(entry.reference, dataset.quantity, market)
        else:  # every other kind of upload is named after the setting that uses it
            changes = {upload.kind: entry.reference}
        page = "/economics" if isinstance(dataset, Prices | EnergyPrices) else "/"
        return {"name": entry.name, "changes": changes, "page": page}

    @routes.delete("/datasets/<key>")
    def remove(key: str) -> Any:
        return {"name": workspace.library.remove(key).name}

    @routes.get("/synthetic-sample.csv")
    def sample() -> flask.Response:
        return flask.Response(pjm_monthly_csv(synthetic_signal(days=2)), mimetype="text/csv")

    return routes
