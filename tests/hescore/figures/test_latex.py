"""Tables in LaTeX: that they keep every cell, and fit the page of a journal and of an article."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from hescore.figures.blocks import Table
from hescore.figures.latex_columns import parts, total_width
from hescore.figures.tabular import to_latex

AWKWARD = r"=A1 $5 & $6_{x} 100% #1 ~^ \input{x} \fi \else <b> [é] \β₁ \$ 電 C̄ Ĉ"
NAMES = [AWKWARD, "[b]*", "W" * 80, "北京电厂" * 4, "The plant with a larger battery " * 6]


def sweep(rows, columns, first=None):
    values = 1_000_000 + np.arange(rows * columns).reshape(rows, columns)
    frame = pd.DataFrame(values, columns=[f"battery={n}" for n in range(columns)])
    formats = dict.fromkeys(frame, ",.0f")
    frame.insert(0, "Case", first or [f"Plant {n}" for n in range(rows)])
    return Table("Gain", frame, formats=formats, highlight=[0, 2], caption="A caveat. " * 40)


def prose(columns):
    cells = {
        f"P(xₚ ≥ 0.75) {n}": ["The battery runs empty in the worst hours"] for n in range(columns)
    }
    return Table("Words", pd.DataFrame(cells))


TABLES = {
    "narrow": sweep(3, 2),
    "scaled": sweep(7, 7),
    "wide": sweep(9, 25),
    "tall": sweep(50, 12),
    "long": sweep(60, 12),
    "names": sweep(5, 9, NAMES),
    "long-names": sweep(55, 3, NAMES * 11),
    "headings": Table(AWKWARD, pd.DataFrame([range(5)], columns=NAMES)),
    "prose": prose(4),
    "empty": sweep(0, 25),
}


@pytest.mark.parametrize("name", ["wide", "tall", "long"])
def test_each_layout_has_every_cell_once_beside_the_name_of_its_row(name):
    table = TABLES[name]
    for layout in to_latex(table, "July", name).split("\n\\else"):
        found = {}
        for line in layout.splitlines():
            if row := re.search(r"Plant \d+", line):
                found.setdefault(row[0], []).extend(re.findall(r"1,\d{3},\d{3}", line))
        assert found == {first: others for first, *others in table.cells()}
        assert layout.count(rf"\label{{tab:{name}}}") == 1


def test_a_wide_table_is_split_into_even_parts_that_fit():
    split = parts(sweep(9, 25), 38.5, 46)
    assert [len(part) for part in split] == [6] * 5
    assert max(map(total_width, split)) <= 38.5


def test_text_wraps_before_a_table_is_split():
    (whole,) = parts(prose(4), 38.5, 46)
    assert all(column.wraps for column in whole)
    assert total_width(whole) <= 38.5


def test_parts_number_the_rows_that_their_first_column_does_not_tell_apart():
    split = parts(sweep(3, 12, ["a", "a", "b"]), 38.5, 46)
    assert [part[0].cells for part in split] == [["1", "2", "3"]] * 3
    assert split[0][1].heading == "Case"


def test_a_table_that_fits_a_journal_is_whole_there_and_a_narrow_one_takes_one_column():
    journal, article = to_latex(sweep(7, 9), "July", "t").split("\n\\else")
    assert (journal.count(r"\toprule"), article.count(r"\toprule")) == (1, 2)
    assert r"\begin{table*}" in journal
    narrow = to_latex(TABLES["narrow"], "July", "t")
    assert re.findall(r"\\begin\{table\*?\}", narrow) == [r"\begin{table}"]


# Logs the natural width of each table that may be scaled, and the line that it must fit.
SPY = r"""\renewcommand{\resizebox}[3]{\sbox0{#3}\typeout{FIT \the\wd0 \space\the\linewidth}%
\original{#1}{#2}{\usebox0}}"""


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is absent")
@pytest.mark.parametrize("kind", ["article", "IEEEtran"])
@pytest.mark.parametrize("long", [False, True], ids=["floats", "longtables"])
def test_tables_fit_the_page_legibly_with_the_packages_that_they_name(kind, long, tmp_path):
    search = subprocess.run(["kpsewhich", "IEEEtran.cls", "ptmr7t.tfm"], capture_output=True)
    if kind == "IEEEtran" and search.returncode:
        pytest.skip("IEEEtran or its font is absent")
    chosen = {name: table for name, table in TABLES.items() if name.startswith("long") == long}
    files = [to_latex(table, AWKWARD + "x" * 120, name) for name, table in chosen.items()]
    (packages,) = {re.match(r"% Needs (\\usepackage\{.*?\})", file)[1] for file in files}
    start = r"\onecolumn" if long else r"\let\original\resizebox" + SPY
    body = "\\clearpage\n".join([*files, ""])
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{{kind}}}{packages}\begin{{document}}{start}"
        f"\n{body}\\typeout{{TABLES \\arabic{{table}}}}\\end{{document}}"
    )
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    log = (tmp_path / "paper.log").read_text(errors="replace")
    assert not re.findall(r"(?:Overfull|Float too large|Missing character).*", log)
    assert f"TABLES {len(files)}\n" in log
    scales = [float(line) / float(wide) for wide, line in re.findall(r"FIT (\S+)pt ?(\S+)pt", log)]
    assert long or min(scales) >= 7 / 8
