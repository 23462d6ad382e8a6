"""Single figures and tables: pictures, CSV and LaTeX."""

import csv
import io
import itertools
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from PIL import Image

from hescore.figures import charts as spec
from hescore.figures.blocks import Table
from hescore.figures.charts import Axis, Band, Bars, Chart, Heatmap, Line, Panel, Points
from hescore.figures.latex_text import latex_text
from hescore.figures.printing.pictures import drawn, to_files, unprintable
from hescore.figures.printing.text import mathtext
from hescore.figures.sizes import SIZES
from hescore.figures.style import color
from hescore.figures.tabular import to_csv, to_latex
from hescore.figures.workbook import to_workbook
from hescore.support.spreadsheet import csv_text

AWKWARD = r"=A1 $5 & $6_{x} 100% #1 ~^ \input{x} <b> [é] \β₁ \$ 電"
SOURCE = "Synthetic RegD, 2 days"
X = np.linspace(0, 20, 5)
DAYS = np.arange("2021-01-01", "2021-01-04", dtype="datetime64[D]")
STEPS = ["Capability payment", "Performance payment", "Fuel", "Lost load", "Wear", "Net revenue"]

CURVES = Chart(
    "Curves of xₚ",
    Axis("Bid C (MW)", (0, 20)),
    [
        Panel(
            Axis("Paid capacity C·E[xₚ] of the whole plant (MW)"),
            [
                *(Line(f"Generator {n} MW", X, X / 3 + n, "primary") for n in range(7)),
                *(Band("±σ", X, X - n, X + n, "primary") for n in (1, 2)),
            ],
        ),
        Panel(Axis("W∞ (h)"), [Points(AWKWARD, [20], [1], "bid", labels=["=1+1"])]),
    ],
    rules=[spec.Rule(name, x, "muted") for name, x in [("β₁", 8), ("C̄", 8), ("Cₘₐₓ", 20)]],
    regions=[spec.Region("falling", 8, np.inf, "poor")],
)
CELLS = Heatmap("Score zᵧ", DAYS, [0, 1], np.array([[1, 2, 3], [4, np.nan, 6]]))
MAP = Chart(
    "Map", Axis("Day", dates=True), [Panel(Axis("Hour", ticks={0: "00:00", 1: "01:00"}), [CELLS])]
)
HEIGHTS, BASES = [9e5, 2e5, -3e5, -1e5, -2e5, 5e5], [0, 9e5, 11e5, 8e5, 7e5, 0]
WATERFALL = Bars(
    "Money", range(6), HEIGHTS, "good", base=BASES, labels=[f"${n:,.2f}" for n in HEIGHTS]
)
BARS = Chart("Bars", Axis("", ticks=dict(enumerate(STEPS))), [Panel(Axis("$ a year"), [WATERFALL])])
TABLE = Table(
    "Bids of C̄ and Ĉ",
    pd.DataFrame({"Name": [AWKWARD, "[b]*"], "P(xₚ ≥ 0.75) ± W∞": [-1 / 3, np.nan]}),
    formats={"P(xₚ ≥ 0.75) ± W∞": ".3f"},
    highlight=[0],
)


def read(block):
    return pd.read_csv(io.StringIO(to_csv(block, SOURCE)))


@pytest.mark.parametrize(("size", "inches"), [("column", 3.5), ("double", 7.16), ("slide", 40 / 3)])
def test_a_picture_has_its_size_and_is_true_vector_on_white(size, inches):
    with matplotlib.rc_context({"savefig.facecolor": "black", "savefig.bbox": "tight"}):
        svg, pdf, png = to_files(MAP, size, ["svg", "pdf", "png"], SOURCE, synthetic=True)
    width = ElementTree.fromstring(svg).get("width")
    assert float(width.removesuffix("pt")) == pytest.approx(72 * inches)
    assert float(re.search(rb"/MediaBox \[ 0 0 (\S+)", pdf)[1]) == pytest.approx(72 * inches)
    assert b"<image" not in svg
    assert b"/Subtype /Image" not in pdf
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    picture = Image.open(io.BytesIO(png))
    assert picture.width == round(300 * inches)
    assert size != "slide" or picture.height * 16 == picture.width * 9
    assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert picture.getpixel((0, 0)) == (255, 255, 255, 255)
    assert all(SOURCE.encode() in file for file in (svg, pdf, png))


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("chart", [CURVES, MAP, BARS], ids=lambda chart: chart.title)
def test_no_label_is_tiny_cut_off_or_over_another(chart, size, monkeypatch):
    shown, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            shown[text] = text.get_window_extent(renderer)

    with drawn(chart, size, SOURCE, synthetic=True) as figure:
        monkeypatch.setattr(Text, "draw", record)
        FigureCanvasAgg(figure).draw()
    words = [text.get_text() for text in shown]
    assert f"Signal: {SOURCE}" in words
    assert chart is not BARS or sum(word.startswith(r"\$") for word in words) == 7
    assert chart is not BARS or set(STEPS) <= {word.replace("\n", " ") for word in words}
    assert chart is not MAP or {"1", "4", "6"} <= set(words)
    for text, box in shown.items():
        assert text.get_fontsize() >= 7
        assert figure.bbox.contains(*box.min), text
        assert figure.bbox.contains(*box.max), text
    for one, other in itertools.combinations(shown, 2):
        assert not shown[one].overlaps(shown[other]), (one, other)


