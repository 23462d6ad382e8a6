"""The whole study, through the routes and the command."""

import errno
import hashlib
import html
import io
import itertools
import json
import re
import shutil
import threading
import zipfile
from contextlib import suppress
from pathlib import Path
from unittest.mock import Mock
from urllib.parse import parse_qsl, unquote, urlsplit

import flask
import pandas as pd
import pytest

import hescore
from dashboard import command
from dashboard.export.selection import Figures, parts_of
from dashboard.export.study import CHECKSUMS
from dashboard.jobs import Cancelled
from dashboard.pages import PAGES, bid
from dashboard.pages.base import Page
from dashboard.routes.export import export_routes
from dashboard.routes.live import live_routes
from dashboard.routes.refusals import explain_refusals
from dashboard.sections.base import Context, Section
from dashboard.workspace import Workspace
from hescore.errors import InputError
from hescore.figures.blocks import Answer, Table
from hescore.figures.charts import Chart
from hescore.reports.bid.options import BidChartOptions
from hescore.reports.report import Report
from hescore.study.study_file import study_json

MARKUP = "</script><img src=x>"


def _refuse(context):
    raise InputError("No prices are loaded.")


def _tables(context):
    frame = pd.DataFrame({"Name": [MARKUP], "Generator": [context.scenario.plant.gen_mw]})
    return Report({"said": Answer(MARKUP), "plants": Table("Plants", frame)})


