import io
import random
import zipfile
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

import pytest
import xlsxwriter

from gateway.tables import Schema, UnreadableFile, limits, read_table
from gateway.tables.cells import Date, Number, Percent, Share, Text, Whole, YesNo
from gateway.tables.table import UNKNOWN_COLUMN


@dataclass(frozen=True, slots=True, kw_only=True)
class Bond:
    name: str
    coupon: Decimal | None = None
    price: Decimal | None = None
    factor: Decimal | None = None
    lot: int | None = None
    due_date: date | None = None
    liquid: bool = False


BONDS = Schema(Bond, name=Text, coupon=Percent, price=Number, factor=Share, lot=Whole, due_date=Date, liquid=YesNo)
HEADER = ["name", "coupon", "lot", "due_date", "liquid"]
CLEAN = "name,coupon,lot,due_date,liquid\nPeña,3.15,1000,2027-06-23,yes\nRío,4.125,5,2027-02-01,no\n"
EXPECTED = [
    Bond(name="Peña", coupon=Decimal("3.15"), lot=1000, due_date=date(2027, 6, 23), liquid=True),
    Bond(name="Río", coupon=Decimal("4.125"), lot=5, due_date=date(2027, 2, 1)),
]


def read(data):
    table = read_table("bonds", data.encode() if isinstance(data, str) else data, BONDS.columns)
    return BONDS.rows(table), [str(problem) for problem in table.problems]


def bonds(data):
    rows, problems = read(data)
    assert problems == []
    return [row.item for row in rows]


def problem(data):
    (only,) = read(data)[1]
    return only


