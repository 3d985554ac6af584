"""Which series a corporate action changes, and what happens when it cannot be applied on time."""

import math
from dataclasses import replace
from datetime import date
from decimal import Decimal
from unittest.mock import ANY

import pytest
import QuantLib as ql

from tests.venue.clearing.support import RIOS, VELA, Cleared, euros
from tests.venue.derivatives.support import EXPIRY_DAY, FEBRUARY, JANUARY, deliveries, holdings, mark
from tests.venue.support import BUY, CLIENTS, px, refused
from venue.common.refusal import Reason
from venue.model.clearing.adjustments import Action, CorporateAction
from venue.model.clearing.commands import AnnounceAction, AnnounceBid, InstructExercise, WithdrawAction
from venue.model.clearing.derivatives import PriceKind, Source, SuspendUnderlying
from venue.model.clearing.lack import Need
from venue.model.clearing.position import Cash, Holder
from venue.model.order import OrderStatus
from venue.model.supervision import Halt
from venue.reference.instrument import Product

MONDAY, TUESDAY, WEDNESDAY = (date(2026, 12, day) for day in (21, 22, 23))


@pytest.fixture
def bench():
    return Cleared(VELA, RIOS)


def announce(bench, kind, *terms, code="VELA", effective=None, **more):
    action = CorporateAction(code, kind, effective or bench.house.day.next_trading_day, *terms, **more)
    bench.do(AnnounceAction(action))


def bonus_issue(bench):
    """Four shares become five: prices go to 80%, and 100 shares to 125."""
    announce(bench, Action.BONUS_ISSUE, 4, 5)
    bench.end_day()
    bench.next_day()


def sizes(bench, *symbols):
    return [bench.terms(symbol).multiplier for symbol in symbols]


# Which expiries change: 4.7.9.1, 5.7.9.1 and 6.6.11.1


def test_sizes_change_up_to_the_last_expiry_that_is_held_and_strikes_only_where_an_option_is(bench):
    bench.trade("ALBA", "BRIO", 1, 0.5, "CVELA25G7")
    bonus_issue(bench)
    assert sizes(bench, "FVELAF7", "FVELAG7", "FVELAH7", "PVELA23F7", "PVELA23G7", "PVELA23H7") == [125, 125, 100] * 2
    assert [bench.terms(f"PVELA23{month}7").strike for month in "FGH"] == [px(23), px(18.4), px(23)]
    # The share is now at 19.20, so the put that kept its strike is worth the 3.80 that exercise pays.
    assert bench.listing("PVELA23F7").reference == px(3.8)


def test_a_dividend_future_and_the_contracts_on_the_price_do_not_resize_each_other(bench):
    bench.trade("ALBA", "BRIO", 1, 0.9, "FVELAZ8D")
    bonus_issue(bench)
    assert sizes(bench, "FVELAF7", "FVELAM7", "FVELAZ7D", "FVELAZ8D", "FVELAZ9D") == [100, 100, 1250, 1250, 1000]
    assert sizes(bench, bench.request_series("VELA", Product.FUTURE, expiry=date(2027, 4, 16))) == [100]


def test_a_series_that_opens_later_takes_its_expirys_size_after_each_adjustment(bench):
    bench.trade("ALBA", "BRIO", 1, 24, "FVELAM7")
    bonus_issue(bench)
    bonus_issue(bench)
    bench.restart()
    days = date(2027, 4, 16), date(2027, 7, 16), date(2027, 4, 15)  # before June, after it, and not standard
    later = [bench.request_series("VELA", Product.FUTURE, expiry=day) for day in days]
    assert sizes(bench, "FVELAM7", *later) == [156, 156, 100, 100]  # 125 x 5/4 = 156.25
    assert sizes(bench, "CVELA15.5H7") == [156]  # listed around 24 x 0.8 x 0.8 = 15.36
    assert bench.symbols("FVELAM7") == ["FVELAM7"]


def test_a_series_that_is_not_standard_is_adjusted_by_itself(bench):
    symbol = bench.request_series("VELA", Product.CALL, expiry=date(2027, 9, 1), strike=px(24.35))
    bench.trade("ALBA", "BRIO", 1, 2, symbol)
    bonus_issue(bench)
    assert (sizes(bench, symbol, "FVELAF7"), bench.terms(symbol).strike) == ([125, 100], px(19.48))


