"""The sample's ALBA and BRIO clear. DUNA's own account is cleared by ALBA, and that of its clients by BRIO."""

import io
import shutil
from datetime import date
from decimal import Decimal
from zipfile import ZipFile

import pytest

from gateway.common.errors import LonjaError
from gateway.journal.log import read_batches
from tests.gateway.back_office.back_office import (
    TUESDAY,
    day_files,
    due,
    eventually,
    outbox,
    pick,
    records,
    report,
    rows,
    trade,
)
from tests.gateway.translate.clearing.asking import guarantee_bonds
from tests.support.venue import Harness
from tests.venue.support import px
from venue.common.side import Side
from venue.model.clearing.adjustments import Action, CorporateAction
from venue.model.clearing.commands import (
    AnnounceAction,
    CloseOut,
    DeclareDefault,
    InstructExercise,
    MoveCollateral,
    PaymentEntry,
    RecordPayments,
    RecordRecovery,
    ReportFail,
    SettleDefault,
    TransferPosition,
)
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind
from venue.model.clearing.position import Contract, Holder
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.reference.underlying import Group

FUTURE, CALL = "FIBXF7", "CVELA24F7"
FOLDER = "clearing-MEFF-2026-12-21"
MEMBERS = ("ALBA", "BRIO", "CIMA", "DUNA", "EBRO", "NOVA")
OWN = "00001"


def settle(venue, **prices):
    venue.execute(EnterPrices(tuple(PriceEntry(PriceKind.SETTLEMENT, *each) for each in prices.items())))


def deposit(venue, member, euros, purpose=Purpose.POSITION, account=OWN):
    venue.execute(MoveCollateral(CollateralAccount(member, purpose, Group.FINANCIAL, account), euros * 100))


@pytest.fixture
def meff(tmp_path):
    harness = Harness(tmp_path, "meff")
    harness.start()
    yield harness
    harness.stop()


@pytest.fixture(scope="module")
def ended(tmp_path_factory):
    """Futures of 10 euros a point rise from 12000 to 12010, and 4 of 10 calls on 100 shares are exercised at 24."""
    venue = Harness(tmp_path_factory.mktemp("ended"), "meff")
    venue.start()
    alba, brio, cima, duna, faro = venue.log_on("ALBA", "BRIO", "CIMA", "DUNA", "FARO")
    trade(cima, alba, quantity=3, price=12000, symbol=FUTURE)
    trade(cima, duna, quantity=2, price=12000, symbol=FUTURE)
    trade(duna, cima, selling="1=00002", quantity=1, price=12000, symbol=FUTURE)
    trade(brio, alba, quantity=10, price=1.2, symbol=CALL)
    guarantee_bonds(venue, "CIMA", "NOVA")
    assert "939=0" in faro.report("CIMA", "NOVA", 1_000_000, 100, "OB36", "856=0|64=20261223")
    venue.execute(InstructExercise(None, Holder("ALBA", OWN), CALL, 4))
    venue.execute(TransferPosition(None, Holder("ALBA", OWN), Holder("ALBA", "00002"), FUTURE, long=1))
    deposit(venue, "DUNA", 20_000), deposit(venue, "CIMA", 50_000)
    settle(venue, FIBXF7=px(12010))
    venue.move_clock("2026-12-21T23:00")
    yield venue
    venue.stop()


def of(table, **wanted):
    return [row for row in table if wanted.items() <= row.items()]


def test_positions_show_the_movements_of_the_day(ended):
    names = "member account symbol start_long bought exercised other_change long"
    assert pick(rows(ended, "positions", "ALBA"), names) == [
        ("ALBA", OWN, CALL, "0", "10", "4", "0", "6"),
        ("ALBA", OWN, FUTURE, "0", "3", "0", "-1", "2"),
        ("ALBA", OWN, "VELA", "0", "0", "0", "400", "400"),
        ("ALBA", "00002", FUTURE, "0", "0", "0", "1", "1"),
        ("DUNA", OWN, FUTURE, "0", "2", "0", "0", "2"),
    ]
    [sold] = of(rows(ended, "positions", "CIMA"), symbol=FUTURE)
    assert pick([sold], "bought sold long short settlement_price") == [("1", "5", "0", "4", "12010")]


