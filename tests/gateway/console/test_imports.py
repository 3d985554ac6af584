"""Negotiated trades from a broker's spreadsheet."""

import io
from concurrent.futures import ThreadPoolExecutor
from datetime import date

from playwright.sync_api import expect
from xlsxwriter import Workbook

from gateway.console.api_call import LARGEST_FILE
from gateway.console.imports import MOST_ROWS
from tests.gateway.console.support import rows, send_bytes

SAMPLE = "cimd"
HEADER = "symbol,nominal,price,buyer,seller,value_date\n"
ROW = "OB36,2000000,100.25,ALBA,BRIO,2026-12-28\n"


def send(venue, content, path="/api/desk/import?reason=calls"):
    status, _, reply = send_bytes(
        venue, "POST", path, content.encode() if isinstance(content, str) else content, user="desk"
    )
    return reply["rows"] if status == 200 else (status, reply["error"])


def outcomes(venue, content):
    return [(row["state"], row["trade"]) for row in send(venue, content)]


def test_equal_rows_are_two_trades_and_a_second_import_books_none(venue):
    assert outcomes(venue, HEADER + 2 * ROW) == [("booked", 1), ("booked", 2)]
    venue.restart("2026-12-22T10:00")
    assert outcomes(venue, HEADER + 3 * ROW) == [("booked before", 1), ("booked before", 2), ("booked", 3)]


def test_imports_at_the_same_moment_book_once(venue):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(send, [venue] * 2, [HEADER + 60 * ROW] * 2))
    assert len(rows(venue, "/api/trades")) == 60


def test_the_same_trade_saved_in_other_ways_is_known(venue):
    assert outcomes(venue, HEADER + ROW) == [("booked", 1)]
    spanish = "Operaciones del día\r\n\r\nISIN;Nominal;Price;Buyer;Seller;Value date\r\n"
    spanish += "XSLONJA03011;2.000.000;100,25;alba;Brío Valores (fictional);28/12/2026\r\n"
    with Workbook(saved := io.BytesIO(), {"default_date_format": "d-mmm-yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(1, 1, ["Seller", "Buyer", "Symbol", "Price", "Nominal", "Value Date", "Comment"])
        sheet.write_row(2, 1, ["BRIO", "ALBA", "ob36", 100.25, 2_000_000, date(2026, 12, 28), "call"])
    for content in (spanish.encode("cp1252"), (HEADER + ROW).replace(",", "\t").encode("utf-16"), saved.getvalue()):
        assert outcomes(venue, content) == [("booked before", 1)]


def test_the_preview_names_each_rows_error_and_books_nothing(venue):
    bad = {
        ROW.replace("OB36", "OB99"): "symbol 'OB99' is not one of the desk's instruments",
        ROW.replace("BRIO", "DUNA"): "seller 'DUNA' is not one of your clients",
        ROW.replace("100.25", "par"): "price 'par' is not a number",
        ROW.replace("100.25", "100.00001"): "steps of 0.0001",
        ROW.replace("2000000", "1000"): "minimum size",
        ROW.replace("2000000", ""): "nominal is empty",
        ROW.replace("12-28", "12-27"): "business day",
        ROW.replace("BRIO", "ALBA"): "with itself",
    }
    good, *others = send(venue, HEADER + ROW + "".join(bad), "/api/desk/import/preview")
    assert (good["row"], good["state"], good["figures"]["principal"]) == (2, "ready", "2005000.00")
    for number, (row, cause) in enumerate(zip(others, bad.values(), strict=True), 3):
        assert (row["row"], row["state"]) == (number, "error") and cause in row["errors"][0]
    assert rows(venue, "/api/trades") == []


def test_the_preview_and_the_import_name_a_column_that_is_not_read(venue):
    content = f"{HEADER.strip()},Commission\n{ROW.strip()},0.02\n".encode()
    for path, state in (("/api/desk/import/preview", "ready"), ("/api/desk/import?reason=calls", "booked")):
        reply = send_bytes(venue, "POST", path, content, user="desk")[2]
        assert reply["rows"][0]["state"] == state
        assert reply["warning"] == "row 1, column G: 'Commission' is not a known column, so it is not read"


def test_another_days_trade_is_not_booked_as_todays(venue):
    (row,) = send(venue, HEADER.replace("value", "trade") + ROW.replace("12-28", "12-18"))
    assert "only today's" in row["errors"][0]


def test_a_file_that_cannot_be_used_is_refused_whole(venue):
    for content, status, cause in [
        ("", 400, "the file"),
        (HEADER, 400, "0 rows"),
        (HEADER.replace("buyer", "who") + ROW, 400, "buyer is missing from the header"),
        (HEADER.replace("value_date", "valeu_date") + ROW, 400, "did you mean value_date"),
        (HEADER + ROW * (MOST_ROWS + 1), 400, "2,001 rows"),
        (" " * (LARGEST_FILE + 1), 413, "at most"),
    ]:
        answer, error = send(venue, content)
        assert answer == status and cause in error, error
    assert send(venue, HEADER + ROW, "/api/desk/import") == (400, "reason: Field required")


def test_the_page_previews_and_then_books_the_sound_rows(console, venue):
    content = (HEADER.replace("\n", ",fee\n") + ROW + ROW.replace("BRIO", "<b>X</b>")).encode()
    console.sign_in("desk")
    console.press("Import trades")
    console.page.get_by_label("File", exact=True).set_input_files(
        {"name": "t.csv", "mimeType": "text/csv", "buffer": content}
    )
    expect(console.rows("Rows of the file").last).to_contain_text("Seller '<b>X</b>' is not one of your clients")
    expect(console.page.get_by_role("dialog")).to_contain_text("'fee' is not a known column")
    console.page.get_by_label("Reason").fill("this morning's calls")
    console.press("Book 1 trade")
    expect(console.rows("Rows of the file").first).to_contain_text("Booked as trade 1")
    console.press("Close")
    expect(console.rows("Trades")).to_have_count(1)
