"""A slide, as the screen, the PDF and the PowerPoint file all show it."""

from dataclasses import dataclass, replace
from typing import Self

from hescore.figures.blocks import Answer, Content, Table
from hescore.figures.charts import Chart

_MOST_ROWS = 20


@dataclass(frozen=True)
class Slide:
    """A chart or table, with a line that names the ``settings`` behind it."""

    block: Chart | Table
    settings: str = ""

    @classmethod
    def of(cls, block: Chart | Table, report: Content, settings: str) -> Self:
        """Take a block out of its report. The report's warnings come along in the caption."""
        answers = (each for each in report.values() if isinstance(each, Answer))
        warnings = dict.fromkeys(c.text for answer in answers for c in answer.caveats if c.warns)
        said = f"{block.finding} {block.caption}"
        unsaid = [] if block.stands_alone else [text for text in warnings if text not in said]
        block = replace(block, caption=" ".join([*unsaid, block.caption]).strip(), tip="")
        if isinstance(block, Table):
            block = replace(block, boxes=(), row_buttons=())
        return cls(block, settings)

    @property
    def source(self) -> str:
        """The name of the signal, followed by the settings."""
        return " · ".join(filter(None, [self.block.signal, self.settings]))

    @property
    def words(self) -> list[str]:
        """Every text that the slide may show, for which fonts are needed."""
        block = self.cut_to_fit().block
        if isinstance(block, Chart):
            return [*block.words, self.source]
        cells = (cell for row in block.cells() for cell in row)
        return [block.title, block.finding, block.caption, *block.frame, *cells, self.source]

    def cut_to_fit(self) -> Self:
        """Return the slide with no more rows than fit on paper. Its caption says what was cut."""
        table = self.block
        if not isinstance(table, Table) or len(table.frame) <= _MOST_ROWS:
            return self
        caption = f"These are the first {_MOST_ROWS} of {len(table.frame):,} rows. {table.caption}"
        return replace(self, block=replace(table, frame=table.frame[:_MOST_ROWS], caption=caption))
