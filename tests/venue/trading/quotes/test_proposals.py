from datetime import date

import pytest

from tests.venue.support import BUY, CLIENTS, SELL, bill, bond, px, refused, trader
from tests.venue.trading.quotes.support import TEN, M, dealer, maker, medip
from venue.common.refusal import Reason
from venue.market.depth import shown_depth
from venue.model.order import OrderStatus, TimeInForce
from venue.model.order_commands import OrderChanged
from venue.model.quoting import ProposalWithdrawn
from venue.model.rfq import Echo, Withdraw
from venue.model.supervision import Halt, KillSwitch, Resume
from venue.model.trade import TradeCaptured


def test_only_makers_propose_and_every_status_accepts():
    bench = medip()
    for firm in ("CIMA", "DUNA"):
        with refused(Reason.NOT_AUTHORISED, "market maker"):
            bench.propose(firm)
    bench.propose("ALBA", size=3 * TEN)
    for firm in ("BRIO", "CIMA", "DUNA"):
        with refused(Reason.UNSUPPORTED, "immediate-or-cancel"):
            bench.order(firm, BUY, TEN, 99)
        bench.take(firm, BUY)
    assert [buyer for _, buyer, _, _ in bench.deals()] == ["BRIO", "CIMA", "DUNA"]


def test_a_proposal_has_two_sides_that_do_not_cross_and_a_refused_one_leaves_the_last_standing():
    bench = medip()
    bench.propose("ALBA")
    for bid, offer, symbol in ((None, 100, "BOND"), (100, None, "BOND"), (100, 100, "BOND"), (2.4, 2.5, "BILL")):
        with refused(Reason.PRICE):
            bench.propose("ALBA", bid, offer, symbol=symbol)
    assert (bench.depth(BUY), bench.depth(SELL)) == ([(px(99.9), TEN, 1)], [(px(100.1), TEN, 1)])


@pytest.mark.parametrize(
    ("instrument", "least"),
    [
        (bond("X", category="benchmark"), 5 * M),
        (bond("X", category="liquid"), 2_500_000),
        (bond("X", category="other"), 2_500_000),
        (bill("X", category="benchmark"), TEN),
        (bill("X"), TEN),
    ],
)
def test_the_minimum_size_follows_the_class_of_the_security(instrument, least):
    bench, prices = medip(instrument), (2.52, 2.5) if instrument.coupon == 0 else (99.9, 100.1)
    for sizes in ((least - 1000, least), (least, least - 1000)):
        with refused(Reason.QUANTITY, str(least)):
            bench.propose("ALBA", *prices, sizes, "X")
    bench.propose("ALBA", *prices, least, "X")
    assert bench.depth(BUY, "X") == [(px(prices[0]), least, 1)]


def test_an_acceptance_takes_the_best_price_and_then_the_oldest_proposal_up_to_its_limit():
    bench = medip(maker("EBRO"), maker("GAIA"))
    for firm, offer in (("ALBA", 100.2), ("BRIO", 100.1), ("EBRO", 100.1), ("GAIA", 100.21)):
        bench.propose(firm, offer=offer)
    order = bench.take("CIMA", BUY, 4 * TEN, 100.2)
    assert bench.deals() == [
        (firm, "CIMA", TEN, px(at)) for firm, at in (("BRIO", 100.1), ("EBRO", 100.1), ("ALBA", 100.2))
    ]
    assert (order.status, order.filled, bench.depth(BUY)[0][0]) == (OrderStatus.CANCELLED, 3 * TEN, px(99.9))


@pytest.mark.parametrize(
    ("changes", "first"),
    [
        ([], "ALBA"),
        ([{}], "ALBA"),
        ([{"size": 6 * M}], "ALBA"),
        ([{"bid": 99.95}], "ALBA"),
        ([{"size": 11 * M}], "BRIO"),
        ([{"offer": 100.2}, {}], "BRIO"),
    ],
)
def test_a_side_keeps_its_priority_while_its_price_stays_and_its_size_does_not_rise(changes, first):
    bench = medip()
    bench.propose("ALBA")
    bench.propose("BRIO")
    for change in changes:
        bench.propose("ALBA", **change)
    bench.restart()
    bench.take("CIMA", BUY, 5 * M)
    assert (bench.trades[0].seller.member, bench.depth(SELL)[0][2]) == (first, 2)