def test_cash_is_by_account_and_kind_and_adds_up_to_the_net_cash(ended):
    assert pick(rows(ended, "cash", "ALBA"), "member account kind amount value_date") == [
        ("ALBA", OWN, "premium", "-1200.00", "2026-12-22"),
        ("ALBA", OWN, "variation", "200.00", "2026-12-22"),
        ("ALBA", "00002", "variation", "100.00", "2026-12-22"),
        ("DUNA", OWN, "variation", "200.00", "2026-12-22"),
    ]
    assert pick(rows(ended, "net-cash", "ALBA"), "settles_with member clearer net_cash value_date") == [
        ("clearing house", "ALBA", "", "-700.00", "2026-12-22"),
        ("clearer", "DUNA", "ALBA", "200.00", "2026-12-22"),
    ]


def test_a_member_with_two_clearers_settles_with_each(ended):
    assert pick(rows(ended, "net-cash", "DUNA"), "clearer net_cash") == [("ALBA", "200.00"), ("BRIO", "-100.00")]


def test_the_net_cash_of_the_clearing_members_comes_to_nothing(ended):
    paid = [("ALBA", "-700.00"), ("BRIO", "1100.00"), ("CIMA", "-400.00"), ("NOVA", "0.00")]
    assert pick(rows(ended, "net-cash"), "member net_cash") == paid
    assert sum(Decimal(row["amount"]) for row in rows(ended, "cash")) == 0


def test_an_exercise_is_assigned_and_ends_in_a_delivery_at_the_strike(ended):
    exercises = pick(rows(ended, "exercises"), "member symbol exercised assigned cash")
    assert exercises == [("ALBA", CALL, "4", "0", ""), ("BRIO", CALL, "0", "4", "")]
    shares = pick(of(rows(ended, "deliveries"), symbol="VELA"), "member receive deliver cash series price")
    assert shares == [("ALBA", "400", "0", "-9600.00", CALL, "24"), ("BRIO", "0", "400", "9600.00", CALL, "24")]
    assert pick(of(rows(ended, "positions", "ALBA"), symbol="VELA"), "series") == [(CALL,)]


def test_a_bond_is_delivered_against_its_price_and_accrued_interest(ended):
    cash = (1_000_000 + Decimal(33_000) * 53 / 365).quantize(Decimal("0.01"))  # 3.3% since 31 October
    assert pick(of(rows(ended, "deliveries"), symbol="OB36"), "member isin value_date receive deliver cash") == [
        ("CIMA", "XSLONJA04019", "2026-12-23", "0", "1000000", f"{cash}"),
        ("NOVA", "XSLONJA04019", "2026-12-23", "1000000", "0", f"{-cash}"),
    ]


def test_margin_is_set_against_collateral(ended):
    """The scan is 10% of 120,100 euros a contract."""
    assert pick(rows(ended, "margin", "DUNA"), "account scan spreads offsets value required") == [
        (OWN, "24020.00", "0.00", "0.00", "0.00", "24020.00"),
        ("00002", "12010.00", "0.00", "0.00", "0.00", "12010.00"),
    ]
    assert pick(rows(ended, "guarantees", "DUNA"), "account purpose required collateral_value shortfall") == [
        (OWN, "position", "24020.00", "20000.00", "4020.00"),
        ("00002", "position", "12010.00", "0.00", "12010.00"),
    ]
    assert pick(rows(ended, "collateral", "DUNA"), "account asset quantity") == [(OWN, "EUR", "20000.00")]


def test_the_call_is_what_the_guarantees_lack(ended):
    guarantees = rows(ended, "guarantees", "CIMA")
    assert pick(of(guarantees, purpose="position", group="financial"), "required shortfall") == [("48040.00", "0.00")]
    [called] = rows(ended, "net-cash", "CIMA")
    assert Decimal(called["margin_call"]) == sum(Decimal(row["shortfall"]) for row in guarantees) > 0
    assert called["call_due_time"] == "2026-12-22T10:00:00.000000+01:00"


def test_the_bulletin_has_every_listed_series_and_names_no_firm(ended):
    prices = rows(ended, "settlement-prices")
    names = "isin settlement_price source volume open_interest"
    assert pick(of(prices, symbol=FUTURE), names) == [("", "12010", "given", "6", "5")]
    assert pick(of(prices, symbol=CALL), names) == [("", "1.2", "last trade", "10", "6")]
    assert pick(of(prices, symbol="FIBXG7"), "volume open_interest") == [("0", "0")]
    terms = pick(of(prices, symbol=CALL), "product underlying expiry strike multiplier")
    assert terms == [("CALL", "VELA", "2027-01-15", "24", "100")]
    assert pick(of(prices, symbol="OB36"), "open_interest multiplier") == [("", "")]
    assert not any(member.encode() in report(ended, "settlement-prices", "csv") for member in MEMBERS)


