from decimal import Decimal

import pytest

from gateway.common.errors import LonjaError
from tests.gateway.back_office.back_office import (
    MILLION,
    TUESDAY,
    accept,
    day_files,
    leaves,
    negsend,
    outbox,
    pick,
    propose,
    report,
    rows,
)
from tests.support.member import BUY, SELL
from tests.support.venue import Harness
from venue.model.amendment import CancelTrade
from venue.model.quoting import WaiveObligations, Waiver


@pytest.fixture
def unstarted(tmp_path):
    harness = Harness(tmp_path, "medip")
    yield harness
    harness.stop()


@pytest.fixture
def traded(venue):
    """From 10:00 ALBA meets its obligation in OT36. DUNA sells it 5 million at 99.9 and buys 15 million at 100."""
    alba, duna = venue.log_on("ALBA", "DUNA")
    propose(alba, "OT36", 99.9, 100, 50 * MILLION, "Q1")
    accept(duna, SELL, 5 * MILLION, 99.9, "OT36")
    accept(duna, BUY, 15 * MILLION, 100, "OT36")
    return venue


def of(table, symbol):
    return [row for row in table if row["symbol"] == symbol]


def test_a_maker_sees_its_own_compliance_against_annex_g(traded):
    traded.move_clock("2026-12-21T17:30")
    own = rows(traded, "compliance", "ALBA")
    assert {row["member"] for row in own} == {"ALBA"}
    assert pick(of(own, "OT36"), "max_spread min_size required_seconds result") == [("0.3", "10000000", "18000", "met")]
    assert 7.4 * 3600 < int(of(own, "OT36")[0]["quoted_seconds"]) <= 7.5 * 3600
    assert pick(of(own, "OT29"), "quoted_seconds result") == [("0", "missed")]
    everyone = pick(of(rows(traded, "compliance"), "OT36"), "member result")
    assert everyone == [("ALBA", "met"), ("BRIO", "missed"), ("CIMA", "missed"), ("EBRO", "missed")]
    assert pick(of(rows(traded, "breaches"), "OT36"), "member") == [("BRIO",), ("CIMA",), ("EBRO",)]
    assert set(pick(rows(traded, "breaches", "BRIO"), "member duty")) == {("BRIO", "quoting obligation")}


def test_the_month_adds_up_its_days_so_far_and_sets_waived_days_apart(traded):
    traded.move_clock("2026-12-23T10:00")
    traded.execute(WaiveObligations(Waiver("OT", "ALBA", "", TUESDAY.replace(day=23), "a move of premises")))
    traded.move_clock("2027-01-04T18:00")

    def month(day):
        found = of(rows(traded, "monthly-compliance", "ALBA", day), "OT36")
        return pick(found, "month days days_met days_missed days_waived percent_met required_seconds")

    assert month(TUESDAY.replace(day=23)) == [("2026-12", "3", "1", "1", "1", "50.00", "36000")]
    assert month(TUESDAY.replace(2027, 1, 4)) == [("2027-01", "1", "0", "1", "0", "0.00", "18000")]


def test_the_daily_list_weights_prices_by_nominal_and_pairs_a_bills_lowest_price_with_its_highest_yield(traded):
    brio, nova = traded.log_on("BRIO", "NOVA")
    propose(brio, "BT1227", 2.52, 2.48, 50 * MILLION)
    accept(nova, SELL, 10 * MILLION, 2.52, "BT1227")
    accept(nova, BUY, 30 * MILLION, 2.48, "BT1227")
    traded.execute(CancelTrade(accept(nova, BUY, 10 * MILLION, 2.48, "BT1227"), "an error"))
    (bond,), (bill,) = (of(rows(traded, "statistics"), symbol) for symbol in ("OT36", "BT1227"))
    assert pick([bond], "segment description low_price high_price average_price volume") == [
        ("bonds", "Tesouro de Exemplo (fictional) 3.3% 2036-10-15", "99.9", "100", "99.975", "20000000")
    ]
    assert pick([bill], "segment high_yield low_yield average_yield trades") == [("bills", "2.52", "2.48", "2.49", "2")]
    low, high = (100 / (1 + rate / 100 * 359 / 360) for rate in (2.52, 2.48))  # 23 December to 17 December
    prices = [float(bill[name]) for name in ("low_price", "high_price", "average_price")]
    assert prices == pytest.approx([low, high, (low + 3 * high) / 4], abs=1e-6)


