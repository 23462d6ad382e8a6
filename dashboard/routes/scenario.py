"""Saving the URL's scenario as a file, and loading one."""

from typing import Any

import flask

from dashboard.controls import as_text
from hescore.scenarios.saving import LARGEST_BYTES, parse_scenario, scenario_json
from hescore.scenarios.scenario import Scenario

routes = flask.Blueprint("scenario", __name__, url_prefix="/_scenario")


@routes.get("")
def _save() -> Any:
    return {"file": scenario_json(Scenario.from_keys(flask.request.args))}


@routes.post("")
def _load() -> Any:
    values = parse_scenario(flask.request.stream.read(LARGEST_BYTES + 1)).to_keys()
    return {
        "changes": {
            p.key: None if values[p.key] == p.default else as_text(values[p.key])
            for p in Scenario.parameters()
        }
    }
