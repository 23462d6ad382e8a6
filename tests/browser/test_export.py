import re
import threading
import zipfile
from xml.etree import ElementTree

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


def export(tab, check=(), uncheck=()):
    tab.page.locator("#share summary").click()
    tab.page.get_by_role("button", name="Export study").click()
    dialog = tab.page.get_by_role("dialog")
    for name in (*uncheck, *check):
        dialog.get_by_role("checkbox", name=name).first.set_checked(name in check)
    dialog.get_by_role("button", name="Export", exact=True).click()


def texts(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def test_an_edited_figure_is_exported_as_it_is_seen_and_comes_back(new_tab, url, tmp_path):
    tab, name = new_tab(url).open("/?gen=8"), "score-against-bid"
    page, slot = tab.page, tab.page.locator(f"#slot-{name}")
    slot.get_by_role("button", name="Threshold").click()
    assert tab.settle().plot(name, "plot.layout.shapes.some((shape) => !shape.visible)")
    page.mouse.move(*tab.point(name, 9.5, 0.8))
    page.mouse.down()
    page.mouse.move(*tab.point(name, 16.5, 0.8), steps=4)
    page.mouse.up()
    zoom = tab.settle().plot(name, "plot.layout.xaxis.range")
    assert zoom == pytest.approx([9.5, 16.5], abs=0.1)

    slot.get_by_label("Edit the figure").click()
    editor = page.get_by_role("dialog")
    expect(editor.get_by_label("Show Threshold")).not_to_be_checked()
    expect(editor.get_by_label("x from")).to_have_value(f"{zoom[0]:g}")
    editor.get_by_label("Title", exact=True).fill("<b>Plant $1</b>")
    editor.get_by_label("x label").fill("Offer (MW)")
    editor.get_by_label("Name of Quantile").fill("Worst tenth")
    editor.get_by_label("Colour of Quantile").fill("#aa00aa")
    editor.get_by_label("y from").fill("7")
    expect(editor.get_by_label("y from")).to_have_class(re.compile("is-invalid"))
    editor.get_by_label("y from").fill("0.5")
    editor.get_by_label("Legend in print").select_option("lower left")
    editor.locator("[aria-busy=false]").wait_for()
    files = {}
    for suffix in ("SVG", "PNG"):
        with page.expect_download() as download:
            editor.get_by_role("button", name=suffix).click()
        files[suffix] = download.value.path().read_bytes()
    read = "async (img) => [...new Uint8Array(await (await fetch(img.src)).arrayBuffer())]"
    assert bytes(editor.locator("img").evaluate(read)) == files["PNG"]
    words = texts(files["SVG"])
    assert {"<b>Plant $1</b>", "Offer (MW)", "Worst tenth", "10", "16", "0.6"} <= set(words)
    assert not {"Threshold", "0", "20", "0.2"} & set(words)
    assert b"stroke: #aa00aa" in files["SVG"]
    editor.get_by_role("button", name="Done").click()

    again = new_tab(url).open(page.url.removeprefix(url))
    assert again.text(name).startswith("<b>Plant $1</b>")
    assert again.plot(name, "plot.layout.xaxis.range") == zoom
    with again.page.expect_download() as download:
        export(again, ["Column, 3.5"], ["Revenue", "Selected", "by hour", "PDF", "Double"])
    with zipfile.ZipFile(download.value.path()) as archive:
        assert [each for each in archive.namelist() if "/" in each] == [f"bid/{name}-column.svg"]
        assert archive.read(f"bid/{name}-column.svg") == files["SVG"]
        assert "Worst tenth" in archive.read("scenario.json").decode()

    slot.get_by_label("Edit the figure").click()
    editor.get_by_role("button", name="Reset").click()
    editor.press("Escape")
    page.wait_for_url(lambda address: "edits" not in address)
    assert tab.settle().text(name).startswith("Score against bid")
    assert tab.plot(name, "plot.layout.xaxis.range")[0] == 0


def test_a_link_with_damaged_edits_still_shows_its_figure(new_tab, url):
    tab = new_tab(url).open('/?edits={"score-against-bid":{"hidden":3}}')
    assert "shown unedited" in tab.text("score-against-bid")
    tab.page.get_by_role("button", name="Threshold").click()
    assert "shown unedited" not in tab.settle().text("score-against-bid")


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
        export(tab, check=["LaTeX"])
        expect(tab.page.locator("#progress")).to_contain_text("Exporting")
    with zipfile.ZipFile(download.value.path()) as archive:
        archive.extractall(tmp_path)

    report = new_tab(tmp_path.as_uri(), private=True).page
    report.context.set_offline(True)
    report.goto((tmp_path / "report.html").as_uri())
    report.locator("body[data-drawn]").wait_for()
    expect(report.locator("header")).to_contain_text("The signal is synthetic")
    headline = tab.page.locator("#slot-bid-answer strong").inner_text()
    expect(report.locator(".answer strong").first).to_have_text(headline)
    assert report.locator(".js-plotly-plot").count() == len(list(tmp_path.glob("*/*-double.svg")))
    assert report.locator("table").count() == len(list(tmp_path.glob("*/*.tex")))
    lines = report.locator(".plot").first.locator(".scatterlayer .trace")
    before = lines.count()
    report.get_by_role("button", name="Quantile").click()
    expect(lines).to_have_count(before - 2)  # the curve, and its rings


def test_an_export_can_be_cancelled_and_a_refusal_is_shown(new_tab, url):
    tab = new_tab(url).open()
    page, progress = tab.page, tab.page.locator("#progress")
    saved = []
    page.on("download", lambda download: saved.append(download.suggested_filename))

    def cancel_on_the_way(route):  # the request is held, or a quick export would finish first
        progress.get_by_role("button", name="Cancel").click()
        route.continue_()

    page.route(re.compile(r"/study\.zip"), cancel_on_the_way, times=1)
    with page.expect_response(lambda response: response.url.endswith("/_export/download")):
        export(tab)
    expect(progress).to_be_empty()

    page.goto(f"{url}/?gen=-1")
    export(tab)
    expect(page.locator("#toast")).to_contain_text("Nothing was exported. Generator must")
    assert saved == []
    tab.faults[:] = [fault for fault in tab.faults if "status of 400" not in fault]
