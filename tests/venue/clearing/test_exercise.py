"""Exercise and assignment (MEFF Financial 5.4 and 5.5)."""

from datetime import date

import pytest

from tests.venue.clearing.support import CLIENT, DAILY, RIOS, VELA, Cleared, euros, holder_of, news
from tests.venue.support import CLIENTS, px, refused, trader
from venue.common.refusal import Reason
from venue.model.clearing.commands import DeclareDefault, InstructExercise, RunEndOfDay
from venue.model.clearing.derivatives import PriceKind
from venue.model.clearing.position import Cash
from venue.reference.instrument import Product

CALL, PUT = "CVELA24F7", "PVELA24F7"
EVE, EXPIRY = "2027-01-14T10:00", date(2027, 1, 15)


def instruct(bench, side, quantity, symbol=CALL, abandon=False, firm=None):
    holder = holder_of(side)
    bench.do(InstructExercise(trader(firm or holder.member), holder, symbol, quantity, abandon))


def shares(bench, side, code="VELA"):
    """To receive, and the euros to pay for them."""
    return [(each.net, each.cost / 100) for each in bench.positions(side, code)]


def holding(symbol=CALL, quantity=10, **terms):
    bench = Cleared(VELA, RIOS, **terms)
    bench.trade("ALBA", "BRIO", quantity, 0.2, symbol)
    return bench


@pytest.mark.parametrize(("symbol", "sign"), [(CALL, 1), (PUT, -1)])
def test_an_early_exercise_ends_in_a_trade_in_the_shares_at_the_strike(symbol, sign):
    bench = holding(symbol)
    instruct(bench, "ALBA", 9, symbol)
    instruct(bench, "ALBA", 4, symbol)  # it replaces the first
    bench.restart()
    bench.end_day()
    assert (bench.held("ALBA", symbol), bench.held("BRIO", symbol)) == ((6, 0), (0, 6))
    assert (shares(bench, "ALBA"), shares(bench, "BRIO")) == (
        [(sign * 400, sign * 9600)],
        [(-sign * 400, -sign * 9600)],
    )
    assert (bench.positions("ALBA", "VELA")[0].contract.value_date, bench.cash("ALBA")) == (
        date(2026, 12, 23),
        {Cash.PREMIUM: euros(-200)},
    )
    assert f"Assignment: 4 {symbol} in account 00001." in news(bench, "BRIO")
    bench.next_day(date(2026, 12, 24))
    assert (shares(bench, "ALBA"), bench.held("ALBA", symbol)) == ([], (6, 0))


def test_sellers_are_assigned_in_proportion_in_whole_contracts():
    bench, sellers = Cleared(VELA), {"BRIO": 10, "CIMA": 6, "DUNA": 3, ("DUNA", CLIENT): 1}
    for seller, quantity in sellers.items():
        bench.trade("ALBA", seller, quantity, 0.2, CALL)
    instruct(bench, "ALBA", 9)
    bench.end_day()
    # 4.5, 2.7, 1.35 and 0.45: the two largest remainders round up.
    assert [quantity - bench.held(seller, CALL)[1] for seller, quantity in sellers.items()] == [5, 3, 1, 0]


def test_an_omnibus_account_exercises_and_is_assigned_without_offsetting():
    bench, clients = Cleared(VELA), ("ALBA", CLIENTS)
    bench.trade(clients, "BRIO", 6, 0.2, CALL)
    bench.trade("CIMA", clients, 3, 0.2, CALL)
    instruct(bench, clients, 6)
    bench.end_day()
    assert (bench.held(clients, CALL), bench.held(clients, "VELA")) == ((0, 1), (600, 200))  # 5.4.5.1


def test_an_instruction_counts_for_what_is_still_held_and_only_for_its_day():
    bench = holding()
    instruct(bench, "ALBA", 10)
    bench.trade("CIMA", "ALBA", 7, 0.2, CALL)
    bench.next_day()
    bench.trade("ALBA", "CIMA", 7, 0.2, CALL)
    bench.end_day()
    assert (shares(bench, "ALBA"), bench.held("ALBA", CALL)) == ([(300, 7200)], (7, 0))


@pytest.mark.parametrize(
    ("symbol", "close", "asked", "received"),
    [
        (CALL, 24.01, {}, 1000),
        (CALL, 24, {}, 0),
        (PUT, 23.99, {}, -1000),
        (PUT, 24, {}, 0),
        (CALL, 25, {"quantity": 3, "abandon": True}, 700),
        (CALL, 25, {"quantity": 3}, 1000),
        (CALL, 23, {"quantity": 3}, 300),
    ],
)
def test_at_expiry_what_is_in_the_money_is_exercised_unless_its_holder_says_otherwise(symbol, close, asked, received):
    bench = holding(symbol, clock=EVE)
    bench.next_day()
    if asked:
        instruct(bench, "ALBA", symbol=symbol, **asked)
    bench.close("VELA", close)
    bench.end_day()
    assert shares(bench, "ALBA") == ([(received, received * 24)] if received else [])
    assert bench.held("ALBA", symbol) == bench.held("BRIO", symbol) == (0, 0)


