import numpy as np

from dashboard.render.markup import render_block
from hescore.figures.charts import Axis, Band, Chart, Panel
from hescore.figures.edits import Edits


def test_a_band_with_a_gap_is_two_closed_shapes():
    band = Band("Range", [0, 1, 2, 3, 4], [0, 0, np.nan, 1, 1], [5, 6, np.nan, 7, 8], "primary")
    chart = Chart("Offer", Axis("Day"), [Panel(Axis("MW"), [band])])
    (trace,) = render_block(chart, "light", Edits(), "offer")["figure"]["data"]
    assert trace["x"] == [0, 1, 1, 0, None, 3, 4, 4, 3]
    assert trace["y"] == [0, 0, 6, 5, None, 1, 1, 8, 7]