def test_a_split_multiplies_both_sides_of_an_omnibus_account_and_cancels_the_orders(bench):
    bench.trade(("ALBA", CLIENTS), "BRIO", 3, 24, "FVELAF7")
    bench.trade("BRIO", ("ALBA", CLIENTS), 1, 24, "FVELAF7")
    order = bench.order("CIMA", BUY, 1, 10, "FVELAF7", expire_date=JANUARY)
    announce(bench, Action.SPLIT, 1, 2)
    bench.end_day()
    assert (bench.held(("ALBA", CLIENTS), "FVELAF7"), bench.held("BRIO", "FVELAF7")) == ((6, 2), (0, 4))
    assert bench.current(order).status is OrderStatus.CANCELLED
    assert str(bench.listing("FVELAF7").band) == "10.8 to 13.2"


def test_series_that_are_adjusted_into_the_same_terms_each_keep_their_positions(bench):
    for strike in (23, 24):
        bench.trade("ALBA", "BRIO", 1, 1, f"CVELA{strike}F7")
    announce(bench, Action.SPLIT, 1, 1000)  # both strikes round to two cents
    bench.end_day()
    bench.restart()
    bench.next_day(JANUARY)
    assert holdings(bench, "ALBA") == {"CVELA23F7": 1000, "CVELA24F7": 1000}
    bench.close("VELA", 0.03)
    bench.end_day()
    assert deliveries(bench, "ALBA") == [("VELA", date(2027, 1, 19), 100_000, euros(2000))] * 2


def test_an_offer_is_applied_before_the_acquirers_own_action_of_the_same_day(bench):
    bench.trade("ALBA", "BRIO", 1, 24, "FVELAF7")
    announce(bench, Action.SPLIT, 1, 2, code="RIOS")
    announce(bench, Action.MERGER, 1, 3, acquirer="RIOS")
    bench.end_day()
    assert (holdings(bench, "ALBA"), sizes(bench, "FVELAF7")) == ({"FVELAF7": 2}, [300])
    assert mark(bench, "FVELAF7") == (px(4), Source.ADJUSTED)
    bench.next_day(JANUARY)
    with refused(Reason.UNSUPPORTED, "no new series"):
        bench.request_series("VELA", Product.FUTURE, expiry=FEBRUARY)
    bench.close("RIOS", 4)
    bench.end_day()
    assert deliveries(bench, "ALBA") == [("RIOS", date(2027, 1, 19), 600, euros(2400))]


def test_a_future_that_expires_on_the_eve_waits_for_its_own_close_and_not_the_adjusted_one():
    bench = Cleared(RIOS, clock=EXPIRY_DAY)
    bench.trade("ALBA", "BRIO", 1, 8, "FRIOSF7C")
    announce(bench, Action.SPLIT, 1, 2, code="RIOS")
    bench.end_day()
    bench.next_day()
    assert bench.end_day().waiting == ["FRIOSF7C: its final price waits for the close of RIOS on 2027-01-15"]
    bench.next_day()
    bench.price("RIOS", 8.1, PriceKind.CLOSE, day=JANUARY)
    assert bench.house.underlyings.price("RIOS") == px(4)
    bench.end_day()
    assert (bench.cash("ALBA"), holdings(bench, "ALBA")) == ({Cash.EXPIRY: euros(10)}, {})


def test_a_postponed_delivery_gives_the_adjusted_shares_for_the_same_cash():
    bench = Cleared(VELA, clock=EXPIRY_DAY)
    bench.trade("ALBA", "BRIO", 3, 24, "FVELAF7")
    bench.price("VELA", 24, PriceKind.LAST)
    bench.do(SuspendUnderlying("VELA"))
    announce(bench, Action.CAPITAL_RETURN, amount=px(6))  # it has no close, so its last price of 24 serves
    assert bench.end_day().waiting == []
    assert deliveries(bench, "ALBA") == [("VELA", JANUARY, 400, euros(7200))]


