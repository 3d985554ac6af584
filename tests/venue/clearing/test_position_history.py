"""An annulment undoes all that followed from its trade, or says why it cannot (MEFF Exchange 9.10, 23.1)."""

from datetime import date

import pytest

from tests.venue.clearing.support import BONO, CLIENT, DAILY, IBEX, POWER, VELA, Cleared, euros, holder_of, news
from tests.venue.derivatives.support import EXPIRY_DAY, cash_to_date, deliveries, holdings
from tests.venue.support import BUY, CLIENTS, px, refused, trader
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.clearing import commands as c

CALL, SWAP = "CVELA23F7", "SBASE-2027M02"


def transfer(bench, giver, taker, symbol="FIBXF7", long=0, short=0, **more):
    bench.do(c.TransferPosition(None, holder_of(giver), holder_of(taker), symbol, long, short, **more))


def exercise(bench, quantity, side="ALBA", symbol=CALL, abandon=False):
    bench.do(c.InstructExercise(None, holder_of(side), symbol, quantity, abandon))


def annul(bench, number=1):
    bench.do(CancelTrade(number, "an evident error"))


def assert_no_trace(bench):
    bench.end_day()
    assert bench.house.ledger.everything() == []
    assert [cash_to_date(bench, firm) for firm in ("ALBA", "BRIO", "CIMA")] == [0, 0, 0]


@pytest.mark.parametrize("account", ["00001", DAILY])
def test_an_annulment_follows_its_contracts_from_account_to_account(account):
    bench = Cleared()
    bench.trade(("ALBA", account), "BRIO", 10, 12500)
    transfer(bench, ("ALBA", account), ("ALBA", CLIENTS), long=6)
    bench.price("FIBXF7", 12000)
    bench.next_day()
    transfer(bench, ("ALBA", CLIENTS), "CIMA", long=4)
    transfer(bench, "ALBA", ("ALBA", CLIENT), long=3)
    bench.restart()
    annul(bench)
    assert "4 FIBXF7 have left account 00001" in news(bench, "CIMA")[0]
    assert_no_trace(bench)


def test_a_transfer_stands_as_far_as_other_trades_bear_it():
    bench = Cleared()
    for _ in range(2):
        bench.trade("ALBA", "BRIO", 10, 12000)
    transfer(bench, "ALBA", ("ALBA", CLIENT), long=10)
    annul(bench, 1)
    assert (bench.held("ALBA"), bench.held(("ALBA", CLIENT))) == ((0, 0), (10, 0))
    annul(bench, 2)
    assert_no_trace(bench)


def test_a_trade_whose_contracts_have_gone_is_not_given_up_as_well():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 10, 12000)
    transfer(bench, "ALBA", ("ALBA", CLIENT), long=7)
    with refused(Reason.QUANTITY, "3 of trade 1 are left"):
        bench.do(c.TransferTrade(trader("ALBA"), "t", 1, BUY, 4, holder_of(("ALBA", CLIENTS))))


def test_an_exercised_trade_is_not_annulled_but_its_price_is_corrected():
    bench = Cleared(VELA)
    bench.trade("ALBA", "BRIO", 10, 1.2, CALL)
    exercise(bench, 4)
    bench.next_day()
    with refused(Reason.TOO_LATE, "were exercised on 2026-12-21: only its price can be corrected"):
        annul(bench)
    bench.do(CorrectTrade(1, "an error", px(1.1)))
    assert (bench.end_day().net_cash["ALBA"], bench.held("ALBA", CALL)) == (euros(100), (6, 0))


def test_an_instruction_goes_with_the_trade_that_is_annulled():
    bench = Cleared(VELA)
    bench.trade("ALBA", "BRIO", 10, 1.2, CALL)
    exercise(bench, 4)
    annul(bench)
    assert bench.house.exercise.instructions.rows == {}


