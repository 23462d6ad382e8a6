"""One figure or table as files."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from dashboard.figures.spec import Chart, Table
from dashboard.render.tabular import to_csv, to_latex
from hescore.model.signal import Signal

MEDIA_TYPES = {
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "png": "image/png",
    "csv": "text/csv",
    "tex": "application/x-tex",
}


class Variant(NamedTuple):
    """A format, and the size if it is a picture."""

    suffix: str
    size: str = ""

    @property
    def ending(self) -> str:
        """What follows the block's name in the name of its file."""
        return f"-{self.size}.{self.suffix}" if self.size else f".{self.suffix}"


def variants(block: Chart | Table) -> list[Variant]:
    """Every file that can be made of the block."""
    if isinstance(block, Table):
        return [Variant("csv"), Variant("tex")]
    sizes, suffixes = ("column", "double", "slide"), ("svg", "pdf", "png")
    return [Variant("csv"), *(Variant(suffix, size) for size in sizes for suffix in suffixes)]


def block_files(
    name: str, block: Chart | Table, signal: Signal, wanted: Sequence[Variant]
) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file. Pictures of one size in a row are drawn only once."""
    for size, group in groupby(wanted, key=lambda variant: variant.size):
        same = list(group)
        if size and isinstance(block, Chart):
            # Matplotlib takes a second to import, which the server's start need not wait for.
            from dashboard.render.print import to_files

            suffixes = [variant.suffix for variant in same]
            files = to_files(block, size, suffixes, signal.label, synthetic=signal.synthetic)
        else:
            files = [_text_file(name, block, signal.label, variant) for variant in same]
        yield from zip((name + variant.ending for variant in same), files, strict=True)


def _text_file(name: str, block: Chart | Table, source: str, variant: Variant) -> bytes:
    if variant.suffix == "tex" and isinstance(block, Table):
        return to_latex(block, source, name).encode("ascii")
    return to_csv(block, source).encode("utf-8-sig", "replace")  # Excel needs the mark to see UTF-8
