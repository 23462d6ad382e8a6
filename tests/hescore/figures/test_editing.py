import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hescore.errors import InputError
from hescore.figures.charts import Axis, Band, Chart, Line, Panel, Points, Region, Rule, paired
from hescore.figures.edits import Edit, Edits, axes_of, parts_of
from hescore.figures.label_layout import legend_entries, shared_axes

X = [0, 1, 2]
MARKS = [
    Line("Mean", X, X, "primary"),
    Band("Spread", X, X, X, "primary"),
    Points("Clicked", [1], [1], "ink", screen_only=True),
]
SIDE = Chart("Side", Axis("Bid"), [Panel(Axis("Score"), MARKS)], rules=[Rule("Knee", 1, "muted")])
STACK = Chart(
    "Stack",
    Axis("Day", dates=True),
    [Panel(Axis("MW"), MARKS), Panel(Axis("SoC"), [Line("Battery", X, X, "battery")])],
    regions=[Region("good", 0, 1, "good")],
    tip="Click it.",
)


def test_a_marker_is_hidden_with_the_series_that_it_lies_on():
    best = Points("Best", [1, 2], [3, 4], "ink", owners=["Mean", "Other"])
    chart = Chart("Cases", Axis("Bid"), [Panel(Axis("Score"), [MARKS[0], best])])
    (printed,) = Edit(hidden=["Mean"]).for_files(chart).marks
    np.testing.assert_array_equal(printed.y, [np.nan, 4])


def test_what_is_hidden_stays_for_the_pages_legend_and_leaves_the_files():
    edit = Edit(hidden=["Spread", "good"], names={"Mean": "Spread"}, colors={"Mean": "#aa0000"})
    assert len(edit.for_page(STACK).marks) == 4
    printed = edit.for_files(STACK)
    assert [(m.name, m.color) for m in printed.marks] == [
        ("Spread", "#aa0000"),
        ("Battery", "battery"),
    ]
    assert (printed.regions, printed.tip, printed.titled) == ([], "", False)


def test_the_last_series_keeps_its_name_and_an_emptied_panel_goes():
    printed = Edit(hidden=["Mean", "Spread"]).for_files(STACK)
    assert [panel.y.label for panel in printed.panels] == ["SoC"]
    assert [marks[0].name for marks in legend_entries(printed)] == ["Battery"]


def test_lines_that_are_given_one_grey_still_differ():
    lines = [Line("Dark", X, X, "ink"), Line("Pale", X, X, "faint")]
    chart = Chart("", Axis(""), [Panel(Axis(""), lines)])
    assert not Edit().for_files(chart).marks[1].rings
    assert Edit(colors={"Pale": "#000000"}).for_files(chart).marks[1].rings


def test_a_shared_axis_is_edited_once_for_both_sides():
    pair = paired("Pair", SIDE, SIDE)
    assert list(axes_of(pair)) == ["x", "y"]
    assert list(parts_of(pair)) == ["Mean", "Spread", "Clicked", "Knee"]
    edit = Edit(labels={"y": "Mine", "b": "(b) Load"}, ranges={"x": [1, 2]}, hidden=["Knee"])
    printed = edit.for_files(pair)
    assert shared_axes(printed) == (True, True)
    assert [(s.title, s.x.limits, s.panels[0].y.label, s.rules) for s in printed.sides] == [
        ("(a) Side", (1, 2), "Mine", []),
        ("(b) Load", (1, 2), "Mine", []),
    ]


def test_a_range_applies_only_to_an_axis_of_its_kind():
    times = ["2024-01-01", "2024-01-02 06:30:00.1234"]
    chart = Edit(ranges={"x": times, "y": times, "y2": [0, 2], "y3": [0, 1]}).for_page(STACK)
    assert chart.x.limits[1] == np.datetime64("2024-01-02T06:30:00.123")
    assert [panel.y.limits for panel in chart.panels] == [None, (0, 2)]
    assert Edit(ranges={"x": [0, 1]}).for_page(STACK).x.limits is None


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        ([], "must be an object"),
        ({"title": "a" * 201}, "at most 200 characters"),
        ({"colors": {"Mean": "red"}}, "such as #0072b2"),
        ({"legend": "middle"}, "upper left"),
        ({"hidden": "Mean"}, "a list of names"),
        ({"ranges": {"x": [2, 1]}}, "the lower one first"),
        ({"ranges": {"x": [0, float("inf")]}}, "two numbers"),
        ({"ranges": {"x": [0, 10**400]}}, "two numbers"),
        ({"ranges": {"x": ["2024-13-01", "2025-01-01"]}}, "two dates"),
        ({"hidden": ["a" * 20_000]}, "over 20,000 characters"),
    ],
)
def test_a_wrong_edit_is_refused_with_the_right_form(edit, said):
    with pytest.raises(InputError, match=said):
        Edits(json.dumps({"chart": edit})).check()


_WORDS = st.sampled_from(["x", "y2", "Mean", "#00ff00", "2024-01-01", "2025-01-01", "none"])
_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | _WORDS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(_WORDS, inner, max_size=2),
    max_leaves=4,
)


@given(st.sampled_from(list(vars(Edit()))), _JSON)
def test_any_edit_is_refused_or_applied(name, value):
    try:
        edit = Edits(json.dumps({"chart": {name: value}})).of("chart")
    except InputError:
        return
    assert edit.for_files(STACK).marks
