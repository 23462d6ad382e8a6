"""The numbers in a map's cells, on its colour bar and on axes."""

import itertools

import numpy as np
import pytest

from hescore.figures.charts import Axis, Chart, Heatmap, Line, Panel
from hescore.figures.label_layout import cell_labels
from hescore.figures.printing.pictures import drawn
from hescore.figures.printing.text import RULER


def gains(columns, rows=4):
    z = np.linspace(1_234_000, 3_876_000, columns * rows).reshape(rows, columns)
    return Heatmap("Gain ($/year)", np.arange(columns), np.arange(rows), z)


def shown_ticks(axis):
    low, high = axis.get_view_interval()
    pairs = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
    return [label.get_text() for place, label in pairs if low <= place <= high]


@pytest.mark.parametrize(
    ("values", "digits", "labels"),
    [
        ([3_512_345, -420_400, 999_900, 12.34], 3, ["3.51M", "−420k", "1M", "12.3"]),
        ([3_512_345, -420_400, 2e9, np.nan], 2, ["3.5M", "−420k", "2B", ""]),
        ([9_876, 0.7512, -0.0, 99.99], 3, ["9,876", "0.751", "0", "100"]),
        ([9_876, 0.7512, 99.9, 16.38], 2, ["9.9k", "0.75", "100", "16"]),
    ],
)
def test_a_cells_number_is_short(values, digits, labels):
    assert cell_labels(Heatmap("", range(4), [0], np.array([values])), digits) == [labels]


@pytest.mark.parametrize(
    ("columns", "limits", "first"),
    [(7, None, "1.23M"), (9, None, "1.23M"), (11, None, "1.2M"), (20, (-0.5, 4.5), "1.23M")],
)
def test_a_map_in_one_column_keeps_its_numbers_apart_and_legible(columns, limits, first):
    chart = Chart("", Axis("x", limits), [Panel(Axis("y"), [gains(columns)])])
    with drawn(chart, "column", "", synthetic=False) as figure:
        (axes,) = figure.axes
        assert axes.texts[0].get_text() == first
        assert [text.get_visible() for text in axes.texts] == [True] * 4 * columns
        assert min(text.get_fontsize() for text in axes.texts) >= 6
        boxes = [text.get_window_extent(RULER) for text in axes.texts]
        assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
        assert shown_ticks(axes.child_axes[0].yaxis) == ["1.5M", "2M", "2.5M", "3M", "3.5M"]


@pytest.mark.parametrize(("columns", "rows"), [(20, 4), (2, 40)])
def test_numbers_that_cannot_fit_are_left_out(columns, rows):
    chart = Chart("", Axis("x"), [Panel(Axis("y"), [gains(columns, rows)])])
    with drawn(chart, "column", "", synthetic=False) as figure:
        assert [text.get_visible() for text in figure.axes[0].texts] == [False] * 80


@pytest.mark.parametrize(
    ("limits", "ends"),
    [((0, 5000), ["0", "5000"]), ((-4e4, 6e4), ["−40k", "60k"]), ((0, 5e8), ["0", "500M"])],
)
def test_a_large_axis_has_suffixes_and_no_power_of_ten(limits, ends):
    chart = Chart("", Axis("x"), [Panel(Axis("y", limits), [Line("", [0, 1], limits, "ink")])])
    with drawn(chart, "column", "", synthetic=False) as figure:
        axis = figure.axes[0].yaxis
        first, *_, last = shown_ticks(axis)
        assert [first, last] == ends
        assert not axis.get_major_formatter().get_offset()