SECTIONS = (
    Section("prices", _refuse),
    Section("plants", _tables),
    Section("private", lambda context: Report({"said": Answer("Not for export")}), exported=False),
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
    assert set(sums) == {f"{hashlib.sha256(v).hexdigest()}  {name}" for name, v in files.items()}
    sheets = pd.read_excel(
        io.BytesIO(files.pop("tables.xlsx")), None, header=None, engine="openpyxl"
    )
    assert list(sheets) == ["About", "plants", "selected-bids"]
    assert workspace.datasets.signal().label in sheets["About"].iloc[0].tolist()
    assert "free battery resets" in " ".join(sheets["About"][1].dropna())
    for name, data in files.items():
        assert b"Synthetic" in data or "Synthetic".encode("utf-16-be") in data, name

    report = files["report.html"].decode()
    best = hescore.optimal_bid(workspace.datasets.signal(), hescore.Plant(gen_mw=8)).bid_mw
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
        ("study.zip?only=bid,score", 400, "“score”. Choose from these: other:  bid: score-against"),
        ("study.zip?formats=jpg", 400, "no format “jpg”. Choose from svg"),
        ("study.zip?sizes=a4", 400, "no size “a4”"),
        ('study.zip?edits={"a":{"legend":1}}', 400, "edits of “a” are wrong"),
        ('bid/score-against-bid/svg/column?edits={"score', 400, "link was cut short"),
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


def exported(workspace, query):
    with client(workspace, OTHER, bid.PAGE).get("/_export/study.zip", query_string=query) as reply:
        archive = zipfile.ZipFile(io.BytesIO(reply.data))
    return {name: archive.read(name) for name in archive.namelist()}, reply.headers["X-Warning"]


def test_an_export_names_and_keeps_what_is_set_aside(workspace):
    files, _ = exported(workspace, "only=bid&formats=csv&market=up-down&score=pjm-2025")
    assert "Set aside for another market. Score rule: PJM" in files["report.html"].decode()
    assert json.loads(files["scenario.json"])["set_aside"] == {"score.kept": "pjm-2025"}


@pytest.mark.parametrize(
    ("query", "names", "warning"),
    [
        (
            "only=bid&formats=svg",
            {"bid/score-against-bid-double.svg", "bid/revenue-against-bid-double.svg"},
            "",
        ),
        (
            "only=bid/revenue-against-bid,Selected-Bids&formats=svg,xlsx&sizes=column",
            {"bid/revenue-against-bid-column.svg", "tables.xlsx"},
            "",
        ),
        ("only=bid-by-hour&formats=csv", set(), "This study has no bid-by-hour."),
        (
            "only=selected-bids&formats=png",
            set(),
            "None of the chosen figures and tables can be written as png",
        ),
    ],
)
def test_only_what_was_asked_for_is_exported(workspace, query, names, warning):
    files, said = exported(workspace, query)
    assert files.keys() == names | {"report.html", "scenario.json", CHECKSUMS}
    assert unquote(said).startswith(warning)
    assert bool(said) == bool(warning)


def test_the_report_opens_with_the_answer_and_ends_with_the_parameters_and_the_link(workspace):
    query = {"gen": "8", "load": "3", "bands": "percentile", "only": "bid", "formats": "tex"}
    report = exported(workspace, query)[0]["report.html"].decode()
    body = report[report.index("<body>") : report.index("</main>")]
    places = [body.index(words) for words in ("<strong>Bid ", "Score against", "<dd>8 MW</dd>")]
    assert places == sorted(places)
    link = urlsplit(html.unescape(re.findall('href="(.*?)"', body)[-1]))
    keys = {
        "gen": "8",
        "bands": "percentile",
        "dataset": workspace.datasets.default_signal(workspace.first_market),
    }
    assert (link.netloc, dict(parse_qsl(link.query))) == ("localhost", keys)


def test_every_figure_and_table_can_be_chosen(workspace):
    for part in parts_of(PAGES):
        if not part.section.on_request:
            content = part.section.build(Context(workspace, {}, Mock(), interactive=False))
            kinds = {Chart: "figure", Table: "table", Answer: ""}
            for name, block in content.items():
                assert part.slots.get(name) == kinds[type(block)], f"the style of the slot {name}"


def test_a_download_does_not_compute_what_the_page_shows_again(workspace):
    built = []
    section = Section("counted", lambda context: built.append(1) or _tables(context))
    asking = client(workspace, Page("Counted", "/", list, (section,)))
    asking.application.register_blueprint(live_routes(workspace, {"counted": section}, Figures()))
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
        chosen = context.options(BidChartOptions).bands
        return Report({chosen: Table("Bands", pd.DataFrame({"Bands": [chosen]}))})

    sections = (*SECTIONS, Section("bands", bands, (BidChartOptions,)))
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
    assert "left over from an earlier export: other/sigma.csv" in said
    assert (export.folder / "other/percentile.csv").exists()
    plants = export.folder / "other/plants.csv"
    assert pd.read_csv(plants).iloc[0].tolist() == [MARKUP, 8, "wave"]

    plants.write_text("edited")
    assert "other/plants.csv. Move them" in export("--gen", "9", code=2)
    assert plants.read_text() == "edited"
    assert json.loads((export.folder / "scenario.json").read_text())["values"]["gen"] == 8
    assert (export.folder / "notes.txt").read_text() == "mine"


def test_an_export_that_stops_at_any_write_can_be_run_again(export, monkeypatch):
    class Killed(BaseException):
        pass

    def contents():
        files = (path for path in export.folder.rglob("*") if path.is_file())
        return {path: path.read_bytes() for path in files}

    def stopping(method):
        def call(path, *arguments):
            if export.folder in path.parents and next(writes) >= last:
                if method is write:
                    write(path, arguments[0][:9])
                raise Killed
            return method(path, *arguments)

        return call

    export("--gen", "9")
    whole, write = contents(), Path.write_bytes
    for last in itertools.count():  # noqa: B007 (`stopping` reads it)
        writes = itertools.count()
        with monkeypatch.context() as patch, suppress(Killed):
            patch.setattr(Path, "write_bytes", stopping(write))
            patch.setattr(Path, "replace", stopping(Path.replace))
            patch.setattr(shutil, "rmtree", lambda *_, **__: None)  # the dead tidy nothing
            export("--gen", "8")
            break
        export("--gen", "9")
        assert contents() == whole
    assert last > 2 * len(whole)


def test_a_full_disk_is_named_and_leaves_the_earlier_export_whole(export, monkeypatch):
    export()
    before = sorted(export.folder.rglob("*")), (export.folder / "scenario.json").read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", Mock(side_effect=OSError(errno.ENOSPC, "No space")))
        assert f"“{export.folder}” is full" in export("--gen", "8", code=2)
    assert before == (
        sorted(export.folder.rglob("*")),
        (export.folder / "scenario.json").read_bytes(),
    )
    export("--gen", "8")


def test_a_file_that_was_cut_short_is_replaced(export):
    (export.folder / "other").mkdir(parents=True)
    (export.folder / "other/plants.tex").write_text("% Needs")
    export()
    assert "end{table" in (export.folder / "other/plants.tex").read_text()


def test_an_exports_own_study_file_makes_the_same_files(tmp_path, wave_file):
    edits = {"score-against-bid": {"title": "My plant", "hidden": ["Threshold"]}}
    keys = {"gen": 8, "bands": "percentile", "edits": json.dumps(edits), "case1": "name=A&gen=1"}
    (tmp_path / "scenario.json").write_text(study_json(keys))
    folders = [tmp_path, tmp_path / "first", tmp_path / "second"]
    for source, folder in itertools.pairwise(folders):
        options = "--scenario", source / "scenario.json", "--signal", wave_file
        choices = "--only", "score-against-bid", "selected-bids", "--sizes", "column"
        assert command.main(list(map(str, ["export", folder, *options, *choices]))) == 0
    assert (folders[1] / CHECKSUMS).read_text() == (folders[2] / CHECKSUMS).read_text()
    assert json.loads((folders[2] / "scenario.json").read_text())["pages"]["case1"] == keys["case1"]
    svg = (folders[2] / "bid/score-against-bid-column.svg").read_text("utf-8")
    assert ">My plant</text>" in svg
    assert "Middle 50" in svg
    assert "Threshold" not in svg


@pytest.mark.parametrize("option", ["--gen", "--bands", "--only", "--formats", "--sizes"])
def test_the_command_refuses_a_bad_option_before_it_writes(export, option):
    assert "“many”" in export(option, "many", code=2)
    assert not export.folder.exists()


@pytest.mark.parametrize(
    ("arguments", "words"), [([], "Write every figure"), (["export"], "the Bid page")]
)
def test_help_shows_the_export(capsys, arguments, words):
    with pytest.raises(SystemExit):
        command.main([*arguments, "--help"])
    assert words in capsys.readouterr().out
