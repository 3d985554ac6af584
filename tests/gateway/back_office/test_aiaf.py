from datetime import date, time, timedelta

import pytest

from gateway.back_office.bulletin import term_of
from gateway.common.errors import LonjaError
from tests.gateway.back_office.back_office import (
    MILLION,
    MONDAY,
    TUESDAY,
    WEDNESDAY,
    accept,
    day_files,
    eventually,
    pick,
    propose,
    report,
    rows,
    trade,
)
from tests.support.member import BUY, party
from tests.support.venue import Harness
from venue.common.side import Side
from venue.model.amendment import CancelTrade
from venue.model.market_control import RecordLateSettlement, SetHours
from venue.reference.instrument import Instrument, Product


@pytest.fixture
def unstarted(tmp_path):
    harness = Harness(tmp_path, "aiaf")
    paper = {"product": "PG", "quoted": "yield", "coupon": "", "coupon_frequency": "", "reference_price": "3"}
    harness.edit("instruments", "VELA31", maturity_date="2027-03-22", **paper)
    yield harness
    harness.stop()


def publish(venue, day):
    """The bulletin's file, once the venue has written it."""
    venue.move_clock(f"{day}T12:30")
    file = venue.data / "outbox" / str(day) / f"bulletin-{day}.csv"
    eventually(file.exists)
    return file


def sell_to_client(member, quantity, price, symbol):
    seller, client = party(member.comp_id), party("C-17", 3)
    terms = f"571=C1|856=0|570=N|55={symbol}|32={quantity}|31={price}|75=20261221|60=<now>"
    member.send("AE", f"{terms}|552=2|54=2|37=NONE|453=1|{seller}|54=1|37=NONE|453=1|{client}|1=00002")
    assert "939=0" in member.expect("35=AR")


def test_a_bulletin_runs_from_noon_to_noon_and_compares_each_issue_with_its_last_price(venue):
    members = venue.log_on("ALBA", "BRIO")
    trade(*members, quantity=3 * MILLION, price=100, symbol="RIOS33")
    trade(*members, price=100.4, symbol="RIOS33")
    venue.execute(CancelTrade(trade(*members, price=100.9, symbol="RIOS33"), "an error"))
    venue.move_clock("2026-12-21T12:10")
    trade(*members, price=100.25, symbol="RIOS33")
    with pytest.raises(LonjaError, match="comes at 12:30"):
        report(venue, "bulletin", "csv")
    assert publish(venue, MONDAY).read_bytes() == report(venue, "bulletin", "csv")
    publish(venue, TUESDAY)
    names = "section symbol trades volume high_price low_price average_price last_price price_change"
    assert pick(rows(venue, "bulletin"), names) == [("bond", "RIOS33", "2", "4000000", "100.4", "100", "100.1", "", "")]
    assert pick(rows(venue, "bulletin", day=TUESDAY), names) == [
        ("bond", "RIOS33", "1", "1000000", "100.25", "100.25", "100.25", "100.4", "-0.15")
    ]


def test_paper_goes_by_issuer_and_term_and_is_compared_with_the_day_before(venue):
    members = venue.log_on("ALBA", "BRIO")
    trade(*members, price=3.4, symbol="PG0628")
    publish(venue, MONDAY)
    trade(*members, quantity=3 * MILLION, price=3.45, symbol="PG0628")
    trade(*members, price=3, symbol="VELA31")
    publish(venue, TUESDAY)
    names = "section issuer term_months volume percent_of_paper average_yield previous_yield yield_change"
    assert pick(rows(venue, "bulletin", day=TUESDAY), names) == [
        ("paper", "Astilleros Vela (fictional)", "3", "1000000", "25.00", "3", "", ""),
        ("paper", "Conservas Marea (fictional)", "18", "3000000", "75.00", "3.45", "3.4", "0.05"),
        ("term", "", "3", "1000000", "25.00", "3", "", ""),
        ("term", "", "18", "3000000", "75.00", "3.45", "3.4", "0.05"),
    ]


@pytest.mark.parametrize(
    ("product", "days", "term"),
    [("PG", 5, 1), ("PG", 45, 1), ("PG", 46, 2), ("PG", 700, 18), ("CD", 360, 12), ("CD", 700, None), ("BO", 90, None)],
)
def test_short_paper_has_the_nearest_standard_term(product, days, term):
    dates = {"issue_date": MONDAY, "maturity_date": MONDAY + timedelta(days)}
    assert term_of(Instrument(market="", symbol="", isin="", product=Product(product), **dates), MONDAY) == term


def test_a_bulletin_that_fell_due_while_the_venue_was_down_is_written_once_it_is_back(venue):
    trade(*venue.log_on("ALBA", "BRIO"), price=100, symbol="RIOS33")
    venue.restart("2026-12-21T14:00")
    assert b"RIOS33" in eventually(lambda: day_files(venue).get("bulletin-2026-12-21.csv"))