def test_an_expiry_without_a_close_waits_with_its_instructions():
    bench = holding(clock=EVE)
    bench.next_day()
    instruct(bench, "ALBA", 4, abandon=True)
    with refused(Reason.QUANTITY, "holds 6"):
        instruct(bench, "ALBA", 7)
    assert bench.end_day().waiting == [f"{CALL}: its final price waits for the close of VELA on 2027-01-15"]
    bench.restart("2027-01-18T10:00")
    with refused(Reason.TOO_LATE):
        instruct(bench, "ALBA", 0, abandon=True)
    bench.price("VELA", 25, PriceKind.CLOSE, day=EXPIRY)
    bench.end_day()
    assert shares(bench, "ALBA") == [(600, 14_400)]


def test_an_index_option_settles_in_cash_against_its_future():
    bench = Cleared(clock=EVE)
    bench.trade("ALBA", "BRIO", 3, 50, "CIBX12000F7")
    bench.trade("ALBA", "BRIO", 2, 50, "PIBX12000F7")
    bench.next_day()
    with refused(Reason.UNSUPPORTED, "automatically"):
        instruct(bench, "ALBA", 1, "CIBX12000F7", abandon=True)
    bench.price("FIBXF7", 12_080.5)
    bench.end_day()
    assert (bench.cash("ALBA"), bench.house.ledger.everything()) == ({Cash.EXPIRY: euros(3 * 80.5)}, [])


def test_an_early_exercise_in_cash_is_at_the_close_of_its_own_day():
    bench = Cleared(VELA)
    symbol = bench.request_series("VELA", Product.CALL, expiry=EXPIRY, strike=px(23.5), physical=False)
    bench.trade("ALBA", "BRIO", 10, 1, symbol)
    instruct(bench, "ALBA", 4, symbol)
    assert bench.end_day().waiting == [f"{symbol}: an exercise waits for the close of VELA on 2026-12-21"]
    bench.next_day()
    with refused(Reason.TOO_LATE, "stands"):
        instruct(bench, "ALBA", 0, symbol)
    bench.close("VELA", 30)
    bench.price("VELA", 25, PriceKind.CLOSE, day=date(2026, 12, 21))
    bench.end_day()
    assert (bench.cash("ALBA"), bench.held("ALBA", symbol)) == ({Cash.EXPIRY: euros(4 * 150)}, (6, 0))


def test_what_an_instruction_is_refused_for():
    bench = holding()
    bench.trade("ALBA", "BRIO", 1, 0.2, "CRIOS8F7E")
    bench.trade(("ALBA", DAILY), "BRIO", 1, 0.2, CALL)
    for reason, side, quantity, more in (
        (Reason.QUANTITY, "ALBA", 11, {}),
        (Reason.QUANTITY, "ALBA", -1, {}),
        (Reason.QUANTITY, "BRIO", 1, {}),
        (Reason.NOT_AUTHORISED, "ALBA", 1, {"firm": "BRIO"}),
        (Reason.OTHER, "ALBA", 1, {"abandon": True}),
        (Reason.OTHER, "ALBA", 1, {"symbol": "CRIOS8F7E"}),
        (Reason.UNSUPPORTED, "ALBA", 1, {"symbol": "FVELAF7"}),
        (Reason.ACCOUNT, ("ALBA", DAILY), 1, {}),
    ):
        with refused(reason):
            instruct(bench, side, quantity, **more)
    bench.do(DeclareDefault("ALBA", "insolvent"))
    with refused(Reason.NOT_AUTHORISED, "in default"):
        instruct(bench, "ALBA", 1)


def test_instructions_are_taken_on_business_days_until_eight_or_the_end_of_day():
    bench = holding()
    bench.move_to("19:59")
    instruct(bench, "ALBA", 1)
    bench.move_to("20:00")
    with refused(Reason.TOO_LATE):
        instruct(bench, "ALBA", 2)
    bench.move_to("2026-12-22T18:00")
    bench.do(RunEndOfDay())
    with refused(Reason.TOO_LATE):
        instruct(bench, "ALBA", 2)
    bench.move_to("2026-12-26T10:00")
    with refused(Reason.MARKET_CLOSED):
        instruct(bench, "ALBA", 2)
