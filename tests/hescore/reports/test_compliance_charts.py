import pytest
from matplotlib.path import Path

import hescore
from hescore.figures.charts import Area
from hescore.reports.bid.charts import deciding_chart


@pytest.mark.parametrize("cap", [False, True])
@pytest.mark.parametrize("plant", [hescore.Plant(8), hescore.Plant(200, 3, 10, 10)])
def test_the_best_pair_and_the_best_equal_bid_lie_in_the_region(plant, cap):
    signal = hescore.synthetic_signal(days=1)
    bid = hescore.optimal_bid(signal, plant, market="up-down", basepoint=0, cap=cap)
    marks = deciding_chart(bid).marks
    outlines = [Path(list(zip(m.x, m.y, strict=True))) for m in marks if isinstance(m, Area)]
    wanted = {"Best pair": (bid.up_mw, bid.down_mw), "Best equal bid": (bid.bid_mw, bid.bid_mw)}
    for name, point in wanted.items():
        assert [(*m.x, *m.y) for m in marks if m.name == name] == [point]
        assert any(outline.contains_point(point) for outline in outlines), name
    assert bid.up_mw > 1.5 * bid.bid_mw
