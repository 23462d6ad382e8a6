"""A talk as a PowerPoint file, whose titles, sentences and tables can be edited.

Each part stands where the PDF has it. A chart is a picture.
"""

import io
from collections.abc import Sequence
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Inches, Length, Pt

from hescore.figures.blocks import Table
from hescore.figures.charts import Chart
from hescore.figures.greyscale import distinct
from hescore.figures.printing.image_encoding import png_bytes
from hescore.figures.printing.layout import Layout
from hescore.figures.printing.pictures import pixels, styled
from hescore.figures.printing.slide_frame import HEIGHT_IN, WIDTH_IN, Paragraph, SlideFrame
from hescore.figures.printing.slide_table import HIGHLIGHT, PADDING_EM, fit_table
from hescore.figures.printing.text import LAYOUT_DPI
from hescore.figures.sizes import SIZES
from hescore.figures.slides import Slide
from hescore.figures.style import color
from hescore.figures.symbols import printable

_PICTURE_DPI = 220
_TITLE_ONLY = 5  # the place of this layout in python-pptx's template


def talk_powerpoint(slides: Sequence[Slide]) -> bytes:
    """Return the file."""
    deck: Any = Presentation()
    _widen(deck)
    about = deck.core_properties
    about.title, about.comments = printable(slides[0].block.title)[:255], ""
    about.last_modified_by = "hescore"
    for slide in slides:
        with styled(SIZES["slide"], slide.words):
            _fill(deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY]).shapes, slide.cut_to_fit())
    dated, undated = io.BytesIO(), io.BytesIO()
    deck.save(dated)
    # Without the time of writing in the archive, the same talk always gives the same bytes.
    with ZipFile(dated) as source, ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(ZipInfo(name), source.read(name), ZIP_DEFLATED)
    return undated.getvalue()


def _widen(deck: Any) -> None:
    """Turn the 4:3 template into 16:9, so that a slide which the user adds is laid out well too."""
    stretch = Inches(WIDTH_IN) / deck.slide_width
    deck.slide_width, deck.slide_height = Inches(WIDTH_IN), Inches(HEIGHT_IN)
    shapes = [shape for each in (deck.slide_master, *deck.slide_layouts) for shape in each.shapes]
    # A layout inherits places from the master, so all are read before any is changed.
    places = [(shape.left, shape.top, shape.width, shape.height) for shape in shapes]
    for shape, (left, top, width, height) in zip(shapes, places, strict=True):
        shape.left, shape.width = round(left * stretch), round(width * stretch)
        shape.top, shape.height = top, height


def _fill(shapes: Any, slide: Slide) -> None:
    figure, block = Figure(dpi=LAYOUT_DPI), slide.block
    frame = SlideFrame(figure, block, slide.source)
    _write(shapes.title, frame.title)
    for paragraph in frame.others:
        _write(shapes.add_textbox(*_place(paragraph.box)), paragraph)
    if isinstance(block, Chart):
        _add_picture(shapes, block, slide.source, frame.room)
    else:
        _add_table(shapes, figure, block, frame.room)


def _place(box: Bbox) -> tuple[Length, Length, Length, Length]:
    """Return a box's left, top, width and height. PowerPoint measures from the top of the slide."""
    return Inches(box.x0), Inches(HEIGHT_IN - box.y1), Inches(box.width), Inches(box.height)


def _write(shape: Any, paragraph: Paragraph) -> None:
    shape.left, shape.top, shape.width, shape.height = _place(paragraph.box)
    text, drawn = shape.text_frame, paragraph.drawn
    text.word_wrap, text.auto_size, text.vertical_anchor = True, MSO_AUTO_SIZE.NONE, MSO_ANCHOR.TOP
    text.margin_left = text.margin_right = text.margin_top = text.margin_bottom = 0
    _set_text(text, paragraph.words, float(drawn.get_fontsize()), to_hex(drawn.get_color()))


def _set_text(text: Any, words: str, font_pt: float, ink: str, *, right: bool = False) -> None:
    line = text.paragraphs[0]
    run = line.add_run()
    line.alignment, run.text = PP_ALIGN.RIGHT if right else PP_ALIGN.LEFT, printable(words) or " "
    run.font.size, run.font.color.rgb = Pt(round(font_pt, 1)), _rgb(ink)


def _rgb(ink: str) -> Any:
    return RGBColor.from_string(ink.removeprefix("#"))  # type: ignore[no-untyped-call]


def _add_picture(shapes: Any, chart: Chart, source: str, room: Bbox) -> None:
    """Draw the whole slide, and keep only the part between its words."""
    figure = Figure()
    Layout(figure, distinct(chart), SIZES["slide"]).finish(source, synthetic=chart.synthetic)
    room = Bbox.from_extents(0, room.y0, WIDTH_IN, room.y1).padded(0, 0.04)
    low, high = np.round(room.intervaly * _PICTURE_DPI).astype(int)
    kept = pixels(figure, _PICTURE_DPI)[-high:-low]
    picture = shapes.add_picture(io.BytesIO(png_bytes(kept, _PICTURE_DPI)), *_place(room))
    picture.element.nvPicPr.cNvPr.set("descr", printable(f"{chart.title}. {chart.finding}"))


def _add_table(shapes: Any, figure: Figure, table: Table, room: Bbox) -> None:
    fitted, rows = fit_table(figure, table, room), [list(table.frame.columns), *table.cells()]
    width, height = fitted.widths.sum(), fitted.heights.sum()
    box = Bbox.from_bounds(room.x0 + (room.width - width) / 2, room.y1 - height, width, height)
    grid = shapes.add_table(len(rows), len(rows[0]), *_place(box)).table
    for column, span in zip(grid.columns, fitted.widths, strict=True):
        column.width = Inches(span)
    for index, (row, texts) in enumerate(zip(grid.rows, rows, strict=True)):
        row.height = Inches(fitted.heights[index])
        ground = HIGHLIGHT if index - 1 in table.highlight else color("paper" if index else "grid")
        for cell, text, right in zip(row.cells, texts, table.numeric, strict=True):
            cell.margin_left = cell.margin_right = Pt(PADDING_EM * fitted.font_pt)
            cell.margin_top = cell.margin_bottom = 0
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            cell.fill.solid()
            cell.fill.fore_color.rgb = _rgb(ground)
            _set_text(cell.text_frame, str(text), fitted.font_pt, color("ink"), right=right)
