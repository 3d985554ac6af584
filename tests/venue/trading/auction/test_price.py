"""CIMD 6.2.2: the price and the allocation, by the circular's steps and against a search written from them."""

import random

import pytest

from tests.venue.support import BUY, SELL, px
from tests.venue.trading.voice.support import FIRMS, CimdBench
from venue.model.order import OrderStatus
from venue.pricing.auction_price import Interest, auction_price


def price_of(buys, sells, last):
    """Each side is a list of (limit or None, volume)."""

    def interest(orders):
        limits = {limit for limit, _ in orders} - {None}
        volume = {each: sum(size for limit, size in orders if limit == each) for each in (None, *limits)}
        return Interest(volume.pop(None), volume)

    return auction_price(interest(buys), interest(sells), last)


def search(buys, sells, last):
    def bid(price):
        return sum(size for limit, size in buys if limit is None or limit >= price)

    def offered(price):
        return sum(size for limit, size in sells if limit is None or limit <= price)

    def best(prices, cost):
        return [price for price in prices if all(cost(price) <= cost(other) for other in prices)]

    prices = {limit for limit, _ in buys + sells if limit is not None} or {last}
    prices = best(prices, lambda price: -min(bid(price), offered(price)))
    prices = best(prices, lambda price: abs(bid(price) - offered(price)))
    if all(bid(price) > offered(price) for price in prices):
        prices = [max(prices)]
    elif all(bid(price) < offered(price) for price in prices):
        prices = [min(prices)]
    if len(prices) > 1 and not min(prices) <= last <= max(prices):
        return None
    prices = best(prices, lambda price: abs(price - last))
    price = prices[0] if len(prices) == 1 else last
    return (price, min(bid(price), offered(price))) if bid(price) and offered(price) else None


def random_side(dice):
    return [(dice.choice([None, *range(95, 106)]), dice.randint(1, 3)) for _ in range(dice.randint(0, 5))]


@pytest.mark.parametrize(
    ("buys", "sells", "last", "expected"),
    [
        pytest.param([(101, 5), (99, 1)], [(99, 2), (101, 9)], 99, (101, 5), id="1 most volume"),
        pytest.param([(101, 5), (99, 4)], [(99, 5), (101, 1)], 99, (101, 5), id="2 least imbalance"),
        pytest.param([(101, 6)], [(99, 5)], 99, (101, 5), id="3 more is bid"),
        pytest.param([(101, 5)], [(99, 6)], 101, (99, 5), id="3 more is offered"),
        pytest.param([(103, 5)], [(99, 5)], 100, (99, 5), id="4 nearest the last"),
        pytest.param([(103, 5)], [(99, 5)], 103, (103, 5), id="4 the last on the edge"),
        pytest.param([(101, 5)], [(99, 5)], 100, (100, 5), id="4 the last midway"),
        pytest.param([(103, 5)], [(101, 5)], 100, None, id="4 the last outside"),
        pytest.param([(101, 5)], [(99, 5)], None, None, id="4 no last"),
        pytest.param([(101, 5)], [(101, 5)], 90, (101, 5), id="one candidate needs no last"),
        pytest.param([(None, 5)], [(None, 3)], 100, (100, 3), id="market orders alone"),
        pytest.param([(99, 5)], [(101, 5)], 100, None, id="5 no overlap"),
    ],
)
def test_the_price_follows_the_five_steps_in_order(buys, sells, last, expected):
    assert price_of(buys, sells, last) == expected


def test_the_price_agrees_with_a_brute_force_search():
    dice = random.Random(6_2_2)
    for _ in range(5000):
        book = random_side(dice), random_side(dice), dice.randint(94, 106)
        assert price_of(*book) == search(*book), book


@pytest.mark.parametrize(("symbol", "quoted"), [("BOND", px), ("BILL", lambda rank: px(2.5) - px(rank - 100) // 10)])
def test_allocation_conserves_volume_and_serves_orders_in_their_turn(symbol, quoted):
    dice, traded = random.Random(6_2_2_3), 0
    for _ in range(40):
        bench, sides = CimdBench(), {BUY: random_side(dice), SELL: random_side(dice)}
        bench.call(symbol)
        orders = {
            side: [
                bench.order(dice.choice(FIRMS), side, 1000 * size, limit and quoted(limit) / px(1), symbol)
                for limit, size in wanted
            ]
            for side, wanted in sides.items()
        }
        if dice.random() < 0.5:
            bench.restart()
        bench.move_to("10:30")
        price, volume = search(sides[BUY], sides[SELL], 100) or (100, 0)
        traded += volume
        assert {trade.deal.price for trade in bench.trades} <= {quoted(price)}
        assert sum(trade.deal.quantity for trade in bench.trades) == 1000 * volume
        for side, towards in ((BUY, 1), (SELL, -1)):
            left, queue = volume, zip(sides[side], orders[side], strict=True)
            for (_, size), order in sorted(queue, key=lambda each: -towards * each[0][0] if each[0][0] else -999):
                ended = bench.current(order)
                assert ended.filled == 1000 * min(size, left) and ended.status is not OrderStatus.OPEN
                left -= min(size, left)
        assert not any(firm.open_quantity for firm in bench.venue.context.firms.by_code.values())
    assert traded > 40
