"""The venue takes up state in format 1, which had no dated closes and kept less about trades, orders and periods."""

import json
from datetime import date

import pytest

from tests.venue.support import BUY, SELL, px, refused
from tests.venue.trading.quotes.support import TEN, M, matador, medip
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.order import OrderStatus
from venue.trading.book.average import average_price

# How many fields each record had
FIELDS = {"listing": 13, "market": 5, "deal": 23, "party": 12, "order": 24}
REFERENCE, OVERRIDES_CLOSE, DEADLINE = 1, 6, 7  # places in a listing's record, and in a referral's
FORWARD = date(2027, 2, 1)


def upgrade(bench, reference=None, overrides_close=False):
    """Cuts the journal back to format 1, and restarts. BOND's one price served as its close and as its reference."""
    journal = bench.journal
    for key, text in journal.live.items():
        table, record = key.partition("/")[0], json.loads(text)
        if key == "listing/BOND":
            record[REFERENCE], record[OVERRIDES_CLOSE] = px(reference), overrides_close
        if table == "referral":
            record[DEADLINE] = None
        journal.live[key] = json.dumps(record[: FIELDS[table]] if table in FIELDS else record).encode()
    for number, text in journal.trades.items():
        deal, buyer, seller, *rest = json.loads(text)
        parts = deal[: FIELDS["deal"]], buyer[: FIELDS["party"]], seller[: FIELDS["party"]]
        journal.trades[number] = json.dumps([*parts, *rest])
    journal.orders = {
        number: json.dumps(json.loads(text)[: FIELDS["order"]]) for number, text in journal.orders.items()
    }
    bench.restart()


def trade_each_day(bench, *days):
    """Each day is a list of prices. Ends at 10:00 on the day after the last."""
    for prices in days:
        for price in prices:
            bench.report("ALBA", "ALBA", "ALBA", price=price, value_date=FORWARD)
        bench.move_to(f"{bench.listing().day.next_trading_day}T10:00")


def close_and_reference(bench):
    return bench.listing().close / px(1), bench.listing().reference / px(1)


def test_an_undated_price_is_the_close_and_the_reference_until_the_next_close(bench):
    trade_each_day(bench, [101])
    upgrade(bench, 101)
    bench.restart("2026-12-23T10:00")
    assert close_and_reference(bench) == (101, 101)
    trade_each_day(bench, [102])
    assert close_and_reference(bench) == (102, 102)


def test_an_upgrade_after_the_close_fixes_that_days_close(bench):
    trade_each_day(bench, [101])
    bench.cross(price=102)
    bench.move_to("18:00")
    upgrade(bench, 101)
    assert close_and_reference(bench) == (102, 101)
    bench.move_to("2026-12-23T09:00")
    assert close_and_reference(bench) == (102, 102)


def test_a_reference_that_supervision_set_after_that_close_still_holds_for_the_next_session(bench):
    bench.cross(price=102)
    bench.move_to("18:00")
    upgrade(bench, 95, overrides_close=True)
    bench.restart("2026-12-22T09:00")
    assert close_and_reference(bench) == (102, 95)


@pytest.mark.parametrize(
    ("days", "amendment", "close"),
    [
        ([[101, 102]], CancelTrade(2, "in error"), 101),
        ([[101, 102]], CorrectTrade(2, "in error", px(103)), 103),
        ([[101], [], [102]], CancelTrade(2, "in error"), 101),
        ([[102]], CancelTrade(1, "in error"), 100),
        ([[102, 102]], CancelTrade(1, "in error"), 102),
    ],
)
def test_an_undated_close_follows_the_amendment_of_its_trade(bench, days, amendment, close):
    trade_each_day(bench, *days)
    upgrade(bench, 102)
    bench.do(amendment)
    assert close_and_reference(bench) == (close, close)


def test_a_trade_that_kept_no_limits_is_corrected_within_those_of_its_orders(bench):
    bench.order("ALBA", SELL, 1000, 100), bench.order("BRIO", BUY, 1000, 101)
    upgrade(bench)
    with refused(Reason.PRICE, "outside the limit of order 2"):
        bench.do(CorrectTrade(1, "in error", px(102)))


def test_an_order_that_kept_only_yields_has_the_price_of_their_average(bench):
    bench.order("ALBA", SELL, 1000, 2.6, "BILL")
    order = bench.order("BRIO", BUY, 4000, 2.4, "BILL")
    upgrade(bench)
    assert average_price(bench.current(order), bench.listing("BILL")) == bench.trades[0].deal.figures.price


def test_an_odd_lot_that_could_wait_until_the_close_has_a_minute_from_the_upgrade():
    bench = medip()
    bench.propose("ALBA")
    order = bench.take("CIMA", BUY, M)
    bench.move_to("10:00:30")
    upgrade(bench)
    for clock, status in (("10:01:29", OrderStatus.OPEN), ("10:01:30", OrderStatus.CANCELLED)):
        bench.restart(clock)
        assert bench.current(order).status is status


@pytest.mark.parametrize("earlier", [101, 102])
def test_amending_an_earlier_days_trade_leaves_an_undated_close(bench, earlier):
    trade_each_day(bench, [99, earlier], [102])
    upgrade(bench, 102)
    bench.do(CancelTrade(2, "in error"))
    assert close_and_reference(bench) == (102, 102)


@pytest.mark.parametrize("clock", ["18:00", "2026-12-22T10:00"])
def test_an_undated_matador_close_falls_back_on_the_published_trade_before_it(clock):
    bench = matador()
    for offer in (101, 102):
        bench.propose("ALBA", offer - 1, offer)
        bench.take("CIMA", BUY, price=offer)
    bench.move_to(clock)
    upgrade(bench, 102)
    bench.do(CancelTrade(2, "in error"))
    bench.move_to("2026-12-22T11:00")
    assert close_and_reference(bench) == (101, 101)


def test_a_trade_of_a_period_before_the_upgrade_stays_out_of_the_present_one_when_it_is_corrected():
    bench = medip()
    bench.propose("ALBA", size=3 * TEN)
    bench.take("CIMA", BUY, 2 * TEN)
    bench.move_to("12:00")
    bench.take("CIMA", BUY)
    upgrade(bench)
    bench.do(CorrectTrade(1, "in error", quantity=TEN))
    assert bench.listing().state.period.volume == TEN
    bench.do(CancelTrade(2, "in error"))
    assert bench.listing().state.period.volume == 0