def test_each_member_has_a_folder_with_only_the_accounts_that_it_holds_or_clears(ended):
    files = {str(file.relative_to(ended.data / "outbox")): file.read_bytes() for file in outbox(ended)}
    own = ("positions", "cash", "net-cash", "exercises", "deliveries", "margin", "guarantees", "collateral")
    whole = ("net-cash", "deliveries", "settlement-prices", "adjustments")
    assert {name: content for name, content in files.items() if name.startswith(FOLDER)} == {
        **{f"{FOLDER}/{name}-2026-12-21.csv": report(ended, name, "csv") for name in (*whole, "breaches", "defaults")},
        **{
            f"{FOLDER}/{member}/{name}-2026-12-21-{member}.csv": report(ended, name, "csv", member)
            for name in (*own, "breaches", "defaults")
            for member in MEMBERS
        },
    }
    related = {"ALBA": {"DUNA"}, "BRIO": {"DUNA"}, "DUNA": {"ALBA", "BRIO"}}
    for member in MEMBERS:
        text = b"".join(content for name, content in files.items() if f"/{member}/" in name).decode()
        assert {other for other in MEMBERS if other in text} - {member} == related.get(member, set())
    for name in ("positions", "cash", "margin", "guarantees", "collateral"):
        assert {row["account"] for row in of(rows(ended, name, "BRIO"), member="DUNA")} <= {"00002"}
        assert {row["account"] for row in of(rows(ended, name, "ALBA"), member="DUNA")} == {OWN}


def test_the_file_of_all_firms_has_each_account_once_and_a_broker_has_none(ended):
    assert pick(of(rows(ended, "positions"), member="DUNA"), "account clearer") == [(OWN, "ALBA"), ("00002", "BRIO")]
    assert rows(ended, "positions", "FARO") == rows(ended, "net-cash", "FARO") == []


def test_the_console_offers_them_and_an_account_stays_text_in_a_workbook(ended):
    offered = ended.http("GET", "/api/reports")[1]
    assert offered["positions"] == offered["net-cash"] == offered["trades"] == ["csv", "xlsx"]
    status, book = ended.http("GET", "/api/reports/margin?date=2026-12-21&member=DUNA&format=xlsx")
    assert status == 200 and b"<t>00002</t>" in ZipFile(io.BytesIO(book)).read("xl/worksheets/sheet1.xml")


def test_a_day_that_has_not_ended_has_no_statement(ended):
    for name in ("positions", "cash", "net-cash", "settlement-prices"):
        with pytest.raises(LonjaError, match="no end of day for 2026-12-22"):
            report(ended, name, "csv", day=TUESDAY)


def test_a_future_has_no_cash_and_an_option_has_its_premium(ended):
    names = "symbol isin quantity price yield principal accrued cash"
    assert pick(rows(ended, "trades", "ALBA"), names) == [
        (FUTURE, "", "3", "12000", "", "", "", ""),
        (CALL, "", "10", "1.2", "", "1200.00", "", "1200.00"),
    ]
    totals = pick(rows(ended, "summary"), "symbol close trades volume cash")
    assert {(FUTURE, "12000", "3", "6", ""), (CALL, "1.2", "1", "10", "1200.00")} <= set(totals)
    fills = pick(of(rows(ended, "orders", "ALBA"), event="filled"), "symbol trade_quantity")
    assert fills == [(FUTURE, "3"), (CALL, "10")]


def test_the_close_brings_trades_and_nothing_for_a_depository(ended):
    own = {f"trades-2026-12-21-{firm}.csv" for firm in (*MEMBERS, "FARO")}
    assert set(day_files(ended)) == own | {f"{name}-2026-12-21.csv" for name in ("trades", "summary", "orders")}
    assert {path.name for path in (ended.data / "outbox").iterdir()} == {"2026-12-21", FOLDER}
    with pytest.raises(LonjaError, match="no format 'negsend': use one of csv, xlsx"):
        report(ended, "trades", "negsend")