def test_what_is_left_of_a_proposal_keeps_its_priority():
    bench = medip()
    bench.propose("ALBA")
    bench.propose("BRIO")
    bench.take("CIMA", BUY, 6 * M)
    bench.take("DUNA", BUY, 6 * M)
    assert [(seller, size) for seller, _, size, _ in bench.deals()] == [
        ("ALBA", 6 * M), ("ALBA", 4 * M), ("BRIO", 2 * M),
    ]  # fmt: skip


def test_two_proposals_trade_at_the_earlier_price_and_a_maker_never_meets_itself():
    bench = medip()
    bench.propose("ALBA")
    bench.propose("ALBA", 100.2, 100.3)
    assert bench.take("ALBA", BUY, price=100.3).filled == 0
    bench.propose("BRIO", 100.35, 100.4, 15 * M)
    assert bench.deals() == [("ALBA", "BRIO", TEN, px(100.3))]
    assert bench.depth(BUY) == [(px(100.35), 5 * M, 1), (px(100.2), TEN, 1)]


def test_neither_party_to_an_acceptance_learns_the_other():
    bench = medip()
    bench.propose("ALBA")
    bench.take("CIMA", BUY)
    assert [event.counterparty for event in bench.told(OrderChanged)] == [None] * 3
    assert len(bench.told(TradeCaptured)) == 2
    assert "ALBA" not in repr(bench.heard_by("CIMA")) and "CIMA" not in repr(bench.heard_by("ALBA"))


def test_participants_trade_outright_in_the_book_and_on_their_own_account_only():
    bench = medip()
    with refused(Reason.ACCOUNT, "own account"):
        bench.propose("ALBA", account=CLIENTS)
    with refused(Reason.ACCOUNT, "own account"):
        bench.take("CIMA", BUY, account=CLIENTS)
    with refused(Reason.UNSUPPORTED):
        bench.request("CIMA", "ALBA")
    with refused(Reason.UNSUPPORTED):
        bench.report("CIMA", "CIMA", "ALBA")


def test_a_maker_withdraws_its_own_proposal_and_no_other():
    bench = medip()
    bench.propose("ALBA", quote_id="Q")
    with refused(Reason.NOT_FOUND):
        bench.do(Withdraw(trader("BRIO"), "Q"))
    bench.do(Withdraw(trader("ALBA/2"), "Q"))
    assert [(event.to.firm, event.quote_id) for event in bench.told(ProposalWithdrawn)] == [("ALBA", "Q")]
    assert bench.listing().orders() == []


def test_a_proposal_counts_once_towards_the_makers_limit_and_falls_to_its_kill_switch():
    bench = medip(maker("ALBA", max_open_quantity=2 * TEN))
    bench.propose("ALBA")
    bench.propose("ALBA", 99.8, 100)
    with refused(Reason.LIMIT):
        bench.propose("ALBA", size=(TEN, 11 * M))
    bench.do(KillSwitch("ALBA"))
    assert bench.listing().orders() == []


def test_each_phase_of_the_day_allows_what_annex_e_says():
    bench = medip(clock="2026-12-21T07:29:59")
    with refused(Reason.MARKET_CLOSED):
        bench.propose("ALBA")
    bench.move_to("07:30")
    bench.propose("ALBA")
    bench.propose("BRIO", 100.15, 100.3, 2 * TEN)
    assert shown_depth(bench.listing(), BUY, 5) == []
    with refused(Reason.MARKET_CLOSED):
        bench.take("CIMA", BUY)
    bench.move_to("08:00")
    assert len(shown_depth(bench.listing(), BUY, 5)) == 2
    bench.take("CIMA", SELL, 5 * M, 100.15)
    bench.restart("08:29:59")
    assert bench.deals() == [("CIMA", "BRIO", 5 * M, px(100.15))]
    bench.move_to("08:30")
    assert bench.deals()[1:] == [("ALBA", "BRIO", TEN, px(100.1))] and "is open" in bench.news("DUNA")
    bench.move_to("17:30")
    assert bench.listing().orders() == []
    with refused(Reason.MARKET_CLOSED):
        bench.propose("ALBA")


def test_proposals_that_crossed_before_a_halt_trade_only_when_it_ends():
    bench = medip(clock="2026-12-21T08:10")
    bench.propose("ALBA")
    bench.propose("BRIO", 100.15, 100.3)
    bench.do(Halt("BOND"))
    bench.move_to("09:00")
    assert bench.deals() == []
    bench.do(Resume("BOND"))
    assert bench.deals() == [("ALBA", "BRIO", TEN, px(100.1))]


