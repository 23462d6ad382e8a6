"""Flat bids that are made on a forecast, and replayed on the real weather."""

from dataclasses import replace

import numpy as np
import pytest

import hescore
from hescore import InputError, Plant, Profile
from hescore.bidding.arguments import configured
from hescore.bidding.quantile import FLAT_QUANTILES
from hescore.economics.rates import Quotes
from hescore.economics.year import build_year
from hescore.economics.year_replay import on_year
from hescore.model.offer import Offer
from hescore.reports.caveats import standing_caveats
from hescore.reports.notebook import content_of
from hescore.simulation.replay import ledger
from tests.plans import signal_for

FARM = Plant(40, 0, 5, 5)
WIND = {"gen_profile": hescore.synthetic_wind()}
AHEAD = WIND | {"gen_forecast": hescore.synthetic_wind(forecast=True)}
WEEK = signal_for("pjm", days=7)


def caveats(**settings):
    simulation, _ = configured(WEEK, FARM, settings, fit=False)
    return {caveat.text: caveat for caveat in standing_caveats(simulation)}


def one_with(words, found):
    (caveat,) = (found[text] for text in found if words in text)
    return caveat


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down", "fcr"])
def test_a_forecast_does_nothing_to_a_typed_basepoint_without_a_cap(market):
    signal, how = signal_for(market, days=4), {"market": market, "basepoint": 6, "cap": False}
    bids_mw = [1, 3, 6, 9]
    known = hescore.sweep(signal, FARM, bids_mw, **WIND, **how).scores
    assert np.ptp(known) > 0.5
    for quantile in (None, 1.0):
        ahead = hescore.sweep(signal, FARM, bids_mw, **AHEAD, **how, quantile=quantile)
        np.testing.assert_array_equal(ahead.scores, known)


@pytest.mark.parametrize("real", [0.0, 0.5])
def test_a_sweep_scores_a_wrong_forecast_as_a_replay_does(real):
    outcome = Profile([real] * 24)
    # In the first days of the year, the forecast's errors are not known yet.
    signal, issued = signal_for("paper", start="2025-01-01"), Profile([0.5, 0.9] * 12)
    weather = {"gen_profile": outcome, "gen_forecast": issued, "quantile": 0.5}
    simulation, _ = configured(signal, FARM, {"basepoint": "middle", **weather})
    for bid_mw in (4.0, 12.0, 25.0):
        swept = simulation.sweep([bid_mw]).scores[:, 0]
        assert swept == pytest.approx(ledger(simulation, bid_mw).score)
    assert swept.min() < 0.9


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down"])
def test_the_highest_quantile_that_complies_and_is_well_paid_is_counted_on(market):
    how = {"market": market, "basepoint": "middle", "gamma": 0.95, **AHEAD}
    bid = hescore.optimal_bid(WEEK, FARM, **how)
    typed = {q: hescore.optimal_bid(WEEK, FARM, quantile=q, **how) for q in FLAT_QUANTILES}
    paid = {q: b.best.paid_mw for q, b in typed.items() if (b.generating_compliance or 0) >= 0.95}
    assert bid.quantile == max(q for q in paid if paid[q] >= 0.99 * max(paid.values()))
    assert 0 < bid.quantile < 0.5
    assert bid == typed[bid.quantile]


def test_a_perfect_forecast_is_counted_on_in_full_and_costs_nothing(hes, tmp_path):
    np.savetxt(signal := tmp_path / "days.csv", WEEK.values, "%.4f")
    np.savetxt(steady := tmp_path / "steady.csv", [0.5, 0.8] * 12)
    command = "bid", signal, "--step", 20, "--market", "pjm", "--gen", 40
    known = hes.json(*command, "--gen-profile", steady)
    assert known["forecast_cost"] is known["generating_compliance"] is known["quantile"] is None
    ahead = hes.json(*command, "--gen-profile", steady, "--gen-forecast", steady)
    assert (ahead["bid_mw"], ahead["quantile"]) == (known["bid_mw"], 0.5)
    assert ahead["forecast_cost"] == pytest.approx(0, abs=1e-9)


