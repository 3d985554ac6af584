"""Series, and prices for the clearing house: one by one, and from a file."""

import io
from datetime import date, time
from decimal import Decimal

import pytest
from xlsxwriter import Workbook

from gateway.console.price_file import MOST_ROWS
from tests.gateway.console.support import clock, enter_price, get, pick, post, refusal, rows, send_bytes
from tests.support.member import BUY, SELL, cross

SAMPLE = "meff"
HEADER = "symbol,kind,price,date,time,hour\n"


def send(venue, content, path="/api/prices/import?reason=vendor"):
    status, _, reply = send_bytes(venue, "POST", path, content.encode() if isinstance(content, str) else content)
    return status, reply.get("error", reply)


def underlying(venue, code):
    return pick(rows(venue, "/api/underlyings"), code=code)


def series(venue, symbol):
    return pick(rows(venue, f"/api/series?search={symbol}"), symbol=symbol)


def test_a_settlement_price_may_be_a_json_number_and_is_audited(venue):
    post(venue, "/api/settlement-prices", symbol="OB36", price=100.1, reason="closing poll")
    (action,) = rows(venue, "/api/audit")
    assert (action["details"], action["reason"]) == ({"prices": "OB36 settlement 100.1"}, "closing poll")
    assert series(venue, "OB36")["given_price"] == "100.1"
    assert refusal(venue, "/api/settlement-prices", symbol="NONE", price=1)[0] == 404
    assert refusal(venue, "/api/settlement-prices", "watch", symbol="OB36", price=1)[0] == 403


def test_prices_of_every_kind_come_in_one_call(venue):
    prices = [
        {"kind": "last", "symbol": "IBEX35", "price": 12040.5, "time": "2026-12-21T09:30"},
        {"kind": "close", "symbol": "VELA", "price": "24.15", "date": "2026-12-18"},
        {"kind": "dividend", "symbol": "VELA", "price": "0.3", "date": "2027-02-01"},
        {"kind": "volatility", "symbol": "VELA", "price": 31.7},
        {"kind": "hour", "symbol": "POWER", "price": -1.5, "hour": 14},
    ]
    post(venue, "/api/prices", prices=prices)
    ibex, vela = underlying(venue, "IBEX35"), underlying(venue, "VELA")
    assert (ibex["price"], ibex["last_time"], ibex["priced_today"]) == ("12040.5", "2026-12-21T09:30:00+01:00", True)
    assert (vela["price"], vela["priced_today"], vela["volatility"]) == ("24.15", False, "31.7")
    assert vela["dividends"] == {"2027-02-01": "0.3"}
    assert underlying(venue, "POWER")["hours_today"] == {"14": "-1.5"}


def test_one_bad_price_is_named_and_stops_them_all(venue):
    good = {"kind": "close", "symbol": "VELA", "price": 25}
    for bad, text in [
        ({"symbol": "NONE"}, "prices.1: there is no underlying NONE"),
        ({"kind": "dividend"}, "prices.1: a dividend needs its ex-date as date"),
        ({"hour": 3}, "prices.1: a price of the kind hour has an hour, and no other has"),
        ({"time": "2026-12-21T09:00"}, "prices.1: only a last price has a time"),
    ]:
        assert refusal(venue, "/api/prices", prices=[good, good | bad])[1] == text
    assert underlying(venue, "VELA")["close"] is None


def test_a_spanish_file_is_read_and_entered(venue):
    content = "Symbol;Kind;Price;Date;Time\nibex35;Last;12.040,5;;9:30\nVELA;CLOSE;24,15;18/12/2026;17:35\n"
    assert send(venue, content.encode("cp1252")) == (200, {"warning": None})
    assert (underlying(venue, "IBEX35")["last"], underlying(venue, "VELA")["closed_on"]) == ("12040.5", "2026-12-18")


@pytest.mark.parametrize("path", ["/api/prices/import/preview", "/api/prices/import?reason=vendor"])
def test_the_columns_of_a_price_file_that_are_not_read_are_named(venue, path):
    content = "symbol,kind,price,date,currency,trade_date\nVELA,close,24.15,2026-12-18,USD,2026-12-17\n"
    currency, trade_date = send(venue, content, path)[1]["warning"].splitlines()
    assert "'currency' is not a known column" in currency and "'trade_date' is not a known column" in trade_date


