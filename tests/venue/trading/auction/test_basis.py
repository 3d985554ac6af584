"""CIMD 6.2.1 c: a fixed-price auction on the spread between a bond and a listed future."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from tests.venue.support import BUY, MARKET, SELL, bond, px, refused
from tests.venue.trading.voice.support import CimdBench, M, client
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.auction import Spread
from venue.model.clearing.commands import SuspendMember
from venue.model.special_terms import SpecialTerms
from venue.model.voice import Reassign
from venue.reference.market import Market
from venue.reference.participant import Status
from venue.reference.underlying import Kind, Underlying
from venue.rulebooks.meff import MEFF

# A 6% bond has a conversion factor of 1 on a coupon date, and the March future delivers on the 10th.
SIX = bond("SIX", coupon=Decimal(6), issue_date=date(2026, 3, 10), maturity_date=date(2036, 3, 10))
AGAINST = Spread("FB10H7", px(101.5), 90)


class TwoMarkets(CimdBench):
    def directory_with(self, *changed):
        directory = super().directory_with(*changed)
        future = Underlying(code="BONO10", kind=Kind.NOTIONAL_BOND, lists=("bono-future",))
        markets = directory.markets | {"MEFF": Market("MEFF", MEFF)}
        return replace(directory, markets=markets, underlyings={future.code: future})

    def basis(self, firm, side):
        return self.order(firm, side, M, None, "SIX", special_terms=SpecialTerms(spread=True))

    def futures(self):
        return {each.holder.member: each.net for each in self.venue.clearing.ledger.in_symbol("FB10H7") if each.net}


@pytest.fixture
def bench():
    both = {MARKET: Status.MEMBER, "MEFF": Status.CLEARING}
    bench = TwoMarkets(SIX, *(client(code, markets=both) for code in ("ALBA", "BRIO", "CIMA")))
    bench.call("SIX", 12.5, spread=AGAINST, multiple=M)
    return bench


def test_buying_the_basis_buys_the_bond_and_sells_the_future(bench):
    bench.basis("ALBA", BUY), bench.basis("BRIO", SELL)
    assert bench.standing() == [("ALBA", "BRIO", M, px(101.625)), ("BRIO", "ALBA", 9, px(101.5))]
    assert bench.futures() == {"ALBA": -9, "BRIO": 9}
    assert "BRIO" not in repr(bench.heard_by("ALBA")) and "ALBA" not in repr(bench.heard_by("BRIO"))


def test_only_a_firm_that_can_clear_the_future_takes_part(bench):
    with refused(Reason.NOT_AUTHORISED, "DUNA is not admitted to MEFF"):
        bench.basis("DUNA", BUY)
    bench.basis("ALBA", BUY)
    bench.do(SuspendMember("ALBA"))
    bench.basis("BRIO", SELL)
    assert not bench.trades and "ALBA" not in repr(bench.heard_by("BRIO"))


@pytest.mark.parametrize("leg", [0, 1])
def test_the_bond_and_the_future_are_cancelled_together_and_never_changed(bench, leg):
    bench.basis("ALBA", BUY), bench.basis("BRIO", SELL)
    number = bench.trades[leg].deal.number
    with refused(Reason.UNSUPPORTED):
        bench.do(CorrectTrade(number, "an error", px(101)))
    with refused(Reason.UNSUPPORTED):
        bench.do(Reassign(number, BUY, "CIMA", "the wrong client"))
    bench.do(CancelTrade(number, "it cannot settle"))
    assert not bench.standing() and not bench.futures()


def test_the_bond_stands_once_the_futures_leg_has_settled(bench):
    bench.basis("ALBA", BUY), bench.basis("BRIO", SELL)
    bench.move_to("2026-12-23T09:00")
    with refused(Reason.TOO_LATE, "settled on 2026-12-22"):
        bench.do(CancelTrade(bench.trades[0].deal.number, "it cannot settle"))


@pytest.mark.parametrize(
    ("symbol", "price", "multiple", "saying"),
    [("BOND", None, M, "at a fixed price"), ("BOND", 10, M // 2, "whole lots"), ("BILL", 10, M, "a fixed-rate bond")],
)
def test_a_basis_needs_a_fixed_price_whole_contracts_and_a_plain_bond(bench, symbol, price, multiple, saying):
    with refused(Reason.QUANTITY if "lots" in saying else Reason.UNSUPPORTED, saying):
        bench.call(symbol, price, spread=AGAINST, multiple=multiple)