def test_beside_a_bond_market_each_market_keeps_its_own_files(tmp_path):
    venue = Harness(tmp_path, "meff")
    venue.add_settings('[markets.SEND]\nrulebook = "send"\n[markets.MEDIP]\nrulebook = "medip"')
    venue.edit("participants", "ALBA", markets="MEFF:clearing SEND")
    venue.edit("participants", "BRIO", markets="MEFF:clearing SEND")
    venue.edit("instruments", "BO29", market="SEND")
    with venue:
        members = venue.log_on("BRIO", "ALBA")
        trade(*members, quantity=1, price=12000, symbol=FUTURE), trade(*members, symbol="BO29")
        venue.move_clock("2026-12-21T23:00")
        files = day_files(venue)
        assert pick(records(files["FALBA20261221ALBANEGSEND.DAT"]), "isin") == [("XSLONJA04035",)]
        assert pick(rows(venue, "trades", "ALBA"), "symbol") == [(FUTURE,), ("BO29",)]
        assert pick(rows(venue, "positions", "ALBA"), "symbol") == [(FUTURE,)]
        assert {"trades-2026-12-21-ALBA.csv", "breaches-2026-12-21.csv"} <= set(files)
        assert len([file for file in outbox(venue) if file.suffix == ".xml"]) == 2


def test_a_delivery_is_due_in_one_file_and_a_fail_stays_with_its_breach(meff):
    guarantee_bonds(meff, "CIMA", "NOVA")
    assert "939=0" in meff.log_on("FARO").report("CIMA", "NOVA", 5000, 100, "OB36", "856=0|64=20261223")
    meff.move_clock("2026-12-23T12:00")
    bond = Contract("OB36", Group.FIXED_INCOME, date(2026, 12, 23))
    meff.execute(ReportFail(Holder("CIMA", OWN), bond, Side.SELL, 2000))
    meff.move_clock("2026-12-23T23:00")
    days = [date(2026, 12, day) for day in (21, 22, 23)]
    told = [pick(rows(meff, "deliveries", "NOVA", day), "status receive") for day in days]
    assert told == [[("forward", "5000")], [("due", "5000")], [("failed", "2000")]]
    assert ("CIMA", "late settlement") in pick(rows(meff, "breaches", day=days[2]), "member duty")


def test_a_defaulters_delivery_is_held_and_is_no_fail(meff):
    guarantee_bonds(meff, "CIMA", "NOVA")
    assert "939=0" in meff.log_on("FARO").report("CIMA", "NOVA", 5000, 100, "OB36", "856=0|64=20261222")
    meff.execute(DeclareDefault("CIMA", "insolvent"))
    meff.move_clock("2026-12-22T23:00")
    assert pick(rows(meff, "deliveries", day=TUESDAY), "member status fail deliver") == [
        ("CIMA", "default", "", "5000")
    ]


def test_net_cash_shows_how_far_it_has_been_paid(meff):
    trade(*meff.log_on("BRIO", "ALBA"), quantity=1, price=12000, symbol=FUTURE)
    settle(meff, FIBXF7=px(12010))

    def states():
        return pick(rows(meff, "net-cash"), "member state paid")[:3]

    meff.move_clock("2026-12-21T23:00")
    assert states() == [("ALBA", "due", "0.00"), ("BRIO", "due", "0.00"), ("CIMA", "", "")]
    meff.execute(RecordPayments((PaymentEntry("ALBA"), PaymentEntry("BRIO", amount=40_00))))
    meff.move_clock("2026-12-22T10:30")
    assert states() == [("ALBA", "paid", "100.00"), ("BRIO", "overdue", "-40.00"), ("CIMA", "", "")]


def test_a_days_prices_follow_a_correction_and_a_late_final_price_and_go_out_again(meff):
    friday = date(2027, 1, 15)
    meff.move_clock("2027-01-15T10:00")
    members = meff.log_on("BRIO", "ALBA")
    trade(*members, quantity=1, price=12000, symbol=FUTURE), trade(*members, quantity=1, price=24.6, symbol="FVELAF7")
    settle(meff, FIBXF7=px(12100))
    meff.move_clock("2027-01-18T09:30")
    settle(meff, FIBXF7=px(12050)), settle(meff, FIBXF7=px(12010))
    meff.execute(EnterPrices((PriceEntry(PriceKind.CLOSE, "VELA", px(25), friday),)))
    prices = {row["symbol"]: row for row in rows(meff, "settlement-prices", day=friday)}
    shown = pick([prices[FUTURE], prices["FVELAF7"]], "settlement_price source first_price")
    assert shown == [("12010", "final", "12100"), ("25", "final", "24.6")]
    assert prices[FUTURE]["corrected_time"].startswith("2027-01-18T09:30")
    assert pick([prices["OB36"]], "settlement_price first_price corrected_time") == [("100", "100", "")]
    meff.move_clock("2027-01-19T23:00")
    again = {file.parent.name: file for file in outbox(meff) if file.name == "settlement-prices-2027-01-15.csv"}
    assert set(again) == {"clearing-MEFF-2027-01-15", "clearing-MEFF-2027-01-18"}
    assert again["clearing-MEFF-2027-01-18"].read_bytes() == report(meff, "settlement-prices", "csv", day=friday)


