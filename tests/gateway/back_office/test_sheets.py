import csv
import io
import zipfile
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from python_calamine import CalamineWorkbook

from gateway.back_office.sheets import write_csv, write_xlsx
from tests.gateway.back_office.back_office import report, rows, trade

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", '"=1']


def written(writer, table, **how):
    out = io.BytesIO()
    writer(out, [f"c{n}" for n in range(len(table[0]))], iter(table), **how)
    return out.getvalue()


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def csv_row(cells):
    return list(csv.reader(written(write_csv, [cells]).decode().splitlines(), quoting=csv.QUOTE_NONNUMERIC))[1]


@pytest.mark.parametrize("text", FORMULAS)
def test_csv_text_is_no_formula_whichever_separator_a_spreadsheet_expects(text):
    assert csv_row([text, f"a;{text}"]) == [f"'{text}", f"a;'{text}"]


def test_csv_tells_numbers_from_text_and_keeps_a_row_on_one_line():
    assert csv_row([Decimal("-0.35"), 7, "00001", "a\n\t=1", None]) == [-0.35, 7, "00001", r"a\x0a\x09=1", ""]


def test_xlsx_text_stays_text():
    texts = [*FORMULAS, "00001", "1e5", "{=A1}", "https://example.com", "<r><t>a</t></is></c></r>", "Brío"]
    content = written(write_xlsx, [texts])
    assert sheets(content)[0][1] == texts
    assert b"</f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_xlsx_has_numbers_and_dates_unless_a_digit_would_be_lost():
    noon = datetime(2026, 12, 21, 12, 30, tzinfo=ZoneInfo("Europe/Madrid"))
    cells = [Decimal("-0.35"), Decimal("9999999999999.99"), Decimal("10999999999999.99"), date(2026, 12, 23), noon]
    wanted = [-0.35, 9999999999999.99, "10999999999999.99", date(2026, 12, 23), datetime(2026, 12, 21, 12, 30)]
    assert sheets(written(write_xlsx, [cells]))[0][1] == wanted


@pytest.mark.parametrize(("count", "wanted"), [(4, [[0, 1], [2, 3]]), (5, [[0, 1], [2, 3], [4]])])
def test_xlsx_goes_on_in_a_new_sheet(count, wanted):
    found = sheets(written(write_xlsx, [[n] for n in range(count)], sheet_rows=3))
    assert found == [[["c0"], *([n] for n in numbers)] for numbers in wanted]


def test_both_formats_hold_the_same_trade(venue):
    trade(*venue.log_on("ALBA", "BRIO"), selling="526==1+1")
    [[header, cells]], [as_text] = sheets(report(venue, "trades", "xlsx", "ALBA")), rows(venue, "trades", "ALBA")
    typed, names = dict(zip(header, cells, strict=True)), ("account", "cash", "value_date", "external_reference")
    assert header == list(as_text)
    assert [typed[name] for name in names] == ["00001", 999791.78, date(2026, 12, 23), "=1+1"]
    assert [as_text[name] for name in names] == ["00001", "999791.78", "2026-12-23", "'=1+1"]
