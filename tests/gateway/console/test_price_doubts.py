"""A price that looks like a slip is questioned, and one that was wrong is corrected."""

import pytest

from tests.gateway.console.support import act, clock, enter_price, get, pick, post, refusal, register, rows, send_bytes
from tests.support.member import cross

SAMPLE = "meff"
FUTURE = "FIBXF7"


def questioned(venue, path, **body):
    """The doubts, which refuse it on request and are otherwise its warning."""
    before = get(venue, "/api/audit")["total"]
    status, reply = venue.http("POST", f"/api/{path}", {"reason": "typed", "if_far": "refuse", **body})
    assert (status, get(venue, "/api/audit")["total"]) == (409, before), reply
    assert act(venue, path, **body)["warning"] == "; ".join(reply["doubts"])
    return reply["doubts"]


def test_a_far_price_is_shown_beside_the_last_and_refused_on_request(venue):
    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    assert post(venue, "/api/settlement-prices", symbol=FUTURE, price=12100, if_far="refuse") == {"warning": None}
    assert questioned(venue, "settlement-prices", symbol=FUTURE, price="12.1") == [
        f"12.1 is far from 12100, where {FUTURE} last stood"
    ]
    prices = [{"kind": "close", "symbol": "VELA", "price": 25}, {"kind": "close", "symbol": "RIOS", "price": 842}]
    assert questioned(venue, "prices", prices=prices) == ["842 is far from 8.42, where RIOS last stood"]


def test_an_import_shows_each_previous_price_and_questions_the_far_ones(venue):
    content = "symbol,kind,price\nVELA,close,25\nRIOS,close,842\n"
    near, far = send_bytes(venue, "POST", "/api/prices/import/preview", content)[2]["rows"]
    assert (near["previous"], near["doubt"], far["previous"], far["errors"]) == ("24.6", None, "8.42", [])
    status, _, reply = send_bytes(venue, "POST", "/api/prices/import?if_far=refuse", content)
    assert (status, reply["doubts"], rows(venue, "/api/audit")) == (409, [f"row 3: {far['doubt']}"], [])
    assert send_bytes(venue, "POST", "/api/prices/import", content)[2] == {"warning": far["doubt"]}


def test_a_dividend_to_come_is_below_its_shares_price(venue):
    dividend = {"kind": "dividend", "symbol": "VELA", "price": "24.6"}
    status, text = refusal(venue, "/api/prices", prices=[dividend | {"date": "2027-02-01"}])
    assert (status, text) == (422, "a dividend to come must be below the price of VELA, 24.6")
    assert "is large" in questioned(venue, "prices", prices=[dividend | {"date": "2026-12-01"}])[0]


def test_an_exercise_out_of_the_money_is_questioned_and_its_withdrawal_is_not(venue):
    cross(*venue.log_on("ALBA", "BRIO"), 5, 1.05, "CVELA24F7")
    enter_price(venue, "VELA", "last", 23)
    instruction = {"member": "BRIO", "symbol": "CVELA24F7"}
    assert questioned(venue, "exercise-instructions", quantity=2, **instruction) == [
        "CVELA24F7 is out of the money: its strike is 24, and VELA is at 23"
    ]
    assert act(venue, "exercise-instructions", quantity=0, if_far="refuse", **instruction) == {"warning": None}


def exercise(venue):
    cross(*venue.log_on("ALBA", "BRIO"), 5, 1.05, "CVELA24F7")
    act(venue, "exercise-instructions", member="BRIO", symbol="CVELA24F7", quantity=2)
    clock(venue, "2026-12-22T10:00")


def test_the_price_of_a_cash_settlement_is_questioned(venue):
    act(venue, "underlyings/VELA/suspend")
    exercise(venue)
    assert "250 is far from 24.6" in questioned(venue, "underlyings/VELA/settle-in-cash", price=250)[0]


def test_the_price_of_a_buy_in_is_questioned(venue):
    exercise(venue)
    clock(venue, f"{rows(venue, '/api/deliveries')[0]['value_date']}T12:00")
    act(venue, "fails", member="BRIO", symbol="VELA", side="buy")
    (fail,) = rows(venue, "/api/fails")
    clock(venue, f"{fail['buy_in_from']}T12:00")
    assert "2.46 is far from 24.6" in questioned(venue, f"fails/{fail['id']}/end", price="2.46")[0]