def test_the_supervisor_learns_both_parties_and_the_members_do_not(traded):
    traded.execute(CancelTrade(2, "an error"))
    assert pick(rows(traded, "supervisor"), "trade status quantity price seller buyer buyer_lei reason") == [
        ("1", "standing", "5000000", "99.9", "DUNA", "ALBA", "0000FICTIONAL0ALBA33", ""),
        ("2", "cancelled", "15000000", "100", "ALBA", "DUNA", "0000FICTIONAL0DUNA21", "an error"),
    ]
    own = pick(rows(traded, "trades", "ALBA"), "side counterparty client_reference mic value_date")
    assert own == [("buy", "", "Q1", "MDIP", "2026-12-24"), ("sell", "", "Q1", "MDIP", "2026-12-24")]
    assert pick(rows(traded, "orders", "ALBA"), "event client_reference")[:2] == [("filled", "Q1")] * 2
    assert negsend(traded, "ALBA") == []
    with pytest.raises(LonjaError, match="not for members"):
        report(traded, "supervisor", "csv", "ALBA")


def test_the_debt_agency_learns_nothing_of_one_participant(traded):
    for excused in ("ALBA", "BRIO", "CIMA"):
        traded.execute(WaiveObligations(Waiver("OT", excused, "OT29", TUESDAY, "")))
    traded.move_clock("2026-12-21T17:30")
    table, names = rows(traded, "debt-agency"), "volume makers_obliged percent_compliant"
    assert pick(of(table, "OT36") + of(table, "OT29"), names) == [("20000000", "4", "25.00"), ("0", "1", "")]
    assert not any(firm in report(traded, "debt-agency", "csv") for firm in (b"ALBA", b"DUNA", b"EBRO"))


def test_each_trade_has_two_instructions_on_each_members_one_account(unstarted):
    settings = unstarted.config / "venue.toml"
    settings.write_text(settings.read_text().replace('"medip"', '"medip"\ndepository_bic = "MGTCBEBEECL"'))
    second = {"participant": "DUNA", "account": "00002", "capacity": "P", "settlement_account": "DUNA-OTRA"}
    unstarted.edit("accounts", "new", **second)
    unstarted.start()
    alba, duna = unstarted.log_on("ALBA", "DUNA")
    propose(alba, "OT36", 99.9, 100, 50 * MILLION)
    accept(duna, BUY, 5 * MILLION, 100, "OT36", "1=00002")
    unstarted.move_clock("2026-12-21T18:30")
    documents = [leaves(file) for file in outbox(unstarted) if file.suffix == ".xml"]
    cash = 5 * MILLION + round(5 * MILLION * Decimal("0.033") * 70 / 365, 2)  # 15 October to 24 December
    assert pick(documents, "TxId QtyAndAcctDtls/SfkpgAcct/Id SttlmAmt/Amt DlvrgSttlmPties/Dpstry/Id/AnyBIC") == [
        ("MDIP20261221000000001D", "ALBA-PROPIA", f"EUR {cash}", "MGTCBEBEECL"),
        ("MDIP20261221000000001R", "DUNA-PROPIA", f"EUR {cash}", "MGTCBEBEECL"),
    ]
    assert pick(rows(unstarted, "trades", "DUNA"), "account settlement_account") == [("00002", "DUNA-PROPIA")]


def test_the_close_brings_this_markets_reports_and_each_makers_own(traded):
    traded.move_clock("2026-12-21T17:30")
    makers, others = ["ALBA", "BRIO", "CIMA", "EBRO", "GAIA"], ["DUNA", "HAYA", "NOVA", "ISLA"]
    expected = {"trades": makers + others, "compliance": makers, "monthly-compliance": makers}
    expected["participants"] = makers + others
    expected |= {name: [] for name in ("summary", "orders", "breaches", "statistics", "supervisor", "debt-agency")}
    assert day_files(traded) == {
        f"{name}-2026-12-21{firm and '-'}{firm}.csv": report(traded, name, "csv", firm)
        for name, firms in expected.items()
        for firm in ("", *firms)
    }


def test_each_participant_gets_the_table_of_its_segments_with_who_settles_indirectly(unstarted):
    unstarted.edit("participants", "HAYA", markets="BT:dealer")
    unstarted.start()
    table = rows(unstarted, "participants", "HAYA")
    assert {row["market"] for row in table} == {"BT"} and len(table) == 9
    found = pick([row for row in table if row["code"] in ("ALBA", "ISLA")], "code status settlement settlement_agent")
    assert found == [("ALBA", "maker", "direct", ""), ("ISLA", "aderente", "indirect", "Banco Alba (fictional)")]
    assert len(rows(unstarted, "participants")) == 17
