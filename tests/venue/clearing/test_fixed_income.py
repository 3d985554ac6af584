"""Bond trades and repos (MEFF Fixed Income 2.3 to 2.7), and deliveries that fail (MEFF Financial 7.4.2)."""

from datetime import date

import pytest

from tests.venue.clearing.support import DAILY, VELA, Cleared, breaches, euros, holder_of, margin, news
from tests.venue.support import BUY, SELL, bill, px, refused
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.breach import Breach
from venue.model.clearing.commands import DeclareDefault, EndFail, InstructExercise, ReportFail
from venue.model.clearing.position import Cash, Contract
from venue.model.trade import BuyBack
from venue.reference.underlying import Group

MONDAY, TUESDAY, LATER = date(2026, 12, 21), date(2026, 12, 22), date(2027, 1, 20)
NOMINAL = 3_650_000  # of BOND, which accrues 300 euros a day from 30 April
SPOT_CASH = NOMINAL + 236 * 300  # at par, on Tuesday
SPOT = Contract("BOND", Group.FIXED_INCOME, TUESDAY)
A_DAY = 217.0467  # of penalty: 2.1% of that cash, over 360


def pending(bench, side, symbol="BOND"):
    return {each.contract.value_date: (each.net, each.cost / 100) for each in bench.positions(side, symbol)}


def fail(bench, side="BRIO", its_side=SELL, quantity=None, contract=SPOT):
    bench.do(ReportFail(holder_of(side), contract, its_side, quantity))
    return next(reversed(bench.house.deliveries.fails.rows))


@pytest.fixture
def due():
    """BRIO is to deliver to ALBA today."""
    bench = Cleared()
    bench.trade("ALBA", "BRIO", NOMINAL, 100, "BOND")
    bench.next_day()
    return bench


