import pytest

from tests.venue.support import BUY, CLIENTS, OWN, SELL, trader
from tests.venue.trading.quotes.support import M, blind, medip
from venue.model.mass_cancel import CancelOrders, MassCancel
from venue.model.order_commands import OrderChanged
from venue.model.rfq import WithdrawQuotes
from venue.model.supervision import CancelOnDisconnect, KillSwitch


def negotiating():
    """BRIO has a remainder of two million that is offered to ALBA, and a position in another issue."""
    bench = blind()
    bench.order("BRIO", BUY, M, 99.9, "LIQUID")
    bench.order("ALBA", SELL, M, 100)
    bench.order("BRIO", BUY, 3 * M, 100)
    return bench


def left(bench):
    return [order.leaves for order in bench.venue.trading.orders.select(CancelOrders("", session="BRIO"))]


def test_a_mass_cancel_leaves_a_position_whose_remainder_is_negotiated():
    bench, everything = negotiating(), MassCancel(CancelOrders("asked", session="BRIO"))
    bench.do(everything)
    assert left(bench) == [2 * M]
    bench.move_to("10:00:30")
    bench.do(everything)
    assert left(bench) == []


@pytest.mark.parametrize("command", [KillSwitch("BRIO"), CancelOnDisconnect("BRIO"), CancelOrders("", firm="BRIO")])
def test_the_kill_switch_a_disconnect_and_supervision_remove_even_a_locked_position(command):
    bench = negotiating()
    bench.do(command)
    assert left(bench) == []


@pytest.mark.parametrize("side", [BUY, SELL, None])
def test_a_mass_cancel_takes_a_proposal_whole_whichever_side_it_names(side):
    bench = medip()
    bench.propose("ALBA"), bench.propose("ALBA", symbol="LIQUID"), bench.propose("BRIO")
    bench.do(MassCancel(CancelOrders("asked", session="ALBA", symbol="BOND", side=side)))
    assert [each.order.side for each in bench.told(OrderChanged)] == [BUY, SELL]
    assert [order.member for order in bench.listing().orders()] == ["BRIO", "BRIO"]
    assert len(bench.listing("LIQUID").orders()) == 2


def test_a_withdrawal_of_one_accounts_quotes_leaves_a_proposal_in_another():
    bench = medip()
    bench.propose("ALBA")
    for account, left in ((CLIENTS, 2), (OWN, 0)):
        bench.do(WithdrawQuotes(trader("ALBA"), account=account))
        assert len(bench.listing().orders()) == left