@pytest.mark.parametrize("day", ["2026-12-25", "2026-12-26", "2027-01-01", "2027-03-26", "2027-03-29", "2028-05-01"])
def test_medip_is_closed_on_target_holidays(day):
    with refused(Reason.MARKET_CLOSED):
        medip(clock=f"{day}T10:00").propose("ALBA")


def test_bonds_settle_in_three_target_days_and_bills_in_two():
    bench = medip(clock="2026-12-22T10:00")
    bench.propose("ALBA")
    bench.propose("ALBA", 2.52, 2.5, symbol="BILL")
    bench.take("CIMA", BUY)
    bench.take("CIMA", SELL, price=2.53, symbol="BILL")
    assert [(trade.deal.price, trade.deal.value_date) for trade in bench.trades] == [
        (px(100.1), date(2026, 12, 28)),
        (px(2.52), date(2026, 12, 24)),
    ]


def test_a_when_issued_security_trades_from_its_announcement_and_settles_on_its_issue():
    bench = medip(bond("NEW", trading_from=date(2026, 12, 22), issue_date=date(2027, 1, 6)))
    with refused(Reason.MARKET_CLOSED, "trades from"):
        bench.propose("ALBA", symbol="NEW")
    bench.move_to("2026-12-22T10:00")
    bench.propose("ALBA", symbol="NEW")
    bench.take("CIMA", BUY, symbol="NEW")
    deal = bench.trades[0].deal
    assert (deal.value_date, deal.figures.net) == (date(2027, 1, 6), 10_010_000_00)
    for today, value_date in ((5, 6), (6, 11)):
        bench.move_to(f"2027-01-0{today}T10:00")
        assert bench.listing("NEW").value_date == date(2027, 1, value_date)


def test_the_live_statistics_cover_two_hours_at_most():
    bench = medip(clock="2026-12-21T09:59")
    bench.propose("ALBA")
    bench.take("CIMA", BUY)
    bench.restart("10:00")
    bench.take("CIMA", SELL, 5 * M, 99.9)
    period, day = bench.listing().state.period, bench.listing().state.statistics
    assert (period.volume, period.high, day.volume, day.high) == (5 * M, px(99.9), 15 * M, px(100.1))


def odd_lot(bench, quantity=M):
    bench.propose("BRIO", offer=100.2)
    bench.propose("ALBA")
    order = bench.take("CIMA", BUY, quantity, 100.2)
    return order, bench.asked()


def test_an_odd_lot_waits_for_the_best_maker_who_accepts_it_whole_at_its_own_price():
    bench = medip()
    order, asked = odd_lot(bench, 4_999_000)
    assert list(asked) == ["ALBA"] and "CIMA" not in repr(asked) and order.status is OrderStatus.OPEN
    assert bench.depth(BUY) == [(px(99.9), 2 * TEN, 2)]
    bench.restart("10:00:59")
    request = asked["ALBA"].request_id
    with refused(Reason.NOT_FOUND):
        bench.accept("BRIO", request)
    with refused(Reason.QUANTITY):
        bench.accept("ALBA", request, echo=Echo(quantity=M))
    with refused(Reason.PRICE):
        bench.accept("ALBA", request, price=px(100.2))
    with refused(Reason.OTHER, "value date"):
        bench.accept("ALBA", request, echo=Echo(value_date=date(2026, 12, 22)))
    bench.accept("ALBA", request)
    assert bench.deals() == [("ALBA", "CIMA", 4_999_000, px(100.1))]
    assert bench.depth(SELL)[0] == (px(100.1), 5_001_000, 1)
    with refused(Reason.NOT_FOUND):
        bench.accept("ALBA", request)


@pytest.mark.parametrize(
    ("end", "status"),
    [
        (lambda bench, order, request: bench.decline("ALBA", request), OrderStatus.CANCELLED),
        (lambda bench, order, request: bench.cancel(order), OrderStatus.CANCELLED),
        (lambda bench, order, request: bench.restart("10:01"), OrderStatus.CANCELLED),
    ],
)
def test_an_odd_lot_ends_when_it_is_declined_or_cancelled_and_after_a_minute(end, status):
    bench = medip()
    order, asked = odd_lot(bench)
    end(bench, order, asked["ALBA"].request_id)
    assert (bench.current(order).status, bench.venue.trading.referrals.by_id) == (status, {})
    with refused(Reason.NOT_FOUND):
        bench.accept("ALBA", asked["ALBA"].request_id)


