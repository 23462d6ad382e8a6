"""Choosing the generator's forecast, and seeing it on the Data page."""

from playwright.sync_api import expect

from hescore import Profile
from tests.browser.test_plant import SOLAR, WIND, pick, showing, study


def choose(tab, label, option):
    chooser = tab.page.locator("#slot-availability label", has_text=label)
    chooser.locator("select").select_option(label=option)
    return study(tab.settle()).get("gen-forecast")


def test_the_forecast_follows_the_profile_and_the_quantile_follows_the_forecast(week, week_library):
    entry = week_library.add(Profile([0.7] * 24), "Own output")
    page = week.open("/signal?gen-profile=synthetic-sun").unfold("More").page
    expect(page.locator("#control-quantile")).to_be_hidden()
    assert choose(week, "availability", "Synthetic wind") == "synthetic-wind"
    expect(page.locator("#control-quantile")).to_be_visible()
    assert choose(week, "availability", "Own output") is None
    assert "gen-forecast" not in study(pick(week, SOLAR))
    assert showing(week) == SOLAR
    assert choose(week, "forecast", "The previous day's weather") == "previous-day"
    assert choose(week, "availability", "Always available") is None
    expect(page.locator(".chooser:visible", has_text="forecast")).to_have_count(0)
    week_library.remove(entry.id)


def test_a_plant_without_weather_leaves_no_forecast_behind(week):
    assert study(pick(pick(week.open("/signal"), SOLAR), WIND))["gen-forecast"] == "synthetic-wind"
    choose(week, "forecast", "The previous day's weather")
    assert study(pick(week, "Case I: no load")) == {"load": "0"}


def test_an_uploaded_forecast_is_shown_against_its_outcome(week, week_library, tmp_path):
    (path := tmp_path / "ahead.csv").write_text("0.9\n" * 24)
    page = week.open("/data?gen-profile=synthetic-wind&kind=gen-forecast").page
    with page.expect_file_chooser() as files:
        page.get_by_role("button", name="Choose files").click()
    files.value.set_files(path)
    page.get_by_role("button", name="Add to the library").click()
    expect(page.locator("#slot-forecast-answer")).to_contain_text("averages 90.0% of the rating")
    assert choose(week.settle(), "forecast", "Taken as known") is None
    expect(page.locator("#slot-forecast-week")).to_be_hidden()
    page.locator("tr", has_text="ahead").get_by_role("button", name="Use as the forecast").click()
    expect(page.locator("#slot-forecast-week")).to_be_visible()
    week_library.remove(week_library.find(study(week.settle())["gen-forecast"]).id)