@pytest.mark.parametrize(
    ("symbol", "price"), [("FIBXF7", 13000), ("PIBX12000F7", 900), ("FVELAF7", 26), (CALL, 3), ("PVELA23F7", 2)]
)
def test_an_error_on_the_day_of_expiry_is_put_right_next_morning(symbol, price):
    bench = Cleared(IBEX, VELA, clock=EXPIRY_DAY)
    bench.trade(("ALBA", CLIENTS), "BRIO", 10, price, symbol)
    bench.price("FIBXF7", 11900)
    bench.close("VELA", 24)
    bench.restart("2027-01-18T08:30")
    annul(bench)
    assert_no_trace(bench)


@pytest.mark.parametrize("symbol", ["FBASE-2027", "SBASE-2027"])
def test_and_so_is_one_on_the_day_of_a_cascade(symbol):
    bench = Cleared(POWER, clock="2026-12-31T10:00")
    bench.trade("ALBA", "BRIO", 10, 70, symbol)
    bench.price(symbol, 60)
    bench.next_day()
    annul(bench)
    assert_no_trace(bench)


def test_and_one_on_the_last_day_of_the_bond_future():
    bench = Cleared(BONO, clock="2027-03-08T10:00")
    bench.trade("ALBA", "BRIO", 10, 130, "FB10H7")
    bench.price("BOND", 100)
    bench.next_day()
    annul(bench)
    assert_no_trace(bench)


def test_but_not_where_an_instruction_decided_who_was_assigned():
    bench = Cleared(VELA, clock=EXPIRY_DAY)
    bench.trade("ALBA", "BRIO", 10, 1, CALL)
    exercise(bench, 3, abandon=True)
    bench.close("VELA", 24)
    bench.next_day()
    with refused(Reason.TOO_LATE, "by instruction"):
        annul(bench)


# What a transfer takes along


def test_each_side_of_an_omnibus_account_moves_at_its_own_price():
    bench, omnibus = Cleared(POWER), ("ALBA", CLIENTS)
    bench.trade(omnibus, "BRIO", 10, 60, SWAP)
    bench.trade("BRIO", omnibus, 10, 63, SWAP)
    transfer(bench, omnibus, "ALBA", SWAP, long=4)
    transfer(bench, omnibus, ("ALBA", CLIENT), SWAP, short=10)
    costs = [bench.positions(side)[0].cost for side in ("ALBA", ("ALBA", CLIENT), omnibus)]
    assert costs == [euros(672 * each) for each in (4 * 60, -10 * 63, 6 * 60)]


def test_an_instruction_to_exercise_follows_its_position():
    bench = Cleared(VELA)
    bench.trade("ALBA", "BRIO", 10, 1.2, CALL)
    exercise(bench, 6)
    transfer(bench, "ALBA", ("ALBA", CLIENTS), CALL, long=7)
    bench.restart()
    bench.end_day()
    assert [holdings(bench, side) for side in ("ALBA", ("ALBA", CLIENTS))] == [{"VELA": 300}, {CALL: 4, "VELA": 300}]


def test_share_trades_stay_apart_by_strike_and_each_can_be_transferred():
    bench, value_date = Cleared(VELA), date(2026, 12, 23)
    for symbol in (CALL, "PVELA25F7"):
        bench.trade("ALBA", "BRIO", 10, 1.2, symbol)
        exercise(bench, 10, symbol=symbol)
    bench.next_day()
    assert deliveries(bench, "ALBA") == [
        ("VELA", value_date, 1000, euros(23_000)),
        ("VELA", value_date, -1000, -euros(25_000)),
    ]
    with refused(Reason.OTHER, f"one of {CALL}, PVELA25F7"):
        transfer(bench, "ALBA", ("ALBA", CLIENT), "VELA", long=400, value_date=value_date)
    transfer(bench, "ALBA", ("ALBA", CLIENT), "VELA", long=400, value_date=value_date, series=CALL)
    assert deliveries(bench, ("ALBA", CLIENT)) == [("VELA", value_date, 400, euros(9200))]
