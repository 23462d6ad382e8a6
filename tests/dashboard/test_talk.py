"""A talk and several sweeps, as files."""

import io
import json
import re
import zipfile
from contextlib import closing
from unittest.mock import Mock
from urllib.parse import unquote, urlencode

import flask
import pandas as pd
import pytest
from pptx import Presentation

import hescore
from dashboard import command
from dashboard.export.selection import Figures, parts_of
from dashboard.export.talk import computed_talk, talk_file
from dashboard.pages import PAGES
from dashboard.routes.export import export_routes
from dashboard.routes.refusals import explain_refusals
from dashboard.routes.talk import talk_routes
from dashboard.sections.base import Context
from dashboard.workspace import Workspace
from hescore.figures.blocks import Table
from hescore.figures.slides import Slide
from hescore.study.study_file import parse_study, study_json
from tests.renderers import short_signal

FIGURES = Figures.of(PAGES)
REAL = hescore.Signal.from_array(short_signal("paper").values, step_s=60, name="Measured")


@pytest.fixture(scope="module")
def workspace():
    with closing(Workspace(REAL)) as made:
        made.datasets._opened.get("frequency", lambda: short_signal("fcr"))  # not a whole year
        yield made


@pytest.fixture(scope="module")
def get(workspace):
    app = flask.Flask(__name__)
    explain_refusals(app)
    app.register_blueprint(export_routes(workspace, PAGES))
    app.register_blueprint(talk_routes(workspace, FIGURES))
    return lambda path, **keys: app.test_client().get(f"{path}?{urlencode(keys)}", buffered=True)


def talk(*slides):
    return json.dumps([{"figure": figure, "keys": keys} for figure, keys in slides])


def texts(slide):
    return [shape.text_frame.text for shape in slide.shapes if shape.has_text_frame]


def test_no_two_figures_share_a_name():
    assert len(FIGURES) == sum(len(part.names) for part in parts_of(PAGES))


def test_each_slide_has_its_own_plant_and_takes_nothing_from_the_study(get):
    slides = ("score-against-bid", {"gen": "8"}), ("score-against-bid", {}), ("selected-bids", {})
    keys = {"talk": talk(*slides), "load": "0"}
    deck = Presentation(io.BytesIO(get("/_export/talk.pptx", **keys).data))
    *charts, table = deck.slides
    for slide, gen_mw in zip(charts, (8, 3), strict=True):
        best = hescore.optimal_bid(REAL, hescore.Plant(gen_mw=gen_mw)).bid_mw
        title, finding, source, caption = texts(slide)
        assert title == slide.shapes.title.text == "Score against bid"
        assert f"Bid {best:g} MW" in finding
        assert source.startswith(f"Signal: Measured · The paper · Generator: {gen_mw} MW · Load: 3")
        assert "may not admit a bid above" in caption
        assert slide.shapes[-1].image.content_type == "image/png"
    assert table.shapes[-1].table.cell(0, 0).text == "Bid C (MW)"
    pdf = get("/_export/talk.pdf", **keys).data
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 3


@pytest.mark.parametrize(
    ("rows", "columns", "text"), [(400, 3, "1"), (3, 51, "1"), (9, 2, "a b " * 90)]
)
def test_any_table_stays_on_its_slide_and_says_what_was_cut(rows, columns, text):
    frame = pd.DataFrame(text, range(rows), [f"Column {n}" for n in range(columns)])
    table = Table("A title " * 25, frame, finding="Found. " * 60, caption="Mind this. " * 150)
    deck = Presentation(io.BytesIO(talk_file([Slide(table)], "pptx")))
    shapes = sorted(deck.slides[0].shapes, key=lambda shape: shape.top)
    ends = [end for shape in shapes for end in (shape.top, shape.top + shape.height)]
    assert [0, *ends, deck.slide_height] == sorted([0, *ends, deck.slide_height])
    assert all(0 <= shape.left <= deck.slide_width - shape.width for shape in shapes)
    assert ("the first 20 of 400 rows" in shapes[-1].text_frame.text) == (rows == 400)


