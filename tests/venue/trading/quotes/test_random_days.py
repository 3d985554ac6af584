"""Seeded random days under each quote-driven rulebook. The bench itself checks that no refusal changes anything."""

import random
from collections import Counter
from contextlib import suppress
from datetime import date

import pytest

from tests.venue.support import BUY, MARKET, SELL, bond, px
from tests.venue.trading.quotes.support import M, blind, maker, matador, medip
from venue.common.refusal import Refusal
from venue.common.units import SECOND, to_datetime
from venue.model.market_control import HaltMarket, WithdrawOrder
from venue.model.order import Change, OrderStatus, TimeInForce
from venue.model.order_commands import OrderChanged
from venue.model.quoting import ScreenChanged
from venue.model.rfq import Echo
from venue.model.special_terms import SpecialTerms
from venue.model.supervision import Halt, Resume

FIRMS = ("ALBA", "BRIO", "CIMA", "DUNA")
COMPULSORY = bond("BOND", category="compulsory")
# The bench, and the spread and size that its rulebook demands in BOND.
MARKETS = {
    "medip": (lambda: medip(maker("CIMA"), clock="2026-12-21T08:00"), px(0.3), 10 * M),
    "blind": (lambda: blind(COMPULSORY, clock="2026-12-21T16:30"), None, 600_000),
    "matador": (lambda: matador(COMPULSORY), px(1), 600_000),
}


def act(bench, dice, name):
    firm, side, price = dice.choice(FIRMS), dice.choice((BUY, SELL)), 100 + dice.randint(-3, 3) / 10
    size, referrals = dice.choice((1, 2, 5, 10, 10, 15)) * M, list(bench.venue.trading.referrals.by_id.values())
    orders, roll = bench.listing().orders(), dice.random()
    if roll < 0.3 and name != "blind":
        bench.propose(dice.choice((firm, f"{firm}/2")), price, round(price + dice.choice((0.1, 0.3, 0.4)), 1), size)
    elif roll < 0.55:
        specials = [None] * 3 + {
            "blind": [SpecialTerms(all_or_none=True), SpecialTerms(value_date=date(2026, 12, 29))],
            "matador": [SpecialTerms(expire_time=bench.venue.context.clock.now + 200 * SECOND)],
        }.get(name, [])
        lasting = {"blind": [{}] * 4 + [{"expire_date": date(2026, 12, 23)}], "matador": [{}]}.get(name, [])
        terms = [{"time_in_force": kind} for kind in (TimeInForce.IMMEDIATE_OR_CANCEL, TimeInForce.FILL_OR_KILL)]
        bench.order(firm, side, size, price, special_terms=dice.choice(specials), **dice.choice(terms + lasting))
    elif roll < 0.67 and referrals:
        referral = dice.choice(referrals)
        firm = dice.choice([firm, *referral.asked * 3])
        if dice.random() < 0.7:
            bench.accept(firm, referral.id, echo=Echo(quantity=dice.choice((None, M))))
        else:
            bench.decline(firm, referral.id)
    elif roll < 0.73 and orders:
        order = dice.choice(orders)
        if dice.random() < 0.3:
            bench.do(WithdrawOrder(order.number, "in error"))
        elif order.own_id == order.client_id:
            bench.cancel(order) if dice.random() < 0.5 else bench.replace(
                order, size, price, special_terms=order.special_terms
            )
    elif roll < 0.77:
        bench.withdraw(firm)
    elif roll < 0.79 or (bench.listing().halt_reason and roll < 0.9):
        halting = not bench.listing().halt_reason
        for command in (
            (Halt("BOND"), HaltMarket(MARKET, "news")) if halting else (Resume("BOND"), HaltMarket(MARKET, ""))
        ):
            if not halting or dice.random() < 0.6:
                bench.do(command)
    elif roll < 0.84:
        before = bench.state()
        assert not bench.restart() and bench.state() == before
    else:
        later = bench.venue.context.clock.now + dice.choice((1, 10, 20, 100, 299, 300, 301)) * SECOND
        bench.move_to(f"{to_datetime(later, bench.market.zone):%H:%M:%S}")


