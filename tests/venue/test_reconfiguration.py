"""Reference data changes while the venue runs."""

from dataclasses import replace

import pytest

from tests.venue.support import BUY, CLIENTS, MARKET, SELL, bond, broker, member, px, refused
from venue.common.refusal import Reason, Refusal
from venue.model.listing_state import ListingChanged
from venue.model.order import OrderStatus
from venue.reference.instrument import Quotation
from venue.reference.market import Market
from venue.reference.participant import Account
from venue.rulebooks.marf import MARF
from venue.venue import Reconfigure

LOST_RIGHTS = {
    "market": member("ALBA", markets={}),
    "account": member("ALBA", accounts={CLIENTS: Account(code=CLIENTS)}),
    "mandate": broker("FARO", "BRIO"),
}


def test_instruments_and_members_are_added_without_a_restart(bench):
    resting = bench.order("ALBA", SELL, 1000, 100)
    with refused(Reason.UNKNOWN_INSTRUMENT):
        bench.order("ALBA", SELL, 1000, 100, "NEW")
    bench.reconfigure(bond("NEW"), member("NOVA"))
    bench.order("ALBA", SELL, 1000, 100, "NEW")
    assert bench.order("NOVA", BUY, 1000, 100, "NEW").status is OrderStatus.FILLED
    assert resting.status is OrderStatus.OPEN


def test_a_new_risk_limit_counts_what_is_already_open(bench):
    bench.order("ALBA", BUY, 5000, 99)
    bench.reconfigure(member("ALBA", max_open_quantity=5000))
    with refused(Reason.LIMIT):
        bench.order("ALBA", BUY, 1000, 99)


def test_a_new_reference_price_moves_the_band_and_is_announced(bench):
    order = bench.order("ALBA", BUY, 1000, 99)
    bench.reconfigure(bond("BOND", reference_price=px(80)))
    assert order.status is OrderStatus.CANCELLED
    assert bench.told(ListingChanged) == [ListingChanged("BOND")]


def test_a_new_unit_nominal_leaves_no_order_that_would_trade_part_of_a_unit(bench):
    bench.order("ALBA", SELL, 1000, 100)
    whole = bench.order("ALBA", SELL, 100_000, 100)
    bench.reconfigure(bond("BOND", lot=100_000))
    assert bench.listing().book.orders() == [whole]


@pytest.mark.parametrize("lost", LOST_RIGHTS)
def test_nothing_trades_on_a_right_that_has_been_taken_away(bench, lost):
    bench.order("FARO", SELL, 1000, 100, member="ALBA")
    kept = bench.order("FARO", SELL, 1000, 101, member="BRIO")
    request = bench.request("FARO", "CIMA", member="ALBA", price=100, firm=True)
    alleged = bench.report("FARO", "ALBA", "CIMA")
    bench.reconfigure(LOST_RIGHTS[lost])
    assert bench.listing().book.orders() == [kept]
    with pytest.raises(Refusal):
        bench.accept("CIMA", request)
    with pytest.raises(Refusal):
        bench.agree("CIMA", alleged)


def test_the_quote_of_a_firm_that_was_removed_during_a_stop_cannot_be_accepted(bench):
    quote = bench.quote("DUNA", bench.request("ALBA", "DUNA"))
    del bench.directory.participants["DUNA"]
    bench.restart()
    with refused(Reason.NOT_FOUND):
        bench.accept("ALBA", quote)


def test_removals_and_changes_to_a_market_or_a_quotation_are_refused_whole(bench):
    grown = bench.directory_with(bond("NEW"))
    for directory in (
        replace(grown, participants={}),
        replace(grown, instruments={"NEW": bond("NEW")}),
        replace(grown, markets={MARKET: Market(MARKET, MARF)}),
        bench.directory_with(bond("NEW"), bond("BOND", quoted=Quotation.DIRTY)),
    ):
        with refused(Reason.UNSUPPORTED):
            bench.do(Reconfigure(directory))


def test_a_restart_refuses_to_lose_an_open_order_with_its_instrument(bench):
    bench.order("ALBA", BUY, 1000, 99)
    del bench.directory.instruments["BOND"]
    with refused(Reason.NOT_FOUND, "BOND is no longer configured"):
        bench.restart()
