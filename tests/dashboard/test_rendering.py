import json
from dataclasses import replace

import numpy as np
import pytest

from dashboard.render.markup import render_block
from dashboard.sidebar import sidebar
from dashboard.workspace import Workspace
from hescore.figures.blocks import Answer
from hescore.figures.charts import Axis, Band, Chart, Panel
from hescore.figures.edits import Edits
from hescore.markets import MARKETS


def test_a_band_with_a_gap_is_two_closed_shapes():
    band = Band("Range", [0, 1, 2, 3, 4], [0, 0, np.nan, 1, 1], [5, 6, np.nan, 7, 8], "primary")
    chart = Chart("Offer", Axis("Day"), [Panel(Axis("MW"), [band])])
    (trace,) = render_block(chart, "light", Edits(), "offer")["figure"]["data"]
    assert trace["x"] == [0, 1, 1, 0, None, 3, 4, 4, 3]
    assert trace["y"] == [0, 0, 6, 5, None, 1, 1, 8, 7]


def test_a_loss_keeps_its_minus_on_the_same_line():
    body = render_block(Answer("Gain.", "<It> makes −$263k, or −€5."), "light")["body"]
    whole = '<bdi class="text-nowrap">{}</bdi>'.format
    assert f"</strong> &lt;It&gt; makes {whole('−$2')}63k, or {whole('−€5')}.</p>" in body


@pytest.mark.parametrize(("currency", "sign"), [("GBP", "£"), ("CHF", "CHF")])
def test_the_scripts_are_told_any_markets_currency(monkeypatch, currency, sign):
    island = replace(MARKETS["fcr"], name="island", currency=currency)
    monkeypatch.setitem(MARKETS, "island", island)
    market_control = sidebar(Workspace()).children[0]
    facts = json.loads(getattr(market_control, "data-markets"))
    signs = [facts[name]["currency"] for name in ("paper", "fcr", "island")]
    assert signs == ["$", "€", sign]
