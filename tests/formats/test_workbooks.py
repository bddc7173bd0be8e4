"""What is read from a workbook besides its values."""

import re
import zipfile

import openpyxl
import pytest

import matheur
from matheur.formats.workbook import read_workbook
from matheur.sheets import cells
from matheur.sheets.sheet import Formatted, Unreadable


@pytest.fixture
def book():
    made = openpyxl.Workbook()
    made.active.title = "customers"
    return made


@pytest.fixture
def path(tmp_path):
    return tmp_path / "round.xlsx"


def sheets_in(path):
    return read_workbook(path, lambda _: True)


def save_with_results(book, path, results, calculate_on_load=True):
    """As other programs do, which store something with each formula."""
    book.calculation.fullCalcOnLoad = calculate_on_load or None
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    first, stored = "xl/worksheets/sheet1.xml", iter(results)
    parts[first] = re.sub(rb"</f><v ?(/>|></v>)", lambda _: f"</f><v>{next(stored)}</v>".encode(), parts[first])
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def test_hidden_rows_hidden_sheets_and_merged_cells(book, path):
    page = book.active
    for number in range(1, 7):
        page.append([number, "x"])
    page.row_dimensions[2].hidden = page.row_dimensions[9].hidden = True
    page.row_dimensions[3].height = 30
    page.row_dimensions.group(5, 6, hidden=True)
    page.merge_cells("B1:D2")
    book.create_sheet("old").sheet_state = "hidden"
    book.save(path)
    shown, old = sheets_in(path).values()
    assert shown.hidden_rows == {2, 5, 6} and shown.merged == ((range(1, 3), range(1, 4)),)
    assert (shown.hidden, old.hidden) == (False, True)


UNITS = {
    '0.0 "kg"': "kg",
    r"0\ \k\g": "kg",
    'General" m³"': "m³",
    '0 "min"': "min",
    '0" pallets";[Red]-0" pallets"': "pallets",
    "[$€-407]#,##0.00": "€",
    "#,##0.00\\ [$zł-415]": "zł",
    "[$CHF] #,##0": "CHF",
    '"£"#,##0': "£",
    "$#,##0.00_);($#,##0.00)": "$",
    '"€"0.00"/km"': "€/km",
    '_-* #,##0.00\\ "€"_-;\\-* #,##0.00\\ "€"_-;_-* "-"??\\ "€"_-;_-@_-': "€",
    '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)': "$",
    '_(* #,##0_);_(* \\(#,##0\\);_(* "-"_);_(@_)': None,
    "General": None,
    "@": None,
    "0.00E+00": None,
    "0%": None,
    "# ?/?": None,
    "[$-409]0.0": None,
    "(000) 000-0000": None,
    '"No. "0': None,
    '0.0,"t"': None,
    '[>=1000]0.0,"t";0"kg"': None,
}


def test_units_in_number_formats(book, path):
    for row, code in enumerate(UNITS, 1):
        book.active.cell(row, 1, 12).number_format = code
    book.save(path)
    found = [row(0) for row in sheets_in(path)["customers"].rows]
    assert {code: getattr(cell, "unit", None) for code, cell in zip(UNITS, found, strict=True)} == UNITS
    assert isinstance(found[0], Formatted)
    assert {(cell, str(cell), cells.text(cell), cells.number(cell, "")) for cell in found} == {(12, "12", "12", 12)}


@pytest.mark.parametrize(
    ("formulas", "results", "calculate_on_load", "expected"),
    [
        (["=B1*2", "=B2*2"], [0, 0], True, [None, None]),
        (["=B1*2", "=B2*2"], [0, 0], False, [0, 0]),
        (["=B1*2", "=B2*2"], [0, 4], True, [0, 4]),
        (["=B1*2", "=B2+7"], [0, 4], True, [None, 4]),
        (["=B1*2", 0], ["0.0"], True, [None, 0]),
        (["=B1*2", 0], [""], False, [None, 0]),
        ([openpyxl.worksheet.formula.ArrayFormula("A1:A2", "=B1:B2*2"), 0, 0], [0], True, [None, None, 0]),
    ],
)
def test_a_stored_zero_counts_only_if_it_was_calculated(book, path, formulas, results, calculate_on_load, expected):
    for formula in formulas:
        book.active.append([formula, 0])
    save_with_results(book, path, results, calculate_on_load)
    rows = sheets_in(path)["customers"].rows
    assert [None if isinstance(row(0), Unreadable) else row(0) for row in rows] == expected
    assert {row(1) for row in rows} == {0}


def test_a_formula_that_was_never_calculated_is_no_demand_and_is_not_carried_as_zero(book, path):
    for title, row in ("depots", {"id": "hub", "x": 0, "y": 0}), ("vehicles", {"id": "van", "capacity": 9}):
        book.create_sheet(title).append(list(row))
        book[title].append(list(row.values()))
    book.active.append(["id", "x", "y", "demand", "address"])
    book.active.append(["a", 1, 1, "=2*3", '="Mill "&"Lane"'])
    save_with_results(book, path, [0, 0])
    with pytest.raises(matheur.InputError, match=r"row 2, column D \(demand\): .*never calculated"):
        matheur.read(path)
    save_with_results(book, path, [6, 0])
    (customer,) = matheur.read(path).customers
    assert (customer.demand, customer.extra) == (6, {"address": "#N/A"})