def test_a_figure_names_the_signals_that_it_draws_and_not_the_studys(get, workspace):
    keys = {"case1": "name=FCR&market=fcr"}
    study = Context(workspace, {"talk": talk(("curves-by-case", keys))}, Mock())
    ((slide,), _), label = computed_talk(study, FIGURES, 1), short_signal("fcr").label
    assert slide.source.startswith(f"{label} · ")
    picture = get("/_export/cases/curves-by-case/svg/column", **keys).text
    assert f"Signal: {label}<" in picture
    assert "Measured" not in picture


def test_a_slide_that_cannot_be_made_is_left_out_with_its_reason(get):
    slides = ("soc-drift", {"battery": "0"}), ("selected-bids", {}), ("later", {})
    response = get("/_export/talk.pptx", talk=talk(*slides))
    assert len(Presentation(io.BytesIO(response.data)).slides) == 1
    warning = unquote(response.headers["X-Warning"])
    assert re.search("Slide 1 was left out.*Without a battery.*Slide 3.*“later”", warning)
    described = get("/_talk", talk=talk(*slides)).json["slides"]
    assert ["problem" in each for each in described] == [False, False, True]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no talk"),
        ('[{"figure": "bid-m', "link was cut short"),
        ('[{"figure": "bid-map", "keys": {"gen": 8}}]', "not a list of slides"),
        (talk(*[("bid-map", {})] * 41), "at most 40"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_talk_names_the_cause(get, text, words):
    response = get("/_export/talk.pdf", talk=text)
    assert (response.status_code, words in response.json["problems"][0]) == (400, True)


def test_the_export_has_every_sweep_with_its_edits_and_table_and_names_the_cases(get):
    edits = {
        "sweep/1/bid/gen/none": {"title": "First"},
        "sweep/3/bid/load/none": {"title": "Third"},
    }
    keys = {"sweep1": "vary=gen&values=0;8", "open-sweep": "3", "vary": "load", "values": "1;2;4"}
    keys |= {"edits": json.dumps(edits), "case1": "name=Big&gen=8&market=pjm"}
    response = get("/_export/study.zip", only="compare", formats="svg,csv,xlsx", **keys)
    archive = zipfile.ZipFile(io.BytesIO(response.data))
    for ending, title, rows in (("", "First", 2), ("-3", "Third", 3)):
        assert (
            f"<title>{title}</title>" in archive.read(f"compare/sweep{ending}-double.svg").decode()
        )
        assert len(pd.read_csv(archive.open(f"compare/sweep-table{ending}.csv"))) == rows
    sheets = pd.read_excel(io.BytesIO(archive.read("tables.xlsx")), None, engine="openpyxl")
    assert sheets["sweep-table"]["Generator (MW)"].tolist() == [0, 8]
    assert sheets["sweep-table-3"]["Load (MW)"].tolist() == [1, 2, 4]
    assert parse_study(archive.read("scenario.json")).items() >= keys.items()
    listed = sheets["About"].set_axis(["label", "value"], axis="columns").set_index("label").value
    assert listed["Case “Big”"].startswith("Generator: 8 MW; Market: PJM")
    assert "gen=8" not in " ".join(listed.dropna())


def test_the_command_writes_a_saved_studys_talk(wave_file, tmp_path):
    (path := tmp_path / "study.json").write_text(study_json({"talk": talk(("selected-bids", {}))}))
    words = [
        "export",
        tmp_path / "out",
        "--signal",
        wave_file,
        "--scenario",
        path,
        "--only",
        "talk",
    ]
    assert command.main(list(map(str, words))) == 0
    assert len(Presentation(tmp_path / "out" / "talk.pptx").slides) == 1
    assert (tmp_path / "out" / "talk.pdf").read_bytes().startswith(b"%PDF")
