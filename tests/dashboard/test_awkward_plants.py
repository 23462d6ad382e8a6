import json
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import hescore
from dashboard.jobs import Job
from dashboard.pages import PAGES
from dashboard.render.markup import render_block
from dashboard.sections import base
from dashboard.workspace import Workspace
from hescore.figures.blocks import Answer

SCENARIOS = {
    "no generator": "gen=0",
    "no battery": "battery=0&energy=0",
    "no energy": "energy=0",
    "nothing": "gen=0&load=0&battery=0&energy=0",
    "one side": "load=0&battery=0&cap=true",
    "500 MW": "gen=500&load=300&battery=500&energy=500",
    "50 kW": "gen=0.03&load=0.03&battery=0.05&energy=0.05&cautious=true",
    "largest": "gen=1e5&load=1e5&battery=1e5&energy=1e6&threshold=0&max-bid=1e6",
    "tiny": "gen=1e-300&load=0&battery=1e-7&energy=1e-7&gamma=1&max-bid=1e-12",
    "real": "gen-min=1&gen-ramp=1&soc=carry&controller=balancing&score=pjm-2025&soc-start=0.1",
}


class Patient(Job):
    def _stop_if_unwanted(self):
        """No page polls here."""


@pytest.fixture(
    scope="module",
    params=[None, pd.Timestamp("2024-11-02", tz="America/New_York")],
    ids=["undated", "dated"],
)
def workspace(request):
    values = hescore.synthetic_signal(days=3).values[::60].copy()
    values[100:200] = np.nan
    with closing(
        Workspace(hescore.Signal.from_array(values, step_s=120, start=request.param))
    ) as workspace:
        yield workspace


@pytest.mark.parametrize("query", SCENARIOS.values(), ids=SCENARIOS)
def test_every_section_has_something_sound_to_show(workspace, query, monkeypatch):
    monkeypatch.setattr("hescore.reports.request.PAUSE_S", 0)
    keys = dict(pair.split("=") for pair in query.split("&"))
    for section in (section for page in PAGES for section in page.sections if section.exported):
        content = section.build(base.Context(workspace, keys, Patient()))
        assert content, section.name
        for block in content.values():
            rendered = render_block(block, "dark")
            json.dumps(rendered, allow_nan=False)
            if isinstance(block, Answer):
                assert not {"nan", "inf", "None"} & set(rendered["body"].replace("$", " ").split())