# A takeover in cash: Annex 1


def test_a_cash_takeover_settles_everything_at_its_value_on_the_figures_from_before_the_bid(bench):
    for symbol, price in {"FVELAG7": 24, "CVELA25G7": 0.4, "FVELAZ7D": 0.9}.items():
        bench.trade("ALBA", "BRIO", 1, price, symbol)
    bench.trade("CIMA", "BRIO", 1, 0.4, "CVELA26G7")
    bench.close("VELA", 24)
    bench.price("CVELA26G7", 0.4)
    bench.end_day()
    bench.next_day()
    bench.do(AnnounceBid("VELA"))
    bench.price("VELA", 60, PriceKind.VOLATILITY)
    bench.price("FVELAZ7D", 0.1)
    announce(bench, Action.TAKEOVER, amount=px(26))
    bench.restart()
    bench.end_day()

    def call(price, years, volatility):  # with no dividend, it is never exercised early
        growth = math.exp(0.02 * years)
        return ql.blackFormula(ql.Option.Call, 26, price * growth, volatility * math.sqrt(years), 1 / growth)

    growth = math.exp(0.02 * 60 / 365)
    spread = ql.blackFormulaImpliedStdDev(ql.Option.Call, 26, 24 * growth, 0.4, 1 / growth, 0, 0.1, 1e-12)
    expected = call(26, 59 / 365, spread / math.sqrt(60 / 365))
    assert bench.cash("CIMA") == {Cash.EXPIRY: round(expected * 100 * 100)}
    assert mark(bench, "FVELAG7") == (round(px(26) * math.exp(0.02 * 59 / 365)), Source.FINAL)
    assert mark(bench, "FVELAZ7D") == (px(0.9), Source.FINAL)
    assert bench.house.ledger.everything() == []
    bench.next_day()
    assert [symbol for symbol in bench.symbols() if "VELA" in symbol] == []


def test_a_bankruptcy_settles_everything_on_a_share_worth_nothing(bench):
    bench.trade("ALBA", "BRIO", 1, 24, "FVELAG7")
    bench.trade("CIMA", "BRIO", 1, 1, "PVELA24G7")
    announce(bench, Action.DELISTING)
    bench.end_day()
    assert bench.cash("ALBA") == {Cash.EXPIRY: euros(-2400)}
    assert bench.cash("CIMA") == {Cash.PREMIUM: euros(-100), Cash.EXPIRY: euros(2400)}
    assert bench.house.ledger.everything() == []


def test_dividends_that_an_offer_names_take_the_place_of_the_shares_yield():
    bench = Cleared(replace(VELA, dividend_yield=Decimal(5)), RIOS)
    bench.close("RIOS", 8)
    announce(bench, Action.TAKEOVER, 2, 1, px(44), "RIOS", expected_dividends=((JANUARY, px(0.5)),))  # 26 a share
    bench.end_day()
    assert mark(bench, "FVELAG7") == (round(px(25.5) * math.exp(0.02 * 60 / 365)), Source.FINAL)


# Announcing, withdrawing and waiting


@pytest.mark.parametrize("day", [MONDAY, date(2026, 12, 25), date(2032, 1, 5), date.max])
def test_an_action_takes_effect_on_a_coming_business_day(bench, day):
    with refused(Reason.TOO_LATE, "from 2026-12-22"):
        announce(bench, Action.SPLIT, 1, 2, effective=day)


def test_once_the_day_has_ended_it_is_too_late_for_tomorrow(bench):
    bench.end_day()
    with refused(Reason.TOO_LATE, "from 2026-12-23"):
        announce(bench, Action.SPLIT, 1, 2)


def test_a_share_has_one_action_a_day_which_may_be_withdrawn(bench):
    announce(bench, Action.SPLIT, 1, 2)
    with refused(Reason.DUPLICATE):
        announce(bench, Action.SPLIT, 1, 3)
    bench.do(WithdrawAction("VELA", TUESDAY))
    with refused(Reason.NOT_FOUND):
        bench.do(WithdrawAction("VELA", TUESDAY))
    bench.end_day()
    assert bench.house.underlyings.price("VELA") == px(24)