def test_a_maker_that_has_moved_its_proposal_may_still_accept_the_odd_lot_at_the_old_price():
    bench = medip()
    request = odd_lot(bench)[1]["ALBA"].request_id
    bench.propose("ALBA", offer=100.15)
    bench.accept("ALBA", request)
    assert bench.deals() == [("ALBA", "CIMA", M, px(100.1))] and bench.depth(SELL)[0] == (px(100.15), TEN, 1)


def test_an_odd_lot_that_reaches_no_proposal_is_cancelled():
    bench = medip(dealer("EBRO"))
    bench.propose("ALBA")
    assert bench.take("EBRO", BUY, M, 100.09).status is OrderStatus.CANCELLED and not bench.asked()


@pytest.mark.parametrize(("clock", "least"), [("08:15", 2_500_000), ("08:30", 5 * M)])
def test_the_odd_lot_threshold_is_lower_in_the_preliminary_phase(clock, least):
    bench = medip(clock=f"2026-12-21T{clock}")
    bench.propose("ALBA")
    assert [bench.take("CIMA", BUY, size).filled for size in (least - 1000, least)] == [0, least]


def test_a_maker_that_becomes_a_dealer_loses_its_proposals():
    bench = medip()
    bench.propose("ALBA")
    bench.reconfigure(dealer("ALBA"))
    assert bench.listing().orders() == []


def test_an_odd_lot_passes_over_each_maker_whose_kill_switch_is_on():
    bench = medip()
    order, _ = odd_lot(bench, M)
    bench.do(KillSwitch("ALBA"))
    assert (list(bench.asked()), bench.current(order).status) == (["BRIO"], OrderStatus.OPEN)
    bench.do(KillSwitch("BRIO"))
    assert bench.current(order).status is OrderStatus.CANCELLED


def test_an_odd_lot_goes_to_the_best_price_for_as_much_as_it_shows_and_then_to_the_next():
    """22.2 a and c."""
    bench = medip()
    bench.propose("ALBA", offer=100.05), bench.propose("BRIO", offer=100.1)
    bench.take("DUNA", BUY, 9 * M, 100.05)
    bench.take("CIMA", BUY, 3 * M)
    for firm, quantity, price in (("ALBA", M, 100.05), ("BRIO", 2 * M, 100.1)):
        [(asked, notice)] = bench.asked().items()
        assert (asked, notice.quantity, notice.price) == (firm, quantity, px(price))
        bench.accept(firm, notice.request_id)
    assert bench.deals()[1:] == [("ALBA", "CIMA", M, px(100.05)), ("BRIO", "CIMA", 2 * M, px(100.1))]


def test_a_fill_or_kill_odd_lot_that_the_best_price_cannot_fill_does_not_go_to_a_worse_one():
    bench = medip()
    bench.propose("ALBA", offer=100.05), bench.propose("BRIO", offer=100.1)
    bench.take("DUNA", BUY, 9 * M, 100.05)
    order = bench.order("CIMA", BUY, 3 * M, 100.1, time_in_force=TimeInForce.FILL_OR_KILL)
    assert order.status is OrderStatus.CANCELLED and not bench.asked()


def test_a_waiting_odd_lot_moves_to_a_better_price_and_keeps_its_deadline():
    bench = medip()
    bench.propose("ALBA")
    order = bench.take("CIMA", BUY, M)
    first = bench.asked()["ALBA"]
    bench.move_to("10:00:40")
    bench.propose("BRIO", offer=100.05)
    second = bench.asked()["BRIO"]
    assert (second.price, second.valid_until) == (px(100.05), bench.time("10:01"))
    with refused(Reason.NOT_FOUND):
        bench.accept("ALBA", first.request_id)
    bench.restart("10:01")
    assert bench.current(order).status is OrderStatus.CANCELLED


def test_a_maker_that_betters_its_own_price_cannot_confirm_the_odd_lot_at_the_old_one():
    bench = medip()
    bench.propose("ALBA")
    bench.take("CIMA", BUY, M)
    old = bench.asked()["ALBA"].request_id
    bench.propose("ALBA", offer=100.02)
    new = bench.asked()["ALBA"].request_id
    with refused(Reason.NOT_FOUND):
        bench.accept("ALBA", old)
    assert bench.accept("ALBA", new).deal.price == px(100.02)
