"""Guarantees, collateral and calls (MEFF Clearing 20 and 22)."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from tests.venue.clearing.support import (
    ACCOUNTS,
    CLIENT,
    DAILY,
    IBEX,
    POWER,
    VELA,
    Cleared,
    breaches,
    clearing_member,
    euros,
    news,
    required,
)
from tests.venue.support import CLIENTS, OWN, bill, bond, refused
from venue.common.refusal import Reason
from venue.model.breach import Breach
from venue.model.clearing.commands import DemandGuarantee, MoveCollateral
from venue.model.clearing.records import BANK_GUARANTEE, CASH, CollateralAccount, Purpose
from venue.reference.participant import Account, AccountKind, Capacity
from venue.reference.underlying import Group

POSITION, INDIVIDUAL, FUND, OTHER = Purpose.POSITION, Purpose.INDIVIDUAL, Purpose.FUND, Purpose.OTHER
FINANCIAL = Group.FINANCIAL
MARGIN = CollateralAccount("ALBA", POSITION, FINANCIAL, OWN)


def holding(contracts, *extra, side="ALBA", **rules):
    """Each contract needs 12,000 euros."""
    bench = Cleared(*extra, **rules)
    bench.price("FIBXF7", 12000)
    bench.trade(side, "BRIO", contracts, 12000)
    return bench


def outstanding(bench, firm="ALBA"):
    return bench.house.calls.outstanding(firm) / 100


@pytest.mark.parametrize(("contracts", "fund"), [(10, 250_000), (300, 360_000)])
def test_the_fund_contribution_is_a_minimum_or_a_tenth_of_the_margin(contracts, fund):
    bench = holding(contracts, side="DUNA")
    assert (required(bench, "ALBA"), required(bench, "DUNA")) == ({POSITION: contracts * 12_000, FUND: fund}, {})
    assert required(bench, "CIMA") == {}


def test_the_fund_contribution_stands_for_three_months():
    bench = Cleared(replace(IBEX, lists=("ibex-future",)))
    bench.trade("ALBA", "BRIO", 300, 12000, "FIBXM7")
    bench.next_day()
    bench.trade("BRIO", "ALBA", 300, 12000, "FIBXM7")
    bench.restart("2027-03-19T23:00")
    assert required(bench, "ALBA") == {FUND: 360_000}
    bench.next_day()
    assert required(bench, "ALBA") == {FUND: 250_000}
    bench.reconfigure(clearing_member("ALBA", groups=(Group.ENERGY,)))
    assert required(bench, "ALBA") == {}


@pytest.mark.parametrize(("contracts", "individual"), [(10, 100_000), (300, 180_000)])
@pytest.mark.parametrize("kind", [AccountKind.SEGREGATED, AccountKind.UNSEGREGATED])
def test_omnibus_accounts_need_an_individual_guarantee(kind, contracts, individual):
    accounts = ACCOUNTS | {CLIENTS: Account(code=CLIENTS, capacity=Capacity.CLIENTS, kind=kind)}
    bench = holding(contracts, clearing_member("ALBA", accounts=accounts), side=("ALBA", CLIENTS))
    assert required(bench, "ALBA")[INDIVIDUAL] == individual  # 20.3 C 1


def test_margin_beyond_the_risk_limit_needs_an_individual_guarantee():
    bench = holding(10)
    bench.reconfigure(clearing_member("ALBA", risk_limit=50_000))
    bench.deposit("ALBA", 30_000)
    assert required(bench, "ALBA")[INDIVIDUAL] == 120_000 - 30_000 - 50_000  # 20.3 C 2


def test_fixed_income_has_its_own_fund_and_a_least_individual_guarantee():
    bench = holding(1)
    bench.trade("ALBA", "BRIO", 1000, 100, "BOND")
    found = {
        (each.collateral_account.purpose, each.collateral_account.group): each.required
        for each in bench.house.guarantees.required()["ALBA"]
    }
    assert found[FUND, FINANCIAL] == euros(250_000)
    assert found[FUND, Group.FIXED_INCOME] == found[INDIVIDUAL, Group.FIXED_INCOME] == euros(500_000)


def test_a_call_is_for_each_lack_which_only_other_guarantees_make_up():
    bench = holding(10)
    bench.deposit("ALBA", 500_000)
    bench.deposit("ALBA", 100_000, FUND)
    assert bench.end_day().calls == {"ALBA": euros(150_000), "BRIO": euros(370_000)}
    assert news(bench, "ALBA") == ["Margin call: Deposit 150000.00 euros by 2026-12-22 10:00."]
    bench.deposit("ALBA", 10**6, OTHER, Group.ENERGY)
    bench.deposit("ALBA", 20_000, OTHER, FINANCIAL)
    bench.deposit("ALBA", 30_000, OTHER, None)
    assert outstanding(bench) == 100_000


def test_collateral_serves_its_whole_pool_and_no_other():
    bench = holding(10)
    bench.deposit("ALBA", 250_000, FUND)
    bench.deposit("ALBA", 50_000, account=DAILY)
    bench.deposit("ALBA", 10**6, account=CLIENT)
    assert bench.end_day().calls["ALBA"] == euros(70_000)


def test_a_call_that_is_not_met_in_time_is_a_breach_once():
    bench = holding(10)
    bench.move_to("2026-12-22T09:59")
    bench.deposit("BRIO", 370_000, OTHER, None)
    bench.restart("2026-12-22T10:00")
    bench.restart("2026-12-22T10:01")
    assert (breaches(bench, Breach.MARGIN_CALL), bench.house.calls.is_overdue("ALBA")) == (["ALBA"], True)
    bench.deposit("ALBA", 369_999.99, OTHER, None)
    assert bench.house.calls.is_overdue("ALBA")
    bench.deposit("ALBA", 0.01)
    bench.restart()
    assert not bench.house.calls.is_overdue("ALBA")


def test_a_stop_between_two_members_checks_loses_neither():
    bench = holding(10)
    bench.move_to("2026-12-22T09:59")
    next(bench.venue.advance(bench.time("10:00")))
    bench.journal.commit(bench.venue.take_changes())
    bench.restart("10:01")
    assert breaches(bench, Breach.MARGIN_CALL) == ["ALBA", "BRIO"]


def test_an_extraordinary_guarantee_is_due_within_the_hour():
    bench = Cleared()
    bench.do(DemandGuarantee(FINANCIAL, euros(40_000)))
    assert news(bench, "CIMA") == ["Margin call: Deposit 40000.00 euros by 2026-12-21 11:00."]
    assert (required(bench, "ALBA"), news(bench, "DUNA")) == ({Purpose.EXTRAORDINARY: 40_000}, [])
    bench.deposit("ALBA", 40_000, Purpose.EXTRAORDINARY)
    bench.do(DemandGuarantee(FINANCIAL, 0, "BRIO"))
    bench.restart("11:00")
    assert breaches(bench, Breach.MARGIN_CALL) == ["CIMA"]
    with refused(Reason.PARTY):
        bench.do(DemandGuarantee(FINANCIAL, 1, "DUNA"))
    with refused(Reason.OTHER):
        bench.do(DemandGuarantee(FINANCIAL, -1))


def test_lifting_an_extraordinary_guarantee_does_not_hurry_the_days_call():
    bench = holding(10)
    bench.do(DemandGuarantee(FINANCIAL, euros(40_000), "ALBA"))
    bench.deposit("ALBA", 40_000, Purpose.EXTRAORDINARY)
    bench.end_day()
    bench.do(DemandGuarantee(FINANCIAL, 0, "ALBA"))
    assert (outstanding(bench), bench.house.calls.next_due("ALBA")) == (370_000, bench.time("2026-12-22T10:00"))


def test_securities_count_at_their_price_less_a_haircut():
    bench = Cleared(replace(VELA, haircut=Decimal(30)))
    bench.do(MoveCollateral(MARGIN, 1000, "VELA"))
    assert bench.house.collateral.values()[MARGIN] == euros(1000 * 24 * 70 // 100)
    bench.close("VELA", 20)
    bench.do(MoveCollateral(MARGIN, 730_000, "BOND"))
    bench.price("BOND", 98)
    dirty = 730_000 * 98 // 100 + 730_000 * 3 * 235 // (100 * 365)  # 235 days since the coupon
    assert bench.house.collateral.values()[MARGIN] == pytest.approx(euros(14_000 + dirty * 0.95), abs=1)


@pytest.mark.parametrize(("security", "repaid"), [(bond, 1_030_000), (bill, 1_000_000)])
def test_a_security_that_matures_becomes_the_cash_that_it_repays(security, repaid):
    bench = Cleared(security("OLD", sovereign=True, issue_date=date(2025, 12, 23), maturity_date=date(2026, 12, 23)))
    bench.do(MoveCollateral(MARGIN, 10**6, "OLD"))
    bench.next_day()
    assert bench.house.collateral.held(MARGIN, "OLD") == 10**6
    bench.restart("2026-12-23T00:01")
    assert [each.assets for each in bench.house.collateral.of_member("ALBA")] == [{CASH: euros(repaid)}]


@pytest.mark.parametrize(
    ("collateral_account", "quantity", "asset", "reason"),
    [
        (MARGIN, 1, "LIQUID", Reason.UNSUPPORTED),  # not sovereign
        (MARGIN, 1, "VELA", Reason.UNSUPPORTED),  # no haircut
        (MARGIN, 1, "FVELAF7", Reason.UNSUPPORTED),
        (MARGIN, 1, BANK_GUARANTEE, Reason.UNSUPPORTED),
        (CollateralAccount("ALBA", FUND, Group.ENERGY), 1, BANK_GUARANTEE, Reason.UNSUPPORTED),
        (MARGIN, 0, CASH, Reason.QUANTITY),
        (MARGIN, -1, CASH, Reason.QUANTITY),
        (MARGIN, 10**15, CASH, Reason.QUANTITY),
        (CollateralAccount("ALBA", POSITION, FINANCIAL, "77777"), 1, CASH, Reason.ACCOUNT),
        (CollateralAccount("ALBA", FUND, FINANCIAL, OWN), 1, CASH, Reason.ACCOUNT),
        (CollateralAccount("ALBA", FUND, None), 1, CASH, Reason.OTHER),
        (CollateralAccount("DUNA", FUND, FINANCIAL), 1, CASH, Reason.PARTY),
        (CollateralAccount("FARO", OTHER, None), 1, CASH, Reason.PARTY),
    ],
)
def test_what_is_not_taken(collateral_account, quantity, asset, reason):
    with refused(reason):
        Cleared(VELA).do(MoveCollateral(collateral_account, quantity, asset))


def test_a_bank_guarantee_covers_power():
    bench = Cleared(POWER)
    bench.trade("ALBA", "BRIO", 1, 60, "FBASE-2027M02")
    bench.do(MoveCollateral(CollateralAccount("ALBA", POSITION, Group.ENERGY), euros(9 * 672), BANK_GUARANTEE))
    assert bench.end_day().calls["ALBA"] == euros(100_000)  # the fund alone


def test_only_what_is_free_is_released():
    bench = holding(10)
    bench.deposit("ALBA", 150_000)
    with refused(Reason.LIMIT, "250000.01 short"):
        bench.deposit("ALBA", -30_000.01)
    bench.deposit("ALBA", -30_000)
    bench.next_day()
    bench.trade("BRIO", "ALBA", 10, 12000)
    with refused(Reason.LIMIT):  # the last call stands until the next
        bench.deposit("ALBA", -1)
    bench.end_day()
    bench.deposit("ALBA", -120_000)
    assert bench.house.collateral.of_member("ALBA") == []


def test_another_guarantee_is_held_for_the_lack_that_it_covers():
    bench = holding(10)
    bench.deposit("ALBA", 400_000, OTHER, None)
    bench.deposit("ALBA", -30_000, OTHER, None)
    with refused(Reason.LIMIT, "0.01 short"):
        bench.deposit("ALBA", -0.01, OTHER, None)