def test_spot_and_forward_trades_are_contracts_by_value_date_until_they_settle():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", NOMINAL, 100, "BOND")
    bench.trade("CIMA", "ALBA", NOMINAL, 101, "BOND", value_date=LATER)
    forward = {LATER: (-NOMINAL, -(NOMINAL * 101 // 100 + 265 * 300))}
    assert not any(bench.end_day().net_cash.values())
    assert pending(bench, "ALBA") == {TUESDAY: (NOMINAL, SPOT_CASH)} | forward
    bench.restart("2026-12-22T23:00")
    assert (pending(bench, "ALBA"), pending(bench, "BRIO")) == (forward, {})
    bench.move_to("2027-01-20T23:00")
    assert bench.house.ledger.everything() == []


def test_a_bonds_margin_is_its_scan_and_its_mark_to_market():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", NOMINAL, 100, "BOND")
    bench.price("BOND", 99)
    bench.end_day()
    scan, loss = (SPOT_CASH - 36_500) * 3, euros(36_500)
    found = [margin(bench, firm, Group.FIXED_INCOME).required for firm in ("ALBA", "BRIO")]
    assert found == pytest.approx([scan + loss, scan - loss], abs=4)  # a euro of nominal is valued to 10^-6 cents


def test_a_repo_is_two_contracts_and_is_annulled_only_before_the_first_settles():
    bench, repo = Cleared(), BuyBack(euros(3_700_000), LATER, euros(3_706_000))
    for _ in range(2):
        bench.trade("ALBA", "BRIO", NOMINAL, 100, "BOND", buy_back=repo)
    bench.do(CancelTrade(2, "twice"))
    assert pending(bench, "ALBA") == {TUESDAY: (NOMINAL, 3_700_000), LATER: (-NOMINAL, -3_706_000)}
    bench.move_to("2026-12-22T23:00")
    assert pending(bench, "BRIO") == {LATER: (NOMINAL, 3_706_000)}
    with refused(Reason.TOO_LATE):
        bench.do(CancelTrade(1, "an error"))


def test_a_corrected_value_date_is_another_contract():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", NOMINAL, 100, "BOND", value_date=LATER)
    bench.do(CorrectTrade(1, "an error", value_date=TUESDAY))
    assert pending(bench, "ALBA") == {TUESDAY: (NOMINAL, SPOT_CASH)}


def test_a_fail_falls_on_the_other_side_in_proportion():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 3 * NOMINAL, 100, "BOND")
    bench.trade("CIMA", "BRIO", NOMINAL, 100, "BOND")
    bench.next_day()
    fail(bench, quantity=NOMINAL)
    assert breaches(bench, Breach.LATE_SETTLEMENT) == ["BRIO"]
    assert "BRIO" not in "".join(news(bench, "CIMA")) and "912500 BOND" in news(bench, "CIMA")[0]
    bench.end_day()
    shares = {"ALBA": 3 / 4, "CIMA": 1 / 4, "BRIO": -1}
    assert {firm: pending(bench, firm) for firm in shares} == {
        firm: {TUESDAY: (share * NOMINAL, share * SPOT_CASH)} for firm, share in shares.items()
    }


def test_each_calendar_day_of_delay_costs_the_repo_rate_and_a_tenth_of_a_percent(due):
    failed, paid = fail(due), []
    for _ in range(3):
        paid.append(due.end_day().net_cash.get("ALBA", 0))
        due.restart(f"{due.house.day.next_trading_day}T10:30")
    due.do(EndFail(failed))  # on Monday the 28th
    assert due.end_day().net_cash == {"ALBA": round(400 * A_DAY), "BRIO": -round(400 * A_DAY)}
    assert (paid, due.house.ledger.everything()) == ([0, round(100 * A_DAY), round(100 * A_DAY)], [])


@pytest.mark.parametrize(("price", "cost"), [(101, 36_500 + 8 * 300), (98, 0)])
def test_after_five_days_the_seller_pays_for_a_buy_in_and_never_gains_by_it(due, price, cost):
    failed = fail(due)
    due.next_day(date(2026, 12, 29))
    with refused(Reason.OTHER, "until 2026-12-30"):
        due.do(EndFail(failed, px(price)))
    assert due.end_day().waiting == [f"fail {failed}: its time to settle is over"]
    due.next_day()
    due.do(EndFail(failed, px(price)))
    assert due.end_day().outside == pytest.approx(euros(cost), abs=2)
    assert due.cash("BRIO").get(Cash.BUY_IN, 0) == -due.summaries()[-1].outside
    assert (due.cash("ALBA").keys(), due.house.ledger.everything()) == ({Cash.PENALTY}, [])


def test_a_buyer_without_cash_has_the_whole_of_the_next_day(due):
    failed = fail(due, "ALBA", BUY)
    due.next_day()
    with refused(Reason.OTHER, "until 2026-12-24"):
        due.do(EndFail(failed, px(99)))
    due.next_day()
    due.do(EndFail(failed, px(99)))
    assert due.end_day().outside == pytest.approx(euros(36_500 - 2 * 300), abs=2)


def test_a_defaulter_is_bought_in_at_once(due):
    failed = fail(due)
    due.do(DeclareDefault("BRIO", "it did not deliver"))
    due.do(EndFail(failed, px(101)))
    due.end_day()
    [balance] = due.house.members.defaults.rows["BRIO"].balances
    assert balance.amount == pytest.approx(euros(-36_500), abs=2)


def test_a_fail_of_shares_is_bought_in_too():
    bench = Cleared(VELA, buy_in_days=0)
    bench.trade("ALBA", "BRIO", 2, 0.5, "CVELA24F7")
    bench.do(InstructExercise(None, holder_of("ALBA"), "CVELA24F7", 2))
    bench.next_day(date(2026, 12, 23))
    bench.do(
        EndFail(fail(bench, contract=Contract("VELA", Group.FINANCIAL, bench.today, series="CVELA24F7")), px(25.5))
    )
    assert bench.end_day().outside == euros(200 * 1.5)


def test_a_bill_is_bought_in_at_a_yield_even_a_negative_one_and_after_it_has_matured():
    bench = Cleared(bill("SHORT", maturity_date=date(2026, 12, 23)))
    bench.trade("ALBA", "BRIO", 360_000, 2.5, "SHORT", value_date=TUESDAY)
    bench.next_day()
    failed = fail(bench, contract=Contract("SHORT", Group.FIXED_INCOME, TUESDAY))
    bench.next_day(date(2026, 12, 30))
    bench.do(EndFail(failed, px(-0.5)))
    assert bench.end_day().outside == euros(25)  # par, against a day's discount


def test_a_fail_in_the_daily_account_stays_there_and_is_charged():
    bench = Cleared()
    bench.trade("ALBA", ("BRIO", DAILY), NOMINAL, 100, "BOND", value_date=MONDAY)
    fail(bench, ("BRIO", DAILY), contract=Contract("BOND", Group.FIXED_INCOME, MONDAY))
    bench.next_day()
    assert bench.end_day().net_cash["BRIO"] == -round((SPOT_CASH - 300) * 2.1 / 360)


def test_what_cannot_fail_or_be_done_to_a_fail(due):
    for reason, more in (
        (Reason.NOT_FOUND, {"its_side": BUY}),
        (Reason.NOT_FOUND, {"side": "CIMA"}),
        (Reason.NOT_FOUND, {"contract": Contract("BOND", Group.FIXED_INCOME, LATER)}),
        (Reason.QUANTITY, {"quantity": NOMINAL + 1}),
        (Reason.QUANTITY, {"quantity": 0}),
    ):
        with refused(reason):
            fail(due, **more)
    failed = fail(due)
    with refused(Reason.TOO_LATE, "gone to settlement"):
        due.do(CancelTrade(1, "an error"))
    with refused(Reason.PRICE):
        due.do(EndFail(failed, 0))
    with refused(Reason.NOT_FOUND):
        due.do(EndFail("F0"))


def test_an_overnight_repo_that_starts_today_is_margined_before_its_cash_leaves():
    """2.8. BRIO borrows 4,200,000 against bonds that are worth less, and after today only its repurchase is left."""
    bench, repo = Cleared(), BuyBack(euros(4_200_000), TUESDAY, euros(4_200_000))
    bench.trade("ALBA", "BRIO", NOMINAL, 100, "BOND", value_date=MONDAY, buy_back=repo)
    expected = euros(4_200_000 - SPOT_CASH) + SPOT_CASH * 3
    assert margin(bench, "BRIO", Group.FIXED_INCOME).required == pytest.approx(expected, abs=4)