def test_a_workbook_keeps_its_dates_times_and_percentages(venue):
    with Workbook(file := io.BytesIO()) as book:
        sheet, style = book.add_worksheet(), lambda code: book.add_format({"num_format": code})
        for n, row in enumerate([HEADER.strip().split(","), ["IBEX35", "last", 12040], ["VELA", "close", 24.15]]):
            sheet.write_row(n, 0, row)
        sheet.write_datetime(1, 4, time(9, 30, 15), style("hh:mm:ss"))
        sheet.write_datetime(2, 3, date(2026, 12, 18), style("dd/mm/yyyy"))
        sheet.write_row(3, 0, ["VELA", "volatility"])
        sheet.write(3, 2, 0.317, style("0.0%"))
    assert send(venue, file.getvalue())[0] == 200
    vela = underlying(venue, "VELA")
    assert underlying(venue, "IBEX35")["last_time"] == "2026-12-21T09:30:15+01:00"
    assert (vela["closed_on"], vela["volatility"]) == ("2026-12-18", "31.7")


def test_each_problem_names_its_row_column_and_cause_and_nothing_is_entered(venue):
    lines = {
        "VELO,close,24,,,": "column symbol: 'VELO' is refused: there is no underlying VELO",
        "VELA,closed,24,,,": "column kind: 'closed' is not one of settlement,",
        "VELA,dividend,1,,,": "column date: is empty, but a dividend needs its ex-date",
        "IBEX35,dividend,1,2027-01-11,,": "column kind: 'dividend' is refused: IBEX35 has no dividend price",
        "RIOS,close,n/a,,,": "column price: 'n/a' is not a number",
        "RIOS,close,0,,,": "column price: '0' is refused: the close price of RIOS must be positive",
        "RIOS,close,8,2026-12-22,,": "column date: '2026-12-22' is refused: a close price is for a day from",
        "RIOS,last,8,,4:15 PM,": "column time: '4:15 PM' is refused: the time of a price of RIOS must be earlier",
        "RIOS,last,8,,24:00,": "column time: '24:00' is not a time of day",
        "RIOS,last,8,,,9": "column hour: '9' is only for power",
        "POWER,hour,50,,,": "column hour: is empty, but",
        "POWER,hour,50,,,25": "column hour: '25' is refused: the hours of 2026-12-21 are 1 to 24",
        "vela,close,24.7,2026-12-21,,": "column price: '24.7' contradicts row 2, which gives 24.6",
    }
    content = HEADER + "VELA,close,24.6,,,\n" + "\n".join(lines)
    status, error = send(venue, content)
    heading, *told = error.splitlines()
    assert (status, heading) == (422, "no price was entered:")
    for row, (line, wanted) in enumerate(zip(told, lines.values(), strict=True), 3):
        assert line.startswith(f"row {row}, {wanted}")
    previewed = send(venue, content, "/api/prices/import/preview")[1]["rows"]
    assert [len(row["errors"]) for row in previewed] == [0] + [1] * len(lines)
    assert (underlying(venue, "VELA")["close"], rows(venue, "/api/audit")) == (None, [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("symbol,price\nVELA,24\n", "kind is missing from the header"),
        ("symbol,kind,price,Fecha\nVELA,close,24,2026-12-18\n", "the column fecha is not read: name it date"),
        (HEADER, "has 0 rows"),
        (HEADER + "VELA,close,24\n" * (MOST_ROWS + 1), "may have from 1 to 10,000"),
        ("symbol;kind;price\nIBEX35;close;12.040\n", "is ambiguous in this file"),
    ],
    ids=["no kind", "date by another name", "empty", "long", "ambiguous"],
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(venue, content, cause):
    assert cause in send(venue, content)[1]


def test_a_long_file_is_summed_up_in_the_audit_trail(venue):
    assert send(venue, HEADER + "".join(f"POWER,hour,50,,,{hour}\n" for hour in range(1, 25)))[0] == 200
    assert rows(venue, "/api/audit")[0]["details"]["prices"].endswith("hour 10 50, and 14 more")


def test_a_series_is_listed_on_request_unless_listing_is_stopped(venue):
    terms = {"underlying": "VELA", "product": "CALL", "expiry": "2027-02-03", "strike": 24.35}
    listed = series(venue, post(venue, "/api/series", **terms)["symbol"])
    assert (listed["expiry"], listed["strike"], listed["standard"]) == ("2027-02-03", "24.35", False)
    again = {"warning": f"{listed['symbol']} was listed already", "symbol": listed["symbol"], "is_new": False}
    assert post(venue, "/api/series", **terms) == again
    post(venue, "/api/underlyings/VELA/stop-listing", reason="delisting")
    assert underlying(venue, "VELA")["listing_stopped"]
    assert "no new series" in refusal(venue, "/api/series", **terms | {"strike": 25})[1]
    post(venue, "/api/underlyings/VELA/resume-listing", reason="it stays")
    assert post(venue, "/api/series", **terms | {"strike": 25})["symbol"] != listed["symbol"]


def test_the_cheapest_bond_is_the_one_whose_price_over_its_factor_is_lowest(venue):
    for prices, cheapest in [({"OB36": 90, "OB37": 110}, "OB36"), ({"OB36": 110, "OB37": 90}, "OB37")]:
        for symbol, price in prices.items():
            enter_price(venue, symbol, "settlement", price)
        basket = get(venue, "/api/series/FB10H7/basket")
        assert {bond["symbol"]: bond["cheapest"] for bond in basket} == {name: name == cheapest for name in prices}
        for bond in basket:
            assert Decimal(bond["implied_price"]) == round(
                prices[bond["symbol"]] / Decimal(bond["conversion_factor"]), 6
            )
    assert pick(basket, symbol="OB36")["accrued"] == str(round(Decimal("3.3") * 130 / 365, 6))  # 31 October to 10 March
    assert venue.http("GET", "/api/series/FIBXF7/basket")[0] == 422


def test_settlement_prices_and_open_interest_are_public_after_the_delay(venue):
    cross(*venue.log_on("ALBA", "BRIO"), 3, 12010, "FIBXF7")
    path = "/public/settlement-prices?search=fibxf7"
    clock(venue, "2026-12-21T22:44")
    assert rows(venue, path, None) == []
    clock(venue, "2026-12-22T08:00")
    wanted = {"symbol": "FIBXF7", "price": "12010", "source": "last trade", "volume": 3, "open_interest": 3}
    assert rows(venue, path, None) == [{"date": "2026-12-21", **wanted, "corrected_at": None, "first_price": None}]
    assert rows(venue, f"{path}&date=2026-12-18", None) == []
    assert rows(venue, "/public/settlement-prices?search=OB36", None)[0]["open_interest"] is None
    (trade,) = get(venue, "/public/trades?date=2026-12-21", None)
    assert (trade["isin"], trade["quantity"], trade["in_contracts"]) == ("", 3, True)


def test_instruments_give_a_series_its_terms_and_no_yield(venue):
    cross(*venue.log_on("ALBA", "BRIO"), 3, 12010, "FIBXF7")
    first, mini = rows(venue, "/api/instruments?search=ibex35&limit=2")
    assert (first["symbol"], first["multiplier"], first["open_interest"], mini["symbol"]) == ("FIBXF7", 10, 3, "FMIXF7")
    assert get(venue, "/api/instruments/FIBXF7/curve") == []
    assert "OB36" in [point["symbol"] for point in get(venue, "/api/instruments/OB37/curve")]
    (trade,) = rows(venue, "/api/trades")
    assert (trade["in_contracts"], trade["yield_rate"]) == (True, None)


def test_the_opening_auction_shows_what_would_trade(venue):
    clock(venue, "2026-12-22T08:56")
    alba, brio = venue.log_on("ALBA", "BRIO")
    alba.order(BUY, 5, 12005, "FIBXF7")
    assert get(venue, "/api/instruments/FIBXF7")["opening"] is None
    brio.order(SELL, 2, 12005, "FIBXF7")
    assert get(venue, "/api/instruments/FIBXF7")["opening"] == {"price": "12005", "quantity": 2, "orders": 2}


def test_a_series_is_forgotten_a_week_after_its_expiry_and_its_trades_are_not(venue):
    cross(*venue.log_on("ALBA", "BRIO"), 3, 12010, "FIBXF7")
    clock(venue, "2027-01-15T17:00")
    post(venue, "/api/settlement-prices", symbol="FIBXF7", price=12100)
    clock(venue, "2027-01-26T10:00")
    assert rows(venue, "/api/series?search=FIBXF7") == []
    assert venue.http("GET", "/api/instruments/FIBXF7")[0] == 404
    assert (
        get(venue, "/api/trades/1")["symbol"] == get(venue, "/public/trades?date=2026-12-21")[0]["symbol"] == "FIBXF7"
    )
    assert (
        pick(rows(venue, "/public/settlement-prices?date=2027-01-15&search=FIBXF7"), source="final")["price"] == "12100"
    )