def check_books(bench):
    listing, trading = bench.listing(), bench.venue.trading
    stored = [bench.journal.order(number) for number in bench.journal.orders]
    traded, exposure = Counter(), Counter()
    for trade in bench.trades:
        assert trade.buyer.member != trade.seller.member
        traded.update({party.order: trade.deal.quantity for _, party in trade.sides()})
    assert traded == {order.number: order.filled for order in stored if order.filled}
    still_open = [order for order in stored if order.status is OrderStatus.OPEN]
    assert sorted(map(repr, still_open)) == sorted(map(repr, listing.orders()))
    for order in still_open:
        assert order.quantity == order.filled + order.leaves > order.filled
        exposure[order.member] += order.leaves
    assert exposure == {
        code: firm.open_quantity for code, firm in bench.venue.context.firms.by_code.items() if firm.open_quantity
    }
    assert set(listing.held) == {referral.order for referral in trading.referrals.by_id.values()}


def shown(bench, firm, spread, size):
    """From the book alone: "counts", "absent", or "unsound" for a proposal that the maker entered amiss."""
    own = {side: [] for side in (BUY, SELL)}
    for order in bench.listing().book.orders():
        own[order.side] += [order] * (order.member == firm)
    if bench.listing().halt_reason:
        return "counts"
    if spread is None:
        return "counts" if sum(order.leaves for order in own[BUY]) >= size else "absent"
    if not own[BUY] or not own[SELL]:
        return "absent"
    (bid,), (offer,) = own[BUY], own[SELL]
    if offer.price - bid.price > spread or min(bid.quantity, offer.quantity) < size:
        return "unsound"
    return "counts" if min(bid.leaves, offer.leaves) >= size else "absent"


def naive_seconds(history):
    """`history` has a state, and whether a second passed in it, for every step and every second."""
    earned, gap = 0, None
    for state, ticked in history:
        if state == "counts":
            earned, gap = earned + ticked + (gap if gap and gap <= 300 else 0), 0
        else:
            gap = gap + ticked if state == "absent" and gap is not None else None
    return earned


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", MARKETS)
def test_a_random_day_conserves_volume_survives_restarts_and_earns_what_a_naive_count_gives(name, seed):
    start, spread, size = MARKETS[name]
    bench, dice = start(), random.Random(seed)
    histories = {row.member: [] for row in bench.venue.trading.obligations.compliance(symbol="BOND")}
    sampled = bench.venue.context.clock.now // SECOND

    def sample():
        nonlocal sampled
        seconds, sampled = bench.venue.context.clock.now // SECOND - sampled, bench.venue.context.clock.now // SECOND
        for firm, history in histories.items():
            history += [(history[-1][0] if history else "absent", 1)] * seconds
            history.append((shown(bench, firm, spread, size), 0))

    def move_to(clock):
        """Timers change the book too, so each is sampled at its own time."""
        for _ in bench.venue.advance(bench.time(clock)):
            sample()
        bench.journal.commit(bench.venue.take_changes())

    def do(command, do=bench.do):
        events = do(command)
        for event in bench.told(ScreenChanged):  # a proposal that a timed order takes at once has still been shown
            histories[event.entry.firm] += [("counts", 0)] * bool(event.entry.bid and event.entry.offer)
        for event in bench.told(OrderChanged, change=Change.FILLED):  # and so has a new bid that a remainder then hits
            trade, bid = bench.journal.trade(event.deal.number), event.order
            if bid.side is BUY and bid.member in histories and bid.entered_at == trade.deal.time and name == "blind":
                histories[bid.member] += [("counts", 0)] * (trade.seller.limit < trade.deal.price)
        sample()
        return events

    bench.move_to, bench.do = move_to, do
    for _ in range(200):
        could_trade, trades = bench.listing().phase == "trading", len(bench.journal.trades)
        with suppress(Refusal):
            act(bench, dice, name)
        sample()
        check_books(bench)
        assert could_trade or bench.listing().phase == "trading" or len(bench.journal.trades) == trades
        for firm, history in histories.items() if bench.listing().day.is_open else ():
            assert bench.compliance(firm).earned_seconds == naive_seconds(history)
    assert bench.trades and any(map(naive_seconds, histories.values()))
