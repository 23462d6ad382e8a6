"""Results in a notebook."""

import io
import pickle
import subprocess
import sys
from dataclasses import replace

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import hescore

SIGNAL, PLANT = hescore.synthetic_signal(days=2), hescore.Plant()
RESULTS = {
    "synthetic_signal": lambda: SIGNAL,
    "statistics": SIGNAL.statistics,
    "revenue": lambda: hescore.revenue(SIGNAL, PLANT, 10),
    "sizing_study": lambda: hescore.sizing_study(SIGNAL, PLANT, {"gen_mw": [0, 3]}),
    "optimal_bid": lambda: hescore.optimal_bid(SIGNAL, PLANT),
    "sweep": lambda: hescore.sweep(signal=SIGNAL, plant=PLANT, bids_mw=[12, 8, 10]),
    "realtime_dispatch": lambda: hescore.realtime_dispatch(SIGNAL, PLANT, 10, window=3),
    "offline_dispatch": lambda: hescore.offline_dispatch(SIGNAL, PLANT, 10, 3, solver="fast"),
    "offline_bound": lambda: hescore.offline_bound(SIGNAL, PLANT, 14),
    "hourly_bids": lambda: hescore.hourly_bids(SIGNAL, PLANT),
    "plan_offer": lambda: hescore.plan_offer(SIGNAL, PLANT),
    "asymmetry_study": lambda: hescore.asymmetry_study(SIGNAL, PLANT, gen_mw=[8], load_mw=[]),
    "walk_forward": lambda: hescore.walk_forward(SIGNAL, PLANT),
}


@pytest.fixture(scope="module")
def bid():
    return hescore.optimal_bid(SIGNAL, PLANT)


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_plots_and_displays_and_says_that_it_is_synthetic(name):
    result, own = RESULTS[name](), Figure()
    assert result.plot(ax=own.subplots()) is own
    for figure in (own, result.plot()):
        assert any(axes.has_data() for axes in figure.axes)
        assert any(axes.get_ylabel() for axes in figure.axes)
        # A waterfall names each of its bars instead.
        assert any(axes.get_xlabel() for axes in figure.axes) or name == "revenue"
        assert SIGNAL.label in words(figure)
    assert SIGNAL.label in result._repr_html_()


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down", "fcr"])
def test_a_bid_shows_its_answer_in_every_market(market):
    signal = hescore.synthetic_frequency(days=2) if market == "fcr" else SIGNAL
    bid = hescore.optimal_bid(signal, PLANT, market=market)
    assert f"<strong>Bid {bid.up_mw:g} MW" in bid._repr_html_()
    assert bid.plot().axes[0].has_data()


def test_naming_the_signal_adds_no_column():
    assert list(SIGNAL.statistics().to_frame()) == ["energy", "drift", "mileage", "mean_abs"]


def test_the_curve_is_the_results_own(bid):
    mean = bid.plot().axes[0].lines[0]
    assert mean.get_xdata().tolist() == bid.curve.bids_mw.tolist()
    assert mean.get_ydata().tolist() == bid.curve.mean_score.tolist()


def test_a_plot_takes_edits_and_saves_like_an_export(bid):
    edits = {"title": "Mine", "ranges": {"x": (2, 9)}, "hidden": ["Perfect score"]}
    figure = bid.plot(figure="revenue-against-bid", size="column", **edits)
    assert (figure.get_figwidth(), figure.axes[0].get_xlim()) == (3.5, (2, 9))
    assert "Perfect" not in words(figure)
    file = io.StringIO()
    pickle.loads(pickle.dumps(figure)).savefig(file, format="svg")
    assert ">Mine</text>" in file.getvalue()
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"figure": "score"}, "It has: score-against-bid, revenue-against-bid"),
        ({"size": "a4"}, "column, double, slide"),
        ({"hidden": ["Treshold"]}, "no series “Treshold”.*“Threshold”"),
        ({"ranges": {"x": ("2020-01-01", "2020-01-02")}}, "two numbers"),
        ({"colour": "red"}, "no edit “colour”"),
        ({"ax": "left"}, "one subplot"),
    ],
)
def test_a_slip_is_named(bid, options, said):
    with pytest.raises(hescore.InputError, match=said):
        bid.plot(**options)


def test_a_name_stays_text_and_real_data_is_not_called_synthetic():
    signal = replace(SIGNAL, name="<b>mine</b>", synthetic=False)
    sweep = hescore.sweep(signal, PLANT, [10])
    assert "&lt;b&gt;mine" in sweep._repr_html_()
    assert "mine" not in words(sweep.plot())


def test_matplotlib_is_loaded_only_to_plot():
    program = (
        "import hescore, sys\n"
        "bid = hescore.optimal_bid(hescore.synthetic_signal(days=1), hescore.Plant())\n"
        "assert 'hescore.figures' not in sys.modules\n"
        "bid._repr_html_()\n"
        "assert 'matplotlib' not in sys.modules\n"
        "bid.plot()\n"
        "assert 'matplotlib.pyplot' not in sys.modules\n"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
