"""SEND Smart 4.5: an admission that is put off or refused."""

from datetime import date

from tests.venue.support import BUY, Bench, bond, px
from tests.venue.trading.voice.support import CimdBench, M
from venue.model.messages import FollowUp
from venue.model.order import OrderStatus
from venue.model.supervision import RefuseAdmission
from venue.model.trade import BuyBack, TradeCaptured

WEDNESDAY, JANUARY_5 = date(2026, 12, 23), date(2027, 1, 5)


def issue(admitted=WEDNESDAY):
    return bond("BOND", admission_date=admitted)


def waiting(bench_class=Bench):
    bench = bench_class(issue())
    bench.restart()
    return bench


def test_an_admission_that_is_put_off_moves_the_value_date_and_the_cash_and_both_parties_hear():
    bench = waiting()
    bench.agree("BRIO", bench.report("ALBA", "ALBA", "BRIO", M))
    bench.report("ALBA", "ALBA", "ALBA", value_date=date(2027, 1, 8))
    bench.reconfigure(issue(JANUARY_5))
    moved, forward = (trade.deal for trade in bench.trades)
    # From 30 April to 5 January are 250 days, of a coupon of 30,000 a year.
    assert (moved.value_date, moved.figures.accrued, moved.revision) == (JANUARY_5, 20_547_95, 1)
    assert (forward.value_date, forward.revision) == (date(2027, 1, 8), 0)
    assert {each.to.firm for each in bench.told(TradeCaptured) if each.trade.deal == moved} == {"ALBA", "BRIO"}
    assert bench.restart() == []


def test_a_trade_of_the_day_of_admission_becomes_conditional_when_that_is_put_off():
    bench = waiting()
    bench.move_to("2026-12-23T10:00")
    assert not bench.cross().deal.conditional
    bench.reconfigure(issue(JANUARY_5))
    assert (bench.trades[0].deal.conditional, bench.trades[0].deal.value_date) == (True, JANUARY_5)
    bench.restart("2027-01-05T09:00")
    bench.do(RefuseAdmission("BOND"))
    assert bench.trades[0].cancelled


def test_news_of_a_delay_that_comes_after_the_value_date_still_moves_the_trade():
    bench = waiting()
    bench.cross()
    bench.restart("2026-12-28T10:00")
    bench.reconfigure(issue(JANUARY_5))
    assert bench.trades[0].deal.value_date == JANUARY_5
    [follow_up] = bench.told(FollowUp)
    assert "trade 1 has already gone to settlement: have its instructions moved to 2027-01-05" in follow_up.text


def test_a_sell_buy_back_that_would_end_before_the_new_date_is_cancelled():
    bench = waiting()
    for ends in (JANUARY_5, date(2027, 1, 7)):
        bench.report("ALBA", "ALBA", "ALBA", buy_back=BuyBack(1000_00, ends, 1001_00))
    bench.reconfigure(issue(JANUARY_5))
    assert [(each.cancelled, each.deal.value_date) for each in bench.trades] == [(True, WEDNESDAY), (False, JANUARY_5)]


def test_an_auction_whose_value_date_is_no_longer_possible_is_cancelled():
    bench = waiting(CimdBench)
    bench.call()
    order = bench.order("ALBA", BUY, M, 100)
    bench.reconfigure(issue(JANUARY_5))
    assert bench.current(order).status is OrderStatus.CANCELLED and "no longer possible" in bench.news()


def test_a_refused_admission_takes_the_trades_of_its_own_day_too_and_names_the_instructions_that_have_gone():
    bench = waiting()
    bench.cross(price=101)
    bench.move_to("2026-12-23T10:00")
    bench.cross(price=102)
    bench.do(RefuseAdmission("BOND"))
    assert [trade.cancelled for trade in bench.trades] == [True, True]
    assert [each.text.partition(" has")[0] for each in bench.told(FollowUp)] == ["trade 1"]
    assert (bench.listing().state.statistics.trades, bench.listing().close) == (0, px(100))
