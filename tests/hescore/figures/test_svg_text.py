"""The text of an SVG, for a viewer that lacks the font in which it was laid out."""

import base64
import io
import re
from xml.etree import ElementTree

import pytest
from fontTools.ttLib import TTFont

from hescore.figures.charts import Axis, Chart, Line, Panel
from hescore.figures.printing.pictures import to_files
from hescore.figures.sizes import SIZES


def svg(label, size="column"):
    chart = Chart("", Axis(label), [Panel(Axis("Größe"), [Line("", [0, 1], [0, 1], "ink")])])
    return to_files(chart, size, ["svg"], "", synthetic=False)[0].decode()


def runs(label, size):
    return ElementTree.fromstring(svg(label, size)).findall(".//{*}tspan")


@pytest.mark.parametrize("size", SIZES)
def test_each_run_of_a_label_starts_where_the_last_one_ended(size):
    spans, em = runs("Mean E[xₚ] & Cₘₐₓ <b>", size), SIZES[size].font_pt
    assert [span.text for span in spans] == ["Mean E[", "x", "p", "] & ", "C", "max", " <b>"]
    assert not any({"x", "y"} & set(span.keys()) for span in spans)
    assert all(abs(float(span.get("dx"))) < 0.15 * em for span in spans)
    down, up = (float(span.get("dy")) for span in spans[2:4])
    assert down == -up > 0.1 * em


@pytest.mark.parametrize("size", ["column", "slide"])
def test_an_accent_follows_its_letter_and_steps_back_over_it(size):
    spans, em = runs("C̄ = Ĉ", size), SIZES[size].font_pt
    assert [span.text for span in spans] == ["C", "ˉ", " = ", "C", "ˆ"]
    for accent in spans[1::3]:
        assert -0.7 * em < float(accent.get("dx")) < -0.2 * em
        assert float(accent.get("dy")) < -0.1 * em


def test_the_serif_font_is_embedded_with_every_letter_that_is_used():
    faces = re.findall(r"@font-face\{[^}]*font-style: (\w+)[^}]*base64,([^)]+)", svg("Café ω₁"))
    fonts = {slant: TTFont(io.BytesIO(base64.b64decode(data))) for slant, data in faces}
    assert set(map(ord, "Café1Größe")) <= set(fonts["normal"].getBestCmap())
    assert ord("ω") in fonts["italic"].getBestCmap()
    assert sum(len(data) for _, data in faces) < 50_000