def test_an_adjustment_is_listed_with_its_ratio(meff):
    meff.execute(AnnounceAction(CorporateAction("VELA", Action.BONUS_ISSUE, TUESDAY, before=2, after=3)))
    meff.move_clock("2026-12-21T23:00")
    names = "effective_date underlying action outcome ratio_numerator ratio_denominator"
    assert pick(rows(meff, "adjustments"), names) == [("2026-12-22", "VELA", "bonus-issue", "adjusted", "2", "3")]


def test_a_default_shows_each_firm_only_its_own_part(meff):
    """CIMA loses 1,000 points on 110 contracts: 50,000 of margin, the house's million, and 50,000 of the fund."""
    trade(*meff.log_on("CIMA", "ALBA"), quantity=110, price=12000, symbol=FUTURE)
    deposit(meff, "CIMA", 50_000)
    deposit(meff, "ALBA", 300_000, Purpose.FUND, ""), deposit(meff, "BRIO", 200_000, Purpose.FUND, "")
    meff.execute(DeclareDefault("CIMA", "insolvent"))
    meff.execute(CloseOut("CIMA", Holder("NOVA", OWN), prices={FUTURE: px(13000)}))
    meff.execute(SettleDefault("CIMA"))

    def used(member):
        return pick(of(rows(meff, "defaults", member), section="used"), "member amount")

    own = [("CIMA", "50000.00"), ("", "1000000.00")]
    assert used("") == [*own, ("ALBA", "30000.00"), ("BRIO", "20000.00"), ("", "0.00")]
    assert used("CIMA") == [*own, ("", "0.00")]
    assert pick(rows(meff, "defaults", "BRIO"), "member amount") == [("BRIO", "20000.00")]
    meff.execute(RecordRecovery("CIMA", 60_000_00))  # the fund first, then the house (37.4 H)
    recovered = pick(of(rows(meff, "defaults"), section="recovered"), "defaulter member amount")
    assert recovered == [("CIMA", "ALBA", "30000.00"), ("CIMA", "BRIO", "20000.00"), ("CIMA", "", "10000.00")]
    assert pick(rows(meff, "defaults", "BRIO"), "section amount") == [("used", "20000.00"), ("recovered", "20000.00")]
    meff.move_clock("2026-12-21T23:00")
    paid = rows(meff, "net-cash")
    assert of(paid, settles_with="outside") and sum(Decimal(row["net_cash"]) for row in paid) == 0


def test_days_that_the_clock_jumps_get_statements_only_if_they_have_something_to_tell(meff):
    meff.move_clock("2026-12-23T10:00")
    trade(*meff.log_on("BRIO", "ALBA"), quantity=1, price=12000, symbol=FUTURE)
    meff.move_clock("2026-12-29T10:00")
    folders = {file.relative_to(meff.data / "outbox").parts[0] for file in outbox(meff)}
    assert {name[-2:] for name in folders if name.startswith("clearing")} >= {"21", "23", "28"}
    assert "clearing-MEFF-2026-12-22" not in folders


def test_statements_staged_by_another_node_are_made_again_and_join_what_is_left(meff):
    meff.move_clock("2026-12-21T18:00")
    outbox(meff)
    (blocker := meff.data / "outbox" / FOLDER).touch()
    meff.move_clock("2026-12-21T23:00")
    eventually(lambda: any(FOLDER.encode() in batch.live for batch in read_batches(meff.data, 0)))  # it is staged
    assert due(meff) == ["MEFF 2026-12-21"]
    meff.stop()
    shutil.rmtree(meff.data / "staging"), blocker.unlink()
    (blocker / "ALBA").mkdir(parents=True), (blocker / "ALBA" / "cash-2026-12-21-ALBA.csv").write_text("earlier")
    meff.start()
    assert len([file for file in outbox(meff) if FOLDER in file.parts]) == 6 + 10 * len(MEMBERS)
    assert (blocker / "ALBA" / "cash-2026-12-21-ALBA.csv").read_bytes() == report(meff, "cash", "csv", "ALBA")
