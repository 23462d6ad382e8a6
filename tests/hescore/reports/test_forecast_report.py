"""The Data page's comparison of a forecast with its outcome."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from dashboard.jobs import Job
from hescore import Profile, synthetic_sun, synthetic_wind
from hescore.reports.datasets.forecast import forecast_report
from hescore.reports.request import Request
from hescore.study.datasets import DatasetStore
from hescore.study.resources import Resources
from hescore.support.cache import ResultCache
from tests.renderers import short_signal

SUN, ISSUED = synthetic_sun(), synthetic_sun(forecast=True)


def report(outcome, issued):
    datasets = DatasetStore(short_signal("paper"))
    forecast = issued if isinstance(issued, str) else datasets.lend(issued)
    keys = {"gen-profile": datasets.lend(outcome), "gen-forecast": forecast}
    with closing(Resources(datasets, ResultCache())) as resources:
        return forecast_report(Request(resources, keys, Job()))


def dated(values, start="2020-01-01T00:00Z"):
    return Profile(values, start)


def test_the_sentence_and_the_charts_give_errors_that_are_known():
    made = report(dated([0, 0.2, 0.6, 0.9] * 6), dated([0, 0.5, 0.5, 0.5] * 6 + [1] * 24))
    assert "off by 20.0% of the rating" in made.answer.headline
    assert "short of it in 33% of the hours" in made.answer.reason
    assert "24 hours that they share" in made.answer.detail
    charts = made.content()
    band, median, _ = charts["forecast-spread"].marks
    assert [list(each) for each in (median.x, median.y, band.low, band.high)] == [
        [0, 0.5],
        [0, 0.6],
        [0, 0.2],
        [0, 0.9],
    ]
    assert [line.y[1] for line in charts["forecast-week"].marks] == [0.2, 0.5]
    assert not charts["forecast-week"].synthetic


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (0.7 * ISSUED.values, "same rating"),
        (np.roll(ISSUED.values, 1), "moved 1 hour earlier"),
        (np.roll(ISSUED.values, -5), "moved 5 hours later"),
        (synthetic_sun(7, forecast=True).values, "same plant"),
    ],
)
def test_each_mistake_gets_its_own_warning(values, words):
    (caveat,) = report(SUN, replace(ISSUED, values=values)).answer.caveats
    assert words in caveat.text


@pytest.mark.parametrize("make", [synthetic_sun, synthetic_wind])
def test_a_sound_forecast_has_no_warning_and_is_called_synthetic(make):
    made = report(make(), make(forecast=True))
    assert not made.answer.caveats
    assert not report(make(), "previous-day").answer.caveats
    chart = made.content()["forecast-week"]
    assert chart.synthetic
    assert [line.name for line in chart.marks] == ["Synthetic output", "Synthetic forecast"]


def test_files_of_different_years_share_no_hours():
    made = report(dated([0.5] * 48), dated([0.4] * 48, "2021-01-01T00:00Z"))
    assert "share no hours" in made.answer.headline
    assert list(made.blocks) == ["forecast-answer"]


def test_a_forecast_of_nothing_is_described_without_a_share():
    answer = report(dated([0.5] * 800), dated([0] * 800)).answer
    assert "never expects the generator" in answer.reason