@pytest.mark.parametrize(("decision", "price"), [("settle", 610), ("adjust", 550)])
def test_the_price_that_a_disruption_leads_to_is_questioned(venue, decision, price):
    register(*venue.log_on("ALBA", "BRIO"), 1, 60, "FBASE-2027M02")
    act(venue, "power-disruption", first="2027-02-10", last="2027-02-11")
    doubts = questioned(venue, "power-disruption/decide", decision=decision, prices={"FBASE-2027M02": price})
    assert doubts == ["610 is far from 60, where FBASE-2027M02 last stood"]


def test_the_prices_of_a_hedge_and_a_close_out_are_questioned(venue):
    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    act(venue, "defaults", member="BRIO")
    hedge = {"member": "BRIO", "counterparty": "CIMA", "symbol": FUTURE, "side": "sell", "quantity": 1}
    assert (
        venue.http("POST", "/api/defaults/hedge", hedge | {"price": 1200, "reason": "x", "if_far": "refuse"})[0] == 409
    )
    doubts = questioned(venue, "defaults/BRIO/close-out", to_member="NOVA", prices={FUTURE: 1200})
    assert doubts == [f"1200 is far from 12000, where {FUTURE} last stood"]


def test_a_corrected_price_is_listed_and_after_the_delay_published_for_its_day(venue):
    def published():
        row = pick(rows(venue, f"/public/settlement-prices?date=2026-12-21&search={FUTURE}", None), symbol=FUTURE)
        return row["price"], row["first_price"], row["open_interest"]

    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    enter_price(venue, FUTURE, "settlement", 12100)
    clock(venue, "2026-12-22T08:00")
    for price in (12020, 12010):
        post(venue, "/api/settlement-prices", symbol=FUTURE, price=price, date="2026-12-21")
    listed = [row for row in rows(venue, "/api/price-corrections?limit=1000") if row["symbol"] == FUTURE]
    assert [(row["day"], row["before"], row["price"]) for row in listed] == [
        ("2026-12-21", "12020", "12010"),
        ("2026-12-21", "12100", "12020"),
    ]
    assert published() == ("12100", None, 10)
    clock(venue, "2026-12-28T08:00")
    assert published() == ("12010", "12100", 10)


def test_a_final_price_is_corrected_by_a_file_of_that_days_index_values(venue):
    def values(price):
        return "symbol,kind,price,date,time\n" + "".join(
            f"IBEX35,last,{price},2027-01-15,16:{minute}\n" for minute in range(15, 45)
        )

    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    clock(venue, "2027-01-18T08:00")
    for price in (12100, 12050):
        assert send_bytes(venue, "POST", "/api/prices/import", values(price))[0] == 200
    assert rows(venue, "/api/audit")[0]["details"]["prices"].startswith("IBEX35 2027-01-15 16:15:00 last 12050, ")
    listed = [row for row in rows(venue, "/api/price-corrections?limit=1000") if row["symbol"] == FUTURE]
    assert [(row["before"], row["price"], row["source"]) for row in listed] == [
        ("12100", "12050", "final"),
        (None, "12100", "final"),
    ]


def test_the_live_price_follows_the_underlying_and_an_adjusted_one_says_so(venue):
    enter_price(venue, "VELA", "last", 18)
    assert float(pick(rows(venue, "/api/series?search=PVELA24F7"), symbol="PVELA24F7")["live_price"]) >= 6
    enter_price(venue, "VELA", "close", 25)
    act(venue, "corporate-actions", underlying="VELA", action="split", effective="2026-12-22", after=2)
    clock(venue, "2026-12-22T10:00")
    vela, rios = (pick(rows(venue, "/api/underlyings"), code=code) for code in ("VELA", "RIOS"))
    assert (vela["price"], vela["live_price"], vela["close"]) == ("12.5", "12.5", "25")
    assert [(each["price_source"], each["priced_on"]) for each in (vela, rios)] == [
        ("adjusted", "2026-12-21"),
        ("configured", None),
    ]
