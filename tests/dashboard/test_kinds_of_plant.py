"""The kinds of plant that the Plant control offers run in every market."""

import json
from dataclasses import replace

import pytest

from hescore.figures.blocks import Answer
from hescore.markets import MARKETS
from hescore.support.paths import packaged_file
from tests.renderers import page_builder, short_signal

PRESETS = json.loads(packaged_file("presets.json").read_text(encoding="utf-8"))
KINDS = "Solar with a battery", "Wind with an electrolyser", "Data centre with a battery"


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_of_plant_has_a_bid_that_names_any_synthetic_weather(kind, market):
    keys = {key: str(value) for key, value in PRESETS[kind].items()} | {"market": market}
    with page_builder() as build:
        content = build("bid", replace(short_signal(market), name="July", synthetic=False), keys)
    answer, has_weather = content["bid-answer"], "gen-profile" in keys
    assert answer.headline.startswith("Bid ")
    assert any("” is synthetic" in each.text for each in answer.caveats) == has_weather
    figures = [block for block in content.values() if not isinstance(block, Answer)]
    assert {(each.synthetic, "Synthetic" in each.signal) for each in figures} == {
        (has_weather,) * 2
    }


@pytest.mark.parametrize("kind", KINDS[1:])
def test_operation_draws_the_buffer_under_each_controller(kind):
    keys = {key: str(value) for key, value in PRESETS[kind].items()}
    with page_builder() as build:
        chart = build("operation", short_signal("paper"), keys)["soc-over-time"]
    panel = chart.panels[-1]
    assert panel.y.label == "Buffer (MWh)"
    assert [mark.name for mark in panel.marks[2:]] == ["Priority, carry", "Balancing, carry"]
    assert "load's buffer is" in chart.finding + chart.caption
