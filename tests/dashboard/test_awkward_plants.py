"""Every page has something sound to show for plants at the edge of what is allowed."""

import json
import re
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from dashboard.render.markup import render_block
from hescore.figures.blocks import Answer
from hescore.figures.charts import Chart
from hescore.markets import MARKETS
from tests.renderers import SECTIONS, coarse_page_builder, short_signal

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
STARTS = {"undated": None, "dated": "2024-11-02"}  # New York's clocks go back on the next day
CASES = [*product(["paper"], STARTS, SCENARIOS), *product(list(MARKETS)[1:], ["dated"], SCENARIOS)]
NOT_A_NUMBER = re.compile(r"(?<![a-z])(?:nan|inf|NaN|None(?! of))(?![a-z])")


@pytest.fixture(scope="module")
def build():
    """Studies of many plants try fewer of them here. Their ends and the plant itself remain."""
    with coarse_page_builder() as build:
        yield build


def signal_with_a_gap(market, start):
    signal = short_signal(market, days=3, step_s=120)
    values = signal.values.copy()
    values[100:200] = np.nan
    return replace(
        signal, values=values, start=start and pd.Timestamp(start, tz="America/New_York")
    )


def visible_text(block):
    """Every word and number that a reader sees in a block."""
    rendered = render_block(block, "dark")
    json.dumps(rendered, allow_nan=False)
    words = [re.sub("<[^>]*>", " ", rendered["body"])]
    if isinstance(block, Answer):
        return " ".join([*words, *block.hints.values()])
    words += [block.title, block.caption, block.tip]
    return " ".join([*words, *(block.words if isinstance(block, Chart) else ())])


@pytest.mark.parametrize("text", ["nan MW", "nan%", "Bid nan.", "$nanM", "−inf h", "(None)"])
def test_the_guard_sees_a_missing_number(text):
    assert NOT_A_NUMBER.search(visible_text(Answer(text)))


@pytest.mark.parametrize(("market", "start", "scenario"), CASES)
def test_every_section_has_something_sound_to_show(build, market, start, scenario):
    keys = dict(pair.split("=") for pair in SCENARIOS[scenario].split("&")) | {"market": market}
    keys |= {"gen-range": f"0,{keys.get('gen', 3)}", "load-range": keys.get("load", "3")}
    if "score" in MARKETS[market].unused:
        keys.pop("score", None)
    signal = signal_with_a_gap(market, STARTS[start])
    for name in (name for name, section in SECTIONS.items() if section.exported):
        content = build(name, signal, keys)
        assert content, name
        for slot, block in content.items():
            assert not NOT_A_NUMBER.search(text := visible_text(block)), (slot, text)