def test_a_bid_says_what_it_counts_on_and_warns_of_the_hours_with_sun():
    sun = {"gen_profile": hescore.synthetic_sun(), "gen_forecast": "previous-day"}
    how = {"market": "pjm", "basepoint": "highest", **sun}
    bid = hescore.optimal_bid(WEEK, FARM, quantile=0.4, **how)
    assert bid.generating_compliance < 0.9 <= bid.compliance
    found = {caveat.text: caveat for caveat in content_of(bid)["bid-answer"].caveats}
    assert one_with("expected to run, short of the 90%", found).warns
    one_with("in 60% of hours (quantile 0.4)", found)
    one_with("The forecast's error costs", found)
    assert hescore.optimal_bid(WEEK, FARM, **how).generating_compliance >= 0.9


def test_a_walk_forward_does_not_fit_the_quantile_to_later_days():
    how = {"basepoint": "middle", **AHEAD}
    assert hescore.optimal_bid(WEEK, FARM, **how).quantile != 0.1
    default = hescore.walk_forward(WEEK, FARM, quantile=0.1, **how)
    assert hescore.walk_forward(WEEK, FARM, **how).to_dict() == default.to_dict()


def test_every_result_says_what_is_known_of_the_weather():
    assert one_with("taken as known", caveats(**WIND)).changes == {"gen-forecast": "synthetic-wind"}
    own = replace(WIND["gen_profile"], name="Own", synthetic=False)
    known = one_with("taken as known", caveats(gen_profile=own))
    assert (known.warns, known.changes) == (True, {"gen-forecast": "previous-day"})
    assert not one_with("taken as known", caveats(**WIND, regulate="battery")).warns
    assert one_with("quantile does nothing", caveats(quantile=0.2)).warns
    ahead = caveats(**AHEAD, quantile=0.2)
    assert one_with("The forecast “Synthetic wind forecast” is synthetic", ahead).warns
    one_with("hour by hour", ahead)
    assert not any(w in " ".join(ahead) for w in ("as known", "does nothing", "shares no hour"))


def test_a_forecast_of_other_days_than_its_outcome_is_warned_of():
    outcome, issued = (
        Profile(np.full(240, 0.5), WEEK.start.replace(year=year)) for year in (2025, 2024)
    )
    found = caveats(gen_profile=outcome, gen_forecast=issued)
    assert one_with("shares no hour", found).warns
    one_with("from another year", found)


def test_a_live_controller_refuses_a_forecast():
    with pytest.raises(InputError, match="no profile or forecast"):
        hescore.LiveController(FARM, 5, gen_forecast="previous-day")


# Each figure is the paid MW, the compliance, and the compliance while the generator should run.
# They come from a separate replay on 5-minute output, which earns up to 1% less than hourly output.
@pytest.mark.parametrize(
    ("files", "rating_mw", "reading", "figures"),
    [
        (
            ("wind_actual_5min.csv", "wind_day_ahead.csv"),
            40,
            {"scale": 148.3, "column": "309_WIND_1"},
            [(10.37, 0.999, 1.0), (9.11, 0.869, 0.793), (8.15, 0.946, 0.915)],
        ),
        (
            [f"{k}_41.15_-94.85_2006_UPV_38MW_{m}_Min.csv" for k, m in (("Actual", 5), ("DA", 60))],
            38,
            {"scale": 38},
            [(7.78, 0.998, 1.0), (7.42, 0.963, 0.909), (7.24, 0.973, 0.936)],
        ),
    ],
)
def test_a_year_of_real_forecasts(real_signal, pjm_data, files, rating_mw, reading, figures):
    outcome, issued = (hescore.read_profile(pjm_data / "weather" / f, **reading) for f in files)
    weather = {"gen_profile": outcome, "gen_forecast": issued}
    simulation, _ = configured(real_signal, Plant(rating_mw, 0, 5, 5), weather)
    year = on_year(simulation, build_year(simulation, Quotes(hescore.Economics(), None, None)))
    expected = year.availability[:, 0], year.outlook.forecast, year.outlook.counted(0.35)
    for shares, (paid_mw, *compliances) in zip(expected, figures, strict=True):
        half_mw = rating_mw * shares / 2
        scores = ledger(year, Offer(half_mw + 5, half_mw + 5, half_mw)).scores
        assert paid_mw <= scores.paid_mw[0] <= 1.015 * paid_mw
        found = scores.compliance(0.75)[0], scores.compliance_in(year.outlook.generating, 0.75)
        assert found == pytest.approx(compliances, abs=0.02)
