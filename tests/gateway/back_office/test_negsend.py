import io
import re

import pytest

from gateway.back_office import file_name, write_report
from gateway.common.errors import LonjaError
from gateway.config import load_config
from tests.gateway.back_office.back_office import (
    MONDAY,
    TUESDAY,
    WEDNESDAY,
    negsend,
    pick,
    records,
    report,
    rows,
    sell_buy_back,
    trade,
)
from tests.support.member import SELL, party
from venue.model.amendment import CancelTrade, CorrectTrade


def test_a_book_trade_fills_every_field_as_the_annex_says(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    order = alba.order(SELL, 1_000_000, 99.5, more=f"1=00002|526=DESK-7|453=1|{party('CCV123', 24)}")
    brio.order(1, 1_000_000, 99.5)
    [record] = negsend(venue, "ALBA")
    hour, timestamp = record.pop("hour"), record.pop("timestamp")
    assert re.fullmatch(r"20261221-10:0\d:\d\d(\.\d{0,5}[1-9])?", timestamp)
    assert hour == re.sub(r"\D", "", timestamp)[8:].ljust(8, "0")[:8]
    # 53 days from 31 October to 23 December: 3.3 × 53 / 365 = 0.479178 percent.
    assert record == {
        "segment": "SD",
        "entered_by": "ALBA",
        "platform": "9090",
        "product": "BO",
        "isin": "XSLONJA00017",
        "date": "20261221",
        "side": "V",
        "sign": "",
        "price": "0000995000",
        "coupon_percent": "00479178",
        "coupon_cash": "000000000479178",
        "indicator": "1",
        "nominal": "000000100000000",
        "cash": "000000099979178",
        "type": "01",
        "value_date": "20261223",
        "depository": "IBRCESMMSCL",
        "number": "000000001",
        "depository_number": "",
        "member": "ALBA",
        "order_date": "20261221",
        "order": order[37].zfill(9),
        "reference": order[11],
        "external": "DESK-7",
        "counterparty": "",
        "end_date": "",
        "end_cash": "0" * 15,
        "account": "00002",
        "bic": "ALBAESM0XXX",
        "settlement_account": "ALBA-TERCEROS",
        "ccv": "CCV123",
        "state": "A",
        "t2s": "H",
        "settled_nominal": "0" * 15,
        "settled_cash": "0" * 15,
        "buy_back": "N",
        "mic": "SEND",
        "end_number": "",
        "end_price": "0" * 10,
        "instructed": "S",
        "csd": "IBRCESMMSCL",
        "deferral": "",
        "conditional": "N",
        "filler": "",
    }


def test_a_firm_sees_its_own_sides_and_never_who_it_met_in_the_book(venue):
    faro, cima = venue.log_on("FARO", "CIMA")
    trade(faro, cima, selling=f"453=1|{party('ALBA')}")
    for firm in ("ALBA", "FARO"):
        assert pick(negsend(venue, firm), "side entered_by member") == [("V", "FARO", "ALBA")]
    assert negsend(venue, "BRIO") == []
    for format in ("negsend", "csv"):
        assert b"CIMA" not in report(venue, "trades", format, "ALBA")
        assert not re.search(b"ALBA|FARO", report(venue, "trades", format, "CIMA"))


def test_a_negative_yield_has_its_sign_apart(unstarted):
    unstarted.edit("instruments", "LT0927", reference_price="-0.3")
    unstarted.start()
    trade(*unstarted.log_on("ALBA", "BRIO"), price=-0.35, symbol="LT0927")
    cents = round(100_000_000 / (1 - 0.0035 * 261 / 360))  # 23 December to 10 September
    assert pick(negsend(unstarted, "BRIO"), "side sign price indicator coupon_percent cash t2s") == [
        ("C", "-", "0000003500", "9", "00000000", f"{cents:015}", "")
    ]


def test_negotiated_trades_have_their_type_counterparty_and_flags(unstarted):
    unstarted.edit("instruments", "VELA31", admission_date="2026-12-23")
    unstarted.start()
    alba, faro = unstarted.log_on("ALBA", "FARO")
    faro.report("ALBA", "BRIO", 100_000, 101, "RIOS33", "856=0|852=N")
    faro.report("ALBA", "BRIO", 100_000, 101, "RIOS33", "856=0|64=20261221")
    alba.report("ALBA", "ALBA", 100_000, 101, "VELA31")
    faro.report("ALBA", "BRIO", 100_000, 100, "OB36", "856=0|855=1")
    assert pick(negsend(unstarted, "ALBA"), "segment side type mic counterparty deferral conditional instructed") == [
        ("SD", "V", "08", "SEND", "BRIO", "ILQD", "N", "N"),
        ("SD", "V", "18", "SEND", "BRIO", "", "N", "N"),
        ("AF", "V", "14", "MARF", "ALBA", "", "S", "N"),
        ("AF", "C", "14", "MARF", "ALBA", "", "S", "N"),
        ("SD", "V", "48", "XDRF", "BRIO", "", "N", "N"),
    ]


def test_a_sell_buy_back_has_both_legs_in_one_record(venue):
    sell_buy_back(venue.log_on("FARO"), "1010000", "1011234.56")
    [record] = negsend(venue, "BRIO")
    assert pick([record], "type buy_back indicator price coupon_percent") == [("28", "S", "0", "0" * 10, "0" * 8)]
    assert pick([record], "value_date cash") == [("20261223", "000000101000000")]
    assert pick([record], "end_date end_cash end_price") == [("20270115", "000000101123456", "0001011235")]


def test_an_amendment_is_in_the_file_of_its_own_day_and_earlier_files_stay_as_they_were(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    at_once, after_hours, next_day = (trade(alba, brio) for _ in range(3))
    venue.log_on("FARO").report("ALBA", "BRIO", 100_000, 101, "RIOS33", "856=0|64=20261230")
    venue.execute(CancelTrade(at_once, "error"))
    assert pick(negsend(venue, "ALBA"), "type state t2s")[:2] == [("01", "B", "B"), ("01", "A", "")]
    venue.move_clock("2026-12-21T18:00")
    venue.execute(CancelTrade(after_hours, "error"))
    monday = negsend(venue, "ALBA")

    venue.move_clock("2026-12-22T10:00")
    venue.execute(CancelTrade(next_day, "error"))
    for price in (102_000_000, 103_000_000):
        venue.execute(CorrectTrade(4, "error", price))
    tuesday = negsend(venue, "ALBA", TUESDAY)
    assert pick(tuesday, "number date type state price") == [
        ("000000002", "20261221", "09", "B", "0000995000"),
        ("000000003", "20261221", "09", "B", "0000995000"),
        ("000000004", "20261221", "09", "B", "0001010000"),
        ("000000004", "20261221", "19", "A", "0001030000"),
    ]

    venue.move_clock("2026-12-23T10:00")
    venue.execute(CancelTrade(4, "error"))
    assert pick(negsend(venue, "ALBA", WEDNESDAY), "type state price") == [("09", "B", "0001030000")]
    assert (negsend(venue, "ALBA"), negsend(venue, "ALBA", TUESDAY)) == (monday, tuesday)
    assert negsend(venue, "CIMA", TUESDAY) == []


def test_a_members_text_cannot_break_the_layout(venue):
    trade(*venue.log_on("ALBA", "BRIO"), selling="526=a\r\nb\x85\x1cñ" + "x" * 40)
    assert pick(negsend(venue, "ALBA"), "external account") == [("a??b??ñxxxxxxxx", "00001")]


def test_a_number_that_does_not_fit_is_starred_and_reported_and_the_rest_is_written(venue):
    faro, out = venue.log_on("FARO"), io.BytesIO()
    sell_buy_back(faro, "1010000", "10000000000")  # a million percent, where the field has six digits
    sell_buy_back(faro, "1010000", "9999999999")
    with pytest.raises(LonjaError, match="'Precio vuelta' of trade 1"):
        write_report(out, load_config(venue.config), venue.data, "trades", MONDAY, "negsend", "ALBA")
    assert pick(records(out.getvalue()), "end_price") == [("*" * 10,), ("9999999999",)]
    assert rows(venue, "trades", "ALBA")[0]["end_cash"] == "10000000000.00"


def test_the_file_is_named_as_in_the_annex(unstarted):
    config = load_config(unstarted.config)
    assert file_name(config, "trades", MONDAY, "negsend", "alba") == "FALBA20261221ALBANEGSEND.DAT"
