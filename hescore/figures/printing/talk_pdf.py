"""A talk as one PDF, with a page for each slide."""

import io
from collections.abc import Sequence

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from hescore.figures.charts import Chart
from hescore.figures.greyscale import distinct
from hescore.figures.printing.layout import Layout
from hescore.figures.printing.pictures import styled
from hescore.figures.printing.slide_frame import WIDTH_IN, SlideFrame
from hescore.figures.printing.slide_table import draw_table
from hescore.figures.printing.text import LAYOUT_DPI
from hescore.figures.sizes import SIZES
from hescore.figures.slides import Slide
from hescore.figures.style import color
from hescore.figures.symbols import printable


def talk_pdf(slides: Sequence[Slide]) -> bytes:
    """Return the file. Its text is text, and its charts are drawn as vectors."""
    file, details = io.BytesIO(), {"Title": printable(slides[0].block.title), "CreationDate": None}
    # The fonts are embedded when the file is closed, so all pages share one style.
    words = [word for slide in slides for word in slide.words]
    with styled(SIZES["slide"], words), PdfPages(file, metadata=details) as pdf:
        for number, slide in enumerate(slides, 1):
            figure, block = Figure(dpi=LAYOUT_DPI), slide.cut_to_fit().block
            if isinstance(block, Chart):
                layout = Layout(figure, distinct(block), SIZES["slide"])
                layout.finish(slide.source, synthetic=block.synthetic)
            else:
                draw_table(figure, block, SlideFrame(figure, block, slide.source).room)
            corner = WIDTH_IN - 0.12, 0.1
            look = {"size": 10, "color": color("muted"), "transform": figure.dpi_scale_trans}
            figure.text(*corner, str(number), ha="right", fontdict=look)
            pdf.savefig(figure)
    return file.getvalue()
