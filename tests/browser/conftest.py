import pytest
from playwright.sync_api import expect, sync_playwright

from tests.driving import Tab, chromium_path, launch, serving

expect.set_options(timeout=60_000)


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        if chromium_path(playwright) is None:
            pytest.skip("Chromium is absent: install it, or set HESCORE_CHROMIUM to its path")
        yield launch(playwright)


@pytest.fixture(scope="package")
def synthetic_url(browser):
    with serving() as server:
        yield server.url


@pytest.fixture(scope="package")
def real_url(browser, pjm_data):
    with serving("--signal", pjm_data / "regd_2020-07.csv") as server:
        yield server.url


@pytest.fixture
def new_tab(browser):
    """Open tabs, none of which may log an error or call another host."""
    tabs = []

    def open_tab(url, **options):
        context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options)
        tabs.append(Tab(context.new_page(), url))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture
def synthetic(new_tab, synthetic_url):
    return new_tab(synthetic_url)


@pytest.fixture
def real(new_tab, real_url):
    return new_tab(real_url)