def test_the_summary_shows_no_trade_before_its_publication(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    trade(alba, brio, price=100, symbol="RIOS33")
    sell_to_client(alba, 20_000, 101, "VIAS36")

    def traded():
        return pick([row for row in rows(venue, "summary") if row["trades"] != "0"], "symbol close volume")

    assert traded() == []
    publish(venue, MONDAY)
    assert traded() == [("RIOS33", "100", "1000000"), ("VIAS36", "101", "20000")]


def test_blind_trades_name_nobody_and_matador_trades_and_clients_are_named(venue):
    alba, duna = venue.log_on("ALBA", "DUNA")
    trade(alba, duna, price=100, symbol="RIOS33")
    propose(alba, "BOREAL34", 99.5, 100, MILLION)
    accept(duna, BUY, MILLION, 100, "BOREAL34")
    sell_to_client(alba, 20_000, 101, "VIAS36")
    assert pick(rows(venue, "trades", "ALBA"), "symbol side counterparty client account deferral") == [
        ("RIOS33", "sell", "", "", "00001", ""),
        ("BOREAL34", "sell", "DUNA", "", "00001", "DALY"),
        ("VIAS36", "sell", "ALBA", "", "00001", "DALY"),
        ("VIAS36", "buy", "ALBA", "C-17", "00002", "DALY"),
    ]
    for firm in ("ALBA", "DUNA"):
        assert set(pick(rows(venue, "orders", firm), "member entered_by")) == {(firm, firm)}


def test_balances_are_net_by_member_and_security_on_their_value_date(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    trade(alba, brio, quantity=3 * MILLION, price=100, symbol="RIOS33")
    trade(brio, alba, price=100.5, symbol="RIOS33")
    assert "939=0" in venue.log_on("FARO").report("BRIO", "ALBA", MILLION, 101, "VIAS36", "856=0|64=20270115")
    # 282 days of a 4% coupon since 15 March are 92,712.33 on three million and 30,904.11 on one.
    net = 3_000_000_00 + 92_712_33 - 1_005_000_00 - 30_904_11
    assert pick(rows(venue, "net-settlement", day=TUESDAY), "member isin nominal cash member_cash") == [
        ("ALBA", "XSLONJA02013", "-2000000", f"{net / 100:.2f}", f"{net / 100:.2f}"),
        ("BRIO", "XSLONJA02013", "2000000", f"{-net / 100:.2f}", f"{-net / 100:.2f}"),
    ]
    assert rows(venue, "net-settlement") == []
    forward = rows(venue, "net-settlement", "ALBA", date(2027, 1, 15))
    assert pick(forward, "member isin nominal") == [("ALBA", "XSLONJA02021", "1000000")]


def test_late_interest_is_a_quarter_a_year_and_keeps_a_blind_trade_blind(venue):
    number = trade(*venue.log_on("ALBA", "BRIO"), price=100, symbol="RIOS33")
    venue.move_clock("2026-12-23T10:00")
    venue.execute(RecordLateSettlement(number, Side.BUY, WEDNESDAY))

    def claims(firm):
        return pick(rows(venue, "late-interest", firm, WEDNESDAY), "payer payee days_late cash interest")

    amounts = "1", "1030904.11", f"{1_030_904.11 * 0.25 / 365:.2f}"
    assert [claims(firm) for firm in ("", "ALBA", "BRIO", "CIMA")] == [
        [("BRIO", "ALBA", *amounts)],
        [("", "ALBA", *amounts)],
        [("BRIO", "", *amounts)],
        [],
    ]


def test_the_close_brings_the_next_days_balances_even_if_it_comes_early(venue):
    trade(*venue.log_on("ALBA", "BRIO"), price=100, symbol="RIOS33")
    for market in ("BLIND", "MATADOR"):
        venue.execute(SetHours(market, MONDAY, time(9), time(11)))
    venue.move_clock("2026-12-21T11:00")
    files = day_files(venue)
    assert files["net-settlement-2026-12-22-ALBA.csv"] == report(venue, "net-settlement", "csv", "ALBA", TUESDAY)
    assert {name.partition("-2026")[0] for name in files} == {
        *("trades", "summary", "orders", "compliance", "monthly-compliance"),
        *("breaches", "net-settlement", "late-interest"),
    }


@pytest.mark.parametrize(("second_issue", "total"), [("50000000", "200000000"), ("", "")])
def test_the_bulletin_adds_up_an_issuers_outstanding_paper_if_all_of_it_is_known(unstarted, second_issue, total):
    issuer = "Conservas Marea (fictional)"  # with 150 million of PG0628
    unstarted.edit("instruments", "VELA31", issuer=issuer, outstanding=second_issue)
    unstarted.edit("instruments", "VIAS36", issuer=issuer, outstanding="900000000")  # a bond is no paper
    unstarted.start()
    trade(*unstarted.log_on("ALBA", "BRIO"), price=3.4, symbol="PG0628")
    publish(unstarted, MONDAY)
    assert pick(rows(unstarted, "bulletin"), "section issuer_outstanding") == [("paper", total), ("term", "")]
