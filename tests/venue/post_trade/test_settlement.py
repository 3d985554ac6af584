"""SEND Smart 6."""

from datetime import date, time

import pytest

from tests.venue.support import BUY, CLIENTS, MARKET, OWN, SELL, Bench, encode, refused
from tests.venue.trading.quotes.support import medip
from venue.common.refusal import Reason
from venue.model.amendment import ChangeAccount
from venue.model.market_control import SetHours
from venue.model.trade import TradeCaptured


def batches_with(bench, trade):
    return [batch.due for batch in bench.venue.trading.settlement.waiting.rows.values() if batch.covers(trade.deal)]


@pytest.mark.parametrize(
    ("made", "sent"),
    [
        ("09:00", "11:00"),
        ("10:30", "11:00"),
        ("10:30:01", "13:00"),
        ("11:00", "13:00"),
        ("12:30", "13:00"),
        ("14:30", "15:00"),
        ("14:30:01", "17:30"),
        ("17:29:59", "17:30"),
    ],
)
def test_a_book_trade_goes_in_the_first_batch_that_is_half_an_hour_later_and_in_no_other(made, sent):
    bench = Bench(clock=f"2026-12-21T{made}")
    trade, due = bench.cross(), bench.time(sent)
    for clock in (sent, sent, "2026-12-23T10:00"):
        bench.restart(clock)
        assert batches_with(bench, trade) == [due]


def test_members_instruct_their_bilateral_and_rfq_trades_themselves(bench):
    bench.report("ALBA", "ALBA", "ALBA")
    bench.accept("BRIO", bench.request("ALBA", "BRIO", price=100, firm=True))
    with refused(Reason.OTHER, "only book trades"):
        bench.do(ChangeAccount(1, BUY, CLIENTS))
    bench.cross()
    bench.move_to("18:00")
    assert [len(batches_with(bench, trade)) for trade in bench.trades] == [0, 0, 1]


def test_supervision_changes_the_account_while_the_trade_is_held_and_not_after(bench):
    bench.cross()
    bench.move_to("10:59:59")
    with refused(Reason.ACCOUNT):
        bench.do(ChangeAccount(1, BUY, "99999"))
    bench.do(ChangeAccount(1, BUY, CLIENTS))
    bench.restart("11:00")
    assert (bench.trades[0].buyer.account, bench.trades[0].seller.account) == (CLIENTS, OWN)
    with refused(Reason.TOO_LATE, "gone to settlement"):
        bench.do(ChangeAccount(1, BUY, OWN))


def test_a_change_of_account_names_the_account(bench):
    bench.cross()
    with refused(Reason.ACCOUNT):
        bench.do(ChangeAccount(1, BUY, ""))


def test_only_that_side_and_its_broker_hear_of_a_change_of_account(bench):
    bench.order("CIMA", SELL, 1000, 100)
    bench.order("FARO", BUY, 1000, 100, member="BRIO")
    bench.do(ChangeAccount(1, BUY, CLIENTS))
    told = [(each.to.firm, each.moved, each.trade.buyer.account) for each in bench.told(TradeCaptured)]
    assert told == [("BRIO", BUY, CLIENTS), ("FARO", BUY, CLIENTS)]
    assert len(bench.events) == 2 and b"CIMA" not in encode(bench.events)
    with refused(Reason.ACCOUNT, "another account"):
        bench.do(ChangeAccount(1, BUY, CLIENTS))


def close_at(bench, closes):
    bench.do(SetHours(MARKET, date(2026, 12, 21), bench.market.rules.opens, time.fromisoformat(closes)))


@pytest.mark.parametrize(
    ("closes", "made", "batches"),
    [
        ("12:00", "11:59", ["11:00", "12:00"]),
        ("19:00", "18:59", ["11:00", "13:00", "15:00", "19:00"]),
    ],
)
def test_the_last_batch_goes_at_the_days_own_close(bench, closes, made, batches):
    close_at(bench, closes)
    bench.move_to(made)
    trade, dues = bench.cross(), [bench.time(clock) for clock in batches]
    for clock in (closes, "2026-12-22T10:00"):
        bench.restart(clock)
    assert [batch.due for batch in bench.venue.trading.settlement.waiting.rows.values()] == dues
    assert batches_with(bench, trade) == dues[-1:]


def test_a_close_at_the_very_hour_of_a_batch_still_instructs_every_trade_once(bench):
    close_at(bench, "11:00")
    early = bench.cross()
    bench.move_to("10:45")
    late = bench.cross()
    bench.move_to("11:00:01")
    assert [len(batches_with(bench, trade)) for trade in (early, late)] == [1, 1]


@pytest.mark.parametrize(("closes", "sent"), [("12:00", "13:00"), ("19:00", "20:00"), ("23:30", "23:59")])
def test_medips_instructions_go_an_hour_after_the_days_own_close_and_on_that_day(closes, sent):
    bench = medip()
    bench.propose("ALBA")
    bench.take("CIMA", BUY)
    close_at(bench, closes)
    due = bench.time(sent)
    for clock in (closes, closes, sent, "2026-12-22T10:00"):
        bench.restart(clock)
    assert batches_with(bench, bench.trades[0]) == [due]
