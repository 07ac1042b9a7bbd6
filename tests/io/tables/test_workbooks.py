"""A workbook gives the table that was typed into it, or a refusal that names the cause."""

import datetime
import zipfile
from fractions import Fraction

import openpyxl
import pytest

from multdiff_sym import ProblemError, Table, load

ROWS = [["t", "u"], [0, 0.1], [1.234, 2e-7]]
EXPECTED = Table([0, Fraction(1234, 1000)], [Fraction(1, 10), Fraction(2, 10**7)])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def edit_xml(path, old, new):
    """Write what a spreadsheet program would, but openpyxl does not."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    assert old in parts[sheet]
    parts[sheet] = parts[sheet].replace(old, new)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)


def read(path, keys=""):
    problem = path.with_name("p.toml")
    problem.write_text(
        f'left.value = {{ table = "{path.name}"{keys} }}\n'
        'layers = [{ thickness = "inf", diffusivity = 1 }]'
    )
    return load(problem).left.value


def test_numbers_are_the_decimals_that_were_typed(path):
    save(path, Run=[["A title"], [], *([None, *row] for row in ROWS)])
    edit_xml(path, b"<v>0.1</v>", b"<v>0.10000000000000001</v>")
    assert read(path) == EXPECTED


def test_a_wrong_stated_size_cuts_nothing_off(path):
    save(path, Run=ROWS)
    edit_xml(path, b'ref="A1:B3"', b'ref="A1:A1"')
    assert read(path) == EXPECTED


def test_sheets_by_name_or_number(path):
    save(path, Notes=[], Run=ROWS)
    for sheet in ("2", '"run"', '"2"'):
        assert read(path, f", sheet = {sheet}") == EXPECTED
    refusals = {
        "": "sheet 'Notes': it is empty; set sheet to one of 'Run'",
        ", sheet = 3": "no sheet 3 among the 2",
        ', sheet = "Ru"': "did you mean 'Run'",
        ", sheet = true": "sheet must be a name or a number",
    }
    for keys, message in refusals.items():
        with pytest.raises(ProblemError, match=message):
            read(path, keys)


def test_dates_are_dates(path):
    stamps = [datetime.datetime(2024, 2, 1), datetime.datetime(2024, 2, 2, 0, 20)]
    whole = [[stamp, 5] for stamp in stamps]
    parts = [[stamp.date(), stamp.time(), 5] for stamp in stamps]
    save(path, Whole=whole, Parts=parts)
    for sheet in (1, 2):
        table = read(path, f', time_unit = "h", sheet = {sheet}')
        assert table == Table([0, Fraction(73, 3)], [5, 5])


def test_formulas_give_their_stored_results(path):
    save(path, Run=[["t", "u"], [0, 1], [1, "=B2*3"], [2, 5]])
    with pytest.raises(ProblemError, match=r"row 3.*formula with no stored result"):
        read(path, ", missing = []")
    edit_xml(path, b"</f>", b"</f><v>3</v>")
    assert read(path) == Table([0, 1, 2], [1, 3, 5])


def test_results_that_were_never_computed_draw_a_warning(path):
    save(path, Run=[["t", "u"], [1, "=A2*3"], [2, "=A3*3"]])
    edit_xml(path, b"</f>", b"</f><v>0</v>")
    with pytest.warns(UserWarning, match="result 0 for every formula"):
        read(path)


def test_error_cells(path):
    save(path, Run=[["t", "u"], [0, 1], [1, "#DIV/0!"], [2, 5]])
    with pytest.raises(ProblemError, match=r"row 3.*spreadsheet's error"):
        read(path)
    with pytest.warns(UserWarning, match="is a gap"):
        assert read(path, ', missing = "#DIV/0!"') == Table([0, 2], [1, 5])


def test_merged_cells_have_their_value_once(path):
    save(path, Run=[["Trial"], ["t", "u"], [0, 1], [1, 2], [2, 2]])
    book = openpyxl.load_workbook(path)
    book.active.merge_cells("A1:B1")
    book.active.merge_cells("B4:B5")
    book.save(path)
    with pytest.raises(ProblemError, match=r"row 5.*missing reading"):
        read(path)


def test_other_files(path):
    save(path, Run=ROWS)
    refusals = {
        path.read_bytes()[:900]: "no .xlsx workbook, or is damaged",
        b"\xd0\xcf\x11\xe0 old": "old .xls workbook",
        b"t,u\n0,1\n1,2\n": "text, which has no sheets",
    }
    for data, message in refusals.items():
        path.write_bytes(data)
        with pytest.raises(ProblemError, match=message):
            read(path, ", sheet = 1")
