"""The whole study, through the routes and the command."""

import hashlib
import io
import json
import threading
import zipfile

import flask
import pandas as pd
import pytest

import hescore
from dashboard import command
from dashboard.export.study import CHECKSUMS
from dashboard.figures.spec import Answer, Table
from dashboard.jobs import Cancelled
from dashboard.pages import bid
from dashboard.pages.base import Page
from dashboard.routes.export import export_routes
from dashboard.routes.live import live_routes
from dashboard.routes.refusals import explain_refusals
from dashboard.sections.base import Section
from dashboard.sections.bid import BidOptions
from dashboard.workspace import Workspace
from hescore.errors import InputError

MARKUP = "</script><img src=x>"


def _refuse(context):
    raise InputError("No prices are loaded.")


def _tables(context):
    frame = pd.DataFrame({"Name": [MARKUP], "Generator": [context.scenario.plant.gen_mw]})
    return {"said": Answer(MARKUP), "plants": Table("Plants", frame)}


SECTIONS = (
    Section("prices", _refuse),
    Section("plants", _tables),
    Section("private", lambda context: {"said": Answer("Not for export")}, exported=False),
)
OTHER = Page("Other", "/other", list, SECTIONS)


@pytest.fixture(scope="module")
def workspace():
    return Workspace(hescore.synthetic_signal(days=2))


def client(workspace, *pages):
    app = flask.Flask(__name__)
    explain_refusals(app)
    app.register_blueprint(export_routes(workspace, pages))
    return app.test_client()


def test_the_zip_holds_the_study_and_names_what_failed(workspace):
    with client(workspace, OTHER, bid.PAGE).get("/_export/study.zip?gen=8") as response:
        archive = zipfile.ZipFile(io.BytesIO(response.data))
    assert response.headers["X-Left-Out"] == "1"
    files = {name: archive.read(name) for name in archive.namelist()}
    endings = [".csv", "-column.pdf", "-double.svg", "-double.pdf", "-double.png", "-slide.png"]
    assert {f"bid/score-against-bid{ending}" for ending in endings} <= files.keys()
    assert {"bid/selected-bids.tex", "other/plants.csv"} <= files.keys()
    assert json.loads(files["scenario.json"])["values"]["gen"] == 8
    sums = files.pop(CHECKSUMS).decode().splitlines()
    assert sums == [f"{hashlib.sha256(data).hexdigest()}  {name}" for name, data in files.items()]
    for name, data in files.items():
        assert b"Synthetic" in data or "Synthetic".encode("utf-16-be") in data, name

    report = files["report.html"].decode()
    best = hescore.optimal_bid(workspace.signal(), hescore.Plant(gen_mw=8)).bid_mw
    for words in (f"Bid {best:g} MW.", f"hescore {hescore.__version__}", "<dd>8 MW</dd>"):
        assert words in report
    assert "“prices” was left out. No prices are loaded." in report
    assert "Not for export" not in report
    assert MARKUP not in report


@pytest.mark.parametrize(
    ("path", "code", "words"),
    [
        ("study.zip?gen=-1", 400, "Generator must be"),
        ("plants/plants/csv?gamma=2", 400, "not “2”"),
        ("prices/any/csv", 400, "No prices"),
        ("nothing/plants/csv", 404, "no section “nothing”"),
        ("plants/said/csv", 404, "There are: plants."),
        ("plants/plants/png/column", 404, "csv, tex"),
        ("bid/score-against-bid/png/poster", 404, "png/slide"),
    ],
)
def test_a_bad_request_says_why(workspace, path, code, words):
    response = client(workspace, OTHER, bid.PAGE).get(f"/_export/{path}")
    assert response.status_code == code
    assert words in " ".join(response.json["problems"])


def test_a_download_does_not_compute_what_the_page_shows_again(workspace):
    built = []
    section = Section("counted", lambda context: built.append(1) or _tables(context))
    asking = client(workspace, Page("Counted", "/", list, (section,)))
    asking.application.register_blueprint(live_routes(workspace, {"counted": section}))
    asking.get("/_live/counted?gen=8")
    assert ",8.0,Synthetic" in asking.get("/_export/counted/plants/csv?gen=8").text.replace('"', "")
    assert built == [1]


def test_the_study_reports_progress_and_stops_when_cancelled(workspace):
    stopped = threading.Event()

    def endless(context):
        try:
            while not stopped.wait(0.01):
                context.listener.report("Waiting", 0.5)
        except Cancelled:
            stopped.set()
            raise

    asking = client(workspace, Page("Slow", "/", list, (Section("slow", endless),)))
    headers = {"X-Download": "one"}
    polls = (asking.get("/_export/study.zip", headers=headers) for _ in range(100))
    response = next(poll for poll in polls if poll.json["fraction"])
    assert (response.status_code, response.json["activity"]) == (202, "Slow: Waiting")
    assert 0 < response.json["fraction"] < 1
    asking.delete("/_export/download", headers=headers)
    assert stopped.wait(10)


@pytest.fixture
def export(monkeypatch, tmp_path, wave_file, capsys):
    """Run the command on pages that are quick to draw."""

    def bands(context):
        chosen = context.options(BidOptions).bands
        return {chosen: Table("Bands", pd.DataFrame({"Bands": [chosen]}))}

    sections = (*SECTIONS, Section("bands", bands, (BidOptions,)))
    monkeypatch.setattr("dashboard.pages.PAGES", (Page("Other", "/", list, sections),))

    def run(*options, code=0):
        arguments = ["export", tmp_path / "study", "--signal", wave_file, *options]
        assert command.main(list(map(str, arguments))) == code
        return capsys.readouterr().err

    run.folder = tmp_path / "study"
    return run


def test_the_command_takes_options_and_replaces_only_its_own_files(export):
    export.folder.mkdir()
    (export.folder / "notes.txt").write_text("mine")
    said = export()
    assert "Writing the report" in said
    assert "No prices are loaded." in said

    said = export("--gen", "8", "--bands", "percentile")
    assert "no part of this one: other/sigma.csv" in said
    assert (export.folder / "other/percentile.csv").exists()
    plants = export.folder / "other/plants.csv"
    assert pd.read_csv(plants).iloc[0].tolist() == [MARKUP, 8, "wave"]

    plants.write_text("edited")
    assert "other/plants.csv. Move them" in export("--gen", "9", code=2)
    assert plants.read_text() == "edited"
    assert json.loads((export.folder / "scenario.json").read_text())["values"]["gen"] == 8
    assert (export.folder / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("option", ["--gen", "--bands"])
def test_the_command_refuses_a_bad_option_before_it_writes(export, option):
    assert "not “many”" in export(option, "many", code=2)
    assert not export.folder.exists()


@pytest.mark.parametrize(
    ("arguments", "words"), [([], "Write every figure"), (["export"], "the Bid page")]
)
def test_help_shows_the_export(capsys, arguments, words):
    with pytest.raises(SystemExit):
        command.main([*arguments, "--help"])
    assert words in capsys.readouterr().out
