"""An offer that can be submitted: its day, its steps, its start and its clock."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hescore import Economics, InputError, Plant, Profile, Signal, plan_offer
from hescore.markets import MARKETS
from hescore.reports.offer.caveats import offer_caveats
from hescore.reports.offer.tables import offer_table
from hescore.reports.report import report_of
from tests.plans import check_plan, energy_prices, regulation_prices, signal_for, wild_prices

TOMORROW = {"day": "2025-05-03", "plan_from": "previous-day"}


def warnings_of(plan):
    return " ".join(caveat.text for caveat in offer_caveats(plan) if caveat.warns)


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("plant", [Plant(0, 0, 5, 5, soc_start=0.15), Plant(3.33, 2.07, 4, 9)])
def test_tomorrow_needs_nothing_of_its_own_and_is_in_the_markets_steps(market, plant):
    signal = signal_for(market)
    plan = plan_offer(signal, plant, None, *wild_prices(signal, 48), market=market, **TOMORROW)
    frame = plan.to_frame()
    assert frame["hours"].sum() == 24
    assert (plan.superseded or plan).offer.basepoint_mw.any()
    assert frame["basepoint_mw"].tolist() == frame["basepoint_mw"].round(1).tolist()
    assert plan.schedule.stored_mwh[0, 0] == pytest.approx(
        (plant.soc_start - 0.1) * plant.battery_mwh
    )
    assert plan.trace()["soc"][0] == pytest.approx(plant.soc_start, abs=0.01)
    assert offer_table(plan).file_name == "offer-2025-05-03"
    assert "regulation prices" not in warnings_of(plan)
    check_plan(plan)


def test_a_battery_that_starts_nearly_empty_does_not_end_so():
    plan = plan_offer(signal_for("pjm"), Plant(0, 0, 5, 20, soc_start=0.1), day="2025-05-03")
    assert (plan.superseded or plan).to_frame()["soc"].iloc[-1] == pytest.approx(0.5, abs=0.01)


def test_a_load_that_cannot_hold_a_whole_step_is_still_planned():
    plant = Plant(0, 10, 0, 0, load_demand_mw=8.03)
    plan = plan_offer(signal_for("paper"), plant, **TOMORROW)
    assert plan.offer.basepoint_mw.tolist() == [-8.0] * 24


def test_a_day_after_the_prices_leads_to_the_previous_day():
    signal = signal_for("paper")
    with pytest.raises(InputError, match="no prices for 2025-05-03 yet") as error:
        plan_offer(signal, Plant(), None, *wild_prices(signal, 48), day="2025-05-03")
    assert list(error.value.problems[0].fixes) == [{"plan-from": "previous-day"}]
    with pytest.raises(InputError, match="2025-05-04, or for the day before"):
        plan_offer(
            signal, Plant(), None, *wild_prices(signal, 48), **TOMORROW | {"day": "2025-05-04"}
        )


@pytest.mark.parametrize("when", [TOMORROW, {"day": "2025-05-02"}])
@pytest.mark.parametrize(
    ("regulation", "words"),
    [
        ([20] * 24, "has no regulation prices on 2025-05-02"),
        ([20] * 24 + [0] * 24, "Every regulation price of “prices” is exactly 0 on 2025-05-02"),
        (None, "No file gives regulation prices on 2025-05-02"),
    ],
)
def test_a_day_without_regulation_pay_is_warned_of(regulation, words, when):
    signal = signal_for("paper")
    prices = regulation and regulation_prices(signal, regulation), energy_prices(signal, [30] * 48)
    assert words in warnings_of(plan_offer(signal, Plant(4, 0, 0, 0), None, *prices, **when))


def zero_warnings(plan):
    return [each.text for each in report_of(plan).answer.caveats if "exactly 0" in each.text]


@pytest.mark.parametrize("kind", ["energy", "regulation"])
@pytest.mark.parametrize(
    ("days", "when", "named"),
    [
        ([30, 30, 0], {"day": "2025-05-03"}, "2025-05-03"),
        ([30, 30, 0], TOMORROW, "2025-05-03"),
        ([30, 0], TOMORROW, "2025-05-02"),
        ([30, 0], {}, "2025-05-02"),
        ([0, 30, 0], {}, "2025-05-01 and 2025-05-03"),
        ([30, 0, 30], {"day": "2025-05-03"}, None),
    ],
)
def test_a_day_of_zero_prices_leads_the_answer_and_every_caption(kind, days, when, named):
    signal, given = (
        signal_for("paper"),
        {"energy": [30] * len(days), "regulation": [20] * len(days)},
    )
    hourly = {key: np.repeat(each, 24) for key, each in (given | {kind: days}).items()}
    files = regulation_prices(signal, hourly["regulation"]), energy_prices(signal, hourly["energy"])
    plan = plan_offer(signal, Plant(4, 0, 0, 0), None, *files, **when)
    if named is None:
        assert not zero_warnings(plan)
        return
    (words,), report = zero_warnings(plan), report_of(plan)
    assert words.startswith(f"Every {kind} price of")
    assert f"exactly 0 on {named}, as for prices that are not yet published" in words
    assert (report.answer.caveats[0].text, report.answer.caveats[0].warns) == (words, True)
    assert words in plan._repr_html_()
    assert [words in b.caption for b in report.content().values() if hasattr(b, "caption")] == [
        True
    ] * 4


@pytest.mark.parametrize(
    ("per_mwh", "zone", "count"),
    [
        ([30] * 24 + [5, -5] * 12, "America/New_York", 0),  # a mean of 0
        ([30] * 24 + [0] * 23 + [0.01], "America/New_York", 0),
        ([30] * 24 + [0] * 3, "America/New_York", 0),  # the file ends in a few free hours
        ([30] * 24 + [0] * 20 + [np.nan] * 4, "America/New_York", 1),
        ([30] * 25 + [0] * 24, "America/Chicago", 1),
    ],
)
def test_only_a_whole_day_of_zeros_is_taken_for_unpublished(per_mwh, zone, count):
    signal = signal_for("paper")
    prices = replace(energy_prices(signal, per_mwh), timezone=zone)
    assert len(zero_warnings(plan_offer(signal, Plant(4, 0, 0, 0), None, None, prices))) == count


def test_tomorrows_forecast_needs_no_weather_of_that_day():
    signal, random = signal_for("up-down"), np.random.default_rng(0)
    first, hours = signal.start - pd.Timedelta(days=40), 42 * 24
    forecast = Profile(np.full(hours + 24, 0.5), first)
    outcome = Profile(random.uniform(0.4, 0.6, hours), first)
    arguments = signal, Plant(100, 0, 0, 0), Economics(fuel_cost=0, up_price=0, down_price=50)
    settings = {"market": "up-down", "gen_profile": outcome, **TOMORROW}
    plan = plan_offer(*arguments, gen_forecast=forecast, **settings)
    assert 42 < plan.offer.down_mw.min() <= plan.offer.down_mw.max() < 52
    assert plan.generating_compliance >= 0.9
    assert plan.forecast_cost is None
    assert "tested on 10 outcomes" in " ".join(caveat.text for caveat in offer_caveats(plan))
    assert plan_offer(*arguments, gen_forecast="previous-day", **settings).offer.down_mw.all()
    with pytest.raises(InputError, match=r"does not cover 2025-05-03\. Give a forecast"):
        plan_offer(*arguments, gen_forecast=replace(outcome, name="old"), **settings)


@pytest.mark.parametrize("market", ["paper", "pjm"])
@pytest.mark.parametrize("plan_from", ["known", "previous-day"])
@pytest.mark.parametrize(("first", "hours"), [("2016-11-05", 73), ("2016-03-12", 71)])
def test_a_signal_of_24_hour_days_gets_one_row_for_each_real_period(
    first, hours, plan_from, market
):
    signal = Signal(np.resize([1.0, -1.0], 72 * 60), 60, pd.Timestamp(first))
    dated = replace(signal, start=signal.start.tz_localize("America/New_York"))
    prices = energy_prices(dated, np.arange(-24.0, hours), from_day=-1)
    settings = {"market": market, "plan_from": plan_from}
    plan = plan_offer(signal, Plant(4, 0, 0, 0), None, None, prices, **settings)
    frame, each_hour = plan.to_frame(), 2 if market == "pjm" else 1
    real = pd.date_range(dated.start, periods=hours * each_hour, freq=f"{60 // each_hour}min")
    assert frame["start"].tolist() == real.strftime("%Y-%m-%d %H:%M").tolist()
    assert frame["start_utc"].tolist() == real.tz_convert("UTC").strftime("%Y-%m-%d %H:%M").tolist()
    assert plan.replays[0].tariff.energy.tolist() == np.arange(hours).repeat(each_hour).tolist()
    assert "24 hours on the day of a clock change" in " ".join(c.text for c in offer_caveats(plan))


@pytest.mark.parametrize(
    ("start", "recorded"),
    [
        ("2016-11-06 00:00", [0, 1, 1, 2, 3]),
        ("2016-11-06 01:00", [0, 1, 2, 3]),
        ("2016-03-13 00:00", [0, 1, 3]),
        ("2016-03-13 02:00", [1, 2, 3]),
    ],
)
def test_each_real_hour_replays_the_hour_that_the_clock_shows(start, recorded):
    levels = np.array([0.1, 0.2, 0.3, 0.4])
    plan = plan_offer(Signal(levels.repeat(60), 60, pd.Timestamp(start)), Plant(4, 0, 0, 0))
    assert plan.simulation.windows.values[:, 0].tolist() == levels[recorded].tolist()


def wind_until_today(signal, days=40):
    hours, first = (days + 2) * 24, signal.start - pd.Timedelta(days=days)
    return Profile(np.random.default_rng(0).random(hours // 12).repeat(12), first, name="wind")


@pytest.mark.parametrize("forecast", ["previous-day", "tomorrow alone"])
def test_an_uncertain_wind_does_not_keep_the_battery_out_of_tomorrows_offer(forecast):
    signal = signal_for("up-down")
    if forecast == "tomorrow alone":
        forecast = Profile(np.full(24, 0.6), signal.start + pd.Timedelta(days=2))
    weather = {"gen_profile": wind_until_today(signal), "gen_forecast": forecast}
    costs = Economics(fuel_cost=0, up_price=40, down_price=200)
    plan = plan_offer(signal, Plant(100, 0, 10, 20), costs, market="up-down", **weather, **TOMORROW)
    assert plan.mean_mw() > 9
    assert plan.generating_compliance >= 0.9
    assert "short of" not in warnings_of(plan)


def test_tomorrow_without_any_weather_leads_to_a_forecast():
    signal = signal_for("paper")
    with pytest.raises(InputError, match="does not cover 2025-05-03") as error:
        plan_offer(signal, Plant(), gen_profile=wind_until_today(signal), **TOMORROW)
    assert list(error.value.problems[0].fixes) == [{"gen-forecast": "previous-day"}]


def test_tomorrows_trades_do_not_wear_the_cells_at_a_loss():
    signal = signal_for("paper")
    prices = regulation_prices(signal, [0] * 48), energy_prices(signal, [20, 30] * 24)
    plan = plan_offer(signal, Plant(0, 0, 10, 20), None, *prices, **TOMORROW)
    assert (plan.superseded or plan).gain > -150  # trading on every spread would lose thousands


def test_prices_that_end_at_noon_still_give_tomorrows_offer():
    signal = signal_for("paper")
    plan = plan_offer(
        signal, Plant(4, 0, 0, 0), None, regulation_prices(signal, [50] * 35), **TOMORROW
    )
    assert plan.offer.bid_mw.tolist() == [2] * 24
    assert "has few regulation prices on 2025-05-02" in warnings_of(plan)


def test_tomorrows_file_holds_the_flat_bid_if_that_is_the_advice():
    """A plan must sustain its offer for 15 minutes, which this battery cannot."""
    signal = Signal.from_array([1.0, -1.0] * 90 * 48, 20, start="2025-05-01 00:00-04:00")
    costs = Economics(battery_cost_per_kwh=0)
    plan = plan_offer(signal, Plant(0, 0, 1, 0.05), costs, market="pjm", **TOMORROW)
    assert plan.to_frame()["bid_mw"].tolist() == [1] * 48
