"""SEND Smart 6."""

import pytest

from tests.venue.support import BUY, CLIENTS, OWN, Bench, refused
from venue.post_trade.amendment import ChangeAccount
from venue.refusal import Reason


def batches_with(bench, trade):
    return [batch.due for batch in bench.venue.desks.settlement.waiting.rows.values() if batch.covers(trade.deal)]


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
