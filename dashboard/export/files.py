"""Makes the files of one figure or table."""

from collections.abc import Sequence
from typing import NamedTuple

from hescore.figures.blocks import Table
from hescore.figures.charts import Chart
from hescore.figures.sizes import SIZES
from hescore.figures.tabular import to_csv, to_latex
from hescore.figures.workbook import to_workbook

PICTURES = ("svg", "pdf", "png")
MEDIA_TYPES = {
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "png": "image/png",
    "csv": "text/csv",
    "tex": "application/x-tex",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

File = tuple[str, bytes]


class Variant(NamedTuple):
    """A file format, with the size if the file is a picture."""

    suffix: str
    size: str = ""


def variants(block: Chart | Table) -> list[Variant]:
    """Return every format and size in which a figure or table can be written."""
    if isinstance(block, Table):
        return [Variant("csv"), Variant("tex"), Variant("xlsx")]
    return [Variant("csv"), *(Variant(suffix, size) for size in SIZES for suffix in PICTURES)]


def block_files(path: str, block: Chart | Table, size: str, suffixes: Sequence[str]) -> list[File]:
    """Return the name and content of a file in each format. Pictures share one drawing."""
    if size and isinstance(block, Chart):
        # Matplotlib takes a second to import, which would delay the server's start.
        from hescore.figures.printing.pictures import to_files

        pictures = to_files(block, size, suffixes, block.signal, synthetic=block.synthetic)
        return list(zip([f"{path}-{size}.{suffix}" for suffix in suffixes], pictures, strict=True))
    folder, slash, name = path.rpartition("/")
    if isinstance(block, Table) and block.file_name:
        path = folder + slash + block.file_name
    return [(f"{path}.{each}", _data_file(name, block, each)) for each in suffixes]


def _data_file(name: str, block: Chart | Table, suffix: str) -> bytes:
    source = block.signal
    if suffix == "tex" and isinstance(block, Table):
        return to_latex(block, source, name).encode("ascii")
    if suffix == "xlsx" and isinstance(block, Table):
        return to_workbook({name: block}, source)
    return to_csv(block, source).encode("utf-8-sig", "replace")  # Excel needs the byte order mark


def font_warning(words: Sequence[str]) -> str:
    """Return a warning about characters that no installed font has, or else an empty string."""
    from hescore.figures.printing.pictures import unprintable

    missing = unprintable(words)
    if not missing:
        return ""
    return (
        f"No font on this machine has {' '.join(missing[:10])}, so PDF and PNG show boxes. Install "
        "one, such as Noto Sans CJK, and start hescore again."
    )
