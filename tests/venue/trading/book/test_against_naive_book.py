import random
from datetime import date
from decimal import Decimal

import pytest

from tests.venue.support import BUY, SELL, Bench, bill, member, px
from tests.venue.trading.book.naive_book import Entry, NaiveBook
from venue.model.order import TimeInForce
from venue.reference.participant import SelfTrade

SELF_TRADE = {"ALBA": "allow", "BRIO": "allow", "CIMA": "cancel_incoming", "DUNA": "cancel_resting"}
MIDDLES = {"BOND": Decimal(100), "BILL": Decimal(0)}  # the yields fall on both sides of zero
KINDS = [TimeInForce.DAY, TimeInForce.GOOD_TILL_DATE] * 3 + [TimeInForce.IMMEDIATE_OR_CANCEL, TimeInForce.FILL_OR_KILL]


def enter(rng, bench, naive, symbol, price):
    firm, side, lots = rng.choice(list(SELF_TRADE)), rng.choice((BUY, SELL)), rng.randint(1, 9)
    kind, minimum = rng.choice(KINDS), rng.randint(1, lots) * 1000 if rng.random() < 0.2 else 0
    until = date(2027, 1, 20) if kind is TimeInForce.GOOD_TILL_DATE else None
    order = bench.order(
        firm, side, lots * 1000, price, symbol, time_in_force=kind, min_quantity=minimum, expire_date=until
    )
    naive.enter(
        Entry(order.number, firm, side is BUY, px(price), lots * 1000, dated=bool(until)),
        lots * 1000 if kind is TimeInForce.FILL_OR_KILL else minimum,
        rests=kind is not TimeInForce.IMMEDIATE_OR_CANCEL,
    )


@pytest.mark.parametrize("symbol", MIDDLES)
@pytest.mark.parametrize("seed", range(5))
def test_the_book_agrees_with_a_naive_book_on_random_order_flow(symbol, seed):
    rng, naive = random.Random(seed), NaiveBook(symbol == "BILL", SELF_TRADE)
    firms = [member(code, self_trade=SelfTrade(choice)) for code, choice in SELF_TRADE.items()]
    bench = Bench(bill("BILL", reference_price=0), *firms)
    for step in range(1, 601):
        action, price = rng.random(), MIDDLES[symbol] + Decimal(rng.randint(-5, 5)) / 100
        if step % 150 == 0:
            bench.restart(f"{bench.listing().day.next_trading_day}T09:00")
            naive.close()
        elif action < 0.03:
            bench.restart()
        elif action < 0.7 or not naive.resting:
            enter(rng, bench, naive, symbol, price)
        else:
            entry = rng.choice(naive.resting)
            order = bench.journal.order(entry.name)
            if action < 0.8:
                bench.cancel(order)
                naive.cancel(entry)
            else:
                quantity, price = entry.filled + rng.randint(1, 9) * 1000, rng.choice((price, None))
                bench.replace(order, quantity, price)
                naive.replace(entry, quantity, entry.price if price is None else px(price))
        assert [(order.number, order.leaves, order.filled) for order in bench.listing(symbol).book.orders()] == [
            (entry.name, entry.leaves, entry.filled) for entry in naive.queue(True) + naive.queue(False)
        ]
        assert (bench.depth(BUY, symbol), bench.depth(SELL, symbol)) == (naive.depth(True), naive.depth(False))
        for code in SELF_TRADE:
            exposure = sum(entry.leaves for entry in naive.resting if entry.member == code)
            assert bench.venue.context.firms.get(code).open_quantity == exposure
    made = [(each.buyer.order, each.seller.order, each.deal.quantity, each.deal.price) for each in bench.trades]
    assert made == naive.trades and len(made) > 100