def test_the_words_of_an_svg_are_text_in_reading_order():
    chart = replace(CURVES, title=AWKWARD, titled=True)
    root = ElementTree.fromstring(to_files(chart, "double", ["svg"], SOURCE, synthetic=True)[0])
    words = ["".join(text.itertext()) for text in root.iterfind(".//{*}text")]
    assert {"Bid C (MW)", "Generator 3 MW", AWKWARD} <= set(words)
    assert root.find(".//{*}b") is None


@pytest.mark.parametrize("name", ["北京电厂 β₁", "とうきょう発電所"])
def test_a_chinese_or_japanese_name_is_printed_with_a_font_of_the_system(name):
    if unprintable([name]):
        pytest.skip("No font here has Chinese and Japanese")
    chart = replace(BARS, title=name, titled=True)
    with drawn(chart, "column", SOURCE, synthetic=False) as figure, warnings.catch_warnings():
        warnings.simplefilter("error")  # Matplotlib warns of each glyph that it lacks
        for suffix in ("pdf", "png"):
            figure.savefig(io.BytesIO(), format=suffix)
        assert name in [text.get_text() for text in figure.texts]


def test_a_character_that_no_font_has_is_reported():
    assert unprintable(["β₁ é", "\U0001d800"]) == "\U0001d800"


def test_a_quick_png_has_the_pixels_of_matplotlibs_own():
    with drawn(MAP, "column", SOURCE, synthetic=True) as figure:
        figure.savefig(reference := io.BytesIO(), format="png", dpi=300)
    ours = io.BytesIO(to_files(MAP, "column", ["png"], SOURCE, synthetic=True)[0])
    assert np.array_equal(Image.open(ours), Image.open(reference))


@pytest.mark.parametrize("dpi", [72, 300])
def test_a_map_has_its_scale_beside_it_at_any_resolution(dpi):
    with drawn(MAP, "column", SOURCE, synthetic=False) as figure:
        figure.set_dpi(dpi)
        figure.draw_without_rendering()
    (panel,) = figure.axes
    scale, cells = panel.child_axes[0].get_position(), panel.get_position()
    assert cells.x1 < scale.x0 < scale.x1 < 1
    assert (scale.y0, scale.y1) == pytest.approx((cells.y0, cells.y1))


def test_a_workbook_keeps_digits_and_times_and_runs_no_text():
    texts = [AWKWARD, "<r><t>x</t></r>", "http://a.example", "{=1+1}", "007"]
    times = pd.date_range("2024-07-01 08:00", periods=5, freq="h", tz="Europe/Berlin")
    frame = pd.DataFrame({"=Name": texts, "At": times, "MW": [1 / 3, np.nan, np.inf, -2, 0]})
    tables = dict.fromkeys(["about", "a" * 40, "a" * 41], Table("T", frame, formats={"MW": ",.2f"}))
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(tables, "=SOURCE()")))
    assert len(book.sheetnames) == 4
    names, at, powers = ([cell.value for cell in column] for column in book.worksheets[1].columns)
    assert [name.strip() for name in names] == ["=Name", *texts]
    assert (at[1].hour, powers[1:]) == (8, [pytest.approx(1 / 3, abs=1e-15), None, "inf", -2, 0])
    assert book.worksheets[1]["C2"].number_format == "#,##0.00"
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_threads_draw_the_same_bytes_in_the_colours_of_the_screen():
    def draw(size):
        return to_files(CURVES, size, ["svg"], SOURCE, synthetic=True)[0]

    with ThreadPoolExecutor(4) as pool:
        files = list(pool.map(draw, ["column", "slide"] * 2))
    assert files[:2] == files[2:]
    assert f"stroke: {color('primary')}".encode() in files[0]


