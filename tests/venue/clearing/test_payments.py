"""Net cash is owed until it is paid, and each call has its own deadline (MEFF Clearing 22.1 B, 24.2, 26 and 30.1)."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from tests.venue.clearing.support import CLIENT, IBEX, VELA, Cleared, breaches, clearing_member, euros, holder_of, news
from tests.venue.support import BUY, OWN, refused, trader
from venue.common.refusal import Reason
from venue.model.breach import Breach
from venue.model.clearing import commands as c
from venue.model.clearing.commands import PaymentOutcome
from venue.model.clearing.derivatives import PriceKind
from venue.model.clearing.records import CallKind, CollateralAccount, PaymentState, Purpose
from venue.reference.underlying import Group

MONDAY = date(2026, 12, 21)


@pytest.fixture
def owing():
    """ALBA has lost 1,000,000 to BRIO on Monday, and is flat. It is Tuesday, before the cash is due."""
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 100, 12000)
    bench.trade("BRIO", "ALBA", 100, 11000)
    bench.move_to("2026-12-22T09:30")
    bench.deposit("ALBA", 10**6, Purpose.POSITION, Group.ENERGY)
    return bench


def record(bench, member="ALBA", amount=None, **terms):
    bench.do(c.RecordPayments((c.PaymentEntry(member, amount=amount and euros(amount), **terms),)))


def state(bench, member="ALBA"):
    return bench.house.payments.table.rows[f"{member} {MONDAY}"].state


def test_any_collateral_of_the_member_secures_what_is_unpaid(owing):
    owing.deposit("ALBA", 5 * 10**6, account=CLIENT)  # a client's does not
    with refused(Reason.LIMIT, "0.01 euros that ALBA owes unsecured"):
        owing.deposit("ALBA", -0.01, Purpose.POSITION, Group.ENERGY)
    record(owing, amount=400_000)
    owing.restart()
    owing.deposit("ALBA", -400_000, Purpose.POSITION, Group.ENERGY)
    with refused(Reason.LIMIT, "unsecured"):
        owing.deposit("ALBA", -0.01, Purpose.POSITION, Group.ENERGY)
    record(owing)
    owing.deposit("ALBA", -600_000, Purpose.POSITION, Group.ENERGY)
    assert state(owing) is PaymentState.PAID


def test_what_is_unpaid_counts_against_the_limit(owing):
    owing.reconfigure(clearing_member("ALBA", risk_limit=500_000))
    with refused(Reason.LIMIT, "ALBA is over its risk limit"):
        owing.order("ALBA", BUY, 1, 11000, "FIBXF7")
    record(owing)
    assert owing.order("ALBA", BUY, 1, 11000, "FIBXF7").leaves == 1


def test_what_nobody_records_is_overdue_and_a_breach_by_the_member_that_owes(owing):
    owing.restart("10:00")
    owing.restart("2026-12-28T10:30")
    assert (state(owing), state(owing, "BRIO")) == (PaymentState.OVERDUE, PaymentState.OVERDUE)
    assert (breaches(owing, Breach.PAYMENT), owing.house.members.defaults.rows) == (["ALBA"], {})


def test_a_failed_payment_suspends_the_member_and_is_a_default_a_day_later(owing):
    with refused(Reason.OTHER, "not due until 2026-12-22 10:00"):
        record(owing, outcome=PaymentOutcome.FAILED)
    owing.move_to("10:15")
    record(owing, amount=300_000)
    record(owing, outcome=PaymentOutcome.FAILED)
    assert (
        "700000.00 euros of your net cash for 2026-12-21 have not arrived. Pay by 2026-12-23 10:15"
        in news(owing, "ALBA")[-1]
    )
    with refused(Reason.NOT_AUTHORISED, "suspended"):
        owing.order("ALBA", BUY, 1, 11000, "FIBXF7")
    owing.restart("2026-12-23T10:15")
    assert state(owing) is PaymentState.IN_DEFAULT
    assert [each.amount for each in owing.house.defaults.what_if("ALBA", Fraction(0)).losses if each.amount] == [
        -euros(700_000)
    ]


def test_paying_within_the_day_averts_the_default(owing):
    owing.move_to("10:15")
    record(owing, outcome=PaymentOutcome.FAILED)
    record(owing)
    owing.next_day("2026-12-28")
    assert owing.house.members.defaults.rows == {}


@pytest.mark.parametrize(
    ("paid", "unpaid", "loss"), [(False, False, 10**6), (False, True, 10**6), (True, False, 0), (True, True, 10**6)]
)
def test_a_default_takes_in_what_is_unpaid_once(owing, paid, unpaid, loss):
    if paid:
        record(owing)
    owing.do(c.DeclareDefault("ALBA", "insolvent", unpaid))
    assert sum(each.used for each in owing.house.defaults.what_if("ALBA", Fraction(0)).uses) == euros(loss)


def test_payments_are_recorded_all_or_none_once_and_can_be_taken_back(owing):
    good = c.PaymentEntry("BRIO", MONDAY)
    for wrong, reason in (
        (c.PaymentEntry("CIMA"), Reason.NOT_FOUND),
        (c.PaymentEntry("ALBA", date(2026, 12, 18)), Reason.NOT_FOUND),
        (c.PaymentEntry("ALBA", amount=euros(10**6) + 1), Reason.QUANTITY),
        (good, Reason.DUPLICATE),
    ):
        with refused(reason):
            owing.do(c.RecordPayments((good, wrong)))
    record(owing, amount=5, reference="wire 77")
    with refused(Reason.DUPLICATE):
        record(owing, amount=5, reference="wire 77")
    record(owing)
    record(owing, day=MONDAY, outcome=PaymentOutcome.UNPAID)
    assert (state(owing), owing.house.risk.uncovered("ALBA")) == (PaymentState.DUE, euros(10**6))


def test_a_gain_that_has_not_been_paid_frees_no_collateral():
    bench = Cleared()
    bench.deposit("ALBA", 1_200_000)
    bench.trade("ALBA", "BRIO", 100, 12000)
    bench.trade("CIMA", "BRIO", 1, 13000)
    with refused(Reason.LIMIT):
        bench.deposit("ALBA", -1)


# Calls


def called(bench, member="ALBA"):
    calls = bench.house.calls
    return [(each.kind, each.due, calls.lack(member, [each]) / 100, each.overdue) for each in calls.of(member)]


@pytest.fixture
def called_overnight():
    """ALBA owes 120,000 of margin by 10:00, and has its fund in place."""
    bench = Cleared(IBEX, replace(VELA, haircut=Decimal(0)), clearing_member("ALBA", risk_limit=500_000))
    bench.price("FIBXF7", 12000)
    bench.trade("ALBA", "BRIO", 10, 12000)
    bench.deposit("ALBA", 250_000, Purpose.FUND)
    bench.move_to("2026-12-22T09:58")
    return bench


def test_each_call_has_its_own_deadline(called_overnight):
    bench = called_overnight
    bench.do(c.DemandGuarantee(Group.FINANCIAL, euros(2_000_000), "ALBA"))
    bench.deposit("ALBA", 120_000)
    bench.restart("10:30")
    bench.do(c.DemandGuarantee(Group.FINANCIAL, euros(3_000_000), "ALBA"))
    bench.deposit("ALBA", 2_000_000, Purpose.EXTRAORDINARY)
    bench.move_to("11:29")
    assert called(bench) == [(CallKind.EXTRAORDINARY, bench.time("11:30"), 1_000_000, False)]


def test_an_overdue_call_does_not_hurry_the_next(called_overnight):
    bench = called_overnight
    bench.price("FIBXF7", 13000)
    bench.move_to("2026-12-23T09:30")
    bench.deposit("ALBA", 120_000)
    assert (bench.house.calls.is_overdue("ALBA"), bench.house.calls.outstanding("ALBA")) == (False, euros(10_000))


@pytest.mark.parametrize("how", ["its shares rise", "it closes its position"])
def test_a_call_that_no_longer_exists_stops_nobody(called_overnight, how):
    bench = called_overnight
    bench.do(c.MoveCollateral(CollateralAccount("ALBA", Purpose.POSITION, Group.FINANCIAL, OWN), 4800, "VELA"))
    bench.move_to("10:01")
    assert bench.house.calls.is_overdue("ALBA")
    if how == "its shares rise":
        bench.close("VELA", 25)
    else:
        bench.agree("BRIO", bench.report("ALBA", "ALBA", "BRIO", 1, 12000, "FIBXF7"))
    assert called(bench) == []
    assert bench.order("ALBA", BUY, 1, 12000, "FIBXF7").leaves == 1


def test_a_member_that_a_price_takes_past_its_limit_is_called_during_the_day():
    bench = Cleared(clearing_member("ALBA", risk_limit=200_000))
    bench.trade("ALBA", "BRIO", 10, 12000)
    bench.price("FIBXF7", 11000)
    assert news(bench, "ALBA") == ["Margin call: Deposit 210000.00 euros by 2026-12-21 11:00."]
    bench.price("FIBXF7", 10990)
    bench.restart()
    assert called(bench) == [(CallKind.INTRADAY, bench.time("11:00"), 210_000, False)]
    bench.move_to("11:00")
    assert breaches(bench, Breach.MARGIN_CALL) == ["ALBA"]


def test_without_a_limit_the_venue_calls_above_the_markets_figure_and_supervision_at_any():
    bench = Cleared(intraday_call_above=200_000)
    bench.trade("ALBA", "BRIO", 10, 12000)
    bench.price("IBEX35", 11000, PriceKind.LAST)
    assert (len(called(bench)), called(bench, "BRIO")) == (1, [])
    bench.do(c.CallMargin())
    assert [len(called(bench, firm)) for firm in ("ALBA", "BRIO", "CIMA")] == [1, 1, 0]
    with refused(Reason.OTHER, "has been called"):
        bench.do(c.CallMargin("BRIO"))


def test_a_call_that_is_not_met_follows_the_position_to_another_account():
    bench = Cleared(risk_limit=10**6)
    bench.deposit("ALBA", 250_000, Purpose.FUND)
    bench.trade("ALBA", "BRIO", 10, 12000)
    bench.next_day()
    bench.do(c.TransferPosition(trader("ALBA"), holder_of("ALBA"), holder_of(("ALBA", CLIENT)), "FIBXF7", 10, 0))
    assert bench.house.calls.outstanding("ALBA") == euros(120_000)  # 10% of 10 x 10 euros x 12,000 points
    with refused(Reason.LIMIT, "has not met its margin call"):
        bench.order("ALBA", BUY, 1, 12000, "FIBXF7")
    bench.deposit("ALBA", 120_000, account=CLIENT)
    assert not bench.house.calls.is_overdue("ALBA")


def test_a_call_that_was_met_asks_nothing_for_another_account():
    bench = Cleared()
    bench.deposit("ALBA", 250_000, Purpose.FUND)
    bench.trade("ALBA", "BRIO", 10, 12000)
    bench.move_to("2026-12-22T09:30")
    bench.deposit("ALBA", 120_000)
    bench.trade("BRIO", "ALBA", 10, 12000)
    bench.trade(("ALBA", CLIENT), "BRIO", 10, 12000)
    assert bench.house.calls.outstanding("ALBA") == 0


def test_spare_collateral_secures_todays_loss_in_another_account():
    """22.1 B: guarantees secure every amount that the member owes."""
    bench = Cleared()
    bench.deposit("ALBA", 1_200_000)
    bench.trade(("ALBA", CLIENT), "BRIO", 100, 12000)
    bench.trade("BRIO", ("ALBA", CLIENT), 100, 11000)  # 100 x 10 euros x 1,000 points are lost
    bench.deposit("ALBA", -200_000)
    with refused(Reason.LIMIT, "0.01 euros of margin unsecured"):
        bench.deposit("ALBA", -0.01)
    bench.deposit("ALBA", 10**6, account=CLIENT)
    bench.deposit("ALBA", -(10**6))


def test_a_clients_gain_does_not_hide_what_its_member_would_leave_unpaid():
    """37.4 A: in a default the client gets its credit, and the whole debit is the member's."""
    bench = Cleared()
    bench.deposit("ALBA", 10**6, Purpose.OTHER)
    bench.trade("ALBA", ("ALBA", CLIENT), 100, 12500)
    bench.trade(("ALBA", CLIENT), "ALBA", 100, 11500)  # 1,000,000 has gone to the client
    bench.trade("ALBA", "BRIO", 1, 12001)
    bench.trade("BRIO", "ALBA", 1, 12000)
    assert bench.end_day().net_cash["ALBA"] == euros(-10)
    assert bench.house.risk.uncovered("ALBA") == euros(1_000_010)
    with refused(Reason.LIMIT, "unsecured"):
        bench.deposit("ALBA", -1, Purpose.OTHER)
    bench.pay()
    assert bench.house.risk.uncovered("ALBA") == 0