def test_an_adjustment_may_not_take_a_price_past_the_limit():
    with refused(Reason.PRICE, "1000000 or more"):
        announce(Cleared(replace(VELA, price=px(500))), Action.CONSOLIDATION, 5000, 1)


@pytest.fixture
def overdue(bench):
    """Tuesday: a payment of 6 has taken effect, and Monday's close was never entered."""
    bench.trade("ALBA", "BRIO", 1, 24, "FVELAF7")
    bench.do(Halt("FVELAH7", "an inquiry"))
    announce(bench, Action.EXTRAORDINARY_DIVIDEND, amount=px(6))
    assert bench.end_day().waiting == ["VELA: enter the close of VELA on 2026-12-21"]
    bench.next_day()
    bench.restart()
    return bench


def test_while_an_action_waits_nothing_trades_is_listed_or_follows_the_share(overdue):
    bench, listed = overdue, overdue.symbols()
    with refused(Reason.MARKET_CLOSED, "a corporate action waits"):
        bench.order("ALBA", BUY, 1, 24, "FVELAF7")
    with refused(Reason.UNSUPPORTED, "no new series"):
        bench.request_series("VELA", Product.CALL, expiry=JANUARY, strike=px(18))
    with refused(Reason.MARKET_CLOSED, "not exercised while"):
        bench.do(InstructExercise(None, Holder("ALBA", ""), "CVELA24F7", 1))
    bench.close("VELA", 18)
    bench.end_day()
    bench.next_day()
    assert (bench.cash("ALBA"), bench.symbols()) == ({}, listed)


def test_a_late_action_uses_the_eves_close_and_its_series_then_trade_again(overdue):
    bench = overdue
    bench.price("VELA", 24, PriceKind.CLOSE, day=MONDAY)
    assert (mark(bench, "FVELAF7")[0], sizes(bench, "FVELAF7")) == (px(18), [133])
    assert bench.house.end_of_day.lacks() == [(Need.PRICE, "VELA", ANY)]
    assert [bench.listing(symbol).phase for symbol in ("FVELAF7", "FVELAH7")] == ["trading", "halted"]


def test_withdrawing_an_action_that_waits_lets_its_series_trade_again(overdue):
    overdue.do(WithdrawAction("VELA", TUESDAY))
    assert [overdue.listing(symbol).halt_reason for symbol in ("FVELAF7", "FVELAH7")] == ["", "an inquiry"]


def test_a_later_action_keeps_its_place_behind_one_that_waits(overdue):
    bench = overdue
    announce(bench, Action.SPLIT, 1, 2, effective=WEDNESDAY)
    bench.end_day()
    assert holdings(bench, "ALBA") == {"FVELAF7": 1}
    bench.next_day()
    bench.price("VELA", 24, PriceKind.CLOSE, day=MONDAY)
    bench.end_day()
    assert (holdings(bench, "ALBA"), mark(bench, "FVELAF7")[0]) == ({"FVELAF7": 2}, px(9))
    assert bench.house.underlyings.price("VELA") == px(9)


def test_a_series_that_expires_while_an_action_waits_is_adjusted_before_it_settles():
    bench = Cleared(VELA, clock="2027-01-14T10:00")
    bench.trade("ALBA", "BRIO", 1, 24, "FVELAF7")
    announce(bench, Action.EXTRAORDINARY_DIVIDEND, amount=px(6))
    bench.next_day()
    bench.close("VELA", 18)
    bench.next_day()
    assert holdings(bench, "ALBA") == {"FVELAF7": 1}
    bench.price("VELA", 24, PriceKind.CLOSE, day=date(2027, 1, 14))
    bench.next_day()
    bench.end_day()
    assert deliveries(bench, "ALBA") == [("VELA", date(2027, 1, 20), 133, euros(133 * 18))]
    assert not any(cash for summary in bench.summaries() for cash in summary.net_cash.values())


def test_a_payment_that_the_share_has_fallen_below_waits(bench):
    announce(bench, Action.CAPITAL_RETURN, amount=px(20))
    bench.close("VELA", 19)
    assert "no value" in bench.end_day().waiting[0]