@pytest.mark.parametrize(
    ("text", "math"),
    [
        ("xₚ", "x_{p}"), ("zᵧ", r"z_{\gamma}"), ("β₁", r"\beta_{1}"), ("C̄", r"\bar{C}"),
        ("Ĉ", r"\hat{C}"), ("Cₘₐₓ", r"C_{\mathrm{max}}"), ("W∞", r"W_{\infty}"), ("C*", "C^{*}"),
        ("≥", r"{\geq}"), ("−", "{-}"), ("±", r"{\pm}"),
    ],
)  # fmt: skip
def test_symbols_become_math(text, math):
    assert latex_text(text) == mathtext(text) == f"${math}$"


def test_dollars_and_backslashes_stay_text():
    assert mathtext(r"$\alpha$") == r"\$\alpha\$"
    assert mathtext(r"a\β") == r"a$\backslash \beta$"
    assert latex_text(r"$\x{}") == r"\$\textbackslash{}x\{\}"


def test_a_chart_is_one_row_a_point():
    frame = read(CURVES)
    assert set(frame["Signal"]) == {SOURCE}
    line = frame[frame["Series"] == "Generator 1 MW"]
    assert line["Bid C (MW)"].tolist() == X.tolist()
    assert line["Value"].tolist() == (X / 3 + 1).tolist()
    assert frame.query("Mark == 'band' and Part == 2")["Low"].tolist() == (X - 2).tolist()
    assert frame.query("Mark == 'rule'")["Bid C (MW)"].tolist() == [8, 8, 20]
    point = frame.query("Mark == 'points'").iloc[0]
    assert (point["Series"], point["Label"]) == ("'" + AWKWARD, "'=1+1")

    cells = read(MAP).set_index(["Day", "Hour, as labelled"])["Value"]
    assert (cells["2021-01-03", "00:00"], cells["2021-01-01", "01:00"]) == (3, 4)
    fuel = read(BARS).set_index("x, as labelled").loc["Fuel"]
    assert fuel[["Value", "Low", "High"]].tolist() == [-3e5, 11e5, 8e5]


def test_a_table_keeps_every_digit_and_names_its_signal_even_if_empty():
    assert read(TABLE).iloc[0].tolist() == ["'" + AWKWARD, -1 / 3, SOURCE]
    assert SOURCE in to_csv(Table("None", TABLE.frame[:0]), SOURCE)
    latex = to_latex(TABLE, SOURCE, "bids")
    assert f"Signal: {SOURCE}." in latex
    assert "${-}$0.333" in latex
    assert r"\input" not in latex
    assert latex.isascii()


@pytest.mark.parametrize("signal", ["", "Another signal"])
def test_a_tables_files_give_its_finding_and_signal_but_no_advice_on_the_screen(signal):
    words = {"finding": "Load wins.", "caption": "In MW", "tip": "Click a row.", "signal": signal}
    table = Table("Why?", TABLE.frame, **words)
    expected = f"Why? Load wins. In MW. Signal: {signal or SOURCE}."
    latex = to_latex(table, SOURCE, "bids")
    about = openpyxl.load_workbook(io.BytesIO(to_workbook({"bids": table}, SOURCE)))["About"]
    assert f"{{{expected}}}" in latex
    assert ("bids", expected) in about.values
    assert "Click" not in latex + str(list(about.values))


@given(st.text('=+-@\t\r\n ;,"A(', min_size=1), st.floats(allow_nan=False, allow_infinity=False))
def test_no_text_becomes_a_formula_and_numbers_stay_numbers(text, number):
    frame = pd.DataFrame([[text, number], [number, number]], columns=[text, "n"])
    written = csv_text(frame)
    heading, first, second = csv.reader(io.StringIO(written, newline=""))
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in (heading[0], first[0]))
    assert not re.search(r";[\s\"]*[=+\-@]", written)
    assert [float(cell) for cell in (first[1], *second)] == [number] * 3
