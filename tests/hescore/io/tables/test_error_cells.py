"""An error in a workbook's column without times is a missing sample, not an empty row."""

import numpy as np
import pytest
import xlsxwriter
import xlwt

from hescore import read_profile, read_signal


def write_xlsx(path, cells):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for row, cell in enumerate(cells, 2):
            if str(cell).startswith("#"):
                sheet.write_formula(row, 1, "=NA()", None, cell)
            else:
                sheet.write(row, 1, cell)


def write_xls(path, cells, formulas=False):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for row, cell in enumerate(cells, 2):
        if not str(cell).startswith("#"):
            sheet.write(row, 1, cell)
        elif formulas:
            sheet.write(row, 1, xlwt.Formula("NA()"))
        else:
            sheet.row(row).set_cell_error(1, cell.replace("#N/A", "#N/A!"))
    book.save(path)


def write_xls_formulas(path, cells):
    """Write formulas, and replace the empty result that xlwt stores with #N/A, as Excel would."""
    write_xls(path, cells, formulas=True)
    empty, error = b"\x03\x00\x00\x00\x00\x00\xff\xff", b"\x02\x00\x2a\x00\x00\x00\xff\xff"
    path.write_bytes(path.read_bytes().replace(empty, error))


WRITERS = pytest.mark.parametrize("write", [write_xlsx, write_xls, write_xls_formulas])


@WRITERS
@pytest.mark.parametrize("header", [[], ["RegD"]])
@pytest.mark.parametrize("row", [0, 2, 400])
def test_later_samples_keep_their_times(tmp_path, wave, write, header, row):
    cells = wave.tolist()
    cells[row], cells[500] = "#N/A", "#DIV/0!"
    cells.insert(600, None)  # an empty row is still skipped
    write(path := tmp_path / "signal", [*header, *cells])
    expected = wave.mask(np.isin(np.arange(720), [row, 500]))
    np.testing.assert_array_equal(read_signal(path, step_s=10).values, expected)


@WRITERS
@pytest.mark.parametrize("row", [0, 100, 8759])
def test_a_profile_keeps_its_hours(tmp_path, write, row):
    year = np.arange(8760) % 24 / 25
    cells = year.tolist()
    cells[row] = "#N/A"
    write(path := tmp_path / "profile", ["Output", *cells])
    year[row] = year[row - 1 if row else 1]
    np.testing.assert_allclose(read_profile(path).values, year)