def workbook(*sheets, hidden=()):
    """A cell is a value, or a pair of a value and its number format."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})  # the same bytes on every run
        for index, rows in enumerate(sheets):
            sheet = book.add_worksheet()
            if index in hidden:
                sheet.hide()
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    value, *style = cell if isinstance(cell, tuple) else [cell]
                    sheet.write(row, column, value, *(book.add_format({"num_format": code}) for code in style))
    return output.getvalue()


def patched(data, old, new, part="xl/worksheets/sheet1.xml"):
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as target:
        assert old in source.read(part)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return output.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    assert bonds(CLEAN.replace("\n", newline).encode(encoding)) == EXPECTED


def test_a_windows_row_added_to_a_utf8_file():
    start, end = CLEAN.split("Río")
    assert bonds(start.encode() + f"Río{end}".encode("cp1252")) == EXPECTED


@pytest.mark.parametrize(("name", "encoding"), [("Облигация", "cp1251"), ("Peña", "cp850"), ("Crédito", "mac-roman")])
def test_other_code_pages_are_refused_not_guessed(name, encoding):
    with pytest.raises(UnreadableFile, match=r"line 2.*save it as UTF-8"):
        read(f"name\n{name}\n".encode(encoding))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.rstrip(),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " ;\xa0"),
        "sep=:\n" + CLEAN.replace(",", ":"),
        "Bonds, by name\n\n,,,\n" + CLEAN.replace("\n", ",,\n\n") + ",,,,\n\x1a",
        CLEAN.replace("name", "NAME").replace("due_date", "Due Date").replace("yes", "TRUE"),
        CLEAN.replace("\nRío", "\n\ufeffname,coupon,lot,due_date,liquid\nRi\u0301o"),
        CLEAN.replace("liquid", "liquid,notes").replace("yes", 'yes,"two\nlines"'),
        "NAME;COUPON;LOT;DUE_DATE;LIQUID\nPeña;3,15;1.000;23/06/2027;Sí\nRío;4,125;5;01/02/2027;NO\n",
    ],
)
def test_layouts(text):
    assert bonds(text) == EXPECTED


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("name,coupon\nA,3.125", "3.125"),
        ("name;coupon\nA;3,125", "3.125"),
        ("name;coupon\nA;3,15 %", "3.15"),
        ("name;factor\nA;62,5%", "0.625"),
        ("name,price\nA,99.125", "99.125"),
        ("name,price\nA,99.56999999999999", "99.57"),
        ("name;price\nA;−0,350", "-0.35"),
        ("name;price\nA;12.000,5", "12000.5"),
        ("name;price\nA;12.000\nB;99,5", "12000"),
        ("name;price\nA;12.000\nB;99.5", "12"),
        ("name;price;coupon\nA;99,125;3,125", "99.125"),
        ('name,lot\nA,"1,000"\nB,"5,000,000"', "1000"),
        ("name;lot\nA;5\xa0000\xa0000", "5000000"),
        ("name;lot\nA;5,00E+06", "5000000"),
        ("name,lot\nA,1000.0", "1000"),
        ("name,lot\nA,1.5", None),
        ("name,price\nA,NaN", None),
        ("name,price\nA,1e999999", None),
        ("name;price\nA;1.00.0", None),
    ],
)
def test_numbers(text, value):
    column = text.replace(";", ",").split("\n")[0].split(",")[1]
    if value:
        assert getattr(bonds(text)[0], column) == Decimal(value)
    else:
        assert f"row 2, column {column}" in problem(text)


@pytest.mark.parametrize(
    "spelling",
    [
        *["2027-06-03", "2027/6/3", "20270603", "2027-06-03 00:00:00", "2027-06-03T00:00:00Z", "03/06/2027 0:00"],
        *["3-6-2027", "03.06.2027", "3-Jun-2027", "June 3rd, 2027", "3 de junio de 2027", "3 de junho de 2027"],
    ],
)
def test_dates(spelling):
    assert bonds(f"name;due_date\nA;{spelling}")[0].due_date == date(2027, 6, 3)


@pytest.mark.parametrize("spelling", ["2029-06-31", "23/06/27", "2027-06-03 23:00", "46000", "9999-12-31", "²" * 8])
def test_what_is_not_a_date(spelling):
    assert problem(f"name;due_date\nA;{spelling}").startswith(f"bonds, row 2, column due_date: '{spelling}' is not")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("name;lot\nA;1.000", "1000 or 1"),
        ("name,lot,coupon\nA,1.000,3.15", "1000 or 1"),
        ("name;price\nA;99,125", "99125 or 99,1250"),
        ('name,price\nA,"12,000"', "12000 or 12"),
        ("name;price\nA;1.000\nB;99,5\nC;99.5", "1000 or 1"),
        ("name,due_date\nA,01/02/2027", "2027-02-01 or 2027-01-02"),
        ("name;due_date\nA;01/02/2027\nB;06/23/2027", "2027-02-01 or 2027-01-02"),
    ],
)
def test_an_ambiguous_cell_is_named(text, advice):
    assert problem(text).startswith("bonds, row 2, column ")
    assert problem(text).endswith(f"is ambiguous in this file: write {advice}")


def test_one_day_first_date_settles_the_others():
    assert bonds("name,due_date\nA,01/02/2027\nB,23/06/2027")[0].due_date == date(2027, 2, 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("nmae,lot\nA,1\nB,2", "row 1: 'nmae' is not a column: did you mean name?"),
        ("name,cupon\nA,1", "row 1: 'cupon' is not a column: did you mean coupon?"),
        ("lot\n1\n2", "row 1, column name: is missing"),
        ("name,lot,LOT\nA,1,2", "column lot: appears twice"),
        ("Title\n\nname,lot\n\n,1", "row 5, column name: is empty"),
        ("name,coupon\nA,3,15", "row 2: has more cells than the header"),
        ("name\nA\x01B", r"'A\x01B' contains a line break or another control character"),
    ],
)
def test_one_mistake_is_one_problem(text, words):
    assert words in problem(text)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("Bonds, by name\n\nname,lot,,\nA,1,,", []),
        (
            "name,ratio,Ratio\nA,,",
            [f"bonds, row 1, column {each} {UNKNOWN_COLUMN}" for each in ("B: 'ratio'", "C: 'Ratio'")],
        ),
        ("name,coupon,\nA,3,15", ["bonds, row 2, column C: has no heading, so it is not read"]),
        (
            workbook([["name"], ["A"], *[["B", *[""] * 26, 1.31]] * 3]),
            ["bonds, row 3, column AB: has no heading, so it is not read, here or in 2 more of the rows"],
        ),
        ("A,3,1\nname,coupon,lot\nZ,4,1", ["bonds, row 1: is above the header, so it is not read"]),
        (
            workbook([["Read me"]], [HEADER, ["A"]], [], [HEADER, ["B"]], hidden=[3]),
            [
                "bonds: the sheet 'Sheet1' is not read: the table is on another",
                "bonds: the sheet 'Sheet4' is not read: it is hidden",
            ],
        ),
    ],
    ids=["a title", "unknown columns", "a stray cell", "stray cells", "a sorted header", "other sheets"],
)
def test_what_is_not_read_is_a_warning(data, expected):
    table = read_table("bonds", data.encode() if isinstance(data, str) else data, BONDS.columns)
    assert (list(map(str, table.warnings)), table.problems) == (expected, [])


def test_a_broken_row_keeps_its_good_cells():
    (row,), _ = read("name,lot\nA,many")
    assert (row.get(lambda bond: bond.name), row.get(lambda bond: bond.lot > 0)) == ("A", None)
    with pytest.raises(AttributeError):
        row.get(lambda bond: bond.no_such_field)


def test_an_open_quote_does_not_swallow_rows():
    with pytest.raises(UnreadableFile, match="quote in row 2"):
        read('name,notes\nA,"see below\nB,\n')


def test_a_workbook_with_a_cover_a_title_and_typed_cells():
    rows = [
        ["Peña", (0.0315, "0.00%"), 1000, date(2027, 6, 23), True],
        [" Río ", "4,125", "5", "2027-02-01", False],
    ]
    assert bonds(workbook([["Read me"]], [["Bonds"], [], HEADER, *rows])) == EXPECTED


def test_a_stored_number_means_what_its_cell_shows():
    rows = [[(49, "0000"), (3.15, '0.00"%"'), 12.125, (0.625, "0.0%")], [7, "3,15", 0.1 + 0.2, 0.5]]
    assert bonds(workbook([["name", "coupon", "price", "factor"], *rows])) == [
        Bond(name="0049", coupon=Decimal("3.15"), price=Decimal("12.125"), factor=Decimal("0.625")),
        Bond(name="7", coupon=Decimal("3.15"), price=Decimal("0.3"), factor=Decimal("0.5")),
    ]


def test_a_long_code_stored_as_a_number_has_lost_digits():
    assert "has lost digits" in problem(workbook([["name"], [12345678901234567890]]))


@pytest.mark.parametrize("cell", [b'<c r="B2" t="e"><v>#DIV/0!</v></c>', b'<c r="B2"><f>1+2</f></c>'])
def test_a_formula_without_a_value_is_not_an_empty_cell(cell):
    data = patched(workbook([["name", "coupon"], ["A", 3]]), b'<c r="B2"><v>3</v></c>', cell)
    assert "row 2, column coupon" in problem(data)


def test_a_table_on_two_sheets_is_refused_unless_one_is_hidden():
    sheets = [HEADER, ["A"]], [HEADER, ["B"]]
    assert bonds(workbook(*sheets, hidden=[1])) == [Bond(name="A")]
    with pytest.raises(UnreadableFile, match="more than one sheet"):
        read(workbook(*sheets))


def test_a_far_cell_is_refused_before_the_sheet_is_loaded():
    with pytest.raises(UnreadableFile, match="spans more than"):
        read(patched(workbook([["name"], ["A"]]), b'r="A2"', b'r="XFD1048576"'))


@pytest.mark.parametrize(
    ("limit", "value", "data", "words"),
    [
        ("FILE_BYTES", 10, CLEAN, "larger than"),
        ("ROWS", 1, CLEAN, "more than 1 rows"),
        ("COLUMNS", 4, CLEAN, "more than 4 columns"),
        ("LINES", 9, CLEAN + "\n" * 9, "more than 9 lines"),
        ("LINE_CHARACTERS", 20, CLEAN, "more than 20 characters"),
        ("HEADER_ROW", 2, "a\nb\n" + CLEAN, "no header"),
        ("SHEETS", 1, workbook([HEADER], []), "more than 1 sheets"),
        ("UNPACKED_BYTES", 1000, workbook([HEADER]), "unpacks"),
        ("UNPACKED_BYTES", 100_000, workbook([HEADER, *[["x" * 10_000]] * 11]), "unpacks"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_limits(monkeypatch, limit, value, data, words):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(UnreadableFile, match=words):
        read(data)


@pytest.mark.parametrize(
    "good", [CLEAN.encode(), CLEAN.encode("utf-16"), workbook([HEADER, ["A", 1]])], ids=["utf-8", "utf-16", "xlsx"]
)
def test_damage_is_reported_and_never_crashes(good):
    generator = random.Random(1)
    refused = 0
    for _ in range(300):
        data = bytearray(good)
        data[generator.randrange(len(data))] = generator.randrange(256)
        try:
            refused += bool(read(bytes(data))[1])
        except UnreadableFile:
            refused += 1
    assert refused > 50
