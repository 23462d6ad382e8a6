"""What chart authors can describe, as both renderers and the CSV show it."""

import itertools
import subprocess
import sys

import numpy as np
import pytest

from dashboard.render.browser import to_plotly
from hescore.figures import style
from hescore.figures.charts import (
    Area,
    Axis,
    Bars,
    Chart,
    Level,
    Line,
    Panel,
    Points,
    Rule,
    paired,
)
from hescore.figures.edits import Edit
from hescore.figures.greyscale import distinct
from hescore.figures.printing.pictures import drawn
from hescore.figures.tabular import chart_frame


def chart(*marks, title="", top=1, label="Score", **more):
    return Chart(title, Axis("Bid", (0, 10 * top)), [Panel(Axis(label, (0, top)), marks)], **more)


def line(name, color="primary", **more):
    return Line(name, np.arange(11), np.linspace(1, 0, 11), color, **more)


PAIR = paired(
    "Both",
    chart(line("Mean"), title="Generator", rules=[Rule("C*", 4, "bid")]),
    chart(line("Mean"), Level("Threshold", 0.75, "ink"), title="Load", top=2),
)


@pytest.mark.parametrize(("size", "beside"), [("column", False), ("double", True)])
def test_a_pair_prints_as_a_and_b_on_shared_axes(size, beside):
    with drawn(PAIR, size, "", synthetic=False) as figure:
        a, b = figure.axes
    assert [axes.get_title("left") for axes in (a, b)] == ["(a) Generator", "(b) Load"]
    assert (a.get_xlim(), a.get_ylim()) == (b.get_xlim(), b.get_ylim()) == ((0, 20), (0, 2))
    assert (a.get_position().x1 < b.get_position().x0) == beside
    assert (len(a.texts), len(b.texts)) == (1, 0)
    assert [text.get_text() for text in figure.legends[0].texts] == ["Mean", "Threshold"]


def test_a_pair_zooms_together_only_along_axes_with_one_label():
    layout = to_plotly(PAIR)["layout"]
    assert (layout["xaxis2"]["matches"], layout["yaxis2"]["matches"]) == ("x", "y")
    layout = to_plotly(paired("", chart(), chart(top=2, label="MW")))["layout"]
    assert "matches" not in layout["yaxis2"]
    assert (layout["yaxis"]["range"], layout["yaxis2"]["range"]) == ([0, 1], [0, 2])


def test_the_data_of_a_pair_names_each_side():
    frame = chart_frame(PAIR).groupby(["Panel", "Series"]).first()
    assert frame.loc[("(b) Load", "Threshold"), "Value"] == 0.75
    assert frame.loc[("(a) Generator", "C*"), "Bid"] == 4


def test_steps_hold_each_value_to_the_next_edge():
    offer = chart(Line("Offer", [0, 1, 3], [5, 7], "bid", steps=True))
    (trace,) = to_plotly(offer)["data"]
    with drawn(offer, "column", "", synthetic=False) as figure:
        printed = [values.tolist() for values in figure.axes[0].lines[0].get_data()]
    assert [trace["x"], trace["y"]] == printed == [[0, 1, 1, 3], [5, 5, 7, 7]]
    assert chart_frame(offer)["Value"].tolist() == pytest.approx([5, 7, np.nan], nan_ok=True)


def test_series_that_differ_in_hue_alone_get_a_look_of_their_own():
    lines = [line("A"), line("B", "quantile"), line("C", "good"), line("D", "good", dash="dot")]
    assert [m.rings for m in distinct(chart(*lines)).marks] == [None, "square", "triangle", None]
    fills = [kind(n, [1], [1], n) for kind in (Bars, Area) for n in ("good", "poor")]
    assert [bool(m.hatch) for m in distinct(chart(*fills[:2])).marks] == [False, True]
    assert [bool(m.hatch) for m in distinct(chart(*fills[2:])).marks] == [False, True]
    clear = chart(line("Dark", "ink"), line("Light", "fair"))
    assert [mark.rings for mark in distinct(clear).marks] == [None, None]


def test_any_two_of_twelve_cases_differ_without_colour():
    for one, other in itertools.combinations(map(style.series, range(12)), 2):
        assert (one.dash, one.symbol) != (other.dash, other.symbol)


def test_files_leave_out_what_is_for_the_screen():
    clicked = Points("On show", [1], [1], "ink", screen_only=True)
    kept = Edit().for_files(chart(line("Mean"), clicked, tip="Click one."))
    assert ([mark.name for mark in kept.marks], kept.tip) == (["Mean"], "")


def test_results_and_the_command_do_not_import_matplotlib(wave_file):
    program = f"""
import sys, hescore, hescore.cli
[getattr(hescore, name) for name in hescore.__all__]
repr(hescore.optimal_bid(hescore.synthetic_signal(days=1), hescore.Plant()))
assert hescore.cli.main(["bid", {str(wave_file)!r}]) == 0
drawing = "matplotlib", "hescore.figures.printing"
sys.exit(" ".join(m for m in sys.modules if m.startswith(drawing)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
