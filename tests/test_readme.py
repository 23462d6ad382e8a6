"""The figures that the README prints are computed here, and looked for in its text."""

from pathlib import Path

import pytest

import hescore

ROOT = Path(__file__).parents[1]
README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())


def test_the_headline_figures_on_the_july_signal(real_signal):
    def bid(plant=None, **settings):
        return hescore.optimal_bid(real_signal, plant or hescore.Plant(), **settings)

    paper, large = bid(), hescore.Plant(gen_mw=25)
    carried = hescore.sweep(real_signal, hescore.Plant(), paper.bid_mw, soc="carry")
    for words in (
        f"On {paper.windows} real hours",
        f"should bid **{paper.bid_mw:g} MW**",
        f"complies in **{carried.compliance()[0]:.0%}** of hours",
        f"holds **{bid(soc='carry', controller='balancing').bid_mw:g} MW** with no reset",
        f"**{bid(large).bid_mw:g} MW** around 0",
        f"**{bid(large, basepoint='middle').bid_mw:g} MW** around the middle",
        f"can offer **{bid(market='pjm').bid_mw:g} MW**",
    ):
        assert words in README


def test_the_headline_figure_in_fcr(real_frequency):
    bid = hescore.optimal_bid(real_frequency, hescore.Plant(), market="fcr")
    assert f"May 2025's frequency, **{bid.bid_mw:g} MW**" in README


@pytest.mark.parametrize("words", ["takes **{time} s** on two cores", "{ratio} times faster"])
def test_the_speed_is_the_one_in_the_manual(words):
    manual = (ROOT / "docs" / "performance.md").read_text(encoding="utf-8")
    (row,) = (line for line in manual.splitlines() if line.startswith("| The paper's settings"))
    time, ratio = (cell.strip(" s×") for cell in row.split("|")[2:4])
    assert words.format(time=time, ratio=ratio) in README
