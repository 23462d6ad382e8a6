import threading
import zipfile

import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect
from werkzeug.serving import make_server

import hescore
from dashboard import app
from dashboard.pages import bid
from dashboard.routes.export import export_routes
from dashboard.workspace import Workspace

SIGNAL = hescore.synthetic_signal(days=2)


@pytest.fixture(scope="module")
def url(browser):
    """The app on two days, with a study of one page, since drawing them all is slow."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(app, "export_routes", lambda space, _: export_routes(space, [bid.PAGE]))
        served = app.create_app(Workspace(SIGNAL)).server
    server = make_server("127.0.0.1", 0, served, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.port}"
    server.shutdown()


def test_a_figure_and_its_data_download_by_keyboard_and_mouse(new_tab, url):
    page = new_tab(url, color_scheme="dark").open("/?gen=8").page
    slot = page.locator("#slot-score-against-bid")
    menu = slot.get_by_label("Download")
    menu.press("Enter")
    for _ in range(3):
        page.keyboard.press("Tab")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == "score-against-bid-column.png"
    with Image.open(download.value.path()) as picture:
        assert (picture.width, picture.getpixel((0, 0))) == (1050, (255, 255, 255, 255))
    expect(menu).to_be_focused()

    menu.click()
    with page.expect_download() as download:
        slot.get_by_role("button", name="CSV").click()
    frame = pd.read_csv(download.value.path())
    mean = frame[frame["Series"].str.startswith("Mean")]
    swept = hescore.sweep(SIGNAL, hescore.Plant(gen_mw=8), bids_mw=mean["Bid C (MW)"].to_numpy())
    assert len(mean) > 10
    assert mean["Value"].to_numpy() == pytest.approx(swept.mean_score)
    assert set(frame["Signal"]) == {SIGNAL.label}


def test_the_study_downloads_and_its_report_works_offline(new_tab, url, tmp_path):
    tab = new_tab(url).open("/?gen=8")
    with tab.page.expect_download() as download:
        tab.page.locator("[data-action=export]").click()
        expect(tab.page.locator("#progress")).to_contain_text("Exporting")
    with zipfile.ZipFile(download.value.path()) as archive:
        archive.extractall(tmp_path)

    report = new_tab(tmp_path.as_uri(), offline=True).page
    report.goto((tmp_path / "report.html").as_uri())
    report.locator("body[data-drawn]").wait_for()
    expect(report.locator("header")).to_contain_text("The signal is synthetic")
    headline = tab.page.locator("#slot-bid-answer strong").inner_text()
    expect(report.locator(".answer strong").first).to_have_text(headline)
    assert report.locator(".js-plotly-plot").count() == len(list(tmp_path.glob("*/*-slide.png")))
    assert report.locator("table").count() == len(list(tmp_path.glob("*/*.tex")))
    lines = report.locator(".plot").first.locator(".scatterlayer .trace")
    before = lines.count()
    report.get_by_role("button", name="Threshold").click()
    expect(lines).to_have_count(before - 1)


def test_an_export_can_be_cancelled_and_a_refusal_is_shown(new_tab, url):
    tab = new_tab(url).open()
    page, progress = tab.page, tab.page.locator("#progress")
    page.locator("[data-action=export]").click()
    with page.expect_response(lambda response: response.url.endswith("/_export/download")):
        progress.get_by_role("button", name="Cancel").dispatch_event("click")
    expect(progress).to_be_empty()

    page.goto(f"{url}/?gen=-1")
    page.locator("[data-action=export]").click()
    expect(page.locator("#toast")).to_contain_text("Nothing was exported. Generator must")
    tab.faults[:] = [fault for fault in tab.faults if "status of 400" not in fault]
