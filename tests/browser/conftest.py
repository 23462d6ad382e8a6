"""One Chromium and two dashboards: one on a week of synthetic signal, and one on the year."""

import os
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import hescore
from hescore.io.library import Library
from hescore.io.signals.sample_file import pjm_monthly_csv
from tests.driving import Tab, chromium_path, launch, serving

expect.set_options(timeout=60_000)

DESK = {"width": 1366, "height": 768}
SHELL = "chromium-headless-shell"  # Chromium without its windows, which takes half the time
# A test leaves its page before optimised JavaScript has repaid the time of optimising it.
UNOPTIMISED = "--js-flags=--max-optimized-bytecode-size=0 --no-maglev"


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        if chromium_path(playwright, SHELL) is None:
            pytest.skip("Chromium is absent: install it, or set HESCORE_CHROMIUM to its path")
        yield launch(playwright, SHELL, [UNOPTIMISED])


@pytest.fixture(scope="session")
def week_file(tmp_path_factory):
    """A synthetic week in PJM's layout, with no data from 12:00 to 14:00 on 4 January 2021."""
    signal = hescore.synthetic_signal(days=7)
    hours = signal.values.reshape(7, 24, -1).copy()
    hours[3, 12:14] = np.nan
    path = tmp_path_factory.mktemp("signal") / "week.csv"
    path.write_text(pjm_monthly_csv(replace(signal, values=hours.ravel())))
    return path


@pytest.fixture(scope="session")
def week_signal(week_file):
    return hescore.read_signal(week_file)


@pytest.fixture(scope="session")
def best_mw(week_signal):
    """The library's best bid on the week, which a page must show for the same plant."""

    def find(gen_mw=3, load_mw=3, **settings):
        plant = hescore.Plant(gen_mw=gen_mw, load_mw=load_mw)
        return hescore.optimal_bid(week_signal, plant, **settings).bid_mw

    return find


@pytest.fixture(scope="package")
def week_library(tmp_path_factory):
    """The datasets of the week's dashboard, kept apart from those of other tests."""
    return Library(tmp_path_factory.mktemp("data") / "datasets")


@pytest.fixture(scope="package")
def week_url(browser, week_file, week_library):
    environment = os.environ | {"HESCORE_DATA_DIR": str(week_library.folder.parent)}
    with serving("--signal", week_file, env=environment) as server:
        yield server.url


@pytest.fixture(scope="package")
def year_url(browser):
    with serving() as server:
        yield server.url


@pytest.fixture(scope="package")
def idle_tabs(browser):
    """Tabs that earlier tests are done with. A used tab has Dash and Plotly compiled already."""
    return []


@pytest.fixture
def new_tab(browser, idle_tabs, request):
    """Open tabs, none of which may log an error or call another host.

    A test that changes its tab for good, as by stopping its clock, asks for a ``private`` one.
    """
    tabs, reusable = [], []
    failures = request.session.testsfailed

    def open_tab(url, *, viewport=DESK, color_scheme="light", private=False):
        if idle_tabs and not private:
            tab = idle_tabs.pop()
            tab.url = url
        else:
            tab = Tab(browser.new_context().new_page(), url)
        tab.page.set_viewport_size(viewport)
        tab.page.emulate_media(color_scheme=color_scheme)
        tabs.append(tab)
        if not private:
            reusable.append(tab)
        return tab

    yield open_tab
    faults = [fault for tab in tabs for fault in tab.faults]
    for tab in reversed(tabs):
        if tab in reusable and request.session.testsfailed == failures:
            tab.clear()
            idle_tabs.append(tab)
        else:
            tab.page.context.close()
    assert faults == []


@pytest.fixture
def week(new_tab, week_url):
    """A tab on the dashboard that was started with the week's file."""
    return new_tab(week_url)


@pytest.fixture
def year(new_tab, year_url):
    """A tab on the dashboard that was started with no file, and so shows the synthetic year."""
    return new_tab(year_url)
