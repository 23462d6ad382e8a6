"""The Dispatch, Operation and Signal pages, in each market."""

import re
from contextlib import closing
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

import hescore
from dashboard.pages import dispatch, operation, signal
from dashboard.render.markup import render_block
from dashboard.sections import base
from dashboard.workspace import Workspace
from hescore.dispatch.offline import solve_offline
from hescore.figures.charts import Chart
from hescore.reports.bid.sentences import PLAIN_BIDS
from hescore.reports.notebook import content_of

SECTIONS = [section for page in (dispatch, operation, signal) for section in page.PAGE.sections]
PLANTS = ["", "gen=0&load=0", "gen=20&load=0&battery=0&gen-min=8&basepoint=middle", "delay=120"]


@pytest.fixture(scope="module")
def build():
    """A section's content on three days. ``solved`` counts its MILPs, which run in this process."""
    regulation = hescore.Signal.from_array(hescore.synthetic_signal(days=3).values[::60], 120)
    frequency = hescore.synthetic_frequency(days=3)
    frequency = replace(frequency, values=frequency.values[::10], step_s=10)

    def build(section, query):
        keys = dict(pair.split("=") for pair in query.split("&") if pair)
        keys["dataset"] = workspace.datasets.lend(
            frequency if keys.get("market") == "fcr" else regulation
        )
        build.solved = 0
        return section.build(base.Context(workspace, keys, Mock()))

    def solve(problem, waiting):
        build.solved += 1
        return solve_offline(problem)

    with closing(Workspace()) as workspace, pytest.MonkeyPatch.context() as patch:
        patch.setattr("hescore.reports.request.PAUSE_S", 0)
        patch.setattr(workspace.solvers, "solve", solve)
        yield build


def words_of(content):
    for block in content.values():
        if isinstance(block, Chart):
            yield from (*block.words, block.finding, block.caption, block.tip)
        else:
            rendered = render_block(block, "light")
            yield re.sub("<[^>]*>", " ", f"{rendered['body']} {rendered.get('caption', '')}")
            yield rendered.get("finding", "")


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize(
    ("market", "untrue"),
    [
        ("pjm", r"\$|(?<!alf-)(?<!An )\bhours?\b"),
        ("up-down", r"\$|PJM|half-hour"),
        ("fcr", r"\$|PJM|[Ss]core|(?<!An )\bhours?\b|Theorem"),
    ],
)
def test_no_word_is_untrue_of_the_market(build, market, untrue, plant):
    for section in SECTIONS:
        words = " ".join(words_of(build(section, f"market={market}&{plant}")))
        assert words.strip()
        assert not re.findall(rf"{untrue}|\bnan\b|\bNone\b", words), words


@pytest.mark.parametrize(
    ("query", "solved", "words"),
    [
        ("energy=5&window=0&bid=2", 0, "fast trace"),
        ("energy=5&window=0&bid=2&solver=highs", 1, "MILP"),
        ("gen-ramp=0.5", 1, "MILP"),
        ("gen=0&load=0&energy=0.3&bid=9&window=gain", 1, "MILP"),  # steps so long leave a gap
    ],
)
def test_the_milp_runs_only_where_it_is_called_for(build, query, solved, words):
    (note,) = build(dispatch.SECTION, query)["dispatch-solver"].caveats
    assert (build.solved, words in note.text) == (solved, True)


def test_the_fast_trace_is_kept_if_it_is_asked_for_and_warns_of_its_gap(build):
    content = build(dispatch.SECTION, "gen=0&load=0&energy=0.3&bid=9&window=gain&solver=fast")
    warning = content["dispatch-answer"].caveats[-1]
    assert "the fast trace, within 0.0" in warning.text
    assert (build.solved, warning.warns, warning.changes) == (0, True, {"solver": "highs"})


def test_the_walk_forward_tab_says_what_the_notebook_says(build):
    regulation = hescore.Signal.from_array(hescore.synthetic_signal(days=3).values[::60], 120)
    sentence = content_of(hescore.walk_forward(regulation, hescore.Plant()))[
        "schedule-answer"
    ].reason
    assert sentence.startswith("Walk-forward compliance is")
    assert build(operation.WALK, "")["walk-forward"].finding.startswith(sentence)
    assert PLAIN_BIDS in build(operation.WALK, "cautious=true")["walk-forward"].caption


def test_dispatch_opens_on_a_difference_or_says_that_there_is_none(build):
    assert "Foresight gains 0." in build(dispatch.SECTION, "energy=1")["dispatch-answer"].detail
    notes = build(dispatch.SECTION, "bid=2")["dispatch-answer"].caveats
    assert "Foresight gains in no hour" in notes[-1].text
    late = build(dispatch.SECTION, "bid=2&delay=120")["dispatch-answer"]
    assert "does not apply with a delay. Foresight gains 1.0000" in late.detail
    slow = build(dispatch.SECTION, "bid=2&plant-ramp=0.1")["dispatch-answer"]
    assert "with a plant ramp. The offline dispatch ignores the plant ramp" in slow.detail


def test_a_block_shows_the_frequency_the_trades_and_the_working_range(build):
    chart = build(dispatch.SECTION, "market=fcr&gen=0&load=0&bid=4&window=trades")["dispatch"]
    marks = {mark.name: mark for mark in chart.marks[::-1]}
    assert np.abs(marks["Frequency"].y - 50).max() < 0.3
    assert marks["Recharge trades"].y.any()
    assert marks["Working range"].low[0] == pytest.approx(0.1 + 4 / 15)
    assert chart.x.limits == (0, 240)


def test_the_signal_page_describes_the_frequency(build):
    deviation_mhz = 1000 * hescore.synthetic_frequency(days=3).values[::10].std()
    answer = build(signal.SUMMARY, "market=fcr")["signal-answer"]
    assert answer.headline == "18 usable blocks."
    assert f"{deviation_mhz:.1f} mHz" in answer.reason
    (bars,) = build(signal.SPREAD, "market=fcr")["signal-spread"].marks
    assert 1000 * np.sqrt(np.cov(bars.x, aweights=bars.y, ddof=0)) == pytest.approx(
        deviation_mhz, rel=0.02
    )
